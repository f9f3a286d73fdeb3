"""Sets the linear result against Monte Carlo (JCGM 101, clause 8), and says in words why they differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.monte_carlo.fixed_factor import USUAL_PROBABILITY, is_customary, lacks_dof, possible_probabilities
from budget_engine.monte_carlo.trials import Central, Experiment, Summary, outputs, tolerance
from budget_engine.monte_carlo.variates import Variates
from budget_engine.propagation.propagate import Propagation
from budget_engine.propagation.stated_uncertainty import Statement


@dataclass(frozen=True)
class Comparison:
    """`stated` is y ± U, and `trials` the interval of the trials at the probability that this stands for.

    `linear` is `stated` at the probability of the Monte Carlo interval: a fixed k is scaled to 95 %.
    `lacks_dof` is true where the two agree only because the trials leave out degrees of freedom.
    """

    stated: tuple[float, float]
    trials: Central
    linear: tuple[float, float]
    tolerance: float
    lacks_dof: bool
    validated: bool


@dataclass(frozen=True)
class Cause:
    """`kind` is "curvature", "shape", "dof", "ignored dof", "domain" or "coverage"."""

    kind: str
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class Disagreement:
    """Where the two methods differ most. `ratio` is the width of the linear interval over that of the trials.

    `fixed` holds a fixed k and the probability at which it was compared.
    """

    failed: NDArray[np.bool_]
    index: Index
    ratio: float
    too_small: bool
    cause: Cause
    fixed: tuple[float, float] | None


def compared(run: Run, statement: Statement, index: Index, summary: Summary) -> Comparison:
    """Ends that differ by no more than the tolerance plus the scatter of the trials count as equal."""
    linear = statement.linear
    y, u, k = (run.at(figure, index) for figure in (linear.value, statement.u, linear.k))
    stated = y - k * u, y + k * u

    def distance(central: Central) -> float:
        return max(abs(stated[0] - central.ends[0]), abs(stated[1] - central.ends[1]))

    nearest, delta = min(summary.claimed, key=distance), tolerance(u or summary.u)
    agrees = distance(nearest) <= delta + 2.5 * nearest.noise + 1e-14 * abs(y) and not summary.outside_domain
    half, lacking = k * u, False
    if linear.measurand.coverage.probability is None:
        half *= _to_usual(k, run.at(linear.inverse_dof, index))
        lacking = agrees and bool(_dof_left_out(run, linear, index))
    return Comparison(stated, nearest, (y - half, y + half), delta, lacking, agrees and not lacking)


def _to_usual(k: float, inverse_dof: float) -> float:
    """The factor that takes a fixed k to 95 %, as for a normal distribution: 1.96/2 for k = 2."""
    quantile = NormalDist().inv_cdf
    if is_customary(np.array(k)) or not inverse_dof:
        return quantile((1 + USUAL_PROBABILITY) / 2) / k
    claimed = min(possible_probabilities(k, inverse_dof, False)[0], 1 - 1e-12)
    return quantile((1 + USUAL_PROBABILITY) / 2) / quantile((1 + claimed) / 2)


def _dof_left_out(run: Run, linear: Propagation, index: Index) -> dict[str, float]:
    """Where a fixed k is too small for the degrees of freedom, the inputs whose trials lack them, with their sizes."""
    rows = {
        name: abs(run.at(row.contribution, index))
        for name, row in linear.terms.items()
        if row.input.dof is not None and row.input.distribution.record.shape_key != "dof"
    }
    k, inverse_dof = (np.array([run.at(figure, index)]) for figure in (linear.k, linear.inverse_dof))
    return rows if any(rows.values()) and lacks_dof(k, inverse_dof)[0] else {}


def ignored_dof(run: Run, statement: Statement, index: Index) -> Cause:
    return Cause("ignored dof", _leading(_dof_left_out(run, statement.linear, index)))


def cause(
    run: Run, statement: Statement, index: Index, experiment: Experiment, variates: Mapping[str, Variates]
) -> Cause:
    """Why the linear interval differs from that of the trials."""
    linear = statement.linear
    contributions = {name: run.at(linear.terms[name].contribution, index) for name in variates}
    u = run.at(statement.u, index)
    if not math.isfinite(u) or _curvature(run, linear, index, experiment, variates) > 0.1 * u:
        return Cause("curvature", curved_inputs(run, linear, index, experiment, variates) or tuple(variates))
    kurtoses = {n: linear.terms[n].input.distribution.record.excess_kurtosis for n in contributions}
    weights = {n: abs(kurtoses[n]) * (c / u) ** 4 for n, c in contributions.items()}
    if max(weights.values(), default=0) > 0.01:
        return Cause("shape", _leading(weights))
    # Trials of a normal input ignore its dof, which widen only the linear interval.
    finite = {n: abs(c) for n, c in contributions.items() if linear.terms[n].input.dof is not None}
    return Cause("dof", _leading(finite)) if finite else Cause("coverage", ())


def curved_inputs(
    run: Run, linear: Propagation, index: Index, experiment: Experiment, variates: Mapping[str, Variates]
) -> tuple[str, ...]:
    """An input causes curvature if fixing it removes that."""
    whole, gains = _curvature(run, linear, index, experiment, variates), {}
    for fixed in variates:
        moving = {name: z for name, z in variates.items() if name != fixed}
        gains[fixed] = whole - _curvature(run, linear, index, experiment, moving)
    return _leading(gains)


def _curvature(
    run: Run, linear: Propagation, index: Index, experiment: Experiment, variates: Mapping[str, Variates]
) -> float:
    """What the trials leave after the linear part."""
    parts = (run.at(linear.terms[name].contribution, index) * z.astype(np.float64) for name, z in variates.items())
    straight = run.at(linear.value, index) + sum(parts, np.zeros(()))
    return float(np.quantile(np.nan_to_num(np.abs(outputs(run, experiment, variates) - straight), nan=1e300), 0.95))


def _leading(weights: Mapping[str, float]) -> tuple[str, ...]:
    largest = max(weights.values(), default=0)
    ranked = sorted(weights, key=lambda name: -weights[name])
    return tuple(name for name in ranked if weights[name] > 0.2 * largest > 0)[:3]
