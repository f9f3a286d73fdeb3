"""Writes the hidden sheet from which `check`, `apply` and `render` tell what was edited in a budget's workbook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from xlsxwriter.worksheet import Worksheet

from budget_engine.compiler.program import Given, TypedEdge
from budget_engine.diff.export_stamp import MARK, RECORD_PROPERTY
from budget_engine.edits.figures import Figure, Source, figures_of, source_of
from budget_engine.edits.record import (
    HEADING,
    Content,
    Position,
    Record,
    RecordedFigure,
    RecordedSheet,
    column_letters,
    packed,
)
from budget_engine.formulas.expression import Ref
from budget_exporters.document import Document
from budget_exporters.formats.xlsx.formulas import quoted
from budget_exporters.formats.xlsx.layout import Layout, sheet_name
from budget_exporters.formats.xlsx.short_steps import canonical


class NotingSheet(Worksheet):  # type: ignore[misc]
    """A worksheet that notes what is written into its cells."""

    def __init__(self) -> None:
        super().__init__()
        self.contents: dict[Position, Content] = {}

    def write_formula(self, row: int, column: int, formula: str, *rest: Any) -> Any:
        self.contents[row, column] = formula
        return super().write_formula(row, column, formula, *rest)

    def write_number(self, row: int, column: int, number: float, *rest: Any) -> Any:
        self.contents[row, column] = float(number)
        return super().write_number(row, column, number, *rest)

    def write_string(self, row: int, column: int, text: str, *rest: Any) -> Any:
        self.contents[row, column] = f"'{text}"
        return super().write_string(row, column, text, *rest)

    def write_rich_string(self, row: int, column: int, *parts: Any) -> Any:
        self.contents[row, column] = "'" + "".join(part for part in parts if isinstance(part, str))
        return super().write_rich_string(row, column, *parts)


def sheet_class(document: Document) -> Any:
    """Only the workbook of a budget has a record."""
    return NotingSheet if document.editable else Worksheet


def write_record(book: Any, document: Document, layouts: Sequence[Layout]) -> None:
    """After all other sheets and all defined names."""
    if not document.editable:
        return
    lives = (placed.cell.live for layout in layouts for placed in layout.cells)
    setups = {live.run.compiled.setup: live.run.compiled for live in lives if live}
    by_source: dict[Source | None, list[Figure]] = {}
    for figure in figures_of(setups.values()):
        by_source.setdefault(figure.source, []).append(figure)
    sheets = [_recorded(layout, book.get_worksheet_by_name(layout.name).contents, by_source) for layout in layouts]
    names = {}
    for name, sheet_number, formula, _ in book.defined_names:
        scope = "" if sheet_number < 0 else f"{quoted(book.worksheets()[sheet_number].name)}!"
        names[scope + name] = f"={formula}"
    budget, fingerprint = MARK.findall(document.stamp)[0] if MARK.search(document.stamp) else ("", "")
    hidden = book.add_worksheet(sheet_name("Budget Engine", (layout.name for layout in layouts)))
    for row, text in enumerate([HEADING, *packed(Record(budget, fingerprint, sheets, names))]):
        hidden.write_string(row, 0, text)
    for row, anchor in enumerate(anchor for sheet in sheets for anchor in _anchors(sheet)):
        hidden.write_formula(row, 1, anchor, None, 1)
    hidden.very_hidden()
    book.set_custom_property(RECORD_PROPERTY, hidden.name, "text")


def _recorded(
    layout: Layout, contents: dict[Position, Content], by_source: dict[Source | None, list[Figure]]
) -> RecordedSheet:
    """A live cell without a formula is the one home of its step."""
    figures: dict[Position, RecordedFigure] = {}
    points: dict[Position, str] = {}
    axes: dict[Position, str] = {}
    homes: dict[Source | None, Position] = {}
    for placed in layout.cells:
        at, live = (placed.row, placed.column), placed.cell.live
        if live is None or not isinstance(contents.get(at), float):
            continue
        program = live.run.compiled.program
        expr = canonical(program, live.expr)
        if source := source_of(program, expr):
            held, homes[source] = by_source[source], at
            names = list(dict.fromkeys(figure.name for figure in held))
            setups = list(dict.fromkeys(figure.setup for figure in held))
            typed = program.typed_edges.get(expr) or TypedEdge(source[1], held[0].unit, Fraction(1))
            unit, factor = str(typed.unit), float(typed.factor)
            figures[at] = RecordedFigure(names, held[0].meaning, typed.number, unit, factor, setups)
        elif isinstance(expr, Ref) and isinstance(step := program.steps[expr.name], Given):
            parameters = points if placed.cell.editable else axes
            parameters[at] = step.name
    return RecordedSheet(layout.name, contents, figures, points, axes, dict(_copies(layout, homes)))


def _copies(layout: Layout, homes: dict[Source | None, Position]) -> Iterator[tuple[Position, tuple[str, Position]]]:
    """The white cells that repeat a yellow one. An edge in the column Condition repeats the edge that decides it."""
    for placed in layout.cells if homes else ():
        cell, at = placed.cell, (placed.row, placed.column)
        lives = [cell.live] if cell.live else []
        if cell.extreme:
            lives = [edge for edge in cell.extreme.edges if edge.run.at(edge.expr, ()) == cell.number]
        for live in lives[:1]:
            program = live.run.compiled.program
            home = homes.get(source_of(program, canonical(program, live.expr)), at)
            if home != at:
                yield at, (live.run.compiled.setup, home)


def _anchors(sheet: RecordedSheet) -> Iterator[str]:
    """A formula that points at each row, and then one for each column. Each has the value 1."""
    rows, columns = sheet.size
    for row in range(1, rows + 1):
        yield f"=ROWS({quoted(sheet.name)}!${row}:${row})"
    for letters in map(column_letters, range(columns)):
        yield f"=COLUMNS({quoted(sheet.name)}!${letters}:${letters})"
