"""The figure of one annex row: a constant or a formula, in two digits, that is nowhere below the computed one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from budget_engine.audit.regions import Landscape, Survey
from budget_engine.propagation.arrays import Array

TOLERATED = 1.25
"""A figure that is at most this factor above the computed one is good enough; a range with a worse one is split."""

_POWERS = (2.0, 1.0, -1.0, 0.5)  # in the order of custom; a later one must fit clearly better


@dataclass(frozen=True)
class Cmc:
    """a + b·xⁿ, with x the parameter `axis` in its declared unit. A constant has no axis."""

    a: float
    b: float = 0.0
    axis: str | None = None
    power: float = 0.0

    def __call__(self, x: Any) -> Any:
        return self.a + self.b * np.asarray(x, dtype=np.float64) ** self.power

    def over(self, survey: Survey) -> Array:
        if self.axis is None:
            return np.full(survey.values.shape, self.a)
        shape = [-1 if name == self.axis else 1 for name in survey.axes]
        return np.broadcast_to(self(survey.axes[self.axis].reshape(shape)), survey.values.shape)


def rounded_up(x: float) -> float:
    """To two significant digits."""
    if x <= 0:
        return 0.0
    exponent = math.floor(math.log10(x)) - 1
    return float(f"{math.ceil(x / 10.0**exponent * (1 - 1e-13))}e{exponent}")


def constant(landscape: Landscape, survey: Survey) -> Cmc:
    return Cmc(rounded_up(landscape.worst(survey)[0]))


def excess(cmc: Cmc, survey: Survey, axis: str) -> float:
    """The largest factor by which a figure exceeds the worst case along its measuring range."""
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(cmc(survey.axes[axis]) / survey.envelope(axis), nan=1.0, posinf=math.inf).max())


def fitted(landscape: Landscape, survey: Survey, axis: str) -> Cmc:
    """The formula with the least excess, or the constant if that is about as good."""
    best, x, envelope = constant(landscape, survey), survey.axes[axis], survey.envelope(axis)
    least = excess(best, survey, axis) if x[0] >= 0 else 0
    for power in _POWERS:
        if least > 1.1 and (power > 0 or x[0] > 0):
            cmc = _fit(x, envelope, axis, power)
            if cmc.b and excess(cmc, survey, axis) < least - 0.03:
                best, least = cmc, excess(cmc, survey, axis)
    return _raised_above(best, landscape, survey) if best.axis else best


def _fit(x: Array, envelope: Array, axis: str, power: float) -> Cmc:
    """Tries each two-digit a with the least two-digit b that keeps the formula above every sample."""
    basis, top = x**power, float(envelope.max())
    start = max(float(envelope[basis == 0].max(initial=0)), top * 1e-3)
    candidates = [0.0] * bool(basis.min() > 0 or not envelope[basis == 0].any())
    candidates += sorted({rounded_up(a) for a in np.geomspace(start, top, 500).tolist()})
    a, moving = np.array(candidates)[:, None], basis > 0
    b = np.array([rounded_up(slope) for slope in ((envelope[moving] - a) / basis[moving]).max(axis=1).tolist()])
    with np.errstate(all="ignore"):
        worst = np.nan_to_num((a + b[:, None] * basis) / envelope, nan=1.0).max(axis=1)
    return Cmc(candidates[int(worst.argmin())], float(b[worst.argmin()]), axis, power)


def _raised_above(cmc: Cmc, landscape: Landscape, survey: Survey) -> Cmc:
    """Raises a formula that the computed figure exceeds between two samples."""
    with np.errstate(all="ignore"):
        ratio = landscape.worst(survey, lambda near: near.values / cmc.over(near))[0]
    return cmc if ratio <= 1 + 1e-13 else replace(cmc, a=rounded_up(cmc.a * ratio), b=rounded_up(cmc.b * ratio))
