"""Takes a formula through the unit rules, and folds every conversion factor into it.

What comes out is plain arithmetic in the declared units, the same for NumPy and for Excel.
"""

from __future__ import annotations

import contextlib
import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.formulas import unit_doubts
from budget_engine.formulas.expression import COMPARISONS, Expr, Num, Op, Ref, call, constant, substituted, total, walk
from budget_engine.formulas.function_record import Function, UnitRule
from budget_engine.formulas.functions import called_by
from budget_engine.formulas.parser import constant_value
from budget_engine.formulas.terms import Term, Traits, Unscaled, traits_of_any
from budget_engine.formulas.unit_conversion import common_unit, converted, factor_between, ratio_within
from budget_engine.formulas.unit_doubts import Doubt
from budget_engine.formulas.unit_products import Factor, multiplied
from budget_engine.formulas.unit_rules import SCALES, Kind, Operation, kind_of, rule_for
from budget_engine.formulas.units import LEVEL, PLAIN, TEMPERATURE, Unit, parse_unit

Resolve = Callable[[Expr], Term]
"""Gives the meaning of a name, of `u(…)`, of `U(…)` and of `estimate`."""

_ICE_POINT = (273.0, 273.2)  # K, as standards and textbooks round it


def typed_term(expr: Expr, value: Fraction, unit: Unit) -> Term:
    """A typed number, which `expr` stands for."""
    kind = kind_of(unit)
    exact = float(value) if abs(value) < 1e300 else None
    return Term(expr, unit, Traits(exact=exact, zeros=float(kind in SCALES), shows_scale=bool(ratio_within(unit))))


