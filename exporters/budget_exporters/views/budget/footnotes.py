"""Numbered footnotes below a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from budget_exporters.document import Paragraph


class Footnotes:
    """The same text keeps its number."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def marks(self, texts: Iterable[str]) -> str:
        """`1) 3)`. An empty text has no footnote."""
        numbers = {self._numbers.setdefault(text, len(self._numbers) + 1) for text in texts if text}
        return " ".join(f"{number})" for number in sorted(numbers))

    def paragraphs(self) -> Iterator[Paragraph]:
        for text, number in self._numbers.items():
            yield Paragraph(f"{number}) {text}")
