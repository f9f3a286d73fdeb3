"""Notes on a table of readings: below it, in the comments of its cells, and on other sheets."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from budget_engine.captions.patterns import K_WORDS
from budget_engine.captions.read_captions import as_one_text, said_in
from budget_engine.captions.said import COVERAGE_ASPECTS
from budget_engine.errors import Place, Problem, shortened, warning
from budget_engine.files.sheets.cells import Cell, Sheet

Row = Sequence[Cell]
_NUMBER = re.compile(r"[-+−±<>]? ?[.,]?\d(?!\d?\) ?\S| ?(?:σ|sigma|standard))", re.IGNORECASE)


def split_off_notes(rows: Sequence[Row]) -> tuple[Sequence[Row], Sequence[Row]]:
    """The rows down to the last reading, and the notes below it. A row that may be a spoilt reading is no note."""
    end = len(rows)
    while end and _is_text(rows[end - 1]):
        end -= 1
    if not end or not all(_is_note(row, rows[end - 1]) for row in rows[end:]):
        return rows, []
    return rows[:end], rows[end:]


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row if not cell.empty]


def _is_text(row: Row) -> bool:
    """Whether a row holds only words, or a coverage factor as in `k;2`."""
    cells = _filled(row)
    if any(cell.error or not cell.stored for cell in cells):
        return False
    if re.fullmatch(rf"(?:k|(?i:{K_WORDS})(?: k)?) ?[:=]?", cells[0].text):
        return len(cells) <= 2
    if len(cells) == 2 and re.search(r"\bk ?= ?\d$", cells[0].text) and cells[1].text[:1].isdigit():
        return False  # a decimal comma may have parted `k = 1,96`
    return not any(_NUMBER.match(cell.text) for cell in cells)


def _is_note(row: Row, last_reading: Row) -> bool:
    """Whether words speak of the coverage, or are a sentence that starts where the row of a reading has a number."""
    cells = _filled(row)
    if any(each.aspect in COVERAGE_ASPECTS for each in said_in(as_one_text(cells), None)):
        return True
    if len(cells) > 1 and not re.search(r"[:=]$|^(?i:units?|einheit)$", cells[0].text):
        return False
    has_columns = len(_filled(last_reading)) > 1
    return has_columns and cells[0] is row[0] and bool(_NUMBER.match(last_reading[0].text))


def _changes_figures(text: str, place: Place) -> bool:
    """k = 2 is assumed anyway."""
    for each in said_in(text, place):
        is_other_coverage = (each.aspect == "k" and each.value != 2) or (each.aspect == "standard" and each.value)
        if each.is_of_figures and (each.aspect in ("unit", "scale") or is_other_coverage):
            return True
    return False


def notes_elsewhere(sheets: Sequence[Sheet]) -> Iterator[Problem]:
    """What another sheet says of units or of k may be meant for the table."""
    for cell in (cell for sheet in sheets for row in sheet.rows for cell in row if cell.text and cell.value is None):
        if _changes_figures(cell.text, cell.place):
            cause = f"'{shortened(cell.text)}' is ignored, since it stands on another sheet than the table"
            yield warning(cause, cell.place, "If it holds for the table, move it into the headings.")
            return


def ignored_comments(sheet: Sheet) -> Iterator[Problem]:
    """A cell's comment may be meant for that cell, for its column or for the table."""
    for cell in (cell for row in sheet.rows for cell in row if cell.comment):
        if _changes_figures(cell.comment, cell.place):
            cause = f"'{shortened(cell.comment)}' is ignored, since it stands in a comment"
            yield warning(cause, cell.place, "If it holds for the column, move it into the heading.")
