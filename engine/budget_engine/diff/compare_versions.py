"""Compares two versions of a lab's files: which budgets a change reaches, what changed, and what it does to U."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from budget_engine.budget import Budget, load_with
from budget_engine.diff.canonical_budget import Fact, Key, facts_of
from budget_engine.diff.canonical_other_files import data_files, typed_facts
from budget_engine.diff.changes import Change, changes_between
from budget_engine.diff.effects_on_u import Impact, NotCompared, impact_of
from budget_engine.errors import BudgetEngineError, Place, Problems, refusal
from budget_engine.files.git_revisions import Revision
from budget_engine.files.text import Reader, is_yaml, normalised, read_bytes, shown, yaml_files
from budget_engine.files.yaml.file_kinds import KINDS, kind_of
from budget_engine.model.definition import Definition, InfluenceTable
from budget_engine.model.read_budget import Files

_Version: TypeAlias = Budget | InfluenceTable | dict[Key, Fact] | None


@dataclass
class Comparison(Impact):
    """The changes between two versions, and what they do to U."""

    changes: list[Change] = field(default_factory=list)

    def add(self, name: str, old: _Version, new: _Version) -> None:
        """Compares two versions of one file. None stands for a version that does not have it."""
        if old is None or new is None:
            place = Place(name)
            if new:
                self.changes.append(Change("the file", None, "added", None, place))
            else:
                self.changes.append(Change("the file", "removed", None, place, None))
            if isinstance(old or new, Budget):
                self.not_compared.append(NotCompared(name, "", "", "added" if new else "removed"))
            return
        found = changes_between(_facts(old), _facts(new))
        self.changes += found
        if isinstance(old, Budget) and isinstance(new, Budget) and not all(change.wording for change in found):
            self.include(impact_of(old, new, name))

    def include(self, impact: Impact) -> None:
        """Takes over the effects on U of another comparison, without its changes."""
        self.effects += impact.effects
        self.compared += impact.compared
        self.not_compared += impact.not_compared

    def sorted(self) -> Comparison:
        """Each change once, in the files' order, and the largest effects first."""
        unique = {
            (c.subject.split(" (")[0], c.subject.partition("), ")[2], c.old, c.new, c.place): c for c in self.changes
        }
        changes = sorted(unique.values(), key=lambda c: (c.place.file, c.place.line or 0) if c.place else ("", 0))
        return replace(self, changes=changes, effects=sorted(self.effects, key=lambda effect: -abs(effect.change)))


def _facts(version: Budget | InfluenceTable | dict[Key, Fact]) -> dict[Key, Fact]:
    if isinstance(version, dict):
        return version
    return facts_of(_as_read(version))


def _as_read(version: Budget | InfluenceTable) -> Definition | InfluenceTable:
    """What the YAML says, without the compiled setups."""
    return version.definition if isinstance(version, Budget) else version


def _content(reader: Reader, path: Path) -> bytes | None:
    """None for a file that cannot be read."""
    try:
        return reader(path)
    except BudgetEngineError:
        return None


def _load(path: Path, reader: Reader) -> _Version:
    """A file in the form in which its kind is compared. None if this version does not have it."""
    if _content(reader, path) is None:
        return None
    kind = kind_of(path, reader)
    if kind == "budget" or kind not in KINDS:
        return load_with(path, reader)
    if kind != "influence_table":
        return typed_facts(path, reader)
    problems = Problems()
    table = problems.attempt(Files(reader, problems).table, path)
    problems.raise_any()
    return table


def needed_files(path: Path, reader: Reader) -> set[Path]:
    """The files that a budget needs, whether or not it is sound."""
    touched = {path}

    def noting(file: Path) -> bytes:
        touched.add(file)
        return reader(file)

    Problems().attempt(Files(noting, Problems()).budget, path)
    return touched


def _needed(path: Path, kind: str, reader: Reader) -> set[Path]:
    """The file itself and those that it names."""
    if kind == "budget":
        return needed_files(path, reader)
    return {path, *data_files(path, reader)}


