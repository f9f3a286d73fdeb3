"""Problems as the person editing the file needs them: place, cause and fix."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Place:
    """Where a value was typed: a line of a text file, or a cell of a sheet."""

    file: str
    line: int | None = None
    column: int = 0
    excerpt: str = field(default="", compare=False)
    cell: str | None = None

    def __str__(self) -> str:
        within = self.cell or self.line
        return f"{self.file}:{within}" if within else self.file


@dataclass(frozen=True)
class Problem:
    """An error, a finding such as an understated claim, a warning or a notice."""

    cause: str
    place: Place | None = None
    fix: str = ""
    severity: Literal["error", "finding", "warning", "notice"] = "error"

    def __str__(self) -> str:
        label = "" if self.severity == "error" else f"{self.severity}: "
        lines = [f"{self.place}: {label}{self.cause}" if self.place else f"{label}{self.cause}"]
        if self.place and self.place.excerpt.strip():
            lines.append(f"{self.place.line:5} | {shortened(self.place.excerpt, 160)}")
        if self.fix:
            lines.append(f"  {self.fix}")
        return "\n".join(lines)


class BudgetEngineError(Exception):
    """Bad input or a fault. Every error that this package raises on purpose is one of these.

    An empty `problems` occurs only inside the package: it abandons work whose cause is already on record.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(cause: str, place: Place | None = None, fix: str = "") -> BudgetEngineError:
    return BudgetEngineError(Problem(cause, place, fix))


def warning(cause: str, place: Place | None = None, fix: str = "") -> Problem:
    return Problem(cause, place, fix, "warning")


@contextmanager
def located(place: Place | None, subject: str = "") -> Iterator[None]:
    """Give a place, and the name of what was being read, to errors that have none yet."""
    try:
        yield
    except BudgetEngineError as error:
        prefix = f"{subject}: " if subject else ""
        raise BudgetEngineError(
            *(p if p.place else Problem(prefix + p.cause, place, p.fix, p.severity) for p in error.problems)
        ) from None


class Problems:
    """Collects errors, so that one run reports all of them."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def add(self, cause: str, place: Place | None = None, fix: str = "") -> None:
        self._found[Problem(cause, place, fix)] = None

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except BudgetEngineError as error:
            self._found.update(dict.fromkeys(error.problems))

    def attempt(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        with self.collect():
            return function(*args, **kwargs)
        return None

    def raise_any(self) -> None:
        if self._found:
            raise BudgetEngineError(*in_file_order(self._found))


def in_file_order(problems: Iterable[Problem]) -> list[Problem]:
    unique = dict.fromkeys(problems)
    return sorted(unique, key=lambda p: (p.place.file, p.place.line or 0) if p.place else ("", 0))


def suggestion(typed: str, known: Iterable[str], otherwise: str = "") -> str:
    """A fix that names the nearest known word."""
    near = nearest(typed, known)
    return f"Did you mean {near}?" if near else otherwise


def nearest(typed: str, known: Iterable[str]) -> str | None:
    """The known word that a typed one is most like, if any is."""
    by_case = {word.casefold(): word for word in known}
    near = difflib.get_close_matches(typed.casefold()[:100], by_case, n=1, cutoff=0.7)
    return by_case[near[0]] if near else None


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