class Analysis:
    """Of one formula. What is certainly wrong is raised, and the rest gathers in `doubts`."""

    def __init__(self, resolve: Resolve) -> None:
        self.resolve = resolve
        self.doubts: list[Doubt] = []
        self._exact: dict[Expr, float] = {}

    def apply(self, operation: Operation, left: Term, right: Term, right_kind: Kind | None = None) -> None:
        """Look a case up in the table."""
        kinds = kind_of(left.unit), right_kind or kind_of(right.unit)
        rule = rule_for(operation, *kinds)
        if rule is None and Kind.CELSIUS in kinds:
            cause = "a temperature in °C is multiplied or divided, and it may or may not be a difference"
            raise refusal(cause, fix=unit_doubts.CELSIUS_SPELLINGS)
        if rule is None:
            cause = f"{left.unit.described} cannot be {operation} {right.unit.described}"
            raise refusal(cause, fix="Divide each by its unit, as in x / 1[dB], to work with the figures.")
        self.doubts += rule.check(left, right)

    def term(self, expr: Expr) -> Term:
        """The formula as plain arithmetic, and the unit of its value."""
        term = self._analysed(expr)
        if isinstance(expr, Op) and (value := constant_value(expr)) is not None:
            return term.having(exact=value, literal=True)
        return term

    def used_as(self, term: Term, unit: Unit, *, size: bool = False) -> Term:
        """The term in the unit of what receives it. A size is a difference, whatever its unit."""
        if term.is_bare_zero:
            return Term(term.expr, unit)
        if term.traits.multiple and term.unit.zero == "°C" and not unit.zero:
            term = replace(term, unit=term.unit.of_differences())  # a share of a reading; `multiple` stays with it
        if term.traits.above_ice_point and unit.zero == "°C" and not size:
            term = Term(converted(term, parse_unit("K")), unit, Traits(zeros=1.0))
        expr = converted(term, unit, difference=size, radians=True)
        if size:
            self.apply(Operation.USED, _as_difference(term), _as_difference(Term(expr, unit)))
        else:
            self.apply(Operation.USED, term, Term(expr, unit))
        return Term(expr, unit, _traits_in(unit, term))

    def sample(self, term: Term) -> float:
        """The value of a plain term at an arbitrary point, which shows that w + (1 − w) is 1 for any w."""

        def arbitrary(name: Ref) -> Expr:
            return constant(self._exact.get(name, 0.3 + 0.4 * zlib.crc32(name.name.encode()) / 2**32))

        with contextlib.suppress(BudgetEngineError, OverflowError):
            value = constant_value(substituted(converted(term, PLAIN), arbitrary))
            return math.nan if value is None else value
        return math.nan

    def _analysed(self, expr: Expr) -> Term:
        if isinstance(expr, Num):
            term = typed_term(Num(expr.value), expr.value, parse_unit(expr.unit))
            is_plain_unit = bool(expr.unit) and not term.unit.dimension  # as [1] and dB/dB are
            return term.having(literal=True, shows_scale=term.traits.shows_scale or is_plain_unit)
        if not isinstance(expr, Op) or expr.name in ("u", "U", "estimate"):
            term = self.resolve(expr)
            if term.traits.exact is not None:
                self._exact[term.expr] = term.traits.exact
            return term.having(literal=False)
        if expr.name == "*":
            return self._back_on_scale(multiplied([self._factor(arg) for arg in expr.args], self))
        args = [self.term(arg) for arg in expr.args]
        if expr.name == "+":
            return self._sum(expr.args, args)
        if function := called_by(expr):
            return self._function(function, args)
        if expr.name in COMPARISONS:
            return Term(self._alike(expr.name, args).expr)
        if expr.name == "^":
            return self._power(*args)
        if expr.name == "neg":
            if isinstance(inner := expr.args[0], Op) and inner.name == "neg" and isinstance(inner.args[0], Num):
                return _negated(self.term(-inner.args[0]))  # in x - (-10 dBm), the inner sign is part of the figure
            return _negated(args[0])
        assert not args, f"{expr.name} has no unit rule"
        return Term(expr)

    def _factor(self, expr: Expr) -> Factor:
        if isinstance(expr, Op) and expr.name == "inv":
            return Factor(expr.args[0], self.term(expr.args[0]), -1)
        return Factor(expr, self.term(expr), 1)

    def _alike(self, name: str, args: Sequence[Term]) -> Term:
        """Values that are compared, or that make one complex value."""
        if any(kind_of(arg.unit) in Kind.KELVIN | Kind.DIFFERENCE for arg in args):
            args = [_as_difference(arg) if arg.traits.multiple else arg for arg in args]
        unit = common_unit(args)
        expr = Op(name, tuple(self.used_as(arg, unit).expr for arg in args))
        traits = traits_of_any(args)
        return Term(expr, unit, replace(traits, unscaled=max(traits.unscaled, _unscaled_among(args))))

    def _sum(self, typed: Sequence[Expr], terms: Sequence[Term]) -> Term:
        signs = [-1 if isinstance(arg, Op) and arg.name == "neg" else 1 for arg in typed]
        common, unit = _units_of_sum(terms, signs)
        expr = total(converted(term, unit, difference=True, radians=True) for term in terms)
        traits = _traits_of_sum(terms, unit)
        self.doubts += unit_doubts.mixed_references(terms)
        self.doubts += unit_doubts.unlike_ratios([term.as_typed for term in terms])
        if kind_of(common) is Kind.CELSIUS and _adds_ice_point(terms, signs):
            return Term(expr, parse_unit("K"), replace(traits, zeros=traits.zeros - 1, kelvins=(), chosen=False))
        whole = Term(expr, common, traits)
        ratios = [term.as_typed for term in terms if kind_of(term.as_typed.unit) is Kind.RATIO]
        for term, sign in zip(terms, signs, strict=True):
            if not term.is_bare_zero:
                operation = Operation.ADDED if sign > 0 else Operation.SUBTRACTED
                self.apply(operation, term.having(literal=False), whole)
            if ratios and kind_of(term.unit) is Kind.NUMBER:
                self.apply(Operation.ADDED, term.having(literal=False), ratios[0])
        if kind_of(common) is Kind.KELVIN:
            self.doubts += unit_doubts.corrections_in_kelvin([t for t, s in zip(terms, signs, strict=True) if s > 0])
            return Term(expr, unit, replace(traits, above_ice_point=_subtracts_ice_point(terms)))
        if kind_of(common) not in SCALES or unit.zero:
            return Term(expr, unit, traits)
        if any(term.traits.correction and sign < 0 for term, sign in zip(terms, signs, strict=True)):
            self.doubts.append(unit_doubts.no_difference(common))
        return self._back_on_scale(Term(expr, unit, replace(traits, scale=common)))

    def _back_on_scale(self, term: Term) -> Term:
        """(3·L₁ − L₂)/2 has the form of a difference, and is a level. In °C, L₁ and L₂ might be differences."""
        scale = term.traits.scale
        if scale is None or not math.isclose(term.traits.zeros, 1):
            return term
        if kind_of(scale) is Kind.LEVEL:
            return replace(term, unit=scale).having(scale=None)
        self.doubts.append(unit_doubts.no_difference(scale))
        return term.having(scale=None)

    def _power(self, base: Term, exponent: Term) -> Term:
        if exponent.unit.dimension == LEVEL and base == Term(constant(10)):
            if not exponent.traits.factors and not isinstance(exponent.expr, Op):
                fix = "Write power_ratio(…) for 10^(x/10), or amplitude_ratio(…) for 10^(x/20)."
                self.doubts.append(Doubt("10 is raised to a value in dB that is not divided by 10 or 20", fix))
            return Term(call("^", base.expr, exponent.expr), PLAIN, Traits(level=_level_of(exponent)))
        power = converted(exponent, PLAIN)
        value = constant_value(power)
        if not base.unit.dimension:
            return Term(call("^", converted(base, PLAIN), power), PLAIN, _traits_of_power(base, value or 1))
        if value is None:
            cause = f"{base.unit.described} is raised to a power that is not a fixed number"
            raise refusal(cause, fix=f"Divide it by 1[{base.unit}] first.")
        return self._raised(base, value, call("^", base.expr, power))

    def _raised(self, base: Term, power: float, expr: Expr) -> Term:
        if power < 0:
            self.apply(Operation.DIVIDED, Term(constant(1)), base)
        elif base.traits.zeros:
            self.apply(Operation.RAISED, base, Term(constant(power)))
        unit = base.unit ** Fraction(power).limit_denominator(1000)
        traits = _traits_of_power(base, power)
        if base.traits.zeros and power > 0 and kind_of(base.unit) is not Kind.LEVEL:
            traits = replace(traits, zeros=math.nan, multiple=True)
        return Term(expr, unit, traits)

    def _function(self, function: Function, args: Sequence[Term]) -> Term:
        """Applies the unit rule that the function's record names."""
        name, arg, radians = function.name, args[0], parse_unit("rad")
        shown, of_angle = Traits(shows_scale=arg.traits.shows_scale), Traits(chosen=True)
        match function.units:
            case UnitRule.NUMBER_TO_NUMBER:
                return Term(call(name, converted(arg, PLAIN)), PLAIN, shown)
            case UnitRule.ANGLE_TO_NUMBER:
                angle = converted(arg, radians if arg.unit.dimension else PLAIN)
                self.apply(Operation.USED, arg, Term(angle, radians))
                return Term(call(name, angle), PLAIN, shown)
            case UnitRule.NUMBER_TO_ANGLE:
                return Term(call(name, converted(arg, PLAIN)), radians, of_angle)
            case UnitRule.NATURAL_LOGARITHM:
                return _logarithm(name, arg, "ln")
            case UnitRule.DECIMAL_LOGARITHM:
                return _logarithm(name, arg, "lg")
            case UnitRule.SQUARE_ROOT:
                if arg.unit.dimension:
                    return self._raised(arg, 0.5, call(name, arg.expr))
                return Term(call(name, converted(arg, PLAIN)), PLAIN, _traits_of_power(arg, 0.5))
            case UnitRule.MAGNITUDE:
                zeros = math.nan if arg.traits.zeros else 0.0
                magnitude = replace(arg, expr=call(name, arg.expr))
                return magnitude.having(zeros=zeros, multiple=bool(zeros) or arg.traits.multiple, exact=None, shares=())
            case UnitRule.SAME_UNIT:
                return replace(arg, expr=call(name, arg.expr)).having(exact=None)
            case UnitRule.ANY_TO_ANGLE:
                return Term(call(name, arg.expr), radians, of_angle)
            case UnitRule.ALIKE_TO_SAME_UNIT:
                return self._alike(name, args)
            case UnitRule.ALIKE_TO_ANGLE:
                return Term(self._alike(name, args).expr, radians, of_angle)
            case UnitRule.SIZE_AND_ANGLE:
                return Term(call(name, arg.expr, self.used_as(args[1], radians).expr), arg.unit)
            case UnitRule.DECIBELS_TO_NUMBER:
                return Term(
                    _written_out(function, self._in_decibels(arg)),
                    PLAIN,
                    Traits(shows_scale=True, level=_level_of(arg)),
                )
            case UnitRule.CELSIUS_TO_KELVIN:
                self.doubts += unit_doubts.rests_on_zero(arg, size=False)
                self.doubts += unit_doubts.difference_in_kelvin(arg)
                expr = _written_out(function, self.used_as(arg, parse_unit("°C")).expr)
                return Term(expr, parse_unit("K"), Traits(from_celsius=True, correction=arg.traits.correction))

    def _in_decibels(self, arg: Term) -> Expr:
        level = converted(arg, parse_unit("dB"))
        if arg.unit.logarithmic:
            self.apply(Operation.USED, arg, Term(level, parse_unit("dB")))
        self.doubts += unit_doubts.rests_on_zero(arg.having(zeros=abs(arg.traits.zeros)), size=False)
        return level


