"""One compiled setup on one grid."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import Grid, Index
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import Expr


class Run:
    def __init__(self, compiled: Compiled, grid: Grid, replaced: Mapping[str, Array] | None = None) -> None:
        """`replaced` gives steps other values than the budget's, as the scatter of a measurement does."""
        self.compiled, self.grid = compiled, grid
        given = {x.name: grid.values[name] for name, x in compiled.parameters.items()}
        self.values = Values(compiled.program, {**given, **(replaced or {})})

    @cached_property
    def covered(self) -> NDArray[np.bool_]:
        return np.asarray(self.values(self.compiled.covered) == 1)

    @cached_property
    def _complete(self) -> bool:
        return bool(self.covered.all())

    def full(self, expr: Expr) -> Array:
        """An expression over the whole grid, NaN outside the setup's range; a plain number where there is no axis."""
        value = self.values(expr)
        if not self._complete:
            value = np.where(self.covered, value, np.nan)
        full: Array = np.broadcast_to(value, self.grid.shape)[()]
        return full

    def at(self, expr: Expr, index: Index = ()) -> float:
        """An expression at one point, whether the setup covers it or not."""
        value = self.values(expr)
        if not value.ndim:
            return float(value)
        return float(value[tuple(i if n > 1 else 0 for i, n in zip(index, value.shape, strict=False))])
