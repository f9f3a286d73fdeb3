"""Tells a factor that happens to be 1, such as a reading of 1 V, from one that changes nothing."""

from __future__ import annotations

import math
from collections.abc import Sequence

from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.tracing.nearby_text import NearbyText
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.steps import Step


def converting_factors(steps: Sequence[Step], of_k: int | None, text: NearbyText) -> list[Step]:
    """The factors beside k that follow the first cell, if they come to 1 and yet lead to another unit."""
    cells = [position for position, step in enumerate(steps) if step.kind == "cell"]
    positions = [
        position
        for position, step in enumerate(steps)
        if step.kind == "times" and position > cells[0] and position != of_k and step.node.op != "ABS"
    ]
    factors = [steps[position] for position in positions]
    if not factors or not close(math.prod(step.number for step in factors), 1):
        return []
    divisors = {step.node.operands[1] for step in factors if step.node.op == "/" and step.node.operands}
    if any(step.node.at and step.node in divisors for step in factors):  # there and back again
        return []
    before = _unit(steps[cells[0]].node, text)
    after = _unit(steps[next(cell for cell in cells if cell > positions[-1])].node, text)
    if before and after:
        return factors if before != after else []
    by_a_reading = any(_unit(step.node, text) not in ("", before) for step in factors)
    return factors if by_a_reading else []


def _unit(node: Node, text: NearbyText) -> str:
    return (text.unit(node.at) or text.stated_unit(node.at)) if node.at else ""
