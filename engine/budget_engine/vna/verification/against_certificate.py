"""A measured standard against its certificate, by both criteria of QMH XIII.3.7."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import at_port, is_reflection, is_s_parameter, of_several_ports
from budget_engine.acquisition.sources import read_source
from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import extent
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr
from budget_engine.formulas.units import DEGREES, HERTZ, PLAIN
from budget_engine.measurement.accredited_scope import absolute
from budget_engine.measurement.measure import Measurement
from budget_engine.measurement.measured_parts import Match, taken_columns
from budget_engine.measurement.parameters_from_readings import in_unit
from budget_engine.model.ranges import full_turn, written
from budget_engine.vna.shared_frequencies import frequency_of, taken_at
from budget_engine.vna.verification.certificate_values import (
    Certified,
    certified,
    check_has_magnitude,
    typed_uncertainty,
    unread_columns,
)
from budget_engine.vna.verification.comparison import Comparison, Verification
from budget_engine.vna.verification.named_ports import named_columns, other_ports


def sources_by_standard(
    sources: Sequence[str], references: Sequence[str], uncertainties: Sequence[str]
) -> list[Sequence[str]]:
    """The sources that belong to each reference. With a single reference, all are repeated connections."""
    if not references:
        raise refusal("the certificate's values are missing", fix="Give them with --reference FILE.")
    if len(references) not in (1, len(sources)) or len(uncertainties) not in (0, 1, len(references)):
        fix = "Give one --reference for each source, in the same order, or one for repeated connections of a standard."
        raise refusal("the sources, references and uncertainties do not pair up", fix=fix)
    if len(references) == 1:
        return [sources]
    return [[name] for name in sources]


def verify_standards(
    measurements: Sequence[Measurement], references: Sequence[str], uncertainties: Sequence[str]
) -> Verification:
    """Each measurement against the file of its reference. A single uncertainty holds for all standards."""
    given = [_read_uncertainty(text) for text in uncertainties]
    comparisons: list[Comparison] = []
    notices: list[Problem] = []
    not_judged: list[str] = []
    for at, (measurement, name) in enumerate(zip(measurements, references, strict=True)):
        reference = read_source(name)
        if reference.origin in (source.origin for source in measurement.sources):
            raise refusal(f"{name} is both the measurement and the reference", fix="Name the certificate's file.")
        uncertainty = given[at % len(given)] if given else None
        own = verify(measurement, reference, uncertainty)
        comparisons += own.comparisons
        notices += [*measurement.warnings, *reference.notices, *own.notices]
        not_judged += own.not_judged
    return Verification(comparisons, notices, not_judged=list(dict.fromkeys(not_judged)))


def _read_uncertainty(text: str) -> Readings | tuple[float, float]:
    """From the file of that name, or else from the text itself."""
    if Path(text).is_file():
        return read_source(text)
    return typed_uncertainty(text)


def verify(
    measurement: Measurement, reference: Readings, uncertainty: Readings | tuple[float, float] | None = None
) -> Verification:
    """`uncertainty` is a further file, or U of the magnitude and of the phase in degrees, if `reference` has none."""
    source, comparisons = measurement.sources[0], []
    frequency, compared = frequency_of(source), _results_to_compare(measurement)
    taken = (at_port(column, measurement.port) for column in taken_columns(measurement.budget.definition))
    not_judged = [column for column in dict.fromkeys([*taken, *of_several_ports(reference)]) if column not in compared]
    notices = list(_doubts(measurement, reference, compared, not_judged))
    for column in other_ports(reference, list(compared), measurement.port, notices):
        not_judged.append(column)
        del compared[column]
    for title in unread_columns(reference):
        not_judged.append(title)
        fix = "The headings that are read are `magnitude`, `U`, `phase in deg` and `U_phase in deg`."
        notices.append(warning(f"the column {title} is not judged", Place(reference.origin), fix))
    if (missed := _not_measured(measurement, reference)).size:
        first = written(float(missed[0]), HERTZ)
        not_judged.append(
            first if missed.size == 1 else f"{first} … {written(float(missed[-1]), HERTZ)} ({missed.size})"
        )
        cause = f"{missed.size} of its frequencies are not judged, since they were not measured, the first at {first}"
        notices.append(warning(cause, Place(reference.origin), "Measure at the frequencies of the certificate."))
    for column, results in compared.items():
        read = partial(certified, column=column, frequency=frequency, impedance=source.reference)
        stated = read(reference)
        has_own = np.isfinite(stated.U).any()
        known = _with_uncertainty(stated, reference.origin, None if has_own else uncertainty, read)
        notices += stated.warnings
        if isinstance(uncertainty, Readings):
            notices += uncertainty.notices
            if not has_own:
                notices += read(uncertainty).warnings
        common = np.isfinite(known.magnitude + known.U)
        if not common.any():
            check_has_magnitude(reference, column)
            fix = "Measure at the frequencies of the certificate. Nothing is interpolated."
            raise refusal(f"it shares no frequency with {reference.origin}", Place(source.origin), fix)
        if uncertainty and has_own:
            cause = "it states its own uncertainty, which is used"
            notices.append(warning(cause, Place(reference.origin), "Leave out --uncertainty."))
        if not common.all():
            cause = f"{common.sum()} of its {common.size} frequencies are on the certificate, and only those count"
            notices.append(Problem(cause, Place(source.origin), severity="notice"))
        parts = {"magnitude": (known.magnitude, known.U), "phase": (known.phase, known.U_phase)}
        run = measurement.evaluation.run
        usual = Run(measurement.budget.compiled[run.compiled.setup], run.grid)
        otherwise, usual_otherwise = (_within_range(each, measurement.port, column, known) for each in (run, usual))
        for part, (values, expanded) in parts.items():
            if part in results and np.isfinite(values).any():
                for name in results[part]:
                    own, own_expanded, k = _stated(measurement, name, run, otherwise)
                    without_scatter = _stated(measurement, name, usual, usual_otherwise)[1][common]
                    arrays = frequency, own, values, np.hypot(own_expanded, expanded), own_expanded, expanded, k
                    shared, label = (array[common] for array in arrays), name if len(results[part]) > 1 else ""
                    comparisons.append(
                        Comparison(source.origin, column, part, *shared, result=label, U_usual=without_scatter)
                    )
            else:
                lacking = "the certificate" if part in results else "the budget"
                notices.append(
                    warning(f"the {part} of {column} is not judged: {lacking} has none", Place(source.origin))
                )
                if np.isfinite(values).any():
                    not_judged.append(f"arg {column}" if part == "phase" else f"|{column}|")
        if (np.isfinite(known.magnitude) & ~common).any():
            not_judged.append(f"{column} ({(np.isfinite(known.magnitude) & ~common).sum()}/{common.size})")
            cause = f"some points of {column} are not judged: the standard's uncertainty is not known there"
            notices.append(warning(cause, Place(reference.origin)))
    if not any(comparison.judged.any() for comparison in comparisons):
        fix = "Use a budget for S-parameters, with a setup that covers the certificate's frequencies."
        if not compared:
            fix = "No result is known to be a measured magnitude. Add `reflection: S11` to the one that is."
        raise refusal("no point can be judged", Place(source.origin), fix)
    return Verification(comparisons, notices, not_judged=not_judged)


def _not_measured(measurement: Measurement, reference: Readings) -> Array:
    """The certificate's frequencies that the measurement lacks, as far as the setup reaches."""
    compiled, measured = measurement.evaluation.run.compiled, frequency_of(measurement.sources[0])
    certified_at = np.unique(frequency_of(reference))
    missed = certified_at[np.isnan(taken_at(certified_at, measured, measured))]
    for name, supplied in compiled.definition.measurement.items():
        if supplied.column == "frequency" and (reach := extent(compiled, name)):
            missed = missed[reach.contains(in_unit(Column(missed, "Hz"), compiled.definition.parameters[name].unit))]
    return missed


