"""The operations that lead from a root to the cells that hold a multiple of it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from budget_engine.legacy.excel.functions import OF_NUMBERS, as_text
from budget_engine.legacy.excel.nodes import Node, computed, constant
from budget_engine.legacy.tracing.products import factors
from budget_engine.legacy.tracing.variances import ROUNDINGS

_MOST_STEPS = 2000
_TO_TEXT = ("TEXT", "FIXED", "&", "TEXTJOIN")
_NUMBER_FORMAT = re.compile(r"[^0#?]*(?:#[#,. ]*)?0+(?:[.,]([0#]+))?([eE][+-]0+)?[^0#?]*")


class Dependents:
    """For each node, those that are worked out from it."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._users: dict[Node, list[Node]] = defaultdict(list)
        for node in nodes:
            for operand in node.operands:
                self._users[operand].append(node)

    def of(self, node: Node) -> Sequence[Node]:
        return self._users.get(node, ())

    def cell_of(self, node: Node) -> Node:
        """The cell whose formula holds the node."""
        while not node.at:
            node = self._users[node][0]
        return node

    def is_squared(self, node: Node) -> bool:
        return any(factors(user).get(node) == 2 for user in self.of(node) if user.op in ("^", "*"))


@dataclass(frozen=True)
class Step:
    """One operation on the way from a root. `kind` is `times`, `plus`, `floor`, `cap`, `round` or `cell`."""

    kind: str
    node: Node
    number: float = 1.0


def ways(root: Node, dependents: Dependents) -> Iterator[tuple[Step, ...]]:
    """The steps to each cell that holds a multiple of the root, nearest first."""
    waiting: list[tuple[Node, tuple[Step, ...]]] = [(root, ())]
    for node, steps in waiting:
        for user in dependents.of(node):
            if user.op in _TO_TEXT and 0 < node.number < math.inf:
                if user.op not in ("TEXT", "FIXED") or user.operands[0] is node:
                    yield (*steps, *_into_text(user, node, dependents))
                continue
            step = _step(user, node)
            if step is None or len(waiting) > _MOST_STEPS:
                continue
            if step.kind == "cell":
                yield (*steps, step)
            waiting.append((user, (*steps, step)))


def _step(user: Node, node: Node) -> Step | None:
    if not user.number > 0 and user.op not in ("*", "/"):
        return None
    if user.at:
        return Step("cell", user)
    others = [operand for operand in user.operands if operand is not node]
    if user.op == "ABS":
        return Step("times", user, math.copysign(1, node.number))
    if user.op == "*" and others:
        return Step("times", others[0], others[0].number)
    if user.op == "/" and others and user.operands[0] is node and others[0].number:
        return Step("times", user, 1 / others[0].number)
    if user.op in ROUNDINGS and user.operands[0] is node:
        return Step("round", user)
    if user.op == "MAX" and others:
        return Step("floor", user, max(other.number for other in others))
    if user.op == "MIN" and others:
        return Step("cap", user)
    if user.op == "sum" and len(others) == len(user.operands) - 1 and all(other.number >= 0 for other in others):
        return Step("plus", user, math.fsum(other.number for other in others))
    return None


def _into_text(user: Node, figure: Node, dependents: Dependents) -> tuple[Step, ...]:
    """The steps to a cell that shows the figure as text. The last has the figure shown, in place of the text."""
    decimals = _decimals_shown(user, figure)
    steps: tuple[Step, ...] = ()
    if decimals:
        figure = computed("ROUND", (figure, decimals), OF_NUMBERS["ROUND"])
        steps = (Step("round", figure),)
    return *steps, Step("cell", Node("text", (figure,), figure.number, dependents.cell_of(user).at))


def _decimals_shown(user: Node, figure: Node) -> Node | None:
    """As the second operand of ROUND. None where the text has all digits, or a format that is not known here."""
    if user.op == "FIXED":
        return user.operands[1] if user.operands[1:] else constant(2.0)
    if user.op != "TEXT":
        return None
    pattern = re.sub(r'"[^"]*"|\\.', "", as_text(user.operands[-1].value))
    match = _NUMBER_FORMAT.fullmatch(pattern)
    if not match:
        return None
    decimals = float(len(match[1] or ""))
    if match[2]:  # significant digits, which a sheet otherwise spells with a logarithm
        return Node("LOG10", (), decimals - math.floor(math.log10(figure.number)))
    return constant(decimals + 2 * pattern.count("%"))
