"""Where a quantity that is derived from one parameter crosses the edges of its bands."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from budget_engine.array_types import Array
from budget_engine.formulas.enclosures import Enclosure
from budget_engine.model.ranges import EDGE_TOLERANCE

BESIDE = 1e-9
"""How far from an edge, relatively, a point on its open side is taken: beyond the tolerance of an edge."""

_PARTS = 32
_CROSSINGS = 200  # of each edge, on average; a quantity with more is taken to have no end of them
_DIGITS = 12  # as many as a document prints

BandAt: TypeAlias = Callable[[Array], Any]


@dataclass(frozen=True, order=True)
class Edge:
    """`upward` is true where the edge itself belongs to the band above it."""

    value: float
    upward: bool


def beside(value: float, direction: int) -> float:
    return value + direction * BESIDE * (abs(value) or 1e-6)


def crossings(
    enclose: Callable[[Array, Array], Enclosure], band_at: BandAt, levels: Sequence[float], low: float, high: float
) -> list[Edge] | None:
    """The edges along the parameter from `low` to `high`, or None if they are too many to list.

    `enclose` bounds the quantity over ranges of the parameter, and `band_at` numbers its band at points.
    """
    stretches = _stretches_on_a_level(enclose, np.unique(levels), low, high)
    if stretches is None:
        return None
    return [edge for start, end in stretches for edge in _edges_within(band_at, start, end)]


def _stretches_on_a_level(
    enclose: Callable[[Array, Array], Enclosure], levels: Array, low: float, high: float
) -> list[tuple[float, float]] | None:
    """Cuts the range ever finer, and keeps the parts in which the quantity can be within tolerance of a level."""
    slack = 4 * EDGE_TOLERANCE * np.abs(levels)
    starts, ends = np.array([low]), np.array([high])
    found: list[tuple[float, float]] = []
    while len(starts):
        if len(starts) + len(found) > _CROSSINGS * (len(levels) + _PARTS):
            return None
        cuts = _subdivided(starts, ends)
        starts, ends = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        bounds = enclose(starts, ends)
        nearest = np.minimum(np.searchsorted(levels + slack, bounds.low), len(levels) - 1)
        level, room = levels[nearest], slack[nearest]
        touches = (bounds.high >= level - room) & (bounds.low <= level + room) & ~bounds.empty & (starts < ends)
        within = (bounds.low >= level - 2 * room) & (bounds.high <= level + 2 * room)
        settled = within | (ends - starts <= np.maximum(1e-14 * np.abs(starts), 1e-300))
        found += zip(starts[touches & settled].tolist(), ends[touches & settled].tolist(), strict=True)
        starts, ends = starts[touches & ~settled], ends[touches & ~settled]
    joined: list[tuple[float, float]] = []
    for start, end in sorted(found):
        if joined and start <= joined[-1][1] + 1e-13 * abs(start):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined if len(joined) <= _CROSSINGS * len(levels) else None


def _subdivided(starts: Array, ends: Array) -> Array:
    """Cuts with equally many floats between them, so that thirteen rounds lead from any range to a single float."""

    def rank(x: Array) -> Any:
        return np.sign(x).astype(np.int64) * np.abs(x).view(np.int64)

    first, last = rank(starts)[:, None], rank(ends)[:, None]
    stride = np.maximum(last // _PARTS - first // _PARTS - 1, 1)
    ranks = np.concatenate([np.minimum(first + stride * np.arange(_PARTS), last), last], axis=1)
    return np.asarray(np.sign(ranks) * np.abs(ranks).view(np.float64))


def _edges_within(band_at: BandAt, start: float, end: float) -> Iterator[Edge]:
    """The edge is put on the roundest number. Only where the band changes elsewhere is that place searched for."""
    roundest = _roundest(start, end)
    outer = beside(start, -1), beside(end, 1)
    points = [outer[0], beside(roundest, -1), roundest, beside(roundest, 1), outer[1]]
    far_below, below, on, above, far_above = band_at(np.array(points))
    if on in (below, above):
        yield from _edges_at(band_at, float(f"{roundest:.{_DIGITS}g}"))
    else:
        yield from (Edge(roundest, True), Edge(roundest, False))
    if far_below != below:
        yield from _edges_at(band_at, _change(band_at, points[0], points[1]))
    if far_above != above:
        yield from _edges_at(band_at, _change(band_at, points[3], points[4]))


def _roundest(start: float, end: float) -> float:
    if start <= 0 <= end:
        return 0.0
    room = 1e-13 * abs(start)
    rounded = (float(f"{(start + end) / 2:.{digits}g}") for digits in range(1, 18))
    return next(x for x in rounded if start - room <= x <= end + room)


def _change(band_at: BandAt, start: float, end: float) -> float:
    while end - start > max(1e-14 * abs(start), 1e-300):
        cuts = _subdivided(np.array([start]), np.array([end]))[0]
        bands = band_at(cuts)
        changed = max(int(np.argmax(bands != bands[0])), 1)
        start, end = cuts[changed - 1 : changed + 1].tolist()
    return float(f"{end:.{_DIGITS - 1}g}")


def _edges_at(band_at: BandAt, value: float) -> Iterator[Edge]:
    below, on, above = band_at(np.array([beside(value, -1), value, beside(value, 1)]))
    if on != below:
        yield Edge(value, True)
    if on != above:
        yield Edge(value, False)
