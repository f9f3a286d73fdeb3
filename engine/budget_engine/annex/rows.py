"""The rows of an accreditation annex: ranges that follow the band edges, each with its worst-case figure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from budget_engine.annex.capability import AnnexRow, Capability
from budget_engine.annex.cmc_formula import TOLERATED, excess, fitted, largest_sample, raised_above
from budget_engine.annex.combine_rows import best_rows, joined, merged
from budget_engine.bounds.covered_range import Edge, edges, extent
from budget_engine.bounds.regions import Box, Landscape, Point, Survey, boxes, cut
from budget_engine.budget import Budget
from budget_engine.errors import BudgetEngineError, Problem
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import At, Grid, make_grid
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import Interval, written, written_interval
from budget_engine.results.evaluation import Evaluation

_SUPPORT_POINTS = 12  # a longer axis is a sweep, whose values say nothing about where to split
_HALVINGS = 4
_REDRAFTS = 3
_SURPRISE = 1.1  # rows are drawn up anew where the search finds this factor more than the samples showed


@dataclass
class _Samples:
    """The surveys of a figure. They include the `peaks`: points between the samples that a search has found."""

    landscape: Landscape
    peaks: Sequence[Point]
    _surveys: dict[object, Survey] = field(default_factory=dict)

    def of(self, box: Box) -> Survey:
        """The survey of a box, which is made once."""
        key = tuple(box.items())
        if key not in self._surveys:
            self._surveys[key] = self.landscape.survey(box, self.peaks)
        return self._surveys[key]

    def whole(self, box: Box) -> bool:
        """Whether every sample of the box has a figure."""
        return not np.isnan(self.of(box).values).any()


@dataclass(frozen=True)
class Annex:
    """`evaluations` are those of the setups that have a row, each on its budget's grid."""

    rows: Sequence[AnnexRow]
    notices: Sequence[Problem]
    evaluations: Sequence[Evaluation] = ()

    @property
    def warnings(self) -> list[Problem]:
        """Those that `eval` gives. The footnote states a coverage, so the user must learn where y ± U misses it."""
        return [problem for evaluation in self.evaluations for problem in evaluation.warnings]

    @property
    def draft(self) -> bool:
        """Whether a row rests on example figures."""
        return any(row.capability.compiled.examples_behind(row.capability.statement) for row in self.rows)


def make_annex(
    budgets: Sequence[Budget], at: At, setups: Sequence[str] = (), *, form: str | None = None, best: bool = False
) -> Annex:
    """Each budget takes from `at` and `setups` the names that it has."""
    for name in at:
        if not any(name in budget.parameters for budget in budgets):
            make_grid(budgets[0].definition.parameters, {name: at[name]})  # refuses the name
    rows: list[AnnexRow] = []
    notices: list[Problem] = []
    evaluations: list[Evaluation] = []
    for budget, names in _chosen_setups(budgets, setups).items():
        grid = make_grid(budget.definition.parameters, {name: at[name] for name in at if name in budget.parameters})
        usable = [budget.compiled[setup] for setup in _covering_setups(budget, names, grid)]
        listed = [name for name, measurand in budget.definition.results.items() if measurand.annex.listed]
        if listed:
            evaluations += [Evaluation(compiled, grid) for compiled in usable]  # refuses a negative size and the like
        for result, compiled in product(listed, usable):
            rows += _rows(_capability(compiled, result, grid, form), grid, notices)
    if not rows:
        fix = "Check --at and --setup, and `annex` under the results."
        if notices:
            fix = "Add `values` on both sides of the points without a figure, so that only that part is left out."
        raise BudgetEngineError(Problem("no result has a range to state", fix=fix), *dict.fromkeys(notices))
    if best:
        rows = best_rows(rows)
    stated = [each for each in evaluations if any(row.capability.compiled is each.run.compiled for row in rows)]
    return Annex(rows, list(dict.fromkeys(notices)), stated)


def _chosen_setups(budgets: Sequence[Budget], setups: Sequence[str]) -> dict[Budget, list[str]]:
    """For each budget, those of the named setups that it has, or all if none is named."""
    if not setups:
        return {budget: list(budget.compiled) for budget in budgets}
    chosen: dict[Budget, list[str]] = {budget: [] for budget in budgets}
    for name in setups:
        having = [budget for budget in budgets if name.casefold() in map(str.casefold, budget.setups)]
        for budget in having or budgets[:1]:  # the first refuses a name that none has
            chosen[budget] += budget.chosen_setups([name])
    return chosen


def _covering_setups(budget: Budget, names: Sequence[str], grid: Grid) -> list[str]:
    """Where the user has named points, only the setups that cover one of them."""
    if names and grid.named:
        runs = [evaluation.run for evaluation in budget.evaluations(names, grid)]
        names = [run.compiled.setup for run in runs if run.covered.any()]
    return list(dict.fromkeys(names))