def compare_trees(paths: Iterable[Path], old: Reader, new: Reader, only: Collection[Path] = ()) -> Comparison:
    """Every budget among `paths` that a changed file reaches, and every other changed file that no budget uses.

    With `only`, a file must need one of these files, or something in one of these folders.
    """
    comparison, problems, reached = Comparison(), Problems(), set[Path]()
    kinds = {path: kind_of(path, new if _content(new, path) is not None else old) for path in sorted(set(paths))}
    for path in sorted(kinds, key=lambda path: kinds[path] != "budget"):
        if kinds[path] == "foreign":
            kinds[path] = kind_of(path, old)
        if kinds[path] in ("foreign", "unreadable") and kind_of(path, old) not in KINDS:
            continue
        if kinds[path] != "budget" and path in reached:
            continue
        needed = _needed(path, kinds[path], old) | _needed(path, kinds[path], new)
        reached |= needed
        chosen = not only or any(file.is_relative_to(wanted) for file in needed for wanted in only)
        if chosen and any(_content(old, file) != _content(new, file) for file in needed):
            with problems.collect():
                comparison.add(shown(path), _load(path, old), _load(path, new))
    problems.raise_any()
    return comparison.sorted()


def named_revisions(top: Path, typed: Sequence[str]) -> tuple[Revision, Revision]:
    """The old and the new version, named as git does: `A` against the work tree, `A..B`, `A...B`, or A and B apart."""
    names, since_fork = typed, False
    if len(typed) == 1:
        since_fork = "..." in typed[0]
        names = typed[0].split("..." if since_fork else "..")
    if len(names) > 2:
        raise refusal("--git takes one or two revisions", fix="Write for example --git HEAD or --git v1..v2.")
    revisions = [Revision.named(top, name or "HEAD") for name in names]
    work_tree = Revision(top)
    old, new = [*revisions, work_tree][:2]
    if since_fork:
        old = old.common_ancestor(new)
    return old, new


def compare_revisions(old: Revision, new: Revision, only: Sequence[Path] = ()) -> Comparison:
    """Two versions of a repository. With `only`, just what rests on these files or folders."""
    files, wanted = old.files | new.files, [normalised(path) for path in only]
    for path in wanted:
        if not any(file.is_relative_to(path) for file in files):
            raise refusal(f"neither version of the repository has {shown(path)}", fix="Check the name and the folder.")
    return compare_trees(filter(is_yaml, files), old, new, wanted)


def replacing(contents: Mapping[Path, Path | None]) -> Reader:
    """Reads the disk, but some files from other places; None stands for a file that does not exist."""

    def read(path: Path) -> bytes:
        source = contents.get(normalised(path), path)
        if source is None:
            raise refusal(f"there is no file {shown(path)}", fix="Check the name and the folder.")
        return read_bytes(source)

    return read


def compare_paths(old: Path, new: Path) -> Comparison:
    """Two folders, or two files of one kind. The budgets nearby that depend on either file are compared too."""
    old, new = normalised(old), normalised(new)
    if old.is_dir() and new.is_dir():
        paths = [*yaml_files(new), *(new / path.relative_to(old) for path in yaml_files(old))]

        def read_old(path: Path) -> bytes:
            if path.is_relative_to(new):
                path = old / path.relative_to(new)
            return read_bytes(path)

        return compare_trees(paths, read_old, read_bytes)
    for path in (old, new):
        read_bytes(path)
    comparison, problems = Comparison(), Problems()
    versions = [problems.attempt(_load, path, read_bytes) for path in (old, new)]
    problems.raise_any()
    if kind_of(old) != kind_of(new):
        raise refusal("the two files are of different kinds", fix="Name two budgets, or two influence tables.")
    comparison.add(shown(new), *versions)
    read = [_as_read(version).files for version in versions if isinstance(version, Budget | InfluenceTable)]
    if not read or new in read[0] or old in read[1]:
        return comparison.sorted()  # a file that builds on the other cannot take its place
    nearby = {
        path
        for folder in (new.parent, new.parent.parent / "budgets", Path("budgets"))
        for path in folder.glob("*.y*ml")
    }
    # A budget's own paths are relative to its folder, so it can stand in for another only within one.
    if isinstance(versions[0], InfluenceTable) or old.parent == new.parent:
        others = {normalised(path) for path in nearby} - {old, new}
        dependants = compare_trees(others, replacing({new: old}), replacing({old: new}))
        comparison.include(dependants)
        # A limit in another unit is the same limit, but may give a bare number of a budget another meaning.
        comparison.changes += [change for change in dependants.changes if change.implied]
    return comparison.sorted()
