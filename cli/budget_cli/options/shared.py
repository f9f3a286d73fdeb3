"""The arguments and options that several commands share, so that each has one name and one meaning."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import tell
from budget_engine.errors import Problems, refusal
from budget_engine.files.library import find
from budget_engine.files.text import shown, yaml_files

if TYPE_CHECKING:
    from budget_engine import Budget
    from budget_exporters.document import Document


class Lang(StrEnum):
    de = "de"
    en = "en"


_LOOKUP = "looked up as given, then in ./budgets, then in the shipped library."
File = Annotated[str, typer.Argument(metavar="FILE", help=f"A budget, {_LOOKUP}", show_default=False)]
Files = Annotated[list[str], typer.Argument(metavar="FILE...", help=f"Files or folders, {_LOOKUP}", show_default=False)]
Setups = Annotated[list[str] | None, typer.Option("--setup", metavar="NAME", help="Only this setup. May be repeated.")]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="NAME=VALUE", help="Set a parameter, as in f=3GHz. Repeat it for several values."),
]
Language = Annotated[Lang | None, typer.Option("--lang", case_sensitive=False, help="The language of documents.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
Output = Annotated[str | None, typer.Option("-o", "--output", metavar="PATH", help="The file or folder to write to.")]
Xlsx = Annotated[bool, typer.Option("--xlsx", help="Write an Excel workbook.")]
Html = Annotated[bool, typer.Option("--html", help="Write one self-contained web page.")]
Markdown = Annotated[bool, typer.Option("--md", help="Write Markdown.")]
Csv = Annotated[bool, typer.Option("--csv", help="Write CSV.")]


def found(name: str, folder: str = "budgets") -> Path:
    """Looks a file up as given, in `folder`, and in the shipped library, and says where it found it."""
    path = find(name, folder)
    if path != Path(name):
        tell(f"Using {shown(path)}")
    return path


def found_all(names: Sequence[str], only: str | None = None) -> list[Path]:
    """A folder stands for our YAML files in it, or `only` for those of one kind."""
    from budget_engine.files.yaml.file_kinds import KINDS, kind_of

    kinds = ["unreadable", only] if only else ["unreadable", *KINDS]
    paths = []
    for name in names:
        if Path(name).is_dir():
            inside = [path for path in yaml_files(Path(name)) if kind_of(path) in kinds]
            if not inside:
                raise refusal(f"the folder {name} holds no budget", fix="Name a budget, or the folder that holds them.")
            paths += inside
        else:
            paths.append(found(name))
    return list(dict.fromkeys(paths))


def open_budget(name: str) -> Budget:
    from budget_engine import load

    return load(found(name))


def open_budgets(names: Sequence[str]) -> list[Budget]:
    """Each budget once. The errors of all of them are raised together."""
    from budget_engine import load

    problems = Problems()
    budgets = [problems.attempt(load, path) for path in found_all(names, "budget")]
    problems.raise_any()
    return list({budget.path: budget for budget in budgets if budget}.values())


def parse_at(assignments: Sequence[str] | None) -> dict[str, str | list[str]]:
    """A parameter named once gets one value; repeated, or with `;` between values, it gets a list."""
    values: dict[str, list[str]] = {}
    for assignment in assignments or ():
        name, sign, typed = assignment.partition("=")
        if not (sign and name.strip() and typed.strip()):
            raise refusal(f"--at {assignment} is not of the form NAME=VALUE", fix="Write for example --at f=3GHz.")
        values.setdefault(name.strip(), []).extend(re.split(r";|, ", typed))
    return {name: typed[0] if len(typed) == 1 else typed for name, typed in values.items()}


def targets(flags: Mapping[str, bool], typed: str | None, stem: str) -> dict[str, tuple[Path, bool]]:
    """For each format asked for, by flag or by the ending of -o: its file, and whether the user chose that name."""
    forms = [form for form, asked in flags.items() if asked]
    output = Path(typed) if typed else None
    if output is None or str(typed).endswith(("/", os.sep)) or output.is_dir():
        if output and not forms:
            names = ("--dcc" if form == "xml" else f"--{form}" for form in flags)
            raise refusal(f"-o {output} is a folder, and no format is chosen", fix=f"Add {' or '.join(names)}.")
        return {form: ((output or Path()) / f"{stem}.{form}", False) for form in forms}
    ending = output.suffix.lower().lstrip(".")
    if ending in flags and (ending in forms or not forms):
        beside = {form: (output.with_suffix(f".{form}"), False) for form in forms}
        return beside | {ending: (output, True)}
    if not forms or ending in (*flags, "yaml", "yml"):
        fix = f"End the name in .{' or .'.join(forms or flags)}."
        which = "the chosen" if forms else "a"
        raise refusal(f"the ending of -o {output} does not name {which} format", fix=fix)
    return {form: (Path(f"{output}.{form}"), True) for form in forms}


def deliver(document: Document, files: Mapping[str, tuple[Path, bool]], inputs: Iterable[Path]) -> None:
    """Write the document in each format, or print it if none was asked for."""
    from budget_exporters.saving import encoded, save

    if not files:
        from budget_exporters.formats.terminal import print_document

        print_document(document)
    sources = list(inputs)
    for form, (path, chosen) in files.items():
        if kept := save(path, encoded(document, form), sources, chosen=chosen):
            tell(kept)
        tell(f"Wrote {shown(path)}")
