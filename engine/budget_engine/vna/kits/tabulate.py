"""A standard's definition as people read it: magnitude and phase over frequency, with U at k = 2."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine import caps
from budget_engine.acquisition.readings import Column, Readings
from budget_engine.array_types import Array
from budget_engine.errors import Problems, located, refusal
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import parse_measure, parse_range
from budget_engine.vna.banded_figures import strictly_in
from budget_engine.vna.kits.data_standard import Characterised
from budget_engine.vna.kits.read_kit import Defined, Kit, Standard
from budget_engine.vna.polar import Polar, polar
from budget_engine.vna.shared_frequencies import positions

_STEPS = 30


@dataclass(frozen=True)
class Tabulated:
    """`interpolated` counts the frequencies that lie between those of the standard's file."""

    standard: Standard
    frequency: Array
    defined: Defined
    parameters: Mapping[str, Polar]
    interpolated: int

    def readings(self) -> Readings:
        """The values without their uncertainty, as a Touchstone file takes them."""
        about = {"standard": self.standard.name, "kit": self.standard.place.file}
        columns = {name: Column(each.values) for name, each in self.parameters.items()}
        return Readings(self.standard.name, self.frequency, columns, about, self.defined.reference)


def tabulate_kit(kit: Kit, names: Sequence[str], frequency: Array | None) -> list[Tabulated]:
    """The named standards, or all if none is named. The errors of all of them are raised together."""
    problems, tables = Problems(), []
    for name in dict.fromkeys(names or kit.standards):
        with problems.collect():
            tables.append(tabulated(kit.standard(name), frequency))
    problems.raise_any()
    return tables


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
    """Those of the standard's file, or up to about 30 round steps."""
    if isinstance(standard.definition, Characterised):
        frequency = standard.definition.frequency
    else:
        low, high = standard.span.low, standard.span.high
        least = max((high - low) / _STEPS, 1)
        step = next(size for digit in (1, 2, 5, 10) if (size := digit * 10 ** math.floor(math.log10(least))) >= least)
        frequency = np.unique([low, *np.arange(math.ceil(low / step), high / step) * step, high])
    return frequency[standard.covers(frequency)]


def asked_frequencies(at: Mapping[str, str | list[str]]) -> Array | None:
    """Those of `--at` in Hz, rising and each once. None if it names none."""
    if set(at) - {"f"}:
        raise refusal("a kit has only the parameter f", fix="Write for example --at f=14GHz.")
    if not at:
        return None
    typed = [at["f"]] if isinstance(at["f"], str) else at["f"]
    with located(None, "--at"):
        return np.unique(np.concatenate([_sweep(text) for text in typed]))


def _sweep(text: str) -> Array:
    """The frequencies of `14 GHz` or of `1 GHz to 18 GHz step 500 MHz`."""
    fix = 'Write f=14GHz, or "f=1 GHz to 18 GHz step 500 MHz".'
    ends, *steps = re.split(r"(?i)\s+(?:step|schritt)\s+", text, maxsplit=1)
    span = parse_range(ends)
    if span.low is None or span.high is None or span.low_open or span.high_open:
        raise refusal(f"'{text}' needs a first and a last frequency", fix=fix)
    low, high, *step = (strictly_in(x, HERTZ, fix) for x in (span.low, span.high, *map(parse_measure, steps)))
    if low == high:
        return np.array([low])
    if low > high or not step or step[0] <= 0:
        raise refusal(f"'{text}' needs rising frequencies and a step", fix=fix)
    count = (high - low) / step[0]
    if count > caps.LISTED_POINTS:
        raise refusal(f"these are more than {caps.LISTED_POINTS} frequencies", fix="Choose a larger step.")
    return low + step[0] * np.arange(int(count + 1e-9) + 1, dtype=np.float64)
