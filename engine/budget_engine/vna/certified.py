"""What a standard's certificate says: magnitude and phase over frequency, with their expanded uncertainties."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from budget_engine.acquisition.readings import Readings
from budget_engine.acquisition.s_parameters import s_parameter
from budget_engine.acquisition.supplying import in_unit
from budget_engine.errors import Place, located, refusal
from budget_engine.model.ranges import parse_measure
from budget_engine.model.units import DEGREES, PLAIN
from budget_engine.propagation.arrays import Array
from budget_engine.vna.polar import polar
from budget_engine.vna.sweeps import frequency_of, taken_at

_HEADINGS = {
    "magnitude": ("magnitude", "betrag", "gamma", "γ"),
    "phase": ("phase", "phi", "φ"),
    "U": ("u", "ubn", "umagnitude", "ubetrag", "ugamma", "uγ"),
    "U_phase": ("uphase", "uphi", "uφ"),
}


@dataclass(frozen=True)
class Certified:
    """At the frequencies that were asked for, and NaN where it says nothing. Phases are in degrees, and k is 2."""

    magnitude: Array
    phase: Array
    U: Array
    U_phase: Array


def certified(reference: Readings, column: str, frequency: Array, impedance: float) -> Certified:
    """The column of a Touchstone or covariance file, or the columns of a table of magnitudes and phases."""
    own, place = frequency_of(reference), Place(reference.origin)
    if reference.reference != impedance:
        cause = f"the values refer to {reference.reference:g} Ω, and the measurement to {impedance:g} Ω"
        raise refusal(cause, place, "Use a certificate for the same reference impedance.")
    given = s_parameter(reference, column)
    with located(place):
        if given:
            figures = {key: x for key, x in vars(polar(given.values, given.covariance)).items() if x is not None}
        else:
            figures = _tabulated(reference)
    if not figures:
        raise refusal(f"there is no {column}, no magnitude and no U", place, "Check the file and its headings.")
    missing = np.full(len(own), np.nan)
    return Certified(*(taken_at(frequency, own, figures.get(key, missing)) for key in _HEADINGS))


def _tabulated(table: Readings) -> dict[str, Array]:
    figures = {}
    for title, column in table.columns.items():
        word = re.sub(r"[\W_]", "", title.casefold())
        for key in (key for key, words in _HEADINGS.items() if word in words):
            if key in figures:
                raise refusal(f"two columns give {key}", fix="Remove or rename one of them.")
            if ("phase" in key) != bool(column.unit):
                fix = f"Head the column `{title} in deg`." if "phase" in key else "Give it as a plain number."
                raise refusal(f"{title} is {'in ' + column.unit if column.unit else 'without a unit'}", fix=fix)
            figures[key] = in_unit(column, DEGREES if "phase" in key else PLAIN)
            if key != "phase" and (figures[key] < 0).any():
                raise refusal(f"{title} is negative", fix="Give the linear magnitude and its U.")
    return figures


def typed_uncertainty(text: str) -> tuple[float, float]:
    """`0.005`, or `0.005; 2 deg` with that of the phase."""
    magnitude, _, phase = text.partition(";")
    fix = 'Name a file that exists, or write U as 0.005 or "0.005; 2 deg".'
    if not text.strip()[:1].isdigit():
        raise refusal(f"--uncertainty {text} is neither a file nor a number", fix=fix)
    with located(None, "--uncertainty"):
        numbers = parse_measure(magnitude), parse_measure(phase) if phase.strip() else None
        if numbers[0].unit or (numbers[1] and (not numbers[1].unit or numbers[1].value < 0)):
            raise refusal("U of the magnitude takes no unit, and that of the phase needs one", fix=fix)
        return numbers[0].to(PLAIN), numbers[1].to(DEGREES) if numbers[1] else np.nan
