"""`budget-engine verify`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FINDING, print_json, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import BudgetEngineError, Problem, refusal
from budget_engine.files.library import find

if TYPE_CHECKING:
    from budget_engine.vna.verification.comparison import Verification
    from budget_exporters.document import Document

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
    from budget_engine.language import Language
    from budget_engine.measurement.measure import read_and_measure
    from budget_engine.vna.measured_limits import influence_table_bytes
    from budget_engine.vna.verification.against_certificate import sources_by_standard, verify_standards
    from budget_engine.vna.verification.against_tolerances import run_checks
    from budget_engine.vna.verification.named_sources import named_sources
    from budget_engine.vna.verification.observed_limits import observed_limits
    from budget_engine.vna.verification.read_tolerances import read_tolerances
    from budget_exporters.views.budget.report import language_of
    from budget_exporters.views.vna.verification import checked_document, verified_document

    references, uncertainties = reference or [], uncertainty or []
    flags = {"xlsx": xlsx, "html": html, "csv": csv, "md": md}
    if _means_tolerances(file, sources):
        unused = {"--uncertainty": uncertainty, "--setup": setup, "--at": at, "--table": table, "--bands": bands}
        for option, given in unused.items():
            if given:
                raise refusal(f"{option} has no meaning with a tolerance file", fix="Leave it out, or name a budget.")
        path = options.found(file, "tolerances")
        files = options.targets(flags, output, f"{path.stem}_verification")
        tolerances = read_tolerances(path)
        named = named_sources(tolerances, sources, references)
        connections = named.read(Request(driver=driver, timeout=timeout), port)
        checked = run_checks(tolerances, connections, port)
        document = checked_document(tolerances, connections, checked, Language(lang or "en"))
        _report(checked, document, files, named.files, json)
        _conclude(checked, strict)
        return

    inputs = [Path(name) for name in (*sources, *references, *uncertainties) if Path(name).is_file()]
    namesake = sources[0] if Path(sources[0]).is_file() else file
    files = options.targets(flags, output, f"{Path(namesake).stem}_verification")
    if table:
        measured_data.refuse_existing(table, force, inputs)
    budget = options.open_budget(file)
    inputs += budget.definition.files
    standards, conditions = sources_by_standard(sources, references, uncertainties), options.parse_at(at)
    measurements = [
        read_and_measure(budget, names, setup, conditions, port=port, driver=driver, timeout=timeout)
        for names in standards
    ]
    verification = verify_standards(measurements, references, uncertainties)
    document = verified_document(measurements, references, uncertainties, verification, language_of(budget, lang))
    _report(verification, document, files, inputs, json)
    if table:
        limits = observed_limits(verification.comparisons, bands or (), references)
        measured_data.save_new(table, influence_table_bytes(table.stem, limits), force, inputs)
    _conclude(verification, strict)


def _means_tolerances(file: str, sources: Sequence[str]) -> bool:
    """Whether the file is a tolerance file or, if it cannot be read, whether the sources are named as for one."""
    from budget_engine.files.yaml.file_kinds import kind_of

    named = any("=" in source and not Path(source).is_file() for source in sources)
    folders = ("tolerances", "budgets") if named else ("budgets", "tolerances")
    for folder in folders:
        try:
            kind = kind_of(find(file, folder))
        except BudgetEngineError:
            continue
        if kind == "unreadable":
            return named
        return kind == "tolerances"
    return named


def _report(
    verification: Verification,
    document: Document,
    files: Mapping[str, tuple[Path, bool]],
    inputs: Sequence[Path],
    json: bool,
) -> None:
    """Files get the whole document, and the terminal only its summary."""
    from budget_exporters.json.verify import verification_json

    tell_all(verification.problems)
    if files:
        options.deliver(document, files, inputs)
    elif not json:
        options.deliver(replace(document, sheets=document.sheets[:1]), files, inputs)
    if json:
        print_json(verification_json(verification))


def _conclude(verification: Verification, strict: bool) -> None:
    """Ends with the exit status of a finding, if there is one."""
    if strict and not verification.complete:
        tell_all([Problem("the verification is incomplete, and fails under --strict", severity="finding")])
        raise typer.Exit(FINDING)
    if not verification.passed:
        raise typer.Exit(FINDING)
