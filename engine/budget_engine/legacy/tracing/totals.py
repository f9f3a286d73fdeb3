"""Finds the roots of a workbook that are combined uncertainties, and names those that cannot be imported."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from budget_engine import caps
from budget_engine.errors import Problem, refusal
from budget_engine.legacy.excel.calculator import Calculator
from budget_engine.legacy.excel.functions import student_factor
from budget_engine.legacy.excel.nodes import CIRCULAR, UNKNOWN, Address, Fault, Node, precedents, within_formula
from budget_engine.legacy.tracing.degrees_of_freedom import assign_dof, effective_dof, formula_for_dof
from budget_engine.legacy.tracing.inputs import Input, inputs_of
from budget_engine.legacy.tracing.nearby_text import NearbyText
from budget_engine.legacy.tracing.products import close, is_root, leaves
from budget_engine.legacy.tracing.statements import Statement, statements_of
from budget_engine.legacy.tracing.steps import Dependents
from budget_engine.legacy.tracing.variances import Addend, TooManyTerms, Variance, Variances

_ROOT_OF_SQUARES = re.compile(r"(?i)(?=.*(SQRT\(|\^\(?(0?\.5|1/2)))(?=.*(SUM|\^2.*\+))")
_MOST_ROWS = 40
_MOST_COPIES = 200
_OTHER_ROOT = re.compile(r"(?i)magnitude|betrag|modul|distance|abstand|radius|impedan|diagonal|hypot|\|")


@dataclass(eq=False)
class Total:
    """One root sum of squares. The sensitivities of its inputs lead to the root itself."""

    root: Node
    at: Address
    inputs: list[Input]
    statements: list[Statement]
    correlations: dict[tuple[int, int], float] = field(default_factory=dict)
    dof_formula: Node | None = None
    number: int = 0
    """For `--table`."""

    def k_follows(self, statement: Statement) -> bool:
        """Whether the sheet's k is Student's t for the inputs' degrees of freedom."""
        probability = statement.probability
        if not statement.k or not probability or not 0.5 <= probability < 1 or self.correlations:
            return False
        dof = effective_dof(self.inputs, self.root.number)
        return close(student_factor(1 - probability, max(dof + 1e-9, 1)), statement.k.number, 1e-7)

    def is_one_row(self) -> bool:
        """Whether most terms stand beside the total."""
        return 2 * sum(each.way[0][:2] == self.at[:2] for each in self.inputs) > len(self.inputs)

    def rows(self) -> list[tuple[int, int]]:
        """The sheet and row of each line of its table, if its terms stand together."""
        rows = [each.way[0].row for each in self.inputs if each.way[0].sheet == self.at.sheet]
        if not rows or max(rows) - min(rows) > 3 * len(rows):
            return []
        return [(self.at.sheet, row) for row in range(min(rows), max(rows) + 1)]


