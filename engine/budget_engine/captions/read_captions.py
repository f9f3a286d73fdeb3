"""What the words around a table say about its figures: titles, notes, the name of the sheet, and headings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, TypeVar

from budget_engine.errors import BudgetEngineError, Place, Problem, refusal, shortened
from budget_engine.files.numbers import parse_number, plain_signs
from budget_engine.files.sheets.cells import Cell
from budget_engine.formulas.units import Unit, parse_unit

Aspect = Literal["k", "probability", "standard", "relative", "scale", "unit", "condition", "unclear"]
Weight = Literal["firm", "default", "loose"]
T = TypeVar("T")
PROSE, HEADING, COLUMN = range(3)
"""Ranks. What a heading says outranks a title or a note. A column Unit, or a k in the heading, outranks that."""
IN_HEADING = "Say it in the heading of the column, as in `U in µW (k=2)` or `U in 10^-3`, and remove the words."
UNCERTAINTY, FIGURES = "<uncertainty>", "<figures>"
"""Subjects of a unit: the uncertainties themselves, or whichever figures it fits."""


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_UNCERTAINTY = r"(?:unsicherheit(?:en)?|uncertaint(?:y|ies)(?: of measurement)?|\bCMCs?|\b(?-i:MU|U|u)(?:_?c)?)\b"
OF_UNCERTAINTY = _pattern(_UNCERTAINTY)
_K_WORDS = r"(?:coverage factor|(?:erweiterungs|überdeckungs|k-)fa[ck]tor)"
_K = _pattern(
    rf"(?:{_K_WORDS}(?: of| von)?(?: k\b)?(?: is| ist| beträgt)? ?[=:≈]?|(?<![^\W_])k(?:_?p)? ?[=:≈]"
    rf"|^k\b|(?<=\bU)[_ ]?k) ?({_NUMBER})(?![\w^]|[.,]\d)|(?<![\w.,])({_NUMBER})[ -]?(?:σ|sigma\b)"
)
_K_RANGE = _pattern(r" ?(?:\.\.|…|-|to\b|bis\b|or\b|oder\b|bzw\.|/)[. ]{0,3}\d+(?!\d|[.,]\d|\^)")
_COVERAGE_WORDS = _pattern("coverage|confiden|probab|überdeck|ueberdeck|vertrauen|wahrscheinlich|konfidenz")
_PROBABILITY = _pattern(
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
_SCALE = _pattern(
    rf"(?P<times>(?:(?<![\d.,])(?<!\d )[×·*⋅]|(?<![\w.,])(?<!\d )(?:x|times|mal|multipl\w+ (?:by|mit))) ?)"
    rf"(?P<a>{_POWER_OF_TEN})"
    rf"|(?:(?<=\bin )|(?<=units of )|(?<=einheiten von )|(?<=[^\d][/(\[])|(?<=[^\d] / )|(?<=unit: )|(?<=einheit: )|^)"
    rf"(?P<b>(?=10 ?\^|10-|1e|1/){_POWER_OF_TEN})"
    rf"|(?:(?<=\bin )|(?<=units of )|(?<=einheiten von )|(?<=[^\d] / ))(?P<c>{_POWER_OF_TEN})"
)
_OF_READING = (
    r"(?:relative to|bezogen auf|relativ zu[mr]?|\bof|\bvom|\bdes) (?:the |den |dem )?"
    r"(?:measured value|reading|value|messwert(?:e?s)?)\b|\bv\. ?M(?:W\b|\.)"
)
_RELATIVE = _pattern(
    rf"(?P<reading>(?:(?<=% )|(?<=ppm )|(?=rel|bez))(?:{_OF_READING}))"
    r"|(?:(?<=\b[Uu])_?|\b)(?P<word>rel(?:ativ\w{0,2})?|abs(?:olut\w{0,2})?)\b\.?"
    rf"(?= ?(?:$|[^\w ]|in\b|values|werte|angaben|figures|"
    rf"(?:(?:expanded|standard|combined|measurement|erw\w*\.?) ){{0,3}}\w{{0,20}}{_UNCERTAINTY}))"
)
_STANDARD = _pattern(r"(?:standard|std\.?)[- ]?(?:measurement |mess)?(?:uncertaint|unsicherheit)")
_BEFORE_A_LABEL = _pattern(
    r"(?:^|[^\w ]|\d|\b(?:are|is|sind|ist|als|as|alle?)(?: the| die)?|table of) ?(?:(?:combined|kombinierten?) )?$"
)
_AFTER_A_LABEL = _pattern(r"\w*(?: ?$| ?[^\w ]| (?:u|in|of|for|at|der|des|für|bei|von)\b)")
_ONLY_FOR = _pattern(r"\)? (?:for|für) (?!(?:all|a|an|eine?n?|alle|approx\w*|about)\b|\d)")
_EXPANDED = _pattern(r"expanded|erweiterte")
_DERIVED = _pattern(r"multipl|\b(?:from|aus|times|mal|see|siehe)\b")
_UNLESS = _pattern(r"unless|except|\b(?:sofern|soweit|wenn|wo|falls) .{0,30}(?:nicht|kein)|\baußer\b")
_UNCLEAR = _pattern(
    r"(?:%|ppm) (?:of|vom|des|v\.) ?(?:the )?(?:range|full|span|FS\b|E\.|(?:mess)?bereich|endwert)"
    r"|(?:\bplus|\badd|zuzüglich|zzgl\.|not less than|nicht kleiner als) ?\d"
    r"|(?:multipl\w+|divided|geteilt|dividiert) (?:by|mit|durch) \d|\d (?:zu )?(?:multiplizier|dividier|teilen)"
    r"|(?:uncertaint(?:y|ies)|unsicherheit(?:en)?) (?:are |is |sind |ist )?(?:relative to|relativ zu|bezogen auf)"
    r"|\bin (?:thousand|million|hundred|tausend|hundert|milli-?(?:units|einheiten))\w*"
)
_NO_KNOWN_SCALE = _pattern(
    r"(?<![\d.,])(?<![×·*⋅x])(?<![×·*⋅x] )(?:10 ?\^ ?\(?[-+]?\d|\b10?e-\d)"
    r"|\b(?:scal(?:e|ing)|skalierung\w*|multipli(?:er|kator)|(?<!coverage )fa[ck]tor) ?[:=]? ?(?:0[.,]0*1|1/10+|10+)\b"
)
_NO_KNOWN_COVERAGE = _pattern(
    rf"{_K_WORDS} (?:of|von|is|ist) |\b(?:one|two|three|ein|zwei|drei)[- ]?sigma|±\d ?s\b"
    r"|^(?:\w+ )?(?:standard deviations?|standardabweichung(?:en)?|half-widths?|halbbreiten?)\W*$"
    r"|^(?:combined|kombinierte) \w*(?:uncertaint|unsicherheit)"
)
_LONGEST_TEXT = 5000
_CONDITION = re.compile(r"(?<![\w/])([^\W\d]\w{0,30}) ?= ?([-+]?\d(?:[^,;()]|,\d){0,40})")
_WORD = re.compile(r"[^\s,;:=()\[\]]+")
_MARK = _pattern(r"(?:\bin(?: units of| einheiten von)?(?: ?[(\[])?|[/(\[:=]|,(?= ?$)) ?$")
_GOES_ON = _pattern(r" (?!(?:and|und|angegeben|unless|except|sofern|soweit|at|bei|for|für|with|mit)\b)\w")
_CLAUSE = _pattern(r"[;,.] | - | and | und ")
_FILLER = (
    r"(?:[ :(\[,]|\([^()]{0,30}\)"
    r"|\b(?:U|values?|werte?|are|is|sind|ist|given|stated|expressed|angegeben|all|to be)\b)*"
)
_ENDS_IN_UNCERTAINTY = _pattern(rf"{_UNCERTAINTY}{_FILLER}$")
_OF_ALL = _pattern(
    rf"{_UNCERTAINTY}|^\W*$|\b(?:values?|figures?|results?|readings?|data|units?|\w*werte?|angaben?|\w*ergebnisse?|zahlen"
    rf"|einheit(?:en)?|alles?|all){_FILLER}$"
)
_OF_INSTRUMENT = _pattern(r"(?:messbereich|\bbereich|\brange|auflösung|resolution|anzeige|display)$")
_OF_LABEL = _pattern(r"(?:stecker|buchse|[ck]onne[ck]tor|type?|anlage|anhang|annex|\d ?mm)$")
_EVERYDAY_WORDS = {"as", "am", "um", "us", "in", "min", "pm", "second", "minute", "hour", "day", "year", "meter"}
_PREFIXES = _pattern(r"^(?:milli|mi[ck]ro|nano|pi[ck]o|kilo|mega|giga)")
_MISSPELT = _pattern(r"[µμ]\w{0,3}|[mun][wv]|mhz")
_SPELLED = {"promille": "‰", "dezibel": "dB", "per cent": "%", "parts per million": "ppm", "° C": "°C"}
_SPELLED |= {"per mille?": "‰", "([µμ]) ": r"\1", "±(?! ?\\d) ?": ""}


@dataclass(frozen=True)
class Said:
    """One thing that a text says. A unit or a condition has a `subject`.

    What is "firm" holds. A "default" gives way to that. What is "loose" may or may not be meant for the figures.
    """

    aspect: Aspect
    value: Any
    subject: str = ""
    weight: Weight = "firm"
    text: str = field(default="", compare=False)
    place: Place | None = field(default=None, compare=False)
    rank: int = field(default=PROSE, compare=False)

    @property
    def quoted(self) -> str:
        return f"'{shortened(self.text)}'" + (f" ({self.place})" if self.place else "")

    @property
    def is_of_figures(self) -> bool:
        """A remark or another sheet speaks of many things. Of its units, only one for the figures counts."""
        return self.aspect not in ("unit", "condition") or self.subject in (UNCERTAINTY, FIGURES)


class DoubtError(BudgetEngineError):
    """The figures may well be meant without what is `said`. `heeded` makes a warning of it."""

    def __init__(self, cause: str, said: Sequence[Said], fix: str = IN_HEADING) -> None:
        super().__init__(Problem(cause, said[0].place, fix))
        self.said = said


def heeded(read: Callable[[Sequence[Said]], T], said: Sequence[Said], doubts: list[Problem]) -> T:
    """What `read` makes of the statements. Those that it doubts are left out, and a warning is added to `doubts`."""
    while True:
        try:
            return read(said)
        except DoubtError as doubt:
            doubted = {(each.aspect, each.text) for each in doubt.said}
            kept = [each for each in said if (each.aspect, each.text) not in doubted]
            if len(kept) == len(said):
                raise
            problem, said = doubt.problems[0], kept
            doubts.append(replace(problem, severity="warning"))


def as_one_text(cells: Sequence[Cell]) -> str:
    """`Unit` beside `µW` reads as `Unit: µW`, and further cells as further clauses."""
    texts = [cell.text.rstrip(":= ") for cell in cells]
    return "; ".join(": ".join(texts[at : at + 2]) for at in range(0, len(texts), 2))


def said_in(text: str, place: Place | None) -> list[Said]:
    """Of a title or a note. Where it gives several values for one thing, it settles none of them."""
    return [replace(each, text=text, place=place) for each in _in_prose(text)]


@lru_cache(maxsize=1000)
def _in_prose(text: str) -> tuple[Said, ...]:
    if len(text) > _LONGEST_TEXT:
        return (Said("unclear", "too long to be read", weight="loose"),)
    found, rest = qualifiers(text)
    has_coverage = any(each.aspect in ("k", "probability") for each in found)
    standard, expanded = _STANDARD.search(rest), _EXPANDED.search(rest)
    if standard and not _DERIVED.search(text):
        is_label = _BEFORE_A_LABEL.search(rest[: standard.start()]) and _AFTER_A_LABEL.match(rest, standard.end())
        found.append(Said("standard", True, weight="firm" if is_label else "loose"))
    if expanded:
        found.append(Said("standard", False))
    patterns = [_UNCLEAR, _NO_KNOWN_SCALE, *[_NO_KNOWN_COVERAGE] * (not has_coverage)]
    for match in filter(None, (pattern.search(rest) for pattern in patterns)):
        is_their_unit = re.match("(?i)%|ppm|in ", match[0]) and _follows_the_figures(match)
        found.append(Said("unclear", match[0], weight="firm" if is_their_unit else "loose"))
    for match in _CONDITION.finditer(rest):
        alone = not rest[: match.start()].strip() or rest[: match.start()].rstrip()[-1] in ",;:("
        found.append(Said("condition", match[2].rstrip(". "), match[1], "firm" if alone else "loose"))
    unique = dict.fromkeys([*found, *_units(rest)])
    topics = [(each.aspect, each.subject) for each in unique if each.subject != FIGURES]
    weighed, is_default = [], _UNLESS.search(text)
    for each in unique:
        if topics.count((each.aspect, each.subject)) > 1:
            each = replace(each, weight="loose")
        elif is_default and each.weight == "firm":
            each = replace(each, weight="default")
        weighed.append(each)
    return tuple(weighed)


def qualifiers(text: str, *, heading: bool = False) -> tuple[list[Said], str]:
    """A coverage factor, a probability, a power of ten and the word relative or absolute; and the text without them.

    >>> found, rest = qualifiers("rel. U (k=2) in %", heading=True)
    >>> [(each.aspect, each.value) for each in found], rest
    ([('k', 2.0), ('relative', True)], 'U in %')
    """
    found: list[Said] = []
    text = " ".join(plain_signs(text.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))).split())
    of_coverage = heading or bool(_COVERAGE_WORDS.search(text) or _K.search(text))

    def factor(match: re.Match[str]) -> str:
        k = _number(match[1] or match[2])
        if k < 1:
            return match[0]
        several = _K_RANGE.match(match.string, match.end())
        weight: Weight = "loose" if _ONLY_FOR.match(match.string, match.end()) else "firm"
        found.append(
            Said("unclear", match[0] + several[0], weight="firm" if heading else "loose")
            if several
            else Said("k", k, weight=weight)
        )
        return ""

    def probability(match: re.Match[str]) -> str:
        percent = (
            round(100 * _number(match["part"]), 6) if match["part"] else _number(match["joined"] or match["percent"])
        )
        if not (percent in _USUAL_PERCENT or (of_coverage and percent in (68, 90, 98, 99.9)) or heading):
            return match[0]
        # In `Efficiency 99 %` the figure is no probability.
        is_certain = of_coverage or not match["percent"] or not match[0][0].isdigit() or _follows_the_figures(match)
        is_certain = is_certain or bool(OF_UNCERTAINTY.search(match.string))
        found.append(Said("probability", percent / 100, weight="firm" if is_certain else "loose"))
        return ""

    def scale(match: re.Match[str]) -> str:
        value = _power_of_ten(match["a"] or match["b"] or match["c"])
        # U × 10³ mostly heads figures that were multiplied by 1000, and sometimes ones that are to be.
        said = Said("unclear", match[0]) if value > 1 else Said("scale", value)
        found.append(said if heading or _follows_the_figures(match) else replace(said, weight="loose"))
        return " "

    def relative(match: re.Match[str]) -> str:
        # In `Level (relative)` the word may be about the level.
        goes_on = re.match(r" \w", match.string[match.end() :])
        of_figures = heading or match["reading"] or goes_on or _follows_the_figures(match)
        is_relative = not (match["word"] or "").lower().startswith("abs")
        found.append(Said("relative", is_relative, weight="firm" if of_figures else "loose"))
        return ""

    for pattern, take in ((_K, factor), (_PROBABILITY, probability), (_SCALE, scale), (_RELATIVE, relative)):
        text = pattern.sub(take, text)
    return found, _tidied(text) if found else text


def _follows_the_figures(match: re.Match[str]) -> bool:
    """Whether the words before a match are about the uncertainties or all figures, or there are none."""
    before = match.string[: match.start()][-80:]
    mark = _MARK.search(before)
    return bool(_OF_ALL.search(_CLAUSE.split(before[: mark.start()] if mark else before)[-1].strip()))


def _number(text: str) -> float:
    return float(parse_number(text).value)


def _power_of_ten(text: str) -> Fraction:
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


def _units(text: str) -> Iterator[Said]:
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
    mark = _MARK.search(before)
    if mark is None and unit_named(word) is None:
        return
    lead, sign = (before[: mark.start()], mark[0].strip().lower()) if mark else (before, "")
    clause, unit = _CLAUSE.split(lead)[-1].strip(), unit_named(word)
    of_uncertainty, announced = bool(_ENDS_IN_UNCERTAINTY.search(lead)), sign.startswith(("in", "/", "["))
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
            yield Said("unit", unit, _subject(clause, of_uncertainty), "firm" if of_uncertainty else "loose")
    else:
        is_firm = of_uncertainty or (ends and not before.strip()) or (sign not in ("", ",") and ends)
        is_firm = is_firm and (of_uncertainty or not _OF_INSTRUMENT.search(clause))
        yield Said("unit", unit, _subject(clause, of_uncertainty), "firm" if is_firm else "loose")


def _subject(clause: str, of_uncertainty: bool) -> str:
    if of_uncertainty:
        return UNCERTAINTY
    return FIGURES if _OF_ALL.search(clause) else clause


@lru_cache(maxsize=10_000)
def unit_named(word: str) -> Unit | None:
    """The unit that a word stands for, also as `Mikrowatt` or `volts`."""
    if not re.match(r"[^\W\d]|[°%‰]|1/", word) or len(word) > 30:
        return None
    spellings = [word, word.lower().replace("mikro", "micro").replace("piko", "pico")]
    for spelling in spellings[: 1 + bool(_PREFIXES.match(word))]:
        try:
            return parse_unit(spelling)
        except BudgetEngineError:
            continue
    return None


def agreed(said: Iterable[Said], aspect: Aspect) -> Said | None:
    """The one thing that is said on an aspect. Only where nothing is firm or a default does the loose count."""
    on_it = [each for each in said if each.aspect == aspect]
    for weight in ("firm", "default", "loose"):
        if found := [each for each in on_it if each.weight == weight]:
            for other in found[1:]:
                if not _alike(found[0], other):
                    raise contradiction(found[0], other)
            return found[0]
    return None


def _alike(one: Said, other: Said) -> bool:
    return same_probability(one.value, other.value) if one.aspect == "probability" else bool(one.value == other.value)


def same_probability(one: float, other: float) -> bool:
    """Tables say 95 % for the 95.45 % of k = 2, and 68 % for the 68.27 % of k = 1."""
    return (
        any(all(low <= p <= high for p in (one, other)) for low, high in ((0.95, 0.955), (0.68, 0.683))) or one == other
    )


def contradiction(one: Said, other: Said) -> BudgetEngineError:
    """The higher rank holds. Of two titles or notes neither does."""
    cause = f"{one.quoted} and {other.quoted} contradict each other"
    if one.text == other.text:
        cause = f"{one.quoted} says two things, and not which holds for these figures"
    fix = "Say it once, in the heading of the column, as in `U in µW (k=2)`."
    lower, higher = sorted((one, other), key=lambda each: each.rank)
    if lower.rank < higher.rank:
        holds = "its k" if one.text == other.text else f"'{shortened(higher.text)}'"
        return DoubtError(f"{cause}; {holds} is taken", [lower], fix)
    if higher.rank == PROSE:
        return DoubtError(f"{cause}; neither is taken", [one, other], fix)
    return refusal(cause, one.place, fix)


def unclear(said: Said) -> BudgetEngineError:
    """A refusal where the figures cannot be meant as they stand, and otherwise a doubt."""
    if said.rank > PROSE or (said.aspect == "unclear" and said.weight == "firm"):
        return refusal(f"{said.quoted} changes what the figures mean, and it is unclear how", said.place, IN_HEADING)
    return ignored(said)


def ignored(said: Said) -> DoubtError:
    return DoubtError(f"{said.quoted} is ignored, since it is unclear what it means for the figures", [said])


def coverage_stated(said: Sequence[Said]) -> tuple[bool, float | None, float | None]:
    """Whether the figure is a standard uncertainty, and otherwise its k and its probability, where they are stated."""
    k, probability, standard = agreed(said, "k"), agreed(said, "probability"), agreed(said, "standard")
    stated = [each for each in (k, probability, standard) if each]
    # Each of the three tells a standard from an expanded uncertainty. The weightiest decide, and must agree.
    by_weight = [[each for each in stated if each.weight == weight] for weight in ("firm", "default", "loose")]
    deciding = next(filter(None, by_weight), [])
    for other in deciding[1:]:
        if is_standard(other) != is_standard(deciding[0]):
            raise contradiction(deciding[0], other)
    is_u = bool(deciding) and is_standard(deciding[0])
    fitting = {each.aspect: each for each in stated if is_standard(each) == is_u}
    k, probability = fitting.get("k"), fitting.get("probability")
    if is_u:
        if deciding[0].weight == "loose":
            raise unclear(deciding[0])
        return True, None, None
    k, probability = _meant(k, probability), _meant(probability, k)
    if k and probability and (k.value < 1.5 or (k.value < 2.1 and probability.value > 0.97)):
        raise contradiction(k, probability)
    return False, k.value if k else None, probability.value if probability else None


def is_standard(said: Said) -> bool:
    """Whether a k, a probability or the words make a figure a standard uncertainty."""
    if said.aspect == "k":
        return bool(said.value == 1)
    if said.aspect == "probability":
        return same_probability(said.value, 0.68)
    return bool(said.value)


def _meant(said: Said | None, other: Said | None) -> Said | None:
    """Of a k and a probability, one that is not firm gives way to one that is. Only the usual ones may be loose."""
    if said is None or said.weight == "firm":
        return said
    if other and other.weight == "firm":
        return None
    if said.weight == "loose" and not (said.value == 2 or same_probability(said.value, 0.95)):
        raise unclear(said)
    return said
