"""The figure of one annex row: a constant or a formula, in two digits, that is nowhere below the computed one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.regions import Box, Landscape, Point, Survey
from budget_engine.bounds.worst_case import Question, Worst, worst_case
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import ONE, Expr, constant
from budget_engine.propagation.rounding import SLACK, rounded_up

TOLERATED = 1.25
"""A figure that is at most this factor above the computed one is good enough; a range with a worse one is split."""

_POWERS = (2.0, 1.0, -1.0, 0.5)  # in the order of custom; a later one must fit clearly better
_RAISINGS = 4


@dataclass(frozen=True)
class Cmc:
    """a + b·xⁿ, with x the parameter `axis` in its declared unit. A constant has no axis."""

    a: float
    b: float = 0.0
    axis: str | None = None
    power: float = 0.0

    def __call__(self, x: Any) -> Any:
        return self.a + self.b * np.asarray(x, dtype=np.float64) ** self.power

    def times(self, factor: float) -> Cmc:
        a, b = rounded_up([self.a * factor, self.b * factor]).tolist()
        return replace(self, a=a, b=b)

    def formula(self, compiled: Compiled) -> Expr:
        if self.axis is None:
            return constant(self.a)
        return self.a + self.b * compiled.parameters[self.axis] ** self.power


def largest_sample(survey: Survey) -> Cmc:
    return Cmc(float(rounded_up(np.nanmax(survey.values, initial=0))))


def excess(cmc: Cmc, survey: Survey, axis: str) -> float:
    """The largest factor by which a figure exceeds the worst case along its measuring range."""
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(cmc(survey.axes[axis]) / survey.envelope(axis), nan=1.0, posinf=math.inf).max())


def fitted(survey: Survey, axis: str) -> Cmc:
    """The formula with the least excess, or the constant if that is about as good."""
    best, x, envelope = largest_sample(survey), survey.axes[axis], survey.envelope(axis)
    least = excess(best, survey, axis) if x[0] >= 0 else 0
    for power in _POWERS:
        if least > 1.1 and (power > 0 or x[0] > 0):
            cmc = _fit(x, envelope, axis, power)
            if cmc.b and excess(cmc, survey, axis) < least - 0.03:
                best, least = cmc, excess(cmc, survey, axis)
    return best


def _fit(x: Array, envelope: Array, axis: str, power: float) -> Cmc:
    """Tries each two-digit a with the least two-digit b that keeps the formula above every sample."""
    basis, top = x**power, float(envelope.max())
    start = max(float(envelope[basis == 0].max(initial=0)), top * 1e-3)
    candidates: list[float] = []
    if basis.min() > 0 or not envelope[basis == 0].any():
        candidates.append(0.0)
    candidates += np.unique(rounded_up(np.geomspace(start, top, 500))).tolist()
    a, moving = np.array(candidates)[:, None], basis > 0
    b = rounded_up(((envelope[moving] - a) / basis[moving]).max(axis=1, initial=0))
    with np.errstate(all="ignore"):
        worst = np.nan_to_num((a + b[:, None] * basis) / envelope, nan=1.0).max(axis=1)
    return Cmc(candidates[int(worst.argmin())], float(b[worst.argmin()]), axis, power)


def raised_above(cmc: Cmc, landscape: Landscape, box: Box, peaks: Sequence[Point]) -> tuple[Cmc, Worst]:
    """A figure that was fitted to samples, raised until it covers the points between them too.

    `peaks` are points that earlier samples had missed. The worst case has its ratio to the figure passed in.
    """
    if not (cmc.a or cmc.b):
        return _raised_from_zero(landscape, box)
    first = worst = _against(cmc, landscape, box, peaks)
    for _ in range(_RAISINGS):
        if worst.gap:
            return cmc, worst
        if worst.ratio == math.inf:
            return _raised_from_zero(landscape, box)
        exceeded = worst.ratio > 1 + SLACK
        if not worst.proven and (exceeded or peaks) and worst.bound <= TOLERATED * max(worst.ratio, 1):
            # Samples have misled here before, so a little more with a proof is the better figure.
            return cmc.times(worst.bound), replace(first, proven=True)
        if not exceeded or cmc.axis is None:
            return cmc.times(max(worst.ratio, 1)), replace(first, proven=worst.proven)
        cmc = cmc.times(worst.ratio)
        worst = _against(cmc, landscape, box, [*peaks, worst.at])
    return _raised_from_zero(landscape, box)


def _against(cmc: Cmc, landscape: Landscape, box: Box, peaks: Sequence[Point]) -> Worst:
    def matters(ratio: float) -> float:
        if ratio <= 1 + SLACK:
            return 1.0
        return 1.002 * ratio if cmc.axis else cmc.times(ratio).a / cmc.a

    limit = replace(landscape, figure=cmc.formula(landscape.compiled))
    return worst_case(Question(landscape, limit, matters, hints=peaks), box)


def _raised_from_zero(landscape: Landscape, box: Box) -> tuple[Cmc, Worst]:
    """The least constant, where there is no figure that a factor could raise."""
    one = Cmc(1.0)
    worst = worst_case(Question(landscape, replace(landscape, figure=ONE), lambda ratio: one.times(ratio).a), box)
    if worst.ratio > 0:
        return one.times(worst.ratio), replace(worst, ratio=math.inf)
    return Cmc(0.0), worst
