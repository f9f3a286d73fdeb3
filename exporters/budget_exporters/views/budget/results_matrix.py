"""U over the grid, as in QMH XIII.3.9: the last axis across, the others down."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.language import Language
from budget_engine.propagation.stated_uncertainty import Statement
from budget_exporters.document import DASH, Block, Cell, Chart, Curve, Form, Heading, Paragraph, Row, Table
from budget_exporters.listing import titled
from budget_exporters.views.budget.budget_table import bound_flag, bound_title, letter, stated_title
from budget_exporters.views.cells import Point

_CURVES = 8


def matrix_blocks(run: Run, say: Language) -> Iterator[Block]:
    grid = run.grid
    origin = Point(run, (0,) * len(grid.shape), say)
    fixed = [name for name in grid.parameters if name not in grid.axes]
    for name, statement in run.compiled.results.items():
        title = f"{letter(statement)}({origin.symbol(name)})"
        yield Heading(f"{title}: {run.compiled.setup}" if run.compiled.setup else title)
        if not run.covered.any():
            yield Paragraph(say("Kein Punkt des Rasters liegt im Bereich.", "No point of the grid is in range."))
            continue
        if fixed:
            conditions = [
                (Cell(f"{origin.symbol(n)} =", form=Form(0)), origin.parameter(grid.parameters[n])) for n in fixed
            ]
            for start in range(0, len(conditions), 3):
                yield Table([Row([cell for pair in conditions[start : start + 3] for cell in pair])])
        y_label = titled(title, statement.unit)
        yield from (_listing if len(grid.axes) == 1 else _matrices)(run, statement, say, y_label)


def _computed_form(run: Run, statement: Statement) -> Form:
    """One number of decimals for the whole table: three digits of the smallest U, and at most six of the largest."""
    values = np.asarray(run.full(statement.computed))
    values = values[values > 0]
    if not values.size:
        return Form(3)
    smallest, largest = Form.significant(float(values.min()), 3), Form.significant(float(values.max()), 7)
    return Form(2, scientific=True) if smallest.scientific or smallest.decimals > largest.decimals else smallest


def _or_dash(point: Point, cell: Callable[[Point], Cell]) -> Cell:
    return cell(point) if point.covered else Cell(DASH, form=Form(0))


def _listing(run: Run, statement: Statement, say: Language, y_label: str) -> Iterator[Block]:
    axis, form = run.grid.parameters[run.grid.axes[0]], _computed_form(run, statement)
    points = [Point(run, index, say) for index in run.grid.indices()]
    titles = [points[0].symbol(axis.name), y_label, titled(say("angegeben", "stated"), statement.unit)]
    figures: list[Callable[[Point], Cell]] = [
        lambda point: point.cell(statement.computed, form),
        lambda point: point.stated(statement, with_unit=False),
    ]
    if statement.upper_bound:
        titles, figures = [*titles, bound_title(say)], [*figures, lambda point: bound_flag(point, statement)]
    rows = [Row([Cell(title, form=Form(0)) for title in titles], "head")]
    rows += [Row([point.parameter(axis), *(_or_dash(point, figure) for figure in figures)]) for point in points]
    table = Table(rows)
    yield table
    filled = _longest_stretch([row.cells[1] for row in rows])
    if len(filled) > 1:
        curve = Curve(y_label, [(row, 0) for row in filled], [(row, 1) for row in filled])
        yield _chart(run, table, [curve], titled(titles[0], axis.unit), y_label)


def _matrices(run: Run, statement: Statement, say: Language, y_label: str) -> Iterator[Block]:
    form = _computed_form(run, statement)
    title = f"{say('berechnet', 'Computed')}: {y_label}"
    computed = _matrix(run, say, title, lambda point: point.cell(statement.computed, form))
    yield computed
    title = titled(stated_title(say, statement), statement.unit)
    yield _matrix(run, say, title, lambda point: point.stated(statement, with_unit=False))
    if statement.upper_bound:
        yield _matrix(run, say, bound_title(say), lambda point: bound_flag(point, statement))
    grid, down = run.grid, len(run.grid.axes) - 1
    curves = {}
    for row, index in enumerate(_down(run), 2):
        cells = computed.rows[row].cells
        columns = [down + column for column in _longest_stretch(cells[down:])]
        if len(columns) > 1:
            label = Point(run, (*index, 0), say).conditions(list(grid.axes[:-1]))
            # Rows within one band are equal; the last of them, at the band's upper edge, stands for all.
            curves[tuple(cells[c].number for c in columns)] = Curve(
                label, [(1, column) for column in columns], [(row, column) for column in columns]
            )
    if curves:
        chosen = np.unique(np.linspace(0, len(curves) - 1, _CURVES).round().astype(int))
        across = grid.parameters[grid.axes[-1]]
        x_label = titled(Point(run, (), say).symbol(across.name), across.unit)
        yield _chart(run, computed, [list(curves.values())[at] for at in chosen], x_label, y_label)


def _down(run: Run) -> list[tuple[int, ...]]:
    """The rows of a matrix. With several axes down, those outside the setup's range would swamp the rest."""
    covered = np.broadcast_to(run.covered, run.grid.shape)
    return [index for index in np.ndindex(run.grid.shape[:-1]) if len(index) == 1 or covered[index].any()]


def _matrix(run: Run, say: Language, title: str, figure: Callable[[Point], Cell]) -> Table:
    grid = run.grid
    *down, across = (grid.parameters[name] for name in grid.axes)
    width = len(down) + grid.shape[-1]
    top = [Point(run, (*[0] * len(down), column), say) for column in range(grid.shape[-1])]
    corner = [top[0].symbol(parameter.name) for parameter in down]
    corner[-1] += f" \\ {top[0].symbol(across.name)}"
    rows = [
        Row([Cell(title, columns=width), *[Cell()] * (width - 1)], "head"),
        Row([*(Cell(text, form=Form(0)) for text in corner), *(point.parameter(across) for point in top)], "head"),
    ]
    for index in _down(run):
        points = [Point(run, (*index, column), say) for column in range(grid.shape[-1])]
        rows.append(
            Row([*(points[0].parameter(parameter) for parameter in down), *(_or_dash(p, figure) for p in points)])
        )
    return Table(rows)


def _longest_stretch(cells: Sequence[Cell]) -> list[int]:
    """The longest run of cells with a figure. A chart would draw a cell with text as zero."""
    best: list[int] = []
    stretch: list[int] = []
    for position, cell in enumerate(cells):
        if cell.number is None:
            stretch = []
        else:
            stretch.append(position)
            best = stretch if len(stretch) > len(best) else best
    return best


def _chart(run: Run, table: Table, curves: Sequence[Curve], x_label: str, y_label: str) -> Chart:
    x = run.grid.values[run.grid.axes[-1]]
    return Chart(table, curves, x_label, y_label, logarithmic=bool(x.min() > 0 and x.max() / x.min() > 300))
