"""A typed number with its unit, and ranges between two of them such as `above 3 GHz to 6 GHz`."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from budget_engine.errors import Place, refusal, shortened
from budget_engine.files.numbers import plain_signs, split_number
from budget_engine.formulas.unit_conversion import number_in
from budget_engine.formulas.units import ANGLE, DEGREES, HERTZ, Unit, parse_unit
from budget_engine.language import Language

EDGE_TOLERANCE = 1e-12
"""A point this close to an edge, relatively, is on it: instruments report 8.3 GHz as 8300000000.000001 Hz."""

_UNIT_START = re.compile(r"[^\W\d]|[°º℃%‰]|1\s*/\s*[^\s\d]")
_RELATIVE = re.compile(r"\b(estimate|Schätzwert)", re.IGNORECASE)
_LOW = re.compile(
    r"(?:(?P<closed>>=|≥)|(?P<open>>|above\b|over\b|über\b|ueber\b)|(?P<plain>from\b|von\b|ab\b))\s*", re.I
)
_HIGH = re.compile(r"(?:(?P<closed><=|≤)|(?P<open><|below\b|under\b|unter\b))\s*", re.I)
_TO = re.compile(r"(?:^|\s+)(?:up\s+to|to|bis\s+zu|bis)(?:\s+|(?=[<≤0-9]))|\s*(?:\.{2,3}|…)\s*|(?<=\w)\s+-\s+", re.I)


@dataclass(frozen=True)
class Number:
    """A number as typed. Without a unit it is in the unit of whatever receives it."""

    value: Fraction
    unit: Unit | None = None
    decimals: int = 0
    place: Place | None = field(default=None, compare=False)
    text: str = field(default="", compare=False)

    def to(self, unit: Unit, *, difference: bool = False) -> float:
        if self.unit is None:
            return float(self.value)
        return number_in(self.value, self.unit, unit, difference=difference)


def number_with_unit(text: str, place: Place | None = None) -> Number | None:
    """`0,003`, `26.5 GHz` or `11.5e-6 1/K`; None for text that must be a formula."""
    parts = split_number(text)
    if parts is None:
        return None
    number, rest = parts
    if not rest:
        return Number(number.value, None, number.decimals, place)
    if not _UNIT_START.match(rest) or re.match(r"j\b", rest) or _RELATIVE.search(rest):
        return None
    return Number(number.value, parse_unit(rest), number.decimals, place, plain_signs(text).strip())


def parse_measure(text: str, place: Place | None = None) -> Number:
    """A number, with or without a unit, where no formula may stand."""
    if text.strip().casefold() == "dc":
        return Number(Fraction(0), HERTZ, 0, place)
    number = number_with_unit(text, place)
    if number is None:
        raise refusal(f"'{shortened(text)}' is not a number", fix="Write a number such as 0.1 or 3 GHz.")
    return number


def full_turn(unit: Unit) -> float | None:
    """360° in a unit; None if that is no angle."""
    return number_in(Fraction(360), DEGREES, unit) if unit.dimension == ANGLE else None


@dataclass(frozen=True)
class Interval:
    """A range in a parameter's unit. A missing end is infinite."""

    low: float = -math.inf
    high: float = math.inf
    low_open: bool = False
    high_open: bool = False

    def contains(self, x: NDArray[np.float64] | float) -> NDArray[np.bool_]:
        low = np.greater(x, raised(self.low)) if self.low_open else np.greater_equal(x, lowered(self.low))
        high = np.less(x, lowered(self.high)) if self.high_open else np.less_equal(x, raised(self.high))
        return np.asarray(low & high)


def raised(edge: float) -> float:
    return edge * (1 + math.copysign(EDGE_TOLERANCE, edge))


def lowered(edge: float) -> float:
    return -raised(-edge)


@dataclass(frozen=True)
class Range:
    """A range as typed. `low_insists` marks a ≥, which claims an edge that would otherwise go to the band below."""

    low: Number | None
    high: Number | None
    low_open: bool = False
    high_open: bool = False
    low_insists: bool = False

    def to(self, unit: Unit) -> Interval:
        low = self.low.to(unit) if self.low else -math.inf
        high = self.high.to(unit) if self.high else math.inf
        if low > high or (low == high and (self.low_open or self.high_open)):
            raise refusal("the range is empty", fix="Write the lower end first, and check the units of both ends.")
        return Interval(low, high, self.low_open, self.high_open)


def parse_range(text: str, place: Place | None = None) -> Range:
    """`300 kHz to 3 GHz`, `>3 GHz bis 6 GHz`, `1 µW to below 100 µW`, `above 18 GHz`, `up to 2 GHz` or one value."""
    parts = _TO.split(" ".join(plain_signs(text).split()))
    if len(parts) > 2:
        raise refusal(f"'{shortened(text)}' has more than two ends", fix="Write a range like `above 3 GHz to 6 GHz`.")
    if len(parts) == 1:
        parts = ["", parts[0]] if _HIGH.match(parts[0]) else [parts[0], ""] if _LOW.match(parts[0]) else parts * 2
    start, end = _LOW.match(parts[0]), _HIGH.match(parts[1])
    ends = parts[0][start.end() if start else 0 :], parts[1][end.end() if end else 0 :]
    typed = [end if end.strip().casefold() == "dc" or split_number(end) else None for end in ends if end]
    if not typed or None in typed:
        raise refusal(f"'{shortened(text)}' is not a range", fix="Write a range like `above 3 GHz to 6 GHz`.")
    low, high = (parse_measure(end, place) if end else None for end in ends)
    if low and high and low.unit is None:
        low = replace(low, unit=high.unit)  # 2 to 18 GHz
    elif low and high and high.unit is None:
        raise refusal(f"the upper end of '{shortened(text)}' has no unit", fix="Give both ends their unit.")
    return Range(low, high, bool(start and start["open"]), bool(end and end["open"]), bool(start and start["closed"]))


def written(value: float, unit: Unit) -> str:
    """A number with its unit, frequencies and powers with the handiest prefix: 0.0003 GHz is `300 kHz`."""
    for base, prefixes in (("Hz", ("", "k", "M", "G")), ("W", ("f", "p", "n", "µ", "m", "", "k"))):
        if value and math.isfinite(value) and str(unit) in (prefix + base for prefix in prefixes):
            scaled = [(value * float(unit.factor / parse_unit(p + base).factor), p + base) for p in prefixes]
            number, symbol = next((item for item in reversed(scaled) if abs(item[0]) >= 1 - 1e-12), scaled[0])
            return f"{number:.12g} {symbol}"
    return f"{value:.12g}{'' if str(unit) in ('', '°') else ' '}{unit}"


def written_interval(interval: Interval, unit: Unit, language: str = "en") -> str:
    """`above 3 GHz to 6 GHz` or, in German, `> 3 GHz bis 6 GHz`."""
    say = Language(language)
    low, high = written(interval.low, unit), written(interval.high, unit)
    if interval.low == 0 and not interval.low_open and unit.dimension == HERTZ.dimension:
        low = "DC"
    if interval.low == interval.high:
        return say.number(low)
    if interval.low_open:
        low = say("> ", "above ") + low
    if interval.high_open:
        high = say("< ", "below ") + high
    if interval.high == math.inf:
        text = low if interval.low_open else say("ab ", "from ") + low
    elif interval.low == -math.inf:
        text = high if interval.high_open else say("bis ", "up to ") + high
    else:
        text = low + say(" bis ", " to ") + high
    return say.number(text)
