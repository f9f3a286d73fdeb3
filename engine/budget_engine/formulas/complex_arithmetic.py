"""Writes complex arithmetic out in real and imaginary parts, so that everything after it is real (JCGM 102, 6.4).

A complex value is the operation `complex` on its two parts.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

from budget_engine.errors import refusal
from budget_engine.formulas.expression import ONE, ZERO, Expr, Op, call, product, total, walk
from budget_engine.formulas.parser import constant_value

Parts: TypeAlias = tuple[Expr, Expr]
Hold: TypeAlias = Callable[[Expr, Expr], Parts]
"""Gives the parts of an intermediate value steps of their own, so that using them twice costs nothing."""

MAKING = ("complex", "polar")
TAKING = ("re", "im", "abs", "arg")
_MULTIPLIED_OUT = 8


def parts_of(expr: Expr) -> Parts | None:
    return (expr.args[0], expr.args[1]) if isinstance(expr, Op) and expr.name == "complex" else None


def lowered(expr: Expr, hold: Hold) -> Expr:
    """The same value with nothing complex in it or, if it is complex itself, in its two parts."""
    special = (*MAKING, "re", "im", "arg", "conj")
    return _Lowering(hold)(expr) if any(isinstance(node, Op) and node.name in special for node in walk(expr)) else expr


class _Lowering:
    def __init__(self, hold: Hold) -> None:
        self.hold = hold

    def __call__(self, expr: Expr) -> Expr:
        if not isinstance(expr, Op):
            return expr
        args = [self(arg) for arg in expr.args]
        name, real = expr.name, not any(map(parts_of, args))
        if real and name == "polar":
            return call("complex", args[0] * call("cos", args[1]), args[0] * call("sin", args[1]))
        if real and name not in ("re", "im", "arg", "conj"):
            return Op(name, tuple(args))
        values = [parts_of(arg) or (arg, ZERO) for arg in args]
        if name in TAKING:
            return self._taken(name, values[0])
        if name == "*":
            scale = product(arg for arg in args if not parts_of(arg))
            re, im = reduce(self._times, filter(None, map(parts_of, args)))
            return call("complex", scale * re, scale * im)
        return args[0] if real else call("complex", *self._function(name, values))

    def _taken(self, name: str, z: Parts) -> Expr:
        if name in ("re", "im"):
            return z[name == "im"]
        re, im = self.hold(*z)
        return call("sqrt", re**2 + im**2) if name == "abs" else call("atan2", im, re)

    def _function(self, name: str, values: list[Parts]) -> Parts:
        re, im = z = values[0]
        match name:
            case "+":
                return total(value[0] for value in values), total(value[1] for value in values)
            case "neg":
                return -re, -im
            case "conj":
                return re, -im
            case "inv":
                re, im = self.hold(*z)
                return re / (re**2 + im**2), -im / (re**2 + im**2)
            case "exp":
                re, im = self.hold(*z)
                return call("exp", re) * call("cos", im), call("exp", re) * call("sin", im)
            case "ln":
                z = self.hold(*z)
                return call("ln", self._taken("abs", z)), self._taken("arg", z)
            case "sqrt":
                return self._power(z, (ONE / 2, ZERO))
            case "^":
                return self._power(z, values[1])
        fix = "Take re, im, abs or arg of it first. On complex values there are + - * / ^, sqrt, exp, ln and conj."
        raise refusal(f"a complex value cannot stand in {name}", fix=fix)

    def _times(self, a: Parts, b: Parts) -> Parts:
        (p, q), (r, s) = self.hold(*a), self.hold(*b)
        return p * r - q * s, p * s + q * r

    def _power(self, base: Parts, exponent: Parts) -> Parts:
        """Whole powers are products, which hold at 0 too. Others take the principal value."""
        n = constant_value(exponent[0]) if exponent[1] == ZERO else None
        if n is None or n != round(n) or abs(n) > _MULTIPLIED_OUT:
            return self._function("exp", [self._times(exponent, self._function("ln", [base]))])
        whole = reduce(self._times, [self.hold(*base)] * abs(round(n))) if n else (ONE, ZERO)
        return self._function("inv", [whole]) if n < 0 else whole
