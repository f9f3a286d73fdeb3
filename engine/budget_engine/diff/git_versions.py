"""Finds the versions of a repository that git is comparing, when it tells its diff driver of one file only."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from budget_engine.diff.compare_versions import Comparison, compare_trees, needed_files
from budget_engine.files.git_revisions import Revision, objects_in, stored_revisions
from budget_engine.files.text import Reader, is_yaml, normalised, read_disk
from budget_engine.files.yaml.file_kinds import kind_of


@dataclass(frozen=True)
class Side:
    """One version of the file at `path`. It can be read at `copy`, and has no `blob` if it is the work tree's."""

    path: Path
    copy: Path
    blob: str | None


@dataclass(frozen=True)
class Surroundings:
    """The versions that the other files come from. They are `certain` if no other versions could have been meant."""

    old: Revision
    new: Revision
    certain: bool


def compare_sides(top: Path, old: Side, new: Side, *, alone: bool) -> tuple[Comparison, Surroundings | None] | None:
    """None where the versions of the other files cannot be told. The surroundings are None if no other file counts.

    `alone` says that git found no other file changed.
    """
    revisions = [*stored_revisions(top), Revision(top)]
    olds, news = _holders(old, revisions), _holders(new, revisions)
    if not olds or not news or old.path.parent != new.path.parent:
        return None
    own = {old.path, new.path}
    budgets, needed = _reach([olds[0], olds[-1], news[0], news[-1]], own)
    while True:
        chosen = _surroundings(olds, news, sorted(needed - own), alone=alone)
        if chosen is None:
            return None
        readers = _with(chosen.old, new.path, old.copy), _with(chosen.new, new.path, new.copy)
        wanted = {file for budget in budgets for reader in readers for file in needed_files(budget, reader)}
        if wanted <= needed | own:
            comparison = compare_trees([*budgets - own, new.path], *readers, [new.path])
            return comparison, chosen if needed - own else None
        needed |= wanted


def _holders(side: Side, revisions: Sequence[Revision]) -> list[Revision]:
    """The versions that have the file with this content, the oldest first."""
    if side.blob is None:
        return [revisions[-1]]
    found = objects_in(revisions, [side.path])
    return [revision for revision in revisions if found[revision] == (side.blob,)]


def _reach(revisions: Iterable[Revision], own: set[Path]) -> tuple[set[Path], set[Path]]:
    """The budgets that need one of these files in any of the versions, and all the files that they need."""
    budgets, needed = set[Path](), set[Path]()
    for revision in set(revisions):
        for path in filter(is_yaml, revision.files):
            if kind_of(path, revision) == "budget" and own & (files := needed_files(path, revision)):
                budgets.add(path)
                needed |= files
    return budgets, needed


def _surroundings(
    olds: Sequence[Revision], news: Sequence[Revision], others: Sequence[Path], *, alone: bool
) -> Surroundings | None:
    """Versions that agree in the `others` count as one."""
    objects = objects_in([*olds, *news], others)
    old_states, new_states = ({objects[each]: each for each in reversed(side)} for side in (olds, news))
    shared = old_states.keys() & new_states.keys()
    certain = len(old_states) == len(new_states) == 1
    if len(shared) == 1 and (certain or alone):
        both = new_states[shared.pop()]
        return Surroundings(both, both, certain)
    if certain:
        return Surroundings(olds[0], news[0], certain)
    for side in (news, olds):
        if [each.commit for each in side] == [None]:
            return Surroundings(side[0], side[0], certain)
    return None


def _with(revision: Revision, path: Path, copy: Path) -> Reader:
    return lambda file: read_disk(copy) if normalised(file) == path else revision(file)
