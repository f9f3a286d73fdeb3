"""Holds measured values against their tolerances under a decision rule (ILAC G8, JCGM 106)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.s_parameters import at_port, is_reflection
from budget_engine.array_types import Array
from budget_engine.diagnostics.stated_probabilities import Probabilities
from budget_engine.errors import Problems, located, refusal, suggestion
from budget_engine.evaluation.grid import Grid
from budget_engine.formulas.units import Unit, parse_unit
from budget_engine.measurement.measure import Measurement
from budget_engine.measurement.measured_parts import plain_magnitude, taken_columns
from budget_engine.measurement.read_certificate import Certificate, Tolerance
from budget_engine.model.ranges import Number
from budget_engine.model.values import Bands, Value, in_order, value_at
from budget_engine.propagation.rounding import rounded_down

_NOISE = 1e-12
_RATIO_UNITS = {"VSWR": "", "return_loss": "dB"}


@dataclass(frozen=True)
class Conformity:
    """Limits are NaN where there is none. A `decision` is "pass", "fail", "undecided", or "" without a tolerance.

    `beyond` marks a value outside its tolerance that stays undecided, because it has no U.
    """

    lower: Array
    upper: Array
    guard: Array
    decision: NDArray[np.str_]
    probability: Array
    beyond: NDArray[np.bool_]

    @property
    def stated_probability(self) -> Array:
        """Rounded down to 0.1 %, and never to a certainty which no budget can give."""
        return np.asarray(np.minimum(rounded_down(self.probability, 3), 0.999))

    @property
    def acceptance(self) -> tuple[Array, Array]:
        return self.lower + self.guard, self.upper - self.guard

    def count(self, decision: str) -> int:
        return int((self.decision == decision).sum())


def decide(
    value: Array, guard: Array, limits: tuple[Array, Array], bound: Array, u: Array, distribution: Probabilities
) -> Conformity:
    """Where a result is only an upper `bound`, it can pass an upper limit, and never fail.

    The probability of conformance is the part of the result's distribution within the limits (JCGM 106, clause 7).
    """
    lower, upper = limits
    low, high = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
    noise, bounded = _NOISE * np.abs(value), np.isfinite(bound)
    inside = (value + noise >= low + guard) & (value - noise <= high - guard)
    below = np.isnan(lower) & (bound <= high) & inside
    free, unknown = np.isnan(lower) & np.isnan(upper), bounded | np.isnan(guard + value)
    decision = np.select([free, below, unknown, inside], ["", "pass", "undecided", "pass"], "fail")
    beyond = unknown & ~bounded & ((value < low) | (value > high))
    with np.errstate(all="ignore"):
        probability = np.where(u > 0, distribution.between((low - value) / u, (high - value) / u), inside)
    return Conformity(lower, upper, guard, decision, np.where(free | unknown, np.nan, probability), beyond)


def tolerance_limits(measurement: Measurement, certificate: Certificate) -> dict[str, tuple[Array, Array]]:
    """The lower and upper limit of each result. Those on VSWR and return loss become limits on |Γ|."""
    problems, found = Problems(), dict[str, tuple[Array, Array]]()
    for typed, tolerance in certificate.tolerances.items():
        with problems.collect(), located(tolerance.place):
            for name, (lower, upper) in _limits(measurement, typed, tolerance).items():
                before = found.get(name, (lower, upper))
                found[name] = np.fmax(lower, before[0]), np.fmin(upper, before[1])
                if (crossed := found[name][0] > found[name][1]).any():
                    where = measurement.evaluation.run.grid.where(crossed)
                    cause = f"the lower limit of {typed} lies above the upper one{where}"
                    raise refusal(cause, fix="Correct the limits.")
    problems.raise_any()
    return found


def ports_not_judged(measurement: Measurement, certificate: Certificate) -> list[str]:
    """The measured reflections that a tolerance on VSWR or return loss does not reach."""
    if not (certificate.tolerances.keys() - measurement.values.keys()) & _RATIO_UNITS.keys():
        return []
    measured = {at_port(column, measurement.port) for column in taken_columns(measurement.budget.definition)}
    for source in measurement.sources:
        if len(reflections := list(filter(is_reflection, source.columns))) > 1:
            measured.update(reflections)
    return sorted(filter(is_reflection, measured - set(measurement.reflections.values())))


def _limits(measurement: Measurement, name: str, tolerance: Tolerance) -> dict[str, tuple[Array, Array]]:
    """The limits that one tolerance sets, by result."""
    run, budget = measurement.evaluation.run, measurement.budget.path.name
    units = {key: statement.linear.unit for key, statement in run.compiled.results.items()}

    def ends(unit: Unit) -> tuple[Array, Array]:
        return _limit(tolerance.lower, unit, run.grid, name), _limit(tolerance.upper, unit, run.grid, name)

    if name in units:
        return {name: ends(units[name])}
    if name not in _RATIO_UNITS:
        known = [*(_RATIO_UNITS if measurement.reflections else ()), *units]
        fix = suggestion(name, known, f"Tolerances may be set on: {', '.join(known)}.")
        raise refusal(f"{budget} has no result {name}", fix=fix)
    if not measurement.reflections:
        fix = f"Under `results`, add `reflection: S11` to the one that is. Or set the tolerance on: {', '.join(units)}."
        raise refusal(
            f"{name} cannot be judged: no result of {budget} is known to be a reflection's magnitude", fix=fix
        )
    lower, upper = _as_magnitudes(name, *ends(parse_unit(_RATIO_UNITS[name])), list(measurement.reflections))
    scales = {result: plain_magnitude(np.ones(()), units[result]) for result in measurement.reflections}
    return {result: (lower / scale, upper / scale) for result, scale in scales.items()}


def _as_magnitudes(ratio: str, lower: Array, upper: Array, results: list[str]) -> tuple[Array, Array]:
    if ratio == "VSWR":
        if (np.fmin(lower, upper) < 1).any():
            raise refusal("a VSWR is at least 1", fix=f"For a limit on |Γ|, name {' or '.join(results)}.")
        return (lower - 1) / (lower + 1), (upper - 1) / (upper + 1)
    if (np.fmin(lower, upper) < 0).any():
        raise refusal("a return loss is not negative", fix="Write `lower: 20 dB` for a reflection of at most −20 dB.")
    return 10 ** (-upper / 20), 10 ** (-lower / 20)


def _limit(value: Value | None, unit: Unit, grid: Grid, name: str) -> Array:
    limit = np.full(grid.shape, np.nan)
    if isinstance(value, Bands):
        if value.over not in grid.parameters:
            fix = f"Add `over:` with one of: {', '.join(grid.parameters)}."
            raise refusal(f"the bands run over {value.over}, which is no parameter", value.place, fix)
        bands = in_order(value, grid.parameters[value.over].unit, name)
        limits = [(span, _limit(band.value, unit, grid, name)) for span, band in bands]
        limit = value_at(limits, grid.values[value.over])
    elif isinstance(value, Number):
        with located(value.place, name):
            if str(value.unit) == "%" and str(unit) not in ("", "%"):
                raise refusal("a limit in % has nothing to refer to", fix=f"Write the limit itself, in {unit}.")
            limit[:] = value.to(unit)
    return limit