def _written_out(function: Function, arg: Expr) -> Expr:
    """A conversion as plain arithmetic, where its record gives that."""
    return function.written_out(arg) if function.written_out else call(function.name, arg)


def _level_of(term: Term) -> Unit | None:
    """The unit of a level, unless a typed term has moved it to another reference, as in L − 30 dB."""
    sums = (node for node in walk(term.expr) if isinstance(node, Op) and node.name == "+")
    is_moved = any(isinstance(part, Num) for each in sums for part in each.args)
    return term.unit if kind_of(term.unit) is Kind.LEVEL and not is_moved else None


def _negated(term: Term) -> Term:
    exact = None if term.traits.exact is None else -term.traits.exact
    return replace(term, expr=-term.expr).having(zeros=-term.traits.zeros, exact=exact, shares=())


def _logarithm(name: str, arg: Term, kind: str) -> Term:
    traits = Traits(shows_scale=arg.traits.shows_scale, logarithm=kind, reference=arg.traits.reference)
    return Term(call(name, converted(arg, PLAIN)), Unit(logarithmic=True), traits)


def _as_difference(term: Term) -> Term:
    return replace(term, unit=term.unit.of_differences())


def _traits_in(unit: Unit, term: Term) -> Traits:
    """The traits of a term once it is in a declared unit."""
    traits = replace(term.traits, chosen=False, bare=False)
    if term.unit.factor != unit.factor or term.unit.pi != unit.pi:
        exact = traits.exact and traits.exact * float(term.unit.factor / unit.factor)
        traits = replace(traits, exact=exact if term.unit.pi == unit.pi else None, factors=frozenset(), typed_unit=None)
    if kind_of(unit) in SCALES and not traits.multiple and kind_of(term.unit) not in SCALES:
        traits = replace(traits, zeros=1.0, kelvins=())
    if kind_of(unit) is Kind.RATIO:
        traits = replace(traits, shows_scale=True, unscaled=Unscaled.NOTHING)
    return traits


