"""A typed number, formula or set of bands as one text that stays the same however it is spelled."""

from __future__ import annotations

import decimal
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from budget_engine.compiler.program import TypedFigure
from budget_engine.errors import BudgetEngineError, Place
from budget_engine.files.numbers import split_number
from budget_engine.formulas.expression import Expr, Num, Op, Ref, walk
from budget_engine.formulas.functions import RECORDS
from budget_engine.formulas.parser import ESTIMATE, constant_value
from budget_engine.formulas.units import PLAIN, Unit, parse_unit
from budget_engine.model.ranges import Interval, Number, written_interval
from budget_engine.model.values import Bands, Formula, Value, in_order, leaves

Key: TypeAlias = tuple[str, ...]
Figures: TypeAlias = Mapping[tuple[str, str, Place | None], TypedFigure]
"""The typed figures of one compiled setup, by the name of their entry, their role in it and their place."""

_IN_ANY_ORDER = {"+", "*", *(function.name for function in RECORDS if function.arguments is None)}
_RELEASED_UNIT_START = re.compile(r"(?!j\b)(?:[^\W\d]|[°º℃%‰]|1\s*/\s*[^\s\d])")


@dataclass(frozen=True)
class Fact:
    """Two facts are the same if their `meaning` is. One with `bands` has a fact for each interval of `over`.

    `implied` names the unit that the text does not show, since it follows from other entries. A fact that is not
    `stamped` is left out of the fingerprint.
    """

    meaning: str
    text: str = field(compare=False)
    place: Place | None = field(compare=False)
    wording: bool = False
    over: tuple[str, Unit] | None = field(default=None, compare=False)
    bands: tuple[tuple[Interval, Fact], ...] = field(default=(), compare=False)
    implied: str = field(default="", compare=False)
    stamped: bool = field(default=True, compare=False)
    declared: str = field(default="", compare=False)  # the entry's `unit`, for a number that is typed without one


@dataclass(frozen=True)
class Use:
    """What a value is typed for. `unit` is the one that its entry declares, and `size` marks an uncertainty."""

    name: str
    role: str
    unit: Unit | None = None
    size: bool = False


@dataclass(frozen=True)
class Reading:
    """Reads values as the compiled setups do. `released` reads them as release 1.0.0 did, by their text alone."""

    parameter_units: Mapping[str, Unit] = field(default_factory=dict)
    setups: Mapping[str, Figures] = field(default_factory=dict)
    released: bool = False

    def within(self, setup: str) -> Reading:
        """The reading of one setup alone."""
        return replace(self, setups={setup: self.setups[setup]}) if setup in self.setups else self

    def fact(self, value: Value, use: Use) -> Fact:
        """Each setup has limits of its own, which can give the same bare number different units."""
        key = use.name, use.role, next(leaves(value)).place
        facts = {setup: self._fact(value, use, figures) for setup, figures in self.setups.items() if key in figures}
        if not facts:
            return self._fact(value, use, {})
        first, *others = facts.values()
        if all(other == first for other in others):
            return first
        meaning = repr(sorted((setup, fact.meaning) for setup, fact in facts.items()))
        implied = ", ".join(f"{fact.implied or 1} for {setup}" for setup, fact in facts.items())
        return Fact(meaning, first.text, first.place, implied=implied)

    def _fact(self, value: Value, use: Use, figures: Figures, depth: int = 0) -> Fact:
        """The fact of a value in one setup. `depth` counts the bands that it stands within."""
        if isinstance(value, Bands):
            return self._bands(value, use, figures, depth)
        if self.released:
            return _released_leaf(value, use)
        figure = figures.get((use.name, use.role, value.place))
        unit = figure.unit if figure else use.unit or PLAIN
        if isinstance(value, Formula):
            return _formula_fact(value, unit, use)
        if figure and figure.formula:
            return _formula_fact(Formula(figure.formula, _number_text(value), figure.place), unit, use)
        meaning = exactly(value.value, _scale(value.unit or unit, use))
        implied = "" if value.unit or use.unit else str(unit)
        declared = str(use.unit) if use.unit and not value.unit else ""
        return Fact(meaning, _number_text(value), value.place, implied=implied, declared=declared)

    def _bands(self, bands: Bands, use: Use, figures: Figures, depth: int) -> Fact:
        """Neighbours with one value count as one band, so that only splitting a band changes nothing."""
        figure = figures.get((use.name, use.role, next(leaves(bands)).place))
        axis = figure.spans[depth].unit if figure else self.parameter_units.get(bands.over) or bands.edge_unit
        ordered = in_order(bands, axis, "")
        parts = tuple((interval, self._fact(band.value, use, figures, depth + 1)) for interval, band in ordered)
        joined: list[tuple[Interval, Fact]] = []
        for interval, fact in parts:
            if joined and joined[-1][1] == fact and joined[-1][0].high == interval.low:
                interval = replace(interval, low=joined[-1][0].low, low_open=joined.pop()[0].low_open)
            joined.append((interval, fact))
        meaning = f"{bands.over}{[(interval_meaning(interval, axis), fact.meaning) for interval, fact in joined]}"
        text = "; ".join(f"{written_interval(interval, axis)}: {fact.text}" for interval, fact in parts)
        implied = {fact.implied for _, fact in parts} - {""}
        if bands.over not in self.parameter_units and axis.parts:
            implied.add(f"{axis} for {bands.over}")
        return Fact(
            meaning, text, bands.place, over=(bands.over, axis), bands=parts, implied=", ".join(sorted(implied))
        )


