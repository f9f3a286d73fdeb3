"""Splits each square of a total into a size, a divisor and a sensitivity.

The three always multiply to the sheet's contribution. Where it is not plain which factor is which, the choice changes
how the YAML reads, and no result.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from budget_engine.legacy.excel.nodes import Address, Node, precedents
from budget_engine.legacy.tracing.nearby_text import NearbyText, distribution_named, unit_named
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
from budget_engine.legacy.tracing.steps import Dependents
from budget_engine.legacy.tracing.variances import Addend

SHAPES = {"rectangular": math.sqrt(3), "u-shaped": math.sqrt(2), "triangular": math.sqrt(6)}
USUAL_K = (2, 3, 1.96, 2.58, 2.576, 1.645, 1.64, 1.65)
_NAMED_K = re.compile(r"(?i)([^\W\d]*)[\s,;(]*(?:\d[\d.,]* ?%[\s,;(]*)?\bk ?= ?(\d(?:[.,]\d+)?)\)?")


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
    named_k: float | None = None
    is_share: bool = False
    """Whether `size` holds an estimate, of which the amount is a part."""

    @property
    def u(self) -> float:
        return self.amount / self.divisor

    @property
    def contribution(self) -> float:
        return self.u * self.sensitivity

    @property
    def is_a_stated_zero(self) -> bool:
        """Whether a named row gives 0 as its size, in a cell or as in `=0/SQRT(12)`. An empty cell gives none."""
        typed_in_formula = self.size.op == "constant" and self.divisor != 1
        has_size = bool(self.size.at or typed_in_formula) and self.size.value is not None
        return not self.amount and bool(self.labels) and has_size

    @property
    def readings(self) -> Sequence[Node]:
        """Those whose standard deviation the size is."""
        content = self.size.content
        return content.operands if content.op == "STDEV" and close(content.number, self.amount) else ()

    @property
    def reading_count(self) -> int:
        """Also where the standard deviation is brought to another scale, as from V to µV. Otherwise 0."""
        varying = [factor for factor in leaves({self.size: 1}).items() if factor[0].op != "constant"]
        if len(varying) == 1 and varying[0][0].op == "STDEV" and varying[0][1] == 1:
            return len(varying[0][0].operands)
        return 0


def shape_of(divisor: float) -> tuple[str, int]:
    """The distribution with this divisor, also as 1.73, and 2 if the size is a full width."""
    for name, exact in SHAPES.items():
        for widths in (1, 2):
            shortened = [round(exact * widths, 1), round(exact, 2) * widths, round(exact * widths, 2)]
            if close(divisor, exact * widths, 1e-3) or any(close(divisor, typed) for typed in shortened[1:]):
                return name, widths
    return "", 1


def inputs_of(addends: Sequence[Addend], total: Address, text: NearbyText, dependents: Dependents) -> list[Input]:
    uses = Counter(node for addend in addends for node in addend.own)
    shared = {node for node, count in uses.items() if count > 1}
    inputs = [_Splitter(text, dependents, shared).split(addend) for addend in addends]
    starts = [each.way[0] for each in inputs if each.way]
    across = len({at.row for at in starts}) < len({at.column for at in starts})
    across = across or (bool(starts) and all(at[:2] == total[:2] for at in starts))
    for each in inputs:
        _resolve_difference(each)
        each.way = each.way or [dependents.cell_of(each.size).at or total]
        _describe(each, text, across)
        each.unit = _unit(each, total, text, dependents)
        if each.way == [total] and (cells := _cells_in(each.size)):
            each.labels = text.labels_of_all(cells)
    return inputs


class _Splitter:
    """Follows the factor that carries the uncertainty from cell to cell, and sorts those that it passes."""

    def __init__(self, text: NearbyText, dependents: Dependents, shared: set[Node]) -> None:
        self.text, self.dependents, self.shared = text, dependents, shared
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
            scale = self._part_of_size(carrier, product)
            self._sort({node: power for node, power in without(product, carrier).items() if node not in scale})
            if scale or not inner or not self._goes_on(carrier, inner):
                break
            product = inner
        outer = value_of(halved(addend.outer))
        if self.divisor == 1 and outer > 0 and shape_of(1 / outer)[0]:
            self.divisor, outer = 1 / outer, 1.0
        amount = value_of({carrier: exponent, **scale})
        if exponent == 0.5 and self._divides_no_variance():
            amount, self.divisor, self.divisor_cell = amount / self.divisor, 1.0, None
        sensitivity = math.copysign(1, amount) * self.sensitivity * outer
        is_share = bool(scale and carrier.at)
        return Input(carrier, abs(amount), self.divisor, sensitivity, self.way, self.divisor_cell, is_share=is_share)

    def _part_of_size(self, carrier: Node, product: Product) -> Product:
        """The numbers in a formula that belong to the size: the 2 of (plus + minus)/2/k, or a share of an estimate."""
        if product[carrier] != 1:
            return {}
        rest = without(product, carrier)
        numbers = {node: power for node, power in rest.items() if node.op == "constant" and node is not MINUS_ONE}
        if carrier.op == "sum" and len(carrier.operands) == 2:
            for node, power in numbers.items():
                divided = self.divisor_cell or any(self._divides(*factor) for factor in without(rest, node).items())
                if divided and value_of({node: power}) == 0.5:
                    return {node: power}
        share = {node: power for node, power in numbers.items() if not self._divides(node, power)}
        return share if 0 < value_of(share) < 1 and self._is_an_estimate(carrier) else {}

    def _is_an_estimate(self, node: Node) -> bool:
        """By its heading, or since a formula divides by it, as for a relative uncertainty."""
        if not node.at:
            return False
        role = self.text.role(node.at)
        divides = any(user.op == "/" and user.operands[1] is node for user in self.dependents.of(node))
        return role == "estimate" or (divides and role in ("", "value"))

    def _divides_no_variance(self) -> bool:
        """Whether the divisor is the root of one that was meant for a size, as where a square is forgotten."""
        if self.divisor_cell and self.text.role(self.divisor_cell) == "divisor":
            return True
        return not close(self.divisor**2, round(self.divisor**2))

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


def _named_k(term: Address, text: NearbyText) -> float | None:
    """From a cell such as `normal, k=2`. A k within a description may be that of a figure that it quotes."""
    at = text.in_column(term, "distribution")
    match = _NAMED_K.fullmatch(text.text(at)) if at else None
    if not match or (match[1] and distribution_named(match[1]) != "normal"):
        return None
    return float(match[2].replace(",", "."))


def _cells_in(term: Node) -> list[Address]:
    """Those that a part of a formula refers to."""
    return [term.at] if term.at else [at for operand in term.operands for at in _cells_in(operand)]


def _describe(each: Input, text: NearbyText, across: bool) -> None:
    start = each.way[0]
    if across:
        heading = text.heading(start)
        each.labels = [heading] if heading and not unit_named(heading) else text.labels(each.way[-1])
    else:
        each.labels = next(filter(None, map(text.labels, each.way)), [])
        each.named_distribution = text.distribution(start)
        each.named_k = _named_k(start, text)
    if not each.labels and (heading := text.heading(each.way[-1])) and not text.role(each.way[-1]):
        each.labels = [heading]


def _unit(each: Input, total: Address, text: NearbyText, dependents: Dependents) -> str:
    """That of the size. Empty where no cell shows a figure in its scale."""
    if each.size.at and close(abs(each.size.number), each.amount):
        return text.unit(each.size.at)
    if each.readings:
        shown = dependents.cell_of(each.size).number
        if close(shown, each.amount) or close(shown, each.u):
            return text.unit(each.way[-1])
        return text.unit(each.readings[0].at) if each.readings[0].at else ""
    if abs(each.sensitivity) != 1:
        return ""
    if each.is_share:
        return text.unit([total, *each.way][-2])
    return text.unit(each.way[-1]) if each.size.op == "constant" else ""
