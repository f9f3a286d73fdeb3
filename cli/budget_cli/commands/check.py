"""`budget-engine check`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FAULT, FINDING, print_json, tell, tell_all
from budget_cli.git.staged_files import chosen_version
from budget_cli.options import shared as options
from budget_engine import BudgetEngineError, Problem

if TYPE_CHECKING:
    from budget_engine.claims.check_claims import Verdict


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
    """Report errors and warnings, understated claims, and workbooks that are edited or out of date."""
    from budget_engine.audit.check_files import check_against, check_files
    from budget_exporters.filed_results import compare_figures
    from budget_exporters.json.check import check_json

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
    understated: list[Verdict] = []
    sound = not any(problem.severity == "error" for problem in problems)
    if against and sound:
        understated, found = check_against(budgets, against, lambda name: options.found(name, "claims"))
        problems += found
    problems = list(dict.fromkeys(problems))
    counts = Counter(problem.severity for problem in problems)
    if json:
        print_json(check_json(paths, problems, understated))
    else:
        tell_all(problems)
        totals = [_counted(counts["error"], "error"), _counted(counts["warning"], "warning")]
        if against or counts["finding"]:
            totals.append(_counted(counts["finding"], "finding"))
        tell(f"{_counted(len(paths), 'file')} checked: {', '.join(totals)}.")
    if counts["error"]:
        raise typer.Exit(FAULT)
    if counts["finding"] or (strict and counts["warning"]):
        raise typer.Exit(FINDING)


def _counted(count: int, noun: str) -> str:
    """`1 file` or `2 files`."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"
