"""What may be wrong with a formula that is sound in its dimensions. The table in `unit_rules` says where to ask.

Each check gets the two sides of an operation and yields its doubts. A doubt is a warning unless it `refuses`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from budget_engine.formulas.expression import ONE, ZERO, Expr, Num, Op, call, walk
from budget_engine.formulas.terms import Term, Unscaled
from budget_engine.formulas.unit_conversion import angle_power, converted, counts_turns, is_time, lost_turn
from budget_engine.formulas.units import Unit, parse_unit

THERMODYNAMIC = 150
"""K. Thermodynamic temperatures in a laboratory are above it, and most differences below."""
CRYOGENIC = 4
"""K. What is subtracted from a Celsius temperature is a correction below it, and may be liquid helium above."""
NITROGEN = 50
"""K. No correction to a reading is this large, and a cold load in liquid nitrogen is above it."""

_SAME_DECADES = math.log10(1.001)  # people type 57.3 and 206265

CELSIUS_SPELLINGS = (
    "Write kelvin(t) for the thermodynamic temperature, or (t - 0[°C]) for the Celsius figure itself, as for a Pt100. "
    "Give a difference or a correction the unit K."
)
DECIBELS_AS_SIZE = "For the size of a factor, write power_ratio(…) - 1 or amplitude_ratio(…) - 1."
_CORRECTION_SPELLING = "Give a correction or a difference the unit K, and use it without kelvin(…)."
_LEVEL_SPELLINGS = (
    "For the power, write 1[mW] * power_ratio(L) with L in dBm. For the figure itself, write (L - 0[dBm]). "
    "Give a correction the unit dB."
)
_KELVIN_SPELLINGS = (
    "If it is a thermodynamic temperature, write kelvin(t) for the other. If it is a difference, give it the unit ΔK, "
    "which can be typed as deltaK."
)


@dataclass(frozen=True)
class Doubt:
    """It applies at the points where `holds` is false; by default, everywhere.

    One that is `about_unit` only asks what unit a value has, so declaring that unit answers it.
    """

    cause: str
    fix: str
    holds: Expr = ZERO
    refuses: bool = False
    about_unit: Unit | None = None


def _all_below(kelvins: tuple[Expr, ...], limit: int) -> Expr:
    return call("and", *(call("<", call("abs", kelvin), limit) for kelvin in kelvins))


def kelvins_of(term: Term) -> tuple[Expr, ...]:
    """The parts of a temperature, in K, that may be thermodynamic temperatures as well as differences."""
    if term.unit.zero or term.unit.difference:
        return term.traits.kelvins
    return (converted(term, parse_unit("K")),)


def kelvin_added(term: Term, _celsius: Term) -> Iterator[Doubt]:
    yield from _kelvin_as_difference(term, THERMODYNAMIC)


def kelvin_subtracted(term: Term, _celsius: Term) -> Iterator[Doubt]:
    yield from _kelvin_as_difference(term, THERMODYNAMIC if term.unit.difference else CRYOGENIC)


def _kelvin_as_difference(term: Term, limit: int) -> Iterator[Doubt]:
    if kelvins := kelvins_of(term):
        cause = f"more than {limit} K beside a temperature in °C are taken as a difference"
        yield Doubt(cause, _KELVIN_SPELLINGS, _all_below(kelvins, limit))


def difference_in_kelvin(term: Term) -> Iterator[Doubt]:
    """kelvin(…) adds 273.15 K, which a difference must not get."""
    if term.unit.difference:
        yield Doubt("kelvin(…) adds 273.15 K to a difference of temperatures", _CORRECTION_SPELLING)


def corrections_in_kelvin(added: Sequence[Term]) -> Iterator[Doubt]:
    """In kelvin(t) + kelvin(d), a small d is a correction, and 273.15 K count twice."""
    converted_terms = [term for term in added if term.traits.from_celsius]
    if len(converted_terms) > 1 and any(term.traits.correction for term in converted_terms):
        fix = f"{_CORRECTION_SPELLING} For a mean, write kelvin((t1 + t2) / 2)."
        yield Doubt("kelvin(…) adds 273.15 K to a value so small that it may be a correction", fix)


def celsius_multiplied(celsius: Term, factor: Term) -> Iterator[Doubt]:
    """Whether the multiple is sound shows only in the whole sum, but a thermodynamic temperature in it never is."""
    if celsius.traits.kelvins and factor.traits.exact not in (1, -1):
        cause = f"a temperature in °C and more than {NITROGEN} K are added, and then multiplied or divided"
        yield Doubt(cause, _KELVIN_SPELLINGS, _all_below(celsius.traits.kelvins, NITROGEN), refuses=True)


def celsius_figure(_celsius: Term, _other: Term) -> Iterator[Doubt]:
    yield Doubt("a temperature in °C is multiplied or divided, and its figure counts from 0 °C", CELSIUS_SPELLINGS)


def kelvin_over_celsius(dividend: Term, celsius: Term) -> Iterator[Doubt]:
    cause = "a thermodynamic temperature in K is divided by a temperature in °C"
    yield Doubt(cause, CELSIUS_SPELLINGS, _all_below(kelvins_of(dividend), THERMODYNAMIC), refuses=True)
    yield from celsius_figure(celsius, dividend)


def level_figure(_level: Term, _other: Term) -> Iterator[Doubt]:
    yield Doubt("a level is multiplied or divided, and its figure is not the power", _LEVEL_SPELLINGS)


def rests_on_zero(term: Term, *, size: bool) -> Iterator[Doubt]:
    """A sound value counts the zero of its scale once, as a mean does, or not at all, as a difference does.

    A data sheet's share of a reading in °C is a share of the Celsius figure, so that is sound as a size.
    """
    zeros = term.traits.zeros
    if math.isclose(zeros, 1) or math.isclose(zeros, 0, abs_tol=1e-9):
        return
    if term.traits.multiple and "[temperature]" in dict(term.unit.dimension):
        yield from () if size else celsius_figure(term, term)
    elif term.traits.multiple:
        yield from level_figure(term, term)
    elif "[level]" in dict(term.unit.dimension) and not size:
        yield Doubt("levels are added or negated as figures, which does not add their powers", _LEVEL_SPELLINGS)


def no_difference(unit: Unit) -> Doubt:
    """For a sum that has the form of a difference, and may be a temperature or a level all the same."""
    difference = unit.of_differences()
    return Doubt(
        f"a value in {unit} is subtracted from another, so the outcome is taken as a difference in {difference}",
        f"Give a correction the unit {difference}. Or give the difference an equation of its own, "
        f"with `unit: {unit}` or `unit: {difference}`.",
        about_unit=difference,
    )


def decibels_as_factor(_decibels: Term, other: Term) -> Iterator[Doubt]:
    """dB times a length over a length is fine. dB times a power is a gain that was not turned into a factor."""
    if all(power > 0 for _, power in other.unit.parts):
        fix = "Turn it into a factor with power_ratio(…) or amplitude_ratio(…). For its figure, divide it by 1[dB]."
        yield Doubt(f"a value in dB multiplies one in {other.unit}, and is not taken as a ratio", fix)


def logarithm_as_decibels(term: Term, target: Term) -> Iterator[Doubt]:
    if term.traits.logarithm in ("lg", "ln"):
        fix = "Write 10*lg(…) for a power, or 20*lg(…) for an amplitude. If the figure is in dB, multiply it by 1[dB]."
        yield Doubt(f"{term.traits.logarithm}(…) is taken as a value in dB without the factor that makes it one", fix)
    yield from _other_reference(term, target.unit)


def _other_reference(term: Term, level: Unit) -> Iterator[Doubt]:
    reference = term.traits.reference
    if reference is None or level.zero in ("", "carrier"):
        return
    zero, typed = parse_unit(level.zero), reference.traits.exact or 0.0
    if reference.unit.dimension == zero.dimension and not math.isclose(typed * reference.unit.factor, zero.factor):
        cause = f"a level in {level} counts from 1 {zero}, and this logarithm from {typed:g} {reference.unit}"
        yield Doubt(cause, f"Divide by 1[{zero}] within lg(…).")


def reference_of_level(level: Unit, factor: Term, constants: float) -> Iterator[Doubt]:
    """The ratio of a level in dBm is a number of mW, so only 1 mW turns it into the power."""
    zero = parse_unit(level.zero)
    if factor.unit.dimension != zero.dimension or not factor.traits.exact:
        return
    typed = factor.traits.exact * float(factor.unit.factor / zero.factor)
    if not (math.isclose(typed, 1) or math.isclose(typed * constants, 1)):
        cause = (
            f"a level in {level} counts from 1 {zero}, and its ratio multiplies {factor.traits.exact:g} {factor.unit}"
        )
        yield Doubt(cause, f"Multiply it by 1[{zero}]. Units are converted for you.")


def mixed_references(terms: Sequence[Term]) -> Iterator[Doubt]:
    """The ratio of a level in dBm counts mW, and that of one in dBW counts W."""
    levels = list({level.zero: level for term in terms if (level := term.traits.level)}.values())
    if len(levels) > 1:
        cause = f"the ratios of levels in {levels[0]} and {levels[1]} have different references"
        yield Doubt(cause, f"Multiply each by its reference, 1[{levels[0].zero}] or 1[{levels[1].zero}].")


def decibels_as_level(term: Term, target: Term) -> Iterator[Doubt]:
    if term.traits.logarithm:
        yield from _other_reference(term, target.unit)
    else:
        cause = f"a value in {term.unit} is taken as a level in {target.unit}"
        yield Doubt(cause, f"Add the level that it is relative to, as in 0[{target.unit}] + (…).")


def level_as_decibels(term: Term, target: Term) -> Iterator[Doubt]:
    cause = f"a level in {term.unit} is taken as a value in {target.unit}"
    yield Doubt(cause, f"Write `unit: {term.unit}`, or subtract what it is relative to, as in (…) - 0[{term.unit}].")


def ratio_as_decibels(term: Term, logarithm: Term) -> Iterator[Doubt]:
    if logarithm.traits.logarithm == "dB":
        fix = "Convert it as in 10*lg(1 + …) for a power, or 20*lg(1 + …) for an amplitude."
        yield Doubt(f"a value in {term.unit} is added to a logarithm in dB", fix)


def vanishing_angle(term: Term, target: Term) -> Iterator[Doubt]:
    """An angle counts in radians in an arc or a torque's work. In a time or frequency, only a typed 2π shows that."""
    if term.traits.half_turns == -angle_power(term.unit):
        return
    problem = lost_turn(term.unit, target.unit).problems[0]
    if counts_turns(term.unit, target.unit):
        yield Doubt(problem.cause, problem.fix, refuses=True)
    elif is_time(target.unit) and not (term.traits.exact is not None and target.unit == parse_unit("1/s")):
        yield Doubt(f"the angle in {term.unit} vanishes into {target.unit}, and is counted in radians", problem.fix)


