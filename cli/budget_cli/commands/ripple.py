"""`budget-engine ripple`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import print_json
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import refusal

_AIRLINE = "The corrected trace of an airline that ends in a "


def command(
    mismatch: Annotated[str | None, typer.Option("--mismatch", metavar="FILE", help=f"{_AIRLINE}mismatch.")] = None,
    short: Annotated[str | None, typer.Option("--short", metavar="FILE", help=f"{_AIRLINE}short.")] = None,
    attenuators: Annotated[
        str | None,
        typer.Option("--attenuators", metavar="FILE", help="A table of reference and measured attenuations."),
    ] = None,
    bands: measured_data.Bands = None,
    port: measured_data.Port = 1,
    table: Annotated[
        Path | None, typer.Option("--table", "-o", "--output", metavar="FILE", help="The influence table to write.")
    ] = None,
    extends: Annotated[
        Path | None, typer.Option("--extends", metavar="TABLE", help="The table that has the setup's other limits.")
    ] = None,
    force: measured_data.Force = False,
    json: options.Json = False,
    lang: options.Language = None,
) -> None:
    """Find directivity and source match from airline traces, and linearity from attenuators."""
    from budget_engine.language import Language
    from budget_engine.vna.measured_limits import influence_table_bytes
    from budget_engine.vna.residual_errors import residual_errors
    from budget_exporters.json.ripple import residuals_json
    from budget_exporters.views.vna.ripple import residuals_document

    if not (mismatch or short or attenuators):
        raise refusal("there is nothing to evaluate", fix="Give --mismatch, --short or --attenuators.")
    errors = residual_errors(mismatch, short, attenuators, bands or (), port)
    if json:
        print_json(residuals_json(errors))
    else:
        options.deliver(residuals_document(errors, Language(lang or "en")), {}, ())
    if table:
        inputs = [Path(name) for name in (mismatch, short, attenuators) if name]
        named = None
        if extends:
            base = options.found(str(extends), "influence_tables")
            inputs.append(base)
            named = _seen_from(table.parent, base)
        measured_data.save_new(table, influence_table_bytes(table.stem, errors.limits, named), force, inputs)


def _seen_from(folder: Path, path: Path) -> str:
    """The path as a file in that folder must name it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.absolute().as_posix()
