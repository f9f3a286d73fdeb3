"""Follows a root forward: through factors, k, a floor and the rounding, to what the sheet states."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

from budget_engine.legacy.excel.nodes import Address, Node, precedents
from budget_engine.legacy.tracing.inputs import USUAL_K
from budget_engine.legacy.tracing.nearby_text import NearbyText
from budget_engine.legacy.tracing.products import close, factors
from budget_engine.legacy.tracing.variances import ROUNDINGS

_QUANTILES = ("TINV", "T.INV", "NORMSINV")
_NAMES_K = re.compile(r"(?i:coverage|erweiterungsf|abrang|cobertura|élargiss|copertura|student)|(?<!\w)[kt]p?(?![a-z])")
_NAMES_A_LIMIT = re.compile(
    r"(?i)upper|lower|limit|grenz|interval|max|error|abweich|toleran|result|ergebnis|\bratio|\btur\b"
)
_NAMES_A_RATIO = re.compile(r"\w ?/ ?(U|CMC)\b")
_MOST_STEPS = 2000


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
    """One operation on the way from a root. `kind` is `times`, `plus`, `floor`, `round` or `cell`."""

    kind: str
    node: Node
    number: float = 1.0


@dataclass(frozen=True)
class Statement:
    """u is the root times `scale`. `added` and `floor` are in the terms of U.

    The cells hold u, U and the figure after the floor and the rounding, where the sheet has one for it.
    """

    scale: float = 1.0
    u_cell: Node | None = None
    k: Node | None = None
    expanded_cell: Node | None = None
    added: float = 0.0
    floor: float | None = None
    maximum: Node | None = None
    rounding: Node | None = None
    stated_cell: Node | None = None
    rounded_early: Node | None = None
    reference: Node | None = None
    """The value that a relative uncertainty is multiplied by."""

    @property
    def cell(self) -> Node:
        found = self.u_cell or self.expanded_cell or self.stated_cell
        assert found is not None
        return found

    @property
    def last_cell(self) -> Node:
        return self.stated_cell or self.expanded_cell or self.cell

    @property
    def probability(self) -> float | None:
        quantile = self.k.content if self.k else None
        while quantile and quantile.op in (*ROUNDINGS, "ABS"):
            quantile = quantile.operands[0].content
        if quantile is None or quantile.op not in ("TINV", "T.INV"):
            return None
        first = quantile.operands[0].number
        return round(1 - first if quantile.op == "TINV" else abs(2 * first - 1), 12)


def statements_of(root: Node, dependents: Dependents, text: NearbyText, by_dof: Container[Address]) -> list[Statement]:
    """The main one comes first. There is none for a root that only divides, as in an En number.

    A factor in one of the cells that are chosen `by_dof` is a coverage factor, whatever its size.
    """
    found: dict[tuple[str, str, str], Statement] = {}
    for steps in _ways(root, dependents):
        statement = _read(steps, text, by_dof)
        own = sum(step.kind == "cell" for step in steps) == 1
        if not own and not _is_stated(steps, statement, dependents, text):
            continue
        k = f"{statement.k.number:.9g}" if statement.k else ""
        key = (f"{statement.scale:.9g}", k, f"{statement.added:.9g}")
        if key not in found or _detail(statement) > _detail(found[key]):
            found[key] = statement
    expanded = {scale for scale, k, _ in found if k}
    kept = [each for (scale, k, added), each in found.items() if k or scale not in expanded or added != "0"]
    first = next(iter(found.values()), None)
    return sorted(kept, key=lambda each: (not each.k, first is not None and not close(each.scale, first.scale)))


def _detail(statement: Statement) -> tuple[bool, bool]:
    return statement.floor is not None, statement.rounding is not None


def _ways(root: Node, dependents: Dependents) -> Iterator[tuple[Step, ...]]:
    """The steps to each cell that holds a multiple of the root, nearest first."""
    waiting: list[tuple[Node, tuple[Step, ...]]] = [(root, ())]
    for node, steps in waiting:
        for user in dependents.of(node):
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
    if user.op == "sum" and len(others) == len(user.operands) - 1 and all(other.number >= 0 for other in others):
        return Step("plus", user, math.fsum(other.number for other in others))
    return None


def _likeness_to_k(step: Step, text: NearbyText) -> int:
    """0 for a factor that is no coverage factor."""
    node, content = step.node, step.node.content
    if step.kind != "times" or node.op in ("/", "ABS") or not 1 <= step.number <= 700:
        return 0
    while content.op in (*ROUNDINGS, "ABS"):
        content = content.operands[0].content
    if content.op in _QUANTILES:
        return 4
    if node.at and step.number < 15 and (_NAMES_K.search(text.label(node.at)) or _NAMES_K.match(text.heading(node.at))):
        return 3
    if not node.at:
        return 2 * (step.number in USUAL_K or (node.op == "constant" and 1.9 < step.number < 3.4))
    typed = not content.operands or content.op == "stored"
    return int(1.6 < step.number < 3.4 and typed and not text.unit(node.at))


def _read(steps: Sequence[Step], text: NearbyText, by_dof: Container[Address]) -> Statement:
    likeness = [_likeness_to_k(step, text) for step in steps]
    for position, step in enumerate(steps):
        if step.kind == "times" and step.node.at in by_dof and 1 < step.number < 700:
            likeness[position] = 4
    of_k = max(range(len(steps)), key=lambda position: (likeness[position], position)) if any(likeness) else -1
    read = Statement()
    for position, step in enumerate(steps):
        plain = read.floor is None and read.rounding is None and not read.added
        if step.kind == "times" and (step.number != 1 or position == of_k):
            floor = None if read.floor is None else read.floor * step.number
            early = read.rounding or read.rounded_early
            read = replace(read, added=read.added * step.number, floor=floor, rounding=None, rounded_early=early)
            read = replace(read, expanded_cell=None, stated_cell=None)
            if position == of_k:
                read = replace(read, k=step.node)
            else:
                reference = step.node if step.node.at and read.scale == 1 else None
                read = replace(read, scale=read.scale * step.number, u_cell=None, reference=reference)
        elif step.kind == "plus" and step.number:
            floor = None if read.floor is None else read.floor + step.number
            read = replace(read, added=read.added + step.number, floor=floor, rounding=None)
        elif step.kind == "floor":
            read = replace(read, floor=max(step.number, read.floor or 0), maximum=step.node)
        elif step.kind == "round":
            read = replace(read, rounding=step.node)
        elif step.kind == "cell" and not plain:
            read = replace(read, stated_cell=step.node)
        elif step.kind == "cell" and read.k:
            read = replace(read, expanded_cell=read.expanded_cell or step.node)
        elif step.kind == "cell":
            read = replace(read, u_cell=read.u_cell or step.node)
    return read


def _is_stated(steps: Sequence[Step], statement: Statement, dependents: Dependents, text: NearbyText) -> bool:
    """Whether a later cell states the uncertainty, where others use it for a limit, a ratio or a further budget."""
    cell = steps[-1].node
    assert cell.at is not None
    cells = [position for position, step in enumerate(steps) if step.kind == "cell"]
    later = steps[cells[0] :]
    if any(step.kind == "floor" and _among_its_like(step.node, dependents) for step in later):
        return False
    operations = [step for step in later if step.kind in ("times", "plus") and step.number != (step.kind == "times")]
    after_k = operations
    for position, step in enumerate(operations):
        if step.node is statement.k:
            after_k = operations[position + 1 :]
    named = text.speaks_of_uncertainty(cell.at) and not _NAMES_A_LIMIT.search(text.label(cell.at))
    named = named and not _NAMES_A_RATIO.search(text.heading(cell.at))
    if (after_k or not statement.k) and _feeds_a_square(cell, dependents):
        return False
    if operations and not after_k and dependents.is_squared(cell):
        return named and statement.k is not None and _likeness_to_k(operations[-1], text) > 1
    return not after_k or named or (statement.floor is not None and not statement.added)


def _feeds_a_square(cell: Node, dependents: Dependents) -> bool:
    reached = [cell]
    for node in reached:
        if dependents.is_squared(node):
            return True
        if len(reached) < 50:
            reached += [user for user in dependents.of(node) if user.op in ("cell", "*", "/", "ABS")]
    return False


def _among_its_like(maximum: Node, dependents: Dependents) -> bool:
    """Whether MAX takes the worst of a range of totals, which makes none of them a floor for the others."""
    cells: list[Address] = [operand.at for operand in maximum.operands if operand.at]
    if len(cells) < 2:
        return False
    shapes = {(operand.content.op, len(precedents([operand]))) for operand in maximum.operands[:3]}
    return len(cells) > 3 or (len(shapes) == 1 and bool(maximum.operands[0].content.operands))


def rounding_of(node: Node) -> dict[str, int | str] | None:
    """The YAML's `rounding` for a rounding function. None if it has no such rule, as for steps of 0.05."""
    figure, rule = node.operands[0].number, node.operands[1:]
    if node.op in ("ROUNDDOWN", "FLOOR") or not figure > 0:
        return None
    decimals = rule[0].number if rule else 0
    if node.op in ("CEILING", "MROUND"):
        decimals = -math.log10(abs(decimals)) if decimals else 0
    if not abs(decimals) <= 15 or abs(decimals - round(decimals)) > 1e-9:
        return None
    mode = "up" if node.op in ("ROUNDUP", "CEILING") else "nearest"
    if any(each.op in ("LOG", "LOG10") for each in precedents(rule)):
        return {"digits": round(decimals) + math.floor(math.log10(figure)) + 1, "mode": mode}
    return {"decimals": round(decimals), "mode": mode}
