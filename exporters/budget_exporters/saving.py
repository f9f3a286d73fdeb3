"""Writes documents to files, and keeps them from overwriting what a user made."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

from budget_engine.errors import refusal
from budget_engine.files.atomic import write_atomically
from budget_engine.files.text import shown
from budget_exporters.document import Document
from budget_exporters.keeping import Kept, replace_workbook

FORMATS = ("xlsx", "html", "md", "csv")
_SOURCES = re.compile(r"\.(ya?ml|s\d+p|ts|xls)", re.IGNORECASE)
_STAMP = re.compile(rb"Budget Engine \d")


def encoded(document: Document, form: str) -> bytes:
    """Each format's library is loaded only when it is asked for."""
    if form == "xlsx":
        from budget_exporters.formats.xlsx.workbook import workbook

        return workbook(document)
    if form == "html":
        from budget_exporters.formats.html.page import page

        return page(document).encode("utf-8")
    if form == "md":
        from budget_exporters.formats.markdown import markdown

        return markdown(document).encode("utf-8")
    if form == "csv":
        from budget_exporters.formats.csv import delimited

        return delimited(document)
    raise refusal(f"there is no format '{form}'", fix=f"End the file's name in one of: .{', .'.join(FORMATS)}.")


def save(path: Path, data: bytes, inputs: Iterable[Path] = (), *, chosen: bool = True) -> Kept | None:
    """Write a file, never over the `inputs`. Unless the user has `chosen` its name, it replaces only our output.

    A workbook with edits is kept under another name.
    """
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise refusal(
                f"{shown(path)} is an input of this command and is not overwritten", fix="Choose another name with -o."
            )
        if not _made_here(path) and (not chosen or _SOURCES.fullmatch(path.suffix)):
            fix = (
                "Move it away, or choose another name with -o."
                if chosen
                else f"Move it away, or name it with -o {path.name} to replace it."
            )
            raise refusal(f"{shown(path)} exists and was not written by Budget Engine", fix=fix)
        if path.suffix.lower() == ".xlsx" and path.is_file():
            return replace_workbook(path, data)
    write_atomically(path, data)
    return None


def _made_here(path: Path) -> bool:
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
                return bool(_STAMP.search(properties.read(20_000)))
        with path.open("rb") as file:
            start = file.read(4000)
            file.seek(max(path.stat().st_size - 4000, 0))
            return bool(_STAMP.search(start + file.read()))
    except PermissionError:
        return True  # locked: writing it fails next, with the message for that
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
