"""Figures that are missing from a sum whose terms run along its own row, as at one test point."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from budget_engine.errors import Problem, shortened
from budget_engine.legacy.excel.nodes import Address
from budget_engine.legacy.tracing.totals import Total, Trace

_NO_TERM = re.compile(r"(?i)toleran|limit|grenz|\b(mpe|cmc|spec|n|k)\b|nominal|nenn|mean|mittel|point|punkt")
_ROLES_OF_TERMS = ("", "size", "value", "standard", "contribution", "variance")


def dropped_columns(trace: Trace, totals: Sequence[Total], behind: set[Address]) -> Iterator[Problem]:
    """Each sum is compared with the others of its column. `behind` holds the cells that feed any total."""
    stacks: dict[tuple[int, int], dict[Address, set[int]]] = defaultdict(dict)
    for total in totals:
        summed = trace.sum_cell(total)
        columns = {each.way[0].column for each in total.inputs if each.way[0][:2] == summed[:2]} - {summed.column}
        if 2 * len(columns) > len(total.inputs):
            stacks[summed.sheet, summed.column][summed] = columns
    for stack in stacks.values():
        for sums in _tables(stack):
            uses = Counter(column for summed in sums for column in stack[summed])
            usual = {column for column, count in uses.items() if 2 * count >= len(sums)}
            for summed in sums:
                for column in sorted(usual.union(_among_terms(trace, summed, stack[summed])) - stack[summed]):
                    at = summed._replace(column=column)
                    if at not in behind and (problem := _left_out(trace, at, summed)):
                        yield problem


def _tables(sums: dict[Address, set[int]]) -> list[list[Address]]:
    """The sums of one column, in runs that are at most one row apart."""
    runs: list[list[Address]] = []
    for summed in sorted(sums):
        if not runs or summed.row - runs[-1][-1].row > 2:
            runs.append([])
        runs[-1].append(summed)
    return runs


def _among_terms(trace: Trace, summed: Address, columns: set[int]) -> Iterator[int]:
    """The columns among close terms, or between them and their sum, that look like one more term."""
    if len(columns) < 2 or max(columns) - min(columns) > len(columns):
        return
    trees = trace.calculator.trees
    typed = {summed._replace(column=column) not in trees for column in columns}
    for column in range(min(columns), summed.column if 0 < summed.column - max(columns) < 4 else max(columns)):
        at = summed._replace(column=column)
        if column in columns or (at not in trees) not in typed:
            continue
        heading = trace.text.heading(at)
        if heading and not _NO_TERM.search(heading) and trace.text.role(at) in _ROLES_OF_TERMS:
            yield column


def _left_out(trace: Trace, at: Address, summed: Address) -> Problem | None:
    """None if the cell has no figure, or serves something else."""
    calculator = trace.calculator
    cell, where = calculator.cell(at), calculator.where(summed)
    if isinstance(cell.value, str) and cell.number > 0:
        cause = f"{cell.value} is text, so the sum in {where} passes over it"
        fix = f'Type it as a number, or use --set "{calculator.where(at)}={cell.value}".'
        return Problem(cause, calculator.place(at), fix, "finding")
    if not isinstance(cell.value, float) or not cell.value:
        return None
    if trace.dependents.of(cell) or calculator.is_named_in_a_formula(at):
        return None
    cause = f"the term '{shortened(trace.text.heading(at) or calculator.where(at))}' is missing from the sum in {where}"
    fix = "The YAML leaves it out, as the sheet does. If it counts, correct the sum and import again."
    return Problem(cause, calculator.place(at), fix, "finding")
