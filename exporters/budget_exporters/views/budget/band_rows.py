"""Cuts the bands that several setups give one limit into rows, within each of which every setup has one figure.

A row's ends are the innermost of the typed edges around it, so the row stays true when one of those is edited.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

from budget_engine.compiler.program import Span, TypedFigure
from budget_engine.formulas.expression import Expr
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import Interval

Axis: TypeAlias = tuple[str, Unit]
"""What bands run over, and the unit of their edges."""

Edge: TypeAlias = tuple[int, Expr]
"""The position of a setup, and one of its typed edges."""

BySetup: TypeAlias = Sequence[Sequence[TypedFigure]]
_Edges: TypeAlias = tuple[Edge, ...]
_Cut: TypeAlias = tuple[float, bool]  # a value, and whether the cut lies just above it and not just below


@dataclass(frozen=True)
class Stretch:
    """The part of an axis that a row holds for: from the greatest of `lows` to the least of `highs`.

    A stretch `from_start` begins where each setup begins. `open_lows` and `open_highs` are those of the edges that do
    not belong to it.
    """

    axis: Axis
    interval: Interval
    lows: tuple[Edge, ...]
    highs: tuple[Edge, ...]
    open_lows: tuple[Edge, ...] = ()
    open_highs: tuple[Edge, ...] = ()
    from_start: bool = False


@dataclass(frozen=True)
class BandRow:
    """`figures` has each setup's figure, or None where the setup does not reach."""

    stretches: tuple[Stretch, ...]
    figures: tuple[TypedFigure | None, ...]


def band_rows(by_setup: BySetup, starts: Mapping[Axis, Mapping[int, list[Expr]]]) -> list[BandRow]:
    """On an axis of `starts`, the setups' first bands share a row although they begin at different edges."""
    rows = list(_rows(by_setup, (), starts))
    shown = {id(figure) for row in rows for figure in row.figures}
    for setup, figures in enumerate(by_setup):
        for figure in figures:
            if id(figure) not in shown:  # a band that lies outside the band around it
                alone = tuple(figure if other == setup else None for other in range(len(by_setup)))
                rows.append(BandRow(tuple(_whole(setup, span) for span in figure.spans), alone))
    return rows


def uneven_starts(limits: Sequence[BySetup]) -> dict[Axis, dict[int, list[Expr]]]:
    """The axes on which each setup begins all these limits at an edge of its own, below every other edge.

    For each, the typed first edges of each setup. The manual calls such an edge f_min.
    """
    firsts: dict[Axis, dict[int, list[Span]]] = {}
    for by_setup in limits:
        for setup, figures in enumerate(by_setup):
            for axis in _axes(figures):
                spans = _spans(figures, axis)
                lowest = min(map(_low, spans))
                found = firsts.setdefault(axis, {}).setdefault(setup, [])
                found += [span for span in spans if _low(span) == lowest]
    starts = {}
    for axis, of_setups in firsts.items():
        spans = [span for of_setup in of_setups.values() for span in of_setup]
        one_each = all(len(set(map(_low, of_setup))) == 1 for of_setup in of_setups.values())
        closed = all(span.low is not None and not span.interval.low_open for span in spans)
        lows = set(map(_low, spans))
        if one_each and closed and len(lows) > 1 and max(lows) < min(map(_high, spans)):
            starts[axis] = {setup: _typed_lows(of_setup) for setup, of_setup in of_setups.items()}
    return starts


def _typed_lows(spans: Sequence[Span]) -> list[Expr]:
    return list(dict.fromkeys(span.low for span in spans if span.low is not None))


