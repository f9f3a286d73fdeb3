"""`budget-engine annex`."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from budget_cli.console import print_json, tell_all
from budget_cli.options import shared as options


class Form(StrEnum):
    formula = "formula"
    constant = "constant"
    matrix = "matrix"


def command(
    files: options.Files,
    best: Annotated[bool, typer.Option("--best", help="Keep only the best setup in each range.")] = False,
    form: Annotated[Form | None, typer.Option("--form", help="How the figures are stated.")] = None,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    md: options.Markdown = False,
    csv: options.Csv = False,
    json: options.Json = False,
    output: options.Output = None,
    setup: options.Setups = None,
    at: options.At = None,
    lang: options.Language = None,
) -> None:
    """Make the table of an accreditation annex from one or more budgets."""
    from budget_engine.annex.rows import make_annex
    from budget_engine.diff.export_stamp import origin
    from budget_exporters.json.annex import annex_json
    from budget_exporters.views.audit.annex import annex_document
    from budget_exporters.views.budget.report import language_of

    budgets = options.open_budgets(files)
    targets = options.targets({"xlsx": xlsx, "html": html, "md": md, "csv": csv}, output, "annex")
    annex = make_annex(budgets, options.parse_at(at), setup or (), form=form, best=best)
    tell_all([*annex.warnings, *annex.notices])
    if json:
        print_json({**annex_json(annex), "origin": origin([budget.definition for budget in budgets])})
    if targets or not json:
        inputs = (file for budget in budgets for file in budget.definition.files)
        options.deliver(annex_document(annex, language_of(budgets[0], lang)), targets, inputs)
