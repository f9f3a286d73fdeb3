"""Every typed figure of a budget, with the setups side by side, as in QMH XIII.3.8.

In the workbook these are the cells to edit. Bands that the setups share have their edges in the column Condition. Where
each setup types its own, that column is worked out from a second table, which holds the edges.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from budget_engine.compiler.program import Span, TypedFigure
from budget_engine.edits.figures import short_names
from budget_engine.files.text import normalised
from budget_engine.formulas.expression import Expr
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import Interval
from budget_exporters.document import (
    DASH,
    Block,
    Cell,
    Extreme,
    Heading,
    Live,
    Paragraph,
    Proviso,
    Row,
    Sign,
    Table,
    texts,
)
from budget_exporters.notation import Written, subscripted
from budget_exporters.views.budget.band_rows import Axis, Edge, Stretch, band_rows, uneven_starts
from budget_exporters.views.budget.footnotes import Footnotes
from budget_exporters.views.budget.influences import Influence, Part, influences, role_name
from budget_exporters.views.budget.limit_cells import figure_cell, typed_cell, typed_live
from budget_exporters.views.budget.reach import Reach, Region
from budget_exporters.views.budget.side_by_side import NOT_REACHED, head_rows, in_tables, merged, over_numbers, spanning
from budget_exporters.views.cells import Point, described

_Keyed = tuple[object, Cell]  # neighbours with the same key become one cell
_Line = tuple[list[Cell], Sequence[TypedFigure | None]]  # the cells of a condition, and each setup's figure


def influence_blocks(points: Sequence[Point]) -> Iterator[Block]:
    """`points` holds one point of each setup."""
    footnotes = Footnotes()
    summaries = [summary for some in in_tables(points) if (summary := _Summary(some, footnotes)).influences]
    for summary in summaries:
        yield from summary.setups()
        yield summary.limits()
    yield from footnotes.paragraphs()
    edges = [table for summary in summaries if (table := summary.edges())]
    if edges:
        say = points[0].say
        yield Heading(say("Bandgrenzen", "Band edges"))
        german = "Aus diesen Grenzen folgt die Spalte Bedingung: der Bereich, in dem alle Werte einer Zeile gelten."
        english = "The column Condition follows from these edges: it is the range in which all figures of a row hold."
        yield Paragraph(say(german, english))
        yield from edges


class _Summary:
    """The tables of some setups. They have the same columns, since they stand on one sheet."""

    def __init__(self, points: Sequence[Point], footnotes: Footnotes) -> None:
        self.points, self.footnotes, self.say = points, footnotes, points[0].say
        self.names = [point.run.compiled.setup for point in points]
        self.influences = list(influences(points))
        parts = [part for influence in self.influences for part in influence.parts]
        self.starts = uneven_starts([part.by_setup for part in parts if part.own_bands])
        self.reach = Reach([point.run.compiled for point in points])
        self.lines = {id(part): list(self._lines(part)) for part in parts}
        self.condition_width = max((len(cells) for lines in self.lines.values() for cells, _ in lines), default=0)
        self.kinds = [measured for measured in (True, False) if any(part.measured == measured for part in parts)]

    def setups(self) -> Iterator[Paragraph]:
        """What each setup is, and the file that holds its limits."""
        for point, name in zip(self.points, self.names, strict=True):
            table = point.run.compiled.definition.setups[name]
            if table.files:
                title = ": ".join(filter(None, (name, self.say.text(table.title))))
                marks = self.footnotes.marks([self.say.text(table.note)])
                file = short_names(point.run.compiled.definition.files)[normalised(Path(table.files[0]))]
                yield Paragraph(f"{title} ({file}) {marks}".strip())

    def limits(self) -> Table:
        say = self.say
        titles = {True: say("Mess-/Schätzwert", "Measured/estimated value"), False: say("Intervallgrenzen", "Limits")}
        groups = [*self._leading(say("Bedingung", "Condition"))]
        groups += [(over_numbers(titles[measured]), self.names) for measured in self.kinds]
        groups.append((Cell(say("Anm.", "Note")), [""]))
        rows = [*head_rows(groups), *self._start_rows()]
        for influence in self.influences:
            rows += _entry_rows(list(self._limit_lines(influence)))
        return self._table(rows, len(self.kinds) * len(self.names) + 1)

    def edges(self) -> Table | None:
        """The typed edges of the bands that each setup has for itself."""
        rows = [row for influence in self.influences for row in _entry_rows(list(self._edge_lines(influence)))]
        if not rows:
            return None
        ends = [(over_numbers(title), self.names) for title in (self.say("von", "From"), self.say("bis", "To"))]
        return self._table([*head_rows([*self._leading("Band"), *ends]), *rows], 2 * len(self.names))

    def _leading(self, condition: str) -> Iterator[tuple[Cell, list[str]]]:
        yield Cell(self.say("Einflussgröße", "Influence quantity")), ["", ""]
        if self.condition_width:
            yield over_numbers(condition), [""] * self.condition_width

    def _table(self, rows: Sequence[Row], columns: int) -> Table:
        first = 2 + self.condition_width
        return Table(rows, prose=(1,), rules=(*range(2, first, 3), *range(first, first + columns)))

    def _lines(self, part: Part) -> Iterator[_Line]:
        """A row that no setup reaches is left out."""
        rows = list(self._all_lines(part))
        reached = self.reach.within([(region, figures) for region, (_, figures) in rows])
        for (_, (cells, _)), figures in zip(rows, reached, strict=True):
            if any(figures):
                yield cells, figures

    def _all_lines(self, part: Part) -> Iterator[tuple[Region, _Line]]:
        if part.own_bands:
            for row in band_rows(part.by_setup, self.starts):
                cells = [cell for stretch in row.stretches for cell in self._stretch_cells(stretch)]
                yield (
                    [(each.axis, each.interval) for each in row.stretches if not each.from_start],
                    (cells, row.figures),
                )
            return
        for figures in zip_longest(*part.by_setup):
            setup = next(setup for setup, figure in enumerate(figures) if figure)
            spans = figures[setup].spans
            cells = [cell for span in spans for cell in _span_cells(self.points[setup], span)]
            yield [((span.over, span.unit), span.interval) for span in spans], (cells, figures)

    def _stretch_cells(self, stretch: Stretch) -> list[Cell]:
        (over, unit), interval = stretch.axis, stretch.interval
        x = self.points[0].symbol(over)
        single = next((edge for edge in stretch.lows if edge in stretch.highs), None)
        if single and not stretch.from_start:
            return [Cell(), over_numbers(f"{x} ="), self._single_value(stretch, single)]
        low = self._extreme(stretch.lows, unit, greatest=True)
        if stretch.from_start:
            low = over_numbers(subscripted(x, "min"))
        high = self._extreme(stretch.highs, unit, greatest=False)
        relation = _relation(x, interval, bool(stretch.lows), bool(stretch.highs))
        return [low, self._following_its_edges(relation, x, stretch), high]

    def _following_its_edges(self, relation: Cell, x: str, stretch: Stretch) -> Cell:
        """Where one setup includes its edge and another does not, the sign depends on which is the innermost."""
        before, _, after = relation.text.partition(x)
        parts: list[str | Sign] = [before, x, after]
        if 0 < len(stretch.open_lows) < len(stretch.lows) and not stretch.from_start:
            parts[:1] = [self._sign(stretch.lows, stretch.open_lows, greatest=True), " "]
        if 0 < len(stretch.open_highs) < len(stretch.highs):
            parts[-1:] = [" ", self._sign(stretch.highs, stretch.open_highs, greatest=False)]
        return replace(relation, relation=tuple(parts)) if len(parts) > 3 else relation

    def _sign(self, edges: Sequence[Edge], excluded: Sequence[Edge], *, greatest: bool) -> Sign:
        return Sign(*(Extreme(tuple(map(self._live, some)), greatest) for some in (edges, excluded)))

    def _single_value(self, stretch: Stretch, single: Edge) -> Cell:
        """The row of a band of one value. It holds while that stays within the other setups' bands."""
        pairs = [(low, single) for low in stretch.lows if low != single]
        pairs += [(single, high) for high in stretch.highs if high != single]
        ordered = tuple((self._live(low), self._live(high)) for low, high in pairs)
        cell = self._extreme([single], stretch.axis[1], greatest=True)
        return replace(cell, proviso=Proviso(ordered, DASH) if ordered else None)

    def _live(self, edge: Edge) -> Live:
        return typed_live(self.points[edge[0]], edge[1])

    def _extreme(self, edges: Sequence[Edge], unit: Unit, *, greatest: bool) -> Cell:
        if not edges:
            return Cell()
        values = [self.points[setup][edge] for setup, edge in edges]
        value = max(values) if greatest else min(values)
        setup, edge = edges[values.index(value)]
        form = self.points[setup].edge_form(edge, unit)
        extreme = Extreme(tuple(map(self._live, edges)), greatest)
        return Cell("", value, form, extreme=extreme)

    def _start_rows(self) -> Iterator[Row]:
        for axis, edges in self.starts.items():
            label = subscripted(self.points[0].symbol(axis[0]), "min")
            cells = texts(label, self.say("Beginn des ersten Bandes", "Start of the first band"))
            cells += spanning(Cell(), self.condition_width)
            yield Row([*cells, *self._start_cells(axis, edges) * len(self.kinds), Cell()], "group")

    def _start_cells(self, axis: Axis, edges: Mapping[int, list[Expr]]) -> list[Cell]:
        typed = ([(setup, edge) for edge in edges.get(setup, [])] for setup in range(len(self.points)))
        return [self._extreme(of_setup, axis[1], greatest=True) if of_setup else NOT_REACHED for of_setup in typed]

    def _limit_lines(self, influence: Influence) -> Iterator[list[_Keyed]]:
        remarks = self._remarks(influence)
        for part in influence.parts:
            for condition, figures in self.lines[id(part)]:
                line = self._labels(influence, part)
                line += [(None, cell) for cell in condition]
                line += [(object(), Cell())] * (self.condition_width - len(condition))
                for measured in self.kinds:
                    if measured == part.measured:
                        line += map(_keyed_figure, self.points, figures)
                    else:
                        line += [((measured, setup), Cell()) for setup in self.names]
                marks = self.footnotes.marks([*remarks, *self._formulas(figures)])
                yield [*line, (("marks", marks), Cell(marks))]

    def _labels(self, influence: Influence, part: Part) -> list[_Keyed]:
        setup, entry = min(influence.entries.items(), key=lambda item: item[0])
        about = described(replace(entry, example=False), self.say) if part is influence.parts[0] else ""
        about = ", ".join(filter(None, (about, role_name(part.role, self.say))))
        return [("symbol", Cell(self.points[setup].symbol(entry.name))), (("role", part.role), Cell(about))]

    def _remarks(self, influence: Influence) -> list[str]:
        """Sources, notes, example figures, and descriptions other than the one that the row shows."""
        say, entries = self.say, sorted(influence.entries.items(), key=lambda item: item[0])
        shown = say.text(entries[0][1].description)
        example = say("Beispielwert", "Example figure")
        setups: dict[str, list[int]] = {}
        for setup, entry in entries:
            description = say.text(entry.description)
            remarks = [say.text(entry.source), say.text(entry.note)]
            if description != shown:
                remarks.append(description)
            if entry.example:
                remarks.append(example)
            for remark in filter(None, remarks):
                setups.setdefault(remark, []).append(setup)
        return self._attributed(setups, len(entries))

    def _formulas(self, figures: Sequence[TypedFigure | None]) -> list[str]:
        setups: dict[str, list[int]] = {}
        for setup, (point, figure) in enumerate(zip(self.points, figures, strict=True)):
            if figure and figure.formula is not None:
                written = Written.of_names(self.say, point.run.compiled.program)
                subject = ", ".join(filter(None, (point.symbol(figure.entry.name), role_name(figure.role, self.say))))
                setups.setdefault(f"{subject} = {written(figure.formula)}", []).append(setup)
        return self._attributed(setups, len(self.points))

    def _attributed(self, setups: Mapping[str, list[int]], of: int) -> list[str]:
        """A remark that holds for only some of the setups names them."""
        remarks = []
        for remark, positions in setups.items():
            names = ", ".join(self.names[position] for position in positions)
            remarks.append(remark if len(positions) >= of else f"{names}: {remark}")
        return remarks

    def _edge_lines(self, influence: Influence) -> Iterator[list[_Keyed]]:
        for part in influence.parts:
            if part.own_bands:
                by_setup = list(map(_numbered_bands, self.points, part.by_setup))
                for key in sorted({key for bands in by_setup for key in bands}):
                    label: _Keyed = (key, over_numbers(key[1]))
                    spans = [bands.get(key) for bands in by_setup]
                    lows, highs = zip(*map(_edge_cells, self.points, spans), strict=True)
                    edges = [(None, cell) for cell in (*lows, *highs)]
                    yield [*self._labels(influence, part), *[label] * self.condition_width, *edges]


