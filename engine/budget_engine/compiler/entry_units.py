"""The last step of the unit rules: the value of a formula goes into its entry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from budget_engine.compiler.band_lookup import Slot
from budget_engine.formulas import unit_doubts
from budget_engine.formulas.expression import Expr, Num, Op, Ref, call, walk
from budget_engine.formulas.parser import ESTIMATE
from budget_engine.formulas.terms import Term, Traits
from budget_engine.formulas.unit_analysis import Analysis
from budget_engine.formulas.unit_conversion import converted
from budget_engine.formulas.unit_doubts import Doubt
from budget_engine.formulas.unit_rules import SCALES, Kind, kind_of
from budget_engine.formulas.units import PLAIN, Unit


def as_equation(analysis: Analysis, term: Term, unit: Unit | None) -> Term:
    """An equation in its declared unit, if it has one."""
    if kind_of(unit or term.unit) is Kind.RATIO:
        analysis.doubts += unit_doubts.unscaled_equation(term, unit or term.unit)
    if unit is None:
        analysis.doubts += unit_doubts.angle_over_turn(term)
    return _as_value(analysis, term, unit)


def as_entry(analysis: Analysis, term: Term, typed: Expr | None, slot: Slot) -> Term:
    """A limit, an estimate or a size. `typed` is its formula, or None for a number."""
    unit = slot.unit
    if slot.size:
        analysis.doubts += _decibels_as_size(term, slot.estimate)
    if unit is not None and typed is not None and is_bare(typed) and not term.unit.parts:
        if kind_of(unit) is Kind.RATIO:
            analysis.doubts += unit_doubts.bare_fraction(typed, unit)
        return Term(term.expr, unit, Traits(exact=term.traits.exact, zeros=float(kind_of(unit) in SCALES)))
    if unit is not None and typed is not None and kind_of(unit) is Kind.RATIO and not term.unit.dimension:
        analysis.doubts += unit_doubts.unscaled_entry(term, unit, size=slot.size)
    if slot.size:
        assert unit is not None
        return _as_size(analysis, term, typed, unit)
    if slot.role == "limit":  # whether it rests on the zero of a scale in a sound way shows where it is used
        _declare(analysis, unit)
        return term if unit is None else analysis.used_as(term, unit)
    return _as_value(analysis, term, unit)


def is_bare(formula: Expr) -> bool:
    """Whether a formula has only numbers without units, and so is in the unit of its entry."""
    return not any(isinstance(n, Ref) or n == ESTIMATE or (isinstance(n, Num) and n.unit) for n in walk(formula))


def _as_value(analysis: Analysis, term: Term, unit: Unit | None) -> Term:
    analysis.doubts += unit_doubts.rests_on_zero(term, size=False)
    _declare(analysis, unit)
    if term.traits.multiple:  # said once, and not again of all that is built on it
        term = term.having(multiple=False, zeros=float(kind_of(term.unit) in SCALES))
    return term if unit is None else analysis.used_as(term, unit)


def _as_size(analysis: Analysis, term: Term, typed: Expr | None, unit: Unit) -> Term:
    analysis.doubts += unit_doubts.rests_on_zero(term, size=True)
    analysis.doubts += unit_doubts.negative_share(term)
    analysis.doubts += _factor_as_size(term, typed)
    _declare(analysis, unit)
    return analysis.used_as(term, unit, size=True)


def _factor_as_size(term: Term, typed: Expr | None) -> Iterator[Doubt]:
    """A ratio far below 1, as that of a crosstalk of −60 dB, can be a size. That of 0.01 dB is 1.002."""
    if isinstance(typed, Op) and typed.name.endswith("_ratio"):
        yield Doubt(
            f"the size is a whole factor from {typed.name}(…), and not what that differs from 1",
            f"For a quantity in dB, type the size in dB. For a factor, write {typed.name}(…) - 1.",
            call("<", term.expr, 0.5),
        )


def _decibels_as_size(term: Term, estimate: Term | None) -> Iterator[Doubt]:
    """A plain quantity may be a figure in dB. One whose estimate is near 1 is more likely a factor."""
    if term.traits.logarithm == "dB" and estimate and not estimate.unit.dimension and not estimate.unit.logarithmic:
        is_no_factor = call(">", call("abs", converted(estimate, PLAIN) - 1), 0.1)
        fix = f"{unit_doubts.DECIBELS_AS_SIZE} For a quantity in dB, write `unit: dB`."
        yield Doubt("the size is in dB, and the quantity is a plain number near 1", fix, is_no_factor)


def _declare(analysis: Analysis, unit: Unit | None) -> None:
    """A declared unit answers the doubts about the unit."""
    if unit is not None:
        analysis.doubts = [d for d in analysis.doubts if not d.about_unit or d.about_unit.dimension != unit.dimension]


def of_name(term: Term, expr: Expr, *, exact: bool) -> Term:
    """The term as other formulas see it under its name, for which `expr` stands."""
    number = term.traits.exact if exact else None
    return Term(expr, term.unit, replace(term.traits, exact=number, literal=False))