def number_as_angle(term: Term, _angle: Term) -> Iterator[Doubt]:
    """A plain number is in radians, as in Excel. Two signs tell that degrees are meant."""
    fix = "For degrees, multiply it by 1[deg]. For radians, multiply it by 1[rad]."
    cause = "an angle without a unit is taken in radians"
    if term.traits.bare or term.traits.exact is not None:
        yield Doubt(cause, fix, call("<=", call("abs", term.expr), 2 * math.pi * 1.001))
    elif not term.traits.half_turns and term.traits.factors & {180.0, 360.0}:
        yield Doubt(cause, fix)


def converted_by_hand(term: Term, target: Term) -> Iterator[Doubt]:
    """The engine converts units itself, so a typed factor of the same size would apply a second time."""
    if term.unit.factor == target.unit.factor or not term.traits.factors:
        return
    decades, factors = _decades(term.unit, target.unit), sorted(term.traits.factors)
    in_two_steps = _decades(term.traits.typed_unit or term.unit, target.unit)
    whole = [typed for typed in factors if _is_all_of(decades, typed)]
    partial = [typed for typed in factors if _is_part_of(decades, typed) or _is_all_of(in_two_steps, typed)]
    for typed in factors:
        if _is_all_of(decades + math.log10(2 * math.pi), typed):  # as 9550 is for kW from Nm and 1/min
            cause = f"a factor of {max(typed, 1 / typed):.6g} holds 2π and the conversion to {target.unit or 1}"
            yield Doubt(cause, "Units are converted for you, so multiply by 2*pi in its place.")
    for typed in (whole or partial)[:1]:
        number = f"{max(typed, 1 / typed):.6g}"
        yield Doubt(
            f"a factor of {number} is typed, and the conversion to {target.unit or 1} applies it a second time",
            f"Leave it out: units are converted for you. If it belongs to the model, write it as {number}[1].",
            refuses=bool(whole) and term.traits.literal and not target.unit.dimension,
        )


