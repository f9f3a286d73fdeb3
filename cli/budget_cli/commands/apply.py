"""`budget-engine apply`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import print_json, tell, tell_all
from budget_cli.options import shared as options
from budget_engine.errors import BudgetEngineError, Problem, refusal
from budget_engine.files.text import is_yaml, shown


def command(
    workbook: Annotated[
        str, typer.Argument(metavar="WORKBOOK", help="An edited workbook of `render`.", show_default=False)
    ],
    budget: Annotated[
        str, typer.Argument(metavar="BUDGET", help="The budget that it was written from.", show_default=False)
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what would change.")] = False,
    json: options.Json = False,
    lang: options.Language = None,
) -> None:
    """Write the limits and band edges edited in a workbook back into the YAML files."""
    from budget_engine.audit.apply_edits import prepare
    from budget_exporters.json.apply import application_json
    from budget_exporters.views.audit.apply import application_document
    from budget_exporters.views.budget.report import language_of

    if is_yaml(Path(workbook)):
        raise refusal(f"{workbook} is no workbook", fix="Name the workbook first, and then the budget.")
    loaded = options.open_budget(budget)
    try:
        application = prepare(Path(workbook), loaded)
    except BudgetEngineError as error:
        raise BudgetEngineError(*error.problems, Problem("No file was changed.")) from None
    written = bool(application.files) and not dry_run
    if written:
        application.write()
    tell_all(application.remarks)
    if json:
        print_json(application_json(application, written=written))
    elif application.carried:
        options.deliver(application_document(application, language_of(loaded, lang)), {}, ())
    for path in application.files:
        tell(f"{'Wrote' if written else 'Would write'} {shown(path)}")
    if not application.files:
        reason = "the YAML files have these values already" if application.carried else "no limit was edited"
        tell(f"Nothing to write: {reason}.")
