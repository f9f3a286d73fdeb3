"""The one way from a user's file to text, whatever editor saved it."""

from __future__ import annotations

import codecs
import os
from collections.abc import Callable
from pathlib import Path

from budget_engine import caps
from budget_engine.errors import Place, refusal

Reader = Callable[[Path], bytes]
"""Where files come from: the disk, or a revision of a repository."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2007": " ", "\u200b": "", "\ufeff": ""})


def shown(path: Path) -> str:
    """A path as messages print it: relative to the working folder where it lies inside."""
    absolute = normalised(path)
    return str(absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute)


def normalised(path: Path) -> Path:
    """Absolute and without `..`. Links stay, since a path in a git revision has none to follow."""
    return Path(os.path.normpath(path.absolute()))


def yaml_files(folder: Path) -> list[Path]:
    """In and below a folder, except in hidden folders and Python environments."""
    found = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and not Path(parent, name, "pyvenv.cfg").exists()]
        found += [Path(parent, name) for name in files if name[0] != "." and name.lower().endswith((".yaml", ".yml"))]
    return sorted(found)


def read_bytes(path: Path, cap: int = caps.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(cap + 1)
    except FileNotFoundError:
        raise refusal(f"there is no file {shown(path)}", fix="Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise refusal(f"{shown(path)} cannot be read: {reason}", fix="Name a file that you may read.") from None
    if len(data) > cap:
        raise refusal(f"{shown(path)} is larger than the limit of {cap / 1e6:g} MB", fix="Split it into smaller files.")
    return data


def decode(data: bytes, name: str) -> str:
    """UTF-8, UTF-16 or Windows-1252, with plain line ends and plain spaces."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise refusal("this is not a text file", Place(name), "Save it as plain text, best as UTF-8.")
    return plain_spaces(text.replace("\r\n", "\n").replace("\r", "\n")).removesuffix("\x1a")


def plain_spaces(text: str) -> str:
    return text if text.isascii() else text.translate(_SPACES)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
