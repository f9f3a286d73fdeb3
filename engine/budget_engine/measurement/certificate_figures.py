"""From a measurement to the figures that are issued: the scope's floor, the rounding, and conformity."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.s_parameters import at_port, is_reflection
from budget_engine.array_types import Array
from budget_engine.diagnostics.stated_probabilities import stated_probabilities
from budget_engine.diagnostics.subjects import listed_subject
from budget_engine.errors import Problem, warning
from budget_engine.measurement.accredited_scope import absolute, decibels, scope_figures
from budget_engine.measurement.conformity import Conformity, decide, ports_not_judged, tolerance_limits
from budget_engine.measurement.measure import Measurement
from budget_engine.measurement.measured_parts import Match, columns_behind, plain_magnitude, taken_columns
from budget_engine.measurement.read_certificate import Certificate
from budget_engine.model.definition import Rounding
from budget_engine.model.ranges import full_turn
from budget_engine.propagation.rounding import SLACK, decimals_for, rounded_down, rounded_to_nearest, rounded_up
from budget_engine.propagation.stated_uncertainty import Statement

_UNROUNDED = Rounding(digits=6)


@dataclass(frozen=True)
class Issued:
    """One result at every point. Its `status` is "stated", "upper_bound", "indeterminate" or "out_of_range".

    `U` is in the statement's unit and has `U_decimals`. `margin` is U in the result's own unit, and it, `value` and
    `bound` have `decimals`. Each is NaN where it may not be stated. `scope` is None if none was given.
    `U_dB` goes with a relative U that has a `ratio`, and has its own decimals. `coverage_probability` is the one that
    is stated. `covers_less` marks where that is less than the budget aims at, and `covers_more` where it is only a
    lower bound. `distribution` names the one behind the probability of conformance.
    `turned` marks an angle that was moved by whole turns to meet its tolerance, unless it is a phase that has none.
    """

    name: str
    statement: Statement
    status: NDArray[np.str_]
    value: Array
    decimals: NDArray[np.int_]
    U: Array
    U_decimals: NDArray[np.int_]
    U_dB: tuple[Array, NDArray[np.int_]] | None
    margin: Array
    bound: Array
    k: Array
    coverage_probability: Array
    covers_less: NDArray[np.bool_]
    covers_more: NDArray[np.bool_]
    distribution: NDArray[np.str_]
    turned: NDArray[np.bool_]
    scope: Array | None
    raised: NDArray[np.bool_]
    conformity: Conformity | None

    @property
    def outside_scope(self) -> NDArray[np.bool_]:
        """The points that no row of the scope covers. There are none if no scope was given."""
        return np.zeros(self.value.shape, bool) if self.scope is None else np.isnan(self.scope)


@dataclass(frozen=True)
class Ratio:
    """VSWR or return loss with its limits for |Γ| ± U, which are rounded outward. inf means no bound."""

    exact: Array
    value: Array
    low: Array
    high: Array
    decimals: int


@dataclass(frozen=True)
class CertificateFigures:
    """`ratios` holds "vswr" and "return_loss" for each result that is a reflection.

    `not_judged` names the measured reflections that a tolerance on one of those does not reach.
    """

    measurement: Measurement
    results: Mapping[str, Issued]
    ratios: Mapping[str, Mapping[str, Ratio]]
    certificate: Certificate | None
    scope: Path | None
    not_judged: Sequence[str]
    scope_warnings: Sequence[Problem] = ()

    @property
    def fails(self) -> bool:
        """Whether a point is outside its tolerance."""
        problems = (problem for result in self.results.values() for problem in self._problems(result))
        return any(problem.severity == "finding" for problem in problems)

    @property
    def problems(self) -> Sequence[Problem]:
        """All that the user is told: warnings, notices, and the findings of failed points."""
        of_results = (problem for result in self.results.values() for problem in self._problems(result))
        return [*self.measurement.warnings, *self.scope_warnings, *self._reflection_problems(), *of_results]

    def _reflection_problems(self) -> Iterator[Problem]:
        """Where it is in doubt which result is a reflection, or a tolerance on VSWR reaches none."""
        measurement = self.measurement
        for each in measurement.parts:
            if each.part == "magnitude" and is_reflection(each.column) and each.match < Match.EXACT:
                outcome = "gets a VSWR" if each.result in self.ratios else "gets no VSWR"
                cause = f"{each.result} is close to the magnitude of {each.column} and not the same, and {outcome}"
                fix = f"If it is the reflection, add `reflection: {each.column}` to it under `results`."
                yield warning(cause, measurement.budget.definition.results[each.result].place, fix)
        taken = taken_columns(measurement.budget.definition)
        for column in self.not_judged:
            cause = f"VSWR and return loss of {column} are not judged: no result is its magnitude"
            if (own := at_port(column, measurement.port)) in taken:
                yield warning(cause, None, f"If one is, add `reflection: {own}` to it under `results`.")
            else:
                yield Problem(cause, fix=f"Measure again with --port {column[1]}.", severity="notice")

    def _problems(self, result: Issued) -> Iterator[Problem]:
        """What is to be said about the scope, the coverage and the conformity of one result."""
        name, where = result.name, self.measurement.evaluation.run.grid.where
        if (outside := result.outside_scope & (result.status == "stated")).any():
            fix = "No row covers these points. They are marked."
            yield warning(f"{name} lies outside the scope{where(outside)}", None, fix)
        if result.raised.any():
            yield Problem(f"U of {name} is raised to the scope's figure{where(result.raised)}", severity="notice")
        if result.covers_less.any():
            short = np.where(result.covers_less, result.coverage_probability, np.nan)
            least = f"{100 * np.nanmin(short):.1f} %"
            if np.nanmax(short) > np.nanmin(short):
                least += where(np.arange(len(short)) == np.nanargmin(short))
            cause = f"U of {name} covers as little as {least}, and the documents say so{where(result.covers_less)}"
            yield Problem(cause, severity="notice")
        if result.turned.any():
            cause = f"{name} is moved by whole turns to meet its tolerance{where(result.turned)}"
            yield Problem(cause, severity="notice")
        if result.conformity:
            decision = result.conformity.decision
            if (free := decision == "").any():
                yield warning(f"{name} has no tolerance{where(free)}", None, "These points are not judged.")
            if (unknown := decision == "undecided").any():
                yield warning(f"the conformity of {name} is undecided{where(unknown)}", None, "See the remarks there.")
            if (beyond := result.conformity.beyond & (result.status == "out_of_range")).any():
                yield Problem(f"{name} lies outside its tolerance, without a U{where(beyond)}", severity="finding")
            if (failed := decision == "fail").any():
                yield Problem(f"{name} fails its tolerance{where(failed)}", severity="finding")


def issue(
    measurement: Measurement, certificate: Certificate | None = None, scope: Path | None = None
) -> CertificateFigures:
    """The figures of a certificate. `certificate` brings the tolerances, and `scope` names a file of claims."""
    doubts = list[Problem]()
    floors = scope_figures(measurement, scope, doubts) if scope else {}
    limits = tolerance_limits(measurement, certificate) if certificate else {}
    guard_band = certificate.guard_band if certificate else 0.0
    results = {
        name: _issued(measurement, name, floors.get(name), limits.get(name), guard_band)
        for name in measurement.evaluation
    }
    ratios = {name: _ratios(measurement.values[name], results[name]) for name in measurement.reflections}
    not_judged = ports_not_judged(measurement, certificate) if certificate else []
    return CertificateFigures(
        measurement, results, ratios, certificate, scope, not_judged, tuple(dict.fromkeys(doubts))
    )


def _issued(
    measurement: Measurement, name: str, scope: Array | None, limits: tuple[Array, Array] | None, guard_band: float
) -> Issued:
    """Raises U to the scope, rounds, and judges one result against its limits."""
    evaluation, value = measurement.evaluation, measurement.values[name]
    result, statement = evaluation[name], evaluation.run.compiled.results[name]
    rounding, stated = statement.linear.measurand.rounding, result.stated
    if scope is not None:
        stated = np.where(stated < scope * (1 - SLACK), rounded_up(scope, decimals_for(scope, rounding)), stated)
    exact = absolute(stated, statement.unit, statement, value)
    least = exact
    if scope is not None and statement.linear.measurand.stated_as == "dB":
        # The scope is rounded up once in each unit, and not from the rounded level again.
        least = np.fmin(exact, absolute(np.fmax(result.stated, scope), statement.unit, statement, value))
    decimals = decimals_for(exact, rounding if statement.W is None else Rounding(rounding.digits))
    decimals = np.where(exact > 0, decimals, decimals_for(np.abs(value), _UNROUNDED))
    bounded = result.upper_bound & np.isfinite(value + result.U)
    status = np.select(
        [~evaluation.covered, bounded, ~np.isfinite(stated + value)],
        ["out_of_range", "upper_bound", "indeterminate"],
        "stated",
    )
    bound = np.where(bounded, rounded_up(value + np.fmax(exact, result.U), decimals), np.nan)
    whole = status == "stated"
    with np.errstate(all="ignore"):
        # A larger U than k·u is stated with the same k. A smaller one, rounded to the nearest, covers less.
        reach = np.where(whole, np.fmin(result.k, exact / result.u), np.nan)
        probabilities = stated_probabilities(listed_subject(evaluation.run, statement), reach)
    conformity, is_phase = None, bool(columns_behind(evaluation.run.compiled, statement.linear))
    if limits:
        value = _in_turn_of(limits, value, statement, is_phase)
        u = np.maximum(exact / result.k, result.u)
        conformity = decide(value, guard_band * exact, limits, bound, u, probabilities)
    return Issued(
        name=name,
        statement=statement,
        status=status,
        value=np.where(whole | (status == "out_of_range"), rounded_to_nearest(value, decimals), np.nan),
        decimals=decimals,
        U=np.where(whole, stated, np.nan),
        U_decimals=decimals_for(stated, rounding),
        U_dB=_in_decibels(np.where(whole, stated, np.nan), statement),
        margin=np.where(whole, rounded_up(least, decimals), np.nan),
        bound=bound,
        k=np.where(whole, result.k, np.nan),
        coverage_probability=np.where(whole, probabilities.coverage, np.nan),
        covers_less=probabilities.less,
        covers_more=probabilities.more,
        distribution=probabilities.distribution,
        turned=(np.abs(value - measurement.values[name]) > 0) & (not is_phase),
        scope=scope,
        raised=stated > result.stated,
        conformity=conformity,
    )


def _in_turn_of(limits: tuple[Array, Array], value: Array, statement: Statement, is_phase: bool) -> Array:
    """An angle within half a turn of the middle of its two limits.

    The phase of an S-parameter has no whole turns. Any other angle beyond a full turn evidently counts them, and stays.
    """
    turn = full_turn(statement.linear.unit)
    if not turn:
        return value
    apart = value - (limits[0] + limits[1]) / 2
    movable = np.isfinite(apart) & (is_phase | (np.abs(value) <= turn))
    return np.where(movable, value - turn * np.round(apart / turn), value)


def _in_decibels(stated: Array, statement: Statement) -> tuple[Array, NDArray[np.int_]] | None:
    """A relative U as a level, rounded up, with its decimals. None where no such level goes with it."""
    if not statement.U_dB or statement.computed == statement.U_dB:
        return None
    level = decibels(stated / 100, statement)
    decimals = decimals_for(level, Rounding())
    return rounded_up(level, decimals), decimals


def _ratios(magnitude: Array, result: Issued) -> dict[str, Ratio]:
    """Where the magnitude is not stated, neither are they."""
    gamma, margin = (plain_magnitude(figure, result.statement.linear.unit) for figure in (magnitude, result.margin))
    points, hidden = (gamma, np.maximum(gamma - margin, 0), gamma + margin), np.isnan(result.value)
    with np.errstate(all="ignore"):
        vswr = [np.where(g >= 1, np.inf, (1 + g) / (1 - g)) for g in points]
        loss = [-20 * np.log10(points[at]) for at in (0, 2, 1)]
    ratios = {}
    for name, (value, low, high), decimals in (("vswr", vswr, 3), ("return_loss", loss, 2)):
        stated = np.where(hidden, np.nan, rounded_to_nearest(value, decimals))
        ratios[name] = Ratio(value, stated, rounded_down(low, decimals), rounded_up(high, decimals), decimals)
    return ratios
