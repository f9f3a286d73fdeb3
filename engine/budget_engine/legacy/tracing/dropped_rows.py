"""Rows of a table that are filled in, and whose size does not reach the sum."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from budget_engine.errors import Problem, shortened
from budget_engine.legacy.excel.nodes import UNKNOWN, Address, Fault, within_formula
from budget_engine.legacy.excel.syntax import Call, subtrees
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.totals import Total, Trace

_FIGURE_AS_TEXT = re.compile(r"[\s±+<≤~'/-]*[0.,]*[1-9][\d.,]*\s*\S*\s*")
"""Such as `0,05 K` or `± 2 %`."""
_ROWS_TO_THE_SUM = 6


def dropped_rows(trace: Trace, total: Total, behind: set[Address]) -> Iterator[Problem]:
    """Each row is compared with those that do contribute. `behind` holds the cells that feed any total."""
    columns: dict[tuple[int, int], list[Input]] = defaultdict(list)
    for each in total.inputs:
        if each.contribution:
            columns[each.way[0].sheet, each.way[0].column].append(each)
    summed = trace.sum_cell(total)
    for (sheet, column), inputs in columns.items():
        rows = {each.way[0].row for each in inputs}
        size_column = _column_of_sizes(inputs)
        if size_column is None or max(rows) - min(rows) > 3 * len(rows) + 3:
            continue
        table = _Table(trace, [Address(sheet, row, column) for row in rows], size_column, behind)
        above_total = summed.sheet == sheet and 0 < summed.row - max(rows) < _ROWS_TO_THE_SUM
        for row in range(max(min(rows) - 1, 0), summed.row if above_total else max(rows) + 2):
            term = Address(sheet, row, column)
            if (sheet, row) in trace.calculator.skipped or not (found := table.reason(term)):
                continue
            at, reason = found
            label = shortened(" ".join(trace.text.labels(term._replace(column=size_column))) or str(row + 1))
            cause = (
                f"the size of the row '{label}' does not reach the sum in {trace.calculator.where(summed)}: {reason}"
            )
            fix = "The YAML leaves it out, as the sheet does. If it counts, correct that cell and import again."
            yield Problem(cause, trace.calculator.place(at), fix, "finding")


def _column_of_sizes(inputs: Sequence[Input]) -> int | None:
    """The column from which most rows start, if it is not that of the terms themselves."""
    starts = {[at for at in each.way if at[:2] == each.way[0][:2]][-1] for each in inputs}
    column, count = Counter(at.column for at in starts).most_common(1)[0]
    if column == inputs[0].way[0].column or count < 2 or 2 * count <= len(starts):
        return None
    return column


class _Table:
    """`terms` are the cells that contribute to a sum, in one column."""

    def __init__(self, trace: Trace, terms: Sequence[Address], size_column: int, behind: set[Address]) -> None:
        self._trace, self._calculator = trace, trace.calculator
        self._size_column, self._behind = size_column, behind
        self._first, self._last = min(terms).row, max(terms).row
        uses = Counter(column for term in terms for column in self._columns_behind(term))
        self._needed = sorted(column for column, count in uses.items() if 2 * count > len(terms))

    def _columns_behind(self, term: Address) -> set[int]:
        """Those of the term's own row from which it takes a number."""
        reached = [self._calculator.cell(term)]
        for cell in reached:
            for node in within_formula(cell.operands[0]) if cell.operands else ():
                if node.at and node.at[:2] == term[:2] and isinstance(node.value, float) and node not in reached:
                    reached.append(node)
        return {cell.at.column for cell in reached[1:] if cell.at}

    def reason(self, term: Address) -> tuple[Address, str] | None:
        """The cell at fault and what is wrong with it. None for a row that is sound, unused, or off on purpose."""
        calculator = self._calculator
        size = term._replace(column=self._size_column)
        figure, value = calculator.cell(size).value, calculator.cell(term).value
        as_text = isinstance(figure, str) and _FIGURE_AS_TEXT.fullmatch(figure[:100])
        if not (as_text or (isinstance(figure, float) and figure)):
            return None
        cells = [term._replace(column=column) for column in self._needed]
        if any(map(self._switches_off, cells)):
            return None
        if value is None:
            return (term, "this cell is empty") if self._lacks_only_its_term(size, cells) else None
        if term not in calculator.trees:
            return None
        if size not in self._behind and (other := self._size_of_another_row(term)):
            return term, f"this formula takes {calculator.where(other)} in place of {calculator.where(size)}"
        if isinstance(value, Fault) or (isinstance(value, float) and value):
            return None
        for at in (size, *cells, term):
            if flaw := self._flaw(at, is_term=at == term):
                return at, flaw
        return None

    def _switches_off(self, at: Address) -> bool:
        """A factor that is typed as 0."""
        cell = self._calculator.cell(at)
        return cell.value == 0 and not cell.operands and self._trace.text.role(at) != "divisor"

    def _lacks_only_its_term(self, size: Address, cells: Sequence[Address]) -> bool:
        """A figure that serves something else, or that stands alone in its row, is no forgotten term."""
        if size in self._behind or not self._trace.text.labels(size):
            return False
        others = [self._calculator.cell(at).value for at in cells if at != size]
        if any(isinstance(value, float) for value in others) or self._trace.text.distribution(size):
            return True
        among_terms = self._first < size.row < self._last
        return among_terms and not others and not self._calculator.is_named_in_a_formula(size)

    def _size_of_another_row(self, term: Address) -> Address | None:
        """One that the row's formulas take, while nothing takes the row's own."""
        own = term._replace(column=self._size_column)
        if self._trace.dependents.of(self._calculator.cell(own)):
            return None
        for column in (term.column, *sorted(self._columns_behind(term))):
            cell = self._calculator.cell(term._replace(column=column))
            for node in within_formula(cell.operands[0]) if cell.operands else ():
                if node.at and node.at == own._replace(row=node.at.row):
                    return node.at
        return None

    def _flaw(self, at: Address, *, is_term: bool) -> str:
        """Why a cell gives no number. Empty if it gives one, or if a condition leaves the term out."""
        value = self._calculator.cell(at).value
        if isinstance(value, Fault):
            return f"this cell has {value.code}"
        if hidden := self._hidden_error(at):
            return f"this formula hides the error {hidden.code}"
        if is_term:
            return ""
        if value is None or (isinstance(value, str) and not value.strip()):
            return "this cell is empty"
        if isinstance(value, str) and re.search(r"\d", value):
            return f"'{shortened(value)}' is text"
        return ""

    def _hidden_error(self, at: Address) -> Fault | None:
        tree = self._calculator.trees.get(at)
        if tree is None or self._calculator.cell(at).value:
            return None
        for part in subtrees(tree):
            if isinstance(part, Call) and part.name in ("IFERROR", "IFNA", "ISERROR", "ISNA") and part.arguments:
                value = self._calculator.filled_to(part.arguments[0], at)
                if isinstance(value, Fault) and value is not UNKNOWN:
                    return value
        return None
