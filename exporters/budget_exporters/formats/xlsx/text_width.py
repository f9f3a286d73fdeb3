"""About how wide a text is in Calibri. The unit is the width of a digit, as for a column."""

from __future__ import annotations

import math
import unicodedata
from functools import lru_cache

from budget_exporters.notation import runs

_SUBSCRIPT = 0.7
_WIDTHS = {
    **dict.fromkeys(" ijlI.,:;'·", 0.5),
    **dict.fromkeys("frtJ()[]-!°²³", 0.7),
    **dict.fromkeys("cszvxykg", 0.9),
    **dict.fromkeys("mwMW%@—", 1.65),
}


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """Of one line."""
    return sum(sum(map(_width, piece)) * (_SUBSCRIPT if low else 1) for piece, low in runs(text))


def line_count(text: str, room: float) -> int:
    """How many lines a text fills when it is broken at its spaces."""
    lines, filled = 1, 0.0
    for word in text.split():
        width = text_width(word)
        if filled and filled + width > room:
            lines, filled = lines + 1, 0.0
        overflow = max(math.ceil(width / max(room, 1)) - 1, 0)
        lines += overflow
        filled += width - overflow * room + _WIDTHS[" "]
    return lines


def _width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 2
    return _WIDTHS.get(character, 1.2 if character.isupper() else 1)
