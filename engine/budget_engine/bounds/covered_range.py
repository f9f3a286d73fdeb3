"""Where a setup's bands begin, meet and end along each parameter."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.band_crossings import Edge as Edge
from budget_engine.bounds.band_crossings import beside as beside
from budget_engine.bounds.band_crossings import crossings
from budget_engine.bounds.normal_form import Algebra, Bounds
from budget_engine.bounds.step_forms import StepForms
from budget_engine.compiler.program import Lookup, Program, Typed
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import make_grid
from budget_engine.evaluation.run_steps import Values
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.enclosures import Enclosure
from budget_engine.formulas.expression import COMPARISONS, Expr, Op, Ref, names, walk
from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.model.values import BandEdges

_FARTHEST = 1e30  # no parameter is looked at beyond this
_BANDED: WeakKeyDictionary[Program, dict[Expr, set[Edge]]] = WeakKeyDictionary()
_ALONG: WeakKeyDictionary[Program, dict[object, tuple[list[Edge], bool]]] = WeakKeyDictionary()


def edges(
    compiled: Compiled, parameter: str, fixed: Mapping[str, float] | None = None, *, derived: bool = True
) -> list[Edge]:
    """The edges of every band that the results use, and the ends of the parameter's valid range.

    Bands over a derived quantity count if it depends on no other parameters than those in `fixed`.
    """
    valid = compiled.definition.parameters[parameter].valid
    found = {Edge(valid.low, not valid.low_open), Edge(valid.high, valid.high_open)}
    for over in _banded(compiled):
        others = _parameters_in(compiled, over)
        if parameter in others and others - {parameter} <= set(fixed or ()):
            conditions = {name: value for name, value in (fixed or {}).items() if name in others - {parameter}}
            known, key = _ALONG.setdefault(compiled.program, {}), (over, parameter, *conditions.items())
            if key not in known:
                with np.errstate(all="ignore"):
                    known[key] = _edges_along(compiled, over, parameter, conditions)
            own, proportional = known[key]
            if derived or (proportional and not conditions):
                found.update(own)
    return sorted(edge for edge in found if math.isfinite(edge.value))


def _parameters_in(compiled: Compiled, expr: Expr) -> set[str]:
    return {name for key in names(expr) for name in compiled.program.origins[key].parameters}


def _banded(compiled: Compiled) -> dict[Expr, set[Edge]]:
    """What the bands run over, each with all its edges. The valid range of a used budget counts as a band."""
    program = compiled.program
    if program not in _BANDED:
        found: dict[Expr, set[Edge]] = {}
        for key in program.closure(names(compiled.covered, *(result.stated for result in compiled.results.values()))):
            if isinstance(step := program.steps[key], Lookup):
                for edge, upward in zip(step.edges, step.upward, strict=True):
                    if isinstance(edge, Ref) and isinstance(typed := program.steps[edge.name], Typed):
                        found.setdefault(step.over, set()).add(Edge(typed.value, upward))
        for node in (node for condition in program.validity for node in walk(condition)):
            if isinstance(node, Op) and node.name in COMPARISONS and node.args[0] not in compiled.parameters.values():
                end = float(Values(program, {})(node.args[1]))
                sides = (True, False) if node.name == "==" else (node.name in (">=", "<"),)
                found.setdefault(node.args[0], set()).update(Edge(end, upward) for upward in sides)
        _BANDED[program] = found
    return _BANDED[program]


def _edges_along(compiled: Compiled, over: Expr, name: str, fixed: Mapping[str, float]) -> tuple[list[Edge], bool]:
    """The edges of the bands over one quantity as values of a parameter, and whether it is a multiple of that."""
    own = sorted(_banded(compiled)[over], key=lambda edge: (edge.value, not edge.upward))
    step, parameter = compiled.parameters[name], compiled.definition.parameters[name]
    if over == step:
        return own, True
    given = {compiled.parameters[other].name: np.array(value) for other, value in fixed.items()}
    whole = max(parameter.valid.low, -_FARTHEST), min(parameter.valid.high, _FARTHEST)
    algebra = Algebra({name: whole})
    form = StepForms(algebra, {step.name: algebra.parameters[name]}, Values(compiled.program, given))(over)
    if form.terms.keys() == algebra.parameters[name].terms.keys() and (scale := min(form.terms.values())) > 0:
        return [Edge(float(f"{edge.value / scale:.15g}"), edge.upward) for edge in own], True
    levels = [edge.value for edge in own]
    bands = BandEdges(levels, [edge.upward for edge in own])

    def enclose(starts: Array, ends: Array) -> Enclosure:
        return Bounds(algebra, [(starts, ends)])(form)

    def band_at(x: Array) -> Any:
        return np.broadcast_to(bands.passed(Values(compiled.program, {**given, step.name: x})(over)), x.shape)

    # A periodic quantity crosses its edges without end, and is followed only as far as the parameter's values.
    listed = [*parameter.values, parameter.default]
    for low, high in (whole, (min(listed), max(listed))) if form.number is None else ():
        if (found := crossings(enclose, band_at, levels, low, high)) is not None:
            return found, False
    return [], False


def around_edges(compiled: Compiled, parameter: str, fixed: Mapping[str, float] | None = None) -> Array:
    """Each edge, and a point just to either side of it."""
    values = [point for edge in edges(compiled, parameter, fixed) for point in _around(edge.value)]
    return np.unique(np.array(values, dtype=np.float64))


def _around(value: float) -> tuple[float, float, float]:
    return beside(value, -1), value, beside(value, 1)


def probing_values(compiled: Compiled, parameter: str, fixed: Mapping[str, float] | None = None) -> Array:
    """The file's values of a parameter, and the points on and beside its edges."""
    definition = compiled.definition.parameters[parameter]
    if definition.choices:
        return np.array(definition.choices)
    return np.union1d([*definition.values, definition.default], around_edges(compiled, parameter, fixed))


