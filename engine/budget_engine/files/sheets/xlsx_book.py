"""The formulas and stored values of an xlsx or xlsm file (ECMA-376, part 1, clause 18).

openpyxl gives either the formulas or the values, so it would have to load the file twice. This reads both at once.
"""

from __future__ import annotations

import posixpath
import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from budget_engine.files.sheets.cells import within_cap
from budget_engine.files.sheets.containers import SizeGuard, open_archive, pieces
from budget_engine.files.sheets.formula_cells import (
    UNDECODED,
    Area,
    FormulaBook,
    FormulaCell,
    FormulaSheet,
    FormulaTable,
    Position,
)
from budget_engine.files.sheets.references import area_of, moved, position_of

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


@dataclass(frozen=True)
class _Package:
    """What the sheets of a file share. `formats` has the number format of each cell style."""

    archive: ZipFile
    strings: list[str]
    formats: list[str]
    from_1904: bool
    guard: SizeGuard


def read_xlsx(data: bytes, name: str) -> FormulaBook:
    """Chart sheets and macro sheets are left out."""
    with open_archive(data, name) as archive:
        [main] = _related(archive, "", "officeDocument").values()
        workbook = fromstring(archive.read(main))
        worksheets = _related(archive, main, "worksheet")
        listed = workbook.findall("{*}sheets/{*}sheet")
        parts = {index: worksheets[key] for index, sheet in enumerate(listed) if (key := _id(sheet)) in worksheets}
        if not parts:
            raise ValueError("it has no sheet with cells")
        _check_cell_count(archive, list(parts.values()), name)

        from_1904 = any(each.get("date1904") in ("1", "true") for each in workbook.iterfind("{*}workbookPr"))
        package = _Package(archive, _strings(archive, main), _formats(archive, main), from_1904, SizeGuard(name))
        names = _names(workbook)
        sheets = []
        for index, part in parts.items():
            cells, merged = _SheetReader(package).read(part)
            own_names = names.get(str(index), {})
            sheets.append(FormulaSheet(listed[index].attrib["name"], cells, merged, own_names, _tables(archive, part)))
    return FormulaBook(name, sheets, names.get("", {}))


def _id(sheet: Element) -> str:
    return next((value for key, value in sheet.items() if key.endswith("}id")), "")


