"""The sheet of a setup's intermediate values: one row for each line, and one column for each point."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from budget_engine.compiler.program import Given, Observations, Typed
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Ref, names
from budget_exporters.document import Cell, Form, Live, Paragraph, Row, Sheet, Table, texts
from budget_exporters.formats.xlsx.short_steps import NO_VALUE, Line, ShortSteps
from budget_exporters.notation import step_label

Column: TypeAlias = tuple[Run, tuple[int, ...]]
NOT_AVAILABLE = "#N/A"
_EMPTY = Cell()


@dataclass(frozen=True)
class LiveLine(Live):
    """A cell of a calculation sheet. `key` names its line, or its parameter."""

    key: str = ""


class Calculation:
    """Which lines of a setup get a row. The first column is the budget table's point, and the others are the grid's.

    A row has a cell for each point if it is `per_point`. Any other row serves the budget table alone, or is the same
    for all points, and has only its first cell.
    """

    def __init__(self, steps: ShortSteps, in_table: Collection[str], on_grid: Collection[str]) -> None:
        self.steps = steps
        self.parameters = [key for key, step in steps.program.steps.items() if isinstance(step, Given)]
        self._shared = self._same_for_all_points()
        on_grid = self._needed(on_grid)
        self.per_point = {key for key in on_grid if key not in self._shared and self.on_grid(key) == key}
        needed = self._needed(in_table) | on_grid
        self.keys = [key for key in steps.lines if key in self.per_point or (key in needed and key not in steps.shown)]
        self.per_point.update(self.parameters)

    def on_grid(self, key: str) -> str:
        """A budget table repeats a limit in its own row. The grid takes it from where it is looked up."""
        while key in self.steps.lines and key != NO_VALUE and key not in self.steps.constants:
            formula = self.steps.lines[key].formula
            if not isinstance(formula, Ref):
                break
            key = formula.name
        return key

    def _needs(self, key: str) -> list[str]:
        step = self.steps.program.steps.get(key)
        if isinstance(step, Observations):
            return names(*step.items)
        return names(self.steps.lines[key].formula) if key in self.steps.lines else []

    def _needed(self, roots: Collection[str]) -> set[str]:
        found: set[str] = set()
        stack = [*roots, NO_VALUE]
        while stack:
            if (key := stack.pop()) not in found:
                found.add(key)
                stack += self._needs(key)
        return found & self.steps.lines.keys()

    def _same_for_all_points(self) -> set[str]:
        """A cell of a budget table is not, unless it is constant: it has no value when that table is out of range."""
        steps, shared = self.steps, set(self.steps.constants)
        shared.update(key for key, step in steps.program.steps.items() if isinstance(step, Typed | Observations))
        for key in steps.lines:
            if key not in steps.shown and shared.issuperset(self._needs(key)):
                shared.add(key)
        return shared

    def sheet(self, setup: str, columns: Sequence[Column]) -> Sheet:
        say, program = self.steps.say, self.steps.program
        titles = [say("Bilanz", "Table") if not index else str(at) for at, (_, index) in enumerate(columns)]
        heading = [*texts(say("Schritt", "Step"), say("Einheit", "Unit")), *(Cell(t, form=Form(0)) for t in titles)]
        rows = [Row(heading, "head")]
        for key in self.parameters:
            line = Line(Ref(key), Ref(key), step_label(program, key), key, str(program.origins[key].unit))
            rows.append(self._row(key, line, columns))
        rows += [self._row(key, self.steps.lines[key], columns) for key in self.keys]
        legend = say(
            "Zwischenwerte der Bilanz und jedes Punktes der Ergebnisse. Ein Fehlerwert wie #NV heißt: hier kein Wert. "
            "a: Halbbreite, a/u: Teiler, c·u: Beitrag, n: Nachkommastellen, ⌈U⌉: Angabe, ?: 1 wo unbestimmt.",
            "Intermediate values of the budget table and of each point of the results. An error such as #N/A means: "
            "no value here. a: half-width, a/u: divisor, c·u: contribution, n: decimals, ⌈U⌉: stated, "
            "?: 1 where indeterminate.",
        )
        name = f"{say('Rechnung', 'Calculation')} {setup}".strip()
        return Sheet(name, name, [Table(rows), Paragraph(legend)], frozen=(1, 2))

    def _row(self, key: str, line: Line, columns: Sequence[Column]) -> Row:
        filled = columns if key in self.per_point else columns[:1]
        values = {run: self._values(key, line, run) for run in {run for run, _ in filled}}
        forms: dict[float, Form] = {}
        cells = texts(line.label, line.unit)
        for run, index in filled:
            value = float(values[run][index or (0,) * values[run].ndim])
            live = LiveLine(run, line.meaning, index, guarded=False, key=key)
            if key == NO_VALUE:
                say = self.steps.say
                cells.append(Cell(say.indeterminate if value == 1 else say.outside, None, Form(0), live))
            elif math.isfinite(value):
                if value not in forms:
                    forms[value] = Form.significant(value, 4, trim=True)
                cells.append(Cell("", value, forms[value], live))
            else:
                cells.append(Cell(NOT_AVAILABLE, None, Form(6, trim=True), live))
        return Row([*cells, *[_EMPTY] * (len(columns) - len(filled))])

    def _values(self, key: str, line: Line, run: Run) -> np.ndarray:
        """What a row's formulas give over a run's grid."""
        values = run.values(line.meaning)
        if key in (self.steps.covered.name, NO_VALUE):
            values = run.covered.astype(float)
        elif self.steps.fails_outside(Ref(key), in_table=not run.grid.axes):
            values = np.where(run.covered, values, np.nan)
        return np.broadcast_to(values, run.grid.shape)
