"""The records of an xls file, and their fields ([MS-XLS] 2.1.4)."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any

_BOF, _EOF, _CONTINUE = 0x0809, 0x000A, 0x003C


class Fields:
    """Reads bytes from the front. Raises `struct.error` past their end."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def __bool__(self) -> bool:
        return self._at < len(self._data)

    def read(self, layout: str) -> tuple[Any, ...]:
        """`layout` is in the notation of `struct`."""
        values = struct.unpack_from(f"<{layout}", self._data, self._at)
        self._at += struct.calcsize(f"<{layout}")
        return values

    def number(self, layout: str) -> int:
        """One whole number."""
        return int(self.read(layout)[0])

    def text(self, length: int) -> str:
        """A flag says whether a character has one byte or two."""
        if self.number("B") & 1:
            return str(self.read(f"{2 * length}s")[0], "utf-16-le", "replace")
        return str(self.read(f"{length}s")[0], "latin-1")

    def rest(self) -> bytes:
        """All that has not been read."""
        return self._data[self._at :]


def records(stream: bytes, start: int) -> Iterator[tuple[int, Fields]]:
    """The type and content of each record of the sheet at `start`, without those of the charts on it."""
    at, depth = start, 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        parts = [stream[at + 4 : at + 4 + length]]
        at += 4 + length
        while stream[at : at + 2] == struct.pack("<H", _CONTINUE):
            [length] = struct.unpack_from("<H", stream, at + 2)
            parts.append(stream[at + 4 : at + 4 + length])
            at += 4 + length
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, Fields(b"".join(parts))
