"""Works out what writing a workbook's edits back would change, and refuses what cannot be carried for certain."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from budget_engine.audit.check_budget import check_budget
from budget_engine.budget import Budget, load_with
from budget_engine.diff.canonical_budget import fingerprint
from budget_engine.diff.compare_versions import Comparison, needed_files
from budget_engine.edits.doubts import doubtful_percentages, outdated_cells
from budget_engine.edits.figures import Figure, FigureName, by_name, figures_of, same_number
from budget_engine.edits.find_edits import Edit, YellowCell, find_edits, read_record, spoken, yellow_cells
from budget_engine.edits.matching import Matcher, changed_observations
from budget_engine.edits.yaml_text import YamlText
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, located, refusal, warning
from budget_engine.files.atomic import write_together
from budget_engine.files.library import LIBRARY
from budget_engine.files.sheets.workbooks import open_workbook
from budget_engine.files.text import read_bytes, shown, yaml_files
from budget_engine.files.yaml.file_kinds import kind_of

_WRITE_AGAIN = (
    "Write the workbook again with `budget-engine render BUDGET --xlsx`, which keeps an edited one under another name. "
    "Repeat the edits in the new workbook, and apply that."
)


@dataclass(frozen=True)
class Carried:
    """An edited limit and the `figures` that hold it. It is `pending` unless the files have its new value already.

    `users` are the budgets and setups that have it.
    """

    edit: Edit
    value: float
    figures: Sequence[Figure]
    pending: bool
    users: list[tuple[str, str]] = field(default_factory=list)

    @property
    def places(self) -> list[Place]:
        return list(dict.fromkeys(figure.place for figure in self.figures))


@dataclass(frozen=True)
class Application:
    """`files` has each file's bytes before and after, and `remarks` what is in the workbook but is not carried."""

    carried: Sequence[Carried]
    files: Mapping[Path, tuple[bytes, bytes]]
    comparison: Comparison
    remarks: Sequence[Problem]

    def write(self) -> None:
        for path, (before, _) in self.files.items():
            if read_bytes(path) != before:
                raise refusal(f"{shown(path)} was saved while this command ran", fix="Run the command again.")
        write_together({path: after for path, (_, after) in self.files.items()})


def prepare(workbook: Path, budget: Budget) -> Application:
    """Nothing is written yet. All reasons to refuse are raised together."""
    edits, cells = _edits_of(workbook, budget)
    figures = figures_of(budget.compiled.values())
    problems, remarks = Problems(), [*outdated_cells(cells, edits, figures), *doubtful_percentages(cells, edits)]
    named = by_name(figures)
    matcher = Matcher(edits, named)
    unsure = changed_observations(cells, edits, figures)
    carried = []
    for edit in edits:
        if edit.kind == "limit":
            with problems.collect(), located(edit.place, edit.meaning):
                if edit.figure and unsure.intersection(edit.figure.names):
                    cause = (
                        "the list of observations has changed since the workbook was made, "
                        "so it is not known which of them is meant"
                    )
                    raise refusal(cause, fix=_WRITE_AGAIN)
                carried.append(_carried(edit, matcher, named))
        elif edit.kind in ("note", "point"):
            remarks.append(edit.problem)
        else:
            problems.add(f"this cannot be written into the YAML files: {edit.cause}", edit.place, edit.problem.fix)
    problems.raise_any()
    pending = [each for each in carried if each.pending]
    files = _edited_files(pending)
    comparison = Comparison()
    for before in _budgets_on(files, budget, remarks) if files else ():
        after = _checked(before, files, pending)
        if before is budget:
            _verify(figures, figures_of(after.compiled.values()), pending)
        _note_users(before, pending)
        comparison.add(shown(before.path), before, after)
    return Application(carried, files, comparison.sorted(), remarks)


def _edits_of(workbook: Path, budget: Budget) -> tuple[list[Edit], list[YellowCell]]:
    book, place = open_workbook(workbook), Place(shown(workbook))
    record = read_record(book)
    if record is None:
        cause = (
            "the workbook has no record of what its cells stand for: release 1.0.0 or another command than `render` "
            "wrote it, or its hidden sheet was changed"
        )
        raise refusal(cause, place, _WRITE_AGAIN)
    if record.budget.casefold() != budget.path.name.casefold() and record.fingerprint != fingerprint(budget.definition):
        cause = f"the workbook was written from {record.budget}, and not from {budget.path.name}"
        raise refusal(cause, place, "Name the budget that it was written from.")
    return find_edits(book, record, place.file), yellow_cells(book, record, place.file)


def _carried(edit: Edit, matcher: Matcher, named: Mapping[FigureName, Sequence[Figure]]) -> Carried:
    assert edit.figure is not None and edit.value is not None
    figures: list[Figure] = []
    other_unit: set[Figure] = set()
    for name in edit.figure.names:
        if (found := matcher.find(name)) is None:
            cause = "the YAML files have changed since the workbook was made, and no longer have this entry or band"
            raise refusal(cause, fix=_WRITE_AGAIN)
        figures += named[found]
        if found.unit != name.unit:
            other_unit.update(named[found])
    _check_setups(edit.figure.setups, figures)
    pending = not all(same_number(figure.value, edit.value) for figure in figures)
    recorded = edit.figure.converted(edit.figure.value)
    for figure in figures:
        if figure.value is None:
            raise refusal(f"{figure.place} holds a formula, which a number would destroy", fix="Change it there.")
        if figure in other_unit or (pending and not same_number(figure.value, recorded)):
            then, now = spoken(edit.old, edit.unit), spoken(figure.value, str(figure.unit))
            raise refusal(
                f"{figure.place} has changed since the workbook was made, from {then} to {now}", fix=_WRITE_AGAIN
            )
        if pending and _is_installed(_file_of(figure.place)):
            fix = (
                "Copy the budget and its influence tables into your laboratory's folder, as `budget-engine init` does, "
                "and apply the workbook to that copy."
            )
            raise refusal(f"{figure.place.file} belongs to the installation, and is not changed", fix=fix)
    return Carried(edit, edit.value, figures, pending)


