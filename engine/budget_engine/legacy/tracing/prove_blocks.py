"""Writes traced totals, and recomputes each through the engine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.errors import BudgetEngineError, Place, Problem, refusal
from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.proof import Comparison, ProvenTotal, evaluated
from budget_engine.legacy.tracing.blocks import Block
from budget_engine.legacy.tracing.crossed_references import crossed_references
from budget_engine.legacy.tracing.departures import departures
from budget_engine.legacy.tracing.entries import floor_of, number
from budget_engine.legacy.tracing.mistakes import first_stale
from budget_engine.legacy.tracing.models import model_of
from budget_engine.legacy.tracing.points import axis_of, blocks_of, points_apart
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.statements import Statement
from budget_engine.legacy.tracing.totals import Total, Trace
from budget_engine.legacy.tracing.write_budget import AXIS, BudgetWriter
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
        apart = points_apart(trace, groups)
        for block in self.blocks:
            block.point = apart.get(block.totals[0], "")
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
        trace.remarks.extend(crossed_references(trace, totals))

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
                u = self._at(evaluation[name].u, block, position) * block.scales[name]
                if not close(u, total.root.number * abs(statement.scale), _TOLERANCE):
                    return False
        if block.model is None:
            return True
        value = self._at(evaluation[block.names[0]].value, block, 0)
        spread = self._at(evaluation[block.names[0]].u, block, 0)
        return abs(value - block.model.cell.number) <= _TOLERANCE * max(abs(value), spread)

    def _proven(self, block: Block, evaluation: Evaluation) -> Iterator[ProvenTotal]:
        self._trace.remarks.extend(block.remarks)
        for position, total in enumerate(block.totals):
            point = ""
            if len(block.totals) > 1 and self._axis:
                point = f"{AXIS} = {number(self._axis.values[position])} {self._axis.entry.get('unit', '')}".strip()
            for name, statement in zip(block.names, total.statements, strict=True):
                result = evaluation[name]
                comparisons = tuple(self._comparisons(block, position, statement, result))
                cell = self._trace.calculator.where(total.at)
                yield ProvenTotal(name, cell, point, self._at(result.u, block, position), result.unit, comparisons)
        self._trace.remarks.extend(departures(self._trace, block.totals))

    def _comparisons(self, block: Block, position: int, statement: Statement, result: Result) -> Iterator[Comparison]:
        in_sheet = (figures * block.scales[result.name] for figures in (result.u, result.U, result.stated))
        u, expanded, stated = (self._at(figures, block, position) for figures in in_sheet)
        for other, scale in statement.other_u_cells if statement.scale else ():
            yield self._compared(other, "u", u * abs(scale / statement.scale))
        if statement.u_cell:
            yield self._compared(statement.u_cell, "u", u)
        if statement.expanded_cell and not statement.rounded_early:
            yield self._compared(statement.expanded_cell, "U", expanded)
        if not statement.stated_cell and not statement.rounds_its_own_way:
            return
        cell = statement.last_cell
        unrounded = max(expanded + statement.added, floor_of(statement) or 0)
        # A sheet that does not round its last figure has none to set beside the rounded one.
        only_rounded = unrounded < stated <= unrounded * 1.1 and not close(stated, unrounded)
        if only_rounded and not statement.rounding and not statement.cap:
            yield self._compared(cell, "U before rounding", unrounded, _why_larger(statement))
        else:
            yield self._compared(cell, "stated U", stated, _why_larger(statement))

    def _compared(self, cell: Node, figure: str, recomputed: float, fix: str = "") -> Comparison:
        calculator = self._trace.calculator
        assert cell.at is not None
        stored = calculator.stored(cell.at) if calculator.cell(cell.at) is cell else None
        printed = stored.value if self._stored and stored and isinstance(stored.value, float) else cell.number
        agrees = close(abs(printed), recomputed, _TOLERANCE)
        if not agrees:
            cause = f"{figure} is {printed:.6g} in the sheet, and {recomputed:.6g} in the YAML"
            if not close(printed, cell.number, _TOLERANCE) and (stale := first_stale(self._trace, cell)):
                cause += f": the value stored in {calculator.where(stale)} is not what its formula gives"
                fix = "Recalculate the workbook, save it, and import again."
            self._trace.remarks.append(Problem(cause, calculator.place(cell.at), fix, "finding"))
        return Comparison(calculator.where(cell.at), figure, printed, recomputed, agrees)


def _why_larger(statement: Statement) -> str:
    """For where the YAML states more than the sheet."""
    if statement.cap:
        return "MIN takes the smaller figure, so the sheet states less than U. For a CMC, it must be MAX."
    if statement.rounds_its_own_way:
        return "The sheet's rounding lowers U, and the YAML does not follow it. Check the result's `rounding`."
    return "The YAML never rounds down by more than 5 %, or below the floor. Check its `rounding`."
