"""Parses a typed formula to a syntax tree. User text never reaches `eval` or `sympify`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container
from fractions import Fraction
from itertools import pairwise

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, refusal, shortened, suggestion
from budget_engine.files.numbers import parse_number, plain_signs
from budget_engine.formulas import functions
from budget_engine.formulas.expression import COMPARISONS, PI, ZERO, Expr, Num, Op, Ref
from budget_engine.formulas.function_record import Function
from budget_engine.formulas.units import is_unit

NAME = r"[^\W\d]\w*"
ESTIMATE = Op("estimate")
"""The magnitude of the estimate in `1 % of estimate`."""

_OF_RESULTS = ("u", "U")
FUNCTIONS = (*functions.BY_NAME, *_OF_RESULTS)
"""The names that may stand before a bracket."""
_SIGNS = str.maketrans({"·": "*", "×": "*", "⋅": "*", "≤": "<=", "≥": ">="})
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:j\b)?)
    |(?P<relative>(?i:of\s+(?:the\s+)?estimate|vom\s+Schätzwert|des\s+Schätzwerte?s))\b
    |(?P<name>{NAME}(?:\.{NAME})?)
    |(?P<unit>\[[^\]]*\])
    |(?P<sign>\*\*|<=|>=|\S))""",
    re.VERBOSE,
)
_ALWAYS_UNITS = ("%", "‰", "ppm", "°")
_SYMBOL = rf"(?:[°º]C\b|[%‰°º℃]|{NAME})"
_UNIT_START = re.compile(rf"\s*(?:{_SYMBOL}|(?<=\s)1(?=/{_SYMBOL}|/\())")
_UNIT_DIVISOR = re.compile(rf"/(?:{_SYMBOL}(?![\w(.])|\([^()*/]+[*/][^()]+\))(?:\^-?[0-9]\b)?")
_CONSTANT: dict[str, Callable[..., float]] = {
    "+": lambda *terms: math.fsum(terms),
    "*": lambda *factors: math.prod(factors),
    "neg": lambda x: -x,
    "inv": lambda x: 1 / x,
    "^": math.pow,
    "pi": lambda: math.pi,
    **{name: forms.scalar for name, forms in functions.REAL_FORMS.items()},
}


def parse_formula(text: str, *, condition: bool = False, units: bool = False, names: Container[str] = ()) -> Expr:
    """The tree of a formula or, with `condition`, of a comparison of two formulas.

    With `units`, a unit may follow its number without brackets, as in a data sheet. It ends before any of `names`.
    """
    if len(text) > caps.FORMULA_CHARACTERS:
        cause = f"the formula is longer than {caps.FORMULA_CHARACTERS} characters"
        raise refusal(cause, fix="Split it into several equations.")
    parser = _Parser(_tokens(text, units, names))
    expr = parser.sum()
    if condition:
        if parser.token not in COMPARISONS:
            raise refusal("a comparison is expected", fix="Write two formulas with <, <=, > or >= between them.")
        expr = Op(parser.take(), (expr, parser.sum()))
    if parser.kind != "end":
        raise parser.unexpected()
    constant_value(expr)
    _check_exponents(expr, 1.0)
    return expr


def unbracketed_units(text: str) -> list[tuple[str, str]]:
    """Each number of a formula that has a unit without brackets, with that unit."""
    return [(before[1], token) for before, (kind, token) in pairwise(_tokens(text, True, ())) if kind == "bare unit"]


def _tokens(text: str, units: bool, names: Container[str]) -> list[tuple[str, str]]:
    """Kind and text of each token."""
    text, position = plain_signs(text).translate(_SIGNS).strip(), 0
    tokens = []
    while match := _TOKEN.match(text, position):
        tokens.append((str(match.lastgroup), match[0].strip()))
        position = match.end()
        if units and match.lastgroup == "number" and (end := _end_of_unit(text, position, names)):
            tokens.append(("bare unit", text[position:end].strip()))
            position = end
    return tokens


