"""What a change does to U: the points where it differs between two versions of a budget, and what was compared."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import Edge, beside, edges
from budget_engine.bounds.regions import Box, Landscape, Point, inner_ends
from budget_engine.bounds.worst_case import same_formula
from budget_engine.budget import Budget
from budget_engine.diff.largest_change import CLOSE, Axis, Changes, search_changes
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import Grid, make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr, call
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import Interval, written
from budget_engine.propagation.stated_uncertainty import DECIBELS_PER_DECADE, Statement, in_decibels, per_cent_of

_KEPT = 5000  # points for each result and setup, the largest changes first
_NOISE = 1e-11


@dataclass(frozen=True)
class Effect:
    """U at one point, in the new version's unit; None where a version has none. `point` says it in words.

    `old_stated` is in the new version's `stated_unit`, so that it can be compared. Where the old version has another
    `stated_as`, `old_as_stated` has the figure as that version states it, with its unit.
    """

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
    old_as_stated: tuple[float | None, str] | None = None

    @property
    def change(self) -> float:
        """The relative change of U or, where only that moved, of the stated figure. Infinite where one is missing."""
        old, new = self.old, self.new
        if not _differ(old, new):
            old, new = self.old_stated, self.new_stated
        if old == new:
            return 0.0
        if new is None:
            return -math.inf
        return new / old - 1 if old else math.inf

    @property
    def rises(self) -> bool:
        """Whether U or the stated figure is larger than it was."""
        pairs = ((self.old, self.new), (self.old_stated, self.new_stated))
        return any(old is not None and new is not None and new > old * (1 + 1e-12) for old, new in pairs)


@dataclass(frozen=True)
class Compared:
    """One result of one setup, and the `ranges` of the parameters that it was compared over, each with its unit.

    `held` has the parameters that the versions do not share, each at its value there. `same` holds of U and of the
    stated figure. Unless the outcome is `proven`, a change, or a larger one than those listed, may lie between
    the samples.
    """

    budget: str
    setup: str
    result: str
    ranges: Mapping[str, tuple[Interval, Unit]]
    choices: Mapping[str, Sequence[float]]
    held: Sequence[tuple[str, float, Unit]]
    same: bool
    proven: bool


@dataclass(frozen=True)
class NotCompared:
    """A file, a setup or a result. The `reason` is "added", "removed" or "unit"."""

    budget: str
    setup: str
    result: str
    reason: str


@dataclass
class Impact:
    """What the changes do to U, and how far that was looked into."""

    effects: list[Effect] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)
    not_compared: list[NotCompared] = field(default_factory=list)


def impact_of(old: Budget, new: Budget, name: str) -> Impact:
    """Setups and results are matched by name, so one that was renamed counts as removed and added."""
    impact = Impact()
    for reason, having, lacking in (("removed", old, new), ("added", new, old)):
        setups = [setup for setup in having.setups if setup not in lacking.compiled]
        impact.not_compared += (NotCompared(name, setup, "", reason) for setup in setups)
        results = [result for result in having.results if result not in lacking.results]
        impact.not_compared += (NotCompared(name, "", result, reason) for result in results)
    for setup in (setup for setup in new.compiled if setup in old.compiled):
        versions = _Versions(old.compiled[setup], new.compiled[setup], name)
        for result in (result for result in new.results if result in old.results):
            if _convertible(*(side.results[result].linear.unit.of_differences() for side in versions.both)):
                effects, compared = versions.compare(result)
                impact.effects += effects
                impact.compared.append(compared)
            else:
                impact.not_compared.append(NotCompared(name, setup, result, "unit"))
    return impact


def _convertible(source: Unit, target: Unit) -> bool:
    return source.dimension == target.dimension and source.zero == target.zero


def _factor(source: Unit, target: Unit) -> float:
    """From one unit to another. It is 1 where they cannot be converted."""
    if source.dimension != target.dimension:
        return 1.0
    return float(source.factor / target.factor) * float(math.pi ** float(source.pi - target.pi))


def _stated_alike(old: Statement, new: Statement) -> bool:
    return old.linear.measurand.stated_as == new.linear.measurand.stated_as


def _restated(figure: Expr, old: Statement, new: Statement) -> Expr:
    """A figure of the old version in the new one's unit, and absolute, relative or in dB as that one is."""
    if _stated_alike(old, new):
        return figure * _factor(old.unit, new.unit)
    was, now, size = old.linear.measurand, new.linear.measurand, call("abs", old.linear.value)
    if was.stated_as == "absolute":
        per_cent = per_cent_of(figure, size)
    elif was.stated_as == "relative":
        per_cent = figure
    else:
        per_cent = 100 * (1 - call("^", 10, -figure / DECIBELS_PER_DECADE[was.ratio or ""]))
    if now.stated_as == "absolute":
        return per_cent / 100 * size * _factor(old.linear.unit, new.linear.unit)
    return per_cent if now.stated_as == "relative" else in_decibels(per_cent, now.ratio or "")


