"""Writes complex arithmetic out in real and imaginary parts, so that everything after it is real (JCGM 102, 6.4).

A complex value is the operation `complex` on its two parts.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.formulas import functions
from budget_engine.formulas.expression import ONE, ZERO, Expr, Op, call, product, total, walk
from budget_engine.formulas.function_record import Function, Gives, Parts
from budget_engine.formulas.parser import constant_value

__all__ = ["Parts", "lowered", "parts_of"]

Hold: TypeAlias = Callable[[Expr, Expr], Parts]
"""Gives the parts of an intermediate value steps of their own, so that using them twice costs nothing."""

_MULTIPLIED_OUT = 8


def parts_of(expr: Expr) -> Parts | None:
    return (expr.args[0], expr.args[1]) if isinstance(expr, Op) and expr.name == "complex" else None


def lowered(expr: Expr, hold: Hold) -> Expr:
    """The same value with nothing complex in it or, if it is complex itself, in its two parts."""
    called = filter(None, map(functions.called_by, walk(expr)))
    if all(function.real for function in called):
        return expr
    return _Lowering(hold)(expr)


def _refused(name: str) -> BudgetEngineError:
    keeping = [each.name for each in functions.RECORDS if each.of_complex and each.gives is not Gives.REAL]
    known = f"+ - * / ^, {', '.join(keeping[:-1])} and {keeping[-1]}"
    fix = f"Take re, im, abs or arg of it first. On complex values there are {known}."
    return refusal(f"a complex value cannot stand in {name}", fix=fix)


class _Lowering:
    def __init__(self, hold: Hold) -> None:
        self._hold = hold

    def __call__(self, expr: Expr) -> Expr:
        if not isinstance(expr, Op):
            return expr
        args = [self(arg) for arg in expr.args]
        is_real = not any(map(parts_of, args))
        if function := functions.called_by(expr):
            return self._of_real(function, args) if is_real else self._of_complex(function, args)
        if is_real:
            return Op(expr.name, tuple(args))
        return call("complex", *self._arithmetic(expr.name, args))

    def hold(self, z: Parts) -> Parts:
        return self._hold(*z)

    def power(self, base: Parts, exponent: Parts) -> Parts:
        """Whole powers are products, which hold at 0 too. Others take the principal value."""
        n = constant_value(exponent[0]) if exponent[1] == ZERO else None
        if n is None or n != round(n) or abs(n) > _MULTIPLIED_OUT:
            return functions.complex_exp(self, self._times(exponent, functions.complex_ln(self, base)))
        whole = reduce(self._times, [self.hold(base)] * abs(round(n))) if n else (ONE, ZERO)
        return self._inverse(whole) if n < 0 else whole

    def _of_real(self, function: Function, args: list[Expr]) -> Expr:
        if function.real:
            return call(function.name, *args)
        if function.written_out:
            return function.written_out(*args)
        assert function.of_complex, f"{function.name} has no form at all"
        return function.of_complex(self, (args[0], ZERO))[0]

    def _of_complex(self, function: Function, args: list[Expr]) -> Expr:
        z = parts_of(args[0])
        if function.of_complex is None or z is None:
            raise _refused(function.name)
        re, im = function.of_complex(self, z)
        return re if function.gives is Gives.REAL else call("complex", re, im)

    def _arithmetic(self, name: str, args: list[Expr]) -> Parts:
        values = [parts_of(arg) or (arg, ZERO) for arg in args]
        match name:
            case "+":
                return total(value[0] for value in values), total(value[1] for value in values)
            case "*":
                scale = product(arg for arg in args if not parts_of(arg))
                re, im = reduce(self._times, filter(None, map(parts_of, args)))
                return scale * re, scale * im
            case "neg":
                return -values[0][0], -values[0][1]
            case "inv":
                return self._inverse(values[0])
            case "^":
                return self.power(values[0], values[1])
        raise _refused(name)

    def _inverse(self, z: Parts) -> Parts:
        re, im = self.hold(z)
        return re / (re**2 + im**2), -im / (re**2 + im**2)

    def _times(self, a: Parts, b: Parts) -> Parts:
        (p, q), (r, s) = self.hold(a), self.hold(b)
        return p * r - q * s, p * s + q * r
