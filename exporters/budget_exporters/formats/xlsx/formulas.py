"""Translates a program's steps to Excel formulas: English names, commas, and nothing newer than Excel 2010."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from xlsxwriter.utility import xl_col_to_name

from budget_engine.compiler.program import Computed, Lookup, Observations, Program, Typed
from budget_engine.errors import refusal
from budget_engine.formulas.expression import COMPARISONS, Expr, Num, Op, Ref, call
from budget_engine.formulas.function_record import Function
from budget_engine.formulas.functions import called_by
from budget_engine.formulas.sympy_calculus import continuation
from budget_exporters.notation import ATOM, POWER, PRODUCT, SUM, Infix

_OPERATIONS = {
    "pi": "PI",
    "floor": "INT",
    "undefined": "NA",
    "or_else": "IFERROR",
    "normal_quantile": "_xlfn.NORM.S.INV",
    "t_two_sided": "_xlfn.T.INV.2T",
}
_STATISTICS = {"mean": "AVERAGE", "stdev": "_xlfn.STDEV.S", "correl": "CORREL"}
_LOGICAL = (*COMPARISONS, "and", "or")
_ARGUMENTS = 250  # Excel takes 255
_LISTED_BANDS = 12  # up to here a formula names each edge, which is easier to follow than a range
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
        return cell if sheet == self.sheet else f"{quoted(self.sheet)}!{cell}"


@cache
def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def canonical(program: Program, expr: Expr) -> Expr:
    """Past steps that only give another step a second name."""
    while (
        isinstance(expr, Ref) and isinstance(step := program.steps[expr.name], Computed) and isinstance(step.expr, Ref)
    ):
        expr = step.expr
    return expr


class Translator(Infix):
    """Formulas for one point on one sheet. `home` finds the cell of a step, and `value` its computed value."""

    plus, minus, times, unary_minus = "+", "-", "*", "-"
    under_minus = ATOM  # Excel reads -x^2 as (-x)^2

    def __init__(self, program: Program, sheet: str, home: Callable[[str], Address], value: Callable[[Expr], float]):
        self.program, self.sheet, self.home, self.value = program, sheet, home, value

    def step(self, key: str) -> str:
        step = self.program.steps[key]
        if isinstance(step, Lookup):
            return self._lookup(step)
        assert isinstance(step, Computed)
        limit = continuation(step.expr) if step.continuous else None
        return self(step.expr if limit is None else call("or_else", step.expr, limit))

    def leaf(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Num):
            return repr(float(expr.value)).removesuffix(".0").upper(), ATOM
        if isinstance(expr, Ref):
            return self._address(expr).seen_from(self.sheet), ATOM
        assert isinstance(expr, Op)
        return self._function(expr), ATOM

    def _address(self, expr: Expr) -> Address:
        ref = canonical(self.program, expr)
        assert isinstance(ref, Ref)
        return self.home(ref.name)

    def _function(self, expr: Op) -> str:
        name, args = expr.name, expr.args
        if function := called_by(expr):
            return self._call(function, args)
        if name in _LOGICAL:
            return f"IF({self.condition(expr)},1,0)"
        if name in _STATISTICS:
            return self._statistic(expr)
        match name:
            case "if":
                return f"IF({self.condition(args[0])},{self(args[1])},{self(args[2])})"
            case "sign":
                return f"IF({self._number(args[0])}<0,-1,1)"
            case "ceil":
                return f"(-INT(-{self(args[0], ATOM)}))"
            case "convolved_factor":
                # Excel cannot work this out. The stored figure is shown only while its input is unchanged.
                share, k = self.value(args[0]), self.value(expr)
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
        ranges, complete = [], []
        for arg in expr.args:
            assert isinstance(arg, Ref)
            series = self.program.steps[arg.name]
            assert isinstance(series, Observations)
            typed = [Ref(key) for key in self.program.closure([arg.name]) if isinstance(self.program.steps[key], Typed)]
            ranges.append(self._cells(series.items))
            complete.append(f"COUNT({self._cells(typed)})={len(typed)}")
        return f"IF(AND({','.join(complete)}),{_STATISTICS[expr.name]}({','.join(ranges)}),NA())"

    def _cells(self, items: Sequence[Expr]) -> str:
        if cells := self._range(items):
            return cells
        fix = "Write the observations of each quantity out, without YAML aliases."
        raise refusal("the observations of a quantity do not stand together in the workbook", fix=fix)

    def condition(self, expr: Expr) -> str:
        if not (isinstance(expr, Op) and expr.name in _LOGICAL):
            return f"{self._number(expr)}=1"
        if expr.name in COMPARISONS:
            return expr.name.replace("==", "=").join(map(self._number, expr.args))
        return _nested(expr.name.upper(), [self.condition(arg) for arg in expr.args])

    def _number(self, expr: Expr) -> str:
        """MIN, MAX and comparisons pass over text in silence. Multiplied by 1, it raises the error that it should."""
        target = canonical(self.program, expr)
        may_be_text = isinstance(target, Ref) and not isinstance(self.program.steps[target.name], Typed)
        passes_text_on = isinstance(target, Op) and target.name in ("if", "or_else")
        return f"1*{self(expr, POWER)}" if may_be_text or passes_text_on else self(expr, PRODUCT)

    def _range(self, items: Sequence[Expr | None]) -> str | None:
        """The cells of steps as a range, if they stand directly below each other."""
        if not all(item is not None and isinstance(canonical(self.program, item), Ref) for item in items):
            return None
        cells = [self._address(item) for item in items if item is not None]
        first = cells[0]
        if cells != [Address(first.sheet, first.row + offset, first.column) for offset in range(len(cells))]:
            return None
        return f"{first.seen_from(self.sheet)}:{cells[-1].seen_from(first.sheet)}"

    def _lookup(self, step: Lookup) -> str:
        inner = range(1, len(step.choices))
        listed = len(step.choices) <= _LISTED_BANDS
        edges = None if listed or len(set(step.upward[1:-1])) > 1 else self._range(step.edges[1:-1])
        if edges:
            band = f"1+SUMPRODUCT(--({self._number(step.over)}{'>=' if step.upward[1] else '>'}{edges}))"
        else:
            band = "+".join(["1", *(f"({self.condition(step.passed(index))})" for index in inner)])
        choices = ["NA()" if choice is None else self(choice) for choice in step.choices]
        if not listed and (cells := self._range(step.choices)):
            chosen = f"INDEX({cells},{band})"
        elif len(choices) > _ARGUMENTS:
            fix = "Give all its bands as numbers in one unit, or use fewer bands."
            raise refusal(f"a limit with more than {_ARGUMENTS} bands of formulas does not fit into Excel", fix=fix)
        else:
            chosen = f"CHOOSE({band},{','.join(choices)})" if len(choices) > 1 else choices[0]
        return f"IF({self.condition(call('and', *step.bounds()))},{chosen},NA())" if step.bounds() else chosen


def _nested(function: str, arguments: list[str]) -> str:
    if len(arguments) > _ARGUMENTS:
        parts = [arguments[start : start + _ARGUMENTS] for start in range(0, len(arguments), _ARGUMENTS)]
        arguments = [_nested(function, part) for part in parts]
    return f"{function}({','.join(arguments)})"
