"""What the tables share that give each setup a column, as QMH XIII.3.8 and XIII.3.9 do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from budget_exporters.document import DASH, Cell, Form, Row

_Item = TypeVar("_Item")
_MOST_SETUPS = 4  # more would shrink the print too far, and get another table
NOT_REACHED = Cell(DASH, form=Form(0))


def in_tables(setups: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    """The setups of each table."""
    for start in range(0, len(setups), _MOST_SETUPS):
        yield setups[start : start + _MOST_SETUPS]


def spanning(cell: Cell, columns: int) -> list[Cell]:
    """A cell with the empty ones that it covers."""
    return [replace(cell, columns=columns), *[Cell()] * (columns - 1)]


def over_numbers(title: str) -> Cell:
    return Cell(title, form=Form(0))


def head_rows(groups: Sequence[tuple[Cell, Sequence[str]]]) -> list[Row]:
    """Each group's title, and below it the titles of its columns. Without any of those, one row is enough."""
    two_rows = any(any(titles) for _, titles in groups)
    upper: list[Cell] = []
    lower: list[Cell] = []
    for title, titles in groups:
        alone = two_rows and not any(titles)
        upper += spanning(replace(title, rows=2) if alone else title, len(titles))
        lower += map(over_numbers, titles)
    if two_rows:
        return [Row(upper, "head"), Row(lower, "head")]
    return [Row(upper, "head")]


def merged(lines: Sequence[Sequence[tuple[object, Cell]]]) -> list[list[Cell]]:
    """Joins neighbouring cells that have the same key into rectangles. The key None joins nothing."""
    cells = [[Cell()] * len(line) for line in lines]
    begun: dict[tuple[object, int, int], int] = {}  # the rectangles that reach the line above → their first line
    for number, line in enumerate(lines):
        reaching = {}
        keys = [object() if key is None else key for key, _ in line]
        column = 0
        for key, run in groupby(keys):
            width = len(list(run))
            top = reaching[key, column, width] = begun.get((key, column, width), number)
            cells[top][column] = replace(lines[top][column][1], rows=number - top + 1, columns=width)
            column += width
        begun = reaching
    return cells
