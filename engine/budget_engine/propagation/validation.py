"""Sets the linear result against Monte Carlo (JCGM 101, clause 8), and says in words why they differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.model.distributions import Distribution
from budget_engine.model.expression import constant
from budget_engine.propagation.coverage import student_factor
from budget_engine.propagation.grid import Index
from budget_engine.propagation.run import Run
from budget_engine.propagation.statement import Statement
from budget_engine.propagation.trials import Experiment, Summary, outputs, tolerance
from budget_engine.propagation.variates import Variates

_KURTOSIS = {
    Distribution.RECTANGULAR: 1.2,
    Distribution.U_SHAPED: 1.5,
    Distribution.TRIANGULAR: 0.6,
    Distribution.TRAPEZOIDAL: 0.9,
    Distribution.STUDENT_T: 1.0,
    Distribution.RING: 1.5,
    Distribution.DISC: 1.0,
}
"""Roughly how far each shape is from normal; it only ranks the inputs."""


@dataclass(frozen=True)
class Comparison:
    """`linear` is y ± U at the probability of the Monte Carlo interval."""

    linear: tuple[float, float]
    tolerance: float
    validated: bool


@dataclass(frozen=True)
class Cause:
    """`kind` is "curvature", "shape", "dof", "domain" or "coverage"."""

    kind: str
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class Disagreement:
    """Where the two methods differ most. `ratio` is the width of the linear interval over that of the trials."""

    failed: NDArray[np.bool_]
    index: Index
    ratio: float
    too_small: bool
    cause: Cause


def compared(run: Run, statement: Statement, index: Index, summary: Summary) -> Comparison:
    """Ends that differ by no more than the tolerance plus the scatter of the trials count as equal.

    A fixed k = 2 stands for about 95 %, so the linear interval is taken at exactly 95 % for this comparison.
    """
    linear = statement.linear
    k = linear.k if linear.measurand.coverage.probability else student_factor(constant(0.95), linear.inverse_dof)
    y, u = run.at(linear.value, index), run.at(statement.u, index)
    half = run.at(k, index) * u
    distance = max(abs(y - half - summary.interval[0]), abs(y + half - summary.interval[1]))
    delta = tolerance(u or summary.u)
    allowed = delta + 2.5 * summary.noise + 1e-14 * abs(y)
    return Comparison((y - half, y + half), delta, distance <= allowed and not summary.outside_domain)


def cause(
    run: Run, statement: Statement, index: Index, experiment: Experiment, variates: Mapping[str, Variates]
) -> Cause:
    """Curvature shows in what the trials leave after the linear part; an input causes it if fixing it removes that."""
    linear = statement.linear
    contributions = {name: run.at(linear.terms[name].contribution, index) for name in variates}
    u, y = run.at(statement.u, index), run.at(linear.value, index)

    def curvature(without: str | None = None) -> float:
        moving = {name: z for name, z in variates.items() if name != without}
        straight = y + sum((contributions[name] * z.astype(np.float64) for name, z in moving.items()), np.zeros(()))
        return float(np.quantile(np.nan_to_num(np.abs(outputs(run, experiment, moving) - straight), nan=1e300), 0.95))

    whole = curvature()
    if not math.isfinite(u) or whole > 0.1 * u:
        gains = {name: whole - curvature(name) for name in variates}
        return Cause("curvature", _leading(gains) or tuple(variates))
    weights = {n: _KURTOSIS.get(linear.terms[n].input.distribution, 0) * (c / u) ** 4 for n, c in contributions.items()}
    if max(weights.values(), default=0) > 0.01:
        return Cause("shape", _leading(weights))
    # Trials of a normal input ignore its dof, which widen only the linear interval.
    finite = {n: abs(c) for n, c in contributions.items() if linear.terms[n].input.dof is not None}
    return Cause("dof", _leading(finite)) if finite else Cause("coverage", ())


def _leading(weights: Mapping[str, float]) -> tuple[str, ...]:
    largest = max(weights.values(), default=0)
    ranked = sorted(weights, key=lambda name: -weights[name])
    return tuple(name for name in ranked if weights[name] > 0.2 * largest > 0)[:3]
