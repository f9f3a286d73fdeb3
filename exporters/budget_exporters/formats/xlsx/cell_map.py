"""Decides which cell holds each step, and gives every live cell its formula.

A typed number has one cell in the whole workbook. A step of a budget table's point lives in that table where it is
shown there, and otherwise on the setup's calculation sheet, which also has a column for each point of the grid.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from budget_engine import caps
from budget_engine.compiler.program import Computed, Given, Lookup, Observations, Program, Step, Typed
from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import ONE, Expr, Num, Op, Ref, names, walk
from budget_engine.formulas.function_record import Gaps
from budget_engine.formulas.functions import REAL_FORMS
from budget_engine.language import Language
from budget_exporters.document import DASH, Cell, Form, Live, Paragraph, Row, Sheet, Table, texts
from budget_exporters.formats.xlsx.entry_rules import EntryRules
from budget_exporters.formats.xlsx.formulas import OWN_COLUMN, Address, Translator, canonical, in_column
from budget_exporters.notation import step_label

_Column: TypeAlias = tuple[Run, tuple[int, ...]]
_FORMULA_LENGTH = 8192
_SAFE = {"+", "*", "neg", "pi", *(name for name, forms in REAL_FORMS.items() if forms.gaps is Gaps.NONE)}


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
    def __init__(self, say: Language) -> None:
        self.say = say
        self._homes: dict[object, Address] = {}
        self._needs: dict[str, dict[_Column, dict[str, None]]] = {}
        self._templates: dict[tuple[str, int], str] = {}
        self._rows: dict[tuple[str, str], int] = {}
        self._traits: dict[int, tuple[set[str], set[str]]] = {}
        self._entry_rules: dict[Program, EntryRules] = {}

    def claim(self, live: Live, address: Address) -> None:
        """Make a shown cell the home of its step, unless that has one. The results matrix only mirrors steps."""
        program = live.run.compiled.program
        ref = canonical(program, live.expr)
        needs = self._needs.setdefault(live.run.compiled.setup, {})
        if isinstance(ref, Ref):
            step = program.steps[ref.name]
            # An unguarded cell that merely equals a computed step is a display, and a guarded one cannot be typed in.
            fits = live.guarded != isinstance(step, Typed | Given) or ref == live.run.compiled.covered
            if fits and (not live.index or isinstance(step, Given)):
                self._homes.setdefault(self._identity(live.run, ref.name, live.index), address)
        if live.guarded:
            needs.setdefault((live.run, live.index), {}).update(
                dict.fromkeys(names(live.expr, live.run.compiled.covered))
            )

    def _identity(self, run: Run, key: str, index: tuple[int, ...]) -> object:
        step, setup = run.compiled.program.steps[key], run.compiled.setup
        if isinstance(step, Typed):
            return key.rpartition(" #")[0] if key[-1].isdigit() and " #" in key[-6:] else key, step.value
        if isinstance(step, Given) and index:
            return (
                (setup, key, "axis", index[run.grid.axes.index(step.name)])
                if step.name in run.grid.axes
                else (setup, key, ())
            )
        return setup, key, () if key in self._constant(run.compiled.program) else index

    def is_typed(self, live: Live) -> bool:
        return isinstance(live.expr, Ref) and isinstance(live.run.compiled.program.steps[live.expr.name], Typed)

    def validation(self, live: Live, sheet: str) -> dict[str, Any]:
        """What may be typed into a cell."""
        program = live.run.compiled.program
        if program not in self._entry_rules:
            self._entry_rules[program] = EntryRules(program)

        def cell_of(figure: Expr) -> str | None:
            assert isinstance(figure, Ref)
            home = self._homes.get(self._identity(live.run, figure.name, ()))
            return home.seen_from(sheet) if home else None

        rule = self._entry_rules[program].validation(live.expr, cell_of)
        message = self.say(
            "Erlaubt ist eine Zahl ohne Einheit. Eine Unsicherheit ist mindestens 0, k und ν sind mindestens 1, "
            "β liegt von 0 bis 1, r von −1 bis 1 und eine Grenze zwischen ihren Nachbarn.",
            "Type a number without a unit. An uncertainty is at least 0, k and ν are at least 1, "
            "β lies from 0 to 1, r from −1 to 1, and an edge between its neighbours.",
        )
        return {**rule, "error_message": message}

    def is_constant(self, live: Live) -> bool:
        """Such a cell, a divisor for one, holds for every point and keeps its number when the point is out of range."""
        return self._constant(live.run.compiled.program).issuperset(names(live.expr))

    def _constant(self, program: Program) -> set[str]:
        return self._traits_of(program)[0]

    def _traits_of(self, program: Program) -> tuple[set[str], set[str]]:
        """The steps made of bare constants, and those that can be without a value."""
        if id(program) not in self._traits:
            constant, fallible = self._traits[id(program)] = set[str](), set[str]()
            for key, step in program.steps.items():
                needs = program.origins[key].needs
                if isinstance(step, Computed) and constant.issuperset(needs):
                    constant.add(key)
                if isinstance(step, Lookup) or (isinstance(step, Computed) and self._can_fail(program, step.expr)):
                    fallible.add(key)
        return self._traits[id(program)]

    def _can_fail(self, program: Program, expr: Expr) -> bool:
        constant, fallible = self._traits_of(program)
        for node in walk(expr):
            if isinstance(node, Ref) and node.name in fallible:
                return True
            if isinstance(node, Op) and node.name not in _SAFE:
                square = node.name == "^" and isinstance(node.args[1], Num) and node.args[1].value == 2
                if not (square or (node.name in ("inv", "sqrt") and constant.issuperset(names(node)) and _plain(node))):
                    return True
        return False

    def calculation_sheets(self) -> Iterator[Sheet]:
        """For each setup the steps that no table shows."""
        budget = caps.WORKBOOK_FORMULAS
        for setup, columns in self._needs.items():
            if columns:
                program = next(iter(columns))[0].compiled.program
                keys = self._calculated(program, columns)
                budget -= len(keys) * len(columns)
                if budget < 0 or len(columns) > caps.WORKBOOK_POINTS:
                    raise _too_large()
                yield self._calculation(setup, program, keys, list(columns))

    def _calculated(self, program: Program, columns: dict[_Column, dict[str, None]]) -> list[str]:
        wanted: set[str] = set()
        for run, index in {bool(index): (run, index) for run, index in columns}.values():
            roots = {key for (_, other), needs in columns.items() if bool(other) == bool(index) for key in needs}
            for key in program.closure(roots):
                step = program.steps[key]
                if isinstance(step, Computed | Lookup) and canonical(program, Ref(key)) == Ref(key):
                    wanted.update([key] if self._identity(run, key, index) not in self._homes else [])
        given = [key for key, step in program.steps.items() if isinstance(step, Given)]
        return [*given, *sorted(wanted, key=lambda key: program.origins[key].index)]

    def _calculation(self, setup: str, program: Program, keys: list[str], columns: list[_Column]) -> Sheet:
        say = self.say
        titles = [say("Bilanz", "Table") if not index else str(at) for at, (_, index) in enumerate(columns)]
        rows = [
            Row(
                [*texts(say("Schritt", "Step"), say("Einheit", "Unit")), *(Cell(t, form=Form(0)) for t in titles)],
                "head",
            )
        ]
        for key in keys:
            origin, cells = program.origins[key], []
            for run, index in columns:
                value, live = run.at(Ref(key), index), Live(run, Ref(key), index, guarded=False)
                number = value if math.isfinite(value) else None
                cells.append(
                    Cell("" if number is not None else DASH, number, Form.significant(value, 4, trim=True), live)
                )
            label = self._label(program, key) + (f" ({origin.context})" if origin.context else "")
            rows.append(Row([*texts(label, str(origin.unit)), *cells]))
        legend = say(
            "Zwischenwerte der Bilanz und jedes Punktes der Ergebnisse. "
            "a: Halbbreite, a/u: Teiler, c·u: Beitrag, n: Nachkommastellen, ⌈U⌉: Angabe, ?: 1 wo unbestimmt.",
            "Intermediate values of the budget table and of each point of the results. "
            "a: half-width, a/u: divisor, c·u: contribution, n: decimals, ⌈U⌉: stated, ?: 1 where indeterminate.",
        )
        name = f"{say('Rechnung', 'Calculation')} {setup}".strip()
        return Sheet(name, name, [Table(rows), Paragraph(legend)], frozen=(1, 2))

    def _label(self, program: Program, key: str) -> str:
        in_range = self.say("im Bereich", "in range")
        if key.startswith("["):
            return in_range if key == "[covered]" else f"{step_label(program, key).strip('[]')} {in_range}"
        return step_label(program, key)

    def settle(self, lives: Iterable[tuple[Live, Address]]) -> None:
        """Give the cells of a calculation sheet the steps that have no home yet."""
        for live, address in lives:
            assert isinstance(live.expr, Ref)
            self._homes.setdefault(self._identity(live.run, live.expr.name, live.index), address)
            if live.expr.name not in self._constant(live.run.compiled.program):
                self._rows[address.sheet, live.expr.name] = address.row

    def content(self, live: Live, address: Address) -> str | None:
        """The formula of a cell, or None for one that holds a plain number."""
        program = live.run.compiled.program
        step = program.steps[live.expr.name] if isinstance(live.expr, Ref) else None
        if live.guarded or not live.index or not _same_in_each_column(step) or self.is_constant(live):
            return self._formula(live, address, lambda key: self._homes[self._identity(live.run, key, live.index)])
        # The grid's columns of a calculation sheet differ only in their column letter.
        if (address.sheet, address.row) not in self._templates:

            def home(key: str) -> Address:
                found = self._rows.get((address.sheet, key))
                return (
                    Address(address.sheet, found, OWN_COLUMN)
                    if found
                    else self._homes[self._identity(live.run, key, ())]
                )

            self._templates[address.sheet, address.row] = (
                self._formula(live, replace(address, column=OWN_COLUMN), home) or ""
            )
        return in_column(self._templates[address.sheet, address.row], address.column) or None

    def _formula(self, live: Live, address: Address, home: Callable[[str], Address]) -> str | None:
        run, index, program = live.run, live.index, live.run.compiled.program
        translate = Translator(program, address.sheet, home, lambda expr: run.at(expr, index))
        expr = canonical(program, live.expr)
        if isinstance(expr, Ref) and translate.home(expr.name) == address:
            step = program.steps[expr.name]
            if isinstance(step, Typed | Given) or (isinstance(step, Computed) and isinstance(step.expr, Num)):
                return None
            assert not isinstance(step, Observations)
            formula = translate.step(expr.name)
        else:
            formula = translate(expr)
        if expr == run.compiled.covered:
            return self._checked(f"IFERROR({formula},0)")
        if self._can_fail(program, expr):
            if isinstance(expr, Ref) and formula == translate(expr):
                formula = f"1*{formula}"  # a bare reference would pass another cell's words on
            formula = f'IFERROR({formula},"{self.say.indeterminate if live.guarded else DASH}")'
        covered = canonical(program, run.compiled.covered)
        if (
            live.guarded
            and not self.is_constant(live)
            and program.steps.get(getattr(covered, "name", "")) != Computed(ONE)
        ):
            formula = f'IF({translate(covered)}=1,{formula},"{self.say.outside}")'
        return self._checked(formula)

    def _checked(self, formula: str) -> str:
        if len(formula) >= _FORMULA_LENGTH:
            cause = f"a formula of the workbook would be longer than the {_FORMULA_LENGTH} characters that Excel takes"
            raise refusal(cause, fix="Split the longest equation of the model into several.")
        return f"={formula}"


def _same_in_each_column(step: Step | None) -> bool:
    """Not so for a parameter, and for a figure that only the engine can compute."""
    return isinstance(step, Lookup) or (
        isinstance(step, Computed) and getattr(step.expr, "name", "") != "convolved_factor"
    )


def _plain(node: Op) -> bool:
    """Whether a root or a reciprocal is of a positive number or of a divisor."""
    argument = node.args[0]
    return (
        argument.value > 0
        if isinstance(argument, Num)
        else isinstance(argument, Ref) and argument.name.startswith("a/u")
    )
