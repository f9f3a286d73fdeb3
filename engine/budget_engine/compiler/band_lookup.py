"""Turns typed bands into a step that looks a value up."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from budget_engine.compiler.program import Lookup, Program, Span, Typed, TypedEdge
from budget_engine.errors import BudgetEngineError, Place, Problems, refusal
from budget_engine.formulas.expression import ZERO, Expr, Ref
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_conversion import common_unit, converted, factor_between
from budget_engine.formulas.units import HERTZ, Unit
from budget_engine.model.definition import Entry
from budget_engine.model.ranges import Interval, Number
from budget_engine.model.values import Bands, Value, in_order, leaves


@dataclass(frozen=True)
class Slot:
    """What a value is read for. With no `unit`, the value brings its own; `size` marks an uncertainty."""

    entry: Entry
    role: str
    notation: str
    unit: Unit | None
    size: bool = False
    estimate: Term | None = None


def lookup(
    program: Program, bands: Bands, over: Term, slot: Slot, value: Callable[[Value, Span], Term]
) -> tuple[Lookup, Unit]:
    """`value` compiles what stands in one band."""

    def edge(at: float, number: Number | None, place: Place, side: str) -> Expr | None:
        if number is None or not math.isfinite(at):
            return None
        step = program.typed(at, place, over.unit, side)
        if typed := _in_own_unit(number, over.unit):
            program.typed_edges[step] = typed
        return step

    edges: list[Expr | None] = []
    upward: list[bool] = []
    terms: list[Term | None] = []
    before: Interval | None = None
    problems = Problems()
    for interval, band in in_order(bands, over.unit, slot.entry.name):
        if before is None or before.high != interval.low:
            terms += [None] if before else []
            edges.append(edge(interval.low, band.range.low, band.place, "<"))
            upward.append(not interval.low_open)
        is_single = interval.low == interval.high
        edges.append(edges[-1] if is_single else edge(interval.high, band.range.high, band.place, ">"))
        upward.append(interval.high_open)
        with problems.collect():
            terms.append(value(band.value, Span(bands.over, over.unit, interval, edges[-2], edges[-1], band.place)))
        before = interval
    problems.raise_any()
    if len(terms) != len(edges) - 1:
        raise BudgetEngineError
    unit = slot.unit or _unit_of(bands, [term for term in terms if term])
    choices = tuple(_choice(program, term, unit, slot.size) if term else None for term in terms)
    return Lookup(over.expr, tuple(edges), tuple(upward), choices), unit


def _in_own_unit(edge: Number, axis: Unit) -> TypedEdge | None:
    """None unless the edge is typed in a multiple of the axis's unit. DC has no unit, and dBm is no multiple of mW."""
    if edge.unit is None or edge.unit.logarithmic or edge.unit.zero != axis.zero:
        return None
    if edge.unit == HERTZ and not edge.value:
        return None
    factor, pi = factor_between(edge.unit, axis)
    return None if pi or factor == 1 else TypedEdge(float(edge.value), edge.unit, factor)


def _choice(program: Program, term: Term, unit: Unit, size: bool) -> Expr:
    bare_zero = isinstance(term.expr, Ref) and program.steps[term.expr.name] == Typed(0.0) and not term.unit.parts
    return converted(replace(term, unit=unit) if bare_zero else term, unit, difference=size)


def _unit_of(bands: Bands, terms: list[Term]) -> Unit:
    unit = common_unit([term for term in terms if term.unit.parts] or [term for term in terms if term.expr != ZERO])
    for leaf in leaves(bands):
        if unit.parts and isinstance(leaf, Number) and leaf.unit is None and leaf.value:
            raise refusal(f"this band has no unit, while others are in {unit}", leaf.place, "Give each band its unit.")
    return unit
