"""Symbols and formulas for print. A subscript travels between two marks that each file format draws its own way."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator

from budget_engine.compiler.program import Program, Typed
from budget_engine.formulas.expression import COMPARISONS, ZERO, Expr, Num, Op, Ref
from budget_engine.formulas.function_record import BARS
from budget_engine.formulas.functions import called_by
from budget_engine.language import Language

_OPEN, _CLOSE = "\ufdd0", "\ufdd1"  # Unicode keeps these two for a program's internal use
_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi chi psi omega"
_GREEK = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda').upper()}")
    for name in _LETTERS.split()
    for spelling, case in ((name, "SMALL"), (name.title(), "CAPITAL"))
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
SUM, PRODUCT, POWER, ATOM = 1, 2, 3, 4


def symbol(name: str) -> str:
    """`Gamma_M` and `Γ_M` both become Γ with the subscript M."""
    base, _, subscript = name.partition("_")
    if not base or not subscript:
        return _GREEK.get(name, name)
    return f"{_GREEK.get(base, base)}{_OPEN}{_GREEK.get(subscript, subscript.strip('{}'))}{_CLOSE}"


def subscripted(text: str, subscript: str) -> str:
    """A symbol with one more subscript: f becomes f_min, and Γ_M becomes Γ_M,min."""
    if text.endswith(_CLOSE):
        return f"{text.removesuffix(_CLOSE)},{subscript}{_CLOSE}"
    return f"{text}{_OPEN}{subscript}{_CLOSE}"


def runs(text: str) -> Iterator[tuple[str, bool]]:
    """The pieces of a text, each with whether it is a subscript. Control characters become visible."""
    for position, piece in enumerate(re.split(f"[{_OPEN}{_CLOSE}]", _UNPRINTABLE.sub("\ufffd", text))):
        if piece:
            yield piece, position % 2 == 1


def plain(text: str) -> str:
    return "".join(f"_{piece}" if subscript else piece for piece, subscript in runs(text))


def step_label(program: Program, key: str) -> str:
    return program.notation(key, lambda name: symbol(program.symbols.get(name, name)))


def printed_name(expr: Op) -> str:
    """Of a call. `u`, `U` and the engine's own operations, such as `if`, have no record and keep their names."""
    function = called_by(expr)
    return function.printed if function else expr.name


def digits(number: Num) -> str:
    return f"{float(number.value):.15g}"


class Infix:
    """Writes a tree on one line, with only the brackets that it needs. Subclasses supply the vocabulary."""

    plus, minus, times, over, unary_minus = " + ", " − ", "·", "/", "−"
    under_minus = PRODUCT  # the weakest operation that needs no brackets after a leading minus

    def leaf(self, expr: Expr) -> tuple[str, int]:
        """A name, a number or a function call, and how tightly it binds."""
        raise NotImplementedError

    def __call__(self, expr: Expr, least: int = 0) -> str:
        text, strength = self.node(expr)
        return text if strength >= least else f"({text})"

    def node(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Num) and expr.value < 0:
            return self.unary_minus + self(-expr), SUM
        if not isinstance(expr, Op):
            return self.leaf(expr)
        match expr.name:
            case "+":
                rest = (
                    self.minus + self(-term, PRODUCT) if is_negative(term) else self.plus + self(term, SUM)
                    for term in expr.args[1:]
                )
                return self(expr.args[0]) + "".join(rest), SUM
            case "*" | "inv":
                factors = expr.args if expr.name == "*" else (expr,)
                parts = [
                    self.over + self(f.args[0], POWER)
                    if isinstance(f, Op) and f.name == "inv"
                    else self.times + self(f, PRODUCT)
                    for f in factors
                ]
                text = "".join(parts)
                return (text.removeprefix(self.times) if text.startswith(self.times) else f"1{text}"), PRODUCT
            case "neg":
                return self.unary_minus + self(expr.args[0], self.under_minus), SUM
            case "^":
                return self.power(*expr.args), POWER
        return self.leaf(expr)

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self(base, ATOM)}^{self(exponent, ATOM)}"


def is_negative(term: Expr) -> bool:
    return term.value < 0 if isinstance(term, Num) else isinstance(term, Op) and term.name == "neg"


class Written(Infix):
    """A formula for people to read. `name` gives the symbol of each name."""

    def __init__(self, say: Language, name: Callable[[str], str]) -> None:
        self.say, self.name = say, name

    @staticmethod
    def of_names(say: Language, program: Program) -> Written:
        """For a formula as it was typed."""
        return Written(say, lambda name: symbol(program.symbols.get(name, name)))

    @staticmethod
    def of_steps(say: Language, program: Program) -> Written:
        """For a formula that the engine derived."""
        labels = {key: name for name, key in program.typed_limits.items()}

        def label(key: str) -> str:
            step = program.steps[key]
            if key not in labels and isinstance(step, Typed):
                return say.number(f"{step.value:.15g}")
            text = step_label(program, labels.get(key, key))
            return f"({text})" if text.startswith("∂") else text

        return Written(say, label)

    def power(self, base: Expr, exponent: Expr) -> str:
        if isinstance(exponent, Num) and exponent.value in (2, 3):
            return self(base, ATOM) + "²³"[int(exponent.value) - 2]
        return super().power(base, exponent)

    def leaf(self, expr: Expr) -> tuple[str, int]:
        if isinstance(expr, Ref):
            return self.name(expr.name), ATOM
        if isinstance(expr, Num):
            number = self.say.number(digits(expr))
            return (f"{number} {expr.unit.replace('*', '·')}", SUM) if expr.unit else (number, ATOM)
        assert isinstance(expr, Op)
        if expr.name in ("=", *COMPARISONS):
            sign = {"<=": "≤", ">=": "≥", "==": "="}.get(expr.name, expr.name)
            return f"{self(expr.args[0])} {sign} {self(expr.args[1])}", 0
        if expr.name == "complex" and expr.args[0] == ZERO and isinstance(expr.args[1], Num) and not expr.args[1].unit:
            return f"{self(expr.args[1])}j", PRODUCT
        name = printed_name(expr)
        if name == BARS:
            return f"|{self(expr.args[0])}|", ATOM
        if not expr.args:
            words = {"pi": "π", "estimate": self.say("|Schätzwert|", "|estimate|")}
            return words.get(expr.name, self.say.indeterminate), ATOM
        return f"{name}({self.say('; ', ', ').join(map(self, expr.args))})", ATOM
