"""A standard's definition as people read it: magnitude and phase over frequency, with U at k = 2."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.array_types import Array
from budget_engine.vna.kits.data_standard import Characterised
from budget_engine.vna.kits.read_kit import Defined, Standard
from budget_engine.vna.polar import Polar, polar
from budget_engine.vna.shared_frequencies import positions

_STEPS = 30


@dataclass(frozen=True)
class Tabulated:
    standard: Standard
    frequency: Array
    defined: Defined
    parameters: Mapping[str, Polar]
    interpolated: int

    def readings(self) -> Readings:
        about = {"standard": self.standard.name, "kit": self.standard.place.file}
        columns = {name: Column(each.values) for name, each in self.parameters.items()}
        return Readings(self.standard.name, self.frequency, columns, about, self.defined.reference)


def tabulated(standard: Standard, frequency: Array | None = None) -> Tabulated:
    """Without frequencies: those of the standard's file, or round steps through its range."""
    frequency = _usual_frequencies(standard) if frequency is None else frequency
    defined, own = standard.at(frequency), standard.definition
    parameters = {}
    for j, i in np.ndindex(standard.ports, standard.ports):
        covariance = None if defined.covariance is None else defined.covariance[:, i, j]
        parameters[f"S{i + 1}{j + 1}"] = polar(defined.s[:, i, j], covariance)
    between = int((positions(frequency, own.frequency) < 0).sum()) if isinstance(own, Characterised) else 0
    return Tabulated(standard, frequency, defined, parameters, between)


def _usual_frequencies(standard: Standard) -> Array:
    if isinstance(standard.definition, Characterised):
        frequency = standard.definition.frequency
    else:
        low, high = standard.span.low, standard.span.high
        least = max((high - low) / _STEPS, 1)
        step = next(size for digit in (1, 2, 5, 10) if (size := digit * 10 ** math.floor(math.log10(least))) >= least)
        frequency = np.unique([low, *np.arange(math.ceil(low / step), high / step) * step, high])
    return frequency[standard.covers(frequency)]
