"""Where a setup's bands begin, meet and end along each parameter."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from budget_engine.model.expression import Ref, names
from budget_engine.model.program import Given, Lookup, Typed
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.grid import make_grid
from budget_engine.propagation.run import Run

BESIDE = 1e-9
"""How far from an edge, relatively, a point on its open side is taken: beyond the tolerance of an edge."""


@dataclass(frozen=True, order=True)
class Edge:
    """`upward` is true where the edge itself belongs to the band above it."""

    value: float
    upward: bool


def edges(compiled: Compiled, parameter: str) -> list[Edge]:
    """The edges of every band that the results use, and the ends of the parameter's valid range."""
    program, definition = compiled.program, compiled.definition.parameters[parameter]
    valid = definition.valid
    found = {Edge(valid.low, not valid.low_open), Edge(valid.high, valid.high_open)}
    roots = names(compiled.covered, *(result.stated for result in compiled.results.values()))
    for key in program.closure(roots):
        step = program.steps[key]
        if isinstance(step, Lookup) and (scale := _scale(compiled, step, parameter)):
            for edge, upward in zip(step.edges, step.upward, strict=True):
                if isinstance(edge, Ref) and isinstance(typed := program.steps[edge.name], Typed):
                    found.add(Edge(float(f"{typed.value / scale:.15g}") if scale != 1 else typed.value, upward))
    return sorted(edge for edge in found if math.isfinite(edge.value))


def _scale(compiled: Compiled, lookup: Lookup, parameter: str) -> float | None:
    """The factor from the parameter to what the bands run over, if that is the parameter in some unit."""
    keys = names(lookup.over)
    if len(keys) != 1 or compiled.program.origins[keys[0]].parameters != {parameter}:
        return None
    if compiled.program.steps[keys[0]] == Given(parameter):
        return 1.0
    grid = make_grid(compiled.definition.parameters, {parameter: [1.0, 2.0]}, paired=True, check=False)
    one, two = Run(compiled, grid).values(lookup.over)
    return float(one) if one > 0 and math.isclose(two, 2 * one) else None


def beside(value: float, direction: int) -> float:
    return value + direction * BESIDE * (abs(value) or 1e-6)


def around_edges(compiled: Compiled, parameter: str) -> Array:
    """Each edge, and a point just to either side of it."""
    values = [point for edge in edges(compiled, parameter) for point in _around(edge.value)]
    return np.unique(np.array(values, dtype=np.float64))


def _around(value: float) -> tuple[float, float, float]:
    return beside(value, -1), value, beside(value, 1)


def probing_values(compiled: Compiled, parameter: str) -> Array:
    """The file's values of a parameter, and the points on and beside its edges."""
    definition = compiled.definition.parameters[parameter]
    if definition.choices:
        return np.array(definition.choices)
    return np.union1d([*definition.values, definition.default], around_edges(compiled, parameter))


def extent(compiled: Compiled, parameter: str) -> Interval | None:
    """From the lowest to the highest covered value of a parameter; None if nothing is covered."""
    parameters, program = compiled.definition.parameters, compiled.program
    involved = {name for key in names(compiled.covered) for name in program.origins[key].parameters}
    if parameter not in involved:
        return Interval()
    at = {name: probing_values(compiled, name) if name in involved else parameters[name].default for name in parameters}
    grid = make_grid(parameters, at, check=False)
    covered = np.broadcast_to(Run(compiled, grid).covered, grid.shape)
    values = np.broadcast_to(grid.values[parameter], grid.shape)[covered]
    if not values.size:
        return None
    low, high = float(values.min()), float(values.max())
    if parameters[parameter].choices:
        return Interval(low, high)
    marks = [edge.value for edge in edges(compiled, parameter)]
    start = max((mark for mark in marks if mark <= low), default=-math.inf)
    end = min((mark for mark in marks if mark >= high), default=math.inf)
    return Interval(start, end, -math.inf < start < low, high < end < math.inf)


def written_extent(compiled: Compiled, language: str = "en", symbol: Callable[[str], str] = str) -> str:
    """`f: 300 kHz to 6 GHz; Gamma_M: 0 to 1`."""
    parts = []
    for name, parameter in compiled.definition.parameters.items():
        interval = extent(compiled, name)
        if interval is None:
            return "kein Punkt" if language == "de" else "no point, since its limits have no band in common"
        if interval != Interval() and not parameter.choices:
            parts.append(f"{symbol(name)}: {written_interval(interval, parameter.unit, language)}")
    return "; ".join(parts) or ("jeder Punkt" if language == "de" else "every point")
