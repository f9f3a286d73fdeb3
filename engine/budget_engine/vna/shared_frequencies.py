"""The frequencies that two sweeps share."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Readings
from budget_engine.array_types import Array
from budget_engine.errors import Place, refusal

SAME_FREQUENCY = 1e-9
"""Relative. It covers the digits that files drop, and is far below any step of a sweep."""


def frequency_of(readings: Readings) -> Array:
    if readings.frequency is None:
        raise refusal("there are no frequencies", Place(readings.origin), "Add a column `frequency in GHz`.")
    return readings.frequency


def positions(wanted: Array, given: Array) -> NDArray[np.intp]:
    """Where each wanted frequency stands among those given; −1 where it is missing."""
    order = np.argsort(given, kind="stable")
    nearest = order[np.minimum(np.searchsorted(given[order], wanted * (1 - SAME_FREQUENCY)), len(given) - 1)]
    return np.where(np.isclose(given[nearest], wanted, rtol=SAME_FREQUENCY, atol=0), nearest, -1)


def taken_at(wanted: Array, given: Array, values: Array) -> Array:
    """NaN at a frequency that is not given."""
    at = positions(wanted, given)
    return np.where(at >= 0, values[at], np.nan)
