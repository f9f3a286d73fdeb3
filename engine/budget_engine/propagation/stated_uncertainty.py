"""A result as it is reported: absolute, relative or in dB, with its floor and rounding."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import BudgetEngineError, located, refusal, suggestion
from budget_engine.formulas.expression import ONE, UNDEFINED, Expr, Ref, call
from budget_engine.formulas.units import LEVEL, Unit, parse_unit
from budget_engine.model.definition import Equation, Measurand
from budget_engine.model.ranges import Number
from budget_engine.model.values import Formula, leaves
from budget_engine.propagation.linear import Propagation, propagation
from budget_engine.propagation.rounding import decimals_of, rounded


@dataclass(frozen=True)
class Statement:
    """Where a result is `indeterminate`, u, U and all that follows from them have no value.

    `W` is U/|y| in per cent, for a result that is not stated as absolute. `computed` is the one of U, W and U_dB that
    is stated, in `unit`; `floored` is that after the floor, and `stated` after the rounding too.
    """

    linear: Propagation
    u: Ref
    U: Ref
    W: Ref | None
    U_dB: Ref | None
    unit: Unit
    computed: Ref
    floor: Expr | None
    floored: Ref
    stated: Ref
    indeterminate: Expr | None
    upper_bound: Expr | None

    @property
    def reported(self) -> list[Expr]:
        return [self.linear.value, self.stated, *filter(None, [self.upper_bound])]


def statement(namespace: Namespace, measurand: Measurand) -> Statement:
    name, label, place = measurand.name, namespace.label(measurand.name), measurand.place
    _check(namespace, measurand)
    linear = propagation(namespace, name)
    if (term := measurand.repeatability) and term not in linear.rows:
        fix = suggestion(term, linear.rows, "Name one of its uncertain input quantities.")
        raise refusal(f"{term} is no input of {name}", measurand.place_of("repeatability"), fix)
    if term and any(part.u != linear.rows[term].input.u for part in linear.rows[term].input.parts):
        fix = "Give it one `standard` for both parts."
        raise refusal(f"the repeatability {term} differs by direction", measurand.place_of("repeatability"), fix)
    unit, u, expanded = linear.unit.of_differences(), linear.u, linear.U

    def flag(sign: str, condition: Formula | None) -> Ref | None:
        return (
            namespace.add(f"{sign}({label})", call("if", namespace.condition(condition, name), ONE, 0), place=place)
            if condition
            else None
        )

    indeterminate, upper_bound = flag("?", measurand.indeterminate_if), flag("≤", measurand.upper_bound_if)
    if indeterminate:
        u = namespace.add(f"u*({label})", call("if", indeterminate, UNDEFINED, u), unit, place)
        expanded = namespace.add(f"U*({label})", linear.k * u, unit, place)
    computed, relative, decibels = expanded, None, None
    if measurand.stated_as != "absolute":
        if linear.unit.zero or linear.unit.dimension == LEVEL:
            fix = "Its U is a difference on that scale already. Remove stated_as and ratio."
            raise refusal(f"{name} is in {linear.unit}, and has no relative uncertainty", place, fix)
        unit = parse_unit("%")
        computed = relative = namespace.add(f"W({label})", 100 * expanded / call("abs", linear.value), unit, place)
        if measurand.ratio:
            # Of the two limits, 10·lg(1 − W) is the larger in magnitude, so it serves as a symmetric one.
            level = -(10 if measurand.ratio == "power" else 20) * call("lg", 1 - relative / 100)
            decibels = namespace.add(f"U/dB({label})", level, parse_unit("dB"), place)
            computed, unit = (decibels, parse_unit("dB")) if measurand.stated_as == "dB" else (computed, unit)
    floor, floored = None, computed
    if measurand.floor is not None:
        slot = Slot(measurand, "floor", f"min({label})", unit if relative else linear.unit, size=True)
        floor = namespace.add(slot.notation, namespace.value(measurand.floor, slot).expr, unit, place)
        floored = namespace.add(f"U≥min({label})", call("max", computed, floor), unit, place)
    decimals = namespace.add(f"n({label})", decimals_of(floored, measurand.rounding))
    stated = namespace.add(f"⌈U⌉({label})", rounded(floored, decimals, measurand.rounding, floor), unit, place)
    if measurand.example:
        namespace.program.examples.setdefault(stated.name, []).append(measurand)
    return Statement(
        linear, u, expanded, relative, decibels, unit, computed, floor, floored, stated, indeterminate, upper_bound
    )


def _check(namespace: Namespace, measurand: Measurand) -> None:
    name, over = measurand.name, measurand.annex.over
    if name in namespace.damaged:
        raise BudgetEngineError
    for leaf in leaves(measurand.floor) if measurand.floor else ():  # now, as a fault in an input would hide these
        if isinstance(leaf, Formula):
            with namespace.compilation.problems.collect(), located(leaf.place, name):
                namespace.look_up_names(leaf.expr)
    if not isinstance(namespace.entry(name), Equation):
        raise refusal(f"the result {name} has no equation", fix="List only names that `model` defines.")
    if over and over not in namespace.definition.parameters and not namespace.damaged:
        fix = suggestion(over, namespace.definition.parameters, "Name a parameter.")
        raise refusal(f"the annex of {name} runs over {over}, which is no parameter", fix=fix)
    for leaf in leaves(measurand.floor) if measurand.floor and measurand.stated_as == "relative" else ():
        if isinstance(leaf, Number) and leaf.unit is None:
            raise refusal(
                f"the floor of the relative result {name} has no unit", leaf.place, "Write it in %, as in 0.5 %."
            )
