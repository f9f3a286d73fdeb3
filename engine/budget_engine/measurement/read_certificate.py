"""Reads a certificate file: the administrative data of a job, and its tolerances with their decision rule."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from budget_engine.errors import Place, Problems, refusal, shortened
from budget_engine.files.numbers import parse_number
from budget_engine.files.yaml.fields import Fields, Text, read_date
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.model.values import Bands, Formula, Value, in_order, leaves, read_value

_TEXTS = ("number", "replaces", "order", "procedure", "traceability", "environment", "remarks", "specification")


@dataclass(frozen=True)
class Tolerance:
    """The limits of one result. One that is None leaves that side open."""

    lower: Value | None
    upper: Value | None
    place: Place


@dataclass(frozen=True)
class Certificate:
    """`guard_band` is a multiple of U, and 0 for simple acceptance. `parties` are the laboratory and the customer."""

    place: Place
    texts: Mapping[str, Text]
    dates: Mapping[str, datetime.date]
    parties: Mapping[str, Mapping[str, Text]]
    item: Mapping[str, Text]
    responsible: tuple[str, ...] = ()
    location: str = "laboratory"
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    guard_band: float = 0.0


def read_certificate(path: Path) -> Certificate:
    problems = Problems()
    root = validate(read_yaml(path, problems), "certificate", problems)
    if "certificate" not in root.keys:
        problems.raise_any()
        raise refusal("this is no certificate file", root.place, "Put its data under a line `certificate:`.")
    with problems.collect():
        certificate = _certificate(Fields(root["certificate"], problems), root.keys["certificate"], problems)
    problems.raise_any()
    return certificate


def _certificate(fields: Fields, place: Place, problems: Problems) -> Certificate:
    def texts(node: Node) -> dict[str, Text]:
        inner = Fields(node, problems)
        found = {key: text for key in inner.entries if (text := inner.text(key))}
        if "country" in inner:
            if not re.fullmatch("[A-Za-z]{2}", country := inner.text("country")["en"]):
                problems.add(
                    f"'{shortened(country)}' is no country code", node.keys["country"], "Write two letters: DE."
                )
            found["country"] = Text(country.upper(), country.upper())
        return found

    dates = {key: day for key in ("received", "date", "end_date", "issued") if (day := fields.get(key, read_date))}
    for (first, early), (second, late) in zip(dates.items(), list(dates.items())[1:], strict=False):
        if late < early:
            problems.add(f"{second} lies before {first}", fields.node.keys[second], "Correct one of the two dates.")
    tolerances = fields.get("tolerances", lambda node: _tolerances(node, problems)) or {}
    return Certificate(
        place,
        {key: text for key in _TEXTS if (text := fields.text(key))},
        dates,
        {key: party for key in ("laboratory", "customer") if (party := fields.get(key, texts))},
        fields.get("item", texts) or {},
        fields.get("responsible", _names) or (),
        fields.word("location", ("laboratory", "customer", "other")) or "laboratory",
        tolerances,
        _guard_band(fields),
    )


def _names(node: Node) -> tuple[str, ...]:
    """One name, or a list of them."""
    items = [node] if node.items is None else node.items
    names = (item.scalar().strip() for item in items)
    return tuple(filter(None, names))


def _guard_band(fields: Fields) -> float:
    """As a multiple of U: 0 for simple acceptance, and 1 unless another is given."""
    keys, rule = fields.node.keys, fields.word("rule", ("simple acceptance", "guard band"))
    if "tolerances" in fields and "rule" not in fields:
        fix = "Add `rule: simple acceptance` or `rule: guard band`, as agreed with the customer."
        fields.problems.add("the tolerances have no decision rule", keys["tolerances"], fix)
    if "guard_band" in fields and rule == "simple acceptance":
        fields.problems.add("simple acceptance has no guard band", keys["guard_band"], "Write `rule: guard band`.")
    if rule != "guard band":
        return 0.0
    return fields.get("guard_band", _multiple) or 1.0


def _multiple(node: Node) -> float:
    multiple = float(parse_number(node.scalar()).value)
    if multiple <= 0:
        raise refusal("the guard band must be above 0", fix="Give it as a multiple of U, such as 1.")
    return multiple


def _tolerances(node: Node, problems: Problems) -> dict[str, Tolerance]:
    """By the name of their result. Each limit is a number or bands of numbers."""

    def limit(item: Node, name: str) -> Value:
        value = read_value(item, name, problems)
        for leaf in leaves(value):
            if isinstance(leaf, Formula):
                raise refusal(f"'{shortened(leaf.text)}' is not a number", leaf.place, "Write a number, or `bands:`.")
        if isinstance(value, Bands):
            in_order(value, value.edge_unit, name)
        return value

    tolerances = {}
    for name, entry in node.mapping().items():
        with problems.collect():
            ends = entry.mapping()
            lower, upper = (problems.attempt(limit, ends[e], name) if e in ends else None for e in ("lower", "upper"))
            tolerances[name] = Tolerance(lower, upper, node.keys[name])
    return tolerances
