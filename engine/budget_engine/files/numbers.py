"""The one parser for numbers as people type them, in German or English."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction

from budget_engine import caps
from budget_engine.errors import refusal, shortened
from budget_engine.files.text import plain_spaces

_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "’": "'"})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\ ?
    (?: (?P<grouped>[1-9][0-9]{0,2}
            (?: (?:[ '][0-9]{3})+ (?![0-9])
              | (?:\.[0-9]{3})+ (?=,[0-9]) | (?:\.[0-9]{3}){2,} (?![0-9.])
              | (?:,[0-9]{3})+ (?=\.[0-9]) | (?:,[0-9]{3}){2,} (?![0-9,]) ))
      | (?P<whole>[0-9]+) | (?=[.,][0-9]) )
    (?: [.,] (?P<fraction>(?:[0-9]{3}\ (?=[0-9]+(?![0-9/])))*[0-9]+) | \.(?![.0-9]) )?
    (?: [eE](?P<exponent>[-+]?[0-9]+) | \ ?[·×*x⋅]\ ?10\^\(?(?P<power>[-+]?[0-9]+)\)?(?![0-9.,^]) )?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class TypedNumber:
    """An exact number, and the place of its last typed digit: 0.010 has three decimals, 12e3 has −3."""

    value: Fraction
    decimals: int


def plain_signs(text: str) -> str:
    """Typographic minus signs and superscripts in their keyboard form: `10⁻²` becomes `10^-2`."""
    if text.isascii():
        return text
    text = plain_spaces(text).translate(_SIGNS)
    return re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)


def split_number(text: str) -> tuple[TypedNumber, str] | None:
    """The number at the start of a text and what follows it, or None if it starts with none.

    A single comma or point is always the decimal sign.

    >>> split_number("26,5 GHz")
    (TypedNumber(value=Fraction(53, 2), decimals=1), 'GHz')
    """
    text = plain_signs(text).strip()
    match = _NUMBER.match(text)
    if not match:
        return None
    if match.end() > caps.NUMBER_CHARACTERS:
        raise refusal(f"{shortened(text)} has more than {caps.NUMBER_CHARACTERS} digits", fix="Shorten the number.")
    fraction = (match["fraction"] or "").replace(" ", "")
    digits = (re.sub("[^0-9]", "", match["grouped"]) if match["grouped"] else match["whole"] or "") + fraction
    decimals = len(fraction) - int(match["exponent"] or match["power"] or 0)
    if abs(len(digits.lstrip("0")) - decimals) > caps.DECIMAL_EXPONENT:
        raise refusal(
            f"{shortened(text)} is outside 1e-{caps.DECIMAL_EXPONENT} to 1e{caps.DECIMAL_EXPONENT}",
            fix="Check the exponent.",
        )
    value = Fraction(int(match["sign"] + digits) * 10 ** max(-decimals, 0), 10 ** max(decimals, 0))
    return TypedNumber(value, decimals), text[match.end() :].strip()


def parse_number(text: str) -> TypedNumber:
    """A text that must be one number and nothing else."""
    parts = split_number(text)
    if parts is None or parts[1]:
        raise refusal(f"'{shortened(text)}' is not a number", fix="Write a number such as 0.003, 0,003 or 3e-3.")
    return parts[0]
