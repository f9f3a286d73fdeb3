"""Follows the rows, columns and sheets of a workbook since it was written, and compares formulas across such moves."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import range_boundaries

from budget_engine.edits.record import Content, Position, Record, is_formula

_CELLS = re.compile(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?", re.IGNORECASE)
_ANCHOR = re.compile(r"=(?:ROWS|COLUMNS)\((.+![$A-Z0-9]+:[$A-Z0-9]+)\)")


@dataclass(frozen=True)
class Moved:
    """A sheet's name when written, and for each of today's rows and columns the one that it was then."""

    name: str
    rows: Mapping[int, int]
    columns: Mapping[int, int]

    def origin(self, row: int, column: int) -> Position | None:
        """None for a cell that was inserted, or lies beyond what was written."""
        if row in self.rows and column in self.columns:
            return self.rows[row], self.columns[column]
        return None


def moves_of(record: Record, anchors: Sequence[Content | None]) -> dict[str, Moved]:
    """By today's name of each sheet. `anchors` are the formulas that point at each row and column, in order."""
    moves = {}
    remaining = iter(anchors)
    for sheet in record.sheets:
        titles = set()
        rows: dict[int, int] = {}
        columns: dict[int, int] = {}
        for count, found, coordinate in zip(sheet.size, (rows, columns), (1, 0), strict=True):
            for then in range(count):
                anchor = next(remaining, None)
                if is_formula(anchor) and "#REF!" not in anchor and (match := _ANCHOR.fullmatch(anchor)):
                    title, cells = split_reference(match[1], "")
                    titles.add(title)
                    found[(range_boundaries(cells)[coordinate] or 0) - 1] = then
        if len(titles) == 1:
            moves[titles.pop()] = Moved(sheet.name, rows, columns)
    return moves


def split_reference(reference: str, own_sheet: str) -> tuple[str, str]:
    """The sheet, without its quotes, and what follows it."""
    sheet, _, rest = reference.rpartition("!")
    if sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    return sheet or own_sheet, rest


def same_formula(then: str, sheet_then: str, now: str, sheet_now: str, moves: Mapping[str, Moved]) -> bool:
    """Whether they compute the same from the same cells. Each program has its own way to spell a formula."""
    try:
        return list(_meaning(then, sheet_then, None)) == list(_meaning(now, sheet_now, moves))
    except (TokenizerError, IndexError, ValueError):
        return False


def _meaning(formula: str, sheet: str, moves: Mapping[str, Moved] | None) -> Iterator[object]:
    """The tokens, with each reference taken back to where it pointed when the workbook was written."""
    for token in Tokenizer(re.sub(r"\b(TRUE|FALSE)\(\)", r"\1", formula)).items:
        if token.type == Token.WSPACE:
            continue
        if token.subtype == Token.NUMBER:
            yield f"{float(token.value):.13g}"
        elif token.subtype == Token.RANGE:
            yield _target(token.value, sheet, moves)
        elif token.subtype == Token.TEXT:
            yield token.value
        else:
            yield token.value.upper().removeprefix("_XLFN.")


def _target(reference: str, own_sheet: str, moves: Mapping[str, Moved] | None) -> object:
    sheet, cells = split_reference(reference, own_sheet)
    moved = moves.get(sheet) if moves else None
    name = moved.name if moved else sheet
    if not _CELLS.fullmatch(cells):
        return name, cells.casefold()
    left, top, right, bottom = ((bound or 0) - 1 for bound in range_boundaries(cells.upper()))
    if moved:
        return name, moved.origin(top, left), moved.origin(bottom, right)
    return name, (top, left), (bottom, right)
