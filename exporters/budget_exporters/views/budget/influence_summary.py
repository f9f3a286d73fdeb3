"""Every typed figure of a budget, file by file, as in QMH XIII.3.8. In the workbook these are the cells to edit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from budget_engine.bounds.covered_range import beside
from budget_engine.compiler.program import Computed, Lookup, Span, Typed, TypedFigure
from budget_engine.formulas.expression import Expr, Ref, names, size, substituted
from budget_engine.language import Language
from budget_engine.model.definition import Limit
from budget_exporters.document import Block, Cell, Form, Heading, Live, Paragraph, Row, Table, texts
from budget_exporters.notation import Written
from budget_exporters.views.cells import Point, described, exact, provenance

_Listed = tuple[Point, TypedFigure]


def role_name(role: str, say: Language) -> str:
    if role.startswith("observation"):
        return role.replace("observation", say("Beobachtung", "observation"))
    return {
        "limit": "",
        "estimate": say("Schätzwert", "estimate"),
        "half_width": say("Halbbreite", "half-width"),
        "standard": say("Standardunsicherheit", "standard uncertainty"),
        "expanded": say("erweiterte Unsicherheit", "expanded uncertainty"),
        "low": say("untere Grenze", "lower limit"),
        "high": say("obere Grenze", "upper limit"),
        "dof": say("Freiheitsgrade", "degrees of freedom"),
        "pooled_standard_deviation": say("gepoolte Standardabweichung", "pooled standard deviation"),
        "radius": say("Radius", "radius"),
        "floor": say("Untergrenze von U", "floor of U"),
    }.get(role, role)


def influence_blocks(points: Sequence[Point]) -> Iterator[Block]:
    """`points` holds one point of each setup."""
    by_file: dict[str, dict[object, _Listed]] = {}
    for point in points:
        for key, figure in point.run.compiled.program.figures.items():
            if figure.formula is None or figure.spans or isinstance(figure.entry, Limit):
                by_file.setdefault(figure.place.file, {}).setdefault(key, (point, figure))
    depth = max((len(figure.spans) for listed in by_file.values() for _, figure in listed.values()), default=0)
    own = points[0].run.compiled.definition.equations.values()
    for file in sorted(by_file, key=lambda file: any(file == equation.place.file for equation in own)):
        listed = by_file[file]
        ordered = sorted(listed.values(), key=lambda item: item[1].entry.place.line or 0)
        yield from _introduction(file, points)
        groups = groupby(ordered, key=lambda item: item[1].entry.place)
        rows = [row for _, group in groups for row in _entry_rows(list(group), depth)]
        yield Table([_head(points[0].say, depth), *rows], prose=(1, 3 + 3 * depth))


def _introduction(file: str, points: Sequence[Point]) -> Iterator[Block]:
    name = Path(file).name
    for point in points:
        compiled = point.run.compiled
        table = compiled.definition.setups[compiled.setup]
        if table.files and table.files[0] == Path(file).absolute():
            yield Heading(": ".join(filter(None, (compiled.setup, point.say.text(table.title)))) + f" ({name})")
            if table.note:
                yield Paragraph(point.say.text(table.note))
            return
    yield Heading(name)


def _head(say: Language, depth: int) -> Row:
    numeric = [*(say("Bereich", "Band"), say("von", "from"), say("bis", "to")) * depth, say("Wert", "Value")]
    cells = [
        *texts(say("Einflussgröße", "Influence"), say("Beschreibung", "Description")),
        *(Cell(title, form=Form(0)) for title in numeric),
        Cell(say("Quelle und Anmerkung", "Source and note")),
    ]
    return Row(cells, "head")


def _entry_rows(listed: list[_Listed], depth: int) -> Iterator[Row]:
    point, entry = listed[0][0], listed[0][1].entry
    say = point.say
    written = Written.of_names(say, point.run.compiled.program)
    formulas = dict.fromkeys(f"= {written(f.formula)}" for _, f in listed if f.formula is not None)
    remarks = "\n".join(filter(None, (*formulas, provenance(entry, say))))
    one_role = len({figure.role for _, figure in listed}) == 1
    for position, (point, figure) in enumerate(listed):
        first, role = position == 0, role_name(figure.role, say)
        about = ", ".join(filter(None, (described(entry, say) if first else "", role)))
        bands = [cell for span in figure.spans for cell in _span_cells(point, span)]
        cells = [
            Cell(point.symbol(entry.name), rows=len(listed)) if first else Cell(),
            Cell(about, rows=len(listed) if one_role else 1) if first or not one_role else Cell(),
            *bands,
            *[Cell()] * (3 * depth - len(bands)),
            _value(point, figure),
            Cell(remarks, rows=len(listed)) if first else Cell(),
        ]
        yield Row(cells, "group" if first else "body")


def _span_cells(point: Point, span: Span) -> list[Cell]:
    interval, x = span.interval, point.symbol(span.over)
    low = "" if span.low is None else f"{point.say('von', 'from')} {'<' if interval.low_open else '≤'} "
    high = "" if span.high is None else f" {'<' if interval.high_open else '≤'} {point.say('bis', 'to')}"
    ends = (
        Cell() if edge is None else _typed(point, edge, point.spelled(point[edge], span.unit))
        for edge in (span.low, span.high)
    )
    return [Cell(f"{low}{x}{high}", form=Form(0)), *ends]


def _typed(point: Point, expr: Expr, form: Form) -> Cell:
    return Cell("", point[expr], form, Live(point.run, expr, guarded=False), editable=True)


def _value(point: Point, figure: TypedFigure) -> Cell:
    if figure.formula is None:
        return _typed(point, figure.expr, exact(point[figure.expr], figure.unit))
    fixed = _fixed_within(point, figure.expr, figure.spans)
    if fixed is None or not math.isfinite(point[fixed]):
        return Cell(point.say("Formel", "formula"), form=Form(0))
    form = Form.significant(point[fixed], 4, str(figure.unit), trim=True)
    return Cell("", point[fixed], form, Live(point.run, fixed, guarded=False))


def _fixed_within(point: Point, expr: Expr, spans: Sequence[Span], depth: int = 0) -> Expr | None:
    """The formula in typed numbers alone, if it has one value throughout the given bands."""
    program = point.run.compiled.program
    parts: dict[str, Expr] = {}
    for key in names(expr):
        step = program.steps[key]
        if isinstance(step, Typed):
            parts[key] = Ref(key)
            continue
        inner = _choice_within(point, key, step, spans) if isinstance(step, Lookup) else None
        inner = step.expr if isinstance(step, Computed) else inner
        part = _fixed_within(point, inner, spans, depth + 1) if inner is not None and depth < 4 else None
        if part is None or size(part) > 40:
            return None
        parts[key] = part
    return substituted(expr, lambda ref: parts[ref.name])


def _choice_within(point: Point, key: str, lookup: Lookup, spans: Sequence[Span]) -> Expr | None:
    for span in spans:
        if lookup.over == point.run.compiled.parameters.get(span.over):
            band = span.interval
            ends = [
                beside(band.low, 1) if band.low_open else band.low,
                beside(band.high, -1) if band.high_open else band.high,
            ]
            low, high = point.run.values.bands(key, ends)
            return lookup.choices[low - 1] if low == high and 0 < low <= len(lookup.choices) else None
    return None
