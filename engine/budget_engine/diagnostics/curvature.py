"""How far a model departs from its tangent within the uncertainties, and the warning that this hides a part of u."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from random import Random

import numpy as np

from budget_engine.array_types import Array
from budget_engine.diagnostics.subjects import Mask, Points, Subject
from budget_engine.errors import Problem, shortened, warning
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import Expr, constant
from budget_engine.model.distributions import Distribution
from budget_engine.monte_carlo.trials import experiments, outputs, turn_of
from budget_engine.monte_carlo.validation import curved_inputs
from budget_engine.monte_carlo.variates import InputGroup, Variates, drawn
from budget_engine.propagation.input_row import Input

_SAMPLE = 2000  # points; on a larger grid the slopes are watched at the most curved ones, and as many evenly spread
_HELD = 20_000_000  # values in memory while inputs are moved
_HIDDEN = 0.02  # a rise of u by this part is worth a warning
_PROBES = 12  # sets of inputs at which the model is compared with its tangent, at every point
BENT = 0.3  # of u; a model that strays less at the probes cannot hide what the trials look for
_TRIED = 4  # points
_BLOCKS = 2
_HIDDEN_FROM_TRIALS = 0.05  # larger than _HIDDEN, since trials scatter
_SMALL_STEP = 0.01  # of u, for derivatives of the slopes


class Curvature:
    """The curvature of one equation. `moved` names the inputs that its sensitivities depend on."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.run, self.linear = subject, subject.run, subject.linear
        program, rows = self.run.compiled.program, self.linear.terms
        self._slopes = program.closure([row.sensitivity.name for row in rows.values()], program.varies)
        needed = {need for key in self._slopes for need in program.origins[key].needs}
        self.moved = [name for name, row in rows.items() if row.input.estimate.name in needed]

    @cached_property
    def departure(self) -> Array:
        """At every point, the largest distance from the tangent at the probes, in units of u.

        A probe moves all inputs at once, each up to its `_reach`, so it also finds a product of many zeros.
        """
        if not self.moved:
            return np.zeros(())
        program = self.run.compiled.program
        steps = len(program.closure([self.linear.value.name], program.varies)) + len(self.moved)
        at_once = max(1, _HELD // (self.run.grid.size * steps))
        generator = Random(1)  # NumPy's generators are slow to load
        draws = np.array([[generator.uniform(-0.4, 0.4) for _ in self.moved] for _ in range(_PROBES // 2)])
        probes = draws + np.copysign(0.6, draws)
        probes[:2] = np.sign(probes[:2])
        probes, largest = np.concatenate([probes, -probes]), np.zeros(())
        for at in range(0, _PROBES, at_once):
            largest = np.fmax(largest, np.fmax.reduce(self._off_tangent(probes[at : at + at_once])))
        return np.where(largest > 0, largest / self.run.values(self.linear.u), 0)

    def _off_tangent(self, probes: Array) -> Array:
        values, given = self.run.values, {}
        y = tangent = values(self.linear.value)
        rounding = np.abs(y)
        for name, probe in zip(self.moved, probes.T, strict=True):
            row = self.linear.terms[name]
            step = values(_reach(row.input)) * probe.reshape(-1, *[1] * len(self.run.grid.shape))
            given[row.input.estimate.name] = values(row.input.estimate) + step * values(row.input.u)
            tangent = tangent + step * values(row.contribution)
            rounding = rounding + np.abs(values(row.input.estimate) * values(row.sensitivity))
        distance = Values(self.run.compiled.program, given, values)(self.linear.value) - tangent
        if turn := turn_of(self.run, self.linear):
            distance = distance - turn * np.round(distance / turn)
        return np.asarray(np.abs(distance) - 1e-14 * rounding)

    def hidden_contributions(self) -> Iterator[Problem]:
        """The sensitivities are watched first, which also shows kinks. Trials find what is of a higher order."""
        if not self.moved or not len(points := self._sample()):
            return
        extra = self._in_batches(points, 1)[0]
        second = self.linear.addends.get("second_order")
        counted = self.subject.at(second.variance, points) if second else np.zeros(len(points))
        hidden = _exceeds(extra, self.subject.at(self.linear.u, points) ** 2, counted)
        found, culprits = points[hidden], self._culprits(extra[:, np.argmax(hidden)])
        if not len(found) and len(found := self._found_by_trials(points)):
            culprits = self.curved_inputs(found[0])
        if not len(found):
            found, culprits = self._found_beside_zero(points)
        if not len(found):
            return
        yield warning(
            f"{'second' if second else 'first'} order hides a contribution "
            f"of {shortened(', '.join(culprits), 80)} to {self.subject.name}"
            f"{shortened(self.subject.where(found), 120)}: the model is curved or has a kink within the uncertainty",
            self.linear.measurand.place,
            self._advice(points, extra),
        )

    def _found_by_trials(self, points: Points) -> Points:
        """The points whose trials scatter more than u says, and those that are curved as much."""
        if not len(tried := self._most_curved(points)):
            return tried
        wider = self._scatter(tried) > (1 + _HIDDEN_FROM_TRIALS) * self.subject.at(self.linear.u, tried)
        if not wider.any():
            return points[:0]
        least = self.subject.picked(self.departure, tried[wider]).min()
        return np.compress(self.subject.picked(self.departure, points) >= least, points)

    def _found_beside_zero(self, points: Points) -> tuple[Points, list[str]]:
        """Where u is 0, any slope that comes with moving all inputs counts, even one that is lost in y's rounding."""
        points = points[self.subject.at(self.linear.u, points) == 0]
        if not len(points):
            return points, []
        rows, at = [self.linear.terms[name] for name in self.moved], partial(self.subject.at, points=points)
        steps = np.linspace(1, 0.5, len(rows))
        given = {
            row.input.estimate.name: at(row.input.estimate) + step * at(row.input.u)
            for row, step in zip(rows, steps, strict=True)
        }
        shifted = Values(self.run.compiled.program, given, at)
        changed = np.array(
            [np.abs(shifted(row.sensitivity) - at(row.sensitivity)) * at(row.input.u) > 0 for row in rows]
        )
        return points[changed.any(axis=0)], [
            name for name, where in zip(self.moved, changed, strict=True) if where.any()
        ]

    def curved_inputs(self, point: int) -> list[str]:
        """The inputs without which the model is nearly straight."""
        index = self.subject.index(point)
        experiment = experiments(self.run, self.linear)(index)
        variates = drawn(experiment.sources, 1, 0)
        found = curved_inputs(self.run, self.linear, index, experiment, variates)
        return [name for name in self.moved if name in found] or self.moved

    def _sample(self) -> Points:
        points = self.subject.points(self.subject.u_counts & np.isfinite(self.run.values(self.linear.u)))
        if len(points) <= 2 * _SAMPLE:
            return points
        ranks = np.where(self.run.values(self.linear.u) == 0, np.fmax(self.departure, 1), self.departure)
        most_curved = np.argpartition(self.subject.picked(ranks, points), -_SAMPLE)[-_SAMPLE:]
        return points[np.union1d(most_curved, np.linspace(0, len(points) - 1, _SAMPLE).astype(np.intp))]

    def _most_curved(self, points: Points) -> Points:
        """The most curved point, and a few that are spread over the ranks of the other curved ones."""
        departures, first = np.unique(self.subject.picked(self.departure, points), return_index=True)
        ranked = points[first[departures > BENT]][::-1]
        if len(ranked) <= _TRIED:
            return ranked
        return ranked[np.linspace(0, len(ranked) - 1, _TRIED, endpoint=False).astype(np.intp)]

    def _culprits(self, extra: Array) -> list[str]:
        return [name for name, part in zip(self.moved, extra, strict=True) if part >= extra.max() / 4]

    def _in_batches(self, points: Points, step: float) -> Array:
        at_once = max(1, _HELD // (2 * len(points) * (len(self._slopes) + len(self.moved))))
        batches = (self.moved[at : at + at_once] for at in range(0, len(self.moved), at_once))
        return np.concatenate([self._watched_slopes(points, batch, step) for batch in batches], axis=1)

    def _watched_slopes(self, points: Points, moved: list[str], step: float) -> Array:
        """Moves each input by ± step · u. For each of them and each point, two variances follow from the slopes.

        The first takes the larger change of each slope. The second is that of the note to JCGM 100, 5.1.2.
        """
        rows, program, given = self.linear.terms, self.run.compiled.program, {}
        for position, name in enumerate(moved):
            steps = np.zeros((2, len(moved), 1))
            steps[:, position, 0] = (step, -step)
            x = rows[name].input
            given[x.estimate.name] = self.subject.at(x.estimate, points) + steps * self.subject.at(x.u, points)
        shifted = Values(program, given, lambda expr: self.subject.at(expr, points))
        variances = np.zeros((2, len(moved), len(points)))
        for row in map(rows.__getitem__, self.moved):
            slope, u = self.subject.at(row.sensitivity, points), self.subject.at(row.input.u, points)
            up, down = np.broadcast_to((shifted(row.sensitivity) - slope) * u / step, variances.shape)
            variances[0] += np.nan_to_num(np.fmax(up**2, down**2)) / 2
            variances[1] += (up - down) ** 2 / 8 + slope * u * (up + down) / step
        return variances

    def _scatter(self, points: Points) -> Array:
        """The standard deviation of trials in which every input has its u, as Student's t has not."""
        at, scatter = experiments(self.run, self.linear), []
        blocks: dict[tuple[InputGroup, ...], list[dict[str, Variates]]] = {}
        for point in points:
            index = self.subject.index(point)
            experiment = at(index)
            sources = tuple(map(_without_dof, experiment.sources))
            if sources not in blocks:
                blocks[sources] = [drawn(sources, 1, block) for block in range(_BLOCKS)]
            y = np.concatenate([outputs(self.run, experiment, variates) for variates in blocks[sources]])
            y = y[np.isfinite(y)] - self.run.at(self.linear.value, index)
            scatter.append(y.std() if len(y) else 0.0)
        return np.array(scatter)

    def _advice(self, points: Points, extra: Array) -> str:
        if self._second_order_suffices(points, extra):
            name = self.linear.measurand.name
            return f"Give {name} `second_order: true` under `results`, which must then list every result."
        return (
            "Take the result from `eval --monte-carlo`. To keep a budget table, replace the curved part of the formula "
            "by one quantity, with the value and u that Monte Carlo gives for that part."
        )

    def _second_order_suffices(self, points: Points, extra: Array) -> bool:
        """Whether the terms of second order would end the warning, with a u that the trials confirm."""
        if self.linear.measurand.second_order or self.linear.pairs:
            return False
        added = self._in_batches(points, _SMALL_STEP)[1].sum(axis=0)
        variance = self.subject.at(self.linear.u, points) ** 2 + added
        unseen = (variance == 0) & np.isin(points, self._found_beside_zero(points)[0])
        if not (variance >= 0).all() or unseen.any() or _exceeds(extra, variance, added).any():
            return False
        tried = self._most_curved(points)
        u = np.sqrt(variance[np.searchsorted(points, tried)])
        return bool((np.abs(self._scatter(tried) - u) <= _HIDDEN_FROM_TRIALS * u).all())


def _reach(x: Input) -> Expr:
    """How far an input goes, in units of its u: to its bounds or to 3, and further with few degrees of freedom."""
    reach = x.distribution.divisor(x.beta) if x.distribution.bounded else constant(3)
    return reach if x.dof is None else reach * (1 + 4 / x.dof)


def _exceeds(extra: Array, variance: Array, second_order: Array) -> Mask:
    return np.asarray(extra.sum(axis=0) > 2 * np.abs(second_order) + variance * ((1 + _HIDDEN) ** 2 - 1) + 1e-300)


def _without_dof(source: InputGroup) -> InputGroup:
    marginals = tuple(
        replace(each, distribution=Distribution.NORMAL, shape=0.0) if each.distribution.record.gaussian else each
        for each in source.marginals
    )
    return InputGroup(marginals, source.correlations)
