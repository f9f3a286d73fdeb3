"""Places a sheet's blocks on the grid of cells, and works out column widths, row heights and page breaks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

from budget_exporters.document import Block, Cell, Chart, Document, Heading, Sheet, Table
from budget_exporters.formats.xlsx.text_width import line_count, text_width
from budget_exporters.listing import Listing
from budget_exporters.notation import runs

LINE = 13.5  # points for a line of 10-point text with subscripts
_CLOSE_LINE = 12.75  # the same in a grid or a footnote
CHART_WIDTH, CHART_ROWS = 56, 15  # in characters and rows
_PORTRAIT, _LANDSCAPE = (97, 732), (146, 478)  # what an A4 page holds at full size, in characters and points
_PAGE_WIDTH, _WIDEST_PORTRAIT = 120, 146  # in characters; a wider sheet is scaled down to fit
_PROSE_WIDTH = 52
_LIVE_WIDTH = 8  # room for a longer number; what is longer still shrinks to fit
_BOLD = 1.04  # how much wider bold type runs
_LONGEST_ROW = 409  # Excel's limit, in points


@dataclass(frozen=True)
class Placed:
    """`style` is the kind of a table's row, or "title", "heading", "text" or "banner".

    A cell of a `grid` is centred and ruled off from the row above, and a `ruled` one from the column to its left too.
    """

    row: int
    column: int
    cell: Cell
    style: str
    wraps: bool = False
    grid: bool = False
    ruled: bool = False
    last: bool = False  # of a grid, which a line closes


@dataclass
class Layout:
    name: str
    sheet: Sheet
    cells: list[Placed] = field(default_factory=list)
    tables: dict[int, int] = field(default_factory=dict)  # a table's identity → its first row
    charts: list[tuple[int, Chart]] = field(default_factory=list)
    plates: list[tuple[int, Chart]] = field(default_factory=list)  # page-wide charts of another sheet's table
    pairs: list[tuple[int, int, Chart]] = field(default_factory=list)  # row, and 0 or 1 for the half of the page
    listing: Listing | None = None  # ends the sheet; only its heading is among `cells`
    widths: list[float] = field(default_factory=list)
    heights: list[float] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    table_columns: int = 1
    heads: dict[int, range] = field(default_factory=dict)  # the first row of an entry in a grid → its rows of headings
    repeats: dict[int, range] = field(default_factory=dict)  # those of `heads` that begin a page

    def moved(self, row: int) -> int:
        """Where a row stands after the headings were repeated above it."""
        return row + sum(len(head) for start, head in self.repeats.items() if start <= row)

    @property
    def landscape(self) -> bool:
        return sum(self.widths) > _WIDEST_PORTRAIT


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """A name that Excel accepts: at most 31 characters, none of []:*?/\\, and unique whatever the letter case."""
    text = "".join(piece for piece, _ in runs(wanted)).translate(str.maketrans("[]", "()"))
    legal = re.sub(r"[:*?/\\\s\U00010000-\U0010ffff]+", lambda match: " " if match[0].isspace() else "_", text)
    used = {name.casefold() for name in (*taken, "History", "Verlauf")}
    name, count = legal[:31].strip("' ") or "_", 1
    while name.casefold() in used:
        count += 1
        name = f"{legal[: 28 - len(str(count))].strip(chr(39))} ({count})"
    return name


def lay_out(document: Document, sheet: Sheet, name: str) -> Layout:
    layout = Layout(name, sheet)
    tables = [block for block in sheet.blocks if isinstance(block, Table)]
    layout.table_columns = max((table.width for table in tables), default=1)
    opening = [(document.title, "title"), (sheet.title, "heading"), (document.banner, "banner")]
    lines = [Placed(row, 0, Cell(text), style) for row, (text, style) in enumerate(item for item in opening if item[0])]
    row = section = len(lines)
    starts: dict[int, int] = {}  # rows where a page may begin → how much we like to begin there
    before: Block | None = None
    for block in sheet.blocks:
        if isinstance(block, Chart) and block.title:
            half = len(layout.pairs) % 2
            if not half:
                starts[row] = 1 if layout.pairs else 2
                row += CHART_ROWS + (not layout.pairs)
            layout.pairs.append((row - CHART_ROWS, half, block))
            continue
        if isinstance(block, Chart) and not any(block.table is table for table in tables):
            starts[row] = 2
            layout.plates.append((row + 1, block))
            row += CHART_ROWS + 1
            continue
        if isinstance(block, Chart):
            layout.charts.append((section + 1, block))
            row = max(row, section + 1 + CHART_ROWS)
            continue
        row += isinstance(block, Heading) or (isinstance(block, Table) and not isinstance(before, Heading))
        if isinstance(block, Table):
            layout.tables[id(block)] = row
            if isinstance(block, Listing):
                layout.listing = block
            row = _place_table(layout, block.sample() if isinstance(block, Listing) else block, row, starts)
        else:
            if isinstance(block, Heading):
                starts[section := row] = 2
            style = "heading" if isinstance(block, Heading) else "banner" if block.alert else "text"
            lines.append(Placed(row, 0, Cell(block.text), style))
            row += 1
        before = block
    layout.widths = _widths(layout, document)
    if layout.listing:
        row = layout.tables[id(layout.listing)] + 1
        layout.cells = [placed for placed in layout.cells if placed.row < row]
    # Frozen columns repeat on each page side by side, so text begins after them and spans the first page only.
    start = sheet.frozen[1] if sheet.frozen else 0
    across = min(len(layout.widths) - start, 8) if start else len(layout.widths)
    layout.cells += [Placed(line.row, start, Cell(line.cell.text, columns=across), line.style, True) for line in lines]
    layout.heights = _heights(layout, document, row)
    if sheet.frozen is None:
        layout.breaks = _breaks(layout, starts)
        _repeat_heads(layout)
    return layout


def _repeat_heads(layout: Layout) -> None:
    """Excel can repeat one heading on all pages of a sheet, but a sheet has several grids. So each gets a copy."""
    layout.repeats = {row: layout.heads[row] for row in layout.breaks if row in layout.heads}
    if not layout.repeats:
        return
    in_heads = [placed for placed in layout.cells if placed.style == "head"]
    cells = [replace(placed, row=layout.moved(placed.row)) for placed in layout.cells]
    for start, head in reversed(layout.repeats.items()):
        down = layout.moved(start) - head.stop
        cells += [replace(placed, row=placed.row + down) for placed in in_heads if placed.row in head]
        layout.heights[start:start] = layout.heights[head.start : head.stop]
    layout.cells = cells
    layout.breaks = [layout.moved(row) - len(layout.repeats.get(row, ())) for row in layout.breaks]
    layout.pairs = [(layout.moved(row), half, chart) for row, half, chart in layout.pairs]


def _place_table(layout: Layout, table: Table, row: int, starts: dict[int, int]) -> int:
    hidden: set[tuple[int, int]] = set()
    first = row
    head = range(first, first + sum(line.kind == "head" for line in table.rows))
    for line, cells in table.padded():
        if table.rules and line.kind == "group" and row > head.stop:
            layout.heads[row] = head
        if row > first + 2 and not any((row, column) in hidden for column in range(len(cells))):
            starts[row] = 1 if line.kind in ("group", "body") else 0
        for column, cell in enumerate(cells):
            if (row, column) not in hidden:
                wraps = column in table.prose or line.kind == "head"
                if table.rules and line.kind == "head":
                    cell = replace(cell, text=_broken(cell.text))
                placed = Placed(row, column, cell, line.kind, wraps)
                if table.rules:
                    last = row + cell.rows == first + len(table.rows)
                    placed = replace(placed, grid=True, ruled=column in table.rules, last=last)
                layout.cells.append(placed)
                if cell.rows > 1 or cell.columns > 1:
                    hidden.update((row + i, column + j) for i in range(cell.rows) for j in range(cell.columns))
        row += 1
    return row


def _broken(title: str) -> str:
    """Spreadsheets break a line only at a space, so a name such as 8753C+85032F gets its break here."""
    return re.sub(r"(?<=\w{3}\+)(?=\w{3})", "\n", title)


def _least_width(placed: Placed, document: Document) -> float:
    """What a cell needs so that no number and no word is cut."""
    cell, text = placed.cell, placed.cell.shown(document.say)
    weight = 1 if placed.style in ("body", "group") else _BOLD
    if placed.wraps and cell.number is None:
        return min(max(map(text_width, text.split() or [""])), 24) * weight + _indent(placed)
    spare = _LIVE_WIDTH if cell.live and cell.live.guarded else 0
    return max(min(text_width(text), 60) * weight + _indent(placed) + 0.3, spare)


def _indent(placed: Placed) -> int:
    return int(not placed.cell.numeric and placed.column > 0)


def _widths(layout: Layout, document: Document) -> list[float]:
    fixed = [4.0] * layout.table_columns
    prose = [0.0] * layout.table_columns
    for placed in sorted(layout.cells, key=lambda placed: placed.cell.columns):
        cell, column = placed.cell, placed.column
        if cell.columns == 1:
            fixed[column] = max(fixed[column], _least_width(placed, document))
            if placed.wraps and cell.number is None and placed.style != "head":
                prose[column] = max(prose[column], *map(text_width, cell.text.split("\n")))
        elif placed.grid:
            spanned = range(column, column + cell.columns)
            lacking = _least_width(placed, document) - sum(fixed[at] for at in spanned)
            for at in spanned:
                fixed[at] += max(lacking, 0) / cell.columns
    widths = [width + 0.7 for width in fixed]
    room = _PAGE_WIDTH - sum(width for width, wish in zip(widths, prose, strict=True) if not wish)
    wishes = sorted((wish, column) for column, wish in enumerate(prose) if wish)
    for done, (wish, column) in enumerate(wishes):
        fair = max(room / (len(wishes) - done), 22)
        widths[column] = max(widths[column], min(wish + 2.1, fair, _PROSE_WIDTH if layout.table_columns > 4 else 90))
        room -= widths[column]
    if layout.charts:
        widths += [2, CHART_WIDTH]
    elif layout.listing:
        widths = [width * max(80 / sum(widths), 1) for width in widths]
    elif sum(widths) < 80:
        widths.append(96 - sum(widths))
    return widths


def _heights(layout: Layout, document: Document, rows: int) -> list[float]:
    """Excel does not fit merged cells to their text, and no program fits rows alike, so every height is set."""
    padding = 1.5 if any(placed.cell.numeric for placed in layout.cells) else 0
    heights = [LINE + padding] * rows
    for placed in layout.cells:
        if placed.grid or placed.style == "text":
            heights[placed.row] = _CLOSE_LINE
    for placed in sorted(layout.cells, key=lambda placed: placed.cell.rows):
        if placed.wraps and placed.cell.text:
            scale = {"title": 1.5, "heading": 1.2}.get(placed.style, 1.0)
            width = sum(layout.widths[placed.column : placed.column + placed.cell.columns])
            room = (width - 1 - _indent(placed)) / scale
            lines = sum(line_count(line, room) for line in placed.cell.shown(document.say).split("\n"))
            needed = lines * _CLOSE_LINE if placed.grid or placed.style == "text" else lines * LINE * scale + padding
            last = placed.row + placed.cell.rows - 1
            lacking = needed - sum(heights[placed.row : last + 1])
            heights[last] = min(heights[last] + max(lacking, 0), _LONGEST_ROW)
    return heights


def _breaks(layout: Layout, starts: dict[int, int]) -> list[int]:
    """Break before a heading where the section then fits on one page, and otherwise between two entries."""
    page = _LANDSCAPE if layout.landscape else _PORTRAIT
    capacity = page[1] * max(sum(layout.widths) / page[0], 1)
    tops = [0.0]
    for height in layout.heights:
        tops.append(tops[-1] + height)
    sections = [*sorted(row for row, liking in starts.items() if liking == 2), len(layout.heights)]
    ends = dict(pairwise(sections))
    breaks, top, candidate = [], 0, 0
    for row in range(1, len(layout.heights)):
        whole = tops[ends[row]] - tops[row] if row in ends else math.inf
        filled = tops[row] - tops[top]
        if (
            row in ends
            and filled > capacity * 0.5
            and filled + min(whole, capacity * 0.6 if whole > capacity else whole) > capacity
        ):
            breaks.append(top := row)
        candidate = row if starts.get(row) else candidate
        repeated = sum(layout.heights[head] for head in layout.heads.get(top, ()))
        if repeated + tops[row + 1] - tops[top] > capacity:
            breaks.append(top := candidate if candidate > top else row)
    return breaks[:1000]
