"""Repeated connections of one device: their mean, and their scatter against the budget's repeatability."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import is_s_parameter
from budget_engine.acquisition.supplying import supplied_values
from budget_engine.errors import Place, refusal
from budget_engine.model.definition import Definition
from budget_engine.model.ranges import full_turn
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.grid import Grid
from budget_engine.propagation.run import Run

_SETTINGS = ("frequency", "offset", "bandwidth")


@dataclass(frozen=True)
class Scatter:
    """The standard deviation of one reading of a result, and where it replaced the repeatability `term`."""

    s: Array
    term: str | None
    counts: NDArray[np.bool_]


def check_alike(definition: Definition, sources: Sequence[Readings], each: Sequence[Mapping[str, Array]]) -> None:
    """Only readings are averaged. What says where they were taken must agree."""
    readings = {name for name, supplied in definition.measurement.items() if supplied.column not in _SETTINGS}
    for other, values in zip(sources[1:], each[1:], strict=True):
        for name in (name for name in each[0] if name in values):
            a, b = each[0][name], values[name]
            if a.shape != b.shape or (name not in readings and not np.allclose(a, b, rtol=1e-9, atol=0)):
                fix = "Repeated connections have the same points, in the same order. Measure others one by one."
                cause = f"its points differ from those of {sources[0].origin} in {name}"
                raise refusal(cause, Place(other.origin), fix)


def mean_values(
    definition: Definition, sources: Sequence[Readings], each: Sequence[Mapping[str, Array]], port: int
) -> dict[str, Array]:
    """A complex budget averages in the complex plane. Any other averages magnitudes and phases apart."""
    turns = {name: full_turn(parameter.unit) for name, parameter in definition.parameters.items()}
    means = {name: _mean([values[name] for values in each], turns[name]) for name in each[0]}
    if definition.complex_results and len(sources) > 1:
        first = sources[0]
        shared = [name for name in first.columns if is_s_parameter(name) and all(name in s.columns for s in sources)]
        columns = {name: _mean_column([source.columns[name] for source in sources]) for name in shared}
        means |= supplied_values(definition, replace(first, columns=columns), port)
    return means


def _mean_column(columns: Sequence[Column]) -> Column:
    """The connections share one calibration, so its covariance does not shrink."""
    known = [column.covariance for column in columns if column.covariance is not None]
    covariance = np.mean(known, axis=0) if known else None
    return Column(np.mean([column.values for column in columns], axis=0), None, covariance)


def _unwrapped(series: Sequence[Array], turn: float | None) -> Array:
    """Angles are taken within half a turn of their mean direction, which does not depend on their order."""
    values = np.array(series)
    if not turn:
        return values
    middle = np.angle(np.exp(2j * np.pi * values / turn).sum(axis=0)) * turn / (2 * np.pi)
    return np.asarray(values - turn * np.round((values - middle) / turn))


def _mean(series: Sequence[Array], turn: float | None) -> Array:
    if len(series) == 1:
        return series[0]
    values = _unwrapped(series, turn)
    mean = values[0] + (values - values[0]).mean(axis=0)  # which keeps a band edge exact
    return np.asarray(mean - turn * np.ceil(mean / turn - 0.5) if turn else mean)


def scatter_of(compiled: Compiled, mean: Grid, grids: Sequence[Grid]) -> tuple[dict[str, Scatter], dict[str, Array]]:
    """Also gives the standard uncertainties that the scatter raises. It is that of one reading, not of the mean."""
    runs, usual = [Run(compiled, grid) for grid in grids], Run(compiled, mean)
    scatter, raised = {}, dict[str, Array]()
    # Magnitude and phase of a complex result follow from its parts, and near zero their own scatter means nothing.
    polar = {f"{name}_{part}" for name in compiled.definition.complex_results for part in ("abs", "arg")}
    for name, result in compiled.results.items():
        series = [np.broadcast_to(run.values(result.linear.value), mean.shape) for run in runs]
        s = _unwrapped(series, full_turn(result.linear.unit)).std(axis=0, ddof=1)
        term, counts = result.linear.measurand.repeatability, np.zeros(mean.shape, bool)
        if term and name not in polar:
            row = result.linear.rows[term]
            with np.errstate(all="ignore"):
                needed = np.nan_to_num(s / np.abs(usual.values(row.sensitivity)), posinf=0)
            counts = (needed > usual.values(row.input.u)) & usual.covered
            raised[row.input.u.name] = np.maximum(raised.get(row.input.u.name, usual.values(row.input.u)), needed)
        scatter[name] = Scatter(s, term, counts)
    return scatter, raised