def _capability(compiled: Compiled, result: str, grid: Grid, form: str | None) -> Capability:
    """Unless the budget names it, the measuring range is the last axis that is no frequency."""
    statement, hertz = compiled.results[result], HERTZ.dimension
    entry = statement.linear.measurand.annex
    free = [name for name in grid.axes if not grid.parameters[name].choices]
    levels = [name for name in free if grid.parameters[name].unit.dimension != hertz]
    over = entry.over
    if not over and levels:
        over = levels[-1]
    if over not in free:
        over = None
    usual_form = "constant" if statement.W else "formula"
    fixed = {name: float(values) for name, values in grid.values.items() if name not in grid.axes}
    return Capability(compiled, statement, over, form or entry.form or usual_form, fixed)


def _rows(capability: Capability, grid: Grid, notices: list[Problem]) -> list[AnnexRow]:
    """The rows of one capability, band by band. What the user should know of them is added to `notices`."""
    pieces = {name: _band_pieces(capability, grid, name) for name in grid.axes}
    rows: list[AnnexRow] = []
    left_out: list[Box] = []
    for cell in boxes(pieces):
        rows += _rows_of_cell(capability, grid, cell, left_out)
    rows = merged(rows)
    if left_out:
        notices.append(_left_out_notice(capability, grid, left_out))
    notices += (_sampled_notice(row) for row in rows if not row.proven)
    if rows:
        notices += _measured_notices(capability, grid)
    return rows


def _rows_of_cell(capability: Capability, grid: Grid, cell: Box, left_out: list[Box]) -> list[AnnexRow]:
    """Drafts rows from samples and searches each. What the samples had missed goes into the next draft."""
    peaks: list[Point] = []
    for _ in range(1 + _REDRAFTS):
        sampled = _Samples(capability.landscape, list(peaks))
        rows: list[AnnexRow] = []
        gaps: list[Box] = []
        parts = _split(capability, grid, cell, sampled, gaps)
        for draft in [row for box in parts for row in _drafts(capability, box, grid, sampled)]:
            cmc, worst = raised_above(draft.cmc, capability.landscape, draft.box, sampled.peaks)
            if worst.gap:
                gaps.append(draft.box)
            else:
                rows.append(replace(draft, cmc=cmc, proven=worst.proven))
            if worst.gap or worst.ratio > _SURPRISE:
                peaks.append(worst.at)
        if len(peaks) == len(sampled.peaks):
            break
    left_out += gaps
    return rows


def _notice(capability: Capability, cause: str, fix: str = "") -> Problem:
    return Problem(cause, capability.statement.linear.measurand.place, fix, "notice")


def _left_out_notice(capability: Capability, grid: Grid, left_out: Sequence[Box]) -> Problem:
    """Says which part of the range gets no row, and why."""
    reason = "indeterminate or only an upper bound"
    if not all(_covered(capability, box).all() for box in left_out):
        reason = f"outside the bands, {reason}"
    where = "its range"
    if over := capability.over:
        hull = Interval(min(box[over].low for box in left_out), max(box[over].high for box in left_out))
        where = f"{over} {written_interval(hull, grid.parameters[over].unit)}"
    return _notice(capability, f"{capability.name} is not stated where it is {reason}: part of {where} is left out")


def _sampled_notice(row: AnnexRow) -> Problem:
    capability, parameters = row.capability, row.capability.compiled.definition.parameters
    ranges = [f"{name} {written_interval(part, parameters[name].unit)}" for name, part in row.box.items()]
    where = ", ".join(filter(None, [capability.compiled.setup, *ranges]))
    return _notice(
        capability,
        f"the figure of {capability.name} is sampled, not proven ({where}): U may be higher between the samples",
        "Look for a division by a term that reaches zero in this range.",
    )


def _measured_notices(capability: Capability, grid: Grid) -> Iterator[Problem]:
    """The laboratory chooses the conditions of a job, but not what it will measure."""
    for name, value in capability.fixed.items():
        parameter = grid.parameters[name]
        measured = name in capability.compiled.definition.measurement and not parameter.per_job
        if measured and name not in grid.named and capability.landscape.depends_on(name):
            yield _notice(
                capability,
                f"the rows of {capability.name} hold only at {name} = {written(value, parameter.unit)}, "
                f"although {name} is measured and U may depend on it",
                f"For a range, give both its ends, as in --at {name}=LOW --at {name}=HIGH.",
            )


