"""The law of propagation of uncertainty (JCGM 100, clause 5).

The sensitivity coefficients of 5.1.3 are derived in compiler/sensitivities.py.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from budget_engine.formulas.expression import ZERO, Expr, call, total


def contribution(sensitivity: Expr, u: Expr) -> Expr:
    """cᵢ·u(xᵢ) (5.1.3). It keeps its sign, which the covariances need.

    >>> shown(contribution(*figures(-2, 0.3)))
    -0.6
    """
    return sensitivity * u


def combined_variance(contributions: Iterable[Expr], covariances: Expr = ZERO) -> Expr:
    """u²(y) = Σ (cᵢ·u(xᵢ))² (5.1.2, equation 10), plus the `covariance_terms` of correlated inputs (5.2.2).

    The voltmeter of 5.1.5 has contributions of 12 µV and 8.7 µV:

    >>> shown(combined_variance(figures(12, 8.7)))
    219.7
    """
    return total([*(each**2 for each in contributions), covariances])


def covariance_terms(pairs: Iterable[tuple[Expr, Expr, Expr]]) -> Expr:
    """2 ΣΣ r·cᵢu(xᵢ)·cⱼu(xⱼ) (5.2.2, equation 16). A pair is its r and its two contributions.

    Fully correlated contributions add up as they are, so 3 and 4 give 7²:

    >>> shown(combined_variance(figures(3, 4), covariance_terms([figures(1, 3, 4)])))
    49.0
    """
    return total(2 * r * first * second for r, first, second in pairs)


def second_order_term(mixed: Expr, third_order: Iterable[Expr], u_i: Expr, u_j: Expr, *, same_input: bool) -> Expr:
    """[½ (∂²f/∂xᵢ∂xⱼ)² + ∂f/∂xᵢ · ∂³f/∂xᵢ∂xⱼ²] u²(xᵢ) u²(xⱼ) (note to 5.1.2).

    For two inputs it is the sum of the terms (i, j) and (j, i). `third_order` holds the products of a first and a third
    derivative. y = x² at x = 0 has the variance 2u⁴:

    >>> mixed, u = figures(2, 0.1)
    >>> shown(second_order_term(mixed, [], u, u, same_input=True))
    0.0002
    """
    curvature = mixed**2 / 2 if same_input else mixed**2
    return total([curvature, *third_order]) * u_i**2 * u_j**2


def covariance_of_results(
    first: Mapping[str, Expr], second: Mapping[str, Expr], coefficients: Mapping[tuple[str, str], Expr]
) -> Expr:
    """u(y₁, y₂) (H.2.3), from the contributions of each by input, and the r of each correlated pair of inputs.

    For a + b and a − b it is u²(a) − u²(b):

    >>> a, b = figures(4, 3)
    >>> shown(covariance_of_results({"a": a, "b": b}, {"a": a, "b": -b}, {}))
    7.0
    """
    terms = [first[name] * second[name] for name in first if name in second]
    for pair, r in coefficients.items():
        terms += [r * first[i] * second[j] for i, j in (pair, pair[::-1]) if i in first and j in second]
    return total(terms)


def share(variance: Expr, u: Expr) -> Expr:
    """The part of u²(y) that a variance makes up.

    >>> shown(share(*figures(9, 5)))
    0.36
    """
    return call("if", call("==", u, 0), 0, variance / u**2)
