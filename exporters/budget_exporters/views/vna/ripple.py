"""What `ripple` found, as a document."""

from __future__ import annotations

from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.model.ranges import written_interval
from budget_engine.vna.residual_errors import ResidualErrors
from budget_engine.vna.ripple import MIXING
from budget_exporters.document import Block, Cell, Document, Form, Paragraph, Row, Sheet, Table, head
from budget_exporters.views.stamps import stamp


def residuals_document(errors: ResidualErrors, say: Language) -> Document:
    titles = {
        "ripple_mismatch": say("Welligkeit, Fehlabschluss", "Ripple, mismatch"),
        "directivity": "D",
        "ripple_short": say("Welligkeit, Kurzschluss", "Ripple, short"),
        "source_match": "M",
        "source_match_bound": say("M höchstens", "M at most"),
    }
    blocks: list[Block] = []
    if figures := errors.by_band:
        rows = [
            Row([Cell(written_interval(band, HERTZ, say.code)), *(Cell("", value, Form(5)) for value in own.values())])
            for band, own in figures.items()
        ]
        headings = [titles[key] for key in next(iter(figures.values()))]
        blocks.append(Table([head("Band", *headings, numeric_from=1), *rows]))
    if errors.short:
        blocks.append(Paragraph(say.text(MIXING), alert=True))
    if errors.linearity is not None:
        per_decibel = say.number(f"{errors.linearity:.5f}")
        blocks.append(Paragraph(f"{say('Nichtlinearität', 'Non-linearity')}: {per_decibel} dB/dB"))
    return Document(say("Restfehler", "Residual errors"), say, [Sheet("", "", blocks)], stamp=stamp([]))
