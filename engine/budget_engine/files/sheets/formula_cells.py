"""What the readers of all formats make of a workbook: its formulas and stored values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

Position = tuple[int, int]
"""A row and a column, counted from 0."""

UNDECODED = "=UNDECODED()"
"""Stands for a formula that the file holds in a form that cannot be read. No spreadsheet has this function."""


@dataclass(frozen=True, slots=True)
class FormulaCell:
    """A cell that is not empty.

    `value` is what the file stores: None where it has nothing, or an `error` such as `#DIV/0!`. A date is its serial
    number. `formula` is English Excel text in A1 style with its `=`, or empty. Each cell of a shared formula has its
    own text. Of an array formula, only the first cell has the text, and the others are marked as `spilled`.

    A formula that cannot be decoded, or a cell of a what-if table, has the formula `UNDECODED` and its stored value.
    A link to another file reads `[1]Sheet!A1`. A newer function may or may not have the prefix `_xlfn.`.
    """

    value: float | str | bool | None = None
    formula: str = ""
    number_format: str = ""
    error: str = ""
    spilled: bool = False


@dataclass(frozen=True, slots=True)
class Area:
    """A rectangle of cells, counted from 0. The last row and column belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> int:
        """The number of cells."""
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def positions(self) -> Iterator[Position]:
        """Row by row."""
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))


@dataclass(frozen=True)
class FormulaTable:
    """A named table, for references such as `Budget[Size]`. `body` is without the heading and the row of totals."""

    name: str
    body: Area
    columns: Sequence[str]


@dataclass(frozen=True)
class FormulaSheet:
    """`names` are the defined names that hold on this sheet only."""

    name: str
    cells: Mapping[Position, FormulaCell]
    merged: Sequence[Area] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[FormulaTable] = ()


@dataclass(frozen=True)
class FormulaBook:
    """`name` is the file as messages show it. `names` leads from a defined name to its formula, with its `=`.

    A relative reference in a defined name is written as seen from A1.
    """

    name: str
    sheets: Sequence[FormulaSheet]
    names: Mapping[str, str] = field(default_factory=dict)
