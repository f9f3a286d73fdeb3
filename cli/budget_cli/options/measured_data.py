"""The options of the commands that read measured data, and the reading itself."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import tell
from budget_cli.options.shared import parse_at
from budget_engine.errors import Problems, refusal
from budget_engine.files.atomic import write_atomically
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine import Budget
    from budget_engine.acquisition.readings import Readings
    from budget_engine.measurement.measure import Measurement

Sources = Annotated[
    list[str],
    typer.Argument(metavar="SOURCE...", help="Touchstone or CSV files, or a VISA resource.", show_default=False),
]
Setup = Annotated[str | None, typer.Option("--setup", metavar="NAME", help="The setup that was used.")]
Port = Annotated[
    int, typer.Option("--port", metavar="N", min=1, max=9, help="The analyser's port that the device was on.")
]
Driver = Annotated[
    str | None, typer.Option("--driver", metavar="NAME", help="Use this driver, whatever the instrument's identity.")
]
Timeout = Annotated[float | None, typer.Option("--timeout", metavar="SECONDS", help="How long to wait for a reply.")]
Bands = Annotated[
    list[str] | None,
    typer.Option("--bands", metavar="EDGES", help='The edges between the bands, as in "3 GHz; 6 GHz", or ranges.'),
]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def refuse_existing(path: Path, force: bool, inputs: Sequence[Path] = ()) -> None:
    """Measured data and influence tables are a user's own files from the moment that they are written."""
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise refusal(f"{shown(path)} is an input of this command and is not overwritten", fix="Choose another name.")
    if path.exists() and not force:
        raise refusal(f"{shown(path)} exists", fix="Choose another name, or replace it with --force.")


def save_new(path: Path, data: bytes, force: bool, inputs: Sequence[Path] = ()) -> None:
    refuse_existing(path, force, inputs)
    write_atomically(path, data)
    tell(f"Wrote {shown(path)}")


def readings_bytes(readings: Readings, output: Path) -> bytes:
    """As a table or as Touchstone, by the ending of `output`."""
    from budget_engine.acquisition.reading_tables import table_bytes
    from budget_engine.acquisition.touchstone import touchstone_bytes

    return table_bytes(readings) if output.suffix.lower() == ".csv" else touchstone_bytes(readings)


def measured(
    budget: Budget,
    sources: Sequence[str],
    setup: str | None,
    at: Sequence[str] | None,
    port: int,
    driver: str | None = None,
    timeout: float | None = None,
) -> Measurement:
    import numpy as np

    from budget_engine.acquisition.readings import Request
    from budget_engine.acquisition.sources import read_source
    from budget_engine.evaluation.grid import make_grid
    from budget_engine.formulas.unit_conversion import factor_between
    from budget_engine.formulas.units import HERTZ
    from budget_engine.measurement.measure import measure, wanted_columns

    definition, given = budget.definition, parse_at(at)
    budget.one_setup(setup)
    values, frequencies = make_grid(definition.parameters, given, paired=True).values, list[float]()
    for name, supplied in definition.measurement.items():
        if supplied.column == "frequency" and name in given:
            in_hertz = float(factor_between(definition.parameters[name].unit, HERTZ)[0])
            frequencies += (np.ravel(values[name]) * in_hertz).tolist()
    files = [Path(name).resolve() for name in sources if Path(name).is_file()]
    if len(set(files)) < len(files):
        raise refusal("a file is named twice", fix="Several sources are repeated connections; name each one once.")
    request = Request(wanted_columns(definition, port), tuple(frequencies), driver=driver, timeout=timeout)
    problems = Problems()
    readings = [problems.attempt(read_source, name, request) for name in sources]
    problems.raise_any()
    return measure(budget, list(filter(None, readings)), setup, given, port=port)
