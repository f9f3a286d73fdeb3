"""Warns of yellow cells that `apply` would pass over or carry, although their user may have meant something else."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from budget_engine.edits.figures import Figure, by_name, same_number
from budget_engine.edits.find_edits import Edit, YellowCell, spoken
from budget_engine.edits.matching import Matcher
from budget_engine.edits.record import RecordedFigure
from budget_engine.errors import Problem, warning

_WRITE_AGAIN = "write the workbook again with `budget-engine render BUDGET --xlsx`."


def outdated_cells(cells: Sequence[YellowCell], edits: Sequence[Edit], today: Sequence[Figure]) -> Iterator[Problem]:
    """A number that is typed back after `apply` is no edit against the record, and would be lost without a word."""
    named = by_name(today)
    matcher, edited = Matcher(edits, named), {edit.place for edit in edits}
    for cell in cells:
        if cell.place in edited:
            continue
        recorded = cell.figure
        shows = f"this cell shows {spoken(recorded.value, recorded.unit)} for {recorded.meaning}"
        matches = [(name, matcher.find(name) or matcher.at_position(name)) for name in recorded.names]
        held = [(name.unit, figure) for name, match in matches if match for figure in named[match]]
        if not held:
            cause = f"{shows}, but the YAML files no longer have this entry or band"
            yield warning(cause, cell.place, f"To see what they hold now, {_WRITE_AGAIN}")
        for unit, figure in held:
            if figure.name.unit != unit or not same_number(figure.value, recorded.converted(recorded.value)):
                cause = f"{shows}, but {figure.place} now holds {_held(figure, recorded, unit)}"
                fix = (
                    "`apply` does not write this cell, since it is as the workbook was made. If the cell is right, "
                    f"type its figure into the YAML file. Otherwise {_WRITE_AGAIN}"
                )
                yield warning(cause, cell.place, fix)
                break


def _held(figure: Figure, recorded: RecordedFigure, unit_then: str) -> str:
    """In the unit of the cell, unless the file's unit has changed."""
    if figure.value is None:
        return "a formula"
    if figure.name.unit != unit_then:
        return spoken(figure.value, figure.name.unit)
    return spoken(float(f"{figure.value / recorded.factor:.14g}"), recorded.unit)
