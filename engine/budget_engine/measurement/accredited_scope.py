"""The smallest uncertainty that an accredited scope allows at each measured point (ILAC P14)."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Column
from budget_engine.array_types import Array
from budget_engine.claims.claim import Claim
from budget_engine.claims.match_to_budget import (
    as_budget_states_it,
    claimed_figure,
    computed_figure,
    coverage_ratio,
    is_for,
    result_of,
    settled,
    setups_of,
    stated_box,
)
from budget_engine.claims.read_claims import read_claims
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, located, refusal, warning
from budget_engine.files.text import shown
from budget_engine.formulas.expression import names
from budget_engine.formulas.units import HERTZ, Unit
from budget_engine.measurement.measure import Measurement
from budget_engine.measurement.parameters_from_readings import in_unit
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import Interval, written
from budget_engine.propagation.stated_uncertainty import Statement


def scope_figures(measurement: Measurement, path: Path, doubts: list[Problem]) -> dict[str, Array]:
    """For each result, in the unit that it is stated in; NaN outside the scope. Of two rows, the larger counts.

    A scope is stated for the best job. Where no row has this job's conditions, those for any other job hold.
    Warnings about the file are added to `doubts`.
    """
    run, problems = measurement.evaluation.run, Problems()
    own, other = ({name: np.full(run.grid.shape, np.nan) for name in run.compiled.results} for _ in range(2))
    for claim, name in _rows(measurement, read_claims(path), path):
        with problems.collect(), located(claim.place):
            if run.compiled.setup in setups_of(claim, measurement.budget):
                clear = settled(claim, run.compiled, name)
                doubts += clear.doubts
                figure, same_job = _figure(measurement, clear, name, doubts)
                own[name] = np.fmax(own[name], np.where(same_job, figure, np.nan))
                other[name] = np.fmax(other[name], figure)
    problems.raise_any()
    return {name: np.where(np.isnan(own[name]), other[name], own[name]) for name in own}


def _rows(measurement: Measurement, claims: Sequence[Claim], path: Path) -> list[tuple[Claim, str]]:
    """A scope lists other budgets too. A row that names no budget is another's if this one lacks its result."""
    budget, rows = measurement.budget, []
    for claim in claims:
        if is_for(claim, budget):
            try:
                with located(claim.place):
                    rows.append((claim, result_of(claim, budget)))
            except BudgetEngineError:
                if claim.budget or not claim.result:
                    raise
    if not rows:
        fix = f"Write one with `annex {budget.path.name} --xlsx`, or check the names of the budget and its results."
        raise refusal(f"the scope has no row for {budget.path.name}", Place(shown(path)), fix)
    return rows


def _figure(
    measurement: Measurement, claim: Claim, name: str, doubts: list[Problem]
) -> tuple[Array, NDArray[np.bool_]]:
    if claim.standard or claim.kind == "results":
        raise refusal("this is not a row of a scope", fix="A scope has `kind: scope` and gives U, not u.")
    compiled, grid = measurement.evaluation.run.compiled, measurement.evaluation.run.grid
    statement, inside, same_job = compiled.results[name], np.ones(grid.shape, bool), np.ones(grid.shape, bool)
    needed = set(compiled.program.closure(names(statement.stated)))
    values = dict(grid.values)
    for parameter, span in stated_box(claim, compiled).items():
        is_frequency = _is_frequency(grid.parameters[parameter])
        # The JSON of an annex lists every condition, also those that have no bearing on the row.
        is_typed = not isinstance(claim.at.get(parameter), Interval)
        varies = is_typed and (is_frequency or parameter in measurement.given)
        counts = span.low < span.high or varies or compiled.parameters[parameter].name in needed
        if counts and is_frequency and parameter not in measurement.given:
            values[parameter] = _frequencies(measurement, grid.parameters[parameter], doubts)
        if span.low == span.high and grid.parameters[parameter].per_job and not is_frequency:
            same_job &= span.contains(values[parameter])
        elif counts:
            inside &= span.contains(values[parameter])
    unit = computed_figure(claim, statement)[1]
    claimed = claimed_figure(claim, compiled, name, unit)[0](values)
    ratio = measurement.evaluation.run.full(coverage_ratio(claim, statement))
    figure = as_budget_states_it(claim, statement, claimed, measurement.values[name], ratio)
    return np.where(inside & np.isfinite(figure), figure, np.nan), same_job


def _is_frequency(parameter: Parameter) -> bool:
    """By its name too, since a bandwidth is also in Hz."""
    is_named_so = parameter.name.casefold() in ("f", "freq", "frequency", "frequenz")
    return is_named_so and parameter.unit.dimension == HERTZ.dimension


def _frequencies(measurement: Measurement, parameter: Parameter, doubts: list[Problem]) -> Array:
    """Those of the readings, for a budget that does not take them itself."""
    frequency = measurement.sources[0].frequency
    if frequency is not None:
        return in_unit(Column(frequency, "Hz"), parameter.unit)
    usual = f"{parameter.name} = {written(parameter.default, parameter.unit)}"
    cause = f"the readings have no frequency, and the rows of the scope are chosen for {usual}"
    doubts.append(warning(cause, None, f"Give it as --at {parameter.name}=VALUE."))
    return np.array(parameter.default)


def absolute(figure: Array, unit: Unit, statement: Statement, value: Array) -> Array:
    """An uncertainty in %, in dB or in the result's unit, in the last of these."""
    if unit == statement.linear.unit.of_differences() and statement.W is None:
        return figure
    if str(unit) == "%":
        return figure / 100 * np.abs(value)
    return (1 - 10 ** (-figure / _decade(statement))) * np.abs(value) if str(unit) == "dB" else figure


def decibels(relative: Array, statement: Statement) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(-_decade(statement) * np.log10(1 - relative))


def _decade(statement: Statement) -> int:
    return 10 if statement.linear.measurand.ratio == "power" else 20
