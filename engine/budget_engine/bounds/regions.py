"""Boxes of parameter ranges, and a figure as a function of the parameters within one."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from operator import mul
from typing import Any, TypeAlias

import numpy as np

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import Edge, beside
from budget_engine.bounds.normal_form import Algebra, Form
from budget_engine.bounds.step_forms import StepForms
from budget_engine.errors import refusal
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import Grid
from budget_engine.evaluation.run_steps import Values
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import UNDEFINED, Expr, call, names
from budget_engine.model.ranges import Interval

Box: TypeAlias = Mapping[str, Interval]
Point: TypeAlias = Mapping[str, float]
_SAMPLES = 24_000  # in a box, over all its axes
_SAMPLES_ON_AN_AXIS = 1000


def inner_ends(interval: Interval) -> tuple[float, float]:
    """The outermost points that belong to an interval."""
    low, high = interval.low, interval.high
    quarter = (high - low) / 4  # of a band that is narrower than the usual step
    if interval.low_open:
        low = min(beside(low, 1), low + quarter)
    if interval.high_open:
        high = max(beside(high, -1), high - quarter)
    return low, high


def samples(interval: Interval, count: int) -> Array:
    """Evenly spaced points and, where the interval spans decades or starts at zero, as many spaced by ratio."""
    low, high = inner_ends(interval)
    if low >= high:
        return np.array([high])
    even = np.linspace(low, high, count)
    if 0 <= low < high / 10:
        return np.union1d(even, np.geomspace(low or high * 1e-7, high, count))
    return even


def sampling_axes(box: Box, fine: Collection[str], total: int, also: Sequence[Point]) -> dict[str, Array]:
    """About `total` combinations, spent on the axes in `fine`. The others get their two ends.

    Of the points in `also`, each coordinate that lies within the box is added, as a peak may run along an axis.
    """
    varying = [name for name in fine if box[name].low < box[name].high]
    count = max(min(round(total ** (1 / max(len(varying), 1))), _SAMPLES_ON_AN_AXIS), 3)
    axes = {name: samples(part, count if name in varying else 2) for name, part in box.items()}
    for name, values in axes.items() if also else ():
        inside = [point[name] for point in also if values[0] < point[name] < values[-1]]
        axes[name] = np.union1d(values, inside[-count:])
    return axes


def cut(interval: Interval, edges: Iterable[Edge]) -> list[Interval]:
    """The pieces between edges. An edge that one limit gives to each side becomes a piece of its own."""
    pieces, low, low_open = [], interval.low, interval.low_open
    for edge in sorted(set(edges), key=lambda edge: (edge.value, not edge.upward)):
        below = Interval(low, edge.value, low_open, edge.upward)
        above = Interval(edge.value, interval.high, not edge.upward, interval.high_open)
        if not (is_empty(below) or is_empty(above)):
            pieces.append(below)
            low, low_open = above.low, above.low_open
    return [*pieces, Interval(low, interval.high, low_open, interval.high_open)]


def is_empty(interval: Interval) -> bool:
    if math.isclose(interval.low, interval.high, rel_tol=1e-12):
        return interval.low_open or interval.high_open
    return interval.low > interval.high


def ends_of(interval: Interval) -> tuple[Edge, Edge]:
    return Edge(interval.low, not interval.low_open), Edge(interval.high, interval.high_open)


def boxes(pieces: Mapping[str, list[Interval]]) -> Iterator[dict[str, Interval]]:
    if math.prod(map(len, pieces.values())) > caps.REGIONS:
        raise refusal(f"the bands form more than {caps.REGIONS} ranges", fix="Fix a parameter with --at.")
    return (dict(zip(pieces, chosen, strict=True)) for chosen in product(*pieces.values()))


def holds(box: Box, part: Box) -> bool:
    return all(interval.contains(np.array(inner_ends(part[name]))).all() for name, interval in box.items())


@dataclass(frozen=True)
class Survey:
    """A figure sampled throughout a box. NaN marks the points where it has no value."""

    axes: Mapping[str, Array]
    values: Array

    def envelope(self, axis: str) -> Array:
        """The largest value at each sample of one axis."""
        position = list(self.axes).index(axis)
        return np.asarray(np.moveaxis(self.values, position, 0).reshape(len(self.axes[axis]), -1).max(axis=1))

    def variation(self, axis: str) -> float:
        """The largest factor by which the figure changes along one axis."""
        position = list(self.axes).index(axis)
        with np.errstate(all="ignore"):
            ratio = np.fmax.reduce(self.values, position) / np.fmin.reduce(self.values, position)
        return float(np.nan_to_num(ratio, nan=1.0, posinf=math.inf).max())


@dataclass(frozen=True)
class Landscape:
    """One figure of a setup as a function of the parameters. Those that a box does not name are at `fixed`.

    `scales` has the factors from the unit of a box to the setup's own, where these differ.
    """

    compiled: Compiled
    figure: Expr
    fixed: Mapping[str, float]
    scales: Mapping[str, float] = field(default_factory=dict)
    _constants: dict[object, Values] = field(default_factory=dict, init=False, compare=False, repr=False)

    def depends_on(self, parameter: str) -> bool:
        return any(parameter in self.compiled.program.origins[key].parameters for key in names(self.figure))

    def survey(self, box: Box, also: Sequence[Point] = ()) -> Survey:
        """Sampled finely along the axes that the figure depends on, and through the points in `also`."""
        return self.on(sampling_axes(box, [name for name in box if self.depends_on(name)], _SAMPLES, also))

    def on(self, axes: Mapping[str, Array]) -> Survey:
        """At every combination of the axes' values."""
        return Survey(axes, self.at(dict(zip(axes, np.ix_(*axes.values()), strict=True))))

    def at(self, points: Mapping[str, Array]) -> Array:
        """At points whose coordinates broadcast against each other. NaN where the setup does not cover them."""
        parameters, own = self.compiled.definition.parameters, {**self.fixed, **self._own(points)}
        values = {name: np.asarray(own.get(name, parameter.default)) for name, parameter in parameters.items()}
        shape = np.broadcast_shapes(*map(np.shape, points.values()))
        return np.asarray(Run(self.compiled, Grid(parameters, values, shape, tuple(points))).full(self.figure))

    def form(self, algebra: Algebra, single: Mapping[str, float]) -> Form:
        """Over the algebra's box, with the parameters in `single` at one value. It has gaps where `at` has NaN."""
        steps = self.compiled.parameters
        varying = {steps[name].name: form for name, form in self._own(algebra.parameters, Form.scaled).items()}
        own = {**self.fixed, **self._own(single)}
        key = tuple(sorted(own.items()))
        if key not in self._constants:
            parameters = self.compiled.definition.parameters
            given = {step.name: np.array(own.get(name, parameters[name].default)) for name, step in steps.items()}
            self._constants[key] = Values(self.compiled.program, given)
        return StepForms(algebra, varying, self._constants[key])(
            call("if", self.compiled.covered, self.figure, UNDEFINED)
        )

    def _own(self, values: Mapping[str, Any], times: Callable[[Any, float], Any] = mul) -> dict[str, Any]:
        """The setup's own parameters in its own units. One that is `fixed` stays so, whatever a box says."""
        free = [name for name in values if name in self.compiled.parameters and name not in self.fixed]
        return {name: times(values[name], self.scales.get(name, 1.0)) for name in free}
