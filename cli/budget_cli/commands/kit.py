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
from budget_engine import caps
from budget_engine.errors import Problems, located, refusal

if TYPE_CHECKING:
    from budget_engine.array_types import Array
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
    from budget_engine.vna.kits.tabulate import tabulated
    from budget_exporters.views.vna.kit import kit_document, kit_json

    path, flags = options.found(file, "kits"), {"xlsx": xlsx, "html": html, "csv": csv, "md": md}
    touchstone = Path(output) if output and re.search(r"(?i)\.s\d+p$", output) else None
    files = options.targets(flags, None if touchstone else output, path.stem)
    kit, frequency, problems = read_kit(path), _frequencies(at), Problems()
    tables = []
    for name in dict.fromkeys(standards or kit.standards):
        with problems.collect():
            tables.append(tabulated(kit.standard(name), frequency))
    problems.raise_any()
    tell_all(notice for table in tables for notice in table.defined.notices)
    if touchstone:
        _save_touchstone(touchstone, tables, force, kit.files)
    if files or not (json or touchstone):
        options.deliver(kit_document(kit, tables, Language(lang or "en")), files, kit.files)
    if json:
        print_json(kit_json(tables))


def _frequencies(assignments: Sequence[str] | None) -> Array | None:
    import numpy as np

    given = options.parse_at(assignments)
    if set(given) - {"f"}:
        raise refusal("a kit has only the parameter f", fix="Write for example --at f=14GHz.")
    if not given:
        return None
    with located(None, "--at"):
        typed = [given["f"]] if isinstance(given["f"], str) else given["f"]
        return np.unique(np.concatenate([_sweep(text) for text in typed]))


def _sweep(text: str) -> Array:
    import numpy as np

    from budget_engine.formulas.units import HERTZ
    from budget_engine.model.ranges import parse_measure, parse_range
    from budget_engine.vna.banded_figures import strictly_in

    fix = 'Write f=14GHz, or "f=1 GHz to 18 GHz step 500 MHz".'
    ends, *steps = re.split(r"(?i)\s+(?:step|schritt)\s+", text, maxsplit=1)
    span = parse_range(ends)
    if span.low is None or span.high is None or span.low_open or span.high_open:
        raise refusal(f"'{text}' needs a first and a last frequency", fix=fix)
    low, high, *step = (strictly_in(x, HERTZ, fix) for x in (span.low, span.high, *map(parse_measure, steps)))
    if low == high:
        return np.array([low])
    if low > high or not step or step[0] <= 0:
        raise refusal(f"'{text}' needs rising frequencies and a step", fix=fix)
    if (count := (high - low) / step[0]) > caps.LISTED_POINTS:
        raise refusal(f"these are more than {caps.LISTED_POINTS} frequencies", fix="Choose a larger step.")
    return low + step[0] * np.arange(int(count + 1e-9) + 1, dtype=np.float64)


def _save_touchstone(path: Path, tables: Sequence[Tabulated], force: bool, inputs: Sequence[Path]) -> None:
    from budget_engine.acquisition.touchstone import touchstone_bytes

    standard = tables[0].standard
    if len(tables) > 1:
        raise refusal("a Touchstone file holds one standard", fix=f"Name one after the kit, such as {standard.name}.")
    if path.suffix.lower() != (ending := f".s{standard.ports}p"):
        raise refusal(f"{standard.name} is a {standard.ports}-port", fix=f"End the file's name in {ending}.")
    measured_data.save_new(path, touchstone_bytes(tables[0].readings()), force, inputs)
    if tables[0].defined.covariance is not None:
        tell("notice: a Touchstone file holds the values without their uncertainty")
