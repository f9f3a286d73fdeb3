"""Joins the rows of an annex with their neighbours, and picks the best among rival setups."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from budget_engine.annex.capability import AnnexRow
from budget_engine.annex.cmc_formula import Cmc
from budget_engine.bounds.regions import Box, boxes, cut, ends_of, holds, samples
from budget_engine.model.ranges import Interval


def joined(lower: Interval, upper: Interval) -> Interval:
    """From the start of one interval to the end of another."""
    return replace(lower, high=upper.high, high_open=upper.high_open)


def merged(rows: Sequence[AnnexRow]) -> list[AnnexRow]:
    """Neighbours with the same setup and figure become one row. The rows come in the order of their ranges."""
    if not rows:
        return []
    over, axes = rows[0].capability.over, sorted(rows[0].box, key=lambda name: name != rows[0].capability.over)
    count = math.inf
    while len(rows) < count:
        count = len(rows)
        for axis in axes:
            open_ends: dict[object, AnnexRow] = {}
            for row in sorted(rows, key=lambda row: (row.box[axis].low, row.box[axis].low_open)):
                rest = (row.capability, row.cmc, tuple(row.box[name] for name in axes if name != axis))
                start, end = ends_of(row.box[axis])
                if lower := open_ends.pop((rest, start), None):
                    box = {**row.box, axis: joined(lower.box[axis], row.box[axis])}
                    row = replace(row, box=box, proven=row.proven and lower.proven)
                open_ends[rest, end] = row
            rows = list(open_ends.values())
    order = sorted(axes, key=lambda name: name == over)
    return sorted(rows, key=lambda row: [(row.box[name].low, row.box[name].high) for name in order])


def overlay(rows: Sequence[AnnexRow]) -> Iterator[tuple[Box, list[AnnexRow]]]:
    """The cells into which the rows' ranges cut each other, each with the rows that hold it."""
    pieces = {}
    for name in rows[0].box:
        ends = [end for row in rows for end in ends_of(row.box[name])]
        pieces[name] = cut(Interval(min(ends).value, max(ends).value), ends)
    for cell in boxes(pieces):
        if holding := [row for row in rows if holds(row.box, cell)]:
            yield cell, holding


def best_rows(rows: Sequence[AnnexRow]) -> list[AnnexRow]:
    """In each range, the setup whose figure is lowest on average, among those that state the same thing."""
    rivals: dict[object, list[AnnexRow]] = {}
    for row in rows:
        compiled, statement = row.capability.compiled, row.capability.statement
        definition, name = compiled.definition, row.capability.name
        description = statement.linear.measurand.description or definition.entries[name].description
        connector = definition.setups[compiled.setup].connector
        axes = frozenset((axis, definition.parameters[axis].unit) for axis in row.box)
        # Results of different files are the same thing only if they say so, in their description and connector.
        identity = (description, connector, None if description and connector else definition.path)
        rivals.setdefault((name, identity, statement.unit, statement.linear.measurand.stated_as, axes), []).append(row)
    kept = []
    for group in rivals.values():
        kept += merged(
            [replace(min(holding, key=lambda row: _mean(row.cmc, cell)), box=cell) for cell, holding in overlay(group)]
        )
    return kept


def _mean(cmc: Cmc, box: Box) -> float:
    """The average of a figure over a box."""
    if cmc.axis is None:
        return cmc.a
    x = samples(box[cmc.axis], 50)
    return float(np.mean(cmc(np.linspace(x[0], x[-1], 50))))


def hull(rows: Sequence[AnnexRow]) -> Box:
    """The smallest box that holds all the rows."""
    box = {}
    for name in rows[0].box:
        lowest = min((row.box[name] for row in rows), key=lambda part: (part.low, part.low_open))
        highest = max((row.box[name] for row in rows), key=lambda part: (part.high, not part.high_open))
        box[name] = joined(lowest, highest)
    return box
