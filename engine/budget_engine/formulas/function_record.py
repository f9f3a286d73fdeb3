"""What the record of a function holds. The records themselves are in `functions.py`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol, TypeAlias

from budget_engine.formulas.enclosures import Enclosure
from budget_engine.formulas.expression import Expr

Parts: TypeAlias = tuple[Expr, Expr]
"""The real and the imaginary part of a value."""
Formula: TypeAlias = Callable[..., Expr]
"""Builds a formula from the arguments of a function."""

BARS, RADICAL = "|", "√"
"""Print forms that enclose their argument."""


class UnitRule(Enum):
    """What a function takes and gives. `unit_analysis.py` holds each case against the table in `unit_rules.py`."""

    NUMBER_TO_NUMBER = auto()
    ANGLE_TO_NUMBER = auto()
    NUMBER_TO_ANGLE = auto()
    NATURAL_LOGARITHM = auto()
    DECIMAL_LOGARITHM = auto()
    SQUARE_ROOT = auto()
    MAGNITUDE = auto()  # keeps the unit, but not the zero of a scale such as °C
    SAME_UNIT = auto()
    ANY_TO_ANGLE = auto()
    ALIKE_TO_SAME_UNIT = auto()  # the arguments are converted to one unit
    ALIKE_TO_ANGLE = auto()
    SIZE_AND_ANGLE = auto()  # gives the unit of the size
    DECIBELS_TO_NUMBER = auto()
    CELSIUS_TO_KELVIN = auto()


class Gaps(Enum):
    """Whether finite arguments can leave a function without a value."""

    NONE = auto()
    OUTSIDE_DOMAIN = auto()
    INFINITE = auto()  # NumPy also gives infinity, at a pole or by overflow


class Kink(Enum):
    """Which of several smooth branches a function takes. The bounds use that branch alone where they can tell it."""

    MAGNITUDE = auto()
    LARGEST = auto()
    SMALLEST = auto()


class Gives(Enum):
    """Whether the value of a function is complex."""

    AS_ITS_ARGUMENT = auto()
    REAL = auto()
    COMPLEX = auto()


class ComplexArithmetic(Protocol):
    """What a complex rule may use."""

    def hold(self, z: Parts) -> Parts:
        """The same parts as steps of their own, so that using them twice costs nothing."""

    def power(self, base: Parts, exponent: Parts) -> Parts:
        """The principal value."""


@dataclass(frozen=True, kw_only=True)
class RealForms:
    """A function of real numbers, in each form that works it out."""

    scalar: Callable[..., float]
    array: Callable[..., Any]
    """By NumPy, with NaN outside the domain."""
    gaps: Gaps
    derivative: str | tuple[Formula, ...] | None
    """The name of SymPy's own function, or the slope for each argument. With None, SymPy is given `same_as`."""
    enclosure: Callable[..., Enclosure]
    excel: str
    """The English name in Excel 2010."""
    excel_reverses_arguments: bool = False
    same_as: Formula | None = None
    """An identity in other functions, by which terms cancel in bounds and limits."""
    kink: Kink | None = None
    jumps_by_a_turn: bool = False


@dataclass(frozen=True, kw_only=True)
class Function:
    """A function that a formula may call."""

    name: str
    spellings: tuple[str, ...] = ()
    """Its other names, in lower case."""
    printed: str
    arguments: int | None
    """None for two or more, whose order and grouping must make no difference."""
    units: UnitRule
    real: RealForms | None
    """None for a function that `written_out` or `of_complex` replaces by others while a budget is compiled."""
    of_complex: Callable[[ComplexArithmetic, Parts], Parts] | None
    """The parts of its value from those of its one argument. With None, a complex argument is refused."""
    gives: Gives = Gives.AS_ITS_ARGUMENT
    written_out: Formula | None = None

    @property
    def is_logarithm(self) -> bool:
        return self.units in (UnitRule.NATURAL_LOGARITHM, UnitRule.DECIMAL_LOGARITHM)

    @property
    def involves_an_angle(self) -> bool:
        return "ANGLE" in self.units.name
