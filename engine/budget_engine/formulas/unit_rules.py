"""The one table of unit rules: which operation on which kinds of value gives which kind.

A combination that is not listed is refused. The page on units prints this table, and a test holds the two together.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Flag, StrEnum, auto

from budget_engine.formulas import unit_doubts as doubts
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_conversion import angle_power
from budget_engine.formulas.units import ANGLE, LEVEL, TEMPERATURE, Unit


class Kind(Flag):
    NUMBER = auto()
    RATIO = auto()  # in %, ‰, ppm or µV/V
    LOGARITHM = auto()
    ANGLE = auto()
    ANGULAR = auto()  # an angle with other units, such as rad/s
    DECIBELS = auto()  # dB and dBc
    LEVEL = auto()  # dBm, dBW, dBV, dBµV
    CELSIUS = auto()
    KELVIN = auto()
    DIFFERENCE = auto()  # of two temperatures
    COEFFICIENT = auto()  # per kelvin or per dB; only a product knows this of its factors
    OTHER = auto()


def kind_of(unit: Unit) -> Kind:
    if not unit.dimension:
        if unit.logarithmic:
            return Kind.LOGARITHM
        return Kind.RATIO if unit.parts else Kind.NUMBER
    if unit.dimension == TEMPERATURE:
        if unit.difference:
            return Kind.DIFFERENCE
        return Kind.CELSIUS if unit.zero else Kind.KELVIN
    if unit.dimension == LEVEL:
        return Kind.DECIBELS if unit.zero in ("", "carrier") else Kind.LEVEL
    if unit.dimension == ANGLE:
        return Kind.ANGLE
    return Kind.ANGULAR if angle_power(unit) else Kind.OTHER


class Operation(StrEnum):
    """The left side is the value that something is done with."""

    ADDED = "added to"
    SUBTRACTED = "subtracted from"
    USED = "used as"  # compared with, reported in, or passed to a function that needs it
    MULTIPLIED = "multiplied by"
    DIVIDED = "divided by"
    RAISED = "raised to"


@dataclass(frozen=True)
class Rule:
    """`written` and `gives` are the row's words in the docs. `check` yields what is doubtful in a case of it."""

    operations: tuple[Operation, ...]
    left: Kind
    right: Kind
    written: str
    gives: str
    check: Callable[[Term, Term], Iterable[doubts.Doubt]] = lambda left, right: ()


ANY = ~Kind(0)
PLAIN = Kind.NUMBER | Kind.RATIO | Kind.LOGARITHM
SCALES = Kind.CELSIUS | Kind.LEVEL
"""Their zero is a convention, so a multiple of one depends on that convention."""
_KELVINS = Kind.KELVIN | Kind.DIFFERENCE
_ADDED, _SUBTRACTED, _USED = (Operation.ADDED,), (Operation.SUBTRACTED,), (Operation.USED,)
_SUM = _ADDED + _SUBTRACTED
_SUM_OR_USE = _SUM + _USED
_TIMES, _OVER, _POWER = (Operation.MULTIPLIED,), (Operation.DIVIDED,), (Operation.RAISED,)

