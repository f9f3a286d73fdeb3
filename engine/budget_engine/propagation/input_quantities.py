"""An input quantity's estimate and standard uncertainty: Type A (JCGM 100, 4.2) and Type B (4.3)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.implied_units import SIZES, implied_unit, is_typed_ratio
from budget_engine.compiler.namespace import Namespace
from budget_engine.compiler.program import Computed, Observations, TypedFigure
from budget_engine.errors import Place, located, refusal
from budget_engine.formulas.complex_arithmetic import Parts, parts_of
from budget_engine.formulas.expression import ONE, ZERO, Expr, Ref, call, constant, total, walk
from budget_engine.formulas.parser import ESTIMATE
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_analysis import typed_term
from budget_engine.formulas.unit_rules import Kind, kind_of
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.model.definition import Quantity
from budget_engine.model.distributions import Distribution
from budget_engine.model.ranges import Number, full_turn
from budget_engine.model.values import Formula, leaves
from budget_engine.propagation.complex_inputs import covariance

LEAST_DOF = 26  # below it, Student's t for 95.45 % is more than 5 % above 2
SCATTER_DOF = "scatter_dof"  # no key of a file: only the scatter of a measurement is complex and has a dof
_LARGEST_CORRECTION = 2  # K; a quantity in °C that is smaller may be a correction as well as a temperature
_NEGLIGIBLE = 0.05  # the part of an uncertainty that rounding may lose too (EA-4/02, 6.3)


@dataclass(frozen=True)
class Input:
    """The steps of one row of a budget table, up to the standard uncertainty: u = size / divisor.

    A complex input has its two `parts`, correlated by `r`. Its own estimate is then the magnitude, and its u the root
    mean square of theirs.
    """

    quantity: Quantity
    distribution: Distribution
    unit: Unit
    estimate: Ref
    size: Expr
    divisor: Expr
    u: Ref
    dof: Expr | None
    beta: Expr | None
    series: Ref | None
    parts: tuple[Input, ...] = ()
    r: Expr = ZERO


def estimate(namespace: Namespace, quantity: Quantity) -> Term:
    unit = quantity.unit or implied_unit(namespace, quantity)
    if quantity.observations:
        unit = unit or PLAIN
        first = quantity.observations[0]
        mean = call("mean", _series(namespace, quantity, unit))
        return _with_correction(typed_term(mean, first.value, unit).having(bare=not unit.parts))
    if "low" in quantity.values:
        low = _given(namespace, quantity, "low", unit)
        high = _given(namespace, quantity, "high", low.unit)
        ends = low.traits.exact, high.traits.exact
        middle = None if ends[0] is None or ends[1] is None else (ends[0] + ends[1]) / 2
        return _with_correction(replace(low, expr=(low.expr + high.expr) / 2).having(exact=middle))
    typed = quantity.values.get("estimate")
    if typed is None:
        return typed_term(ZERO, Fraction(0), unit or PLAIN).having(zeros=0.0, bare=unit is None)
    term = _given(namespace, quantity, "estimate", unit)
    if isinstance(typed, Number) and not typed.value and typed.unit is None:
        return term.having(zeros=0.0)
    return _with_correction(term)


def _with_correction(term: Term) -> Term:
    small = term.traits.exact is not None and abs(term.traits.exact) <= _LARGEST_CORRECTION
    return term.having(correction=small and kind_of(term.unit) is Kind.CELSIUS)


def _given(
    namespace: Namespace, quantity: Quantity, role: str, unit: Unit | None, estimate: Term | None = None
) -> Term:
    slot = Slot(quantity, role, f"{role}({namespace.label(quantity.name)})", unit, estimate is not None, estimate)
    return namespace.value(quantity.values[role], slot)


def _series(namespace: Namespace, quantity: Quantity, unit: Unit) -> Ref:
    """The observations as one step. Angles are unwrapped, so that +179° and −179° have the mean 180°."""
    label = namespace.label(quantity.name)
    items: list[Expr] = []
    for index, number in enumerate(quantity.observations, 1):
        assert number.place is not None
        with located(number.place, quantity.name):
            value = number.to(unit)
        items.append(namespace.program.typed(value, number.place, unit))
        figure = TypedFigure(quantity, f"observation {index}", (), items[-1], unit, number.place)
        namespace.program.figures.setdefault((number.place, f"{quantity.name} {index}"), figure)
    if turn := full_turn(unit):
        # Steps and not numbers, so that a workbook unwraps a reading that is typed in later.
        angles = [_unwrapped(item, items[0], turn) for item in items]
        items = [
            namespace.add(f"q{index}({label})", angle, unit, quantity.place) for index, angle in enumerate(angles, 1)
        ]
    return namespace.add(f"q({label})", Observations(tuple(items)), unit, quantity.place)


def _unwrapped(angle: Expr, first: Expr, turn: float) -> Expr:
    """An angle moved by the fewest whole turns that bring it to within half a turn of the first."""
    apart = angle - first
    turns = call("ceil", call("abs", apart) / turn - 0.5)
    return angle - call("sign", apart) * turns * turn


def input_quantity(namespace: Namespace, quantity: Quantity) -> Input:
    return namespace.once("size", quantity.name, lambda: _input(namespace, quantity))


def _input(namespace: Namespace, quantity: Quantity) -> Input:
    name, label, values = quantity.name, namespace.label(quantity.name), quantity.values
    x = namespace.term(name)
    assert quantity.distribution is not None
    if z := parts_of(x.expr):
        return _complex_input(namespace, quantity, x, z)
    assert isinstance(x.expr, Ref)

    def plain(role: str, low: float, high: float | None, fix: str) -> Expr | None:
        if role not in values:
            return None
        value = _given(namespace, quantity, role, PLAIN).expr
        holds = call("and", call(">=", value, low), ONE if high is None else call("<=", value, high))
        namespace.require(holds, f"{name}: {role} is out of range", values[role].place or quantity.place, fix)
        return value

    role = next((role for role in SIZES if role in values), None)
    size = _given(namespace, quantity, role, x.unit, x).expr if role else None
    k = plain("k", 1, None, "A coverage factor is at least 1.")
    dof = plain("dof", 1, None, "Degrees of freedom are at least 1.")
    beta = plain("beta", 0, 1, "beta lies between 0, a triangle, and 1, a rectangle.")
    series, count = None, len(quantity.observations)
    if quantity.observations:
        series = _series(namespace, quantity, x.unit)
        divisor = call("sqrt", count)
        if size is None:
            if count < 2:
                fix = "Give more readings, or a pooled_standard_deviation."
                raise refusal(f"{name} has one observation, which gives no standard deviation", quantity.place, fix)
            size, dof = call("stdev", series), constant(count - 1)
    else:
        divisor = k or (ONE if role == "standard" else quantity.distribution.divisor(beta))
    fix = "An uncertainty has no sign. Check the limit, or use abs(…)."
    if size is None:
        size = (_given(namespace, quantity, "high", x.unit).expr - _given(namespace, quantity, "low", x.unit).expr) / 2
        fix = "Write the lower end of `between` first."
    unit, place = x.unit.of_differences(), (values[role].place if role else None) or quantity.place
    size = namespace.add(f"a({label})", Computed(size, continuous=series is None), unit, place)
    namespace.require(call(">=", size, 0), f"{name} has a negative size", place, fix)
    divisor = namespace.add(f"a/u({label})", divisor, PLAIN, place)
    u = namespace.add(f"u({label})", size / divisor, unit, place)
    dof = dof and namespace.add(f"ν({label})", dof, PLAIN, place)
    _doubt_relative_size(namespace, quantity, x.expr)
    if role and not x.unit.parts and is_typed_ratio(namespace, values[role]):
        _doubt_per_cent(namespace, quantity, x.expr, place)
    if role in ("standard", "expanded"):
        _doubt_borrowed_size(namespace, quantity, size, divisor)
    return Input(quantity, quantity.distribution, x.unit, x.expr, size, divisor, u, dof, beta, series)


def _doubt_relative_size(namespace: Namespace, quantity: Quantity, estimate: Ref) -> None:
    formulas = (leaf for value in quantity.values.values() for leaf in leaves(value) if isinstance(leaf, Formula))
    if not namespace.program.origins[estimate.name].parameters and any(
        ESTIMATE in walk(each.expr) for each in formulas
    ):
        cause = f"{quantity.name} has a size relative to its own estimate, which is 0"
        fix = "For a part of a reading, multiply by that, as in `0.5 % * abs(x)`."
        namespace.doubt(call(">", call("abs", estimate), 0), cause, quantity.place, fix)


def _doubt_per_cent(namespace: Namespace, quantity: Quantity, estimate: Ref, place: Place) -> None:
    """For a plain number, 1 % is 0.01. That is 1 % of the estimate only where the estimate is near 1."""
    magnitude = call("abs", estimate)
    same = call("or", call("==", magnitude, 0), call("<=", call("abs", magnitude - 1), _NEGLIGIBLE))
    cause = f"{quantity.name} has its size in % or ppm, which is taken as a figure and not as a share of its estimate"
    namespace.doubt(
        same, cause, place, "For a share, add `of estimate`. For a figure, write 1 % as 0.01, or add `* 1[1]`."
    )


def _doubt_borrowed_size(namespace: Namespace, quantity: Quantity, size: Ref, divisor: Expr) -> None:
    """u(Y) and U(Y) give a number, and neither the k nor the degrees of freedom that belong to it."""
    borrowed, program, name = namespace.compilation.borrowed, namespace.program, quantity.name
    own = program.closure([size.name], lambda key: key not in borrowed, typed=False) if borrowed else ()
    for k, inverse_dof in (borrowed[need] for key in own for need in program.origins[key].needs if need in borrowed):
        if k is not None:
            cause = f"{name} divides a U by a larger k than that result has"
            namespace.doubt(call("<=", divisor, 1.01 * k), cause, quantity.place, "Write `standard:` with u(…).")
        if inverse_dof != ZERO and "dof" not in quantity.values:
            cause = f"{name} is taken from a result with fewer than {LEAST_DOF} degrees of freedom, and loses them"
            namespace.doubt(call("<=", inverse_dof * LEAST_DOF, 1), cause, quantity.place, "Give it a `dof`.")


def _complex_input(namespace: Namespace, quantity: Quantity, x: Term, z: Parts) -> Input:
    name, label, values, place = quantity.name, namespace.label(quantity.name), quantity.values, quantity.place
    distribution = quantity.distribution or Distribution.NORMAL
    if values.keys() & {"dof", "half_width", "k"} or not (distribution.circular or distribution == Distribution.NORMAL):
        fix = "Give standard, standard_re and standard_im, standard_abs and standard_arg, a covariance, or a radius."
        raise refusal(f"{name} is complex, and has the size or the dof of a real quantity", place, fix)

    def given(role: str, unit: Unit) -> Expr:
        return _given(namespace, quantity, role, unit, None if role in ("covariance_12", "covariance_21") else x).expr

    matrix = covariance(namespace, quantity, z, x.unit, given)
    typed = (
        given("radius" if "radius" in values else "standard", x.unit)
        if matrix is None
        else call("sqrt", (matrix[0] + matrix[1]) / 2)
    )
    size = namespace.add(f"a({label})", typed, x.unit, place)
    namespace.require(call(">=", size, 0), f"{name} has a negative size", place, "An uncertainty has no sign.")
    divisor = namespace.add(f"a/u({label})", distribution.divisor(), PLAIN, place)
    u = namespace.add(f"u({label})", size / divisor, x.unit, place)
    parts = []
    for position, part in enumerate(z):
        assert isinstance(part, Ref)
        own = namespace.add(f"u({part.name})", call("sqrt", matrix[position]), x.unit, place) if matrix else u
        parts.append(Input(quantity, distribution, x.unit, part, own, ONE, own, None, None, None))
    r: Expr = ZERO
    if matrix and matrix[2] != ZERO:
        both = parts[0].u * parts[1].u
        r = namespace.add(
            f"r({label})", call("if", call("==", both, 0), 0, call("max", -1, call("min", 1, matrix[2] / both)))
        )
    dof = (
        namespace.add(f"ν({label})", _given(namespace, quantity, SCATTER_DOF, PLAIN).expr)
        if SCATTER_DOF in values
        else None
    )
    return Input(
        quantity,
        distribution,
        x.unit,
        magnitude(namespace, name, x),
        size,
        divisor,
        u,
        dof,
        None,
        None,
        tuple(parts),
        r,
    )


def magnitude(namespace: Namespace, name: str, x: Term) -> Ref:
    """What a table shows as the estimate of a complex quantity."""
    return namespace.add(
        f"|{namespace.label(name)}|", call("sqrt", total(part**2 for part in parts_of(x.expr) or ())), x.unit
    )
