"""Interval arithmetic: for each operation, bounds on its value when each argument is only known within bounds.

Every function works on arrays, with one element for each box of parameter ranges. The bounds are not rounded outward,
so they hold up to the rounding error of floats. An operation that is not listed here gets no bounds at all.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Ends: TypeAlias = tuple[Any, Any]
_LARGEST = float(np.finfo(np.float64).max)


class Enclosure(NamedTuple):
    """Every value in a box lies from `low` to `high`.

    `gap` is true where a part of the box may have no value, and `empty` where none of it has one. A single point
    without a value, such as a pole, is no gap: it shows as an infinite bound.
    """

    low: Any
    high: Any
    gap: Any = np.False_
    empty: Any = np.False_


_Unary: TypeAlias = Callable[[Enclosure], Enclosure]


def enclose(name: str, args: Sequence[Enclosure]) -> Enclosure:
    """Of one operation, by its name in a program."""
    if name in _CHOOSING:
        return _CHOOSING[name](*args)
    own = _OPERATIONS[name](*args) if name in _OPERATIONS else Enclosure(-np.inf, np.inf, np.True_)
    return with_gaps_of(args, own)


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
        low, high = _magnitude(low, high)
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


def _magnitude(low: Any, high: Any) -> Ends:
    return np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)


def _monotonic(function: Callable[[Any], Any], least: float = -np.inf, most: float = np.inf) -> _Unary:
    """For a function that only rises or only falls, and has a value from `least` to `most`."""

    def bounds(x: Enclosure) -> Enclosure:
        first, second = function(np.clip(x.low, least, most)), function(np.clip(x.high, least, most))
        gap, empty = (x.low < least) | (x.high > most), (x.high < least) | (x.low > most)
        return Enclosure(np.minimum(first, second), np.maximum(first, second), gap, empty)

    return bounds


def _reaches(x: Enclosure, phase: float, period: float) -> Any:
    """Whether the range holds phase + n·period for some n. Far from zero, floats cannot tell, and it counts as so."""
    first, last = (x.low - phase) / period, (x.high - phase) / period
    doubt = 1e-15 * np.maximum(np.abs(first), np.abs(last))
    return ~(np.ceil(first - doubt) > last + doubt)


def _wave(function: Callable[[Any], Any], crest: float) -> _Unary:
    def bounds(x: Enclosure) -> Enclosure:
        first, second = function(x.low), function(x.high)
        low = np.where(_reaches(x, crest + math.pi, math.tau), -1.0, np.minimum(first, second))
        return Enclosure(low, np.where(_reaches(x, crest, math.tau), 1.0, np.maximum(first, second)))

    return bounds


def _tangent(x: Enclosure) -> Enclosure:
    pole = _reaches(x, math.pi / 2, math.pi)
    return Enclosure(np.where(pole, -np.inf, np.tan(x.low)), np.where(pole, np.inf, np.tan(x.high)))


def _angle(y: Enclosure, x: Enclosure) -> Enclosure:
    """Away from the origin and the cut along the negative axis, the extremes lie in the corners."""
    corners = [np.arctan2(b + 0.0, a + 0.0) for b in y[:2] for a in x[:2]]
    origin = (x.low <= 0) & (x.high >= 0) & (y.low <= 0) & (y.high >= 0)
    jumps = origin | ((x.low < 0) & (y.low < 0) & (y.high >= 0))
    low, high = reduce(np.minimum, corners), reduce(np.maximum, corners)
    return Enclosure(np.where(jumps, -math.pi, low), np.where(jumps, math.pi, high))


def _varying_power(base: Enclosure, exponent: Enclosure) -> Enclosure:
    """A negative base has a value only for an integer exponent, and gets no bounds."""
    corners = [np.power(np.maximum(b, 0.0), e) for b in base[:2] for e in exponent[:2]]
    low, high, negative = reduce(np.minimum, corners), reduce(np.maximum, corners), np.less(base.low, 0)
    return Enclosure(np.where(negative, -np.inf, low), np.where(negative, np.inf, high), negative)


def _exponential(x: Enclosure) -> Enclosure:
    """A number too large for a float is no value."""
    return _monotonic(np.exp, most=math.log(_LARGEST))(x)


def _rising_in_each(function: Callable[[Any, Any], Any]) -> Callable[..., Enclosure]:
    return lambda *args: Enclosure(reduce(function, [x.low for x in args]), reduce(function, [x.high for x in args]))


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
    "sum": lambda x: x,
    "not_negative": lambda x: Enclosure(np.greater_equal(x.low, 0) * 1.0, np.greater_equal(x.high, 0) * 1.0),
    "undefined": lambda: Enclosure(-np.inf, np.inf, np.True_, np.True_),
    "^": _varying_power,
    "sqrt": _monotonic(np.sqrt, least=0.0),
    "exp": _exponential,
    "ln": _monotonic(np.log, least=0.0),
    "abs": lambda x: Enclosure(*_magnitude(x.low, x.high)),
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0.0),
    "tan": _tangent,
    "asin": _monotonic(np.arcsin, -1.0, 1.0),
    "acos": _monotonic(np.arccos, -1.0, 1.0),
    "atan": _monotonic(np.arctan),
    "atan2": _angle,
    "floor": _monotonic(np.floor),
    "ceil": _monotonic(np.ceil),
    "min": _rising_in_each(np.minimum),
    "max": _rising_in_each(np.maximum),
    "and": _rising_in_each(np.minimum),
    "or": _rising_in_each(np.maximum),
    "normal_quantile": _monotonic(lambda p: _quantiles().normal_quantile(p), 0.0, 1.0),
    "t_two_sided": _student,
    "convolved_factor": _convolved,
}