# fmt: off
RULES = (
    # Temperatures
    Rule(_SUM_OR_USE, Kind.CELSIUS, Kind.CELSIUS, "°C + °C, °C − °C", "°C, and a difference in K"),
    Rule(_ADDED, _KELVINS, Kind.CELSIUS, "°C + K", "°C; a warning above 150 K; K for °C + 273.15 K",
         doubts.kelvin_added),
    Rule(_SUBTRACTED, _KELVINS, Kind.CELSIUS, "°C − K", "°C; a warning above 4 K", doubts.kelvin_subtracted),
    Rule(_USED, Kind.DIFFERENCE, Kind.CELSIUS, "A difference reported in °C", "The same figure", doubts.kelvin_added),
    Rule(_SUM_OR_USE, _KELVINS, _KELVINS, "K + K, K − K", "K", doubts.converted_by_hand),
    Rule(_TIMES, Kind.CELSIUS, PLAIN, "°C × number", "°C in a mean or a size; elsewhere a warning",
         doubts.celsius_multiplied),
    Rule(_TIMES, Kind.CELSIUS, Kind.COEFFICIENT, "°C × a coefficient in 1/K or per °C, °C ÷ 1[°C]",
         "The Celsius figure times the coefficient"),
    Rule(_TIMES, Kind.CELSIUS, Kind.CELSIUS, "°C × °C, with too few coefficients", "A warning", doubts.celsius_figure),
    Rule(_POWER, Kind.CELSIUS, PLAIN, "°C to a power", "A warning, unless a coefficient such as 1/K² follows"),
    Rule(_OVER, Kind.KELVIN, Kind.CELSIUS, "K ÷ °C", "Refused above 150 K; else a warning", doubts.kelvin_over_celsius),
    Rule(_OVER, ANY, Kind.CELSIUS, "Anything else ÷ °C", "A warning", doubts.celsius_figure),
    # Decibels and levels
    Rule(_SUM_OR_USE, Kind.DECIBELS, Kind.DECIBELS, "dB + dB, dB − dB", "dB"),
    Rule(_SUM, Kind.DECIBELS, Kind.LEVEL, "Level + dB, level − dB", "A level"),
    Rule(_SUM_OR_USE, Kind.LEVEL, Kind.LEVEL, "Level − level, level + level", "dB; for a sum, a warning"),
    Rule(_SUM_OR_USE, Kind.LOGARITHM, Kind.DECIBELS | Kind.LEVEL, "A logarithm used as dB or as a level",
         "dB for `10*lg` and `20*lg`; else a warning", doubts.logarithm_as_decibels),
    Rule(_USED, Kind.DECIBELS, Kind.LEVEL, "dB reported as a level", "A warning", doubts.decibels_as_level),
    Rule(_USED, Kind.LEVEL, Kind.DECIBELS, "A level reported in dB", "A warning", doubts.level_as_decibels),
    Rule(_TIMES, Kind.LEVEL, PLAIN, "Level × number", "A level in a mean; elsewhere a warning"),
    Rule(_TIMES, Kind.LEVEL, Kind.COEFFICIENT, "Level ÷ 1[dB]", "Its figure"),
    Rule(_TIMES + _POWER, Kind.LEVEL, ANY, "Level × anything else, or to a power", "A warning", doubts.level_figure),
    Rule(_OVER, ANY, Kind.LEVEL, "Anything ÷ level", "A warning", doubts.level_figure),
    Rule(_TIMES, Kind.DECIBELS, Kind.OTHER, "dB × a value with a unit", "A warning, unless that unit divides",
         doubts.decibels_as_factor),
    # Angles
    Rule(_SUM_OR_USE, Kind.ANGLE | Kind.ANGULAR, Kind.ANGLE | Kind.ANGULAR, "Angle + angle", "An angle",
         doubts.converted_by_hand),
    Rule(_SUM_OR_USE, Kind.ANGULAR, ANY & ~PLAIN, "Angle × a unit, used without the angle",
         "Radians; refused against Hz, and a warning in a time, unless 2π is typed", doubts.vanishing_angle),
    Rule(_USED, PLAIN, Kind.ANGLE, "A number in `sin`, `cos` or `tan`", "Radians; a warning for a figure above 2π",
         doubts.number_as_angle),
    # Per cent and ppm
    Rule(_SUM, Kind.RATIO, Kind.LOGARITHM, "% + logarithm", "A number; a warning if the logarithm is in dB",
         doubts.ratio_as_decibels),
    Rule(_SUM, PLAIN, PLAIN, "% + number", "1 % is 0.01; a warning for a typed 100 as well", doubts.ratio_in_sum),
    Rule(_USED, PLAIN, PLAIN, "A number reported in %", "0.01 is 1 %; a typed 100 as well is refused",
         doubts.converted_by_hand),
    Rule(_TIMES, Kind.RATIO, ANY, "% × anything, anything ÷ %", "1 % is 0.01; a warning for a typed 100 as well",
         doubts.ratio_scaled_by_hand),
    # All other units
    Rule(_SUM_OR_USE, Kind.OTHER, Kind.OTHER, "Two values of one dimension added", "The unit of the first",
         doubts.converted_by_hand),
    Rule(_TIMES + _POWER, ANY & ~SCALES, ANY, "A product or power without °C or a level", "The product of the units"),
    Rule(_OVER, ANY, ANY & ~SCALES, "A quotient without °C or a level", "The quotient of the units"),
)
# fmt: on


def rule_for(operation: Operation, left: Kind, right: Kind) -> Rule | None:
    """The first row that lists the case."""
    return next((r for r in RULES if operation in r.operations and left in r.left and right in r.right), None)
