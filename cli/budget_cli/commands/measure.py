"""`budget-engine measure`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FINDING, tell, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine.language import Language
    from budget_engine.measurement.certificate_figures import CertificateFigures

Dcc = Annotated[bool, typer.Option("--dcc", help="Write a Digital Calibration Certificate.")]
CertificateFile = Annotated[
    Path | None, typer.Option("--certificate", metavar="FILE", help="Administrative data and tolerances, as YAML.")
]
Scope = Annotated[
    Path | None, typer.Option("--scope", metavar="CLAIMS", help="An accredited scope. U is never below its figure.")
]


def command(
    file: options.File,
    sources: measured_data.Sources,
    setup: measured_data.Setup = None,
    at: options.At = None,
    port: measured_data.Port = 1,
    driver: measured_data.Driver = None,
    timeout: measured_data.Timeout = None,
    certificate: CertificateFile = None,
    scope: Scope = None,
    json: options.Json = False,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    csv: options.Csv = False,
    md: options.Markdown = False,
    dcc: Dcc = False,
    output: options.Output = None,
    lang: options.Language = None,
) -> None:
    """Give each measured point its value and uncertainty. Several sources are repeated connections."""
    from budget_engine.measurement.certificate_figures import issue
    from budget_engine.measurement.measure import read_and_measure
    from budget_engine.measurement.read_certificate import read_certificate
    from budget_exporters.formats.dcc.administration import complete
    from budget_exporters.json.measure import measured_json
    from budget_exporters.saving import save
    from budget_exporters.views.budget.report import language_of
    from budget_exporters.views.measurement.results import measured_document

    budget = options.open_budget(file)
    say, read = language_of(budget, lang), [Path(name) for name in sources if Path(name).is_file()]
    flags = {"xlsx": xlsx, "html": html, "csv": csv, "md": md, "xml": dcc}
    if output and output.lower().endswith(".json"):
        flags["json"] = json or any(flags.values())
    namesake = [*read, budget.path][0]
    files = options.targets(flags, output, f"{namesake.stem}_results")
    data = read_certificate(certificate) if certificate else None
    if "xml" in files:
        complete(data)
    conditions = options.parse_at(at)
    measurement = read_and_measure(budget, sources, setup, conditions, port=port, driver=driver, timeout=timeout)
    issued = issue(measurement, data, scope)
    tell_all(issued.problems)
    inputs = [*budget.definition.files, *read, *filter(None, (certificate, scope))]
    contents = {form: _encoded(issued, form, say) for form in files}  # a refusal comes before any file is written
    for form, content in contents.items():
        path, chosen = files[form]
        if kept := save(path, content, inputs, chosen=chosen):
            tell(kept)
        tell(f"Wrote {shown(path)}")
    if json and "json" not in files:
        sys.stdout.writelines(measured_json(issued))
    elif not files:
        options.deliver(measured_document(issued, say), {}, ())
    if issued.fails:
        raise typer.Exit(FINDING)


def _encoded(issued: CertificateFigures, form: str, say: Language) -> bytes:
    """The content of the file in one format."""
    from budget_exporters.formats.dcc.writer import digital_certificate
    from budget_exporters.json.measure import measured_json
    from budget_exporters.saving import encoded
    from budget_exporters.views.measurement.results import measured_document

    if form == "json":
        return b"".join(part.encode() for part in measured_json(issued))
    if form == "xml":
        return digital_certificate(issued, say)
    return encoded(measured_document(issued, say), form)