def _scale(unit: Unit, use: Use) -> Unit:
    """An uncertainty is a difference, so the zero of °C or dBm does not count for it."""
    return unit.of_differences() if use.size else unit


def _number_text(number: Number) -> str:
    """With the fewest digits that lose nothing."""
    digits = f"{float(number.value):.15g}"
    if float(digits) != float(number.value):
        digits = repr(float(number.value))
    return f"{digits} {number.unit}" if number.unit else digits


def _formula_fact(formula: Formula, unit: Unit, use: Use) -> Fact:
    """A formula of bare numbers is in the unit of what receives it."""
    implied = "" if use.unit else str(unit)
    if constant_value(formula.expr) is not None:
        return Fact(exactly(_constant(formula.expr), _scale(unit, use)), formula.text, formula.place, implied=implied)
    meaning = _formula(formula.expr, exact=True)
    if unit.parts and not any(map(_brings_a_unit, walk(formula.expr))):
        return Fact(f"{meaning} × {exactly(Fraction(1), unit)}", formula.text, formula.place, implied=str(unit))
    return Fact(meaning, formula.text, formula.place)


def _brings_a_unit(node: Expr) -> bool:
    return isinstance(node, Ref) or node == ESTIMATE or (isinstance(node, Num) and bool(node.unit))


def _constant(expr: Expr) -> Fraction:
    """Exact in the four basic operations, so that `3 * 0.1` is 0.3, and to 15 digits in any other."""
    if isinstance(expr, Num):
        return expr.value
    if not isinstance(expr, Op) or expr.name not in ("+", "*", "neg", "inv"):
        return Fraction(f"{constant_value(expr):.15g}")
    args = list(map(_constant, expr.args))
    if expr.name == "+":
        return sum(args, Fraction(0))
    if expr.name == "*":
        return math.prod(args, start=Fraction(1))
    if expr.name == "neg":
        return -args[0]
    return 1 / args[0] if args[0] else Fraction(f"{constant_value(expr):.15g}")


def _released_leaf(value: Number | Formula, use: Use) -> Fact:
    """The meaning that release 1.0.0 gave a number or a formula."""
    if isinstance(value, Formula) and use.role not in ("formula", "indeterminate_if", "upper_bound_if"):
        value = _released_number(value) or value
    if isinstance(value, Number):
        meaning = in_base_units(float(value.value), _scale(value.unit or use.unit or PLAIN, use))
    elif (number := constant_value(value.expr)) is not None:
        meaning = in_base_units(number, use.unit or PLAIN)
    else:
        meaning = _formula(value.expr, exact=False)
    return Fact(meaning, "", value.place)


def _released_number(formula: Formula) -> Number | None:
    """Release 1.0.0 took a text such as `0.2 % * V` for a number with a unit."""
    parts = split_number(formula.text)
    with suppress(BudgetEngineError):
        if parts and _RELEASED_UNIT_START.match(parts[1]):
            return Number(parts[0].value, parse_unit(parts[1]), place=formula.place)
    return None


def interval_meaning(interval: Interval, unit: Unit) -> str:
    """Fourteen digits are enough, since a point within `EDGE_TOLERANCE` of an edge is on it."""
    low, high = (in_base_units(end, unit) for end in (interval.low, interval.high))
    opening = "(" if interval.low_open else "["
    closing = ")" if interval.high_open else "]"
    return f"{opening}{low}, {high}{closing}"


def in_base_units(number: float, unit: Unit) -> str:
    """To fourteen digits, and followed by the dimension."""
    return f"{number * float(unit.factor) * math.pi ** float(unit.pi) + 0.0:.14g}{_dimension(unit)}"


def _dimension(unit: Unit) -> str:
    return "".join(f" {name}^{power}" for name, power in sorted(unit.dimension)) + unit.zero


def exactly(number: Fraction, unit: Unit) -> str:
    """As `in_base_units`, but losing no digit: readings of a frequency standard may differ only in the fifteenth."""
    digits = all_digits(number * unit.factor, 14)
    if digits is None:
        return in_base_units(float(number), unit)
    return f"{digits} π^{unit.pi}{_dimension(unit)}"


def all_digits(number: Fraction, enough: int) -> str | None:
    """Thirty digits of a number; None if it has no more than `enough`."""
    context = decimal.Context(prec=30)
    rounded = context.normalize(context.divide(number.numerator, number.denominator))
    return str(rounded) if len(rounded.as_tuple().digits) > enough else None


def _formula(expr: Expr, *, exact: bool) -> str:
    """In prefix form, with sums and products flattened and their terms sorted."""
    if isinstance(expr, Num):
        unit = parse_unit(expr.unit)
        return exactly(expr.value, unit) if exact else in_base_units(float(expr.value), unit)
    if isinstance(expr, Ref):
        return expr.name
    assert isinstance(expr, Op)
    args = list(expr.args)
    while expr.name in ("+", "*") and (
        nested := next((a for a in args if isinstance(a, Op) and a.name == expr.name), None)
    ):
        args.remove(nested)
        args += nested.args
    parts = [_formula(arg, exact=exact) for arg in args]
    if expr.name in _IN_ANY_ORDER:
        parts.sort()
    return f"{expr.name}({', '.join(parts)})"
