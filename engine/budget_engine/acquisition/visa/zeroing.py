"""Finds out afterwards whether a sensor was zeroed with a signal too weak to be noticed at the time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from budget_engine.acquisition.readings import Readings
from budget_engine.errors import Place, refusal, warning

_REFUSED_SHARE, _NOTED_SHARE = 0.1, 0.001


def after_zeroing(readings: Readings, removed: float) -> Readings:
    """`removed` is what the sensor read just before it was zeroed, in W. Every later reading is less by that much."""
    power, place = readings.columns["power"], Place(readings.origin)
    lowest = float(np.min(power.values))
    watts = 10 ** (lowest / 10) / 1e3 if power.unit == "dBm" else lowest
    cause = f"zeroing took away {removed:.3g} W, and the reading is {watts:.3g} W"
    if removed >= _REFUSED_SHARE * watts:
        fix = "The signal was on while zeroing, or is off now. Zero again with the signal off, then switch it on."
        raise refusal(cause, place, fix)
    notices = list(readings.notices)
    if removed > _NOTED_SHARE * watts:
        notices.append(warning(cause, place, "If the signal was not fully off, the reading is too low by that much."))
    about = {**readings.about, "zeroed": f"just before, from a reading of {removed:.3g} W"}
    return replace(readings, about=about, notices=notices)
