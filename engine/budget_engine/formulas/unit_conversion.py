"""Conversion factors between units, for typed numbers and for formulas."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction

from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.formulas.expression import PI, ZERO, Expr, Num
from budget_engine.formulas.terms import Term
from budget_engine.formulas.units import ANGLE, LEVEL, PLAIN, TEMPERATURE, Unit, parse_unit


def factor_between(
    source: Unit, target: Unit, *, difference: bool = False, radians: bool = False
) -> tuple[Fraction, Fraction]:
    """The conversion factor, as a fraction and a power of π.

    With `difference`, the zero of a scale is ignored. With `radians`, the caller has made sure that an angle which
    vanishes into a time or a frequency counts in radians.
    """
    if source.logarithmic and target.dimension == LEVEL:
        return Fraction(1), Fraction(0)
    if source.dimension != target.dimension:
        arc = without_angle(source)
        if not target.dimension or arc.dimension != target.dimension:
            raise _mismatch(source, target.of_differences() if difference else target)
        if not radians and (counts_turns(source, target) or (is_time(target) and target != parse_unit("1/s"))):
            raise lost_turn(source, target)
        return factor_between(arc, target, difference=difference)
    if not (difference or source.difference) and source.zero != target.zero:
        zeros = {source.zero, target.zero}
        if "°C" in zeros:
            raise refusal(
                f"a temperature in {source} is used where {target} is needed, and it may or may not be a difference",
                fix="Type a correction in K and not in °C, and a large difference in ΔK. Convert only a temperature: "
                "kelvin(t) is one in K. To report in °C, write T - 273.15[K] for a thermodynamic temperature, "
                "or 0[°C] + dT for a rise above 0 °C.",
            )
        if not zeros & {"", "carrier"}:
            raise refusal(f"{source} and {target} have different references", fix="Give both levels in one unit.")
    return source.factor / target.factor, source.pi - target.pi


def simplified(unit: Unit) -> Unit:
    """One symbol for each dimension, and none for a plain factor such as %."""
    if not unit.dimension:
        return PLAIN
    first = {atom.dimension: atom for atom, _ in reversed(unit.parts)}
    return math.prod((Unit(((first[a.dimension], power),)) for a, power in unit.parts if a.dimension), start=PLAIN)


def ratio_within(unit: Unit) -> Unit | None:
    """The part of a unit that is a ratio: % itself, the ppm of ppm/K, or the µm/m of µm/(m·K)."""
    if not unit.dimension:
        return unit if unit.parts else None
    ratio = unit * simplified(unit) ** -1
    return ratio if ratio.factor != 1 and not ratio.dimension else None


def angle_power(unit: Unit) -> Fraction:
    return dict(unit.dimension).get("[angle]", Fraction(0))


def without_angle(unit: Unit) -> Unit:
    """The unit with its angle counted in radians, as in the length of an arc."""
    return unit * parse_unit("rad") ** -angle_power(unit)


def is_time(unit: Unit) -> bool:
    """A time, a frequency, or a power of them."""
    return {name for name, _ in unit.dimension} == {"[time]"}


def counts_turns(source: Unit, target: Unit) -> bool:
    """Whether an angle is set against hertz, which count whole turns: phi/f is no time, and phi/t no frequency."""

    def hertz(unit: Unit) -> Fraction:
        return sum((power for atom, power in unit.parts if atom.symbol.endswith("Hz") and not atom.zero), Fraction())

    return angle_power(source) * (hertz(source) - hertz(target)) < 0


def lost_turn(source: Unit, target: Unit) -> BudgetEngineError:
    return refusal(
        f"the angle in {source} vanishes into {target}, and may count in turns or in radians",
        fix="To count turns, as a frequency does, divide the angle by 360[deg]. To count radians, divide it by 1[rad].",
    )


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


def converted(term: Term, target: Unit, *, difference: bool = False, radians: bool = False) -> Expr:
    """The term's number in another unit."""
    if term.is_bare_zero:
        return ZERO
    factor, pi = factor_between(term.unit, target, difference=difference, radians=radians)
    expr = term.expr * factor
    if isinstance(term.expr, Num):
        expr = Num(term.expr.value * factor)
    elif factor.numerator == 1:
        expr = term.expr / factor.denominator
    if pi < 0:
        return expr / PI**-pi
    return expr * PI**pi if pi else expr


def common_unit(terms: Sequence[Term]) -> Unit:
    """The unit in which terms are added or compared: that of the first which has a dimension.

    An arc, such as r·φ, gives way to a length.
    """
    units = [term.unit for term in terms if not term.is_bare_zero] or [PLAIN]
    dimensioned = sorted((unit for unit in units if unit.dimension), key=lambda unit: bool(angle_power(unit)))
    logarithmic = [unit for unit in units if unit.logarithmic]
    return (dimensioned or logarithmic or units)[0]


def _mismatch(source: Unit, target: Unit) -> BudgetEngineError:
    cause = f"{source.described} is used where {target.described} is needed"
    fix = "Check the units. A constant in a formula carries its unit in brackets, as in 83[mm*GHz]."
    if source.dimension == LEVEL and not target.parts:
        fix = (
            f"If the other values are in {source} too, give them that unit. A value in dB is never taken as a ratio: "
            "its factor is power_ratio(…) or amplitude_ratio(…), and as a relative size it is power_ratio(…) - 1."
        )
    elif source.dimension == LEVEL:
        fix = (
            "A value in dB is never taken as a ratio. Its factor is power_ratio(…) or amplitude_ratio(…). "
            "As a size, write (power_ratio(0.1[dB]) - 1) of estimate."
        )
    elif source.parts and not source.dimension:
        fix = f"For a relative size, write for example `0.5 {source} of estimate`, or `0.5 {source} * abs(x)`."
    elif not source.parts and target.dimension == ANGLE:
        fix = (
            "Give the angle its unit, as in `1.5 deg`; in a formula, multiply by 1[deg] or 1[rad], or a number of "
            "turns such as f*t by 360[deg]. To use an angle a as a number, write (a / 1[rad])."
        )
    elif not source.parts and angle_power(target):
        fix = "To use an angle a as a number, as in 1 - a^2/2, write (a / 1[rad]). Otherwise give the number its unit."
    elif not source.parts and target.dimension == TEMPERATURE:
        fix = "Give it its unit, as in `2 K`, or in a formula 2[K]. For t + 273.15, write kelvin(t)."
    elif not source.parts:
        fix = f"Give it its unit, as in `2 {target}`, or in a formula 2[{target}]."
    elif not target.parts and source.dimension == ANGLE:
        fix = f"Add `unit: {source}` to what receives it. "
        fix += "In a formula, divide by 1[rad] for the angle in radians. For turns, write 360[deg] in place of 360."
    elif not target.dimension and source.dimension == ANGLE:
        fix = "Divide by 1[rad] for the angle in radians. For turns, write 360[deg] in place of 360."
    elif not target.parts and source.zero == "°C":
        fix = "Add `unit: °C` to what receives it. In a formula, write kelvin(t) / 1[K], or t / 1[°C] for the figure."
    elif not target.parts:
        fix = f"Add `unit: {source}` to what receives it or, in a formula, divide by 1[{source}]."
    return refusal(cause, fix=fix)
