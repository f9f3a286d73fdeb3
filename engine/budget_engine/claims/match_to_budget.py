"""What a claim means in a budget: its result, setups and range, and the two figures that are compared."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.regions import Landscape
from budget_engine.budget import Budget
from budget_engine.captions.said import PROSE, WITHOUT_UNIT, Said
from budget_engine.captions.weighing import heeded, ignored, same_probability
from budget_engine.claims.captioned_units import captioned_conditions, captioned_unit, figure_unit, in_captioned_unit
from budget_engine.claims.claim import READING, Claim, ClaimedValue, named
from budget_engine.claims.eased_by_prose import doubt_loose_words, easing_notices, unread_warnings
from budget_engine.claims.shares_of_reading import with_terms_settled
from budget_engine.errors import Problem, located, refusal, suggestion, warning
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import ONE, Expr, Num, call, constant, names
from budget_engine.formulas.unit_conversion import number_in
from budget_engine.formulas.units import LEVEL, PLAIN, Unit, parse_unit
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import Interval, Range, parse_range
from budget_engine.propagation.coverage import student_factor
from budget_engine.propagation.stated_uncertainty import Statement

_K_REMARK = re.compile(r"(?:^|(?<=; ))k = [^;]*")
_LARGEST_BARE_FRACTION = Fraction(1, 10)


def is_for(claim: Claim, budget: Budget) -> bool:
    """A claim that names no budget may be for any."""
    return not claim.budget or _stem(claim.budget) == _stem(budget.path.name)


def _stem(name: str) -> str:
    """The name of a budget without its folder, ending and letter case."""
    return PureWindowsPath(name).name.casefold().removesuffix(".yaml").removesuffix(".yml")


def result_of(claim: Claim, budget: Budget) -> str:
    """The result that the claim names, or the budget's only one."""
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
    """The setup that the claim or its remarks name, and otherwise all."""
    if claim.remarks is None or not budget.setups:
        with located(claim.place, budget.path.name):
            return budget.chosen_setups([claim.setup] if claim.setup else [])
    found = [setup for setup in budget.setups if f"; {setup}; " in f"; {claim.remarks}; "]
    if claim.budget and not found:
        raise refusal(f"the remarks name no setup of {budget.path.name}", fix=f"It has: {', '.join(budget.setups)}.")
    return sorted(found, key=f"{claim.remarks}".index)[:1] or list(budget.setups)


def parameter_of(typed: str, compiled: Compiled) -> Parameter:
    """The parameter that a claim calls by this name or symbol."""
    parameters = compiled.definition.parameters
    if name := named(typed, parameters.values()):
        return parameters[name]
    fix = suggestion(typed, parameters, f"The parameters are: {', '.join(parameters) or 'none'}.")
    raise refusal(f"{compiled.definition.path.name} has no parameter {typed}", fix=fix)


def settled(claim: Claim, compiled: Compiled, result: str) -> Claim:
    """The claim without the captions that this budget leaves in doubt, and with a warning for each."""
    if claim.with_parameter_k and named("k", compiled.definition.parameters.values()):
        claim = _with_parameter_k(claim, claim.with_parameter_k, compiled, result)

    def read(captions: Sequence[Said]) -> Claim:
        has_word = any(each.aspect == "relative" for each in captions)
        tried = replace(claim, captions=tuple(captions), relative=claim.relative if has_word else None)
        stated_box(tried, compiled)
        tried = with_terms_settled(replace(tried, doubts=()), compiled, result)
        doubt_loose_words(tried, compiled.results[result])
        unit = _sort_of(tried, compiled.results[result])[1]
        if tried.figure.unit is None:
            captioned_unit(tried, unit)
        return tried

    doubts = list(claim.doubts)
    clear = heeded(read, claim.captions, doubts)
    doubts += clear.doubts
    statement = compiled.results[result]
    captioned = None if clear.figure.unit else captioned_unit(clear, _sort_of(clear, statement)[1])
    if not (clear.figure.unit or captioned) and clear.relative is None:
        told = {doubt.place for doubt in doubts}
        doubts += (doubt for doubt in unread_warnings(clear, statement) if doubt.place not in told)
    doubts += easing_notices(clear, statement, captioned)
    doubts += _share_of_decibels(clear, statement)
    return replace(clear, doubts=tuple(doubts))


def _share_of_decibels(claim: Claim, statement: Statement) -> list[Problem]:
    """1 % of an attenuation of 3 dB may be 0.03 dB, or 1 % of the power, which is 0.043 dB."""
    is_share = READING in names(claim.figure.expr) or _sort_of(claim, statement)[0] == "relative"
    if statement.linear.unit.dimension != LEVEL or not is_share:
        return []
    cause = f"the claim is taken as a share of the figure in {statement.linear.unit}, and not of a power or a voltage"
    return [warning(cause, claim.place, "Give the claim in dB.")]


