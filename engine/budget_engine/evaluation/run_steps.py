"""Runs a program's steps with NumPy. Each step keeps only the axes that it varies along."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from budget_engine.array_types import Array
from budget_engine.compiler.program import Computed, Lookup, Observations, Program, Typed
from budget_engine.errors import located
from budget_engine.formulas.expression import Expr, Num, Op, Ref, names
from budget_engine.formulas.function_record import Gaps, RealForms
from budget_engine.formulas.functions import REAL_FORMS
from budget_engine.formulas.sympy_calculus import continuation
from budget_engine.model.ranges import EDGE_TOLERANCE
from budget_engine.model.values import BandEdges


class Values:
    """The value of any expression of a program, worked out when first asked for. NaN stands for no value.

    With a `base`, only the varying steps are run again, on the inputs in `given`; everything else is the base's.
    """

    def __init__(self, program: Program, given: Mapping[str, Array], base: Callable[[Expr], Array] | None = None):
        self.program, self.base = program, base
        self.known: dict[str, Any] = dict(given)

    def __call__(self, expr: Expr) -> Array:
        if isinstance(expr, Ref) and expr.name in self.known:
            return np.asarray(self.known[expr.name])
        with np.errstate(all="ignore"):
            for key in self.program.closure(names(expr), self._missing, typed=False):
                self.known[key] = self._run(key)
            return np.asarray(self._evaluate(expr), dtype=np.float64)

    def _missing(self, key: str) -> bool:
        if key not in self.known and self.base is not None and not self.program.varies(key):
            self.known[key] = self.base(Ref(key))
        return key not in self.known

    def _run(self, key: str) -> Any:
        step = self.program.steps[key]
        if isinstance(step, Computed):
            value = self._evaluate(step.expr)
            if step.continuous and isinstance(step.expr, Op) and not np.isfinite(value).all():
                with located(self.program.origins[key].place):
                    limit = continuation(step.expr)
                value = np.where(np.isfinite(value), value, np.nan if limit is None else self._evaluate(limit))
            return value
        if isinstance(step, Lookup):
            return self._look_up(key, step)
        if isinstance(step, Observations):
            return np.array([self._evaluate(item) for item in step.items])
        assert isinstance(step, Typed), f"no value was given for {key}"
        return np.float64(step.value)

    def _evaluate(self, expr: Expr) -> Any:
        if isinstance(expr, Ref):
            return self.known[expr.name] if expr.name in self.known else self._run(expr.name)
        if isinstance(expr, Num):
            return _as_float(expr)
        assert isinstance(expr, Op)
        if expr.name in ("+", "*"):
            return self._chain(expr)
        return _OPERATIONS[expr.name](*map(self._evaluate, expr.args))

    def _chain(self, expr: Op) -> Any:
        """A sum or product: small arrays first, and in place once the array at hand is our own and full."""
        inverse, forward, backward = _CHAINS[expr.name]
        operands = [
            (backward, self._evaluate(arg.args[0]))
            if isinstance(arg, Op) and arg.name == inverse
            else (forward, self._evaluate(arg))
            for arg in expr.args
        ]
        divides = expr.name == "*" and any(ufunc is backward for ufunc, _ in operands)
        operands.sort(key=lambda operand: operand[1].size)
        result, own = operands[0][1], False
        if operands[0][0] is backward:
            result = backward(forward.identity, result)
        for ufunc, operand in operands[1:]:
            if own and result.shape == np.broadcast_shapes(result.shape, operand.shape):
                ufunc(result, operand, out=result)
            else:
                result = ufunc(result, operand)
                own = result.size > 4096
        return _finite(result) if divides else result

    def bands(self, key: str, x: ArrayLike) -> Any:
        """The band of a lookup that holds each x, counted from 1. Below the first it is 0."""
        return _table(self.program, key)[0].passed(x)

    def _look_up(self, key: str, step: Lookup) -> Any:
        band = self.bands(key, self._evaluate(step.over))
        _, numbers, formulas = _table(self.program, key)
        result = numbers[band]
        for index in formulas.keys() & set(np.unique(band).tolist()) if formulas else ():
            result = np.where(band == index, self._evaluate(formulas[index]), result)
        return result


_TABLES: WeakKeyDictionary[Program, dict[str, tuple[BandEdges, Array, dict[int, Expr]]]] = WeakKeyDictionary()


def _table(program: Program, key: str) -> tuple[BandEdges, Array, dict[int, Expr]]:
    """Of a lookup: its edges, the choices that are typed numbers, and the other choices."""
    tables = _TABLES.setdefault(program, {})
    if key not in tables:

        def number(expr: Expr | None, otherwise: float) -> float:
            typed = program.steps[expr.name] if isinstance(expr, Ref) else None
            return typed.value if isinstance(typed, Typed) else otherwise

        step = program.steps[key]
        assert isinstance(step, Lookup)
        edges = [number(edge, np.inf if position else -np.inf) for position, edge in enumerate(step.edges)]
        numbers = np.array([np.nan, *(number(choice, np.nan) for choice in step.choices), np.nan])
        formulas = {
            i: choice for i, choice in enumerate(step.choices, 1) if choice is not None and np.isnan(numbers[i])
        }
        tables[key] = BandEdges(edges, step.upward), numbers, formulas
    return tables[key]


def _as_float(number: Num) -> np.float64:
    try:
        return np.float64(number.value)
    except OverflowError:
        return np.float64(np.nan)


def _finite(x: Any) -> Any:
    """An infinity is no value: kept, it could turn into a plausible zero further on."""
    infinite = np.isinf(x)
    return np.where(infinite, np.nan, x) if infinite.any() else x


def _of_function(forms: RealForms) -> Callable[..., Any]:
    if forms.gaps is Gaps.INFINITE:
        return lambda *args: _finite(forms.array(*args))
    return forms.array


def _power(base: Any, exponent: Any) -> Any:
    if exponent.ndim == 0 and exponent == 2:
        return base * base
    if base.ndim == 0 and base > 0 and exponent.size > 4096:
        return _finite(np.exp(exponent * np.log(base)))  # several times faster than power
    result = _finite(np.power(base, exponent))
    # NumPy has 1^NaN = NaN^0 = 1.
    lost = [np.isnan(operand) for operand in (base, exponent)]
    return np.where(lost[0] | lost[1], np.nan, result) if lost[0].any() or lost[1].any() else result


def _comparison(decide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """1, 0 or NaN. `decide` gets the difference and the distance within which two values count as equal."""

    def compare(a: Any, b: Any) -> Any:
        difference = np.asarray(a - b)
        lost = np.isnan(difference)
        difference[...] = decide(difference, np.abs(b) * EDGE_TOLERANCE)
        difference[lost] = np.nan
        return difference

    return compare


def _quantile(name: str) -> Callable[..., Any]:
    def quantile(*args: Any) -> Any:
        from budget_engine.propagation import quantiles  # SciPy is slow to load, and most budgets have a fixed k

        return getattr(quantiles, name)(*args)

    return quantile


_CHAINS: dict[str, tuple[str, Any, Any]] = {"+": ("neg", np.add, np.subtract), "*": ("inv", np.multiply, np.divide)}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: _of_function(forms) for name, forms in REAL_FORMS.items()},
    "neg": np.negative,
    "inv": lambda x: _finite(1 / x),
    "^": _power,
    "pi": lambda: np.float64(np.pi),
    "undefined": lambda: np.float64(np.nan),
    "sign": lambda x: np.sign(x) + (x == 0),
    "floor": np.floor,
    "ceil": np.ceil,
    "<": _comparison(lambda difference, slack: difference < -slack),
    "<=": _comparison(lambda difference, slack: difference <= slack),
    ">": _comparison(lambda difference, slack: difference > slack),
    ">=": _comparison(lambda difference, slack: difference >= -slack),
    "==": _comparison(lambda difference, slack: np.abs(difference) <= slack),
    "and": lambda *args: reduce(np.minimum, sorted(args, key=np.size)),
    "or": lambda *args: reduce(np.maximum, args),
    "if": lambda condition, yes, no: np.where(condition == 1, yes, np.where(condition == 0, no, np.nan)),
    "or_else": lambda value, other: np.where(np.isnan(value), other, value),
    "mean": np.mean,
    "stdev": lambda series: np.std(series - series[0], ddof=1),
    "correl": lambda a, b: np.corrcoef(a - a[0], b - b[0])[0, 1],
    **{name: _quantile(name) for name in ("normal_quantile", "t_two_sided", "convolved_factor")},
}
