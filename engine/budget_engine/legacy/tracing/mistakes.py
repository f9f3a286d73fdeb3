"""A sheet's own mistakes, and what a total rests on that cannot be followed."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from budget_engine.errors import Problem, shortened
from budget_engine.legacy.excel.nodes import Address, Node, precedents, within_formula
from budget_engine.legacy.tracing.dropped_columns import dropped_columns
from budget_engine.legacy.tracing.dropped_rows import dropped_rows
from budget_engine.legacy.tracing.inputs import SHAPES, Input, shape_of
from budget_engine.legacy.tracing.products import close, factors
from budget_engine.legacy.tracing.totals import Total, Trace

_READINGS = r"(readings|measurements|observations|repe|runs|values|mess|ablesungen|wiederhol|werte)"


def mistakes(trace: Trace, totals: Sequence[Total], behind: set[Address]) -> Iterator[Problem]:
    """`behind` holds the cells that feed any total of the workbook."""
    yield from dropped_columns(trace, totals, behind)
    for total in totals:
        yield from _missing_rows(trace, total, behind)
        yield from dropped_rows(trace, total, behind)
        yield from _slips_in_the_sum(trace, total)
        yield from _typed_over(trace, total)
        yield from _replaced(trace, total)
        for each in total.inputs:
            if cause := contradiction(each):
                place = trace.calculator.place(each.divisor_cell or each.way[0])
                fix = "The YAML keeps the sheet's divisor. Decide which of the two is right."
                if count := _possible_readings(each):
                    fix = f"The YAML keeps the sheet's divisor. If it is right, write n={count} in the row's label."
                yield Problem(cause, place, fix, "warning" if count else "finding")


def contradiction(each: Input) -> str:
    """Empty if the divisor suits the distribution that the row names."""
    named, (shape, _) = each.named_distribution, shape_of(each.divisor)
    if not each.contribution or each.readings:
        return ""
    gives_standard = each.divisor == 1 and (each.divisor_cell is None or bool(each.size.operands))
    if each.named_k and each.divisor_cell and not gives_standard and not close(each.divisor, each.named_k, 0.025):
        return f"the divisor {each.divisor:.4g} contradicts the k = {each.named_k:g} that its row names"
    if named == shape:
        return ""
    cause = f"the divisor {each.divisor:.4g} contradicts the {named} distribution"
    if named == "normal" and shape and shape != "u-shaped" and not each.dof:
        count = _possible_readings(each)
        if not count:
            return cause
        if re.search(rf"(?i)\bn ?= ?{count}\b|\b{count} ?{_READINGS}", " ".join(each.labels)):
            return ""
        return f"{cause}, unless the row is the mean of {count} readings"
    if named not in SHAPES or close(each.divisor, SHAPES[named], 0.025):
        return ""
    return "" if gives_standard else f"{cause}, which has {SHAPES[named]:.4g}"


def _possible_readings(each: Input) -> int:
    """The n of a normal row whose divisor may be the √n of a mean (JCGM 100, 4.2.3), and otherwise 0."""
    count = round(each.divisor**2)
    if each.named_distribution == "normal" and not each.named_k and close(each.divisor**2, count, 0.005):
        return count
    return 0


def _slips_in_the_sum(trace: Trace, total: Total) -> Iterator[Problem]:
    """A cell that a sum takes twice, or without its square, unlike the others of its column."""
    calculator, summed = trace.calculator, trace.sum_cell(total)
    terms: Counter[tuple[Address, float]] = Counter()
    waiting = [total.root.operands[0].content]
    for node in waiting:
        if node.op == "sum":
            waiting += node.operands
        elif len(product := factors(node)) == 1:
            terms.update((cell.at, exponent) for cell, exponent in product.items() if cell.at and cell.number)
    columns = Counter((at.sheet, at.column, exponent) for (at, exponent), count in terms.items() if count == 1)
    for (at, exponent), count in terms.items():
        if count > 1 and columns[at.sheet, at.column, exponent] > 1:
            cause = f"this sum takes {calculator.where(at)} {count} times"
            fix = "The YAML does the same. If it counts only once, correct the sum and import again."
            yield Problem(cause, calculator.place(summed), fix, "finding")
        if exponent == 1 and columns[at.sheet, at.column, 2] > 1 and not _is_a_variance(trace, total, at):
            cause = f"this sum takes {calculator.where(at)} without squaring it, unlike the others of its column"
            fix = "The YAML takes it for a variance, as the sheet does. If it is none, add ^2 and import again."
            yield Problem(cause, calculator.place(summed), fix, "finding")


def _is_a_variance(trace: Trace, total: Total, at: Address) -> bool:
    """Whether a cell holds a square or a covariance, or is called one."""
    cell = trace.calculator.cell(at)
    if trace.is_square(cell) or re.search(r"(?i)varian|[ck]orrel|²|\^2", " ".join(trace.text.labels(at))):
        return True
    return not any(at in each.way for each in total.inputs)


def _missing_rows(trace: Trace, total: Total, behind: set[Address]) -> Iterator[Problem]:
    """Figures in the column of a sum's terms, among them or right beside them, that nothing uses."""
    calculator = trace.calculator
    columns: dict[tuple[int, int], set[int]] = defaultdict(set)
    for each in total.inputs:
        columns[each.way[0].sheet, each.way[0].column].add(each.way[0].row)
    summed = trace.sum_cell(total)
    for (sheet, column), rows in columns.items():
        if len(rows) < 2 or max(rows) - min(rows) > 2 * len(rows) + 3:
            continue
        trees = {id(calculator.trees.get(Address(sheet, row, column))) for row in rows}
        above_total = summed.sheet == sheet and 0 < summed.row - max(rows) < 6
        under_terms = above_total and summed.column == column
        first = Address(sheet, min(rows), column)
        if len(rows) == 2 and not under_terms and not _is_a_column_of_terms(trace, first, above_total=above_total):
            continue
        gaps = max(rows) - min(rows) + 1 - len(rows)
        scattered = gaps >= len(rows) and not under_terms
        for row in range(max(min(rows) - 1, 0), summed.row if above_total else max(rows) + 2):
            at = Address(sheet, row, column)
            if row in rows or at in behind or (sheet, row) in calculator.skipped:
                continue
            cell, tree = calculator.cell(at), calculator.trees.get(at)
            if tree is None and scattered:
                continue  # typed data that a formula picks from are no table of terms
            if isinstance(cell.value, str) and row > min(rows) and cell.number > 0 and trace.text.labels(at):
                cause = f"{cell.value} is text, so the sum in {calculator.where(summed)} passes over it"
                fix = f'Type it as a number, or use --set "{calculator.where(at)}={cell.value}".'
                yield Problem(cause, calculator.place(at), fix, "finding")
            if not isinstance(cell.value, float) or not cell.value or id(tree) not in trees:
                continue
            if tree is None and (row < min(rows) or not trace.text.labels(at) or (row > max(rows) and not above_total)):
                continue
            if not trace.dependents.of(cell) and not calculator.is_named_in_a_formula(at):
                label = shortened(" ".join(trace.text.labels(at)) or calculator.where(at))
                cause = f"the row '{label}' is missing from the sum in {calculator.where(summed)}"
                fix = "The YAML leaves it out, as the sheet does. If it counts, correct the sum and import again."
                yield Problem(cause, calculator.place(at), fix, "finding")


