"""Reads the tables that have no formulas to follow, by their headings."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from budget_engine.audit.check_files import check_files
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, refusal, warning
from budget_engine.files.sheets.cells import Cell, Sheet
from budget_engine.legacy.cell_values import where
from budget_engine.legacy.headings.excel_formulas import Calculator
from budget_engine.legacy.headings.find_budget_tables import ROLES, Table, find_tables, rows_under_headings_of
from budget_engine.legacy.headings.find_limit_tables import Setups, read_bands
from budget_engine.legacy.headings.recompute import Recomputed


def _cell(sheets: Sequence[Sheet], typed: str) -> tuple[Sheet, Cell]:
    wanted = typed.strip().casefold()
    found = [
        (sheet, cell)
        for sheet in sheets
        for row in sheet.rows
        for cell in row
        if wanted in (where(cell).casefold(), where(cell).rpartition("!")[2].casefold())
    ]
    if len(found) != 1:
        cause = f"the cell {typed} is {'on several sheets' if found else 'not in the file'}"
        raise refusal(cause, fix="Name it as the messages do, such as Budget!C7.")
    return found[0]


def _with_text(sheets: Sequence[Sheet], assignment: str) -> list[Sheet]:
    typed, sign, text = assignment.partition("=")
    if not sign:
        raise refusal(f"--set {assignment} is not of the form CELL=TEXT", fix="Write for example --set D7=2.")
    sheet, cell = _cell(sheets, typed)
    rows = [list(row) for row in sheet.rows]
    rows[cell.row][cell.column] = Cell(cell.place, cell.row, cell.column, text.strip())
    return [replace(each, rows=rows) if each is sheet else each for each in sheets]


def column_roles(columns: Sequence[str]) -> dict[str, str]:
    roles = {}
    for typed in columns:
        letter, _, role = typed.partition("=")
        if not re.fullmatch("[A-Za-z]{1,3}", letter) or role not in ROLES:
            raise refusal(f"--column {typed} is not of the form LETTER=ROLE", fix=f"The roles are: {', '.join(ROLES)}.")
        roles[letter.upper()] = role
    return roles


def derived_sheets(names: Sequence[str]) -> list[str]:
    """The sheets of one of our own workbooks that only feed or summarise its budget tables."""
    working = [name for name in names if re.match(r"(Rechnung|Calculation)\b", name)]
    summaries = [n for n in names if n in ("Einflussgrößen", "Influences", "Ergebnisse", "Results", "Modell", "Model")]
    return summaries + working if working and {"Modell", "Model"} & set(names) else []


def _in_yaml(problem: Problem, sheet: Place) -> Problem:
    line = problem.place.excerpt.strip()[:100] if problem.place else ""
    fix = "Correct the sheet, or use --set CELL=TEXT or --skip CELL."
    return Problem(f"the YAML would be refused: {problem.cause} ({line})", sheet, fix)


def verified(text: str, place: Place, results: Mapping[str, Recomputed]) -> None:
    """Refuses a text that does not pass `check`, or that does not give the tables' u."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "imported.yaml"
        path.write_text(text, encoding="utf-8")
        budgets, problems = check_files([path])
        if errors := [_in_yaml(problem, place) for problem in problems if problem.severity == "error"]:
            raise BudgetEngineError(*errors)
        evaluated = budgets[0].evaluate() if results else None
    for name, table in results.items():
        if evaluated is not None:
            u = float(evaluated[name].u.flat[0]) * (
                100 / abs(float(evaluated[name].value.flat[0])) if table.relative else 1
            )
            if not math.isclose(u, table.u, rel_tol=1e-6):
                cause = f"the YAML would give u = {u:.6g}, the table {table.u:.6g}"
                raise refusal(cause, table.table.heading.place, "Check the units.")


def _recomputed(table: Table, calculator: Calculator, remarks: list[Problem]) -> Recomputed:
    with suppress(OverflowError):
        if math.isfinite((result := Recomputed(table, calculator, remarks)).u):
            return result
    raise refusal("the table's figures are too large to compute with", table.heading.place, "Check the exponents.")


