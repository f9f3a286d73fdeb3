"""What a budget means, as a flat set of facts that comments, order, spelling and file names do not touch."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from budget_engine.budget import compiled_setups
from budget_engine.diff.canonical_implied import implied_facts
from budget_engine.diff.canonical_values import Fact, Figures, Key, Reading, Use, all_digits, interval_meaning
from budget_engine.errors import Place
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.units import PLAIN
from budget_engine.model.definition import (
    Definition,
    Entry,
    Equation,
    InfluenceTable,
    Limit,
    Measurand,
    Parameter,
    Quantity,
    Rounding,
)
from budget_engine.model.ranges import Interval, Number, written, written_interval

__all__ = ["Fact", "Key", "facts_of", "fingerprint", "released_fingerprint"]

Facts: TypeAlias = Iterator[tuple[Key, Fact | None]]


def facts_of(source: Definition | InfluenceTable) -> dict[Key, Fact]:
    """Units that are not typed come from the compiled budget. A table on its own has only those that are."""
    if isinstance(source, InfluenceTable):
        return _collected(_table(source, Reading()))
    compiled = compiled_setups(source)
    reading = Reading(setups={setup: _figures(each) for setup, each in compiled.items()})
    typed = _collected(_budget(source, reading))
    return _collected([*typed.items(), *implied_facts(source, compiled, typed)])


@lru_cache(maxsize=8)
def fingerprint(definition: Definition) -> str:
    """Twelve hexadecimal digits that change with any number or wording of a budget or of the files that it uses."""
    return _digest(facts_of(definition))


def released_fingerprint(definition: Definition) -> str:
    """As release 1.0.0 printed it. It is blind to implied units, and serves only to recognise filed exports."""
    return _digest({key: fact for key, fact in _budget(definition, Reading(released=True)) if fact})


def _digest(facts: Mapping[Key, Fact]) -> str:
    """The order of the facts does not count."""
    content = sorted((key, fact.meaning) for key, fact in facts.items() if fact.stamped)
    return hashlib.sha256(json.dumps(content).encode("ascii")).hexdigest()[:12]


def _collected(found: Iterable[tuple[Key, Fact | None]]) -> dict[Key, Fact]:
    """A name of the user's may be a key of ours, as for a limit `impedance`. Neither hides the other."""
    facts: dict[Key, Fact] = {}
    for key, fact in found:
        while fact and key in facts:
            key = (*key, "(the other)")
        if fact:
            facts[key] = fact
    return facts


def _figures(compiled: Compiled) -> Figures:
    return {(each.entry.name, each.role, each.place): each for each in compiled.program.figures.values()}


def _under(prefix: Key, facts: Facts) -> Facts:
    """The same facts, with `prefix` put before their keys."""
    return (((*prefix, *key), fact) for key, fact in facts)


def _budget(definition: Definition, reading: Reading, setups: frozenset[str] | None = None) -> Facts:
    """Of a used budget, only the `setups` that its user has count."""
    reading = replace(reading, parameter_units={name: each.unit for name, each in definition.parameters.items()})
    top, document = Place(str(definition.path.name)), definition.document
    for key, text in {"title": definition.title, "description": definition.description}.items():
        yield from _wording((key,), text, definition.places.get(key, top))
    for key, text in document.fields.items():
        yield from _wording(("document", key), text, document.places[key])
    for key, setting in {"language": document.language, "review": document.review}.items():
        yield ("document", key), _setting(setting, document.places.get(key), wording=True)
    for name, entry in definition.entries.items():
        yield from _under((name,), _entry(entry, reading))
    for name, measurand in definition.results.items():
        yield ("result", name), _setting("reported", measurand.place)
        yield from _under(("result", name), _measurand(measurand, reading))
    for correlation in definition.correlations:
        name = f"r({', '.join(sorted(correlation.between))})"
        yield (name,), reading.fact(correlation.r, Use(correlation.entry.name, "r", PLAIN))
        yield from _under((name,), _heading(correlation.entry))
    for name, supplied in definition.measurement.items():
        reading_taken = f"{supplied.part}({supplied.column})" if supplied.part else supplied.column
        yield ("measurement", name), _setting(reading_taken, supplied.place)
    if definition.impedance != 50:
        digits = 6 if reading.released else 15
        ohms = f"{definition.impedance:.{digits}g} Ω"
        yield ("impedance",), _setting(ohms, definition.places.get("impedance"))
    for group in definition.simultaneous:
        yield ("simultaneous", ", ".join(sorted(group.names))), _setting("read together", group.place)
    for name, table in definition.setups.items():
        if name and (setups is None or name in setups or setups == {""}):
            yield ("setup", name), _setting("present", definition.places.get(f"setup {name}"))
            yield from _under(("setup", name), _table(table, reading.within(name)))
    for name, others in definition.uses.items():
        remaining = frozenset(definition.setups)
        for position, other in enumerate(others):
            yield from _under(("uses", name + "'" * position), _budget(other, reading, remaining))
            remaining -= other.setups.keys() - {""}