def _is_a_column_of_terms(trace: Trace, term: Address, *, above_total: bool) -> bool:
    """Two cells alone make no table. It takes a heading, or named rows of formulas with their total below."""
    if trace.text.role(term) in ("standard", "contribution", "variance"):
        return True
    cell = trace.calculator.cell(term)
    sources = within_formula(cell.operands[0]) if cell.operands and above_total else ()
    return bool(trace.text.labels(term)) and any(node.at and node.at[:2] == term[:2] for node in sources)


def _typed_over(trace: Trace, total: Total) -> Iterator[Problem]:
    """A number in a column of like formulas, where the formula would give another."""
    calculator = trace.calculator
    columns: dict[tuple[int, int], set[Address]] = defaultdict(set)
    for each in total.inputs:
        for at in each.way:
            columns[at.sheet, at.column].add(at)
    for cells in columns.values():
        with_formula = [at for at in cells if at in calculator.trees]
        kinds = Counter(id(calculator.trees[at]) for at in with_formula)
        if len(with_formula) in (0, len(cells)) or max(kinds.values()) < max(2, len(cells) / 2):
            continue
        model = min(at for at in with_formula if kinds[id(calculator.trees[at])] == max(kinds.values()))
        for at in sorted(cells.difference(with_formula)):
            typed, due = calculator.cell(at).number, calculator.filled_to(calculator.trees[model], at)
            if isinstance(due, float) and due and not close(abs(due), abs(typed), 0.05):
                cause = f"{typed:.6g} is typed where the formula of {calculator.where(model)} would give {due:.4g}"
                yield Problem(cause, calculator.place(at), "The YAML keeps the typed number.", "finding")


