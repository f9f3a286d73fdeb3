"""Finds a cell that takes the figure of another test point, as `=2*E3` does in row 4."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from budget_engine.errors import Problem
from budget_engine.legacy.excel.nodes import Address
from budget_engine.legacy.tracing.totals import Total, Trace


def crossed_references(trace: Trace, totals: Sequence[Total]) -> Iterator[Problem]:
    calculator, roots = trace.calculator, {total.at for total in totals}
    figures = set(roots)
    for total in totals:
        for each in total.statements:
            figures.update(at for cell in (each.u_cell, each.k, each.expanded_cell) if cell and (at := cell.at))
    for down in (True, False):
        for takes in _lines(trace, figures, down):
            for reader, taken, due in _out_of_line(takes, down):
                tree = calculator.trees.get(taken)
                if {taken, due} <= roots or (tree is not None and calculator.trees.get(due) is tree):
                    cause = f"this formula takes {calculator.where(taken)}, where the others of its "
                    cause += f"{'column' if down else 'row'} would take {calculator.where(due)}"
                    fix = "The YAML keeps each point's own u. Correct the reference, and import again."
                    yield Problem(cause, calculator.place(reader), fix, "finding")


def _lines(trace: Trace, figures: set[Address], down: bool) -> Iterator[dict[Address, Address]]:
    """For each two columns, or rows: the cells of one that take a single figure of the other, and that figure."""
    lines: dict[object, dict[Address, set[Address]]] = defaultdict(lambda: defaultdict(set))
    for figure in sorted(figures):
        for reader in trace.calculator.readers.get(figure, []):
            source, target = ((at.sheet, at.column if down else at.row) for at in (figure, reader))
            if source != target:
                lines[source, target][reader].add(figure)
    for line in lines.values():
        if takes := {reader: min(taken) for reader, taken in line.items() if len(taken) == 1}:
            yield takes


def _out_of_line(takes: dict[Address, Address], down: bool) -> Iterator[tuple[Address, Address, Address]]:
    """Each cell that breaks the pattern of its neighbours, with the figure that it takes and the one that is due."""

    def along(at: Address, distance: int) -> Address:
        return at.moved(distance, 0) if down else at.moved(0, distance)

    offsets = {at: taken.row - at.row if down else taken.column - at.column for at, taken in takes.items()}
    counts, used = Counter(offsets.values()), set(takes.values())
    usual = max(counts, key=lambda offset: (counts[offset], offset == 0))
    for reader, taken in takes.items():
        if offsets[reader] == usual:
            continue
        side_by_side = usual == 0 and reader.sheet == taken.sheet
        has_a_neighbour = any(offsets.get(along(reader, distance)) == usual for distance in (-2, -1, 1, 2))
        due = along(taken, usual - offsets[reader])
        # A summary elsewhere may list the points in another order, and then it leaves none out.
        signs = (side_by_side, counts[usual] > 1, due not in used)
        if has_a_neighbour and sum(signs) > 1:
            yield reader, taken, due
