"""Reads claims from YAML, from the JSON of `annex`, and from spreadsheets."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from budget_engine import caps
from budget_engine.claims.claim import DASHES, Claim, ClaimedValue
from budget_engine.claims.parse_figure import parse_figure
from budget_engine.claims.read_claim_sheets import sheet_claims
from budget_engine.errors import Place, Problems, located, refusal
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.text import decode, read_bytes, shown
from budget_engine.files.yaml.fields import read_word
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.formulas.expression import Num, Op
from budget_engine.formulas.parser import parse_formula
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Interval, Range, parse_range


def read_claims(path: Path) -> list[Claim]:
    """The ending of the name tells the format. All errors of the file are raised together."""
    problems, suffix = Problems(), path.suffix.lower()
    claims: list[Claim] = []
    with problems.collect():
        if suffix in (".yaml", ".yml"):
            root = validate(read_yaml(path, problems), "claims", problems)
            for entry in root["claims"].sequence():
                with problems.collect():
                    claims += _entry(root, entry, problems)
        elif suffix == ".json":
            claims += _annex_json(path, problems)
        else:
            claims += sheet_claims(read_sheets(path), problems)
    problems.raise_any()
    if not claims:
        fix = "A table needs a row of headings with a column U, u or Uncertainty, and figures below it."
        raise refusal("the file holds no claims", Place(shown(path)), fix)
    return claims


def _range(node: Node) -> Range:
    with located(node.place):
        return parse_range(node.scalar(), node.place)


def _only(node: Node) -> tuple[str, Node]:
    """The key and the value of a mapping with one entry."""
    return next(iter(node.mapping().items()))


def _entry(root: Node, entry: Node, problems: Problems) -> Iterator[Claim]:
    """The claims of one YAML entry. What it does not say itself, it takes from the top of the file."""

    def text(key: str) -> str:
        node = entry.get(key) or root.get(key)
        return node.scalar().strip() if node else ""

    sizes = [key for key in ("U", "u") if key in entry.mapping()]
    if len(sizes) != 1:
        if entry.incomplete:
            return
        raise refusal("a claim needs exactly one of U and u", entry.place, "Write `U:` for an expanded uncertainty.")
    kind, size = entry.get("kind") or root.get("kind"), entry[sizes[0]]
    word = ""
    if kind:
        with located(kind.place):
            word = read_word(kind, ("results", "scope"))
    holders = filter(None, [root.get("conditions"), entry.get("conditions"), entry.get("at")])
    at = {name: _range(node) for holder in holders for name, node in holder.mapping().items()}
    for node, where in _cells(entry, size, problems):
        with problems.collect(), located(node.place):
            if "at" in entry.keys and (twice := where.keys() & entry["at"].keys):
                raise refusal(f"{min(twice)} is given under `at` and in the matrix", entry.place, "Remove one.")
            figure = parse_figure(node.scalar(), text("unit"))
            names = text("budget"), text("setup"), text("result")
            yield Claim(node.place, figure, {**at, **where}, word, sizes == ["u"], *names)


def _cells(entry: Node, size: Node, problems: Problems) -> Iterator[tuple[Node, dict[str, Range]]]:
    """One figure, a list along `columns`, or one line for each value of the parameter `rows`."""
    rows, columns = entry.get("rows"), entry.get("columns")
    if (rows is None) != (size.entries is None):
        fix = "Name the parameter under `rows`, and write one `value: figures` line for each of its values."
        raise refusal("`rows` and the lines of a matrix go together", size.place, fix)
    lines = size.mapping() if rows else {"": size}
    for label, line in lines.items():
        with problems.collect(), located(line.place):
            where = {rows.scalar(): parse_range(label, line.place)} if rows else {}
            if columns is None:
                if line.items is not None:
                    raise refusal("a list of figures needs `columns`", fix="Add `columns: {NAME: [values]}`.")
                if line.scalar().strip() not in DASHES[1:]:
                    yield line, where
                continue
            name, values = _only(columns)
            if len(line.items or []) != len(values.sequence()):
                cause = f"the line has {len(line.items or [line])} figures for {len(values.sequence())} columns"
                raise refusal(cause, fix="Write a list with decimal points, and '-' where nothing is claimed.")
            for value, node in zip(values.sequence(), line.sequence(), strict=True):
                if node.scalar().strip() not in DASHES[1:]:
                    yield node, {**where, name: _range(value)}


def _annex_json(path: Path, problems: Problems) -> Iterator[Claim]:
    """The rows that `annex --json` printed, as claims of a scope."""
    name, fix = shown(path), "Write it again with `annex --json`."
    try:
        rows = list(json.loads(decode(read_bytes(path, caps.SHEET_BYTES), name))["rows"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise refusal("this is not the JSON of an annex", Place(name, getattr(error, "lineno", None)), fix) from None
    for number, row in enumerate(rows):
        place = Place(name, cell=f"rows[{number}]")
        with problems.collect(), located(place):
            try:
                yield _json_row(row, place)
            except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
                raise refusal("this is not a row of an annex", fix=fix) from None


def _json_row(row: Any, place: Place) -> Claim:
    """Raises one of Python's own errors where the row has another shape."""
    at = {name: Interval(float(value), float(value)) for name, value in row.get("conditions", {}).items()}
    for name, (low, high) in row["ranges"].items():
        at[name] = Interval(float(low), float(high), *map(bool, row.get("open", {}).get(name, ())))
        if not at[name].low <= at[name].high:
            raise ValueError

    def figure(typed: object) -> ClaimedValue:
        expr = parse_formula(str(typed))
        if row.get("stated_as") == "relative":
            return ClaimedValue(str(typed), Op("*", (expr, parse_formula("100"))), parse_unit("%"))
        unit = parse_unit(row["unit"]) if row.get("unit") else None
        text = str(typed)
        if isinstance(expr, Num):
            text = f"{typed} {unit or ''}".strip()
        return ClaimedValue(text, expr, unit)

    budget, setup, result = (str(row.get(key) or "") for key in ("budget", "setup", "result"))
    floor = figure(row["floor"]) if row.get("floor") else None
    return Claim(place, figure(row["cmc"]), at, "scope", False, budget, setup, result, floor)
