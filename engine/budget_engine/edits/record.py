"""The record that a workbook carries of what it was written with. It stands on a hidden sheet.

The first column has a heading and then the record itself, packed as text. The second has a formula for each row and
each column of every other sheet. A spreadsheet program adjusts those when rows, columns or sheets move.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias, TypeGuard

from budget_engine import caps
from budget_engine.edits.figures import BandName, FigureName

HEADING = "Budget Engine: the record for `check` and `apply`, form 1. Do not change this sheet."
_PIECE = 8000  # characters in one cell

Position: TypeAlias = tuple[int, int]
"""A row and a column, counted from 0."""

Content: TypeAlias = float | str
"""A number, a formula after its `=`, or a text after a `'`."""


@dataclass(frozen=True)
class RecordedFigure:
    """A cell that holds a number of the YAML files. It has several names if bands or entries share that number.

    `value` and `unit` are the cell's. `factor` leads from there to the unit of the names. `setups` take the number.
    """

    names: Sequence[FigureName]
    meaning: str
    value: float
    unit: str
    factor: float = 1.0
    setups: Sequence[str] = ()

    def converted(self, number: float) -> float:
        """A number of the cell, in the unit of the names."""
        return number if self.factor == 1 else float(f"{number * self.factor:.15g}")


@dataclass(frozen=True)
class RecordedSheet:
    """`points` names the cells in which a point is typed, and `axes` those that hold the values of the grid.

    `copies` has, for each white cell that repeats a yellow one, its setup and the position of the yellow one.
    """

    name: str
    cells: Mapping[Position, Content]
    figures: Mapping[Position, RecordedFigure]
    points: Mapping[Position, str]
    axes: Mapping[Position, str]
    copies: Mapping[Position, tuple[str, Position]]

    @property
    def size(self) -> Position:
        """How many rows and columns are in use."""
        rows = max((row for row, _ in self.cells), default=0)
        columns = max((column for _, column in self.cells), default=0)
        return rows + 1, columns + 1


@dataclass(frozen=True)
class Record:
    """`budget` is the name of the budget's file. `names` has the defined names, those of a sheet as `Sheet!name`."""

    budget: str
    fingerprint: str
    sheets: Sequence[RecordedSheet]
    names: Mapping[str, str]


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    leading, last = divmod(column, 26)
    return (column_letters(leading - 1) if leading else "") + chr(ord("A") + last)


def packed(record: Record) -> list[str]:
    """The texts of the first column, below its heading."""
    whole = [record.budget, record.fingerprint, [_plain_sheet(sheet) for sheet in record.sheets], record.names]
    text = base64.b64encode(zlib.compress(json.dumps(whole, separators=(",", ":")).encode())).decode()
    return [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]


def unpacked(pieces: Sequence[str]) -> Record | None:
    """None if the record is damaged, which the checksum of its packing shows."""
    try:
        unpacker = zlib.decompressobj()
        text = unpacker.decompress(base64.b64decode("".join(pieces)), caps.SHEET_UNPACKED_BYTES)
        if not unpacker.eof:
            return None
        budget, fingerprint, sheets, names = json.loads(text)
        return Record(budget, fingerprint, [_sheet(*sheet) for sheet in sheets], names)
    except (ValueError, TypeError, KeyError, zlib.error):
        return None


def _plain_sheet(sheet: RecordedSheet) -> list[object]:
    """The formulas along a row mostly differ only in their own column. Without its letters they pack to nothing."""
    rows: dict[int, list[Content | None]] = {}
    letters = [column_letters(column) for column in range(sheet.size[1])]
    for (row, column), content in sorted(sheet.cells.items()):
        line = rows.setdefault(row, [])
        line += [None] * (column - len(line))
        line.append(content.replace(letters[column], "\t") if is_formula(content) else content)
    figures = [[*at, asdict(figure)] for at, figure in sheet.figures.items()]
    points, axes = ([[*at, name] for at, name in cells.items()] for cells in (sheet.points, sheet.axes))
    copies = [[*at, setup, *home] for at, (setup, home) in sheet.copies.items()]
    return [sheet.name, rows, figures, points, axes, copies]


def _sheet(name: str, rows: Any, figures: Any, points: Any, axes: Any, copies: Any = ()) -> RecordedSheet:
    cells: dict[Position, Content] = {}
    for row, line in rows.items():
        for column, content in enumerate(line):
            if is_formula(content):
                cells[int(row), column] = content.replace("\t", column_letters(column))
            elif content is not None:
                cells[int(row), column] = content
    return RecordedSheet(
        name,
        cells,
        {(row, column): _figure(**figure) for row, column, figure in figures},
        {(row, column): parameter for row, column, parameter in points},
        {(row, column): parameter for row, column, parameter in axes},
        {(row, column): (setup, (home[0], home[1])) for row, column, setup, *home in copies},
    )


def _figure(names: Any, **rest: Any) -> RecordedFigure:
    read = [FigureName(**name | {"bands": tuple(BandName(**band) for band in name["bands"])}) for name in names]
    return RecordedFigure(read, **rest)


def is_formula(content: Content | None) -> TypeGuard[str]:
    return isinstance(content, str) and content.startswith("=")


def is_text(content: Content | None) -> TypeGuard[str]:
    return isinstance(content, str) and content.startswith("'")
