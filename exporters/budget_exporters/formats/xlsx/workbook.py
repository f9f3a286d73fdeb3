"""Writes a document as a workbook. Each formula is stored with its value, so that previews show the numbers."""

from __future__ import annotations

import datetime
import io
import math
from collections import Counter
from dataclasses import replace
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from budget_engine.diff.export_stamp import MARK, PROPERTY
from budget_engine.errors import shortened
from budget_exporters.document import Cell, Document, Form, Live, Table
from budget_exporters.formats.xlsx.band_formulas import extreme_formula, relation_formula, with_proviso
from budget_exporters.formats.xlsx.cell_map import CellMap, check_size
from budget_exporters.formats.xlsx.charts import drawn_chart, place_in_pair
from budget_exporters.formats.xlsx.formulas import Address
from budget_exporters.formats.xlsx.layout import CHART_WIDTH, LINE, Layout, Placed, lay_out, sheet_name
from budget_exporters.formats.xlsx.record_sheet import sheet_class, write_record
from budget_exporters.formats.xlsx.styles import FONT, Styles, number_format
from budget_exporters.notation import plain, runs

_A4 = 9
_CELL_TEXT = 32_767
_IN_MARGIN = {"margin": 0.3, "scale_with_doc": False}


def workbook(document: Document) -> bytes:
    tables = (block for sheet in document.sheets for block in sheet.blocks if isinstance(block, Table))
    cells = (cell for table in tables for row in table.rows for cell in row.cells)
    points = {(live.run, live.index) for cell in cells if (live := cell.live) and live.guarded and live.index}
    check_size(Counter(run for run, _ in points))
    cell_map = CellMap(document.say)
    layouts = _wired_layouts(document, cell_map)
    data = io.BytesIO()
    book = xlsxwriter.Workbook(data, {"in_memory": True, "default_format_properties": FONT})
    # A fixed date, so that the same input gives the same bytes.
    created = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)
    title, stamp = (shortened(plain(text), 250) for text in (document.title, document.stamp))
    book.set_properties({"title": title, "author": "Budget Engine", "comments": stamp, "created": created})
    _record_origin(book, document)
    styles = Styles(book)
    for layout in layouts:
        sheet = book.add_worksheet(layout.name, sheet_class(document))
        for placed in layout.cells:
            _write_cell(sheet, styles, cell_map, layout, placed)
        for row, chart in layout.charts:
            drawn = drawn_chart(book, layout, chart, CHART_WIDTH)
            sheet.insert_chart(row, len(layout.widths) - 1, drawn, {"object_position": 2})
        for row, half, chart in layout.pairs:
            place_in_pair(book, sheet, layout, chart, row, half)
        for row, chart in layout.plates:
            home = next(other for other in layouts if id(chart.table) in other.tables)
            sheet.insert_chart(row, 0, drawn_chart(book, home, chart, sum(layout.widths)), {"object_position": 2})
        _write_listing(sheet, styles, layout)
        _keep_digits(sheet, styles, layout)
        _set_up_page(sheet, document, layout)
    _define_names(book, layouts, cell_map)
    write_record(book, document, layouts)
    book.close()
    return data.getvalue()


def _record_origin(book: Any, document: Document) -> None:
    """What `check` needs to tell whether the workbook is out of date."""
    for number, (name, fingerprint) in enumerate(MARK.findall(document.stamp), 1):
        book.set_custom_property(f"{PROPERTY} budget {number}", f"{name[-200:]} [{fingerprint}]", "text")


def _define_names(book: Any, layouts: list[Layout], cell_map: CellMap) -> None:
    """Each holds on one sheet. XlsxWriter's define_name cannot take a sheet with ! or an apostrophe in its name."""
    positions = {layout.name: position for position, layout in enumerate(layouts)}
    for sheet, name, target in cell_map.defined_names():
        book.defined_names.append([name, positions[sheet], target, False])


