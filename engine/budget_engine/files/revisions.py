"""Reads files from git revisions, with no checkout, and tells which revision a file belongs to."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Problems, refusal
from budget_engine.files.text import normalised, read_bytes, shown


def git(folder: Path, *arguments: str) -> bytes:
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", str(folder), *arguments]
    try:
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    except OSError:
        raise refusal("git is not installed", fix="Install git, or compare two files or folders.") from None
    if done.returncode:
        reason = done.stderr.decode("utf-8", "replace").strip().removeprefix("fatal: ")
        raise refusal(f"git says: {reason}", fix="Run the command inside the repository, and check the revision.")
    return done.stdout


def repository_of(folder: Path) -> Path:
    """The top folder, reached by going up from `folder`, so that paths through links keep their spelling."""
    return normalised(folder / os.fsdecode(git(folder, "rev-parse", "--show-cdup")).strip())


def _paths(top: Path, listing: bytes) -> list[Path]:
    return [top / name.decode("utf-8", "replace") for name in listing.split(b"\0") if name]


@dataclass(frozen=True)
class Revision:
    """A commit of a repository or, with no `commit`, its work tree. Calling it reads a file."""

    top: Path
    commit: str | None = None

    @staticmethod
    def named(top: Path, name: str) -> Revision:
        try:
            found = git(top, "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
        except BudgetEngineError:
            raise refusal(f"the repository has no revision {name}", fix="`git log --oneline` lists them.") from None
        return Revision(top, found.decode("ascii").strip())

    @staticmethod
    def exists(top: Path, name: str) -> bool:
        return Problems().attempt(Revision.named, top, name) is not None

    def common_ancestor(self, other: Revision) -> Revision:
        found = git(self.top, "merge-base", str(self.commit), str(other.commit))
        return Revision(self.top, found.decode("ascii").strip())

    @cached_property
    def files(self) -> frozenset[Path]:
        if self.commit:
            return frozenset(_paths(self.top, git(self.top, "ls-tree", "-r", "-z", "--name-only", self.commit)))
        listing = git(self.top, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
        return frozenset(path for path in _paths(self.top, listing) if path.is_file())

    @cached_property
    def _read(self) -> dict[Path, bytes]:
        return {}

    def __call__(self, path: Path) -> bytes:
        path = normalised(path)
        if not self.commit or not path.is_relative_to(self.top):
            return read_bytes(path)
        if path not in self.files:
            raise refusal(
                f"revision {self.commit[:7]} has no file {shown(path)}", fix="Check the name and its letter case."
            )
        if path not in self._read:
            inside = path.relative_to(self.top).as_posix()
            self._read[path] = git(self.top, "cat-file", "blob", f"{self.commit}:{inside}")
        if len(self._read[path]) > caps.FILE_BYTES:
            raise refusal(f"{shown(path)} is larger than the limit of {caps.FILE_BYTES / 1e6:g} MB", fix="Split it.")
        return self._read[path]


def revision_of(files: Iterable[Path]) -> tuple[str, bool] | None:
    """The commit that the first file lies in, and whether any of the files differs from it. None outside git."""
    paths = list(files)
    try:
        top = repository_of(paths[0].parent)
        commit = git(top, "rev-parse", "--short", "HEAD").decode("ascii").strip()
        inside = [str(path) for path in paths if path.is_relative_to(top)]
        status = git(top, "status", "--porcelain", "--ignored", "--untracked-files=all", "--", *inside).splitlines()
    except BudgetEngineError:
        return None
    # A budget from an environment that the repository ignores is no part of it.
    ignored = bool(status) and len(status) == len(inside) and all(line.startswith(b"!!") for line in status)
    return None if ignored else (commit, bool(status))
