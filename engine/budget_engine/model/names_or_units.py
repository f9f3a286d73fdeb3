"""Decides whether the V of `20 ppm * V` or of `5 µV/V` is the user's name or the volt.

A table is read without knowing its budget, so this is a pass over the whole budget once all its names are known.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from budget_engine.errors import BudgetEngineError, Problem, Problems, warning
from budget_engine.files.numbers import plain_signs, split_number
from budget_engine.formulas.parser import NAME, parse_formula, unbracketed_units
from budget_engine.formulas.unit_rules import Kind, kind_of
from budget_engine.formulas.units import PLAIN, Unit, parse_unit
from budget_engine.model.definition import Definition, Entry, Equation, Limit, Measurand, Parameter, Quantity
from budget_engine.model.ranges import Number
from budget_engine.model.values import Bands, Formula, Value, leaves

E = TypeVar("E", bound=Entry)
_CUSTOMARY = {"kg/m^3", "kg/m³", "g/m^3", "g/m³", "m/s^2", "m/s²", "N/m^2", "N/m²", "W/m^2", "W/m²"}
"""After a number that stands alone, these are units even where a mass is called m."""
_TIMES = re.compile(r"[*·⋅]")


def with_names_told_from_units(definition: Definition, problems: Problems) -> Definition:
    """The budget with each such text read in the one way that is certain, or else with a warning or an error."""
    tables = definition.setups.values()
    known = {name: limit for table in tables for name, limit in table.limits.items()} | dict(definition.entries)
    reader = _Reader(known, problems)
    return replace(
        definition,
        entries=reader.entries(definition.entries),
        declared_results=reader.entries(definition.declared_results),
        setups={name: replace(t, limits=reader.entries(t.limits)) for name, t in definition.setups.items()},
        correlations=tuple(replace(each, r=reader.value(each.r, PLAIN)) for each in definition.correlations),
        doubts=tuple(reader.doubts),
    )


def stated_unit(entry: Entry) -> Unit | None:
    """The unit that an entry has whatever its formulas come to: the declared one, or that of its typed numbers."""
    assert isinstance(entry, Parameter | Limit | Equation | Quantity | Measurand)
    if entry.unit is not None or not isinstance(entry, Limit | Quantity):
        return entry.unit
    own = [entry.value] if isinstance(entry, Limit) else [v for k, v in entry.values.items() if k in _ESTIMATES]
    figures = [*(leaf for value in own for leaf in leaves(value)), *getattr(entry, "observations", ())]
    numbers = [figure for figure in figures if isinstance(figure, Number)]
    if len(numbers) < len(figures) or not any(number.value or number.unit for number in numbers):
        return None
    return next((number.unit for number in numbers if number.unit), PLAIN)


_ESTIMATES = ("estimate", "low", "high")
_PLAIN_ROLES = ("k", "dof", "beta")


class _Reader:
    def __init__(self, names: Mapping[str, Entry], problems: Problems) -> None:
        self.names, self.problems = names, problems
        self.doubts: list[Problem] = []

    def entries(self, entries: Mapping[str, E]) -> dict[str, E]:
        return {name: self._entry(entry) for name, entry in entries.items()}

    def _entry(self, entry: E) -> E:
        if isinstance(entry, Limit):
            return replace(entry, value=self.value(entry.value, entry.unit))
        if isinstance(entry, Equation):
            return replace(entry, formula=self._formula(entry.formula, None, equation=True))
        if isinstance(entry, Quantity):
            targets = dict.fromkeys(_PLAIN_ROLES, PLAIN) | dict.fromkeys(_ESTIMATES, entry.unit)
            values = {role: self.value(v, targets.get(role, stated_unit(entry))) for role, v in entry.values.items()}
            return replace(entry, values=values)
        if isinstance(entry, Measurand) and entry.floor is not None:
            return replace(entry, floor=self.value(entry.floor, entry.unit if entry.stated_as == "absolute" else None))
        return entry

    def value(self, value: Value, target: Unit | None) -> Value:
        """`target` is the unit that the value must fit, where that is known."""
        if isinstance(value, Bands):
            bands = tuple(replace(band, value=self.value(band.value, target)) for band in value.bands)
            return replace(value, bands=bands)
        return self._number(value, target) if isinstance(value, Number) else self._formula(value, target)

    def _number(self, number: Number, target: Unit | None) -> Value:
        """All of the text can be one number with its unit, which it stays unless only the name makes sense."""
        parts = split_number(number.text)
        if number.unit is None or number.place is None or parts is None:
            return number
        typed_unit = parts[1]
        first, *after = _TIMES.split(typed_unit)
        share = bool(after) and _is_share(first)
        symbols = [match[1] for match in re.finditer(rf"[*·⋅/(]\s*({NAME})", typed_unit)]
        name = next((symbol for symbol in symbols if symbol in self.names), None)
        bracketed = f"{number.text.removesuffix(typed_unit).strip()}[{''.join(typed_unit.split())}]"
        if name is None:
            if share and symbols:
                cause = f"{symbols[-1]} is no name of this budget, so it is taken as a unit"
                fix = f"For a share of a value, write its name. For the unit, write {bracketed}."
                self.doubts.append(warning(cause, number.place, fix))
            return number
        as_name = self._as_name(number, whole_units=share)
        if as_name is None:
            return number
        if share:
            return self._formula(as_name, target)
        if f"({name})" in typed_unit or (target is not None and number.unit.dimension != target.dimension):
            return as_name
        if not (self._only_unit_fits(name, target) or "".join(typed_unit.split()) in _CUSTOMARY):
            cause = f"{name} is taken as a unit, though it is also a name of this budget"
            fix = f"For the unit, write {bracketed}. For the name, put it in round brackets: ({name})."
            self.doubts.append(warning(cause, number.place, fix))
        return number

    def _as_name(self, number: Number, *, whole_units: bool) -> Formula | None:
        assert number.place is not None
        with contextlib.suppress(BudgetEngineError):
            expr = parse_formula(number.text, units=True, names=() if whole_units else self.names)
            return Formula(expr, number.text, number.place)
        return None

    def _only_unit_fits(self, name: str, target: Unit | None) -> bool:
        """If the two readings differ in dimension, the wrong one cannot fit a known unit, and is refused."""
        own = stated_unit(self.names[name])
        return target is not None and own is not None and own.dimension != parse_unit(name).dimension

    def _formula(self, formula: Formula, target: Unit | None, *, equation: bool = False) -> Formula:
        """Within a formula, a unit without brackets may hold a name: after its number, or after a `/`."""
        for number, unit in unbracketed_units(formula.text):
            first, *below = re.findall(rf"{NAME}|[%‰°]", unit)
            for name in (symbol for symbol in [first, *below] if symbol in self.names):
                bracketed = f"For the unit, write {number}[{unit}]."
                if name in below and (as_name := self._without_units(formula, equation=equation)):
                    cause = f"{name} is taken as the name of this budget, though it is also a unit"
                    self.doubts.append(warning(cause, formula.place, f"{bracketed} For the name, write ({name})."))
                    return as_name
                if not (self._only_unit_fits(name, target) or _multiplies_back(formula, unit, name)):
                    self._report(formula, name, bracketed, refuse=equation or (name in below and target is not None))
        return formula

    def _without_units(self, formula: Formula, *, equation: bool) -> Formula | None:
        """`x * 2 %/K` divides by the name K, as a formula whose units are all in brackets does."""
        leading = split_number(formula.text)
        if leading and leading[1].startswith(("%", "‰", "ppm", "°")) and not (equation or "of " in formula.text):
            return None
        with contextlib.suppress(BudgetEngineError):
            return replace(formula, expr=parse_formula(formula.text))
        return None

    def _report(self, formula: Formula, name: str, bracketed: str, *, refuse: bool) -> None:
        fix = f"{bracketed} For the name, put * or / before it, with a space on both sides."
        if refuse:
            self.problems.add(f"{name} may be the unit or the name of this budget", formula.place, fix)
        else:
            cause = f"{name} is taken as a unit, though it is also a name of this budget"
            self.doubts.append(warning(cause, formula.place, fix))


def _is_share(typed_unit: str) -> bool:
    """%, ppm, µV/V and dB/dB are shares of something, and dB is never one factor of a unit."""
    with contextlib.suppress(BudgetEngineError):
        return kind_of(parse_unit(typed_unit)) in Kind.NUMBER | Kind.RATIO | Kind.DECIBELS
    return False


def _multiplies_back(formula: Formula, unit: str, name: str) -> bool:
    """Nobody divides by a name and multiplies by it at once, so in `5 µV/V * V` the first V is the volt."""
    pattern = rf"{re.escape(unit)}\s*[*·×⋅]\s*(?:abs\(\s*)?{name}\b"
    return unit.endswith(f"/{name}") and bool(re.search(pattern, plain_signs(formula.text)))
