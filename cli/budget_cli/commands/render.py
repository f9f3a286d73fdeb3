"""`budget-engine render`."""

from __future__ import annotations

from dataclasses import replace

from budget_cli.console import tell_all
from budget_cli.options import monte_carlo as trial_options
from budget_cli.options import shared as options


def command(
    file: options.File,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    md: options.Markdown = False,
    csv: options.Csv = False,
    output: options.Output = None,
    setup: options.Setups = None,
    at: options.At = None,
    monte_carlo: trial_options.MonteCarlo = None,
    seed: trial_options.Seed = 1,
    threads: trial_options.Threads = None,
    lang: options.Language = None,
) -> None:
    """Show a whole budget, or write it as a workbook or document."""
    from budget_engine.audit.check_budget import unused_quantities
    from budget_exporters.views.budget.report import make_report

    budget = options.open_budget(file)
    files = options.targets({"xlsx": xlsx, "html": html, "md": md, "csv": csv}, output, budget.path.stem)
    report = make_report(budget, lang, setup or (), options.parse_at(at))
    if "xlsx" in files:
        from budget_exporters.formats.xlsx.cell_map import check_size

        check_size({evaluation.run: int(evaluation.covered.sum()) for evaluation in report.evaluations})
    report = replace(report, simulations=trial_options.simulations(report.evaluations, monte_carlo, seed, threads))
    tell_all([*unused_quantities(budget), *report.warnings])
    options.deliver(report.document(), files, budget.definition.files)
