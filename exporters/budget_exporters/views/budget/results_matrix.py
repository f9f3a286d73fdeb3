"""U over the grid, as in QMH XIII.3.9: the last axis, the other axes as its condition, and a column for each setup."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import names
from budget_engine.language import Language
from budget_engine.model.definition import Parameter
from budget_engine.propagation.stated_uncertainty import Statement
from budget_exporters.document import Block, Cell, Chart, Curve, Form, Heading, Paragraph, Row, Table
from budget_exporters.listing import titled
from budget_exporters.notation import plain
from budget_exporters.views.budget.budget_table import bound_flag, bound_title, letter, stated_title
from budget_exporters.views.budget.side_by_side import NOT_REACHED, head_rows, in_tables, merged, over_numbers, spanning
from budget_exporters.views.cells import Point

_CURVES = 8


@dataclass(frozen=True)
class _Group:
    """One figure, in a column for each setup. One that is the same `throughout` a condition is shown once."""

    title: str
    cell: Callable[[Point, Statement], Cell]
    throughout: bool = False


def matrix_blocks(runs: Sequence[Run], say: Language) -> Iterator[Block]:
    """`runs` holds each setup over the same grid."""
    charts: list[Chart] = []
    for some in in_tables(runs):
        conditions = _covered_conditions(some)
        if not conditions:
            yield Paragraph(say("Kein Punkt des Rasters liegt im Bereich.", "No point of the grid is in range."))
            continue
        yield from _fixed_parameters(some, say)
        for name in some[0].compiled.results:
            yield Heading(_heading(Point(some[0], (), say), name))
            table = _table(some, name, conditions, say)
            yield table
            charts += _charts(some, name, conditions, table, say)
    yield from charts


def _covered_conditions(runs: Sequence[Run]) -> list[Index]:
    """The values of all axes but the last, where some setup reaches them."""
    shape = runs[0].grid.shape
    covered = np.any([np.broadcast_to(run.covered, shape) for run in runs], axis=(0, -1))
    return [index for index in np.ndindex(shape[:-1]) if covered[index]]


def _heading(point: Point, name: str) -> str:
    uncertainty = f"{letter(point.run.compiled.results[name])}({point.symbol(name)})"
    return ": ".join(filter(None, (uncertainty, _about(point, name))))


def _about(point: Point, name: str) -> str:
    compiled = point.run.compiled
    measurand = compiled.results[name].linear.measurand
    return point.say.text(measurand.description or compiled.definition.entries[measurand.name].description)


def _fixed_parameters(runs: Sequence[Run], say: Language) -> Iterator[Table]:
    """The parameters that are no axis. Each setup takes them from its own budget sheet."""
    grid = runs[0].grid
    origins = [Point(run, (0,) * len(grid.shape), say) for run in runs]
    rows = []
    for name, parameter in grid.parameters.items():
        if name not in grid.axes:
            label = spanning(Cell(origins[0].symbol(name)), len(grid.axes))
            rows.append(Row([*label, *(origin.parameter(parameter) for origin in origins)], "group"))
    if rows:
        titles = spanning(Cell(say("Feste Bedingung", "Fixed condition")), len(grid.axes))
        titles += [over_numbers(run.compiled.setup or say("Wert", "Value")) for run in runs]
        yield Table([Row(titles, "head"), *rows], rules=tuple(range(len(grid.axes), len(titles))))


def _groups(runs: Sequence[Run], name: str, say: Language) -> list[_Group]:
    statement = runs[0].compiled.results[name]
    form = _computed_form(runs, name)

    def computed(point: Point, statement: Statement) -> Cell:
        return point.cell(statement.computed, Form(form.decimals, str(statement.unit), scientific=form.scientific))

    def floor(point: Point, statement: Statement) -> Cell:
        assert statement.floor is not None
        return point.significant(statement.floor, 4, statement.unit, trim=True)

    groups = [
        _Group(stated_title(say, statement), Point.stated),
        _Group(say("berechnet, ungerundet", "Computed, before rounding"), computed),
    ]
    if statement.floor is not None:
        throughout = not any(_floor_follows_last_axis(run, name) for run in runs)
        groups.append(_Group(say("jedoch nicht kleiner als", "But not less than"), floor, throughout))
    if statement.upper_bound:
        groups.append(_Group(bound_title(say), bound_flag))
    return groups


def _floor_follows_last_axis(run: Run, name: str) -> bool:
    floor, origins = run.compiled.results[name].floor, run.compiled.program.origins
    return floor is not None and any(run.grid.axes[-1] in origins[key].parameters for key in names(floor))


def _computed_form(runs: Sequence[Run], name: str) -> Form:
    """One number of decimals for the whole table: three digits of the smallest U, and at most six of the largest."""
    values = np.asarray([run.full(run.compiled.results[name].computed) for run in runs])
    values = values[values > 0]
    if not values.size:
        return Form(3)
    smallest, largest = Form.significant(float(values.min()), 3), Form.significant(float(values.max()), 7)
    return Form(2, scientific=True) if smallest.scientific or smallest.decimals > largest.decimals else smallest


def _table(runs: Sequence[Run], name: str, conditions: Sequence[Index], say: Language) -> Table:
    grid, groups = runs[0].grid, _groups(runs, name, say)
    *others, last = (grid.parameters[axis] for axis in grid.axes)
    origin = Point(runs[0], (), say)
    titles = [(over_numbers(origin.symbol(last.name)), [""])]
    if others:
        titles.append((over_numbers(say("Bedingung", "Condition")), [origin.symbol(other.name) for other in others]))
    titles += [(over_numbers(group.title), [run.compiled.setup for run in runs]) for group in groups]
    rows = head_rows(titles)
    for condition in conditions:
        lines = []
        for position in range(grid.shape[-1]):
            points = [Point(run, (*condition, position), say) for run in runs]
            lines.append(list(_line(points, name, last, others, groups)))
        rows += [Row(cells, "body" if number else "group") for number, cells in enumerate(merged(lines))]
    return Table(rows, rules=tuple(range(1, len(rows[0].cells))))


def _line(
    points: Sequence[Point], name: str, last: Parameter, others: Sequence[Parameter], groups: Sequence[_Group]
) -> Iterator[tuple[object, Cell]]:
    """The cells of a row, each with a key that joins it to the same cell in the next."""
    yield None, points[0].parameter(last)
    for other in others:
        yield other.name, points[0].parameter(other)
    for group in groups:
        for point in points:
            key = (group.title, point.run, point.covered)
            if point.covered:
                yield key if group.throughout else None, group.cell(point, point.run.compiled.results[name])
            else:
                yield key, NOT_REACHED


def _charts(
    runs: Sequence[Run], name: str, conditions: Sequence[Index], table: Table, say: Language
) -> Iterator[Chart]:
    """For each setup the computed U along the last axis, with a curve for each condition."""
    grid = runs[0].grid
    across, length = grid.parameters[grid.axes[-1]], grid.shape[-1]
    heads = len(table.rows) - len(conditions) * length
    for column, run in enumerate(runs, len(grid.axes) + len(runs)):
        curves = {}
        for number, condition in enumerate(conditions):
            top = heads + number * length
            cells = [row.cells[column] for row in table.rows[top : top + length]]
            rows = [top + position for position in _longest_stretch(cells)]
            if len(rows) > 1:
                label = _condition_label(Point(run, (*condition, 0), say))
                # Conditions within one band give one curve; the last of them, at the band's upper edge, stands for all.
                curves[tuple(cell.number for cell in cells)] = Curve(
                    label, [(row, 0) for row in rows], [(row, column) for row in rows]
                )
        if curves:
            origin, x, statement = Point(run, (), say), grid.values[across.name], run.compiled.results[name]
            chosen = np.unique(np.linspace(0, len(curves) - 1, _CURVES).round().astype(int))
            yield Chart(
                table,
                [list(curves.values())[at] for at in chosen],
                titled(_in_words(origin, across), across.unit),
                titled(letter(statement), statement.unit),
                logarithmic=bool(x.min() > 0 and x.max() / x.min() > 300),
                title=": ".join(
                    filter(None, (run.compiled.setup, _words_or(_about(origin, name), origin.symbol(name))))
                ),
            )


def _condition_label(point: Point) -> str:
    parameters = (point.run.grid.parameters[axis] for axis in point.run.grid.axes[:-1])
    parts = (f"{_in_words(point, each)} = {point.parameter(each).shown(point.say)}" for each in parameters)
    return point.say("; ", ", ").join(parts)


def _in_words(point: Point, parameter: Parameter) -> str:
    """Not every part of a chart can show a subscript, so a symbol that has one gives way to its description."""
    symbol = point.symbol(parameter.name)
    if plain(symbol) == symbol:
        return symbol
    return _words_or(point.say.text(parameter.description), symbol)


def _words_or(description: str, symbol: str) -> str:
    """A description that itself spells out a symbol, such as P_f, is no better than the symbol."""
    return description if description and "_" not in description else symbol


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
