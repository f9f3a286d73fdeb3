"""Writes traced totals, and recomputes each through the engine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.errors import BudgetEngineError, Place, Problem, refusal, warning
from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.proof import Comparison, ProvenTotal, evaluated
from budget_engine.legacy.tracing.entries import coverage_keys, number, rounding_keys
from budget_engine.legacy.tracing.mistakes import first_stale
from budget_engine.legacy.tracing.models import model_of
from budget_engine.legacy.tracing.points import axis_of, blocks_of
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.statements import Statement
from budget_engine.legacy.tracing.totals import Total, Trace
from budget_engine.legacy.tracing.write_budget import AXIS, Block, BudgetWriter
from budget_engine.legacy.yaml_text import dumped
from budget_engine.results.evaluation import Evaluation, Result

_TOLERANCE = 1e-6


class TracedBudget:
    """`content` is that of the YAML file, and `text` the file. Without `stored`, the sheet's figures are worked out."""

    def __init__(self, trace: Trace, totals: Sequence[Total], file: str, *, stored: bool) -> None:
        self._trace, self._file, self._stored = trace, file, stored
        groups = self._that_fit(blocks_of(trace, totals))
        self._axis = axis_of(trace, groups)
        self.blocks = [Block(group, model_of(trace, group[0]) if len(group) == 1 else None) for group in groups]
        try:
            evaluation = self._written(self.blocks)
            doubtful = [block for block in self.blocks if not self._follows(block, evaluation)]
        except BudgetEngineError:
            doubtful = list(self.blocks)
        if doubtful:
            for block in doubtful:
                self._settle(block)
            evaluation = self._written_or_refused()
        self.totals = [proven for block in self.blocks for proven in self._proven(block, evaluation)]

    def _that_fit(self, groups: Sequence[list[Total]]) -> list[list[Total]]:
        """As many as one budget file can hold. Those with a coverage factor go first."""
        room = caps.IMPORTED_FIGURES
        kept: list[list[Total]] = []
        for group in sorted(groups, key=lambda group: (not any(each.k for each in group[0].statements), len(group))):
            needed = (len(group[0].inputs) + 2) * (8 + len(group))
            if needed <= room or not kept:
                room -= needed
                kept.append(group)
                continue
            cause = "this total is skipped: one budget file cannot hold so many"
            fix = "Import it by itself, with --table {}."
            for total in group:
                place = self._trace.calculator.place(total.at)
                self._trace.remarks.append(Problem(cause, place, fix.format(total.number), "finding"))
        return sorted(kept, key=lambda group: group[0].at)

    def _written(self, blocks: Sequence[Block]) -> Evaluation:
        writer = BudgetWriter(self._trace, self._file, self._axis)
        writer.write(blocks)
        self.content: dict[str, Any] = {"format": 1, "title": self._file, **writer.content}
        self.text = dumped(self.content)
        return evaluated(self.text)

    def _written_or_refused(self) -> Evaluation:
        try:
            return self._written(self.blocks)
        except BudgetEngineError as error:
            cause = f"the YAML would be refused: {error.problems[0].cause}"
            fix = "Import the totals one by one with --table N."
            raise refusal(cause, Place(self._trace.calculator.book.name), fix) from None

    def _settle(self, block: Block) -> None:
        """Simplifies a block until it gives the sheet's figures. One that the engine refuses is left out."""
        while True:
            try:
                if self._follows(block, self._written([block])) or not block.simplify():
                    return
            except BudgetEngineError as error:
                if block.simplify():
                    continue
                if len(self.blocks) > 1:
                    self.blocks.remove(block)
                    cause = f"this total is skipped: the YAML would be refused: {error.problems[0].cause}"
                    places = (self._trace.calculator.place(total.at) for total in block.totals)
                    self._trace.remarks.extend(Problem(cause, place, severity="finding") for place in places)
                return

    def _at(self, figures: Array, block: Block, position: int) -> float:
        """The figure at the point of a block's total."""
        flat = np.ravel(figures)
        return float(flat[position if len(block.totals) > 1 else 0])

    def _follows(self, block: Block, evaluation: Evaluation) -> bool:
        for position, total in enumerate(block.totals):
            for name, statement in zip(block.names, total.statements, strict=True):
                u = self._at(evaluation[name].u, block, position)
                if not close(u, total.root.number * abs(statement.scale), _TOLERANCE):
                    return False
        if block.model is None:
            return True
        value = self._at(evaluation[block.names[0]].value, block, 0)
        return abs(value - block.model.cell.number) <= _TOLERANCE * max(abs(value), block.totals[0].root.number)

    def _proven(self, block: Block, evaluation: Evaluation) -> Iterator[ProvenTotal]:
        for position, total in enumerate(block.totals):
            point = ""
            if len(block.totals) > 1 and self._axis:
                point = f"{AXIS} = {number(self._axis.values[position])} {self._axis.entry.get('unit', '')}".strip()
            for name, statement in zip(block.names, total.statements, strict=True):
                result = evaluation[name]
                comparisons = tuple(self._comparisons(block, position, statement, result))
                cell = self._trace.calculator.where(total.at)
                yield ProvenTotal(name, cell, point, self._at(result.u, block, position), result.unit, comparisons)
                self._trace.remarks.extend(self._simplifications(total, statement))

    def _comparisons(self, block: Block, position: int, statement: Statement, result: Result) -> Iterator[Comparison]:
        u, expanded, stated = (self._at(figures, block, position) for figures in (result.u, result.U, result.stated))
        if statement.u_cell:
            yield self._compared(statement.u_cell, "u", u)
        # Rounding on the way moves the later figures by a known part.
        slack = 0.0
        if early := statement.rounded_early:
            slack = abs(early.number / early.operands[0].number - 1) * 1.5
        if statement.expanded_cell:
            yield self._compared(statement.expanded_cell, "U", expanded, slack)
        if statement.stated_cell and rounding_keys(statement):
            yield self._compared(statement.stated_cell, "stated U", stated, slack)
        elif statement.stated_cell:
            if statement.rounding:
                slack += abs(statement.rounding.number / statement.rounding.operands[0].number - 1) * 1.5
            unrounded = max(expanded + statement.added, statement.floor or 0)
            # The engine gives the stated figure only after rounding it up to two digits.
            if not unrounded * (1 - _TOLERANCE) <= stated <= unrounded * 1.1:
                unrounded = stated
            yield self._compared(statement.stated_cell, "stated U", unrounded, slack)

    def _compared(self, cell: Node, figure: str, recomputed: float, slack: float = 0) -> Comparison:
        calculator = self._trace.calculator
        assert cell.at is not None
        stored = calculator.stored(cell.at) if calculator.cell(cell.at) is cell else None
        printed = stored.value if self._stored and stored and isinstance(stored.value, float) else cell.number
        agrees = close(abs(printed), recomputed, _TOLERANCE + slack)
        if not agrees:
            cause, fix = f"{figure} is {printed:.6g} in the sheet, and {recomputed:.6g} in the YAML", ""
            if not close(printed, cell.number, _TOLERANCE) and (stale := first_stale(self._trace, cell)):
                cause += f": the value stored in {calculator.where(stale)} is not what its formula gives"
                fix = "Recalculate the workbook, save it, and import again."
            elif figure == "stated U":
                fix = "The YAML never rounds down by more than 5 %, or below the floor. Check its `rounding`."
            self._trace.remarks.append(Problem(cause, calculator.place(cell.at), fix, "finding"))
        return Comparison(calculator.where(cell.at), figure, printed, recomputed, agrees)

    def _simplifications(self, total: Total, statement: Statement) -> Iterator[Problem]:
        """Where the YAML does not go the sheet's way to the stated figure."""

        def place(node: Node) -> Place:
            return self._trace.calculator.place(self._trace.dependents.cell_of(node).at or total.at)

        if statement.rounded_early:
            cause = "the sheet rounds here and computes on, where the YAML rounds only the stated figure"
            yield warning(cause, place(statement.rounded_early))
        if statement.rounding and not rounding_keys(statement):
            cause = "a budget file has no such rounding, so the YAML rounds up to two digits"
            yield warning(cause, place(statement.rounding))
        if statement.k and statement.probability and "k" in coverage_keys(total, statement):
            cause = f"k is fixed at {statement.k.number:.4g}: it does not follow from the inputs' degrees of freedom"
            yield Problem(cause, place(statement.k), severity="notice")
