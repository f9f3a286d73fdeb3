"""The formulas and stored values of an xls file from Excel 97 or later. xlrd reads the values and the formats."""

from __future__ import annotations

import io
import struct
from dataclasses import dataclass, field, replace
from typing import Any

from budget_engine.files.sheets.containers import SizeGuard
from budget_engine.files.sheets.formula_cells import UNDECODED, Area, FormulaBook, FormulaCell, FormulaSheet, Position
from budget_engine.files.sheets.xls_formulas import Directory, Source, Tokens, decoded
from budget_engine.files.sheets.xls_records import Fields, records

# The types of records, [MS-XLS] 2.3.
_SHEET, _SOURCE, _LINKED_NAME, _SHEET_RANGES, _NAME = 0x0085, 0x01AE, 0x0023, 0x0017, 0x0018
_FORMULA, _SHARED_FORMULA, _ARRAY_FORMULA = 0x0006, 0x04BC, 0x0221

_EXCEL_97 = 80
_THIS_FILE, _ADD_INS = 0x0401, 0x3A01
_FUNCTION_OR_BUILT_IN = 0x002E
_SEE_OTHER_CELL = b"\x01"


@dataclass
class _Globals:
    """What precedes the sheets. A name's scope is the number of its sheet, from 1, or 0 for the whole book."""

    directory: Directory
    starts: dict[str, int] = field(default_factory=dict)
    definitions: list[tuple[int, str, Tokens]] = field(default_factory=list)

    def names(self, scope: int) -> dict[str, str]:
        return {name: decoded(tokens, self.directory, None) for own, name, tokens in self.definitions if own == scope}


def read_xls(data: bytes, name: str) -> FormulaBook | None:
    """None for a file from before Excel 97, whose formulas are stored in another way."""
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    with xlrd.open_workbook(file_contents=data, **options) as book:
        if book.biff_version < _EXCEL_97:
            return None
        stream = bytes(book.mem[book.base : book.base + book.stream_len])
        found, guard = _read_globals(stream), SizeGuard(name)
        scopes = {title: number for number, title in enumerate(found.directory.own.sheets, 1)}
        sheets = []
        for index, title in enumerate(book.sheet_names()):
            guard.begin_sheet()
            sheet = book.sheet_by_index(index)
            cells = _values(book, sheet, guard)
            _add_formulas(cells, stream, found.starts[title], found.directory, guard)
            merged = [guard.cover(Area(top, left, end - 1, stop - 1)) for top, end, left, stop in sheet.merged_cells]
            sheets.append(FormulaSheet(title, cells, merged, found.names(scopes[title])))
            book.unload_sheet(index)
    return FormulaBook(name, sheets, found.names(0))


def _read_globals(stream: bytes) -> _Globals:
    titles: list[str] = []
    found = _Globals(Directory(Source(0, titles)))
    directory = found.directory
    for kind, record in records(stream, 0):
        if kind == _SHEET:
            start, length = record.read("I2xB")
            titles.append(record.text(length))
            found.starts[titles[-1]] = start
        elif kind == _SOURCE:
            directory.sources.append(_source(record, directory))
        elif kind == _LINKED_NAME and directory.sources[-1] is not directory.own:
            directory.sources[-1].names.append(record.text(record.number("6xB")))
        elif kind == _SHEET_RANGES:
            directory.sheet_ranges += [record.read("3H") for _ in range(record.number("H"))]
        elif kind == _NAME:
            flags, length, size, scope = record.read("HxBH2xH4x")
            name = record.text(length)
            directory.own.names.append(name)
            directory.name_scopes.append(scope)
            if not flags & _FUNCTION_OR_BUILT_IN:
                found.definitions.append((scope, name, _tokens(record, size, offsets=True)))
    return found


def _source(record: Fields, directory: Directory) -> Source:
    sheet_count, path_length = record.read("HH")
    if path_length == _THIS_FILE:
        return directory.own
    if path_length == _ADD_INS:
        return Source(0, [])
    link = 1 + sum(bool(source.link) for source in directory.sources)
    try:
        record.text(path_length)
        return Source(link, [record.text(record.number("H")) for _ in range(sheet_count)])
    except struct.error:  # then only the formulas that use this link are undecoded
        return Source(link, [])


def _tokens(record: Fields, size: int, offsets: bool = False) -> Tokens:
    rest = record.rest()
    return Tokens(rest[:size], rest[size:], offsets)


def _values(book: Any, sheet: Any, guard: SizeGuard) -> dict[Position, FormulaCell]:
    import xlrd

    cells = {}
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            guard.reach(row, column)
            form = book.format_map.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key)
            number_format = (form and form.format_str) or "General"
            if kind == xlrd.XL_CELL_ERROR:
                cells[row, column] = FormulaCell(None, "", number_format, xlrd.error_text_from_code.get(value, "#N/A"))
            else:
                cells[row, column] = FormulaCell(
                    bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value, "", number_format
                )
    return cells


def _add_formulas(
    cells: dict[Position, FormulaCell], stream: bytes, start: int, directory: Directory, guard: SizeGuard
) -> None:
    """The cells of a shared or an array formula point to one of them, whose record is followed by the formula."""
    own: dict[Position, Tokens] = {}
    common: dict[Position, Tokens] = {}
    position = (0, 0)
    for kind, record in records(stream, start):
        if kind == _FORMULA:
            position = record.read("HH16x")
            own[position] = _tokens(record, record.number("H"))
        elif kind == _SHARED_FORMULA:
            common[position] = _tokens(record, record.number("8xH"), offsets=True)
        elif kind == _ARRAY_FORMULA:
            common[position] = _tokens(record, record.number("12xH"))

    for position, tokens in own.items():
        cell = cells.get(position, FormulaCell())
        if tokens.code.startswith(_SEE_OTHER_CELL):
            first = Fields(tokens.code).read("xHH")
            if first not in common:
                cells[position] = replace(cell, formula=UNDECODED)
                continue
            tokens = common[first]
            if not tokens.offsets and position != first:
                cells[position] = replace(cell, spilled=True)
                continue
        formula = decoded(tokens, directory, position)
        guard.unpack(max(len(formula), len(tokens.code)))
        cells[position] = replace(cell, formula=formula)