def _related(archive: ZipFile, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind that a part points to, by their ids. Other files are left out."""
    folder, file = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{file}.rels")
    if part and listing not in archive.NameToInfo:
        return {}
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        for link in fromstring(archive.read(listing))
        if link.attrib["Type"].endswith(f"/{kind}") and link.get("TargetMode") != "External"
    }


def _roots(archive: ZipFile, part: str, kind: str) -> list[Element]:
    """Some programs point to parts that they do not write."""
    targets = dict.fromkeys(_related(archive, part, kind).values())
    return [fromstring(archive.read(target)) for target in targets if target in archive.NameToInfo]


def _check_cell_count(archive: ZipFile, parts: list[str], name: str) -> None:
    """Counting is far quicker than parsing, so the refusal comes first."""
    if len(set(parts)) < len(parts):
        raise ValueError("two sheets have the same content")
    count = 0
    for part in parts:
        for piece in pieces(archive, part):
            count = within_cap(count + piece.count(b"<c ") + piece.count(b"<c>"), name)


def _names(workbook: Element) -> dict[str, dict[str, str]]:
    """By the number of the sheet on which they hold, or by "" for the whole book. Print areas are left out."""
    names: dict[str, dict[str, str]] = {}
    for defined in workbook.iterfind("{*}definedNames/{*}definedName"):
        if not defined.attrib["name"].startswith(("_xlnm.", "_xlfn.")):
            scope = names.setdefault(defined.get("localSheetId", ""), {})
            scope[defined.attrib["name"]] = f"={defined.text}" if defined.text else UNDECODED
    return names


def _strings(archive: ZipFile, main: str) -> list[str]:
    return [_text(item) for root in _roots(archive, main, "sharedStrings") for item in root.iterfind("{*}si")]


def _text(item: Element) -> str:
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _formats(archive: ZipFile, main: str) -> list[str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    formats: list[str] = []
    for styles in _roots(archive, main, "styles"):
        for own in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[own.attrib["numFmtId"]] = own.get("formatCode", "")
        formats += [codes.get(style.get("numFmtId", "0"), "General") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return formats


def _tables(archive: ZipFile, part: str) -> list[FormulaTable]:
    tables = []
    for table in _roots(archive, part, "table"):
        whole = area_of(table.attrib["ref"])
        top = whole.top + int(table.get("headerRowCount", 1))
        bottom = whole.bottom - int(table.get("totalsRowCount", 0))
        columns = [_unescaped(each.attrib["name"]) for each in table.iterfind("{*}tableColumns/{*}tableColumn")]
        tables.append(FormulaTable(table.attrib["displayName"], Area(top, whole.left, bottom, whole.right), columns))
    return tables


class _SheetReader:
    """One pass over one sheet."""

    def __init__(self, package: _Package) -> None:
        self._package = package
        self._cells: dict[Position, FormulaCell] = {}
        self._shared: dict[str, tuple[Position, str]] = {}
        self._sharing: dict[Position, str] = {}
        self._arrays: list[Area] = []
        self._what_if_tables: list[Area] = []

    def read(self, part: str) -> tuple[dict[Position, FormulaCell], list[Area]]:
        """The cells and the merged ranges."""
        guard, row, merged = self._package.guard, -1, []
        guard.begin_sheet()
        with self._package.archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag.endswith("}row") and not element.tag.endswith("Drawing}row"):
                    row = int(float(element.get("r", row + 2))) - 1
                    self._read_row(element, row)
                    element.clear()
                elif element.tag.endswith("}mergeCell"):
                    merged.append(guard.cover(area_of(element.attrib["ref"])))
        self._write_out_shared()
        self._mark_arrays()
        return self._cells, merged

    def _read_row(self, element: Element, row: int) -> None:
        namespace, column = element.tag.removesuffix("row"), -1
        for cell in element.findall(f"{namespace}c"):
            given = cell.get("r")
            position = position_of(given) if given else (row, column + 1)
            column = position[1]
            if len(cell):
                self._read_cell(cell, position, namespace)

    def _read_cell(self, cell: Element, position: Position, namespace: str) -> None:
        written = cell.find(f"{namespace}f")
        formula = "" if written is None else self._formula(written, position)
        kind, stored = cell.get("t", "n"), cell.findtext(f"{namespace}v")
        error = (stored or "") if kind == "e" else ""
        if kind == "inlineStr":
            value: float | str | bool | None = "".join(map(_text, cell.findall(f"{namespace}is")))
        else:
            value = self._value(kind, stored)
        if formula or error or value is not None:
            self._package.guard.reach(*position)
            formats, style = self._package.formats, int(cell.get("s") or 0)
            number_format = formats[style] if style < len(formats) else "General"
            self._cells[position] = FormulaCell(value, formula, number_format, error)

    def _value(self, kind: str, stored: str | None) -> float | str | bool | None:
        if kind == "str" and stored is not None:
            return _unescaped(stored)
        if kind == "e" or not stored:
            return None
        if kind == "n":
            return float(stored)
        if kind == "s":
            return self._package.strings[int(stored)]
        if kind == "b":
            return stored in ("1", "true")
        if kind == "d":
            return _serial(stored, self._package.from_1904)
        raise ValueError(f"a cell has the unknown type {kind}")

    def _formula(self, written: Element, position: Position) -> str:
        kind = written.get("t")
        formula = f"={written.text}" if written.text else UNDECODED
        if kind == "shared" and written.text:
            self._shared[written.get("si", "")] = position, formula
        elif kind == "shared":
            self._sharing[position] = written.get("si", "")
        elif kind == "array" and "ref" in written.attrib:
            self._arrays.append(self._package.guard.cover(area_of(written.attrib["ref"])))
        elif kind == "dataTable":
            self._what_if_tables.append(self._package.guard.cover(area_of(written.attrib["ref"])))
            return UNDECODED
        return formula

    def _write_out_shared(self) -> None:
        for (row, column), key in self._sharing.items():
            if key in self._shared:
                (top, left), formula = self._shared[key]
                self._package.guard.unpack(len(formula))
                own = moved(formula, row - top, column - left)
                self._cells[row, column] = replace(self._cells[row, column], formula=own)

    def _mark_arrays(self) -> None:
        for area in self._arrays:
            self._package.guard.reach(area.bottom, area.right)
            for position in list(area.positions())[1:]:
                self._cells[position] = replace(self._cells.get(position, FormulaCell()), formula="", spilled=True)
        for area in self._what_if_tables:
            self._package.guard.reach(area.bottom, area.right)
            for position in area.positions():
                self._cells[position] = replace(self._cells.get(position, FormulaCell()), formula=UNDECODED)


def _serial(date: str, from_1904: bool) -> float:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    return float(to_excel(from_ISO8601(date), epoch))  # type: ignore[no-untyped-call]