def _decades(source: Unit, target: Unit) -> float:
    """The decimal logarithm of the factor that converts between two units."""
    factor = source.factor / target.factor
    return math.log10(factor.numerator) - math.log10(factor.denominator) + (source.pi - target.pi) * math.log10(math.pi)


def _is_all_of(decades: float, typed: float) -> bool:
    return abs(decades - math.log10(typed)) < _SAME_DECADES


def _is_part_of(decades: float, typed: float) -> bool:
    """Whether a typed factor makes a conversion by 10^decades but for a prefix, as 60 does for 1/min and kW."""

    def is_whole(x: float) -> bool:
        return abs(x - round(x)) < _SAME_DECADES

    own = math.log10(typed)
    if not is_whole(own):
        return is_whole(decades - own)
    return is_whole(own / 3) and decades * own > 0 and abs(decades) > abs(own)


def ratio_scaled_by_hand(ratio: Term, factor: Term) -> Iterator[Doubt]:
    """In `tolerance / 100`, the tolerance in % is a hundredth already."""
    if ratio.traits.literal and ratio.traits.exact is not None:  # as in `2 % * 100`, which is typed in place
        return
    scale = float(ratio.unit.factor)
    suspects = [scale, 1 / scale]
    if call("inv", 100) in walk(factor.expr):  # a figure in ‰ that is taken for one in %
        suspects.append(1 / 100)
    if typed := next((x for x in factor.traits.factors for suspect in suspects if math.isclose(x, suspect)), None):
        number = f"{max(typed, 1 / typed):.6g}"
        yield Doubt(
            f"a value in {ratio.unit} meets a typed factor of {number}, though 1 {ratio.unit} is {scale:.6g} already",
            f"Leave the factor out: units are converted for you. If it belongs to the model, write it as {number}[1].",
        )