def _table(table: InfluenceTable, reading: Reading) -> Facts:
    """The facts of an influence table."""
    for key, text in {"title": table.title, "connector": table.connector, "note": table.note}.items():
        yield from _wording((key,), text, table.places.get(key))
    for name, limit in table.limits.items():
        yield from _under((name,), _entry(limit, reading))


def _wording(key: Key, text: Text, place: Place | None) -> Facts:
    """One fact where both languages read the same, and otherwise one for each."""
    by_key = {(*key, "de"): text.de, (*key, "en"): text.en}
    if text["de"] == text["en"]:
        by_key = {key: text["en"]}
    for own_key, words in by_key.items():
        yield own_key, _setting(" ".join(words.split()), place, wording=True)


def _setting(value: object, place: Place | None, *, wording: bool = False) -> Fact | None:
    """A setting at its default is no fact, so a key that a later release adds changes no fingerprint."""
    text = "true" if value is True else str(value or "")
    return Fact(text, text, place, wording) if text else None


def _heading(entry: Entry) -> Facts:
    """The wording that every kind of entry may have."""
    for key, text in {"description": entry.description, "source": entry.source, "note": entry.note}.items():
        yield from _wording((key,), text, entry.place_of(key))
    for key, setting in {"symbol": entry.symbol, "example": entry.example}.items():
        yield (key,), _setting(setting, entry.place_of(key), wording=True)


def _entry(entry: Entry, reading: Reading) -> Facts:
    """The facts of a limit, an equation, a quantity or a parameter."""
    yield from _heading(entry)
    if isinstance(entry, Limit):
        yield (), reading.fact(entry.value, Use(entry.name, "limit", entry.unit))
        yield ("informative",), _setting(entry.informative, entry.place_of("informative"), wording=True)
    elif isinstance(entry, Equation):
        yield ("formula",), reading.fact(entry.formula, Use(entry.name, "formula"))
        yield ("unit",), _setting(entry.unit, entry.place_of("unit"))
    elif isinstance(entry, Quantity):
        yield from _quantity(entry, reading)
    elif isinstance(entry, Parameter):
        yield from _parameter(entry, reading)


def _quantity(quantity: Quantity, reading: Reading) -> Facts:
    """Its distribution, its unit, each typed figure, and its observations."""
    yield ("distribution",), _setting(quantity.distribution or "exact", quantity.place_of("distribution"))
    yield ("unit",), _setting(quantity.unit, quantity.place_of("unit"))
    for role, value in quantity.values.items():
        if role == "estimate" and isinstance(value, Number) and _is_nothing(value, quantity, reading):
            continue
        unit = PLAIN if role in ("k", "dof", "beta") else quantity.unit
        yield (role,), reading.fact(value, Use(quantity.name, role, unit, size=role not in ("estimate", "low", "high")))
    observed = [
        reading.fact(number, Use(quantity.name, f"observation {position}", quantity.unit))
        for position, number in enumerate(quantity.observations, 1)
    ]
    if observed:
        meaning, text = ", ".join(each.meaning for each in observed), ", ".join(each.text for each in observed)
        implied = next((each.implied for each in observed if each.implied), "")
        yield ("observations",), Fact(meaning, text, quantity.place_of("observations"), implied=implied)


