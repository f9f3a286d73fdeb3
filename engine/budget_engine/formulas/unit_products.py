"""The unit of a product, whose factors are held against the unit rules one by one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

from budget_engine.errors import refusal
from budget_engine.formulas.expression import Expr, Num, Op, Ref, call, product
from budget_engine.formulas.functions import called_by
from budget_engine.formulas.parser import constant_value
from budget_engine.formulas.terms import Term, Traits, Unscaled
from budget_engine.formulas.unit_conversion import angle_power, converted, ratio_within, simplified
from budget_engine.formulas.unit_doubts import (
    Doubt,
    converted_by_hand,
    mixed_references,
    reference_of_level,
    rests_on_zero,
)
from budget_engine.formulas.unit_rules import SCALES, Kind, Operation, kind_of
from budget_engine.formulas.units import ANGLE, DEGREES, LEVEL, PLAIN, TEMPERATURE, Unit, parse_unit

_NEPER = 20 / math.log(10)  # dB


class Rules(Protocol):
    """What a product needs of the analysis of its formula."""

    doubts: list[Doubt]

    def apply(self, operation: Operation, left: Term, right: Term, right_kind: Kind | None = None) -> None: ...

    def sample(self, term: Term) -> float: ...


@dataclass(frozen=True)
class Factor:
    """A factor as typed and as analysed. `sign` is −1 for a divisor."""

    typed: Expr
    term: Term
    sign: int

    @property
    def expr(self) -> Expr:
        return self.term.expr if self.sign > 0 else call("inv", self.term.expr)

    @property
    def unit(self) -> Unit:
        return self.term.unit if self.sign > 0 else self.term.unit**-1

    @property
    def is_figure(self) -> bool:
        """It is a constant that is typed in place."""
        return self.term.traits.literal and self.term.traits.exact is not None

    @property
    def is_unit(self) -> bool:
        """1[°C] gives a figure its unit, or takes it away."""
        return self.is_figure and self.term.traits.exact == 1

    @property
    def on_scale(self) -> bool:
        """It is a temperature in °C or a level, or a power of one."""
        raised = self.term.traits.multiple and any(atom.zero == "°C" for atom, _ in self.term.unit.parts)
        return (kind_of(self.term.unit) in SCALES or raised) and not self.is_unit


def multiplied(factors: Sequence[Factor], rules: Rules) -> Term:
    raw = Term(Op("*", tuple(factor.expr for factor in factors)), _joint_unit(factors))
    if angle_power(raw.unit):
        _check_angle_conversion(factors, raw.unit, rules)
    rules.doubts += _degrees_without_unit(factors)
    traits = _with_scales(factors, _traits_of(factors), rules)
    for factor in factors:
        _check_ratio_or_decibels(factor, factors, rules)
    if not any(factor.term.unit.dimension for factor in factors):
        rules.doubts += mixed_references([factor.term for factor in factors])
    rules.doubts += _fraction_before_ratio(factors)
    if _is_share_of_reading(factors):
        traits = replace(traits, shares=(*traits.shares, call(">=", raw.expr, 0)))
    with_units = [factor.unit for factor in factors if factor.unit.parts]
    if len(with_units) == 1:
        unit = with_units[0]
        if kind_of(unit) in SCALES and not any(factor.on_scale for factor in factors):
            traits = replace(traits, zeros=1.0)
        return Term(raw.expr, unit, traits)
    unit = simplified(raw.unit)
    expr = converted(raw, unit, difference=True)
    if not any(_ratio_within(factor.term) for factor in factors):
        rules.doubts += converted_by_hand(raw.having(factors=traits.factors), Term(expr, unit))
    if unit.zero == "°C" and not any(factor.term.unit.zero for factor in factors):
        unit = unit.of_differences()  # a voltage over a sensitivity in µV/°C
    elif kind_of(unit) in SCALES and not any(factor.on_scale for factor in factors):
        traits = replace(traits, zeros=1.0)
    if not unit.parts and sum(factor.unit.logarithmic for factor in factors) == 1:
        unit = Unit(logarithmic=True)
    return Term(expr, unit, replace(traits, typed_unit=raw.unit))


def _joint_unit(factors: Sequence[Factor]) -> Unit:
    return math.prod((factor.unit for factor in factors), start=PLAIN)


def _others(factor: Factor, factors: Sequence[Factor]) -> Term:
    """The product of all factors but one."""
    others = [other for other in factors if other is not factor]
    expr = product(other.expr for other in others)
    return Term(expr, _joint_unit(others), Traits(exact=constant_value(expr), factors=_constants(others)))


def _ratio_within(term: Term) -> Term | None:
    """The term with only the part of its unit that is a ratio, if there is one."""
    term = term.as_typed
    ratio = ratio_within(term.unit)
    return replace(term, unit=ratio) if ratio else None


def _fraction_before_ratio(factors: Sequence[Factor]) -> Iterator[Doubt]:
    """A unit belongs to the number before it, so `1/2 %` is 1/0.02."""
    for above, below in pairwise(factors):
        is_number = isinstance(above.typed, Num) and not above.typed.unit and above.sign > 0
        if is_number and below.sign < 0 and below.is_figure and kind_of(below.term.unit) is Kind.RATIO:
            unit = below.term.unit
            fix = f"For a fraction in {unit}, write (1/2) * 1[{unit}]. To divide by a figure in {unit}, write 1[1] / …."
            yield Doubt(f"the {unit} after a fraction belongs to its divisor alone", fix)


def _is_share_of_reading(factors: Sequence[Factor]) -> bool:
    """Whether a product has a name or a deviation in K or dB among its factors, and none that is meant to be signed."""

    def is_deviation(factor: Factor) -> bool:
        is_sum = isinstance(factor.typed, Op) and factor.typed.name == "+"
        return is_sum and factor.term.unit.dimension in (TEMPERATURE, LEVEL)

    def is_signed(factor: Factor) -> bool:
        if function := called_by(factor.typed):
            return function.is_logarithm
        return isinstance(factor.typed, Op) and factor.typed.name in ("neg", "+") and not is_deviation(factor)

    above = [factor for factor in factors if factor.sign > 0]
    return any(isinstance(factor.typed, Ref) or is_deviation(factor) for factor in above) and not any(
        map(is_signed, above)
    )


def _check_ratio_or_decibels(factor: Factor, factors: Sequence[Factor], rules: Rules) -> None:
    term = _ratio_within(factor.term) or factor.term
    kind = kind_of(term.unit)
    if not factor.is_unit and (kind is Kind.RATIO or (kind is Kind.DECIBELS and factor.sign > 0)):
        others = _others(factor, factors)
        rules.apply(Operation.MULTIPLIED, term, replace(others, unit=simplified(others.unit)))
    if term.traits.level:
        for other in factors:
            if other.sign == factor.sign:
                rules.doubts += reference_of_level(term.traits.level, other.term, math.prod(_constants(factors)))


def _with_scales(factors: Sequence[Factor], traits: Traits, rules: Rules) -> Traits:
    """Holds each temperature in °C and each level against the table, and counts how often their zero is in it."""
    divisors = [factor for factor in factors if factor.on_scale and factor.sign < 0]
    if _kelvins_among(factors) and not any(factor.on_scale for factor in factors):
        divisors = [f for f in factors if f.sign < 0 and kind_of(f.term.unit) is Kind.CELSIUS]  # T / 1[°C]
    if divisors:
        _check_division(divisors[0], factors, rules)
        return traits
    for factor in factors:
        zeros = factor.term.traits.zeros
        if factor.is_unit or not (factor.on_scale or zeros):
            continue
        others, kind = _others(factor, factors), _kind_beside(factor, factors)
        if factor.on_scale or kind is Kind.NUMBER:
            rules.apply(Operation.MULTIPLIED, _on_its_scale(factor), others, kind)
        if kind is Kind.NUMBER and factor.sign > 0:
            zeros = zeros and zeros * rules.sample(others)
            multiple = bool(zeros) and not math.isclose(zeros, 1)
            own = factor.term.traits
            return replace(traits, zeros=zeros, scale=own.scale, multiple=multiple, kelvins=own.kelvins)
        if not factor.on_scale and (kind is not Kind.COEFFICIENT or factor.sign < 0):
            rules.doubts += rests_on_zero(factor.term, size=False)
    return traits


def _is_level(factor: Factor) -> bool:
    return "[level]" in dict(factor.term.unit.dimension)


def _on_its_scale(factor: Factor) -> Term:
    """The table knows t² as it knows t."""
    return factor.term if _is_level(factor) else replace(factor.term, unit=parse_unit("°C"))


def _check_division(divisor: Factor, factors: Sequence[Factor], rules: Rules) -> None:
    unit = _joint_unit(factors)
    left_over = any(atom.zero == "°C" and (power > 0 or not unit.dimension) for atom, power in unit.parts)
    if left_over and not any(map(_is_per_kelvin, factors)):
        rules.apply(Operation.MULTIPLIED, _on_its_scale(divisor), _others(divisor, factors), Kind.OTHER)
    for dividend in _kelvins_among(factors) or [Term(divisor.expr)]:
        rules.apply(Operation.DIVIDED, dividend, _on_its_scale(divisor))


def _kelvins_among(factors: Sequence[Factor]) -> list[Term]:
    return [factor.term for factor in factors if factor.sign > 0 and kind_of(factor.term.unit) is Kind.KELVIN]


def _is_per_kelvin(factor: Factor) -> bool:
    return factor.sign > 0 and factor.term.unit.dimension == parse_unit("1/K").dimension


def _kind_beside(factor: Factor, factors: Sequence[Factor]) -> Kind:
    """What a temperature in °C or a level is multiplied by, all other factors taken together."""
    others = [other for other in factors if other is not factor]
    if not any(other.unit.dimension for other in others):
        return Kind.NUMBER
    if _is_level(factor):
        per_decibel = any(dict(other.unit.dimension).get("[level]", 0) < 0 for other in others if _is_stated(other))
        return Kind.COEFFICIENT if per_decibel else Kind.OTHER
    needed = sum(_temperature_power(each.unit) for each in factors if each.on_scale or each is factor)
    if -sum(_temperature_power(other.unit) for other in others if _is_coefficient(other)) >= needed:
        return Kind.COEFFICIENT
    cancels = not any(atom.zero == "°C" and power > 0 for atom, power in _joint_unit(factors).parts)
    return Kind.CELSIUS if cancels or any(map(_is_per_kelvin, others)) else Kind.OTHER


def _is_stated(factor: Factor) -> bool:
    """A divisor is a coefficient only where it is typed in place, as in L / 10[dB]."""
    return factor.sign > 0 or factor.is_figure


def _temperature_power(unit: Unit) -> Fraction:
    return dict(unit.dimension).get("[temperature]", Fraction(0))


def _is_coefficient(factor: Factor) -> bool:
    """In 1/K, or in anything per °C. Ω/K and J/K are not: they also go with thermodynamic temperatures."""
    if _temperature_power(factor.unit) >= 0 or factor.term.traits.reciprocal:
        return False
    per_celsius = any(atom.zero == "°C" for atom, _ in factor.unit.parts)
    return per_celsius or (factor.sign > 0 and len(factor.unit.dimension) == 1)


def _traits_of(factors: Sequence[Factor]) -> Traits:
    each = [factor.term.traits for factor in factors]
    showing = [traits for traits in each if traits.shows_scale]
    unscaled = showing[0].unscaled if len(showing) == 1 else Unscaled.NOTHING
    if unscaled and not all(traits.exact is not None or traits.shows_scale for traits in each):
        unscaled = min(unscaled, Unscaled.FRACTION)
    rescaled = any(f.sign > 0 and f.is_figure and kind_of(f.term.unit) is Kind.RATIO for f in factors)
    rescaled = rescaled and not _joint_unit(factors).dimension
    logarithms = [factor.term.traits for factor in factors if factor.term.unit.logarithmic and factor.sign > 0]
    divisors = [f.term for f in factors if f.sign < 0 and f.term.traits.exact and f.term.unit.dimension]
    return Traits(
        literal=True,
        chosen=any(t.chosen for t in each)
        or sum(bool(f.unit.dimension) for f in factors if f.sign > 0 or not f.is_figure) > 1,
        reciprocal=any(f.term.traits.reciprocal or (f.sign < 0 and _is_temperature(f)) for f in factors),
        factors=frozenset() if rescaled else _suspect_factors(factors),
        half_turns=sum(factor.sign * _half_turns(factor.term.traits) for factor in factors),
        logarithm=_scaled_logarithm(logarithms[0].logarithm, factors) if len(logarithms) == 1 else "",
        reference=logarithms[0].reference if logarithms else next(iter(divisors), None),
        shows_scale=bool(showing),
        unscaled=unscaled,
        shares=tuple(share for traits in each for share in traits.shares),
    )


def _is_temperature(factor: Factor) -> bool:
    return kind_of(factor.term.unit) in Kind.KELVIN | Kind.CELSIUS and not factor.is_unit


def _bare_constants(factors: Sequence[Factor]) -> Iterator[tuple[float, int]]:
    """The magnitudes of the numbers without a unit, through any brackets, each with −1 if it divides."""

    def within(expr: Expr, sign: int) -> Iterator[tuple[float, int]]:
        if isinstance(expr, Op) and expr.name in ("*", "neg", "inv"):
            for arg in expr.args:
                yield from within(arg, -sign if expr.name == "inv" else sign)
        elif value := constant_value(expr):
            yield abs(value), sign

    for factor in factors:
        yield from within(factor.typed, factor.sign)


def _constants(factors: Sequence[Factor]) -> frozenset[float]:
    return frozenset(value if sign > 0 else 1 / value for value, sign in _bare_constants(factors))


def _suspect_factors(factors: Sequence[Factor]) -> frozenset[float]:
    """`1000 * x` and `x / 1000` look like conversions, and `0.001 * x` like a share of a reading."""
    typed = {value**sign for value, sign in _bare_constants(factors) if value > 1 or sign < 0}
    inherited = {x if f.sign > 0 else 1 / x for f in factors for x in f.term.traits.factors}
    per_cent = {float(1 / f.term.unit.factor) for f in factors if f.sign < 0 and f.is_unit and not f.unit.dimension}
    return frozenset(filter(_may_convert, typed | inherited | per_cent))


def _may_convert(factor: float) -> bool:
    """Small whole numbers belong to the model. 3.6 and 2.54 may convert units."""
    size = max(factor, 1 / factor)
    return size < 1e30 and (size >= 10 or not math.isclose(size, round(size)))


def _half_turns(traits: Traits) -> int:
    """1 for π, 2π or 6.283, and −1 for their reciprocals."""
    for power in (1, -1) if traits.exact and 0.01 < abs(traits.exact) < 100 else ():
        assert traits.exact is not None
        if any(math.isclose(abs(traits.exact) ** power, n * math.pi, rel_tol=2e-3) for n in (0.5, 1, 2, 4)):
            return power
    return traits.half_turns


def _scaled_logarithm(logarithm: str, factors: Sequence[Factor]) -> str:
    """`dB` if the factors hold the 10 or 20 that a logarithm needs to be in decibels."""
    typed = [*_constants(factors), math.prod(_constants(factors))]
    if logarithm == "lg" and any(x in (5, 10, 20, 30, 40) for x in typed):
        return "dB"
    if logarithm == "ln" and any(math.isclose(x, n, rel_tol=2e-3) for x in typed for n in (_NEPER, _NEPER / 2)):
        return "dB"
    return logarithm


def _degrees_without_unit(factors: Sequence[Factor]) -> Iterator[Doubt]:
    """In phi / (360 * f * t), the 360 are degrees. In phi / 1[deg] / 360 they have been taken away already."""
    has_angle = any(angle_power(factor.unit) > 0 for factor in factors)
    over_degrees = any(factor.sign < 0 and factor.term.unit == DEGREES for factor in factors)
    with_others = sum(bool(factor.unit.dimension) for factor in factors) > 1
    if has_angle and with_others and not over_degrees and _constants(factors) & {1 / 180, 1 / 360}:
        yield Doubt("an angle is divided by a number of degrees that has no unit", "Divide it by 360[deg] alone.")


def _check_angle_conversion(factors: Sequence[Factor], unit: Unit, rules: Rules) -> None:
    """The engine converts angles itself, so a typed factor would apply a second time, whatever stands beside it."""
    constants = [value if sign > 0 else 1 / value for value, sign in _bare_constants(factors)]
    cause = "an angle is converted between degrees and radians by hand"
    fix = "Leave out the factor with 180 and pi: angles are converted to the unit that is needed."

    def has(*values: float) -> bool:
        return any(math.isclose(typed, value) for typed in constants for value in values)

    def converts(scale: float) -> bool:
        return any(math.isclose(scale, ratio, rel_tol=2e-3) for ratio in (180 / math.pi, math.pi / 180))

    in_two_steps = (has(180, 360) and has(1 / math.pi)) or (has(1 / 180, 1 / 360) and has(math.pi))
    if in_two_steps or any(map(converts, [*constants, math.prod(constants)])):
        raise refusal(cause, fix=fix)
    if unit.dimension != ANGLE and angle_power(unit) > 0 and has(1 / 180, 1 / 360):
        raise refusal("an angle is divided by a number of degrees that has no unit", fix="Write 360[deg] or 180[deg].")
    if any(converts(factor.term.traits.exact or 0) for factor in factors if not factor.term.unit.parts):
        rules.doubts.append(Doubt(cause, fix))
