"""The one search for a worst case: the largest ratio of a figure to its limit within a box of parameter ranges.

It is a branch-and-bound search. Interval arithmetic bounds the ratio in each part of the box, and a part is cut up
further for as long as its bound is above what matters. Every value that is reported comes from an evaluation at a
point. The bounds only say where to look, and when there is nothing left to find.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Literal

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.normal_form import Algebra, Bounds, Form
from budget_engine.bounds.regions import Box, Landscape, Point, inner_ends, samples, sampling_axes

PRECISION = 1e-9
"""A proof leaves this much room, relatively, for the rounding error of floats."""

_SAMPLES = 4000
_GRID_AXES = 5  # with more, a grid has too many points
_AT_ONCE = 4096  # boxes in one round
_ROUNDS = 60
_BOXES = 150_000  # in one attempt; a long formula gets fewer
_ATOMS = 150  # a formula with more counts as long
_CASES = 32
_BEAM, _DIVE_ROUNDS = 32, 60
_EARLY_DIVE = 5  # the round after which a search that is still open dives for the first time
_PEAKS, _ZOOMS = 6, 5


@dataclass(frozen=True)
class Worst:
    """The largest ratio that was found, and where. If it is not `proven`, there may be a larger one elsewhere.

    At a `gap`, a figure has no value. The search ends at the first that it finds.
    """

    ratio: float
    at: Point
    proven: bool = False
    gap: bool = False
    bound: float = math.inf  # that no ratio exceeds, of a search that ended without a proof


@dataclass(frozen=True)
class Question:
    """How far does `figure` rise above `limit`?

    `matters` takes the largest ratio so far, and gives the ratio up to which a larger one would change nothing.
    `gaps` says which points without a value count as one: all, only those where the other figure has one, or none.
    `effort` scales the number of boxes that are tried before the search gives up. `hints` are points to try.
    """

    figure: Landscape
    limit: Landscape
    matters: Callable[[float], float]
    gaps: Literal["all", "differing", "none"] = "all"
    effort: float = 1.0
    hints: Sequence[Point] = ()


def worst_case(question: Question, box: Box) -> Worst:
    """Proven means that no point of the box has a gap, or a ratio above `matters(ratio)`."""
    with np.errstate(all="ignore"):
        return _Search(question, box).run()


def same_formula(first: Landscape, second: Landscape, box: Box) -> bool:
    """Whether two figures have the same normal form and the same gaps throughout a box, which may be infinite."""
    with np.errstate(all="ignore"):
        return _Case(Question(first, second, float), box).identical


class _Case:
    """The two figures as normal forms, where the first conditions that vary in the box are as `assumed`."""

    def __init__(self, question: Question, box: Box, assumed: Sequence[bool] = ()) -> None:
        ends = {name: inner_ends(part) for name, part in box.items()}
        single = {name: high for name, (low, high) in ends.items() if low >= high}
        self.algebra = Algebra({name: ends[name] for name in box if name not in single}, assumed)
        self.figure, self.limit = (side.form(self.algebra, single) for side in (question.figure, question.limit))
        self._gaps = question.gaps

    @property
    def identical(self) -> bool:
        if all(self.algebra.throughout(form).empty for form in (self.figure, self.limit)):
            return True
        return self.figure.key == self.limit.key and self.algebra.faithful

    @cached_property
    def parameters(self) -> set[str]:
        """Those that anything here depends on."""
        atoms = self._atoms_in(self.figure, self.limit, *(condition for condition, _ in self.algebra.assumptions))
        return {
            name for index, name in enumerate(self.algebra.parameters) if index in atoms or not self.algebra.faithful
        }

    def _atoms_in(self, *forms: Form) -> set[int]:
        found = {atom for form in forms for atom in form.atoms}
        for index in range(len(self.algebra.atoms) - 1, -1, -1):
            if index in found:
                found.update(atom for arg in self.algebra.atoms[index].args for atom in arg.atoms)
        return found

    @cached_property
    def _quotient(self) -> Form:
        return self.algebra.product([self.figure, self.algebra.power(self.limit, -1)])

    @cached_property
    def _squares(self) -> tuple[Form, Form, Form]:
        """For the ratio n/d in lowest terms: n² − d², in which shared terms cancel, d², and d²/(n² − d²)."""
        algebra = self.algebra
        numerator, denominator = (algebra.power(form, 2) for form in algebra.as_fraction(self._quotient))
        excess = algebra.difference(numerator, denominator)
        if not excess.terms:
            return excess, denominator, excess
        return excess, denominator, algebra.total([algebra.product([denominator, algebra.power(excess, -1)])])

    def _ratio_at_most(self, bounds: Bounds) -> Any:
        """The least of three bounds, each of which is tight for another kind of formula."""
        excess, square, inverse = (bounds(form) for form in self._squares)
        part = np.where(excess.high == 0, 0.0, excess.high / np.where(excess.high > 0, square.low, square.high))
        part = np.where((inverse.low > 0) | (inverse.high < 0), np.fmin(part, 1 / inverse.low), part)
        # The small addition covers the digits that 1 + part loses where the ratio is far below 1.
        return np.fmin(bounds(self._quotient).high, np.sqrt(np.maximum(1 + part, 0) + 1e-14))

    def bound(self, ends: Mapping[str, tuple[Array, Array]]) -> Any:
        """The most that the ratio can be in each box; infinite where there may be a gap."""
        whole = self.algebra.throughout.of_atoms
        bounds = Bounds(self.algebra, [ends.get(name, whole[i][:2]) for i, name in enumerate(self.algebra.parameters)])
        figure, limit = bounds(self.figure), bounds(self.limit)
        most = np.where(figure.high <= 0, 0.0, np.inf)
        if self.figure.terms and self.limit.terms:
            most = np.where(limit.low >= 0, np.fmin(most, self._ratio_at_most(bounds)), most)
        if self._gaps == "none":
            most = np.where(figure.empty | limit.empty, -np.inf, most)
        elif self._gaps == "all" or self.figure.gaps != self.limit.gaps:
            most = np.where(figure.gap | limit.gap, np.inf, most)
        if self._gaps == "differing":
            most = np.where(figure.empty & limit.empty, -np.inf, most)
        for condition, holds in self.algebra.assumptions:
            possible = bounds(condition)
            excluded = possible.high < 1 if holds else possible.low > 0
            most = np.where(excluded & ~possible.gap, -np.inf, most)
        return most


@dataclass(frozen=True)
class _Boxes:
    """One row for each box and one column for each parameter. `cuts` counts how often a box was cut along each."""

    low: Array
    high: Array
    cuts: Any
    bound: Array

    def __len__(self) -> int:
        return len(self.bound)

    def __getitem__(self, chosen: Any) -> _Boxes:
        return _Boxes(self.low[chosen], self.high[chosen], self.cuts[chosen], self.bound[chosen])

    def joined(self, other: _Boxes) -> _Boxes:
        return _Boxes(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def divisible(self) -> Any:
        """Along each parameter: whether floats, and the patience at zero, allow another cut."""
        middle = (self.low + self.high) / 2
        return (self.low < middle) & (middle < self.high) & (self.cuts < 40)

    def parts(self, count: int) -> tuple[Array, Array]:
        """Each box cut along each parameter in turn, by ratio where it spans more than a decade.

        The axes of the result are the box, the parameter that was cut, the part, and the parameter.
        """
        low, high, steps = self.low[..., None], self.high[..., None], np.linspace(0, 1, count + 1)
        by_ratio = (low * high > 0) & (np.abs(np.log10(high / low)) > 1)
        marks = np.clip(np.where(by_ratio, low * (high / low) ** steps, low + (high - low) * steps), low, high)
        marks[..., -1] = self.high
        is_cut = np.eye(self.low.shape[1], dtype=bool)[None, :, None, :]
        return (
            np.where(is_cut, marks[..., :-1, None], self.low[:, None, None, :]),
            np.where(is_cut, marks[..., 1:, None], self.high[:, None, None, :]),
        )


class _Search:
    def __init__(self, question: Question, box: Box) -> None:
        self.question, self.box = question, box
        self.whole = _Case(question, box)
        self.cases: list[_Case] = []
        self.axes = [name for name in box if name in self.whole.parameters]
        self.worst = Worst(-math.inf, {name: min(inner_ends(part)) for name, part in box.items()})
        self.varied = {name: box[name] for name in self.axes}

    def run(self) -> Worst:
        if len(self.axes) <= _GRID_AXES:
            self._try_grid(sampling_axes(self.varied, self.axes, _SAMPLES, self.question.hints))
        else:
            self._try_scattered()
        if not self.axes:
            return replace(self.worst, proven=not self.worst.gap)
        left = self._branch_and_bound(patient=not self.whole.algebra.undecided)
        if len(left) and self.whole.algebra.undecided and not self._over:
            self.cases = self._split_cases()
            left = self._branch_and_bound(patient=True)
        if len(left) and not self._over:
            self._climb()
            if len(self.axes) <= _GRID_AXES:
                self._zoom()
            left = left[left.bound > self._threshold]
        bound = float(left.bound.max(initial=self._threshold))
        return replace(self.worst, proven=not len(left) and not self.worst.gap, bound=bound)

    @property
    def _threshold(self) -> float:
        return self.question.matters(max(self.worst.ratio, 0.0)) * (1 + PRECISION)

    @property
    def _over(self) -> bool:
        return self.worst.gap or self.worst.ratio == math.inf

    def _split_cases(self) -> list[_Case]:
        """One case for each band or branch, so that a box across an edge gets the bounds of its two sides."""
        waiting: list[tuple[tuple[bool, ...], _Case]] = [((), self.whole)]
        settled: list[_Case] = []
        while waiting and len(waiting) + len(settled) < _CASES:
            assumed, case = waiting.pop(0)
            if case.algebra.undecided:
                for further in ((*assumed, True), (*assumed, False)):
                    waiting.append((further, _Case(self.question, self.box, further)))
            else:
                settled.append(case)
        return settled + [case for _, case in waiting]

    def _bound(self, low: Array, high: Array) -> Array:
        ends = {name: (low[..., i], high[..., i]) for i, name in enumerate(self.axes)}
        most = np.broadcast_to(self.whole.bound(ends), low.shape[:-1])
        if self.cases:
            most = np.minimum(most, reduce(np.maximum, (case.bound(ends) for case in self.cases)))
        return most

    def _branch_and_bound(self, *, patient: bool) -> _Boxes:
        """The boxes that could not be ruled out. Those with the highest bounds are cut first."""
        low, high = np.array([inner_ends(self.box[name]) for name in self.axes]).reshape(-1, 2).T[:, None, :]
        boxes = _Boxes(low, high, np.zeros(low.shape, int), self._bound(low, high))
        atoms = sum(len(case.algebra.atoms) for case in (self.whole, *self.cases))
        allowed = self.question.effort * _BOXES * min(1, _ATOMS / max(atoms, 1)) / (1 if patient else 10)
        for round_ in range(_ROUNDS):
            boxes = boxes[boxes.bound > self._threshold]
            divisible = boxes.divisible.any(axis=1)
            if not divisible.any() or allowed < 0 or self._over:
                break
            order = np.lexsort((-boxes.bound, ~divisible))
            count = min(int(divisible.sum()), max(_AT_ONCE // (2 * len(self.axes)), 1))
            parts = self._cut(boxes[order[:count]], min(max(_AT_ONCE // (4 * count * len(self.axes)), 2), 16))
            allowed -= len(parts) * len(self.axes)
            parts = parts[parts.bound > self._threshold]
            if round_:
                self._try_centres(parts)
            boxes = boxes[order[count:]].joined(parts)
            if patient and round_ == _EARLY_DIVE:
                self._dive(boxes)
        boxes = boxes[boxes.bound > self._threshold]
        if patient and len(boxes) and not self._over:
            self._dive(boxes)
        return boxes[boxes.bound > self._threshold]

    def _cut(self, boxes: _Boxes, count: int) -> _Boxes:
        """Along the parameter that lowers the bounds most or, if none does much, along the one that was cut least."""
        low, high = boxes.parts(count)
        bounds = np.minimum(self._bound(low, high), boxes.bound[:, None, None])
        threshold = self._threshold
        before = np.clip(boxes.bound - threshold, 1e-300, 1e100)[:, None]
        remaining = np.clip(bounds - threshold, 0, 1e100).mean(axis=2) / before
        cost = np.where(remaining < 0.9, remaining, 1 + boxes.cuts)
        along = np.where(boxes.divisible, cost, np.inf).argmin(axis=1)
        rows, width = np.arange(len(boxes)), len(self.axes)
        cuts = np.repeat(boxes.cuts + np.eye(width, dtype=int)[along], count, axis=0)
        chosen = low[rows, along].reshape(-1, width), high[rows, along].reshape(-1, width)
        return _Boxes(*chosen, cuts, bounds[rows, along].ravel())

    def _dive(self, boxes: _Boxes) -> None:
        """Follows a few of the highest bounds all the way down, which finds a band of a single value along a curve."""
        for _ in range(_DIVE_ROUNDS):
            boxes = boxes[(boxes.bound > self._threshold) & boxes.divisible.any(axis=1)]
            if not len(boxes) or self._over:
                return
            highest = np.argsort(-boxes.bound, kind="stable")[: max(_BEAM // len(self.axes), 1)]
            boxes = self._cut(boxes[highest], 16)
            self._try_centres(boxes)

    def _try_centres(self, boxes: _Boxes) -> None:
        """The ends count too where no float is left between them."""
        if not len(boxes):
            return
        narrowest = boxes[~boxes.divisible.all(axis=1)]
        self._try(np.concatenate([(boxes.low + boxes.high) / 2, narrowest.low, narrowest.high]).T)

    def _try_grid(self, axes: Mapping[str, Array]) -> Array:
        return self._try(np.ix_(*(axes[name] for name in self.axes)))

    def _try_scattered(self) -> None:
        """The lowest and the highest corner, other corners, and points anywhere. Each run tries the same."""
        low, high = np.array([inner_ends(part) for part in self.varied.values()]).T
        parts = np.random.default_rng(0).random((_SAMPLES, len(self.axes)))
        parts[::2] = parts[::2].round()
        parts[:2] = [[0], [1]]
        self._try(np.minimum(low + parts * (high - low), high).T)

    def _try(self, coordinates: Iterable[Array]) -> Array:
        """Keeps the worst of some points, which have one coordinate for each axis, and gives their ratios."""
        points = {name: np.array(value) for name, value in self.worst.at.items()}
        points.update(zip(self.axes, coordinates, strict=True))
        figure, limit = self.question.figure.at(points), self.question.limit.at(points)
        lost = ~np.isfinite(figure)
        gaps = lost
        if self.question.gaps != "all":
            gaps = (lost != np.isnan(limit)) & (self.question.gaps == "differing")
            lost = lost | np.isnan(limit)
        ratios = np.where(figure == 0, 0.0, figure / np.fmax(limit, 0))
        ratios = np.where(lost, -np.inf, ratios)
        index = np.unravel_index((gaps if gaps.any() else ratios).argmax(), ratios.shape)
        if not self.worst.gap and (gaps.any() or ratios[index] > self.worst.ratio):
            at = {name: float(np.broadcast_to(values, ratios.shape)[index]) for name, values in points.items()}
            self.worst = Worst(float(ratios[index]), at, gap=bool(gaps.any()))
        return ratios

    def _climb(self) -> None:
        """From the worst point so far along one axis after the other, as a ridge often runs along one."""
        for name in self.axes * 2:
            line = samples(self.box[name], 200)
            self._try(line if other == name else np.array(self.worst.at[other]) for other in self.axes)

    def _zoom(self) -> None:
        """Closes in on the peaks among the samples, which is all that can be done where the bounds say nothing."""
        axes = sampling_axes(self.varied, self.axes, _SAMPLES, [self.worst.at, *self.question.hints])
        for index in _peaks(self._try_grid(axes)):
            closer = axes
            for _ in range(_ZOOMS):
                positions = zip(closer.items(), index, strict=True)
                closer = {name: _around(x, i) for (name, x), i in positions}
                near = self._try_grid(closer)
                index = tuple(map(int, np.unravel_index(near.argmax(), near.shape)))


def _around(x: Array, index: int) -> Array:
    return np.linspace(x[max(index - 1, 0)], x[min(index + 1, len(x) - 1)], 9)


def _peaks(values: Array) -> Iterator[tuple[int, ...]]:
    """The highest samples that no neighbour exceeds, and that lie above both neighbours along some axis."""
    top, interior = np.ones(values.shape, bool), np.zeros(values.shape, bool)
    for axis, length in enumerate(values.shape):
        before, after = (values.take(np.clip(np.arange(length) + step, 0, length - 1), axis) for step in (-1, 1))
        top &= (values >= before) & (values >= after)
        interior |= (values > before * (1 + 1e-12)) & (values >= after) & (np.indices(values.shape)[axis] < length - 1)
    flat = np.flatnonzero(top & interior)
    distinct = flat[np.unique(values.flat[flat], return_index=True)[1]]
    for at in distinct[::-1][:_PEAKS]:
        yield tuple(map(int, np.unravel_index(at, values.shape)))
