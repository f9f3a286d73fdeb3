"""The probability that y ± k·u really covers, given the distributions of the inputs and the model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from random import Random

import numpy as np

from budget_engine.array_types import Array
from budget_engine.diagnostics.subjects import Points, Subject
from budget_engine.evaluation.convolution import Summand, looked_up, probability_within, tabulated
from budget_engine.formulas.expression import ZERO, Expr, call, total
from budget_engine.model.distributions import Distribution
from budget_engine.model.shapes import width_doubt
from budget_engine.monte_carlo.trials import Experiment, experiments, outputs
from budget_engine.monte_carlo.variates import BLOCK, InputGroup, Variates, drawn
from budget_engine.propagation.correlations import groups
from budget_engine.propagation.propagate import Propagation
from budget_engine.propagation.rounding import rounded_down

MISSED = 0.009  # one percentage point, less what the probability itself may be off by
_CONVOLVED = 500  # points; where more differ, one stands for those that are most like it
_TRIED = 16  # likewise, for the points that need trials
_BLOCKS = 6  # of trials, which leave a probability of 95 % uncertain by 0.05 points
_CURVED = 0.02  # of u; a model that strays less from its tangent is taken as straight
_SLIGHT = 0.1  # of the variance; correlated terms with a smaller part are taken as normal


@dataclass(frozen=True)
class Term:
    """An independent part of the linearised sum: one input, or a group of correlated ones.

    `irregular` is the variance of those in a group that are not normal, so that the shape of their sum is unknown.
    """

    inputs: Sequence[str]
    distribution: Distribution
    size: Expr
    inverse_dof: Expr = ZERO
    beta: Expr = ZERO
    irregular: Expr = ZERO


def independent_terms(linear: Propagation) -> Iterator[Term]:
    pairs = [pair for pair in linear.pairs if pair.first in linear.rows]
    joined = groups(pairs)
    for group in joined:
        rows = {name: linear.rows[name] for name in group}
        own = [pair for pair in pairs if pair.first in rows]
        squares = {name: row.contribution**2 for name, row in rows.items()}
        covariances = [2 * pair.r * rows[pair.first].contribution * rows[pair.second].contribution for pair in own]
        size = call("sqrt", call("max", 0, total([*squares.values(), *covariances])))
        inverse_dofs = [1 / row.input.dof for row in rows.values() if row.input.dof is not None]
        inverse_dof = call("max", ZERO, *inverse_dofs) if inverse_dofs else ZERO
        irregular = total(squares[name] for name, row in rows.items() if not row.input.distribution.record.gaussian)
        yield Term(group, Distribution.NORMAL, size, inverse_dof, irregular=irregular)
    dependent = {name for group in joined for name in group}
    for name, row in linear.rows.items():
        if name not in dependent:
            x = row.input
            yield Term([name], x.distribution, row.contribution, ZERO if x.dof is None else 1 / x.dof, x.beta or ZERO)


class AttainedCoverage:
    """The distribution of a result at `points`, which stand for all at which its k counts.

    The first `straight` of them get the convolution of the linearised sum. The others get trials, because their model
    is curved or terms that are not normal are correlated.
    """

    def __init__(self, subject: Subject, departure: Array) -> None:
        """`departure` is that of `Curvature`, or 0 to judge the linearised sum alone."""
        self.subject, self.terms = subject, list(independent_terms(subject.linear))
        values, linear = subject.run.values, subject.linear
        u = values(linear.u)
        valid = subject.k_counts & (u > 0) & np.isfinite(values(linear.U) + values(linear.value))
        irregular = values(total(term.irregular for term in self.terms)) / u**2
        needs_trials = (departure > _CURVED) | (irregular > _SLIGHT)
        self._all = subject.points(valid & ~needs_trials)
        convolved, self._stands_for = _representatives(subject, self._all, list(self._features()), _CONVOLVED)
        others = subject.points(valid & needs_trials)
        others = others[np.argsort(-subject.picked(departure + irregular, others), kind="stable")]
        features = [*self._features(), np.tanh(departure), np.tanh(irregular)] if len(others) else []
        tried, stands_for = _representatives(subject, others, features, _TRIED)
        self.points, self.straight = np.concatenate([convolved, tried]), len(convolved)
        self._all = np.concatenate([self._all, others])
        self._stands_for = np.concatenate([self._stands_for, stands_for + self.straight])
        self.departure = subject.picked(departure, self.points)
        self._summands = self._convolved(convolved)

    @cached_property
    def _distances(self) -> list[Array]:
        return list(self._tried(self.points[self.straight :]))

    @cached_property
    def table(self) -> Array:
        """That of `tabulated` for the linearised sum at each of `points`. Correlated terms count as normal in it."""
        return tabulated(self._convolved(self.points))

    def spread(self, figures: Array) -> Array:
        """From a figure at each of `points` to one at every point of the flattened grid, or NaN."""
        return self._on_grid(figures[self._stands_for])

    def covered(self, reach: Array) -> Array:
        """The probability of y ± U at every point. `reach` is U/u, which counts where rounding made it less than k."""
        k = self.subject.linear.k
        covered = self.spread(self.probability(self.at(k)))
        lowered = reach < np.ravel(self.subject.run.full(k)) * (1 - 1e-9)
        if lowered.any():
            covered = np.where(lowered, np.minimum(covered, self.within(reach)), covered)
        return np.where(np.isnan(reach), np.nan, covered)

    def within(self, reach: Array) -> Array:
        """The probability of y ± reach·u, for a reach at every point of the flattened grid."""
        probability = self.sum_within(reach)
        for position, distances in enumerate(self._distances, self.straight):
            points = self._all[self._stands_for == position]
            probability[points] = _counted(distances, reach[points])
        return probability

    def sum_within(self, reach: Array) -> Array:
        """As `within`, for the linearised sum."""
        return self._on_grid(looked_up(self.table, self._stands_for, reach[self._all]))

    def _on_grid(self, figures: Array) -> Array:
        everywhere = np.full(self.subject.run.grid.size, np.nan)
        everywhere[self._all] = figures
        return everywhere

    def at(self, expr: Expr) -> Array:
        return self.subject.at(expr, self.points)

    def like(self, chosen: Iterable[bool]) -> Points:
        """All the points that the chosen ones of `points` stand for."""
        return self._all[np.fromiter(chosen, dtype=np.bool_)[self._stands_for]]

    def probability(self, k: Array) -> Array:
        """That of y ± k·u, for one k at each of `points`."""
        tried = zip(self._distances, k[self.straight :], strict=True)
        counted = [_counted(distances, each) for distances, each in tried]
        return np.concatenate([probability_within(self._summands, k[: self.straight]), counted])

    def least_factor(self, probability: float) -> float:
        """The smallest k that covers the probability at every point, by bisection on its logarithm."""
        low, high = 0.1, 1e4
        while high - low > 1e-4 * high:
            k = (low * high) ** 0.5
            if self.probability(np.full(len(self.points), k)).min() < probability:
                low = k
            else:
                high = k
        return high

    def _features(self) -> Iterator[Array]:
        """The figures, each about 0 to 1, that decide the distribution and k."""
        values, linear = self.subject.run.values, self.subject.linear
        k = values(linear.k)
        yield from (np.log(k), k == 2, np.sqrt(values(linear.inverse_dof)))
        for term in self.terms:
            if not _is_normal(term):
                yield np.abs(values(term.size)) / values(linear.u)
                yield from (values(term.inverse_dof), values(term.beta))

    def _convolved(self, points: Points) -> list[Summand]:
        """The normal terms count as one, and with them whatever second order adds."""
        u, summands = self.subject.at(self.subject.linear.u, points), []
        for term in self.terms:
            if not _is_normal(term):
                size, inverse_dof, beta = (self.subject.at(e, points) for e in (term.size, term.inverse_dof, term.beta))
                summands.append(Summand(term.distribution, size / u, inverse_dof, beta))
        rest = np.sqrt(np.maximum(1 - sum((each.size**2 for each in summands), np.zeros_like(u)), 0))
        return [*summands, Summand(Distribution.NORMAL, rest, np.zeros_like(u), np.zeros_like(u))]

    def _tried(self, points: Points) -> Iterator[Array]:
        """For each point, the distances of the trials from y in units of u, in rising order."""
        if not len(points):
            return
        run, linear = self.subject.run, self.subject.linear
        at, indices = experiments(run, linear), [self.subject.index(point) for point in points]
        plans = [(at(index), self._inverse_dofs(index)) for index in indices]
        y = np.empty((len(points), _BLOCKS, BLOCK))
        for block in range(_BLOCKS):
            kept: dict[InputGroup, list[Variates]] = {}
            for position, (experiment, inverse_dofs) in enumerate(plans):
                y[position, block] = outputs(run, experiment, _variates(experiment, inverse_dofs, block, kept))
        for index, trials in zip(indices, y, strict=True):
            distances = np.abs(trials[np.isfinite(trials)] - run.at(linear.value, index)) / run.at(linear.u, index)
            yield np.sort(distances)

    def _inverse_dofs(self, index: tuple[int, ...]) -> dict[str, float]:
        rows, run = self.subject.linear.terms, self.subject.run
        return {name: 1 / run.at(row.input.dof, index) for name, row in rows.items() if row.input.dof is not None}


def quoted(probability: Array) -> Array:
    """As warnings and documents give it: rounded down to 0.1 %, allowing for the convolution's error, and never 1."""
    return np.asarray(np.minimum(rounded_down(probability + 1e-4, 3), 0.999))


