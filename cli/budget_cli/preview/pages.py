"""What the preview shows for a choice of setup and point."""

from __future__ import annotations

import threading

from budget_cli.options import shared as options
from budget_cli.preview.watched_budget import Sources, State, recorded
from budget_engine.audit.check_budget import unused_quantities
from budget_engine.budget import Budget
from budget_engine.diff.compare_versions import compare_trees
from budget_engine.errors import BudgetEngineError, Problem
from budget_engine.files.git_revisions import Revision, repository_of, revision_of
from budget_engine.files.text import read_bytes
from budget_engine.language import Language
from budget_exporters.document import Block, Document, Paragraph
from budget_exporters.formats.html.preview import Choice, Status, fragment, live_page
from budget_exporters.saving import encoded
from budget_exporters.views.audit.diff import difference_blocks
from budget_exporters.views.budget.report import Report, language_of, make_report

_REMEMBERED = 8  # choices whose last good result is kept


class Preview:
    """Requests come on several threads, and are worked on one at a time."""

    def __init__(self, sources: Sources, language: str | None) -> None:
        self.sources, self._language = sources, language
        self._lock = threading.Lock()
        self._budget: Budget | None = None
        self._good: dict[str, Document] = {}

    def page(self, choice: Choice) -> str:
        with self._lock:
            state, errors, key = self.sources.current(), list[Problem](), repr(choice)
            self._budget = state.budget or self._budget
            with recorded(errors):
                report = self._report(state, choice)
                document, warnings = report.document(), [*unused_quantities(report.budget), *report.warnings]
                html = live_page(document, self._budget, choice, Status(state.version, warnings=warnings))
                self._good.pop(key, None)
                self._good = dict([*self._good.items(), (key, document)][-_REMEMBERED:])
                return html
            last = self._good.get(key) or next(reversed(self._good.values()), None)
            empty = Document(self.sources.path.name, self._say(), [])
            return live_page(last or empty, self._budget, choice, Status(state.version, errors, stale=bool(last)))

    def workbook(self, choice: Choice) -> bytes:
        """Never of a stale result: the file would not say so."""
        with self._lock:
            return encoded(self._report(self.sources.current(), choice).document(), "xlsx")

    def changes(self) -> str:
        with self._lock:
            errors, say = list[Problem](), self._say()
            with recorded(errors):
                return fragment(self._changes(self.sources.current(), say), say)
            opening = Paragraph(say("Der Vergleich ist nicht möglich.", "The comparison is not possible."))
            return fragment([opening], say, errors)

    def _changes(self, state: State, say: Language) -> list[Block]:
        if state.errors:
            return [Paragraph(say("Bitte zuerst die Fehler beheben.", "Mend the errors first."))]
        path = self.sources.path
        if revision_of(state.contents) is None:
            german = "Die Datei liegt in keinem git-Repository mit einem Commit."
            return [Paragraph(say(german, "The file is not in a git repository that has a commit."))]
        comparison = compare_trees([path], Revision.named(repository_of(path.parent), "HEAD"), read_bytes)
        return list(difference_blocks(comparison, say))

    def _report(self, state: State, choice: Choice) -> Report:
        if state.budget is None:
            raise BudgetEngineError(*state.errors)
        at = options.parse_at([f"{name}={typed}" for name, typed in choice.at.items()])
        return make_report(state.budget, self._language, choice.setups, at)

    def _say(self) -> Language:
        return language_of(self._budget, self._language) if self._budget else Language(self._language or "en")
