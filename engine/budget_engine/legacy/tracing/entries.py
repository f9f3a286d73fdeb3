"""The keys of one quantity, and of one result."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from budget_engine.legacy.tracing.inputs import SHAPES, Input, shape_of
from budget_engine.legacy.tracing.mistakes import contradiction
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.statements import Statement, rounding_of
from budget_engine.legacy.tracing.totals import Total

Entry = dict[str, Any]
_SMALL_WORDS = frozenset(
    "the of a an to due from in for and on by der die das des von durch und im de do da du la le del "  # noqa: SIM905
    "uncertainty unsicherheit incerteza incertitude incertidumbre".split()
)


def number(value: float) -> float | int:
    """Without the noise in the last digits."""
    value = float(f"{value:.14g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def size_keys(each: Input, *, with_readings: bool) -> Entry:
    """They give exactly the sheet's standard uncertainty."""
    count, (shape, widths) = len(each.readings), shape_of(each.divisor)
    if with_readings and count > 1 and close(each.divisor**2, count) and each.dof == count - 1:
        return {"observations": [number(reading.number) for reading in each.readings]}
    named = each.named_distribution if each.named_distribution in SHAPES else ""
    keys: Entry
    if each.readings or (each.named_distribution == "normal" and shape) or (shape and named not in ("", shape)):
        shape = ""
    if shape and close(each.divisor, SHAPES[shape] * widths):
        keys = {"distribution": shape, "half_width": number(each.amount / widths)}
    elif each.divisor == 1:
        keys = {"distribution": named, "standard": number(each.amount)}
    elif shape or named or each.readings or each.divisor < 1 or _root(each.divisor):
        keys = {"distribution": named or shape, "standard": f"{number(each.amount)} / {_divisor(each.divisor)}"}
    else:
        keys = {"expanded": number(each.amount), "k": number(each.divisor)}
    if each.dof and each.dof < 1e9:
        keys["dof"] = number(each.dof)
    if cause := contradiction(each):
        keys["note"] = f"To be settled: {cause}."
    return {key: value for key, value in keys.items() if value != ""}


def _root(divisor: float) -> bool:
    return close(divisor**2, round(divisor**2)) and not close(divisor, round(divisor))


def _divisor(divisor: float) -> str:
    return f"sqrt({round(divisor**2)})" if _root(divisor) else str(number(divisor))


def coverage_keys(totals: Sequence[Total], position: int) -> list[Entry]:
    """For each point: a probability if the degrees of freedom lead to the sheet's k at all points, or else that k."""
    statements = [total.statements[position] for total in totals]
    probabilities = {statement.probability for statement in statements}
    if len(probabilities) == 1 and all(map(Total.k_follows, totals, statements)):
        return [{"probability": statement.probability} for statement in statements]
    if statements[0].lacks_k:
        return [{"k": 1, "note": "To be settled: the sheet calls this figure expanded."} for _ in statements]
    return [{"k": number(statement.k.number)} if statement.k else {} for statement in statements]


def rounding_keys(statement: Statement) -> Entry:
    """Steps such as 0.05 give their decimals, which leave the `floor_of` the statement as it is."""
    rounding = statement.rounding
    if rounding is None:
        return {}
    keys = rounding_of(rounding)
    if keys is None and rounding.op in ("CEILING", "MROUND"):
        step = f"{rounding.operands[-1].number:.12f}".rstrip("0")
        return {"decimals": len(step.partition(".")[2]), "mode": "up"}
    return keys or {}


def floor_of(statement: Statement) -> float | None:
    """Where the sheet rounds its own way, its present figure keeps the YAML from stating less."""
    if statement.rounds_its_own_way and not statement.cap:
        return max(statement.last_cell.number, statement.floor or 0)
    return statement.floor


def short_name(labels: Sequence[str]) -> str:
    """The row's symbol if it has one, or else the first words of its description."""
    for label in labels[::-1] if len(labels) > 1 else ():
        if len(label) <= 10 and re.fullmatch(r"\S*([_(δΔ]|[a-z][A-Z])\S*|\w{1,2}", label):
            return re.sub(r"^[uU]\((.+)\)$", r"\1", label)
    text = re.sub(r"^[\d.)\s]+|\s[(\[].*", "", labels[0]) if labels else ""
    text = "".join(c if c in "äöüÄÖÜ" else unicodedata.normalize("NFKD", c)[0] for c in text)
    words = re.findall(r"\w+", text)
    words = [word for word in words if word.casefold() not in _SMALL_WORDS][:3] or words[:3]
    return "_".join(word.lower() if word.istitle() and len(word) > 2 else word for word in words)
