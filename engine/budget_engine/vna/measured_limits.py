"""Limits by frequency band that were found by measurement, as an influence table."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml

from budget_engine.bounds.covered_range import Edge
from budget_engine.bounds.regions import cut
from budget_engine.errors import located, refusal
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import Interval, parse_range, written, written_interval
from budget_engine.propagation.rounding import rounded_up
from budget_engine.version import __version__


@dataclass(frozen=True)
class BandedLimit:
    """The bands are in Hz. A single band without ends stands for a figure that holds at every frequency."""

    name: str
    description: Text
    source: str
    values: Mapping[Interval, float]
    note: Text = field(default_factory=Text)
    informative: bool = False


def parse_bands(typed: Sequence[str], low: float, high: float) -> list[Interval]:
    """Bands within the measured span, from their upper edges (`3 GHz; 6 GHz`) or as ranges (`2 GHz to 6 GHz`)."""
    intervals = []
    with located(None, "--bands"):
        for text in (part for item in typed for part in re.split(r";|,\s+|(?<=[zZ]),", item) if part.strip()):
            band = parse_range(text)
            if any(end and end.unit is None for end in (band.low, band.high)):
                raise refusal(f"'{text.strip()}' has no unit", fix="Write for example 3GHz.")
            intervals.append(band.to(HERTZ))
    ranges = [interval for interval in intervals if interval.low < interval.high]
    span = Interval(low, high)
    if ranges:
        span = Interval(max(low, min(r.low for r in ranges)), min(high, max(r.high for r in intervals)))
    if span.low > span.high:
        raise refusal(
            "no band lies within the measurement", fix=f"It runs from {written(low, HERTZ)} to {written(high, HERTZ)}."
        )
    ends = {end for interval in intervals for end in (interval.low, interval.high)}
    return cut(span, [Edge(end, False) for end in ends if span.low < end < span.high * (1 - 1e-12)])


def influence_table_bytes(title: str, limits: Sequence[BandedLimit], extends: str | None = None) -> bytes:
    """Each figure is rounded up to two digits."""
    content = {
        "format": 1,
        "extends": extends,
        "title": title,
        "limits": {limit.name: _entry(limit) for limit in limits},
    }
    filled = {key: part for key, part in content.items() if part}
    text = yaml.safe_dump(filled, allow_unicode=True, sort_keys=False, width=116)
    return f"# Written by Budget Engine {__version__} from measurements. Review it before use.\n{text}".encode()


def _entry(limit: BandedLimit) -> dict[str, Any]:
    texts = {"description": limit.description, "note": limit.note}
    entry: dict[str, Any] = {key: {"de": text["de"], "en": text["en"]} for key, text in texts.items() if text}
    entry |= {"source": limit.source, **({"informative": True} if limit.informative else {})}
    if list(limit.values) == [Interval()]:
        return {**entry, "value": float(rounded_up(limit.values[Interval()]))}
    return {
        **entry,
        "bands": {written_interval(band, HERTZ): float(rounded_up(value)) for band, value in limit.values.items()},
    }
