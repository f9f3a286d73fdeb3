"""The expanded uncertainty and its coverage factor (JCGM 100, clause 6 and annex G)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.formulas.expression import ONE, ZERO, Expr, call, constant, total
from budget_engine.formulas.units import PLAIN
from budget_engine.model.definition import Measurand

DOMINANCE = 0.3
"""Terms dominate when the root sum of squares of all others is at most this part of theirs (EA-4/02, example S9)."""
METHODS = ("student-t", "dominant", "convolution")
_EA_PROBABILITY = 0.95  # that of the examples S9 and S10
_MOST_DOF = 1e9  # more count as infinitely many
_Step: TypeAlias = Callable[[str, Expr], Expr]
"""Gives an intermediate figure a row of its own, under a symbol."""


def expanded_uncertainty(k: Expr, u: Expr) -> Expr:
    """U = k·u (6.2.1).

    >>> shown(expanded_uncertainty(*figures(2.26, 0.35)))  # the mass of 7.2.4, in mg
    0.791
    """
    return k * u


def welch_satterthwaite(terms: Iterable[tuple[Expr, Expr]], variance: Expr) -> Expr:
    """1/ν_eff = Σ (uᵢ²/u²)² / νᵢ (G.4.1). A term is the variance of an independent contribution, and its dof.

    The inverse is kept because it is 0 where ν_eff is infinite, which no spreadsheet can hold. The example of G.4.1:

    >>> terms = [figures(0.25**2, 9), figures(0.57**2, 4), figures(0.82**2, 14)]
    >>> shown(effective_dof(welch_satterthwaite(terms, total(variance for variance, _ in terms))))
    19.0
    """
    inverse = total((part / variance) ** 2 * (ONE / dof) for part, dof in terms)
    return call("if", call("<=", variance, 0), 0, inverse)


def effective_dof(inverse_dof: Expr) -> Expr:
    """ν_eff as a table shows it (G.4.1).

    >>> shown(effective_dof(*figures(0.25)))
    4.0
    """
    return call("if", call("<", inverse_dof, 1 / _MOST_DOF), _MOST_DOF, 1 / inverse_dof)


def student_factor(p: Expr, inverse_dof: Expr) -> Expr:
    """Student's t at the effective degrees of freedom, cut down to an integer (G.6.4).

    >>> shown(student_factor(*figures(0.99, 1 / 16.7)))  # the end gauge of H.1.6
    2.921
    """
    normal = call("normal_quantile", (1 + p) / 2)
    if inverse_dof == ZERO:
        return normal
    # The small addition keeps a dof of 3.9999999999 that is really 4 from being cut down to 3.
    dof = call("max", 1, call("floor", 1 / inverse_dof + 1e-9))
    return call("if", call("<", inverse_dof, 1 / _MOST_DOF), normal, call("t_two_sided", 1 - p, dof))


def rectangle_factor(p: Expr) -> Expr:
    """The half-width of the central part p of a rectangle, over its standard deviation (EA-4/02, example S9).

    >>> shown(rectangle_factor(*figures(0.95)))
    1.645
    """
    return p * call("sqrt", 3)


def trapezoid_factor(p: Expr, beta: Expr) -> Expr:
    """The same for a trapezoid, which is the sum of two rectangles (EA-4/02, example S10).

    >>> shown(trapezoid_factor(*figures(0.95), edge_parameter(*figures(50, 25))))
    1.834
    """
    on_the_top = p * (1 + beta) / 2
    on_the_slope = 1 - call("sqrt", (1 - p) * (1 - beta**2))
    return call("if", call(">", beta, p / (2 - p)), on_the_top, on_the_slope) / call("sqrt", (1 + beta**2) / 6)


def edge_parameter(first: Expr, second: Expr) -> Expr:
    """β of the trapezoid that two rectangles add up to: the width of its top over that of its base."""
    return call("if", call("==", first, 0), 0, (first - second) / (first + second))


def coverage_factor(
    namespace: Namespace, measurand: Measurand, u: Expr, inverse_dof: Expr, rectangular: Sequence[Expr]
) -> Expr:
    """The k that a result asks for. `rectangular` holds the contributions of the independent rectangular inputs."""
    coverage = measurand.coverage
    if coverage.probability is None:
        return _fixed_factor(namespace, measurand)
    if coverage.method == "student-t" or not rectangular:
        return student_factor(constant(coverage.probability), inverse_dof)

    def step(symbol: str, expr: Expr) -> Expr:
        return namespace.add(f"{symbol}({namespace.label(measurand.name)})", expr)

    first, second = _two_largest(rectangular, step)
    return factor_by(coverage.method, coverage.probability, u, inverse_dof, first, second, step)


def _fixed_factor(namespace: Namespace, measurand: Measurand) -> Expr:
    """The typed k, or 2 (6.3.3)."""
    typed = measurand.coverage.k
    if typed is None:
        return constant(2)
    k = namespace.value(typed, Slot(measurand, "k", f"k({namespace.label(measurand.name)})", PLAIN)).expr
    cause, place = f"{measurand.name}: k is out of range", typed.place or measurand.place
    namespace.require(call(">=", k, 1), cause, place, "A coverage factor is at least 1.")
    return k


def _two_largest(contributions: Sequence[Expr], step: _Step) -> tuple[Expr, Expr]:
    """By magnitude. Which they are can differ from point to point."""
    first: Expr = call("abs", contributions[0])
    second: Expr = ZERO
    for index, contribution in enumerate(contributions[1:], 2):
        magnitude = call("abs", contribution)
        second = step(f"R₂,{index}", call("max", second, call("min", first, magnitude)))
        first = step(f"R₁,{index}", call("max", first, magnitude))
    return first, second


def factor_by(
    method: str,
    probability: float,
    u: Expr,
    inverse_dof: Expr,
    first: Expr,
    second: Expr,
    step: _Step = lambda symbol, expr: expr,
) -> Expr:
    """k by one of the `METHODS`. `first` and `second` are the two largest rectangular contributions.

    The multimeter of EA-4/02, example S9, has u = 0.030 V, of which one rectangle gives 0.029 V:

    >>> shown(factor_by("dominant", 0.95, *figures(0.030, 0, 0.029, 0.0064)))
    1.645
    """
    p = constant(probability)
    student = student_factor(p, inverse_dof)
    if method == "student-t":
        return student
    if method == "convolution":
        return call("convolved_factor", step("R₁/u", call("if", call("==", u, 0), 0, first / u)), p)
    assert method == "dominant"
    rectangle = rectangle_factor(p)
    if probability > _EA_PROBABILITY:
        # So far out, the other terms decide where the edge lies. They count as a second rectangle.
        rest = step("√(u²−R₁²)", call("sqrt", call("max", 0, u**2 - first**2)))
        rectangle = call("max", rectangle, trapezoid_factor(p, step("β₁", edge_parameter(first, rest))))
    trapezoid = trapezoid_factor(p, step("β", edge_parameter(first, second)))
    margin = 1 + DOMINANCE**2
    one_dominates = call("<=", u**2, margin * first**2)
    two_dominate = call("<=", u**2, margin * (first**2 + second**2))
    return call("if", one_dominates, rectangle, call("if", two_dominate, trapezoid, student))
