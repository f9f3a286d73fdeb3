"""The probability that a sum of independent terms lies within ±k, from their characteristic functions.

It needs NumPy alone, because every evaluation is checked with it and SciPy is slow to load.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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


@dataclass(frozen=True)
class Summand:
    """One term, with a figure for each point. `size` is its contribution, and `beta` belongs to a trapezoid.

    Degrees of freedom make a normal term a Student's t of that scale (JCGM 101, 6.4.9). A bounded term stays bounded,
    but its half-width is only known to within `shapes.width_doubt`.
    """

    distribution: Distribution
    size: Array
    inverse_dof: Array
    beta: Array

    def at(self, points: Any) -> Summand:
        return replace(self, size=self.size[points], inverse_dof=self.inverse_dof[points], beta=self.beta[points])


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
    heavy = any((each.inverse_dof > _HEAVY).any() for each in summands if each.distribution.record.gaussian)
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
    x = np.abs(summand.size)[:, None] * t
    return summand.distribution.record.characteristic(x, summand.beta[:, None], summand.inverse_dof)