def _units_of_sum(terms: Sequence[Term], signs: Sequence[int]) -> tuple[Unit, Unit]:
    """The unit that the terms are added in, and that of the sum: a difference, if the scales in it cancel."""
    scaled = [(term.unit, sign) for term, sign in zip(terms, signs, strict=True) if term.unit.zero]
    scaled = [item for item in scaled if item[0].zero != "carrier"] or scaled
    if not scaled:
        return (common_unit(terms),) * 2
    common = scaled[0][0]
    balance = sum(sign for _, sign in scaled)
    # Kelvin minus Celsius: the kelvin term would have to be a thermodynamic temperature, not a difference.
    alike = [term.unit for term in terms if term.unit.parts] if balance < 0 and common.zero == "°C" else []
    for other in [*(unit for unit, _ in scaled), *alike]:
        factor_between(other, common)
    return common, common if balance else common.of_differences()


def _adds_ice_point(terms: Sequence[Term], signs: Sequence[int]) -> bool:
    """Whether a sum is t + 273.15 K, which can only be the thermodynamic temperature."""
    ice_points = [
        term
        for term in terms
        if kind_of(term.unit) is Kind.KELVIN
        and _ICE_POINT[0] <= (term.traits.exact or 0) * term.unit.factor <= _ICE_POINT[1]
    ]
    balance = sum(sign for term, sign in zip(terms, signs, strict=True) if term.unit.zero)
    return len(ice_points) == 1 and balance > 0


