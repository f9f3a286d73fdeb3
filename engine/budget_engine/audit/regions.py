"""Boxes of parameter ranges, and the worst case of a figure within one."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from budget_engine import caps
from budget_engine.errors import refusal
from budget_engine.model.expression import Expr, names
from budget_engine.model.ranges import Interval
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.extent import Edge, beside
from budget_engine.propagation.grid import make_grid
from budget_engine.propagation.run import Run

Box: TypeAlias = Mapping[str, Interval]
_SAMPLES = 24_000  # in a box, over all its axes
_SAMPLES_ON_AN_AXIS = 1000
_PEAKS, _ZOOMS = 6, 5


def inner_ends(interval: Interval) -> tuple[float, float]:
    """The outermost points that belong to an interval."""
    low = beside(interval.low, 1) if interval.low_open else interval.low
    return low, beside(interval.high, -1) if interval.high_open else interval.high


def samples(interval: Interval, count: int) -> Array:
    """Evenly spaced points and, where the interval spans decades or starts at zero, as many spaced by ratio."""
    low, high = inner_ends(interval)
    if low >= high:
        return np.array([high])
    even = np.linspace(low, high, count)
    if 0 <= low < high / 10:
        return np.union1d(even, np.geomspace(low or high * 1e-7, high, count))
    return even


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
    """One figure of a setup as a function of the parameters. Those that a box does not name are at `fixed`."""

    compiled: Compiled
    figure: Expr
    fixed: Mapping[str, float]

    def depends_on(self, parameter: str) -> bool:
        return any(parameter in self.compiled.program.origins[key].parameters for key in names(self.figure))

    def on(self, axes: Mapping[str, Array]) -> Survey:
        grid = make_grid(self.compiled.definition.parameters, {**self.fixed, **axes}, check=False)
        return Survey({name: axes[name] for name in grid.axes}, np.asarray(Run(self.compiled, grid).full(self.figure)))

    def survey(self, box: Box, also: Collection[str] = ()) -> Survey:
        """Sampled finely along the axes that the figure depends on, and along those in `also`."""
        varying = [n for n, part in box.items() if (n in also or self.depends_on(n)) and part.low < part.high]
        count = max(min(round(_SAMPLES ** (1 / max(len(varying), 1))), _SAMPLES_ON_AN_AXIS), 3)
        return self.on({name: samples(part, count if name in varying else 2) for name, part in box.items()})

    def worst(
        self, survey: Survey, scale: Callable[[Survey], Array] = lambda s: s.values
    ) -> tuple[float, dict[str, float]]:
        """The largest value and its point. Peaks between the samples are closed in on."""
        found = [_highest(survey, scale(survey))]
        for index in _peaks(scale(survey)):
            closer = survey
            for _ in range(_ZOOMS):
                around = zip(closer.axes.items(), index, strict=True)
                closer = self.on(
                    {n: np.linspace(x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)], 9) for (n, x), i in around}
                )
                values = np.nan_to_num(scale(closer), nan=-math.inf)
                index = tuple(map(int, np.unravel_index(values.argmax(), values.shape)))
                found.append(_highest(closer, values))
        return max(found, key=lambda item: item[0])


def _highest(survey: Survey, values: Array) -> tuple[float, dict[str, float]]:
    values = np.where(np.isnan(values), -math.inf, values)
    index = np.unravel_index(values.argmax(), values.shape)
    return float(values[index]), {name: float(x[i]) for (name, x), i in zip(survey.axes.items(), index, strict=True)}


def _peaks(values: Array) -> list[tuple[int, ...]]:
    """The highest samples that no neighbour exceeds, and that lie above both neighbours along some axis."""
    values = np.nan_to_num(values, nan=-math.inf)
    top, interior = np.ones(values.shape, bool), np.zeros(values.shape, bool)
    for axis, length in enumerate(values.shape):
        before, after = (values.take(np.clip(np.arange(length) + step, 0, length - 1), axis) for step in (-1, 1))
        top &= (values >= before) & (values >= after)
        interior |= (values > before * (1 + 1e-12)) & (values >= after) & (np.indices(values.shape)[axis] < length - 1)
    flat = np.flatnonzero(top & interior)
    distinct = flat[np.unique(values.flat[flat], return_index=True)[1]]
    return [tuple(map(int, np.unravel_index(at, values.shape))) for at in distinct[::-1][:_PEAKS]]
