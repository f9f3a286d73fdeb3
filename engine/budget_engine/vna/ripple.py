"""Effective directivity and source match from the ripple of airline traces, and linearity from attenuators.

This is the ripple method as QMH XIII.3.3b applies it. Behind an airline the termination's reflection Γ turns with
frequency, so the residual errors D and M·Γ² beat against it and put a ripple on the measured magnitude.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import check_corrected, s_parameter
from budget_engine.array_types import Array
from budget_engine.errors import Place, Problems, refusal
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import Interval, written, written_interval
from budget_engine.vna.measured_limits import BandedLimit

MIXING = Text(
    "Die Welligkeit am Kurzschluss mischt Direktivität und Quelltoranpassung. Je nach ihren Phasen kann M um bis zu D "
    "zu klein ausfallen, bei D = M/2 also um die Hälfte.",
    "The short's ripple mixes directivity and source match. Depending on their phases it can understate M by as much "
    "as D, which is by half where D = M/2.",
)
_POINTS_PER_PERIOD = 8  # with fewer, the samples can miss the peaks by more than 8 %
_CERTIFIED = ("reference", "certificate", "nominal", "kalibrierwert", "bezugswert", "sollwert")
_MEASURED = ("measured", "reading", "messwert", "anzeige", "istwert")


@dataclass(frozen=True)
class Ripple:
    """`half` is half the ripple from peak to peak, and `error` the residual error that it stands for."""

    half: float
    error: float
    magnitude: float
    periods: float


def ripples(readings: Readings, column: str, bands: Sequence[Interval], *, short: bool) -> dict[Interval, Ripple]:
    """The ripple of one trace in each band. `short` tells whether the airline ends in a short or a mismatch."""
    place = Place(readings.origin)
    found = s_parameter(readings, column)
    if readings.frequency is None or found is None:
        raise refusal(f"there is no {column} over frequency", place, "Give the Touchstone file of an airline.")
    check_corrected(readings, "Measure after the calibration.")
    order = np.argsort(readings.frequency)
    f, trace = readings.frequency[order], found.values[order]
    typical = np.median(np.abs(trace))
    if (typical > 0.6) != short:
        kind = "a short" if short else "a mismatch"
        raise refusal(f"|Γ| is about {typical:.2f}, which is not {kind}", place, "Check --mismatch and --short.")
    phase, problems, by_band = np.unwrap(np.angle(trace)), Problems(), {}
    for band in bands:
        with problems.collect():
            inside, name = band.contains(f), written_interval(band, HERTZ)
            by_band[band] = _ripple(f[inside], np.abs(trace[inside]), phase[inside], short, name, place)
    problems.raise_any()
    return by_band


def _ripple(f: Array, magnitude: Array, phase: Array, short: bool, band: str, place: Place) -> Ripple:
    """What is left of the magnitude in one band once its slow trend is taken out."""
    # The ripple goes through one period for each turn of the termination's phase.
    x, turning = f, np.zeros(1)
    if len(f) > 2:
        x = (f - f.mean()) / np.ptp(f)
        turning = np.polyval(np.polyfit(x, phase, 1), x)
    periods = float(np.ptp(turning)) / (2 * math.pi)
    if periods < 1:
        period = f", which is {written(float(f'{np.ptp(f) / periods:.2g}'), HERTZ)} long" if periods > 0.05 else ""
        fix = "Widen the band or use a longer airline. The termination must reflect more than the directivity."
        raise refusal(f"the band {band} holds less than one period of the ripple{period}", place, fix)
    if len(f) < _POINTS_PER_PERIOD * periods:
        cause = f"the band {band} has only {len(f) / periods:.1f} points for each period of the ripple"
        raise refusal(cause, place, f"Measure with at least {_POINTS_PER_PERIOD}.")
    # The trend is fitted together with a wave, so that an unfinished period does not tilt it. Loss goes with √f.
    slow, amplitudes = [np.ones_like(x), np.sqrt(f / f.max())], [np.ones_like(x)]
    if periods >= 2:
        slow.append(x)
        amplitudes.append(x)
    if periods >= 5:
        slow.append(x**2)
    waves = [wave(turning) * amplitude for wave in (np.cos, np.sin) for amplitude in amplitudes]
    weights = np.linalg.lstsq(np.column_stack([*slow, *waves]), magnitude, rcond=None)[0]
    trend = np.column_stack(slow) @ weights[: len(slow)]
    # The source match shows as M·|Γ|², so the airline's loss is taken out.
    ripple = magnitude - trend
    error = ripple / trend**2 if short else ripple
    return Ripple(float(np.ptp(ripple)) / 2, float(np.ptp(error)) / 2, float(trend.min()), periods)


def source_match_bound(mismatch: Ripple, short: Ripple) -> float:
    """The largest M that fits both ripples, whatever the phases."""
    return short.error + mismatch.error / short.magnitude**2


def linearity(readings: Readings) -> float:
    """The largest deviation from the certificate, in dB for each dB of attenuation."""
    place = Place(readings.origin)
    certified, measured = (np.abs(_attenuation(readings, names).values) for names in (_CERTIFIED, _MEASURED))
    if (certified < 0.5).any():
        raise refusal("an attenuation is below 0.5 dB", place, "Leave out the through connection: it is the reference.")
    return float((np.abs(measured - certified) / certified).max())


def _attenuation(readings: Readings, names: Sequence[str]) -> Column:
    """The one column in dB that has one of these headings."""
    found = [column for heading, column in readings.columns.items() if heading.casefold() in names]
    if len(found) != 1 or found[0].unit != "dB":
        fix = f"Give one column headed `{names[0]} in dB`, or with {', '.join(names[1:])}."
        raise refusal(f"the {names[0]} attenuation in dB is not found", Place(readings.origin), fix)
    return found[0]


def ripple_limits(found: Mapping[Interval, Ripple], origin: str, *, short: bool) -> list[BandedLimit]:
    """Under the names that the shipped reflection budgets use."""
    whole = {band: 2 * ripple.half for band, ripple in found.items()}
    errors = {band: ripple.error for band, ripple in found.items()}
    if short:
        name, words = "ripple_short", Text("Welligkeit am Kurzschluss", "Ripple with a short")
        match = Text("Effektive Quelltoranpassung", "Effective source match")
        limit = BandedLimit("a_M", match, origin, errors, MIXING)
    else:
        name, words = "ripple_mismatch", Text("Welligkeit am Fehlabschluss", "Ripple with a mismatch")
        limit = BandedLimit("a_D", Text("Effektive Direktivität", "Effective directivity"), origin, errors)
    return [BandedLimit(name, words, origin, whole, informative=True), limit]


def linearity_limits(per_decibel: float, origin: str) -> list[BandedLimit]:
    """The manual's L is the largest deviation of |Γ| that the figure in dB/dB causes, which is at |Γ| = 1/e."""
    words = Text("Nichtlinearität in dB/dB", "Non-linearity in dB/dB"), Text("Nichtlinearität", "Non-linearity")
    return [
        BandedLimit("linearity", words[0], origin, {Interval(): per_decibel}, informative=True),
        BandedLimit("a_L", words[1], origin, {Interval(): per_decibel / math.e}),
    ]
