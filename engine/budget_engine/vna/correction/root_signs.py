"""Picks the sign of a square root over a sweep: that of TRL's reflect, and of an unknown thru's transmission.

The solution gives the phase only up to half turns. Against its estimate, a standard with an offset turns steadily with
frequency and starts from 0° at DC. So the phase is followed from point to point, and traced back to DC.
All angles here are in degrees, and are those of the root against the estimate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array, Complex

NEAR = 70.0
"""Up to this angle from what is expected, a sign is clear. At 90° the other one is as near."""
LARGEST_STEP = 45.0
"""From one point to the next. To be mistaken for such a step, the true one would have to be 135° or more."""
_LARGEST_AT_DC = 45.0
_LARGEST_UNTRACED = 45.0
"""From the estimate, where that alone must settle the sign."""
_NARROW = 1.2
"""A sweep whose highest frequency is below this times its lowest is too short to be traced back to DC."""
_SCATTER = 5.0
"""What a solved phase is taken to be off by, where a slope is carried across a gap."""


@dataclass(frozen=True)
class Signs:
    """For each point of the sweep: +1 or −1 to multiply the root by, and whether that may be the wrong one."""

    factor: Array
    doubtful: NDArray[np.bool_]


def root_signs(
    frequency: Array, root: Complex, estimate: Complex, reliable: NDArray[np.bool_], *, nominal: bool = False
) -> Signs:
    """Only the `reliable` points are followed. The others take the sign that fits between their neighbours.

    A `nominal` estimate says nothing of the offset. Without a sweep, a short behind a quarter wave looks like an open.
    """
    angle = np.nan_to_num(np.angle(root * estimate.conj(), deg=True))
    candidates = np.flatnonzero(reliable) if reliable.any() else np.arange(len(angle))
    rising, first = np.unique(frequency[candidates], return_index=True)
    nearest = _within_quarter_turn(angle[candidates[first]])
    slope = _slope(rising, nearest)
    phase, unbroken = _followed(rising, nearest, slope)
    half_turns, anchored = _start(rising[unbroken], phase[unbroken])
    anchored &= unbroken.sum() > 1 or len(rising) == 1  # a lone point before a break shows nothing of the offset
    if rising[-1] < _NARROW * rising[0]:
        anchored &= not nominal and bool((abs(phase) <= _LARGEST_UNTRACED).all())
    phase += 180 * half_turns
    if not unbroken.all() and np.quantile(abs(nearest[~unbroken]), 0.75) <= LARGEST_STEP:
        # Past a break, an estimate that keeps fitting is the better guide.
        phase[~unbroken] = nearest[~unbroken]
    beyond = frequency - np.clip(frequency, rising[0], rising[-1])
    expected = np.interp(frequency, rising, phase) + slope * beyond
    apart = angle - expected
    lost = np.interp(frequency, rising, ~(unbroken & anchored)) > 0
    factor = np.where(np.cos(np.radians(apart)) < 0, -1.0, 1.0)
    return Signs(factor, lost | (abs(_within_quarter_turn(apart)) > NEAR))


def _within_quarter_turn(angle: Array) -> Array:
    return (angle + 90) % 180 - 90


def _narrow(widths: Array) -> NDArray[np.bool_]:
    """The narrower half of the steps. A wide one may hide half turns."""
    return np.asarray(widths <= np.quantile(widths, 0.5, method="lower") * 1.001)


def _slope(frequency: Array, angle: Array) -> float:
    """In degrees for each Hz."""
    if len(frequency) < 2:
        return 0.0
    widths, steps = np.diff(frequency), _within_quarter_turn(np.diff(angle))
    narrow = _narrow(widths)
    return float(steps[narrow].sum() / widths[narrow].sum())


def _followed(frequency: Array, angle: Array, slope: float) -> tuple[Array, NDArray[np.bool_]]:
    """The phase without jumps, and the points that are reached from the first by steps that leave no doubt."""
    if len(frequency) < 2:
        return angle.copy(), np.ones(1, dtype=bool)
    widths = np.diff(frequency)
    narrow, expected = widths[_narrow(widths)], slope * widths
    surprise = _within_quarter_turn(np.diff(angle) - expected)
    steps = expected + surprise
    small = np.maximum(abs(steps), abs(surprise)) <= LARGEST_STEP
    slope_is_sure = abs(slope) * narrow.max() <= LARGEST_STEP
    bridged = slope_is_sure & (abs(surprise) + _SCATTER * widths / narrow.sum() <= LARGEST_STEP)
    unbroken = np.logical_and.accumulate([True, *(small | bridged)])
    return np.cumsum([angle[0], *steps]), unbroken


def _start(frequency: Array, phase: Array) -> tuple[int, bool]:
    """The half turns to add to a phase that starts on the side of the estimate, and whether that is certain."""
    if len(frequency) < 2:
        return 0, bool(abs(phase[0]) <= _LARGEST_UNTRACED)
    count = max(np.count_nonzero(frequency <= 3 * frequency[0]), 5)
    at_dc, scatter = _traced_to_dc(frequency[:count], phase[:count], 1)
    curvature = abs(_traced_to_dc(frequency[:count], phase[:count], min(2, len(frequency) - 1))[0] - at_dc)
    half_turns = -round(at_dc / 180)
    if abs(at_dc + 180 * half_turns) + curvature > _LARGEST_AT_DC:
        # As in a waveguide or narrow band. Only a slope that stands out from the scatter speaks against the estimate.
        turns_away = abs(at_dc) - 3 * scatter > 90
        return 0, bool((abs(phase) <= _LARGEST_UNTRACED).all() and not turns_away)
    if half_turns % 2 == 0:
        return 0, True
    # DC and the lowest frequency disagree. The estimate may have been chosen for the band, if it fits all of it.
    fits_the_band = (abs(phase) < 90).all()
    return 0 if fits_the_band else half_turns, False


def _traced_to_dc(frequency: Array, phase: Array, degree: int) -> tuple[float, float]:
    """The phase at DC by a fitted polynomial, and for a straight line the standard deviation of that."""
    fit = np.polynomial.Polynomial.fit(frequency, phase, degree, full=True)[0]
    residual = np.sqrt(np.sum((phase - fit(frequency)) ** 2) / max(len(phase) - 2, 1))
    leverage = np.sqrt((1 + (frequency.mean() / frequency.std()) ** 2) / len(phase))
    return float(fit(0.0)), float(residual * leverage)