def _with_uncertainty(
    known: Certified, origin: str, given: Readings | tuple[float, float] | None, read: Callable[[Readings], Certified]
) -> Certified:
    """The certificate's values with the uncertainty that is `given`, and with one for the phase."""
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


def _results_to_compare(measurement: Measurement) -> dict[str, dict[str, list[str]]]:
    """For each S-parameter on the analyser, the results that are its magnitude, and those that are its phase."""
    found: dict[str, dict[str, list[str]]] = {}
    order = list(measurement.values)
    for each in sorted(measurement.parts, key=lambda each: order.index(each.result)):
        found.setdefault(at_port(each.column, measurement.port), {}).setdefault(each.part, []).append(each.result)
    return found


def _doubts(
    measurement: Measurement, reference: Readings, compared: Collection[str], not_judged: Sequence[str]
) -> Iterator[Problem]:
    """Warnings about what is not compared, or is compared with something that may not be the same."""
    results = measurement.budget.definition.results
    for column in not_judged:
        cause = f"{column} is not judged: no result is its magnitude or its phase"
        yield warning(cause, Place(measurement.sources[0].origin), "Use a budget that has such a result.")
    for each in measurement.parts:
        if each.match == Match.CLOSE:
            cause = (
                f"{each.result} is close to the {each.part} of {each.column} and not the same, and is compared with it"
            )
            can_be_declared = each.part == "magnitude" and is_reflection(each.column)
            fix = f"If it is the reflection, add `reflection: {each.column}` to it." if can_be_declared else ""
            yield warning(cause, results[each.result].place, fix)
    is_named = len(named_columns(reference)) == 1
    if len(compared) > 1 and len(list(filter(is_s_parameter, reference.columns))) < 2 and not is_named:
        cause = f"it holds one quantity, and {', '.join(compared)} are all compared with it"
        yield warning(cause, Place(reference.origin), "Give the standard's two-port data.")


def _within_range(run: Run, port: int, column: str, known: Certified) -> Run:
    """A reading so wrong that the budget does not cover it gets the U of the certified magnitude, and so can fail."""
    values = {
        name: np.where(run.covered, run.grid.values[name], np.nan_to_num(known.magnitude))
        for name, supplied in run.compiled.definition.measurement.items()
        if supplied.part == "abs" and at_port(supplied.column, port) == column
    }
    return Run(run.compiled, replace(run.grid, values={**run.grid.values, **values}))


def _stated(measurement: Measurement, name: str, run: Run, otherwise: Run) -> tuple[Array, Array, Array]:
    """The value, U after the floor but before the rounding, which would widen the limit, and k."""
    statement, value = run.compiled.results[name], measurement.values[name]

    def figure(expr: Expr) -> Array:
        return np.where(run.covered, run.full(expr), otherwise.full(expr))

    floored = absolute(figure(statement.floored), statement.unit, statement, figure(statement.linear.value))
    expanded, unit = np.fmax(floored, figure(statement.U)), statement.linear.unit
    target = DEGREES if full_turn(unit) else PLAIN
    return (
        in_unit(Column(value, str(unit)), target),
        in_unit(Column(expanded, str(unit)), target),
        figure(statement.linear.k),
    )
