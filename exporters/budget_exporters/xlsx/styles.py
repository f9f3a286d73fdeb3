"""Fonts, borders and number formats."""

from __future__ import annotations

from typing import Any

from budget_exporters.document import Form
from budget_exporters.xlsx.layout import Placed

FONT = {"font_name": "Calibri", "font_size": 10}
INK, RULE, ALERT = "#1F3864", "#BFBFBF", "#C00000"
_ROWS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": INK},
    "heading": {"bold": True, "font_size": 11, "font_color": INK},
    "banner": {"bold": True, "font_color": ALERT},
    "text": {"font_color": "#404040"},
    "head": {"bold": True, "bg_color": "#DDE3EE", "bottom": 1, "bottom_color": INK},
    "body": {},
    "group": {"top": 1, "top_color": RULE},
    "total": {"bold": True, "top": 1, "top_color": INK},
    "result": {"bold": True, "bg_color": "#EEF1F7", "bottom": 1, "bottom_color": INK},
}


class Styles:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._cells: dict[object, Any] = {}
        self._made: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, properties: dict[str, Any]) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self.workbook.add_format(properties)
        return self._made[key]

    def cell(self, placed: Placed, *, typed_in: bool, tall: bool) -> Any:
        cell = placed.cell
        key = (
            placed.style,
            placed.wraps,
            not placed.column,
            cell.form,
            cell.number,
            cell.text[:1],
            cell.alert,
            not cell.live,
            typed_in,
            tall,
        )
        if key not in self._cells:
            self._cells[key] = self._cell(placed, typed_in=typed_in, tall=tall)
        return self._cells[key]

    def _cell(self, placed: Placed, *, typed_in: bool, tall: bool) -> Any:
        cell = placed.cell
        properties = {**FONT, "valign": "top" if tall else "vcenter", "text_wrap": placed.wraps, **_ROWS[placed.style]}
        if cell.form is not None:
            properties |= {"align": "right"}
            if cell.number is not None or cell.live:
                properties |= {"num_format": number_format(cell.form, cell.number, typed_in=typed_in)}
        else:
            properties |= {
                "align": "left",
                "indent": int(placed.column > 0),
                "quote_prefix": cell.text.startswith(("=", "+", "-", "@")),
            }
        if typed_in:
            properties |= {"bg_color": "#FFF9DB", "font_color": "#0033CC"}
        if cell.alert:
            properties |= {"bold": True, "font_color": ALERT}
        return self.get(properties)

    def run(self, placed: Placed, subscript: bool) -> Any:
        font = {key: value for key, value in _ROWS[placed.style].items() if key == "bold" or key.startswith("font")}
        return self.get({**FONT, **font, "font_script": 2 * subscript})


def number_format(form: Form, value: float | None, *, typed_in: bool = False) -> str:
    """A format that still shows what matters when a live value changes."""
    suffix = " %" if form.percent else f'"{form.suffix}"' if form.suffix else ""
    if form.words:
        return f'"{form.words[1]}";;"{form.words[0]}"'
    if form.spelled and value is not None:
        return f'[={form.digits_of(value)}]"{form.spelled}";General{suffix}'
    if form.scientific:
        return f"0.{('0' + '#' * form.decimals) if form.trim else '0' * max(form.decimals, 1)}E+00{suffix}"
    if not form.trim:
        return f"0{'.' * (form.decimals > 0)}{'0' * form.decimals}{suffix}"
    if value is not None and value == round(value) and abs(value) < 1e9 and (typed_in or not value):
        return (
            f"General{suffix}"
            if typed_in
            else f"0.0{'#' * form.decimals}{suffix};-0.0{'#' * form.decimals}{suffix};0{suffix}"
        )
    if value is not None and value == round(value):
        return f"[={value:.0f}]0{suffix};0.0{'#' * max(form.decimals - 1, 0)}{suffix}"
    return f"0.0{'#' * max(form.decimals - 1, 0)}{suffix}"
