"""The report page with the controls and messages of the live preview."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from budget_engine.budget import Budget
from budget_engine.errors import Problem
from budget_engine.language import Language
from budget_engine.model.ranges import written
from budget_exporters.document import Block, Document
from budget_exporters.formats.html.page import page, templates

_OFFERED = 50  # values in the list under a parameter's field


@dataclass(frozen=True)
class Choice:
    """The setups, none standing for all, and the parameters' values as they were typed."""

    setups: tuple[str, ...]
    at: Mapping[str, str]

    @staticmethod
    def from_query(fields: Sequence[tuple[str, str]]) -> Choice | None:
        """Reads the page's form, where one entry of the list may hold several setups, a line each."""
        setups = tuple(name for key, value in fields if key == "setup" for name in value.splitlines())
        at = {key[3:]: value.strip() for key, value in fields if key.startswith("at.") and value.strip()}
        return Choice(setups, at) if fields else None

    @property
    def query(self) -> str:
        return urlencode({"setup": "\n".join(self.setups), **{f"at.{name}": text for name, text in self.at.items()}})


@dataclass(frozen=True)
class Status:
    """`version` names the reading of the files. A `stale` document is from before the errors."""

    version: str
    errors: Sequence[Problem] = ()
    warnings: Sequence[Problem] = ()
    stale: bool = False


def live_page(document: Document, budget: Budget | None, choice: Choice, status: Status) -> str:
    """What is chosen stays in the form even if the budget lacks it, so that it can be taken back."""
    say, chosen = document.say, "\n".join(choice.setups)
    setups = list(dict.fromkeys(filter(None, [*(budget.setups if budget else ()), chosen])))
    fields = {
        name: [say.number(written(value, p.unit)) for value in (p.choices or p.values)[:_OFFERED]]
        for name, p in (budget.definition.parameters if budget else {}).items()
    }
    fields |= {name: [] for name in choice.at if name not in fields}
    return page(document, "preview.html", choice=choice, chosen=chosen, setups=setups, fields=fields, status=status)


def fragment(blocks: Sequence[Block], say: Language, errors: Sequence[Problem] = ()) -> str:
    return templates().get_template("fragment.html").render(blocks=blocks, say=say, errors=errors)


def script() -> str:
    return Path(__file__).with_name("preview.js").read_text(encoding="utf-8")