def _is_nothing(estimate: Number, quantity: Quantity, reading: Reading) -> bool:
    """An estimate of 0 is the same as none, but 0 °C and 0 dBm are something."""
    zero = estimate.unit.zero if estimate.unit else ""
    says_more = zero == "°C" or (zero and estimate.unit != quantity.unit)
    return not estimate.value and (reading.released or not says_more)


def _parameter(parameter: Parameter, reading: Reading) -> Facts:
    """Its values count as a set, in base units."""
    typed = {parameter.values[0], parameter.values[-1], parameter.default, *parameter.choices}

    def digits(value: float) -> str:
        short = f"{value * float(parameter.unit.factor):.13g}"
        if reading.released or ("range" in parameter.keys and value not in typed):
            return short  # the inner points of a range follow from its ends
        return all_digits(Fraction(repr(value)) * parameter.unit.factor, 13) or short

    def listed(key: str, values: tuple[float, ...], *, wording: bool = False) -> tuple[Key, Fact | None]:
        if not values:
            return (key,), None
        ordered = sorted(set(values))
        meaning = ", ".join(map(digits, ordered))
        return (key,), Fact(meaning, _values_in_words(ordered, parameter), parameter.place_of(key), wording)

    yield listed("values" if parameter.is_axis else "value", parameter.values)
    # Without a `default`, the budget table is shown at the value that is listed first.
    if "default" in parameter.keys or (parameter.default != min(parameter.values) and not reading.released):
        yield listed("default", (parameter.default,), wording=True)
    yield listed("choices", parameter.choices)
    yield ("unit",), _setting(parameter.unit, parameter.place_of("unit"))
    yield ("per_job",), _setting(parameter.per_job, parameter.place_of("per_job"))
    if parameter.valid != Interval():
        text = written_interval(parameter.valid, parameter.unit)
        yield ("valid",), Fact(interval_meaning(parameter.valid, parameter.unit), text, parameter.place_of("valid"))


def _values_in_words(ordered: list[float], parameter: Parameter) -> str:
    """Up to twelve are listed. Of more, the count and the ends are given."""
    if len(ordered) <= 12:
        return ", ".join(written(value, parameter.unit) for value in ordered)
    first, last = written(ordered[0], parameter.unit), written(ordered[-1], parameter.unit)
    return f"{len(ordered)} values from {first} to {last}"


def _rounding_rule(rounding: Rounding) -> str | None:
    """None for the default, which is two digits, rounded up."""
    digits = f"{rounding.digits} digits" if rounding.decimals is None else f"{rounding.decimals} decimals"
    if (digits, rounding.mode) == ("2 digits", "up"):
        return None
    return f"{digits}, {rounding.mode}"


def _measurand(result: Measurand, reading: Reading) -> Facts:
    """How a result is stated. Settings at their defaults are left out."""
    yield from _heading(result)
    coverage, rounding, annex = result.coverage, result.rounding, result.annex
    values = {
        "floor": result.floor,
        "k": coverage.k,
        "indeterminate_if": result.indeterminate_if,
        "upper_bound_if": result.upper_bound_if,
    }
    for key, value in values.items():
        if not value:
            continue
        unit = result.unit if key == "floor" else None
        fact = reading.fact(value, Use(result.name, key, unit, size=True))
        is_default = key == "k" and fact.meaning == "2"
        if not is_default:
            yield (key,), fact
    in_annex = [annex.over, annex.form]
    if not annex.listed:
        in_annex.insert(0, "left out")
    settings = {
        "unit": result.unit,
        "rounding": _rounding_rule(rounding),
        "coverage": coverage.probability and f"{coverage.probability}, {coverage.method}",
        "second_order": result.second_order,
        "stated_as": result.stated_as != "absolute" and result.stated_as,
        "ratio": result.ratio,
        "repeatability": result.repeatability,
        "reflection": None if reading.released else result.reflection,
        "annex": ", ".join(filter(None, in_annex)),
    }
    yield from (((key,), _setting(setting, result.place_of(key))) for key, setting in settings.items())
    yield from _wording(("coverage", "note"), coverage.note, result.place_of("coverage"))
    for key, text in {"quantity": annex.quantity, "range": annex.range, "remarks": annex.remarks}.items():
        yield from _wording(("annex", key), text, result.place_of("annex"))
