"""The simple fields of a located tree: texts, words from a list, yes or no, plain numbers and paths."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from budget_engine.errors import BudgetEngineError, Problems, located, refusal, shortened, suggestion
from budget_engine.files.located_yaml import Node
from budget_engine.files.numbers import parse_number
from budget_engine.files.text import normalised

T = TypeVar("T")
LANGUAGES = ("de", "en")
_FLAGS = {"true": True, "yes": True, "ja": True, "wahr": True, "false": False, "no": False, "nein": False}


@dataclass(frozen=True)
class Text:
    """Wording in German and English. Plain text serves both."""

    de: str = ""
    en: str = ""

    def __getitem__(self, language: str) -> str:
        return (self.de or self.en) if language == "de" else (self.en or self.de)

    def __bool__(self) -> bool:
        return bool(self.de or self.en)


class Fields:
    """Reads the fields of one mapping, each on its own, so that one bad field does not hide the next."""

    def __init__(self, node: Node, problems: Problems) -> None:
        self.node, self.problems = node, problems
        self.failed = node.incomplete
        self.entries = node.mapping()

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def get(self, key: str, read: Callable[[Node], T]) -> T | None:
        if key not in self.entries:
            return None
        with self.problems.collect(), located(self.node.keys[key], key):
            return read(self.entries[key])
        self.failed = True
        return None

    def text(self, key: str) -> Text:
        return self.get(key, read_text) or Text()

    def flag(self, key: str) -> bool:
        return bool(self.get(key, read_flag))

    def word(self, key: str, known: Iterable[str]) -> str | None:
        return self.get(key, lambda node: read_word(node, known))

    def done(self) -> None:
        """Abandon the entry if one of its fields was bad."""
        if self.failed:
            raise BudgetEngineError


def read_text(node: Node) -> Text:
    if node.entries is None:
        return Text(node.scalar().strip(), node.scalar().strip())
    return Text(*(part.scalar().strip() if (part := node.get(language)) else "" for language in LANGUAGES))


def read_word(node: Node, known: Iterable[str]) -> str:
    words = {word.casefold(): word for word in known}
    typed = node.scalar().strip()
    if typed.casefold() not in words:
        fix = suggestion(typed, words.values(), f"Write one of: {', '.join(words.values())}.")
        raise refusal(f"'{shortened(typed)}' is not known here", fix=fix)
    return words[typed.casefold()]


def read_flag(node: Node) -> bool:
    typed = node.scalar().strip().casefold()
    if typed not in _FLAGS and typed != "falsch":
        raise refusal(f"'{shortened(typed)}' is neither true nor false", fix="Write true or false.")
    return _FLAGS.get(typed, False)


def read_integer(node: Node, low: int, high: int) -> int:
    value = parse_number(node.scalar()).value
    if value.denominator != 1 or not low <= value <= high:
        raise refusal(f"{node.text} is not a whole number from {low} to {high}", fix="Correct the number.")
    return int(value)


def read_date(node: Node) -> datetime.date:
    typed = node.scalar().strip()
    iso = re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T]00:00(?::00)?)?", typed)
    german = re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", typed)
    parts = iso.groups() if iso else german.groups()[::-1] if german else ("0", "0", "0")
    try:
        return datetime.date(*map(int, parts))
    except ValueError:
        raise refusal(f"'{shortened(typed)}' is not a date", fix="Write 2026-03-31 or 31.03.2026.") from None


def read_path(node: Node, holder: Path) -> Path:
    """A path relative to the file that holds it. Backslashes work on every system."""
    return normalised(holder.parent / node.scalar().strip().replace("\\", "/"))