def _end_of_unit(text: str, start: int, names: Container[str]) -> int | None:
    """A unit without brackets is a symbol, and what it is divided by with no space between: µV, ppm/K, W/(m*K)."""
    first = _UNIT_START.match(text, start)
    if not first or text.startswith("(", first.end()) or not is_unit(first[0]):
        return None
    end = first.end()
    while divisor := _UNIT_DIVISOR.match(text, end):
        if any(symbol in names for symbol in re.findall(NAME, divisor[0])) or not is_unit(text[start : divisor.end()]):
            break
        end = divisor.end()
    return None if text[start:end].strip() == "1" else end


def constant_value(expr: Expr) -> float | None:
    """The value of a formula of bare numbers; None for any other. Refuses a constant part that has no value."""
    values = [constant_value(arg) for arg in expr.args] if isinstance(expr, Op) else []
    try:
        if isinstance(expr, Num) and not expr.unit:
            return float(expr.value)
        if not isinstance(expr, Op) or None in values or expr.name not in _CONSTANT:
            return None
        value = float(_CONSTANT[expr.name](*values))
    except (OverflowError, ValueError, ZeroDivisionError):
        value = math.nan
    if not math.isfinite(value):
        raise refusal(
            "a part of the formula has no finite value",
            fix="Look for a division by zero, a huge power, or a root or logarithm of a negative number.",
        )
    return value


def _check_exponents(expr: Expr, outer: float) -> None:
    if isinstance(expr, Op):
        if expr.name == "^":
            outer *= max(1.0, abs(constant_value(expr.args[1]) or 1.0))
            if outer > caps.EXPONENT:
                raise refusal(f"an exponent is larger than the limit of {caps.EXPONENT}", fix="Check the powers.")
        for arg in expr.args:
            _check_exponents(arg, outer)


def _whole(exponent: Fraction) -> int:
    if exponent.denominator != 1 or abs(exponent) > caps.DECIMAL_EXPONENT:
        raise refusal("a unit follows a power of ten that cannot be typed so", fix="Write (10^…) * 1[unit].")
    return int(exponent)


def _function_named(typed: str) -> Function:
    spelling = typed.lower()
    if spelling == "log":
        cause = "log is ambiguous: it has base 10 in Excel and base e in Python"
        raise refusal(cause, fix="Write lg for base 10 or ln for base e.")
    if spelling not in functions.BY_SPELLING:
        known = f"The functions are: {', '.join(FUNCTIONS)}. To multiply, write {typed} * (…)."
        fix = suggestion(typed, (*functions.BY_SPELLING, *_OF_RESULTS), known)
        raise refusal(f"there is no function {shortened(typed)}", fix=fix)
    return functions.BY_SPELLING[spelling]


