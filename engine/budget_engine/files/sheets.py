"""The cells of a user's xlsx, xls or CSV file, each with its place and what it shows."""

from __future__ import annotations

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Place, refusal, shortened
from budget_engine.files.text import decode, plain_spaces, read_bytes, shown

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_MERGED_CELLS = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_COLUMNS = re.compile(rb'<c r="([A-Z]{1,3})')
_ROW = re.compile(rb'<c r="[A-Z]{1,3}([0-9]{1,9})')
_FIGURE = re.compile(r"[-+−±]? ?(\d[\d.,]{0,99}(?:[eE][-+]?\d+)?)(?: ?[^\d.,:/ -]|$)")
_DECIMAL = re.compile(r" *[-+−±]?\d+,\d[^,|]*")
_END = "\ue000"


@dataclass(frozen=True, slots=True)
class Cell:
    """`value` is the stored number, if the cell holds one; every CSV cell is text. Rows and columns count from 0.

    `text` has all the digits of a number, the trailing zeros of its format, and ` %` if it is shown in per cent.
    """

    place: Place
    row: int
    column: int
    text: str = ""
    value: float | None = None
    formula: str = ""
    number_format: str = ""
    error: str = ""
    stored: bool = True

    @property
    def empty(self) -> bool:
        return self.stored and not (self.text or self.error)

    def read(self) -> str:
        """The text of a cell that is needed."""
        if self.error:
            raise refusal(f"the cell holds the error {self.error}", self.place, "Correct it and save the file.")
        if not self.stored:
            fix = "Open the file in Excel or LibreOffice and save it, which stores the values."
            raise refusal(f"the formula {shortened(self.formula)} has no stored value", self.place, fix)
        return self.text

    def check_no_date(self) -> None:
        """A spreadsheet turns 1.5 into the first of May, which would be read as a difference or a fraction."""
        if re.fullmatch(r"\d{4}-\d\d-\d\d( [\d:]+)?|\d\d?([./])\d\d?\2\d{4}", self.text):
            raise refusal(f"{self.text} is a date", self.place, "Format the cell as a number, and type it again.")


@dataclass(frozen=True)
class Sheet:
    """`rows` form a rectangle from A1. `merged` leads from each position in a merged range to its first cell."""

    name: str
    rows: Sequence[Sequence[Cell]]
    merged: Mapping[tuple[int, int], tuple[int, int]]
    separator: str = ""

    def check_spare(self, cell: Cell) -> None:
        """Digits where no number belongs, in a row of whole numbers, are what unquoted decimal commas leave."""
        if self.separator == "," and cell.column and cell.text.isdecimal():
            row = self.rows[cell.row]
            whole = re.fullmatch(r"[-+−]?\d+", row[cell.column - 1].text)
            if whole and not any(re.match(r"[-+−]?\d+[.,]\d", other.text) for other in row):
                fix = "With decimal commas, separate the columns by `;`."
                raise refusal("commas may part both the columns and the decimals of this row", cell.place, fix)

    def showing(self, cell: Cell) -> Cell:
        """The cell whose content appears at this one's position."""
        row, column = self.merged.get((cell.row, cell.column), (cell.row, cell.column))
        return self.rows[row][column]


def read_sheets(path: Path) -> list[Sheet]:
    """The kind of file is told from its content. A CSV file is one sheet without a name."""
    data, name = read_bytes(path, caps.SHEET_BYTES), shown(path)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_delimited(decode(data, name), name)]
    with _refusing_damage(name):
        return list(_xlsx(data, name) if data.startswith(b"PK") else _xls(data, name))


def open_workbook(path: Path) -> Any:
    """An xlsx file as openpyxl's workbook, with its formulas, for what lies outside the cells."""
    import openpyxl

    data, name = read_bytes(path, caps.SHEET_BYTES), shown(path)
    with _refusing_damage(name):
        _check_archive(data, name)
        book = openpyxl.load_workbook(io.BytesIO(data))
    _within_cap(sum(sheet.max_row * sheet.max_column for sheet in book.worksheets), name)
    return book


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that do not bear on the cells
            yield
    except BudgetEngineError:
        raise
    except Exception as error:  # the readers raise whatever their parsers meet in a damaged file
        fix = "Save it as xlsx, without a password."
        raise refusal(f"this is no readable workbook: {shortened(str(error))}", Place(name), fix) from None


