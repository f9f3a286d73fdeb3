"""Reads the sheets of an xlsx, xls or ods file, within the size limits."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from budget_engine import caps
from budget_engine.errors import Place
from budget_engine.files.sheets.cells import Cell, Sheet, address, number_text, within_cap
from budget_engine.files.sheets.containers import open_archive, pieces, refusing_damage, workbook_kind
from budget_engine.files.sheets.formula_cells import FormulaSheet
from budget_engine.files.sheets.ods_book import read_ods
from budget_engine.files.sheets.ods_formats import DATE_FORMAT, TIME_FORMAT
from budget_engine.files.text import plain_spaces, read_bytes, shown

_MERGED_CELLS = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_COLUMNS = re.compile(rb'<c r="([A-Z]{1,3})')
_ROW = re.compile(rb'<c r="[A-Z]{1,3}([0-9]{1,9})')


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    with refusing_damage(name):
        read = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[workbook_kind(data, name)]
        return list(read(data, name))


def open_workbook(path: Path) -> Any:
    """An xlsx file as openpyxl's workbook, with its formulas, for what lies outside the cells."""
    return workbook_from(read_bytes(path, caps.SHEET_BYTES), shown(path))


def workbook_from(data: bytes, name: str) -> Any:
    """As `open_workbook`, from the file's bytes."""
    import openpyxl

    with refusing_damage(name):
        _check_archive(data, name)
        book = openpyxl.load_workbook(io.BytesIO(data))
    within_cap(sum(sheet.max_row * sheet.max_column for sheet in book.worksheets), name)
    return book


def _cell(name: str, sheet: str, row: int, column: int, content: object, form: str = "", **more: Any) -> Cell:
    place = Place(name, row + 1, column, cell=f"{sheet}!{address(row, column)}")
    if isinstance(content, int | float) and not isinstance(content, bool):
        return Cell(place, row, column, number_text(content, form), float(content), number_format=form, **more)
    text = "" if content is None else plain_spaces(str(content)).strip()
    return Cell(place, row, column, text, number_format=form, **more)


def _merged(ranges: Sequence[tuple[int, int, int, int]]) -> dict[tuple[int, int], tuple[int, int]]:
    return {(r, c): (top, left) for top, end, left, stop in ranges for r in range(top, end) for c in range(left, stop)}


def _check_archive(data: bytes, name: str) -> None:
    from openpyxl.utils import column_index_from_string
    from openpyxl.worksheet.cell_range import CellRange

    with open_archive(data, name) as archive:
        # openpyxl makes an object for each cell, merged ones too, so they are counted before it loads them.
        cells = merged = 0
        for part in archive.namelist():
            count = rows = columns = 0
            for piece in pieces(archive, part):
                spans = (CellRange(ref.decode()).size for ref in _MERGED_CELLS.findall(piece))
                merged = within_cap(merged + sum(span["rows"] * span["columns"] for span in spans), name)
                if "worksheets/" in part:
                    count += piece.count(b"<c ") + piece.count(b"<c>")
                    last = _ROW.match(piece, max(piece.rfind(b'<c r="'), 0))
                    rows = max(rows, int(last[1]) if last else 0)
                    letters = set(_COLUMNS.findall(piece[-99_999:]))
                    columns = max([columns, *(column_index_from_string(each.decode()) for each in letters)])
                    within_cap(cells + max(count, rows * columns), name)
            cells += max(count, rows * columns)


def _ods(data: bytes, name: str) -> Iterator[Sheet]:
    for sheet in read_ods(data, name).sheets:
        corners = [*sheet.cells, *((area.top, area.left) for area in sheet.merged)]
        height = max((row + 1 for row, _ in corners), default=0)
        width = max((column + 1 for _, column in corners), default=0)
        rows = [[_ods_cell(name, sheet, row, column) for column in range(width)] for row in range(height)]
        ranges = [(area.top, area.bottom + 1, area.left, area.right + 1) for area in sheet.merged]
        yield Sheet(sheet.name, rows, _merged(ranges))


