"""Where the lines of one setup stand, and the formula of each of its cells."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from budget_engine.compiler.program import Given, Observations, Typed
from budget_engine.errors import refusal
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr, Num, Op, Ref, names
from budget_engine.language import Language
from budget_exporters.document import Live
from budget_exporters.formats.xlsx.calculation_sheet import Calculation, Column, LiveLine
from budget_exporters.formats.xlsx.defined_names import DefinedNames
from budget_exporters.formats.xlsx.formulas import OWN_COLUMN, Address, Translator, in_column, quoted
from budget_exporters.formats.xlsx.short_steps import NO_VALUE, ShortSteps

TypedHome: TypeAlias = Callable[[Run, str, tuple[int, ...]], Address]


class SetupCells:
    """`figures` holds what the tables show at each point, and `shown` the cell of each step in the budget tables.

    The expanded and the stated uncertainties say in words why they have no value. Other cells show an error then.
    """

    def __init__(
        self,
        figures: Mapping[Column, Collection[Expr]],
        shown: Mapping[str, Address],
        typed_home: TypedHome,
        say: Language,
    ) -> None:
        self.columns = sorted(figures, key=lambda column: bool(column[1]))
        compiled = self.columns[0][0].compiled
        in_table = {expr: None for (_, index), exprs in figures.items() if not index for expr in exprs}
        on_grid = {expr: None for (_, index), exprs in figures.items() if index for expr in exprs}
        self.steps = steps = ShortSteps(compiled, in_table | on_grid, shown, say)
        table_needs, grid_needs = (names(*map(steps.figures.__getitem__, exprs)) for exprs in (in_table, on_grid))
        self.calculation = Calculation(steps, table_needs, grid_needs)
        self.shown = {key: address for key, address in shown.items() if key in steps.shown}
        self.typed_home = typed_home
        self.names = {address.sheet: DefinedNames() for address in shown.values()}  # by the sheet that uses them
        self.limit_names = {key: compiled.program.notation(name) for name, key in compiled.program.typed_limits.items()}
        self.worded: set[Expr | None] = set()
        for result in compiled.results.values():
            self.worded |= {result.U, result.W, result.U_dB, result.stated, result.upper_bound, result.bound}
        self.first_cells: dict[str, Address] = {}  # of each row of the calculation sheet
        self._columns: dict[tuple[int, ...], int] = {}
        self._templates: dict[str, str] = {}
        self.typed_through = self._lines_that_pass_typed_on()

    def _lines_that_pass_typed_on(self) -> set[str]:
        passing = {key for key, step in self.steps.program.steps.items() if isinstance(step, Typed)}

        def passes(formula: Expr) -> bool:
            if isinstance(formula, Op):
                return formula.name in ("if", "or_else", "choose") and any(map(passes, formula.args))
            return isinstance(formula, Ref) and formula.name in passing

        for key, line in self.steps.lines.items():
            if passes(line.formula):
                passing.add(key)
        return passing

    def settle(self, live: LiveLine, address: Address) -> None:
        if address.sheet not in self.names:
            self.names[address.sheet] = DefinedNames()
        self.first_cells.setdefault(live.key, address)
        self._columns.setdefault(live.index, address.column)

    def is_constant(self, live: Live) -> bool:
        """Such a cell, a divisor for one, holds for every point and keeps its number when the point is out of range."""
        return self.steps.constants.issuperset(names(live.expr))

    def has_words(self, live: Live) -> bool:
        return live.guarded and (bool(live.index) or live.expr in self.worded) and not self.is_constant(live)

    def formula(self, live: Live, address: Address) -> str | None:
        """Without the equals sign. None for a plain number."""
        if not isinstance(live, LiveLine):
            return self._in_table(live, address)
        line = self.steps.lines[live.key]
        by_engine = isinstance(line.formula, Op) and line.formula.name == "convolved_factor"
        if not live.index or by_engine or live.key not in self.calculation.per_point:
            return self._on_calculation(live, _Point(self, live, address.sheet, address.column))
        # The grid's columns of a calculation sheet differ only in their column letter.
        if live.key not in self._templates:
            self._templates[live.key] = self._on_calculation(live, _Point(self, live, address.sheet, OWN_COLUMN)) or ""
        return in_column(self._templates[live.key], address.column)

    def _on_calculation(self, live: LiveLine, point: _Point) -> str | None:
        translate, formula, say = Translator(point), self.steps.lines[live.key].formula, self.steps.say
        if live.key == NO_VALUE:
            return f'IF({translate(formula)},"{say.indeterminate}","{say.outside}")'
        if live.key in self.shown and not live.index:
            mirrored = self.shown[live.key].seen_from(point.sheet)
            return f"1*{mirrored}" if Ref(live.key) in self.worded else mirrored
        return None if isinstance(formula, Num) else translate.whole(formula)

    def _in_table(self, live: Live, address: Address) -> str | None:
        steps, formula = self.steps, self.steps.figures[live.expr]
        if isinstance(formula, Ref) and self.shown.get(formula.name) == address:
            formula = steps.lines[formula.name].formula
            if isinstance(formula, Num):
                return None
        if live.guarded and not self.is_constant(live):
            formula = steps.within_range(formula, in_table=not live.index)
        translate = Translator(_Point(self, live, address.sheet, self._columns.get(live.index, 0)))
        if not self.has_words(live):
            return translate.whole(formula)
        words = translate(Ref(NO_VALUE)) if steps.has_range else f'"{steps.say.indeterminate}"'
        return f"IFERROR({translate(formula)},{words})"


@dataclass(frozen=True)
class _Point:
    """The cells of one point, as seen from `sheet`. The point has `column` on the calculation sheet."""

    setup: SetupCells
    live: Live
    sheet: str
    column: int

    def _key(self, cell: Ref) -> str:
        return self.setup.calculation.on_grid(cell.name) if self.live.index else cell.name

    def _address(self, cell: Ref) -> Address:
        setup, key = self.setup, self._key(cell)
        first = setup.first_cells.get(key)
        # The calculation sheet mirrors cells of other sheets, and its own formulas take them from there.
        if first is None or (first.sheet != self.sheet and not self.live.index):
            if key in setup.shown:
                return setup.shown[key]
            if isinstance(setup.steps.program.steps.get(key), Typed | Given):
                return setup.typed_home(self.live.run, key, self.live.index)
        assert first is not None, key
        return Address(first.sheet, first.row, self.column) if key in setup.calculation.per_point else first

    def _named(self, target: str, wanted: str | None) -> str | None:
        """The setup's own sheets call the cells of other sheets by name. The results, which setups share, do not."""
        if wanted is None or self.sheet not in self.setup.names:
            return None
        return self.setup.names[self.sheet].of(target, wanted)

    def written(self, cell: Ref) -> str:
        address, steps = self._address(cell), self.setup.steps
        is_range_cell = cell == steps.covered and address == self.setup.shown.get(cell.name)
        if address.sheet == self.sheet and not is_range_cell:
            return address.seen_from(self.sheet)
        key = self._key(cell)
        wanted = steps.lines[key].name if key in steps.lines else self.setup.limit_names.get(key)
        return self._named(f"{quoted(address.sheet)}!{address.absolute}", wanted) or address.seen_from(self.sheet)

    def factor(self, cell: Expr) -> Fraction:
        program = self.setup.steps.program
        return program.cell_factor(Ref(self._key(cell)) if isinstance(cell, Ref) else cell)

    def _ends(self, cells: Sequence[Expr]) -> tuple[Address, Address] | None:
        addresses = [self._address(cell) for cell in cells if isinstance(cell, Ref)]
        if len(addresses) < len(cells):
            return None
        first = addresses[0]
        down = [Address(first.sheet, first.row + offset, first.column) for offset in range(len(cells))]
        return (first, addresses[-1]) if addresses == down else None

    def range_of(self, cells: Sequence[Expr]) -> str | None:
        ends = self._ends(cells)
        if ends is None:
            return None
        first, last = ends
        return f"{first.seen_from(self.sheet)}:{last.seen_from(first.sheet)}"

    def observations(self, series: Ref) -> tuple[str, str, int]:
        program = self.setup.steps.program
        step, name = program.steps[series.name], program.notation(series.name)
        assert isinstance(step, Observations)
        typed = [Ref(key) for key in program.closure([series.name]) if isinstance(program.steps[key], Typed)]
        return self._series(step.items, name), self._series(typed, name), len(typed)

    def _series(self, cells: Sequence[Expr], wanted: str) -> str:
        ends = self._ends(cells)
        if ends is None:
            fix = "Write the observations of each quantity out, without YAML aliases."
            raise refusal("the observations of a quantity do not stand together in the workbook", fix=fix)
        first, last = ends
        named = self._named(f"{quoted(first.sheet)}!{first.absolute}:{last.absolute}", wanted)
        return named or f"{first.seen_from(self.sheet)}:{last.seen_from(first.sheet)}"

    def has_words(self, cell: Ref) -> bool:
        return cell in self.setup.worded and self._address(cell) == self.setup.shown.get(cell.name)

    def passes_typed_on(self, cell: Ref) -> bool:
        return cell.name in self.setup.typed_through

    def value(self, formula: Expr) -> float:
        return self.live.run.at(self.setup.steps.meaning(formula), self.live.index)
