"""Claims in spreadsheets: a table under plain headings, or the five columns of an annex with its matrices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from budget_engine.audit.claim import DASHES, Claim, parse_figure
from budget_engine.errors import Problems, located, refusal, shortened
from budget_engine.files.cells import Cell, Sheet, check_decimal_signs, format_suffix
from budget_engine.files.numbers import split_number
from budget_engine.model.ranges import Range, parse_range
from budget_engine.model.units import parse_unit

_ROLES = {
    "u": r"(?-i:u)|standard uncertainty|standard(mess)?unsicherheit",
    "U": r"U|cmc|(expanded |measurement )?uncertainty( of measurement)?|(erweiterte )?(mess)?unsicherheit",
    "budget": "budget|file|datei",
    "setup": "setup|aufbau|messaufbau|messplatz",
    "result": "result|measurand|quantity|ergebnis|(mess)?gr(ö|oe)(ß|ss)e",
    "kind": "kind|art",
    "unit": "unit|einheit",
    "conditions": "conditions?|(mess)?bedingung(en)?",
    "remarks": r"remarks?|notes?|comments?|source|no\.|bemerkung(en)?|kommentar|quelle|nr\.?",
}
_KINDS = {"scope": r"scope|\bcmc\b|accredit|akkredit", "results": "result|ergebnis"}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[(.+)\]|\((.+)\)|/\s*(.+)| in (.+))", re.IGNORECASE)
_COVERAGE = re.compile(r"\(k ?= ?([12])\)", re.IGNORECASE)
_FLOOR = re.compile(r"(?:nicht kleiner als|not less than) ([^;\n]+)", re.IGNORECASE)
_MATRIX = re.compile(r"(?:siehe|see) (Matrix \d+)")

Row = Sequence[Cell]


def sheet_claims(sheets: Sequence[Sheet], problems: Problems) -> Iterator[Claim]:
    """A row of headings holds until the next one. A row with one cell of words is a title or a footnote."""
    for sheet in sheets:
        rows = [[sheet.showing(cell) for cell in row] for row in sheet.rows]
        headings: Row = []
        kind, figures = "", list[Cell]()
        for number, row in enumerate(rows):
            filled = {cell for cell in row if not cell.empty}
            if (start := _annex_start(row)) is not None:
                yield from _annex([line[start:] for line in rows[number + 1 :]], problems)
                break
            if len(filled) > 1 and any(_heading(cell.text)[0] in ("U", "u") for cell in filled) and _wordy(row):
                headings = row
            elif len(filled) == 1 and _wordy(row) and not _lone_figure(headings, row):
                kind = _kind(filled.pop().text) or kind
                headings = row if len(row) == 1 and _heading(row[0].text)[0] in ("U", "u") else headings
            elif filled and headings:
                figures += [c for h, c in zip(headings, row, strict=True) if _heading(h.text)[0] in ("U", "u", "")]
                with problems.collect():
                    for heading, cell in zip(headings, row, strict=True):
                        if _heading(heading.text)[0] == "remarks":
                            sheet.check_spare(cell)
                    yield from _plain(headings, row, kind)
        problems.attempt(check_decimal_signs, figures)


def _wordy(row: Row) -> bool:
    return all(
        cell.stored and not cell.error and not re.match(r"[-+±]?[0-9.,]+(\s*\S*)$", cell.text[:200]) for cell in row
    )


def _lone_figure(headings: Row, row: Row) -> bool:
    """Whether the row has something in a column of figures only."""
    return bool(headings) and all(
        cell.empty or _heading(heading.text)[0] in ("U", "u") for heading, cell in zip(headings, row, strict=True)
    )


def _kind(text: str) -> str:
    return next((kind for kind, words in _KINDS.items() if re.search(words, text, re.IGNORECASE)), "")


@lru_cache(maxsize=1000)
def _heading(text: str) -> tuple[str, str, str]:
    """The role, the name and the unit of `U / %`, `U(Γ_X)` or `f [GHz]`. A parameter has no role."""
    if coverage := _COVERAGE.search(text := text[:200]):
        role, name, unit = _heading(_COVERAGE.sub("", text))
        return "uU"[int(coverage[1]) - 1] if role in ("U", "u") else role, name, unit
    text = " ".join(text.split())
    if of := re.fullmatch(r"([Uu])\((.+?)\)\s*(?:\[(.+)\]|/\s*(.+)|(?i:in) (.+))?", text):
        return (of[1], "", "%") if of[2] == "%" else (of[1], of[2], of[3] or of[4] or of[5] or "")
    match = _WITH_UNIT.fullmatch(text)
    name, unit = (match[1], next(filter(None, match.groups()[1:]))) if match else (text, "")
    role = next((role for role, words in _ROLES.items() if re.fullmatch(words, name, re.IGNORECASE)), "")
    return role, "" if role else name, unit


def _typed(cell: Cell) -> str:
    cell.check_no_date()
    return f"{cell.read()} {format_suffix(cell.number_format) if cell.value is not None else ''}".strip()


def _plain(headings: Row, row: Row, kind: str) -> Iterator[Claim]:
    at: dict[str, Range] = {}
    words: dict[str, str] = {}
    figures, problems = [], Problems()
    for heading, cell in dict.fromkeys(zip(headings, row, strict=True)):
        role, name, unit = _heading(heading.text)
        with problems.collect(), located(cell.place):
            if role in ("U", "u"):
                figures += [(heading, cell)] * (_typed(cell) not in DASHES)
            elif role == "remarks" or (text := _typed(cell)) in DASHES:
                continue
            elif role == "conditions":
                at |= _ranges(text.replace(";", "\n").replace(" = ", ": "))
            elif role == "kind" and not _kind(text):
                raise refusal(f"'{shortened(text)}' is no kind of claim", fix="Write results or scope.")
            elif role:
                words[role] = text
            elif not name or name in at:
                raise refusal("the column has no heading of its own", fix="Name a parameter, or head it Remarks.")
            else:
                at[name] = _in_unit(parse_range(text, cell.place), unit)
    problems.raise_any()
    for heading, cell in figures:
        role, name, unit = _heading(heading.text)
        with located(cell.place):
            figure = parse_figure(_typed(cell), words.get("unit", unit))
        own = _kind(words.get("kind", "")) or _kind(heading.text) or kind
        names = words.get("budget", ""), words.get("setup", ""), name or words.get("result", "")
        yield Claim(cell.place, figure, at, own, role == "u", *names)


def _in_unit(span: Range, unit: str) -> Range:
    low, high = (
        end and replace(end, unit=end.unit or parse_unit(unit)) if unit else end for end in (span.low, span.high)
    )
    return replace(span, low=low, high=high)


def _ranges(text: str, *, words: bool = False) -> dict[str, Range]:
    """Lines such as `f: 2 GHz bis 18 GHz`. With `words`, a first line may describe the range instead."""
    found = {}
    for number, line in enumerate(text.split("\n")):
        name, colon, span = line.strip().partition(":")
        if colon and (" " not in name.strip() or not words):
            found[name.strip()] = parse_range(span)
        elif line.strip() not in DASHES and not (words and not number):
            raise refusal(f"'{shortened(line)}' names no parameter", fix="Write a line like `f: 2 GHz to 18 GHz`.")
    return found


def _annex_start(row: Row) -> int | None:
    pattern = "(?i)(Messgrö(ß|ss)e / Kalibriergegenstand|Measurement quantity / Calibration item)"
    return next((at for at, cell in enumerate(row[:-4]) if re.match(pattern, " ".join(cell.text.split()))), None)


def _annex(rows: Sequence[Row], problems: Problems) -> Iterator[Claim]:
    titles = {m[1]: at for at, row in enumerate(rows) if (m := re.match(r"(Matrix \d+):", row[0].text))}
    for row in rows[: min(titles.values(), default=len(rows))]:
        quantity, measuring, conditions, size, remarks = row[:5]
        if all(cell.empty or cell == quantity for cell in row[1:5]) or _annex_start(row) == 0:
            continue
        with problems.collect(), located(size.place):
            result = re.search(r"\(((?:[^()]|\([^()]*\))+)\)$", quantity.read())
            files = [part for part in remarks.read().split("; ") if part.lower().endswith((".yaml", ".yml"))]
            names = {"budget": files[-1] if files else "", "result": result[1] if result else quantity.text}
            cells = [(size, _located_ranges(measuring, words=True) | _located_ranges(conditions))]
            if matrix := _MATRIX.fullmatch(size.read()):
                if matrix[1] not in titles:
                    raise refusal(f"there is no {matrix[1]} below the table", fix="Write the annex again.")
                start = titles[matrix[1]]
                end = min((at for at in titles.values() if at > start), default=len(rows))
                cells = list(_matrix(rows[start + 1 : end], cells[0][1]))
            for cell, at in cells:
                with problems.collect(), located(cell.place):
                    text = _typed(cell)
                    least = _FLOOR.search(f"{text}\n{remarks.text}")
                    floor = parse_figure(least[1]) if least else None
                    for number, figure in enumerate(_figures(_FLOOR.sub("", text).strip())):
                        own = None if number else floor
                        yield Claim(
                            cell.place,
                            parse_figure(figure),
                            at,
                            "scope",
                            False,
                            names["budget"],
                            "",
                            names["result"],
                            own,
                            remarks.text,
                        )


def _figures(text: str) -> list[str]:
    """`2,3 % (0,11 dB)` makes two claims."""
    if not text:
        raise refusal("the row has no uncertainty", fix="Fill it in, or remove the row.")
    both = re.fullmatch(r"(.+%)\s*\((.+dB)\)", text)
    return list(both.groups()) if both and split_number(both[2]) else [text]


def _located_ranges(cell: Cell, *, words: bool = False) -> dict[str, Range]:
    with located(cell.place):
        return _ranges(cell.read(), words=words)


def _matrix(rows: Sequence[Row], hull: dict[str, Range]) -> Iterator[tuple[Cell, dict[str, Range]]]:
    lines = [row for row in rows if any(not cell.empty and cell != row[0] for cell in row[1:])]
    if len(lines) < 2:
        raise refusal("the matrix has no figures", fix="Write the annex again.")
    for row in lines[1:]:
        for heading, cell in zip(lines[0][1:], row[1:], strict=True):
            if cell.read() not in DASHES:
                across = {} if heading.text == "U" else _located_ranges(heading)
                yield cell, hull | _located_ranges(row[0]) | across
