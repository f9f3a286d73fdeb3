"""The rows of an annex, as JSON."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from budget_engine.annex.capability import AnnexRow
from budget_engine.annex.cmc_formula import Cmc
from budget_engine.annex.rows import Annex
from budget_engine.annex.side_figures import least_floor

_TERMS = {2: "*{}**2", 1: "*{}", -1: "/{}", 0.5: "*{}**0.5"}


def annex_json(annex: Annex) -> dict[str, Any]:
    return {"rows": [_row_json(row) for row in annex.rows], "draft": annex.draft}


def _row_json(row: AnnexRow) -> dict[str, Any]:
    """A relative figure is a plain ratio here, and not in percent."""
    capability = row.capability
    compiled, statement = capability.compiled, capability.statement
    parameters = compiled.definition.parameters
    pinned = {name: [value, value] for name, value in capability.fixed.items() if parameters[name].is_axis}
    spanned = {name: [part.low, part.high] for name, part in row.box.items()}
    floor, unit, shift = least_floor([row]), str(statement.unit), 0
    if statement.computed == statement.W:
        floor, unit, shift = floor and floor / 100, "", -2
    return {
        "budget": compiled.definition.path.name,
        "result": capability.name,
        "setup": compiled.setup or None,
        "ranges": pinned | spanned,
        "open": {name: [part.low_open, part.high_open] for name, part in row.box.items()},
        "conditions": dict(capability.fixed),
        "cmc": _formula(row.cmc, shift),
        "floor": floor,
        "stated_as": statement.linear.measurand.stated_as,
        "unit": unit,
        "proven": row.proven,
    }


def _formula(cmc: Cmc, shift: int) -> str:
    """Such as `0.004 + 0.01*x**2`. The decimal point is moved by `shift` places, which adds no rounding error."""
    a, b = (repr(float(Decimal(repr(number)).scaleb(shift))) for number in (cmc.a, cmc.b))
    if cmc.axis is None:
        return a
    return f"{a} + {b}" + _TERMS[cmc.power].format(cmc.axis)
