"""A document as Markdown, for a pull request or a wiki."""

from __future__ import annotations

import re
from collections.abc import Iterator

from budget_engine.language import Language
from budget_exporters.document import Block, Document, Heading, Paragraph, Table
from budget_exporters.notation import runs

_SPECIAL = re.compile(r"[\\`*_\[\]<>|&#~$@]|^[-+=]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")


def markdown(document: Document) -> str:
    parts = [f"# {escaped(document.title)}"]
    if document.banner:
        parts.append(f"> **{escaped(document.banner)}**")
    for sheet in document.sheets:
        parts += [f"## {escaped(sheet.title)}"] if sheet.title else []
        parts += [text for block in sheet.blocks for text in _block(block, document.say)]
    control = [f"{label}: {text}" for label, text in document.control.items() if text]
    parts += ["---", escaped(" · ".join([*control, document.stamp]))]
    return "\n\n".join(parts) + "\n"


def escaped(text: str) -> str:
    pieces = ((_SPECIAL.sub(lambda match: f"\\{match[0]}", piece), subscript) for piece, subscript in runs(text))
    return "".join(f"<sub>{piece}</sub>" if subscript else piece for piece, subscript in pieces).replace("\n", "<br>")


def _block(block: Block, say: Language) -> Iterator[str]:
    if isinstance(block, Heading):
        yield f"### {escaped(block.text)}"
    elif isinstance(block, Paragraph):
        yield f"**{escaped(block.text)}**" if block.alert else escaped(block.text)
    elif isinstance(block, Table):
        yield from _table(block.unmerged(), say)


def _table(table: Table, say: Language) -> Iterator[str]:
    lines: list[str] = []
    for row, cells in table.padded():
        if row.kind == "head" and cells[0].columns == len(cells) > 1:
            yield f"*{escaped(cells[0].text)}*"
            continue
        shown = [escaped(cell.text) if cell.number is None else cell.shown(say) for cell in cells]
        strong = [cell.alert or row.kind in ("total", "result") for cell in cells]
        shown = [f"**{text}**" if text and bold else text for text, bold in zip(shown, strong, strict=True)]
        if not lines and row.kind != "head":
            yield " ".join(shown)
            continue
        lines.append(f"| {' | '.join(shown)} |")
        if len(lines) == 1:
            lines.append(f"|{'|'.join('--:' if cell.numeric else '---' for cell in cells)}|")
    if lines:
        yield "\n".join(lines)