def whole_beside_ratio(term: Term, ratio: Term) -> Iterator[Doubt]:
    """In `100 - x` with x in %, the 100 is meant as 100 %."""
    whole = float(1 / ratio.unit.factor)
    if not term.traits.shows_scale and math.isclose(abs(term.traits.exact or 0), whole):
        yield Doubt(
            f"a plain {whole:.6g} is added to a value in {ratio.unit}, and 1 {ratio.unit} is only {1 / whole:.6g}",
            f"Write 1 for the whole, as in `x * (1 + d)`. If it belongs to the model, write it as {whole:.6g}[1].",
        )


def ratio_in_sum(term: Term, ratio: Term) -> Iterator[Doubt]:
    """A plain term that is added to one in % or ppm."""
    yield from converted_by_hand(term, ratio)
    if ratio.unit.parts and not term.unit.parts:
        yield from whole_beside_ratio(term, ratio)


def unlike_ratios(terms: Sequence[Term]) -> Iterator[Doubt]:
    """What may be wrong with a sum of values that have no dimension."""
    if any(term.unit.dimension for term in terms):
        return
    shares = [term.unit for term in terms if len(term.unit.parts) == 1]
    quotients = [term.unit for term in terms if len(term.unit.parts) > 1]
    numbers = [term.traits.exact for term in terms if term.traits.literal and not term.traits.shows_scale]
    if shares and quotients:
        cause = f"a value in {shares[0]} is added to one in {quotients[0]} as a figure, and not as a share of it"
        yield Doubt(cause, f"For a share, write x * (1 + d). For a figure, type it in {quotients[0]}.")
    is_typed_out = all(term.traits.literal and term.traits.exact is not None for term in terms)
    if shares and is_typed_out and any(number not in (None, 0, 1, -1) for number in numbers):
        yield _unscaled_term(shares[0], refuses=False)
    if 1 in numbers and any(term.traits.logarithm == "dB" and not term.unit.logarithmic for term in terms):
        yield Doubt("a quantity whose size is in dB is added to 1, as if it were a fraction", DECIBELS_AS_SIZE)


