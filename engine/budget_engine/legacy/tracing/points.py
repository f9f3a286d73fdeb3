"""Gathers the totals that repeat one budget for several test points."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from budget_engine.legacy.excel.functions import as_text
from budget_engine.legacy.excel.nodes import Address
from budget_engine.legacy.tracing.entries import Entry, floor_of, number, rounding_keys, size_keys
from budget_engine.legacy.tracing.nearby_text import unit_named
from budget_engine.legacy.tracing.scales import unit_of_size
from budget_engine.legacy.tracing.totals import Total, Trace

_MANY, _MOST_POINTS = 5, 2000


@dataclass(frozen=True)
class Axis:
    """`values` has one for each total of a block, in the order of reading."""

    values: Sequence[float]
    entry: Entry


def blocks_of(trace: Trace, totals: Sequence[Total]) -> list[list[Total]]:
    """Each block is one total, or one for each point. All of the second kind are equally long, and share one axis."""
    alike: dict[object, list[Total]] = {}
    formulas = {total: (total.at.sheet, id(trace.calculator.trees[total.at])) for total in totals}
    copies = Counter(formulas.values())
    for total in totals:
        filled = formulas[total] if copies[formulas[total]] >= _MANY and total.is_one_row() else None
        alike.setdefault(_layout(trace, total, filled), []).append(total)
    covered: Counter[int] = Counter()
    for block in alike.values():
        covered[len(block)] += len(block) * len(block[0].inputs) * (1 < len(block) <= _MOST_POINTS)
    length = max(covered, key=covered.__getitem__)
    blocks = []
    for block in alike.values():
        blocks += [block] if len(block) == length and covered[length] else [[total] for total in block]
    return sorted(blocks, key=lambda block: block[0].at)


def _layout(trace: Trace, total: Total, filled: object) -> object:
    """What the totals of one block have in common. A formula that is `filled` down many rows replaces the labels."""
    if total.correlations or not (filled or all(each.labels for each in total.inputs)):
        return total
    rows = []
    for each in total.inputs:
        keys = size_keys(each, with_readings=False)
        unit = each.unit or unit_of_size(trace.text, each)
        if each.size.op == "constant" and not each.size.at and total.is_one_row():
            unit = ""  # it has that of its column only at a point where its factor happens to be 1
        rows.append((filled or tuple(each.labels), unit, tuple(keys), keys.get("distribution"), keys.get("note")))
    stated = []
    for statement in total.statements:
        at = statement.cell.at
        form = (statement.k is None, statement.lacks_k, tuple(rounding_keys(statement).items()))
        stated.append((form, floor_of(statement) is None, not statement.added, at and trace.text.stated_unit(at)))
    return tuple(rows), tuple(stated)


def axis_of(trace: Trace, blocks: Sequence[Sequence[Total]]) -> Axis | None:
    """With the figures that title the points where they are plain, and otherwise numbered."""
    repeated = [block for block in blocks if len(block) > 1]
    if not repeated:
        return None
    block = repeated[0]
    cells = _titles(trace, block)
    titles = [as_text(trace.calculator.cell(at).value) for at in cells]
    entry: Entry = {"description": "The sheet's test points"}
    values = [float(count) for count in range(1, len(block) + 1)]
    figures = [re.fullmatch(r"[^\d-]*(-?\d+(?:\.\d+)?) ?(\D*)", title) for title in titles]
    found = [(float(match[1]), match[2]) for match in figures if match]
    if len(repeated) == 1 and len({value for value, _ in found}) == len(block) and len({u for _, u in found}) == 1:
        values, unit = [value for value, _ in found], found[0][1] or trace.text.unit(cells[0])
        if unit_named(unit) == unit and unit not in ("", "K"):
            entry["unit"] = unit
    entry["values"] = [number(value) for value in values]
    named = titles or [trace.calculator.book.sheets[total.at.sheet].name for total in block]
    if named != list(map(str, entry["values"])) and len(set(named)) > 1 and len(block) <= 50:
        entry["note"] = "In the sheet: " + "; ".join(named)
    return Axis(values, entry)


def points_apart(trace: Trace, blocks: Sequence[Sequence[Total]]) -> dict[Total, str]:
    """The title of each point that has the formula of others, and yet is a block by itself."""
    copies: dict[tuple[int, int], list[Total]] = {}
    for total in sorted((total for block in blocks for total in block), key=lambda total: total.at):
        copies.setdefault((total.at.sheet, id(trace.calculator.trees[total.at])), []).append(total)
    alone = {block[0] for block in blocks if len(block) == 1}
    titles = {}
    for totals in copies.values():
        if not alone.isdisjoint(totals) and not alone.issuperset(totals):
            for total, at in zip(totals, _titles(trace, totals), strict=False):
                titles[total] = f"{as_text(trace.calculator.cell(at).value)} {trace.text.unit(at)}".strip()
    return {total: title for total, title in titles.items() if total in alone}


def _titles(trace: Trace, block: Sequence[Total]) -> list[Address]:
    """Cells at the same place above or before each total's first term, that differ from total to total."""
    used = {at for total in block for each in total.inputs for at in each.way}
    fullest = max(block, key=lambda total: len(total.inputs))
    starts = [_first_term(total, fullest) for total in block]
    in_a_row = len({each.way[0].row for each in fullest.inputs}) == 1
    offsets = [(-up, -back) for up in range(1, 6) for back in range(9)]
    for down, across in [(0, -back) for back in range(starts[0].column, 0, -1)] if in_a_row else offsets:
        cells = [start.moved(down, across) for start in starts]
        if not used.isdisjoint(cells) or trace.calculator.stored(cells[0]) is None:
            continue
        contents = {trace.calculator.cell(at).value for at in cells}
        if len(contents) == len(block) and None not in contents:
            return cells
    return []


def _first_term(total: Total, fullest: Total) -> Address:
    """A term that is 0 may be no input. Its place is then known from the point that has the most."""
    if len(total.inputs) == len(fullest.inputs):
        return total.inputs[0].way[0]
    return fullest.inputs[0].way[0].moved(total.at.row - fullest.at.row, total.at.column - fullest.at.column)
