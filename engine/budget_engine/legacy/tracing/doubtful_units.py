"""Words that are a unit only where a sheet uses them as one: N may mean normal, A type A, and HRC anything."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from budget_engine.legacy.headings.find_budget_tables import role_and_unit

ALSO_A_CODE = frozenset("ANTCHSFJdhs")
_IN_BRACKETS = re.compile(r"(?:[(\[]|\bin |/ )±? ?([^()\[\] ]+)[)\]]? ?[:=]?$")
NAMES_A_TOTAL = re.compile(r"(?i)combin|kombin|expand|erweitert|gesamt|total|\brss\b|^u(_?c)?(?!\w)")
_WORD = re.compile(r"(?:[^\W\d]|[%°])[\w%°/·.]{0,7}")
_OF_FIGURES = ("size", "estimate", "value", "standard", "contribution")


def in_brackets(text: str) -> str:
    """The word at the end of a label or heading. That in u(x) is a symbol."""
    match = _IN_BRACKETS.search(text)
    return match[1] if match and not re.search(r"\b[uUcW]_?\w?\($", text[: match.start() + 1]) else ""


def used_as_units(texts: Mapping[tuple[int, int], str], beside_totals: Mapping[tuple[int, int], str]) -> dict[str, str]:
    """The words that a sheet's headings and totals bear out, each with how it is to be stated."""
    bracketed: Counter[str] = Counter()
    for text in texts.values():
        if word := in_brackets(text):
            role, _ = role_and_unit(text.rpartition(word)[0].rstrip(" ([/±").removesuffix(" in"))
            bracketed[word] += bool(role in _OF_FIGURES or NAMES_A_TOTAL.search(text) or text.endswith(f"[{word}]"))
    beside = Counter(beside_totals.values())
    columns = {column for _, column in beside_totals}
    codes = {text for at, text in texts.items() if at[1] in columns and at not in beside_totals}
    words = {word for word in beside if bracketed[word] and _WORD.fullmatch(word)}
    words |= {word for word in ALSO_A_CODE if bracketed[word] > 1 or (beside[word] > 1 and not codes & {word, "R"})}
    if any(in_brackets(text) == "B" for text in texts.values()):
        words.discard("A")
    of_heat = any(re.search(r"(?i)temp|therm|fahrenheit|° ?F", text) for text in texts.values())
    return {word: f"{word} or °{word}" if word == "C" or (word == "F" and of_heat) else word for word in words}
