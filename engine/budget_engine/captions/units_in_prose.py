"""Finds the units that a title or a note names, and what each is for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from budget_engine.captions.patterns import (
    CLAUSE,
    ENDS_IN_UNCERTAINTY,
    MARK,
    OF_ALL,
    pattern,
)
from budget_engine.captions.said import FIGURES, UNCERTAINTY, Said, firm_if
from budget_engine.errors import BudgetEngineError
from budget_engine.formulas.units import Unit, parse_unit

_WORD = re.compile(r"[^\s,;:=()\[\]]+")
_GOES_ON = pattern(r" (?!(?:and|und|angegeben|unless|except|sofern|soweit|at|bei|for|für|with|mit)\b)\w")
_OF_INSTRUMENT = pattern(r"(?:messbereich|\bbereich|\brange|auflösung|resolution|anzeige|display)$")
_OF_LABEL = pattern(r"(?:stecker|buchse|[ck]onne[ck]tor|type?|anlage|anhang|annex|\d ?mm)$")
_EVERYDAY_WORDS = {"as", "am", "um", "us", "in", "min", "pm", "second", "minute", "hour", "day", "year", "meter"}
_PREFIXES = pattern(r"^(?:milli|mi[ck]ro|nano|pi[ck]o|kilo|mega|giga)")
_MISSPELT = pattern(r"[µμ]\w{0,3}|[mun][wv]|mhz")
_SPELLED = {"promille": "‰", "dezibel": "dB", "per cent": "%", "parts per million": "ppm", "° C": "°C"}
_SPELLED |= {"per mille?": "‰", "([µμ]) ": r"\1", "±(?! ?\\d) ?": ""}


def units_in(text: str) -> Iterator[Said]:
    """The units that a text names, other than those that follow a number."""
    for words, symbol in _SPELLED.items():
        text = re.sub(words, symbol, text, flags=re.IGNORECASE)
    text = text.replace("S/N", "serial")
    for match in _WORD.finditer(text):
        word, start = match[0].rstrip("."), match.start()
        if not unit_named(word) and "/" in word:  # U/µW
            name, _, word = word.partition("/")
            start += len(name) + 1
        before, ends = text[max(start - 80, 0) : start], not _GOES_ON.match(text, match.end())
        if word and not re.search(r"(?:\d|± ?[\d.,]+\)) ?$", before):
            yield from _unit_after(before, word, ends=ends, in_capitals=text.isupper())


def _unit_after(before: str, word: str, *, ends: bool, in_capitals: bool) -> Iterator[Said]:
    """`ends` tells that no further word follows, as one does in `in mW range`."""
    mark = MARK.search(before)
    if mark is None and unit_named(word) is None:
        return
    lead, sign = before, ""
    if mark:
        lead, sign = before[: mark.start()], mark[0].strip().lower()
    clause, unit = CLAUSE.split(lead)[-1].strip(), unit_named(word)
    of_uncertainty, announced = bool(ENDS_IN_UNCERTAINTY.search(lead)), sign.startswith(("in", "/", "["))
    if in_capitals and announced and re.fullmatch("M[WVA]", word):  # mW or MW
        yield Said("unclear", word, weight="loose")
    elif unit is None:
        looks_like_one = (of_uncertainty and len(word) <= 4 and not word[0].isdigit()) or _PREFIXES.match(word)
        is_of_figures = _subject(clause, of_uncertainty) in (UNCERTAINTY, FIGURES)
        if announced and ends and ((looks_like_one and is_of_figures) or _MISSPELT.fullmatch(word)):
            yield Said("unclear", word, weight="loose")
    elif word.lower() in _EVERYDAY_WORDS and not (announced and ends and word != "in"):
        return
    elif len(word) == 1 and word.isascii() and word.isalpha() and not announced:  # Annex A, type N
        if sign in ("(", ":") and ends and not _OF_LABEL.search(clause):
            yield Said("unit", unit, _subject(clause, of_uncertainty), firm_if(of_uncertainty))
    else:
        is_firm = of_uncertainty or (ends and not before.strip()) or (sign not in ("", ",") and ends)
        is_firm = is_firm and (of_uncertainty or not _OF_INSTRUMENT.search(clause))
        yield Said("unit", unit, _subject(clause, of_uncertainty), firm_if(is_firm))


def _subject(clause: str, of_uncertainty: bool) -> str:
    """What a unit is for: the uncertainties, all figures, or what the clause names."""
    if of_uncertainty:
        return UNCERTAINTY
    return FIGURES if OF_ALL.search(clause) else clause


@lru_cache(maxsize=10_000)
def unit_named(word: str) -> Unit | None:
    """The unit that a word stands for, also as `Mikrowatt` or `volts`."""
    if not re.match(r"[^\W\d]|[°%‰]|1/", word) or len(word) > 30:
        return None
    spellings = [word]
    if _PREFIXES.match(word):
        spellings.append(word.lower().replace("mikro", "micro").replace("piko", "pico"))
    for spelling in spellings:
        try:
            return parse_unit(spelling)
        except BudgetEngineError:
            continue
    return None
