"""What a change does to U: both versions of a budget, on their grids and on both sides of all their band edges."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from budget_engine.budget import Budget
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import written
from budget_engine.model.units import Unit
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.extent import beside, edges
from budget_engine.propagation.grid import Grid, make_grid
from budget_engine.propagation.run import Run

_KEPT = 5000  # points for each result and setup, the largest changes first


@dataclass(frozen=True)
class Effect:
    """U at one point, in the new version's unit; None where a version has none. `point` says it in words."""

    budget: str
    setup: str
    result: str
    at: Mapping[str, float]
    point: str
    unit: str
    old: float | None
    new: float | None
    stated_unit: str
    old_stated: float | None
    new_stated: float | None

    @property
    def change(self) -> float:
        """The relative change of U or, where only that moved, of the stated figure. Infinite where one is missing."""
        old, new = (self.old_stated, self.new_stated) if self.old == self.new else (self.old, self.new)
        if old == new:
            return 0.0
        if new is None:
            return -math.inf
        return new / old - 1 if old else math.inf

    @property
    def rises(self) -> bool:
        pairs = ((self.old, self.new), (self.old_stated, self.new_stated))
        return any(old is not None and new is not None and new > old * (1 + 1e-12) for old, new in pairs)


def effects_between(old: Budget, new: Budget, name: str) -> list[Effect]:
    return [
        effect
        for setup in new.compiled
        if setup in old.compiled
        for effect in _of_setup(old.compiled[setup], new.compiled[setup], name)
    ]


def _factor(source: Unit, target: Unit) -> float:
    same = source.dimension == target.dimension
    return float(source.factor / target.factor) * float(math.pi ** float(source.pi - target.pi)) if same else 1.0


def _probes(old: Compiled, new: Compiled, parameter: Parameter) -> tuple[Array, dict[float, str]]:
    """The values to try, and the words for those that lie just beside an edge."""
    values, words = list(parameter.choices), {}
    for compiled in (old, new):
        if own := compiled.definition.parameters.get(parameter.name):
            scale = _factor(own.unit, parameter.unit)
            values += [value * scale for value in own.values]
            for edge in edges(compiled, own.name) if not parameter.choices else ():
                at, side = edge.value * scale, -1 if edge.upward else 1
                words[beside(at, side)] = f"just {'below' if side < 0 else 'above'} {written(at, parameter.unit)}"
                values += [at] if own.is_axis or at not in (own.valid.low, own.valid.high) else []
    distinct = {f"{value:.13g}": value for value in values}
    return np.array(sorted({*distinct.values(), *words})), words


def _of_setup(old: Compiled, new: Compiled, budget: str) -> Iterator[Effect]:
    parameters, earlier = new.definition.parameters, old.definition.parameters
    probes = {name: _probes(old, new, parameter) for name, parameter in parameters.items()}
    grid = make_grid(parameters, {name: values for name, (values, _) in probes.items()}, check=False)
    given = {
        name: grid.values[name] * _factor(parameters[name].unit, p.unit) if name in parameters else np.array(p.default)
        for name, p in earlier.items()
    }
    for name, parameter in parameters.items():
        # A fixed condition that changed is compared as it stands in each version.
        if name in earlier and not (parameter.is_axis or earlier[name].is_axis):
            given[name] = np.where(grid.values[name] == parameter.default, earlier[name].default, given[name])
    runs = Run(old, Grid(earlier, given, grid.shape, grid.axes)), Run(new, grid)
    for result in (name for name in new.results if name in old.results):
        was, now = old.results[result], new.results[result]
        scales = _factor(was.linear.unit, now.linear.unit), _factor(was.unit, now.unit)
        figures = [
            runs[0].full(was.U) * scales[0],
            runs[1].full(now.U),
            runs[0].full(was.stated) * scales[1],
            runs[1].full(now.stated),
        ]
        size = _only_telling(
            np.maximum(_difference(*figures[:2]), 1e-6 * np.minimum(_difference(*figures[2:]), 1)), grid
        )
        for flat in np.argsort(-size, axis=None, kind="stable")[: min(int((size > 1e-11).sum()), _KEPT)]:
            index = tuple(map(int, np.unravel_index(flat, grid.shape)))
            at = grid.point(index)
            shown = (name for name, p in parameters.items() if p.is_axis or at[name] != p.default)
            point = ", ".join(
                f"{n} {probes[n][1].get(at[n]) or f'= {written(at[n], parameters[n].unit)}'}" for n in shown
            )
            u_old, u_new, s_old, s_new = (None if math.isnan(f[index]) else float(f[index]) for f in figures)
            unit = str(now.linear.unit.of_differences())
            yield Effect(budget, new.setup, result, at, point, unit, u_old, u_new, str(now.unit), s_old, s_new)


def _difference(old: Array, new: Array) -> Array:
    with np.errstate(all="ignore"):
        size = np.where(old == new, 0, np.abs(new / old - 1))
    return np.where(np.isnan(old) != np.isnan(new), math.inf, np.nan_to_num(size, posinf=math.inf))


def _only_telling(size: Array, grid: Grid) -> Array:
    """Other settings of a fixed parameter, such as a cable, are listed only where they show a larger change."""
    for axis, name in enumerate(grid.axes):
        parameter = grid.parameters[name]
        if not parameter.is_axis:
            usual = grid.values[name] == parameter.default
            size = np.where(usual | (size > 1.01 * size.take([int(usual.argmax())], axis)), size, 0)
    return size