def extent(compiled: Compiled, parameter: str, *, derived: bool = True) -> Interval | None:
    """From the lowest to the highest covered value of a parameter; None if nothing is covered.

    Without `derived`, an end that only the bands over a derived quantity set is left open.
    """
    parameters, involved = compiled.definition.parameters, _parameters_in(compiled, compiled.covered)
    if parameter not in involved:
        return Interval()
    at = {name: probing_values(compiled, name) if name in involved else parameters[name].default for name in parameters}
    grid = make_grid(parameters, at, check=False)
    covered = np.broadcast_to(Run(compiled, grid).covered, grid.shape)
    values = np.broadcast_to(grid.values[parameter], grid.shape)[covered]
    if not values.size:
        return None
    low, high = float(values.min()), float(values.max())
    if parameters[parameter].choices:
        return Interval(low, high)
    marks = [edge.value for edge in edges(compiled, parameter, derived=derived)]
    start = max((mark for mark in marks if mark <= low), default=-math.inf)
    end = min((mark for mark in marks if mark >= high), default=math.inf)
    own = parameters[parameter]
    if own.unit.dimension == HERTZ.dimension and -math.inf < start < 0 <= min(own.default, end, *own.values):
        direct = edges(compiled, parameter, derived=False)
        if start not in [edge.value for edge in direct]:
            start = 0.0  # bands from DC over f + 21.4 MHz do not make f negative
    return Interval(start, end, -math.inf < start < low, high < end < math.inf)


def written_extent(compiled: Compiled, language: str = "en", symbol: Callable[[str], str] = str) -> str:
    """`f: 300 kHz to 6 GHz; Gamma_M: 0 to 1`."""
    say = Language(language)
    parts = []
    for name, parameter in compiled.definition.parameters.items():
        interval = extent(compiled, name)
        if interval is None:
            return say("kein Punkt", "no point, since its limits have no band in common")
        if interval != Interval() and not parameter.choices:
            parts.append(f"{symbol(name)}: {written_interval(interval, parameter.unit, language)}")
    for over in _banded(compiled):
        if len(involved := _parameters_in(compiled, over)) > 1 and isinstance(over, Ref):
            quantity = compiled.program.notation(over.name, symbol).partition(" #")[0]
            sources = ", ".join(map(symbol, sorted(involved)))
            within = say("innerhalb der Bänder über", "within the bands over")
            parts.append(f"{within} {quantity}({sources})")
    return "; ".join(parts) or say("jeder Punkt", "every point")
