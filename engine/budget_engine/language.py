"""The choice between German and English, for wording and for the decimal sign."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine.files.yaml.fields import Text


@dataclass(frozen=True)
class Language:
    """Picks wording: `say("Größe", "Quantity")`, or `say.text(entry.description)` for a user's."""

    code: str

    def __call__(self, german: str, english: str) -> str:
        return german if self.code == "de" else english

    def text(self, text: Text) -> str:
        """A user's wording in this language or, if it is missing, in the other."""
        return text[self.code]

    def number(self, digits: str) -> str:
        """Digits with this language's decimal sign."""
        return digits.replace(".", ",") if self.code == "de" else digits

    @property
    def outside(self) -> str:
        """Stands for a figure at a point that the budget does not cover."""
        return self("außerhalb", "out of range")

    @property
    def indeterminate(self) -> str:
        """Stands for a figure that has no value at a covered point."""
        return self("unbestimmt", "indeterminate")
