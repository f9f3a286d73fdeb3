"""`budget-engine import`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FAULT, FINDING, printable, tell, tell_all
from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.files.text import is_yaml, shown

if TYPE_CHECKING:
    from budget_engine.legacy.convert import Choices, Conversion
    from budget_engine.legacy.proof import ProvenTotal

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv")


def command(
    sheet: Annotated[
        Path,
        typer.Argument(
            metavar="SHEET", help="An .xlsx, .xlsm, .xls, .ods or .csv file, or a folder of them.", show_default=False
        ),
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The YAML file to write; for a folder, a folder.")
    ],
    table: Annotated[
        list[int] | None, typer.Option("--table", metavar="N", help="Only the Nth total. May be repeated.")
    ] = None,
    cells: Annotated[
        list[str] | None, typer.Option("--set", metavar="CELL=TEXT", help="Read a cell as this text.")
    ] = None,
    skip: Annotated[list[str] | None, typer.Option("--skip", metavar="CELL", help="Leave out this cell's row.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="LETTER=ROLE", help="Read by the headings, and say what a column holds."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace YAML files that exist.")] = False,
) -> None:
    """Convert a spreadsheet to YAML, and report the figures that do not follow from its inputs."""
    from budget_engine.legacy.convert import Choices

    choices = Choices(table or (), cells or (), skip or (), column or ())
    if sheet.is_dir():
        if choices != Choices():
            cause = "--table, --set, --skip and --column are for one file, not for a folder"
            raise refusal(cause, fix="Import that file by itself.")
        raise typer.Exit(_import_folder(sheet, output, choices, force))
    if not is_yaml(output):
        raise refusal(f"-o {output} does not name a YAML file", fix="End the name in .yaml.")
    raise typer.Exit(FINDING if _import_file(sheet, output, choices, force, set()).findings else 0)


def _import_file(sheet: Path, output: Path, choices: Choices, force: bool, written: set[Path]) -> Conversion:
    """`written` holds the files of this run, which not even `force` replaces."""
    from budget_engine.files.atomic import write_atomically
    from budget_engine.legacy.convert import convert

    done = convert(sheet, output, choices)
    for path in filter(Path.exists, done.files):
        if path.samefile(sheet):
            raise refusal(f"{shown(path)} is the sheet and is not overwritten", fix="Choose another name with -o.")
        if path in written:
            raise refusal(f"{shown(path)} was just written for another sheet", fix=f"Rename {shown(sheet)}.")
        if not force:
            raise refusal(f"{shown(path)} exists", fix="Choose another name with -o, or replace it with --force.")
    tell_all(done.remarks)
    for total in done.totals:
        tell(_proof(total))
    for path, text in done.files.items():
        write_atomically(path, text.encode("utf-8"))
        written.add(path)
        tell(f"Wrote {shown(path)}")
    if done.linear:
        tell("A sheet has sensitivities and no model, so the model is linear.")
    return done


def _proof(total: ProvenTotal) -> str:
    heading = f"Table at {total.cell}: u({total.name}) = {total.u:.4g} {total.unit}".strip()
    lines = [f"{heading} at {total.point}" if total.point else heading]
    for each in total.comparisons:
        sheet, recomputed = f"{each.sheet:.6g}", f"{each.recomputed:.6g}"
        verdict = "DIFFERS"
        if each.agrees:
            verdict = "agrees" if sheet == recomputed else "within the sheet's rounding"
        lines.append(f"  {each.figure} in {each.cell}: sheet {sheet}, YAML {recomputed}, {verdict}")
    return "\n".join(lines)


def _import_folder(folder: Path, output: Path, choices: Choices, force: bool) -> int:
    """A file that is refused does not stop the others. The status is the worst of all."""
    if is_yaml(output) or output.is_file():
        raise refusal(f"-o {output} does not name a folder", fix="A folder of sheets gives a folder of YAML files.")
    rows = [("File", "Totals", "Agreed", "Findings")]
    written: set[Path] = set()
    status = 0
    for sheet, target in _targets(folder, output).items():
        name = sheet.relative_to(folder).as_posix()
        try:
            done = _import_file(sheet, target, choices, force, written)
        except BudgetEngineError as error:
            tell_all(error.problems)
            rows.append((name, "-", "-", "not imported"))
            status = FAULT
        else:
            agreed = sum(total.agrees for total in done.totals)
            rows.append((name, str(len(done.totals)), str(agreed), str(done.findings)))
            status = max(status, FINDING if done.findings else 0)
    width = max(len(row[0]) for row in rows)
    for name, totals, agreeing, findings in rows:
        print(printable(f"{name:<{width}}  {totals:>6}  {agreeing:>6}  {findings:>8}"))
    return status


def _targets(folder: Path, output: Path) -> dict[Path, Path]:
    """The YAML file for each sheet in a folder and its subfolders, without hidden files and Excel's lock files."""
    found = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.suffix.lower() in _SUFFIXES]
    sheets = [path for path in found if not any(part.startswith((".", "~$")) for part in path.parts)]
    if not sheets:
        raise refusal(f"{shown(folder)} has no spreadsheet", fix=f"These are read: {', '.join(_SUFFIXES)}.")
    stems = [str(path.with_suffix("")).casefold() for path in sheets]
    targets = {}
    for path, stem in zip(sheets, stems, strict=True):
        kind = f"_{path.suffix[1:]}" if stems.count(stem) > 1 else ""
        targets[folder / path] = output / path.with_name(f"{path.stem}{kind}.yaml")
    return targets
