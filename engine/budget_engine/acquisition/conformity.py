"""Holds measured values against their tolerances under a decision rule (ILAC G8, JCGM 106)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from budget_engine.acquisition.certificate import Certificate, Tolerance
from budget_engine.acquisition.measurement import Measurement
from budget_engine.errors import Problems, located, refusal, suggestion
from budget_engine.model.ranges import Number
from budget_engine.model.units import PLAIN, Unit, parse_unit
from budget_engine.model.values import Bands, Value, in_order, value_at
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.grid import Grid
from budget_engine.propagation.rounding import rounded_down

_NOISE = 1e-12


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
        """Rounded down to 0.1 %, and never to a certainty that a normal distribution does not give."""
        return np.asarray(np.minimum(rounded_down(self.probability, 3), 0.999))

    @property
    def acceptance(self) -> tuple[Array, Array]:
        return self.lower + self.guard, self.upper - self.guard

    def count(self, decision: str) -> int:
        return int((self.decision == decision).sum())


def decide(
    value: Array, margin: Array, k: Array, limits: tuple[Array, Array], guard_band: float, bound: Array
) -> Conformity:
    """`margin` is the stated U. Where a result is only an upper `bound`, it can pass an upper limit, and never fail.

    The probability of conformance is that of a normal distribution with u = U/k (JCGM 106, clause 7).
    """
    lower, upper = limits
    low, high = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
    guard, noise, bounded = guard_band * margin, _NOISE * np.abs(value), np.isfinite(bound)
    inside = (value + noise >= low + guard) & (value - noise <= high - guard)
    below = np.isnan(lower) & (bound <= high) & inside
    free, unknown = np.isnan(lower) & np.isnan(upper), bounded | np.isnan(margin + value)
    decision = np.select([free, below, unknown, inside], ["", "pass", "undecided", "pass"], "fail")
    beyond = unknown & ~bounded & ((value < low) | (value > high))
    with np.errstate(all="ignore"):
        probability = np.where(margin > 0, ndtr((high - value) * k / margin) - ndtr((low - value) * k / margin), inside)
    return Conformity(lower, upper, guard, decision, np.where(free | unknown, np.nan, probability), beyond)


def tolerance_limits(measurement: Measurement, certificate: Certificate) -> dict[str, tuple[Array, Array]]:
    """The lower and upper limit of each result. Those on VSWR and return loss become limits on |Γ|."""
    problems, found = Problems(), dict[str, tuple[Array, Array]]()
    for typed, tolerance in certificate.tolerances.items():
        with problems.collect(), located(tolerance.place):
            name, (lower, upper) = _limits(measurement, typed, tolerance)
            if name in found:
                lower, upper = np.fmax(lower, found[name][0]), np.fmin(upper, found[name][1])
            if (crossed := lower > upper).any():
                where = measurement.evaluation.run.grid.where(crossed)
                raise refusal(f"the lower limit of {typed} lies above the upper one{where}", fix="Correct the limits.")
            found[name] = lower, upper
    problems.raise_any()
    return found


def _limits(measurement: Measurement, name: str, tolerance: Tolerance) -> tuple[str, tuple[Array, Array]]:
    run, reflection = measurement.evaluation.run, measurement.reflection
    units = {"VSWR": PLAIN, "return_loss": parse_unit("dB")} if reflection else {}
    units |= {key: statement.linear.unit for key, statement in run.compiled.results.items()}
    if name not in units:
        fix = suggestion(name, units, f"Tolerances may be set on: {', '.join(units)}.")
        raise refusal(f"{measurement.budget.path.name} has no result {name}", fix=fix)
    lower, upper = (_limit(end, units[name], run.grid, name) for end in (tolerance.lower, tolerance.upper))
    if name in run.compiled.results or reflection is None:
        return name, (lower, upper)
    if name == "VSWR":
        if (np.fmin(lower, upper) < 1).any():
            raise refusal("a VSWR is at least 1", fix=f"For a limit on |Γ|, name {reflection}.")
        return reflection, ((lower - 1) / (lower + 1), (upper - 1) / (upper + 1))
    if (np.fmin(lower, upper) < 0).any():
        raise refusal("a return loss is not negative", fix="Write `lower: 20 dB` for a reflection of at most −20 dB.")
    return reflection, (10 ** (-upper / 20), 10 ** (-lower / 20))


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
