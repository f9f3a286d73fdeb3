"""`budget-engine check`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import FAULT, FINDING, print_json, tell, tell_all
from budget_cli.git.staged_files import chosen_version
from budget_cli.options import shared as options
from budget_engine import BudgetEngineError, Problem
from budget_engine.files.text import shown


def command(
    context: typer.Context,
    files: options.Files,
    against: Annotated[
        list[str] | None,
        typer.Option("--against", metavar="CLAIMS", help="Stated uncertainties to set against the computed ones."),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(
            "--since", metavar="REV", help="Warn of numbers changed since this revision under the same issue."
        ),
    ] = None,
    staged: Annotated[bool, typer.Option("--staged", help="Read the files as git is about to commit them.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Let warnings fail too.")] = False,
    json: options.Json = False,
) -> None:
    """Report errors and warnings, understated claims, and workbooks that are out of date."""
    from budget_engine.audit.check_files import check_files
    from budget_exporters.filed_results import compare_figures

    find = context.with_resource(chosen_version(files, since, staged=staged))
    problems: list[Problem] = []
    paths: list[Path] = []
    for name in files:
        try:
            paths += find(name)
        except BudgetEngineError as error:
            problems += error.problems
    budgets, found = check_files(paths, since, compare_figures)
    problems += found
    understated: list[object] = []
    sound = not any(problem.severity == "error" for problem in problems)
    for name in against if against and sound else ():
        from budget_engine.claims.check_claims import check_claims

        try:
            outcome = check_claims(budgets, options.found(name, "claims"))
        except BudgetEngineError as error:
            problems += error.problems
        else:
            problems += [*outcome.problems, *outcome.reservations]
            understated += outcome.json()
    problems = list(dict.fromkeys(problems))
    counts = Counter(problem.severity for problem in problems)
    if json:
        listed = [_as_json(problem) for problem in problems]
        print_json({"files": [shown(path) for path in paths], "problems": listed, "understated": understated})
    else:
        tell_all(problems)
        totals = [_counted(counts["error"], "error"), _counted(counts["warning"], "warning")]
        totals += [_counted(counts["finding"], "finding")] * bool(against or counts["finding"])
        tell(f"{_counted(len(paths), 'file')} checked: {', '.join(totals)}.")
    if counts["error"]:
        raise typer.Exit(FAULT)
    if counts["finding"] or (strict and counts["warning"]):
        raise typer.Exit(FINDING)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _as_json(problem: Problem) -> dict[str, object]:
    place = problem.place
    where = {"file": place and place.file, "line": place and place.line, "cell": place and place.cell}
    return {"severity": problem.severity, **where, "cause": problem.cause, "fix": problem.fix}