def whole_file(
    sheets: Sequence[Sheet],
    place: Place,
    remarks: list[Problem],
    *,
    tables: Sequence[int],
    cells: Sequence[str],
    skipped: Sequence[str],
    roles: Mapping[str, str],
) -> tuple[list[Recomputed], Setups]:
    """The budget tables and the limits of a file. Any fault in them is an error."""
    for assignment in cells:
        sheets = _with_text(sheets, assignment)
    skips = [_cell(sheets, typed) for typed in skipped]
    calculator, problems, derived = Calculator(sheets), Problems(), derived_sheets([sheet.name for sheet in sheets])
    remarks += [Problem(f"the sheets {', '.join(derived)} are not read", place, severity="notice")] * bool(derived)
    found: list[Table] = []
    setups: Setups = {}
    for sheet in (sheet for sheet in sheets if sheet.name not in derived):
        used = {cell.row for owner, cell in skips if owner is sheet}
        if not derived:
            used = _read_limits(sheet, calculator, roles, used, setups, problems, remarks)
        found += problems.attempt(find_tables, sheet, roles, used, remarks) or []
    if any(not 1 <= number <= len(found) for number in tables):
        problems.add(f"--table names a table that is not there: the file has {len(found)}", place)
    chosen = [table for number, table in enumerate(found, 1) if not tables or number in tables]
    budgets = [b for table in chosen if (b := problems.attempt(_recomputed, table, calculator, remarks))]
    problems.raise_any()
    return budgets, setups


def _is_budget(table: Table) -> bool:
    return bool({"divisor", "distribution", "sensitivity"} & set(table.units))


def _read_limits(
    sheet: Sheet,
    calculator: Calculator,
    roles: Mapping[str, str],
    skipped: set[int],
    setups: Setups,
    problems: Problems,
    remarks: list[Problem],
) -> set[int]:
    """Adds the limits outside the sheet's budget tables to `setups`. Gives their rows, and the skipped ones."""
    budgeted = list(filter(_is_budget, problems.attempt(find_tables, sheet, roles, skipped, []) or []))
    used = set(skipped)
    for table in budgeted:
        used |= {row.line[0].row for row in (*table.rows, *(row for _, row in table.totals))}
    before = set(used)
    problems.attempt(read_bands, sheet, calculator, setups, used, remarks)
    return (used - before - {table.heading.row for table in budgeted}) | skipped


def _has_its_own_total(table: Table) -> bool:
    """A row that is only called a result may as well be the mean of readings."""
    labels = (row.label for kind, row in table.totals if kind == "combined")
    return any(re.search(r"(?i)^u_?c\b|combined|kombiniert|uncertainty|unsicherheit|rss", label) for label in labels)


def remaining_tables(
    sheets: Sequence[Sheet], terms: Mapping[str, set[int]], remarks: list[Problem]
) -> tuple[list[Recomputed], Setups]:
    """Those among the rows that no traced total uses. A table with a fault is named, and stops nothing.

    `terms` has the rows of the traced tables, by sheet. What is left under their headings needs a total of its own.
    """
    calculator, problems = Calculator(sheets), Problems()
    budgets: list[Recomputed] = []
    setups: Setups = {}
    for sheet in sheets:
        used = _read_limits(sheet, calculator, {}, set(), setups, problems, remarks)
        left_over = rows_under_headings_of(sheet, terms.get(sheet.name, ()))
        for table in problems.attempt(find_tables, sheet, {}, used, []) or []:
            totalled = any(kind == "combined" for kind, _ in table.totals)
            if table.heading.row in left_over and not _has_its_own_total(table):
                continue
            if len(table.rows) > 1 and (_is_budget(table) or totalled):
                budget = problems.attempt(_recomputed, table, calculator, remarks)
                budgets += [budget] if budget and budget.u else []
    try:
        problems.raise_any()
    except BudgetEngineError as error:
        remarks += [
            warning(f"a table without a formula for its total is skipped: {p.cause}", p.place) for p in error.problems
        ]
    return budgets, setups
