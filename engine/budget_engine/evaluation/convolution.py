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
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.model.distributions import Distribution

DISTANCES = np.linspace(0, 8, 513)
"""In units of u, the half-widths for which `tabulated` gives the probability."""
_STEP = 2 * math.pi / 16  # of the integral; it confuses values that are 16 k apart
_HEAVY = 0.4  # an inverse dof above this gives such values often enough to need a finer step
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
    """P(|sum| ≤ k), for one k at each point."""
    return _integrated(summands, k, np.ones(1))[:, 0]


def tabulated(summands: Sequence[Summand]) -> Array:
    """A row for each point, with the probability within each of the `DISTANCES`."""
    return _integrated(summands, np.full(len(summands[0].size), DISTANCES[-1]), DISTANCES / DISTANCES[-1])


def looked_up(table: Array, rows: NDArray[np.intp], distance: Array) -> Array:
    """The probability within a distance. Beyond the table, a tail goes on falling by the power that it has there."""
    last = len(DISTANCES) - 1
    position = np.fmin(distance / DISTANCES[1], last)
    cell = np.minimum(position.astype(np.intp), last - 1)
    inside = table[rows, cell] + (position - cell) * (table[rows, cell + 1] - table[rows, cell])
    nearer, outside = np.maximum(1 - table[:, [last * 3 // 4, last]].T, 1e-12)
    power = np.maximum(np.log(nearer / outside) / math.log(4 / 3), 0.5)
    beyond = 1 - outside[rows] * np.maximum(distance / DISTANCES[-1], 1) ** -power[rows]
    return np.asarray(np.where(distance < DISTANCES[-1], inside, beyond))


def _integrated(summands: Sequence[Summand], k: Array, parts: Array) -> Array:
    """P(|sum| ≤ part·k) = 2/π ∫ φ(t/k) sin(part·t)/t dt by the midpoint rule, for as long as φ has not decayed."""
    probability, pending = np.zeros((len(k), len(parts))), np.arange(len(k))
    heavy = any((each.inverse_dof > _HEAVY).any() for each in summands if not each.distribution.bounded)
    finer = 4 if heavy else 1
    start, stop, step = 0, _FIRST_NODES * finer, _STEP / finer
    while len(pending) and stop <= _MOST_NODES * finer:
        t = (np.arange(start, stop) + 0.5) * step
        product = np.ones((len(pending), len(t)))
        for summand in summands:
            product *= _characteristic(summand.at(pending), t / k[pending, None])
        probability[pending] += (product / t) @ np.sin(np.outer(t, parts)) * (2 * step / math.pi)
        pending = pending[np.abs(product[:, len(t) // 2 :]).max(axis=1) > _DECAYED]
        start, stop = stop, 2 * stop
    return np.asarray(np.clip(probability, 0, 1))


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