def _ods_cell(name: str, sheet: FormulaSheet, row: int, column: int) -> Cell:
    from openpyxl.utils.datetime import from_excel

    cell = sheet.cells.get((row, column))
    if cell is None:
        return _cell(name, sheet.name, row, column, None)
    content: object = cell.value
    if isinstance(content, float) and cell.number_format in (DATE_FORMAT, TIME_FORMAT):
        content = from_excel(content)
    stored = content is not None or bool(cell.error)
    form = cell.number_format
    return _cell(name, sheet.name, row, column, content, form, formula=cell.formula, error=cell.error, stored=stored)


def _xlsx(data: bytes, name: str) -> Iterator[Sheet]:
    import openpyxl

    _check_archive(data, name)
    typed = stored = openpyxl.load_workbook(io.BytesIO(data))
    within_cap(sum(sheet.max_row * sheet.max_column for sheet in typed.worksheets), name)
    if any(cell.data_type == "f" for sheet in typed.worksheets for row in sheet.iter_rows() for cell in row):
        stored = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    for sheet, results in zip(typed.worksheets, stored.worksheets, strict=True):
        rows = [
            [_xlsx_cell(name, sheet.title, cell, results.cell(number, at)) for at, cell in enumerate(row, 1)]
            for number, row in enumerate(sheet.iter_rows(min_row=1, min_col=1), 1)
        ]
        ranges = [(r.min_row - 1, r.max_row, r.min_col - 1, r.max_col) for r in sheet.merged_cells.ranges]
        yield Sheet(sheet.title, rows, _merged(ranges), margins=list(_margins(name, sheet)))


def _margins(name: str, sheet: Any) -> Iterator[tuple[Place, str]]:
    """The texts of the page's header and footer, without codes such as &P for the page number."""
    for pages in ("odd", "even", "first"):
        for edge in ("Header", "Footer"):
            margin = getattr(sheet, pages + edge)
            for part in (margin.left, margin.center, margin.right):
                for line in re.sub(r"&\[\w+\]|&[A-Z]", "", part.text or "").replace("_x000a_", "\n").splitlines():
                    if line.strip():
                        yield Place(name, cell=f"{sheet.title}, page {edge.lower()}"), plain_spaces(line).strip()


def _comment(note: Any) -> str:
    """Without the line with the author's name that Excel puts first."""
    if note is None:
        return ""
    return " ".join(plain_spaces(note.text or "").removeprefix(f"{note.author}:").split())


def _xlsx_cell(name: str, sheet: str, typed: Any, result: Any) -> Cell:
    formula = str(getattr(typed.value, "text", typed.value)) if typed.data_type == "f" else ""
    error = str(result.value) if result.data_type == "e" else ""
    stored = not formula or result.value is not None or result.data_type == "str"
    content, form = None if error else result.value, typed.number_format or ""
    row, column = typed.row - 1, typed.column - 1
    return _cell(
        name,
        sheet,
        row,
        column,
        content,
        form,
        formula=formula,
        error=error,
        stored=stored,
        comment=_comment(typed.comment),
    )


def _xls(data: bytes, name: str) -> Iterator[Sheet]:
    """xlrd gives the stored values, and no formulas."""
    import xlrd

    book, count = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()), 0
    for sheet in book.sheets():
        count = within_cap(count + sheet.nrows * sheet.ncols, name)
        rows: list[list[Cell]] = [[] for _ in range(sheet.nrows)]
        for number, row in enumerate(rows):
            for at, cell in enumerate(sheet.row(number)):
                content, error = cell.value, ""
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    content, error = None, xlrd.error_text_from_code.get(content, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    content = bool(content)
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    content = xlrd.xldate_as_datetime(content, book.datemode)
                form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                more = {"error": error, "comment": _comment(sheet.cell_note_map.get((number, at)))}
                row.append(_cell(name, sheet.name, number, at, content, form.format_str if form else "", **more))
        yield Sheet(sheet.name, rows, _merged(sheet.merged_cells))
