"""What may stand wherever a number may: a number with its unit, a formula, or bands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budget_engine.errors import BudgetEngineError, Place, Problems, located, refusal
from budget_engine.files.yaml.located import Node
from budget_engine.formulas.expression import Expr
from budget_engine.formulas.parser import parse_formula
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.model.ranges import (
    Interval,
    Number,
    Range,
    lowered,
    number_with_unit,
    parse_range,
    raised,
    written,
    written_interval,
)

Value: TypeAlias = "Number | Formula | Bands"


@dataclass(frozen=True)
class Formula:
    expr: Expr
    text: str
    place: Place


@dataclass(frozen=True)
class Band:
    range: Range
    value: Value
    place: Place


@dataclass(frozen=True)
class Bands:
    over: str
    bands: tuple[Band, ...]
    place: Place

    @property
    def edge_unit(self) -> Unit:
        """A unit for the edges where no budget gives that of the parameter."""
        ends = (end for band in self.bands for end in (band.range.low, band.range.high) if end)
        return next((end.unit for end in ends if end.unit), PLAIN)


def read_formula(node: Node, *, condition: bool = False) -> Formula:
    text = " ".join(node.scalar().split())
    return Formula(parse_formula(text, condition=condition, units=True), text, node.place)


def read_value(node: Node, name: str, problems: Problems) -> Value:
    if node.entries is None:
        with located(node.place, name):
            return _number_or_formula(node)
    if "value" in node.entries and "bands" not in node.entries and "over" not in node.entries:
        return read_value(node["value"], name, problems)
    if "bands" not in node.entries or "value" in node.entries:
        if node.incomplete:
            raise BudgetEngineError
        raise refusal(f"{name} needs either a value or bands", node.place, "Write `value:` or `bands:`, and not both.")
    listed = node["bands"]
    bands = [problems.attempt(_read_band, key, listed, name, problems) for key in listed.mapping()]
    if None in bands or node.incomplete or listed.incomplete:
        raise BudgetEngineError
    over = node.get("over")
    return Bands(over.scalar().strip() if over else "f", tuple(filter(None, bands)), node.keys["bands"])


def _number_or_formula(node: Node) -> Number | Formula:
    try:
        return number_with_unit(node.scalar(), node.place) or read_formula(node)
    except BudgetEngineError:
        if not re.search(r"[-+−*/·×⋅]", re.sub(r"^[-+−]?[\d.,\s]+([eE][-+]?\d+)?", "", node.scalar())):
            raise
    return read_formula(node)  # what follows its first number is more than a unit, as in `0,2 % * V + 3 µV`


def _read_band(key: str, listed: Node, name: str, problems: Problems) -> Band:
    place = listed.keys[key]
    with located(place, name):
        return Band(parse_range(key, place), read_value(listed[key], name, problems), place)


def leaves(value: Value) -> Iterator[Number | Formula]:
    if isinstance(value, Bands):
        for band in value.bands:
            yield from leaves(band.value)
    else:
        yield value


def in_order(bands: Bands, unit: Unit, name: str) -> list[tuple[Interval, Band]]:
    """The bands from low to high, each shared edge given to exactly one. Refuses gaps and overlaps.

    Single values, such as the settings of a switch, need not touch each other.
    """
    problems = Problems()
    resolved = []
    for band in bands.bands:
        with problems.collect(), located(band.place, name):
            resolved.append((band.range.to(unit), band))
    problems.raise_any()
    resolved.sort(key=lambda item: (item[0].low, item[0].low_open, item[0].high))
    reach = resolved[0][0]
    for index, (upper, band) in enumerate(resolved[1:], 1):
        touches = upper.low == reach.high
        if upper.low < reach.high or (touches and not reach.high_open and _claims_low_edge(upper, band)):
            shared = written_interval(Interval(upper.low, min(reach.high, upper.high)), unit)
            fix = f"Start this band above {written(reach.high, unit)}, or end the other one earlier."
            problems.add(f"{name} has two limits {_span(shared)}", band.place, fix)
        elif touches and reach.high_open and upper.low_open:
            fix = "Remove `above` from this band, or `below` from the one before."
            problems.add(f"{name} has no limit at exactly {written(upper.low, unit)}", band.place, fix)
        elif touches:
            resolved[index] = replace(upper, low_open=not reach.high_open), band
        elif reach.low != reach.high or upper.low != upper.high:
            gap = written_interval(Interval(reach.high, upper.low), unit)
            fix = f"Add a band for that range, or start this one above {written(reach.high, unit)}."
            problems.add(f"{name} has no limit {_span(gap)}", band.place, fix)
        reach = upper if upper.high >= reach.high else reach
    problems.raise_any()
    return resolved


class BandEdges:
    """Finds the band that holds a value. Every look-up goes through here, in a program or outside one.

    `edges` run from low to high, and `upward` tells for each whether it belongs to the band above it.
    """

    def __init__(self, edges: Sequence[float], upward: Sequence[bool]) -> None:
        last_below = [
            np.nextafter(lowered(edge), -np.inf) if belongs_above else raised(edge)
            for edge, belongs_above in zip(edges, upward, strict=True)
        ]
        self._last_below = np.maximum.accumulate(last_below)

    def passed(self, x: ArrayLike) -> NDArray[np.intp]:
        """How many edges each x lies beyond. NaN lies beyond all."""
        return np.asarray(np.searchsorted(self._last_below, np.asarray(x), side="left"))


def value_at(bands: Sequence[tuple[Interval, ArrayLike]], x: ArrayLike) -> NDArray[np.float64]:
    """The value of the band that holds each x, and NaN where none does. The bands are as `in_order` gives them."""
    edges = [edge for span, _ in bands for edge in (span.low, span.high)]
    upward = [side for span, _ in bands for side in (not span.low_open, span.high_open)]
    passed = BandEdges(edges, upward).passed(x)
    inside = [passed == 2 * index + 1 for index in range(len(bands))]
    return np.select(inside, [value for _, value in bands], np.nan)


def _claims_low_edge(interval: Interval, band: Band) -> bool:
    return band.range.low_insists or interval.low == interval.high


def _span(text: str) -> str:
    return f"from {text}" if " to " in text and not text.startswith("up") else f"at {text}"
