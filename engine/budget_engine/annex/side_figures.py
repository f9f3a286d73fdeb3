"""What a row of an annex states beside its figure: the floor, the coverage factor, and the figure in dB."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from budget_engine.annex.capability import AnnexRow
from budget_engine.bounds.covered_range import edges
from budget_engine.bounds.regions import Landscape, boxes, cut
from budget_engine.formulas.expression import Expr
from budget_engine.propagation.rounding import rounded_up


def least_floor(rows: Sequence[AnnexRow]) -> float | None:
    """The lowest floor in some rows of one capability, in the stated unit. None if the result has no floor."""
    floor = rows[0].capability.statement.floor
    if floor is None:
        return None
    return _values(rows, floor)[0]


def coverage_factors(rows: Sequence[AnnexRow]) -> list[float]:
    """The values of a fixed k in some rows of one capability, in rising order."""
    return _values(rows, rows[0].capability.statement.linear.k)


def in_decibels(row: AnnexRow) -> float | None:
    """A constant W as a level, on its larger side and rounded up. None where the result is not stated in dB."""
    statement, percent = row.capability.statement, row.cmc.a
    if row.cmc.axis or not (statement.U_dB and statement.computed == statement.W and percent < 100):
        return None
    per_decade = 10 if statement.linear.measurand.ratio == "power" else 20
    return float(rounded_up(-per_decade * math.log10(1 - percent / 100)))


def _values(rows: Sequence[AnnexRow], figure: Expr) -> list[float]:
    """Those that a floor or a coverage factor takes in some rows, in every band that they span."""
    capability = rows[0].capability
    landscape = Landscape(capability.compiled, figure, capability.fixed)
    axes = filter(landscape.depends_on, rows[0].box)
    band_edges = {name: edges(capability.compiled, name, capability.fixed) for name in axes}
    values: set[float] = set()
    for row in rows:
        pieces = {name: cut(part, band_edges.get(name, ())) for name, part in row.box.items()}
        for cell in boxes(pieces):
            values.update(np.unique(landscape.survey(cell).values).tolist())
    return sorted(values)
