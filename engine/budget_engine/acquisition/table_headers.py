"""What stands above the headings of a table of readings: the ports of a METAS covariance file, and titles."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from budget_engine.acquisition.port_comments import ONE_REFERENCE, mixed_mode
from budget_engine.acquisition.readings import Column
from budget_engine.captions.patterns import OF_UNCERTAINTY
from budget_engine.captions.said import FIGURES, UNCERTAINTY, Said
from budget_engine.captions.weighing import agreed, heeded
from budget_engine.errors import Place, Problem, located, refusal, warning
from budget_engine.files.numbers import parse_number
from budget_engine.files.sheets.cells import Cell
from budget_engine.formulas.units import HERTZ, parse_unit

Row = Sequence[Cell]
_ZR = re.compile(r"Zr ?\[(\w+)\] ?(re|im)", re.IGNORECASE)
_REFERENCE = re.compile(
    r"(?P<name>\b(?:reference|system) impedance|\b(?:bezugs|referenz|system)impedanz|\bbezugs(?:wellen)?widerstand"
    r"|\b(?:re)?normali[sz]ed to|\b(?:re)?normiert auf|\bZ_?(?:0|₀|r|ref))"
    r" ?[:=]? ?(?P<ohms>\d{1,9}(?:[.,]\d{1,9})?)(?: ?(?:Ω|ohms?\b)|(?P<bare>$))",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"n[or]?\.?|#|index|point|punkt|lfd\.? ?nr\.?", re.IGNORECASE)


def stated_reference(above: Sequence[Row], texts: Sequence[tuple[Place, str]], doubts: list[Problem]) -> float | None:
    """The reference impedance in Ω that the header gives. Refuses mixed-mode ports, and several or complex ones."""
    lines = [[cell for cell in row if not cell.empty] for row in above if not row[0].text.startswith("%")]
    found: list[tuple[Place, float]] = []
    for line, below in itertools.pairwise([*lines, []]):
        if line[0].text.casefold() == "ports":
            _check_modes([*line[1:], *below])
        if any(_ZR.fullmatch(cell.text) for cell in line):
            found += _impedances(line, below)
    if not found and any(line[0].text.upper() == "SDATCV" for line in lines):
        fix = "Add the lines `Zr[1]re Zr[1]im` and `50 0`, parted like the columns, or export the file again."
        doubts.append(warning("the file states no reference impedance, and 50 Ω is taken", lines[0][0].place, fix))
    if not found:
        return _titled_reference(texts)
    for place, ohms in found:
        if ohms <= 0:
            raise refusal("the reference impedance must be above 0 Ω", place, ONE_REFERENCE)
        if ohms != found[0][1]:
            raise refusal(f"there are different references: {found[0][1]:g} Ω, {ohms:g} Ω", place, ONE_REFERENCE)
    return found[0][1] if found else None


def _titled_reference(texts: Sequence[tuple[Place, str]]) -> float | None:
    """The one value that the titles call the reference impedance. `Z0 = 50,02 Ω` may be that of an air line."""
    values = set()
    for match in (match for _, text in texts for match in _REFERENCE.finditer(text)):
        ohms = float(parse_number(match["ohms"]).value)
        may_be_measured = re.fullmatch("(?i)Z_?[0₀]", match["name"]) and 0 < abs(ohms - 50) <= 5
        lacks_a_unit = match["bare"] is not None and (match.start() > 0 or "norm" in match["name"].lower())
        if ohms > 0 and not may_be_measured and not lacks_a_unit:
            values.add(ohms)
    return values.pop() if len(values) == 1 else None


def _check_modes(ports: Row) -> None:
    """After the number of a port, d stands for its differential mode and c for its common mode."""
    for cell in ports:
        if port := re.search(r"\b\d+ ?[dc]\b", cell.text, re.IGNORECASE):
            raise mixed_mode(f"port {port[0]}", cell.place)


def _impedances(names: Row, values: Row) -> Iterator[tuple[Place, float]]:
    parts = [_ZR.fullmatch(cell.text) for cell in names]
    if len(names) != len(values) or not all(parts):
        cause = f"{len(values)} values stand below the {len(names)} headings of the reference impedances"
        raise refusal(cause, names[0].place, "Export the file again.")
    for part, cell in zip(filter(None, parts), values, strict=True):
        _check_modes([replace(cell, text=part[1])])
        with located(cell.place):
            ohms = float(parse_number(cell.read()).value)
        if part[2].lower() == "re":
            yield cell.place, ohms
        elif ohms:
            raise refusal(f"the reference impedance of port {part[1]} is complex", cell.place, ONE_REFERENCE)


def with_titled_units(
    columns: Mapping[str, Column], said: Sequence[Said], names: Mapping[str, str]
) -> tuple[dict[str, Column], list[Problem]]:
    """Gives a column without a unit that of a title, and warns where it is unclear which column a title is for.

    `names` leads from the words for a column to its title. Uncertainties are left to whoever reads a certificate.
    """
    titled, doubts = dict(columns), list[Problem]()
    bare = [title for title, column in columns.items() if column.unit is None and _takes_a_unit(title)]
    of_column: dict[str, list[Said]] = {}
    for each in said:
        if each.subject == UNCERTAINTY and "U" in bare and re.search(r"\bU\b", each.text):
            each = replace(each, subject="U")  # as likely a voltage
        if each.aspect not in ("unit", "scale", "unclear") or each.subject == UNCERTAINTY or not bare:
            continue
        targets = [title for title in _meant(each, columns, bare, names) if title in bare]
        if len(targets) == 1 and _is_certain(each, targets[0], names):
            of_column.setdefault(targets[0], []).append(each)
        elif targets:
            cause = f"{each.quoted} is ignored, though it may be meant for the column {' or '.join(targets)}"
            doubts.append(warning(cause, each.place, f"Give the unit in the heading, as in `{targets[0]} in mW`."))
    for title, own in of_column.items():
        unit, scale = heeded(lambda said: (agreed(said, "unit"), agreed(said, "scale")), own, doubts)
        values = columns[title].values * (float(scale.value) if scale else 1)
        titled[title] = Column(values, str(unit.value) if unit else None)
    return titled, list(dict.fromkeys(doubts))


def _takes_a_unit(title: str) -> bool:
    return not (re.match(r"(?i)(S|CV)\[", title) or _COUNTER.fullmatch(title))


def _named(said: Said, title: str, names: Mapping[str, str]) -> bool:
    subject = said.subject.casefold()
    words = [subject, *subject.split()[-1:]]
    return any(title.casefold() in (word, names.get(word)) for word in words)


def _meant(said: Said, columns: Mapping[str, Column], bare: Sequence[str], names: Mapping[str, str]) -> list[str]:
    """The columns that a statement may be about."""
    if named := [title for title in columns if _named(said, title, names)]:
        return named
    frequencies = [title for title in columns if title in ("frequency", "f", "F")]
    if said.aspect == "unit":
        if frequencies and said.value.dimension == HERTZ.dimension:
            return frequencies
        headed = [title for title, column in columns.items() if column.unit and parse_unit(column.unit) == said.value]
        if headed and said.subject != FIGURES:
            return headed
    elif said.aspect == "scale" and OF_UNCERTAINTY.search(said.text):
        return []
    return [title for title in bare if title not in frequencies]


def _is_certain(said: Said, title: str, names: Mapping[str, str]) -> bool:
    if said.aspect == "unclear" or said.weight == "loose":
        return False
    if said.aspect == "scale" or said.subject == FIGURES or _named(said, title, names):
        return True
    return title in ("frequency", "f", "F") and said.value.dimension == HERTZ.dimension
