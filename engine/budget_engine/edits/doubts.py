"""Warns of yellow cells that `apply` would pass over or carry, although their user may have meant something else."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from budget_engine.edits.figures import Figure, by_name, same_number
from budget_engine.edits.find_edits import Edit, YellowCell, spoken
from budget_engine.edits.matching import Matcher
from budget_engine.edits.record import RecordedFigure
from budget_engine.errors import Problem, warning

_WRITE_AGAIN = "write the workbook again with `budget-engine render BUDGET --xlsx`."
_SUSPECT_FALL = 30  # a typed % divides by 100, and the new figure may be some times the old one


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


def doubtful_percentages(cells: Sequence[YellowCell], edits: Sequence[Edit]) -> Iterator[Problem]:
    """The % of a yellow cell is only text. Typed with its sign, 0.03 % is stored as 0.0003, and read as 0.0003 %."""
    new_in = {edit.place: edit.new for edit in edits if edit.figure}
    for cell in cells:
        recorded = cell.figure
        new = new_in.get(cell.place, recorded.value)
        if "%" not in recorded.unit or not isinstance(new, float) or not new:
            continue
        if cell.as_percentage:
            doubt = "its cell has taken a per-cent format, which shows the hundredfold"
        elif abs(recorded.value) > _SUSPECT_FALL * abs(new):
            doubt = f"it was {spoken(recorded.value, recorded.unit)}, and a typed % sign divides a number by 100"
        else:
            continue
        fix = (
            f"If you meant {spoken(100 * new, recorded.unit)}, type {spoken(100 * new)} without the sign into a cell "
            "that has no per-cent format. If `apply` has written the figure already, correct it in the YAML file."
        )
        yield warning(f"{recorded.meaning} is read as {spoken(new, recorded.unit)}, but {doubt}", cell.place, fix)
