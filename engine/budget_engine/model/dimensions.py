"""Checks the units of a formula and folds every conversion factor into it.

What comes out is plain arithmetic in the declared units, the same for NumPy and for Excel.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.model.expression import COMPARISONS, PI, ZERO, Expr, Num, Op, call, constant, total
from budget_engine.model.formulas import constant_value
from budget_engine.model.units import ANGLE, LEVEL, PLAIN, TEMPERATURE, Unit, parse_unit

_LOGARITHMIC = Unit(logarithmic=True)
_PER_KELVIN = frozenset((name, -power) for name, power in TEMPERATURE)


@dataclass(frozen=True)
class Term:
    """An expression and the unit that its number is in."""

    expr: Expr
    unit: Unit = PLAIN


Resolve = Callable[[Expr], Term]
"""Gives the meaning of a name, of `u(…)`, of `U(…)` and of `estimate`."""


def factor_between(source: Unit, target: Unit, *, difference: bool = False) -> tuple[Fraction, Fraction]:
    """The conversion factor, as a fraction and a power of π. With `difference`, the origin of a scale is ignored."""
    if source.logarithmic and target.dimension == LEVEL:
        return Fraction(1), Fraction(0)
    if source.dimension != target.dimension:
        angle = dict(source.dimension).get("[angle]")
        # An arc is a length: where other dimensions remain, an angle counts in radians.
        if angle and target.dimension and (source * parse_unit("rad") ** -angle).dimension == target.dimension:
            return factor_between(source * parse_unit("rad") ** -angle, target)
        raise _mismatch(source, target)
    if not (difference or source.difference) and source.zero != target.zero:
        zeros = {source.zero, target.zero}
        if "°C" in zeros:
            raise refusal(
                f"a temperature in {source} is used where {target} is needed, and it may or may not be a difference",
                fix="Use one unit for both, or convert a Celsius temperature with kelvin(t).",
            )
        if not zeros & {"", "carrier"}:
            raise refusal(f"{source} and {target} have different references", fix="Give both levels in one unit.")
    return source.factor / target.factor, source.pi - target.pi


def number_in(value: Fraction, source: Unit, target: Unit, *, difference: bool = False) -> float:
    """A typed number in another unit, rounded once, so that 8300 MHz is the same float as 8.3 GHz.

    A level in dBm or dBW names a power, unlike a figure in dB, and so can stand for one.
    """
    if source.zero in ("mW", "W") and "/" not in str(source) and not difference and abs(value) < 1000:
        with contextlib.suppress(BudgetEngineError):
            factor, _ = factor_between(parse_unit(source.zero), target)
            return float(Fraction(10) ** (value / 10) * factor)
    factor, pi = factor_between(source, target, difference=difference)
    try:
        return float(value * factor) * float(math.pi ** float(pi))
    except OverflowError:
        raise refusal(f"the number is too large when given in {target}", fix="Check the exponent.") from None


def converted(term: Term, target: Unit, *, difference: bool = False) -> Expr:
    if term.expr == ZERO and not term.unit.parts:
        return ZERO
    factor, pi = factor_between(term.unit, target, difference=difference)
    if isinstance(term.expr, Num):
        expr: Expr = Num(term.expr.value * factor)
    else:
        expr = term.expr / factor.denominator if factor.numerator == 1 else term.expr * factor
    return expr * PI**pi if pi > 0 else expr / PI**-pi if pi < 0 else expr


def _mismatch(source: Unit, target: Unit) -> BudgetEngineError:
    cause = f"{source.described} is used where {target.described} is needed"
    fix = "Check the units. A constant in a formula carries its unit in brackets, as in 83[mm*GHz]."
    if source.dimension == LEVEL:
        fix = "A value in dB is never taken as a ratio. Convert it with power_ratio(…) or amplitude_ratio(…)."
    elif source.parts and not source.dimension:
        fix = f"For a relative size, write for example `0.5 {source} of estimate`."
    elif not source.parts and target.dimension == ANGLE:
        fix = "Give the angle its unit, as in `1.5 deg`; in a formula, multiply by 1[deg] or 1[rad]."
    elif not source.parts:
        fix = f"Give it its unit, as in `2 {target}`, or in a formula 2[{target}]."
    elif not target.parts:
        fix = f"Add `unit: {source}` to what receives it or, in a formula, divide by 1[{source}]."
    return refusal(cause, fix=fix)


def analysed(expr: Expr, resolve: Resolve) -> Term:
    """The formula as plain arithmetic, and the unit of its value."""
    if isinstance(expr, Num):
        return Term(Num(expr.value), parse_unit(expr.unit))
    if not isinstance(expr, Op) or expr.name in ("u", "U", "estimate"):
        return resolve(expr)
    if expr.name == "*":
        return _product(expr.args, resolve)
    args = [analysed(arg, resolve) for arg in expr.args]
    if expr.name == "+":
        return _sum(args, [isinstance(arg, Op) and arg.name == "neg" for arg in expr.args])
    if expr.name in ("neg", "abs"):
        return Term(-args[0].expr if expr.name == "neg" else call("abs", args[0].expr), args[0].unit)
    if expr.name in ("re", "im", "conj", "arg"):
        return Term(call(expr.name, args[0].expr), parse_unit("rad") if expr.name == "arg" else args[0].unit)
    if expr.name == "polar":
        return Term(call("polar", args[0].expr, converted(args[1], parse_unit("rad"))), args[0].unit)
    if expr.name in ("min", "max", "complex", "atan2", *COMPARISONS):
        unit = common_unit(args)
        result = Op(expr.name, tuple(converted(arg, unit) for arg in args))
        return Term(
            result, {"min": unit, "complex": unit, "max": unit, "atan2": parse_unit("rad")}.get(expr.name, PLAIN)
        )
    if expr.name == "^":
        return _power(*args)
    return _function(expr.name, args[0]) if args else Term(expr)


def common_unit(terms: Sequence[Term]) -> Unit:
    """The unit in which terms are added or compared: that of the first which has a dimension."""
    units = [term.unit for term in terms if term.expr != ZERO or term.unit.parts] or [PLAIN]
    return next((unit for unit in units if unit.dimension), next((u for u in units if u.logarithmic), units[0]))


def _sum(terms: Sequence[Term], negative: Sequence[bool]) -> Term:
    unit = common_unit(terms)
    scaled = [(term.unit, -1 if minus else 1) for term, minus in zip(terms, negative, strict=True) if term.unit.zero]
    absolute = [item for item in scaled if item[0].zero != "carrier"]
    if scaled := absolute or scaled:
        unit = scaled[0][0]
        for other, _ in scaled:
            factor_between(other, unit)
        balance = sum(sign for _, sign in scaled)
        if balance == 0:
            unit = unit.of_differences()
        elif balance < 0 and unit.zero == "°C":
            # Kelvin minus Celsius: the kelvin term would have to be a thermodynamic temperature, not a difference.
            for term in terms:
                if term.unit.parts:
                    factor_between(term.unit, unit)
    return Term(total(converted(term, unit, difference=True) for term in terms), unit)


def _product(factors: Sequence[Expr], resolve: Resolve) -> Term:
    exprs, units = [], []
    has_coefficient = False  # a factor in 1/K shows that the temperature beside it is a deviation
    for factor in factors:
        inverse = isinstance(factor, Op) and factor.name == "inv"
        term = analysed(factor.args[0] if isinstance(factor, Op) and inverse else factor, resolve)
        exprs.append(call("inv", term.expr) if inverse else term.expr)
        units.append(term.unit**-1 if inverse else term.unit)
        has_coefficient |= not inverse and term.unit.dimension == _PER_KELVIN
    term = Term(Op("*", tuple(exprs)), math.prod(units, start=PLAIN))
    if "[angle]" in dict(term.unit.dimension):
        _refuse_manual_angle_conversion(factors, term.unit)
    dimensioned = [unit for unit in units if unit.parts]
    if len(dimensioned) == 1 and dimensioned[0] == replace(term.unit, difference=dimensioned[0].difference):
        return Term(term.expr, dimensioned[0])
    if not has_coefficient:
        _refuse_celsius(term.unit)
    unit = _simplified(term.unit)
    logarithmic = not unit.parts and sum(each.logarithmic for each in units) == 1
    return Term(converted(term, unit, difference=True), _LOGARITHMIC if logarithmic else unit)


def _simplified(unit: Unit) -> Unit:
    """One symbol for each dimension, and none for a plain factor such as %."""
    if not unit.dimension:
        return PLAIN
    first = {atom.dimension: atom for atom, _ in reversed(unit.parts)}
    return math.prod((Unit(((first[a.dimension], power),)) for a, power in unit.parts if a.dimension), start=PLAIN)


def _refuse_celsius(unit: Unit) -> None:
    if any(atom.zero == "°C" and (power > 0 or not unit.dimension) for atom, power in unit.parts):
        raise refusal(
            "a temperature in °C is multiplied or divided, and it may or may not be a difference",
            fix="Give a difference the unit K. Write (t - 0[°C]) for the Celsius temperature itself, as for a Pt100, "
            "and kelvin(t) for the thermodynamic one.",
        )


def _refuse_manual_angle_conversion(factors: Sequence[Expr], unit: Unit) -> None:
    """The engine converts angles itself, so a typed factor would apply a second time, whatever stands beside it."""
    constants = list(_constant_factors(factors))

    def has(*values: float) -> bool:
        return any(math.isclose(typed, value) for typed in constants for value in values)

    scales = [*constants, math.prod(constants)]
    if (
        any(math.isclose(scale, ratio, rel_tol=2e-3) for scale in scales for ratio in (180 / math.pi, math.pi / 180))
        or (has(180, 360) and has(1 / math.pi))
        or (has(1 / 180, 1 / 360) and has(math.pi))
    ):
        raise refusal(
            "an angle is converted between degrees and radians by hand",
            fix="Leave out the factor with 180 and pi: angles are converted to the unit that is needed.",
        )
    if unit.dimension != ANGLE and dict(unit.dimension)["[angle]"] > 0 and has(1 / 180, 1 / 360):
        raise refusal("an angle is divided by a number of degrees that has no unit", fix="Write 360[deg] or 180[deg].")


def _constant_factors(factors: Sequence[Expr], inverse: bool = False) -> Iterator[float]:
    """The magnitudes of the bare constants of a product, through any brackets."""
    for factor in factors:
        if isinstance(factor, Op) and factor.name in ("*", "neg", "inv"):
            yield from _constant_factors(factor.args, inverse != (factor.name == "inv"))
        elif value := constant_value(factor):
            yield 1 / abs(value) if inverse else abs(value)


def _power(base: Term, exponent: Term) -> Term:
    if exponent.unit.dimension == LEVEL and base == Term(constant(10)):
        return Term(call("^", base.expr, exponent.expr))
    power = converted(exponent, PLAIN)
    if not base.unit.dimension:
        return Term(call("^", converted(base, PLAIN), power))
    value = constant_value(power)
    if value is None:
        raise refusal(
            f"{base.unit.described} is raised to a power that is not a fixed number",
            fix=f"Divide it by 1[{base.unit}] first.",
        )
    return Term(call("^", base.expr, power), base.unit ** Fraction(value).limit_denominator(1000))


def _function(name: str, arg: Term) -> Term:
    if name == "sqrt":
        if not arg.unit.dimension:
            return Term(call(name, converted(arg, PLAIN)))
        return Term(call(name, arg.expr), arg.unit ** Fraction(1, 2))
    if name in ("sin", "cos", "tan"):
        return Term(call(name, converted(arg, parse_unit("rad") if arg.unit.dimension else PLAIN)))
    if name in ("power_ratio", "amplitude_ratio"):
        return Term(call("^", 10, converted(arg, parse_unit("dB")) / (10 if name == "power_ratio" else 20)))
    if name == "kelvin":
        return Term(converted(arg, parse_unit("°C")) + Fraction("273.15"), parse_unit("K"))
    unit = _LOGARITHMIC if name in ("lg", "ln") else PLAIN if name == "exp" else parse_unit("rad")
    return Term(call(name, converted(arg, PLAIN)), unit)
