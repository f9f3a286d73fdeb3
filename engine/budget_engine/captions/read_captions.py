"""Reads what a title, a note or the name of a sheet says about the figures of a table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from budget_engine.captions.patterns import (
    K_WORDS,
    follows_the_figures,
    pattern,
    with_per_cent_signs,
)
from budget_engine.captions.plain_clauses import NO_UNIT, is_plain, plain_passages, unread
from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.said import COVERAGE_ASPECTS, FIGURES, WITHOUT_UNIT, Said, firm_if
from budget_engine.captions.units_in_prose import units_in
from budget_engine.captions.weighing import is_standard
from budget_engine.errors import Place
from budget_engine.files.sheets.cells import Cell

_STANDARD = pattern(r"(?:standard|std\.?)[- ]?(?:measurement |mess)?(?:uncertaint|unsicherheit)")
_BEFORE_A_LABEL = pattern(
    r"(?:^|[^\w ]|\d|\b(?:are|is|sind|ist|als|as|alle?)(?: the| die)?|table of) ?(?:(?:combined|kombinierten?) )?$"
)
_AFTER_A_LABEL = pattern(r"\w*(?: ?$| ?[^\w ]| (?:u|in|of|for|at|der|des|für|bei|von)\b)")
_EXPANDED = pattern(r"expanded|erweiterte")
_DERIVED = pattern(r"multipl|\b(?:from|aus|times|mal|see|siehe)\b")
_UNLESS = pattern(r"unless|except|\b(?:sofern|soweit|wenn|wo|falls) .{0,30}(?:nicht|kein)|\baußer\b")
_UNCLEAR = pattern(
    r"(?:%|ppm) (?:of|vom|des|v\.) ?(?:the )?(?:range|full|span|FS\b|E\.|(?:mess)?bereich|endwert)"
    r"|(?:\bplus|\badd|zuzüglich|zzgl\.|not less than|nicht kleiner als) ?\d"
    r"|(?:multipl\w+|divided|geteilt|dividiert) (?:by|mit|durch) \d|\d (?:zu )?(?:multiplizier|dividier|teilen)"
    r"|(?:uncertaint(?:y|ies)|unsicherheit(?:en)?) (?:are |is |sind |ist )?(?:relative to|relativ zu|bezogen auf)"
    r"|\bin (?:thousand|million|hundred|tausend|hundert|milli-?(?:units|einheiten))\w*"
)
_NO_KNOWN_SCALE = pattern(
    r"(?<![\d.,])(?<![×·*⋅x])(?<![×·*⋅x] )(?:10 ?\^ ?\(?[-+]?\d|\b10?e-\d)"
    r"|\b(?:scal(?:e|ing)|skalierung\w*|multipli(?:er|kator)|(?<!coverage )fa[ck]tor) ?[:=]? ?(?:0[.,]0*1|1/10+|10+)\b"
)
_NO_KNOWN_COVERAGE = pattern(
    rf"{K_WORDS} (?:of|von|is|ist) |\b(?:one|two|three|ein|zwei|drei)[- ]?sigma|±\d ?s\b"
    r"|standard[- ]deviations?|standardabweichung(?:en)?|^(?:\w+ )?(?:half-widths?|halbbreiten?)\W*$"
    r"|(?<![\w/])(?-i:t)(?:_?p)? ?[=≈] ?(?:[1-4]|12)[.,]\d+(?! ?[\w°])|\b(?:t|student)[- ]fa[ck]tor"
    r"|^(?:combined|kombinierte) \w*(?:uncertaint|unsicherheit)"
)
_LONGEST_TEXT = 5000
_CONDITION = re.compile(r"(?<![\w/])([^\W\d]\w{0,30}) ?= ?([-+]?\d(?:[^,;()]|,\d){0,40})")


def as_one_text(cells: Sequence[Cell]) -> str:
    """`Unit` beside `µW` reads as `Unit: µW`, and further cells as further clauses."""
    texts = [cell.text.rstrip(":= ") for cell in cells]
    return "; ".join(": ".join(texts[at : at + 2]) for at in range(0, len(texts), 2))


def said_in(text: str, place: Place | None) -> list[Said]:
    """Of a title or a note. Where it gives several values for one thing, it settles none of them."""
    return [replace(each, text=text, place=place) for each in _in_prose(text)]


@lru_cache(maxsize=1000)
def _in_prose(text: str) -> tuple[Said, ...]:
    """What a text says, without its place, so that a text that recurs is read once."""
    if len(text) > _LONGEST_TEXT:
        return (Said("unclear", "too long to be read", weight="loose"),)
    text = with_per_cent_signs(text)
    plain = {(each.aspect, each.value) for passage in plain_passages(text) for each in _statements(passage)}
    found = []
    for each in _statements(text):
        if _needs_a_plain_clause(each) and (each.aspect, each.value) not in plain:
            each = replace(each, weight="loose")
        # This halves what a figure must cover, so no other word may stand beside it.
        if each.aspect in COVERAGE_ASPECTS and is_standard(each) and not is_plain(text):
            each = replace(each, weight="loose")
        if each.aspect == "relative" and NO_UNIT.search(text):
            each = replace(each, subject=WITHOUT_UNIT)
        found.append(each)
    found += unread(text)
    return tuple(_weighed(list(dict.fromkeys(found)), is_default=bool(_UNLESS.search(text))))


def _needs_a_plain_clause(said: Said) -> bool:
    """All that would change what the figures mean."""
    return said.aspect in ("k", "probability", "relative", "scale", "unit") and said.is_of_figures


def _statements(text: str) -> list[Said]:
    """All that is found in a text, whatever it is about."""
    found, rest = qualifiers(text)
    has_coverage = any(each.aspect in ("k", "probability") for each in found)
    standard, expanded = _STANDARD.search(rest), _EXPANDED.search(rest)
    if standard and not _DERIVED.search(text):
        is_label = _BEFORE_A_LABEL.search(rest[: standard.start()]) and _AFTER_A_LABEL.match(rest, standard.end())
        found.append(Said("standard", True, weight=firm_if(is_label)))
    if expanded:
        found.append(Said("standard", False))
    found += _unclear_words(rest, has_coverage=has_coverage)
    found += _conditions(rest)
    found += units_in(rest)
    return found


def _unclear_words(text: str, *, has_coverage: bool) -> Iterator[Said]:
    """Words that may change what the figures mean, in a way that cannot be worked out."""
    suspects = [_UNCLEAR, _NO_KNOWN_SCALE]
    if not has_coverage:
        suspects.append(_NO_KNOWN_COVERAGE)
    for suspect in suspects:
        if match := suspect.search(text):
            is_their_unit = re.match("(?i)%|ppm|in ", match[0]) and follows_the_figures(match)
            yield Said("unclear", match[0], weight=firm_if(is_their_unit))


def _conditions(text: str) -> Iterator[Said]:
    """Such as `f = 3 GHz`. It is firm where it opens a clause."""
    for match in _CONDITION.finditer(text):
        before = text[: match.start()].rstrip()
        opens_a_clause = not before or before[-1] in ",;:("
        yield Said("condition", match[2].rstrip(". "), match[1], firm_if(opens_a_clause))


def _weighed(found: Sequence[Said], *, is_default: bool) -> Iterator[Said]:
    """Several values for one thing are all loose. What is said with `unless` is only a default."""
    topics = [(each.aspect, each.subject) for each in found if each.subject != FIGURES]
    for each in found:
        if topics.count((each.aspect, each.subject)) > 1:
            each = replace(each, weight="loose")
        elif is_default and each.weight == "firm":
            each = replace(each, weight="default")
        yield each
