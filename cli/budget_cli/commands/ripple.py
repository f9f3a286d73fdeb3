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
    from budget_engine.acquisition.readings import Request
    from budget_engine.acquisition.sources import read_source
    from budget_engine.language import Language
    from budget_engine.vna.measured_limits import influence_table_bytes, parse_bands
    from budget_engine.vna.ripple import linearity, linearity_limits, ripple_limits, ripples
    from budget_exporters.views.vna.ripple import residuals_document, residuals_json

    if not (mismatch or short or attenuators):
        raise refusal("there is nothing to evaluate", fix="Give --mismatch, --short or --attenuators.")
    column = f"S{port}{port}"
    traces = {kind: read_source(name, Request((column,))) for kind, name in ((False, mismatch), (True, short)) if name}
    swept = [readings.frequency for readings in traces.values() if readings.frequency is not None]
    chosen = parse_bands(bands or (), max(f.min() for f in swept), min(f.max() for f in swept)) if swept else []
    found = {kind: ripples(readings, column, chosen, short=kind) for kind, readings in traces.items()}
    limits = [
        limit for kind, own in found.items() for limit in ripple_limits(own, Path(traces[kind].origin).name, short=kind)
    ]
    per_decibel = linearity(read_source(attenuators)) if attenuators else None
    if attenuators and per_decibel is not None:
        limits += linearity_limits(per_decibel, Path(attenuators).name)
    figures = found.get(False, {}), found.get(True, {}), per_decibel
    if json:
        print_json(residuals_json(*figures))
    else:
        options.deliver(residuals_document(*figures, Language(lang or "en")), {}, ())
    if table:
        base = options.found(str(extends), "influence_tables") if extends else None
        named = _seen_from(table.parent, base) if base else None
        inputs = [Path(name) for name in (mismatch, short, attenuators, base) if name]
        measured_data.save_new(table, influence_table_bytes(table.stem, limits, named), force, inputs)


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.absolute().as_posix()
