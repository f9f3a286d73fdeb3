"""Facts of a budget that are typed nowhere, and yet decide a result's unit or the rows of the annex."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TypeAlias

from budget_engine.compiler.program import Computed, Lookup
from budget_engine.diff.canonical_values import Fact, Key, in_base_units
from budget_engine.errors import Place
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import names
from budget_engine.formulas.units import HERTZ, Unit
from budget_engine.model.definition import Definition, Equation
from budget_engine.model.ranges import written

_Facts: TypeAlias = Iterator[tuple[Key, Fact]]

_STEP_OF_A_NAME = re.compile(r"(?:Re )?\{([^{}]+)\}")
_USUAL_UNIT = "mW"
"""A result in this unit adds nothing to the fingerprint, since format 1 has recorded that of such a budget."""


def implied_facts(definition: Definition, compiled: Mapping[str, Compiled], typed: Mapping[Key, Fact]) -> _Facts:
    yield from _result_units(definition, compiled)
    yield from _order_of_axes(definition)
    yield from _splits(compiled, typed)
    for each in compiled.values():
        yield from _shared_entries(each)


def _shared_entries(compiled: Compiled) -> _Facts:
    """A budget and one that it uses may share a file, and give one entry of it two units. A figure knows only one."""
    if not compiled.definition.uses:
        return
    units: dict[tuple[str, Place | None], dict[str, str]] = {}
    for key, origin in compiled.program.origins.items():
        if origin.place and (named := _STEP_OF_A_NAME.fullmatch(key)):
            units.setdefault((named[1].rpartition(".")[2], origin.place), {})[named[1]] = _symbols(origin.unit)
    for figure in compiled.program.figures.values():
        for span in figure.spans:
            unit, subject = _symbols(span.unit), (f"{figure.entry.name} over {span.over}", figure.entry.place)
            units.setdefault(subject, {})[f"the edges in {unit}"] = unit
    for (name, place), found in units.items():
        if len(set(found.values())) > 1:
            text = ", ".join(f"{unit or 1} for {user}" for user, unit in sorted(found.items()))
            yield (*filter(None, [compiled.setup]), name, "implied units"), Fact(text, text, place, implied=text)


def _result_units(definition: Definition, compiled: Mapping[str, Compiled]) -> _Facts:
    """A result that declares no unit has that of its formula, where the first term of a sum decides."""
    for name, measurand in definition.results.items():
        equation = definition.entries[name]
        if measurand.unit or (isinstance(equation, Equation) and equation.unit):
            continue
        units = {setup: _symbols(each.results[name].linear.unit) for setup, each in sorted(compiled.items())}
        text = ", ".join(f"{unit or 1} for {setup}" for setup, unit in units.items())
        if len(set(units.values())) == 1:
            text = next(iter(units.values()))
        if text:
            yield (
                ("result", name, "implied unit"),
                Fact(text, text, equation.place, implied=text, stamped=text != _USUAL_UNIT),
            )


def _symbols(unit: Unit) -> str:
    """In the order of the alphabet, since the order of factors means nothing."""
    return str(Unit(tuple(sorted(unit.parts, key=lambda part: part[0].symbol))))


def _order_of_axes(definition: Definition) -> _Facts:
    """Unless a result names it, the annex takes the last axis that is no frequency as its measuring range."""
    axes = [each for each in definition.parameters.values() if each.is_axis and not each.choices]
    levels = [each for each in axes if each.unit.dimension != HERTZ.dimension]
    entries = (measurand.annex for measurand in definition.results.values())
    if len(levels) > 1 and any(entry.listed and not entry.over for entry in entries):
        text = ", ".join(each.name for each in levels)
        yield ("annex", "order of the axes"), Fact(text, text, levels[-1].place)


def _splits(compiled: Mapping[str, Compiled], typed: Mapping[Key, Fact]) -> _Facts:
    """An edge between two equal bands changes no U. But where U varies along its axis, it parts a row of the annex."""
    stepped = {setup: _stepped_parameters(each) for setup, each in compiled.items()}
    for key, fact in typed.items():
        setups = [key[1]] if key[0] == "setup" and key[1:] and key[1] in stepped else stepped
        edges = [edge for edge in _idle_edges(fact) if not all(edge[0] in stepped[setup] for setup in setups)]
        if edges:
            meaning = repr([(axis, in_base_units(at, unit), upward) for axis, at, unit, upward in edges])
            text = ", ".join(f"{axis} {'≥' if upward else '>'} {written(at, unit)}" for axis, at, unit, upward in edges)
            yield (*key, "new annex row at"), Fact(meaning, text, fact.place)


def _idle_edges(fact: Fact) -> Iterator[tuple[str, float, Unit, bool]]:
    """Each with its axis, position and unit, and with whether it belongs to the band above it."""
    for (below, low_value), (above, high_value) in pairwise(fact.bands):
        if fact.over and low_value == high_value and below.high == above.low:
            yield fact.over[0], above.low, fact.over[1], below.high_open
    for _, inner in fact.bands:
        yield from _idle_edges(inner)


def _stepped_parameters(compiled: Compiled) -> set[str]:
    """Those that are no axis, or that the uncertainties in the annex depend on only through bands."""
    program = compiled.program
    listed = (each.floored.name for each in compiled.results.values() if each.linear.measurand.annex.listed)
    in_formulas: set[str] = set()
    for step in (program.steps[key] for key in program.closure(listed, typed=False)):
        if isinstance(step, Computed):
            in_formulas.update(names(step.expr))
        elif isinstance(step, Lookup):
            in_formulas.update(names(*filter(None, step.choices)))
    varying = {name for name, step in compiled.parameters.items() if step.name in in_formulas}
    return {name for name, each in compiled.definition.parameters.items() if not (each.is_axis and name in varying)}
