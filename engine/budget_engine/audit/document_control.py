"""Warnings of document control: what is unused, example figures, an overdue review, and changes under an old issue."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import chain
from pathlib import Path

from budget_engine.budget import Budget, load_with
from budget_engine.diff.canonical_budget import facts_of
from budget_engine.diff.changes import changes_between
from budget_engine.errors import Place, Problem, Problems, shortened, warning
from budget_engine.files.git_revisions import Revision, repository_of
from budget_engine.files.text import is_yaml, normalised, read_bytes, shown
from budget_engine.files.yaml.file_kinds import kind_of
from budget_engine.model.definition import Limit
from budget_engine.model.read_budget import Files


def control_warnings(budget: Budget, since: str | None) -> Iterator[Problem]:
    document = budget.definition.document
    examples = {entry.place: entry.name for compiled in budget.compiled.values() for entry in compiled.examples}
    if examples:
        names = shortened(", ".join(dict.fromkeys(examples.values())), 120)
        fix = "Put in the laboratory's own figures and remove `example: true`. Until then every document is a draft."
        yield warning(f"{budget.path.name} rests on example figures: {names}", next(iter(examples)), fix)
    if document.review and document.review < datetime.date.today():
        cause = f"the review was due on {document.review.isoformat()}"
        yield warning(cause, document.places["review"], "Review the budget, and enter the next date.")
    if since:
        yield from _changed_under_one_issue(budget, since)


def _changed_under_one_issue(budget: Budget, since: str) -> Iterator[Problem]:
    top = repository_of(budget.path.parent)
    if since == "HEAD" and not Revision.exists(top, since):
        return  # the first commit is being made
    revision = Revision.named(top, since)
    earlier = Problems().attempt(load_with, budget.path, revision) or _before_renaming(budget, revision)
    if earlier is None:
        return  # the budget is new, or had errors and so no figures
    old, new = earlier.definition, budget.definition
    issue = new.document.fields.get("issue")
    changed = [change for change in changes_between(facts_of(old), facts_of(new)) if not change.wording]
    if changed and issue and issue == old.document.fields.get("issue"):
        name = budget.path.name
        if earlier.path != budget.path:
            name += f" (formerly {shown(earlier.path)})"
        yield warning(
            f"the issue of {name} is still {issue['en']}, but numbers changed since {since}: "
            f"{changed[0].subject}{f' and {len(changed) - 1} more' * (len(changed) > 1)}",
            new.document.places.get("issue") or Place(shown(budget.path)),
            f"Give the document a new issue. `budget-engine diff --git {since}` lists the changes.",
        )


def _before_renaming(budget: Budget, revision: Revision) -> Budget | None:
    """Of the budgets that are gone since a revision, the most alike: with the same title, or half of the words."""
    if normalised(budget.path) in revision.files:
        return None
    words, candidates = read_bytes(budget.path).split(), []
    for path in sorted(filter(is_yaml, revision.files)):
        is_gone = Problems().attempt(read_bytes, path) is None
        if is_gone and (earlier := Problems().attempt(load_with, path, revision)):
            likeness = SequenceMatcher(None, revision(path).split(), words).ratio()
            title = earlier.definition.title
            if likeness >= 0.5 or (title and title == budget.definition.title):
                candidates.append((likeness, earlier))
    if not candidates:
        return None
    return max(candidates, key=lambda candidate: candidate[0])[1]


def unused_tables(tables: Sequence[Path], checked: Sequence[Path]) -> list[Problem]:
    """Only a budget can tell whether a table has the limits that it needs, and in the right units."""
    unused = {normalised(table) for table in tables}
    folders = {folder for table in unused for folder in (table.parent, table.parent.parent / "budgets")}
    nearby = sorted(path for folder in folders for path in folder.glob("*.y*ml"))
    files = Files(read_bytes, Problems())
    for path in (path for path in dict.fromkeys([*checked, *nearby]) if unused and is_yaml(path)):
        if kind_of(path) == "budget" and (definition := Problems().attempt(files.budget, path)):
            unused -= set(definition.files)
    cause = "no budget here uses this table, so it is not known whether it has the names and units that one needs"
    fix = "Name it under `setups` in a budget, and check that budget."
    return [Problem(cause, Place(shown(table)), fix, "notice") for table in sorted(unused)]


def unused_limits(budgets: Sequence[Budget]) -> list[Problem]:
    """A table can serve several budgets, so a limit counts as used if any budget in the same folder uses it."""
    limits = {
        entry.place: entry
        for definition in (budget.definition for budget in budgets)
        for table in definition.setups.values()
        for entry in (*definition.entries.values(), *table.limits.values())
        if isinstance(entry, Limit) and not entry.informative
    }
    checked = {budget.path for budget in budgets}
    neighbours = sorted({path for budget in budgets for path in budget.path.parent.glob("*.y*ml")} - checked)
    for budget in chain(budgets, (Problems().attempt(load_with, path, read_bytes) for path in neighbours)):
        for compiled in budget.compiled.values() if budget else ():
            limits = {place: limit for place, limit in limits.items() if place not in compiled.used}
        if not limits:
            break
    fix = "Use it, remove it, or mark it `informative: true`."
    return [warning(f"the limit {limit.name} is not used", place, fix) for place, limit in limits.items()]
