"""The uncertainty of a complex input: two standard uncertainties and their correlation (JCGM 102, 5.2)."""

from __future__ import annotations

from typing import NamedTuple

from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import refusal
from budget_engine.formulas.complex_arithmetic import Parts, parts_of
from budget_engine.formulas.expression import ONE, ZERO, Expr, Ref, call, total
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_conversion import converted
from budget_engine.formulas.units import DEGREES, PLAIN, Unit, parse_unit
from budget_engine.model.definition import Quantity
from budget_engine.model.distributions import Distribution
from budget_engine.model.ranges import Number
from budget_engine.model.values import leaves
from budget_engine.propagation.input_row import Input, typed_value

SCATTER_DOF = "scatter_dof"  # no key of a file: only the scatter of a measurement is complex and has a dof


class Covariance(NamedTuple):
    """The variances of the real and the imaginary part, and their covariance."""

    real: Expr
    imaginary: Expr
    mixed: Expr


def polar_covariance(re: Expr, im: Expr, u_magnitude: Expr, u_phase: Expr) -> Covariance:
    """From the independent uncertainties of the magnitude and of the phase in rad (JCGM 102, 6.2.1).

    >>> [shown(element) for element in polar_covariance(*figures(0, 2, 0.1, 0.01))]
    [0.0004, 0.01, 0.0]
    """
    radial = u_magnitude**2 / (re**2 + im**2)
    angular = u_phase**2
    return Covariance(radial * re**2 + angular * im**2, radial * im**2 + angular * re**2, (radial - angular) * re * im)


def correlation_coefficient(covariance: Expr, product_of_u: Expr) -> Expr:
    """r = u(x₁, x₂) / (u(x₁)·u(x₂)) (JCGM 100, 5.2.2), kept within ±1 against the error of floats.

    >>> shown(correlation_coefficient(*figures(3, 2 * 5)))
    0.3
    """
    r = call("max", -1, call("min", 1, covariance / product_of_u))
    return call("if", call("==", product_of_u, 0), 0, r)


def complex_input(namespace: Namespace, quantity: Quantity, x: Term, z: Parts) -> Input:
    """The row of a complex quantity with the estimate `x`, and the rows of its two parts `z`."""
    name, label, values, place = quantity.name, namespace.label(quantity.name), quantity.values, quantity.place
    distribution = quantity.distribution or Distribution.NORMAL
    if values.keys() & {"dof", "half_width", "k"} or not (distribution.circular or distribution == Distribution.NORMAL):
        fix = "Give standard, standard_re and standard_im, standard_abs and standard_arg, a covariance, or a radius."
        raise refusal(f"{name} is complex, and has the size or the dof of a real quantity", place, fix)

    matrix = _typed_covariance(namespace, quantity, x, z)
    if matrix:
        size = call("sqrt", (matrix.real + matrix.imaginary) / 2)
    else:
        size = typed_value(namespace, quantity, "radius" if "radius" in values else "standard", x.unit, x).expr
    size = namespace.add(f"a({label})", size, x.unit, place)
    namespace.require(call(">=", size, 0), f"{name} has a negative size", place, "An uncertainty has no sign.")
    divisor = namespace.add(f"a/u({label})", distribution.divisor(), PLAIN, place)
    u = namespace.add(f"u({label})", size / divisor, x.unit, place)

    parts = []
    for position, part in enumerate(z):
        assert isinstance(part, Ref)
        own_u = namespace.add(f"u({part.name})", call("sqrt", matrix[position]), x.unit, place) if matrix else u
        parts.append(Input(quantity, distribution, x.unit, part, own_u, ONE, own_u))
    r: Expr = ZERO
    if matrix and matrix.mixed != ZERO:
        r = namespace.add(f"r({label})", correlation_coefficient(matrix.mixed, parts[0].u * parts[1].u))
    dof = None
    if SCATTER_DOF in values:
        dof = namespace.add(f"ν({label})", typed_value(namespace, quantity, SCATTER_DOF, PLAIN).expr)
    shown = magnitude(namespace, name, x)
    return Input(quantity, distribution, x.unit, shown, size, divisor, u, dof, parts=tuple(parts), r=r)


def magnitude(namespace: Namespace, name: str, x: Term) -> Ref:
    """What a table shows as the estimate of a complex quantity."""
    squares = total(part**2 for part in parts_of(x.expr) or ())
    return namespace.add(f"|{namespace.label(name)}|", call("sqrt", squares), x.unit)


def _typed_covariance(namespace: Namespace, quantity: Quantity, x: Term, z: Parts) -> Covariance | None:
    """None for an uncertainty that is the same in every direction."""
    values, name = quantity.values, quantity.name

    def size(key: str, unit: Unit) -> Expr:
        expr = typed_value(namespace, quantity, key, unit, x).expr
        cause = f"{name} has a negative size"
        namespace.require(call(">=", expr, 0), cause, quantity.place_of(key), "An uncertainty has no sign.")
        return expr

    if "standard_re" in values:
        return Covariance(size("standard_re", x.unit) ** 2, size("standard_im", x.unit) ** 2, ZERO)
    if "standard_abs" in values:
        typed = values["standard_arg"]
        if any(isinstance(leaf, Number) and leaf.unit is None and leaf.value for leaf in leaves(typed)):
            raise refusal(f"standard_arg of {name} has no unit", typed.place, "Write it as in `0.5 deg` or `0.01 rad`.")
        u_magnitude = size("standard_abs", x.unit)
        u_phase = converted(Term(size("standard_arg", DEGREES), DEGREES), parse_unit("rad"))
        return polar_covariance(*z, u_magnitude, u_phase)
    if "covariance_11" not in values:
        return None
    real, imaginary = size("covariance_11", x.unit**2), size("covariance_22", x.unit**2)
    upper, lower = (typed_value(namespace, quantity, key, x.unit**2).expr for key in ("covariance_12", "covariance_21"))
    symmetric = call("<=", call("abs", upper - lower), 1e-6 * (real + imaginary))
    positive = call("<=", upper**2, real * imaginary * (1 + 1e-6))
    cause = f"the covariance of {name} is no covariance matrix"
    fix = "It must be symmetric, with the square of the covariance at most the product of the variances."
    namespace.require(call("and", symmetric, positive), cause, quantity.place_of("covariance"), fix)
    return Covariance(real, imaginary, upper)
