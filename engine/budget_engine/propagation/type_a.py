"""Type A evaluation: from repeated readings (JCGM 100, 4.2). The examples are the voltages and currents of H.2."""

from __future__ import annotations

from budget_engine.formulas.expression import ZERO, Expr, call, constant


def mean(series: Expr) -> Expr:
    """The estimate is the arithmetic mean (4.2.1).

    >>> shown(mean(readings(5.007, 4.994, 5.005, 4.990, 4.999)))
    4.999
    """
    return call("mean", series)


def experimental_standard_deviation(series: Expr) -> Expr:
    """s = √(Σ (q − q̄)² / (n − 1)), the scatter of single readings (4.2.2).

    >>> shown(experimental_standard_deviation(readings(1, 2, 3)))
    1.0
    """
    return call("stdev", series)


def divisor_of_mean(count: int) -> Expr:
    """The mean of n readings has the standard uncertainty s/√n (4.2.3), also with a pooled s (4.2.4).

    >>> shown(experimental_standard_deviation(readings(5.007, 4.994, 5.005, 4.990, 4.999)) / divisor_of_mean(5))
    0.003209
    """
    return call("sqrt", count)


def degrees_of_freedom(count: int) -> Expr:
    """n − 1 (4.2.6).

    >>> shown(degrees_of_freedom(5))
    4.0
    """
    return constant(count - 1)


def correlation_of_means(first: Expr, second: Expr, product_of_u: Expr) -> Expr:
    """r of two means of simultaneous readings (5.2.3). It is 0 where either has no scatter.

    >>> voltages = readings(5.007, 4.994, 5.005, 4.990, 4.999)
    >>> currents = readings(19.663, 19.639, 19.640, 19.685, 19.678)
    >>> shown(correlation_of_means(voltages, currents, *figures(0.0032 * 0.0095)))
    -0.3553
    """
    return call("if", call("==", product_of_u, 0), ZERO, call("correl", first, second))


def unwrapped(angle: Expr, first: Expr, turn: float) -> Expr:
    """An angle moved by the fewest whole turns that bring it within half a turn of the first reading.

    >>> shown(unwrapped(*figures(-179, 179), turn=360))
    181.0
    """
    apart = angle - first
    turns = call("ceil", call("abs", apart) / turn - 0.5)
    return angle - call("sign", apart) * turns * turn
