"""The cell of one typed figure. A formula shows its value where it has only one throughout its band."""

from __future__ import annotations

import math
from collections.abc import Sequence

from budget_engine.bounds.covered_range import beside
from budget_engine.compiler.program import Computed, Lookup, Span, Typed, TypedFigure
from budget_engine.formulas.expression import Expr, Op, Ref, names, size, substituted, walk
from budget_engine.formulas.functions import called_by
from budget_exporters.document import Cell, Form, Live, Proviso
from budget_exporters.views.cells import Point


def typed_cell(point: Point, expr: Expr, form: Form) -> Cell:
    return Cell("", point[expr], form, typed_live(point, expr), editable=True)


def typed_live(point: Point, expr: Expr) -> Live:
    return Live(point.run, expr, guarded=False)


def figure_cell(point: Point, figure: TypedFigure) -> Cell:
    if figure.formula is None:
        return typed_cell(point, figure.expr, Form.exact(point[figure.expr], figure.unit))
    word = point.say("Formel", "formula")
    ordered: list[tuple[Expr, Expr]] = []
    if any(map(_is_of_complex_numbers, walk(figure.expr))):
        return Cell(word, form=Form(0))
    fixed = _fixed_within(point, figure.expr, figure.spans, ordered)
    if fixed is None or not math.isfinite(point[fixed]):
        return Cell(word, form=Form(0))
    form = Form.significant(point[fixed], 4, str(figure.unit), trim=True)
    pairs = tuple((typed_live(point, low), typed_live(point, high)) for low, high in dict.fromkeys(ordered))
    return Cell("", point[fixed], form, typed_live(point, fixed), proviso=Proviso(pairs, word) if pairs else None)


def _is_of_complex_numbers(node: Expr) -> bool:
    function = called_by(node)
    return (function is not None and function.real is None) or (isinstance(node, Op) and node.name == "complex")


def _fixed_within(
    point: Point, expr: Expr, spans: Sequence[Span], ordered: list[tuple[Expr, Expr]], depth: int = 0
) -> Expr | None:
    """The formula in typed numbers alone, if it has one value throughout the given bands.

    `ordered` gains the pairs of edges that must keep their order for that to hold.
    """
    program = point.run.compiled.program
    parts: dict[str, Expr] = {}
    for key in names(expr):
        step = program.steps.get(key)  # a complex value has steps for its parts only
        if isinstance(step, Typed):
            parts[key] = Ref(key)
            continue
        inner = None
        if isinstance(step, Lookup):
            inner = _choice_within(point, key, step, spans, ordered)
        elif isinstance(step, Computed):
            inner = step.expr
        if inner is None or depth >= 4:
            return None
        part = _fixed_within(point, inner, spans, ordered, depth + 1)
        if part is None or size(part) > 40:
            return None
        parts[key] = part
    return substituted(expr, lambda ref: parts[ref.name])


def _choice_within(
    point: Point, key: str, lookup: Lookup, spans: Sequence[Span], ordered: list[tuple[Expr, Expr]]
) -> Expr | None:
    for span in spans:
        if lookup.over == point.run.compiled.parameters.get(span.over):
            band = span.interval
            ends = [
                beside(band.low, 1) if band.low_open else band.low,
                beside(band.high, -1) if band.high_open else band.high,
            ]
            first, last = map(int, point.run.values.bands(key, ends))
            if first != last or not 0 < first <= len(lookup.choices):
                return None
            for low, high in ((lookup.edges[first - 1], span.low), (span.high, lookup.edges[first])):
                if low is not None and high is not None:
                    ordered.append((low, high))
            return lookup.choices[first - 1]
    return None
