"""Lets `check` see the files as the next commit will have them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from budget_cli.options import shared as options
from budget_engine.errors import Problems
from budget_engine.files.git_revisions import Revision, git, repository_of
from budget_engine.files.library import LIBRARY
from budget_engine.files.text import is_yaml, normalised, read_disk, reading_from, shown


@contextmanager
def chosen_version(names: Sequence[str], since: str | None, *, staged: bool) -> Iterator[Callable[[str], list[Path]]]:
    """Gives the way to find the files that a name stands for. With `staged`, all files come from git's index."""
    if not staged and not _is_commit_hook(names, since):
        yield lambda name: options.found_all([name])
        return
    index = Revision.index(repository_of(Path.cwd()))
    with reading_from(partial(_read, index)):
        yield partial(_found, index)


def _is_commit_hook(names: Sequence[str], since: str | None) -> bool:
    """pre-commit and the hook of release 1.0.0 run `check --since HEAD .`. Git names its index only to a hook."""
    return list(names) == ["."] and since == "HEAD" and "GIT_INDEX_FILE" in os.environ


def _read(index: Revision, path: Path, cap: int) -> bytes:
    """Data that git is told to ignore come from the disk, as does the shipped library, wherever it is installed."""
    path = normalised(path)
    if path not in index.files:
        installed = path.is_relative_to(LIBRARY) and not index.top.is_relative_to(LIBRARY)
        if installed or (not is_yaml(path) and _is_ignored(index, path)):
            return read_disk(path, cap)
    return index(path, cap)


def _is_ignored(index: Revision, path: Path) -> bool:
    listing = ("ls-files", "--others", "--ignored", "--exclude-standard", "--", str(path))
    return bool(Problems().attempt(git, index.top, *listing))


def _found(index: Revision, name: str) -> list[Path]:
    """A folder with nothing of ours in it is no error: the first commit may hold only a README."""
    from budget_engine.files.yaml.file_kinds import kind_of

    wanted = normalised(Path(name))
    if wanted in index.files:
        return [Path(name)]
    inside = sorted(path for path in index.files if path.is_relative_to(wanted))
    if not inside and not wanted.is_dir():
        return [options.found(name)]
    visible = (path for path in inside if not any(part[0] == "." for part in path.relative_to(wanted).parts))
    return [Path(shown(path)) for path in visible if is_yaml(path) and kind_of(path) != "foreign"]
