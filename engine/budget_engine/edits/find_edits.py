"""Sets a workbook against its record, and lists what was edited."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from openpyxl.utils.escape import unescape

from budget_engine.edits.figures import same_number
from budget_engine.edits.moves import Moved, moves_of, same_formula, split_reference
from budget_engine.edits.record import (
    HEADING,
    Content,
    Position,
    Record,
    RecordedFigure,
    RecordedSheet,
    column_letters,
    is_formula,
    is_text,
    unpacked,
)
from budget_engine.errors import BudgetEngineError, Place, Problem, shortened
from budget_engine.files.sheets.cells import format_suffix, is_percentage
from budget_engine.formulas.units import parse_unit

Kind: TypeAlias = Literal["limit", "not_a_number", "formula", "number", "structure", "note", "point"]

_RESTORE = "Undo this in the workbook, or write the workbook again. A model is changed in the YAML file."
_ADVICE: Mapping[Kind, tuple[Literal["finding", "warning", "notice"], str]] = {
    "limit": ("finding", "`budget-engine apply WORKBOOK BUDGET` writes it into the YAML file."),
    "not_a_number": (
        "finding",
        "Type a bare number, in the unit that the cell had. Undo a paste that brought another.",
    ),
    "formula": ("finding", _RESTORE),
    "number": ("finding", _RESTORE),
    "structure": ("finding", "Undo this, or write the workbook again and repeat the edits there."),
    "note": ("warning", "It stays in this workbook only. To keep it in the budget, type it into the YAML file."),
    "point": ("notice", ""),
}


@dataclass(frozen=True)
class Edit:
    """One difference. A "limit" is a new number for a `figure` of the YAML files, and a "point" a way of looking."""

    kind: Kind
    place: Place
    meaning: str
    old: Content | None
    new: Content | None
    figure: RecordedFigure | None = None
    fix: str = ""  # in place of the usual advice for its kind

    @property
    def unit(self) -> str:
        return self.figure.unit if self.figure else ""

    @property
    def value(self) -> float | None:
        """The new number of a figure, in the unit that the figure has in a budget."""
        return self.figure.converted(self.new) if self.figure and isinstance(self.new, float) else None

    @property
    def cause(self) -> str:
        if self.kind == "structure":
            return self.meaning
        change = f"{self.meaning} was {spoken(self.old, self.unit)}, and is now {spoken(self.new, self.unit)}"
        if self.kind == "point":
            return f"another point is shown, which changes no limit: {change}"
        return f"edited: {change}"

    @property
    def problem(self) -> Problem:
        severity, fix = _ADVICE[self.kind]
        return Problem(self.cause, self.place, self.fix or fix, severity)


@dataclass(frozen=True)
class YellowCell:
    """Where the cell of a `figure` stands today, edited or not. `as_percentage` if its format shows the hundredfold."""

    place: Place
    figure: RecordedFigure
    as_percentage: bool


def spoken(content: Content | None, unit: str = "") -> str:
    """A cell's content within a message."""
    if content is None:
        return "empty"
    if not isinstance(content, str):
        return f"{content:.15g} {unit}".strip()
    if is_formula(content):
        return f"the formula {shortened(content, 80)}"
    return f"the text '{shortened(' '.join(content[1:].split()))}'"


def read_record(book: Any) -> Record | None:
    """Of a workbook as openpyxl loads it. None if it has none, or a damaged one."""
    if (sheet := _record_sheet(book)) is None:
        return None
    return unpacked([str(cell.value) for cell in sheet["A"][1:] if cell.value])


def _record_sheet(book: Any) -> Any:
    return next((sheet for sheet in book.worksheets if sheet["A1"].value == HEADING), None)


def find_edits(book: Any, record: Record, file: str) -> list[Edit]:
    """Every edit, sheet by sheet. `file` is the workbook's name in messages."""
    own = _record_sheet(book)
    moves, titles = _whereabouts(book, record)
    edits: list[Edit] = []
    for sheet in record.sheets:
        if sheet.name in titles:
            edits += _SheetComparison(sheet, book[titles[sheet.name]], moves, file).edits()
        else:
            cause = f"the sheet {sheet.name} was deleted, or renamed by a program that does not adjust formulas"
            edits.append(Edit("structure", Place(file), cause, None, None))
    for title in book.sheetnames:
        if title not in (own.title, *titles.values()):
            edits.append(Edit("note", Place(file), "the name of an added sheet", None, f"'{title}"))
    return [*edits, *_redefined_names(book, record, titles, moves, file)]


