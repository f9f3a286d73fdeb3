"""The figures of a report: the uncertainty along each axis, the shares, and Monte Carlo beside the linear result."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import around_edges
from budget_engine.evaluation.grid import Grid, make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr
from budget_engine.language import Language
from budget_engine.propagation.stated_uncertainty import Statement
from budget_engine.results.simulation import Simulation
from budget_exporters.document import Bars, Plot, Series
from budget_exporters.listing import titled
from budget_exporters.views.cells import Point

_SAMPLES = 160
_CURVES = 6
_BARS = 12


def sweeps(point: Point, grid: Grid, statement: Statement, title: str) -> Iterator[Plot]:
    """One plot for each axis, with a curve for some values of another. The rest stay as they are at `point`."""
    axes = [name for name in grid.axes if np.ptp(grid.values[name]) > 0]
    for axis in axes:
        if not grid.parameters[axis].choices:
            family = next((name for name in axes if name != axis), None)
            yield from _sweep(point, grid, statement, title, axis, family)


def _sweep(point: Point, grid: Grid, statement: Statement, title: str, axis: str, family: str | None) -> Iterator[Plot]:
    say, compiled, here = point.say, point.run.compiled, point.run.grid.point(point.index)
    members = np.unique(grid.values[family]) if family else np.zeros(1)

    def run_over(x: Array) -> Run:
        at: dict[str, float | Array] = {**here, axis: np.tile(x, len(members))}
        if family:
            at[family] = np.repeat(members, len(x))
        return Run(compiled, make_grid(grid.parameters, at, paired=True, check=False))

    def rows(run: Run, expr: Expr) -> Array:
        values = run.full(expr).reshape(len(members), -1)
        return np.where(np.isfinite(values), values, np.nan)

    # A point on each side of a band's edge makes the step there upright.
    values, beside = np.unique(grid.values[axis]), around_edges(compiled, axis)
    marks = np.union1d(values, beside[(beside >= values[0]) & (beside <= values[-1])])
    run = run_over(marks)
    covered = np.broadcast_to(run.covered, run.grid.shape).reshape(len(members), -1)
    if not covered.any():
        return
    members, (low, high) = _spread(members[covered.any(axis=1)], 4 * _CURVES), marks[covered.any(axis=0)][[0, -1]]
    logarithmic = bool(low > 0 and high / low > 300 and _spread_by_decades(values, marks))
    dense = (np.geomspace if logarithmic else np.linspace)(low, high, _SAMPLES)
    x = np.union1d(dense[1:-1], marks[(marks >= low) & (marks <= high)])
    run = run_over(x)
    curves = rows(run, statement.computed)
    alike: dict[bytes, list[int]] = {}
    for row, curve in enumerate(curves):
        if np.isfinite(curve).any():
            alike.setdefault(curve.tobytes(), []).append(row)
    if not alike:
        return
    groups = list(alike.values())
    series = [
        Series(_members(point, family, members[groups[at]]), tuple(x.tolist()), tuple(curves[groups[at][0]].tolist()))
        for at in _spread(np.arange(len(groups), dtype=np.float64), _CURVES).astype(int)
    ]
    if statement.floor is not None:
        floors = {floor.tobytes(): floor for floor in rows(run, statement.floor)}
        label = say("Untergrenze der Angabe", "Floor of the stated figure")
        series += [Series(label, tuple(x.tolist()), tuple(y.tolist()), style="limit") for y in floors.values()]
    over, unit = point.symbol(axis), grid.parameters[axis].unit
    caption = say(f"{title} über {over}, ungerundet", f"{title} over {over}, before rounding")
    caption += _conditions(point, [name for name in here if name not in (axis, family)])
    x_label, y_label = over if logarithmic else titled(over, unit), titled(title, statement.unit)
    yield Plot(caption, tuple(series), x_label, y_label, logarithmic, unit, from_zero=True)


def _spread_by_decades(values: Array, marks: Array) -> bool:
    """Whether a linear axis would crowd the points of the grid or the bands into its first hundredth."""
    return bool(np.count_nonzero(marks < values[-1] / 100) > 1)


def _spread(values: Array, most: int) -> Array:
    return np.asarray(values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))])


def _members(point: Point, family: str | None, values: Array) -> str:
    if family is None:
        return ""
    unit, say = point.run.grid.parameters[family].unit, point.say
    forms = [(point.spelled(value, unit), value) for value in values.tolist()]
    texts = [form.spelled or say.number(form.digits_of(value)) + form.suffix for form, value in forms]
    return f"{point.symbol(family)} = {say('; ', ', ').join(texts)}"


def _conditions(point: Point, names: list[str]) -> str:
    return f" ({point.conditions(names)})" if names else ""


def share_bars(point: Point, statement: Statement) -> Iterator[Bars]:
    """Largest first. Correlations can have a negative share."""
    say, result = point.say, statement.linear
    titles = {"correlations": "Σ cov", "second_order": "Σ II"}
    shares = [(point.symbol(name), point[row.share]) for name, row in result.rows.items()]
    shares += [(titles[key], point[addend.share]) for key, addend in result.addends.items()]
    if not point.covered or not all(math.isfinite(value) for value in (point[statement.u], *dict(shares).values())):
        return
    shares = sorted((share for share in shares if share[1]), key=lambda share: -abs(share[1]))
    if len(shares) > _BARS:
        rest = shares[_BARS - 1 :]
        shares[_BARS - 1 :] = [(f"{len(rest)} {say('weitere', 'others')}", sum(share for _, share in rest))]
    if shares:
        y = point.symbol(result.measurand.name)
        caption = say(f"Anteile an der Varianz von {y}", f"Shares of the variance of {y}")
        yield Bars(caption + _conditions(point, list(point.run.grid.parameters)), tuple(shares))


def interval_plot(simulation: Simulation, name: str, say: Language) -> Iterator[Plot]:
    """Both coverage intervals around the linear estimate, for each row of the comparison's table."""
    run, result = simulation.linear.run, simulation[name]
    linear, tried = run.compiled.results[name].linear, np.ravel(result.trials) > 0
    if not tried.any():
        return
    estimate, rows = np.ravel(run.full(linear.value))[tried], np.arange(1, tried.sum() + 1)
    series = []
    for label, ends, shift in (("linear", result.linear_interval, -0.15), ("Monte Carlo", result.interval, 0.15)):
        low, high = ends.reshape(-1, 2)[tried].T - estimate
        x, middle, half = (tuple(part.tolist()) for part in (rows + shift, (low + high) / 2, (high - low) / 2))
        series.append(Series(label, x, middle, half, "points"))
    y, percent = Point(run, (), say).symbol(name), say.number(f"{result.probability * 100:g} %")
    caption = say(f"Überdeckungsintervalle von {y} für {percent}", f"Coverage intervals of {y} for {percent}")
    y_label = titled(say("Abstand vom Schätzwert", "Distance from the estimate"), linear.unit.of_differences())
    yield Plot(caption, tuple(series), say("Zeile der Tabelle", "Row of the table"), y_label, counted=True)