class _Parser:
    """Recursive descent with the precedence of mathematics: −x^2 is −(x²), and x^3^2 is x⁹."""

    def __init__(self, tokens: list[tuple[str, str]]) -> None:
        self.tokens = [*tokens, ("end", ""), ("end", "")]
        self.position = self.depth = 0
        self.commas: list[str] = []

    @property
    def kind(self) -> str:
        return self.tokens[self.position][0]

    @property
    def token(self) -> str:
        return self.tokens[self.position][1]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1][1]

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(Op("neg", (self.product(),)) if self.take() == "-" else self.product())
        return Op("+", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        factors = [self.signed()]
        while self.token in ("*", "/") or self.kind == "relative":
            if self.kind == "relative":
                self.take()
                factors.append(ESTIMATE)
            else:
                factors.append(Op("inv", (self.signed(),)) if self.take() == "/" else self.signed())
        return Op("*", tuple(factors)) if len(factors) > 1 else factors[0]

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > caps.FORMULA_DEPTH:
            cause = f"the formula is nested deeper than {caps.FORMULA_DEPTH} levels"
            raise refusal(cause, fix="Split it into several equations.")
        if self.token in ("+", "-", "√"):
            sign, operand = self.take(), self.signed()
            expr = operand if sign == "+" else Op("neg" if sign == "-" else "sqrt", (operand,))
        else:
            expr = self.atom()
            if self.token in ("^", "**"):
                self.take()
                expr = self.power(expr)
        self.depth -= 1
        return expr

    def power(self, base: Expr) -> Expr:
        """The unit in `5 * 10^-3 mm` belongs to the power of ten, and not to its exponent."""
        exponent = self.signed()
        negative = isinstance(exponent, Op) and exponent.name == "neg"
        figure = exponent.args[0] if isinstance(exponent, Op) and negative else exponent
        if base == Num(Fraction(10)) and isinstance(figure, Num) and self.tokens[self.position - 1][0] == "bare unit":
            return Num(Fraction(10) ** _whole(-figure.value if negative else figure.value), figure.unit)
        return Op("^", (base, exponent))

    def atom(self) -> Expr:
        if self.kind == "number":
            return self.number()
        if self.kind == "name":
            name = self.take()
            if self.token == "(":
                return self.function(name)
            return PI if name in ("pi", "π") else Ref(name)
        if self.token != "(":
            raise self.unexpected()
        self.take()
        expr = self.sum()
        self.close()
        return expr

    def number(self) -> Expr:
        typed = self.take()
        if "," in typed:
            self.commas.append(typed)
        value: Fraction = parse_number(typed.removesuffix("j")).value
        if self.kind == "unit":
            number = Num(value, self.take()[1:-1].strip())
        elif self.kind == "bare unit" or self.token in _ALWAYS_UNITS:
            number = Num(value, self.take())
            if self.token in ("^", "**") and number.unit not in _ALWAYS_UNITS:
                fix = f"Write {typed}[{number.unit}^2] to raise the unit, or ({typed} {number.unit})^2 to raise both."
                raise refusal(f"the power after {typed} {number.unit} may or may not raise the number too", fix=fix)
        else:
            number = Num(value)
        return Op("complex", (ZERO, number)) if typed.endswith("j") else number

    def function(self, typed: str) -> Expr:
        if typed in _OF_RESULTS:
            args = self.arguments(typed, self.assignment, several=True)
            if not isinstance(args[0], Ref):
                raise refusal(f"{typed}(…) takes the name of a result", fix=f"Write for example {typed}(Gamma_X).")
            return Op(typed, args)
        function = _function_named(typed)
        count = function.arguments
        args = self.arguments(typed, self.sum, several=count != 1)
        fits = len(args) >= 2 if count is None else len(args) == count
        if not fits:
            wanted = {1: "one argument", 2: "two arguments", None: "two or more arguments"}
            cause = f"{typed} takes {wanted.get(count, f'{count} arguments')}"
            raise refusal(cause, fix="Separate arguments with `, ` or `;`.")
        return Op(function.name, args)

    def arguments(self, typed: str, further: Callable[[], Expr], *, several: bool) -> tuple[Expr, ...]:
        """What stands in the brackets of a call. `further` reads each argument after the first."""
        self.take()
        outer, self.commas = self.commas, []
        args, separators = [self.sum()], set()
        while self.token in (",", ";"):
            separators.add(self.take())
            args.append(further())
        if self.commas and several and separators != {";"}:
            raise refusal(
                f"in {typed}(…) the comma of {self.commas[0]} may be a decimal comma or a separator",
                fix="Write decimals with a point, or separate the arguments with a semicolon.",
            )
        self.commas = outer
        self.close()
        return tuple(args)

    def assignment(self) -> Expr:
        if self.kind != "name" or self.tokens[self.position + 1][1] != "=":
            raise refusal("a point is given as parameter=value", fix="Write for example U(Gamma_X, Gamma_M=0.1).")
        name = Ref(self.take())
        self.take()
        return Op("=", (name, self.sum()))

    def close(self) -> None:
        if self.token != ")":
            raise self.unexpected()
        self.take()

    def unexpected(self) -> BudgetEngineError:
        if self.kind == "end":
            return refusal("the formula ends too early", fix="Complete it, and close each bracket.")
        before, fix = self.tokens[self.position - 1], "Formulas use + - * / ^, round brackets, names and numbers."
        if self.token == "=":
            fix = "Leave out the = sign; the name before the colon is the left-hand side."
        elif self.position and before[0] == "number" and self.kind == "name":
            fix = f"Write {before[1]} * {self.token} to multiply, or {before[1]}[{self.token}] for a unit."
        elif self.kind in ("unit", "bare unit"):
            fix = "A unit in brackets follows a number, as in 83[mm*GHz]."
        elif self.kind in ("name", "number") or self.token in ("(", "√"):
            fix = "Put an operator such as * or + before it."
        return refusal(f"'{shortened(self.token)}' is not expected at this point of the formula", fix=fix)
