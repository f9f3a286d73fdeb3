"""A document as HTML that works offline and prints on A4."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import count, groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from budget_engine.language import Language
from budget_exporters.document import Bars, Cell, Chart, Document, Plot, Row, Sheet, Table
from budget_exporters.formats.html.mathml import mathml
from budget_exporters.notation import plain, runs


def page(document: Document, layout: str = "page.html", **more: object) -> str:
    """Another `layout` extends the plain page, and gets `more`."""
    control = [f"{label}: {text}" for label, text in document.control.items()]
    numbers = count(1)
    chapters = [(sheet, list(_blocks(sheet, document.say, numbers))) for sheet in document.sheets]
    template = templates().get_template(layout)
    return template.render(document=document, say=document.say, control=control, chapters=chapters, **more)


def _blocks(sheet: Sheet, say: Language, numbers: Iterator[int]) -> Iterator[object]:
    """Figures that follow each other become one list, to stand side by side."""
    blocks = sheet.illustrated() if sheet.illustrated else sheet.blocks
    for figures, group in groupby(blocks, lambda block: isinstance(block, Chart | Plot | Bars)):
        if figures:
            from budget_exporters.formats.html.plots import drawn

            yield [drawn(item, say, next(numbers)) for item in group if isinstance(item, Chart | Plot | Bars)]
        else:
            yield from group


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent, encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(rich=_rich, plain=plain, css=_css_string, kind=_kind, visible=_visible)
    environment.filters.update(longest_line=lambda text: max(map(len, plain(text).split("\n"))))
    environment.filters.update(content=_content, characters=_characters)
    return environment


def _kind(block: object) -> str:
    return "Table" if isinstance(block, Table) else type(block).__name__


def _content(cell: Cell, say: Language) -> Markup:
    parts = cell.typeset or (cell.shown(say),)
    return Markup("").join(_rich(part) if isinstance(part, str) else mathml(part, say) for part in parts)


def _characters(table: Table, say: Language) -> int:
    """About how many digits wide a table is at its narrowest. In print, its type shrinks until that fits the page."""
    widths = [0] * table.width
    for row, cells in table.padded():
        for column, cell in enumerate(cells):
            if cell.columns == 1 and not cell.typeset:
                text = plain(cell.shown(say))
                wraps = row.kind == "head" or (column in table.prose and len(text) > 30)
                longest = max(map(len, text.split() if wraps else text.split("\n")), default=0)
                widths[column] = max(widths[column], min(longest, 16) if wraps else longest)
    return sum(widths) + 2 * len(widths)


@lru_cache(maxsize=4096)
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
