"""The probability that a sum of independent terms lies within ±k, from their characteristic functions.

It needs NumPy alone, because every evaluation is checked with it and SciPy is slow to load.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from budget_engine.model.distributions import Distribution
from budget_engine.propagation.arrays import Array

_STEP = 2 * math.pi / 16  # of the integral; it confuses values that are 16 k apart, which even 1 dof seldom gives
_FIRST_NODES, _MOST_NODES = 64, 8192
_DECAYED = 2e-3  # a characteristic function that stays below this adds less than 10⁻⁴ to a probability
_WIDTHS = (np.arange(16) + 0.5) / 8 - 1  # evenly spread between −1 and 1
_TABULATED = 40.0  # beyond it, a Bessel function is its asymptote and that of Student's t is 0


@dataclass(frozen=True)
class Summand:
    """One term, with a figure for each point. `size` is its contribution, and `beta` belongs to a trapezoid.

    Degrees of freedom make a normal term a Student's t of that scale (JCGM 101, 6.4.9). A bounded term stays bounded,
    but its half-width is only known to within `width_doubt`.
    """

    distribution: Distribution
    size: Array
    inverse_dof: Array
    beta: Array

    def at(self, points: Any) -> Summand:
        return replace(self, size=self.size[points], inverse_dof=self.inverse_dof[points], beta=self.beta[points])


def width_doubt(inverse_dof: Any) -> Any:
    """The part by which a half-width may be off: 50 % for 2 degrees of freedom (JCGM 100, G.4.2 and H.1.6)."""
    return np.sqrt(inverse_dof / 2)


def probability_within(summands: Sequence[Summand], k: Array) -> Array:
    """P(|sum| ≤ k) = 2/π ∫ φ(t/k) sin(t)/t dt by the midpoint rule, at each point for as long as φ has not decayed."""
    probability, pending = np.zeros(len(k)), np.arange(len(k))
    start, stop = 0, _FIRST_NODES
    while len(pending) and stop <= _MOST_NODES:
        t = (np.arange(start, stop) + 0.5) * _STEP
        product = np.ones((len(pending), len(t)))
        for summand in summands:
            product *= _characteristic(summand.at(pending), t / k[pending, None])
        probability[pending] += (product * (np.sin(t) / t)).sum(axis=1) * (2 * _STEP / math.pi)
        pending = pending[np.abs(product[:, len(t) // 2 :]).max(axis=1) > _DECAYED]
        start, stop = stop, 2 * stop
    return np.clip(probability, 0, 1)


def _characteristic(summand: Summand, t: Array) -> Array:
    x, beta = np.abs(summand.size)[:, None] * t, summand.beta[:, None]
    if not summand.distribution.bounded:
        return _student(x, summand.inverse_dof)
    if not summand.inverse_dof.any():
        return _bounded(summand.distribution, x, beta)
    doubt = width_doubt(summand.inverse_dof)[:, None]
    return np.asarray(sum(_bounded(summand.distribution, x * (1 + doubt * w), beta) for w in _WIDTHS) / len(_WIDTHS))


def _bounded(distribution: Distribution, x: Array, beta: Array) -> Array:
    """For a standard deviation of 1. A ring or a disc counts as its shadow on the direction that the result sees."""
    match distribution:
        case Distribution.RECTANGULAR:
            return np.sinc(math.sqrt(3) * x / math.pi)
        case Distribution.TRIANGULAR | Distribution.TRAPEZOIDAL:
            half = np.sqrt(6 / (1 + beta**2)) * x / (2 * math.pi)
            return np.asarray(np.sinc((1 + beta) * half) * np.sinc((1 - beta) * half))
        case Distribution.U_SHAPED | Distribution.RING:
            return _bessel(0, math.sqrt(2) * x)
        case Distribution.DISC:
            return _bessel(1, 2 * x)
    raise AssertionError(f"{distribution} has no characteristic function")


def _bessel(order: int, x: Array) -> Array:
    """J₀(x) for the order 0, and 2·J₁(x)/x for the order 1."""
    values, far = np.interp(x, *_bessel_table(order)), x > _TABULATED
    z = x[far]
    values[far] = (2 / z) ** order * np.sqrt(2 / (math.pi * z)) * np.cos(z - (2 * order + 1) * math.pi / 4)
    return values


@cache
def _bessel_table(order: int) -> tuple[Array, Array]:
    """By Poisson's integral. The nodes are densest near 0, where the terms of a long sum lie."""
    x, angles = _TABULATED * np.linspace(0, 1, 2001) ** 2, (np.arange(20) + 0.5) * math.pi / 40
    return x, np.average(np.cos(np.outer(x, np.sin(angles))), axis=1, weights=np.cos(angles) ** (2 * order))


def _student(x: Array, inverse_dof: Array) -> Array:
    values, rounded = np.exp(-(x**2) / 2), np.round(inverse_dof, 3)
    for each in set(rounded[rounded > 0].tolist()):
        values[rounded == each] = np.interp(x[rounded == each], *_student_table(1 / each))
    return values


@lru_cache(maxsize=1000)
def _student_table(dof: float) -> tuple[Array, Array]:
    """Student's t is a normal distribution whose variance is ν/χ². The mean over that is taken on ln(χ²/ν)."""
    spread = math.sqrt(2 / dof)
    logarithm = np.linspace(-24 / dof - 6 * spread, min(6 * spread, 4), 120)
    weights = np.exp(dof / 2 * (1 + logarithm - np.exp(logarithm)))
    x = _TABULATED * np.linspace(0, 1, 1001) ** 3
    return x, np.average(np.exp(-np.outer(x**2 / 2, np.exp(-logarithm))), axis=1, weights=weights)
