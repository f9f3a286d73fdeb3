"""Finds a coverage factor, a probability, a power of ten and the word relative in a text."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from budget_engine.captions.patterns import (
    K_WORDS,
    OF_UNCERTAINTY,
    UNCERTAINTY_WORDS,
    follows_the_figures,
    pattern,
    with_per_cent_signs,
)
from budget_engine.captions.said import Said, firm_if
from budget_engine.files.numbers import parse_number, plain_signs

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_DEVIATIONS = (
    r"(?:(?:times|[x×·]|mal|fache[nrs]?) ?)?(?:the |die |der )?"
    r"(?:standard[- ]deviations?|std\.? ?dev(?:s\b|\b)\.?|standardabweichung(?:en)?)"
)
_K = pattern(
    rf"(?:{K_WORDS}(?: of| von)?(?: k\b)?(?: is| ist| beträgt)? ?[=:≈]?|(?<![^\W_])k(?:_?p)? ?[=:≈]"
    r"|(?<![^\W_])[kt]_?\(?(?:0[.,])?9[59](?:[.,]?\d\d?)?(?: ?%)?\)? ?[=:≈]"
    rf"|^k\b|(?<=\bU)[_ ]?k) ?({_NUMBER})(?![\w^]|[.,]\d)|(?<![\w.,])({_NUMBER})[ -]?(?:σ|sigma\b|{_DEVIATIONS})"
)
_COUNTS = {"1": "one|eine?|ein(?=fach)", "2": "two|twice|zwei|doppelte[nr]?", "3": "three|drei"}
_K_RANGE = pattern(r" ?(?:\.\.|…|-|to\b|bis\b|or\b|oder\b|bzw\.|/)[. ]{0,3}\d+(?!\d|[.,]\d|\^)")
_COVERAGE_WORDS = pattern("coverage|confiden|probab|überdeck|ueberdeck|vertrauen|wahrscheinlich|konfidenz")
_PROBABILITY = pattern(
    r"(?<=\bU)[_^]?(?P<joined>[6-9]\d(?:[.,]\d{1,2})?)(?: ?%)?(?![\w.,])"
    r"|(?:(?:\bp ?[=≈]|coverage(?: probability)?|confidence(?: level)?|überdeckung\w*|\bca\.|\bapprox\.|[~≈]) ?)?"
    r"(?<![\w.,])(?P<percent>[5-9]\d(?:[.,]\d{1,3})?) ?%(?! ?(?:of|vom|des|der|r\.? ?[FH]|rel\w*\.? ?(?:hum|\w*feu))\b)"
    r"|(?:\bp ?=|probability|confidence level|niveau|wahrscheinlichkeit):? ?(?P<part>0[.,][5-9]\d{1,4})\b(?! ?[^\W\d])"
)
_USUAL_PERCENT = (68.27, 68.3, 95, 95.4, 95.45, 95.5, 99, 99.7, 99.73)
_POWER_OF_TEN = (
    r"(?:10 ?\^ ?(?:\([-+]?\d\d?\)|[-+]?\d\d?)|10-\d\d?|1e[-+]?\d\d?"
    r"|1/10{1,9}|0[.,]0{0,9}1|10{1,9})(?![\w^]|[.,]\d)"
)
_SCALE = pattern(
    rf"(?P<times>(?:(?<![\d.,])(?<!\d )[×·*⋅]|(?<![\w.,])(?<!\d )(?:x|times|mal|multipl\w+ (?:by|mit))) ?)"
    rf"(?P<a>{_POWER_OF_TEN})"
    rf"|(?:(?<=\bin )|(?<=units of )|(?<=einheiten von )|(?<=[^\d][/(\[])|(?<=[^\d] / )|(?<=unit: )|(?<=einheit: )|^)"
    rf"(?P<b>(?=10 ?\^|10-|1e|1/){_POWER_OF_TEN})"
    rf"|(?:(?<=\bin )|(?<=units of )|(?<=einheiten von )|(?<=[^\d] / ))(?P<c>{_POWER_OF_TEN})"
)
_OF_READING = (
    r"(?:(?:relative|referr(?:ed|ing)) to|bezogen auf|relativ zu[mr]?|(?:\bfractions? |\b)of|\bvom"
    r"|\b(?:(?:an|bruch)teile? )?des) (?:the |den |dem )?"
    r"(?:measure(?:d|ment) value|reading|value|messwert(?:e?s)?)\b|\bv\. ?M(?:W\b|\.)"
)
_RELATIVE = pattern(
    rf"(?P<reading>(?:(?<=% )|(?<=ppm )|(?=rel|ref|bez|fra|ant|bru))(?:{_OF_READING})"
    r"|\bauf den messwert bezogen(?:e[nr]?)?\b|\bmesswertbezogen(?:e[nr]?)?\b)"
    r"|\b(?P<compound>relativ|absolut)-?(?=werte?\b|angaben?\b|(?:mess)?unsicherheit)"
    r"|(?:(?<=\b[Uu])_?|\b)(?P<word>rel(?:ativ\w{0,2})?|abs(?:olut\w{0,2})?)\b\.?"
    rf"(?= ?(?:$|[^\w ]|in\b|values|werte|angaben|figures|"
    rf"(?:(?:expanded|standard|combined|measurement|erw\w*\.?) ){{0,3}}\w{{0,20}}{UNCERTAINTY_WORDS}))"
)
_ONLY_FOR = pattern(r"\)? (?:for|für) (?!(?:all|a|an|eine?n?|alle|approx\w*|about)\b|\d)")


def qualifiers(text: str, *, heading: bool = False) -> tuple[list[Said], str]:
    """A coverage factor, a probability, a power of ten and the word relative or absolute; and the text without them.

    >>> found, rest = qualifiers("rel. U (k=2) in %", heading=True)
    >>> [(each.aspect, each.value) for each in found], rest
    ([('k', 2.0), ('relative', True)], 'U in %')
    """
    found: list[Said] = []
    text = " ".join(plain_signs(text.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))).split())
    text = with_per_cent_signs(text)
    for digit, words in _COUNTS.items():
        text = re.sub(rf"(?i)\b(?:{words})(?=[ -]?(?:{_DEVIATIONS}))", digit, text)
    of_coverage = heading or bool(_COVERAGE_WORDS.search(text) or _K.search(text))

    def factor(match: re.Match[str]) -> str:
        k = _number(match[1] or match[2])
        if k < 1:
            return match[0]
        several = _K_RANGE.match(match.string, match.end())
        if several:
            found.append(Said("unclear", match[0] + several[0], weight=firm_if(heading)))
        else:
            only_for_some = _ONLY_FOR.match(match.string, match.end())
            found.append(Said("k", k, weight=firm_if(not only_for_some)))
        return ""

    def probability(match: re.Match[str]) -> str:
        if match["part"]:
            percent = round(100 * _number(match["part"]), 6)
        else:
            percent = _number(match["joined"] or match["percent"])
        if not (percent in _USUAL_PERCENT or (of_coverage and percent in (68, 90, 98, 99.9)) or heading):
            return match[0]
        # In `Efficiency 99 %` the figure is no probability.
        is_certain = of_coverage or not match["percent"] or not match[0][0].isdigit() or follows_the_figures(match)
        is_certain = is_certain or bool(OF_UNCERTAINTY.search(match.string))
        found.append(Said("probability", percent / 100, weight=firm_if(is_certain)))
        return ""

    def scale(match: re.Match[str]) -> str:
        value = _power_of_ten(match["a"] or match["b"] or match["c"])
        # U × 10³ mostly heads figures that were multiplied by 1000, and sometimes ones that are to be.
        said = Said("unclear", match[0]) if value > 1 else Said("scale", value)
        found.append(said if heading or follows_the_figures(match) else replace(said, weight="loose"))
        return " "

    def relative(match: re.Match[str]) -> str:
        # In `Level (relative)` the word may be about the level.
        goes_on = re.match(r" \w", match.string[match.end() :])
        of_figures = heading or match["reading"] or match["compound"] or goes_on or follows_the_figures(match)
        is_relative = not (match["word"] or match["compound"] or "").lower().startswith("abs")
        found.append(Said("relative", is_relative, weight=firm_if(of_figures)))
        return ""

    for sought, take in ((_K, factor), (_PROBABILITY, probability), (_SCALE, scale), (_RELATIVE, relative)):
        text = sought.sub(take, text)
    if found:
        text = _tidied(text)
    return found, text


def _number(text: str) -> float:
    return float(parse_number(text).value)


def _power_of_ten(text: str) -> Fraction:
    """Of `10^-3`, `1e-3`, `1/1000` or `0,001`."""
    if exponent := re.fullmatch(r"(?:10 ?\^ ?\(?|10(?=-)|1e)([-+]?\d+)\)?", text, re.IGNORECASE):
        return Fraction(10) ** int(exponent[1])
    return Fraction(text.replace(",", "."))


def _tidied(text: str) -> str:
    """Without the brackets, commas and small words that only held what was taken out."""
    text = " ".join(text.split())
    for leftover, kept in (
        (r"([(\[])[ ,;]+", r"\1"),
        (r"[ ,;]+([)\]])", r"\1"),
        (r"\(\)|\[\]", " "),
        (r"(?:[ ,;/@_-]|\b(?:in|at|for|with|bei|für|mit)\b){1,12}$", ""),
        (r"[,;] {0,3}(?=in |/)", " "),
    ):
        text = re.sub(leftover, kept, text)
    return " ".join(text.split())
