"""What changed between two versions, and what that does to U."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from budget_engine.diff.changes import Change
from budget_engine.diff.compare_versions import Comparison
from budget_engine.diff.effects_on_u import Compared, Effect, NotCompared
from budget_engine.errors import shortened
from budget_engine.language import Language
from budget_engine.model.ranges import Interval, written, written_interval
from budget_exporters.document import (
    DASH,
    Block,
    Cell,
    Document,
    Form,
    Heading,
    Paragraph,
    Row,
    Sheet,
    Table,
    head,
    texts,
)
from budget_exporters.views.stamps import stamp

_LISTED = 4  # points for each result and setup


def differences_document(comparison: Comparison, say: Language) -> Document:
    sheet = Sheet("", "", list(difference_blocks(comparison, say)))
    return Document(say("Änderungen", "Changes"), say, [sheet], stamp=stamp([]))


def difference_blocks(comparison: Comparison, say: Language) -> Iterator[Block]:
    """The changes of numbers with their effect on U, and then those of wording."""
    numbers = [change for change in comparison.changes if not change.wording]
    wording = [change for change in comparison.changes if change.wording]
    if not comparison.changes:
        yield Paragraph(say("Inhaltlich hat sich nichts geändert.", "Nothing has changed in meaning."))
    if numbers:
        yield from (Heading(say("Zahlen und Modell", "Numbers and model")), _changes(numbers, say))
        yield Heading(say("Wirkung auf U", "Effect on U"))
        yield from _effects(comparison.effects, say)
        yield from _what_was_compared(comparison, say)
    if wording:
        yield from (Heading(say("Wortlaut", "Wording")), _changes(wording, say))


def _changes(changes: Sequence[Change], say: Language) -> Table:
    rows = [
        Row(
            texts(
                str(change.place or ""),
                change.subject,
                *(shortened(text or DASH, 600) for text in (change.old, change.new)),
            ),
            "group",
        )
        for change in changes
    ]
    titles = head(say("Datei und Zeile", "File and line"), say("Was", "What"), say("Alt", "Old"), say("Neu", "New"))
    return Table([titles, *rows], prose=(1, 2, 3))


def _effects(effects: Sequence[Effect], say: Language) -> Iterator[Block]:
    """For each result and setup, the counts and a table of the few most telling points."""
    groups: dict[tuple[str, str, str], list[Effect]] = {}
    for effect in effects:
        groups.setdefault((effect.budget, effect.setup, effect.result), []).append(effect)
    titles = (say("Punkt", "Point"), say("U alt", "Old U"), say("U neu", "New U"), say("Änderung", "Change"))
    for (budget, setup, result), own in groups.items():
        rises = sum(effect.rises for effect in own)
        counts = say(f"{len(own)} Punkte geändert, {rises} gestiegen", f"{len(own)} points changed, {rises} rose")
        yield Paragraph(f"{', '.join(filter(None, (budget, setup, result)))}: {counts}", alert=bool(rises))
        # Of points with the same figures one is enough, and the largest rise is never left out.
        distinct = list({(effect.old, effect.new): effect for effect in reversed(own)}.values())
        shown = sorted(distinct, key=lambda effect: -abs(effect.change))[:_LISTED]
        if rises and not any(effect.rises for effect in shown):
            shown.append(next(effect for effect in own if effect.rises))
        yield Table([head(*titles, say("angegeben", "Stated"), numeric_from=1), *(_effect(e, say) for e in shown)])


def _what_was_compared(comparison: Comparison, say: Language) -> Iterator[Block]:
    """The results by their outcome, and then what could not be compared."""
    groups: dict[str, list[Compared]] = {}
    for each in sorted(comparison.compared, key=lambda each: (each.same, each.same and each.proven)):
        groups.setdefault(_outcome(each, say), []).append(each)
    for outcome, compared in groups.items():
        yield from (Paragraph(outcome), _compared_table(compared, say))
    if not comparison.compared:
        yield Paragraph(
            say(
                "U wurde nicht verglichen: Die Änderung erreicht kein Ergebnis, das beide Fassungen haben.",
                "U was not compared: the change reaches no result that both versions have.",
            )
        )
    for omitted in comparison.not_compared:
        yield Paragraph(_not_compared(omitted, say), alert=True)


def _outcome(compared: Compared, say: Language) -> str:
    """The sentence above a table of compared results."""
    if not compared.same:
        return say("Die größte Änderung von U wurde hier gesucht:", "The largest change of U was sought in:")
    if compared.proven:
        return say("U bleibt für diese Ergebnisse und Bereiche gleich:", "U is the same for these results and ranges:")
    return say(
        "Hier zeigt keine Stichprobe eine Änderung von U, doch dazwischen kann eine liegen:",
        "No sample shows a change of U here, but one may lie between them:",
    )


def _compared_table(compared: Sequence[Compared], say: Language) -> Table:
    """Results with the same ranges and outcome share a row."""
    results: dict[tuple[str, str, str], list[str]] = {}
    for each in compared:
        how = say("bewiesen", "proven") if each.proven else say("nur Stichproben", "sampled")
        where = ", ".join(filter(None, (each.budget, each.setup)))
        results.setdefault((where, _ranges(each, say), how), []).append(each.result)
    titles = head(
        say("Budget und Aufbau", "Budget and setup"),
        say("Ergebnisse", "Results"),
        say("Bereiche", "Ranges"),
        say("Nachweis", "Basis"),
    )
    rows = [Row(texts(where, ", ".join(own), ranges, how), "group") for (where, ranges, how), own in results.items()]
    return Table([titles, *rows], prose=(0, 1, 2))


def _ranges(compared: Compared, say: Language) -> str:
    """One line for each parameter that the comparison ran over or held."""
    parts = []
    for name, (span, unit) in compared.ranges.items():
        if name in compared.choices:
            values = say(" oder ", " or ").join(say.number(written(value, unit)) for value in compared.choices[name])
        elif span == Interval():
            values = say("jeder Wert", "any value")
        else:
            values = written_interval(_with_fewer_digits(span), unit, say.code)
        parts.append(f"{name}: {values}")
    only = say("nur bei", "only at")
    parts += [f"{only} {name} = {say.number(written(value, unit))}" for name, value, unit in compared.held]
    return "\n".join(parts) or say("jeder Punkt", "every point")


def _with_fewer_digits(span: Interval) -> Interval:
    """A range that ends just beside an edge is printed with the edge."""
    low, high = (float(f"{end:.8g}") if abs(end) > 2e-15 else 0.0 for end in (span.low, span.high))
    return replace(span, low=low, high=high) if low < high else span


def _not_compared(each: NotCompared, say: Language) -> str:
    reasons = {
        "added": say("nur in der neuen Fassung", "only in the new version"),
        "removed": say("nur in der alten Fassung", "only in the old version"),
        "unit": say("die Einheiten lassen sich nicht umrechnen", "the units cannot be converted"),
    }
    setup = each.setup and f"{say('Aufbau', 'setup')} {each.setup}"
    result = each.result and f"{say('Ergebnis', 'result')} {each.result}"
    subject = ", ".join(filter(None, (each.budget, setup, result)))
    return f"{say('Nicht verglichen', 'Not compared')}: {subject} ({reasons[each.reason]})."


def _effect(effect: Effect, say: Language) -> Row:
    """One point: U before and after, the change, and the stated figures."""

    def figure(value: float | None, digits: int, unit: str) -> Cell:
        if value is None:
            return Cell(DASH, form=Form(0))
        return Cell("", value, Form.significant(value, digits, unit, trim=digits > 4))

    if math.isfinite(effect.change):
        change = say.number(f"{effect.change * 100:+.1f} %")
    elif effect.new is None:
        change = say("entfällt", "no longer")
    else:
        change = say("neu", "new")
    old, new = effect.old_as_stated or (effect.old_stated, effect.stated_unit), (effect.new_stated, effect.stated_unit)
    stated = (figure(value, 8, unit).shown(say) for value, unit in (old, new))
    return Row(
        [
            Cell(say.number(effect.point) or DASH),
            *(figure(value, 4, effect.unit) for value in (effect.old, effect.new)),
            Cell(f"▲ {change}" if effect.rises else change, form=Form(0), alert=effect.rises),
            Cell(" → ".join(stated), form=Form(0)),
        ]
    )
