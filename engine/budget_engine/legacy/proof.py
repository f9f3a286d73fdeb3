"""Loads a text that is about to be written, and sets its results beside the sheet's figures."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

from budget_engine.budget import load
from budget_engine.results.evaluation import Evaluation


@dataclass(frozen=True)
class Comparison:
    """`figure` is `u`, `U`, `U before rounding` or `stated U`."""

    cell: str
    figure: str
    sheet: float
    recomputed: float
    agrees: bool


@dataclass(frozen=True)
class ProvenTotal:
    """`point` is such as `point = 2`, or empty. `u` is what the YAML gives. A sheet may have no figure to compare."""

    name: str
    cell: str
    point: str
    u: float
    unit: str
    comparisons: tuple[Comparison, ...]

    @property
    def agrees(self) -> bool:
        return bool(self.comparisons) and all(comparison.agrees for comparison in self.comparisons)


def evaluated(text: str) -> Evaluation:
    """As `eval` would read it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "imported.yaml"
        path.write_text(text, encoding="utf-8")
        return load(path).evaluate()