def _check_setups(served: Sequence[str], figures: Sequence[Figure]) -> None:
    """An edit was made for the setups above its cell, whichever file they had then."""
    taking = {figure.setup for figure in figures}
    if lost := [setup for setup in served if setup not in taking]:
        who = f"the setup {', '.join(lost)}" if any(lost) else "a budget without setups"
        cause = f"the cell stood for {who}, which no longer takes this figure from {figures[0].place.file}"
        raise refusal(cause, fix=_WRITE_AGAIN)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _file_of(place: Place) -> Path:
    return _real(Path(place.file))


def _is_installed(file: Path) -> bool:
    return any(file.is_relative_to(_real(LIBRARY / folder)) for folder in ("budgets", "influence_tables"))


def _edited_files(pending: Sequence[Carried]) -> dict[Path, tuple[bytes, bytes]]:
    data = {file: read_bytes(file) for file in {_file_of(place) for each in pending for place in each.places}}
    texts = {file: YamlText(content, shown(file)) for file, content in data.items()}
    problems = Problems()
    for each in pending:
        edges = set()
        for figure in each.figures:
            with problems.collect(), located(each.edit.place, f"{each.edit.meaning}, at {figure.place}"):
                text = texts[_file_of(figure.place)]
                number = text.set_number(figure.place, figure.name.part, each.value, figure.unit)
                if figure.name.part != "value":
                    edges.add(number)
        if len(edges) > 1:
            problems.add(*_unlike_keys(each))
    problems.raise_any()
    return {file: (data[file], texts[file].edited()) for file in sorted(data)}


def _unlike_keys(edge: Carried) -> tuple[str, Place, str]:
    """The cause, place and fix for an edge at which the two bands would overlap or part by a rounding."""
    edit, keys = edge.edit, " and ".join(map(str, edge.places))
    cause = (
        f"{edit.meaning}: its keys at {keys} have different units, "
        f"in which {spoken(edit.new, edit.unit)} cannot be written as exactly the same edge"
    )
    fix = f"Both keys need the same unit. Write the edge as {spoken(edit.old, edit.unit)} in both, and apply again."
    return cause, edit.place, fix


def _budgets_on(files: Mapping[Path, object], budget: Budget, remarks: list[Problem]) -> Iterator[Budget]:
    """The budget itself, and those in the laboratory's folders that need one of the files."""
    yield budget
    folders = {budget.path.parent, *(file.parent for file in files)}
    nearby = {path for folder in folders for path in folder.glob("*.y*ml")}
    for folder in {Path("budgets"), *(folder.parent / "budgets" for folder in folders)}:
        nearby.update(yaml_files(folder))
    for path in sorted({_real(path) for path in nearby} - {_real(budget.path)}):
        if kind_of(path) == "budget" and any(_real(file) in files for file in needed_files(path, read_bytes)):
            try:
                other = load_with(path, read_bytes)
                check_budget(other)
            except BudgetEngineError:
                cause = "this budget uses a changed file too, but has errors, so the effect on it is not shown"
                remarks.append(warning(cause, Place(shown(path)), "Run `budget-engine check` on it."))
            else:
                yield other


def _checked(budget: Budget, files: Mapping[Path, tuple[bytes, bytes]], pending: Sequence[Carried]) -> Budget:
    """The budget with the edits, if it passes `check`."""

    def read_edited(path: Path) -> bytes:
        return files[_real(path)][1] if _real(path) in files else read_bytes(path)

    try:
        edited = load_with(budget.path, read_edited)
        check_budget(edited)
    except BudgetEngineError as error:
        lines = {(problem.place.file, problem.place.line) for problem in error.problems if problem.place}
        blamed = [each for each in pending if any((place.file, place.line) in lines for place in each.places)]
        cause = f"{budget.path.name} would not pass `check` after this edit"
        named = [Problem(f"{cause}: {each.edit.cause}", each.edit.place) for each in blamed or pending]
        raise BudgetEngineError(*named, *error.problems) from None
    return edited


def _verify(before: Sequence[Figure], after: Sequence[Figure], pending: Sequence[Carried]) -> None:
    """The edited files, read afresh, must give the workbook's numbers, and differ in nothing else."""
    wanted = {figure.source: each.value for each in pending for figure in each.figures}
    for position, old in enumerate(before):
        value = wanted.get(old.source, old.value)
        new = after[position] if len(after) == len(before) else None
        if new is None or new.name.family != old.name.family or not same_number(new.value, value):
            blamed = [each for each in pending if old.place in each.places] or pending
            cause = f"the YAML files cannot hold this edit without a different number for {old.meaning}"
            fix = "Keep the bands in their order, or make the change in the YAML file."
            raise BudgetEngineError(*(Problem(cause, each.edit.place, fix) for each in blamed))


def _note_users(budget: Budget, pending: Sequence[Carried]) -> None:
    def spot(figure: Figure) -> object:
        return _file_of(figure.place), figure.place.line, figure.place.column, figure.name.part

    setups: dict[object, dict[str, None]] = {}
    for figure in figures_of(budget.compiled.values()):
        setups.setdefault(spot(figure), {})[figure.setup] = None
    for each in pending:
        having = dict.fromkeys(setup for figure in each.figures for setup in setups.get(spot(figure), ()))
        each.users.extend((shown(budget.path), setup) for setup in having)
