"""Parses a typed formula to a syntax tree. User text never reaches `eval` or `sympify`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, refusal, shortened, suggestion
from budget_engine.files.numbers import parse_number, plain_signs
from budget_engine.model.expression import COMPARISONS, PI, ZERO, Expr, Num, Op, Ref

NAME = r"[^\W\d]\w*"
ESTIMATE = Op("estimate")
"""The magnitude of the estimate in `1 % of estimate`."""

_ONE_ARGUMENT = "sqrt exp ln lg log10 abs sin cos tan asin acos atan power_ratio amplitude_ratio kelvin re im arg conj"
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(_ONE_ARGUMENT.split(), 1),
    **dict.fromkeys(("atan2", "complex", "polar"), 2),
    **dict.fromkeys(("min", "max", "u", "U")),
}
_OTHER_SPELLINGS = {"wurzel": "sqrt", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "log10": "lg"}
_SIGNS = str.maketrans({"·": "*", "×": "*", "⋅": "*", "≤": "<=", "≥": ">="})
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:j\b)?)
    |(?P<relative>(?i:of\s+(?:the\s+)?estimate|vom\s+Schätzwert|des\s+Schätzwerte?s))\b
    |(?P<name>{NAME}(?:\.{NAME})?)
    |(?P<unit>\[[^\]]*\])
    |(?P<sign>\*\*|<=|>=|\S))""",
    re.VERBOSE,
)
_CONSTANT: dict[str, Callable[..., float]] = {
    "+": lambda *terms: math.fsum(terms),
    "*": lambda *factors: math.prod(factors),
    "neg": lambda x: -x,
    "inv": lambda x: 1 / x,
    "^": math.pow,
    "pi": lambda: math.pi,
    "ln": math.log,
    "lg": math.log10,
    "abs": abs,
    "min": min,
    "max": max,
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")},
}


def parse_formula(text: str, *, condition: bool = False) -> Expr:
    """The tree of a formula or, with `condition`, of a comparison of two formulas."""
    if len(text) > caps.FORMULA_CHARACTERS:
        cause = f"the formula is longer than {caps.FORMULA_CHARACTERS} characters"
        raise refusal(cause, fix="Split it into several equations.")
    parser = _Parser(plain_signs(text).translate(_SIGNS).strip())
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


class _Parser:
    """Recursive descent with the precedence of mathematics: −x^2 is −(x²), and x^3^2 is x⁹."""

    def __init__(self, text: str) -> None:
        self.tokens = [(str(match.lastgroup), match[0].strip()) for match in _TOKEN.finditer(text)]
        self.tokens += [("end", "")] * 2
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
                expr = Op("^", (expr, self.signed()))
        self.depth -= 1
        return expr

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
        else:
            number = Num(value, self.take() if self.token in ("%", "‰", "ppm", "°") else "")
        return Op("complex", (ZERO, number)) if typed.endswith("j") else number

    def function(self, typed: str) -> Expr:
        name = typed if typed in ("u", "U") else _OTHER_SPELLINGS.get(typed.lower(), typed.lower())
        if name == "log":
            cause = "log is ambiguous: it has base 10 in Excel and base e in Python"
            raise refusal(cause, fix="Write lg for base 10 or ln for base e.")
        if name not in FUNCTIONS:
            known = f"The functions are: {', '.join(FUNCTIONS)}. To multiply, write {typed} * (…)."
            raise refusal(f"there is no function {shortened(typed)}", fix=suggestion(typed, FUNCTIONS, known))
        self.take()
        outer, self.commas = self.commas, []
        args, separators = [self.sum()], set()
        while self.token in (",", ";"):
            separators.add(self.take())
            args.append(self.assignment() if name in ("u", "U") else self.sum())
        count = FUNCTIONS[name]
        if self.commas and count != 1 and separators != {";"}:
            raise refusal(
                f"in {typed}(…) the comma of {self.commas[0]} may be a decimal comma or a separator",
                fix="Write decimals with a point, or separate the arguments with a semicolon.",
            )
        self.commas = outer
        self.close()
        if name in ("u", "U"):
            if not isinstance(args[0], Ref):
                raise refusal(f"{name}(…) takes the name of a result", fix=f"Write for example {name}(Gamma_X).")
        elif len(args) != count if count else len(args) < 2:
            wanted = {1: "one argument", 2: "two arguments", None: "two or more arguments"}[count]
            raise refusal(f"{typed} takes {wanted}", fix="Separate arguments with `, ` or `;`.")
        return Op(name, tuple(args))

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
        elif self.kind == "unit":
            fix = "A unit in brackets follows a number, as in 83[mm*GHz]."
        elif self.kind in ("name", "number") or self.token in ("(", "√"):
            fix = "Put an operator such as * or + before it."
        return refusal(f"'{shortened(self.token)}' is not expected at this point of the formula", fix=fix)
