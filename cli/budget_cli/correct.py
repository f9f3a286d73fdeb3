"""`budget-engine correct`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli import measuring
from budget_cli.console import tell_all
from budget_engine.errors import refusal
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine.acquisition.readings import Readings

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
Port = Annotated[int | None, typer.Option("--port", min=1, max=2, help="For SOL: the port that the device was on.")]


def command(
    calibration_file: CalibrationFile,
    raw: Raw,
    output: Output,
    terms: Terms = None,
    port: Port = None,
    force: measuring.Force = False,
) -> None:
    """Correct raw S-parameters by SOL, SOLT, unknown thru, TSD or TRL."""
    from budget_engine.acquisition.readings import Request
    from budget_engine.acquisition.sources import read_source
    from budget_engine.acquisition.tables import table_bytes
    from budget_engine.vna.calibration import read_calibration
    from budget_engine.vna.correction import correct, error_terms

    calibration = read_calibration(calibration_file)
    inputs = [*calibration.files, Path(raw)]
    for path in filter(None, (output, terms)):
        measuring.refuse_existing(path, force, inputs)
    _check_names(output, terms, calibration.method)
    side = port or calibration.port or 1
    wanted = (f"S{side}{side}",) if calibration.method == "sol" else ("S11", "S21", "S12", "S22")
    correction = correct(calibration, read_source(raw, Request(wanted, raw=True)), port)
    tell_all(correction.readings.notices)
    measuring.save_new(output, _encoded(correction.readings, output), force, inputs)
    if terms:
        measuring.save_new(terms, table_bytes(error_terms(correction)), force, inputs)


def _check_names(output: Path, terms: Path | None, method: str) -> None:
    ending = ".s1p" if method == "sol" else ".s2p"
    if output.suffix.lower() not in (ending, ".csv"):
        raise refusal(f"{shown(output)} cannot hold the result of {method}", fix=f"End its name in {ending} or .csv.")
    if terms and terms.suffix.lower() != ".csv":
        raise refusal(f"{shown(terms)} cannot hold the error terms", fix="End its name in .csv.")
    if terms and str(terms.resolve()).casefold() == str(output.resolve()).casefold():
        raise refusal("-o and --terms name the same file", fix="Give each its own name.")


def _encoded(readings: Readings, output: Path) -> bytes:
    from budget_engine.acquisition.tables import table_bytes
    from budget_engine.acquisition.touchstone import touchstone_bytes

    return table_bytes(readings) if output.suffix.lower() == ".csv" else touchstone_bytes(readings)
