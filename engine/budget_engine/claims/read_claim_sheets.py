"""Claims in spreadsheets: a table under plain headings, or the five columns of an annex with its matrices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from budget_engine.captions.read_captions import (
    COLUMN,
    FIGURES,
    HEADING,
    OF_UNCERTAINTY,
    PROSE,
    UNCERTAINTY,
    Said,
    agreed,
    is_standard,
    qualifiers,
    said_in,
    unit_named,
)
from budget_engine.claims.captions import captioned_claim
from budget_engine.claims.claim import DASHES, K_OR_PARAMETER, Claim, parse_figure
from budget_engine.claims.find_tables import Heading, Row, Section, heading, kind_named, loosened, tables_on
from budget_engine.errors import Place, Problems, located, refusal, shortened, warning
from budget_engine.files.numbers import split_number
from budget_engine.files.sheets.cells import Cell, Sheet, check_decimal_signs, format_suffix
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Range, parse_range

_FLOOR = re.compile(r"(?:nicht kleiner als|not less than) ([^;\n]+)", re.IGNORECASE)
_COVERAGE = ("k", "probability")
_MATRIX = re.compile(r"(?:siehe|see) (Matrix \d+)")


def sheet_claims(sheets: Sequence[Sheet], problems: Problems) -> Iterator[Claim]:
    """A sheet without a table may hold notes on the others."""
    tables, elsewhere = [], list[Said]()
    for sheet in sheets:
        rows = [[sheet.showing(cell) for cell in row] for row in sheet.rows]
        starts = ((number, _annex_start(row)) for number, row in enumerate(rows))
        top, left = next(((number, start) for number, start in starts if start is not None), (len(rows), 0))
        sections, said = tables_on(rows[:top])
        tables.append((sheet, sections, said, [row[left:] for row in rows[top:]]))
        if not sections and top == len(rows):
            elsewhere += loosened([each for each in said if each.is_of_figures and each.aspect != "unclear"])
    for sheet, sections, said, annex in tables:
        figures = list[Cell]()
        for section in sections:
            named = said_in(sheet.name.replace("_", " "), Place(section.headings[0].place.file))
            yield from _section(sheet, replace(section, said=[*section.said, *named, *elsewhere]), problems)
            columns = [at for at, cell in enumerate(section.headings) if heading(cell.text).role in ("U", "u", "")]
            figures += [row[at] for row in section.rows for at in columns]
        problems.attempt(check_decimal_signs, figures)
        if annex:
            yield from _annex(annex, [] if sections else said, problems)


def _section(sheet: Sheet, section: Section, problems: Problems) -> Iterator[Claim]:
    columns = [heading(cell.text) for cell in section.headings]
    for row in section.rows:
        with problems.collect():
            for column, cell in zip(columns, row, strict=True):
                if column.role == "remarks":
                    sheet.check_spare(cell)
            yield from _plain(section, row)


def _typed(cell: Cell) -> str:
    cell.check_no_date()
    return f"{cell.read()} {format_suffix(cell.number_format) if cell.value is not None else ''}".strip()


def _plain(section: Section, row: Row) -> Iterator[Claim]:
    at: dict[str, Range] = {}
    words: dict[str, str] = {}
    figures, of_row, problems = [], list[Said](), Problems()
    for above, cell in dict.fromkeys(zip(section.headings, row, strict=True)):
        column = heading(above.text)
        with problems.collect(), located(cell.place):
            if column.of_figures:
                figures += [(above, cell)] * (_typed(cell) not in DASHES)
            elif column.role == "remarks":
                of_row += [each for each in said_in(cell.text, cell.place) if each.is_of_figures]
            elif (text := _typed(cell)) in DASHES:
                continue
            elif column.role == "k" and column.name:
                if column.unit or not _factor(text):
                    at["k"] = _in_unit(parse_range(text, cell.place), column.unit)
                else:
                    of_row += _of_row(column, text, cell.place)
            elif column.role in ("unit", "k", "probability"):
                of_row += _of_row(column, text, cell.place)
            elif column.role == "conditions":
                at |= _ranges(text.replace(";", "\n").replace(" = ", ": "))
            elif column.role == "kind" and not kind_named(text):
                raise refusal(f"'{shortened(text)}' is no kind of claim", fix="Write results or scope.")
            elif column.role:
                words[column.role] = text
            elif not column.name or column.name in at:
                raise refusal("the column has no heading of its own", fix="Name a parameter, or head it Remarks.")
            else:
                at[column.name] = _in_unit(parse_range(text, cell.place), _unit_of(column, section.said))
    problems.raise_any()
    for above, cell in figures:
        column = heading(above.text)
        said = _said_of(above, section, of_row)
        stated = partial(
            replace,
            kind=kind_named(words.get("kind", "")) or kind_named(above.text) or section.kind,
            budget=words.get("budget", ""),
            setup=words.get("setup", ""),
            result=column.name or words.get("result", ""),
        )
        with located(cell.place):
            claim = stated(captioned_claim(cell.place, _typed(cell), said), at=at)
            if bare := [each for each in said if _may_be_parameter(each) and "k" not in at]:
                other = captioned_claim(cell.place, _typed(cell), [e for e in said if not _may_be_parameter(e)])
                claim = replace(claim, with_parameter_k=_with_parameter(stated(other, at=at), bare))
        yield claim


def _may_be_parameter(said: Said) -> bool:
    """A column k, or a `k = 3` with no word of coverage or uncertainty around it."""
    if said.aspect != "k" or said.rank != PROSE:
        return said.aspect == "k" and said.subject == "k"
    return not (OF_UNCERTAINTY.search(said.text) or re.search("(?i)fa[ck]tor|σ|sigma|%", said.text))


def _with_parameter(claim: Claim, bare: Sequence[Said]) -> Claim:
    for each in bare:
        if each.subject == "k":
            file = Place(claim.place.file)
            doubt = warning("the column k is taken as the parameter k, not as a coverage factor", file, K_OR_PARAMETER)
            claim = replace(claim, at={**claim.at, "k": parse_range(f"{each.value!r}", each.place)})
        else:
            fix = "Write a coverage factor as `Coverage factor 3`. Give a parameter k under Conditions, as in `k: 3`."
            doubt = warning(f"{each.quoted} is ignored, since it may be about the parameter k", each.place, fix)
        claim = replace(claim, doubts=(*claim.doubts, doubt))
    return claim


def _factor(text: str) -> list[Said]:
    """The coverage factor that is all of a cell's text, if there is one."""
    said, rest = qualifiers(f"k = {text.removeprefix('k').lstrip(' =')}")
    return [] if rest else said


