"""What the cells of both kinds of claims table hold: figures as they are shown, and named ranges."""

from __future__ import annotations

from budget_engine.captions.read_captions import said_in
from budget_engine.captions.said import Said
from budget_engine.claims.claim import DASHES
from budget_engine.errors import refusal, shortened
from budget_engine.files.sheets.cells import Cell, format_suffix
from budget_engine.model.ranges import Range, parse_range

COVERAGE = ("k", "probability")


def typed_text(cell: Cell) -> str:
    """What a cell shows: its text, or its number with the unit of its number format."""
    cell.check_no_date()
    if cell.value is None:
        return cell.read().strip()
    return f"{cell.read()} {format_suffix(cell.number_format)}".strip()


def commented(cell: Cell) -> list[Said]:
    """What a cell's comment says of figures."""
    return [each for each in said_in(cell.comment, cell.place) if each.is_of_figures] if cell.comment else []


def named_ranges(text: str, *, words: bool = False) -> dict[str, Range]:
    """Lines such as `f: 2 GHz bis 18 GHz`. With `words`, a first line may describe the range instead."""
    found = {}
    for number, line in enumerate(text.split("\n")):
        name, colon, span = line.strip().partition(":")
        if colon and (" " not in name.strip() or not words):
            found[name.strip()] = parse_range(span)
        elif line.strip() not in DASHES and not (words and not number):
            raise refusal(f"'{shortened(line)}' names no parameter", fix="Write a line like `f: 2 GHz to 18 GHz`.")
    return found