class Trace:
    """A workbook with all its formulas worked out."""

    def __init__(self, calculator: Calculator, remarks: list[Problem]) -> None:
        self.calculator, self.remarks = calculator, remarks
        self.cells = calculator.formula_cells()
        self.nodes = precedents(self.cells)
        self.dependents = Dependents(self.nodes)
        self.text = NearbyText(calculator)
        self.skipped: list[Address] = []
        """The cells of totals that are not imported."""
        self._variances = Variances()
        roots = [node for node in self.nodes if is_root(node) and node.operands[0].content.op == "sum"]
        self._whole_subtotals = Variances({*roots, *(root.operands[0].content for root in roots)})

    def totals(self) -> list[Total]:
        """In the order of reading."""
        found: list[Total] = []
        for root in filter(is_root, self.nodes):
            if root.operands[0].op == "constant":
                continue
            at = self.dependents.cell_of(root).at
            assert at is not None
            try:
                total = self._total(root, at)
            except TooManyTerms:
                cause = f"the total has more than the limit of {caps.TRACED_INPUTS} terms"
                raise refusal(cause, self.calculator.place(at), "Leave its row out with --skip CELL.") from None
            except RecursionError:
                self._skip(at, "its subtotals are nested too deeply", lost=True)
            else:
                found += [total] if total else []
        self._name_unreadable({total.at for total in found})
        totals = sorted(self._budgets_among(found), key=lambda total: total.at)
        # --table counts tables, as it did by headings. So a subtotal among the rows of a table comes after all tables.
        in_tables = {row for total in totals for row in total.rows() if row != total.at[:2]}
        subtotals = [total for total in totals if total.at[:2] in in_tables and self._feeds_a_root(total.at)]
        for number, total in enumerate(sorted(totals, key=set(subtotals).__contains__), 1):
            total.number = number
        return totals

    def sum_cell(self, total: Total) -> Address:
        """The cell that adds the squares. The root may be in another."""
        return self.dependents.cell_of(total.root.operands[0].content).at or total.at

    def is_square(self, cell: Node) -> bool:
        return self._variances.is_square({cell: 1})

    def _skip(self, at: Address, reason: str, *, lost: bool, fix: str = "") -> None:
        """A total is `lost` if the sheet has a figure for it, or is meant to."""
        self.skipped.append(at)
        cause = f"this total is skipped: {reason}"
        self.remarks.append(Problem(cause, self.calculator.place(at), fix, "finding" if lost else "warning"))

    def _total(self, root: Node, at: Address) -> Total | None:
        variance = self._variances.under(root)
        if variance is None:
            self._name_if_stated(root, at)
            return None
        if isinstance(root.value, Fault):
            self._name_fault(root, at)
            return None
        if root.value == 0:
            if not variance.statistic and not self._feeds_a_root(at):
                self._skip(at, "all its terms are 0", lost=False)
            return None
        statements = statements_of(root, self.dependents, self.text, self._chosen_by_dof(root))
        if not statements and not variance.statistic and self._is_within_a_function(root, at):
            cause = "the cell applies a function to its root sum of squares, and only that root is imported"
            self.remarks.append(Problem(cause, self.calculator.place(at), severity="finding"))
            statements = [Statement(u_cell=Node("cell", (root,), root.value, at))]
        if not statements or not self._may_be_a_budget(variance, statements, at):
            return None
        total = self._filled(Total(root, at, [], statements), variance) if len(variance.squares) < 500 else None
        if total and self._reads_well(total):
            return total
        short = self._filled(Total(root, at, [], statements), self._whole_subtotals.under(root) or variance)
        if short is None and total is None:
            self._skip(at, "a term is no variance, and no covariance of two others", lost=True)
        if total and short and total.dof_formula and not self._loses_k(total) and self._loses_k(short):
            return total
        return short or total

    def _reads_well(self, total: Total) -> bool:
        """Whether the inputs of its subtotals can stand in the total's own table."""
        sizes = {each.size for each in total.inputs}
        return len(sizes) == len(total.inputs) <= _MOST_ROWS and not self._loses_k(total)

    def _loses_k(self, total: Total) -> bool:
        return any(statement.probability and not total.k_follows(statement) for statement in total.statements)

    def _filled(self, total: Total, variance: Variance) -> Total | None:
        if not self._fill(total, variance):
            return None
        total.dof_formula = formula_for_dof(total.root, self.dependents)
        self._add_dof(total)
        return total

    def _chosen_by_dof(self, root: Node) -> set[Address]:
        """The cells that read the effective degrees of freedom, if only to look something up."""
        formula = formula_for_dof(root, self.dependents)
        reached = [self.dependents.cell_of(formula).at] if formula else []
        for at in reached:
            if at and len(reached) < 50:
                reached += self.calculator.readers.get(at, [])
        return {at for at in reached if at}

    def _is_within_a_function(self, root: Node, at: Address) -> bool:
        """As in an uncertainty in dB, or one that is joined to its unit. A root below the line does not count."""
        cell = self.calculator.cell(at)
        formula = list(within_formula(cell.operands[0]))
        if any(node.op == "/" and root in within_formula(node.operands[1]) for node in formula):
            return False
        if cell.value == 0 or sum(is_root(node) and bool(self._variances.under(node)) for node in formula) > 1:
            return False
        return self.text.speaks_of_uncertainty(at) and not self._feeds_a_root(at)

    def _may_be_a_budget(self, variance: Variance, statements: list[Statement], at: Address) -> bool:
        expanded = any(statement.k for statement in statements)
        if variance.statistic:
            deviations = all(node.op == "sum" for addend in variance.squares for node in leaves(addend.own))
            return not deviations and self.text.speaks_of_uncertainty(at) and not self._feeds_a_root(at)
        if len(variance.squares) >= len(variance.others) or len(variance.squares) > 1:
            return True
        return expanded or self.text.speaks_of_uncertainty(at)

    def _feeds_a_root(self, at: Address) -> bool:
        reached = [self.calculator.cell(at)]
        for node in reached:
            if len(reached) < 500:
                reached += self.dependents.of(node)
        return any(map(self.dependents.is_squared, reached))

    def _fill(self, total: Total, variance: Variance) -> bool:
        """Gives the total its inputs and correlations. False if they do not make up its value."""
        owners: dict[Node, set[int]] = {}
        for position, addend in enumerate(variance.squares if variance.others else ()):
            for node in leaves(addend.own):
                owners.setdefault(node, set()).add(position)
        covariances: list[tuple[list[int], Addend]] = []
        addends = list(variance.squares)
        for addend in variance.others:
            pair = sorted({min(owners[node]) for node in leaves(addend.own) if len(owners.get(node, ())) == 1})
            if len(pair) == 2:
                covariances.append((pair, addend))
            else:
                addends.append(addend)
        if not all(addend.value >= 0 for addend in addends):
            return False
        inputs = inputs_of(addends, total.at, self.text, self.dependents)
        kept = [each for each in inputs if each.amount or each.reading_count or each.is_a_stated_zero]
        total.inputs = [each for each in kept if math.isfinite(each.contribution)]
        variance_sum = math.fsum(each.contribution**2 for each in total.inputs)
        for (first, second), addend in covariances:
            product = inputs[first].contribution * inputs[second].contribution
            if not abs(product) > 0:
                return False
            key = (total.inputs.index(inputs[first]), total.inputs.index(inputs[second]))
            total.correlations[key] = total.correlations.get(key, 0) + addend.value / (2 * product)
            variance_sum += addend.value
        possible = all(abs(r) <= 1 + 1e-9 for r in total.correlations.values())
        return possible and close(variance_sum, total.root.number**2, 1e-7)

    def _add_dof(self, total: Total) -> None:
        if total.dof_formula:
            assign_dof(total.dof_formula, total.inputs, total.root.number)
            return
        rows = {each.way[0].row for each in total.inputs}
        listed = len(rows) == len(total.inputs) and self.text.has_role(total.at.sheet, "dof")
        for each in total.inputs:
            if each.readings:
                each.dof = len(each.readings) - 1.0
            elif listed and (at := self.text.in_column(each.way[0], "dof")):
                dof = self.calculator.cell(at).value
                each.dof = dof if isinstance(dof, float) and dof >= 1 else None
            elif each.reading_count:
                each.dof = each.reading_count - 1.0

    def _name_fault(self, root: Node, at: Address) -> None:
        origin, cell = root, at
        while faulty := [operand for operand in origin.operands if operand.value == root.value]:
            origin = faulty[0]
            cell = origin.at or cell
        assert isinstance(root.value, Fault)
        stored = self.calculator.stored(at)
        has_figure = bool(stored and isinstance(stored.value, float) and stored.value)
        where = self.calculator.where(cell)
        reason = f"{where} has {root.value.code}"
        if root.value is UNKNOWN and cell == at:
            reason = "its formula cannot be followed"
        fix = f'If it is in use, correct that cell, or give its value with --set "{where}=NUMBER".'
        self._skip(at, reason, lost=has_figure or root.value in (CIRCULAR, UNKNOWN), fix=fix)

    def _name_if_stated(self, root: Node, at: Address) -> None:
        """A root that is called an uncertainty, though it is no sum of squares."""
        if root.operands[0].content.op != "sum" or self.calculator.cell(at).content is not root:
            return
        if root.number > 0 and self.text.speaks_of_uncertainty(at) and not self._feeds_a_root(at):
            self._skip(at, "what stands under its root is no sum of variances", lost=True)

    def _name_unreadable(self, found: set[Address]) -> None:
        """Formulas that look like totals, and that gave no root to follow."""
        for cell in self.cells:
            if not any(part.op == "stored" for part in cell.operands) and cell.value not in (UNKNOWN, CIRCULAR):
                continue
            assert cell.at is not None
            stored = self.calculator.stored(cell.at)
            if stored and cell.at not in (*found, *self.skipped) and _ROOT_OF_SQUARES.match(stored.formula[:500]):
                self._skip(cell.at, "its formula cannot be followed", lost=True)

    def _budgets_among(self, found: list[Total]) -> list[Total]:
        """Without roots that are something else, such as the magnitude of a vector, or the formula of a CMC."""
        floors = {statement.maximum for total in found for statement in total.statements if statement.k} - {None}
        copies = Counter(id(self.calculator.trees[total.at]) for total in found)
        named: set[int] = set()
        kept = []
        for total in found:
            formula = id(self.calculator.trees[total.at])
            if any(statement.k for statement in total.statements):
                kept.append(total)
            elif self._is_part_of_a_formula(total) or any(each.maximum in floors for each in total.statements):
                continue
            elif self._is_something_else(total, copies[formula]):
                cause = "this root sum of squares does not look like an uncertainty, and is no result"
                if copies[formula] > 1:
                    cause += "; the same goes for its like in other cells"
                if formula not in named:
                    self.remarks.append(Problem(cause, self.calculator.place(total.at), severity="notice"))
                named.add(formula)
            else:
                kept.append(total)
        return kept

    def _is_part_of_a_formula(self, total: Total) -> bool:
        """Whether the root is only a row of another total: it has one term, or its terms are typed into it."""
        own_cell = all(each.way == [total.at] for each in total.inputs)
        return (len(total.inputs) == 1 or own_cell) and self._feeds_a_root(total.at)

    def _is_something_else(self, total: Total, copies: int) -> bool:
        if len(total.inputs) > 3 or self.text.speaks_of_uncertainty(total.at):
            return False
        if any(each.divisor != 1 or each.readings for each in total.inputs):
            return False
        if copies > _MOST_COPIES or _OTHER_ROOT.search(self.text.label(total.at)):
            return True
        return any(each.size.number < 0 and not each.size.operands for each in total.inputs)
