"""Fonts, borders and number formats."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from budget_exporters.document import Form
from budget_exporters.formats.xlsx.layout import Placed

FONT = {"font_name": "Calibri", "font_size": 10}
INK, RULE, ALERT = "#1F3864", "#BFBFBF", "#C00000"
_FAINT = "#E3E3E3"
_DIGITS, _MOST_DECIMALS = 15, 30  # that Excel keeps of a number, and takes in a format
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
            placed.grid,
            placed.ruled,
            placed.last,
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
                properties |= {"shrink": bool(cell.live) and not placed.wraps}
        else:
            properties |= {
                "align": "left",
                "indent": int(placed.column > 0),
                "quote_prefix": cell.text.startswith(("=", "+", "-", "@")),
            }
        if placed.grid:
            properties |= _in_grid(placed)
        if typed_in:
            properties |= {"bg_color": "#FFF9DB", "font_color": "#0033CC"}
        if cell.alert:
            properties |= {"bold": True, "font_color": ALERT}
        return self.get(properties)

    def run(self, placed: Placed, subscript: bool) -> Any:
        font = {key: value for key, value in _ROWS[placed.style].items() if key == "bold" or key.startswith("font")}
        return self.get({**FONT, **font, "font_script": 2 * subscript})


def _in_grid(placed: Placed) -> dict[str, Any]:
    properties: dict[str, Any] = {"top": 1, "top_color": RULE if placed.style == "group" else _FAINT}
    if placed.style == "head":
        properties |= {"top": 0, "bottom_color": RULE, "valign": "vcenter"}
    if placed.cell.numeric:
        properties |= {"align": "center", "valign": "vcenter"}
    if placed.last:
        properties |= {"bottom": 1, "bottom_color": INK}
    if placed.ruled:
        properties |= {"left": 1, "left_color": RULE}
    return properties


def number_format(form: Form, value: float | None, *, typed_in: bool = False) -> str:
    """A format that still shows what matters when a live value changes."""
    if form.words:
        return f'"{form.words[1]}";;"{form.words[0]}"'
    suffix = " %" if form.percent else _literal(form.suffix)
    general = f"General{suffix}"
    if form.spelled.startswith("√") and value is not None:
        return _as_root(value, form.spelled)
    if form.spelled and value is not None:
        return _with_exception(general, value, _literal(form.spelled)) or general
    if form.scientific or form.decimals > _MOST_DECIMALS:
        return f"0.{_mantissa(form)}E+00{suffix}"
    if not form.trim:
        return f"0{'.' * (form.decimals > 0)}{'0' * form.decimals}{suffix}"
    trimmed = f"0.0{'#' * max(form.decimals - 1, 0)}{suffix}"
    if value is None or value != round(value):
        return trimmed
    # The value is whole. With optional decimals alone, Excel would leave a bare decimal sign behind it.
    if typed_in and abs(value) < 1e9:
        return general
    if not value:
        return f"0.0{'#' * form.decimals}{suffix};-0.0{'#' * form.decimals}{suffix};0{suffix}"
    if conditional := _with_exception(trimmed, value, f"0{suffix}"):
        return conditional
    return general if abs(value) < 1e9 else trimmed


def _as_root(value: float, root: str) -> str:
    """Shows a number as √3 only while it is that. A format cannot hold the root exactly, so it holds two bounds."""
    return f'[<{value - 1e-9:.9f}]General;[<{value + 1e-9:.9f}]"{root}";General'


def _literal(text: str) -> str:
    return f'"{text}"' if text else ""


def _mantissa(form: Form) -> str:
    """The digits after the decimal sign of a number in scientific notation."""
    if not form.scientific:
        return "0" + "#" * (_DIGITS - 2)
    if form.trim:
        return "0" + "#" * form.decimals
    return "0" * max(form.decimals, 1)


def _with_exception(usual: str, value: float, exception: str) -> str | None:
    """A format that shows one value in its own way. None where spreadsheets would not agree on it.

    Excel drops the minus sign where only negative numbers meet a condition, and LibreOffice can drop it in the second
    section. Both drop it after [<0], so it is written out there. An exponent is not understood in every condition.
    """
    digits = f"{Decimal(f'{value:.{_DIGITS}g}'):f}"
    if value <= 0 or len(digits) > _DIGITS + 2:
        return None
    return f"[={digits}]{exception};[<0]-{usual};{usual}"
