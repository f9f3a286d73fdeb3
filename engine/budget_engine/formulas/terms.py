"""A part of a formula with its unit, and what the unit rules need to know about how it came about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from budget_engine.formulas.expression import ZERO, Expr
from budget_engine.formulas.units import PLAIN, Unit


class Unscaled(IntEnum):
    """What is added to a figure in % or ppm without showing its own scale, from harmless to certain trouble."""

    NOTHING = 0
    FRACTION = 1  # a product, or a quotient of two values with units
    NAME = 2  # a name whose number was typed without a unit
    ONE = 3
    NUMBER = 4


@dataclass(frozen=True)
class Traits:
    """They follow a value from formula to formula, so that it makes no difference where a formula is split."""

    exact: float | None = None
    """The number, if it is a constant without uncertainty."""
    literal: bool = False
    """It is typed in this very formula."""
    chosen: bool = False
    """Its unit is one of several that the formula holds."""

    zeros: float = 0.0
    """How often the zero of its scale counts in it: 1 in a temperature in °C or a level, 0 in a difference."""
    scale: Unit | None = None
    """For a sum that has the form of a difference, the °C or level that it was formed in."""
    multiple: bool = False
    """A temperature in °C or a level was multiplied or raised to a power on the way."""
    correction: bool = False
    """It is a quantity in °C that is so small that it may be a correction, and no temperature."""
    from_celsius: bool = False
    """It is the outcome of kelvin(…)."""
    above_ice_point: bool = False
    """It is T − 273.15 K, and so the figure of a temperature in °C."""
    kelvins: tuple[Expr, ...] = ()
    """Its terms in K that are not known to be differences."""
    reciprocal: bool = False
    """It was divided by a temperature, so a unit of 1/K does not make it a temperature coefficient."""

    factors: frozenset[float] = frozenset()
    """The typed factors in it that could be conversions by hand."""
    typed_unit: Unit | None = None
    """For a product, the units of its factors together, before mm and m were brought to one."""
    half_turns: int = 0
    """The power of π among its typed factors."""
    logarithm: str = ""
    """`lg` or `ln` for a logarithm, and `dB` once it has the factor that makes it decibels."""
    reference: Term | None = None
    """What the argument of that logarithm was divided by."""
    level: Unit | None = None
    """For the ratio of a level such as dBm to its reference, that level."""

    ratio: Unit | None = None
    """The % or ppm in which a plain quantity's size is typed."""
    shows_scale: bool = False
    """A figure in % or ppm, or a ratio from dB, is part of it."""
    bare: bool = False
    """It is a name whose number was typed without a unit."""
    unscaled: Unscaled = Unscaled.NOTHING
    shares: tuple[Expr, ...] = ()
    """True where each share of a reading in it is not negative."""


@dataclass(frozen=True)
class Term:
    """An expression and the unit that its number is in."""

    expr: Expr
    unit: Unit = PLAIN
    traits: Traits = field(default=Traits(), compare=False)

    def having(self, **traits: Any) -> Term:
        return replace(self, traits=replace(self.traits, **traits))

    @property
    def is_bare_zero(self) -> bool:
        """A 0 without a unit fits every unit."""
        return self.expr == ZERO and not self.unit.parts

    @property
    def as_typed(self) -> Term:
        """For the rules on % and ppm, a plain quantity counts as being in the unit that its size is typed in."""
        return replace(self, unit=self.traits.ratio) if self.traits.ratio and not self.unit.parts else self


def traits_of_any(terms: Sequence[Term]) -> Traits:
    """Of a value that may be any of the terms, as that of `max` or of bands."""
    each = [term.traits for term in terms]
    logarithms = {traits.logarithm for traits in each}
    return Traits(
        chosen=any(traits.chosen for traits in each) or len({t.unit.parts for t in terms if not t.is_bare_zero}) > 1,
        zeros=next((traits.zeros for traits in each if traits.zeros not in (0, 1)), max(t.zeros for t in each)),
        multiple=any(traits.multiple for traits in each),
        kelvins=tuple(dict.fromkeys(kelvin for traits in each for kelvin in traits.kelvins)),
        reciprocal=any(traits.reciprocal for traits in each),
        factors=frozenset().union(*(traits.factors for traits in each)),
        half_turns=max((traits.half_turns for traits in each), key=abs),
        logarithm=next((name for name in ("ln", "lg", "dB") if name in logarithms), ""),
        level=next((traits.level for traits in each if traits.level), None),
        ratio=each[0].ratio if all(traits.ratio for traits in each) else None,
        shows_scale=any(traits.shows_scale for traits in each),
        bare=all(traits.bare for traits in each),
        unscaled=max(traits.unscaled for traits in each),
        shares=tuple(dict.fromkeys(share for traits in each for share in traits.shares)),
    )
