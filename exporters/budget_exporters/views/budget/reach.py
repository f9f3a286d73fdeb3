"""Which rows of the influence summary lie wholly outside the range that a setup covers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from budget_engine.bounds.covered_range import extent
from budget_engine.compiler.program import Lookup, TypedFigure
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.model.ranges import Interval
from budget_exporters.views.budget.band_rows import Axis

Region: TypeAlias = Sequence[tuple[Axis, Interval]]
Figures: TypeAlias = Sequence[TypedFigure | None]


class Reach:
    """Of the setups of one table."""

    def __init__(self, setups: Sequence[Compiled]) -> None:
        self._setups = setups
        self._indirect = {name for compiled in setups for name in _looked_up_elsewhere(compiled)}
        self._extents: dict[tuple[int, str], Interval | None] = {}

    def within(self, rows: Sequence[tuple[Region, Figures]]) -> list[Figures]:
        """Each row's figures, less those of setups that do not reach it. A figure that none reaches keeps its rows."""
        reached = [
            [figure if figure and self._reaches(setup, region) else None for setup, figure in enumerate(figures)]
            for region, figures in rows
        ]
        shown = {(figure.place, figure.spans) for figures in reached for figure in figures if figure}

        def kept(figure: TypedFigure | None, if_reached: TypedFigure | None) -> TypedFigure | None:
            return if_reached if figure and (figure.place, figure.spans) in shown else figure

        return [list(map(kept, figures, inside)) for (_, figures), inside in zip(rows, reached, strict=True)]

    def _reaches(self, setup: int, region: Region) -> bool:
        compiled = self._setups[setup]
        for (name, unit), interval in region:
            parameter = compiled.definition.parameters.get(name)
            if parameter is None or parameter.unit != unit or name in self._indirect:
                continue
            if (setup, name) not in self._extents:
                self._extents[setup, name] = extent(compiled, name, derived=False)
            covered = self._extents[setup, name]
            if covered and (_lies_below(interval, covered) or _lies_below(covered, interval)):
                return False
        return True


def _lies_below(first: Interval, second: Interval) -> bool:
    return first.high < second.low or (first.high == second.low and (first.high_open or second.low_open))


def _looked_up_elsewhere(compiled: Compiled) -> set[str]:
    """The axes whose bands are also read at another point, such as 2·f. Rows beyond the covered range count there."""
    program = compiled.program
    spans = (span for figure in program.figures.values() for span in figure.spans)
    axis_of = {edge: span.over for span in spans for edge in (span.low, span.high) if edge is not None}
    found = set()
    for step in program.steps.values():
        if isinstance(step, Lookup):
            axes = {axis_of[edge] for edge in step.edges if edge in axis_of}
            found |= {axis for axis in axes if step.over != compiled.parameters.get(axis)}
    return found
