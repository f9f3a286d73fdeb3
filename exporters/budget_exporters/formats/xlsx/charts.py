"""Excel's own charts, drawn from the cells of a table."""

from __future__ import annotations

from typing import Any

from xlsxwriter.chart_scatter import ChartScatter
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from budget_exporters.document import Chart
from budget_exporters.formats.xlsx.layout import CHART_ROWS, LINE, Layout
from budget_exporters.formats.xlsx.styles import ALERT, FONT, RULE
from budget_exporters.listing import Listing
from budget_exporters.notation import runs

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_PIXELS = 7  # to a character of a column's width
_LOWERED = -25000  # in thousandths of a percent of the type size
_MARKERS = ("circle", "square", "diamond", "triangle")


class _Scatter(ChartScatter):  # type: ignore[misc]
    """XlsxWriter writes a title as one run of text. This writes a run for each subscript."""

    def _write_a_r(self, title: str, font: dict[str, Any]) -> None:
        for piece, subscript in runs(title):
            super()._write_a_r(piece, {**font, "baseline": _LOWERED if subscript else 0})


def drawn_chart(book: Any, layout: Layout, chart: Chart, width: float) -> Any:
    """`layout` is that of the sheet with the chart's table, and `width` is in characters."""
    drawn = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    drawn.__class__ = _Scatter
    top, font = layout.tables[id(chart.table)], {"name": FONT["font_name"], "size": 9, "bold": False}

    def cells(positions: Any) -> list[object]:
        (first, left), (last, right) = positions[0], positions[-1]
        return [layout.name, layout.moved(top + first), left, layout.moved(top + last), right]

    for number, curve in enumerate(chart.curves):
        colour = ALERT if curve.limit else _COLOURS[number % len(_COLOURS)]
        marker = {"type": _MARKERS[number % 4] if len(curve.x) < 30 and not curve.limit else "none", "size": 5}
        series = {
            "name": _label(_in_one_run(curve.label)),
            "categories": cells(curve.x),
            "values": cells(curve.y),
            "line": {"color": colour, "width": 1.5, **({"dash_type": "dash"} if curve.limit else {})},
            "marker": {**marker, "fill": {"color": colour}, "border": {"color": colour}},
        }
        if curve.errors:
            errors = f"={quote_sheetname(layout.name)}!{xl_range_abs(*cells(curve.errors)[1:])}"
            bars = {"type": "custom", "plus_values": errors, "minus_values": errors, "end_style": int(not curve.band)}
            # Close bars make a band, through which the curve must show.
            line = {"color": colour, "width": 0.25, "transparency": 80} if curve.band else {"color": colour}
            series["y_error_bars"] = {**bars, "line": line}
        drawn.add_series(series)
    axis = {"name_font": font, "num_font": font, "num_format": "General", "label_position": "low"}
    axis["major_gridlines"] = {"visible": True, "line": {"color": "#E5E5E5"}}
    x_scale: dict[str, float] = {"log_base": 10} if chart.logarithmic else {}
    y_scale: dict[str, float] = {}
    if not isinstance(chart.table, Listing):
        rows = chart.table.rows
        x_scale = x_scale or {"max": max(rows[i].cells[j].number or 0 for curve in chart.curves for i, j in curve.x)}
        if all((rows[i].cells[j].number or 0) >= 0 for curve in chart.curves for i, j in curve.y):
            y_scale = {"min": 0}
    drawn.set_x_axis({**axis, "name": _label(chart.x_label), **x_scale})
    drawn.set_y_axis({**axis, "name": _label(chart.y_label), **y_scale})
    if chart.title:
        drawn.set_title({"name": _label(chart.title), "name_font": {**font, "size": 10, "bold": True}})
    else:
        drawn.set_title({"none": True})
    labelled = len(chart.curves) > 1 or bool(chart.title and chart.curves[0].label)
    drawn.set_legend({"position": "bottom", "font": font} if labelled else {"none": True})
    drawn.set_chartarea({"border": {"color": RULE}})
    drawn.set_size({"width": int(width * 6.6), "height": int((CHART_ROWS - 0.5) * (LINE + 1.5) * 4 / 3)})
    return drawn


def place_in_pair(book: Any, sheet: Any, layout: Layout, chart: Chart, row: int, half: int) -> None:
    """On the left or the right half of the page."""
    width = sum(layout.widths) / 2
    options = {"object_position": 2, "x_offset": int(half * width * _PIXELS)}
    sheet.insert_chart(row, 0, drawn_chart(book, layout, chart, width), options)


def _label(text: str) -> str:
    """XlsxWriter takes a name that looks like Sheet!A1 for a formula."""
    return text.replace("!", "ǃ")


def _in_one_run(text: str) -> str:
    """A legend cannot lower part of a name, so a subscript follows in brackets."""
    return "".join(f"({piece})" if subscript else piece for piece, subscript in runs(text))
