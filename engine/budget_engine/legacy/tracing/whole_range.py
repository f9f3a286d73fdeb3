"""One U that a sheet reports for all its test points: the largest of theirs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from budget_engine.errors import Problem
from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.tracing.coverage_factors import is_called_expanded
from budget_engine.legacy.tracing.statements import NAMES_A_STATEMENT, feeds_a_square
from budget_engine.legacy.tracing.steps import ways
from budget_engine.legacy.tracing.totals import Total, Trace


def stated_for_the_range(trace: Trace, totals: Sequence[Total]) -> Iterator[Problem]:
    """As in `ROUNDUP(MAX(F2:F5), 1)`. The YAML keeps each point's own U, and so states less."""
    imported = {statement.last_cell.at for total in totals for statement in total.statements}
    reported: dict[Node, None] = {}
    for maximum, of_expanded in _maxima(trace, totals):
        reported.update(dict.fromkeys(_last_reports(trace, maximum, of_expanded=of_expanded)))
    for cell in reported:
        assert cell.at is not None
        if cell.at in imported:
            continue
        figure = f"{cell.number:.6g} {trace.text.unit(cell.at)}".strip()
        cause = f"this cell states {figure} for several totals together, where the YAML states each one's own U"
        fix = f"To state this figure at every point, give the result `floor: {figure}`."
        if not trace.text.unit(cell.at):
            fix += " Convert it if the result has another scale."
        yield Problem(cause, trace.calculator.place(cell.at), fix, "warning")


def _maxima(trace: Trace, totals: Sequence[Total]) -> Iterator[tuple[Node, bool]]:
    """Each MAX over several totals, and whether it takes their U and not their u."""
    taken: dict[tuple[Node, bool], set[Total]] = defaultdict(set)
    for total in totals:
        for statement in total.statements:
            for cell in filter(None, (statement.u_cell, statement.expanded_cell, statement.stated_cell)):
                expanded = statement.lacks_k or bool(statement.k and cell is not statement.u_cell)
                for user in trace.dependents.of(cell):
                    if user.op == "MAX":
                        taken[user, expanded].add(total)
    return (key for key, among in taken.items() if len(among) > 1)


def _last_reports(trace: Trace, maximum: Node, *, of_expanded: bool) -> list[Node]:
    """The cells that state a maximum. Of one that is rounded in a further cell, only that counts."""
    found = []
    passed: set[Node] = set()
    for *before, last in ways(maximum, trace.dependents):
        cell = last.node
        assert cell.at is not None
        names = trace.text.names(cell.at)
        named = trace.text.speaks_of_uncertainty(cell.at) or NAMES_A_STATEMENT.search(names[0])
        if (named if of_expanded else is_called_expanded(*names)) and not feeds_a_square(cell, trace.dependents):
            found.append(cell)
            passed.update(step.node for step in before)
    return [cell for cell in found if cell not in passed]
