"""Claims in the five columns of an annex, and in the matrices below them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from budget_engine.captions.qualifiers import qualifiers
from budget_engine.captions.read_captions import said_in
from budget_engine.captions.said import UNCERTAINTY, Said
from budget_engine.claims.captions import captioned_claim
from budget_engine.claims.cell_texts import COVERAGE, commented, named_ranges, typed_text
from budget_engine.claims.claim import DASHES, Claim, ClaimedValue
from budget_engine.claims.find_tables import Row
from budget_engine.claims.parse_figure import parse_figure
from budget_engine.errors import Place, Problems, located, refusal, warning
from budget_engine.files.numbers import split_number
from budget_engine.files.sheets.cells import Cell
from budget_engine.model.ranges import Range

_FLOOR = re.compile(r"(?:nicht kleiner als|not less than) ([^;\n]+)", re.IGNORECASE)
_MATRIX = re.compile(r"(?:siehe|see) (Matrix \d+)")


def annex_start(row: Row) -> int | None:
    """The column in which the headings of an annex start. None if the row does not hold them."""
    pattern = "(?i)(Messgrö(ß|ss)e / Kalibriergegenstand|Measurement quantity / Calibration item)"
    return next((at for at, cell in enumerate(row[:-4]) if re.match(pattern, " ".join(cell.text.split()))), None)


def annex_claims(table: Sequence[Row], titled: Sequence[Said], problems: Problems) -> Iterator[Claim]:
    """The claims of an annex, from its row of headings down. `titled` is what the texts above it say."""
    top, rows = table[0][3], table[1:]
    notes = [row[0] for row in rows if all(cell.empty or cell == row[0] for cell in row[1:5])]
    around = [*titled, *(each for cell in (top, *notes) for each in said_in(cell.text, cell.place))]
    sizes = [each for each in around if each.aspect == "scale" or each.subject == UNCERTAINTY]
    titles = {m[1]: at for at, row in enumerate(rows) if (m := re.match(r"(Matrix \d+):", row[0].text))}
    for row in rows[: min(titles.values(), default=len(rows))]:
        quantity, _, _, size, remarks = row[:5]
        if all(cell.empty or cell == quantity for cell in row[1:5]) or annex_start(row) == 0:
            continue
        with problems.collect(), located(size.place):
            result, budget = _result_named(quantity), _budget_named(remarks)
            for cell, at in _cells_of_figures(row, rows, titles):
                with problems.collect(), located(cell.place):
                    comments = [*commented(top), *commented(cell)]
                    for figure, floor in _figures(typed_text(cell), remarks):
                        claim = _annex_claim(cell.place, figure, [*_annex_coverage(remarks, around), *sizes, *comments])
                        stated = partial(
                            replace,
                            at=at,
                            kind="scope",
                            floor=floor,
                            remarks=remarks.text,
                            budget=budget,
                            result=result,
                        )
                        other = _annex_claim_with_k(cell.place, figure, sizes, remarks, is_ours=bool(budget))
                        yield stated(claim, with_parameter_k=other and stated(other))


def _result_named(quantity: Cell) -> str:
    """The symbol in brackets at the end of the first column or, without one, its whole text."""
    if symbol := re.search(r"\(((?:[^()]|\([^()]*\))+)\)$", quantity.read()):
        return symbol[1]
    return quantity.text


def _budget_named(remarks: Cell) -> str:
    """The last YAML file among the remarks, if there is one."""
    for part in reversed(remarks.read().split("; ")):
        if part.lower().endswith((".yaml", ".yml")):
            return part
    return ""


def _cells_of_figures(row: Row, rows: Sequence[Row], titles: Mapping[str, int]) -> list[tuple[Cell, dict[str, Range]]]:
    """The row's own cell or those of the matrix that it refers to, each with its ranges.

    `titles` tells where among the `rows` each matrix starts.
    """
    measuring, conditions, size = row[1:4]
    ranges = _located_ranges(measuring, words=True) | _located_ranges(conditions)
    matrix = _MATRIX.fullmatch(size.read())
    if not matrix:
        return [(size, ranges)]
    if matrix[1] not in titles:
        raise refusal(f"there is no {matrix[1]} below the table", fix="Write the annex again.")
    start = titles[matrix[1]]
    end = min((at for at in titles.values() if at > start), default=len(rows))
    return list(_matrix(rows[start + 1 : end], ranges))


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
            if each.aspect in COVERAGE
        ]
        if coverage and not rest:
            is_banded = re.fullmatch(r"[\d.,]+", following)  # `k = 1.65; 2` is the budget's own, band by band
            return [] if is_banded else coverage
    return [each for each in around if each.aspect in COVERAGE]


def _figures(typed: str, remarks: Cell) -> list[tuple[str, ClaimedValue | None]]:
    """Each figure of a cell with its floor. `2,3 % (0,11 dB)` makes two claims, and only the first has the floor."""
    least = _FLOOR.search(f"{typed}\n{remarks.text}")
    floor = parse_figure(least[1]) if least else None
    text = _FLOOR.sub("", typed).strip()
    if not text:
        raise refusal("the row has no uncertainty", fix="Fill it in, or remove the row.")
    both = re.fullmatch(r"(.+%)\s*\((.+dB)\)", text)
    if both and split_number(both[2]):
        return [(both[1], floor), (both[2], None)]
    return [(text, floor)]


def _located_ranges(cell: Cell, *, words: bool = False) -> dict[str, Range]:
    with located(cell.place):
        return named_ranges(cell.read(), words=words)


def _matrix(rows: Sequence[Row], hull: dict[str, Range]) -> Iterator[tuple[Cell, dict[str, Range]]]:
    """Each cell that holds a figure, with the ranges of its row and its column within `hull`."""
    lines = [row for row in rows if any(not cell.empty and cell != row[0] for cell in row[1:])]
    if len(lines) < 2:
        raise refusal("the matrix has no figures", fix="Write the annex again.")
    for row in lines[1:]:
        for above, cell in zip(lines[0][1:], row[1:], strict=True):
            if cell.read() not in DASHES:
                across = {} if above.text == "U" else _located_ranges(above)
                yield cell, hull | _located_ranges(row[0]) | across
