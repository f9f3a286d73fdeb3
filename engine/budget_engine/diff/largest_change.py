"""Where a figure differs most between two versions of a budget, or the proof that it differs nowhere."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from budget_engine.bounds.covered_range import Edge
from budget_engine.bounds.regions import Box, Landscape, Point, cut, ends_of
from budget_engine.bounds.worst_case import PRECISION, Question, same_formula, worst_case
from budget_engine.model.ranges import Interval

CLOSE = 0.02
"""Of the largest change, this part may go unfound."""

_EFFORT = 0.3
_FAILURES = 3  # once this many searches have ended without a proof, the others get less effort


@dataclass(frozen=True)
class Axis:
    """What a parameter is varied over: its `span` cut at `edges`, or its `choices`."""

    span: Interval
    edges: Sequence[Edge] = ()
    choices: Sequence[float] = ()


@dataclass
class Changes:
    """The largest ratios new/old and old/new so far, and whether a range was gained or lost.

    `points` are those that a search added. `unproven` counts the searches that could not rule out larger ones.
    """

    rise: float = 1.0
    fall: float = 1.0
    gap: bool = False
    points: list[Point] = field(default_factory=list)
    unproven: int = 0


def search_changes(old: Landscape, new: Landscape, axes: Mapping[str, Axis], changes: Changes) -> None:
    """Adds to what probing has shown. A rise is looked for however small it is beside the largest fall."""
    for cell in _differing_cells(old, new, axes, {name: axis.span for name, axis in axes.items()}):
        changes.rise = _largest_ratio(new, old, cell, changes.rise, changes)
        changes.fall = _largest_ratio(old, new, cell, max(changes.rise, changes.fall), changes)


def _largest_ratio(figure: Landscape, limit: Landscape, cell: Box, known: float, changes: Changes) -> float:
    def matters(ratio: float) -> float:
        return 1 + (max(ratio, known) - 1) * (1 + CLOSE)

    effort = _EFFORT if changes.unproven < _FAILURES else _EFFORT / 10
    worst = worst_case(Question(figure, limit, matters, "none" if changes.gap else "differing", effort), cell)
    if worst.gap or worst.ratio > known * (1 + PRECISION):
        changes.points.append(worst.at)
    if worst.gap:
        changes.gap = True
        return _largest_ratio(figure, limit, cell, known, changes)
    changes.unproven += not worst.proven and worst.ratio < math.inf
    return max(known, worst.ratio)


def _differing_cells(old: Landscape, new: Landscape, axes: Mapping[str, Axis], box: Box) -> Iterator[Box]:
    """The cells between the edges. Halving sets aside, at one stroke, many bands that have the same formula."""
    if same_formula(old, new, box):
        return
    for name, axis in axes.items():
        if parts := _halves(axis, box[name]):
            for part in parts:
                yield from _differing_cells(old, new, axes, {**box, name: part})
            return
    yield box


def _halves(axis: Axis, span: Interval) -> list[Interval]:
    if span.low == span.high:
        return []
    if axis.choices:
        return [Interval(choice, choice) for choice in axis.choices]
    pieces = cut(span, axis.edges)
    return cut(span, [ends_of(pieces[len(pieces) // 2])[0]]) if len(pieces) > 1 else []
