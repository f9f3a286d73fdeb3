"""One record for each probability distribution: its names, its divisor, its shape and how it is drawn."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from budget_engine.errors import refusal, shortened, suggestion
from budget_engine.formulas.expression import ONE, ZERO, Expr, Operand, call
from budget_engine.model import shapes


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that the engine and the exporters know of a distribution, which must be symmetric about the estimate."""

    name: str
    german: str
    spellings: str
    """The words that name it, in lower case, without hyphens and without endings such as `verteilt`."""
    squared_divisor: Callable[[Expr], Operand] | None
    """From beta: the square of half-width over standard uncertainty. None for a distribution without bounds."""
    shape_key: Literal["beta", "dof"] | None = None
    """The key of a quantity that gives the shape parameter."""
    typical_shape: float = 0.0
    gaussian: bool = False
    """It is normal, or Student's t if it has degrees of freedom."""
    circular: bool = False
    """It is that of a complex quantity whose phase is unknown. The figures are then those of each part."""
    variance_exists: Callable[[float], bool] = lambda shape: True
    excess_kurtosis: float
    """At the typical shape. It only ranks the inputs by how far they are from normal."""
    flat: bool
    """A term of this shape that dominates a budget is worth a warning about k = 2."""
    rectangles: int
    """How many independent rectangular terms add up to it; 0 if none do."""
    characteristic: shapes.Characteristic
    sampler: shapes.Sampler
    from_normal: shapes.FromNormal | None
    """For correlated inputs. None for a complex quantity, which cannot be correlated with another."""


class Distribution(StrEnum):
    """Each member is its English name, and carries its record."""

    record: Record

    def __new__(cls, record: Record) -> Distribution:
        member = str.__new__(cls, record.name)
        member._value_ = record.name
        member.record = record
        return member

    NORMAL = Record(
        name="normal",
        german="Normal",
        spellings="normal gauss gaussian gausssche norm n",
        squared_divisor=None,
        gaussian=True,
        excess_kurtosis=0.0,
        flat=False,
        rectangles=0,
        characteristic=shapes.student_characteristic,
        sampler=lambda generator, count, shape: [shapes.normal_variates(generator, count)],
        from_normal=lambda z, shape: z,
    )
    RECTANGULAR = Record(
        name="rectangular",
        german="Rechteck",
        spellings="rectangular rectangle rect uniform rechteck rechteckig gleich r",
        squared_divisor=lambda beta: 3,
        excess_kurtosis=-1.2,
        flat=True,
        rectangles=1,
        characteristic=shapes.with_doubtful_width(lambda x, beta: np.sinc(math.sqrt(3) * x / math.pi)),
        sampler=shapes.by_inversion(shapes.rectangle_quantile),
        from_normal=shapes.by_rank(shapes.rectangle_quantile),
    )
    U_SHAPED = Record(
        name="u-shaped",
        german="U-verteilt",
        spellings="ushaped ushape u arcsine arcsin arcussinus arkussinus",
        squared_divisor=lambda beta: 2,
        excess_kurtosis=-1.5,
        flat=True,
        rectangles=0,
        characteristic=shapes.with_doubtful_width(lambda x, beta: shapes.bessel(0, math.sqrt(2) * x)),
        sampler=shapes.by_inversion(shapes.arcsine_quantile),
        from_normal=shapes.by_rank(shapes.arcsine_quantile),
    )
    TRIANGULAR = Record(
        name="triangular",
        german="Dreieck",
        spellings="triangular triangle dreieck dreieckig",
        squared_divisor=lambda beta: 6,
        excess_kurtosis=-0.6,
        flat=False,
        rectangles=2,
        characteristic=shapes.with_doubtful_width(lambda x, beta: shapes.trapezoid_characteristic(x, 0.0)),
        sampler=shapes.by_inversion(shapes.triangle_quantile),
        from_normal=shapes.by_rank(shapes.triangle_quantile),
    )
    TRAPEZOIDAL = Record(
        name="trapezoidal",
        german="Trapez",
        spellings="trapezoidal trapezoid trapezium trapez",
        squared_divisor=lambda beta: 6 / (1 + beta**2),
        shape_key="beta",
        typical_shape=math.sqrt(2) - 1,
        excess_kurtosis=-0.9,
        flat=True,
        rectangles=2,
        characteristic=shapes.with_doubtful_width(shapes.trapezoid_characteristic),
        sampler=shapes.by_inversion(shapes.trapezoid_quantile),
        from_normal=shapes.by_rank(shapes.trapezoid_quantile),
    )
    STUDENT_T = Record(
        name="student-t",
        german="Student-t",
        spellings="studentt studentst student studentsche studentschet t",
        squared_divisor=None,
        shape_key="dof",
        typical_shape=10,
        gaussian=True,
        variance_exists=lambda dof: dof > 2,
        excess_kurtosis=1.0,
        flat=False,
        rectangles=0,
        characteristic=shapes.student_characteristic,
        sampler=shapes.student_variates,
        from_normal=shapes.student_from_normal,
    )
    RING = Record(
        name="ring",
        german="Ring",
        spellings="ring circle kreisring",
        squared_divisor=lambda beta: 2,
        circular=True,
        excess_kurtosis=-1.5,
        flat=False,
        rectangles=0,
        characteristic=shapes.with_doubtful_width(lambda x, beta: shapes.bessel(0, math.sqrt(2) * x)),
        sampler=shapes.in_any_direction(lambda p: math.sqrt(2)),
        from_normal=None,
    )
    DISC = Record(
        name="disc",
        german="Scheibe",
        spellings="disc disk scheibe kreisscheibe",
        squared_divisor=lambda beta: 4,
        circular=True,
        excess_kurtosis=-1.0,
        flat=False,
        rectangles=0,
        characteristic=shapes.with_doubtful_width(lambda x, beta: shapes.bessel(1, 2 * x)),
        sampler=shapes.in_any_direction(lambda p: 2 * np.sqrt(p)),
        from_normal=None,
    )

    @property
    def circular(self) -> bool:
        return self.record.circular

    @property
    def bounded(self) -> bool:
        return self.record.squared_divisor is not None

    def divisor(self, beta: Expr | None = None) -> Expr:
        """Half-width over standard uncertainty (JCGM 100, 4.3.7 and 4.3.9; JCGM 101, 6.4.6), as the workbook shows it.

        For a ring or a disc: the radius over the standard uncertainty of each of the two parts.
        """
        if self.record.squared_divisor is None:
            return ONE
        return call("sqrt", self.record.squared_divisor(beta or ZERO))


_BY_WORD = {word: distribution for distribution in Distribution for word in distribution.record.spellings.split()}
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