def _of_row(column: Heading, text: str, place: Place) -> list[Said]:
    """What a cell says under Unit, k or Probability."""
    rank = COLUMN
    if column.role == "unit":
        said, unit = qualifiers(text)
        said += [Said("unit", parse_unit(unit), UNCERTAINTY)] if unit else []
    elif column.role == "k":
        if not (said := _factor(text)):
            raise refusal(f"'{shortened(text)}' is no coverage factor", fix=K_OR_PARAMETER)
        said = [replace(each, subject=column.name) for each in said]
    else:
        spelled = f"p = {text}" if text.startswith("0") else f"{text.rstrip('% ')} %"
        said, rest = qualifiers(spelled, heading=True)
        if rest or not said:
            raise refusal(f"'{shortened(text)}' is no coverage probability", fix="Write it as in 95 %.")
    return [replace(each, text=text, place=place, rank=rank) for each in said]


def _names(said: Said, column: Heading) -> bool:
    """Whether a caption gives the unit of a parameter's column by its heading, as `f in MHz` does."""
    is_unit = said.aspect == "unit" and said.weight != "loose"
    return is_unit and bool(column.name) and not column.role and said.subject.split()[-1:] == [column.name]


def _unit_of(column: Heading, said: Sequence[Said]) -> str:
    if column.unit:
        return column.unit
    captioned = agreed((each for each in said if _names(each, column)), "unit")
    return str(captioned.value) if captioned else ""


def _said_of(above: Cell, section: Section, of_row: Sequence[Said]) -> list[Said]:
    """All that bears on one column of figures, without what belongs to another column."""
    column, columns = heading(above.text), [heading(cell.text) for cell in section.headings]
    own = [
        replace(each, text=above.text, place=above.place, rank=_rank(each)) for each in _own_words(column, above.text)
    ]
    others = [other for other in columns if other.of_figures and other != column]
    units = {unit.dimension for other in columns if not other.role and (unit := unit_named(other.unit))}
    around = []
    for each in (*of_row, *section.said):
        if any(_names(each, other) for other in columns) or _is_for_another(each, column, others):
            continue
        is_shared = (
            each.aspect == "unit" and each.subject not in (UNCERTAINTY, FIGURES) and each.value.dimension in units
        )
        around.append(replace(each, weight="loose") if is_shared else each)
    return [*own, *around]


def _rank(of_heading: Said) -> int:
    return COLUMN if of_heading.aspect in _COVERAGE else HEADING


