"""Bounds on the value of a function whose arguments are only known within bounds, for each kind of curve.

Everything works on arrays, with one element for each box of parameter ranges.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

LARGEST_FLOAT = float(np.finfo(np.float64).max)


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


def magnitude(x: Enclosure) -> Enclosure:
    return Enclosure(np.maximum(np.maximum(x.low, -x.high), 0.0), np.maximum(-x.low, x.high))


def monotonic(function: Callable[[Any], Any], least: float = -np.inf, most: float = np.inf) -> _Unary:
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


def wave(function: Callable[[Any], Any], crest: float) -> _Unary:
    """For a sine wave that is 1 at `crest`."""

    def bounds(x: Enclosure) -> Enclosure:
        first, second = function(x.low), function(x.high)
        low = np.where(_reaches(x, crest + math.pi, math.tau), -1.0, np.minimum(first, second))
        return Enclosure(low, np.where(_reaches(x, crest, math.tau), 1.0, np.maximum(first, second)))

    return bounds


def tangent(x: Enclosure) -> Enclosure:
    pole = _reaches(x, math.pi / 2, math.pi)
    return Enclosure(np.where(pole, -np.inf, np.tan(x.low)), np.where(pole, np.inf, np.tan(x.high)))


def angle(y: Enclosure, x: Enclosure) -> Enclosure:
    """Away from the origin and the cut along the negative axis, the extremes lie in the corners."""
    corners = [np.arctan2(b + 0.0, a + 0.0) for b in y[:2] for a in x[:2]]
    origin = (x.low <= 0) & (x.high >= 0) & (y.low <= 0) & (y.high >= 0)
    jumps = origin | ((x.low < 0) & (y.low < 0) & (y.high >= 0))
    low, high = reduce(np.minimum, corners), reduce(np.maximum, corners)
    return Enclosure(np.where(jumps, -math.pi, low), np.where(jumps, math.pi, high))


def rising_in_each(function: Callable[[Any, Any], Any]) -> Callable[..., Enclosure]:
    """For a function of two that never falls when an argument rises, applied to any number of them."""
    return lambda *args: Enclosure(reduce(function, [x.low for x in args]), reduce(function, [x.high for x in args]))
