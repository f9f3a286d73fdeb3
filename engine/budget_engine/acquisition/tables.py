"""Readings in a table, as CSV or a workbook: one row of headings, and one row for each point."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from budget_engine.acquisition.readings import OVERLOAD, Column, Readings, Request, noted, notes
from budget_engine.errors import BudgetEngineError, Place, located, refusal, shortened
from budget_engine.files.numbers import split_number
from budget_engine.files.sheets import Cell, format_suffix, read_sheets
from budget_engine.files.text import shown
from budget_engine.model.ranges import Number, number_with_unit
from budget_engine.model.units import parse_unit

_NAMES = {
    **dict.fromkeys(("frequency", "frequenz", "freq"), "frequency"),
    **dict.fromkeys(("power", "leistung"), "power"),
    **dict.fromkeys(("level", "pegel"), "level"),
    **dict.fromkeys(("phase_noise", "phase noise", "phasenrauschen"), "phase_noise"),
    **dict.fromkeys(("offset", "ablage"), "offset"),
}
_UNIT = re.compile(
    r"(.+?)(?:\s+in\s+(\S+)|\s*\[([^\d\]][^\]]*)\]|\s+\((.+)\)|\((.?Hz|dB.?)\)|\s*/\s*(\S+))", re.IGNORECASE
)
_PART = re.compile(r"S\[(\d),(\d)\](re|im)", re.IGNORECASE)
_Row = Sequence[Cell]


class TableSource:
    def accepts(self, name: str) -> bool:
        return True

    def read(self, name: str, request: Request) -> Readings:
        return read_table(Path(name))


def read_table(path: Path) -> Readings:
    name = shown(path)
    sheets = [sheet for sheet in read_sheets(path) if any(not cell.empty for row in sheet.rows for cell in row)]
    if len(sheets) != 1:
        raise refusal(f"there are {len(sheets)} sheets with content", Place(name), "Keep the readings on one sheet.")
    rows = [row for row in sheets[0].rows if any(not cell.empty for cell in row)]
    about, corrected = noted(row[0].text[1:].strip() for row in rows if row[0].text.startswith("#"))
    headings, body = _split([row for row in rows if not row[0].text.startswith("# ")], name)
    _check_decimal_signs(body)
    columns: dict[str, Column] = {}
    for at, (title, unit) in enumerate(headings):
        cells = [row[at] for row in body]
        numbers = [_number(cell) for cell in cells]
        # A column of remarks or dates is left alone.
        if not any(numbers) or (title and not numbers[0] and 2 * sum(map(bool, numbers)) < len(numbers)):
            continue
        if not title or title in columns:
            cause = f"two columns are headed {title}" if title else "this column has no heading"
            raise refusal(cause, cells[0].place, "Give each its own. With decimal commas, separate columns by `;`.")
        columns[title] = _column(cells, numbers, unit)
    frequency = _frequency(columns, name)
    reference = _number(Cell(Place(name), 0, 0, about.pop("reference", "50")))
    return Readings(
        name, frequency, _joined(columns, name), about, float(reference.value if reference else 50), corrected
    )


def _number(cell: Cell) -> Number | None:
    text = cell.text + (f" {format_suffix(cell.number_format)}" if cell.value is not None else "")
    try:
        return number_with_unit(text)
    except BudgetEngineError:
        return None


def _split(rows: Sequence[_Row], name: str) -> tuple[list[tuple[str, str]], list[_Row]]:
    """The headings are the row of words that has the most numbers right below it. A row of units may lie between."""
    worded = [not any(_number(cell) for cell in row if "]" not in cell.text) for row in rows[:200]]
    counts = {
        at: sum(bool(above.text and _number(cell)) for above, cell in zip(rows[at], rows[at + 1], strict=True))
        for at in range(len(worded) - 1)
        if worded[at]
    }
    if not any(counts.values()):
        fix = "Give a Touchstone file, or a table with headings such as `frequency in GHz;power in dBm`."
        raise refusal("no headings with numbers below them are found", Place(name), fix)
    last = max(counts, key=counts.__getitem__)
    units = [cell.text.strip("[]()").removeprefix("in ") for cell in rows[last]]
    first = (
        last - 1 if last and worded[last - 1] and all(map(_is_unit, units)) and _fits(rows[last - 1], units) else last
    )
    # METAS VNA Tools writes S[1,1]re without quotes between commas.
    titles = re.sub(r"(\[\d+)\0(\d+\])", r"\1,\2", "\0".join(cell.text for cell in rows[first])).split("\0")
    headings = [_heading(title) for title in titles] + [("", "")] * (len(units) - len(titles))
    if first < last:
        headings = [(title, own or unit) for (title, own), unit in zip(headings, units, strict=True)]
    repeated = [[cell.text for cell in row] for row in rows[first : last + 1]]
    body = [row for row in rows[last + 1 :] if [cell.text for cell in row] not in repeated]
    if not any(titles[1:]) and len(units) == 2 and all(re.fullmatch(r"\d*", row[1].text) for row in body):
        # A single column has no separator, so its commas are decimal signs.
        return headings[:1], [[Cell(a.place, a.row, 0, f"{a.text},{b.text}".rstrip(","))] for a, b in body]
    return headings, body


def _fits(titles: _Row, units: Sequence[str]) -> bool:
    return all(cell.text for cell, unit in zip(titles, units, strict=True) if unit)


def _is_unit(text: str) -> bool:
    try:
        return parse_unit(text) is not None
    except BudgetEngineError:
        return False


def _heading(text: str) -> tuple[str, str]:
    match = _UNIT.fullmatch(" ".join(text.split()))
    title, unit = (match[1], next(filter(None, match.groups()[1:]))) if match else (text, "")
    return _NAMES.get(title.casefold(), title), unit


def _check_decimal_signs(body: Sequence[_Row]) -> None:
    """1.000 among decimal commas is a thousand, and so is 1,000 among decimal points."""
    cells = [cell for row in body for cell in row if cell.value is None]
    for sign, other in (".,", ",."):
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{sign}]\d{{3}}(?![\d.,eE])")
        doubtful = [cell for cell in cells if grouped.match(cell.text)]
        if doubtful and any(re.fullmatch(rf"[-+−]?\d+[{other}]\d+", cell.text) for cell in cells):
            cause = f"{doubtful[0].text} may be a decimal or have a thousands separator"
            raise refusal(cause, doubtful[0].place, "Save the table with one decimal sign and no thousands separator.")


def _column(cells: _Row, numbers: Sequence[Number | None], typed: str) -> Column:
    with located(cells[0].place):
        unit = parse_unit(typed) if typed else next((number.unit for number in numbers if number and number.unit), None)
    values = []
    for cell, number in zip(cells, numbers, strict=True):
        with located(cell.place):
            if number is None:
                if (parts := split_number(text := cell.read())) and parts[1][:1].isalpha():
                    parse_unit(parts[1])
                cause = f"'{shortened(text)}' is not a number" if text else "a value is missing"
                raise refusal(cause, fix="Correct the cell, or remove the row.")
            if unit and not typed and not number.unit:
                raise refusal(f"{cell.text} has no unit, unlike others in its column", fix="Put it in the heading.")
            if abs(number.value) >= OVERLOAD:
                raise refusal("this is an instrument's mark for overload", fix="Measure again.")
            values.append(number.to(unit) if unit else float(number.value))
    return Column(np.array(values), None if unit is None else str(unit))


def _frequency(columns: dict[str, Column], name: str) -> np.ndarray | None:
    column = columns.pop("frequency", None)
    if column is None and not ((column := columns.get("f") or columns.get("F")) and column.unit):
        return None
    hertz = parse_unit("Hz")
    unit = parse_unit(column.unit or ("Hz" if any(map(_PART.fullmatch, columns)) else ""))
    if unit.dimension != hertz.dimension:
        raise refusal("the frequency has no unit such as Hz", Place(name), "Head its column `frequency in GHz`.")
    return np.array([float(f"{value * float(unit.factor / hertz.factor):.15g}") for value in column.values])


def _joined(columns: Mapping[str, Column], name: str) -> dict[str, Column]:
    """`S[1,1]re` and `S[1,1]im` make S11. `CV[i,j]` is the covariance of the i-th and j-th of those columns."""
    by_case = {title.casefold(): column.values for title, column in columns.items()}
    parts = [title.casefold() for title in columns if _PART.fullmatch(title)]
    joined = {title: column for title, column in columns.items() if not re.match(r"(?i)(S|CV)\[", title)}
    for stem in dict.fromkeys(part[:-2] for part in parts):
        if f"{stem}re" not in parts or f"{stem}im" not in parts:
            raise refusal(f"{stem.upper()} needs a real and an imaginary part", Place(name), "Add the other column.")
        pair = [parts.index(stem + part) + 1 for part in ("re", "im")]
        block = [by_case.get(f"cv[{i},{j}]", by_case.get(f"cv[{j},{i}]")) for i in pair for j in pair]
        known = [values for values in block if values is not None]
        covariance = np.stack(known, axis=-1).reshape(-1, 2, 2) if len(known) == 4 else None
        if (
            covariance is not None
            and (np.linalg.eigvalsh(covariance)[:, 0] < -1e-5 * abs(covariance).max((1, 2))).any()
        ):
            raise refusal(f"the covariance of {stem.upper()} gives a negative variance", Place(name), "Check CV.")
        joined[f"S{stem[2]}{stem[4]}"] = Column(by_case[f"{stem}re"] + 1j * by_case[f"{stem}im"], None, covariance)
    return joined


def table_bytes(readings: Readings) -> bytes:
    """With semicolons, decimal points and all digits."""
    table = {} if readings.frequency is None else {"frequency in Hz": readings.frequency}
    blocks, first = dict[str, np.ndarray](), itertools.count(1, 2)
    for title, column in readings.columns.items():
        if not re.fullmatch(r"S\d\d", title) or not np.iscomplexobj(column.values):
            unit = f" in {column.unit}" if column.unit else ""
            if np.iscomplexobj(column.values):
                table |= {f"{title}_re{unit}": column.values.real, f"{title}_im{unit}": column.values.imag}
            else:
                table[title + unit] = column.values
            continue
        stem, at = f"S[{title[1]},{title[2]}]", next(first)
        table |= {f"{stem}re": column.values.real, f"{stem}im": column.values.imag}
        if column.covariance is not None:
            blocks |= {f"CV[{at + i},{at + j}]": column.covariance[:, i, j] for j in (0, 1) for i in (0, 1)}
    text, table = io.StringIO(), table | blocks
    lines = [*notes(readings), *[f"reference: {readings.reference:.12g}"] * (readings.reference != 50)]
    text.writelines(f'"# {line.replace(chr(34), chr(34) * 2)}"\n' for line in lines)
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerow(f"'{title}" if title[0] in "=+-@" else title for title in table)
    writer.writerows(np.column_stack(list(table.values())).tolist())
    return text.getvalue().encode("utf-8-sig")
