"""A table with a row for each measured point. Rows are made as they are read, so that a long sweep fits in memory."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_exporters.document import Cell, Form, Row, Table

_SAMPLE = 300
_PLOTTED = 1000
_MOST_DECIMALS = 9  # of a small number; with more it gets an exponent


@dataclass(frozen=True)
class Column:
    """`cell` gives the cell of a point. A column of words names the `widest` of them; one of numbers has none."""

    title: str
    cell: Callable[[int], Cell]
    widest: str | None = None


@dataclass(frozen=True)
class _Rows(Sequence[Row]):
    columns: Sequence[Column]
    points: int

    def __len__(self) -> int:
        return self.points + 1

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | Sequence[Row]:
        if isinstance(at, slice):
            return [self[number] for number in range(len(self))[at]]
        if number := range(len(self))[at]:
            return Row([column.cell(number - 1) for column in self.columns])
        return Row([Cell(c.title, form=Form(0) if c.widest is None else None) for c in self.columns], "head")


@dataclass(frozen=True)
class Listing(Table):
    """Has one row of headings, which carry the units, and no merged cells. It is the last block of its sheet."""

    columns: Sequence[Column] = ()
    points: int = 0

    @staticmethod
    def of(columns: Sequence[Column], points: int) -> Listing:
        return Listing(_Rows(columns, points), (), columns, points)

    @property
    def width(self) -> int:
        return len(self.columns)

    def body(self) -> Iterator[Row]:
        return (self.rows[number + 1] for number in range(self.points))

    def sample(self) -> Table:
        """Enough rows to tell how wide each column must be."""
        widest = Row([Cell(column.widest or "") for column in self.columns])
        return Table([*self.rows[:: self.points // _SAMPLE + 1], self.rows[-1], widest])


def titled(name: str, unit: object) -> str:
    return f"{name} in {unit}" if str(unit) else name


@cache
def _form(decimals: int, *, scientific: bool = False) -> Form:
    return Form(max(decimals, 0), scientific=scientific, digits=1)  # `digits` keeps the trailing zeros in CSV


def number_column(title: str, numbers: Array, decimals: Any) -> Column:
    places = np.broadcast_to(decimals, numbers.shape)

    def cell(at: int) -> Cell:
        if math.isfinite(number := numbers.item(at)):
            if 0 < abs(number) < 1e-6 and places.item(at) > _MOST_DECIMALS:
                digits = places.item(at) + math.floor(math.log10(abs(number)) + 1e-12)
                return Cell("", number, _form(min(digits, 11), scientific=True))
            return Cell("", number, _form(places.item(at)))
        return Cell() if math.isnan(number) else Cell("∞" if number > 0 else "−∞", None, _form(0))

    return Column(title, cell)


def exact_column(title: str, numbers: Array, digits: int) -> Column:
    """With the fewest decimals that show every number of the column, and with at most so many significant digits."""
    size = np.where(np.isfinite(numbers) & (numbers != 0), np.abs(numbers), 1)
    most = digits - 1 - np.floor(np.log10(size)).astype(int)
    enough = (n for n in range(most.max()) if np.allclose(np.round(size, n), size, rtol=10.0**-digits, atol=0))
    return number_column(title, numbers, np.minimum(next(enough, most.max()), most))


def extremes(values: Array) -> NDArray[np.intp]:
    """Of a long sweep, the lowest and highest point of each stretch, so that no peak is lost."""
    stretches = np.array_split(np.arange(values.size), min(values.size, _PLOTTED))
    known = np.nan_to_num(values)
    return np.unique([part[pick(known[part])] for part in stretches for pick in (np.argmin, np.argmax)])
