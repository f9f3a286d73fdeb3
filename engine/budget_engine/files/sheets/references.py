"""References in the A1 style of Excel's formulas."""

from __future__ import annotations

import re
from functools import cache

from budget_engine.files.sheets.cells import address
from budget_engine.files.sheets.formula_cells import Area, Position

ROWS, COLUMNS = 1_048_576, 16_384
"""The size of a sheet. A relative reference that leaves it comes back in on the other side."""

_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]*)")
_COORDINATE = re.compile(r"\$?(?:[A-Z]+|[0-9]+)")
_TEXT_OR_REFERENCE = re.compile(
    r"""
      "[^"]*" | '[^']*' | \[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]
    | (?<![\w.$\\?])
      (?P<reference> \$?[A-Z]{1,3}\$?[1-9][0-9]* | \$?[A-Z]{1,3}:\$?[A-Z]{1,3} | \$?[1-9][0-9]*:\$?[1-9][0-9]* )
      (?![\w.(!\[\\?])
    """,
    re.VERBOSE,
)
_PLAIN_SHEET_NAME = re.compile(r"(?![A-Z]{1,3}\d+$|(R\d*)?(C\d*)?$|TRUE$|FALSE$)[A-Z_][A-Z0-9_]*", re.IGNORECASE)


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(column: int) -> str:
    """`B` for column 1."""
    return address(0, column)[:-1]


def position_of(cell: str) -> Position:
    """Row 2 and column 1 for `B3`."""
    match = _CELL.fullmatch(cell)
    if not match:
        raise ValueError(f"{cell} is no cell address")
    return int(match[2]) - 1, _column(match[1])


def area_of(reference: str) -> Area:
    """The cells of `B3:C5`, or of `B3`."""
    first, _, last = reference.partition(":")
    return Area(*position_of(first), *position_of(last or first))


def sheet_prefix(first: str, last: str = "", link: int = 0) -> str:
    """`Data!`, `'My data'!`, or `First:Last!` for a run of sheets. `link` numbers another file, from 1."""
    names = [first] if last in ("", first) else [first, last]
    text = (f"[{link}]" if link else "") + ":".join(names)
    if all(_PLAIN_SHEET_NAME.fullmatch(name) for name in names):
        return f"{text}!"
    return "'" + text.replace("'", "''") + "'!"


def moved(formula: str, down: int, right: int) -> str:
    """The formula as it reads when copied to another cell.

    openpyxl's translator is not used, since it leaves the first cell of `A1:INDEX(…)` where it was.
    """

    def move_coordinate(match: re.Match[str]) -> str:
        if match[0].startswith("$"):
            return match[0]
        if match[0].isdigit():
            return str((int(match[0]) - 1 + down) % ROWS + 1)
        return column_letters((_column(match[0]) + right) % COLUMNS)

    def move_reference(match: re.Match[str]) -> str:
        if not match["reference"] or _is_name(match[0]):
            return match[0]
        return _COORDINATE.sub(move_coordinate, match[0])

    return _TEXT_OR_REFERENCE.sub(move_reference, formula)


def _is_name(word: str) -> bool:
    """What looks like a cell beyond the sheet's edge, such as `ZZZ1`, is a defined name."""
    if not _CELL.fullmatch(word):
        return False
    row, column = position_of(word)
    return row >= ROWS or column >= COLUMNS
