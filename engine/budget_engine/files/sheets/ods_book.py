"""The formulas and stored values of an ods file (OpenDocument 1.3, part 3, clause 9)."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

from budget_engine.files.sheets.containers import SizeGuard, open_archive
from budget_engine.files.sheets.formula_cells import Area, FormulaBook, FormulaCell, FormulaSheet, Position
from budget_engine.files.sheets.ods_formats import OdsFormats
from budget_engine.files.sheets.ods_formulas import OdsFormulas

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]?|[^\W\d]+ ?:5\d\d")  # in any language: #DIV/0!, #WERT!, Err:502
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


@dataclass
class _Table:
    """A sheet while it is read. Each run of columns has its end and its default style."""

    cells: dict[Position, FormulaCell] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    arrays: list[Area] = field(default_factory=list)
    column_ends: list[int] = field(default_factory=lambda: [0])
    column_styles: list[str] = field(default_factory=lambda: [""])
    next_row: int = 0

    def column_style(self, column: int) -> str:
        run = bisect_right(self.column_ends, column)
        return self.column_styles[run] if run < len(self.column_styles) else ""


def read_ods(data: bytes, name: str) -> FormulaBook:
    """The copies that the file keeps of sheets in other files are left out."""
    with open_archive(data, name) as archive:
        formats = OdsFormats()
        if "styles.xml" in archive.namelist():
            for styles in fromstring(archive.read("styles.xml")).findall(f"{_OFFICE}styles"):
                formats.add(styles)
        with archive.open("content.xml") as content:
            return _Reader(formats, SizeGuard(name)).read(content, name)


class _Reader:
    """One pass over the content."""

    def __init__(self, formats: OdsFormats, guard: SizeGuard) -> None:
        self._formats, self._guard = formats, guard
        self._formulas = OdsFormulas()
        self._day_zero = datetime(1899, 12, 30)
        self._table = _Table()

    def read(self, content: IO[bytes], name: str) -> FormulaBook:
        sheets = []
        for element in _outside_inner_tables(content):
            if element.tag == f"{_TABLE}table-row":
                self._read_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                self._table.column_ends.append(self._table.column_ends[-1] + _count(element, "columns-repeated"))
                self._table.column_styles.append(element.get(f"{_TABLE}default-cell-style-name", ""))
            elif element.tag == f"{_TABLE}table":
                sheets += self._finish_sheet(element)
            elif element.tag == f"{_OFFICE}automatic-styles":
                self._formats.add(element)
            elif element.tag == f"{_TABLE}null-date":
                self._day_zero = _date(element.get(f"{_TABLE}date-value", "1899-12-30"))
            elif element.tag == f"{_OFFICE}spreadsheet" and sheets:
                return FormulaBook(name, sheets, self._names(element))
        raise ValueError("it has no sheet with cells")

    def _finish_sheet(self, element: Element) -> list[FormulaSheet]:
        table, title = self._table, element.get(f"{_TABLE}name", "")
        for area in table.arrays:
            self._guard.reach(area.bottom, area.right)
            for position in list(area.positions())[1:]:
                table.cells[position] = replace(table.cells.get(position, FormulaCell()), formula="", spilled=True)
        self._table = _Table()
        self._guard.begin_sheet()
        if not title or re.match(r"'.*'#", title):
            return []
        return [FormulaSheet(title, table.cells, table.merged, self._names(element))]

    def _names(self, owner: Element) -> dict[str, str]:
        names = {}
        for defined in owner.iterfind(f"{_TABLE}named-expressions/*"):
            cells = defined.get(f"{_TABLE}cell-range-address")
            written = f"=[{cells}]" if cells else defined.get(f"{_TABLE}expression", "")
            base = defined.get(f"{_TABLE}base-cell-address", "")
            name = defined.attrib[f"{_TABLE}name"]
            if not name.startswith("_xlnm."):  # such as Excel's print area
                names[name] = self._formulas.name(written, base)
        return names

    def _read_row(self, row: Element) -> None:
        top, left = self._table.next_row, 0
        self._table.next_row += _count(row, "rows-repeated")
        row_style = row.get(f"{_TABLE}default-cell-style-name", "")
        for cell in row:
            if cell.tag in _CELLS:
                repeats = Area(top, left, self._table.next_row - 1, left + _count(cell, "columns-repeated") - 1)
                self._read_cell(cell, repeats, cell.get(f"{_TABLE}style-name", row_style))
                left = repeats.right + 1

    def _read_cell(self, element: Element, repeats: Area, style: str) -> None:
        self._read_spans(element, repeats, "", self._table.merged)
        self._read_spans(element, repeats, "matrix-", self._table.arrays)
        written = element.get(f"{_TABLE}formula")
        formula = "" if written is None else self._formulas.formula(written)
        value, error = self._stored(element, bool(formula))
        if value is None and not formula and not error:
            return
        self._guard.reach(repeats.bottom, repeats.right)
        self._guard.unpack(len(formula) * repeats.size)
        value_type = element.get(f"{_OFFICE}value-type", "")
        for position in repeats.positions():
            number_format = self._formats.of(style or self._table.column_style(position[1]), value_type)
            self._table.cells[position] = FormulaCell(value, formula, number_format, error)

    def _read_spans(self, element: Element, repeats: Area, kind: str, found: list[Area]) -> None:
        down, right = _count(element, f"{kind}rows-spanned") - 1, _count(element, f"{kind}columns-spanned") - 1
        if down or right:
            self._guard.reach(repeats.bottom, repeats.right)
            for row, column in repeats.positions():
                found.append(self._guard.cover(Area(row, column, row + down, column + right)))

    def _stored(self, cell: Element, calculated: bool) -> tuple[float | str | bool | None, str]:
        """The value, and the error."""
        kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
        shown = "\n".join(self._text(paragraph) for paragraph in paragraphs)
        if "error" in (kind, cell.get(f"{_CALC}value-type")):
            return None, shown or "#N/A"
        # Older programs store 0 or an empty text for an error, and only show it.
        stored = cell.get(f"{_OFFICE}value") or cell.get(f"{_OFFICE}string-value")
        if calculated and stored in (None, "", "0") and _ERROR.fullmatch(shown):
            return None, shown

        if kind in ("float", "percentage", "currency"):
            return (float(stored) if stored else None), ""
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"] in ("true", "1"), ""
        if kind == "date":
            return (_date(cell.attrib[f"{_OFFICE}date-value"]) - self._day_zero) / timedelta(days=1), ""
        if kind == "time":
            return _days(cell.attrib[f"{_OFFICE}time-value"]), ""
        if kind not in ("string", "void", None):
            raise ValueError(f"a cell has the unknown type {kind}")
        if kind == "string" or shown or (calculated and paragraphs):
            return stored or shown, ""
        return None, ""

    def _text(self, element: Element) -> str:
        if element.tag == f"{_TEXT}s":
            spaces = int(element.get(f"{_TEXT}c", 1))
            self._guard.unpack(abs(spaces))
            return " " * spaces
        if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
            return "\t" if element.tag.endswith("tab") else "\n"
        if not element.tag.startswith(_TEXT):
            return ""
        return (element.text or "") + "".join(self._text(part) + (part.tail or "") for part in element)


def _outside_inner_tables(content: IO[bytes]) -> Iterator[Element]:
    """Each element as it ends. A table within a sheet belongs to a drawing, and its rows are not the sheet's."""
    depth, table = 0, f"{_TABLE}table"
    for event, element in iterparse(content, ("start", "end")):
        if event == "end" and depth <= 1:
            yield element
        if element.tag == table:
            depth += 1 if event == "start" else -1


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _date(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=None)


def _days(duration: str) -> float:
    match = _DURATION.fullmatch(duration)
    if not match:
        raise ValueError(f"{duration} is no time")
    days, hours, minutes, seconds = (float(part) for part in match.groups("0")[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) / timedelta(days=1)
    return -length if match[1] else length
