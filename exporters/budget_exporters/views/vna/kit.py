"""The standards of a kit over frequency."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.model.ranges import written_interval
from budget_engine.vna.kits.read_kit import Kit
from budget_engine.vna.kits.tabulate import Tabulated
from budget_engine.vna.polar import Polar
from budget_exporters.document import Block, Document, Paragraph, Sheet
from budget_exporters.listing import Column, Listing, exact_column, number_column
from budget_exporters.views.stamps import draft_banner, stamp


def kit_document(kit: Kit, tables: Sequence[Tabulated], say: Language) -> Document:
    """One sheet for each standard."""
    sheets = [Sheet(table.standard.name, table.standard.name, list(_blocks(kit, table, say))) for table in tables]
    banner = draft_banner(say) if any(table.defined.example for table in tables) else ""
    title = say.text(kit.title) or kit.files[0].stem
    return Document(title, say, sheets, stamp=f"{stamp([])}, {kit.files[0].name}", banner=banner)


def _blocks(kit: Kit, table: Tabulated, say: Language) -> Iterator[Block]:
    """What is known about one standard, and its table."""
    standard, defined = table.standard, table.defined
    facts = [written_interval(standard.span, HERTZ, say.code), say.number(f"{defined.reference:g} Ω")]
    facts += [say("ohne Unsicherheit", "no uncertainty is given") if defined.covariance is None else "U: k = 2"]
    if defined.example:
        facts.append(say("Beispielwerte", "example figures"))
    yield Paragraph(", ".join(facts))
    sources, notes = [standard.source], [kit.note, standard.note]
    if standard.uncertainty:
        sources.append(standard.uncertainty.source)
        notes.append(standard.uncertainty.note)
    if cited := "; ".join(say.text(source) for source in sources if source):
        yield Paragraph(f"{say('Quelle', 'Source')}: {cited}")
    yield from (Paragraph(say.text(note)) for note in notes if note)
    if count := table.interpolated:
        yield Paragraph(say(f"Interpolierte Frequenzen: {count}", f"Interpolated frequencies: {count}"), alert=True)
    columns = [exact_column("f in GHz", table.frequency / 1e9, 12)]
    columns += [column for name, polar in table.parameters.items() for column in _columns(name, polar)]
    yield Listing.of(columns, len(table.frequency))


def _columns(name: str, polar: Polar) -> Iterator[Column]:
    """The magnitude and the phase of one S-parameter, each with its U if there is one."""
    yield number_column(f"|{name}|", polar.magnitude, 6)
    if polar.U is not None:
        yield number_column(f"U(|{name}|)", polar.U, 6)
    yield number_column(f"arg {name} in °", polar.phase, 3)
    if polar.U_phase is not None:
        yield number_column(f"U(arg {name}) in °", polar.U_phase, 3)
