"""`budget-engine selftest`."""

from __future__ import annotations

import datetime

import typer

from budget_cli.console import FINDING, print_json, tell
from budget_cli.options import shared as options
from budget_engine.errors import Place, Problem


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
    from budget_exporters.views.audit.selftest import validation_document, validation_json, verdict

    flags = {"xlsx": xlsx, "html": html or not (json or xlsx or csv or md or output), "csv": csv, "md": md}
    files, wanted = options.targets(flags, output, "selftest"), expectations()
    tell(f"Computing {len(wanted)} figures.")
    outcomes, installed = list(map(outcome, wanted)), versions()
    for each in outcomes:
        if not each.passed:
            known = each.expectation
            found = each.error or f"{each.obtained:.9g}, and not {known.expected:.12g} ± {known.tolerance:g}"
            cause = f"{known.figure} of {known.result} ({known.source}) gives {found}"
            tell(Problem(cause, Place(known.budget), "Install again, and report it if it stays.", "finding"))
    tell(verdict(outcomes, Language("en")))
    if files:
        now = datetime.datetime.now().astimezone()
        options.deliver(validation_document(outcomes, installed, now, Language(lang or "en")), files, ())
    if json:
        print_json(validation_json(outcomes, installed))
    if not passed(outcomes):
        raise typer.Exit(FINDING)
