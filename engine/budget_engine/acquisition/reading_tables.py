"""Readings in a table, as CSV or a workbook: one row of headings, and one row for each point."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from budget_engine.acquisition.port_comments import MIXED_PARAMETER, mixed_mode, mode_warnings, other_impedances
from budget_engine.acquisition.readings import OVERLOAD, Column, Readings, Request, TableReadings, noted, notes
from budget_engine.acquisition.table_headers import stated_reference, with_titled_units
from budget_engine.acquisition.table_notes import ignored_comments, notes_elsewhere, split_off_notes
from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.read_captions import as_one_text, said_in
from budget_engine.captions.said import Said
from budget_engine.captions.weighing import agreed
from budget_engine.errors import BudgetEngineError, Place, located, refusal, shortened
from budget_engine.files.numbers import split_number
from budget_engine.files.sheets.cells import Cell, Sheet, check_decimal_signs, format_suffix
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.text import shown
from budget_engine.formulas.units import HERTZ, Unit, parse_unit
from budget_engine.model.ranges import Number, number_with_unit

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
_JOINED_UNIT = re.compile(rf"({'|'.join(_NAMES)})(?:\((.+)\)|_(.?Hz|dB[mc]|.?W))", re.IGNORECASE)
_PART = re.compile(r"S\[(\d),(\d)\](re|im)", re.IGNORECASE)
_REMARKS = re.compile(r"(remark|comment|note)s?|bemerkung(en)?|kommentar|date|datum", re.IGNORECASE)
_SUMMARY = re.compile(r"(total|sum|summe|gesamt|mean|average|mittel(wert)?|durchschnitt|std\.? ?(dev|abw)\.?):?", re.I)
_TOP_ROWS = 200  # among which the headings are looked for
_Row = Sequence[Cell]
_Heading = tuple[str, str, Sequence[Said]]


class TableSource:
    def accepts(self, name: str) -> bool:
        return True

    def read(self, name: str, request: Request) -> Readings:
        return read_table(Path(name))


def read_table(path: Path) -> Readings:
    name = shown(path)
    sheets = read_sheets(path)
    sheet, rows = _table(sheets, name)
    about, corrected = noted(row[0].text[1:].strip() for row in rows if row[0].text.startswith("#"))
    upper, below = split_off_notes(_uncommented(rows))
    above, cells_of_headings, body = _split(upper, name)
    headings = [(title, unit) for title, unit, _ in cells_of_headings]
    kept = [at for at, (title, _) in enumerate(headings) if not _REMARKS.fullmatch(title)]
    for at, (title, _) in enumerate(headings):
        if at not in kept and not title.lower().startswith("dat"):
            for row in body:
                sheet.check_spare(row[at])
    check_decimal_signs(row[at] for row in body for at in kept)
    columns: dict[str, Column] = {}
    for at in kept:
        (title, unit), cells = headings[at], [row[at] for row in body]
        numbers = [_number(cell) for cell in cells]
        if _is_text(title, unit, cells, numbers):
            continue
        if not title or title in columns:
            cause = f"two columns are headed {title}" if title else "this column has no heading"
            raise refusal(cause, cells[0].place, "Give each its own. With decimal commas, separate columns by `;`.")
        columns[title] = _column(cells, numbers, unit)
    _check_summaries(body)
    wordy = [at for at, (title, _) in enumerate(headings) if title not in columns]
    remarks = [(number, row[at].place, row[at].text) for at in wordy for number, row in enumerate(body) if row[at].text]
    titles = _titles(sheet, rows, [*above, *below], name)
    scaled = _with_headed_scales(columns, cells_of_headings)
    columns, notices = with_titled_units(columns, [each for at, text in titles for each in said_in(text, at)], _NAMES)
    columns |= {title: Column(values, columns[title].unit) for title, values in scaled.items()}
    notices += notes_elsewhere([other for other in sheets if other is not sheet])
    notices += ignored_comments(sheet)
    if any(map(_PART.fullmatch, columns)):
        notices += mode_warnings(titles)
    elif mixed := next(filter(MIXED_PARAMETER.search, columns), None):
        raise mixed_mode(mixed, Place(name))
    frequency = _frequency(columns, name)
    stated = stated_reference(above, titles if frequency is not None else [], notices)
    reference = _number(Cell(Place(name), 0, 0, about.pop("reference", repr(stated or 50))))
    if reference is None or reference.value <= 0:
        raise refusal("the reference impedance is no number above 0", Place(name), "Write `# reference: 50`.")
    if frequency is not None:
        elsewhere = [cell for other in sheets if other is not sheet for row in other.rows for cell in row]
        texts = [
            *titles,
            *(remark[1:] for remark in remarks),
            *((cell.place, cell.text) for cell in elsewhere if cell.text),
        ]
        notices += other_impedances(texts, float(reference.value))
    qualified = {title: said for title, _, said in cells_of_headings if said}
    joined, ohms = _joined(columns, name), float(reference.value)
    return TableReadings(name, frequency, joined, about, ohms, corrected, notices, titles, qualified, remarks)


def _with_headed_scales(columns: Mapping[str, Column], headings: Sequence[_Heading]) -> dict[str, np.ndarray]:
    """The values of the columns that are headed with a power of ten, as in `U in 10^-3`."""
    scaled = {}
    for title, _, said in headings:
        if title in columns and (scale := agreed(said, "scale")):
            scaled[title] = columns[title].values * float(scale.value)
    return scaled


def _titles(sheet: Sheet, rows: Sequence[_Row], around: Sequence[_Row], name: str) -> list[tuple[Place, str]]:
    """The texts `around` the table, the comments unless they are our own, the page's margins and the sheet's name."""
    comments = [row for row in rows if row[0].text.startswith("# ")]
    if any(row[0].text.startswith("# Written by Budget Engine") for row in comments):
        comments = []
    lines = ([cell for cell in row if not cell.empty] for row in (*around, *comments[:_TOP_ROWS]))
    titles = [(cells[0].place, as_one_text(cells).lstrip("#%! ")) for cells in lines]
    titles += sheet.margins
    return [*titles, (Place(name), sheet.name)] if sheet.name else titles


def _table(sheets: Sequence[Sheet], name: str) -> tuple[Sheet, list[_Row]]:
    """The one sheet that holds a table, and its filled rows. Others may hold notes."""
    filled = [(sheet, [row for row in sheet.rows if any(not cell.empty for cell in row)]) for sheet in sheets]
    tables = [(sheet, rows) for sheet, rows in filled if any(_numbers_below(_uncommented(rows)).values())]
    if len(tables) > 1:
        raise refusal(f"there are {len(tables)} sheets with tables", Place(name), "Keep the readings on one sheet.")
    return tables[0] if tables else (Sheet("", [], {}), [])


def _uncommented(rows: Sequence[_Row]) -> list[_Row]:
    return [row for row in rows if not row[0].text.startswith(("# ", "```"))]


def _is_text(title: str, unit: str, cells: _Row, numbers: Sequence[Number | None]) -> bool:
    """Whether a column is left alone. One that is headed as a reading never is, unless it is empty."""
    if title in _NAMES.values() or re.match(r"(?i)(S|CV)\[", title):
        return all(cell.empty for cell in cells)
    if unit and _is_unit(unit):
        return not any(numbers)
    return not any(numbers) or bool(title and not numbers[0] and 2 * sum(map(bool, numbers)) < len(numbers))


def _number(cell: Cell) -> Number | None:
    text = cell.text + (f" {format_suffix(cell.number_format)}" if cell.value is not None else "")
    try:
        return number_with_unit(text)
    except BudgetEngineError:
        return None


def _numbers_below(rows: Sequence[_Row]) -> dict[int, int]:
    """For each row of words near the top, how many of them have a number right below."""
    return {
        at: sum(bool(above.text and _number(cell)) for above, cell in zip(row, below, strict=True))
        for at, (row, below) in enumerate(itertools.pairwise(rows[:_TOP_ROWS]))
        if not any(_number(cell) for cell in row if "]" not in cell.text)
    }


def _split(rows: Sequence[_Row], name: str) -> tuple[Sequence[_Row], list[_Heading], list[_Row]]:
    """The rows above the headings, the headings, and the rows below.

    The headings are the row of words that has the most numbers right below it. A row of units may lie between.
    """
    counts = _numbers_below(rows)
    if not any(counts.values()):
        fix = "Give a Touchstone file, or a table like `frequency in GHz;power in dBm`. Spaces do not part columns."
        raise refusal("no headings with numbers below them are found", Place(name), fix)
    last = max(counts, key=counts.__getitem__)
    units = [cell.text.strip("[]()").removeprefix("in ") for cell in rows[last]]
    first = last - 1 if last - 1 in counts and all(map(_is_unit, units)) and _fits(rows[last - 1], units) else last
    # METAS VNA Tools writes S[1,1]re without quotes between commas.
    titles = re.sub(r"(\[\d+)\0(\d+\])", r"\1,\2", "\0".join(cell.text for cell in rows[first])).split("\0")
    headings = [_heading(title, rows[first][0].place) for title in titles] + [("", "", ())] * (len(units) - len(titles))
    for cell in rows[first]:
        if cell.text.isupper() and (doubt := re.search(r"[A-Z]{3}.*\bM([WVA])\b", cell.text[:200])):
            cause = f"in a heading in capitals, M{doubt[1]} may stand for m{doubt[1]}"
            raise refusal(cause, cell.place, "Write the heading in small letters, and the unit as it is meant.")
    if first < last:
        headings = [(title, own or unit, said) for (title, own, said), unit in zip(headings, units, strict=True)]
    repeated = [[cell.text for cell in row] for row in rows[first : last + 1]]
    body = [row for row in rows[last + 1 :] if [cell.text for cell in row] not in repeated]
    if not any(titles[1:]) and len(units) == 2 and all(re.fullmatch(r"\d*", row[1].text) for row in body):
        # A single column has no separator, so its commas are decimal signs, even below a title that has one.
        return (
            rows[:first],
            headings[:1],
            [[Cell(a.place, a.row, 0, f"{a.text},{b.text}".rstrip(","))] for a, b in body],
        )
    return rows[:first], headings, body


def _check_summaries(body: Sequence[_Row]) -> None:
    """A word such as Average that recurs in its column is a setting."""
    marks = [cell for row in body for cell in row if _SUMMARY.fullmatch(cell.text)]
    counts = Counter((cell.column, cell.text) for cell in marks)
    for cell in marks:
        if counts[cell.column, cell.text] == 1 and len(body) > 1:
            cause = f"the row marked {cell.text} may sum up the others instead of being a reading"
            raise refusal(cause, cell.place, "Remove the row, or reword the cell.")


def _fits(titles: _Row, units: Sequence[str]) -> bool:
    return all(cell.text for cell, unit in zip(titles, units, strict=True) if unit)


def _is_unit(text: str) -> bool:
    try:
        return parse_unit(text) is not None
    except BudgetEngineError:
        return False


def _heading(text: str, place: Place) -> _Heading:
    """The title, the unit, a power of ten, and for an uncertainty its coverage, as in `U (k=1)`."""
    said, rest = qualifiers(text[:200], heading=True)
    is_certified = any(each.aspect in ("k", "probability") for each in said)
    is_scaled = [each.aspect for each in said] == ["scale"]
    if (is_certified and re.match("[Uu]", rest)) or (is_scaled and rest):
        return *_title_and_unit(rest), [replace(each, text=text, place=place) for each in said]
    return *_title_and_unit(re.sub(r"(?i)^(S\[\d,\d\]) (re|im)$", r"\1\2", text)), ()


def _title_and_unit(text: str) -> tuple[str, str]:
    match = _UNIT.fullmatch(" ".join(text.split())) if len(text) < 200 else None
    match = match or _JOINED_UNIT.fullmatch(text)
    title, unit = (match[1], next(filter(None, match.groups()[1:]))) if match else (text, "")
    return _NAMES.get(title.casefold(), title), unit


def _column(cells: _Row, numbers: Sequence[Number | None], typed: str) -> Column:
    with located(cells[0].place):
        unit = parse_unit(typed) if typed else next((number.unit for number in numbers if number and number.unit), None)
    values = []
    for cell, number in zip(cells, numbers, strict=True):
        if number and (typed or not unit) and not number.unit and abs(value := float(number.value)) < OVERLOAD:
            values.append(value)
        else:
            with located(cell.place):
                values.append(_value(cell, number, unit, headed=bool(typed)))
    return Column(np.array(values), None if unit is None else str(unit))


def _value(cell: Cell, number: Number | None, unit: Unit | None, *, headed: bool) -> float:
    if number is None:
        if (parts := split_number(text := cell.read())) and parts[1][:1].isalpha():
            parse_unit(parts[1])
        cause = f"'{shortened(text)}' is not a number" if text else "a value is missing"
        raise refusal(cause, fix="Correct the cell, or remove the row. Move a note above the headings.")
    if unit and not headed and not number.unit:
        raise refusal(f"{cell.text} has no unit, unlike others in its column", fix="Put it in the heading.")
    if abs(number.value) >= OVERLOAD:
        raise refusal("this is an instrument's mark for overload", fix="Measure again.")
    return number.to(unit) if unit else float(number.value)


def _frequency(columns: dict[str, Column], name: str) -> np.ndarray | None:
    column = columns.pop("frequency", None)
    if column is None and not ((column := columns.get("f") or columns.get("F")) and column.unit):
        return None
    unit = parse_unit(column.unit or ("Hz" if any(map(_PART.fullmatch, columns)) else ""))
    if unit.dimension != HERTZ.dimension:
        raise refusal("the frequency has no unit such as Hz", Place(name), "Head its column `frequency in GHz`.")
    scale = float(unit.factor / HERTZ.factor)
    return np.array([float(f"{value * scale:.15g}") for value in column.values.tolist()])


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
        if known and len(known) < 4:
            fix = f"Give CV[{pair[0]},{pair[0]}], CV[{pair[1]},{pair[0]}] and CV[{pair[1]},{pair[1]}]."
            raise refusal(f"the covariance of {stem.upper()} is incomplete", Place(name), fix)
        if known and pair[1] < pair[0]:
            cause = f"{stem.upper()}im stands before {stem.upper()}re, so it is unclear which of them CV counts first"
            raise refusal(cause, Place(name), "Put the real part first, and number CV in the order of the columns.")
        covariance = np.stack(known, axis=-1).reshape(-1, 2, 2) if len(known) == 4 else None
        if covariance is not None and _has_negative_variance(covariance):
            raise refusal(f"the covariance of {stem.upper()} gives a negative variance", Place(name), "Check CV.")
        joined[f"S{stem[2]}{stem[4]}"] = Column(by_case[f"{stem}re"] + 1j * by_case[f"{stem}im"], None, covariance)
    return joined


def _has_negative_variance(covariance: np.ndarray) -> bool:
    """In any direction, and by more than the rounding of a file's digits explains."""
    return bool((np.linalg.eigvalsh(covariance)[:, 0] < -1e-5 * abs(covariance).max((1, 2))).any())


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
