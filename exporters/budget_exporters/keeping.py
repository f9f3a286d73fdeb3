"""Keeps a workbook that holds someone's work, before a new one takes its name."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from budget_engine import caps
from budget_engine.diff.export_stamp import RECORD_PROPERTY, read_stamp
from budget_engine.errors import BudgetEngineError
from budget_engine.files.atomic import write_atomically
from budget_engine.files.text import read_disk, shown

_NEVER_SAVED = b'<dcterms:modified xsi:type="dcterms:W3CDTF">2000-01-01T00:00:00Z<'
_EDITED, _UNKNOWN = "was edited", "may have been edited"


@dataclass(frozen=True)
class Kept:
    """`reason` says what is known of the workbook that was at `path`, and is now at `copy`."""

    path: Path
    copy: Path
    reason: str

    def __str__(self) -> str:
        return (
            f"{shown(self.path)} {self.reason}, and is kept as {shown(self.copy)}. "
            f'`budget-engine apply "{shown(self.copy)}" BUDGET` writes edited limits into the YAML files.'
        )


def replace_workbook(path: Path, data: bytes) -> Kept | None:
    """Writes over an existing workbook. If that fails, no copy is left behind."""
    old = read_disk(path, max(path.stat().st_size, 1))
    reason = _reason_to_keep(path, old, data)
    if reason is None:
        write_atomically(path, data)
        return None
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    write_atomically(copy, old)
    try:
        write_atomically(path, data)
    except BudgetEngineError:
        copy.unlink()
        raise
    return Kept(path, copy, reason)


def _reason_to_keep(path: Path, old: bytes, new: bytes) -> str | None:
    """None if nothing would be lost. A document that is no budget replaces another such without a look."""
    if not old or old == new or not (_has_record(old) or _has_record(new)):
        return None
    from budget_engine.edits.find_edits import find_edits, read_record
    from budget_engine.edits.matching import lost_edits
    from budget_engine.files.sheets.workbooks import open_workbook, workbook_from

    # We date every workbook alike, and a spreadsheet program enters the day on which it saves one.
    never_saved = _NEVER_SAVED in _part(old, "docProps/core.xml")
    try:
        book = open_workbook(path)
        if record := read_record(book):
            edits = [edit for edit in find_edits(book, record, shown(path)) if edit.kind != "point"]
            return _EDITED if edits and lost_edits(edits, read_record(workbook_from(new, shown(path)))) else None
        if read_stamp(book).limits_edited:
            return _EDITED
    except BudgetEngineError:
        pass  # too large or damaged
    return None if never_saved else _UNKNOWN


def _has_record(data: bytes) -> bool:
    return RECORD_PROPERTY.encode() in _part(data, "docProps/custom.xml")


def _part(data: bytes, name: str) -> bytes:
    """Empty if the workbook lacks it, or is none."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(name) as part:
            return part.read(caps.FILE_BYTES)
    except (KeyError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return b""
