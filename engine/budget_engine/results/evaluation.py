"""A budget evaluated over a grid: the one result that every table, workbook and report is a view of."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.diagnostics.warnings import diagnose
from budget_engine.errors import Place, Problem, Problems, refusal
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import Grid
from budget_engine.evaluation.run_steps import Values
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.files.text import shown
from budget_engine.formulas.expression import ZERO, Expr
from budget_engine.propagation.correlations import Pair, groups
from budget_engine.propagation.rounding import stated_decimals, with_decimals
from budget_engine.propagation.stated_uncertainty import Statement
from budget_engine.results.complex_result import ComplexResult, complex_result


class Evaluation(Mapping[str, "Result"]):
    """The results of one setup, by name. Figures are worked out when first asked for."""

    def __init__(self, compiled: Compiled, grid: Grid, replaced: Mapping[str, Array] | None = None) -> None:
        _check_size(compiled, grid)
        self.run = Run(compiled, grid, replaced)
        _enforce(self.run)
        self._results = {name: Result(self.run, statement) for name, statement in compiled.results.items()}

    def __getitem__(self, name: str) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def setup(self) -> str | None:
        return self.run.compiled.setup or None

    @property
    def axes(self) -> dict[str, Array]:
        """The values along each axis of the arrays, in their order."""
        return {name: self.run.grid.values[name].ravel() for name in self.run.grid.axes}

    @property
    def covered(self) -> NDArray[np.bool_]:
        """False at points outside the setup's bands, where every figure is NaN."""
        return np.broadcast_to(self.run.covered, self.run.grid.shape)

    @cached_property
    def warnings(self) -> list[Problem]:
        """Where a figure has no value, u lacks a contribution, or y ± U misses its probability."""
        return diagnose(self.run)

    @cached_property
    def complex_results(self) -> dict[str, ComplexResult]:
        """Each complex result Y as a whole. Its parts are the results Y_re, Y_im, Y_abs and Y_arg."""
        return {name: complex_result(self.run, name) for name in self.run.compiled.definition.complex_results}

    def correlation(self, first: str, second: str) -> Array:
        """The correlation coefficient of two results."""
        return self.run.full(self.run.compiled.correlation(first, second))


class Result:
    """One result over the grid. Arrays have the grid's shape, are read-only, and hold NaN where there is no figure."""

    def __init__(self, run: Run, statement: Statement) -> None:
        self._run, self._statement, self._linear = run, statement, statement.linear
        self.name = statement.linear.measurand.name
        self.unit, self.stated_unit = str(statement.linear.unit), str(statement.unit)

    def __repr__(self) -> str:
        return f"<Result {self.name}: value={self.value}, U={self.U}>"

    @cached_property
    def value(self) -> Array:
        return self._run.full(self._linear.value)

    @cached_property
    def u(self) -> Array:
        """The combined standard uncertainty."""
        return self._run.full(self._statement.u)

    @cached_property
    def U(self) -> Array:
        """k·u, before the floor and the rounding."""
        return self._run.full(self._statement.U)

    @cached_property
    def k(self) -> Array:
        return self._run.full(self._linear.k)

    @cached_property
    def dof(self) -> Array:
        """The effective degrees of freedom, not yet cut down to an integer; inf where no input has any."""
        with np.errstate(divide="ignore"):
            return 1 / self._run.full(self._linear.inverse_dof)

    @cached_property
    def stated(self) -> Array:
        """U after the floor and the rounding, in `stated_unit`: % or dB for a result that is stated so."""
        return self._run.full(self._statement.stated)

    @cached_property
    def indeterminate(self) -> NDArray[np.bool_]:
        """True where the result's `indeterminate_if` holds."""
        return np.equal(self._run.full(self._statement.indeterminate or ZERO), 1)

    @cached_property
    def upper_bound(self) -> NDArray[np.bool_]:
        """True where the result's `upper_bound_if` holds: it may only be stated as at most value + U."""
        return np.equal(self._run.full(self._statement.upper_bound or ZERO), 1)

    @cached_property
    def standard_uncertainties(self) -> dict[str, Array]:
        return self._each({name: row.input.u for name, row in self._linear.rows.items()})

    @cached_property
    def sensitivities(self) -> dict[str, Array]:
        return self._each({name: row.sensitivity for name, row in self._linear.rows.items()})

    @cached_property
    def contributions(self) -> dict[str, Array]:
        """Sensitivity times standard uncertainty, with its sign."""
        return self._each({name: row.contribution for name, row in self._linear.rows.items()})

    @cached_property
    def shares(self) -> dict[str, Array]:
        """Each input's part of the variance. With `other_shares` they add up to 1."""
        return self._each({name: row.share for name, row in self._linear.rows.items()})

    @cached_property
    def other_shares(self) -> dict[str, Array]:
        """The parts of the variance from "correlations" and "second_order", where there are any."""
        return self._each({name: addend.share for name, addend in self._linear.addends.items()})

    def stated_text(self, index: tuple[int, ...] = ()) -> str | None:
        """The stated figure at one point, with its trailing zeros."""
        stated = float(self.stated[index])
        if math.isnan(stated):
            return None
        return with_decimals(stated, stated_decimals(stated, self._linear.measurand.rounding))

    def _each(self, exprs: Mapping[str, Expr]) -> dict[str, Array]:
        return {name: self._run.full(expr) for name, expr in exprs.items()}


def _check_size(compiled: Compiled, grid: Grid) -> None:
    held = sum(count * grid.points_along(parameters) for parameters, count in compiled.arrays.items())
    if held > caps.GRID_VALUES:
        cause = (
            f"{grid.size} points of this budget need {held} intermediate values, and the limit is {caps.GRID_VALUES}"
        )
        raise refusal(cause, Place(shown(compiled.definition.path)), "Use fewer values, or fix a parameter with --at.")


def _enforce(run: Run) -> None:
    """Refuse values that only show their fault on the grid, such as a negative half-width from a formula."""
    problems = Problems()
    for check in run.compiled.program.checks:
        broken = run.values(check.holds) == 0
        if broken.any() and (broken := broken & run.covered).any():
            problems.add(check.cause + (run.grid.where(broken) if broken.ndim else ""), check.place, check.fix)
    problems.raise_any()
    for group in groups(list(run.compiled.pairs)):
        pairs = [pair for pair in run.compiled.pairs if pair.first in group]
        matrix = correlation_matrix(run.values, group, pairs)
        if len(group) > 2 and (impossible := (np.linalg.eigvalsh(matrix)[..., 0] < -1e-9) & run.covered).any():
            problems.add(
                f"no quantities can be correlated as {', '.join(group)} are said to be{run.grid.where(impossible)}",
                pairs[0].place,
                "Their correlation matrix has a negative eigenvalue. Check each r; a pair that is left out has r = 0.",
            )
    problems.raise_any()


def correlation_matrix(values: Values, group: list[str], pairs: list[Pair]) -> Array:
    coefficients = np.broadcast_arrays(*(np.nan_to_num(values(pair.r)) for pair in pairs))
    matrix = np.tile(np.eye(len(group)), (*coefficients[0].shape, 1, 1))
    for pair, r in zip(pairs, coefficients, strict=True):
        i, j = group.index(pair.first), group.index(pair.second)
        matrix[..., i, j] = matrix[..., j, i] = r
    return matrix
