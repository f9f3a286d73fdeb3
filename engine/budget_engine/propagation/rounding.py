"""From U to the figure that is stated: floor and rounding (JCGM 100, 7.2.6)."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import lru_cache

from budget_engine.model.definition import Rounding
from budget_engine.model.expression import Expr, call, constant

SLACK = 1e-10
"""Relative room for the error of floats: 0.07 is a little above 7/100, and must not be rounded up to 0.08."""


def decimals_of(x: Expr, rounding: Rounding) -> Expr:
    if rounding.decimals is not None:
        return constant(rounding.decimals)
    return call("if", call("==", x, 0), 0, rounding.digits - 1 - call("floor", call("lg", x * (1 + SLACK))))


def rounded(x: Expr, decimals: Expr, rounding: Rounding, floor: Expr | None) -> Expr:
    """Upward or to the nearest. The nearest gives way where it would lose more than 5 % or go below the floor."""
    scale = call("^", 10, decimals)
    up = call("ceil", x * scale * (1 - SLACK)) / scale
    if rounding.mode == "up":
        return up
    nearest = call("floor", x * scale * (1 + SLACK) + 0.5) / scale
    least = 0.95 * x if floor is None else call("max", 0.95 * x, floor)
    return call("if", call("<", nearest, least), up, nearest)


def stated_decimals(stated: float, rounding: Rounding) -> int:
    """The decimals that a rounded figure is printed with. 0.0996 became 0.1, which is printed as 0.10."""
    if rounding.decimals is not None:
        return rounding.decimals
    return rounding.digits - 1 - math.floor(math.log10(stated * (1 + SLACK))) if stated else 0


@lru_cache(maxsize=4096)
def with_decimals(value: float, decimals: int) -> str:
    """Fixed-point text, halves rounded away from zero as on paper."""
    exact = Decimal(f"{value:.15g}")
    digits = int(abs(exact).scaleb(decimals) + Decimal("0.5"))
    sign = "-" if value < 0 and digits else ""
    return format(Decimal(f"{sign}{digits}e{-decimals}"), "f")
