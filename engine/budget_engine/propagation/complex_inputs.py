"""The uncertainty of a complex input: two standard uncertainties and their correlation (JCGM 102, 5.2)."""

from __future__ import annotations

from collections.abc import Callable

from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import refusal
from budget_engine.formulas.complex_arithmetic import Parts
from budget_engine.formulas.expression import ZERO, Expr, call
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_conversion import converted
from budget_engine.formulas.units import DEGREES, Unit, parse_unit
from budget_engine.model.definition import Quantity
from budget_engine.model.ranges import Number
from budget_engine.model.values import leaves


def covariance(
    namespace: Namespace, quantity: Quantity, z: Parts, unit: Unit, given: Callable[[str, Unit], Expr]
) -> tuple[Expr, Expr, Expr] | None:
    """The variances of the real and the imaginary part and their covariance; None for a circular uncertainty."""
    values, name = quantity.values, quantity.name

    def size(role: str, of: Unit) -> Expr:
        expr = given(role, of)
        namespace.require(
            call(">=", expr, 0), f"{name} has a negative size", quantity.place_of(role), "An uncertainty has no sign."
        )
        return expr

    if "standard_re" in values:
        return size("standard_re", unit) ** 2, size("standard_im", unit) ** 2, ZERO
    if "standard_abs" in values:
        typed = values["standard_arg"]
        if any(isinstance(leaf, Number) and leaf.unit is None and leaf.value for leaf in leaves(typed)):
            raise refusal(f"standard_arg of {name} has no unit", typed.place, "Write it as in `0.5 deg` or `0.01 rad`.")
        re, im = z
        radial = size("standard_abs", unit) ** 2 / (re**2 + im**2)
        angular = converted(Term(size("standard_arg", DEGREES), DEGREES), parse_unit("rad")) ** 2
        return radial * re**2 + angular * im**2, radial * im**2 + angular * re**2, (radial - angular) * re * im
    if "covariance_11" not in values:
        return None
    first, second = size("covariance_11", unit**2), size("covariance_22", unit**2)
    upper, lower = (given(role, unit**2) for role in ("covariance_12", "covariance_21"))
    possible = call(
        "and",
        call("<=", call("abs", upper - lower), 1e-6 * (first + second)),
        call("<=", upper**2, first * second * (1 + 1e-6)),
    )
    fix = "It must be symmetric, with the square of the covariance at most the product of the variances."
    namespace.require(
        possible, f"the covariance of {name} is no covariance matrix", quantity.place_of("covariance"), fix
    )
    return first, second, upper
