"""A verification as a document: the verdict, a plot of each comparison, and its points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from budget_engine.array_types import Array
from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.measurement.measure import Measurement
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.vna.shared_frequencies import frequency_of
from budget_engine.vna.verification.against_tolerances import Checked, CheckReading
from budget_engine.vna.verification.comparison import Comparison, Verification
from budget_engine.vna.verification.read_tolerances import Tolerances
from budget_exporters.document import (
    Block,
    Cell,
    Chart,
    Curve,
    Document,
    Form,
    Heading,
    Paragraph,
    Plot,
    Row,
    Series,
    Sheet,
    Table,
    head,
    texts,
)
from budget_exporters.listing import Column, Listing, exact_column, extremes, number_column, titled
from budget_exporters.views.budget.report import controlled
from budget_exporters.views.measurement import wording
from budget_exporters.views.stamps import draft_banner, stamp

_UNITS = {"magnitude": "", "dB": "dB", "phase": "°"}
_DECIMALS = {"magnitude": 5, "dB": 3, "phase": 2}


def _quantity(each: Comparison) -> str:
    """Such as `|S11|` or `arg S21`."""
    part = f"arg {each.parameter}" if each.part == "phase" else f"|{each.parameter}|"
    return f"{part} ({each.result})" if each.result else part


def _title(each: Comparison) -> str:
    return f"{PurePath(each.standard).name}: {_quantity(each)}"


def _verdict(passed: bool | None, say: Language) -> Cell:
    if passed is None:
        return Cell(say("nicht beurteilt", "not judged"))
    return Cell(wording.decision_words(say)["pass" if passed else "fail"], alert=not passed)


def _not_measured(verification: Verification) -> list[str]:
    """The checks of a tolerance file that had no source."""
    return [check.name for check in verification.not_measured] if isinstance(verification, Checked) else []


def verified_document(
    measurements: Sequence[Measurement],
    references: Sequence[str],
    uncertainties: Sequence[str],
    verification: Verification,
    say: Language,
) -> Document:
    """Of a verification against certificates."""
    stated = [pair for each in measurements for pair in wording.conditions(each, say)]
    stated += [(say("Bezugswerte", "Reference"), name) for name in references]
    stated += [("U_BN", name) for name in uncertainties]
    sheets = _sheets(verification, list(dict.fromkeys(stated)), say)
    return controlled(measurements[0].budget, say, sheets, draft=any(each.example for each in measurements))


def checked_document(
    tolerances: Tolerances, connections: Sequence[CheckReading], checked: Checked, say: Language
) -> Document:
    """Of a verification against a tolerance file."""
    stated = [(say("Toleranzen", "Tolerances"), f"{tolerances.files[0].name}\n{say.text(tolerances.note)}".strip())]
    stated += [(each.check.name, "\n".join(_connection_facts(each, say))) for each in connections]
    title, banner = say.text(tolerances.title) or tolerances.files[0].stem, draft_banner(say) if checked.example else ""
    return Document(title, say, _sheets(checked, stated, say), stamp=stamp([]), banner=banner)


def _connection_facts(connection: CheckReading, say: Language) -> Iterator[str]:
    """What was measured for a check, and where its expected values and tolerances come from."""
    check, measured, swept = connection.check, connection.measured, frequency_of(connection.measured)
    span = written_interval(Interval(swept.min(), swept.max()), HERTZ, say.code)
    yield f"{measured.origin}: {swept.size} {say('Punkte', 'points')}, {span}"
    yield from (f"{key}: {text}" for key, text in measured.about.items())
    if connection.reference:
        yield f"{say('Bezugswerte', 'Reference')}: {connection.reference.origin}"
    elif check.standard:
        yield f"{say('Bezugswerte', 'Reference')}: {check.standard.name}, {PurePath(check.standard.place.file).name}"
    if check.source:
        yield f"{say('Toleranzen', 'Tolerances')}: {say.text(check.source)}"
    if check.note:
        yield say.text(check.note)


def _sheets(verification: Verification, conditions: Sequence[tuple[str, str]], say: Language) -> list[Sheet]:
    """The first is the summary."""
    comparisons, sheets, charts = verification.comparisons, [], []
    for each in comparisons:
        listing = _listing(each, say)
        sheets.append(Sheet(f"{PurePath(each.standard).stem[:22]} {_quantity(each)}", _title(each), [listing], (1, 0)))
        positions = 0, 3, listing.width - 3, listing.width - 4
        x, difference, high, low = ([(row + 1, at) for row in range(listing.points)] for at in positions)
        limit = say("Grenze", "Limit")
        curves = [Curve("Δ", x, difference), Curve(limit, x, high, limit=True), Curve(limit, x, low, limit=True)]
        charts.append(Chart(listing, curves, "f in GHz", titled(f"Δ {_title(each)}", _UNITS[each.part])))
    summary = list(_summary(verification, conditions, say))
    return [
        Sheet(
            say("Übersicht", "Summary"),
            say("Verifikation", "Verification"),
            [*summary, *charts],
            illustrated=lambda: [*summary, *(_plot(each, say) for each in comparisons)],
        ),
        *sheets,
    ]


def _summary(verification: Verification, conditions: Sequence[tuple[str, str]], say: Language) -> Iterator[Block]:
    """The verdict, a line for each comparison, the rule, and the conditions."""
    passed = say("Die Verifikation ist bestanden.", "The verification is passed.")
    failed = say("Die Verifikation ist NICHT bestanden.", "The verification is NOT passed.")
    if unjudged := sum(int((~each.judged).sum()) for each in verification.comparisons):
        passed = say(
            f"Die Verifikation ist bestanden, soweit sie beurteilt wurde. Nicht beurteilte Werte: {unjudged}.",
            f"The verification is passed as far as it was judged. Figures not judged: {unjudged}.",
        )
    if lacking := _not_measured(verification):
        passed = say(
            f"Die Verifikation ist UNVOLLSTÄNDIG. Das Gemessene besteht; nicht gemessen: {', '.join(lacking)}.",
            f"The verification is INCOMPLETE. What was measured passes; not measured: {', '.join(lacking)}.",
        )
    if columns := ", ".join([*verification.not_judged, *lacking] if verification.not_judged else []):
        passed = say(
            f"Die Verifikation ist UNVOLLSTÄNDIG. Das Beurteilte besteht; nicht beurteilt: {columns}.",
            f"The verification is INCOMPLETE. What was judged passes; not judged: {columns}.",
        )
    if by_scatter := sum(int(each.passes_by_scatter.sum()) for each in verification.comparisons):
        doubt = say(
            f"Werte, die nur bestehen, weil die Streuung U erhöht hat: {by_scatter}.",
            f"Figures that pass only because the scatter has raised U: {by_scatter}.",
        )
        if not columns:
            passed = say("Die Verifikation ist UNVOLLSTÄNDIG.", "The verification is INCOMPLETE.")
        passed = f"{passed} {doubt}"
    yield Paragraph(passed if verification.passed else failed, not (verification.complete and verification.passed))
    titles = say(
        "Normal;Größe;Befund;Beurteilt;Verfehlt;Nicht beurteilt;Größtes |E_n|;bei f in GHz",
        "Standard;Quantity;Decision;Judged;Failed;Not judged;Largest |E_n|;at f in GHz",
    )
    rows = [_summary_row(each, say) for each in verification.comparisons]
    rows += [Row([*texts(name, ""), Cell(say("nicht gemessen", "not measured"), alert=True)]) for name in lacking]
    rows += [Row([*texts("", column), _verdict(None, say)]) for column in verification.not_judged]
    yield Table([head(*titles.split(";"), numeric_from=3), *rows])
    rule = _limit_in_words(verification.comparisons, say)
    yield Paragraph(
        say(
            f"Ein Punkt besteht, wenn |E_n| ≤ 1 ist. E_n ist die Differenz Δ geteilt durch {rule}.",
            f"A point passes if |E_n| ≤ 1. E_n is the difference Δ divided by {rule}.",
        )
    )
    for each in verification.comparisons:
        if weak := int(each.weak.sum()):
            yield Paragraph(
                say(
                    f"{_title(each)}: An {weak} Punkten ist U_BN größer als U; dort sagt die Prüfung wenig aus.",
                    f"{_title(each)}: at {weak} points U_BN exceeds U, so the test says little there.",
                ),
                alert=True,
            )
        yield from _raised(each, say)
    yield Heading(say("Messbedingungen", "Conditions"))
    yield Table([Row(texts(*pair)) for pair in conditions], (0, 1))


def _raised(each: Comparison, say: Language) -> Iterator[Paragraph]:
    """At how many points the scatter of the connections has raised U, and where it has done so most."""
    if each.U is None or each.U_usual is None or not each.raised.any():
        return
    at, count = np.argmax(np.where(each.raised, each.U - each.U_usual, 0)), int(each.raised.sum())
    usual, raised = (
        f"{say.number(f'{U[at]:.{_DECIMALS[each.part]}f}')}{_UNITS[each.part]}" for U in (each.U_usual, each.U)
    )
    where = f"{say.number(f'{each.frequency[at] / 1e9:.9g}')} GHz"
    yield Paragraph(
        say(
            f"{_title(each)}: Die Streuung der Anschlüsse hat U an {count} von {each.raised.size} Punkten erhöht, "
            f"am meisten bei {where}: von {usual} auf {raised}.",
            f"{_title(each)}: the scatter of the connections has raised U at {count} of {each.raised.size} points, "
            f"most at {where}: from {usual} to {raised}.",
        ),
        alert=bool(each.passes_by_scatter.any()),
    )


def _summary_row(each: Comparison, say: Language) -> Row:
    """The decision on one comparison, the counts of its points, and the worst of them."""
    cells = [*texts(PurePath(each.standard).name, _quantity(each)), _verdict(each.passed, say)]
    cells += [Cell("", int(mask.sum()), Form(0)) for mask in (each.judged, each.failed, ~each.judged)]
    if each.judged.any():
        error, frequency = each.worst
        cells += [Cell("", error, Form(2)), Cell("", frequency / 1e9, Form(9, trim=True))]
    return Row(cells)


def _limit_in_words(comparisons: Sequence[Comparison], say: Language) -> str:
    """What Δ is divided by to give E_n."""
    factors = [each.k[each.judged] for each in comparisons if each.k is not None]
    if not factors:
        return say("die Toleranz", "the tolerance")
    every = np.concatenate(factors)
    if (every == 2).all():
        return "√(U² + U_BN²), k = 2"
    ends = dict.fromkeys(say.number(f"{k:.3g}") for k in (every.min(), every.max()))
    k = say(" bis ", " to ").join(ends)
    return say(
        f"√(U² + U_BN²), mit k = {k} für U und k = 2 für U_BN", f"√(U² + U_BN²), with k = {k} for U and k = 2 for U_BN"
    )


def _listing(each: Comparison, say: Language) -> Listing:
    """The table of all points of one comparison."""
    figures = {
        say("Messwert", "Measured"): each.measured,
        say("Bezugswert", "Reference"): each.reference,
        "Δ": each.difference,
        "U": each.U,
        "U_BN": each.U_reference,
        say("Untere Grenze", "Lower limit"): -each.limit,
        say("Obere Grenze", "Upper limit"): each.limit,
    }
    unit, decimals = _UNITS[each.part], _DECIMALS[each.part]
    decisions, cells = each.decisions, {passed: _verdict(passed, say) for passed in (True, False, None)}
    columns = [
        exact_column("f in GHz", each.frequency / 1e9, 12),
        *(number_column(titled(title, unit), x, decimals) for title, x in figures.items() if x is not None),
        number_column("E_n", each.normalised_error, 2),
        Column(say("Befund", "Decision"), lambda at: cells[decisions[at]], cells[False].text + "  "),
    ]
    return Listing.of(columns, len(decisions))


def _plot(each: Comparison, say: Language) -> Plot:
    """Δ between its limits. Of a long sweep it keeps the extremes."""
    kept = extremes(each.normalised_error)

    def picked(numbers: Array) -> tuple[float, ...]:
        return tuple(numbers[kept].tolist())

    x, limit = picked(each.frequency / 1e9), say("Grenze", "Limit")
    series = (
        Series("Δ", x, picked(each.difference), style="points" if len(x) < 30 else "line"),
        Series(f"+{limit}", x, picked(each.limit), style="limit"),
        Series(f"−{limit}", x, picked(-each.limit), style="limit"),
    )
    return Plot(_title(each), series, "f in GHz", titled("Δ", _UNITS[each.part]))
