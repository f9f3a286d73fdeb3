"""The standards of a kit over frequency, as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from budget_engine.array_types import Array
from budget_engine.vna.kits.tabulate import Tabulated
from budget_engine.vna.polar import Polar
from budget_exporters.json.figures import figures_at


def kit_json(tables: Sequence[Tabulated]) -> dict[str, Any]:
    return {"standards": {table.standard.name: _standard_json(table) for table in tables}}


def _standard_json(table: Tabulated) -> dict[str, Any]:
    return {
        "reference_impedance": table.defined.reference,
        "example": table.defined.example,
        "parameters": {name: _points_json(table.frequency, polar) for name, polar in table.parameters.items()},
    }


def _points_json(frequency: Array, polar: Polar) -> list[dict[str, float | None]]:
    figures = {
        "frequency": frequency,
        "re": polar.values.real,
        "im": polar.values.imag,
        "magnitude": polar.magnitude,
        "phase": polar.phase,
        "U": polar.U,
        "U_phase": polar.U_phase,
    }
    return [figures_at(figures, at) for at in range(len(frequency))]
