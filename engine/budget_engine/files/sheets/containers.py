"""Tells the kind of a workbook from its content, and refuses one that is damaged, encrypted or too large."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Place, refusal, shortened
from budget_engine.files.sheets.cells import within_cap
from budget_engine.files.sheets.formula_cells import Area

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SIGNATURES = (_ZIP, _COMPOUND_FILE)
"""The first bytes of an xlsx or ods file, and of an xls file."""

_ODS_MANIFEST = "META-INF/manifest.xml"


def workbook_kind(data: bytes, name: str) -> Literal["xlsx", "xls", "ods"]:
    """An xlsm file is an xlsx file with macros, which are not read."""
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise _unreadable("it is protected by a password", name)
        return "xls"
    with open_archive(data, name) as archive:
        parts = archive.namelist()
        if "xl/workbook.bin" in parts:
            raise _unreadable("it is in Excel's binary format, xlsb", name)
        if _ODS_MANIFEST not in parts or "[Content_Types].xml" in parts:
            return "xlsx"
        if b"encryption-data" in archive.read(_ODS_MANIFEST):
            raise _unreadable("it is protected by a password", name)
        return "ods"


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turns whatever goes wrong in reading a workbook into a refusal."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that do not bear on the cells
            yield
    except BudgetEngineError:
        raise
    except Exception as error:  # the readers raise whatever their parsers meet in a damaged file
        raise _unreadable(shortened(str(error)), name) from None


def _unreadable(reason: str, name: str) -> BudgetEngineError:
    return refusal(f"this is no readable workbook: {reason}", Place(name), "Save it as xlsx, without a password.")


def open_archive(data: bytes, name: str) -> zipfile.ZipFile:
    """An xlsx or ods file, if it unpacks within the limit."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_unpacked(sum(part.file_size for part in archive.infolist()), name)
    return archive


def _check_unpacked(size: int, name: str) -> None:
    if size > caps.SHEET_UNPACKED_BYTES:
        cause = f"the workbook unpacks to more than the limit of {caps.SHEET_UNPACKED_BYTES / 1e6:g} MB"
        raise refusal(cause, Place(name), "Copy the table into a new file.")


def pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """An XML part, for counting without parsing. Each piece ends before a tag."""
    rest = b""
    with archive.open(part) as file:
        while piece := file.read(1_000_000):
            whole, sign, tail = (rest + piece).rpartition(b"<")
            rest = (sign + tail)[:1000]
            yield whole
    yield rest


class SizeGuard:
    """Holds a workbook to the size limits while it is read. A few bytes can stand for millions of cells."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._earlier_sheets = self._rows = self._columns = self._covered = self._characters = 0

    def begin_sheet(self) -> None:
        """What follows is on another sheet."""
        self._earlier_sheets += self._rows * self._columns
        self._rows = self._columns = 0

    def reach(self, row: int, column: int) -> None:
        """There is something in this cell."""
        if row >= self._rows or column >= self._columns:
            self._rows, self._columns = max(self._rows, row + 1), max(self._columns, column + 1)
            within_cap(self._earlier_sheets + self._rows * self._columns, self._name)

    def cover(self, area: Area) -> Area:
        """Counts the cells of a merged range or of an array formula."""
        if area.bottom < area.top or area.right < area.left:
            raise ValueError("a range of cells ends before it starts")
        self._covered = within_cap(self._covered + area.size, self._name)
        return area

    def unpack(self, characters: int) -> None:
        """Counts text that the file holds in short, such as a shared formula."""
        self._characters += characters
        _check_unpacked(self._characters, self._name)
