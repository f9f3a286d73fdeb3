"""Replaces single numbers in a YAML file, and leaves every other byte as it is."""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from budget_engine.edits.figures import Part, same_number
from budget_engine.errors import Place, Problems, refusal
from budget_engine.files.numbers import parse_number, plain_signs, split_number
from budget_engine.files.text import decode, lossless_encoding, plain_spaces
from budget_engine.files.yaml.located import scalar_extents
from budget_engine.formulas.unit_conversion import number_in
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import Number, parse_measure, parse_range, written

_START = re.compile(r"\bdc\b|(?<![0-9])(?:[-+−–‑]|(?<!\w )[-+−–‑] )?(?:(?<!\.)[.,])?[0-9]", re.IGNORECASE)
_DECIMAL_SIGN = re.compile(r"(?<=[0-9])[.,](?=[0-9])")
_POWER_OF_TEN = re.compile(r"[eE][-+−]?[0-9]+$| ?[·×*x⋅] ?10\D.*$")


@dataclass(frozen=True)
class _Scalar:
    """Where a key or a value stands in the text, without its quotes. Bare within brackets, it can hold no comma."""

    start: int
    end: int
    bare_in_brackets: bool


class YamlText:
    """One file. Places are those of the reader, which sees plain spaces and line ends."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._text = data, decode(data, name)
        self._line_starts = [0, *accumulate(len(line) + 1 for line in self._text.split("\n"))]
        self._scalars = [self._scalar(*extent) for extent in scalar_extents(self._text)]
        self._replacements: dict[tuple[int, int], str] = {}

    def _scalar(self, first: tuple[int, int], last: tuple[int, int], style: str, in_brackets: bool) -> _Scalar:
        start, end = (self._line_starts[line] + column for line, column in (first, last))
        if style in ("'", '"'):
            start, end = start + 1, end - 1
        elif style:
            start = self._line_starts[first[0] + 1]
        return _Scalar(start, end, in_brackets and not style)

    def set_number(self, place: Place, part: Part, value: float, unit: Unit) -> float:
        """Gives the value at a place, or an edge of the band there, a new number. That comes in `unit`.

        Returns the number as it will be read, which may differ in the last digit if the file has another unit.
        """
        assert place.line is not None
        offset = self._line_starts[place.line - 1] + place.column  # an anchor may stand before the scalar
        scalar = self._scalars[bisect_left(self._scalars, offset, key=lambda scalar: scalar.start)]
        text = self._text[scalar.start : scalar.end]
        start, end, digits = self._replacement(text, scalar, part, value, unit)
        self._replacements[scalar.start + start, scalar.start + end] = digits
        new = _read(text[:start] + digits + text[end:], part)
        assert new is not None
        return new.to(unit)

    def _replacement(self, text: str, scalar: _Scalar, part: Part, value: float, unit: Unit) -> tuple[int, int, str]:
        """Each number in the text is tried, and the reader of budgets says which of them was the right one."""
        old = _read(text, part)
        for start, end in _numbers_in(text) if old else ():
            assert old is not None
            if text[start:end].casefold() == "dc":
                digits = written(value, unit)
            else:
                digits = _spelled_like(text[start:end], _in_typed_unit(value, unit, old.unit or unit))
            if self._takes_comma(text[start:end], scalar):
                digits = digits.replace(".", ",")
            new = Problems().attempt(_read, text[:start] + digits + text[end:], part)
            if new and same_number(new.to(unit), value):
                return start, end, digits
        raise refusal("its number is spelled in a way that cannot be replaced", fix="Change it in the YAML file.")

    def _takes_comma(self, old: str, scalar: _Scalar) -> bool:
        """As the old number has it. One without decimals follows the other numbers of the file."""
        signs = re.findall(r"[.,]", old)
        if signs and len(signs) == len(set(signs)):
            return bool(signs[-1] == ",")
        # A number that stands bare within brackets has no choice, and so shows no habit.
        texts = (self._text[each.start : each.end] for each in self._scalars if not each.bare_in_brackets)
        decimals = [text for text in texts if _DECIMAL_SIGN.search(text)]
        figures = [text for text in decimals if split_number(text) or Problems().attempt(parse_range, text)]
        signs = [sign for text in figures for sign in _DECIMAL_SIGN.findall(text)]
        return not scalar.bare_in_brackets and signs.count(",") > signs.count(".")

    def edited(self) -> bytes:
        """The file with its new numbers."""
        encoding, errors = lossless_encoding(self._data)
        pieces = re.split(r"(\r\n|\r|\n)", self._data.decode(encoding, errors))
        for (start, end), digits in sorted(self._replacements.items(), reverse=True):
            number = bisect_right(self._line_starts, start) - 1
            line, line_start = pieces[2 * number], self._line_starts[number]
            first = _stored_index(line, start - line_start + 1) - 1
            last = _stored_index(line, end - line_start)
            pieces[2 * number] = line[:first] + digits + line[last:]
        return "".join(pieces).encode(encoding, errors)


def _stored_index(line: str, characters: int) -> int:
    """How much of a stored line gives the reader so many characters. It drops some, and joins accents."""
    return bisect_left(range(len(line) + 1), characters, key=lambda length: len(plain_spaces(line[:length])))


def _read(text: str, part: Part) -> Number | None:
    if part == "value":
        return parse_measure(" ".join(text.split()))
    band = parse_range(text)
    return band.low if part == "low" else band.high


def _numbers_in(text: str) -> Iterator[tuple[int, int]]:
    """The start and the end of each number."""
    end = 0
    while match := _START.search(text, end):
        end = match.end()
        if parts := split_number(text[match.start() :]):
            while end < len(text) and plain_signs(text[end:]).strip() != parts[1]:
                end += 1
        yield match.start(), end


def _in_typed_unit(value: float, unit: Unit, typed_unit: Unit) -> Decimal:
    """With the fewest digits that give the value back."""
    typed = Decimal(f"{value:.15g}")
    if typed_unit == unit:
        return typed
    converted = _converted_back(float(typed), unit, typed_unit)
    for digits in range(1, 17):
        short = Decimal(f"{converted:.{digits}g}")
        if same_number(number_in(Fraction(short), typed_unit, unit), value):
            return short
    return Decimal(repr(converted))


def _converted_back(value: float, unit: Unit, typed_unit: Unit) -> float:
    """Undoes what the reader does, which takes some units one way only: dBm for mW, but not mW for dBm."""
    at_zero = number_in(Fraction(0), typed_unit, unit)
    if not at_zero:
        return value / number_in(Fraction(1), typed_unit, unit)
    if value <= 0:
        cause = f"the file gives it in {typed_unit}, and {written(value, unit)} has no level"
        raise refusal(cause, fix="Type a number above 0.")
    return 10 * math.log10(value / at_zero)


def _spelled_like(old: str, number: Decimal) -> str:
    """With the old number's power of ten, if it has one."""
    if not number:
        return "0"
    if power := _POWER_OF_TEN.search(old):
        exponent = -parse_number(f"1{power[0]}").decimals
        return f"{number.scaleb(-exponent).normalize():f}{power[0]}"
    if abs(number.adjusted()) > 15:
        return f"{number.normalize():e}"
    return f"{number.normalize():f}"
