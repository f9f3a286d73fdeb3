"""The edits that go from a workbook into the YAML files, who shares them, and what they do to U."""

from __future__ import annotations

from collections.abc import Iterator

from budget_engine.audit.apply_edits import Application, Carried
from budget_engine.edits.find_edits import spoken
from budget_engine.language import Language
from budget_exporters.document import Block, Document, Heading, Paragraph, Sheet
from budget_exporters.views.audit.diff import difference_blocks
from budget_exporters.views.stamps import stamp


def application_document(application: Application, say: Language) -> Document:
    blocks: list[Block] = [Heading(say("Geänderte Zellen", "Edited cells"))]
    for carried in application.carried:
        blocks += _edit_blocks(carried, say)
    if application.files:
        blocks += difference_blocks(application.comparison, say)
    title = say("Änderungen aus der Arbeitsmappe", "Edits from the workbook")
    return Document(title, say, [Sheet("", "", blocks)], stamp=stamp([]))


def _edit_blocks(carried: Carried, say: Language) -> Iterator[Block]:
    edit = carried.edit
    old, new = (say.number(spoken(number, edit.unit)) for number in (edit.old, edit.new))
    places = ", ".join(map(str, carried.places))
    where = "in" if carried.pending else say("steht schon in", "already in")
    yield Paragraph(f"{edit.place.cell}: {old} → {new}, {where} {places}")
    setups_of: dict[str, list[str]] = {}
    for budget, setup in carried.users:
        setups_of.setdefault(budget, []).append(setup)
    for budget, setups in setups_of.items():
        named = f" ({', '.join(setups)})" if any(setups) else ""
        yield Paragraph(f"– {say('gilt für', 'holds for')} {budget}{named}")
