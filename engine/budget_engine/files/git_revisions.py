"""Reads files from git revisions, with no checkout, and tells which revision a file belongs to."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Problems, refusal
from budget_engine.files.text import normalised, read_disk, shown

_LINK, _SUBMODULE = "120000", "160000"


def git(folder: Path, *arguments: str, lines: Sequence[str] = ()) -> bytes:
    """What a git command prints. It gets `lines` as its input."""
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", str(folder), *arguments]
    given = b"".join(os.fsencode(line) + b"\n" for line in lines)
    try:
        done = subprocess.run(command, capture_output=True, input=given, env=_environment(), check=False)
    except OSError:
        raise refusal("git is not installed", fix="Install git, or compare two files or folders.") from None
    if done.returncode:
        reason = done.stderr.decode("utf-8", "replace").strip().removeprefix("fatal: ")
        raise refusal(f"git says: {reason}", fix="Run the command inside the repository, and check the revision.")
    return done.stdout


def _environment() -> dict[str, str]:
    """In a linked work tree, git hands its hooks a GIT_DIR, with which any subfolder would pass for the top."""
    environment = dict(os.environ)
    if "GIT_WORK_TREE" not in environment:
        environment.pop("GIT_DIR", None)
    for name in environment.keys() & {"GIT_DIR", "GIT_WORK_TREE"}:
        environment[name] = str(Path(environment[name]).absolute())
    return environment


def repository_of(folder: Path) -> Path:
    """The top folder, reached by going up from `folder`, so that paths through links keep their spelling."""
    folder = next(each for each in (normalised(folder), *normalised(folder).parents) if each.is_dir())
    return normalised(folder / os.fsdecode(git(folder, "rev-parse", "--show-cdup")).strip())


@dataclass(frozen=True)
class Revision:
    """A commit of a repository or, with no `commit`, its work tree. Calling it reads a file.

    For the files that are `staged`, `commit` is the tree that the next commit will have.
    """

    top: Path
    commit: str | None = None
    staged: bool = False

    def __str__(self) -> str:
        if self.staged:
            return "the staging area"
        return f"revision {self.commit[:7]}" if self.commit else "the work tree"

    @staticmethod
    def index(top: Path) -> Revision:
        """In a hook, git names the index that it is about to commit, as with `commit -a` or `commit FILE`."""
        return Revision(top, git(top, "write-tree").decode("ascii").strip(), staged=True)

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
    def _entries(self) -> dict[Path, tuple[str, str]]:
        """The mode and the object of each path in the commit."""
        entries = {}
        for line in git(self.top, "ls-tree", "-r", "-z", str(self.commit)).split(b"\0")[:-1]:
            about, _, name = os.fsdecode(line).partition("\t")
            mode, _, content = about.split()
            entries[self.top / name] = mode, content
        return entries

    @cached_property
    def files(self) -> frozenset[Path]:
        if self.commit:
            return frozenset(self._entries)
        listing = git(self.top, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
        paths = (self.top / os.fsdecode(name) for name in listing.split(b"\0"))
        return frozenset(path for path in paths if path.is_file())

    @cached_property
    def _read(self) -> dict[Path, bytes]:
        return {}

    def __call__(self, path: Path, cap: int = caps.FILE_BYTES) -> bytes:
        path = normalised(path)
        if not self.commit or not path.is_relative_to(self.top):
            return read_disk(path, cap)
        if path not in self._read:
            self._read[path] = self._stored(path, cap)
        if len(self._read[path]) > cap:
            raise refusal(f"{shown(path)} is larger than the limit of {cap / 1e6:g} MB", fix="Split it.")
        return self._read[path]

    def _stored(self, path: Path, cap: int) -> bytes:
        """A file as a checkout would give it: through links and submodules, and through filters such as Git LFS."""
        for _ in range(caps.INCLUDE_DEPTH):
            holder = next((each for each in (path, *path.parents) if each in self._entries), None)
            if holder is None:
                break
            (mode, content), rest = self._entries[holder], path.relative_to(holder)
            if mode == _SUBMODULE:
                return Revision(holder, content)(path, cap)
            if mode == _LINK:
                path = normalised(holder.parent / os.fsdecode(git(self.top, "cat-file", "blob", content)) / rest)
            elif holder == path:
                inside = path.relative_to(self.top).as_posix()
                return git(self.top, "cat-file", "--filters", f"--path={inside}", content)
        if not path.is_relative_to(self.top):
            return read_disk(path, cap)
        if self.staged:
            fix = f'Check the name, or add the file with `git add "{shown(path)}"`.'
            raise refusal(f"{shown(path)} would be missing from the commit", fix=fix)
        raise refusal(f"{self} has no file {shown(path)}", fix="Check the name and its letter case.")


def stored_revisions(top: Path) -> list[Revision]:
    """Every commit that has a name or had one lately, the oldest first, and then the staged files."""
    commits = git(top, "rev-list", "--all", "--reflog", "--date-order", "--reverse").decode("ascii").split()
    index = Problems().attempt(Revision.index, top)  # there is none during a conflict
    return [*(Revision(top, commit) for commit in commits), *filter(None, [index])]


def objects_in(revisions: Sequence[Revision], paths: Sequence[Path]) -> dict[Revision, tuple[str, ...]]:
    """For each revision, git's name for the content of each file. It is empty for a file that is not there."""
    top = revisions[0].top
    names = [path.relative_to(top).as_posix() for path in paths if path.is_relative_to(top)]
    stored = [revision for revision in revisions if revision.commit]
    questions = [f"{revision.commit}:{name}" for revision in stored for name in names]
    answers = git(top, "cat-file", "--batch-check=%(objectname)", lines=questions).splitlines()
    objects = ("" if answer.endswith(b" missing") else os.fsdecode(answer) for answer in answers)
    found = {revision: tuple(islice(objects, len(names))) for revision in stored}
    present = [name for name in names if (top / name).is_file()]
    on_disk = dict(zip(present, git(top, "hash-object", "--", *present).decode("ascii").split(), strict=True))
    return {**found, Revision(top): tuple(on_disk.get(name, "") for name in names)}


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
