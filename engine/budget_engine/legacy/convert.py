"""From a spreadsheet to YAML texts that have been loaded again and compared."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from budget_engine.audit.check_files import check_files
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, in_file_order, refusal
from budget_engine.files.sheets.cells import Cell, Sheet
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.text import shown
from budget_engine.legacy.cell_values import name_for, where
from budget_engine.legacy.headings.excel_formulas import Calculator
from budget_engine.legacy.headings.find_budget_tables import ROLES, Table, find_tables
from budget_engine.legacy.headings.find_limit_tables import Setups, read_bands
from budget_engine.legacy.headings.recompute import Recomputed
from budget_engine.legacy.headings.write_yaml import budget_yaml, limits_yaml


@dataclass(frozen=True)
class Conversion:
    files: Mapping[Path, str]
    results: Mapping[str, Recomputed]
    remarks: Sequence[Problem]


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


def _roles(columns: Sequence[str]) -> dict[str, str]:
    roles = {}
    for typed in columns:
        letter, _, role = typed.partition("=")
        if not re.fullmatch("[A-Za-z]{1,3}", letter) or role not in ROLES:
            raise refusal(f"--column {typed} is not of the form LETTER=ROLE", fix=f"The roles are: {', '.join(ROLES)}.")
        roles[letter.upper()] = role
    return roles


def _derived(sheets: Sequence[Sheet]) -> list[str]:
    """The sheets of one of our own workbooks that only feed or summarise its budget tables."""
    names = [sheet.name for sheet in sheets]
    working = [name for name in names if re.match(r"(Rechnung|Calculation)\b", name)]
    summaries = [n for n in names if n in ("Einflussgrößen", "Influences", "Ergebnisse", "Results", "Modell", "Model")]
    return summaries + working if working and {"Modell", "Model"} & set(names) else []


def _in_yaml(problem: Problem, sheet: Place) -> Problem:
    line = problem.place.excerpt.strip()[:100] if problem.place else ""
    fix = "Correct the sheet, or use --set CELL=TEXT or --skip CELL."
    return Problem(f"the YAML would be refused: {problem.cause} ({line})", sheet, fix)


def _verified(text: str, place: Place, results: Mapping[str, Recomputed]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "imported.yaml"
        path.write_text(text, encoding="utf-8")
        budgets, problems = check_files([path])
        if errors := [_in_yaml(problem, place) for problem in problems if problem.severity == "error"]:
            raise BudgetEngineError(*errors)
        evaluated = budgets[0].evaluate() if results else None
    for name, table in results.items():
        if evaluated is not None:
            u = float(evaluated[name].u) * (100 / abs(float(evaluated[name].value)) if table.relative else 1)
            if not math.isclose(u, table.u, rel_tol=1e-6):
                cause = f"the YAML would give u = {u:.6g}, the table {table.u:.6g}"
                raise refusal(cause, table.table.heading.place, "Check the units.")


def _recomputed(table: Table, calculator: Calculator, remarks: list[Problem]) -> Recomputed:
    with suppress(OverflowError):
        if math.isfinite((result := Recomputed(table, calculator, remarks)).u):
            return result
    raise refusal("the table's figures are too large to compute with", table.heading.place, "Check the exponents.")


def convert(
    path: Path,
    output: Path,
    *,
    tables: Sequence[int] = (),
    cells: Sequence[str] = (),
    skipped: Sequence[str] = (),
    columns: Sequence[str] = (),
) -> Conversion:
    sheets, roles, place = read_sheets(path), _roles(columns), Place(shown(path))
    for assignment in cells:
        sheets = _with_text(sheets, assignment)
    skips = [_cell(sheets, typed) for typed in skipped]
    calculator, problems, derived = Calculator(sheets), Problems(), _derived(sheets)
    remarks = [Problem(f"the sheets {', '.join(derived)} are not read", place, severity="notice")] * bool(derived)
    found: list[Table] = []
    setups: Setups = {}
    for sheet in (sheet for sheet in sheets if sheet.name not in derived):
        used = {cell.row for owner, cell in skips if owner is sheet}
        if not derived:
            inputs = problems.attempt(find_tables, sheet, roles, used, []) or []
            budgeted = [table for table in inputs if {"divisor", "distribution", "sensitivity"} & set(table.units)]
            for table in budgeted:
                used |= {row.line[0].row for row in (*table.rows, *(row for _, row in table.totals))}
            before = set(used)
            problems.attempt(read_bands, sheet, calculator, setups, used, remarks)
            used = (used - before - {t.heading.row for t in budgeted}) | {c.row for owner, c in skips if owner is sheet}
        found += problems.attempt(find_tables, sheet, roles, used, remarks) or []
    if any(not 1 <= number <= len(found) for number in tables):
        problems.add(f"--table names a table that is not there: the file has {len(found)}", place)
    chosen = [table for number, table in enumerate(found, 1) if not tables or number in tables]
    budgets = [b for table in chosen if (b := problems.attempt(_recomputed, table, calculator, remarks))]
    problems.raise_any()
    if not budgets and not setups:
        fix = "A table needs headings such as Quantity, Half-width and Divisor. Rename one with --set CELL=TEXT."
        raise refusal("no budget table and no table of limits was found", place, fix)
    files: dict[Path, str] = {}
    results: dict[str, Recomputed] = {}
    if budgets:
        files[output], names = budget_yaml(budgets, path.name)
        results = dict(zip(names, budgets, strict=True))
        problems.attempt(_verified, files[output], place, results)
    stems: set[str] = set()
    for title, limits in setups.items():
        stems.add(stem := name_for((title or "limits").casefold(), stems))
        target = output.with_stem(f"{output.stem}_{stem}") if budgets or len(setups) > 1 else output
        files[target] = limits_yaml(title, limits, path.name)
        problems.attempt(_verified, files[target], place, {})
    problems.raise_any()
    return Conversion(files, results, in_file_order(remarks))
