"""A result as it is reported: absolute, relative or in dB, with its floor and rounding."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.compiler.size_doubts import doubt_per_cent, doubt_relative_logarithm
from budget_engine.errors import BudgetEngineError, located, refusal, suggestion
from budget_engine.formulas.expression import ONE, UNDEFINED, Expr, Ref, call
from budget_engine.formulas.units import LEVEL, Unit, parse_unit
from budget_engine.model.definition import Equation, Measurand
from budget_engine.model.ranges import Number
from budget_engine.model.values import Formula, leaves
from budget_engine.propagation.coverage import expanded_uncertainty
from budget_engine.propagation.propagate import Propagation, propagation
from budget_engine.propagation.rounding import decimals_of, rounded, step_rounded_up

DECIBELS_PER_DECADE = {"power": 10, "amplitude": 20}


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
        """What a document gives of the result."""
        return [self.linear.value, self.stated, *filter(None, [self.upper_bound])]

    def as_stated(self, uncertainty: Expr) -> Expr:
        """A relative budget (QMH XIII.1.3.3) gives u and each contribution in per cent of the result."""
        return per_cent_of(uncertainty, self.linear.value) if self.W else uncertainty

    def sensitivity_as_stated(self, name: str) -> Expr:
        """A relative budget gives each sensitivity over the magnitude of the result."""
        sensitivity = self.linear.rows[name].sensitivity
        return sensitivity / call("abs", self.linear.value) if self.W else sensitivity

    @property
    def bound(self) -> Expr:
        """The value + U that is given where the result is only an `upper_bound`. A level goes up to the next 0.1 dB."""
        bound = self.linear.value + self.U
        return step_rounded_up(bound, ONE) if self.linear.unit.dimension == LEVEL else bound


def per_cent_of(uncertainty: Expr, value: Expr) -> Expr:
    """A relative uncertainty, 100·U/|y| (JCGM 100, 7.2.3).

    >>> shown(per_cent_of(*figures(0.02, -4)))
    0.5
    """
    return 100 * uncertainty / call("abs", value)


def in_decibels(per_cent: Expr, ratio: str) -> Expr:
    """Of the two limits, 10·lg(1 − W) is the larger in magnitude, so it serves as a symmetric one.

    >>> shown(in_decibels(*figures(50), "power"))
    3.01
    """
    return -DECIBELS_PER_DECADE[ratio] * call("lg", 1 - per_cent / 100)


def statement(namespace: Namespace, measurand: Measurand) -> Statement:
    """The steps from a result's equation to the figure that is stated."""
    name, label, place = measurand.name, namespace.label(measurand.name), measurand.place
    _check(namespace, measurand)
    linear = propagation(namespace, name)
    _check_repeatability(linear)
    unit, u, expanded = linear.unit.of_differences(), linear.u, linear.U

    indeterminate = _flag(namespace, measurand, "?", measurand.indeterminate_if)
    upper_bound = _flag(namespace, measurand, "≤", measurand.upper_bound_if)
    if indeterminate:
        u = namespace.add(f"u*({label})", call("if", indeterminate, UNDEFINED, u), unit, place)
        expanded = namespace.add(f"U*({label})", expanded_uncertainty(linear.k, u), unit, place)

    computed, relative, decibels = expanded, None, None
    if measurand.stated_as != "absolute":
        _check_relative(linear)
        doubt_relative_logarithm(namespace, measurand)
        unit = parse_unit("%")
        computed = relative = namespace.add(f"W({label})", per_cent_of(expanded, linear.value), unit, place)
        if measurand.ratio:
            decibels = namespace.add(f"U/dB({label})", in_decibels(relative, measurand.ratio), parse_unit("dB"), place)
            if measurand.stated_as == "dB":
                computed, unit = decibels, parse_unit("dB")

    floor, floored = None, computed
    if measurand.floor is not None:
        slot = Slot(measurand, "floor", f"min({label})", unit if relative else linear.unit, size=True)
        floor = namespace.add(slot.notation, namespace.value(measurand.floor, slot).expr, unit, place)
        if not relative:
            doubt_per_cent(namespace, measurand, "floor", measurand.floor, f"add `* abs({name})`")
        floored = namespace.add(f"U≥min({label})", call("max", computed, floor), unit, place)

    decimals = namespace.add(f"n({label})", decimals_of(floored, measurand.rounding))
    stated = namespace.add(f"⌈U⌉({label})", rounded(floored, decimals, measurand.rounding, floor), unit, place)
    if measurand.example:
        namespace.program.examples.setdefault(stated.name, []).append(measurand)
    return Statement(
        linear, u, expanded, relative, decibels, unit, computed, floor, floored, stated, indeterminate, upper_bound
    )


def _flag(namespace: Namespace, measurand: Measurand, symbol: str, condition: Formula | None) -> Ref | None:
    """A step that is 1 where a result's condition holds, and 0 elsewhere."""
    if condition is None:
        return None
    holds = call("if", namespace.condition(condition, measurand.name), ONE, 0)
    return namespace.add(f"{symbol}({namespace.label(measurand.name)})", holds, place=measurand.place)


def _check_relative(linear: Propagation) -> None:
    if linear.unit.zero or linear.unit.dimension == LEVEL:
        cause = f"{linear.measurand.name} is in {linear.unit}, and has no relative uncertainty"
        fix = "Its U is a difference on that scale already. Remove stated_as and ratio."
        raise refusal(cause, linear.measurand.place, fix)


def _check_repeatability(linear: Propagation) -> None:
    term = linear.measurand.repeatability
    if not term:
        return
    place = linear.measurand.place_of("repeatability")
    if term not in linear.rows:
        fix = suggestion(term, linear.rows, "Name one of its uncertain input quantities.")
        raise refusal(f"{term} is no input of {linear.measurand.name}", place, fix)
    x = linear.rows[term].input
    if any(part.u != x.u for part in x.parts):
        raise refusal(f"the repeatability {term} differs by direction", place, "Give it one `standard` for both parts.")


def _check(namespace: Namespace, measurand: Measurand) -> None:
    """Refuses what is wrong with a result's keys, as far as that needs no propagation."""
    name, over = measurand.name, measurand.annex.over
    floors = list(leaves(measurand.floor)) if measurand.floor else []
    if name in namespace.damaged:
        raise BudgetEngineError
    for leaf in floors:  # now, as a fault in an input would hide these
        if isinstance(leaf, Formula):
            with namespace.compilation.problems.collect(), located(leaf.place, name):
                namespace.look_up_names(leaf.expr)
    if not isinstance(namespace.entry(name), Equation):
        raise refusal(f"the result {name} has no equation", fix="List only names that `model` defines.")
    if over and over not in namespace.definition.parameters and not namespace.damaged:
        fix = suggestion(over, namespace.definition.parameters, "Name a parameter.")
        raise refusal(f"the annex of {name} runs over {over}, which is no parameter", fix=fix)
    for leaf in floors:
        if measurand.stated_as == "relative" and isinstance(leaf, Number) and leaf.unit is None:
            cause = f"the floor of the relative result {name} has no unit"
            raise refusal(cause, leaf.place, "Write it in %, as in 0.5 %.")
