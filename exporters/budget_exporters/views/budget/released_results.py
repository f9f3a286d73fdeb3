"""Today's figures in the tables that release 1.0.0 printed, so that `check` can verify a report filed by it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.language import Language
from budget_engine.propagation.stated_uncertainty import Statement
from budget_exporters.document import DASH, Block, Cell, Form, Heading, Paragraph, Row, Table, texts
from budget_exporters.listing import titled
from budget_exporters.views.budget.budget_table import bound_flag, bound_title, budget_table, letter, stated_title
from budget_exporters.views.cells import Point

_Figure = Callable[[Point], Cell]


def total_blocks(point: Point) -> Iterator[Block]:
    """The rows of each budget table that state its value, u, k and U."""
    for statement in point.run.compiled.results.values():
        rows = budget_table(point, statement).rows
        first = next(number for number, row in enumerate(rows) if row.kind == "result")
        yield Table([Row([Cell()], "head"), *rows[first:]])  # Markdown draws a table only under a heading


def result_blocks(run: Run, say: Language) -> Iterator[Block]:
    """For each result of one setup: a listing along one axis, or matrices with the last axis across."""
    grid = run.grid
    origin = Point(run, (0,) * len(grid.shape), say)
    fixed = [parameter for name, parameter in grid.parameters.items() if name not in grid.axes]
    conditions = [(Cell(f"{origin.symbol(each.name)} =", form=Form(0)), origin.parameter(each)) for each in fixed]
    for name, statement in run.compiled.results.items():
        title = f"{letter(statement)}({origin.symbol(name)})"
        yield Heading(f"{title}: {run.compiled.setup}" if run.compiled.setup else title)
        if not run.covered.any():
            yield Paragraph(say("Kein Punkt des Rasters liegt im Bereich.", "No point of the grid is in range."))
            continue
        for start in range(0, len(conditions), 3):
            yield Table([Row([cell for pair in conditions[start : start + 3] for cell in pair])])
        yield from _tables(run, statement, say, titled(title, statement.unit))


def _tables(run: Run, statement: Statement, say: Language, label: str) -> Iterator[Table]:
    form = _computed_form(run, statement)
    figures: list[_Figure] = [
        lambda point: point.cell(statement.computed, form),
        lambda point: point.stated(statement, with_unit=False),
    ]
    if statement.upper_bound:
        figures.append(lambda point: bound_flag(point, statement))
    if len(run.grid.axes) == 1:
        titles = [label, titled(say("angegeben", "stated"), statement.unit), bound_title(say)]
        yield _listing(run, say, titles[: len(figures)], figures)
        return
    stated = titled(stated_title(say, statement), statement.unit)
    titles = [f"{say('berechnet', 'Computed')}: {label}", stated, bound_title(say)]
    for title, figure in zip(titles, figures, strict=False):
        yield _matrix(run, say, title, figure)


def _computed_form(run: Run, statement: Statement) -> Form:
    """One number of decimals for the whole table: three digits of the smallest U, and at most six of the largest."""
    values = np.asarray(run.full(statement.computed))
    values = values[values > 0]
    if not values.size:
        return Form(3)
    smallest, largest = Form.significant(float(values.min()), 3), Form.significant(float(values.max()), 7)
    return Form(2, scientific=True) if smallest.scientific or smallest.decimals > largest.decimals else smallest


def _or_dash(point: Point, figure: _Figure) -> Cell:
    return figure(point) if point.covered else Cell(DASH, form=Form(0))


def _listing(run: Run, say: Language, titles: list[str], figures: list[_Figure]) -> Table:
    axis = run.grid.parameters[run.grid.axes[0]]
    points = [Point(run, index, say) for index in run.grid.indices()]
    rows = [Row([point.parameter(axis), *(_or_dash(point, figure) for figure in figures)]) for point in points]
    return Table([Row(texts(points[0].symbol(axis.name), *titles), "head"), *rows])


def _matrix(run: Run, say: Language, title: str, figure: _Figure) -> Table:
    """With several axes down, the rows outside the setup's range are left out."""
    grid = run.grid
    *down, across = (grid.parameters[name] for name in grid.axes)
    width = len(down) + grid.shape[-1]
    top = [Point(run, (*[0] * len(down), column), say) for column in range(grid.shape[-1])]
    corner = [top[0].symbol(parameter.name) for parameter in down]
    corner[-1] += f" \\ {top[0].symbol(across.name)}"
    rows = [
        Row([Cell(title, columns=width), *[Cell()] * (width - 1)], "head"),
        Row([*texts(*corner), *(point.parameter(across) for point in top)], "head"),
    ]
    covered = np.broadcast_to(run.covered, grid.shape)
    for index in np.ndindex(grid.shape[:-1]):
        if len(index) == 1 or covered[index].any():
            points = [Point(run, (*index, column), say) for column in range(grid.shape[-1])]
            leading = [points[0].parameter(parameter) for parameter in down]
            rows.append(Row([*leading, *(_or_dash(point, figure) for point in points)]))
    return Table(rows)