def _with_parameter_k(claim: Claim, other: Claim, compiled: Compiled, result: str) -> Claim:
    """An annex gives its coverage factor before the parameters, and of those only the ones that U depends on."""
    if claim.remarks is None:
        return other
    name = named("k", compiled.definition.parameters.values()) or "k"
    needed = compiled.program.closure(names(compiled.results[result].stated))
    is_open = compiled.parameters[name].name in needed and "k" not in claim.at
    if is_open and len(_K_REMARK.findall(claim.remarks)) == 1:
        return other
    return replace(claim, remarks=_K_REMARK.sub("", claim.remarks, count=1))


def _doubt_relative(claim: Claim) -> None:
    """The word may be about other figures, if it stands only in titles or notes."""
    words = [each for each in claim.captions if each.aspect == "relative"]
    if words and all(each.rank == PROSE for each in words):
        raise ignored(words[0])


def stated_box(claim: Claim, compiled: Compiled) -> dict[str, Interval]:
    """The ranges that a claim gives its parameters, in their units: from its remarks, its cells and its captions."""
    parameters, box = compiled.definition.parameters, {}
    for part in (claim.remarks or "").split("; "):
        typed, equals, value = part.partition(" = ")
        if equals and (name := named(typed, parameters.values())) and name not in box:
            box[name] = parse_range(value).to(parameters[name].unit)
    for typed, span in claim.at.items():
        parameter = parameter_of(typed, compiled)
        if isinstance(span, Range):
            span = in_captioned_unit(span, parameter, claim, compiled).to(parameter.unit)
        box[parameter.name] = span
    return captioned_conditions(claim, compiled, box) | box


def _sort_of(claim: Claim, statement: Statement) -> tuple[str, Unit]:
    """Whether the claim is "absolute", "relative" or in "dB", and the unit in which it is compared."""
    own, stated_as = statement.linear.unit.of_differences(), statement.linear.measurand.stated_as
    percent, decibel = parse_unit("%"), parse_unit("dB")
    unit = claim.figure.unit or _implied_unit(claim, statement)
    is_ratio = not unit.dimension
    if claim.relative and is_ratio:
        return "relative", percent
    if claim.relative and unit.dimension != LEVEL:
        _doubt_relative(claim)
        raise refusal(f"a relative uncertainty cannot be in {unit}", fix="Give it in %, or remove the word relative.")
    if claim.relative is False and (unit != decibel or own == decibel):
        return "absolute", own
    if unit == statement.unit and not claim.standard:
        return stated_as, unit
    if unit.parts and is_ratio and (own.dimension or not own.parts):
        return "relative", percent
    if unit == decibel and statement.U_dB:
        return "dB", decibel
    _check_levels(unit, statement)
    return "absolute", own


def _check_levels(unit: Unit, statement: Statement) -> None:
    """A figure in dB and one in another unit can be compared only by the budget's `ratio`."""
    own, name = statement.linear.unit.of_differences(), statement.linear.measurand.name
    if unit.dimension == LEVEL and own.dimension != LEVEL:
        fix = (
            f"Give the claim {f'in {own}' if str(own) else 'as a plain number'}. Or, in the budget, give {name} "
            "`stated_as: relative` with `ratio: power` or `ratio: amplitude`."
        )
        raise refusal(f"the claim is in {unit}, and the budget gives no uncertainty of {name} in dB", fix=fix)
    if own.dimension == LEVEL and unit.dimension != LEVEL:
        cause = f"{name} is a level, and the claim is {f'in {unit}' if str(unit) else 'a plain number'}"
        raise refusal(cause, fix=f"Give the claim in {own}.")


def _implied_unit(claim: Claim, statement: Statement) -> Unit:
    """Of a bare figure: the unit of a title or a note, and otherwise the one in which the budget states it."""
    own, stated = statement.linear.unit.of_differences(), statement.unit
    if claim.remarks is not None and str(stated):
        raise refusal(f"{claim.figure.text} has no unit", fix=f"Write it in {stated}.")
    usual = own if claim.standard or claim.relative is False else stated
    if unit := figure_unit(claim, own, usual, in_decibels=statement.U_dB is not None):
        return unit
    if claim.relative:
        # What is said to be relative and to have no unit is not in % either.
        is_fraction = any(each.subject == WITHOUT_UNIT for each in claim.captions)
        is_settled = is_fraction or claim.figure.scaled
        if statement.linear.measurand.stated_as != "absolute" and not is_settled and not claim.standard:
            _doubt_relative(claim)
        typed = claim.figure.expr
        is_large = isinstance(typed, Num) and typed.value >= _LARGEST_BARE_FRACTION
        if not claim.figure.scaled and (is_large or (str(stated) == "%" and not is_fraction)):
            fix = "Head the column `U in %` or, for a fraction, `rel. U / 1`."
            raise refusal(f"the relative {claim.figure.text} may be a fraction or in %", fix=fix)
        return PLAIN
    if claim.figure.scaled and str(usual) == "%":
        fix = "Head the column `rel. U in 10^-3` for a fraction, or give the figures in %."
        raise refusal(f"{claim.figure.text} may be a fraction or in %", fix=fix)
    return usual


