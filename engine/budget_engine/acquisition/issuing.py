"""From a measurement to the figures that are issued: the scope's floor, the rounding, and conformity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import erf

from budget_engine.acquisition.accredited_scope import absolute, decibels, scope_figures
from budget_engine.acquisition.certificate import Certificate
from budget_engine.acquisition.conformity import Conformity, decide, tolerance_limits
from budget_engine.acquisition.measurement import Measurement
from budget_engine.errors import Problem, warning
from budget_engine.model.definition import Rounding
from budget_engine.model.ranges import full_turn
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.rounding import SLACK, decimals_for, rounded_down, rounded_to_nearest, rounded_up
from budget_engine.propagation.statement import Statement

_UNROUNDED = Rounding(digits=6)


@dataclass(frozen=True)
class Issued:
    """One result at every point. Its `status` is "stated", "upper_bound", "indeterminate" or "out_of_range".

    `U` is in the statement's unit and has `U_decimals`. `margin` is U in the result's own unit, and it, `value` and
    `bound` have `decimals`. Each is NaN where it may not be stated. `scope` is None if none was given.
    `U_dB` goes with a relative U that has a `ratio`, and has its own decimals.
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
    scope: Array | None
    raised: NDArray[np.bool_]
    conformity: Conformity | None

    @property
    def outside_scope(self) -> NDArray[np.bool_]:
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
class Issue:
    """`ratios` holds "vswr" and "return_loss" where a reflection was measured."""

    measurement: Measurement
    results: Mapping[str, Issued]
    ratios: Mapping[str, Ratio]
    certificate: Certificate | None
    scope: Path | None

    @property
    def fails(self) -> bool:
        problems = (problem for result in self.results.values() for problem in self._problems(result))
        return any(problem.severity == "finding" for problem in problems)

    @property
    def problems(self) -> Sequence[Problem]:
        return [*self.measurement.warnings, *(p for result in self.results.values() for p in self._problems(result))]

    def _problems(self, result: Issued) -> Iterator[Problem]:
        name, where = result.name, self.measurement.evaluation.run.grid.where
        if (outside := result.outside_scope & (result.status == "stated")).any():
            fix = "No row covers these points. They are marked."
            yield warning(f"{name} lies outside the scope{where(outside)}", None, fix)
        if result.raised.any():
            yield Problem(f"U of {name} is raised to the scope's figure{where(result.raised)}", severity="notice")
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


def issue(measurement: Measurement, certificate: Certificate | None = None, scope: Path | None = None) -> Issue:
    floors = scope_figures(measurement, scope) if scope else {}
    limits = tolerance_limits(measurement, certificate) if certificate else {}
    guard_band = certificate.guard_band if certificate else 0.0
    results = {
        name: _issued(measurement, name, floors.get(name), limits.get(name), guard_band)
        for name in measurement.evaluation
    }
    name = measurement.reflection
    ratios = _ratios(measurement.values[name], results[name]) if name else {}
    return Issue(measurement, results, ratios, certificate, scope)


def _issued(
    measurement: Measurement, name: str, scope: Array | None, limits: tuple[Array, Array] | None, guard_band: float
) -> Issued:
    evaluation, value = measurement.evaluation, measurement.values[name]
    result, statement = evaluation[name], evaluation.run.compiled.results[name]
    rounding, stated = statement.linear.measurand.rounding, result.stated
    if scope is not None:
        stated = np.where(stated < scope * (1 - SLACK), rounded_up(scope, decimals_for(scope, rounding)), stated)
    exact = absolute(stated, statement.unit, statement, value)
    decimals = decimals_for(exact, rounding if statement.W is None else Rounding(rounding.digits))
    decimals = np.where(exact > 0, decimals, decimals_for(np.abs(value), _UNROUNDED))
    bounded = result.upper_bound & np.isfinite(value + result.U)
    status = np.select(
        [~evaluation.covered, bounded, ~np.isfinite(stated + value)],
        ["out_of_range", "upper_bound", "indeterminate"],
        "stated",
    )
    bound = np.where(bounded, rounded_up(value + np.fmax(exact, result.U), decimals), np.nan)
    conformity = None
    if limits:
        middle = np.nan_to_num((limits[0] + limits[1]) / 2, nan=math.inf)
        if turn := full_turn(statement.linear.unit):
            value = value - turn * np.round(np.where(np.isfinite(middle), value - middle, 0) / turn)
        conformity = decide(value, exact, result.k, limits, guard_band, bound)
    probability = statement.linear.measurand.coverage.probability
    normal = np.where(result.k == 2, 0.95, rounded_down(erf(result.k / math.sqrt(2)), 3))
    whole = status == "stated"
    return Issued(
        name=name,
        statement=statement,
        status=status,
        value=np.where(whole | (status == "out_of_range"), rounded_to_nearest(value, decimals), np.nan),
        decimals=decimals,
        U=np.where(whole, stated, np.nan),
        U_decimals=decimals_for(stated, rounding),
        U_dB=_in_decibels(np.where(whole, stated, np.nan), statement),
        margin=np.where(whole, rounded_up(exact, decimals), np.nan),
        bound=bound,
        k=np.where(whole, result.k, np.nan),
        coverage_probability=np.full(value.shape, probability) if probability else normal,
        scope=scope,
        raised=stated > result.stated,
        conformity=conformity,
    )


def _in_decibels(stated: Array, statement: Statement) -> tuple[Array, NDArray[np.int_]] | None:
    if not statement.U_dB or statement.computed == statement.U_dB:
        return None
    level = decibels(stated / 100, statement)
    decimals = decimals_for(level, Rounding())
    return rounded_up(level, decimals), decimals


def _ratios(gamma: Array, result: Issued) -> dict[str, Ratio]:
    points = gamma, np.maximum(gamma - result.margin, 0), gamma + result.margin
    with np.errstate(all="ignore"):
        vswr = [np.where(g >= 1, np.inf, (1 + g) / (1 - g)) for g in points]
        loss = [-20 * np.log10(points[at]) for at in (0, 2, 1)]
    return {
        name: Ratio(value, rounded_to_nearest(value, n), rounded_down(low, n), rounded_up(high, n), n)
        for name, (value, low, high), n in (("vswr", vswr, 3), ("return_loss", loss, 2))
    }
