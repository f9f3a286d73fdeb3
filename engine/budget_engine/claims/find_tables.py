"""Finds the tables on a sheet of claims, each with its headings and with what the texts around it say."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from budget_engine.captions.patterns import with_per_cent_signs
from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.read_captions import as_one_text, said_in
from budget_engine.captions.said import Said
from budget_engine.captions.units_in_prose import unit_named
from budget_engine.claims.claim import DASHES
from budget_engine.files.sheets.cells import Cell

Row = Sequence[Cell]
_ROLES = {
    "u": r"(?-i:u(_?c)?)|(combined )?standard (measurement )?uncertaint(y|ies)|standard(mess)?unsicherheit(en)?",
    "U": r"U|cmc|(expanded )?(measurement )?uncertaint(y|ies)( of measurement)?|(erw\S+ )?(mess)?unsicherheit(en)?",
    "budget": "budget|file|datei",
    "setup": "setup|aufbau|messaufbau|messplatz",
    "result": "result|measurand|quantity|ergebnis|(mess)?gr(ö|oe)(ß|ss)e",
    "kind": "kind|art",
    "unit": "unit|einheit",
    "k": r"(?-i:k)|(coverage factor|erweiterungsfaktor|k-fa[ck]tor)( k)?",
    "probability": "(coverage )?probability|coverage|confidence( level)?|überdeckung\\w*|vertrauensniveau",
    "conditions": "conditions?|(mess)?bedingung(en)?",
    "remarks": r"remarks?|notes?|comments?|source|no\.|bemerkung(en)?|kommentar|quelle|nr\.?",
}
_KINDS = {"scope": r"scope|\bcmc\b|accredit|akkredit", "results": "result|ergebnis"}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[(.+)\]|\((.+)\)|/\s*(.+)| in (.+))", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\*|[¹²³⁴-⁹]|\(?[1-9a-z]\)|(?i:(foot)?notes?|anm(erkung(en)?|\.)|hinweis|fußnote)\b")


@dataclass(frozen=True)
class Heading:
    """A parameter has no `role`. A bare k keeps its `name`, since a budget may have such a parameter.

    `said` is what a heading of figures says besides its unit."""

    role: str
    name: str = ""
    unit: str = ""
    said: tuple[Said, ...] = ()

    @property
    def of_figures(self) -> bool:
        """Whether the column holds uncertainties."""
        return self.role in ("U", "u")


@lru_cache(maxsize=1000)
def heading(text: str) -> Heading:
    """Of `U / %`, `U(Γ_X)`, `rel. U (k=2)` or `f [GHz]`."""
    text = " ".join(with_per_cent_signs(text[:200]).split())
    said, rest = qualifiers(re.sub(r"^± ?| ?(\*+\)?|[¹²³⁴]⁾|\(±\))$", "", text), heading=True)
    if (qualified := _bare_heading(rest)).of_figures:
        return replace(qualified, said=tuple(said))
    return _bare_heading(text)


def _bare_heading(text: str) -> Heading:
    """Of a heading without a coverage factor, a probability, a power of ten or the word relative."""
    if of := re.fullmatch(r"([Uu])\((.+?)\)\s*(?:\[(.+)\]|/\s*(.+)|(?i:in) (.+)|\((.+)\))?", text):
        unit = next(filter(None, of.groups()[2:]), "")
        return Heading(of[1], "", "%") if of[2] == "%" else Heading(of[1], of[2], unit)
    match = _WITH_UNIT.fullmatch(text)
    name, unit = (match[1], next(filter(None, match.groups()[1:]))) if match else (text, "")
    role = next((role for role, words in _ROLES.items() if re.fullmatch(words, name, re.IGNORECASE)), "")
    return Heading(role, name if not role or name == "k" else "", unit.removeprefix("in "))


def kind_named(text: str) -> str:
    """The kind of claim that a text speaks of: `scope`, `results`, or none."""
    return next((kind for kind, words in _KINDS.items() if re.search(words, text, re.IGNORECASE)), "")


@dataclass(eq=False)
class Section:
    """Rows under one row of headings, with no text between them. `said` is of its own title and notes."""

    headings: Row
    kind: str
    said: list[Said]
    rows: list[Row] = field(default_factory=list)


@dataclass(eq=False)
class _Finder:
    """Goes down a sheet. A row of headings holds until the next one."""

    sections: list[Section] = field(default_factory=list)
    headings: Row = ()
    kind: str = ""
    texts: list[list[Said]] = field(default_factory=list)  # since the last row of figures
    below: int = 0  # so many of them touch that row, or are marked as its notes
    gap: bool = False
    of_table: dict[int, list[Said]] = field(default_factory=dict)  # by the identity of the headings
    of_sheet: list[Said] = field(default_factory=list)

    def read(self, row: Row) -> None:
        """Takes the next row as a gap, as headings, as their units, as figures or as a text."""
        filled = list(dict.fromkeys(cell for cell in row if not cell.empty))
        if not filled:
            self.gap = True
        elif _wordy(row) and any(heading(cell.text).of_figures for cell in filled) and len(filled) >= min(len(row), 2):
            self._start_table(row)
        elif self.headings and not self._has_rows() and (merged := _with_units(self.headings, row)):
            self.of_table[id(merged)] = self.of_table.pop(id(self.headings))
            self.headings = merged
        elif self.headings and not self._is_text(row, filled):
            self._add_row(row, filled)
        else:
            self._add_text(filled)

    def _has_rows(self) -> bool:
        """Whether a row of figures has come under the present headings."""
        return bool(self.sections) and self.sections[-1].headings is self.headings

    def _is_text(self, row: Row, filled: Sequence[Cell]) -> bool:
        """Whether a row within a table is a title or a note."""
        if not _wordy(row) or self._has_figure(row):
            return False
        return len(filled) == 1 or heading(filled[0].text.rstrip(":")).role == "unit"

    def _has_figure(self, row: Row) -> bool:
        """A text that is merged across further columns is none."""
        pairs = list(zip(self.headings, row, strict=True))
        others = {cell for above, cell in pairs if not heading(above.text).of_figures}
        return any(not cell.empty and cell not in others for _, cell in pairs)

    def _add_text(self, cells: Sequence[Cell]) -> None:
        text = as_one_text(cells)
        if len(cells) == 1:
            self.kind = kind_named(text) or self.kind
        if self.sections and len(self.texts) == self.below and (not self.gap or _FOOTNOTE.match(text)):
            self.below += 1
        self.texts.append(said_in(text, cells[0].place))
        self.gap = False

    def _start_table(self, row: Row) -> None:
        """The texts since the last figures are shared out between the table above and the new one."""
        if self.headings and not self._has_rows():  # the upper of two rows of headings
            upper = [cell for cell in dict.fromkeys(self.headings) if not cell.empty]
            above = self.of_table.pop(id(self.headings))
            self.texts = [above + said_in(as_one_text(upper), upper[0].place), *self.texts]
        if self.sections:
            title = self._close_table(self.below if self.below < len(self.texts) or self.gap else 0)
            title = title if self.texts else list(self.of_table[id(self.sections[-1].headings)])
        else:
            title = _flat(self.texts[-1:])
            self.of_sheet += _flat(self.texts[:-1])
        self.headings, self.texts, self.below = row, [], 0
        self.of_table[id(row)] = title

    def _close_table(self, notes: int) -> list[Said]:
        """The first texts are notes to the table above. The others are returned."""
        self.of_table[id(self.sections[-1].headings)] += _flat(self.texts[:notes])
        return _flat(self.texts[notes:])

    def _add_row(self, row: Row, filled: Sequence[Cell]) -> None:
        if not self._has_rows() or self.texts:
            self.sections.append(Section(self.headings, self.kind, _flat(self.texts)))
        self.sections[-1].rows.append(row)
        self.texts, self.below, self.gap = [], 0, False
        if not self._has_figure(row):  # such as `k;2`
            self.of_table[id(self.headings)] += said_in(as_one_text(filled), filled[0].place)

    def finish(self) -> None:
        """The remaining texts are notes to the last table or, if there is none, to the sheet."""
        if self.sections:
            self._close_table(len(self.texts))
        else:
            self.of_sheet += _flat([*self.texts, *self.of_table.values()])


def tables_on(rows: Sequence[Row]) -> tuple[list[Section], list[Said]]:
    """The sections with all that holds for them, and all that the sheet says.

    What is said of another section of the sheet is loose: it may be meant for this one too.
    """
    finder = _Finder()
    for row in rows:
        finder.read(row)
    finder.finish()
    own = {section: [*section.said, *finder.of_table[id(section.headings)]] for section in finder.sections}
    everything = [*finder.of_sheet, *_flat(list(own.values()))]
    loose = loosened(everything)
    for section, said in own.items():
        section.said = list(dict.fromkeys([*said, *finder.of_sheet]))
        known = set(loosened(section.said))
        section.said += [each for each in loose if each not in known]
    return finder.sections, everything


def loosened(said: Sequence[Said]) -> list[Said]:
    """As it counts for figures that it does not stand at. A condition then does not."""
    kept = (each for each in said if each.aspect != "condition")
    unique = dict.fromkeys(replace(each, weight="loose", subject="") for each in kept)
    # Two different k or scales already leave the matter open, so a sheet with thousands need not carry them all.
    counts = Counter[str]()
    few = []
    for each in unique:
        counts[each.aspect] += 1
        if each.aspect == "unit" or counts[each.aspect] <= 4:
            few.append(each)
    return few


def _flat(texts: Sequence[Sequence[Said]]) -> list[Said]:
    return [each for text in texts for each in text]


def _wordy(row: Row) -> bool:
    """Whether no cell holds a number, an error or a formula without a stored value."""
    return all(
        cell.stored and not cell.error and not re.match(r"[-+±]?[0-9.,]+(\s*\S*)$", cell.text[:200]) for cell in row
    )


def _with_units(headings: Row, row: Row) -> Row | None:
    """The headings with a row of units, or of words such as `k = 2`, taken into them. None for any other row."""
    words = [_addition(above, cell) for above, cell in zip(headings, row, strict=True)]
    if None in words or all(cell.text in DASHES for cell in row):
        return None
    return [
        replace(above, text=f"{above.text} [{more}]") if more else above
        for above, more in zip(headings, words, strict=True)
    ]


def _addition(above: Cell, cell: Cell) -> str | None:
    """What a cell adds to the heading above it. None if it is no such thing."""
    own, words = heading(above.text), cell.text[:200].strip("[]()").removeprefix("in ").removeprefix("/").strip()
    if cell.error or not cell.stored:
        return None
    if cell == above or words in DASHES or words == own.unit:
        return ""
    if own.role and not own.of_figures:
        return "" if heading(words.rstrip(":")).role == "unit" else None
    said, unit = qualifiers(words, heading=True) if own.of_figures else ([], words)
    if words[0].isdigit() and not re.match(r"10[\^⁻]|1/\D|(95|95[.,]45|99|99[.,]73) ?%$|\d ?σ", words):
        return None
    return words if unit_named(unit.strip("[]() ")) or (said and not unit) else None
