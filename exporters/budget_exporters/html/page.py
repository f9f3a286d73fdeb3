"""A document as HTML that works offline and prints on A4."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from budget_exporters.document import Cell, Document, Row, Table
from budget_exporters.notation import plain, runs


def page(document: Document) -> str:
    control = [f"{label}: {text}" for label, text in document.control.items()]
    return templates().get_template("page.html").render(document=document, say=document.say, control=control)


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent, encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        rich=_rich, plain=plain, css=_css_string, kind=lambda block: type(block).__name__, visible=_visible
    )
    environment.filters.update(longest_line=lambda text: max(map(len, plain(text).split("\n"))))
    return environment


def _rich(text: str) -> Markup:
    pieces = (Markup("<sub>{}</sub>").format(piece) if low else escape(piece) for piece, low in runs(text))
    return Markup("").join(pieces).replace("\n", Markup("<br>"))


def _css_string(text: str) -> Markup:
    """Every character but letters and digits is escaped, so that no text can end the string or the style sheet."""
    return Markup('"' + "".join(c if c.isalnum() or c in " .,:" else f"\\{ord(c):06x} " for c in plain(text)) + '"')


def _visible(table: Table) -> Iterator[tuple[Row, list[tuple[int, Cell]]]]:
    """Each row with the cells that no other spans."""
    hidden: set[tuple[int, int]] = set()
    for number, (row, cells) in enumerate(table.padded()):
        shown = []
        for column, cell in enumerate(cells):
            if (number, column) not in hidden:
                shown.append((column, cell))
                hidden.update((number + i, column + j) for i in range(cell.rows) for j in range(cell.columns))
        yield row, shown
