"""From U to the figure that is stated: floor and rounding (JCGM 100, 7.2.6).

Each rule is written once, with the functions that it needs passed in as `apply`. With `call` it builds steps of a
program, which the engine and the workbook run. With `_numpy` it works on plain numbers and arrays.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budget_engine.formulas.expression import Expr, call, constant
from budget_engine.model.definition import Rounding

SLACK = 1e-10
"""Relative room for the error of floats: 0.07 is a little above 7/100, and must not be rounded up to 0.08."""
_MOST_SLACK = 1e-4
"""In units of the last digit. Without this cap, SLACK would move a value with more than ten digits."""

_Apply: TypeAlias = Callable[..., Any]
_NUMPY: dict[str, _Apply] = {
    "^": np.float_power,
    "abs": np.abs,
    "ceil": np.ceil,
    "floor": np.floor,
    "lg": np.log10,
    "min": np.minimum,
}


def _numpy(name: str, *args: Any) -> Any:
    return _NUMPY[name](*args)


def _slack(last_digits: Any, apply: _Apply) -> Any:
    return apply("min", SLACK * apply("abs", last_digits), _MOST_SLACK)


def _count_up(x: Any, decimals: Any, apply: _Apply) -> Any:
    """How many units of the last digit it takes to reach x."""
    last_digits = x * apply("^", 10, decimals)
    return apply("ceil", last_digits - _slack(last_digits, apply))


def _count_nearest(size: Any, decimals: Any, apply: _Apply) -> Any:
    """How many units of the last digit come closest to a size. A half counts as one."""
    last_digits = size * apply("^", 10, decimals)
    return apply("floor", last_digits + _slack(last_digits, apply) + 0.5)


def _decimals_for_digits(size: Any, digits: int, apply: _Apply) -> Any:
    return digits - 1 - apply("floor", apply("lg", size * (1 + SLACK)))


def decimals_of(x: Expr, rounding: Rounding) -> Expr:
    """The decimals that x is rounded to, as a step of a program."""
    if rounding.decimals is not None:
        return constant(rounding.decimals)
    return call("if", call("==", x, 0), 0, _decimals_for_digits(x, rounding.digits, call))


def step_rounded_up(x: Expr, decimals: Expr) -> Expr:
    """`rounded_up` as a step of a program."""
    count: Expr = _count_up(x, decimals, call)
    return count / call("^", 10, decimals)


def rounded(x: Expr, decimals: Expr, rounding: Rounding, floor: Expr | None) -> Expr:
    """Upward or to the nearest. The nearest gives way where it would lose more than 5 % or go below the floor.

    The 5 % are those of EA-4/02, 6.3.

    >>> [shown(rounded(*figures(28.05, 0), Rounding(mode=mode), None)) for mode in ("up", "nearest")]
    [29.0, 28.0]
    """
    up = step_rounded_up(x, decimals)
    if rounding.mode == "up":
        return up
    nearest = _count_nearest(x, decimals, call) / call("^", 10, decimals)
    least = 0.95 * x if floor is None else call("max", 0.95 * x, floor)
    return call("if", call("<", nearest, least), up, nearest)


def decimals_for(size: ArrayLike, rounding: Rounding) -> NDArray[np.int_]:
    """The decimals that each size is rounded to. Zero and NaN have no significant digits, and get 0."""
    sizes = np.asarray(size, dtype=np.float64)
    if rounding.decimals is not None:
        return np.full(sizes.shape, rounding.decimals)
    usable = np.isfinite(sizes) & (sizes > 0)
    decimals = _decimals_for_digits(np.where(usable, sizes, 1), rounding.digits, _numpy)
    return np.where(usable, decimals, 0).astype(int)


def stated_decimals(stated: float, rounding: Rounding) -> int:
    """The decimals that a rounded figure is printed with. 0.0996 became 0.1, which is printed as 0.10."""
    return int(decimals_for(stated, rounding))


def rounded_up(x: ArrayLike, decimals: ArrayLike | None = None) -> NDArray[np.float64]:
    """Towards plus infinity. Without `decimals`, a size is rounded to two significant digits.

    >>> rounded_up([0.07, 0.0701, 1201]).tolist()
    [0.07, 0.071, 1300.0]
    """
    if decimals is None:
        decimals = decimals_for(x, Rounding())
    return _from_count(_count_up(np.asarray(x), decimals, _numpy), decimals)


def rounded_down(x: ArrayLike, decimals: ArrayLike) -> NDArray[np.float64]:
    """Towards minus infinity."""
    return np.asarray(0.0 - rounded_up(np.negative(x), decimals))


def rounded_to_nearest(x: ArrayLike, decimals: ArrayLike) -> NDArray[np.float64]:
    """Halves go away from zero, as on paper."""
    return _from_count(np.sign(x) * _count_nearest(np.abs(x), decimals, _numpy), decimals)


def _from_count(count: Any, decimals: ArrayLike) -> NDArray[np.float64]:
    """Floats hold 1000 exactly and 0.001 not, so this gives the float that typing the figure gives, and never −0."""
    power = np.float_power(10, np.abs(decimals))
    return np.asarray(np.where(np.less(decimals, 0), count * power, count / power) + 0.0)


@lru_cache(maxsize=4096)
def with_decimals(value: float, decimals: int) -> str:
    """Fixed-point text, halves rounded away from zero as on paper."""
    exact = Decimal(f"{value:.15g}")
    digits = int(abs(exact).scaleb(decimals) + Decimal("0.5"))
    sign = "-" if value < 0 and digits else ""
    return format(Decimal(f"{sign}{digits}e{-decimals}"), "f")
