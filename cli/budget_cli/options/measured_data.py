"""The options of the commands that read measured data, and how they write it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import tell
from budget_engine.errors import refusal
from budget_engine.files.atomic import write_atomically
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine.acquisition.readings import Readings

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
    """Writes a file that must not exist yet, unless `force` is set."""
    refuse_existing(path, force, inputs)
    write_atomically(path, data)
    tell(f"Wrote {shown(path)}")


def readings_bytes(readings: Readings, output: Path) -> bytes:
    """As a table or as Touchstone, by the ending of `output`."""
    from budget_engine.acquisition.reading_tables import table_bytes
    from budget_engine.acquisition.touchstone import touchstone_bytes

    return table_bytes(readings) if output.suffix.lower() == ".csv" else touchstone_bytes(readings)
