"""Arithmetic as products of powers, so that the spelling of a formula does not matter."""

from __future__ import annotations

import math
from collections.abc import Container

from budget_engine.legacy.excel.nodes import Node, constant

Product = dict[Node, float]
"""Leads from each factor to its exponent."""

MINUS_ONE = constant(-1.0)


def close(first: float, second: float, tolerance: float = 1e-9) -> bool:
    return math.isclose(first, second, rel_tol=tolerance)


def is_root(node: Node) -> bool:
    return node.op == "^" and node.operands[1].value == 0.5


def factors(node: Node, exponent: float = 1.0) -> Product:
    """Within one formula. Cells, roots, sums and functions stay whole."""
    product: Product = {}
    waiting = [(node, exponent)]
    while waiting:
        node, exponent = waiting.pop()
        if node.op == "*" and _twice(*node.operands):
            waiting.append((node.operands[0], 2 * exponent))
        elif node.op in ("*", "/"):
            waiting.append((node.operands[1], exponent if node.op == "*" else -exponent))
            waiting.append((node.operands[0], exponent))
        elif node.op == "negate":
            waiting += [(MINUS_ONE, exponent), (node.operands[0], exponent)]
        elif node.op == "^" and node.operands[1].value in (1, 2, 3, 4, -1, -2):
            waiting.append((node.operands[0], exponent * node.operands[1].number))
        else:
            product[node] = product.get(node, 0) + exponent
    return product


def _twice(left: Node, right: Node) -> bool:
    """Whether both sides of a product spell the same expression, as in (a−b)·(a−b)."""
    if left.at or right.at:
        return left is right
    if left.op != right.op or left.value != right.value or len(left.operands) != len(right.operands):
        return False
    return all(map(_twice, left.operands, right.operands))


def inside(node: Node, exponent: float) -> Product | None:
    """The factors of what a cell, a root or ABS holds. None for any other node."""
    if is_root(node):
        return factors(node.operands[0], exponent / 2)
    if node.op in ("cell", "ABS") and node.operands:
        return factors(node.operands[0], exponent)
    return None


def times(first: Product, second: Product) -> Product:
    product = dict(first)
    for node, exponent in second.items():
        product[node] = product.get(node, 0) + exponent
    return {node: exponent for node, exponent in product.items() if exponent}


def without(product: Product, factor: Node) -> Product:
    return {node: exponent for node, exponent in product.items() if node is not factor}


def leaves(product: Product, kept: Container[Node] = ()) -> Product:
    """The factors through all cells and roots, but for those that are to be `kept` whole."""
    found: Product = {}
    waiting = list(product.items())
    for _ in range(10_000):  # cells that square each other would double the work at each step
        if not waiting:
            break
        node, exponent = waiting.pop()
        inner = None if node in kept else inside(node, exponent)
        if inner is None:
            found[node] = found.get(node, 0) + exponent
        else:
            waiting += inner.items()
    return times(found, dict(waiting))


def value_of(product: Product) -> float:
    """A factor under a root counts by its magnitude. NaN where there is no value."""
    value = 1.0
    for node, exponent in product.items():
        number = node.number
        try:
            value *= (number if exponent == int(exponent) else abs(number)) ** exponent
        except ArithmeticError:
            return math.nan
    return value


def halved(product: Product) -> Product:
    return {node: exponent / 2 for node, exponent in product.items()}