def check_decimal_signs(cells: Iterable[Cell]) -> None:
    """1.000 may be a thousand among decimal commas, or below 500 in its column. The same holds for 1,000."""
    texts = [(cell, match[1]) for cell in cells if (match := _FIGURE.match(cell.text))]
    typed = [(cell, text) for cell, text in texts if cell.value is None]
    for sign, other in (".,", ",."):
        grouped = re.compile(rf"[1-9]\d{{0,2}}[{sign}]\d{{3}}")
        doubtful = [cell for cell, text in typed if grouped.fullmatch(text)]
        against = re.compile(rf"[\d{sign}]*[{other}]\d+(e.*)?|\d+([{sign}]\d{{3}}){{2,}}", re.IGNORECASE)
        if doubtful and not any(against.fullmatch(text) for _, text in typed):
            settled = any(sign in text and not grouped.fullmatch(text) for _, text in typed)
            whole = {cell.column for cell, text in texts if re.fullmatch(r"[1-9]\d\d?", text)}
            doubtful = [cell for cell in doubtful if not settled and cell.column in whole and cell.text.endswith("0")]
        if doubtful:
            cause = f"{shortened(doubtful[0].text)} may be a decimal or have a thousands separator"
            raise refusal(cause, doubtful[0].place, "Save the table with one decimal sign and no thousands separator.")


