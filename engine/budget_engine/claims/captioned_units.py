"""Gives the units and conditions in a table's titles and notes to the result or the parameter that they fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from budget_engine.captions.plain_clauses import is_plain
from budget_engine.captions.said import FIGURES, UNCERTAINTY, Said
from budget_engine.captions.weighing import IN_HEADING, DoubtError, agreed, unclear
from budget_engine.claims.claim import Claim, named
from budget_engine.errors import BudgetEngineError, located, refusal
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.units import LEVEL, Unit, parse_unit
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import Interval, Range, parse_range


def _units(claim: Claim) -> list[Said]:
    return [each for each in claim.captions if each.aspect == "unit"]


def _of_uncertainties(claim: Claim) -> list[Said]:
    """A table in dBm has its uncertainties in dB. `Power in W` may be about them, and `Drift in W` is loose."""
    units = []
    for each in _units(claim):
        if not (each.is_of_figures or each.subject == claim.result or is_plain(each.subject)):
            each = replace(each, weight="loose")
        units.append(replace(each, value=replace(each.value.of_differences(), difference=False)))
    return units


def figure_unit(claim: Claim, own: Unit, usual: Unit, *, in_decibels: bool) -> Unit | None:
    """The unit that the captions give a bare figure of a result in `own`. Without them it would be in `usual`.

    Under `Power in µW` it is in µW. `Humidity in %` may not be about it at all, so that counts as loose.
    """
    fitting = []
    for each in _of_uncertainties(claim):
        dimension = each.value.dimension
        if dimension and dimension == own.dimension:
            fitting.append(each)
        elif not dimension or (in_decibels and dimension == LEVEL) or _is_passing(each):
            fitting.append(each if each.subject == FIGURES else replace(each, weight="loose"))
    certain = {
        each.value.parts: each
        for each in _of_uncertainties(claim)
        if each.subject == UNCERTAINTY and each.weight == "firm"
    }
    if len(certain) > 1 and usual.parts not in certain:
        one, other = list(certain.values())[:2]
        raise refusal(f"{one.quoted} and {other.quoted} contradict each other", one.place, IN_HEADING)
    if firm := agreed((each for each in fitting if each.weight != "loose"), "unit"):
        unit: Unit = firm.value
        return unit
    for each in fitting:
        if each.value.parts != usual.parts:
            raise unclear(each)
    return usual if fitting else None


def _is_passing(said: Said) -> bool:
    """As in `Adapter uncertainty in dB`."""
    return said.subject == UNCERTAINTY and said.weight == "loose"


def captioned_unit(claim: Claim, compared_in: Unit) -> Unit | None:
    """The unit that `figure_unit` found, told from the one in which the claim is then compared."""
    fitting = [each for each in _of_uncertainties(claim) if each.value.dimension == compared_in.dimension]
    firm = [each for each in fitting if each.weight != "loose" and (each.value.dimension or each.subject == FIGURES)]
    found = agreed(firm or fitting, "unit")
    return found.value if found else None


def in_captioned_unit(span: Range, parameter: Parameter, claim: Claim, compiled: Compiled) -> Range:
    """Bare values of a parameter in the unit that a title such as `Frequencies in MHz` gives them."""
    if not _is_bare(span):
        return span
    found = agreed((each for each in _units(claim) if _may_be_for(each, parameter, compiled)), "unit")
    if found is None:
        return span
    dimension, parameters = found.value.dimension, compiled.definition.parameters
    is_named = named(found.subject, parameters.values()) == parameter.name
    bare = (named(typed, parameters.values()) for typed, other in claim.at.items() if _is_bare(other))
    rivals = [parameters[name].unit for name in bare if name and name != parameter.name and not is_named]
    if claim.figure.unit is None:
        rivals += [result.linear.unit for result in compiled.results.values()]
    rivals = [unit for unit in rivals if unit.dimension == dimension]
    if all(unit == found.value for unit in (parameter.unit, *rivals)):
        return span
    if rivals or found.weight == "loose":
        cause = f"{found.quoted} may give the unit of {parameter.name}, or of something else, and is ignored"
        raise DoubtError(cause, [found], f"Give each column its unit, as in `{parameter.name} in {parameter.unit}`.")
    low, high = (end and replace(end, unit=found.value) for end in (span.low, span.high))
    return replace(span, low=low, high=high)


def _is_bare(span: Range | Interval) -> bool:
    return isinstance(span, Range) and not any(end and end.unit for end in (span.low, span.high))


def _may_be_for(said: Said, parameter: Parameter, compiled: Compiled) -> bool:
    if said.subject == UNCERTAINTY:
        return False
    if name := said.subject and named(said.subject, compiled.definition.parameters.values()):
        return name == parameter.name
    unit, dimension = said.value, parameter.unit.dimension
    is_its_level = unit.zero in ("mW", "W") and parse_unit(unit.zero).dimension == dimension
    return is_its_level or bool(
        dimension and unit.dimension == dimension and bool(unit.zero) >= bool(parameter.unit.zero)
    )


def captioned_conditions(claim: Claim, compiled: Compiled, given: Mapping[str, Interval]) -> dict[str, Interval]:
    """A title such as `f = 1 GHz` holds for a parameter that the table has no column for."""
    parameters, by_name = compiled.definition.parameters, dict[str, list[Said]]()
    for each in claim.captions:
        name = named(each.subject, parameters.values()) if each.aspect == "condition" else None
        if name and name not in given:
            by_name.setdefault(name, []).append(each)
    conditions = {}
    for name, said in by_name.items():
        found = agreed(said, "condition")
        assert found is not None
        if found.weight == "loose":
            raise _no_condition(found, name)
        try:
            with located(found.place):
                conditions[name] = parse_range(found.value).to(parameters[name].unit)
        except BudgetEngineError:
            raise _no_condition(found, name) from None
    return conditions


def _no_condition(said: Said, name: str) -> BudgetEngineError:
    cause = f"{said.quoted} may set {name} for these figures, but it is unclear how, and it is ignored"
    return DoubtError(cause, [said], f"Give {name} a column, or remove the words.")
