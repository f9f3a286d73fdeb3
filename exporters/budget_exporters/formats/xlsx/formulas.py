"""Writes short steps as Excel formulas: English names, commas, and nothing newer than Excel 2010."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import Protocol

from xlsxwriter.utility import xl_col_to_name

from budget_engine.errors import refusal
from budget_engine.formulas.expression import COMPARISONS, Expr, Num, Op, Ref
from budget_engine.formulas.function_record import Function
from budget_engine.formulas.functions import called_by
from budget_exporters.formats.xlsx.short_steps import LOGICAL, squared_cell
from budget_exporters.notation import ATOM, POWER, PRODUCT, SUM, Infix

_OPERATIONS = {
    "pi": "PI",
    "floor": "INT",
    "undefined": "NA",
    "round_up": "ROUNDUP",
    "normal_quantile": "_xlfn.NORM.S.INV",
    "t_two_sided": "_xlfn.T.INV.2T",
}
_STATISTICS = {"mean": "AVERAGE", "stdev": "_xlfn.STDEV.S", "correl": "CORREL"}
_ARGUMENTS = 250  # Excel takes 255
_LISTED_EDGES = 2  # up to here a formula names each edge, which is easier to follow than a range
OWN_COLUMN = -1
"""Stands for the column of the formula itself, until `in_column` fills that in."""


@cache
def _column_name(column: int) -> str:
    return "\0" if column == OWN_COLUMN else str(xl_col_to_name(column))


def in_column(template: str, column: int) -> str:
    return template.replace("\0", _column_name(column))


@dataclass(frozen=True)
class Address:
    sheet: str
    row: int
    column: int

    def seen_from(self, sheet: str) -> str:
        cell = f"{_column_name(self.column)}{self.row + 1}"
        return cell if sheet == self.sheet else f"{_prefix(self.sheet)}!{cell}"

    @property
    def absolute(self) -> str:
        return f"${_column_name(self.column)}${self.row + 1}"


@cache
def _prefix(sheet: str) -> str:
    """A plain word needs no quotes, and is too long to be taken for a cell or a truth value."""
    return sheet if re.fullmatch("[A-Za-zäöüß]{6,}", sheet) else quoted(sheet)


@cache
def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def scaled(cells: str, factor: Fraction) -> str:
    """A whole number divided by 1000 gives the same float as its decimal does. Times 0.001, it may not."""
    times = f"*{factor.numerator}" if factor.numerator != 1 else ""
    over = f"/{factor.denominator}" if factor.denominator != 1 else ""
    return cells + times + over


class Cells(Protocol):
    """The cells of one point, as a formula on one sheet sees them."""

    def written(self, cell: Ref) -> str:
        """Its address or its name."""

    def factor(self, cell: Expr) -> Fraction:
        """From the unit that a band edge is typed in to that of its parameter. 1 for any other cell."""

    def range_of(self, cells: Sequence[Expr]) -> str | None:
        """None unless they stand next to each other, in this order."""

    def observations(self, series: Ref) -> tuple[str, str, int]:
        """The range of a series, that of the yellow cells behind it, and their number."""

    def has_words(self, cell: Ref) -> bool:
        """Whether it says in words that it has no value."""

    def passes_typed_on(self, cell: Ref) -> bool:
        """Whether it holds what stands in a yellow cell, which may be text or nothing."""

    def value(self, formula: Expr) -> float:
        """As the engine computed it."""


class Translator(Infix):
    """Formulas for one point on one sheet."""

    plus, minus, times, unary_minus = "+", "-", "*", "-"
    under_minus = ATOM  # Excel reads -x^2 as (-x)^2

    def __init__(self, cells: Cells) -> None:
        self.cells = cells

    def whole(self, expr: Expr) -> str:
        """A formula or a branch. A bare reference would pass a cell's words on, where an error is due."""
        if isinstance(expr, Ref) and self.cells.has_words(expr):
            return f"1*{self(expr)}"
        return self(expr)

    def node(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Op) and expr.name == "+":
            squared = [cell for cell in map(squared_cell, expr.args) if cell and not self._may_be_text(cell)]
            if len(squared) > 2:
                others = [term for term in expr.args if squared_cell(term) not in squared]
                listed = self.cells.range_of(squared)
                if listed or len(squared) <= _ARGUMENTS:
                    squares = f"SUMSQ({listed or ','.join(map(self, squared))})"
                    return squares + "".join(f"+{self(term, PRODUCT)}" for term in others), SUM if others else ATOM
        return super().node(expr)

    def leaf(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Num):
            return repr(float(expr.value)).removesuffix(".0").upper(), ATOM
        if isinstance(expr, Ref):
            factor = self.cells.factor(expr)
            return scaled(self.cells.written(expr), factor), ATOM if factor == 1 else PRODUCT
        assert isinstance(expr, Op)
        if expr.name == "band":
            return self._band(expr.args), SUM
        return self._function(expr), ATOM

    def _function(self, expr: Op) -> str:
        name, args = expr.name, expr.args
        if function := called_by(expr):
            return self._call(function, args)
        if name in LOGICAL:
            return f"IF({self.condition(expr)},1,0)"
        if name in _STATISTICS:
            return self._statistic(expr)
        match name:
            case "if":
                return f"IF({self.condition(args[0])},{self.whole(args[1])},{self.whole(args[2])})"
            case "or_else":
                return f"IFERROR({self.whole(args[0])},{self.whole(args[1])})"
            case "choose":
                return self._chosen(self(args[0]), args[1:])
            case "sign":
                return f"IF({self._number(args[0])}<0,-1,1)"
            case "ceil":
                return f"(-INT(-{self(args[0], ATOM)}))"
            case "convolved_factor":
                # Excel cannot work this out. The stored figure is shown only while its input is unchanged.
                share, k = self.cells.value(args[0]), self.cells.value(expr)
                return "NA()" if k != k else f"IF(ABS({self(args[0], SUM)}-{share!r})<1E-9,{k!r},NA())"
        return f"{_OPERATIONS[name]}({','.join(map(self, args))})"

    def _call(self, function: Function, args: Sequence[Expr]) -> str:
        forms = function.real
        assert forms, f"{function.name} is written out when a budget is compiled"
        if function.arguments is None:
            return _nested(forms.excel, [self._number(arg) for arg in args])
        ordered = args[::-1] if forms.excel_reverses_arguments else args
        return f"{forms.excel}({','.join(map(self, ordered))})"

    def _statistic(self, expr: Op) -> str:
        """Excel would pass over an observation that was deleted, while the divisor √n still counts it."""
        series = [self.cells.observations(arg) for arg in expr.args if isinstance(arg, Ref)]
        ranges, typed, counts = zip(*series, strict=True)
        return f"IF(COUNT({','.join(typed)})={sum(counts)},{_STATISTICS[expr.name]}({','.join(ranges)}),NA())"

    def condition(self, expr: Expr) -> str:
        """A comparison, or a cell that holds 1 or 0."""
        if not (isinstance(expr, Op) and expr.name in LOGICAL):
            return self.whole(expr)
        if expr.name in COMPARISONS:
            return expr.name.replace("==", "=").join(map(self._number, expr.args))
        if expr.name == "numbers":
            return f"COUNT({self.cells.range_of(expr.args) or ','.join(map(self, expr.args))})={len(expr.args)}"
        return _nested(expr.name.upper(), [self.condition(arg) for arg in expr.args])

    def _may_be_text(self, expr: Expr) -> bool:
        if isinstance(expr, Ref) and self.cells.factor(expr) == 1:
            return self.cells.has_words(expr) or self.cells.passes_typed_on(expr)
        return isinstance(expr, Op) and expr.name in ("if", "or_else")

    def _number(self, expr: Expr) -> str:
        """MIN, MAX and comparisons pass over text in silence. Multiplied by 1, it raises the error that it should."""
        return f"1*{self(expr, POWER)}" if self._may_be_text(expr) else self(expr, PRODUCT)

    def _band(self, passed: Sequence[Expr]) -> str:
        """1, and one more for each edge that the value lies beyond."""
        comparisons = [each for each in passed if isinstance(each, Op)]
        terms = ["1"]
        for (sign, factor), run in groupby(comparisons, lambda each: (each.name, self.cells.factor(each.args[1]))):
            alike = list(run)
            if len(alike) > _LISTED_EDGES and (edges := self.cells.range_of([each.args[1] for each in alike])):
                numbers = f"1*{edges}" if factor == 1 else scaled(edges, factor)
                terms.append(f"SUMPRODUCT(--({self._number(alike[0].args[0])}{sign}{numbers}))")
            else:
                terms += [f"({self.condition(each)})" for each in alike]
        return "+".join(terms)

    def _chosen(self, band: str, choices: Sequence[Expr]) -> str:
        worded = any(isinstance(choice, Ref) and self.cells.has_words(choice) for choice in choices)
        if not worded and (cells := self.cells.range_of(choices)):
            return f"INDEX({cells},{band})"
        if len(choices) > _ARGUMENTS:
            fix = "Give all its bands as numbers in one unit, or use fewer bands."
            raise refusal(f"a limit with more than {_ARGUMENTS} bands of formulas does not fit into Excel", fix=fix)
        return f"CHOOSE({band},{','.join(map(self.whole, choices))})"


def _nested(function: str, arguments: list[str]) -> str:
    if len(arguments) > _ARGUMENTS:
        parts = [arguments[start : start + _ARGUMENTS] for start in range(0, len(arguments), _ARGUMENTS)]
        arguments = [_nested(function, part) for part in parts]
    return f"{function}({','.join(arguments)})"
