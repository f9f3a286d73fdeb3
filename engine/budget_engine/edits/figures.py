"""Names each typed number of a budget by what it means, so that it is found again after lines have moved."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from budget_engine.compiler.program import Program, Span, Typed, TypedFigure
from budget_engine.errors import Place
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.files.text import normalised
from budget_engine.formulas.expression import Expr, Ref
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import written_interval

Part: TypeAlias = Literal["value", "low", "high"]
Source: TypeAlias = tuple[Place, float]
"""Where a step was typed, with its number. The place of a band's edge also tells the side, as its `cell`."""


@dataclass(frozen=True)
class BandName:
    """A band by its edges, and as the one at `position` of `count`. A missing edge is None."""

    over: str
    unit: str
    low: float | None
    high: float | None
    position: int
    count: int


@dataclass(frozen=True)
class FigureName:
    """A value of an entry within some bands, or an edge of the innermost of them. It holds no line and no path."""

    file: str
    section: str
    entry: str
    role: str
    bands: tuple[BandName, ...]
    part: Part
    unit: str

    @property
    def family(self) -> tuple[object, ...]:
        """All but the edges of the bands, and the unit."""
        return self.file, self.section, self.entry, self.role, self.part, *((b.over, b.unit) for b in self.bands)


@dataclass(frozen=True)
class Figure:
    """What one setup has under a name. `value` and `source` are None where the file holds a formula."""

    name: FigureName
    meaning: str
    setup: str
    place: Place
    unit: Unit
    value: float | None
    source: Source | None


def same_number(first: float | None, second: float | None) -> bool:
    """A spreadsheet keeps 15 digits."""
    if first is None or second is None:
        return first is second
    return math.isclose(first, second, rel_tol=1e-14)


def source_of(program: Program, expr: Expr | None) -> Source | None:
    """None for anything but a typed number. Setups that share a number have the same source for it."""
    if not isinstance(expr, Ref) or not isinstance(step := program.steps[expr.name], Typed):
        return None
    place = program.origins[expr.name].place
    assert place is not None
    side = expr.name.removeprefix(f"{place}:{place.column}").partition(" ")[0]
    return Place(place.file, place.line, place.column, cell=side), step.value


def figures_of(setups: Iterable[Compiled]) -> list[Figure]:
    """Every value and every band edge. An edge between two bands comes once for each."""
    return [figure for compiled in setups for figure in dict.fromkeys(_figures(compiled))]


def by_name(figures: Iterable[Figure]) -> dict[FigureName, list[Figure]]:
    """What the setups have under each name."""
    named: dict[FigureName, list[Figure]] = {}
    for figure in figures:
        named.setdefault(figure.name, []).append(figure)
    return named


def _figures(compiled: Compiled) -> Iterator[Figure]:
    program = compiled.program
    files = short_names(compiled.definition.files)
    rows = _rows_of_bands(program.figures.values())
    for typed in program.figures.values():
        file = files[normalised(Path(typed.entry.place.file))]
        owner = (file, type(typed.entry).__name__.lower(), typed.entry.name, typed.role)
        words = [typed.entry.name]
        if typed.role != "limit":
            words.append(typed.role)
        bands: tuple[BandName, ...] = ()
        for depth, span in enumerate(typed.spans):
            row = rows[_row_key(typed, depth)]
            low, high = source_of(program, span.low), source_of(program, span.high)
            bands += (BandName(span.over, str(span.unit), low and low[1], high and high[1], row[span], len(row)),)
            words.append(f"{span.over} {written_interval(span.interval, span.unit)}")
            edges: tuple[tuple[Part, str, Source | None], ...] = (("high", "upper", high), ("low", "lower", low))
            for part, side, edge in edges:
                if edge and span.place:
                    meaning = f"the {side} edge of {', '.join(words)} ({file})"
                    name = FigureName(*owner, bands, part, str(span.unit))
                    yield Figure(name, meaning, compiled.setup, span.place, span.unit, edge[1], edge)
        source = source_of(program, typed.expr) if typed.formula is None else None
        name = FigureName(*owner, bands, "value", str(typed.unit))
        meaning = f"{', '.join(words)} ({file})"
        yield Figure(name, meaning, compiled.setup, typed.place, typed.unit, source and source[1], source)


def _row_key(typed: TypedFigure, depth: int) -> object:
    return typed.entry.place, typed.entry.name, typed.role, typed.spans[:depth]


def _rows_of_bands(figures: Iterable[TypedFigure]) -> dict[object, dict[Span, int]]:
    """The bands that stand under one heading, each with its position. They are compiled from low to high."""
    rows: dict[object, dict[Span, int]] = {}
    for typed in figures:
        for depth, span in enumerate(typed.spans):
            row = rows.setdefault(_row_key(typed, depth), {})
            row.setdefault(span, len(row))
    return rows


def short_names(files: Sequence[Path]) -> dict[Path, str]:
    """A file's name, with only as many folders as tell it from the others."""
    names = {}
    for file in files:
        length = 1
        while any(other != file and other.parts[-length:] == file.parts[-length:] for other in files):
            length += 1
        names[file] = "/".join(file.parts[-length:])
    return names
