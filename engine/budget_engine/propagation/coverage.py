"""The coverage factor k: fixed, Student's t (JCGM 100, annex G), or for dominant rectangular terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.formulas.expression import ZERO, Expr, call, constant
from budget_engine.formulas.units import PLAIN
from budget_engine.model.definition import Measurand

DOMINANCE = 0.3
"""Terms dominate when the root sum of squares of all others is at most this part of theirs (EA-4/02, example S9)."""
METHODS = ("student-t", "dominant", "convolution")
_EA_PROBABILITY = 0.95  # that of the examples S9 and S10


def coverage_factor(
    namespace: Namespace, measurand: Measurand, u: Expr, inverse_dof: Expr, rectangular: Sequence[Expr]
) -> Expr:
    """`rectangular` holds the contributions of the independent rectangular inputs."""
    coverage, label = measurand.coverage, namespace.label(measurand.name)
    if coverage.probability is None:
        if coverage.k is None:
            return constant(2)
        k = namespace.value(coverage.k, Slot(measurand, "k", f"k({label})", PLAIN)).expr
        place = coverage.k.place or measurand.place
        namespace.require(
            call(">=", k, 1), f"{measurand.name}: k is out of range", place, "A coverage factor is at least 1."
        )
        return k
    if coverage.method == "student-t" or not rectangular:
        return student_factor(constant(coverage.probability), inverse_dof)
    first: Expr = call("abs", rectangular[0])
    second: Expr = ZERO
    for index, contribution in enumerate(rectangular[1:], 2):
        magnitude = call("abs", contribution)
        second = namespace.add(f"R₂,{index}({label})", call("max", second, call("min", first, magnitude)))
        first = namespace.add(f"R₁,{index}({label})", call("max", first, magnitude))

    def step(symbol: str, expr: Expr) -> Expr:
        return namespace.add(f"{symbol}({label})", expr)

    return factor_by(coverage.method, coverage.probability, u, inverse_dof, first, second, step)


def factor_by(
    method: str,
    probability: float,
    u: Expr,
    inverse_dof: Expr,
    first: Expr,
    second: Expr,
    step: Callable[[str, Expr], Expr] = lambda symbol, expr: expr,
) -> Expr:
    """`first` and `second` are the two largest rectangular contributions. `step` gives a figure its own row."""
    p = constant(probability)
    student = student_factor(p, inverse_dof)
    if method == "student-t":
        return student
    if method == "convolution":
        return call("convolved_factor", step("R₁/u", call("if", call("==", u, 0), 0, first / u)), p)
    one = p * call("sqrt", 3)
    if probability > _EA_PROBABILITY:
        # So far out, the other terms decide where the edge lies. They count as a second rectangle.
        rest = step("√(u²−R₁²)", call("sqrt", call("max", 0, u**2 - first**2)))
        one = call("max", one, _trapezoid_factor(p, step("β₁", _edge_parameter(first, rest))))
    margin = 1 + DOMINANCE**2
    trapezoid = _trapezoid_factor(p, step("β", _edge_parameter(first, second)))
    two = call("if", call("<=", u**2, margin * (first**2 + second**2)), trapezoid, student)
    return call("if", call("<=", u**2, margin * first**2), one, two)


def _edge_parameter(first: Expr, second: Expr) -> Expr:
    """β of the trapezoid that two rectangles add up to: the width of its top over that of its base."""
    return call("if", call("==", first, 0), 0, (first - second) / (first + second))


def student_factor(p: Expr, inverse_dof: Expr) -> Expr:
    """Student's t at the effective degrees of freedom, cut down to an integer (JCGM 100, G.6.4)."""
    normal = call("normal_quantile", (1 + p) / 2)
    if inverse_dof == ZERO:
        return normal
    # The small addition keeps a dof of 3.9999999999 that is really 4 from being cut down to 3.
    dof = call("max", 1, call("floor", 1 / inverse_dof + 1e-9))
    return call("if", call("<", inverse_dof, 1e-9), normal, call("t_two_sided", 1 - p, dof))


def _trapezoid_factor(p: Expr, beta: Expr) -> Expr:
    """The half-width of the central part p of a trapezoid, over its standard deviation (EA-4/02, example S10)."""
    on_the_top = p * (1 + beta) / 2
    on_the_slope = 1 - call("sqrt", (1 - p) * (1 - beta**2))
    return call("if", call(">", beta, p / (2 - p)), on_the_top, on_the_slope) / call("sqrt", (1 + beta**2) / 6)