def _own_words(column: Heading, text: str) -> Iterator[Said]:
    """The letter u makes a standard uncertainty and U an expanded one, unless the heading itself says otherwise."""
    yield from column.said
    if column.unit:
        yield Said("unit", parse_unit(column.unit), UNCERTAINTY)
    if re.search("(?i)standard|expanded|erweitert|cmc", text):
        yield Said("standard", column.role == "u")
    elif column.role == "u" and _sort(column) == "u":
        yield Said("standard", True)
    elif re.match(r"U(?![a-z])", text) and _sort(column) == "U":
        yield Said("standard", False, weight="default")


def _sort(column: Heading) -> str:
    """u or U."""
    coverage = [each for each in column.said if each.aspect in ("k", "probability")]
    if not coverage:
        return column.role
    return "u" if is_standard(coverage[0]) else "U"


def _is_for_another(said: Said, column: Heading, others: Sequence[Heading]) -> bool:
    """Beside a column U, `k = 2` is not for the column u. Beside a bare U, `in µW` is not for `U in %`."""
    if said.aspect in ("k", "probability", "standard"):
        sort = "u" if is_standard(said) else "U"
        return _sort(column) != sort and any(_sort(other) == sort for other in others)
    if said.aspect in ("unit", "relative", "scale") and column.unit:
        return any(not other.unit or unit_named(other.unit) == said.value for other in others)
    return False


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


def _annex(table: Sequence[Row], titled: Sequence[Said], problems: Problems) -> Iterator[Claim]:
    top, rows = table[0][3], table[1:]
    notes = [row[0] for row in rows if all(cell.empty or cell == row[0] for cell in row[1:5])]
    around = [*titled, *(each for cell in (top, *notes) for each in said_in(cell.text, cell.place))]
    sizes = [each for each in around if each.aspect == "scale" or each.subject == UNCERTAINTY]
    titles = {m[1]: at for at, row in enumerate(rows) if (m := re.match(r"(Matrix \d+):", row[0].text))}
    for row in rows[: min(titles.values(), default=len(rows))]:
        quantity, measuring, conditions, size, remarks = row[:5]
        if all(cell.empty or cell == quantity for cell in row[1:5]) or _annex_start(row) == 0:
            continue
        with problems.collect(), located(size.place):
            result = re.search(r"\(((?:[^()]|\([^()]*\))+)\)$", quantity.read())
            files = [part for part in remarks.read().split("; ") if part.lower().endswith((".yaml", ".yml"))]
            budget, name = files[-1] if files else "", result[1] if result else quantity.text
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
                        claim = _annex_claim(cell.place, figure, [*_annex_coverage(remarks, around), *sizes])
                        stated = partial(
                            replace, at=at, kind="scope", floor=own, remarks=remarks.text, budget=budget, result=name
                        )
                        other = _annex_claim_with_k(cell.place, figure, sizes, remarks, is_ours=bool(budget))
                        yield stated(claim, with_parameter_k=other and stated(other))


def _annex_claim(place: Place, figure: str, said: Sequence[Said]) -> Claim:
    """An annex states U, even where k is 1."""
    claim = captioned_claim(place, figure, said)
    return replace(claim, standard=False, k=1.0) if claim.standard else claim


def _annex_claim_with_k(
    place: Place, figure: str, sizes: Sequence[Said], remarks: Cell, *, is_ours: bool
) -> Claim | None:
    """Where a remark `k = 3` may give a parameter, the figure has the budget's own coverage factor."""
    if not re.search(r"(?:^|; )k = ", remarks.text):
        return None
    claim = captioned_claim(place, figure, sizes)
    fix = "Write a coverage factor as `Coverage factor 3`. Give a parameter k under the conditions, as in `k: 3`."
    doubt = warning("the remark on k is taken as the parameter k, not as a coverage factor", remarks.place, fix)
    return claim if is_ours else replace(claim, doubts=(*claim.doubts, doubt))


def _annex_coverage(remarks: Cell, around: Sequence[Said]) -> list[Said]:
    """The k or the probability that a row states, and otherwise that of the heading and the footnote."""
    parts = remarks.text.split("; ")
    for part, following in zip(parts, [*parts[1:], ""], strict=True):
        said, rest = qualifiers(part, heading=bool(re.match("coverage|Überdeckung", part)))
        coverage = [
            replace(each, subject=each.aspect, text=part, place=remarks.place)
            for each in said
            if each.aspect in _COVERAGE
        ]
        if coverage and not rest:
            is_banded = re.fullmatch(r"[\d.,]+", following)  # `k = 1.65; 2` is the budget's own, band by band
            return [] if is_banded else coverage
    return [each for each in around if each.aspect in _COVERAGE]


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
        for above, cell in zip(lines[0][1:], row[1:], strict=True):
            if cell.read() not in DASHES:
                across = {} if above.text == "U" else _located_ranges(above)
                yield cell, hull | _located_ranges(row[0]) | across
