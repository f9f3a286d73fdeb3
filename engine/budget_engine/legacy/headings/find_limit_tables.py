"""Reads tables of limits by frequency band."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetEngineError, Problem, Problems, located, refusal, warning
from budget_engine.files.sheets.cells import Cell, Sheet
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import CellValue, blank, figure, plain
from budget_engine.legacy.headings.excel_formulas import Calculator
from budget_engine.legacy.headings.find_budget_tables import numeric
from budget_engine.model.ranges import parse_range, written_interval

_NUMBER = r"\d{1,12}(?:[.,]\d+)?"
_BAND = re.compile(
    rf"(?:(?:[>≥]|über|above) ?)?(?:DC|{_NUMBER} ?(?:[kMG]?Hz)?) ?(?:bis|to|[-–…]|\.\.\.?) ?[<≤]? ?{_NUMBER} ?[kMG]?Hz"
    rf"|(?:[>≥<≤]|über|above|up to|bis) ?{_NUMBER} ?[kMG]?Hz",
    re.IGNORECASE,
)
_VALUE = re.compile(rf"{_NUMBER}(?:[eE][-+]?\d+)?(?: ?[^\s\d-]+)?|[-–]")


@dataclass
class Limit:
    description: str
    bands: dict[str, CellValue] = field(default_factory=dict)


Setups = dict[str, dict[str, Limit]]


def _bands(cell: Cell) -> list[str]:
    text = " ".join(cell.text[:1000].split())
    found = _BAND.findall(text)
    return found if found and not re.sub(rf"^<\s?{_NUMBER} ?[µμm]m|[\s;]", "", _BAND.sub("", text)) else []


def _title(sheet: Sheet, heads: list[int], column: int) -> str:
    parts = (plain(sheet.showing(sheet.rows[row][column]).text) for row in heads)
    return " ".join(dict.fromkeys(filter(None, parts)))


def read_bands(sheet: Sheet, calculator: Calculator, setups: Setups, used: set[int], remarks: list[Problem]) -> None:
    """Adds the sheet's limits to `setups`, and the rows that they stand in to `used`."""
    problems = Problems()
    heads: list[int] = []
    across: list[Cell] = []
    label, description, fresh, inside = "", "", True, False

    def add(setup: str, name: str, band: Cell, cell: Cell) -> None:
        bands, cell = _bands(band) or [""], calculator.worked_out(sheet, cell)
        parts = _VALUE.findall(cell.read()) if len(bands) > 1 and cell.value is None else [cell.read()]
        if len(parts) != len(bands):
            example = " ".join((parts + ["-"] * len(bands))[: len(bands)])
            fix = f'Give one for each band, with - for none: --set "{cell.place.cell}={example}".'
            raise refusal(f"the cell has {len(parts)} values for {len(bands)} bands", cell.place, fix)
        unit = re.search(r"[(\[](%|dB|°)[)\]]$", f"{setup} {name}".strip()) or re.search(r"[(\[](%|dB|°)[)\]]$", setup)
        limit = setups.setdefault(setup, {}).setdefault(name, Limit(description))
        for text, part in zip(bands, parts, strict=True):
            if part not in ("-", "–"):
                with located(band.place):
                    hertz, text = parse_unit("GHz"), re.sub(r"(?<=[\dzZcC]) ?[-–] ?(?=\d)", " to ", text)
                    key = written_interval(parse_range(text).to(hertz), hertz) if text else ""
                if key in limit.bands or (limit.bands and (not key or "" in limit.bands)):
                    fix = "Leave one of the rows out with --skip CELL, or rename it with --set CELL=NAME."
                    raise refusal(f"{name} has a second value for {key or 'all frequencies'}", cell.place, fix)
                limit.bands[key] = figure(replace(cell, text=part), unit[1] if unit else "")

    for number, line in enumerate(sheet.rows):
        filled = [cell for cell in line if not blank(cell)]
        if not filled:
            fresh, inside, across = True, False, []
        if number in used or not filled:
            continue
        bands = [cell for cell in filled if _bands(cell)]
        values = [
            cell for cell in filled if numeric(cell) and cell not in bands and not re.match(r"\d+[A-Z]+\+", cell.text)
        ]
        if len(bands) > 1 and not values:
            across = bands
            used.add(number)
        elif across and values:
            used.add(number)
            for band in across:
                if not blank(line[band.column]):
                    problems.attempt(add, sheet.name, plain(filled[0].text), band, line[band.column])
        elif len(bands) == 1 and (values := [cell for cell in values if cell.column > bands[0].column]):
            before = [plain(cell.text) for cell in map(sheet.showing, line[: bands[0].column]) if cell.text]
            if before:
                label, description = before[0], " ".join(before[1:])
            used.update([number, *heads])
            fresh = inside = True
            for cell in values:
                title = _title(sheet, heads, cell.column)
                problems.attempt(add, *((title, label) if label else (sheet.name, title or "limit")), bands[0], cell)
        elif len(bands) == 1 and (inside or heads) and not values:
            cause = f"the band {' '.join(bands[0].text.split())} has no number beside it, and is left out"
            remarks.append(warning(cause, bands[0].place))
        elif values and inside and label and not numeric(filled[0]):
            used.add(number)
            label, description = plain(filled[0].text), " ".join(c.text for c in filled[1:] if c not in values)
            for cell in values:
                try:
                    figure(calculator.worked_out(sheet, cell))
                except BudgetEngineError:
                    remarks.append(warning(f"'{cell.text}' is not one number, and is left out", cell.place))
                else:
                    problems.attempt(add, _title(sheet, heads, cell.column), label, filled[0], cell)
        elif not values and len(filled) > 1 and not bands:
            heads, fresh, label = [number] if fresh else [*heads[-1:], number], False, ""
    problems.raise_any()
