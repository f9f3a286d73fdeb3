"""Settles what the words around a claimed figure say of it, as far as that needs no budget."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from budget_engine.captions.said import COVERAGE_ASPECTS, PROSE, UNCERTAINTY, WITHOUT_UNIT, Said
from budget_engine.captions.weighing import agreed, coverage_stated, heeded, ignored, unclear
from budget_engine.claims.claim import Claim, ClaimedValue
from budget_engine.claims.parse_figure import parse_figure
from budget_engine.errors import Place, Problem
from budget_engine.formulas.expression import Num, Op


def captioned_claim(place: Place, text: str, said: Sequence[Said]) -> Claim:
    """The claim of a figure, from all that its heading, its row and the texts around its table say."""
    doubts = list[Problem]()
    claim = heeded(partial(_claim, place, text), said, doubts)
    return replace(claim, doubts=tuple(doubts))


def _claim(place: Place, text: str, said: Sequence[Said]) -> Claim:
    figure = _with_unit(text, said)
    if figure.unit or any(term.unit for term in figure.terms):
        said = [each for each in said if each.subject != WITHOUT_UNIT]
    for each in said:
        if each.aspect == "unclear":
            has_other_unit = figure.unit and str(figure.unit) not in each.value
            raise ignored(each) if has_other_unit and each.rank == PROSE else unclear(each)
    figure = _scaled(figure, text, agreed(said, "scale"))
    relative = agreed((each for each in said if each.weight != "loose"), "relative")
    for each in said if relative is None and figure.unit is None else ():
        if each.aspect == "relative" and each.value:
            raise unclear(each)
    standard, k, probability = coverage_stated(said)
    undecided = [each for each in said if each.aspect in ("unit", "condition")]
    undecided = [each for each in undecided if figure.unit is None or not _is_settled(each)]
    undecided += [each for each in said if relative and each.aspect == "relative"]
    if relative is None and figure.unit is None:
        undecided += [each for each in said if each.aspect in ("relative", "unread")]
    coverage = [each for each in said if each.aspect in ("k", "probability")]
    if not standard and all(each.weight == "loose" for each in coverage):
        # Only a budget can tell whether a passing `k = 2` would change anything.
        k, probability = None, None
        undecided += coverage
    return Claim(
        place,
        figure,
        standard=standard,
        k=k,
        probability=probability,
        relative=relative.value if relative else None,
        captions=tuple(undecided),
        worded=tuple(_worded(text, said)),
        in_table=True,
    )


def _worded(text: str, said: Sequence[Said]) -> Iterator[Said]:
    """What only titles and notes settle, since the heading and the cell leave it open."""
    firm = [each for each in said if each.weight != "loose"]
    coverage = [each for each in firm if each.aspect in COVERAGE_ASPECTS and each.value]
    topics = [coverage]
    if parse_figure(text).unit is None:
        topics.append([each for each in firm if each.aspect == "relative" or _is_settled(each)])
    for topic in topics:
        if all(each.rank == PROSE for each in topic):
            yield from topic


def _is_settled(said: Said) -> bool:
    return said.subject == UNCERTAINTY and said.weight != "loose"


def _with_unit(text: str, said: Sequence[Said]) -> ClaimedValue:
    """A figure's own unit outranks all others. Between titles that disagree, only a budget can decide."""
    figure, units = parse_figure(text), list(filter(_is_settled, said))
    if all(each.rank == PROSE for each in units) and len({each.value for each in units if each.weight == "firm"}) > 1:
        return figure
    if figure.unit is None and (unit := agreed(units, "unit")):
        figure = parse_figure(text, str(unit.value) or "1")
        return replace(figure, text=f"{figure.text} {unit.value}".strip()) if figure.half_digit else figure
    return figure


def _scaled(figure: ClaimedValue, text: str, scale: Said | None) -> ClaimedValue:
    if scale is None:
        return figure
    has_own_scale = (
        parse_figure(text).unit or any(term.unit for term in figure.terms) or re.search(r"[\^⁻]|\d[eE]-", text)
    )
    if scale.weight == "loose" or has_own_scale:
        raise unclear(scale)
    factor = float(scale.value)
    expr = Op("*", (figure.expr, Num(scale.value)))
    shown = f"{text} × {factor:g} {figure.unit or ''}".strip()
    terms = tuple(replace(term, factor=term.factor * scale.value) for term in figure.terms)
    return ClaimedValue(shown, expr, figure.unit, figure.half_digit * factor, scaled=True, terms=terms)
