"""Sets the figures in an export of an earlier release against those that its budget gives today.

A workbook is read by its labels, as release 1.0.0 laid it out. The other formats are in `filed_reports.py`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from budget_engine.budget import Budget
from budget_engine.diff.export_stamp import Verdict
from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.files.sheets.cells import Cell, Sheet
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.formulas.expression import Expr, call
from budget_engine.model.ranges import written
from budget_engine.propagation.stated_uncertainty import Statement
from budget_exporters.filed_reports import compare_report
from budget_exporters.notation import runs, symbol

_BUDGET_TITLE = re.compile(r"(?:Uncertainty budget|Messunsicherheitsbilanz)(?:: (.*))?", re.DOTALL)
_RESULTS_TITLES = ("Results", "Ergebnisse")
_STATED = ("Stated ", "angegebene ")
_COMPUTED = ("Computed: ", "berechnet: ")
_TOTALS = 8  # the column of u, k and U in a budget table
_SAME = 1e-7  # a spreadsheet that recalculated the file has its own rounding errors

Cells = Sequence[Cell]


@dataclass(frozen=True)
class Filed:
    """One stored figure, and the step that gives it today. It has a `unit` where its cell shows one.

    The value of a result is judged against its uncertainty `u`, since it may be 0 or have many more digits.
    """

    cell: Cell
    compiled: Compiled
    at: Mapping[str, float]
    label: str
    expr: Expr
    unit: str | None = None
    u: Expr | None = None


def compare_figures(path: Path, budget: Budget) -> Verdict:
    try:
        if path.suffix.lower() == ".xlsx":
            return _compare_workbook(read_sheets(path), budget)
        return compare_report(path, budget)
    except BudgetEngineError as error:
        return Verdict(unverified=error.problems[0].cause)


def _compare_workbook(sheets: Sequence[Sheet], budget: Budget) -> Verdict:
    figures: list[Filed] = []
    for sheet in sheets:
        rows = [row for row in sheet.rows if not all(cell.empty for cell in row)]
        title = rows[1][0].text if len(rows) > 1 else ""
        if match := _BUDGET_TITLE.fullmatch(title):
            figures += _budget_tables(rows, _setup(budget, match[1] or ""))
        elif title in _RESULTS_TITLES and figures:
            figures += _results(rows[2:], budget)
    if not figures:
        return Verdict(unverified="it holds no budget table")
    if not all(figure.cell.stored for figure in figures):
        return Verdict(unverified="its formulas have no stored values, which Excel or LibreOffice adds on saving")
    return Verdict(differences=list(_differences(figures)))


def _unknown(what: str) -> BudgetEngineError:
    return refusal(f"{what} cannot be matched with the budget")


def _setup(budget: Budget, name: str) -> Compiled:
    if name not in budget.compiled:
        raise _unknown(f"its setup {name}")
    return budget.compiled[name]


def _printed(compiled: Compiled, name: str) -> str:
    return "".join(piece for piece, _ in runs(symbol(compiled.program.symbols.get(name, name))))


def _named(compiled: Compiled, printed: str, among: Mapping[str, object]) -> str:
    names = [name for name in among if _printed(compiled, name) == printed]
    if len(names) != 1:
        raise _unknown(f"its symbol {printed}")
    return names[0]


def _setting(compiled: Compiled, printed: str, cell: Cell) -> dict[str, float]:
    cell.read()
    if cell.value is None:
        raise _unknown(f"its cell {cell.place.cell}")
    return {_named(compiled, printed, compiled.definition.parameters): cell.value}


def _budget_tables(rows: Sequence[Cells], compiled: Compiled) -> Iterator[Filed]:
    """The parameters come first. Each table ends with the row of its result, and with those of k and U."""
    at: dict[str, float] = {}
    if count := len(compiled.definition.parameters):
        start = next((number for number, row in enumerate(rows, 1) if row[0].text == "Parameter"), len(rows))
        for row in rows[start : start + count]:
            at |= _setting(compiled, row[0].text, row[2])
    statement: Statement | None = None
    for row in (row for row in rows if len(row) > _TOTALS and not row[_TOTALS].empty):
        if row[1].text in ("Result", "Ergebnis") and row[4].empty:
            statement = compiled.results[_named(compiled, row[0].text, compiled.results)]
            linear = statement.linear
            yield Filed(row[2], compiled, at, linear.measurand.name, linear.value, str(linear.unit), linear.u)
        if statement and row[4].empty and (total := _total(row, statement)):
            yield Filed(row[_TOTALS], compiled, at, *total)


def _total(row: Cells, statement: Statement) -> tuple[str, Expr, str] | None:
    """What a row below the inputs states: its name, its step and its unit."""
    linear, name = statement.linear, statement.linear.measurand.name
    unit = str(linear.unit.of_differences())
    if row[1].text in ("Result", "Ergebnis"):
        if statement.W:
            return f"w({name})", 100 * statement.u / call("abs", linear.value), "%"
        return f"u({name})", statement.u, unit
    if row[0].text == "k":
        return f"k of {name}", linear.k, ""
    if row[1].text.startswith(("Expanded ", "erweiterte ")):
        return f"U({name})", statement.U, unit
    if row[1].text.startswith(_STATED):
        return f"the stated U({name})", statement.stated, str(statement.unit)
    return None


def _results(rows: Sequence[Cells], budget: Budget) -> Iterator[Filed]:
    """Under a heading for each result and setup stand the fixed parameters, and a listing or two matrices."""
    headings: dict[str, tuple[Compiled, Statement]] = {}
    for setup, compiled in budget.compiled.items():
        for name, statement in compiled.results.items():
            for letter in "UW":
                headings[f"{letter}({_printed(compiled, name)}){f': {setup}' * bool(setup)}"] = compiled, statement
    starts = [number for number, row in enumerate(rows) if row[0].text in headings and row[1].empty]
    if not starts:
        raise _unknown("its sheet of results")
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        compiled, statement = headings[rows[start][0].text]
        fixed: dict[str, float] = {}
        tables: list[list[Cells]] = []
        for row in rows[start + 1 : end]:
            if row[0].text.endswith(" ="):
                for label, cell in zip(row[::2], row[1::2], strict=False):
                    fixed |= _setting(compiled, label.text.removesuffix(" ="), cell) if label.text else {}
            elif row[0].value is None and row[0].stored and not (tables and _is_corner(row, tables[-1])):
                tables.append([row])
            elif tables:
                tables[-1].append(row)
        for table in tables:
            yield from _table(table, compiled, statement, fixed)


def _is_corner(row: Cells, table: Sequence[Cells]) -> bool:
    return len(table) == 1 and any(" \\ " in cell.text for cell in row)


def _table(
    table: Sequence[Cells], compiled: Compiled, statement: Statement, fixed: dict[str, float]
) -> Iterator[Filed]:
    name, (head, *body) = statement.linear.measurand.name, table
    computed, stated = (f"U({name})", statement.computed), (f"the stated U({name})", statement.stated)
    if body and not _is_corner(body[0], [head]):
        for row in body:
            at = fixed | _setting(compiled, head[0].text, row[0])
            yield from (Filed(row[1], compiled, at, *computed), Filed(row[2], compiled, at, *stated))
    elif body and head[0].text.startswith(_COMPUTED + _STATED):
        top, *lines = body
        *down, across = " \\ ".join(cell.text for cell in top if cell.value is None and cell.text).split(" \\ ")
        for row in lines:
            at = dict(fixed)
            for printed, cell in zip(down, row, strict=False):
                at |= _setting(compiled, printed, cell)
            for column in (cell for cell in top[len(down) :] if not cell.empty):
                figure = computed if head[0].text.startswith(_COMPUTED) else stated
                yield Filed(row[column.column], compiled, at | _setting(compiled, across, column), *figure)


def _differences(figures: Sequence[Filed]) -> Iterator[str]:
    """The points of each setup are computed together."""
    for compiled in {figure.compiled.setup: figure.compiled for figure in figures}.values():
        own, parameters = [figure for figure in figures if figure.compiled is compiled], compiled.definition.parameters
        if any(figure.at.keys() != parameters.keys() for figure in own):
            raise _unknown("its parameters")
        at = {name: [figure.at[name] for figure in own] for name in parameters}
        run = Run(compiled, make_grid(parameters, at, paired=True, check=False))
        needed = {expr for figure in own for expr in (figure.expr, figure.u) if expr}
        steps = {expr: np.broadcast_to(run.full(expr), len(own)) for expr in needed}
        for position, figure in enumerate(own):
            today = float(steps[figure.expr][position])
            u = float(steps[figure.u][position]) if figure.u else None
            if not _agrees(figure, today, u):
                yield _described(figure, today)


def _shown_unit(cell: Cell) -> str:
    """The last section of a number format ends with the unit in quotes."""
    quoted = re.findall(r'"([^"]*)"|\\(.)', cell.number_format.rpartition(";")[2])
    return "".join(text or letter for text, letter in quoted).strip()


def _agrees(figure: Filed, today: float, u: float | None) -> bool:
    filed = figure.cell.value
    if not math.isfinite(today):
        return filed is None or figure.label.startswith("k of")  # a fixed k keeps its number outside the range
    if filed is None:
        return False
    if figure.unit is not None and _shown_unit(figure.cell) != figure.unit:
        return False
    if u is not None and math.isfinite(u):
        return math.isclose(filed, today, rel_tol=1e-13, abs_tol=_SAME * u)
    return math.isclose(filed, today, rel_tol=_SAME)


def _described(figure: Filed, today: float) -> str:
    parameters, filed = figure.compiled.definition.parameters, figure.cell.value
    was = "no figure" if filed is None else f"{filed:.8g} {_shown_unit(figure.cell)}".strip()
    now = f"{today:.8g} {figure.unit or ''}".strip() if math.isfinite(today) else "none"
    where = "".join(f", {name} = {written(value, parameters[name].unit)}" for name, value in figure.at.items())
    return f"{figure.label} is {was} ({figure.cell.place.cell}{where}), and today {now}"