def _claimed_k(claim: Claim, statement: Statement) -> Expr | None:
    """The coverage factor of the claim. None where it is the budget's own, whatever that is."""
    linear, probability = statement.linear, claim.probability
    own = linear.measurand.coverage.probability
    has_own_probability = own is not None and probability is not None and same_probability(own, probability)
    if claim.k is not None:
        if has_own_probability:
            return call("max", claim.k, linear.k)
        return constant(claim.k)
    if probability is None or has_own_probability:
        return None
    if own is not None and linear.measurand.coverage.method != "student-t":
        cause = f"the claim is for {100 * probability:g} %, and the budget finds its k for {100 * own:g} %"
        raise refusal(cause, fix="Give the claim's k in the heading, as in `U (k=2)`.")
    student = student_factor(constant(probability), linear.inverse_dof)
    # "95 %" is also said of k = 2, so a budget that has that k keeps it.
    if same_probability(probability, 0.95) and own is None:
        return call("if", call("==", linear.k, 2), call("max", 2, student), student)
    return student


def coverage_ratio(claim: Claim, statement: Statement) -> Expr:
    """An expanded uncertainty with the claim's coverage over that with the budget's."""
    k = _claimed_k(claim, statement)
    return ONE if k is None else k / statement.linear.k


def computed_figure(claim: Claim, statement: Statement) -> tuple[Expr, Unit]:
    """The budget's figure of the claim's sort, absolute, relative or in dB, and with its k. U includes the floor."""
    linear, (sort, unit), ratio = statement.linear, _sort_of(claim, statement), coverage_ratio(claim, statement)
    stated_as = linear.measurand.stated_as
    if not claim.standard and sort == stated_as and (ratio == ONE or sort != "dB"):
        return statement.floored * ratio, unit
    size, decade = call("abs", linear.value), _decade(statement)
    absolute: Expr
    if claim.standard:
        absolute = statement.u
    elif stated_as == "relative":
        absolute = statement.floored / 100 * size * ratio
    elif stated_as == "dB":
        absolute = (1 - call("^", 10, -statement.floored / decade)) * size * ratio
    else:
        absolute = statement.floored * ratio
    if sort == "relative":
        return 100 * absolute / size, unit
    if sort == "dB":
        return -decade * call("lg", 1 - absolute / size), unit
    return absolute, unit


def as_budget_states_it(claim: Claim, statement: Statement, figure: Array, value: Array, ratio: Array) -> Array:
    """The inverse of `computed_figure`, for a result of this `value`. `ratio` holds the `coverage_ratio`."""
    sort, stated_as = _sort_of(claim, statement)[0], statement.linear.measurand.stated_as
    if sort == stated_as and (sort != "dB" or np.all(ratio == 1)):
        return figure / ratio
    size, decade = np.abs(value), _decade(statement)
    with np.errstate(all="ignore"):
        absolute = {"absolute": figure, "relative": figure / 100 * size, "dB": (1 - 10 ** (-figure / decade)) * size}
        part = absolute[sort] / ratio / size
        stated = {"absolute": absolute[sort] / ratio, "relative": 100 * part, "dB": -decade * np.log10(1 - part)}
    return np.asarray(stated[stated_as])


def _decade(statement: Statement) -> int:
    """The decibels in a factor of ten."""
    return 10 if statement.linear.measurand.ratio == "power" else 20


def claimed_figure(
    claim: Claim, compiled: Compiled, result: str, unit: Unit
) -> tuple[Callable[[Mapping[str, Any]], Any], float]:
    """The claim in a unit as a function of the parameters, and the rounding that it is allowed."""
    implied = None if claim.figure.unit else captioned_unit(claim, unit)
    if implied is None and claim.relative:
        implied = PLAIN

    def scale(figure: ClaimedValue) -> float:
        own = figure.unit or implied
        if not own:
            return 1.0
        return number_in(Fraction(1), own, unit, difference=True)

    def value(at: Mapping[str, Any]) -> Any:
        def parameter(typed: str) -> Any:
            if typed == READING:
                points = {name: np.asarray(values, dtype=np.float64) for name, values in at.items()}
                return Landscape(compiled, compiled.results[result].linear.value, {}).at(points)
            name, _, per = typed.partition("/")
            found = parameter_of(name, compiled)
            factor = number_in(Fraction(1), found.unit, parse_unit(per), difference=True) if per else 1.0
            return np.asarray(at[found.name], dtype=np.float64) * factor

        figure = claim.figure.value(parameter) * scale(claim.figure)
        if claim.floor:
            return np.maximum(figure, claim.floor.value(parameter) * scale(claim.floor))
        return figure

    if claim.kind != "results":
        return value, 0.0
    return value, claim.figure.half_digit * scale(claim.figure)