def _wired_layouts(document: Document, cell_map: CellMap) -> list[Layout]:
    layouts: list[Layout] = []
    for sheet in document.sheets:
        layouts.append(lay_out(document, sheet, sheet_name(sheet.name, (layout.name for layout in layouts))))
        for placed in layouts[-1].cells:
            if placed.cell.live:
                cell_map.claim(placed.cell.live, Address(layouts[-1].name, placed.row, placed.column))
    for sheet in list(cell_map.calculation_sheets()):
        layouts.append(layout := lay_out(document, sheet, sheet_name(sheet.name, (layout.name for layout in layouts))))
        cell_map.settle((p.cell.live, Address(layout.name, p.row, p.column)) for p in layout.cells if p.cell.live)
    return layouts


def _write_cell(sheet: Any, styles: Styles, cell_map: CellMap, layout: Layout, placed: Placed) -> None:
    cell, at = placed.cell, (placed.row, placed.column)
    formula = cell_map.content(cell.live, Address(layout.name, *at)) if cell.live else None
    typed_in = cell.editable and formula is None
    if typed_in:
        cell = _as_it_takes(cell)
        placed = replace(placed, cell=cell)
    style = styles.cell(placed, typed_in=typed_in, tall=cell.rows > 1 or layout.heights[placed.row] > 2 * LINE)
    if cell.rows > 1 or cell.columns > 1:
        sheet.merge_range(*at, placed.row + cell.rows - 1, placed.column + cell.columns - 1, "", style)

    def cell_of(edge: Live) -> str:
        return (cell_map.content(edge, Address(layout.name, *at)) or "").removeprefix("=")

    if cell.extreme:
        formula = extreme_formula(cell.extreme, cell_of)
    if formula is not None and cell.proviso:
        formula = with_proviso(formula, cell.proviso, cell_of)
    if cell.extreme:
        sheet.write_formula(*at, formula, style, cell.number)
    elif cell.relation:
        sheet.write_formula(*at, relation_formula(cell.relation, cell_of), style, plain(cell.text))
    elif formula is not None and cell.live is not None:
        sheet.write_formula(*at, formula, style, cell_map.stored(cell))
    elif typed_in and cell.live is not None:
        sheet.write_number(*at, cell.number, style)
        sheet.data_validation(
            *at, *at, cell_map.validation(cell.live, layout.name, cell.form.unit if cell.form else "")
        )
    elif cell.live is not None or cell.number is not None:
        sheet.write_number(*at, cell.live.run.at(cell.live.expr, cell.live.index) if cell.live else cell.number, style)
    else:
        _write_text(sheet, styles, placed, style)


def _as_it_takes(cell: Cell) -> Cell:
    """A yellow cell shows the number that it holds, and the unit in which it takes another."""
    assert cell.live is not None and cell.form is not None
    if edge := cell.live.run.compiled.program.typed_edges.get(cell.live.expr):
        return replace(cell, number=edge.number, form=Form.exact(edge.number, edge.unit))
    return replace(cell, form=replace(cell.form, spelled=""))


def _write_listing(sheet: Any, styles: Styles, layout: Layout) -> None:
    """Row by row, so that no cell of a long sweep is kept but by XlsxWriter."""
    known: dict[object, Any] = {}
    for row, line in enumerate(layout.listing.body() if layout.listing else (), len(layout.heights)):
        for column, cell in enumerate(line.cells):
            if cell.number is None and not cell.text:
                continue
            if (style := known.get(key := (column, cell.form, cell.alert, cell.number is None))) is None:
                style = known[key] = styles.cell(Placed(row, column, cell, "body"), typed_in=False, tall=False)
            if cell.number is None:
                sheet.write_string(row, column, plain(cell.text), style)
            else:
                sheet.write_number(row, column, cell.number, style)


