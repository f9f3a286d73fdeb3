"""Finds what an edited cell stands for among the figures that the files hold today."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from budget_engine.edits.figures import BandName, Figure, FigureName, same_number
from budget_engine.edits.find_edits import Edit, YellowCell
from budget_engine.edits.record import Record


class Matcher:
    """A band is known by its edges. Each may be as it was written or, once that edit is applied, as it was edited."""

    def __init__(self, edits: Sequence[Edit], today: Iterable[FigureName]) -> None:
        self._edited = {name: edit.value for edit in edits if edit.figure for name in edit.figure.names}
        self._families: dict[object, list[FigureName]] = {}
        for name in dict.fromkeys(today):
            self._families.setdefault(name.family, []).append(name)

    def find(self, name: FigureName) -> FigureName | None:
        """Today's name of a recorded figure. None if it is gone, or if several could be meant."""
        depths = range(len(name.bands))
        family = self._families.get(name.family, [])
        fitting = [other for other in family if all(self._fits(name, depth, other.bands[depth]) for depth in depths)]
        if len(fitting) > 1:
            fitting = [other for other in fitting if _positions(other) == _positions(name)]
        return fitting[0] if len(fitting) == 1 else None

    def at_position(self, name: FigureName) -> FigureName | None:
        """What stands in a recorded figure's place among as many bands, whatever their edges. Not to write to."""
        family = self._families.get(name.family, [])
        return next((other for other in family if _positions(other) == _positions(name)), None)

    def _fits(self, name: FigureName, depth: int, today: BandName) -> bool:
        band = name.bands[depth]
        low = replace(name, bands=name.bands[: depth + 1], part="low", unit=band.unit)
        high = replace(low, part="high")
        return self._edge_fits(low, band.low, today.low) and self._edge_fits(high, band.high, today.high)

    def _edge_fits(self, edge: FigureName, then: float | None, today: float | None) -> bool:
        edited = self._edited.get(edge)
        return same_number(then, today) or (edited is not None and same_number(edited, today))


def _positions(name: FigureName) -> list[tuple[int, int]]:
    return [(band.position, band.count) for band in name.bands]


def changed_observations(
    cells: Sequence[YellowCell], edits: Sequence[Edit], today: Sequence[Figure]
) -> set[FigureName]:
    """The recorded observations whose list has changed, other than by these edits.

    An observation is known only by its position, and readings often repeat. So the whole list must be as it was.
    """
    then = {name: cell.figure.value for cell in cells for name in cell.figure.names if _list_of(name)}
    edited = {name: edit.value for edit in edits if edit.figure for name in edit.figure.names}
    now = [figure for figure in today if _list_of(figure.name)]
    changed = {_list_of(name) for name in then.keys() ^ {figure.name for figure in now}}
    for figure in now:
        if not any(same_number(figure.value, known.get(figure.name)) for known in (then, edited)):
            changed.add(_list_of(figure.name))
    return {name for name in then if _list_of(name) in changed}


def _list_of(name: FigureName) -> tuple[str, str] | None:
    """The file and the quantity of an observation. None for any other figure."""
    return (name.file, name.entry) if name.role.startswith("observation ") else None


def lost_edits(edits: Sequence[Edit], successor: Record | None) -> list[Edit]:
    """The edits that a new workbook with this record does not have. A typed point is none."""
    sheets = successor.sheets if successor else ()
    figures = [figure for sheet in sheets for figure in sheet.figures.values()]
    values = {name: figure.converted(figure.value) for figure in figures for name in figure.names}
    matcher = Matcher(edits, values)

    def is_applied(edit: Edit) -> bool:
        if edit.figure is None or edit.value is None:
            return False
        found = [(name, match) for name in edit.figure.names if (match := matcher.find(name))]
        same = (same_number(values[match], edit.value) and match.unit == name.unit for name, match in found)
        return bool(found) and all(same)

    return [edit for edit in edits if edit.kind != "point" and not is_applied(edit)]
