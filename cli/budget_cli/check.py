"""`budget-engine check`."""

from __future__ import annotations

from pathlib import Path

import typer

from budget_cli import options
from budget_cli.console import FAULT, print_json, tell, tell_all
from budget_engine import BudgetEngineError, Problem
from budget_engine.files.text import shown


def command(files: options.Files, json: options.Json = False) -> None:
    """Report the errors and warnings of budgets and influence tables."""
    problems: list[Problem] = []
    paths: list[Path] = []
    for name in files:
        try:
            paths += options.found_all([name])
        except BudgetEngineError as error:
            problems += error.problems
    from budget_engine.audit.files import check_file

    for path in paths:
        problems += check_file(path)
    problems = list(dict.fromkeys(problems))
    errors = sum(problem.severity == "error" for problem in problems)
    warnings = sum(problem.severity == "warning" for problem in problems)
    if json:
        print_json({"files": [shown(path) for path in paths], "problems": [_as_json(problem) for problem in problems]})
    else:
        tell_all(problems)
        tell(f"{_counted(len(paths), 'file')} checked: {_counted(errors, 'error')}, {_counted(warnings, 'warning')}.")
    raise typer.Exit(FAULT if errors else 0)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _as_json(problem: Problem) -> dict[str, object]:
    place = problem.place
    where = {"file": place and place.file, "line": place and place.line, "cell": place and place.cell}
    return {"severity": problem.severity, **where, "cause": problem.cause, "fix": problem.fix}
