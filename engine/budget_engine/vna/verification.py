"""A measured standard against its certificate, by both criteria of QMH XIII.3.7."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.measurement import Measurement
from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import at_port, is_reflection, is_s_parameter, s_parameter
from budget_engine.acquisition.supplying import in_unit
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.files.fields import Text
from budget_engine.model.ranges import Interval, full_turn, written, written_interval
from budget_engine.model.units import DEGREES, HERTZ
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.run import Run
from budget_engine.vna.banded_limits import BandedLimit
from budget_engine.vna.certified import Certified, certified
from budget_engine.vna.sweeps import frequency_of


@dataclass(frozen=True)
class Comparison:
    """One `part` of one S-parameter: "magnitude", "dB" or "phase" in degrees. NaN in `limit` leaves a point unjudged.

    `U` and `U_reference` make up the limit, and are None where that is a tolerance.
    """

    standard: str
    parameter: str
    part: str
    frequency: Array
    measured: Array
    reference: Array
    limit: Array
    U: Array | None = None
    U_reference: Array | None = None

    @property
    def difference(self) -> Array:
        difference = self.measured - self.reference
        return (difference + 180) % 360 - 180 if self.part == "phase" else difference

    @property
    def judged(self) -> NDArray[np.bool_]:
        return np.asarray(~np.isnan(self.limit + self.difference))

    @property
    def normalised_error(self) -> Array:
        with np.errstate(all="ignore"):
            return np.where((self.difference == 0) & self.judged, 0, self.difference / self.limit)

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.normalised_error) > 1 + 1e-9)

    @property
    def weak(self) -> NDArray[np.bool_]:
        """Where the standard is more uncertain than what it is to verify (XIII.3.7, footnote 4)."""
        if self.U is None or self.U_reference is None:
            return np.zeros(self.frequency.shape, bool)
        return self.U_reference > self.U

    def findings(self) -> Iterator[Problem]:
        if self.failed.any():
            cause = f"the verification fails at {self.where(self.failed)}"
            yield Problem(cause, Place(self.standard), severity="finding")

    def where(self, mask: NDArray[np.bool_]) -> str:
        first = written(float(self.frequency[mask][0]), HERTZ)
        return f"{mask.sum()} of {mask.size} points of the {self.part} of {self.parameter}, the first at {first}"


@dataclass(frozen=True)
class Verification:
    comparisons: Sequence[Comparison]
    notices: Sequence[Problem] = ()

    @property
    def passed(self) -> bool:
        return not any(comparison.failed.any() for comparison in self.comparisons)

    @property
    def problems(self) -> Iterator[Problem]:
        yield from self.notices
        for each in self.comparisons:
            place = Place(each.standard)
            if not each.judged.all():
                cause = "there is no tolerance" if each.U is None else "an uncertainty is missing or indeterminate"
                yield warning(f"{each.where(~each.judged)}, are not judged: {cause}", place)
            if each.weak.any():
                cause = f"the standard's uncertainty exceeds the one to be verified at {each.where(each.weak)}"
                yield warning(cause, place, "A pass says little there. Use a standard with a smaller uncertainty.")
            yield from each.findings()


def verify(
    measurement: Measurement, reference: Readings, uncertainty: Readings | tuple[float, float] | None = None
) -> Verification:
    """`uncertainty` is a further file, or U of the magnitude and of the phase in degrees, if `reference` has none."""
    source, comparisons, notices = measurement.sources[0], [], []
    frequency = frequency_of(source)
    for column, results in _measured_parts(measurement).items():
        read = partial(certified, column=column, frequency=frequency, impedance=source.reference)
        stated = read(reference)
        has_own = np.isfinite(stated.U).any()
        known = _with_uncertainty(stated, reference.origin, None if has_own else uncertainty, read)
        common = np.isfinite(known.magnitude + known.U)
        if not common.any():
            fix = "Measure at the frequencies of the certificate. Nothing is interpolated."
            raise refusal(f"it shares no frequency with {reference.origin}", Place(source.origin), fix)
        if uncertainty and has_own:
            cause = "it states its own uncertainty, which is used"
            notices.append(warning(cause, Place(reference.origin), "Leave out --uncertainty."))
        if not common.all():
            cause = f"{common.sum()} of its {common.size} frequencies are on the certificate, and only those count"
            notices.append(Problem(cause, Place(source.origin), severity="notice"))
        parts = {"magnitude": (known.magnitude, known.U), "phase": (known.phase, known.U_phase)}
        otherwise = _within_range(measurement, column, known)
        for part, (values, expanded) in parts.items():
            if part in results and np.isfinite(values).any():
                own, own_expanded = _stated(measurement, results[part], otherwise)
                arrays = frequency, own, values, np.hypot(own_expanded, expanded), own_expanded, expanded
                comparisons.append(Comparison(source.origin, column, part, *(array[common] for array in arrays)))
            elif part == "phase":
                lacking = "the certificate" if part in results else "the budget"
                notices.append(warning(f"the phase is not judged: {lacking} has none", Place(source.origin)))
    if not any(comparison.judged.any() for comparison in comparisons):
        fix = "Use a budget for S-parameters, with a setup that covers the certificate's frequencies."
        raise refusal("no point can be judged", Place(source.origin), fix)
    return Verification(comparisons, notices)


def _with_uncertainty(
    known: Certified, origin: str, given: Readings | tuple[float, float] | None, read: Callable[[Readings], Certified]
) -> Certified:
    if isinstance(given, Readings):
        other = read(given)
        if (np.abs(other.magnitude - known.magnitude) > other.U + 1e-6).any():
            fix = "Give the uncertainties of the same standard."
            raise refusal(f"its values differ from those of {origin}", Place(given.origin), fix)
        known = replace(known, U=other.U, U_phase=other.U_phase)
    elif given:
        known = replace(known, U=np.full(known.U.shape, given[0]), U_phase=np.full(known.U.shape, given[1]))
    if np.isfinite(known.magnitude).any() and np.isnan(known.U).all():
        fix = "Give it with --uncertainty, as a number or a file."
        raise refusal("the standard's uncertainty is not known", Place(origin), fix)
    # As in XIII.3.4, the phase is uncertain by the arcsine unless stated, and indeterminate where U reaches |Γ|.
    with np.errstate(all="ignore"):
        phase = np.where(np.isnan(known.U_phase), np.degrees(np.arcsin(known.U / known.magnitude)), known.U_phase)
    return replace(known, U_phase=np.where(known.magnitude > known.U, phase, np.nan))


def _measured_parts(measurement: Measurement) -> dict[str, dict[str, str]]:
    """For each S-parameter, the results that are its magnitude and phase: of those that rest on it, the nearest."""
    compiled, source = measurement.evaluation.run.compiled, measurement.sources[0]
    found: dict[str, dict[str, str]] = {}
    for name, result in compiled.results.items():
        angle, distances = full_turn(result.linear.unit), {}
        if (result.linear.unit.parts and not angle) or name in compiled.definition.cartesian_results:
            continue
        for parameter, supplied in compiled.definition.measurement.items():
            if parameter in result.linear.exact and is_s_parameter(supplied.column) and supplied.part != "max_abs":
                column = at_port(supplied.column, measurement.port)
                read = s_parameter(source, column)
                assert read is not None
                own = _stated(measurement, name, measurement.evaluation.run)[0]
                if angle:
                    apart = np.exp(1j * np.radians(own)) - np.exp(1j * np.angle(read.values))
                else:
                    apart = own - abs(read.values)
                distances[column] = np.nansum(np.abs(apart)), supplied.column not in name
        if distances:
            nearest = min(distances, key=distances.__getitem__)
            found.setdefault(nearest, {}).setdefault("phase" if angle else "magnitude", name)
    return found


def _within_range(measurement: Measurement, column: str, known: Certified) -> Run:
    """A reading so wrong that the budget does not cover it gets the U of the certified magnitude, and so can fail."""
    run = measurement.evaluation.run
    values = {
        name: np.where(run.covered, run.grid.values[name], np.nan_to_num(known.magnitude))
        for name, supplied in run.compiled.definition.measurement.items()
        if supplied.part == "abs" and at_port(supplied.column, measurement.port) == column
    }
    return Run(run.compiled, replace(run.grid, values={**run.grid.values, **values}))


def _stated(measurement: Measurement, name: str, otherwise: Run) -> tuple[Array, Array]:
    """The value, and U after the floor but before the rounding, which would widen the limit."""
    run = measurement.evaluation.run
    statement = run.compiled.results[name]
    figure = statement.floored if statement.W is None else statement.U
    value, expanded = measurement.values[name], np.where(run.covered, run.full(figure), otherwise.full(figure))
    if not full_turn(unit := statement.linear.unit):
        return value, expanded
    return in_unit(Column(value, str(unit)), DEGREES), in_unit(Column(expanded, str(unit)), DEGREES)


def observed_limits(comparisons: Sequence[Comparison], bands: Sequence[Interval], origin: str) -> list[BandedLimit]:
    """The largest U_BN and Δ of the reflection magnitudes in each band, as `reflection_by_verification` takes them."""
    used = [c for c in comparisons if c.part == "magnitude" and is_reflection(c.parameter)]
    if not used or any(c.U_reference is None for c in used):
        raise refusal("a table needs reflections and their certificates", fix="Leave out --table.")
    frequency = np.concatenate([c.frequency for c in used])
    for band in bands:
        if not band.contains(frequency).any():
            raise refusal(f"no point lies in the band {written_interval(band, HERTZ)}", fix="Change --bands.")

    def largest(arrays: Sequence[Array | None]) -> Mapping[Interval, float]:
        values = np.abs(np.concatenate([array for array in arrays if array is not None]))
        return {band: float(values[band.contains(frequency)].max()) for band in bands}

    reach = f"{max(c.reference.max() for c in used):.2f}"
    note = Text(f"Die Normale reichen bis |Γ| = {reach.replace('.', ',')}.", f"The standards reach |Γ| = {reach}.")
    expanded = Text("Erweiterte Unsicherheit des Kontrollnormals", "Expanded uncertainty of the verification standard")
    difference = Text("Größte Differenz zum Referenzwert", "Largest difference from the reference value")
    return [
        BandedLimit("U_BN", expanded, origin, largest([c.U_reference for c in used])),
        BandedLimit("Delta", difference, origin, largest([c.difference for c in used]), note),
    ]
