"""What an export says about the budgets that it came from, and whether that still holds."""

from __future__ import annotations

import hashlib
import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from budget_engine import caps
from budget_engine.budget import Budget, load
from budget_engine.diff.canonical_budget import fingerprint, released_fingerprint
from budget_engine.errors import Place, Problem, refusal
from budget_engine.files.git_revisions import revision_of
from budget_engine.files.text import decode, read_bytes, shown
from budget_engine.model.definition import Definition
from budget_engine.version import __version__

EXPORTS = (".xlsx", ".html", ".md", ".csv", ".xml")
PROPERTY = "Budget Engine"
"""Starts the names of a workbook's custom properties: one for each budget, and in release 1.0.0 one for the figures."""

RECORD_PROPERTY = f"{PROPERTY} record"
"""Marks a workbook that was written with a record of its cells."""

MARK = re.compile(r"(?:Budget Engine [\w.]+,|(?<=\]),) ([^\n\[\]]+?) \[([0-9a-f]{12})\]")
_RELEASE = re.compile(r"Budget Engine ([\w.]+), [^\n\[\]]+? \[[0-9a-f]{12}\]")
_UNKNOWN = "unknown"


@dataclass(frozen=True)
class Verdict:
    """How an export's figures differ from today's, or why they are `unverified`."""

    differences: Sequence[str] = ()
    unverified: str = ""


@dataclass(frozen=True)
class WorkbookStamp:
    """What a workbook's properties say. `limits_edited` is known only for release 1.0.0, which wrote no record."""

    text: str
    has_record: bool
    limits_edited: bool


Comparer = Callable[[Path, Budget], Verdict]
EditFinder = Callable[[Any, str, Budget | None], Sequence[Problem]]
"""From a workbook as openpyxl loads it, its name, and its budget if that has changed, to what is said of its edits."""


def mark(definition: Definition) -> str:
    """The name of a budget with its fingerprint, as `MARK` finds it again."""
    return f"{definition.path.name} [{fingerprint(definition)}]"


def origin(definitions: Sequence[Definition]) -> dict[str, object]:
    """The release, the fingerprints and the git revision that an export rests on."""
    revision = revision_of(file for definition in definitions for file in definition.files) if definitions else None
    return {
        "version": __version__,
        "fingerprints": {definition.path.name: fingerprint(definition) for definition in definitions},
        "revision": revision and revision[0],
        "uncommitted": bool(revision and revision[1]),
    }


def _digest_of_figures(cells: Iterable[tuple[int, int, float]]) -> str:
    """Of the numbers typed on a sheet, by row and column, to 14 of the 15 digits that a spreadsheet keeps."""
    figures = [(row, column, f"{x + 0.0:.14g}") for row, column, x in sorted(cells)]
    return hashlib.sha256(repr(figures).encode()).hexdigest()[:12]


def check_export(
    path: Path, known: Sequence[Budget], find_edits: EditFinder, compare: Comparer | None = None
) -> Iterator[Problem]:
    """An equal fingerprint shows that the budget is the same, but not that another release computed it rightly."""
    place = Place(shown(path))
    if path.suffix.lower() == ".xlsx":
        stamp, edits = _read_workbook(path, known, find_edits)
    else:
        stamp, edits = _read_text(path), []
    edited = any(edit.severity == "finding" for edit in edits)
    marks = dict(MARK.findall(stamp))
    if not marks:
        fix = "Only what Budget Engine wrote can be checked. For a table of stated uncertainties, use --against."
        raise refusal("the file carries no fingerprint", place, fix)
    release = next(iter(_RELEASE.findall(stamp)), _UNKNOWN)
    for name, printed in marks.items():
        budget = _budget_of(name, path, known, alone=len(marks) == 1)
        today, source = fingerprint(budget.definition), shown(budget.path)
        as_released = release in ("1.0.0", _UNKNOWN) and printed == released_fingerprint(budget.definition)
        if printed != today and not as_released:
            cause = f"it is out of date: it has the fingerprint {printed}, and {source} now has {today}"
            yield Problem(cause, place, "Write it again from the budget.", "finding")
        elif printed == today and release == __version__:
            yield Problem(f"it belongs to today's {source}, fingerprint {today}", place, severity="notice")
        else:
            verdict = Verdict(unverified="it was edited" if edited else "they were not read")
            if compare and not edited:
                verdict = compare(path, budget)
            yield _of_another_release(verdict, f"{source}, fingerprint {printed}", release, place)
    yield from edits


