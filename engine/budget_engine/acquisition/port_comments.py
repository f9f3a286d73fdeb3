"""What the comments and header lines of an S-parameter file say about its ports: their mode and their impedance."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from budget_engine.errors import BudgetEngineError, Place, Problem, refusal, shortened, warning
from budget_engine.files.numbers import parse_number

Comments = Sequence[tuple[Place, str]]
ONE_REFERENCE = "Export the data with one real reference impedance for all ports."
SINGLE_ENDED = "Export single-ended S-parameters."
MIXED_PARAMETER = re.compile(
    r"(?:\b|_|(?<=re)|(?<=im)|(?<=db)|(?<=mag)|(?<=ang))"
    r"S(?:_?[dcs]{2}[_(\[]?\d,?\d|[dc]\d[dc]\d|\d[dc]\d|\[\d[dc], ?\d[dcs]?\]|\[\ds?, ?\d[dc]\])(?!\d|[a-z]{5})",
    re.IGNORECASE,
)
"""Sdd11 and Ssd21, SD1D1 and S1D2, or S[1d,1d]."""
_LISTING = re.compile(
    r"freq|measurement|param|correction|trace|\bre:|->|^[^a-z]*(?:re|im|db|mag|ang)?S\S+(?:\s+\S*\d\S*)*$", re.I
)
_SENTENCE = re.compile(
    r"\b(?:for|to|from|not?|later|will|see|calc\w*|comput\w*|für|zu[mr]?|aus|nicht|kein\w*|später|siehe|\w*rechn\w*)\b",
    re.I,
)
_MIXED_PORT = re.compile(
    r"\d+ ?-> ?[DC]\d+, ?\d+$|balanced topology ?: ?\w*BAL|port ?\[\d+\] ?= ?(?:diff|comm)\d*$|\[mixed-mode order\]",
    re.IGNORECASE,
)
_MIXED_WORDS = re.compile(
    r"mixed[-_ ]?mode|(?:\bbalanced|differential|common)[- ](?:mode|port|topolog|param|meas|S-?param)"
    r"|gegentakt|gleichtakt",
    re.IGNORECASE,
)
_NUMBER = r"\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]?\d{1,2})?"
_PORT_Z = re.compile(rf"port-?\d+: ?({_NUMBER}) ?(?:[-+] ?j ?[-+]?({_NUMBER}))?", re.IGNORECASE | re.ASCII)
_IN_OHMS = re.compile(
    rf"(?<![\d.,])(?P<before>{_NUMBER})[ -]?(?P<prefix>[kM]?)(?:Ω|ohm)"
    rf"|(?:(?:Ω|\bohms?)[)\]]? ?[:=]|(?:impedan(?:ce|z)|wellenwiderstand|\bZ_?[0₀]) ?[:=]?) ?(?P<after>{_NUMBER})",
    re.IGNORECASE,
)
_TRANSMISSION = re.compile(
    r"(?:S11 ?-> ?|freq.{0,12}\s(?:re:|db:|mag:)?|.{0,12}measurements?: ?<?)(S(\d)(?!\2)\d)\b", re.I
)


def mixed_mode(what: str, place: Place) -> BudgetEngineError:
    return refusal(f"the data are mixed-mode, as '{shortened(what)}' shows", place, SINGLE_ENDED)


def mode_warnings(comments: Comments) -> list[Problem]:
    """Refuses data that a list of parameters or ports shows to be mixed-mode. Other words of it are warned of."""
    doubts = []
    for place, text in comments:
        text = " ".join(text[:2000].split())
        label = MIXED_PARAMETER.search(text)
        if _MIXED_PORT.match(text) or (label and _LISTING.search(text) and not _SENTENCE.search(text)):
            raise mixed_mode(label[0] if label else text, place)
        if label or _MIXED_WORDS.search(text):
            cause = "this speaks of mixed-mode data, but the data are taken as single-ended"
            doubts.append(warning(cause, place, f"If they are single-ended, remove the line. If not: {SINGLE_ENDED}"))
    return doubts[:1]


def impedance_warnings(comments: Comments, reference: float) -> Iterator[Problem]:
    """Keysight and R&S list the impedance of each port as `PortZ Port1:100+j0`, whatever the option line says."""
    for place, text in comments:
        ports = _PORT_Z.findall(text) if text.lower().startswith("portz") else []
        impedances = [[float(parse_number(part or "0").value) for part in port] for port in ports]
        if any(imaginary or not math.isclose(real, reference) for real, imaginary in impedances):
            if any("renormalization has been used" in other.lower() for _, other in comments):
                raise refusal(
                    "the data were renormalised to impedances that only a comment gives", place, ONE_REFERENCE
                )
            yield contradicted_reference(reference, place)
            return


def other_impedances(texts: Comments, reference: float) -> Iterator[Problem]:
    """Warns of the first figure in Ω that is not the reference. It may be that of the device, or the true reference."""
    for place, text in texts:
        for match in _IN_OHMS.finditer(" ".join(text[:2000].split())):
            ohms = float((match["before"] or match["after"]).replace(",", "."))
            if match["prefix"] or not math.isclose(ohms, reference):
                cause = f"'{shortened(text)}' is not taken as the reference impedance, which stays {reference:g} Ω"
                fix = (
                    "If it is that, state only that: as in `Reference impedance: 75 Ω` above a table, or `R 75` in the "
                    "option line of a Touchstone file. If not, remove the figure."
                )
                yield warning(cause, place, fix)
                return


def contradicted_reference(reference: float, place: Place) -> Problem:
    cause = f"this comment contradicts the reference of {reference:g} Ω, and is ignored"
    return warning(cause, place, "Check which of the two is right.")


def transmission_warnings(comments: Comments) -> Iterator[Problem]:
    """An analyser saves any trace as a one-port file."""
    for place, text in comments:
        if match := _TRANSMISSION.match(text):
            cause = f"the file holds the transmission {match[1]}, but a one-port file is read as a reflection"
            yield warning(cause, place, "Export a .s2p file.")
            return