def yellow_cells(book: Any, record: Record, file: str) -> list[YellowCell]:
    """The cells for figures of the YAML files, but for those that were deleted."""
    moves, titles = _whereabouts(book, record)
    sheets = (sheet for sheet in record.sheets if sheet.figures and sheet.name in titles)
    comparisons = (_SheetComparison(sheet, book[titles[sheet.name]], moves, file) for sheet in sheets)
    return [cell for comparison in comparisons for cell in comparison.yellow_cells()]


def _whereabouts(book: Any, record: Record) -> tuple[Mapping[str, Moved], dict[str, str]]:
    """How each sheet has moved, and today's title for each recorded name."""
    moves = moves_of(record, [_content(cell) for cell in _record_sheet(book)["B"]])
    return moves, {moved.name: title for title, moved in moves.items() if title in book}


def _redefined_names(
    book: Any, record: Record, titles: Mapping[str, str], moves: Mapping[str, Moved], file: str
) -> Iterator[Edit]:
    for full_name, then in record.names.items():
        sheet, name = split_reference(full_name, "")
        if sheet and sheet not in titles:
            continue
        defined = (book[titles[sheet]] if sheet else book).defined_names.get(name)
        now = f"={defined.attr_text}" if defined else None
        if now is None or not same_formula(then, "", now, "", moves):
            yield Edit("formula", Place(file), f"the defined name {full_name}", then, now)


def _content(cell: Any) -> Content | None:
    if cell.value is None or cell.value == "":
        return None
    if cell.data_type == "f":
        return "=" + str(getattr(cell.value, "text", cell.value)).removeprefix("=")
    if cell.data_type == "n":
        return float(cell.value)
    return f"'{cell.value}"


def _foreign_unit(number_format: str, figure: RecordedFigure) -> str:
    """The unit that a cell shows in place of its own, as it does after another cell was pasted onto it."""
    shown = format_suffix(number_format)
    if not shown or shown == figure.unit:
        return ""
    try:
        return "" if parse_unit(shown) == parse_unit(figure.unit) else shown
    except BudgetEngineError:
        return ""


def _letters_of(text: str) -> str:
    """Without spaces and control characters, which each program stores in its own way."""
    return re.sub(r"[\s\x00-\x1f\ufffe\uffff]", "", unescape(text))


