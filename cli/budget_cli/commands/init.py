"""`budget-engine init`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from budget_cli.console import tell
from budget_cli.git.setup import set_up_git
from budget_engine.errors import BudgetEngineError, Problems, refusal, suggestion
from budget_engine.files.atomic import write_atomically
from budget_engine.files.library import LIBRARY
from budget_engine.files.text import normalised, read_bytes, shown, yaml_files

_STARTER = Path(__file__).parents[1] / "starter"
_FOLDERS = {
    "budget": "budgets",
    "influence_table": "influence_tables",
    "claims": "claims",
    "certificate": "certificates",
    "kit": "kits",
    "calibration": "calibrations",
    "tolerances": "tolerances",
}
_PRE_COMMIT = """\
repos:
  - repo: local
    hooks:
      - id: budget-engine-check
        name: Check uncertainty budgets
        entry: budget-engine check --since HEAD .
        language: system
        always_run: true
        pass_filenames: false
        verbose: true
"""


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an existing folder.", show_default=False)],
    budget: Annotated[
        list[str] | None,
        typer.Option("--budget", metavar="NAME", help="Copy this shipped budget, or all. May be repeated."),
    ] = None,
) -> None:
    """Start a laboratory's own repository. No file of yours is overwritten."""
    if folder.exists() and not folder.is_dir():
        raise refusal(f"{shown(folder)} is a file", fix="Name a folder.")
    files = dict(_settings())
    if budget:
        files.update(_shipped(budget))
    elif not yaml_files(folder / "budgets"):
        files.update((path.relative_to(_STARTER), path.read_bytes()) for path in yaml_files(_STARTER))
    for name, content in files.items():
        _create(folder / name, content)
    try:
        set_up_git(normalised(folder))
    except BudgetEngineError as error:
        tell(f"notice: the files are ready, but git is not set up: {error.problems[0].cause}")
    first = next((name for name in files if name.parts[0] == "budgets"), Path("NAME.yaml"))
    tell(f"Next, in {shown(folder)}: budget-engine preview {first.as_posix().removeprefix('budgets/')}")


def _create(path: Path, content: bytes) -> None:
    if path.exists() or path.is_symlink():
        if not path.is_file() or path.read_bytes() != content:
            tell(f"Kept your {shown(path)}")
        return
    write_atomically(path, content)
    tell(f"Wrote {shown(path)}")


def _settings() -> Iterator[tuple[Path, bytes]]:
    from budget_engine.files.yaml.schema import SCHEMAS

    schemas = {f"./.schemas/{kind}.schema.json": [f"{folder}/**/*.yaml"] for kind, folder in _FOLDERS.items()}
    editor = {"yaml.schemas": schemas, "[yaml]": {"editor.insertSpaces": True, "editor.tabSize": 2}}
    texts = {
        ".vscode/settings.json": json.dumps(editor, indent=2) + "\n",
        ".vscode/extensions.json": json.dumps({"recommendations": ["redhat.vscode-yaml"]}, indent=2) + "\n",
        ".gitattributes": "*.yaml diff=budget\n",
        ".gitignore": "~$*\n.~lock.*\n",
        ".pre-commit-config.yaml": _PRE_COMMIT,
    }
    yield Path("README.md"), (_STARTER / "README.md").read_bytes()
    yield from ((Path(name), text.encode("utf-8")) for name, text in texts.items())
    yield from ((Path(".schemas", path.name), path.read_bytes()) for path in sorted(SCHEMAS.glob("*.json")))


def _shipped(names: list[str]) -> Iterator[tuple[Path, bytes]]:
    """The named budgets with every file that they need."""
    from budget_engine.model.read_budget import Files

    reader, shelf = Files(read_bytes, Problems()), LIBRARY / "budgets"
    known = {path.relative_to(shelf).with_suffix("").as_posix(): path for path in sorted(shelf.rglob("*.yaml"))}
    top_level = [name for name in known if "/" not in name]
    for name in top_level if "all" in names else (name.replace("\\", "/").removesuffix(".yaml") for name in names):
        if name not in known:
            raise refusal(
                f"no budget {name} is shipped", fix=suggestion(name, known, f"There are: {', '.join(top_level)}.")
            )
        for file in reader.budget(known[name]).files:
            yield file.relative_to(normalised(LIBRARY)), file.read_bytes()
