"""Units as exact factors and dimensions. Pint looks them up while compiling; arrays never carry them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, refusal, shortened
from budget_engine.files.numbers import plain_signs

if TYPE_CHECKING:
    import pint

Dimension = frozenset[tuple[str, Fraction]]
ANGLE: Dimension = frozenset({("[angle]", Fraction(1))})
LEVEL: Dimension = frozenset({("[level]", Fraction(1))})
TEMPERATURE: Dimension = frozenset({("[temperature]", Fraction(1))})
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_PART = re.compile(r"\s*([*/·⋅]?)\s*(dBc/Hz|dBm/Hz|[^\s*/·⋅^()]+|\()")
_POWER = re.compile(r"\s*\^\s*(?:\((-?\d{1,2}(?:/[1-9]|\.\d)?)\)|(-?\d{1,2}(?:\.\d)?))")


@dataclass(frozen=True)
class Atom:
    """One unit symbol. Its size is `factor` · π^`pi` base units; `zero` names the origin of a scale such as dBm."""

    symbol: str
    factor: Fraction = Fraction(1)
    dimension: Dimension = frozenset()
    pi: Fraction = Fraction(0)
    zero: str = ""


@dataclass(frozen=True)
class Unit:
    """A product of powers of unit symbols.

    `logarithmic` marks a plain number that came from `lg`, which may stand for decibels.
    `difference` marks a difference of two temperatures, typed as ΔK, which is the same in K and °C.
    """

    parts: tuple[tuple[Atom, Fraction], ...] = ()
    logarithmic: bool = False
    difference: bool = False

    @cached_property
    def dimension(self) -> Dimension:
        exponents: dict[str, Fraction] = {}
        for atom, power in self.parts:
            for name, exponent in atom.dimension:
                exponents[name] = exponents.get(name, Fraction(0)) + exponent * power
        return frozenset(item for item in exponents.items() if item[1])

    @cached_property
    def factor(self) -> Fraction:
        return math.prod((_power_of(atom.factor, power) for atom, power in self.parts), start=Fraction(1))

    @cached_property
    def pi(self) -> Fraction:
        return sum((atom.pi * power for atom, power in self.parts), Fraction(0))

    @property
    def zero(self) -> str:
        return self.parts[0][0].zero if len(self.parts) == 1 and self.parts[0][1] == 1 else ""

    def __mul__(self, other: Unit) -> Unit:
        powers = dict(self.parts)
        for atom, power in other.parts:
            powers[atom] = powers.get(atom, Fraction(0)) + power
        return _checked(Unit(tuple(item for item in powers.items() if item[1])))

    def __pow__(self, exponent: Fraction | int) -> Unit:
        return _checked(Unit(tuple((atom, power * exponent) for atom, power in self.parts if exponent)))

    def __str__(self) -> str:
        above = "·".join(_raised(atom, power) for atom, power in self.parts if power > 0)
        below = [_raised(atom, -power) for atom, power in self.parts if power < 0]
        if not below:
            return above
        return f"{above or 1}/{below[0]}" if len(below) == 1 else f"{above or 1}/({'·'.join(below)})"

    @property
    def described(self) -> str:
        return f"a value in {self}" if self.parts else "a plain number"

    def of_differences(self) -> Unit:
        """The unit of an uncertainty: dB for a level in dBm, K for a temperature in °C."""
        if self.zero == "°C":
            return replace(parse_unit("K"), difference=True)
        return parse_unit("dB") if self.zero else self


def _checked(unit: Unit) -> Unit:
    for atom, power in unit.parts:
        if abs(power) > caps.UNIT_POWER:
            cause = f"the unit {atom.symbol} is raised to too high a power: the limit is {caps.UNIT_POWER}"
            raise refusal(cause, fix="Check the exponents.")
    return unit


def _power_of(factor: Fraction, power: Fraction) -> Fraction:
    """A root goes through a float, whose range a high power would leave."""
    whole = int(power) if abs(power) > 8 else 0
    return factor**whole * Fraction(factor ** (power - whole))


def _raised(atom: Atom, power: Fraction) -> str:
    if power == 1:
        return atom.symbol
    return atom.symbol + (str(power).translate(_RAISED) if power.denominator == 1 else f"^({power})")


PLAIN = Unit()
_DEGREE = Atom("°", dimension=ANGLE)
_CELSIUS = Atom("°C", dimension=TEMPERATURE, zero="°C")
# Symbols that take no prefix and whose letter case does not matter.
_FIXED = {
    **dict.fromkeys(("°", "º", "deg", "degree", "degrees", "grad"), _DEGREE),
    **dict.fromkeys(("°c", "ºc", "℃", "degc", "celsius"), _CELSIUS),
    **dict.fromkeys(("%", "percent", "prozent"), Atom("%", Fraction(1, 100))),
    "‰": Atom("‰", Fraction(1, 1000)),
    "ppm": Atom("ppm", Fraction(1, 10**6)),
    "db": Atom("dB", dimension=LEVEL),
    **dict.fromkeys(("dbuv", "dbμv"), Atom("dBµV", dimension=LEVEL, zero="µV")),
    **{
        symbol.casefold(): Atom(symbol, dimension=LEVEL, zero=zero)
        for symbol, zero in (
            ("dBm", "mW"),
            ("dBm/Hz", "mW"),
            ("dBW", "W"),
            ("dBV", "V"),
            ("dBc", "carrier"),
            ("dBc/Hz", "carrier"),
        )
    },
}
# Nobody means anything else by these. MHz and mHz differ only in case, so neither is listed.
_MISCASED = {"hz": "Hz", "khz": "kHz", "ghz": "GHz", "thz": "THz", "ohm": "Ω", "kohm": "kΩ"}
# As units.txt defines them. Loading Pint for these alone would add a sixth to the time of a reflection budget.
_EVERYDAY = {
    "rad": Atom("rad", Fraction(180), ANGLE, Fraction(-1)),
    **{
        f"{prefix}Hz": Atom(f"{prefix}Hz", Fraction(1000**power), frozenset({("[time]", Fraction(-1))}))
        for power, prefix in enumerate(("", "k", "M", "G"))
    },
}


@cache
def parse_unit(text: str) -> Unit:
    """A unit such as `GHz`, `Grad`, `1/K`, `kg/m³` or `mm*GHz`. An empty text or `1` is a plain number."""
    typed = plain_signs(text).replace("**", "^").replace("\u2126", "Ω").replace("° C", "°C").strip()
    if typed in ("", "1", "-"):
        return PLAIN
    if typed in ("ΔK", "\u2206K", "deltaK"):
        return replace(parse_unit("K"), difference=True)
    parsed = _product(typed) if len(typed) <= 60 else None
    if parsed is None or parsed[1]:
        raise refusal(f"'{shortened(text)}' is not a unit", fix="Write units like mm, 1/K, kg/m^3 or mm*GHz.")
    return parsed[0]


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except BudgetEngineError:
        return False
    return True


def _product(text: str) -> tuple[Unit, str] | None:
    unit, divided = PLAIN, False
    while match := _PART.match(text):
        if divided and match[1] != "/":
            raise refusal("a unit with a product after / is ambiguous", fix="Use brackets, as in W/(m*K).")
        text, divided = text[match.end() :], match[1] == "/"
        if match[2] == "(":
            inner = _product(text)
            if inner is None or not inner[1].startswith(")"):
                return None
            part, text = inner[0], inner[1][1:]
        else:
            part = PLAIN if match[2] == "1" else Unit(((_atom(match[2]), Fraction(1)),))
        if power := _POWER.match(text):
            part, text = part ** Fraction(power[1] or power[2]), text[power.end() :]
        unit *= part**-1 if divided else part
    return unit, text.strip()


def _atom(symbol: str) -> Atom:
    if symbol.casefold() in _FIXED:
        return _FIXED[symbol.casefold()]
    symbol = "MHz" if symbol == "Mhz" else _MISCASED.get(symbol.casefold(), symbol)
    if symbol in _EVERYDAY:
        return _EVERYDAY[symbol]
    registry = _registry()
    readings = registry.parse_unit_name(symbol)
    # Pint takes a final s for a plural, which would turn ms into metres and Vs into volts.
    if symbol.endswith("s") and len(symbol) <= 4:
        readings = tuple(reading for reading in readings if reading[1] == "second")
    if not readings or (readings[0][0] and readings[0][1] in ("decibel", "day", "hour", "inch", "minute", "year")):
        raise refusal(
            f"'{shortened(symbol)}' is not a known unit",
            fix="Mind the letter case (MHz, mW). In a formula, put units in brackets and write * to multiply.",
        )
    name = readings[0][0] + readings[0][1]
    factor, _ = registry.get_root_units(name)
    dimension = {key: Fraction(str(power)) for key, power in registry.get_dimensionality(name).items()}
    pi = dimension.pop("[pi]", Fraction(0))
    return Atom(registry.get_symbol(name), Fraction(str(factor)), frozenset(dimension.items()), pi)


@cache
def _registry() -> pint.UnitRegistry[Fraction]:
    import pint

    definitions = Path(__file__).with_name("units.txt").read_text(encoding="utf-8").splitlines()
    return pint.UnitRegistry(definitions, non_int_type=Fraction)


HERTZ, DEGREES = parse_unit("Hz"), parse_unit("deg")