class _SheetComparison:
    def __init__(self, recorded: RecordedSheet, sheet: Any, moves: Mapping[str, Moved], file: str) -> None:
        self.recorded, self.sheet, self.moves, self.file = recorded, sheet, moves, file
        self.moved = moves[sheet.title]
        self.nothing_moved = all(
            title == moved.name and all(now == then for now, then in (*moved.rows.items(), *moved.columns.items()))
            for title, moved in moves.items()
        )

    def edits(self) -> list[Edit]:
        edits = [*self._changed(), *self._deleted(), *self._added()]
        lost = {_letters_of(edit.old) for edit in edits if is_text(edit.old)}
        for edit in edits:
            if is_text(edit.new) and _letters_of(edit.new) in lost:
                cause = (
                    f"cells of the sheet {self.sheet.title} were sorted or shifted, so that it is not known "
                    f"what each number stands for: {spoken(edit.new)} has moved here"
                )
                return [Edit("structure", edit.place, cause, None, None)]
        return edits

    def _place(self, row: int, column: int) -> Place:
        return Place(self.file, cell=f"{self.sheet.title}!{column_letters(column)}{row + 1}")

    def _remaining(self, recorded: Iterable[Position]) -> Iterator[tuple[Position, Any]]:
        """Each position that was not deleted, with its cell of today."""
        rows = {then: now for now, then in self.moved.rows.items()}
        columns = {then: now for now, then in self.moved.columns.items()}
        for at in recorded:
            if at[0] in rows and at[1] in columns:
                yield at, self.sheet.cell(rows[at[0]] + 1, columns[at[1]] + 1)

    def yellow_cells(self) -> Iterator[YellowCell]:
        for at, cell in self._remaining(self.recorded.figures):
            place = self._place(cell.row - 1, cell.column - 1)
            yield YellowCell(place, self.recorded.figures[at], is_percentage(cell.number_format))

    def _changed(self) -> Iterator[Edit]:
        for at, cell in self._remaining(self.recorded.cells):
            new = _content(cell)
            figure = self.recorded.figures.get(at)
            if figure and isinstance(new, float) and (unit := _foreign_unit(cell.number_format, figure)):
                new = f"'{new:.15g} {unit}"
            if not self._same(self.recorded.cells[at], new):
                yield self._edit(at, self._place(cell.row - 1, cell.column - 1), new, cell.number_format)

    def _same(self, old: Content, new: Content | None) -> bool:
        if is_formula(old) and is_formula(new):
            if old == new and self.nothing_moved:
                return True
            return same_formula(old, self.recorded.name, new, self.sheet.title, self.moves)
        if is_text(old):
            return _letters_of(old) == _letters_of(str(new or "'"))
        return not isinstance(old, str) and isinstance(new, float) and same_number(old, new)

    def _edit(self, at: Position, place: Place, new: Content | None, number_format: str) -> Edit:
        recorded, old = self.recorded, self.recorded.cells[at]
        if figure := recorded.figures.get(at):
            # Typed with its sign into a cell in %, 0.3 % is stored as 0.003, and would be taken for 0.003 %.
            if isinstance(new, float) and figure.unit and is_percentage(number_format):
                new = f"'{new * 100:.15g}%"
            kind: Kind = "limit" if isinstance(new, float) else "not_a_number"
            return Edit(kind, place, figure.meaning, figure.value, new, figure)
        if at in recorded.copies:
            return self._edited_copy(at, place, new)
        if at in recorded.points:
            return Edit("point", place, recorded.points[at], old, new)
        if at in recorded.axes:
            return Edit("note", place, f"a value of {recorded.axes[at]} in the grid", old, new)
        if is_text(old):
            return Edit("note", place, "the cell", old, new)
        return Edit("formula" if is_formula(old) else "number", place, self._meaning(at), old, new)

    def _edited_copy(self, at: Position, place: Place, new: Content | None) -> Edit:
        setup, home = self.recorded.copies[at]
        meaning = f"the white copy of {self.recorded.figures[home].meaning}"
        if setup:
            meaning += f" for the setup {setup}"
        row = next((now for now, then in self.moved.rows.items() if then == home[0]), None)
        column = next((now for now, then in self.moved.columns.items() if then == home[1]), None)
        fix = ""
        if row is not None and column is not None:
            fix = f"Undo this, and type the number into the yellow cell {self._place(row, column).cell}."
        return Edit("formula", place, meaning, self.recorded.cells[at], new, fix=fix)

    def _meaning(self, at: Position) -> str:
        """Of a cell that is no figure: the label of its row, and the nearest one above it."""
        cells, (row, column) = self.recorded.cells, at
        before = (cells.get((row, left)) for left in range(column))
        above = (cells.get((higher, column)) for higher in reversed(range(row)))
        labels = [next(filter(is_text, line), "")[1:] for line in (before, above)]
        named = ", ".join(shortened(" ".join(label.split()), 40) for label in labels if label)
        return f"the cell for {named}" if named else "the cell"

    def _deleted(self) -> Iterator[Edit]:
        """One edit for each row or column that is gone, unless it was empty."""
        kept = set(self.moved.rows.values()), set(self.moved.columns.values())
        gone: dict[str, list[Position]] = {}
        for row, column in self.recorded.cells:
            if row not in kept[0]:
                gone.setdefault(f"row {row + 1}", []).append((row, column))
            elif column not in kept[1]:
                gone.setdefault(f"column {column_letters(column)}", []).append((row, column))
        for line, cells in gone.items():
            meaning, first = f"the deleted {line} of the sheet {self.sheet.title}", self.recorded.cells[cells[0]]
            figures = [self.recorded.figures[at].meaning for at in cells if at in self.recorded.figures]
            if all(is_text(self.recorded.cells[at]) for at in cells):
                yield Edit("note", Place(self.file), meaning, first, None)
            else:
                held = shortened("; ".join(figures), 200) or "numbers or formulas"
                yield Edit("structure", Place(self.file), f"{meaning} held {held}", None, None)

    def _added(self) -> Iterator[Edit]:
        for cell in (cell for row in self.sheet.iter_rows() for cell in row):
            row, column, new = cell.row - 1, cell.column - 1, _content(cell)
            if new is not None and self.moved.origin(row, column) not in self.recorded.cells:
                yield Edit("note", self._place(row, column), "the cell", None, new)
            if cell.comment:
                yield Edit("note", self._place(row, column), "the cell's comment", None, f"'{cell.comment.text}")
