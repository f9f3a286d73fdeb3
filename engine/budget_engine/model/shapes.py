"""The mathematics that the records in `distributions.py` share: samplers, quantiles and characteristic functions.

Every shape is centred on 0 and has a standard deviation of 1, except Student's t, whose scale is 1. SciPy is slow to
load, and only correlated variates need it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np

from budget_engine.array_types import Array

Sampler: TypeAlias = "Callable[[np.random.Generator, int, float], list[Any]]"
"""From a generator, an even count and the shape parameter: the variates of the value, or of each of its two parts."""
FromNormal: TypeAlias = Callable[[Any, float], Any]
"""From standard normal variates and the shape parameter: the variates of the same rank."""
Quantile: TypeAlias = Callable[[Any, float], Any]
"""From probabilities and the shape parameter: the values below which they lie."""
Characteristic: TypeAlias = Callable[[Array, Array, Array], Array]
"""The mean of cos(x·X). x has a row for each point, beta is a column, and 1/dof has a figure for each point."""

_WIDTHS = (np.arange(16) + 0.5) / 8 - 1  # evenly spread between −1 and 1
_TABULATED = 40.0  # beyond it, a Bessel function is its asymptote and that of Student's t is 0


def by_inversion(quantile: Quantile) -> Sampler:
    """Draws the quantiles of uniform probabilities (JCGM 101, C.2)."""
    return lambda generator, count, shape: [quantile(generator.random(count, dtype=np.float32), shape)]


def by_rank(quantile: Quantile) -> FromNormal:
    """Takes the quantile at the probability of each normal variate."""

    def from_normal(z: Any, shape: float) -> Any:
        from scipy import special

        return quantile(special.ndtr(z), shape)

    return from_normal


def in_any_direction(radius: Callable[[Any], Any]) -> Sampler:
    """For a complex value of unknown phase. `radius` is the quantile function of its magnitude."""

    def draw(generator: np.random.Generator, count: int, shape: float) -> list[Any]:
        turn, probability = generator.random((2, count), dtype=np.float32)
        magnitude, phase = radius(probability), turn * (2 * math.pi)
        return [magnitude * np.cos(phase), magnitude * np.sin(phase)]

    return draw


def normal_variates(generator: np.random.Generator, count: int) -> Any:
    """Box-Muller (JCGM 101, C.4), which on whole arrays is faster than NumPy's own method."""
    radius, angle = generator.random((2, count // 2), dtype=np.float32)
    radius = np.sqrt(-2 * np.log(1 - radius))
    angle *= 2 * math.pi
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


def t_factors(generator: np.random.Generator, count: int, dof: float) -> Any:
    """What turns normal variates into those of Student's t."""
    return np.sqrt(dof / generator.chisquare(dof, count)).astype(np.float32)


def student_variates(generator: np.random.Generator, count: int, dof: float) -> list[Any]:
    return [normal_variates(generator, count) * t_factors(generator, count, dof)]


def student_from_normal(z: Any, dof: float) -> Any:
    """From the nearer tail, whose probability keeps its digits."""
    from scipy import special

    return np.copysign(special.stdtrit(dof, special.ndtr(-np.abs(z))), z)


def rectangle_quantile(p: Any, shape: float) -> Any:
    return (p - 0.5) * math.sqrt(12)


def arcsine_quantile(p: Any, shape: float) -> Any:
    return np.cos(p * math.pi) * -math.sqrt(2)


def triangle_quantile(p: Any, shape: float) -> Any:
    return trapezoid_quantile(p, 0.0)


def trapezoid_quantile(p: Any, beta: float) -> Any:
    central = np.abs(2 * p - 1)
    on_slope = 1 - np.sqrt((1 - central) * (1 - beta**2))
    distance = np.where(central <= 2 * beta / (1 + beta), central * ((1 + beta) / 2), on_slope)
    return np.copysign(distance, p - 0.5) * math.sqrt(6 / (1 + beta**2))


def width_doubt(inverse_dof: Any) -> Any:
    """The part by which a half-width may be off: 50 % for 2 degrees of freedom (JCGM 100, G.4.2 and H.1.6)."""
    return np.sqrt(inverse_dof / 2)


def with_doubtful_width(exact: Callable[[Array, Array], Array]) -> Characteristic:
    """Of a bounded shape, whose degrees of freedom spread its half-width. `exact` takes x and beta."""

    def characteristic(x: Array, beta: Array, inverse_dof: Array) -> Array:
        if not inverse_dof.any():
            return exact(x, beta)
        doubt = width_doubt(inverse_dof)[:, None]
        return np.asarray(sum(exact(x * (1 + doubt * w), beta) for w in _WIDTHS) / len(_WIDTHS))

    return characteristic


def trapezoid_characteristic(x: Array, beta: Array | float) -> Array:
    """A trapezoid is the sum of two rectangles."""
    half = np.sqrt(6 / (1 + beta**2)) * x / (2 * math.pi)
    return np.asarray(np.sinc((1 + beta) * half) * np.sinc((1 - beta) * half))


def bessel(order: int, x: Array) -> Array:
    """J₀(x) for the order 0, and 2·J₁(x)/x for the order 1."""
    values, far = np.interp(x, *_bessel_table(order)), x > _TABULATED
    z = x[far]
    values[far] = (2 / z) ** order * np.sqrt(2 / (math.pi * z)) * np.cos(z - (2 * order + 1) * math.pi / 4)
    return values


@cache
def _bessel_table(order: int) -> tuple[Array, Array]:
    """By Poisson's integral. The nodes are densest near 0, where the terms of a long sum lie."""
    x, angles = _TABULATED * np.linspace(0, 1, 2001) ** 2, (np.arange(20) + 0.5) * math.pi / 40
    return x, np.average(np.cos(np.outer(x, np.sin(angles))), axis=1, weights=np.cos(angles) ** (2 * order))


def student_characteristic(x: Array, beta: Array, inverse_dof: Array) -> Array:
    """That of the normal distribution where the degrees of freedom are infinite."""
    values, rounded = np.exp(-(x**2) / 2), np.round(inverse_dof, 3)
    for each in set(rounded[rounded > 0].tolist()):
        values[rounded == each] = np.interp(x[rounded == each], *_student_table(1 / each))
    return values


@lru_cache(maxsize=1000)
def _student_table(dof: float) -> tuple[Array, Array]:
    """Student's t is a normal distribution whose variance is ν/χ². The mean over that is taken on ln(χ²/ν)."""
    spread = math.sqrt(2 / dof)
    logarithm = np.linspace(-24 / dof - 6 * spread, min(6 * spread, 4), 120)
    weights = np.exp(dof / 2 * (1 + logarithm - np.exp(logarithm)))
    x = _TABULATED * np.linspace(0, 1, 1001) ** 3
    return x, np.average(np.exp(-np.outer(x**2 / 2, np.exp(-logarithm))), axis=1, weights=weights)
