"""The patterns that all readers of prose share. They tell what the words before a match are about."""

from __future__ import annotations

import re


def pattern(text: str) -> re.Pattern[str]:
    """A regular expression that ignores the letter case."""
    return re.compile(text, re.IGNORECASE)


UNCERTAINTY_WORDS = r"(?:unsicherheit(?:en)?|uncertaint(?:y|ies)(?: of measurement)?|\bCMCs?|\b(?-i:MU|U|u)(?:_?c)?)\b"
OF_UNCERTAINTY = pattern(UNCERTAINTY_WORDS)
K_WORDS = r"(?:coverage factor|(?:erweiterungs|überdeckungs|k-)fa[ck]tor)"
MARK = pattern(r"(?:\bin(?: units of| einheiten von)?(?: ?[(\[])?|[/(\[:=]|,(?= ?$)) ?$")
CLAUSE = pattern(r"[;,.] | - | and | und ")
_FILLER = (
    r"(?:[ :(\[,]|\([^()]{0,30}\)"
    r"|\b(?:U|values?|werte?|are|is|sind|ist|given|stated|expressed|angegeben|all|to be)\b)*"
)
ENDS_IN_UNCERTAINTY = pattern(rf"{UNCERTAINTY_WORDS}{_FILLER}$")
OF_ALL = pattern(
    rf"{UNCERTAINTY_WORDS}|^\W*$|\b(?:values?|figures?|results?|readings?|data|units?|\w*werte?|angaben?|\w*ergebnisse?|zahlen"
    rf"|einheit(?:en)?|alles?|all){_FILLER}$"
)
_PERCENTAGE = pattern(
    r"\b(?:prozentuale[nr]? |percent(?:age)? )"
    rf"((?:(?:expanded|standard|measurement|erweiterte[nr]?) ){{0,2}}\w{{0,20}}{UNCERTAINTY_WORDS})(?! in\b| ?[/\[])"
)


def with_per_cent_signs(text: str) -> str:
    """Older German has `v. H.` (vom Hundert) for %, and `v. T.` for ‰. A percentage uncertainty is one in %.

    >>> with_per_cent_signs("U in v. H."), with_per_cent_signs("2 vom Tausend")
    ('U in %', '2 ‰')
    """
    text = _PERCENTAGE.sub(r"\1 in %", text)
    text = re.sub(r"(?<![^\W\d])(?:v\. ?H\b\.?|vH\b|(?i:vom hundert\b))", "%", text)
    return re.sub(r"(?<![^\W\d])(?:v\. ?T\b\.?|(?i:vom tausend\b))", "‰", text)


def follows_the_figures(match: re.Match[str]) -> bool:
    """Whether the words before a match are about the uncertainties or all figures, or there are none."""
    before = match.string[: match.start()][-80:]
    mark = MARK.search(before)
    if mark:
        before = before[: mark.start()]
    clause = CLAUSE.split(before)[-1].strip()
    return bool(OF_ALL.search(clause))
