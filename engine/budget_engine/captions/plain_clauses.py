"""The allow-list of clauses that plainly speak of a table's own figures.

`Wiederholbarkeit (1σ) enthalten` and `sensor calibration factor k = 1` hold a coverage factor, and are about something
else. So a clause counts only if every word of it is known here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from budget_engine.captions.patterns import K_WORDS, OF_UNCERTAINTY, pattern
from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.said import Said
from budget_engine.captions.units_in_prose import unit_named

_FIGURES = (
    r"(?:(?:standard|std\.?)[- ]?)?(?:measurement |mess)?(?:uncertaint(?:y|ies)|unsicherheit(?:en)?)"
    r"(?: of measurement)?|CMCs?|(?-i:MU|[Uu](?:_?c)?(?:\(\w+\))?)|(?:measured )?values?|figures?|results?|data"
    r"|^(?:all )?readings?|(?:mess|zahlen)?werte?|angaben?|(?:mess)?ergebnisse?|zahlen|units?|einheit(?:en)?"
)
_COVERAGE = (
    rf"{K_WORDS}|coverage(?: probability)?|probability|(?:level of )?confidence(?: level)?"
    r"|(?:überdeckungs)?wahrscheinlichkeit|überdeckung|(?:vertrauens|konfidenz)niveau"
)
_QUANTITIES = (
    r"power|level|voltage|current|resistance|temperature|length|mass|pressure|force|frequency|time|attenuation|phase"
    r"|magnitude|reflection|leistung|pegel|spannung|strom(?:stärke)?|widerstand|temperatur|länge|masse|druck|kraft"
    r"|frequenz|zeit|dämpfung|betrag|reflexion(?:sfaktor)?"
)
_SMALL_WORDS = (
    r"expanded|combined|erweiterte[nr]?|erw|kombinierte[nr]?|relative[nr]?|absolute[nr]?|best|smallest|kleinste"
    r"|angebbare|the|an?|all|are|is|as|in|of|for|at|with|and|to be|given|stated|reported|expressed|multiplied by"
    r"|approx(?:imately)?|about|de[rmns]|die|das|eine[rmn]?|alle[rs]?|sind|ist|als|von|für|bei|mit|und|angegebene?n?"
    r"|corresponds? to|represents?|equals?|entspr(?:icht|echen)"
    r"|beträgt|gilt|gelten|also|etwa|ca|per ?cent|per mille?|promille|parts per million|dezibel|table|tabelle|scope"
    r"|unless (?:otherwise (?:stated|noted|specified)|(?:stated|noted|specified) otherwise)"
    r"|(?:sofern|soweit|wenn|falls) nichts? anders?(?:es)?|vermerkt"
)
NO_UNIT = pattern(r"ohne (?:angabe (?:einer|der) )?einheit(?:en)?(?:angabe)?|without (?:an? )?units?")
_ALLOWED = pattern(rf"(?<!\w)(?:{NO_UNIT.pattern}|{_FIGURES}|{_COVERAGE}|{_QUANTITIES}|{_SMALL_WORDS})(?!\w)")
_NAMES_THE_FIGURES = pattern(rf"(?<!\w)(?:{_FIGURES}|{_COVERAGE})(?!\w)")
_LABEL = pattern(
    r"^\W*(?:(?:table|tabelle|tab\.|annex|anlage|anhang) ?\w{1,3}(?:\.\d+)*[:.]?|(?:note|hinweis|anmerkung) ?\d?:"
    r"|[\d¹²³⁴][)⁾]) ?"
)
_CERTIFICATE_SENTENCE = pattern(
    r"\W*(?:the (?:reported |stated )?expanded (?:measurement )?uncertaint\w+ (?:of measurement )?(?:is|are|was)\b"
    r"|(?:angegeben ist )?die (?:angegebene )?erweiterte (?:mess)?unsicherheit(?:,| ist| wurde| ergibt)"
    r"|der wert (?:der messgröße )?liegt|the value of the measurand lies)"
)
_SENTENCE_END = re.compile(
    r"(?<=[\d%)])\. |\. (?=(?:The|All|It|Der|Die|Das|Alle|Sie|Angegeben|Messunsicherheiten|Uncertainties) )"
)
_CLAUSE_END = pattern(r"; |, (?![^()]*\))| [-–] | and | und ")
_HINTS_AT_RELATIVE = pattern(
    r"relativ(?!\w{0,2} (?:humid|\w*feucht))|prozent|per ?cent|promill|bezogen|bezieh|fraction|anteil|bruchteil|pp[mb]"
)
_CAPITAL_K = re.compile(r"\bK ?[=:≈]")


def is_plain(words: str) -> bool:
    """Whether nothing is left but units, once the qualifiers and the allowed words are taken out.

    >>> is_plain("Tabelle 3: Erweiterte Messunsicherheit (k = 2) in µW"), is_plain("Drift (k = 2) in µW")
    (True, False)
    """
    words = _LABEL.sub("", words).lstrip("#%! ")
    if _CAPITAL_K.search(words) and not _NAMES_THE_FIGURES.search(words):  # as likely a calibration factor
        return False
    rest = _ALLOWED.sub(" ", qualifiers(words)[1])
    return all(word == "µ" or unit_named(word) for word in re.findall(r"°?\w+|\+", rest))


def plain_passages(text: str) -> list[str]:
    """Sentences that are plain or worded as on a certificate, and plain clauses that name the figures."""
    passages = []
    for sentence in _SENTENCE_END.split(text):
        if is_plain(sentence) or _CERTIFICATE_SENTENCE.match(_LABEL.sub("", sentence)):
            passages.append(sentence)
        else:
            for are_plain, clauses in groupby(_CLAUSE_END.split(sentence), is_plain):
                passage = ", ".join(clauses)
                if are_plain and _NAMES_THE_FIGURES.search(passage):
                    passages.append(passage)
    return passages


def unread(text: str) -> Iterator[Said]:
    """For each sentence that is not understood, and speaks of uncertainties or has a stem such as `relativ`."""
    for sentence in _SENTENCE_END.split(text):
        hints = bool(_HINTS_AT_RELATIVE.search(re.sub(r"(?i)\b9\d(?:[.,]\d+)? (?:prozent|per ?cent)", "", sentence)))
        is_on_them = OF_UNCERTAINTY.search(sentence) or re.search("(?i)unsicherheit|uncertaint", sentence)
        if not (hints or is_on_them) or is_plain(sentence):
            continue
        has_coverage = any(each.aspect in ("k", "probability") for each in qualifiers(sentence)[0])
        if hints or not (has_coverage and _CERTIFICATE_SENTENCE.match(_LABEL.sub("", sentence))):
            yield Said("unread", hints, weight="loose")
