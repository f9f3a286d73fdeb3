"""The one way from a user's file to text, whatever editor saved it."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from budget_engine import caps
from budget_engine.errors import Place, refusal

Reader = Callable[[Path], bytes]
"""Where files come from: the disk, or a revision of a repository."""

_INSTEAD: ContextVar[Callable[[Path, int], bytes] | None] = ContextVar("instead of the disk", default=None)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The UTF-8 of Latin and Greek letters and of signs. As Windows-1252 these bytes would be nonsense such as Ã¼.
_UTF_8 = re.compile(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}|\xef\xbb\xbf")
_STRAY = re.compile("[\udc80-\udcff]")
# Bytes that Windows-1252 lacks, the umlauts of DOS and old Macs within a word, and whole words in another script.
_OTHER_CODE_PAGE = re.compile(
    r"\ufffd|[A-Za-z][„”ŠšŸ][a-zá§]|[^\0-\x7f][¡¢¤¥¦¨¬¯¶¸]|(?:(?![äöüÄÖÜß°µ±²³„“”–—…·×\xa0])[^\0-\x7f]){4}"
)
_SPACES = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2007": " ", "\u200b": "", "\ufeff": ""}


def shown(path: Path) -> str:
    """A path as messages print it: relative to the working folder where it lies inside."""
    absolute = normalised(path)
    return str(absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute)


def normalised(path: Path) -> Path:
    """Absolute and without `..`. Links stay, since a path in a git revision has none to follow."""
    return Path(os.path.normpath(path.absolute()))


def as_on_disk(path: Path) -> Path:
    """The one existing path that differs from a missing one only in letter case or in how its letters are stored."""
    if os.path.lexists(path):
        return path
    found = Path(path.anchor)
    for part in path.parts[bool(path.anchor) :]:
        try:
            names = [part] if os.path.lexists(found / part) else [entry.name for entry in found.iterdir()]
        except (OSError, ValueError):
            return path
        wanted = plain_spaces(part).lower()
        alike = [n for n in names if n == part or decode(os.fsencode(n), n, any_code_page=True).lower() == wanted]
        if len(alike) != 1:
            return path
        found /= alike[0]
    return found


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def yaml_files(folder: Path) -> list[Path]:
    """In and below a folder, except in hidden folders and Python environments."""
    found = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and not Path(parent, name, "pyvenv.cfg").exists()]
        found += [Path(parent, name) for name in files if name[0] != "." and name.lower().endswith((".yaml", ".yml"))]
    return sorted(found)


@contextmanager
def reading_from(source: Callable[[Path, int], bytes]) -> Iterator[None]:
    """Within this, every file of every kind comes from `source`, which gets the path and the size limit."""
    token = _INSTEAD.set(source)
    try:
        yield
    finally:
        _INSTEAD.reset(token)


def read_bytes(path: Path, cap: int = caps.FILE_BYTES) -> bytes:
    source = _INSTEAD.get() or read_disk
    return source(path, cap)


def read_disk(path: Path, cap: int = caps.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > cap else file.read(cap + 1)
    except FileNotFoundError:
        raise refusal(f"there is no file {shown(path)}", fix="Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise refusal(f"{shown(path)} cannot be read: {reason}", fix="Name a file that you may read.") from None
    if max(size, len(data)) > cap:
        raise refusal(f"{shown(path)} is larger than the limit of {cap / 1e6:g} MB", fix="Split it into smaller files.")
    return data


def decode(data: bytes, name: str, *, any_code_page: bool = False) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends, plain spaces and composed accents.

    `any_code_page` is for formats in which only comments can hold letters beyond ASCII.
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _windows(data) if encoding == "utf-8" and 0 not in data else "\0"
        if not any_code_page and (foreign := _OTHER_CODE_PAGE.search(text)):
            place = Place(name, len(re.findall(r"\r\n?|\n", text[: foreign.start()])) + 1)
            raise refusal("the file's encoding is neither UTF-8 nor Windows-1252", place, "Save it as UTF-8.") from None
    if "\0" in text:
        raise refusal("this is not a text file", Place(name), "Save it as plain text, best as UTF-8.")
    return plain_spaces(text.replace("\r\n", "\n").replace("\r", "\n")).removesuffix("\x1a")


def plain_spaces(text: str) -> str:
    """Also joins a letter and its accent, which macOS stores apart."""
    if text.isascii():
        return text
    for space, plain in _SPACES.items():
        text = text.replace(space, plain)
    return unicodedata.normalize("NFC", text)


def lossless_encoding(data: bytes) -> tuple[str, str]:
    """An encoding and an error handler that give the characters of `decode`, and from them the same bytes again."""
    encoding = _encoding(data)
    if encoding in ("utf-16", "utf-32"):
        return f"{encoding}-{'le' if data.startswith(codecs.BOM_UTF16_LE) else 'be'}", "strict"
    if encoding != "utf-8":
        return encoding, "strict"
    is_windows = _STRAY.search(data.decode(encoding, "surrogateescape")) and not _UTF_8.search(data)
    return "cp1252" if is_windows else encoding, "surrogateescape"


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _windows(data: bytes) -> str:
    """Windows-1252, or UTF-8 into which some of it was pasted."""
    if not _UTF_8.search(data):
        return data.decode("cp1252", "replace")
    mixed = data.decode("utf-8", "surrogateescape")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
