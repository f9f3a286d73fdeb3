"""The rows of an accreditation annex: ranges that follow the band edges, each with its worst-case figure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from budget_engine.audit.envelopes import TOLERATED, Cmc, constant, excess, fitted
from budget_engine.audit.regions import Box, Landscape, boxes, cut, ends_of, holds, samples
from budget_engine.budget import Budget
from budget_engine.errors import Problem, refusal
from budget_engine.model.expression import UNDEFINED, call
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.model.units import HERTZ
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.evaluation import Evaluation
from budget_engine.propagation.extent import Edge, edges, extent
from budget_engine.propagation.grid import At, Grid, make_grid
from budget_engine.propagation.statement import Statement

_SUPPORT_POINTS = 12  # a longer axis is a sweep, whose values say nothing about where to split
_HALVINGS = 4


@dataclass(frozen=True, eq=False)
class Capability:
    """One result of one setup. `over` is the axis of its measuring range, and `fixed` holds its conditions."""

    compiled: Compiled
    statement: Statement
    over: str | None
    form: str
    fixed: Mapping[str, float]

    @property
    def name(self) -> str:
        return self.statement.linear.measurand.name

    @property
    def landscape(self) -> Landscape:
        """The figure to be covered. Where a result is only an upper bound, no capability is claimed."""
        bound = self.statement.upper_bound
        figure = self.statement.floored if bound is None else call("if", bound, UNDEFINED, self.statement.floored)
        return Landscape(self.compiled, figure, self.fixed)


@dataclass(frozen=True)
class AnnexRow:
    capability: Capability
    box: Box
    cmc: Cmc


@dataclass(frozen=True)
class Annex:
    rows: Sequence[AnnexRow]
    notices: Sequence[Problem]

    @property
    def draft(self) -> bool:
        return any(row.capability.compiled.examples_behind(row.capability.statement) for row in self.rows)


def make_annex(
    budgets: Sequence[Budget], at: At, setups: Sequence[str] = (), *, form: str | None = None, best: bool = False
) -> Annex:
    """Each budget takes from `at` and `setups` the names that it has."""
    for name in at:
        if not any(name in budget.parameters for budget in budgets):
            make_grid(budgets[0].definition.parameters, {name: at[name]})
    chosen: dict[Budget, list[str]] = {budget: [] if setups else list(budget.compiled) for budget in budgets}
    for name in setups:
        having = [budget for budget in budgets if name.casefold() in map(str.casefold, budget.setups)]
        for budget in having or budgets[:1]:
            chosen[budget] += budget.chosen_setups([name])
    rows: list[AnnexRow] = []
    notices: list[Problem] = []
    for budget, names in chosen.items():
        grid = make_grid(budget.definition.parameters, {name: at[name] for name in at if name in budget.parameters})
        runs = [evaluation.run for evaluation in budget.evaluations(names, grid)] if names and grid.named else []
        usable = [run.compiled.setup for run in runs if run.covered.any()] if runs else names
        for result, measurand in budget.definition.results.items():
            for setup in dict.fromkeys(usable) if measurand.annex.listed else ():
                compiled = budget.compiled[setup]
                Evaluation(compiled, grid)  # refuses a negative size and the like
                rows += _rows(_capability(compiled, result, grid, form), grid, notices)
    if not rows:
        raise refusal("no result has a range to state", fix="Check --at and --setup, and `annex` under the results.")
    return Annex(best_rows(rows) if best else rows, list(dict.fromkeys(notices)))


def _capability(compiled: Compiled, result: str, grid: Grid, form: str | None) -> Capability:
    statement, hertz = compiled.results[result], HERTZ.dimension
    entry = statement.linear.measurand.annex
    free = [name for name in grid.axes if not grid.parameters[name].choices]
    levels = [name for name in free if grid.parameters[name].unit.dimension != hertz]
    over = entry.over if entry.over else levels[-1] if levels else None
    fixed = {name: float(values) for name, values in grid.values.items() if name not in grid.axes}
    return Capability(
        compiled,
        statement,
        over if over in free else None,
        form or entry.form or ("constant" if statement.W else "formula"),
        fixed,
    )


def _rows(capability: Capability, grid: Grid, notices: list[Problem]) -> list[AnnexRow]:
    pieces = {name: _band_pieces(capability, grid, name) for name in grid.axes}
    rows: list[AnnexRow] = []
    left_out: list[Box] = []
    for cell in boxes(pieces):
        for box in _split(capability, grid, cell, left_out):
            rows += _figures(capability, box, grid)
    if left_out:
        hull = {n: Interval(min(b[n].low for b in left_out), max(b[n].high for b in left_out)) for n in grid.axes}
        spans = [f"{n} {written_interval(i, grid.parameters[n].unit)}" for n, i in hull.items() if n == capability.over]
        cause = f"{capability.name} is not stated where it is indeterminate or only an upper bound: part of"
        where = ", ".join(spans) or "its range"
        notices.append(
            Problem(f"{cause} {where} is left out", capability.statement.linear.measurand.place, "", "notice")
        )
    return merged(rows)


def _band_pieces(capability: Capability, grid: Grid, name: str) -> list[Interval]:
    """An axis reaches as far as its bands and valid range; without such an end, as far as its values."""
    parameter, values = grid.parameters[name], grid.values[name]
    if parameter.choices:
        return [Interval(value, value) for value in sorted(set(values.ravel().tolist()))]
    reach = extent(capability.compiled, name)
    if reach is None:
        return []
    if reach.low == -math.inf or (name in grid.named and values.min() > reach.low):
        reach = replace(reach, low=float(values.min()), low_open=False)
    if reach.high == math.inf or (name in grid.named and values.max() < reach.high):
        reach = replace(reach, high=float(values.max()), high_open=False)
    return cut(reach, edges(capability.compiled, name)) if reach.low <= reach.high else []


def _support(grid: Grid, name: str, box: Box) -> list[Edge]:
    """The axis's values that lie inside a box."""
    values = np.unique(grid.values[name])
    if len(values) > _SUPPORT_POINTS:
        values = np.array([float(f"{value:.2g}") for value in values[:: len(values) // 5]])
    return [Edge(value, False) for value in values.tolist() if box[name].low < value < box[name].high]


def _split(capability: Capability, grid: Grid, cell: Box, left_out: list[Box]) -> Iterator[Box]:
    """Cuts a cell at the axes' values where the figure varies much, and leaves out the parts where it has gaps."""
    landscape, over = capability.landscape, capability.over
    survey = landscape.survey(cell)
    if not np.isnan(
        Landscape(capability.compiled, capability.compiled.covered, capability.fixed).survey(cell).values
    ).all():
        pieces = {name: [part] for name, part in cell.items()}
        for name in cell:
            gaps_along = np.ptp(np.isnan(survey.values).astype(int), axis=list(survey.axes).index(name)).any()
            if name != over and (survey.variation(name) > TOLERATED or gaps_along):
                pieces[name] = cut(cell[name], _support(grid, name, cell))
        for box in boxes(pieces):
            yield from _without_gaps(capability, grid, box, left_out) if np.isnan(survey.values).any() else [box]


def _without_gaps(capability: Capability, grid: Grid, box: Box, left_out: list[Box]) -> Iterator[Box]:
    def whole(part: Box) -> bool:
        return not np.isnan(capability.landscape.survey(part).values).any()

    over = capability.over
    kept: list[Box] = []
    for part in [{**box, over: piece} for piece in cut(box[over], _support(grid, over, box))] if over else [box]:
        if not whole(part):
            left_out.append(part)
        elif over and kept and kept[-1][over].high == part[over].low:
            kept[-1] = {**part, over: _joined(kept[-1][over], part[over])}
        else:
            closed = (
                {**part, over: replace(part[over], low_open=False)} if over and part[over].low > box[over].low else part
            )
            kept.append(closed if whole(closed) else part)
    yield from kept


def _figures(capability: Capability, box: Box, grid: Grid, halvings: int = 0) -> list[AnnexRow]:
    landscape, over = capability.landscape, capability.over
    survey = landscape.survey(box)
    cmc = fitted(landscape, survey, over) if over and capability.form == "formula" else constant(landscape, survey)
    if over and halvings < _HALVINGS and excess(cmc, survey, over) > TOLERATED:
        inside = _support(grid, over, box)
        at = (
            inside
            if inside and capability.form != "formula"
            else [inside[len(inside) // 2] if inside else _middle(box[over])]
        )
        halves = cut(box[over], at)
        if len(halves) > 1:
            return [row for half in halves for row in _figures(capability, {**box, over: half}, grid, halvings + 1)]
    return [AnnexRow(capability, box, cmc)]


def _middle(interval: Interval) -> Edge:
    """A round number near the middle, by ratio if the interval spans a decade."""
    low, high = interval.low, interval.high
    centre = math.sqrt(low * high) if 0 < low < high / 10 else (low + high) / 2
    near = (float(f"{centre:.{digits}g}") for digits in range(1, 8))
    return Edge(next((x for x in near if low < x < high and abs(x - centre) <= (high - low) / 4), centre), False)


def _joined(lower: Interval, upper: Interval) -> Interval:
    return replace(lower, high=upper.high, high_open=upper.high_open)


def merged(rows: Sequence[AnnexRow]) -> list[AnnexRow]:
    """Neighbours with the same setup and figure become one row. The rows come in the order of their ranges."""
    if not rows:
        return []
    over, axes = rows[0].capability.over, sorted(rows[0].box, key=lambda name: name != rows[0].capability.over)
    count = math.inf
    while len(rows) < count:
        count = len(rows)
        for axis in axes:
            open_ends: dict[object, AnnexRow] = {}
            for row in sorted(rows, key=lambda row: (row.box[axis].low, row.box[axis].low_open)):
                rest = (row.capability, row.cmc, tuple(row.box[name] for name in axes if name != axis))
                start, end = ends_of(row.box[axis])
                if lower := open_ends.pop((rest, start), None):
                    row = replace(row, box={**row.box, axis: _joined(lower.box[axis], row.box[axis])})
                open_ends[rest, end] = row
            rows = list(open_ends.values())
    order = sorted(axes, key=lambda name: name == over)
    return sorted(rows, key=lambda row: [(row.box[name].low, row.box[name].high) for name in order])


def overlay(rows: Sequence[AnnexRow]) -> Iterator[tuple[Box, list[AnnexRow]]]:
    """The cells into which the rows' ranges cut each other, each with the rows that hold it."""
    pieces = {}
    for name in rows[0].box:
        ends = [end for row in rows for end in ends_of(row.box[name])]
        pieces[name] = cut(Interval(min(ends).value, max(ends).value), ends)
    for cell in boxes(pieces):
        if holding := [row for row in rows if holds(row.box, cell)]:
            yield cell, holding


def best_rows(rows: Sequence[AnnexRow]) -> list[AnnexRow]:
    """In each range, the setup whose figure is lowest on average, among those that state the same thing."""
    rivals: dict[object, list[AnnexRow]] = {}
    for row in rows:
        compiled, statement = row.capability.compiled, row.capability.statement
        definition, name = compiled.definition, row.capability.name
        description = statement.linear.measurand.description or definition.entries[name].description
        connector = definition.setups[compiled.setup].connector
        axes = frozenset((axis, definition.parameters[axis].unit) for axis in row.box)
        # Results of different files are the same thing only if they say so, in their description and connector.
        identity = (description, connector, None if description and connector else definition.path)
        rivals.setdefault((name, identity, statement.unit, statement.linear.measurand.stated_as, axes), []).append(row)
    kept = []
    for group in rivals.values():
        kept += merged(
            [replace(min(holding, key=lambda row: _mean(row.cmc, cell)), box=cell) for cell, holding in overlay(group)]
        )
    return kept


def _mean(cmc: Cmc, box: Box) -> float:
    if cmc.axis is None:
        return cmc.a
    x = samples(box[cmc.axis], 50)
    return float(np.mean(cmc(np.linspace(x[0], x[-1], 50))))
