"""Checks files of every kind that the engine reads or writes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from budget_engine.audit.check_budget import check_budget, check_table
from budget_engine.audit.document_control import control_warnings, unused_limits, unused_tables
from budget_engine.budget import Budget, load_with
from budget_engine.diff.export_stamp import EXPORTS, Comparer, check_export
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems
from budget_engine.files.text import read_bytes
from budget_engine.files.yaml.file_kinds import kind_of
from budget_engine.model.read_budget import Files

if TYPE_CHECKING:
    from budget_engine.claims.check_claims import Verdict


def check_files(
    paths: Sequence[Path], since: str | None = None, compare: Comparer | None = None
) -> tuple[list[Budget], list[Problem]]:
    """The sound budgets among the files, and for each file its errors or, if it has none, its warnings.

    `compare` verifies the figures of exports that another release wrote.
    """
    budgets: list[Budget] = []
    problems: list[Problem] = []
    tables: list[Path] = []
    for path in sorted(paths, key=lambda path: path.suffix.lower() in EXPORTS):
        try:
            kind = "export" if path.suffix.lower() in EXPORTS else kind_of(path)
            if kind == "influence_table":
                tables.append(path)
            if kind in ("budget", "foreign", "unreadable"):
                budget = load_with(path, read_bytes)
                problems += [*check_budget(budget), *control_warnings(budget, since)]
                budgets.append(budget)
            elif kind == "export":
                problems += check_export(path, budgets, _edit_problems, compare)
            else:
                problems += _check_other(path, kind)
        except BudgetEngineError as error:
            problems += error.problems
    return budgets, [*problems, *unused_limits(budgets), *unused_tables(tables, paths)]


def _edit_problems(book: Any, file: str, changed: Budget | None) -> list[Problem]:
    """Of a workbook that was written with a record."""
    from budget_engine.edits.doubts import doubtful_percentages, outdated_cells
    from budget_engine.edits.figures import figures_of
    from budget_engine.edits.find_edits import find_edits, read_record, yellow_cells

    record = read_record(book)
    if record is None:
        cause = "its hidden sheet was changed or removed, so it is not known whether it was edited"
        return [Problem(cause, Place(file), "Write it again from the budget.", "finding")]
    edits, cells = find_edits(book, record, file), yellow_cells(book, record, file)
    problems = [*(edit.problem for edit in edits), *doubtful_percentages(cells, edits)]
    if changed is not None:
        with suppress(BudgetEngineError):  # a budget with errors has no figures, and the workbook is out of date anyway
            problems += outdated_cells(cells, edits, figures_of(changed.compiled.values()))
    return problems


def check_against(
    budgets: Sequence[Budget], names: Sequence[str], find: Callable[[str], Path]
) -> tuple[list[Verdict], list[Problem]]:
    """The understated claims in the files of these names, and all that is to be said about their claims."""
    from budget_engine.claims.check_claims import check_claims

    understated: list[Verdict] = []
    problems: list[Problem] = []
    for name in names:
        try:
            outcome = check_claims(budgets, find(name))
        except BudgetEngineError as error:
            problems += error.problems
        else:
            problems += [*outcome.problems, *outcome.reservations]
            understated += outcome.findings
    return understated, problems


def _check_other(path: Path, kind: str) -> list[Problem]:
    """The warnings about a YAML file that is no budget. Its errors are raised."""
    if kind == "certificate":
        from budget_engine.measurement.read_certificate import read_certificate

        read_certificate(path)
        return []
    if kind == "kit":
        from budget_engine.vna.kits.read_kit import check_kit

        return check_kit(path)
    if kind == "tolerances":
        from budget_engine.vna.verification.read_tolerances import read_tolerances

        read_tolerances(path)
        return []
    if kind == "calibration":
        from budget_engine.vna.correction.read_calibration import read_calibration

        read_calibration(path)
        return []
    if kind == "claims":
        from budget_engine.claims.check_claims import check_claims_file

        return check_claims_file(path)
    problems = Problems()
    with problems.collect():
        check_table(Files(read_bytes, problems).table(path), problems)
    problems.raise_any()
    return []
