"""Repeated connections of one device: their mean, and their scatter against the budget's repeatability."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import is_s_parameter
from budget_engine.array_types import Array
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.evaluation.grid import Grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.measurement.parameters_from_readings import supplied_values
from budget_engine.measurement.scatter_terms import ScatterTerm
from budget_engine.model.definition import Definition
from budget_engine.model.ranges import full_turn
from budget_engine.propagation.rounding import SLACK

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
                if a.shape == b.shape and name not in definition.measurement:
                    fix = f"If {name} is a reading to be averaged, add `{name}: {name}` under `measurement`. {fix}"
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


def _near(angles: Array, middle: Array, turn: float) -> Array:
    """Angles moved by whole turns to within half a turn of `middle`."""
    return np.asarray(angles - turn * np.round((angles - middle) / turn))


def _unwrapped(series: Sequence[Array], turn: float | None) -> Array:
    """Angles are taken within half a turn of their mean direction, which does not depend on their order."""
    values = np.array(series)
    if not turn:
        return values
    direction = np.angle(np.exp(2j * np.pi * values / turn).sum(axis=0)) * turn / (2 * np.pi)
    # The whole turns are those of the middle reading; of two in the middle, of the one nearer to zero.
    ordered = np.sort(values, axis=0)
    below, above = ordered[(len(values) - 1) // 2], ordered[len(values) // 2]
    middle = np.where(np.abs(below) < np.abs(above), below, above)
    return _near(values, _near(direction, middle, turn), turn)


def _within_one_turn(series: Sequence[Array], start: float, turn: float) -> NDArray[np.bool_]:
    """Where all readings fit an instrument's display that runs from `start` over one turn."""
    return np.asarray((np.abs(np.array(series) - start - turn / 2) <= turn / 2 * (1 + 1e-9)).all(axis=0))


def _mean(series: Sequence[Array], turn: float | None) -> Array:
    """An angle keeps its whole turns. Readings from both ends of ±180°, or of 0° to 360°, stay in that range."""
    if len(series) == 1:
        return series[0]
    values = _unwrapped(series, turn)
    mean: Array = values[0] + (values - values[0]).mean(axis=0)  # which keeps a band edge exact
    if not turn:
        return mean
    wrapped = (values != np.array(series)).any(axis=0)
    displays = [wrapped & _within_one_turn(series, start, turn) for start in (-turn / 2, 0)]
    return np.select(displays, [mean - turn * np.ceil(mean / turn - 0.5), mean % turn], mean)


def differing_turns(mean: Grid, each: Sequence[Mapping[str, Array]]) -> Iterator[Problem]:
    """Warns of angles that lie whole turns apart, where no instrument's display explains that."""
    for name in each[0]:
        if turn := full_turn(mean.parameters[name].unit):
            series = [values[name] for values in each]
            moved = (_unwrapped(series, turn) != np.array(series)).any(axis=0) & np.isfinite(series).all(axis=0)
            explained = _within_one_turn(series, -turn / 2, turn) | _within_one_turn(series, 0, turn)
            if (apart := moved & ~explained).any():
                cause = f"the connections differ by whole turns of {name}, which are left out{mean.where(apart)}"
                yield warning(cause, None, "If whole turns matter, as for a delay, unwrap all sources alike.")


def scatter_of(usual: Run, grids: Sequence[Grid]) -> tuple[dict[str, Scatter], dict[str, ScatterTerm]]:
    """The scatter of each result, and the terms that it replaces. It is that of one reading, not of the mean.

    A term that several results name gets the largest uncertainty that any of them asks for.
    """
    compiled, series = usual.compiled, _result_series(usual, grids)
    polar = _polar_scatter(usual, series)
    scatter, terms = {}, dict[str, ScatterTerm]()
    for name, result in compiled.results.items():
        s = _unwrapped(series[name], full_turn(result.linear.unit)).std(axis=0, ddof=1)
        term, counts = result.linear.measurand.repeatability, np.zeros(usual.grid.shape, bool)
        if term:
            row = result.linear.rows[term]
            with np.errstate(all="ignore"):
                needed = np.nan_to_num(polar.get(name, s) / np.abs(usual.values(row.sensitivity)), posinf=0)
            counts = (needed > usual.values(row.input.u) * (1 + SLACK)) & usual.covered
            if counts.any():
                before = terms.get(term, ScatterTerm(needed, counts))
                terms[term] = ScatterTerm(np.maximum(before.u, needed), before.counts | counts)
        scatter[name] = Scatter(s, term, counts)
    return scatter, terms


def _result_series(usual: Run, grids: Sequence[Grid]) -> dict[str, list[Array]]:
    """Each result for each connection, whose angles are taken in the turn of their mean."""
    mean, series = usual.grid, {name: list[Array]() for name in usual.compiled.results}
    turns = {name: turn for name, parameter in mean.parameters.items() if (turn := full_turn(parameter.unit))}
    for grid in grids:
        angles = {name: _near(grid.values[name], mean.values[name], turn) for name, turn in turns.items()}
        as_read, aligned = (
            Run(usual.compiled, grid),
            Run(usual.compiled, replace(grid, values={**grid.values, **angles})),
        )
        for name, result in usual.compiled.results.items():
            value = aligned.values(result.linear.value)
            if np.isnan(value).any():  # as where 181° lies outside the bands of a correction
                value = np.where(np.isnan(value), as_read.values(result.linear.value), value)
            series[name].append(np.broadcast_to(value, mean.shape))
    return series


def _polar_scatter(usual: Run, series: Mapping[str, Sequence[Array]]) -> dict[str, Array]:
    """Of magnitude and phase of each complex result, from the scatter along and across its mean.

    Their own scatter would mean nothing near zero.
    """
    found = {}
    for name in usual.compiled.definition.complex_results:
        z = np.array(series[f"{name}_re"]) + 1j * np.array(series[f"{name}_im"])
        re, im = (usual.values(usual.compiled.results[f"{name}_{part}"].linear.value) for part in ("re", "im"))
        turn = full_turn(usual.compiled.results[f"{name}_arg"].linear.unit) or 0
        with np.errstate(all="ignore"):
            relative = z / (re + 1j * im)
            found[f"{name}_abs"] = relative.real.std(axis=0, ddof=1) * np.hypot(re, im)
            found[f"{name}_arg"] = relative.imag.std(axis=0, ddof=1) * turn / (2 * np.pi)
    return found
