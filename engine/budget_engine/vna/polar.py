"""A complex value and its covariance as magnitude and phase, with U at k = 2."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from budget_engine.array_types import Array, Complex


@dataclass(frozen=True)
class Polar:
    """In degrees. Zero has no phase, and the phase has no U where U reaches the magnitude: both are NaN."""

    values: Complex
    magnitude: Array
    phase: Array
    U: Array | None
    U_phase: Array | None


def polar(z: Complex, covariance: Array | None) -> Polar:
    """The covariance is projected on the directions along and across the value (JCGM 102, 6.4)."""
    magnitude = np.abs(z)
    phase = np.where(magnitude > 0, np.angle(z, deg=True), np.nan)
    if covariance is None:
        return Polar(z, magnitude, phase, None, None)
    turned = np.abs(rotated(covariance, -np.angle(z)))
    along, across = 2 * np.sqrt(turned[:, 0, 0]), 2 * np.sqrt(turned[:, 1, 1])
    expanded = np.where(magnitude > 0, along, np.maximum(along, across))
    return Polar(z, magnitude, phase, expanded, np.degrees(across / np.where(magnitude > expanded, magnitude, np.nan)))


def rotated(covariance: Array, angle: Array) -> Array:
    """The covariance of z·exp(j·angle)."""
    cos, sin = np.cos(angle), np.sin(angle)
    turn = np.stack([cos, -sin, sin, cos], axis=-1).reshape(*angle.shape, 2, 2)
    return np.asarray(turn @ covariance @ turn.swapaxes(-1, -2))
