"""From a quantity in the file to its estimate and its standard uncertainty, by `type_a` or `type_b`."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from budget_engine.compiler.implied_units import SIZES, implied_unit, with_scale_of_size
from budget_engine.compiler.namespace import Namespace
from budget_engine.compiler.program import Computed, Observations, TypedFigure
from budget_engine.compiler.size_doubts import doubt_size
from budget_engine.errors import located, refusal
from budget_engine.formulas.complex_arithmetic import parts_of
from budget_engine.formulas.expression import ONE, ZERO, Expr, Ref, call
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_analysis import typed_term
from budget_engine.formulas.unit_rules import Kind, kind_of
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.model.definition import Quantity
from budget_engine.model.ranges import Number, full_turn
from budget_engine.propagation import type_a, type_b
from budget_engine.propagation.complex_inputs import complex_input
from budget_engine.propagation.input_row import Input, typed_value

_LARGEST_CORRECTION = 2  # K; a quantity in °C that is smaller may be a correction as well as a temperature
_PLAIN_NUMBERS = {
    "k": (1, None, "A coverage factor is at least 1."),
    "dof": (1, None, "Degrees of freedom are at least 1."),
    "beta": (0, 1, "beta lies between 0, a triangle, and 1, a rectangle."),
}


def estimate(namespace: Namespace, quantity: Quantity) -> Term:
    """The mean of the observations, the middle of `between`, the typed `estimate`, or else zero."""
    unit = quantity.unit or implied_unit(namespace, quantity)
    if quantity.observations:
        unit = unit or PLAIN
        mean = type_a.mean(_series(namespace, quantity, unit))
        return _marked_if_correction(typed_term(mean, quantity.observations[0].value, unit).having(bare=not unit.parts))
    if "low" in quantity.values:
        low = typed_value(namespace, quantity, "low", unit)
        high = typed_value(namespace, quantity, "high", low.unit)
        middle = None
        if low.traits.exact is not None and high.traits.exact is not None:
            middle = (low.traits.exact + high.traits.exact) / 2
        return _marked_if_correction(replace(low, expr=type_b.midpoint(low.expr, high.expr)).having(exact=middle))
    typed = quantity.values.get("estimate")
    if typed is None:
        zero = typed_term(ZERO, Fraction(0), unit or PLAIN).having(zeros=0.0, bare=unit is None)
        return with_scale_of_size(namespace, quantity, zero)
    term = typed_value(namespace, quantity, "estimate", unit)
    if isinstance(typed, Number) and not typed.value and typed.unit is None:
        return with_scale_of_size(namespace, quantity, term.having(zeros=0.0))
    return _marked_if_correction(term)


def _marked_if_correction(term: Term) -> Term:
    """Tells the unit rules that a small value in °C may be meant as a difference."""
    small = term.traits.exact is not None and abs(term.traits.exact) <= _LARGEST_CORRECTION
    return term.having(correction=small and kind_of(term.unit) is Kind.CELSIUS)


def _series(namespace: Namespace, quantity: Quantity, unit: Unit) -> Ref:
    """The observations as one step. Angles are unwrapped, so that +179° and −179° have the mean 180°."""
    label, place = namespace.label(quantity.name), quantity.place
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
        angles = [type_a.unwrapped(item, items[0], turn) for item in items]
        items = [namespace.add(f"q{index}({label})", angle, unit, place) for index, angle in enumerate(angles, 1)]
    return namespace.add(f"q({label})", Observations(tuple(items)), unit, place)


def input_quantity(namespace: Namespace, quantity: Quantity) -> Input:
    """The steps up to the standard uncertainty. All results that use the quantity share them."""

    def compile_input() -> Input:
        x = namespace.term(quantity.name)
        if parts := parts_of(x.expr):
            return complex_input(namespace, quantity, x, parts)
        return _real_input(namespace, quantity, x)

    return namespace.once("size", quantity.name, compile_input)


def _real_input(namespace: Namespace, quantity: Quantity, x: Term) -> Input:
    assert quantity.distribution is not None and isinstance(x.expr, Ref)
    label, place, unit = namespace.label(quantity.name), quantity.place, x.unit.of_differences()
    size, series, fix = None, None, "An uncertainty has no sign. Check the limit, or use abs(…)."
    size_key = next((key for key in SIZES if key in quantity.values), None)
    if size_key:
        size = typed_value(namespace, quantity, size_key, x.unit, x).expr
        place = quantity.values[size_key].place or place
    k, dof, beta = (_plain_number(namespace, quantity, key) for key in ("k", "dof", "beta"))

    if count := len(quantity.observations):
        series = _series(namespace, quantity, x.unit)
        divisor = type_a.divisor_of_mean(count)
        if size is None:  # no pooled standard deviation
            _check_two_readings(quantity)
            size, dof = type_a.experimental_standard_deviation(series), type_a.degrees_of_freedom(count)
    else:
        divisor = type_b.divisor(quantity.distribution, k=k, is_standard=size_key == "standard", beta=beta)
        if size is None:
            low, high = (typed_value(namespace, quantity, key, x.unit).expr for key in ("low", "high"))
            size, fix = type_b.half_width(low, high), "Write the lower end of `between` first."

    size = namespace.add(f"a({label})", Computed(size, continuous=series is None), unit, place)
    namespace.require(call(">=", size, 0), f"{quantity.name} has a negative size", place, fix)
    divisor = namespace.add(f"a/u({label})", divisor, PLAIN, place)
    u = namespace.add(f"u({label})", size / divisor, unit, place)
    if dof is not None:
        dof = namespace.add(f"ν({label})", dof, PLAIN, place)
    doubt_size(namespace, quantity, size_key, size, divisor)
    return Input(quantity, quantity.distribution, x.unit, x.expr, size, divisor, u, dof, beta, series)


def _plain_number(namespace: Namespace, quantity: Quantity, key: str) -> Expr | None:
    """k, dof or beta where it is given, checked against its range."""
    if key not in quantity.values:
        return None
    low, high, fix = _PLAIN_NUMBERS[key]
    value = typed_value(namespace, quantity, key, PLAIN).expr
    not_above = ONE if high is None else call("<=", value, high)
    place = quantity.values[key].place or quantity.place
    namespace.require(
        call("and", call(">=", value, low), not_above), f"{quantity.name}: {key} is out of range", place, fix
    )
    return value


def _check_two_readings(quantity: Quantity) -> None:
    if len(quantity.observations) < 2:
        cause = f"{quantity.name} has one observation, which gives no standard deviation"
        raise refusal(cause, quantity.place, "Give more readings, or a pooled_standard_deviation.")
