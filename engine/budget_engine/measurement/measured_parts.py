"""Finds the results that are the magnitude or the phase of a measured S-parameter.

A result's name and its place in the file say nothing. Either its `reflection` says what it is, or the model is run
on made-up readings, and the result follows the magnitude or the phase of one of them at every point.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import is_s_parameter
from budget_engine.array_types import Array, Complex
from budget_engine.errors import Problem, refusal, warning
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import Grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.units import DEGREES, PLAIN, Unit
from budget_engine.measurement.parameters_from_readings import in_unit, supplied_values
from budget_engine.model.definition import Definition
from budget_engine.model.ranges import full_turn
from budget_engine.propagation.propagate import Propagation

_LEAST_PROBES = 64


class Match(IntEnum):
    """How well a result follows a reading. CORRECTED differs from it only by the estimates of uncertain inputs."""

    NONE = 0
    CLOSE = 1
    CORRECTED = 2
    EXACT = 3
    DECLARED = 4


@dataclass(frozen=True)
class MeasuredPart:
    """`result` is the "magnitude" or the "phase" of `column`, which is named as in the budget, whatever the port."""

    result: str
    column: str
    part: str
    match: Match


def taken_columns(definition: Definition) -> list[str]:
    """The S-parameters that a budget takes one by one. The larger of two directions is neither of them."""
    taken = (each.column for each in definition.measurement.values() if each.part != "max_abs")
    return list(dict.fromkeys(filter(is_s_parameter, taken)))


def columns_behind(compiled: Compiled, linear: Propagation) -> list[str]:
    """The S-parameters that the value of a result depends on."""
    parameters = compiled.program.origins[linear.value.name].parameters
    supplied = (each for name, each in compiled.definition.measurement.items() if name in parameters)
    return [each.column for each in supplied if is_s_parameter(each.column)]


def plain_magnitude(figure: Array, unit: Unit) -> Array:
    """A magnitude in % or the like, as a plain number."""
    return in_unit(Column(figure, str(unit)), PLAIN)


def measured_parts(run: Run) -> tuple[list[MeasuredPart], list[Problem]]:
    """Also gives the warnings about declared reflections. One of those ends the search for its magnitude."""
    linears = {name: result.linear for name, result in run.compiled.results.items()}
    found = list(_Probe(run).parts(linears)) if taken_columns(run.compiled.definition) else []
    declared, warnings = [], list[Problem]()
    for name, linear in linears.items():
        if column := linear.measurand.reflection:
            warnings += _check_declared(run, linear, column, [each for each in found if each.result == name])
            declared.append(MeasuredPart(name, column, "magnitude", Match.DECLARED))
    settled = {(each.column, each.part) for each in declared}
    others = [each for each in found if (each.column, each.part) not in settled]
    return [*declared, *others], warnings


def _check_declared(run: Run, linear: Propagation, column: str, found: Sequence[MeasuredPart]) -> Iterator[Problem]:
    """Refuses a `reflection` that the model contradicts, and warns of one that it does not bear out."""
    definition, name = run.compiled.definition, linear.measurand.name
    place, remove = linear.measurand.place_of("reflection"), "Move `reflection` to the result that is the magnitude."
    if linear.unit.dimension or name in definition.cartesian_results:
        what = f"is in {linear.unit}" if linear.unit.dimension else "is one part of a complex result"
        raise refusal(f"{name} {what}, so it is not the magnitude of {column}", place, remove)
    behind = columns_behind(run.compiled, linear)
    other = [each.column for each in found if each.column != column]
    if other or (behind and column not in behind):
        actual = " and ".join(dict.fromkeys(other or behind))
        fix = "Name the reflection as `measurement` does; --port changes both. Or remove `reflection`."
        raise refusal(f"{name} is said to be the magnitude of {column}, and it comes from {actual}", place, fix)
    if behind and not found:
        cause = f"{name} is said to be the magnitude of {column}, and its model gives a clearly different figure"
        yield warning(cause, place, f"That is right if the model removes an adapter or the like. Otherwise: {remove}")


class _Probe:
    """The model at the measured points, with every S-parameter replaced by random readings."""

    def __init__(self, run: Run) -> None:
        definition, count = run.compiled.definition, max(run.grid.size, _LEAST_PROBES)
        generator = np.random.default_rng(1)
        self.readings: dict[str, Complex] = {
            column: generator.uniform(0.05, 0.95, count) * np.exp(2j * np.pi * generator.random(count))
            for column in taken_columns(definition)
        }
        no_covariance = np.zeros((count, 2, 2))
        columns = {name: Column(values, None, no_covariance) for name, values in self.readings.items()}
        supplied = supplied_values(definition, Readings("", None, columns, reference=definition.impedance), 1)
        points = run.grid.picked(np.arange(count) % run.grid.size)
        self.run = Run(run.compiled, Grid(points.parameters, {**points.values, **supplied}, points.shape, points.axes))

    def parts(self, linears: Mapping[str, Propagation]) -> Iterator[MeasuredPart]:
        """Each result that follows the magnitude or the phase of a reading."""
        for name, linear in linears.items():
            is_angle = full_turn(linear.unit) is not None
            if linear.unit.dimension and not is_angle:
                continue
            for column, reading in self.readings.items():
                if match := self._match(linear, reading):
                    yield MeasuredPart(name, column, "phase" if is_angle else "magnitude", match)

    def _match(self, linear: Propagation, reading: Complex) -> Match:
        """How well one result follows one reading."""
        distance = _distance(self.run, linear, reading)
        if distance < 1e-9:
            return Match.EXACT
        if distance > 1:
            return Match.NONE
        return Match.CORRECTED if _distance(self._uncorrected(linear), linear, reading) < 1e-9 else Match.CLOSE

    def _uncorrected(self, linear: Propagation) -> Run:
        """Each uncertain input at the value that corrects nothing: 1 for a factor, and 0 for an offset."""
        neutral = {}
        for row in linear.terms.values():
            x, estimate = row.input, self.run.values(row.input.estimate)
            one = np.nan if x.unit.dimension else 1 / plain_magnitude(np.ones(()), x.unit)
            neutral[x.estimate.name] = np.where(estimate > one / 2, one, 0)
        return Run(self.run.compiled, self.run.grid, neutral)


def _distance(run: Run, linear: Propagation, reading: Complex) -> float:
    """The largest difference of a result from a reading, where 1 is the most that counts as a correction."""
    value = np.broadcast_to(run.values(linear.value), reading.shape)
    if full_turn(linear.unit):
        radians = np.radians(in_unit(Column(value, str(linear.unit)), DEGREES))
        difference = np.abs(np.exp(1j * radians) * np.abs(reading) - reading)
    else:
        difference = np.abs(plain_magnitude(value, linear.unit) - np.abs(reading))
    relative = (difference / (0.05 + 0.1 * np.abs(reading)))[np.isfinite(difference)]
    return float(relative.max()) if relative.size >= _LEAST_PROBES / 8 else np.inf
