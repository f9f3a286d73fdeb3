"""`budget-engine import`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import FINDING, tell, tell_all
from budget_engine.errors import refusal
from budget_engine.files.text import is_yaml, shown


def command(
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="An .xlsx, .xls or .csv file.", show_default=False)],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The YAML file to write.")],
    table: Annotated[
        list[int] | None, typer.Option("--table", metavar="N", help="Only the Nth budget table. May be repeated.")
    ] = None,
    cells: Annotated[
        list[str] | None, typer.Option("--set", metavar="CELL=TEXT", help="Read a cell as this text.")
    ] = None,
    skip: Annotated[list[str] | None, typer.Option("--skip", metavar="CELL", help="Leave out this cell's row.")] = None,
    column: Annotated[
        list[str] | None, typer.Option("--column", metavar="LETTER=ROLE", help="Say what a column holds.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace YAML files that exist.")] = False,
) -> None:
    """Convert a spreadsheet to YAML, and report the figures that do not follow from its inputs."""
    from budget_engine.files.atomic import write_atomically
    from budget_engine.legacy.cell_values import where
    from budget_engine.legacy.convert import convert

    if not is_yaml(output):
        raise refusal(f"-o {output} does not name a YAML file", fix="End the name in .yaml.")
    done = convert(sheet, output, tables=table or (), cells=cells or (), skipped=skip or (), columns=column or ())
    for path in filter(Path.exists, done.files):
        if path.samefile(sheet):
            raise refusal(f"{shown(path)} is the sheet and is not overwritten", fix="Choose another name with -o.")
        if not force:
            raise refusal(f"{shown(path)} exists", fix="Choose another name with -o, or replace it with --force.")
    tell_all(done.remarks)
    for name, result in done.results.items():
        tell(f"Table at {where(result.table.heading)}: u({name}) = {result.u:.4g} {result.unit}".strip())
    for path, text in done.files.items():
        write_atomically(path, text.encode("utf-8"))
        tell(f"Wrote {shown(path)}")
    if done.results:
        tell("A sheet has sensitivities and no model, so the model is linear.")
    raise typer.Exit(FINDING if any(remark.severity == "finding" for remark in done.remarks) else 0)
