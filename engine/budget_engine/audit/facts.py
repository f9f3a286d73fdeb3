"""What a budget means, as a flat set of facts that comments, order, spelling and file names do not touch."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

from budget_engine.errors import Place
from budget_engine.files.fields import Text
from budget_engine.model.definition import (
    Definition,
    Entry,
    Equation,
    InfluenceTable,
    Limit,
    Measurand,
    Parameter,
    Quantity,
)
from budget_engine.model.expression import Expr, Num, Op, Ref
from budget_engine.model.formulas import constant_value
from budget_engine.model.ranges import Interval, Number, written, written_interval
from budget_engine.model.units import PLAIN, Unit, parse_unit
from budget_engine.model.values import Bands, Formula, Value, in_order

Key: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Fact:
    """Two facts are the same if their `meaning` is. One with `bands` has a fact for each interval of `over`."""

    meaning: str
    text: str = field(compare=False)
    place: Place | None = field(compare=False)
    wording: bool = False
    over: tuple[str, Unit] | None = field(default=None, compare=False)
    bands: tuple[tuple[Interval, Fact], ...] = field(default=(), compare=False)


Facts: TypeAlias = Iterator[tuple[Key, Fact | None]]


def facts_of(source: Definition | InfluenceTable) -> dict[Key, Fact]:
    found = _budget(source) if isinstance(source, Definition) else _table(source, {})
    return {key: fact for key, fact in found if fact is not None}


@lru_cache(maxsize=8)
def fingerprint(definition: Definition) -> str:
    """Twelve hexadecimal digits that change with any number or wording of a budget or of the files that it uses."""
    content = sorted((key, fact.meaning) for key, fact in facts_of(definition).items())
    return hashlib.sha256(json.dumps(content).encode("ascii")).hexdigest()[:12]


def _under(prefix: Key, facts: Facts) -> Facts:
    return (((*prefix, *key), fact) for key, fact in facts)


def _budget(definition: Definition, setups: frozenset[str] | None = None) -> Facts:
    """Of a used budget, only the `setups` that its user has count."""
    units = {name: entry.unit for name, entry in definition.parameters.items()}
    top, document = Place(str(definition.path.name)), definition.document
    for key, text in {"title": definition.title, "description": definition.description}.items():
        yield from _wording((key,), text, definition.places.get(key, top))
    for key, text in document.fields.items():
        yield from _wording(("document", key), text, document.places[key])
    for key, setting in {"language": document.language, "review": document.review}.items():
        yield ("document", key), _setting(setting, document.places.get(key), wording=True)
    for name, entry in definition.entries.items():
        yield from _under((name,), _entry(entry, units))
    for name, measurand in definition.results.items():
        yield ("result", name), _setting("reported", measurand.place)
        yield from _under(("result", name), _measurand(measurand, units))
    for correlation in definition.correlations:
        name = f"r({', '.join(sorted(correlation.between))})"
        yield (name,), _value(correlation.r, PLAIN, units)
        yield from _under((name,), _heading(correlation.entry))
    for name, supplied in definition.measurement.items():
        yield (
            ("measurement", name),
            _setting(f"{supplied.part}({supplied.column})" if supplied.part else supplied.column, supplied.place),
        )
    yield (
        ("impedance",),
        _setting(definition.impedance != 50 and f"{definition.impedance:g} Ω", definition.places.get("impedance")),
    )
    for group in definition.simultaneous:
        yield ("simultaneous", ", ".join(sorted(group.names))), _setting("read together", group.place)
    for name, table in definition.setups.items():
        if name and (setups is None or name in setups or setups == {""}):
            yield ("setup", name), _setting("present", definition.places.get(f"setup {name}"))
            yield from _under(("setup", name), _table(table, units))
    for name, others in definition.uses.items():
        remaining = frozenset(definition.setups)
        for position, other in enumerate(others):
            yield from _under(("uses", name + "'" * position), _budget(other, remaining))
            remaining -= other.setups.keys() - {""}


def _table(table: InfluenceTable, units: Mapping[str, Unit]) -> Facts:
    for key, text in {"title": table.title, "connector": table.connector, "note": table.note}.items():
        yield from _wording((key,), text, table.places.get(key))
    for name, limit in table.limits.items():
        yield from _under((name,), _entry(limit, units))


def _wording(key: Key, text: Text, place: Place | None) -> Facts:
    for language, words in (
        {"": text["en"]}.items() if text["de"] == text["en"] else {"de": text.de, "en": text.en}.items()
    ):
        yield (*key, *filter(None, [language])), _setting(" ".join(words.split()), place, wording=True)


def _setting(value: object, place: Place | None, *, wording: bool = False) -> Fact | None:
    """A setting at its default is no fact, so a key that a later release adds changes no fingerprint."""
    text = "true" if value is True else str(value or "")
    return Fact(text, text, place, wording) if text else None


def _heading(entry: Entry) -> Facts:
    for key, text in {"description": entry.description, "source": entry.source, "note": entry.note}.items():
        yield from _wording((key,), text, entry.place_of(key))
    for key, setting in {"symbol": entry.symbol, "example": entry.example}.items():
        yield (key,), _setting(setting, entry.place_of(key), wording=True)


def _entry(entry: Entry, units: Mapping[str, Unit]) -> Facts:
    yield from _heading(entry)
    if isinstance(entry, Limit):
        yield (), _value(entry.value, entry.unit, units)
        yield ("informative",), _setting(entry.informative, entry.place_of("informative"), wording=True)
    elif isinstance(entry, Equation):
        yield ("formula",), _value(entry.formula, None, units)
        yield ("unit",), _setting(entry.unit, entry.place_of("unit"))
    elif isinstance(entry, Quantity):
        yield from _quantity(entry, units)
    elif isinstance(entry, Parameter):
        yield from _parameter(entry)


def _quantity(quantity: Quantity, units: Mapping[str, Unit]) -> Facts:
    yield ("distribution",), _setting(quantity.distribution or "exact", quantity.place_of("distribution"))
    yield ("unit",), _setting(quantity.unit, quantity.place_of("unit"))
    for role, value in quantity.values.items():
        if role != "estimate" or not isinstance(value, Number) or value.value:
            unit = PLAIN if role in ("k", "dof", "beta") else quantity.unit
            yield (role,), _value(value, unit, units, size=role not in ("estimate", "low", "high"))
    readings = [_value(number, quantity.unit, units) for number in quantity.observations]
    if readings:
        meaning, text = ", ".join(r.meaning for r in readings), ", ".join(r.text for r in readings)
        yield ("observations",), Fact(meaning, text, quantity.place_of("observations"))


def _parameter(parameter: Parameter) -> Facts:
    def listed(key: str, values: tuple[float, ...], *, wording: bool = False) -> tuple[Key, Fact | None]:
        ordered = sorted(set(values))
        meaning = ", ".join(f"{value * float(parameter.unit.factor):.13g}" for value in ordered)
        texts = [
            written(value, parameter.unit) for value in (ordered if len(ordered) < 13 else [ordered[0], ordered[-1]])
        ]
        text = ", ".join(texts) if len(ordered) < 13 else f"{len(ordered)} values from {texts[0]} to {texts[1]}"
        return (key,), Fact(meaning, text, parameter.place_of(key), wording) if values else None

    yield listed("values" if parameter.is_axis else "value", parameter.values)
    yield listed("default", (parameter.default,) if "default" in parameter.keys else (), wording=True)
    yield listed("choices", parameter.choices)
    yield ("unit",), _setting(parameter.unit, parameter.place_of("unit"))
    yield ("per_job",), _setting(parameter.per_job, parameter.place_of("per_job"))
    if parameter.valid != Interval():
        text = written_interval(parameter.valid, parameter.unit)
        yield ("valid",), Fact(_interval(parameter.valid, parameter.unit), text, parameter.place_of("valid"))


def _measurand(result: Measurand, units: Mapping[str, Unit]) -> Facts:
    yield from _heading(result)
    coverage, rounding, annex = result.coverage, result.rounding, result.annex
    values = {
        "floor": result.floor,
        "k": coverage.k,
        "indeterminate_if": result.indeterminate_if,
        "upper_bound_if": result.upper_bound_if,
    }
    for key, value in values.items():
        fact = _value(value, result.unit if key == "floor" else None, units, size=True) if value else None
        yield (key,), None if key == "k" and fact and fact.meaning == "2" else fact
    digits = f"{rounding.digits} digits" if rounding.decimals is None else f"{rounding.decimals} decimals"
    settings = {
        "unit": result.unit,
        "rounding": None if (digits, rounding.mode) == ("2 digits", "up") else f"{digits}, {rounding.mode}",
        "coverage": coverage.probability and f"{coverage.probability}, {coverage.method}",
        "second_order": result.second_order,
        "stated_as": result.stated_as != "absolute" and result.stated_as,
        "ratio": result.ratio,
        "repeatability": result.repeatability,
        "annex": ", ".join(filter(None, (None if annex.listed else "left out", annex.over, annex.form))),
    }
    yield from (((key,), _setting(setting, result.place_of(key))) for key, setting in settings.items())
    yield from _wording(("coverage", "note"), coverage.note, result.place_of("coverage"))
    for key, text in {"quantity": annex.quantity, "range": annex.range, "remarks": annex.remarks}.items():
        yield from _wording(("annex", key), text, result.place_of("annex"))


def _value(value: Value, unit: Unit | None, units: Mapping[str, Unit], *, size: bool = False) -> Fact:
    if isinstance(value, Number):
        own = value.unit or unit or PLAIN
        number = f"{float(value.value):.15g}{' ' * bool(value.unit)}{value.unit or ''}"
        return Fact(in_base_units(float(value.value), own.of_differences() if size else own), number, value.place)
    if isinstance(value, Formula):
        number_alone = constant_value(value.expr)
        meaning = _formula(value.expr) if number_alone is None else in_base_units(number_alone, unit or PLAIN)
        return Fact(meaning, value.text, value.place)
    return _bands(value, unit, units, size)


def _bands(bands: Bands, unit: Unit | None, units: Mapping[str, Unit], size: bool) -> Fact:
    """Neighbours with one value count as one band, so that only splitting a band changes nothing."""
    axis = units.get(bands.over) or bands.edge_unit
    parts = tuple(
        (interval, _value(band.value, unit, units, size=size)) for interval, band in in_order(bands, axis, "")
    )
    joined: list[tuple[Interval, Fact]] = []
    for interval, fact in parts:
        if joined and joined[-1][1] == fact and joined[-1][0].high == interval.low:
            interval = replace(interval, low=joined[-1][0].low, low_open=joined.pop()[0].low_open)
        joined.append((interval, fact))
    meaning = f"{bands.over}{[(_interval(interval, axis), fact.meaning) for interval, fact in joined]}"
    text = "; ".join(f"{written_interval(interval, axis)}: {fact.text}" for interval, fact in parts)
    return Fact(meaning, text, bands.place, over=(bands.over, axis), bands=parts)


def _interval(interval: Interval, unit: Unit) -> str:
    low, high = (in_base_units(end, unit) for end in (interval.low, interval.high))
    return f"{'[('[interval.low_open]}{low}, {high}{'])'[interval.high_open]}"


def in_base_units(number: float, unit: Unit) -> str:
    dimension = "".join(f" {name}^{power}" for name, power in sorted(unit.dimension))
    return f"{number * float(unit.factor) * math.pi ** float(unit.pi) + 0.0:.14g}{dimension}{unit.zero}"


def _formula(expr: Expr) -> str:
    if isinstance(expr, Num):
        return in_base_units(float(expr.value), parse_unit(expr.unit))
    if isinstance(expr, Ref):
        return expr.name
    assert isinstance(expr, Op)
    args = list(expr.args)
    while expr.name in ("+", "*") and (
        nested := next((a for a in args if isinstance(a, Op) and a.name == expr.name), None)
    ):
        args.remove(nested)
        args += nested.args
    parts = list(map(_formula, args))
    return f"{expr.name}({', '.join(sorted(parts) if expr.name in ('+', '*', 'min', 'max') else parts)})"
