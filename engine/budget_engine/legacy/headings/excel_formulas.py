"""Works out cell formulas that were saved without a value, with Excel's precedence."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils.cell import range_boundaries

from budget_engine.errors import located, refusal, shortened
from budget_engine.files.numbers import parse_number
from budget_engine.files.sheets.cells import Cell, Sheet, number_text

_LEVELS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"+": lambda a, b: a + b, "-": lambda a, b: a - b},
    {"*": lambda a, b: a * b, "/": lambda a, b: a / b},
    {"^": math.pow},
)
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{
        name.upper(): getattr(math, name)
        for name in ["sqrt", "exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "degrees", "radians"]
    },
    "ABS": abs,
    "LN": lambda x: math.log(x),
    "LOG": lambda x, base=10: math.log(x, base),
    "PI": lambda: math.pi,
    "POWER": math.pow,
    "SUM": lambda *x: math.fsum(x),
    "SUMSQ": lambda *x: math.fsum(each * each for each in x),
    "MIN": lambda *x: min(x, default=0),
    "MAX": lambda *x: max(x, default=0),
    "COUNT": lambda *x: len(x),
    "AVERAGE": lambda *x: statistics.fmean(x),
    **dict.fromkeys(("STDEV", "STDEV.S"), lambda *x: statistics.stdev(x)),
}


class Calculator:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = {sheet.name.casefold(): sheet for sheet in sheets}
        self.known: dict[tuple[str, int, int], float | None] = {}

    def worked_out(self, sheet: Sheet, cell: Cell) -> Cell:
        """The cell with a value. Text such as `=SQRT(3)` in a CSV file counts as a formula too."""
        if cell.stored and not cell.text.startswith("="):
            return cell
        formula, key = cell.text if cell.stored else cell.formula, (sheet.name, cell.row, cell.column)
        fix = "Open the file in Excel or LibreOffice and save it, or give the value with --set CELL=VALUE."
        if key not in self.known:
            self.known[key] = None
            try:
                typed = _in_english(formula) if cell.stored else formula
                with located(cell.place):
                    self.known[key] = _Formula(self, sheet, typed).whole()
            except (ArithmeticError, ValueError, TypeError, LookupError, RecursionError, TokenizerError) as error:
                cause = f"the formula {shortened(formula)} has no stored value and cannot be worked out: {error}"
                raise refusal(cause, cell.place, fix) from None
            finally:
                if self.known[key] is None:
                    del self.known[key]
        value = self.known[key]
        if value is None:
            raise refusal(f"the formula {shortened(formula)} depends on itself", cell.place, fix)
        return replace(cell, value=value, text=number_text(value, cell.number_format), formula=formula, stored=True)

    def numbers(self, sheet: Sheet, reference: str) -> list[float]:
        """As in Excel, a range skips text and empty cells."""
        name, _, area = reference.rpartition("!")
        sheet = self.sheets[name.strip("'").replace("''", "'").casefold()] if name else sheet
        if not re.search(r"[\d:]", area):
            raise ValueError(f"the name '{area}' is not supported")  # it would be read as a whole column
        left, top, right, bottom = range_boundaries(area)
        found = []
        for row in sheet.rows[(top or 1) - 1 : bottom]:
            for typed in row[(left or 1) - 1 : right]:
                cell = self.worked_out(sheet, typed)
                text = cell.read()
                if cell.value is not None:
                    found.append(cell.value)
                elif text and (":" not in area or (not sheet.name and re.match(r"[-+]?[\d.,]", text))):
                    with located(cell.place):
                        found.append(float(parse_number(text).value))
        return found


def _in_english(formula: str) -> str:
    """A formula typed as text may have decimal commas, and then has semicolons between arguments."""
    if ";" not in formula:
        if re.search(r"\d\.\d", formula):
            return formula
        if re.search(r"(?i)(SUM\w*|MIN|MAX|LOG|COUNT|AVERAGE|STDEV[.\w]*)\(.*(?<![\w$])\d+,\d", formula[:1000]):
            raise ValueError("its comma may be a decimal sign or part two arguments")
    return re.sub(r"(?<![\w$])(\d+),(?=\d)", r"\1.", formula).replace(";", ",")


class _Formula:
    """−x^2 is (−x)², and x^3^2 is (x³)²."""

    def __init__(self, calculator: Calculator, sheet: Sheet, text: str) -> None:
        self.calculator, self.sheet = calculator, sheet
        tokens = [token for token in Tokenizer(text).items if token.type != Token.WSPACE]
        self.rest = [Token("", "LITERAL"), *reversed(tokens)]

    def whole(self) -> float:
        value = self.binary()
        if len(self.rest) != 1 or not math.isfinite(value):
            raise ValueError(f"'{self.rest[-1].value}' is not supported")
        return value

    def binary(self, level: int = 0) -> float:
        if level == len(_LEVELS):
            return self.operand()
        value = self.binary(level + 1)
        while self.rest[-1].type == Token.OP_IN and self.rest[-1].value in _LEVELS[level]:
            value = _LEVELS[level][self.rest.pop().value](value, self.binary(level + 1))
        return value

    def operand(self) -> float:
        token = self.rest.pop()
        if token.type == Token.OP_PRE:
            return self.operand() * (-1 if token.value == "-" else 1)
        if token.subtype == Token.NUMBER:
            value = float(parse_number(token.value).value)
        elif token.subtype == Token.RANGE and ":" not in token.value:
            value = sum(self.calculator.numbers(self.sheet, token.value))
        elif token.subtype == Token.OPEN and token.type in (Token.FUNC, Token.PAREN):
            value = self.call(token.value[:-1].upper().removeprefix("_XLFN.").replace("WURZEL", "SQRT"))
        else:
            raise ValueError(f"'{token.value}' is not supported here")
        while self.rest[-1].type == Token.OP_POST:
            self.rest.pop()
            value /= 100
        return value

    def call(self, name: str) -> float:
        if name and name not in _FUNCTIONS:
            raise ValueError(f"the function {name} is not supported")
        values: list[float] = []
        while self.rest[-1].subtype != Token.CLOSE:
            if self.rest[-1].subtype == Token.RANGE and self.rest[-2].subtype in (Token.ARG, Token.CLOSE):
                reference = self.rest.pop().value
                listing = name.startswith(("SUM", "MIN", "MAX", "COUNT", "AVERAGE", "STDEV"))
                if ":" in reference and not listing:
                    raise ValueError("array formulas are not supported")
                values += self.calculator.numbers(self.sheet, reference) or [0.0] * (not listing)
            else:
                values.append(self.binary())
            if self.rest[-1].type == Token.SEP:
                self.rest.pop()
            elif self.rest[-1].value != ")":
                raise ValueError(f"'{self.rest[-1].value}' is not supported")
        self.rest.pop()
        if not name and len(values) != 1:
            raise ValueError("brackets must hold one value")
        return float(_FUNCTIONS[name](*values)) if name else values[0]
