"""What a standard's certificate says: magnitude and phase over frequency, with their expanded uncertainties."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from budget_engine.acquisition.port_comments import mode_warnings
from budget_engine.acquisition.readings import Readings, TableReadings
from budget_engine.acquisition.s_parameters import is_s_parameter, s_parameter
from budget_engine.array_types import Array
from budget_engine.captions.patterns import OF_UNCERTAINTY
from budget_engine.captions.read_captions import said_in
from budget_engine.captions.said import COVERAGE_ASPECTS, FIGURES, HEADING, UNCERTAINTY, Said
from budget_engine.captions.weighing import DoubtError, agreed, coverage_stated, heeded, same_probability, taken
from budget_engine.errors import BudgetEngineError, Place, Problem, located, refusal, warning
from budget_engine.formulas.units import DEGREES, LEVEL, PLAIN, parse_unit
from budget_engine.measurement.parameters_from_readings import in_unit
from budget_engine.model.ranges import parse_measure
from budget_engine.vna.polar import polar
from budget_engine.vna.shared_frequencies import frequency_of, taken_at
from budget_engine.vna.verification.named_ports import S_PARAMETER

_HEADINGS = {
    "magnitude": ("magnitude", "betrag", "gamma", "γ"),
    "phase": ("phase", "phi", "φ"),
    "U": ("u", "ubn", "umagnitude", "ubetrag", "ugamma", "uγ"),
    "U_phase": ("uphase", "uphi", "uφ"),
}
_K_COLUMN = re.compile(r"(?i)k|(coverage factor|erweiterungsfaktor)( k)?")
_K_FIX = "State k once: in a column `k`, or in the heading."


@dataclass(frozen=True)
class Certified:
    """At the frequencies that were asked for, and NaN where it says nothing. Phases are in degrees, and k is 2."""

    magnitude: Array
    phase: Array
    U: Array
    U_phase: Array
    warnings: Sequence[Problem] = ()


def certified(reference: Readings, column: str, frequency: Array, impedance: float) -> Certified:
    """The column of a Touchstone or covariance file, or the columns of a table of magnitudes and phases."""
    own, place = frequency_of(reference), Place(reference.origin)
    if reference.reference != impedance:
        cause = f"the values refer to {reference.reference:g} Ω, and the measurement to {impedance:g} Ω"
        raise refusal(cause, place, "Use a certificate for the same reference impedance.")
    given, doubts = s_parameter(reference, column), list[Problem]()
    with located(place):
        if given:
            figures = {key: x for key, x in vars(polar(given.values, given.covariance)).items() if x is not None}
        else:
            figures = _tabulated(reference, doubts)
    if not figures:
        raise refusal(f"there is no {column}, no magnitude and no U", place, "Check the file and its headings.")
    missing = np.full(len(own), np.nan)
    magnitude, phase, expanded, of_phase = (taken_at(frequency, own, figures.get(key, missing)) for key in _HEADINGS)
    return Certified(magnitude, phase, expanded, of_phase, tuple(dict.fromkeys(doubts)))


def _tabulated(table: Readings, doubts: list[Problem]) -> dict[str, Array]:
    """The columns of a table, under the keys of `_HEADINGS`. Uncertainties are brought to k = 2."""
    figures, titles = {}, table.titles if isinstance(table, TableReadings) else ()
    doubts += mode_warnings(titles)
    above = [each for place, text in titles for each in said_in(text, place)]
    for title, column in table.columns.items():
        for key in _keys_of(title):
            if key in figures:
                raise refusal(f"two columns give {key}", fix="Remove or rename one of them.")
            if "phase" in key and not column.unit:
                raise refusal(f"{title} is without a unit", fix=f"Head the column `{title} in deg`.")
            if "phase" not in key and column.unit:
                raise refusal(f"{title} is in {column.unit}", fix="Give it as a plain number.")
            figures[key] = in_unit(column, DEGREES if "phase" in key else PLAIN)
            if key.startswith("U"):
                said = [*above, *(replace(each, rank=HEADING) for each in _in_heading(table, title))]
                factor = heeded(partial(_to_k_2, table, title, doubts), said, doubts)
                figures[key] = figures[key] * _with_remarks(table, title, factor, doubts, is_plain=not column.unit)
                if not column.unit:
                    figures[key] = figures[key] * heeded(_scale, said, doubts)
            if key != "phase" and (figures[key] < 0).any():
                raise refusal(f"{title} is negative", fix="Give the linear magnitude and its U.")
    return figures


def _keys_of(title: str) -> list[str]:
    """What a column of a table gives."""
    if not is_s_parameter(title):  # `|S22|`, `arg S22` or `U(S22)`
        title, count = S_PARAMETER.subn("", title)
        title = {"||": "magnitude", "arg": "phase"}.get(title.strip(" ()"), title) if count else title
    word = re.sub(r"[\W_]", "", title.casefold())
    return [key for key, words in _HEADINGS.items() if word in words]


def check_has_magnitude(reference: Readings, column: str) -> None:
    """Without one there is nothing to compare, at whatever frequency."""
    if not s_parameter(reference, column) and not any("magnitude" in _keys_of(title) for title in reference.columns):
        fix = f"Head the column of the linear magnitude `magnitude` or `|{column}|`."
        raise refusal("no column gives the magnitude", Place(reference.origin), fix)


def unread_columns(reference: Readings) -> list[str]:
    """The columns of a table that hold an angle under a heading that is not known."""
    return [
        title
        for title, column in reference.columns.items()
        if not _keys_of(title) and (_is_angle(column.unit) or re.search(r"(?i)phase|winkel|angle|\barg", title))
    ]


def _is_angle(unit: str | None) -> bool:
    try:
        return parse_unit(unit or "1").dimension == DEGREES.dimension
    except BudgetEngineError:
        return False


def _in_heading(table: Readings, title: str) -> Sequence[Said]:
    """What the heading of a column says besides its name and unit."""
    return table.headings.get(title, ()) if isinstance(table, TableReadings) else ()


def _to_k_2(table: Readings, title: str, doubts: list[Problem], said: Sequence[Said]) -> Array | float:
    """The factor that brings a column of uncertainties to k = 2."""
    standard, k, probability = coverage_stated(said)
    stated, fix = 1.0 if standard else k, f"Give its coverage factor in the heading, as in `{title} (k=2)`."
    for name, column in table.columns.items():
        if _K_COLUMN.fullmatch(name):
            if (column.values < 1).any() or (stated and (column.values != stated).any()):
                cause = f"the column {name} is ignored, since it is below 1 or contradicts a title or a heading"
                doubts.append(warning(cause, Place(table.origin), "State k once: in that column, or in the heading."))
                return 2 / stated if stated and _in_heading(table, title) else 1.0
            return np.asarray(2 / column.values)
    if stated:
        coverage = [each for each in said if each.aspect in COVERAGE_ASPECTS and each.weight != "loose"]
        if stated < 2 and all(each.rank != HEADING for each in coverage):
            doubts += map(taken, coverage)
        return 2 / stated
    if probability and not same_probability(probability, 0.95):
        raise refusal(f"{title} is for {100 * probability:g} %, and its k is not stated", fix=fix)
    if title.startswith("u") and not probability and not any(each.aspect == "standard" for each in said):
        cause = f"{title} may be a standard or an expanded uncertainty, and is taken as one at k = 2"
        fix = f"Give its coverage factor in the heading, as in `{title} (k=2)` or `{title} (k=1)`."
        doubts.append(warning(cause, Place(table.origin), fix))
    return 1.0


def _with_remarks(
    table: Readings, title: str, factor: Array | float, doubts: list[Problem], *, is_plain: bool
) -> Array:
    """The factor to k = 2 for each row. A k in a remark outranks a title, and gives way to a heading or a column k."""
    factors = np.full(len(table.columns[title].values), factor)
    in_heading = any(each.aspect in COVERAGE_ASPECTS for each in _in_heading(table, title))
    is_settled = in_heading or any(map(_K_COLUMN.fullmatch, table.columns))

    def of_row(usual: float, said: Sequence[Said]) -> float:
        if is_plain:  # a unit, a scale or the word relative in a remark is warned of
            _scale([replace(each, weight="loose") for each in said])
        standard, k, probability = coverage_stated(said)
        k = 1.0 if standard else k
        coverage = [each for each in said if each.aspect in COVERAGE_ASPECTS]
        if k and 2 / k != usual:
            if is_settled or all(each.weight == "loose" for each in coverage):
                raise DoubtError(f"{coverage[0].quoted} is ignored for {title}", coverage, _K_FIX)
            return 2 / k
        if not k and probability and not same_probability(probability, 0.95):
            raise DoubtError(f"{coverage[0].quoted} is ignored, since it states no k", coverage, _K_FIX)
        return usual

    for row, place, text in table.remarks if isinstance(table, TableReadings) else ():
        said = [each for each in said_in(text, place) if each.is_of_figures]
        factors[row] = heeded(partial(of_row, factors[row]), said, doubts)
    return factors


def _scale(said: Sequence[Said]) -> float:
    """The power of ten that the uncertainty of the magnitude is given in. It is absolute, and has no unit."""
    for each in said:
        is_for_it = each.aspect == "unit" and each.subject in (UNCERTAINTY, FIGURES)
        has_unit = is_for_it and each.value.dimension in (PLAIN.dimension, LEVEL)
        if has_unit or each.aspect == "unclear" or (each.aspect in ("relative", "unread") and each.value):
            raise _not_plain(each)
    scale = agreed(said, "scale")
    if any(each.aspect == "scale" and each.rank == HEADING for each in said):
        return 1.0  # that of a heading is in the column's values already
    if scale and (scale.weight == "loose" or not OF_UNCERTAINTY.search(scale.text)):
        raise _not_plain(scale)
    return float(scale.value) if scale else 1.0


def _not_plain(said: Said) -> BudgetEngineError:
    """A refusal where the words are certain to be about U of the magnitude, and otherwise a doubt."""
    cause = f"by {said.quoted}, U may not be the absolute uncertainty of the linear magnitude"
    fix = "Give the magnitude and its U as plain numbers, and remove the words."
    is_of_phase = re.search("(?i)phase|winkel", said.text)
    if said.weight == "firm" and not is_of_phase:
        return refusal(cause, said.place, fix)
    return DoubtError(f"{cause}, but it is taken as that", [said], fix)


def typed_uncertainty(text: str) -> tuple[float, float]:
    """`0.005`, or `0.005; 2 deg` with that of the phase."""
    magnitude, _, phase = text.partition(";")
    fix = 'Name a file that exists, or write U as 0.005 or "0.005; 2 deg".'
    if not text.strip()[:1].isdigit():
        raise refusal(f"--uncertainty {text} is neither a file nor a number", fix=fix)
    with located(None, "--uncertainty"):
        of_magnitude = parse_measure(magnitude)
        of_phase = parse_measure(phase) if phase.strip() else None
        if of_magnitude.unit or (of_phase and (not of_phase.unit or of_phase.value < 0)):
            raise refusal("U of the magnitude takes no unit, and that of the phase needs one", fix=fix)
        if of_phase is None:
            return of_magnitude.to(PLAIN), np.nan
        return of_magnitude.to(PLAIN), of_phase.to(DEGREES)
