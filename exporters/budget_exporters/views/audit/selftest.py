"""The report of `selftest`, to be printed and signed."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from budget_engine.audit.selftest import SEED, TRIALS, Expectation, Outcome, passed
from budget_engine.language import Language
from budget_exporters.document import Block, Cell, Document, Form, Heading, Paragraph, Row, Sheet, Table, head, texts
from budget_exporters.json.figures import finite
from budget_exporters.notation import symbol
from budget_exporters.views.stamps import stamp


def verdict(outcomes: Sequence[Outcome], say: Language) -> str:
    """The outcome in one sentence."""
    count, wrong = len(outcomes), sum(not each.passed for each in outcomes)
    if passed(outcomes):
        return say(f"Bestanden: Alle {count} Werte stimmen.", f"Passed: all {count} figures agree.")
    return say(
        f"NICHT BESTANDEN: {wrong} von {count} Werten weichen ab.", f"FAILED: {wrong} of {count} figures differ."
    )


def validation_document(
    outcomes: Sequence[Outcome], versions: Mapping[str, str], time: datetime.datetime, say: Language
) -> Document:
    titles = {
        "published": say("Veröffentlichte Beispiele", "Published examples"),
        "manual": say("Werte des Qualitätsmanagementhandbuchs", "Figures of the quality manual"),
    }
    origins = {
        "published": say(
            "Die Sollwerte stammen aus Abschriften der Veröffentlichungen; die Originale wurden nicht eingesehen. "
            f"Monte Carlo läuft mit {TRIALS} Versuchen und dem Startwert {SEED}.",
            "The expected figures are from transcriptions of the publications; the originals were not opened. "
            f"Monte Carlo runs {TRIALS} trials with the seed {SEED}.",
        ),
        "manual": say(
            "Die Sollwerte sind unabhängig aus den Modellen und Grenzen des Handbuchs der esz AG nachgerechnet. "
            "Seine gedruckten Ergebnisse liegen zum Teil darunter. f steht in GHz.",
            "The expected figures were worked out independently from the models and limits in the manual of esz AG. "
            "Some of its printed results are lower. f is in GHz.",
        ),
    }
    sheets = [Sheet(say("Übersicht", "Summary"), say("Ergebnis", "Outcome"), list(_summary(outcomes, versions, say)))]
    for collection, own in groupby(outcomes, lambda each: each.expectation.collection):
        sheets.append(
            Sheet(titles[collection], titles[collection], [Paragraph(origins[collection]), *_tables(list(own), say)])
        )
    control = {say("Ausgeführt", "Run"): time.isoformat(" ", "minutes")}
    banner = "" if passed(outcomes) else say("NICHT BESTANDEN", "FAILED")
    return Document(say("Validierungsbericht", "Validation report"), say, sheets, control, stamp([]), banner)


def _summary(outcomes: Sequence[Outcome], versions: Mapping[str, str], say: Language) -> Iterator[Block]:
    """The first sheet: the verdict, what was tested, the versions, and the lines to sign."""
    yield Paragraph(verdict(outcomes, say), alert=not passed(outcomes))
    yield Paragraph(
        say(
            "Diese Installation hat die mitgelieferten Budgets gerechnet. Die Werte stehen in den Einheiten des "
            "Budgets. Die Toleranz ist die Hälfte der letzten Stelle des Sollwerts, wo keine Anmerkung eine andere "
            "begründet. Nicht geprüft sind die Budgets des Laboratoriums, die Neuberechnung in Excel, die "
            "Fehlerkorrektur und die Gerätetreiber.",
            "This installation computed the shipped budgets. Figures are in the units of their budget. The tolerance "
            "is half the last digit of the expected figure, unless a note gives the reason for another. The "
            "laboratory's own budgets, recalculation in Excel, error correction and the instrument drivers are not "
            "covered.",
        )
    )
    yield Heading(say("Versionen", "Versions"))
    yield Table([head("Software", "Version"), *(Row(texts(*pair)) for pair in versions.items())])
    yield Heading(say("Freigabe", "Release"))
    roles = say("Ausgeführt", "Run by"), say("Geprüft", "Checked by"), say("Freigegeben", "Released by")
    lines = [Row(texts(f"\n{role}", *(f"\n{'…' * width}" for width in (14, 8, 14)))) for role in roles]
    yield Table([head("", "Name", say("Datum", "Date"), say("Unterschrift", "Signature")), *lines])


def _tables(outcomes: Sequence[Outcome], say: Language) -> Iterator[Block]:
    """One table for each budget and source, with its numbered notes."""
    titles = say("Größe;Stelle;Sollwert;Erhalten;Toleranz;Befund", "Figure;At;Expected;Obtained;Tolerance;Outcome")
    for (budget, source), group in groupby(outcomes, lambda each: (each.expectation.budget, each.expectation.source)):
        own = list(group)
        remarks = dict.fromkeys(filter(None, (each.error or each.expectation.explanation for each in own)))
        marks = {remark: number for number, remark in enumerate(remarks, 1)}
        rows = [head(*titles.split(";"), numeric_from=2), *(_row(each, marks, say) for each in own)]
        if not any(row.cells[1].text for row in rows[1:]):
            rows = [Row([row.cells[0], *row.cells[2:]], row.kind) for row in rows]
        yield from (Heading(f"{source}: {budget}"), Table(rows))
        yield from (Paragraph(f"({number}) {remark}") for remark, number in marks.items())


def _row(outcome: Outcome, marks: Mapping[str, int], say: Language) -> Row:
    """`marks` gives the number of each note."""
    each = outcome.expectation
    decimals = max(0, -math.floor(math.log10(each.last_digit) + 1e-9))
    where = [each.setup, *(f"{symbol(name)} = {say.number(f'{value:g}')}" for name, value in each.at.items())]
    mark = marks.get(outcome.error or each.explanation)
    word = say("stimmt", "agrees") if outcome.passed else say("WEICHT AB", "DIFFERS")
    numbers = [
        Cell("", each.expected, Form(decimals)),
        Cell("–", finite(outcome.obtained), Form(decimals + 2)),
        Cell("", each.tolerance, Form(decimals + 2, trim=True)),
        Cell(f"{word} ({mark})" if mark else word, form=Form(0), alert=not outcome.passed),
    ]
    return Row([*texts(_figure(each, say), "; ".join(filter(None, where))), *numbers])


def _figure(each: Expectation, say: Language) -> str:
    """The name of an expected figure, such as `u(y), Monte Carlo`."""
    y, x = symbol(each.result), symbol(each.of)
    low, high = say("unteres Ende", "lower end"), say("oberes Ende", "upper end")
    symmetric = say("symmetrisches Intervall", "symmetric interval")
    shortest = say("kürzestes Intervall", "shortest interval")
    return {
        "value": y,
        "dof": f"ν({y})",
        "correlation": f"r({y}, {x})",
        "sensitivities": f"∂{y}/∂{x}",
        "monte_carlo_value": f"{y}, Monte Carlo",
        "monte_carlo_u": f"u({y}), Monte Carlo",
        "symmetric_low": f"{y}, {symmetric}, {low}",
        "symmetric_high": f"{y}, {symmetric}, {high}",
        "shortest_low": f"{y}, {shortest}, {low}",
        "shortest_high": f"{y}, {shortest}, {high}",
    }.get(each.figure, f"{each.figure}({y})")
