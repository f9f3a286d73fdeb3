"""A workbook as its formulas and stored values, whatever the format that it was saved in.

Macros are never run. A link to another file is never followed: the cell keeps its formula and its stored value.
"""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from budget_engine import caps
from budget_engine.files.sheets.workbooks import refusing_damage, workbook_from
from budget_engine.files.text import read_bytes, shown

Position = tuple[int, int]
"""A row and a column, counted from 0."""


@dataclass(frozen=True, slots=True)
class FormulaCell:
    """A cell that is not empty.

    `value` is what the file stores: None where it has nothing, or an `error` such as `#DIV/0!`. A date is its serial
    number. `formula` is English Excel text in A1 style with its `=`, or empty. Each cell of a shared formula has its
    own text. Of an array formula, only the first cell has the text, and the others are marked as `spilled`.
    """

    value: float | str | bool | None = None
    formula: str = ""
    number_format: str = ""
    error: str = ""
    spilled: bool = False


@dataclass(frozen=True, slots=True)
class Area:
    """A rectangle of cells, counted from 0. The last row and column belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class FormulaTable:
    """A named table, for references such as `Budget[Size]`. `body` is without the heading and the row of totals."""

    name: str
    body: Area
    columns: Sequence[str]


@dataclass(frozen=True)
class FormulaSheet:
    """`names` are the defined names that hold on this sheet only."""

    name: str
    cells: Mapping[Position, FormulaCell]
    merged: Sequence[Area] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[FormulaTable] = ()


@dataclass(frozen=True)
class FormulaBook:
    """`name` is the file as messages show it. `names` leads from a defined name to its formula, with its `=`."""

    name: str
    sheets: Sequence[FormulaSheet]
    names: Mapping[str, str] = field(default_factory=dict)


def read_formula_book(path: Path) -> FormulaBook | None:
    """The kind of file is told from its content. None for a kind whose formulas cannot be read, such as CSV."""
    data, name = read_bytes(path, caps.SHEET_BYTES), shown(path)
    if data.startswith(b"PK\x03\x04"):
        return _xlsx(data, name)
    return None


def _xlsx(data: bytes, name: str) -> FormulaBook:
    import openpyxl

    typed = workbook_from(data, name)
    with refusing_damage(name):
        stored = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = [_xlsx_sheet(sheet, stored[sheet.title]) for sheet in typed.worksheets]
        stored.close()
    return FormulaBook(name, sheets, _xlsx_names(typed))


def _xlsx_sheet(typed: Any, stored: Any) -> FormulaSheet:
    formulas: dict[Position, str] = {}
    arrays: list[Area] = []
    for row in typed.iter_rows():
        for cell in row:
            if cell.data_type != "f":
                continue
            if isinstance(cell.value, str):
                formulas[cell.row - 1, cell.column - 1] = cell.value
                continue
            # A what-if table has no text, so all its cells count as spilled.
            arrays.append(_area(cell.value.ref))
            if text := getattr(cell.value, "text", ""):
                formulas[cell.row - 1, cell.column - 1] = text

    cells: dict[Position, FormulaCell] = {}
    stored.reset_dimensions()  # some programs write wrong ones
    for row in stored.iter_rows():
        for cell in row:
            if cell.value is None and cell.data_type != "str":
                continue
            position = (cell.row - 1, cell.column - 1)
            formula = formulas.pop(position, "")
            spilled = not formula and any(_holds(area, position) for area in arrays)
            cells[position] = _xlsx_cell(cell, formula, spilled)
    for position, formula in formulas.items():
        cells[position] = FormulaCell(None, formula, typed.cell(position[0] + 1, position[1] + 1).number_format or "")

    merged = [_area(span.coord) for span in typed.merged_cells.ranges]
    tables = [_xlsx_table(table) for table in typed.tables.values()]
    return FormulaSheet(typed.title, cells, merged, _xlsx_names(typed), tables)


def _xlsx_cell(stored: Any, formula: str, spilled: bool) -> FormulaCell:
    from openpyxl.utils.datetime import to_excel

    value, number_format = stored.value, stored.number_format or ""
    if stored.data_type == "e":
        return FormulaCell(None, formula, number_format, str(value), spilled)
    if value is None:
        value = ""
    elif not isinstance(value, str | bool):
        value = float(value if isinstance(value, int | float) else to_excel(value))  # type: ignore[no-untyped-call]
    return FormulaCell(value, formula, number_format, spilled=spilled)


def _xlsx_names(owner: Any) -> dict[str, str]:
    return {name: f"={defined.attr_text}" for name, defined in owner.defined_names.items()}


def _xlsx_table(table: Any) -> FormulaTable:
    whole = _area(table.ref)
    headings = 1 if table.headerRowCount is None else table.headerRowCount
    body = Area(whole.top + headings, whole.left, whole.bottom - (table.totalsRowCount or 0), whole.right)
    return FormulaTable(table.displayName, body, [column.name for column in table.tableColumns])


def _area(reference: str) -> Area:
    from openpyxl.worksheet.cell_range import CellRange

    span = CellRange(reference)
    return Area(span.min_row - 1, span.min_col - 1, span.max_row - 1, span.max_col - 1)


def _holds(area: Area, position: Position) -> bool:
    return area.top <= position[0] <= area.bottom and area.left <= position[1] <= area.right
