"""The circle on which the readings of a sliding load lie."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from budget_engine.array_types import Array, Complex


@dataclass(frozen=True)
class Circle:
    """One for each frequency. Its centre is what a load of Γ = |Γ_slide|²·conj(E_S) would read, which is taken as 0.

    `span` is the shortest arc that holds all positions, in degrees. `gain` is the factor by which an error of the
    readings moves the centre in its worst direction. `scatter` is their rms distance from the circle, over its radius.
    """

    centre: Complex
    span: Array
    gain: Array
    scatter: Array


def fit_circle(readings: Complex) -> Circle:
    """Least squares of |z − c|² − r², for readings of shape (frequencies, positions).

    About the mean of the readings the radius drops out, and |z|² − mean |z|² = 2·(x·c_x + y·c_y) is linear.
    """
    mean = readings.mean(axis=1, keepdims=True)
    squares = abs(readings - mean) ** 2
    sides = (squares - squares.mean(axis=1, keepdims=True))[..., None] / 2
    x, y = (np.linalg.pinv(_centred(readings), 1e-9) @ sides)[..., 0].T
    centre = mean[:, 0] + x + 1j * y
    spokes = readings - centre[:, None]
    angles = np.sort(np.angle(spokes), axis=1)
    gaps = np.diff(angles, axis=1, append=angles[:, :1] + 2 * np.pi)
    weakest = np.linalg.svd(_centred(np.exp(1j * angles)), compute_uv=False)[:, -1]
    scatter = abs(spokes).std(axis=1) / np.maximum(abs(spokes).mean(axis=1), 1e-300)
    return Circle(centre, 360 - np.degrees(gaps.max(axis=1)), 1 / np.maximum(weakest, 1e-300), scatter)


def _centred(points: Complex) -> Array:
    about_mean = points - points.mean(axis=1, keepdims=True)
    return np.stack([about_mean.real, about_mean.imag], axis=-1)
