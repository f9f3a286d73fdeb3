"""The probability distributions, their names, and how a half-width becomes a standard uncertainty."""

from __future__ import annotations

import re
from enum import StrEnum

from budget_engine.errors import refusal, shortened, suggestion
from budget_engine.formulas.expression import ONE, Expr, call


class Distribution(StrEnum):
    NORMAL = "normal"
    RECTANGULAR = "rectangular"
    U_SHAPED = "u-shaped"
    TRIANGULAR = "triangular"
    TRAPEZOIDAL = "trapezoidal"
    STUDENT_T = "student-t"
    RING = "ring"
    DISC = "disc"

    @property
    def circular(self) -> bool:
        """Of a complex quantity whose phase is unknown."""
        return self in (Distribution.RING, Distribution.DISC)

    @property
    def bounded(self) -> bool:
        return self not in (Distribution.NORMAL, Distribution.STUDENT_T)

    def divisor(self, beta: Expr | None = None) -> Expr:
        """Half-width over standard uncertainty (JCGM 100, 4.3.7 and 4.3.9; JCGM 101, 6.4.6).

        For a ring or a disc: the radius over the standard uncertainty of each of the two parts.
        """
        if beta is not None:
            return call("sqrt", 6 / (1 + beta**2))
        return call("sqrt", _SQUARED_DIVISORS[self]) if self.bounded else ONE


_SQUARED_DIVISORS = {
    Distribution.RECTANGULAR: 3,
    Distribution.U_SHAPED: 2,
    Distribution.TRIANGULAR: 6,
    Distribution.RING: 2,
    Distribution.DISC: 4,
}
_SYNONYMS = {
    Distribution.NORMAL: "normal gauss gaussian gausssche norm n",
    Distribution.RECTANGULAR: "rectangular rectangle rect uniform rechteck rechteckig gleich r",
    Distribution.U_SHAPED: "ushaped ushape u arcsine arcsin arcussinus arkussinus",
    Distribution.TRIANGULAR: "triangular triangle dreieck dreieckig",
    Distribution.TRAPEZOIDAL: "trapezoidal trapezoid trapezium trapez",
    Distribution.RING: "ring circle kreisring",
    Distribution.DISC: "disc disk scheibe kreisscheibe",
    Distribution.STUDENT_T: "studentt studentst student studentsche studentschet t",
}
_BY_WORD = {word: distribution for distribution, words in _SYNONYMS.items() for word in words.split()}
_ENDING = re.compile(r"(s?(verteilung|verteilt|f(ö|oe)rmige?)|distribution|distributed)+$")


def named_distribution(text: str) -> Distribution | None:
    """The distribution for an English or German name in any letter case, such as `U-verteilt` or `Rechteck`."""
    word = re.sub(r"[\W_]+", "", text.casefold())[:60]
    stem = _ENDING.sub("", word)
    return _BY_WORD.get(word) or _BY_WORD.get(stem) or _BY_WORD.get(f"{stem}s")


def parse_distribution(text: str) -> Distribution:
    distribution = named_distribution(text)
    if distribution is None:
        fix = suggestion(text, Distribution, f"The distributions are: {', '.join(Distribution)}.")
        raise refusal(f"'{shortened(text)}' is not a known distribution", fix=fix)
    return distribution
