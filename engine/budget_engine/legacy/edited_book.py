"""A workbook as `--set` and `--skip` change it, and what is left of it beside the traced totals."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from budget_engine.errors import BudgetEngineError, Place, refusal
from budget_engine.files.sheets.cells import Cell, Sheet, number_text
from budget_engine.files.sheets.formula_book import FormulaBook, FormulaCell, Position
from budget_engine.legacy.cell_values import figure
from budget_engine.legacy.excel.calculator import Calculator
from budget_engine.legacy.excel.nodes import Address, Fault
from budget_engine.legacy.excel.syntax import Parser, Reference
from budget_engine.legacy.headings.find_budget_tables import SIZES, role_and_unit


def cell_named(book: FormulaBook, typed: str) -> Address:
    """`C7`, or `Budget!C7`."""
    name, _, cell = typed.strip().rpartition("!")
    reference = Parser().parse(f"={cell.upper()}", 0, 0)
    found = []
    if isinstance(reference, Reference) and ":" not in cell:
        row, column = reference.top.number, reference.left.number
        for number, sheet in enumerate(book.sheets):
            named = name.strip("'").casefold() in ("", sheet.name.casefold())
            if named and any(r >= row for r, _ in sheet.cells) and any(c >= column for _, c in sheet.cells):
                found.append(Address(number, row, column))
    if len(found) != 1:
        cause = f"the cell {typed} is {'on several sheets' if found else 'not in the file'}"
        raise refusal(cause, fix="Name it as the messages do, such as Budget!C7.")
    return found[0]


def with_texts(book: FormulaBook, assignments: Sequence[str]) -> FormulaBook:
    """Each assignment is `CELL=TEXT`. The stored values of formulas stay as they were."""
    sheets = list(book.sheets)
    for assignment in assignments:
        typed, sign, text = assignment.partition("=")
        if not sign:
            raise refusal(f"--set {assignment} is not of the form CELL=TEXT", fix="Write for example --set D7=2.")
        at = cell_named(book, typed)
        cells = {**sheets[at.sheet].cells, (at.row, at.column): _typed(text.strip())}
        sheets[at.sheet] = replace(sheets[at.sheet], cells=cells)
    return replace(book, sheets=sheets)


def _typed(text: str) -> FormulaCell:
    if text.startswith("="):
        return FormulaCell(None, text)
    try:
        read = figure(Cell(Place(""), 0, 0, text))
    except BudgetEngineError:
        return FormulaCell(text or None)
    if read.unit == "%":
        return FormulaCell(read.value / 100, number_format="0%")
    return FormulaCell(read.value, number_format=f'General "{read.unit}"' if read.unit else "")


def remaining_sheets(calculator: Calculator, used: Container[tuple[int, int]]) -> list[Sheet]:
    """The sheets that have figures outside the `used` rows, with those rows empty."""
    sheets = []
    for number, sheet in enumerate(calculator.book.sheets):
        kept = {at: cell for at, cell in sheet.cells.items() if (number, at[0]) not in used}
        with_figures = {
            row for (row, _), cell in kept.items() if not isinstance(cell.value, str) or cell.value[:1].isdigit()
        }
        if len(with_figures) < 2 or not _may_have_a_table(kept):
            continue
        height, width = (max(at[side] for at in kept) + 1 for side in (0, 1))
        nothing = Place(calculator.book.name)
        rows = []
        for row in range(height):
            cells = [Cell(nothing, row, column) for column in range(width)]
            rows.append(
                [_shown(calculator, Address(number, row, c.column)) if (row, c.column) in kept else c for c in cells]
            )
        sheets.append(Sheet(sheet.name, rows, {}))
    return sheets


def _may_have_a_table(cells: Mapping[Position, FormulaCell]) -> bool:
    """Whether a text may be a frequency band, or a row may be headings with one for a size."""
    roles: dict[int, set[str]] = defaultdict(set)
    for (row, _), cell in cells.items():
        if isinstance(cell.value, str):
            if re.search(r"(?i)(\d ?[kmg]?hz|dc).{0,12}\d ?[kmg]?hz", cell.value[:200]):
                return True
            roles[row].add(role_and_unit(cell.value)[0])
    return any(found & {"name", "description"} and found & {*SIZES, "value", "estimate"} for found in roles.values())


def _shown(calculator: Calculator, at: Address) -> Cell:
    stored, value = calculator.stored(at), calculator.cell(at).value
    cell = Cell(calculator.place(at), at.row, at.column, number_format=stored.number_format if stored else "")
    if isinstance(value, Fault):
        return replace(cell, error=value.code)
    if isinstance(value, float):
        return replace(cell, text=number_text(value, cell.number_format), value=value)
    return replace(cell, text=str(value or "").strip())