def _budget_of(name: str, export: Path, known: Sequence[Budget], *, alone: bool) -> Budget:
    """The known budget of that name, or the only known one if the export rests on it `alone`.

    Otherwise it is sought beside the export, and then wherever a budget is looked up.
    """
    for budget in known:
        if budget.path.name == name:
            return budget
    if alone and len(known) == 1:
        return known[0]
    file_name = Path(name).name
    for folder in (export.parent, export.parent / "budgets"):
        if (folder / file_name).is_file():
            return load(folder / file_name)
    return load(file_name)


def _of_another_release(verdict: Verdict, budget: str, release: str, place: Place) -> Problem:
    """What is said of an export whose fingerprint fits, by how its figures compare with today's."""
    writer = "an unknown release" if release == _UNKNOWN else f"release {release}"
    if verdict.differences:
        first, *others = verdict.differences
        cause = f"it is out of date: {writer} wrote it from {budget}, but that budget now gives other figures: {first}"
        fix = "Write it again from the budget, and review the certificates that rest on it."
        if others:
            cause += f"; {len(others)} more differ"
        return Problem(cause, place, fix, "finding")
    if verdict.unverified:
        cause = f"{writer} wrote it from {budget}, but its figures were not verified: {verdict.unverified}"
        fix = (
            f"Release {__version__} may give other figures. Write it again with the same command, and compare the two."
        )
        return Problem(cause, place, fix, "warning")
    cause = f"it belongs to today's {budget}; {writer} wrote it, and its values and uncertainties are today's"
    return Problem(cause, place, severity="notice")


def _read_text(path: Path) -> str:
    """Without the escapes of HTML and Markdown."""
    text = decode(read_bytes(path, caps.SHEET_BYTES), shown(path))
    return html.unescape(text).replace("\\", "")


def _read_workbook(path: Path, known: Sequence[Budget], find_edits: EditFinder) -> tuple[str, Sequence[Problem]]:
    """The stamp in a workbook's properties, and its edits."""
    from budget_engine.files.sheets.workbooks import open_workbook

    book = open_workbook(path)
    stamp = read_stamp(book)
    if stamp.has_record:
        return stamp.text, find_edits(book, shown(path), _changed_budget(stamp.text, path, known))
    if stamp.limits_edited:
        fix = "Make the change in the YAML files, and write the workbook again."
        return stamp.text, [Problem("its limits were edited after it was written", Place(shown(path)), fix, "finding")]
    return stamp.text, []


def _changed_budget(stamp: str, export: Path, known: Sequence[Budget]) -> Budget | None:
    """The one budget that an export rests on, if its fingerprint is another today."""
    marks = dict(MARK.findall(stamp))
    if len(marks) != 1:
        return None
    ((name, printed),) = marks.items()
    budget = _budget_of(name, export, known, alone=True)
    return budget if fingerprint(budget.definition) != printed else None


def read_stamp(book: Any) -> WorkbookStamp:
    """Of a workbook as openpyxl loads it."""
    written_by = re.match(rf"{PROPERTY} [\w.]+", book.properties.description or "")
    stamp, edited = written_by[0] if written_by else f"{PROPERTY} {_UNKNOWN}", False
    for entry in book.custom_doc_props.props:
        if entry.name.startswith(f"{PROPERTY} budget"):
            stamp += f", {entry.value}"
        elif entry.name == f"{PROPERTY} figures":
            digest, _, sheet = str(entry.value).partition(" ")
            cells = (cell for row in (book[sheet].iter_rows() if sheet in book else ()) for cell in row)
            typed = ((c.row - 1, c.column - 1, float(c.value)) for c in cells if isinstance(c.value, int | float))
            edited = digest != _digest_of_figures(typed)
    return WorkbookStamp(stamp, RECORD_PROPERTY in book.custom_doc_props.names, edited)