def _covered(capability: Capability, box: Box) -> NDArray[np.bool_]:
    """Which samples of a box lie within the setup's bands."""
    return np.isfinite(replace(capability.landscape, figure=capability.compiled.covered).survey(box).values)


def _band_pieces(capability: Capability, grid: Grid, name: str) -> list[Interval]:
    """An axis reaches as far as its bands and valid range; without such an end, as far as its values.

    Bands over a derived quantity cut it and can shorten it, but never lengthen it.
    """
    parameter, values = grid.parameters[name], grid.values[name]
    if parameter.choices:
        return [Interval(value, value) for value in sorted(set(values.ravel().tolist()))]
    reach = extent(capability.compiled, name, derived=False)
    if reach is None:
        return []
    if reach.low == -math.inf or (name in grid.named and values.min() > reach.low):
        reach = replace(reach, low=float(values.min()), low_open=False)
    if reach.high == math.inf or (name in grid.named and values.max() < reach.high):
        reach = replace(reach, high=float(values.max()), high_open=False)
    if reach.low > reach.high:
        return []
    return cut(reach, edges(capability.compiled, name, capability.fixed))


def _support(grid: Grid, name: str, box: Box) -> list[Edge]:
    """The axis's values that lie inside a box."""
    values = np.unique(grid.values[name])
    if len(values) > _SUPPORT_POINTS:
        values = np.array([float(f"{value:.2g}") for value in values[:: len(values) // 5]])
    return [Edge(value, False) for value in values.tolist() if box[name].low < value < box[name].high]


def _split(capability: Capability, grid: Grid, cell: Box, sampled: _Samples, left_out: list[Box]) -> Iterator[Box]:
    """Cuts a cell at the axes' values where the figure varies much, and leaves out the parts where it has gaps."""
    survey = sampled.of(cell)
    missing = np.isnan(survey.values)
    if missing.all() and not _covered(capability, cell).any():
        return
    pieces = {name: [part] for name, part in cell.items()}
    for name in cell:
        gaps_along = np.ptp(missing.astype(int), axis=list(survey.axes).index(name)).any()
        if name != capability.over and (survey.variation(name) > TOLERATED or gaps_along):
            pieces[name] = cut(cell[name], _support(grid, name, cell))
    for box in boxes(pieces):
        if missing.any():
            yield from _without_gaps(capability, grid, box, sampled, left_out)
        else:
            yield box


def _without_gaps(
    capability: Capability, grid: Grid, box: Box, sampled: _Samples, left_out: list[Box]
) -> Iterator[Box]:
    """The stretches of the measuring range that have a figure throughout. The others are added to `left_out`."""
    over = capability.over
    parts = [box]
    if over:
        parts = [{**box, over: piece} for piece in cut(box[over], _support(grid, over, box))]
    kept: list[Box] = []
    for part in parts:
        if not sampled.whole(part):
            left_out.append(part)
        elif over and kept and kept[-1][over].high == part[over].low:
            kept[-1] = {**part, over: joined(kept[-1][over], part[over])}
        elif over and part[over].low > box[over].low:
            closed = {**part, over: replace(part[over], low_open=False)}
            kept.append(closed if sampled.whole(closed) else part)
        else:
            kept.append(part)
    yield from kept


def _drafts(capability: Capability, box: Box, grid: Grid, sampled: _Samples, halvings: int = 0) -> list[AnnexRow]:
    """Rows that cover the samples. The box is cut while a figure lies too far above them."""
    over, survey = capability.over, sampled.of(box)
    cmc = fitted(survey, over) if over and capability.form == "formula" else largest_sample(survey)
    if over and halvings < _HALVINGS and excess(cmc, survey, over) > TOLERATED:
        halves = cut(box[over], _cuts(capability, box, grid, over))
        if len(halves) > 1:
            parts = [{**box, over: half} for half in halves]
            return [row for part in parts for row in _drafts(capability, part, grid, sampled, halvings + 1)]
    return [AnnexRow(capability, box, cmc)]


def _cuts(capability: Capability, box: Box, grid: Grid, over: str) -> list[Edge]:
    """Constants get a row between each two of the axis's values. A formula reaches further, so it is only halved."""
    inside = _support(grid, over, box)
    if not inside:
        return [_middle(box[over])]
    if capability.form == "formula":
        return [inside[len(inside) // 2]]
    return inside


def _middle(interval: Interval) -> Edge:
    """A round number near the middle, by ratio if the interval spans a decade."""
    low, high = interval.low, interval.high
    centre = math.sqrt(low * high) if 0 < low < high / 10 else (low + high) / 2
    near = (float(f"{centre:.{digits}g}") for digits in range(1, 8))
    return Edge(next((x for x in near if low < x < high and abs(x - centre) <= (high - low) / 4), centre), False)
