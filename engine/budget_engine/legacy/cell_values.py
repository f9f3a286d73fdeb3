"""What one cell says: a number with its unit and printed rounding, or a name."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass

from budget_engine.errors import BudgetEngineError, located, refusal, shortened
from budget_engine.files.numbers import split_number
from budget_engine.files.sheets.cells import Cell, format_suffix
from budget_engine.formulas.parser import FUNCTIONS, constant_value, parse_formula
from budget_engine.formulas.units import parse_unit

SET = "Correct the cell, give its content with --set CELL=TEXT, or leave the row out with --skip CELL."
_GREEK = {"delta": "δ", "Delta": "Δ", "Gamma": "Γ", "varphi": "φ", "phi": "φ", "eta": "η", "alpha": "α", "nu": "ν"}


@dataclass(frozen=True)
class CellValue:
    """`step` is the place of the last printed digit. A percentage has the unit %, so 0,5 % has the value 0.5."""

    value: float
    unit: str
    step: float
    cell: Cell

    def shows(self, value: float, *, upwards: bool = False) -> bool:
        excess, noise = abs(self.value) - abs(value), 1e-9 * abs(value)
        return -self.step / 2 - noise <= excess <= self.step * (1 if upwards else 0.5) + noise


def blank(cell: Cell) -> bool:
    return cell.empty or cell.text in ("-", "–", "—", "n/a", "N/A")


def figure(cell: Cell, unit: str = "") -> CellValue:
    """`unit` is that of the column or row, for a cell without its own."""
    cell.check_no_date()
    text = re.sub(r"^(±|\+/?-|[kK]\s*=)\s*", "", cell.read())
    with located(cell.place):
        parts = split_number(text)
        if parts and not re.match(r"[-+*/^√·×(.,]|\d(?!/[^\W\d])|(?i:sqrt|wurzel)", parts[1]):
            unit = parts[1] or (format_suffix(cell.number_format) if cell.value is not None else "") or unit
            parse_unit(unit)
            return CellValue(float(parts[0].value), unit, 10.0 ** -parts[0].decimals, cell)
        formula = re.sub(r"(?i)(?<=\d)\s*(?=√|sqrt|wurzel)", "*", text)
        formula = re.sub(r"(?i)(sqrt|wurzel)\s*(?=\d)", "√", formula)
        try:
            value = constant_value(parse_formula(formula)) if re.search(r"[√(/*]", formula) else None
        except BudgetEngineError:
            value = None
    if value is None:
        raise refusal(f"'{shortened(text)}' is not a number", cell.place, SET)
    return CellValue(value, unit, 0.0, cell)


def factor(unit: str, target: str, times: str = "") -> float | None:
    """How many of `target` make one `unit` (times one `times`); None if they are of different kinds."""
    source, goal = parse_unit(unit).of_differences(), parse_unit(target).of_differences()
    if times:
        source = source * parse_unit(times)
    return float(source.factor / goal.factor) if source.dimension == goal.dimension else None


def plain(text: str) -> str:
    """Without the marks of TeX and HTML."""
    text = re.sub(r"\\([A-Za-z]+)", lambda match: _GREEK.get(match[1], match[1]), text)
    return " ".join(re.sub(r"[${}]|</?(i|b|sub)>", "", text).split())


def name_for(label: str, taken: Container[str]) -> str:
    name = re.sub(r"[^A-Za-z0-9ÄÖÜäöüßΑ-Ωα-ω]+", "_", label).strip("_")[:40].rstrip("_") or "x"
    if name[0].isdigit() or name.lower() in (*FUNCTIONS, "pi", "π", "estimate"):
        name = f"x_{name}"
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate


def where(cell: Cell) -> str:
    return str(cell.place.cell)


def with_degree_sign(unit: str) -> str:
    """A raised letter o often stands in for the sign, and is a plain o once its format is gone."""
    return re.sub(r"^[oº˚] ?C$", "°C", unit)
