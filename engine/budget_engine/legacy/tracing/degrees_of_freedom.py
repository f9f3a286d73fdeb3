"""Reads each input's degrees of freedom out of the sheet's Welch-Satterthwaite formula (JCGM 100, G.4.1)."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence

from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.products import Product, close, factors, leaves, times, value_of, without
from budget_engine.legacy.tracing.steps import Dependents


def formula_for_dof(root: Node, dependents: Dependents) -> Node | None:
    """The quotient that has the fourth power of the root above the line, and a sum below."""
    waiting = [(root.operands[0], 2.0)]
    if root.operands[0].at is None and root.operands[0].op != "sum":
        waiting = [(root, 1.0)]
    for node, power in waiting:
        for user in dependents.of(node)[:200]:
            if user.op == "/" and user.operands[0] is node and power == 4 and user.number > 0:
                return user
            if user.op == "^" and user.operands[0] is node:
                raised = power * user.operands[1].number
            elif user.op == "*":
                raised = power * sum(operand is node for operand in user.operands)
            elif user.at or (user.op in ("/", "ROUND") and user.operands[0] is node):
                raised = power
            else:
                continue
            if raised <= 4 and len(waiting) < 500:
                waiting.append((user, raised))
    return None


def assign_dof(formula: Node, inputs: Sequence[Input], u: float) -> None:
    """Each term of 1/ν_eff is (uᵢ/u)⁴/νᵢ, and is known by the size in it."""
    by_size = {each.size: each for each in inputs}
    shares: dict[Input, float] = {}
    for term in _terms(leaves(factors(formula, -1), by_size), by_size):
        owners = [by_size[node] for node, exponent in term.items() if node in by_size and exponent >= 2]
        if len(owners) == 1 and (share := value_of(term)) > 0:
            shares[owners[0]] = shares.get(owners[0], 0) + share
    for each, share in shares.items():
        dof = (each.contribution / u) ** 4 / share
        if math.isfinite(dof) and dof > 0.999999:
            each.dof = float(f"{dof:.10g}")


def _terms(product: Product, sizes: Container[Node]) -> Iterator[Product]:
    total = next((node for node, power in product.items() if node.op == "sum" and close(power, 1)), None)
    if total is None:
        yield product
        return
    for operand in total.operands:
        yield from _terms(times(without(product, total), leaves(factors(operand), sizes)), sizes)


def effective_dof(inputs: Sequence[Input], u: float) -> float:
    inverse = math.fsum((each.contribution / u) ** 4 / each.dof for each in inputs if each.dof)
    return 1 / inverse if inverse else math.inf
