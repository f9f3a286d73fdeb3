"""Type B evaluation: from certificates and limits (JCGM 100, 4.3). The standard uncertainty is size / divisor."""

from __future__ import annotations

from budget_engine.formulas.expression import ONE, Expr
from budget_engine.model.distributions import Distribution


def midpoint(low: Expr, high: Expr) -> Expr:
    """The estimate of a quantity that lies between two bounds (4.3.7).

    >>> shown(midpoint(*figures(96, 104)))
    100.0
    """
    return (low + high) / 2


def half_width(low: Expr, high: Expr) -> Expr:
    """The size of a quantity that lies between two bounds (4.3.7).

    >>> shown(half_width(*figures(96, 104)))
    4.0
    """
    return (high - low) / 2


def divisor(distribution: Distribution, *, k: Expr | None, is_standard: bool, beta: Expr | None) -> Expr:
    """The k of an expanded uncertainty (4.3.3), or what the distribution gives for a half-width (4.3.7 and 4.3.9).

    The temperature of 4.4.5 lies within ±4 °C, and has the standard uncertainty 2.3 °C:

    >>> shown(4 / divisor(Distribution.RECTANGULAR, k=None, is_standard=False, beta=None))
    2.309
    """
    if k is not None:
        return k
    if is_standard:
        return ONE
    return distribution.divisor(beta)
