"""`budget-engine verify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.commands import verify_tolerances
from budget_cli.console import FINDING, print_json, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import Problem, refusal

if TYPE_CHECKING:
    from budget_engine.measurement.measure import Measurement
    from budget_engine.vna.verification.against_certificate import Comparison, Verification

_FILE = "A budget or a tolerance file, looked up as given, then in ./budgets or ./tolerances, then in the library."
_SOURCES = "Touchstone or CSV files, or a VISA resource. With a tolerance file, name each check: open=open.s1p."
File = Annotated[str, typer.Argument(metavar="FILE", help=_FILE, show_default=False)]
Sources = Annotated[list[str], typer.Argument(metavar="SOURCE...", help=_SOURCES, show_default=False)]
References = Annotated[
    list[str] | None,
    typer.Option("--reference", metavar="FILE", help="The certificate's values. Repeat it for each standard."),
]
Uncertainties = Annotated[
    list[str] | None,
    typer.Option("--uncertainty", metavar="FILE|U", help="The standard's uncertainty, if the reference has none."),
]
TableFile = Annotated[
    Path | None, typer.Option("--table", metavar="FILE", help="Write U_BN and Δ for each band as an influence table.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Let an incomplete verification fail too.")]


def command(
    file: File,
    sources: Sources,
    reference: References = None,
    uncertainty: Uncertainties = None,
    setup: measured_data.Setup = None,
    at: options.At = None,
    port: measured_data.Port = 1,
    driver: measured_data.Driver = None,
    timeout: measured_data.Timeout = None,
    table: TableFile = None,
    bands: measured_data.Bands = None,
    force: measured_data.Force = False,
    json: options.Json = False,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    csv: options.Csv = False,
    md: options.Markdown = False,
    output: options.Output = None,
    lang: options.Language = None,
    strict: Strict = False,
) -> None:
    """Check measured standards against their certificates or tolerances. Exit status 1 on failure."""
    from budget_engine.acquisition.readings import Request
    from budget_exporters.views.budget.report import controlled, language_of
    from budget_exporters.views.measurement.wording import conditions
    from budget_exporters.views.vna.verification import verification_json, verification_sheets

    references, uncertainties = reference or [], uncertainty or []
    flags = {"xlsx": xlsx, "html": html, "csv": csv, "md": md}
    if verify_tolerances.is_meant(file, sources):
        unused = {"--uncertainty": uncertainty, "--setup": setup, "--at": at, "--table": table, "--bands": bands}
        if option := next((name for name, given in unused.items() if given), None):
            raise refusal(f"{option} has no meaning with a tolerance file", fix="Leave it out, or name a budget.")
        request = Request(driver=driver, timeout=timeout)
        checked = verify_tolerances.verified(
            file, sources, references, request, port, flags, output, json, lang or "en"
        )
        _conclude(checked, strict)
        return
    inputs = [Path(name) for name in (*sources, *references, *uncertainties) if Path(name).is_file()]
    stem = f"{Path(sources[0] if Path(sources[0]).is_file() else file).stem}_verification"
    files = options.targets(flags, output, stem)
    if table:
        measured_data.refuse_existing(table, force, inputs)
    budget = options.open_budget(file)
    groups = _grouped(sources, references, uncertainties)
    measurements = [measured_data.measured(budget, group, setup, at, port, driver, timeout) for group in groups]
    verification, say = _verified(measurements, references, uncertainties), language_of(budget, lang)
    stated = [pair for each in measurements for pair in conditions(each, say)]
    stated += [(say("Bezugswerte", "Reference"), name) for name in references]
    stated += [("U_BN", name) for name in uncertainties]
    sheets = verification_sheets(verification, list(dict.fromkeys(stated)), say)
    document = controlled(budget, say, sheets, draft=any(each.example for each in measurements))
    inputs += budget.definition.files

    tell_all(verification.problems)
    if files or not json:
        options.deliver(document if files else replace(document, sheets=sheets[:1]), files, inputs)
    if json:
        print_json(verification_json(verification))
    if table:
        measured_data.save_new(table, _table(verification, bands or (), table.stem, references), force, inputs)
    _conclude(verification, strict)


def _conclude(verification: Verification, strict: bool) -> None:
    if strict and not verification.complete:
        tell_all([Problem("the verification is incomplete, and fails under --strict", severity="finding")])
        raise typer.Exit(FINDING)
    if not verification.passed:
        raise typer.Exit(FINDING)


def _grouped(sources: Sequence[str], references: Sequence[str], uncertainties: Sequence[str]) -> list[Sequence[str]]:
    if not references:
        raise refusal("the certificate's values are missing", fix="Give them with --reference FILE.")
    if len(references) not in (1, len(sources)) or len(uncertainties) not in (0, 1, len(references)):
        fix = "Give one --reference for each source, in the same order, or one for repeated connections of a standard."
        raise refusal("the sources, references and uncertainties do not pair up", fix=fix)
    return [sources] if len(references) == 1 else [[name] for name in sources]


def _verified(
    measurements: Sequence[Measurement], references: Sequence[str], uncertainties: Sequence[str]
) -> Verification:
    from budget_engine.acquisition.sources import read_source
    from budget_engine.vna.verification.against_certificate import Verification, verify
    from budget_engine.vna.verification.certificate_values import typed_uncertainty

    given = [read_source(text) if Path(text).is_file() else typed_uncertainty(text) for text in uncertainties]
    comparisons: list[Comparison] = []
    notices: list[Problem] = []
    not_judged: list[str] = []
    for at, (measurement, name) in enumerate(zip(measurements, references, strict=True)):
        known = read_source(name)
        if known.origin in (source.origin for source in measurement.sources):
            raise refusal(f"{name} is both the measurement and the reference", fix="Name the certificate's file.")
        own = verify(measurement, known, given[at % len(given)] if given else None)
        comparisons += own.comparisons
        notices += [*measurement.warnings, *known.notices, *own.notices]
        not_judged += own.not_judged
    return Verification(comparisons, notices, not_judged=list(dict.fromkeys(not_judged)))


def _table(verification: Verification, bands: Sequence[str], title: str, references: Sequence[str]) -> bytes:
    from budget_engine.vna.measured_limits import influence_table_bytes, parse_bands
    from budget_engine.vna.verification.against_certificate import observed_limits

    swept = [comparison.frequency for comparison in verification.comparisons]
    chosen = parse_bands(bands, min(f.min() for f in swept), max(f.max() for f in swept))
    origin = ", ".join(Path(name).name for name in references)
    return influence_table_bytes(title, observed_limits(verification.comparisons, chosen, origin))