def _rounded_alike(old: Statement, new: Statement) -> bool:
    """Whether equal figures are certain to be stated alike: by one rule, in units that differ by a power of ten."""
    if not _stated_alike(old, new):
        return False
    rounding, decades = new.linear.measurand.rounding, math.log10(_factor(old.unit, new.unit))
    return old.linear.measurand.rounding == rounding and math.isclose(decades, round(decades), abs_tol=1e-9)


def _other_values(parameter: Parameter) -> list[float]:
    """What is tried of a parameter that has a single value: the ends of its valid range, or a tenth to tenfold."""
    usual, valid = parameter.default, parameter.valid
    near = [usual / 10, usual / 2, usual * 2, usual * 10] if usual else [1.0, 2.0, 10.0]
    return [value for value in (*near, *inner_ends(valid)) if math.isfinite(value) and valid.contains(value)]


class _Versions:
    """One setup in both versions. Points are in the units of the new one."""

    def __init__(self, old: Compiled, new: Compiled, budget: str) -> None:
        self.old, self.new, self.both, self.budget = old, new, (old, new), budget
        self.earlier, self.parameters = old.definition.parameters, new.definition.parameters
        self.scales = {
            name: _factor(parameter.unit, self.earlier[name].unit)
            for name, parameter in self.parameters.items()
            if name in self.earlier and _convertible(parameter.unit, self.earlier[name].unit)
        }
        self.held_old = {name: p.default for name, p in self.earlier.items() if name not in self.scales}
        # A new parameter beside a lost one may be that one under another name, and must not vary alone.
        self.held_new = {n: p.default for n, p in self.parameters.items() if n not in self.scales and self.held_old}
        self.varied = {name: p for name, p in self.parameters.items() if name not in self.held_new}
        self.edges = {name: self._edges(name) for name in self.varied}
        self.words = {name: dict(self._beside_edges(name)) for name in self.varied}
        self.probes = {name: self._probes(name) for name in self.varied}
        self._usual_runs = self._runs(self.probes)

    def compare(self, result: str) -> tuple[list[Effect], Compared]:
        """The points at which U of a result differs, and how far it was compared."""
        effects = self._probed(result, self._usual_runs)
        was, now = self.old.results[result], self.new.results[result]
        old, new = self._landscapes(was.U * _factor(was.linear.unit, now.linear.unit), now.U)
        box: Box = {name: self._whole_range(name) for name in self.varied}
        proven = True
        if not same_formula(old, new, box):
            effects = effects or self._probed_at_other_values(result)
            axes = self._axes()
            box = {name: axis.span for name, axis in axes.items()}
            effects, proven = self._searched(result, old, new, axes, effects)
        effects, proven_for_jobs = self._searched_for_jobs(result, old, new, effects)
        proven = proven and proven_for_jobs
        shown = [name for name in box if old.depends_on(name) or new.depends_on(name)]
        if not any(_differ(effect.old, effect.new) for effect in effects):
            # A floor, an estimate or the rounding can move the stated figure alone.
            old, new = self._landscapes(_restated(was.floored, was, now), now.floored)
            shown = [name for name in box if name in shown or old.depends_on(name) or new.depends_on(name)]
            if not same_formula(old, new, box):
                axes = self._axes()
                box = {name: axis.span for name, axis in axes.items()}
                effects, proven_as_stated = self._searched(result, old, new, axes, effects)
                proven = proven and proven_as_stated
            effects, proven_for_jobs = self._searched_for_jobs(result, old, new, effects)
            proven = proven and proven_for_jobs and _rounded_alike(was, now)
        same = not effects and _stated_alike(was, now)
        held = [(n, value, self.earlier[n].unit) for n, value in self.held_old.items() if old.depends_on(n)]
        held += [(n, value, self.parameters[n].unit) for n, value in self.held_new.items() if new.depends_on(n)]
        ranges = {name: (box[name], self.parameters[name].unit) for name in shown}
        choices = {name: self._choices(name) for name in shown if self._choices(name)}
        return effects, Compared(self.budget, self.new.setup, result, ranges, choices, held, same, proven)

    def _searched_for_jobs(
        self, result: str, old: Landscape, new: Landscape, effects: list[Effect]
    ) -> tuple[list[Effect], bool]:
        """As `_searched`, with each edited condition at its own version's value."""
        moved = [name for name in self._moved_conditions() if old.depends_on(name) or new.depends_on(name)]
        if not moved:
            return effects, True
        old_job = replace(old, fixed={**old.fixed, **{name: self.earlier[name].default for name in moved}})
        new_job = replace(new, fixed={**new.fixed, **{name: self.parameters[name].default for name in moved}})
        return self._searched(result, old_job, new_job, self._axes(), effects)

    def _moved_conditions(self) -> Iterator[str]:
        """The fixed parameters whose value was edited. U is compared as it stands in each version too."""
        for name, scale in self.scales.items():
            was, now = self.earlier[name], self.parameters[name]
            if not (was.is_axis or now.is_axis) and _differ(was.default, now.default * scale):
                yield name

    def _declared(self, name: str) -> Iterator[tuple[Compiled, Parameter, float]]:
        """A parameter in each version that has it, with the factor to the new unit."""
        if name in self.scales:
            yield self.old, self.earlier[name], 1 / self.scales[name]
        yield self.new, self.parameters[name], 1.0

    def _choices(self, name: str) -> list[float]:
        """Those of both versions. None are given unless each version has some."""
        if not all(own.choices for _, own, _ in self._declared(name)):
            return []
        return _distinct([choice * scale for _, own, scale in self._declared(name) for choice in own.choices])

    def _whole_range(self, name: str) -> Interval:
        """The smallest interval that holds the valid ranges of both versions."""
        spans = [_scaled(own.valid, scale) for _, own, scale in self._declared(name)]
        lowest = min(spans, key=lambda span: (span.low, span.low_open))
        highest = max(spans, key=lambda span: (span.high, not span.high_open))
        return replace(lowest, high=highest.high, high_open=highest.high_open)

    def _edges(self, name: str) -> list[Edge]:
        """Of both versions. Bands over a quantity of one axis and some conditions count at their usual values."""
        if self._choices(name):
            return []
        found = set()
        for compiled, _, scale in self._declared(name):
            conditions = {other: p.default for other, p in compiled.definition.parameters.items() if not p.is_axis}
            fixed = conditions if self.parameters[name].is_axis else {}
            found |= {Edge(edge.value * scale, edge.upward) for edge in edges(compiled, name, fixed)}
        return sorted(found)

    def _beside_edges(self, name: str) -> Iterator[tuple[float, str]]:
        """A value on the open side of each edge, and its words."""
        for edge in self.edges[name]:
            side, word = (-1, "below") if edge.upward else (1, "above")
            yield beside(edge.value, side), f"just {word} {written(edge.value, self.parameters[name].unit)}"

    def _probes(self, name: str) -> Array:
        """The files' values, and both sides of every edge."""
        parameter = self.parameters[name]
        values = [value * scale for _, own, scale in self._declared(name) for value in (*own.values, *own.choices)]
        ends = () if parameter.is_axis else (parameter.valid.low, parameter.valid.high)
        values += [edge.value for edge in self.edges[name] if edge.value not in ends]
        return np.union1d(_distinct([*values, *parameter.values]), list(self.words[name]))

    def _axes(self) -> dict[str, Axis]:
        """Each parameter from its lowest to its highest probe. Those with choices come first, as they cut most."""
        axes = {}
        for name, parameter in sorted(self.varied.items(), key=lambda item: not item[1].choices):
            values = [value for value in self.probes[name].tolist() if value not in self.words[name]]
            values += [edge.value for edge in self.edges[name]]
            if len(parameter.values) <= 1 and not self._choices(name):
                values += _other_values(parameter)
            whole = self._whole_range(name)
            outermost = self.probes[name][[0, -1]].tolist()
            low, high = max(min(*values, *outermost), whole.low), min(max(*values, *outermost), whole.high)
            span = Interval(low, high, whole.low_open and low == whole.low, whole.high_open and high == whole.high)
            axes[name] = Axis(span, self.edges[name], self._choices(name))
        return axes

    def _landscapes(self, old: Expr, new: Expr) -> tuple[Landscape, Landscape]:
        """An old and a new figure, both as functions of the new version's parameters."""
        return Landscape(self.old, old, self.held_old, self.scales), Landscape(self.new, new, self.held_new)

    def _runs(self, probes: Mapping[str, Array]) -> tuple[Run, Run]:
        """Both versions on the grid that the probes span."""
        grid = make_grid(self.parameters, {**self.held_new, **probes}, check=False)
        given = {name: np.array(value) for name, value in self.held_old.items()}
        for name, scale in self.scales.items():
            given[name], parameter = grid.values[name] * scale, self.parameters[name]
            # A fixed condition that changed is compared as it stands in each version.
            if not (parameter.is_axis or self.earlier[name].is_axis):
                given[name] = np.where(grid.values[name] == parameter.default, self.earlier[name].default, given[name])
        return Run(self.old, Grid(self.earlier, given, grid.shape, grid.axes)), Run(self.new, grid)

    def _probed(self, result: str, runs: tuple[Run, Run]) -> list[Effect]:
        """The points of the runs' grid at which U differs, the largest change first."""
        grid = runs[1].grid
        figures = [run.full(figure) for run, figure in zip(cycle(runs), self._figures(result))]
        size = np.maximum(_difference(*figures[:2]), 1e-6 * np.minimum(_difference(*figures[2:4]), 1))
        size = _only_telling(size, grid)
        effects = []
        for flat in np.argsort(-size, axis=None, kind="stable")[: min(int((size > _NOISE).sum()), _KEPT)]:
            index = tuple(map(int, np.unravel_index(flat, grid.shape)))
            effects.append(self._effect(result, grid.point(index), [float(figure[index]) for figure in figures]))
        return effects

    def _probed_at_other_values(self, result: str) -> list[Effect]:
        """One condition after the other, such as a number of adapters that is usually 0."""
        effects = []
        for name, parameter in self.varied.items():
            if len(parameter.values) <= 1 and not parameter.choices:
                values = np.union1d(self.probes[name], _other_values(parameter))
                effects += self._probed(result, self._runs({**self.probes, name: values}))
        return effects[:_KEPT]

    def _searched(
        self, result: str, old: Landscape, new: Landscape, axes: Mapping[str, Axis], effects: Sequence[Effect]
    ) -> tuple[list[Effect], bool]:
        """Adds to the probed effects those that are clearly larger, and tells whether no larger one can exist."""
        ratios = [effect.new / effect.old for effect in effects if effect.old and effect.new]
        gap = any((effect.old is None) != (effect.new is None) for effect in effects)
        changes = Changes(max([1.0, *ratios]), 1 / min([1.0, *ratios]), gap)
        search_changes(old, new, axes, changes)
        found = [self._effect_at(result, old, new, self._plainest(old, new, point)) for point in changes.points]
        listed = list(effects)
        for effect in sorted(found, key=lambda effect: -abs(effect.change)):
            alike = [abs(other.change) for other in listed if _kind(other) == _kind(effect)]
            if abs(effect.change) > max([_NOISE, *alike]) * (1 + CLOSE / 2):
                listed.append(effect)
        # The rounding may hide a change at the points that were found, and show it at others.
        is_hidden = bool(found) and not listed
        return listed, not changes.unproven and not is_hidden

    def _plainest(self, old: Landscape, new: Landscape, point: Point) -> Point:
        """Each parameter goes back to its default, or to few digits, where the change stays as it is."""

        def change(at: Point) -> tuple[float, bool, bool]:
            was, now = (side.at({name: np.array(value) for name, value in at.items()}) for side in (old, new))
            with np.errstate(all="ignore"):
                return float(np.nan_to_num(now / was - 1, posinf=1e300)), math.isnan(was), math.isnan(now)

        size, *gaps = change(point)
        for name, value in point.items():
            rounded = (float(f"{value:.{digits}g}") for digits in (2, 4, 6, 9))
            for plainer in dict.fromkeys([self.parameters[name].default, *rounded]):
                other_size, *other_gaps = change({**point, name: plainer})
                if other_gaps == gaps and math.isclose(other_size, size, rel_tol=1e-4):
                    point = {**point, name: plainer}
                    break
        return point

    def _figures(self, result: str) -> list[Expr]:
        """U and the stated figure, each old and new, in the new units. Last comes the old figure in its own unit."""
        was, now = self.old.results[result], self.new.results[result]
        old_u = was.U * _factor(was.linear.unit, now.linear.unit)
        return [old_u, now.U, _restated(was.stated, was, now), now.stated, was.stated]

    def _effect_at(self, result: str, old: Landscape, new: Landscape, point: Point) -> Effect:
        """At a point that the search has found."""
        sides = [replace(side, figure=figure) for side, figure in zip(cycle((old, new)), self._figures(result))]
        values = [float(side.at({name: np.array(value) for name, value in point.items()})) for side in sides]
        return self._effect(result, {name: {**point, **new.fixed}[name] for name in self.parameters}, values)

    def _effect(self, result: str, at: Point, figures: Sequence[float]) -> Effect:
        """`figures` are in the order of `_figures`, and NaN where a version has none."""
        words = []
        for name, parameter in self.parameters.items():
            if parameter.is_axis or at[name] != parameter.default:
                beside_an_edge = self.words.get(name, {}).get(at[name])
                words.append(f"{name} {beside_an_edge or f'= {written(at[name], parameter.unit)}'}")
        old_u, new_u, old_stated, new_stated, own = (None if math.isnan(figure) else figure for figure in figures)
        was, now = self.old.results[result], self.new.results[result]
        as_stated = None if _stated_alike(was, now) else (own, str(was.unit))
        in_units = str(now.linear.unit.of_differences()), old_u, new_u, str(now.unit), old_stated, new_stated
        return Effect(self.budget, self.new.setup, result, at, ", ".join(words), *in_units, as_stated)


def _distinct(values: Sequence[float]) -> list[float]:
    """Of values that differ only by the rounding of a unit's factor, the last counts."""
    return sorted({f"{value:.13g}": value for value in values}.values())


def _scaled(span: Interval, factor: float) -> Interval:
    return replace(span, low=span.low * factor, high=span.high * factor)


def _differ(old: float | None, new: float | None) -> bool:
    """By more than the rounding of floats."""
    if old is None or new is None:
        return old != new
    return not math.isclose(old, new, rel_tol=_NOISE)


def _kind(effect: Effect) -> tuple[bool, bool, bool]:
    """Only effects of the same kind are compared by their size."""
    return effect.old is None, effect.new is None, effect.rises


def _difference(old: Array, new: Array) -> Array:
    """The relative difference. It is infinite where only one version has a figure."""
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