def _subtracts_ice_point(terms: Sequence[Term]) -> bool:
    """Whether a sum of kelvins is T − 273.15 K."""
    figures = [-(term.traits.exact or 0) * term.unit.factor for term in terms]
    return sum(_ICE_POINT[0] <= figure <= _ICE_POINT[1] for figure in figures) == 1


def _traits_of_sum(terms: Sequence[Term], unit: Unit) -> Traits:
    traits = traits_of_any(terms)
    zeros = sum(term.traits.zeros for term in terms)
    sound = math.isclose(zeros, 1) or math.isclose(zeros, 0, abs_tol=1e-9)
    unscaled = max(traits.unscaled, _unscaled_among(terms))
    if any(term.traits.exact == -1 and term.traits.literal and not term.unit.parts for term in terms):
        unscaled = Unscaled.NOTHING  # a factor less 1 is a fraction, however the factor came about
    references = [term.traits.reference for term in terms if term.traits.logarithm]
    shifted = any(term.traits.exact for term in terms)
    temperatures = [term for term in terms if term.unit.dimension == TEMPERATURE]
    return replace(
        traits,
        chosen=traits.chosen and not (unit.zero or unit.dimension == LEVEL),
        zeros=zeros,
        multiple=traits.multiple and not sound,
        kelvins=tuple(kelvin for term in temperatures for kelvin in unit_doubts.kelvins_of(term)),
        reference=references[0] if len(references) == 1 and not shifted else None,
        unscaled=unscaled,
    )


def _unscaled_among(terms: Sequence[Term]) -> Unscaled:
    """The worst of the terms that stand beside a figure in % or ppm without showing a scale of their own."""
    if not any(term.traits.shows_scale for term in terms) or any(term.unit.dimension for term in terms):
        return Unscaled.NOTHING
    found = [Unscaled.NOTHING]
    negated = [isinstance(term.expr, Op) and term.expr.name == "neg" for term in terms if term.traits.exact != 1]
    for traits in (term.traits for term in terms if not (term.traits.shows_scale or term.is_bare_zero)):
        if traits.literal and traits.exact is not None and abs(traits.exact) != 1:
            found.append(Unscaled.NUMBER)
        elif traits.literal and traits.exact is not None:
            found.append(Unscaled.NOTHING if all(negated) else Unscaled.ONE)
        else:
            found.append(Unscaled.NAME if traits.bare else Unscaled.FRACTION)
    return max(found)


def _traits_of_power(base: Term, power: float) -> Traits:
    traits = base.traits
    return Traits(
        chosen=traits.chosen,
        reciprocal=traits.reciprocal or (power < 0 and base.unit.dimension == TEMPERATURE),
        half_turns=round(traits.half_turns * power),
        shows_scale=traits.shows_scale,
        bare=traits.bare and power == 2,
        unscaled=traits.unscaled,
    )