def _entry_rows(lines: Sequence[Sequence[_Keyed]]) -> list[Row]:
    return [Row(cells, "body" if number else "group") for number, cells in enumerate(merged(lines))]


def _keyed_figure(point: Point, figure: TypedFigure | None) -> _Keyed:
    if figure is None:
        return None, NOT_REACHED
    cell = figure_cell(point, figure)
    return (figure.place, cell.live and cell.live.expr, cell.number), cell


def _span_cells(point: Point, span: Span) -> list[Cell]:
    low, high = _edge_cells(point, span)
    if span.low is not None and span.low == span.high:
        return [Cell(), over_numbers(f"{point.symbol(span.over)} ="), high]
    return [low, _span_relation(point, span), high]


def _edge_cells(point: Point, span: Span | None) -> list[Cell]:
    """The lower and the upper edge. An open end has an empty cell."""
    if span is None:
        return [NOT_REACHED, NOT_REACHED]
    return [
        Cell() if edge is None else typed_cell(point, edge, point.edge_form(edge, span.unit))
        for edge in (span.low, span.high)
    ]


def _span_relation(point: Point, span: Span) -> Cell:
    return _relation(point.symbol(span.over), span.interval, span.low is not None, span.high is not None)


def _relation(x: str, interval: Interval, has_low: bool, has_high: bool) -> Cell:
    """What stands between the two edges, as in 3 GHz < f ≤ 6 GHz."""
    parts = [x]
    if has_low:
        parts.insert(0, "<" if interval.low_open else "≤")
    if has_high:
        parts.append("<" if interval.high_open else "≤")
    return over_numbers(" ".join(parts))


def _numbered_bands(point: Point, figures: Sequence[TypedFigure]) -> dict[tuple[tuple[int, ...], str], Span]:
    """Each band by its number and its label, such as `2.1: from < f ≤ to` for the first band within the second."""
    within: dict[tuple[Span, ...], dict[Span, int]] = {}
    bands = {}
    for figure in figures:
        numbers: tuple[int, ...] = ()
        for depth, span in enumerate(figure.spans):
            siblings = within.setdefault(figure.spans[:depth], {})
            numbers += (siblings.setdefault(span, len(siblings) + 1),)
            words = [_span_relation(point, span).text]
            if span.low is not None:
                words.insert(0, point.say("von", "from"))
            if span.high is not None:
                words.append(point.say("bis", "to"))
            bands[numbers, f"{'.'.join(map(str, numbers))}: {' '.join(words)}"] = span
    return bands
