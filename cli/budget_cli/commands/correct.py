"""`budget-engine correct`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import print_json, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import refusal
from budget_engine.files.text import shown

CalibrationFile = Annotated[
    Path, typer.Argument(metavar="CALIBRATION", help="The file that lists the standards.", show_default=False)
]
Raw = Annotated[
    str, typer.Argument(metavar="RAW", help="The device's raw data: a file, or a VISA resource.", show_default=False)
]
Output = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="A .s1p, .s2p or .csv file.", show_default=False)
]
Terms = Annotated[Path | None, typer.Option("--terms", metavar="FILE", help="Also write the error terms, as .csv.")]
Uncertainty = Annotated[
    Path | None,
    typer.Option("--uncertainty", metavar="FILE", help="Also write covariances and contributions, as .csv."),
]
Port = Annotated[
    int | None, typer.Option("--port", metavar="N", min=1, max=2, help="For SOL: the port that the device was on.")
]


def command(
    calibration_file: CalibrationFile,
    raw: Raw,
    output: Output,
    terms: Terms = None,
    uncertainty: Uncertainty = None,
    json: options.Json = False,
    port: Port = None,
    force: measured_data.Force = False,
) -> None:
    """Correct raw S-parameters by SOL, SOLT, unknown thru, TSD or TRL."""
    from budget_engine.acquisition.reading_tables import table_bytes
    from budget_engine.acquisition.sources import read_source
    from budget_engine.vna.correction.correct import correct, error_terms, raw_request
    from budget_engine.vna.correction.read_calibration import read_calibration
    from budget_engine.vna.correction.uncertainty import propagated
    from budget_exporters.json.correct import corrected_json

    calibration = read_calibration(calibration_file)
    inputs = [*calibration.files, Path(raw)]
    for path in filter(None, (output, terms, uncertainty)):
        measured_data.refuse_existing(path, force, inputs)
    _check_names(output, list(filter(None, (terms, uncertainty))), calibration.method)
    correction = correct(calibration, read_source(raw, raw_request(calibration, port)), port)
    result = propagated(correction) if uncertainty or json else None
    tell_all((result or correction).readings.notices)
    measured_data.save_new(output, measured_data.readings_bytes(correction.readings, output), force, inputs)
    if terms:
        measured_data.save_new(terms, table_bytes(error_terms(correction)), force, inputs)
    if result and uncertainty:
        measured_data.save_new(uncertainty, table_bytes(result.table), force, inputs)
    if result and json:
        print_json(corrected_json(result))


def _check_names(output: Path, tables: list[Path], method: str) -> None:
    """Each file must have an ending that fits what it is to hold, and a name of its own."""
    ending = ".s1p" if method == "sol" else ".s2p"
    if output.suffix.lower() not in (ending, ".csv"):
        raise refusal(f"{shown(output)} cannot hold the result of {method}", fix=f"End its name in {ending} or .csv.")
    for table in tables:
        if table.suffix.lower() != ".csv":
            raise refusal(f"{shown(table)} cannot hold a table", fix="End its name in .csv.")
    if len({str(path.resolve()).casefold() for path in (output, *tables)}) <= len(tables):
        raise refusal("two options name the same file", fix="Give each its own name.")