def bare_fraction(typed: Expr, target: Unit) -> Iterator[Doubt]:
    """Bare numbers are in their entry's unit, as in 0.2/sqrt(3). But 2*0.1*0.05 and 10^0.01 - 1 may be fractions."""
    if not isinstance(typed, Op):
        return
    small = [arg for arg in typed.args if isinstance(arg, Num) and 0 < arg.value < 1]
    is_product = typed.name == "*" and len(small) > 1
    beside_one = typed.name == "+" and any(arg in (ONE, call("neg", ONE)) for arg in typed.args)
    if is_product or beside_one:
        fix = f"If it is in {target}, write (…) * 1[{target}]. If it is a fraction, write (…) * 100[%]."
        yield Doubt(f"the formula gives a plain number, which is taken in {target}", fix)


def angle_over_turn(term: Term) -> Iterator[Doubt]:
    """In an equation without a unit, dividing by 2π does not make an angle a number of turns."""
    if angle_power(term.unit) == 1 and term.traits.half_turns == -1:
        cause = f"an angle is divided by π, and stays an angle in {term.unit}"
        yield Doubt(cause, "For turns, divide it by 360[deg] in place of 2*pi. Or give the equation a `unit`.")


def unscaled_entry(term: Term, target: Unit, *, size: bool) -> Iterator[Doubt]:
    """For a limit, estimate or size in % or ppm, 0.2/sqrt(n) may be in that unit, and 2*a*b may be a fraction."""
    if not term.traits.shows_scale:
        fix = f"If it is in {target}, write (…) * 1[{target}]. If it is a fraction, write (…) * 100[%]."
        yield Doubt(f"the formula gives a plain number, which may or may not be in {target}", fix, refuses=True)
    elif term.traits.unscaled:
        certain = term.traits.unscaled >= (Unscaled.ONE if size else Unscaled.NUMBER)
        yield _unscaled_term(target, refuses=certain)


def unscaled_equation(term: Term, target: Unit) -> Iterator[Doubt]:
    """An equation's plain terms are fractions, as in 1 - loss. A bare figure among terms in % may not be one."""
    constant = term.traits.exact and term.traits.literal and not term.unit.parts
    if constant or term.traits.unscaled in (Unscaled.NAME, Unscaled.NUMBER):
        yield _unscaled_term(target, refuses=False)


def _unscaled_term(target: Unit, *, refuses: bool) -> Doubt:
    return Doubt(
        f"a term of the formula is a plain number, which may or may not be in {target}",
        f"If it is in {target}, multiply that term by 1[{target}]. If it is a fraction, multiply it by 100[%].",
        refuses=refuses,
    )


def negative_share(term: Term) -> Iterator[Doubt]:
    """In `20 ppm * V + 3 µV`, a negative V takes away from the size, where the data sheet means its magnitude."""
    for holds in term.traits.shares:
        fix = "Write abs(…) around the reading or the deviation. If the term is to make the size smaller, subtract it."
        yield Doubt("a share of a negative value makes the size smaller", fix, holds)
