"""A document in the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from budget_engine.language import Language
from budget_exporters.document import Block, Document, Heading, Paragraph, Table
from budget_exporters.listing import Listing
from budget_exporters.notation import plain

_PROSE = 20  # the least width at which a column of running text is worth showing
_PIPED = 170


def print_document(document: Document) -> None:
    console = Console(highlight=False, emoji=False)
    width = console.width if console.is_terminal else _PIPED
    console.print(Text(plain(document.title), "bold"))
    if document.banner:
        console.print(Text(document.banner, "bold yellow"))
    for sheet in document.sheets:
        if sheet.title:
            console.print(Text(f"\n{plain(sheet.title)}", "bold underline"), soft_wrap=True)
        for block in sheet.blocks:
            if isinstance(block, Listing):
                _print_listing(console, block, document.say)
                continue
            for part, needed in _block(block, document.say, width):
                # A table that is too wide runs over the edge: a number must never be cut short.
                console.width = max(width, needed)
                console.print(part)


def _print_listing(console: Console, listing: Listing, say: Language) -> None:
    """As plain lines, since Rich takes minutes to lay out a long sweep."""
    lines = [[plain(cell.shown(say)) for cell in row.cells] for row in listing.rows]
    sizes = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [cell.numeric for cell in listing.rows[0].cells]
    for line in lines:
        parts = (t.rjust(n) if right else t.ljust(n) for t, n, right in zip(line, sizes, numeric, strict=True))
        console.file.write("  ".join(parts).rstrip() + "\n")


def _block(block: Block, say: Language, width: int) -> Iterator[tuple[RenderableType, int]]:
    if isinstance(block, Heading):
        yield Text(f"\n{plain(block.text)}", "bold"), 0
    elif isinstance(block, Paragraph):
        yield Text(plain(block.text), "yellow" if block.alert else ""), 0
    elif isinstance(block, Table):
        yield from _table(block.unmerged(), say, width)


def _table(table: Table, say: Language, width: int) -> Iterator[tuple[RenderableType, int]]:
    rows = list(table.padded())
    if rows[0][1][0].columns == table.width > 1:
        yield Text(plain(rows.pop(0)[1][0].text), "italic"), 0
    texts = [
        ["" if cell.columns > 1 and at not in table.prose else plain(cell.shown(say)) for at, cell in enumerate(cells)]
        for _, cells in rows
    ]
    for line, (_, cells) in zip(texts, rows, strict=True):
        for at, cell in enumerate(cells):
            if cell.columns > 1 and table.prose and at not in table.prose:
                line[table.prose[0]] += f"; {plain(cell.text)}"
    headed = rows[0][0].kind == "head"
    if headed:
        texts[0] = [text.replace("Standardunsicherheit", "Standard- unsicherheit") for text in texts[0]]
    longest = [
        max(
            cell_len(part)
            for line, text in enumerate(column)
            for part in (text.split() or [""] if headed and not line and table.prose else text.split("\n"))
        )
        for column in zip(*texts, strict=True)
    ]
    fixed = sum(size + 2 for at, size in enumerate(longest) if at not in table.prose)
    room = (width - fixed) // max(len(table.prose), 1) - 2
    optional = room < _PROSE and table.width - len(table.prose) > 2
    shown = [at for at in range(table.width) if not (optional and at in table.prose)]
    drawn = RichTable(box=box.SIMPLE_HEAD, show_header=headed, show_edge=False, pad_edge=False, collapse_padding=True)
    sizes = [min(longest[at], max(room, _PROSE)) if at in table.prose else longest[at] for at in shown]
    for at, size in zip(shown, sizes, strict=True):
        numeric = any(cells[at].numeric for _, cells in rows)
        drawn.add_column(
            Text(texts[0][at]), justify="right" if numeric else "left", width=max(size, 1), overflow="fold"
        )
    for (row, cells), line in list(zip(rows, texts, strict=True))[headed:]:
        style = "bold" if row.kind in ("total", "result") else ""
        drawn.add_row(*(Text(line[at], "bold red" if cells[at].alert else style) for at in shown))
    yield drawn, sum(max(size, 1) + 2 for size in sizes)
