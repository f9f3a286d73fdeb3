"""`budget-engine selftest`."""

from __future__ import annotations

import datetime

import typer

from budget_cli.console import FINDING, print_json, tell
from budget_cli.options import shared as options


def command(
    json: options.Json = False,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    csv: options.Csv = False,
    md: options.Markdown = False,
    output: options.Output = None,
    lang: options.Language = None,
) -> None:
    """Validate this installation, and write a report to sign. Exit status 1 on a wrong result."""
    from budget_engine.audit.selftest import expectations, outcome, passed, versions
    from budget_engine.language import Language
    from budget_exporters.json.selftest import validation_json
    from budget_exporters.views.audit.selftest import validation_document, verdict

    nothing_chosen = not (json or xlsx or csv or md or output)
    flags = {"xlsx": xlsx, "html": html or nothing_chosen, "csv": csv, "md": md}
    files, wanted = options.targets(flags, output, "selftest"), expectations()
    tell(f"Computing {len(wanted)} figures.")
    outcomes, installed = list(map(outcome, wanted)), versions()
    for each in outcomes:
        if not each.passed:
            tell(each.finding)
    tell(verdict(outcomes, Language("en")))
    if files:
        now = datetime.datetime.now().astimezone()
        options.deliver(validation_document(outcomes, installed, now, Language(lang or "en")), files, ())
    if json:
        print_json(validation_json(outcomes, installed))
    if not passed(outcomes):
        raise typer.Exit(FINDING)
