"""A document as CSV that Excel opens as it is: in German with semicolons and decimal commas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator

from budget_engine.language import Language
from budget_exporters.document import Cell, Document, Heading, Paragraph, Table
from budget_exporters.listing import Listing
from budget_exporters.notation import plain


def delimited(document: Document) -> bytes:
    return csv_bytes(_rows(document), document.say)


def csv_bytes(rows: Iterable[list[str]], say: Language) -> bytes:
    """With a byte-order mark, without which Excel reads UTF-8 as Windows-1252."""
    text = io.StringIO()
    csv.writer(text, delimiter=say(";", ",")).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; a leading apostrophe keeps it text."""
    text = plain(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _rows(document: Document) -> Iterator[list[str]]:
    yield [inert(document.title)]
    if document.banner:
        yield [inert(document.banner)]
    for sheet in document.sheets:
        if sheet.title:
            yield from ([], [inert(sheet.title)])
        for block in sheet.blocks:
            if isinstance(block, Heading | Paragraph):
                yield [inert(block.text)]
            elif isinstance(block, Table):
                yield from _table(block.unmerged(), document.say)
                yield []
    yield from ([label, inert(text)] for label, text in document.control.items() if text)
    yield [inert(document.stamp)]


def _table(table: Table, say: Language) -> Iterator[list[str]]:
    """Numbers keep their full precision and stay numbers, so their units get columns of their own."""
    rows = () if isinstance(table, Listing) else table.rows
    with_unit = {at for row in rows for at, cell in enumerate(row.cells) if _unit(cell)}
    spanning: dict[int, tuple[int, Cell]] = {}  # CSV has no merged cells, so their text is repeated
    for number, (row, cells) in enumerate(table.padded()):
        fields = []
        for at, cell in enumerate(cells):
            if cell.rows > 1:
                spanning[at] = number + cell.rows, cell
            elif at in spanning and number < spanning[at][0]:
                cell = spanning[at][1]
            fields.append(_field(cell, say))
            if at in with_unit:
                fields.append(_unit(cell) or (say("Einheit", "Unit") if row.kind == "head" and cell.text else ""))
        yield fields


def _field(cell: Cell, say: Language) -> str:
    if cell.number is None or cell.form is None or cell.form.words:
        return inert(cell.shown(say))
    if cell.form.digits:
        return say.number(cell.form.digits_of(cell.number))
    return say.number(f"{cell.number * (100 if cell.form.percent else 1) + 0.0:.15g}")


def _unit(cell: Cell) -> str:
    return cell.form.suffix.strip() if cell.form and cell.number is not None else ""
