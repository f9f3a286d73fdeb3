"""What the law of propagation needs to know of one input quantity."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.formulas.expression import ZERO, Expr, Ref
from budget_engine.formulas.terms import Term
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Quantity
from budget_engine.model.distributions import Distribution


@dataclass(frozen=True)
class Input:
    """The steps of one row of a budget table, up to the standard uncertainty: u = size / divisor.

    A complex input has its two `parts`, correlated by `r`. Its own estimate is then the magnitude, and its u the root
    mean square of theirs.
    """

    quantity: Quantity
    distribution: Distribution
    unit: Unit
    estimate: Ref
    size: Expr
    divisor: Expr
    u: Ref
    dof: Expr | None = None
    beta: Expr | None = None
    series: Ref | None = None
    parts: tuple[Input, ...] = ()
    r: Expr = ZERO


def typed_value(
    namespace: Namespace, quantity: Quantity, key: str, unit: Unit | None, estimate: Term | None = None
) -> Term:
    """What is typed under one key of a quantity, in `unit`. A size is given the `estimate` that it may refer to."""
    slot = Slot(quantity, key, f"{key}({namespace.label(quantity.name)})", unit, estimate is not None, estimate)
    return namespace.value(quantity.values[key], slot)
