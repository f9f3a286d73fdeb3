"""The simple fields of a located tree: texts, words from a list, yes or no, plain numbers and paths."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from budget_engine.errors import BudgetEngineError, Problems, located, refusal, shortened, suggestion
from budget_engine.files.numbers import parse_number
from budget_engine.files.text import as_on_disk, normalised
from budget_engine.files.yaml.located import Node

T = TypeVar("T")
LANGUAGES = ("de", "en")
_TRUE = ("true", "yes", "ja", "wahr")
_FALSE = ("false", "no", "nein", "falsch")
_MONTHS = (
    "january januar jänner", "february februar", "march märz maerz mrz", "april", "may mai", "june juni", "july juli",
    "august", "september", "october oktober", "november", "december dezember",
)  # fmt: skip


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
    if typed not in _TRUE + _FALSE:
        raise refusal(f"'{shortened(typed)}' is neither true nor false", fix="Write true or false.")
    return typed in _TRUE


def read_integer(node: Node, low: int, high: int) -> int:
    value = parse_number(node.scalar()).value
    if value.denominator != 1 or not low <= value <= high:
        raise refusal(f"{node.text} is not a whole number from {low} to {high}", fix="Correct the number.")
    return int(value)


def read_date(node: Node) -> datetime.date:
    """A time of day is dropped. With slashes, day and month are taken only where they cannot be swapped."""
    typed, fix = node.scalar().strip(), "Write 2026-03-31 or 31.03.2026."
    text = re.sub(r"[ t]\d\d?:\d\d(:\d\d)?( uhr)?$", "", " ".join(typed[:60].casefold().split()))
    year = month = day = 0
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        year, month, day = map(int, match.groups())
    elif match := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", text):
        day, month, year = int(match[1]), int(match[2]), int(match[3].rjust(3, "0").rjust(4, "2"))
    elif match := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4})", text):
        (month, day), year = sorted((int(match[1]), int(match[2]))), int(match[3])
        if 0 < month < day <= 12:
            raise refusal(f"in '{typed}' the day or the month may come first", fix=fix)
    elif match := re.fullmatch(r"(\d\d?)\.?[- ]?([a-zä]{3,})\.?[- ](\d{4})", text):
        day, month, year = int(match[1]), _month(match[2]), int(match[3])
    elif match := re.fullmatch(r"([a-zä]{3,})\.? (\d\d?),? (\d{4})", text):
        month, day, year = _month(match[1]), int(match[2]), int(match[3])
    try:
        return datetime.date(year, month, day)
    except ValueError:
        raise refusal(f"'{shortened(typed)}' is not a date", fix=fix) from None


def _month(typed: str) -> int:
    return next((number for number, names in enumerate(_MONTHS, 1) if f" {typed}" in f" {names}"), 0)


def read_path(node: Node, holder: Path) -> Path:
    """A path relative to the file that holds it. As on Windows, backslashes work and letter case does not count."""
    return as_on_disk(normalised(holder.parent / node.scalar().strip().replace("\\", "/")))
