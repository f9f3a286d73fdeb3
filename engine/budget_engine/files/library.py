"""Finds a file that a user names: as given, then in the lab's folder, then in the shipped library."""

from __future__ import annotations

from pathlib import Path

from budget_engine.errors import refusal, suggestion
from budget_engine.files.text import as_on_disk, is_yaml

_PACKAGE = Path(__file__).parents[1]
LIBRARY = _PACKAGE / "library" if (_PACKAGE / "library").is_dir() else _PACKAGE.parents[1]
"""The folder that holds the shipped `budgets`: inside an installed package, or the root of a checkout."""


def find(name: str | Path, folder: str = "budgets") -> Path:
    given = Path(name)
    spellings = [given]
    if not is_yaml(given):
        spellings += [Path(f"{given}.yaml"), Path(f"{given}.yml")]
    for base in (Path(), Path(folder), LIBRARY / folder, LIBRARY):
        for spelling in spellings:
            try:
                if (path := as_on_disk(base / spelling)).is_file():
                    return path
            except OSError:
                continue
    if Path(f"{given}.txt").is_file():
        raise refusal(
            f"there is no file {name}, but there is {name}.txt", fix="Notepad added the .txt. Rename the file."
        )
    bases = (Path(folder), LIBRARY / folder)
    known = [path.relative_to(base).as_posix() for base in bases for path in sorted(base.rglob("*.yaml"))]
    known += [path.name for path in Path().glob("*.yaml")]
    raise refusal(
        f"there is no file {name}: not here, not in {folder}, and not in the shipped library",
        fix=suggestion(given.as_posix(), known, "Check the name and the folder."),
    )