def _rows(
    by_setup: BySetup, outer: tuple[Stretch, ...], starts: Mapping[Axis, Mapping[int, list[Expr]]]
) -> Iterator[BandRow]:
    figures = [figure for of_setup in by_setup for figure in of_setup]
    done = [stretch.axis for stretch in outer]
    axis = next((axis for axis in _axes(figures) if axis not in done), None)
    if axis is None:
        if figures:
            yield BandRow(outer, tuple(next(iter(of_setup), None) for of_setup in by_setup))
        return
    spans = [_spans(of_setup, axis) for of_setup in by_setup]
    cuts = {cut for of_setup in spans for span in of_setup for cut in (_low(span), _high(span))}
    if not all(_spans([figure], axis) for figure in figures):
        cuts |= {(-math.inf, False), (math.inf, True)}
    start = None
    if axis in starts and min(cuts)[0] > -math.inf:
        start = _last_start(spans, starts[axis])
    reaches = [[(_reach(figure, axis), figure) for figure in of_setup] for of_setup in by_setup]
    for low, high in pairwise(sorted(cut for cut in cuts if start is None or cut >= start)):
        within = [[figure for (first, last), figure in each if first <= low and high <= last] for each in reaches]
        interval = Interval(low[0], high[0], low_open=low[1], high_open=not high[1])
        stretch = Stretch(axis, interval, *_edges_around(spans, low, high))
        if low == start:
            stretch = replace(stretch, from_start=True)
        yield from _rows(within, (*outer, stretch), starts)


def _last_start(spans: Sequence[Sequence[Span]], starts: Mapping[int, list[Expr]]) -> _Cut | None:
    """The highest of the setups' first edges. None if these bands do not all begin with one."""
    firsts = [(setup, min(of_setup, key=_low)) for setup, of_setup in enumerate(spans) if of_setup]
    if all(span.low in starts[setup] for setup, span in firsts):
        return max(_low(span) for _, span in firsts)
    return None


def _edges_around(spans: Sequence[Sequence[Span]], low: _Cut, high: _Cut) -> tuple[_Edges, _Edges, _Edges, _Edges]:
    """The lower and upper edges of the bands that hold a stretch, and the open ones among each.

    For a setup that has no such band, the edges of its gap.
    """
    lows: dict[tuple[int, Expr | None], bool] = {}
    highs: dict[tuple[int, Expr | None], bool] = {}
    for setup, of_setup in enumerate(spans):
        holding = [span for span in of_setup if _low(span) <= low and high <= _high(span)]
        lows |= {(setup, span.low): span.interval.low_open for span in holding}
        highs |= {(setup, span.high): span.interval.high_open for span in holding}
        if not holding:
            if below := max((span for span in of_setup if _high(span) <= low), key=_high, default=None):
                lows[setup, below.high] = not below.interval.high_open
            if above := min((span for span in of_setup if _low(span) >= high), key=_low, default=None):
                highs[setup, above.low] = not above.interval.low_open
    open_lows = [edge for edge, is_open in lows.items() if is_open]
    open_highs = [edge for edge, is_open in highs.items() if is_open]
    return _typed(list(lows)), _typed(list(highs)), _typed(open_lows), _typed(open_highs)


def _typed(edges: Sequence[tuple[int, Expr | None]]) -> tuple[Edge, ...]:
    return tuple(dict.fromkeys((setup, edge) for setup, edge in edges if edge is not None))


def _whole(setup: int, span: Span) -> Stretch:
    return Stretch((span.over, span.unit), span.interval, _typed([(setup, span.low)]), _typed([(setup, span.high)]))


def _axes(figures: Sequence[TypedFigure]) -> list[Axis]:
    return list(dict.fromkeys((span.over, span.unit) for figure in figures for span in figure.spans))


def _spans(figures: Sequence[TypedFigure], axis: Axis) -> list[Span]:
    return [span for figure in figures for span in figure.spans if (span.over, span.unit) == axis]


def _reach(figure: TypedFigure, axis: Axis) -> tuple[_Cut, _Cut]:
    spans = _spans([figure], axis)
    return max(map(_low, spans), default=(-math.inf, False)), min(map(_high, spans), default=(math.inf, True))


def _low(span: Span) -> _Cut:
    return span.interval.low, span.interval.low_open


def _high(span: Span) -> _Cut:
    return span.interval.high, not span.interval.high_open