def _replaced(trace: Trace, total: Total) -> Iterator[Problem]:
    """A later cell that states a larger figure in place of U, by a rule that is not understood."""
    calculator = trace.calculator
    for statement in total.statements:
        cell = statement.last_cell
        readers = calculator.readers.get(cell.at, []) if cell.at and statement.k else []
        for at in dict.fromkeys(readers):
            reader = calculator.cell(at)
            if not isinstance(reader.value, float) or not reader.value > cell.number * (1 + 1e-9):
                continue
            if reader.operands[0].op == "stored":
                replaces = trace.text.speaks_of_uncertainty(at) and reader.value < 1000 * cell.number
            else:  # U is in a condition, and in a branch that is not taken
                replaces = cell not in within_formula(reader.operands[0]) and calculator.mentions(at, cell) > 1
            if replaces:
                cause = f"this cell gives {reader.value:.4g} in place of U = {cell.number:.4g}, and is not imported"
                fix = "If it is the least uncertainty that you state, give the result this `floor`."
                yield Problem(cause, calculator.place(at), fix, "finding")


def further_figures(trace: Trace, totals: Sequence[Total], behind: set[Address]) -> Iterator[Problem]:
    """Cells that are called an uncertainty and come from a U, by a function such as a logarithm."""
    for statement in (statement for total in totals for statement in total.statements):
        cell = statement.last_cell
        for at in trace.calculator.readers.get(cell.at, []) if cell.at and statement.k else []:
            reader = trace.calculator.cell(at)
            if at in behind or not reader.number > 0 or close(reader.number, cell.number):
                continue
            if trace.text.speaks_of_uncertainty(at) and cell in within_formula(reader.operands[0]):
                cause = f"the {reader.number:.4g} that this cell works out from U is not imported"
                yield Problem(cause, trace.calculator.place(at), severity="notice")


def not_followed(trace: Trace, nodes: Sequence[Node]) -> Iterator[Problem]:
    """The cells among the nodes that count with the value that the file stores, as a whole or for some terms."""
    holders = {trace.dependents.cell_of(node) for node in nodes if node.op == "stored"}
    for node in nodes:
        if not node.at or not node.operands or node not in holders:
            continue
        stored = trace.calculator.stored(node.at)
        formula = shortened(stored.formula) if stored else ""
        if any(part.op == "LINK" for part in within_formula(node.operands[0])):
            cause = f"the link to another file in {formula} is not followed"
        else:
            cause = f"the formula {formula} cannot be followed"
        yield Problem(f"{cause}, so its stored value counts", trace.calculator.place(node.at), severity="notice")


def first_stale(trace: Trace, cell: Node) -> Address | None:
    """The earliest cell behind one whose stored value is not what its formula gives."""
    for node in precedents([cell]):
        stored = trace.calculator.stored(node.at) if node.at else None
        if stored and isinstance(stored.value, float) and not close(stored.value, node.number, 1e-7):
            return node.at
    return None
