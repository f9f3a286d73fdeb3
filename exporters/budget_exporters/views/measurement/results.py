"""The results document: who measured what and how, a plot of each result, and its table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from budget_engine.array_types import Array
from budget_engine.language import Language
from budget_engine.measurement.certificate_figures import CertificateFigures, Issued
from budget_engine.measurement.read_certificate import Certificate
from budget_exporters.document import (
    Block,
    Chart,
    Curve,
    Document,
    Heading,
    Paragraph,
    Plot,
    Row,
    Series,
    Sheet,
    Table,
    texts,
)
from budget_exporters.listing import Column, Listing, extremes
from budget_exporters.notation import plain
from budget_exporters.views.budget.report import controlled
from budget_exporters.views.measurement import wording
from budget_exporters.views.measurement.columns import result_columns

_ADDRESS = (("name",), ("street",), ("post_code", "city"), ("country",), ("email",), ("phone",), ("accreditation",))


def measured_document(issue: CertificateFigures, say: Language) -> Document:
    """A summary, and one sheet for each result."""
    run, sheets, charts = issue.measurement.evaluation.run, [], []
    for name, result in issue.results.items():
        columns = result_columns(issue, result, say)
        listing = Listing.of(list(columns.values()), run.grid.size)
        blocks: list[Block] = [*map(Paragraph, wording.notes(issue, result, say)), listing]
        if "vswr" in columns:
            ends = say("„von“ und „bis“ gelten für |Γ| ± U.", "'from' and 'to' are the values for |Γ| ± U.")
            blocks.insert(-1, Paragraph(ends))
        sheets.append(Sheet(plain(wording.symbol_of(issue, name)), wording.title_of(issue, name, say), blocks, (1, 0)))
        if np.isfinite(result.value).sum() > 1:
            charts.append((result, _chart(listing, columns)))
    summary = list(_summary(issue, say))
    first = Sheet(
        say("Übersicht", "Summary"),
        say("Messergebnisse", "Measurement results"),
        [*summary, *(chart for _, chart in charts)],
        illustrated=lambda: [*summary, *(_plot(issue, result, chart, say) for result, chart in charts)],
    )
    document = controlled(issue.measurement.budget, say, [first, *sheets], draft=issue.measurement.example)
    if issue.certificate and (number := issue.certificate.texts.get("number")):
        # The footer of a certificate identifies the certificate; the stamp identifies the budget.
        return replace(document, control={wording.label("number", say): say.text(number)})
    return document


def _pairs(pairs: Iterator[tuple[str, str]]) -> list[Table]:
    """A table of labels and texts, or none if there are none."""
    rows = [Row(texts(*pair)) for pair in pairs]
    return [Table(rows, (0, 1))] if rows else []


def _summary(issue: CertificateFigures, say: Language) -> Iterator[Block]:
    """The administrative data, the conditions, and the statement of conformity."""
    if certificate := issue.certificate:
        yield from _pairs(_administrative(certificate, say))
        yield Paragraph(wording.only_this_item(say))
    yield Heading(say("Messbedingungen", "Conditions"))
    scope = [(say("Akkreditierungsumfang", "Scope"), issue.scope.name)] if issue.scope else []
    yield from _pairs(iter([*wording.conditions(issue.measurement, say), *scope]))
    if certificate and certificate.tolerances:
        yield Heading(say("Konformität", "Conformity"))
        yield Paragraph(wording.rule(issue, certificate, say))
        for result in issue.results.values():
            if judged := result.conformity:
                yield Paragraph(wording.verdict(issue, result, say), judged.count("pass") < judged.decision.size)
        yield from (Paragraph(text, alert=True) for text in wording.not_judged(issue, say))


def _administrative(certificate: Certificate, say: Language) -> Iterator[tuple[str, str]]:
    """The data of the certificate file as labels and texts, the number first."""
    yield from ((wording.label(key, say), say.text(text)) for key, text in certificate.texts.items() if key == "number")
    for key, party in certificate.parties.items():
        parts = (" ".join(say.text(party[part]) for part in line if part in party) for line in _ADDRESS)
        yield wording.label(key, say), ", ".join(filter(None, parts))
    yield from ((wording.label(key, say), say.text(text)) for key, text in certificate.item.items())
    for key, day in certificate.dates.items():
        yield wording.label(key, say), say(f"{day:%d.%m.%Y}", day.isoformat())
    if certificate.dates:
        yield say("Ort der Kalibrierung", "Place of calibration"), wording.label(certificate.location, say)
    yield from ((wording.label(key, say), say.text(text)) for key, text in certificate.texts.items() if key != "number")
    if certificate.responsible:
        yield say("Freigabe", "Authorised by"), "; ".join(certificate.responsible)


def _chart(listing: Listing, columns: Mapping[str, Column]) -> Chart:
    """The chart of a workbook, which refers to the cells of the listing."""

    def cells(key: str) -> list[tuple[int, int]]:
        column = list(columns).index(key)
        return [(row + 1, column) for row in range(listing.points)]

    x, title = cells(next(iter(columns))), columns["value"].title
    limits = [Curve(columns[key].title, x, cells(key), limit=True) for key in ("lower", "upper") if key in columns]
    measured = Curve(f"{title} ± U", x, cells("value"), cells("margin"), band=listing.points >= 30)
    return Chart(listing, [measured, *limits], listing.columns[0].title, title)


def _plot(issue: CertificateFigures, result: Issued, chart: Chart, say: Language) -> Plot:
    """The same chart with its own figures. Of a long sweep it keeps the extremes."""
    grid, axes = issue.measurement.evaluation.run.grid, wording.varying(issue)
    along = grid.values[axes[0]] if axes else np.arange(1.0, grid.size + 1)
    kept = extremes(result.value)
    kept = kept[np.argsort(along[kept], kind="stable")]

    def picked(numbers: Array) -> tuple[float, ...]:
        return tuple(numbers[kept].tolist())

    x, (measured, *limits) = picked(along), chart.curves
    series = [
        Series(measured.label, x, picked(result.value), picked(result.margin), "band" if measured.band else "points")
    ]
    ends = (result.conformity.lower, result.conformity.upper) if result.conformity else ()
    for curve, end in zip(limits, (end for end in ends if np.isfinite(end).any()), strict=True):
        series.append(Series(curve.label, x, picked(end), style="limit"))
    return Plot(wording.title_of(issue, result.name, say), tuple(series), chart.x_label, chart.y_label)
