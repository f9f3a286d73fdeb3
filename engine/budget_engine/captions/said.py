"""One thing that a text says about the figures of a table, with its weight and its rank."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from budget_engine.errors import Place, shortened

Aspect = Literal["k", "probability", "standard", "relative", "scale", "unit", "condition", "unclear", "unread"]
Weight = Literal["firm", "default", "loose"]
COVERAGE_ASPECTS = ("k", "probability", "standard")
PROSE, HEADING, COLUMN = range(3)
"""Ranks. What a heading says outranks a title or a note. A column Unit, or a k in the heading, outranks that."""
UNCERTAINTY, FIGURES = "<uncertainty>", "<figures>"
"""Subjects of a unit: the uncertainties themselves, or whichever figures it fits."""
WITHOUT_UNIT = "<without unit>"
"""The subject of the word relative where it is only for figures that have no unit."""


@dataclass(frozen=True)
class Said:
    """One thing that a text says. A unit or a condition has a `subject`.

    What is "firm" holds. A "default" gives way to that. What is "loose" may or may not be meant for the figures.
    What is "unread" was not understood. Its `value` tells whether a word in it hints at relative figures.
    """

    aspect: Aspect
    value: Any
    subject: str = ""
    weight: Weight = "firm"
    text: str = field(default="", compare=False)
    place: Place | None = field(default=None, compare=False)
    rank: int = field(default=PROSE, compare=False)

    @property
    def quoted(self) -> str:
        """The text and its place, for a message."""
        return f"'{shortened(self.text)}'" + (f" ({self.place})" if self.place else "")

    @property
    def is_of_figures(self) -> bool:
        """A remark or another sheet speaks of many things. Of its units, only one for the figures counts."""
        return self.aspect not in ("unit", "condition") or self.subject in (UNCERTAINTY, FIGURES)


def firm_if(is_certain: object) -> Weight:
    """What is not certain to be meant for the figures is loose."""
    return "firm" if is_certain else "loose"