def _counted(distances: Array, reach: Array) -> Array:
    return np.asarray(np.searchsorted(distances, reach, "right") / max(len(distances), 1))


def _is_normal(term: Term) -> bool:
    return term.distribution.record.gaussian and term.inverse_dof == ZERO


def _variates(
    experiment: Experiment, inverse_dofs: dict[str, float], block: int, kept: dict[InputGroup, list[Variates]]
) -> dict[str, Variates]:
    """As for Monte Carlo, but every input's degrees of freedom count, as they do for a `Summand`."""
    sources = [_with_dof(source, inverse_dofs) for source in experiment.sources]
    variates = drawn(sources, 1, block, kept)
    generator = np.random.default_rng(block)
    for marginal in (marginal for source in sources for marginal in source.marginals):
        if marginal.distribution.bounded and inverse_dofs.get(marginal.name):
            widths = 1 + width_doubt(inverse_dofs[marginal.name]) * generator.uniform(-1, 1, BLOCK)
            variates[marginal.name] = variates[marginal.name] * widths.astype(np.float32)
    return variates


def _with_dof(source: InputGroup, inverse_dofs: dict[str, float]) -> InputGroup:
    """Normal inputs with degrees of freedom become Student's t; a group of them has the fewest of its members."""
    inverse_dof = max(inverse_dofs.get(marginal.name, 0) for marginal in source.marginals)
    if not inverse_dof or not all(marginal.distribution.record.gaussian for marginal in source.marginals):
        return source
    marginals = (replace(m, distribution=Distribution.STUDENT_T, shape=1 / inverse_dof) for m in source.marginals)
    return InputGroup(tuple(marginals), source.correlations, simultaneous=True)


def _representatives(subject: Subject, points: Points, features: list[Array], most: int) -> tuple[Points, Points]:
    """At most `most` of the points, and for each point the position of the one that stands for it.

    Points count as one while their features agree when rounded, ever more coarsely. So a single point that is unlike
    the others is never left out, as it would be from an even sample.
    """
    varying = [np.asarray(feature, dtype=np.float64) for feature in features if np.size(feature) > 1]
    stands_for, step = np.arange(len(points)), 1e-6 if len(points) <= 20 * most else 0.004
    generator = Random(1)
    weights = [np.int64(generator.getrandbits(62)) for _ in varying]  # they hash a point's features into one number
    while True:
        cells = (np.rint(np.nan_to_num(subject.picked(each, points)) / step).astype(np.int64) for each in varying)
        keys = reduce(np.add, map(np.multiply, cells, weights), np.zeros(len(points), dtype=np.int64))
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first)  # the earlier point goes on standing for the later ones
        points, stands_for = points[first[order]], np.argsort(order)[inverse][stands_for]
        if len(points) <= most:
            return points, stands_for
        step = max(1.5 * step, 0.004)
