"""Interval arithmetic: for each operation, bounds on its value when each argument is only known within bounds.

Every function works on arrays, with one element for each box of parameter ranges. The bounds are not rounded outward,
so they hold up to the rounding error of floats. The enclosure of a function comes from its record.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from budget_engine.formulas.enclosures import Enclosure, magnitude, monotonic, rising_in_each
from budget_engine.formulas.functions import REAL_FORMS

Ends: TypeAlias = tuple[Any, Any]


def enclose(name: str, args: Sequence[Enclosure]) -> Enclosure:
    """Of one operation, by its name in a program."""
    if name in _CHOOSING:
        return _CHOOSING[name](*args)
    return with_gaps_of(args, _OPERATIONS[name](*args))


def with_gaps_of(args: Sequence[Enclosure], result: Enclosure) -> Enclosure:
    """A result has no value where an argument has none. A bound that came out as NaN is no bound."""
    gap, empty = result.gap, result.empty
    for arg in args:
        gap, empty = gap | arg.gap, empty | arg.empty
    return Enclosure(np.fmax(result.low, -np.inf), np.fmin(result.high, np.inf), gap, empty)


def product(a: Sequence[Any], b: Sequence[Any]) -> Ends:
    """Values are finite even where their bounds are not, so 0·∞ counts as 0."""
    corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]]
    low = reduce(np.minimum, corners)
    if np.isnan(low).any():
        corners = [np.where(np.isnan(corner), 0.0, corner) for corner in corners]
        low = reduce(np.minimum, corners)
    return low, reduce(np.maximum, corners)


def power(x: Sequence[Any], exponent: float) -> Ends:
    """To a fixed exponent. For one that is no integer, only the part from zero up counts."""
    low, high = x[0], x[1]
    if exponent == 1:
        return low, high
    if exponent % 1:
        low, high = np.maximum(low, 0.0), np.maximum(high, 0.0)
    elif exponent % 2 == 0:
        low, high, *_ = magnitude(Enclosure(low, high))
    if exponent > 0:
        return np.power(low, exponent), np.power(high, exponent)
    # An upper bound of zero is approached from below, and a lower one from above.
    at_low, at_high = np.power(low + 0.0, exponent), np.power(-(0.0 - high), exponent)
    pole = ((low < 0) & (high > 0)) | (low == high) & (low == 0)
    return np.where(pole, -np.inf, at_high), np.where(pole, np.inf, at_low)


def power_times_logarithm(x: Sequence[Any], exponent: float, scale: float) -> Ends:
    """x^exponent · ln(scale·x) for a positive exponent. It tends to 0 at x = 0, and has one minimum."""

    def value(at: Any) -> Any:
        return np.where(at > 0, np.power(at, exponent) * np.log(scale * at), 0.0)

    lowest = np.clip(math.exp(-1 / exponent) / scale, x[0], x[1])
    return value(lowest), np.maximum(value(x[0]), value(x[1]))


def _varying_power(base: Enclosure, exponent: Enclosure) -> Enclosure:
    """A negative base has a value only for an integer exponent, and gets no bounds."""
    corners = [np.power(np.maximum(b, 0.0), e) for b in base[:2] for e in exponent[:2]]
    low, high, negative = reduce(np.minimum, corners), reduce(np.maximum, corners), np.less(base.low, 0)
    return Enclosure(np.where(negative, -np.inf, low), np.where(negative, np.inf, high), negative)


def _quantiles() -> Any:
    from budget_engine.propagation import quantiles  # SciPy is slow to load, and most budgets have a fixed k

    return quantiles


def _student(alpha: Enclosure, dof: Enclosure) -> Enclosure:
    """Student's t falls as the degrees of freedom rise. The probability must be fixed."""
    if np.ndim(alpha.low) or alpha.low != alpha.high:
        return Enclosure(-np.inf, np.inf)
    t = _quantiles().t_two_sided
    return Enclosure(t(alpha.low, np.minimum(dof.high, 1e300)), t(alpha.low, dof.low), np.less_equal(dof.low, 0))


def _convolved(share: Enclosure, p: Enclosure) -> Enclosure:
    """The factor is not monotonic in the share, but a wider rectangle or a wider normal term widens the interval."""

    def half_width(rectangle: Any, other_share: Any, probability: Any) -> Any:
        u = np.sqrt(rectangle**2 + 1 - other_share**2)
        return u * _quantiles().convolved_factor(rectangle / u, probability)

    least, most = np.clip(share.low, 1e-4, 1), np.clip(share.high, 1e-4, 1)
    return Enclosure(half_width(least, most, p.low), half_width(most, least, p.high))


def _choice(condition: Enclosure, yes: Enclosure, no: Enclosure) -> Enclosure:
    """The hull of the branches that the condition can lead to."""
    to_yes, to_no = np.greater_equal(condition.high, 1), np.less_equal(condition.low, 0)
    from_yes, from_no = to_yes & ~yes.empty, to_no & ~no.empty
    low = np.minimum(np.where(from_yes, yes.low, np.inf), np.where(from_no, no.low, np.inf))
    high = np.maximum(np.where(from_yes, yes.high, -np.inf), np.where(from_no, no.high, -np.inf))
    empty = condition.empty | ~(from_yes | from_no)
    gap = empty | condition.gap | (to_yes & yes.gap) | (to_no & no.gap)
    return Enclosure(np.where(empty, -np.inf, low), np.where(empty, np.inf, high), gap, empty)


def _first_with_a_value(value: Enclosure, other: Enclosure) -> Enclosure:
    either = _choice(Enclosure(0.0, 1.0), value, other)
    return either._replace(gap=value.gap & other.gap)


_CHOOSING: dict[str, Callable[..., Enclosure]] = {"if": _choice, "or_else": _first_with_a_value}
_OPERATIONS: dict[str, Callable[..., Enclosure]] = {
    **{name: forms.enclosure for name, forms in REAL_FORMS.items()},
    "sum": lambda x: x,
    "unknown": lambda: Enclosure(-np.inf, np.inf, np.True_),
    "not_negative": lambda x: Enclosure(np.greater_equal(x.low, 0) * 1.0, np.greater_equal(x.high, 0) * 1.0),
    "undefined": lambda: Enclosure(-np.inf, np.inf, np.True_, np.True_),
    "^": _varying_power,
    "floor": monotonic(np.floor),
    "ceil": monotonic(np.ceil),
    "and": rising_in_each(np.minimum),
    "or": rising_in_each(np.maximum),
    "normal_quantile": monotonic(lambda p: _quantiles().normal_quantile(p), 0.0, 1.0),
    "t_two_sided": _student,
    "convolved_factor": _convolved,
}
