"""The figure of one annex row: a constant or a formula, in two digits, that is nowhere below the computed one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from budget_engine.audit.regions import Box, Landscape, Survey
from budget_engine.audit.worst_case import Question, Worst, worst_case
from budget_engine.model.expression import Expr, constant
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.compiled import Compiled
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
    candidates = [0.0] * bool(basis.min() > 0 or not envelope[basis == 0].any())
    candidates += np.unique(rounded_up(np.geomspace(start, top, 500))).tolist()
    a, moving = np.array(candidates)[:, None], basis > 0
    b = rounded_up(((envelope[moving] - a) / basis[moving]).max(axis=1, initial=0))
    with np.errstate(all="ignore"):
        worst = np.nan_to_num((a + b[:, None] * basis) / envelope, nan=1.0).max(axis=1)
    return Cmc(candidates[int(worst.argmin())], float(b[worst.argmin()]), axis, power)


def raised_above(cmc: Cmc, landscape: Landscape, box: Box) -> tuple[Cmc, Worst]:
    """A figure that was fitted to samples, raised until it covers the points between them too.

    The worst case that comes with it has its ratio to the figure that was passed in.
    """
    if cmc.axis is None:
        return _raised_constant(cmc.a, landscape, box)
    first = worst = _against_formula(cmc, landscape, box)
    for _ in range(_RAISINGS):
        if worst.gap or worst.ratio <= 1 + SLACK:
            return cmc, replace(worst if worst.gap else first, proven=worst.proven)
        if worst.ratio == math.inf:
            break
        cmc = replace(cmc, a=float(rounded_up(cmc.a * worst.ratio)), b=float(rounded_up(cmc.b * worst.ratio)))
        worst = _against_formula(cmc, landscape, box)
    return _raised_constant(0.0, landscape, box)


def _raised_constant(least: float, landscape: Landscape, box: Box) -> tuple[Cmc, Worst]:
    scale = least or 1.0

    def stated(ratio: float) -> float:
        return max(least, float(rounded_up(max(ratio, 0) * scale)))

    limit = replace(landscape, figure=constant(scale))
    worst = worst_case(Question(landscape, limit, lambda ratio: stated(ratio) / scale), box)
    if not least and worst.ratio > 0:
        return Cmc(stated(worst.ratio)), replace(worst, ratio=math.inf)
    return Cmc(stated(worst.ratio)), worst


def _against_formula(cmc: Cmc, landscape: Landscape, box: Box) -> Worst:
    def matters(ratio: float) -> float:
        return 1.0 if ratio <= 1 + SLACK else 1.002 * ratio

    return worst_case(Question(landscape, replace(landscape, figure=cmc.formula(landscape.compiled)), matters), box)
