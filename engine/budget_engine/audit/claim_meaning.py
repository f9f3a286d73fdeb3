"""What a claim means in a budget: its result, setups and range, and the two figures that are compared."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from budget_engine.audit.claim import Claim, Figure, named
from budget_engine.budget import Budget
from budget_engine.errors import located, refusal, suggestion
from budget_engine.model.definition import Parameter
from budget_engine.model.dimensions import number_in
from budget_engine.model.expression import Expr, call
from budget_engine.model.ranges import Interval, parse_range
from budget_engine.model.units import Unit, parse_unit
from budget_engine.propagation.compiled import Compiled
from budget_engine.propagation.statement import Statement


def is_for(claim: Claim, budget: Budget) -> bool:
    """A claim that names no budget may be for any."""
    return not claim.budget or _stem(claim.budget) == _stem(budget.path.name)


def _stem(name: str) -> str:
    return PureWindowsPath(name).name.casefold().removesuffix(".yaml").removesuffix(".yml")


def result_of(claim: Claim, budget: Budget) -> str:
    definition = budget.definition
    if not claim.result and len(budget.results) == 1:
        return budget.results[0]
    entries = [*definition.results.values(), *(definition.entries[name] for name in budget.results)]
    if claim.result and (name := named(claim.result, entries)):
        return name
    cause = f"has no result {claim.result}" if claim.result else "has several results, and the claim names none"
    known = f"The results are: {', '.join(budget.results)}."
    raise refusal(f"{budget.path.name} {cause}", fix=suggestion(claim.result, budget.results, known))


def setups_of(claim: Claim, budget: Budget) -> list[str]:
    if claim.remarks is None or not budget.setups:
        with located(claim.place, budget.path.name):
            return budget.chosen_setups([claim.setup] if claim.setup else [])
    found = [setup for setup in budget.setups if f"; {setup}; " in f"; {claim.remarks}; "]
    if claim.budget and not found:
        raise refusal(f"the remarks name no setup of {budget.path.name}", fix=f"It has: {', '.join(budget.setups)}.")
    return sorted(found, key=f"{claim.remarks}".index)[:1] or list(budget.setups)


def parameter_of(typed: str, compiled: Compiled) -> Parameter:
    parameters = compiled.definition.parameters
    if name := named(typed, parameters.values()):
        return parameters[name]
    fix = suggestion(typed, parameters, f"The parameters are: {', '.join(parameters) or 'none'}.")
    raise refusal(f"{compiled.definition.path.name} has no parameter {typed}", fix=fix)


def stated_box(claim: Claim, compiled: Compiled) -> dict[str, Interval]:
    parameters, box = compiled.definition.parameters, {}
    for part in (claim.remarks or "").split("; "):
        typed, equals, value = part.partition(" = ")
        if equals and (name := named(typed, parameters.values())) and name not in box:
            box[name] = parse_range(value).to(parameters[name].unit)
    for typed, span in claim.at.items():
        parameter = parameter_of(typed, compiled)
        box[parameter.name] = span if isinstance(span, Interval) else span.to(parameter.unit)
    return box


def computed_figure(claim: Claim, statement: Statement) -> tuple[Expr, Unit]:
    """The budget's figure of the claim's sort: absolute, relative or in dB. U includes the floor."""
    linear, percent, decibel = statement.linear, parse_unit("%"), parse_unit("dB")
    own, unit, stated_as = linear.unit.of_differences(), claim.figure.unit, linear.measurand.stated_as
    if unit is None and claim.remarks is not None and str(statement.unit):
        raise refusal(f"{claim.figure.text} has no unit", fix=f"Write it in {statement.unit}.")
    unit = unit or (own if claim.standard else statement.unit)
    size, decade = call("abs", linear.value), 10 if linear.measurand.ratio == "power" else 20
    absolute: Expr = statement.u if claim.standard else statement.floored
    if not claim.standard and unit == statement.unit:
        return absolute, unit
    if not claim.standard and stated_as != "absolute":
        fraction = absolute / 100 if stated_as == "relative" else 1 - call("^", 10, -absolute / decade)
        absolute = fraction * size
    if unit.parts and not unit.dimension and (own.dimension or not own.parts):
        return 100 * absolute / size, percent
    if unit == decibel and statement.U_dB:
        return -decade * call("lg", 1 - absolute / size), decibel
    return absolute, own


def claimed_figure(claim: Claim, compiled: Compiled, unit: Unit) -> tuple[Callable[[Mapping[str, Any]], Any], float]:
    """The claim in a unit as a function of the parameters, and the rounding that it is allowed."""

    def scale(figure: Figure) -> float:
        return number_in(Fraction(1), figure.unit, unit, difference=True) if figure.unit else 1.0

    def value(at: Mapping[str, Any]) -> Any:
        def parameter(typed: str) -> Any:
            name, _, per = typed.partition("/")
            found = parameter_of(name, compiled)
            factor = number_in(Fraction(1), found.unit, parse_unit(per), difference=True) if per else 1.0
            return np.asarray(at[found.name], dtype=np.float64) * factor

        figure = claim.figure.value(parameter) * scale(claim.figure)
        return np.maximum(figure, claim.floor.value(parameter) * scale(claim.floor)) if claim.floor else figure

    return value, claim.figure.half_digit * scale(claim.figure) if claim.kind == "results" else 0.0
