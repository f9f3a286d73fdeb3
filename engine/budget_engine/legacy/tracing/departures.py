"""Where the YAML does not go the sheet's way from u to the stated figure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from budget_engine.errors import Place, Problem, warning
from budget_engine.legacy.excel.nodes import Address, Node, precedents, within_formula
from budget_engine.legacy.tracing.coverage_factors import is_called_expanded, names_a_factor
from budget_engine.legacy.tracing.degrees_of_freedom import effective_dof
from budget_engine.legacy.tracing.entries import coverage_keys
from budget_engine.legacy.tracing.products import close, is_root
from budget_engine.legacy.tracing.statements import Statement, feeds_a_square
from budget_engine.legacy.tracing.totals import Total, Trace

_REACH = 6
"""In cells below or beside a total."""


def departures(trace: Trace, totals: Sequence[Total]) -> Iterator[Problem]:
    """For the totals of one block. What holds for all its points is said once."""
    for position, statement in enumerate(totals[0].statements):
        yield from _of_the_rule(trace, statement)
        if "probability" not in coverage_keys(totals, position)[0]:
            yield from _fixed_k(trace, totals, position)
    for total in totals:
        yield from _typed_expanded(trace, total)
        yield from _expanded_from_another_cell(trace, total)
        for statement in total.statements:
            yield from _lowered_by_a_condition(trace, statement)


def _place(trace: Trace, node: Node, statement: Statement) -> Place:
    """A node that stands for a part of a text, or of a constant, is in no formula."""
    cell = trace.dependents.cell_of(node) if node.at or trace.dependents.of(node) else statement.last_cell
    assert cell.at is not None
    return trace.calculator.place(cell.at)


def _of_the_rule(trace: Trace, statement: Statement) -> Iterator[Problem]:
    if statement.called_expanded:
        cause = "the sheet calls this figure expanded, but no coverage factor is found in its formula"
        fix = "The YAML has k = 1, so that it states this figure. Put k into the sheet's formula, and import again."
        yield Problem(cause, _place(trace, statement.called_expanded, statement), fix, "finding")
    if statement.cap:
        cause = "MIN keeps the sheet's figure from rising, and the YAML has no such cap"
        yield warning(cause, _place(trace, statement.cap, statement))
    rounding = statement.rounded_early or statement.rounding
    if rounding and (statement.rounded_early or statement.rounds_its_own_way):
        cause = "a budget file has no such rounding"
        if statement.rounded_early:
            cause = "the sheet rounds here and computes on, where the YAML rounds only the stated figure"
        fix = ""
        if statement.rounds_its_own_way and not statement.cap:
            fix = "The result's `floor` holds the sheet's present figure. Review it when an input changes."
        yield Problem(cause, _place(trace, rounding, statement), fix, "warning")


def _fixed_k(trace: Trace, totals: Sequence[Total], position: int) -> Iterator[Problem]:
    """For a k that changes with the degrees of freedom in the sheet, and does not in the YAML."""
    pairs = [(total, total.statements[position]) for total in totals]
    varying = [(total, each) for total, each in pairs if each.probability or each.k_by_dof]
    if not varying:
        return
    total, statement = next((pair for pair in varying if not pair[0].k_follows(pair[1])), varying[0])
    assert statement.k is not None
    figure = f"{statement.k.number:.4g}" if len(totals) == 1 else "the sheet's figure for each point"
    cause = f"k is fixed at {figure}: {_why_fixed(total, statement)}"
    probability = next((each.probability for _, each in varying if each.probability), None)
    fix = f"For k to follow the inputs' `dof`, give the result `coverage: {{probability: {probability or 0.9545}}}`"
    fix += "." if probability else ", or the probability that the sheet's k stands for."
    yield Problem(cause, _place(trace, statement.k, statement), fix, "notice")


def _why_fixed(total: Total, statement: Statement) -> str:
    assert statement.k is not None
    if not statement.probability:
        return "the sheet picks it by the degrees of freedom, from a table or by a condition"
    if total.k_follows(statement):
        return "the points have different probabilities"
    if total.correlations:
        return "correlated inputs have no effective degrees of freedom"
    if statement.k.content.op not in ("TINV", "T.INV", "ABS"):
        return "the sheet rounds Student's t, which a budget file does not"
    dof = effective_dof(total.inputs, total.root.number)
    if total.dof_formula and close(dof, math.ceil(total.dof_formula.number)):
        return f"the sheet's degrees of freedom fall just short of {round(dof)}, and are cut down to {round(dof) - 1}"
    return f"the sheet takes Student's t at other degrees of freedom than the {dof:.4g} that the inputs give"


def _lowered_by_a_condition(trace: Trace, statement: Statement) -> Iterator[Problem]:
    """As in `IF(U>CMC, CMC, U)`, which spells MIN."""
    calculator, cell = trace.calculator, statement.last_cell
    for at in dict.fromkeys(calculator.readers.get(cell.at, []) if cell.at and statement.k else []):
        reader = calculator.cell(at)
        if not isinstance(reader.value, float) or not 0 < reader.value < cell.number * (1 - 1e-9):
            continue
        passed_over = cell not in within_formula(reader.operands[0]) and calculator.mentions(at, cell) > 1
        if passed_over and trace.text.speaks_of_uncertainty(at):
            cause = f"this cell states {reader.value:.4g}, which is less than U = {cell.number:.4g}"
            yield Problem(cause, calculator.place(at), "The YAML states U. Check the condition.", "finding")


def _typed_expanded(trace: Trace, total: Total) -> Iterator[Problem]:
    """A number after a total that is called its expanded uncertainty, and is not what k·u rounds to."""
    calculator, text, statement = trace.calculator, trace.text, total.statements[0]
    k = statement.k.number if statement.k else 2.0
    for at, name in _cells_after(trace, total):
        cell = calculator.cell(at)
        if not isinstance(cell.value, float) or not cell.value > 0:
            continue
        if names_a_factor(name):
            k = k if statement.k else cell.value
        elif not cell.operands and is_called_expanded(name) and not feeds_a_square(cell, trace.dependents):
            due = [each.last_cell.number for each in total.statements if each.k or each.lacks_k]
            due = due or [k * statement.last_cell.number]
            same_unit = text.unit(at) in ("", text.unit(total.at)) and "%" not in name
            if same_unit and not any(_rounds_to(figure, cell.value) for figure in due):
                cause = f"{cell.value:.6g} is typed as the expanded uncertainty, where the budget gives {due[0]:.4g}"
                fix = "The YAML follows the budget. If the typed figure is a CMC, give the result this `floor`."
                yield Problem(cause, calculator.place(at), fix, "finding")


def _expanded_from_another_cell(trace: Trace, total: Total) -> Iterator[Problem]:
    """A formula after a total without a U, that is called the expanded uncertainty and does not use the total."""
    if any(each.k or each.lacks_k for each in total.statements):
        return
    calculator = trace.calculator
    for at, name in _cells_after(trace, total):
        cell = calculator.cell(at)
        if not cell.operands or not isinstance(cell.value, float) or names_a_factor(name):
            continue
        if not is_called_expanded(name) or feeds_a_square(cell, trace.dependents):
            continue
        roots = {node for node in precedents([cell]) if is_root(node) and node.operands[0].content.op == "sum"}
        if roots.issubset(precedents(total.root.operands)):  # any other root is this total, or one with its own U
            where = calculator.where(total.at)
            cause = f"{cell.value:.4g} is called the expanded uncertainty, but does not come from the total in {where}"
            fix = f"The YAML follows the budget. Make this formula k times {where}, and import again."
            yield Problem(cause, calculator.place(at), fix, "finding")


def _cells_after(trace: Trace, total: Total) -> Iterator[tuple[Address, str]]:
    """Each with its name, up to the next table."""
    in_a_row = total.is_one_row()
    for distance in range(1, _REACH + 1):
        at = total.at.moved(0, distance) if in_a_row else total.at.moved(distance, 0)
        if trace.text.text(at):
            return
        yield at, trace.text.heading(at) if in_a_row else " ".join(trace.text.labels(at)) or _symbol(trace, at)


def _symbol(trace: Trace, at: Address) -> str:
    return trace.text.text(at.moved(0, -1))


def _rounds_to(figure: float, typed: float) -> bool:
    """Down by at most 5 %, or up by less than the last digit that is typed."""
    digits, _, exponent = f"{typed:.9e}".partition("e")
    last_digit = 10.0 ** (int(exponent) - len(digits.rstrip("0").partition(".")[2]))
    return 0.95 * figure <= typed < figure + last_digit
