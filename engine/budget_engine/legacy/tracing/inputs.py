"""Splits each square of a total into a size, a divisor and a sensitivity.

The three always multiply to the sheet's contribution. Where it is not plain which factor is which, the choice changes
how the YAML reads, and no result.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from budget_engine.legacy.excel.nodes import Address, Node, precedents
from budget_engine.legacy.tracing.nearby_text import NearbyText, unit_named
from budget_engine.legacy.tracing.products import (
    MINUS_ONE,
    Product,
    close,
    halved,
    inside,
    is_root,
    leaves,
    times,
    value_of,
    without,
)
from budget_engine.legacy.tracing.variances import Addend

SHAPES = {"rectangular": math.sqrt(3), "u-shaped": math.sqrt(2), "triangular": math.sqrt(6)}
USUAL_K = (2, 3, 1.96, 2.58, 2.576, 1.645, 1.64, 1.65)


@dataclass(eq=False)
class Input:
    """`size` holds the figure that the sheet starts from, and `way` the cells from the sum down to it."""

    size: Node
    amount: float
    divisor: float
    sensitivity: float
    way: list[Address]
    divisor_cell: Address | None = None
    dof: float | None = None
    labels: list[str] = field(default_factory=list)
    unit: str = ""
    named_distribution: str = ""

    @property
    def u(self) -> float:
        return self.amount / self.divisor

    @property
    def contribution(self) -> float:
        return self.u * self.sensitivity

    @property
    def readings(self) -> Sequence[Node]:
        """Those whose standard deviation the size is."""
        content = self.size.content
        return content.operands if content.op == "STDEV" and close(content.number, self.amount) else ()


def shape_of(divisor: float) -> tuple[str, int]:
    """The distribution with this divisor, also as 1.73, and 2 if the size is a full width."""
    for name, exact in SHAPES.items():
        for widths in (1, 2):
            shortened = [round(exact * widths, 1), round(exact, 2) * widths, round(exact * widths, 2)]
            if close(divisor, exact * widths, 1e-3) or any(close(divisor, typed) for typed in shortened[1:]):
                return name, widths
    return "", 1


def inputs_of(
    addends: Sequence[Addend], total: Address, text: NearbyText, cell_of: Callable[[Node], Node]
) -> list[Input]:
    """`cell_of` gives the cell whose formula holds a node."""
    uses = Counter(node for addend in addends for node in addend.own)
    shared = {node for node, count in uses.items() if count > 1}
    inputs = [_Splitter(text, shared).split(addend) for addend in addends]
    starts = [each.way[0] for each in inputs if each.way]
    across = len({at.row for at in starts}) < len({at.column for at in starts})
    across = across or (bool(starts) and all(at[:2] == total[:2] for at in starts))
    for each in inputs:
        _resolve_difference(each)
        each.way = each.way or [cell_of(each.size).at or total]
        _describe(each, text, across)
    return inputs


class _Splitter:
    """Follows the factor that carries the uncertainty from cell to cell, and sorts those that it passes."""

    def __init__(self, text: NearbyText, shared: set[Node]) -> None:
        self.text, self.shared = text, shared
        self.way: list[Address] = []
        self.divisor, self.sensitivity = 1.0, 1.0
        self.divisor_cell: Address | None = None

    def split(self, addend: Addend) -> Input:
        product = halved(addend.own)
        while True:
            carrier = next(iter(product))
            if len(product) > 1:
                carrier = max(product, key=lambda node: self._likeness(node, product[node]))
            exponent = product[carrier]
            if carrier.at and carrier.at not in self.way:
                self.way.append(carrier.at)
            inner = inside(carrier, exponent)
            if inner and exponent != 1:
                product = times(without(product, carrier), inner) or inner
                continue
            self._sort(without(product, carrier))
            if not inner or not self._goes_on(carrier, inner):
                break
            product = inner
        outer = value_of(halved(addend.outer))
        if self.divisor == 1 and outer > 0 and shape_of(1 / outer)[0]:
            self.divisor, outer = 1 / outer, 1.0
        amount = value_of({carrier: exponent})
        sensitivity = math.copysign(1, amount) * self.sensitivity * outer
        return Input(carrier, abs(amount), self.divisor, sensitivity, self.way, self.divisor_cell)

    def _goes_on(self, carrier: Node, inner: Product) -> bool:
        """A formula that works out the size itself, such as 0.2 % of a reading, is not taken apart."""
        if is_root(carrier) and any(node.op == "sum" for node in leaves(inner)):
            return False
        if len(inner) == 1:
            ((node, exponent),) = inner.items()
            return exponent > 0 and bool(node.at or is_root(node) or node.op == "ABS")
        if not any(exponent > 0 for exponent in inner.values()):
            return False
        if self.divisor != 1:
            return any(node.op == "STDEV" for node in leaves(inner))
        if sum(node.op != "constant" and exponent > 0 for node, exponent in inner.items()) > 1:
            return True
        cells = [node.at for node in inner if node.at and self.text.role(node.at) != "estimate"]
        return self._divides_within(inner) or any(map(self._beside, cells))

    def _beside(self, at: Address) -> bool:
        return not self.way or (at.sheet == self.way[0].sheet and at.row == self.way[0].row)

    def _likeness(self, node: Node, exponent: float) -> float:
        """How much a factor looks like an uncertainty, and not like a sensitivity. Of equals, the first counts."""
        if exponent <= 0 or node is MINUS_ONE:
            return -100
        score = 0.0 if node.op != "constant" else -3.0
        score -= 3 * (node in self.shared) + (abs(node.number) == 1) + 2 * (node.number < 0)
        if exponent != 1 and not node.operands:
            score -= 4
        if node.at:
            role = self.text.role(node.at)
            score += 3 * (role in ("size", "standard", "variance")) - 6 * (role in ("sensitivity", "weight"))
            score += self._beside(node.at) - 2 * (role == "estimate")
        if node.operands:
            inner = leaves({node: exponent})
            score += 4 * any(leaf.op == "STDEV" for leaf in inner) + 2 * self._divides_within(inner)
        return score

    def _divides_within(self, product: Product) -> bool:
        return any(exponent < 0 and self._divides(node, exponent) for node, exponent in leaves(product).items())

    def _divides(self, node: Node, exponent: float) -> bool:
        divisor = value_of({node: -exponent})
        if not 1 <= divisor < 1000 or node is MINUS_ONE:
            return False
        if exponent > 0:
            return bool(shape_of(divisor)[0]) and not (node.at and self.text.role(node.at) == "sensitivity")
        if divisor == 1 or divisor in USUAL_K or shape_of(divisor)[0] or exponent == -0.5 or is_root(node.content):
            return True
        return node.content.op == "TINV" or bool(node.at and self.text.role(node.at) == "divisor")

    def _sort(self, product: Product) -> None:
        for node, exponent in product.items():
            if self._divides(node, exponent):
                self.divisor *= value_of({node: -exponent})
                self.divisor_cell = node.at or self.divisor_cell
            else:
                self.sensitivity *= value_of({node: exponent})


def _resolve_difference(each: Input) -> None:
    """In Kragten's method a contribution is f(x + u) − f(x). The size is then the u that was added."""
    content = each.size.content
    if content.op != "sum" or len(content.operands) != 2 or content.operands[1].op != "negate" or each.divisor != 1:
        return
    first, second = (set(precedents([operand])) for operand in content.operands)
    for moved, still in ((first, second), (second, first)):
        steps = [
            node.operands[1 - position]
            for node in moved - still
            if node.op == "sum" and len(node.operands) == 2
            for position in (0, 1)
            if node.operands[position] in still and node.operands[1 - position] not in still
        ]
        typed = [
            step for step in steps if step.at and step.number > 0 and not set(precedents([step])) & set(steps) - {step}
        ]
        if len(typed) == 1 and typed[0].at and len(moved) > 3:
            each.sensitivity *= each.amount / typed[0].number
            each.size, each.amount, each.way = typed[0], typed[0].number, [*each.way, typed[0].at]
            return


def _describe(each: Input, text: NearbyText, across: bool) -> None:
    start = each.way[0]
    if across:
        heading = text.heading(start)
        each.labels = [heading] if heading and not unit_named(heading) else text.labels(each.way[-1])
    else:
        each.labels = next(filter(None, map(text.labels, each.way)), [])
        each.named_distribution = text.distribution(start)
    if not each.labels and (heading := text.heading(each.way[-1])) and not text.role(each.way[-1]):
        each.labels = [heading]
    if each.size.at and close(abs(each.size.number), each.amount):
        each.unit = text.unit(each.size.at)
    elif each.readings or (each.size.op == "constant" and abs(each.sensitivity) == 1):
        each.unit = text.unit(each.way[-1])