def _write_text(sheet: Any, styles: Styles, placed: Placed, style: Any) -> None:
    pieces, at = list(runs(shortened(placed.cell.text, _CELL_TEXT))), (placed.row, placed.column)
    if not pieces:
        sheet.write_blank(*at, None, style)
    elif len(pieces) > 1:
        sheet.write_rich_string(*at, *(part for text, low in pieces for part in (styles.run(placed, low), text)), style)
    else:
        text = pieces[0][0]
        # XlsxWriter passes text of this shape into the file as markup.
        sheet.write_string(*at, f"{text} " if text.startswith("<r>") else text, style)


def _keep_digits(sheet: Any, styles: Styles, layout: Layout) -> None:
    """A stated figure keeps its number of significant digits when an edit moves it to another decade."""
    groups: dict[Form, list[Placed]] = {}
    for placed in layout.cells:
        if (form := placed.cell.form) and form.digits and placed.cell.live:
            groups.setdefault(replace(form, decimals=0), []).append(placed)
    for form, cells in groups.items():
        ranges = " ".join(xl_rowcol_to_cell(placed.row, placed.column) for placed in cells)
        most = max(placed.cell.form.decimals for placed in cells if placed.cell.form) + 4
        for decimals in range(most + 1):
            least = float(f"0.999999e{(form.digits or 0) - 1 - decimals}")
            style = styles.get({"num_format": number_format(replace(form, decimals=decimals), None)})
            rule = {"type": "cell", "criteria": ">=", "value": least, "format": style, "stop_if_true": True}
            sheet.conditional_format(*(cells[0].row, cells[0].column) * 2, {**rule, "multi_range": ranges})


def _set_up_page(sheet: Any, document: Document, layout: Layout) -> None:
    for column, width in enumerate(layout.widths):
        sheet.set_column(column, column, round(width, 1))
    for row, height in enumerate(layout.heights):
        sheet.set_row(row, height)
    sheet.hide_gridlines(2)
    sheet.set_paper(_A4)
    if layout.landscape:
        sheet.set_landscape()
    sheet.set_margins(0.5, 0.35, 0.7, 0.8)
    if layout.sheet.frozen:
        # Only a hidden sheet stays out of a print of the whole workbook, and in LibreOffice only without a print area.
        sheet.hide()
        rows, columns = layout.sheet.frozen
        table = next(block for block in layout.sheet.blocks if isinstance(block, Table))
        top = layout.tables[id(table)]
        sheet.freeze_panes(top + rows, columns)
        sheet.repeat_rows(top, top + rows - 1)
        if columns:
            sheet.repeat_columns(0, columns - 1)
        sheet.fit_to_pages(math.ceil(sum(layout.widths) / 230), 0)
    else:
        listed = layout.listing.points if layout.listing else 0
        sheet.print_area(0, 0, len(layout.heights) + listed - 1, len(layout.widths) - 1)
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(layout.breaks)
        if layout.sheet.repeated:
            sheet.repeat_rows(min(layout.tables.values()))
    say = document.say
    control = [f"{label}: {text}" for label, text in document.control.items()]
    page = say("Seite &P von &N", "Page &P of &N")
    sheet.set_header(_margin_text([[_short(document.stamp)], [], [document.banner]], ""), _IN_MARGIN)
    sheet.set_footer(_margin_text([control[:2], control[2:], []], page), _IN_MARGIN)


def _short(stamp: str) -> str:
    """A header has room for two budgets. A document of more lists them in its text."""
    marks = list(MARK.finditer(stamp))
    return stamp if len(marks) < 3 else stamp[: marks[0].start(1)] + "…" + stamp[marks[-1].end() :]


def _margin_text(sections: list[list[str]], right: str) -> str:
    """Left, centre and right of a header or footer, shortened to Excel's 255 characters. & starts a code there."""
    for longest in range(250, 0, -2):
        lines = (
            [shortened(" ".join(plain(line).split()), longest).replace("&", "&&") for line in part] for part in sections
        )
        text = "".join(f"&{side}&8 " + "\n ".join(part) for side, part in zip("LCR", lines, strict=True)) + right
        if len(text) <= 250:
            break
    return text
