"""Claims in spreadsheets: a table under plain headings, or the five columns of an annex with its matrices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from budget_engine.captions.patterns import OF_UNCERTAINTY
from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.read_captions import said_in
from budget_engine.captions.said import COLUMN, FIGURES, HEADING, PROSE, UNCERTAINTY, Said
from budget_engine.captions.units_in_prose import unit_named
from budget_engine.captions.weighing import agreed, is_standard
from budget_engine.claims.captions import captioned_claim
from budget_engine.claims.cell_texts import COVERAGE, commented, named_ranges, typed_text
from budget_engine.claims.claim import DASHES, K_OR_PARAMETER, Claim
from budget_engine.claims.find_tables import Heading, Row, Section, heading, kind_named, loosened, tables_on
from budget_engine.claims.read_annex_sheet import annex_claims, annex_start
from budget_engine.errors import Place, Problems, located, refusal, shortened, warning
from budget_engine.files.sheets.cells import Cell, Sheet, check_decimal_signs
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Range, parse_range


def sheet_claims(sheets: Sequence[Sheet], problems: Problems) -> Iterator[Claim]:
    """A sheet without a table may hold notes on the others."""
    tables, elsewhere = [], list[Said]()
    for sheet in sheets:
        rows = [[sheet.showing(cell) for cell in row] for row in sheet.rows]
        starts = ((number, annex_start(row)) for number, row in enumerate(rows))
        top, left = next(((number, start) for number, start in starts if start is not None), (len(rows), 0))
        sections, said = tables_on(rows[:top])
        said += _asides(sheet, sections)
        tables.append((sheet, sections, said, [row[left:] for row in rows[top:]]))
        if not sections and top == len(rows):
            understood = [each for each in said if each.aspect != "unclear" and (each.aspect != "unread" or each.value)]
            elsewhere += loosened([each for each in understood if each.is_of_figures])
    for sheet, sections, said, annex in tables:
        figures, asides = list[Cell](), _asides(sheet, sections)
        for section in sections:
            named = said_in(sheet.name.replace("_", " "), Place(section.headings[0].place.file))
            yield from _section(sheet, replace(section, said=[*section.said, *named, *asides, *elsewhere]), problems)
            columns = [at for at, cell in enumerate(section.headings) if heading(cell.text).role in ("U", "u", "")]
            figures += [row[at] for row in section.rows for at in columns]
        problems.attempt(check_decimal_signs, figures)
        if annex:
            yield from annex_claims(annex, [] if sections else said, problems)


def _asides(sheet: Sheet, sections: Sequence[Section]) -> list[Said]:
    """What the page's header and footer say, and loosely the comments that stand at no figure and no heading of one."""
    at_figures = {
        row[at]
        for section in sections
        for at, above in enumerate(section.headings)
        if heading(above.text).of_figures
        for row in (section.headings, *section.rows)
    }
    others = [
        each
        for row in sheet.rows
        for cell in row
        if cell.comment and cell not in at_figures
        for each in commented(cell)
    ]
    return [*(each for place, text in sheet.margins for each in said_in(text, place)), *loosened(others)]


def _section(sheet: Sheet, section: Section, problems: Problems) -> Iterator[Claim]:
    """The claims of one section. The errors of all its rows are collected."""
    columns = [heading(cell.text) for cell in section.headings]
    for row in section.rows:
        with problems.collect():
            for column, cell in zip(columns, row, strict=True):
                if column.role == "remarks":
                    sheet.check_spare(cell)
            yield from _plain(section, row)


def _plain(section: Section, row: Row) -> Iterator[Claim]:
    """The claims of one row under plain headings: one for each column of figures."""
    at: dict[str, Range] = {}
    words: dict[str, str] = {}
    figures, of_row, remarked, problems = [], list[Said](), list[Said](), Problems()
    for above, cell in dict.fromkeys(zip(section.headings, row, strict=True)):
        column = heading(above.text)
        with problems.collect(), located(cell.place):
            if column.of_figures:
                if typed_text(cell) not in DASHES:
                    figures.append((above, cell))
            elif column.role == "remarks":
                in_remark = said_in(cell.text, cell.place)
                of_row += [each for each in in_remark if each.is_of_figures]
                remarked += [each for each in in_remark if not each.is_of_figures]
            elif (text := typed_text(cell)) in DASHES:
                continue
            elif column.role == "k" and column.name:
                if column.unit or not _factor(text):
                    at["k"] = _in_unit(parse_range(text, cell.place), column.unit)
                else:
                    of_row += _of_row(column, text, cell.place)
            elif column.role in ("unit", "k", "probability"):
                of_row += _of_row(column, text, cell.place)
            elif column.role == "conditions":
                at |= named_ranges(text.replace(";", "\n").replace(" = ", ": "))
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
        with located(above.place):
            said = _said_of(above, section, [*of_row, *commented(above), *commented(cell)])
        stated = partial(
            replace,
            kind=kind_named(words.get("kind", "")) or kind_named(above.text) or section.kind,
            budget=words.get("budget", ""),
            setup=words.get("setup", ""),
            remarked=tuple(remarked),
            result=column.name or words.get("result", ""),
        )
        with located(cell.place):
            claim = stated(captioned_claim(cell.place, typed_text(cell), said), at=at)
            if bare := [each for each in said if _may_be_parameter(each) and "k" not in at]:
                other = captioned_claim(cell.place, typed_text(cell), [e for e in said if not _may_be_parameter(e)])
                claim = replace(claim, with_parameter_k=_with_parameter(stated(other, at=at), bare))
        yield claim


def _may_be_parameter(said: Said) -> bool:
    """A column k, or a `k = 3` with no word of coverage or uncertainty around it."""
    if said.aspect != "k" or said.rank != PROSE:
        return said.aspect == "k" and said.subject == "k"
    return not (OF_UNCERTAINTY.search(said.text) or re.search("(?i)fa[ck]tor|σ|sigma|%", said.text))


def _with_parameter(claim: Claim, bare: Sequence[Said]) -> Claim:
    """The claim as it reads in a budget that has a parameter k, with a warning for each bare k."""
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
        if unit:
            said.append(Said("unit", parse_unit(unit), UNCERTAINTY))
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
    """The unit of a parameter's column: that of its heading, or else that of a caption."""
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
    """A k or a probability in a heading counts as much as a column of its own."""
    return COLUMN if of_heading.aspect in COVERAGE else HEADING


def _own_words(column: Heading, text: str) -> Iterator[Said]:
    """The letter u makes a standard uncertainty and U an expanded one, unless the heading itself says otherwise."""
    yield from column.said
    if "+" in column.unit:
        fix = "Head the column `U`, and give each term its unit in the cell, as in `8 ppm + 4 µV`."
        raise refusal(f"the heading '{shortened(text)}' has several units", fix=fix)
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
    """An end without a unit gets that of its column."""
    if not unit:
        return span
    low, high = (end and replace(end, unit=end.unit or parse_unit(unit)) for end in (span.low, span.high))
    return replace(span, low=low, high=high)
