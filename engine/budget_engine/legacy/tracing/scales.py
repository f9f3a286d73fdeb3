"""Relates the unit of a value to that of its uncertainty, as in a budget with g and mg."""

from __future__ import annotations

from budget_engine.formulas.units import is_unit
from budget_engine.legacy.cell_values import factor
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.nearby_text import NearbyText
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.totals import Total


def known(unit: str) -> str:
    """Empty for a unit that a budget file cannot have."""
    return unit if is_unit(unit) else ""


def conversion(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`. It is 1 if either is not stated, and None if they cannot be related."""
    if unit == target or not unit or not target:
        return 1.0
    return factor(unit, target) if is_unit(unit) and is_unit(target) else None


def unit_of_size(text: NearbyText, each: Input) -> str:
    """As the sheet states it."""
    if each.size.at and close(abs(each.size.number), each.amount):
        return text.stated_unit(each.size.at)
    return each.unit


def unit_of_u(text: NearbyText, total: Total) -> str:
    """As the sheet states it for the first statement, or else for all sizes that count with a sensitivity of 1."""
    statement = total.statements[0]
    cells = (statement.u_cell, statement.expanded_cell, statement.stated_cell, statement.reference)
    if unit := next(filter(None, (text.stated_unit(cell.at) for cell in cells if cell and cell.at)), ""):
        return unit
    direct = {unit_of_size(text, each) for each in total.inputs if abs(each.sensitivity * statement.scale) == 1}
    return direct.pop() if len(direct) == 1 else ""
