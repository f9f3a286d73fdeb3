"""`budget-engine diff` as git calls it, for one file in two versions."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from budget_cli.console import printable
from budget_engine.errors import BudgetEngineError
from budget_engine.files.git_revisions import repository_of
from budget_engine.files.text import decode, normalised, read_bytes

if TYPE_CHECKING:
    from budget_engine.diff.compare_versions import Comparison
    from budget_engine.diff.git_versions import Side, Surroundings

_VERSION = re.compile(r"[0-9a-f]{40,64} [0-7]{6}|\. \.")
_UNKNOWN = (
    "The effect on U is not shown: it depends on other files, and git does not say which versions of them it compares."
    "\nTo see it, name the two revisions, as in `budget-engine diff --git HEAD~1..HEAD`."
)


def is_driver_call(names: Sequence[str]) -> bool:
    """Git gives 7 arguments, 9 for a renamed file, and 1 for one in conflict."""
    return len(names) in (7, 9) or (len(names) == 1 and "GIT_DIFF_PATH_COUNTER" in os.environ)


def driver_arguments(arguments: list[str]) -> list[str] | None:
    """The command line with `--` before git's part, where a file's name may start with `-`. None if git gave none."""
    if arguments[:1] != ["diff"] or "GIT_DIFF_PATH_COUNTER" not in os.environ or "--" in arguments:
        return None
    for start in (len(arguments) - 7, len(arguments) - 9):
        if start > 0 and all(_VERSION.fullmatch(" ".join(arguments[at : at + 2])) for at in (start + 2, start + 5)):
            return [*arguments[:start], "--", *arguments[start:]]
    return [*arguments[:-1], "--", arguments[-1]]


def compare_for_git(arguments: Sequence[str]) -> Comparison | None:
    """Where the meaning cannot be compared, the lines are printed instead."""
    from budget_engine.files.yaml.file_kinds import kind_of

    print(printable(f"diff {arguments[0]}"))
    if len(arguments) == 1:
        print("The file has a merge conflict.")
        return None
    copies = [None if name in ("/dev/null", "nul") else Path(name) for name in (arguments[1], arguments[4])]
    try:
        if all(copy and kind_of(copy) in ("budget", "influence_table") for copy in copies):
            if comparison := _by_meaning(arguments):
                return comparison
            print(_UNKNOWN)
    except BudgetEngineError as error:
        print(printable(str(error)))
    try:
        old, new = (decode(read_bytes(copy), arguments[0]).splitlines() if copy else [] for copy in copies)
    except BudgetEngineError as error:
        print(printable(str(error)))  # with any other status than 0, git would leave out the remaining files
        return None
    print(printable("\n".join(difflib.unified_diff(old, new, "old", "new", lineterm=""))))
    return None


def _by_meaning(arguments: Sequence[str]) -> Comparison | None:
    from budget_engine.diff.compare_versions import compare_paths
    from budget_engine.diff.git_versions import compare_sides

    old = _side(arguments[0], *arguments[1:3])
    new = _side(arguments[7] if len(arguments) == 9 else arguments[0], *arguments[4:6])
    if old.blob is None and new.blob is None:
        return compare_paths(old.copy, new.copy)  # git diff --no-index
    alone = os.environ.get("GIT_DIFF_PATH_TOTAL") == "1"
    found = compare_sides(repository_of(Path.cwd()), old, new, alone=alone)
    if found is None:
        return None
    comparison, surroundings = found
    if surroundings:
        print(_described(surroundings))
    return comparison


def _side(name: str, copy: str, blob: str) -> Side:
    """With `--relative`, git cuts the folder that the user is in from the name."""
    from budget_engine.diff.git_versions import Side

    below = Path(os.environ.get("GIT_PREFIX", ""), name)
    path = below if below.exists() and not Path(name).exists() else Path(name)
    return Side(normalised(path), normalised(Path(copy)), blob if blob.strip("0") else None)


def _described(surroundings: Surroundings) -> str:
    if surroundings.old != surroundings.new:
        return f"The other files are those of {surroundings.old} before, and of {surroundings.new} after."
    if surroundings.certain:
        return "The other files that the budgets need are the same in both versions."
    return f"This is the effect of this file's change alone, with the other files of {surroundings.new} on both sides."
