"""A standard's S-parameters from a file, at the file's frequencies and between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from budget_engine.acquisition.sources import read_source
from budget_engine.array_types import Array, Complex
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.files.text import shown
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import written
from budget_engine.vna.polar import rotated
from budget_engine.vna.shared_frequencies import frequency_of, positions

_LARGEST_STEP = 0.77
"""Between two points, as a share of the trace's largest magnitude: the chord of 45°."""
_SCATTER = 0.02
"""A step smaller than this may be the scatter of a match, whose phase turns at random."""


@dataclass(frozen=True)
class Characterised:
    """The frequencies rise."""

    place: Place
    frequency: Array
    s: Complex
    covariance: Array | None
    reference: float
    notices: Sequence[Problem]

    def at(self, frequency: Array) -> tuple[Complex, Array | None, list[Problem]]:
        found = positions(frequency, self.frequency)
        s, covariance = self.s[found], None if self.covariance is None else self.covariance[found]
        if not (between := found < 0).any():
            return s, covariance, list(self.notices)
        wanted, doubt = frequency[between], 0.0
        for i, j in np.ndindex(s.shape[1:]):
            self._refuse_coarse(wanted, i, j)
            slope = _phase_slope(self.frequency, self.s[:, i, j])
            undelayed = self.s[:, i, j] * np.exp(-1j * slope * self.frequency)
            level, straight = _interpolated(wanted, self.frequency, undelayed)
            s[between, i, j] = level * np.exp(1j * slope * wanted)
            doubt = max(doubt, abs(level - straight).max())
            if covariance is not None and self.covariance is not None:
                known = rotated(self.covariance[:, i, j], -slope * self.frequency).reshape(-1, 4)
                mixed = np.stack([np.interp(wanted, self.frequency, part) for part in known.T], axis=-1)
                covariance[between, i, j] = rotated(mixed.reshape(-1, 2, 2), slope * wanted)
        cause = f"{between.sum()} of {between.size} frequencies are not in the file, and are interpolated"
        fix = f"That adds no uncertainty. Straight lines in place of the spline would differ by up to {doubt:.1g}."
        return s, covariance, [*self.notices, Problem(cause, self.place, fix, "notice")]

    def _refuse_coarse(self, wanted: Array, i: int, j: int) -> None:
        z = self.s[:, i, j]
        steps = np.clip(np.searchsorted(self.frequency, wanted) - 1, 0, len(z) - 2)
        if (coarse := abs(np.diff(z))[steps] > max(_LARGEST_STEP * abs(z).max(), _SCATTER)).any():
            low, high = (written(float(self.frequency[steps[coarse][0] + end]), HERTZ) for end in (0, 1))
            cause = f"S{i + 1}{j + 1} changes too much between {low} and {high} to be interpolated"
            raise refusal(cause, self.place, "Use the file's own frequencies, or data with finer steps.")


def _phase_slope(frequency: Array, z: Complex) -> float:
    """In rad/Hz. Taking the delay out first keeps a turning value from being cut short along the chord."""
    turns, widths = z[1:] * z[:-1].conj(), np.diff(frequency)
    # A wide step may hide whole turns, so only the narrower half counts.
    weights = abs(turns) * widths * (widths <= np.median(widths) * 1.001)
    return float(weights @ np.angle(turns) / (weights @ widths)) if weights.any() else 0.0


def _interpolated(wanted: Array, frequency: Array, z: Complex) -> tuple[Complex, Complex]:
    """By a cubic spline, and by straight lines."""
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(frequency, z)(wanted), dtype=np.complex128), np.interp(wanted, frequency, z)


def read_characterised(path: Path) -> Characterised:
    if not path.is_file():
        raise refusal(f"there is no file {shown(path)}", fix="Check the name and the folder.")
    readings = read_source(str(path))
    place, frequency, notices = Place(readings.origin), frequency_of(readings), list(readings.notices)
    if readings.corrected is False:
        raise refusal("these are raw data, which define no standard", place, "Use the standard's corrected data.")
    names = sorted(name for name, column in readings.columns.items() if np.iscomplexobj(column.values))
    if names not in (["S11"], ["S22"], ["S11", "S12", "S21", "S22"]):
        fix = "Give a .s1p or .s2p file, or a table with columns such as S[1,1]re and S[1,1]im."
        raise refusal("a standard needs S11 alone, or all of S11 to S22", place, fix)
    order, ports = np.argsort(frequency), 1 if len(names) == 1 else 2
    if (twice := np.diff(frequency[order]) == 0).any():
        raise refusal(f"{written(float(frequency[order][1:][twice][0]), HERTZ)} occurs twice", place, "Remove one row.")
    columns = [readings.columns[name] for name in names]
    s = np.stack([column.values for column in columns], axis=1).reshape(-1, ports, ports)[order]
    blocks, covariance = [column.covariance for column in columns if column.covariance is not None], None
    if len(blocks) == len(columns):
        covariance = np.stack(blocks, axis=1).reshape(*s.shape, 2, 2)[order]
    elif blocks:
        notices.append(warning("only some S-parameters have a covariance, so none is used", place, "Add the others."))
    return Characterised(place, frequency[order], s, covariance, readings.reference, notices)
