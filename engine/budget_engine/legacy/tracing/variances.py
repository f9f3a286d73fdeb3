"""Multiplies out what stands under a root, and tells whether it is a sum of squares."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from budget_engine import caps
from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.tracing.products import (
    Product,
    close,
    factors,
    inside,
    is_root,
    leaves,
    times,
    value_of,
    without,
)

ROUNDINGS = ("ROUND", "ROUNDUP", "ROUNDDOWN", "CEILING", "MROUND", "FLOOR")


class TooManyTerms(Exception):
    """A sum multiplies out to more terms than a budget may have."""


@dataclass(frozen=True)
class Addend:
    """`own` is the term as its sum lists it, and `outer` what the sums around it are multiplied by."""

    own: Product
    outer: Product

    @property
    def value(self) -> float:
        return value_of(self.own) * value_of(self.outer)


@dataclass(frozen=True)
class Variance:
    """`others` are covariances, or variances that were typed as such.

    A `statistic` is a standard deviation or a root mean square that was spelt out.
    """

    squares: list[Addend]
    others: list[Addend]
    statistic: bool


class Variances:
    """Remembers each root, since a subtotal is met again in every total that it feeds.

    The subtotals that are to stay `whole` are given as their roots, and as the sums under those.
    """

    def __init__(self, whole: Container[Node] = ()) -> None:
        self._whole = whole
        self._under: dict[Node, Variance | None] = {}
        self._leads: dict[tuple[Node, float], bool] = {}
        self._squared: dict[Node, bool] = {}

    def under(self, root: Node) -> Variance | None:
        """None for any other root, such as √3 or √(1 − Γ²)."""
        if root not in self._under:
            self._under[root] = self._sorted(root.operands[0])
        return self._under[root]

    def _sorted(self, base: Node) -> Variance | None:
        addends: list[Addend] = []
        if base.content.op == "sum":
            for operand in base.content.operands:
                self._multiply_out(factors(operand), {}, addends)
        elif any(self._leads_to_sum(node, exponent) for node, exponent in factors(base).items()):
            self._multiply_out(factors(base), {}, addends)
        squares, others = [], []
        for addend in addends:
            if self.is_square(addend.own):
                squares.append(addend)
            elif addend.value != 0:
                others.append(addend)
        if any(addend.value < 0 for addend in squares) or not (squares or others):
            return None
        if not all(_may_be_a_variance(addend) for addend in others):
            return None
        return Variance(squares, others, _is_statistic(squares))

    def _multiply_out(self, own: Product, outer: Product, addends: list[Addend]) -> None:
        lone = sum(node.op != "constant" for node in own) == 1
        for node, exponent in own.items():
            if not self._leads_to_sum(node, exponent):
                continue
            rest = without(own, node)
            if node.op == "sum" and any(part.at and part in rest for term in node.operands for part in factors(term)):
                for term in node.operands:  # a row of a matrix product: the squares arise only now
                    self._multiply_out(times(rest, factors(term)), outer, addends)
                return
            if not (lone or exponent == 2 or self._holds_square(node)):
                continue
            inner = inside(node, exponent)
            if inner is not None:
                self._multiply_out(inner, times(outer, rest), addends)
                return
            outer = times(outer, rest)
            for operand in node.operands:
                self._multiply_out(factors(operand), outer, addends)
            return
        addends.append(Addend(own, outer))
        if len(addends) > caps.TRACED_INPUTS:
            raise TooManyTerms

    def _leads_to_sum(self, node: Node, exponent: float) -> bool:
        """Whether the factor is a multiple of a sum. A root counts if it is a subtotal that is squared again."""
        node = node.content
        if node in self._whole:
            return False
        if node.op == "sum":
            return exponent == 1
        if exponent <= 0 or not node.operands:
            return False
        if is_root(node):
            variance = self.under(node) if exponent == 2 else None
            return bool(variance and variance.squares and not variance.statistic and not variance.others)
        if (node, exponent) not in self._leads:
            inner = inside(node, exponent) or without(factors(node, exponent), node)
            self._leads[node, exponent] = any(self._leads_to_sum(*factor) for factor in inner.items())
        return self._leads[node, exponent]

    def is_square(self, product: Product) -> bool:
        if any(exponent >= 2 or (exponent > 0 and self._holds_square(node)) for node, exponent in product.items()):
            return True
        return len(product) > 1 and any(exponent >= 2 for exponent in leaves(product).values())

    def _holds_square(self, node: Node) -> bool:
        if node not in self._squared:
            parts = node.operands if node.op in ("sum", "ABS", "MAX") else ()
            if node.at and node.operands:
                parts = (node.content,)
            if node.op in ROUNDINGS:
                parts = node.operands[:1]
            self._squared[node] = any(self.is_square(factors(part)) for part in parts)
        return self._squared[node]


def _may_be_a_variance(addend: Addend) -> bool:
    """The 1 and the 1/n under the root of a line's prediction interval are none."""
    return any(node.at and exponent > 0 for node, exponent in addend.own.items())


def _is_statistic(squares: list[Addend]) -> bool:
    """Whether the squares are averaged: deviations over n − 1 or the like, or other figures over n."""
    count = len(squares)
    weights = [value_of(addend.outer) for addend in squares]
    if count < 2 or not weights[0] > 0 or not all(close(weight, weights[0]) for weight in weights):
        return False
    if all(
        any(node.op in ("sum", "COUNT") and power == -1 for node, power in leaves(each.outer).items())
        for each in squares
    ):
        return True  # over n, over n − 1, or over a sum of degrees of freedom
    kinds = [{node.op for node in leaves(addend.own)} for addend in squares] if weights[0] < 1 else []
    divisor = 1 / weights[0]
    if kinds and all(kind == {"sum"} for kind in kinds):
        usual = (count, count - 1, count - 2, count - 3, 2 * count, count * (count - 1))
        return count > 2 and any(close(divisor, number) for number in usual)
    # Three half-widths of rectangles are divided by 3 as well.
    return close(divisor, count) and (count != 3 or all(kind == {"STDEV"} for kind in kinds))
