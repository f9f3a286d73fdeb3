"""Relates the unit of a value to that of its uncertainty, as in a budget with g and mg."""

from __future__ import annotations

from budget_engine.formulas.units import is_unit
from budget_engine.legacy.cell_values import factor
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.nearby_text import NearbyText, unit_named
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.statements import Statement, is_power_of_ten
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


def _unit_of_sizes(text: NearbyText, total: Total, scale: float) -> str:
    direct = {unit_of_size(text, each) for each in total.inputs if abs(each.sensitivity * scale) == 1}
    return direct.pop() if len(direct) == 1 else ""


def unit_of_root(text: NearbyText, total: Total) -> str:
    """Before any factor. Empty if the root has no cell of its own and its sizes do not tell."""
    scales = [each.scale for each in total.statements]
    scales += [scale for each in total.statements for _, scale in each.other_u_cells]
    if 1 in scales and (unit := text.stated_unit(total.at)):
        return unit
    unit = _unit_of_sizes(text, total, 1)
    # One sensitivity of 1 may be chance, as in u(U) / U at 1 V.
    return unit if is_ratio(unit) or all(abs(each.sensitivity) == 1 for each in total.inputs) else ""


def is_ratio(unit: str) -> bool:
    """Such as %, ppm or µV/V."""
    return bool(unit) and conversion(unit, "%") is not None


def unit_of_statement(text: NearbyText, total: Total, statement: Statement) -> str:
    """As its cells state it. Once multiplied by a reading, it is no longer in the % or ppm that heads its column."""
    root = unit_of_root(text, total)
    converted = is_ratio(root) and (statement.reference or not is_power_of_ten(abs(statement.scale)))
    for cell in (statement.u_cell, statement.expanded_cell, statement.stated_cell):
        unit = text.stated_unit(cell.at) if cell and cell.at else ""
        if cell and cell.at and converted and unit == root:
            unit = text.stated_unit(cell.at, from_above=False)
        if unit:
            return unit
    return ""


def unit_of_u(text: NearbyText, total: Total) -> str:
    """As the sheet states it for the first statement, or else for all sizes that count with a sensitivity of 1."""
    statement = total.statements[0]
    unit, reference = unit_of_statement(text, total, statement), statement.reference
    if not unit and reference and reference.at and not unit_of_root(text, total):
        unit = text.stated_unit(reference.at)
    return unit or _unit_of_sizes(text, total, statement.scale)


def units_of_relative(text: NearbyText, total: Total) -> tuple[str, str] | None:
    """Those of the reading and of the root, if they show that u is the reading times a relative uncertainty.

    Both are empty for a root that is a plain fraction. With V and ppm, u must be in µV.
    """
    reference = total.statements[0].reference
    reading = text.stated_unit(reference.at) if reference and reference.at else ""
    root, of_u = unit_of_root(text, total), unit_of_u(text, total)
    if not root:
        return ("", "") if close(conversion(reading, of_u) or 0, 1) else None
    if is_ratio(root) and known(reading) and known(of_u) and unit_named(reading) == reading:
        return (reading, root) if close(factor(reading, of_u, root) or 0, 1) else None
    return None
