"""What `ripple` found, as a document and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.vna.ripple import MIXING, Ripple, source_match_bound
from budget_exporters.document import Block, Cell, Document, Form, Paragraph, Row, Sheet, Table, head
from budget_exporters.views.stamps import stamp

_Ripples = Mapping[Interval, Ripple]


def _figures(mismatch: _Ripples, short: _Ripples, band: Interval) -> dict[str, float]:
    figures: dict[str, float] = {}
    if mismatch:
        figures |= {"ripple_mismatch": 2 * mismatch[band].half, "directivity": mismatch[band].error}
    if short:
        figures |= {"ripple_short": 2 * short[band].half, "source_match": short[band].error}
    if mismatch and short:
        figures["source_match_bound"] = source_match_bound(mismatch[band], short[band])
    return figures


def residuals_json(mismatch: _Ripples, short: _Ripples, linearity: float | None) -> dict[str, Any]:
    bands = [{"frequency": [band.low, band.high], **_figures(mismatch, short, band)} for band in mismatch or short]
    return {"bands": bands, "linearity": linearity, "note": MIXING.en if short else None}


def residuals_document(mismatch: _Ripples, short: _Ripples, linearity: float | None, say: Language) -> Document:
    titles = {
        "ripple_mismatch": say("Welligkeit, Fehlabschluss", "Ripple, mismatch"),
        "directivity": "D",
        "ripple_short": say("Welligkeit, Kurzschluss", "Ripple, short"),
        "source_match": "M",
        "source_match_bound": say("M höchstens", "M at most"),
    }
    blocks: list[Block] = []
    if figures := {band: _figures(mismatch, short, band) for band in mismatch or short}:
        rows = [
            Row([Cell(written_interval(band, HERTZ, say.code)), *(Cell("", value, Form(5)) for value in own.values())])
            for band, own in figures.items()
        ]
        headings = [titles[key] for key in next(iter(figures.values()))]
        blocks.append(Table([head("Band", *headings, numeric_from=1), *rows]))
    if short:
        blocks.append(Paragraph(say.text(MIXING), alert=True))
    if linearity is not None:
        blocks.append(Paragraph(f"{say('Nichtlinearität', 'Non-linearity')}: {say.number(f'{linearity:.5f}')} dB/dB"))
    return Document(say("Restfehler", "Residual errors"), say, [Sheet("", "", blocks)], stamp=stamp([]))
