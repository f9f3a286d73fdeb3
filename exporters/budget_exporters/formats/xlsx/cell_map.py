"""Decides which cell holds each step, and gives every live cell its formula.

A typed number has one cell in the whole workbook. A step of a budget table's point lives in that table where it is
shown there, and otherwise on the setup's calculation sheet, which also has a column for each point of the grid.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from budget_engine import caps
from budget_engine.compiler.program import Computed, Given, Lookup, Program, Typed
from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr, Ref
from budget_engine.language import Language
from budget_exporters.document import Cell, Live, Sheet
from budget_exporters.formats.xlsx.calculation_sheet import NOT_AVAILABLE, Column, LiveLine
from budget_exporters.formats.xlsx.entry_rules import EntryRules
from budget_exporters.formats.xlsx.formulas import Address, scaled
from budget_exporters.formats.xlsx.setup_cells import SetupCells
from budget_exporters.formats.xlsx.short_steps import canonical

_FORMULA_LENGTH = 8192


def check_size(points_of: Mapping[Run, int]) -> None:
    """Refuse before any layout what is sure to be too large: each point needs the steps of its stated U."""
    formulas = 0
    for run, points in points_of.items():
        program = run.compiled.program
        keys = program.closure((result.stated.name for result in run.compiled.results.values()), typed=False)
        steps = sum(bool(program.origins[key].parameters) and canonical(program, Ref(key)) == Ref(key) for key in keys)
        formulas += points * steps
        if points > caps.WORKBOOK_POINTS or formulas > caps.WORKBOOK_FORMULAS:
            raise _too_large()


def _too_large() -> BudgetEngineError:
    cause = f"the workbook would exceed {caps.WORKBOOK_POINTS} points or {caps.WORKBOOK_FORMULAS} formulas"
    return refusal(cause, fix="Give the axes fewer values, or fix a parameter with --at.")


class CellMap:
    """Cells are claimed first, then the calculation sheets are made and settled, and then formulas can be asked for."""

    def __init__(self, say: Language) -> None:
        self.say = say
        self._homes: dict[object, Address] = {}  # of the typed numbers and the parameters
        self._figures: dict[str, dict[Column, dict[Expr, None]]] = {}
        self._shown: dict[str, dict[str, Address]] = {}
        self._setups: dict[str, SetupCells] = {}
        self._entry_rules: dict[Program, EntryRules] = {}

    def claim(self, live: Live, address: Address) -> None:
        """Make a shown cell the home of its step, unless that has one. The results matrix only mirrors steps."""
        compiled = live.run.compiled
        if not live.guarded and live.expr != compiled.covered:
            ref = canonical(compiled.program, live.expr)
            step = compiled.program.steps[ref.name] if isinstance(ref, Ref) else None
            if isinstance(ref, Ref) and (isinstance(step, Given) or (isinstance(step, Typed) and not live.index)):
                self._homes.setdefault(self._identity(live.run, ref.name, live.index), address)
            if isinstance(step, Typed | Given):
                return
        self._figures.setdefault(compiled.setup, {}).setdefault((live.run, live.index), {})[live.expr] = None
        shown = self._shown.setdefault(compiled.setup, {})
        # An unguarded cell that merely equals a computed step is a display.
        is_home = not live.index and (live.guarded or live.expr == compiled.covered)
        key = live.expr.name if isinstance(live.expr, Ref) else ""
        if is_home and isinstance(compiled.program.steps.get(key), Computed | Lookup):
            shown.setdefault(key, address)

    def _identity(self, run: Run, key: str, index: tuple[int, ...]) -> object:
        """Of a typed number or a parameter: the same for all uses that share a cell."""
        step, setup = run.compiled.program.steps[key], run.compiled.setup
        if isinstance(step, Typed):
            return key.rpartition(" #")[0] if key[-1].isdigit() and " #" in key[-6:] else key, step.value
        if isinstance(step, Given) and index and step.name in run.grid.axes:
            # The setups stand side by side, and share the cell of a value that they have in common.
            return key, "axis", index[run.grid.axes.index(step.name)], run.at(Ref(key), index)
        return setup, key, ()

    def _typed_home(self, run: Run, key: str, index: tuple[int, ...]) -> Address:
        return self._homes[self._identity(run, key, index)]

    def is_typed(self, live: Live) -> bool:
        return isinstance(live.expr, Ref) and isinstance(live.run.compiled.program.steps[live.expr.name], Typed)

    def validation(self, live: Live, sheet: str, unit: str) -> dict[str, Any]:
        """What may be typed into a cell that shows this unit."""
        program = live.run.compiled.program
        if program not in self._entry_rules:
            self._entry_rules[program] = EntryRules(program)

        def cell_of(figure: Expr) -> str | None:
            assert isinstance(figure, Ref)
            home = self._homes.get(self._identity(live.run, figure.name, ()))
            factor = program.cell_factor(figure) / program.cell_factor(live.expr)
            return scaled(home.seen_from(sheet), factor) if home else None

        rule = self._entry_rules[program].validation(live.expr, cell_of)
        message = self.say(
            "Erlaubt ist eine Zahl ohne Einheit. Eine Unsicherheit ist mindestens 0, k und ν sind mindestens 1, "
            "β liegt von 0 bis 1, r von −1 bis 1 und eine Grenze zwischen ihren Nachbarn.",
            "Type a number without a unit. An uncertainty is at least 0, k and ν are at least 1, "
            "β lies from 0 to 1, r from −1 to 1, and an edge between its neighbours.",
        )
        if "%" in unit:
            rule["input_message"] = self.say(
                "Die Zahl ohne das Zeichen % eingeben: 0,03 für 0,03 %. Mit dem Zeichen wird sie 100-mal zu klein.",
                "Type the number without the % sign: 0.03 for 0.03 %. With the sign it becomes 100 times too small.",
            )
        return {**rule, "error_message": message}

    def calculation_sheets(self) -> Iterator[Sheet]:
        """For each setup the steps that no table shows."""
        budget = caps.WORKBOOK_FORMULAS
        for setup, columns in self._figures.items():
            cells = self._setups[setup] = SetupCells(columns, self._shown[setup], self._typed_home, self.say)
            budget -= len(cells.calculation.per_point) * len(columns)
            if budget < 0 or len(columns) > caps.WORKBOOK_POINTS:
                raise _too_large()
            yield cells.calculation.sheet(setup, cells.columns)

    def settle(self, lives: Iterable[tuple[Live, Address]]) -> None:
        """Take note of where the cells of a calculation sheet stand."""
        for live, address in lives:
            assert isinstance(live, LiveLine)
            self._setups[live.run.compiled.setup].settle(live, address)
            if isinstance(live.run.compiled.program.steps.get(live.key), Given):
                self._homes.setdefault(self._identity(live.run, live.key, live.index), address)

    def content(self, live: Live, address: Address) -> str | None:
        """The formula of a cell, or None for one that holds a plain number."""
        program = live.run.compiled.program
        ref = Ref(live.key) if isinstance(live, LiveLine) else canonical(program, live.expr)
        if not live.guarded and isinstance(ref, Ref) and isinstance(program.steps.get(ref.name), Typed | Given):
            home = self._typed_home(live.run, ref.name, live.index)
            cell = home.seen_from(address.sheet)
            if home == address:
                return None
            number = scaled(cell, program.cell_factor(ref))
            if isinstance(live, LiveLine) and home == self._homes.get(self._identity(live.run, ref.name, ())):
                return f"=IF(ISNUMBER({cell}),{number},NA())"  # a bare reference would read an emptied cell as 0
            return f"={number}"
        formula = self._setups[live.run.compiled.setup].formula(live, address)
        if formula is None:
            return None
        if len(formula) >= _FORMULA_LENGTH:
            cause = f"a formula of the workbook would be longer than the {_FORMULA_LENGTH} characters that Excel takes"
            raise refusal(cause, fix="Split the longest equation of the model into several.")
        return f"={formula}"

    def stored(self, cell: Cell) -> float | str:
        """What the formula of a live cell gives, for programs that do not calculate."""
        live = cell.live
        assert live is not None
        if isinstance(live, LiveLine):
            return cell.text if cell.number is None else cell.number + 0.0
        value = live.run.at(live.expr, live.index) + 0.0
        if cell.number is not None:
            return value
        setup = self._setups[live.run.compiled.setup]
        if setup.is_constant(live) and math.isfinite(value):
            return value
        return cell.text if setup.has_words(live) else NOT_AVAILABLE

    def defined_names(self) -> Iterator[tuple[str, str, str]]:
        """The sheet, the name and the cells of each name that the formulas so far have used."""
        for cells in self._setups.values():
            for sheet, names in cells.names.items():
                yield from ((sheet, name, target) for name, target in names.targets.items())