def address(row: int, column: int) -> str:
    """`B3` for row 2 and column 1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def number_text(value: float, number_format: str) -> str:
    """A number with the trailing zeros of its format. No digit is dropped, and per cent is scaled once."""
    digits = _LITERAL.sub("", number_format.split(";")[0])
    number = Decimal(f"{value:.15g}").scaleb(2 * ("%" in digits)).normalize()
    zeros = re.search(r"\.(0+)", digits)
    decimals = (len(zeros[1]) if zeros else 0) - (number.adjusted() if re.search("[Ee][-+]", digits) else 0)
    return f"{number:.{max(decimals, -int(number.as_tuple().exponent), 0)}f}" + " %" * ("%" in digits)


def format_suffix(number_format: str) -> str:
    """The words that a format puts after the number, which are mostly its unit: `0.0 "GHz"`."""
    section = number_format.split(";")[0]
    marked = _LITERAL.sub(lambda match: "\0" * len(match[0]), section)
    last = max((match.end() for match in re.finditer("[0#?%]|General", marked)), default=len(section))
    return _LITERAL.sub(lambda match: match[1] or match[2] or "", section[last:]).strip()


def _cell(name: str, sheet: str, row: int, column: int, content: object, form: str = "", **more: Any) -> Cell:
    place = Place(name, row + 1, column, cell=f"{sheet}!{address(row, column)}")
    if isinstance(content, int | float) and not isinstance(content, bool):
        return Cell(place, row, column, number_text(content, form), float(content), number_format=form, **more)
    text = "" if content is None else plain_spaces(str(content)).strip()
    return Cell(place, row, column, text, number_format=form, **more)


def _within_cap(cells: int, name: str) -> int:
    if cells > caps.SHEET_CELLS:
        fix = "Copy the table into a new file."
        raise refusal(f"the sheets span more than the limit of {caps.SHEET_CELLS} cells", Place(name), fix)
    return cells


def _merged(ranges: Sequence[tuple[int, int, int, int]]) -> dict[tuple[int, int], tuple[int, int]]:
    return {(r, c): (top, left) for top, end, left, stop in ranges for r in range(top, end) for c in range(left, stop)}


def _check_archive(data: bytes, name: str) -> None:
    from openpyxl.utils import column_index_from_string
    from openpyxl.worksheet.cell_range import CellRange

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > caps.SHEET_UNPACKED_BYTES:
            cause = f"the workbook unpacks to more than the limit of {caps.SHEET_UNPACKED_BYTES / 1e6:g} MB"
            raise refusal(cause, Place(name), "Copy the table into a new file.")
        # openpyxl makes an object for each cell, merged ones too, so they are counted before it loads them.
        cells = merged = 0
        for part in archive.namelist():
            count = rows = columns = 0
            for piece in _pieces(archive, part):
                spans = (CellRange(ref.decode()).size for ref in _MERGED_CELLS.findall(piece))
                merged = _within_cap(merged + sum(span["rows"] * span["columns"] for span in spans), name)
                if "worksheets/" in part:
                    count += piece.count(b"<c ") + piece.count(b"<c>")
                    last = _ROW.match(piece, max(piece.rfind(b'<c r="'), 0))
                    rows = max(rows, int(last[1]) if last else 0)
                    letters = (
                        column_index_from_string(found.decode()) for found in set(_COLUMNS.findall(piece[-99_999:]))
                    )
                    columns = max(columns, max(letters, default=0))
                    _within_cap(cells + max(count, rows * columns), name)
            cells += max(count, rows * columns)


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """Each ends before a tag."""
    rest = b""
    with archive.open(part) as file:
        while piece := file.read(1_000_000):
            whole, sign, tail = (rest + piece).rpartition(b"<")
            rest = (sign + tail)[:1000]
            yield whole
    yield rest


def _xlsx(data: bytes, name: str) -> Iterator[Sheet]:
    import openpyxl

    _check_archive(data, name)
    typed = stored = openpyxl.load_workbook(io.BytesIO(data))
    _within_cap(sum(sheet.max_row * sheet.max_column for sheet in typed.worksheets), name)
    if any(cell.data_type == "f" for sheet in typed.worksheets for row in sheet.iter_rows() for cell in row):
        stored = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    for sheet, results in zip(typed.worksheets, stored.worksheets, strict=True):
        rows = [
            [_xlsx_cell(name, sheet.title, cell, results.cell(number, at)) for at, cell in enumerate(row, 1)]
            for number, row in enumerate(sheet.iter_rows(min_row=1, min_col=1), 1)
        ]
        ranges = [(r.min_row - 1, r.max_row, r.min_col - 1, r.max_col) for r in sheet.merged_cells.ranges]
        yield Sheet(sheet.title, rows, _merged(ranges))


def _xlsx_cell(name: str, sheet: str, typed: Any, result: Any) -> Cell:
    formula = str(getattr(typed.value, "text", typed.value)) if typed.data_type == "f" else ""
    error = str(result.value) if result.data_type == "e" else ""
    stored = not formula or result.value is not None or result.data_type == "str"
    content, form = None if error else result.value, typed.number_format or ""
    return _cell(
        name, sheet, typed.row - 1, typed.column - 1, content, form, formula=formula, error=error, stored=stored
    )


def _xls(data: bytes, name: str) -> Iterator[Sheet]:
    """xlrd gives the stored values, and no formulas."""
    import xlrd

    book, count = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()), 0
    for sheet in book.sheets():
        count = _within_cap(count + sheet.nrows * sheet.ncols, name)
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
                row.append(_cell(name, sheet.name, number, at, content, form.format_str if form else "", error=error))
        yield Sheet(sheet.name, rows, _merged(sheet.merged_cells))


def _separator(text: str) -> str:
    """A tab, semicolon or bar that parts most of the lines wins over the comma, which may be the decimal sign."""
    lines = re.sub(r'"[^"]*"', "", text[:200_000]).split("\n")
    counts = Counter(sign for line in lines for sign in "\t;," if sign in line)
    if (
        not counts["\t"]
        and not counts[";"]
        and counts[","]
        and all(_DECIMAL.fullmatch(line) for line in lines if "," in line)
    ):
        return ";"  # a single column
    # A bar also marks a magnitude, as in |Γ|.
    bars = sum(bool(re.search(r"\d ?\| ?[-+]?\d|\w\|\w", line)) for line in lines)
    if bars > 1 and bars > max(counts["\t"], counts[";"]) and bars >= counts[","]:
        return "|"
    best = max("\t;", key=counts.__getitem__)
    if 2 * counts[best] <= counts[","]:
        return ","
    # Semicolons in the remarks of a comma-separated file stand in every line but the heading.
    widest = max(lines, key=lambda line: line.count(",") * (best not in line))
    columns = widest.count(",") * (best not in widest)
    parted = [line for line in lines if best in line]
    alike = columns > 1 and all(line.count(",") == columns for line in parted)
    return "," if alike else best


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each with its line. The mark at the end shows a quote left open, which would swallow the rows below it."""
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line, fix = 1, "Look for an unclosed quote."
    try:
        for fields in reader:
            if fields == [_END]:
                return
            if fields and fields[-1].endswith(_END):
                raise refusal("a quote opens in this row and never closes", Place(name, line), "Close or remove it.")
            if reader.line_num > line and any(field[:1] == "\n" and separator in field for field in fields):
                raise refusal("a lone quote joins this row to those below", Place(name, line), "Remove it.")
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal(f"this is no CSV table: {error}", Place(name, line), fix) from None


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if text.startswith(("'-", "'=", "'+", "'@")) else text


def _delimited(text: str, name: str) -> Sheet:
    declared = re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    text = ("\n" + text[declared.end() :] if declared else text).replace(_END, "")
    # The cells are counted before any is held in memory. Separators and line ends within quotes count too.
    lines, width, sign = text.count("\n") + (not text.endswith("\n")), 1, re.escape(separator)
    _within_cap(text.count(separator) + lines, name)
    if re.search(rf'\n(?:[^{sign}\n"]*+{sign}){{{caps.SHEET_CELLS // lines}}}+', f"\n{text}"):
        _within_cap(caps.SHEET_CELLS + 1, name)
    for _, fields in _records(text, separator, name):
        width = max(width, len(fields))
        _within_cap(width * lines, name)
    rows = [
        [
            Cell(Place(name, line, at, cell=address(number, at)), number, at, _unguarded(field.strip()))
            for at, field in enumerate([*fields, *[""] * (width - len(fields))])
        ]
        for number, (line, fields) in enumerate(_records(text, separator, name))
    ]
    return Sheet("", rows, {}, separator)
