"""`budget-engine kit`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import print_json, tell, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import refusal

if TYPE_CHECKING:
    from budget_engine.vna.kits.tabulate import Tabulated

_FILE = "A kit, looked up as given, then in ./kits, then in the shipped library."
_AT = 'Frequencies, as in f=14GHz or "f=1 GHz to 18 GHz step 500 MHz". May be repeated.'


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE, show_default=False)],
    standards: Annotated[
        list[str] | None, typer.Argument(metavar="[STANDARD]...", help="Only these standards.", show_default=False)
    ] = None,
    at: Annotated[list[str] | None, typer.Option("--at", metavar="f=VALUE", help=_AT)] = None,
    force: measured_data.Force = False,
    json: options.Json = False,
    xlsx: options.Xlsx = False,
    html: options.Html = False,
    csv: options.Csv = False,
    md: options.Markdown = False,
    output: options.Output = None,
    lang: options.Language = None,
) -> None:
    """Give the magnitude and phase of a calibration kit's standards over frequency."""
    from budget_engine.language import Language
    from budget_engine.vna.kits.read_kit import read_kit
    from budget_engine.vna.kits.tabulate import asked_frequencies, tabulate_kit
    from budget_exporters.json.kit import kit_json
    from budget_exporters.views.vna.kit import kit_document

    path, flags = options.found(file, "kits"), {"xlsx": xlsx, "html": html, "csv": csv, "md": md}
    touchstone = None
    if output and re.search(r"(?i)\.s\d+p$", output):
        touchstone, output = Path(output), None
    files = options.targets(flags, output, path.stem)
    kit = read_kit(path)
    tables = tabulate_kit(kit, standards or (), asked_frequencies(options.parse_at(at)))
    tell_all(notice for table in tables for notice in table.defined.notices)
    if touchstone:
        _save_touchstone(touchstone, tables, force, kit.files)
    if files or not (json or touchstone):
        options.deliver(kit_document(kit, tables, Language(lang or "en")), files, kit.files)
    if json:
        print_json(kit_json(tables))


def _save_touchstone(path: Path, tables: Sequence[Tabulated], force: bool, inputs: Sequence[Path]) -> None:
    """Of one standard, whose number of ports must fit the ending of the name."""
    from budget_engine.acquisition.touchstone import touchstone_bytes

    standard = tables[0].standard
    if len(tables) > 1:
        raise refusal("a Touchstone file holds one standard", fix=f"Name one after the kit, such as {standard.name}.")
    if path.suffix.lower() != (ending := f".s{standard.ports}p"):
        raise refusal(f"{standard.name} is a {standard.ports}-port", fix=f"End the file's name in {ending}.")
    measured_data.save_new(path, touchstone_bytes(tables[0].readings()), force, inputs)
    if tables[0].defined.covariance is not None:
        tell("notice: a Touchstone file holds the values without their uncertainty")
