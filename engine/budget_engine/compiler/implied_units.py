"""The unit of a quantity that declares none: that of its estimate or, where the estimate is zero, that of its size."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import BudgetEngineError
from budget_engine.formulas.expression import ZERO, Op, Ref, names, walk
from budget_engine.formulas.terms import Term
from budget_engine.formulas.unit_analysis import Analysis, typed_term
from budget_engine.formulas.unit_rules import Kind, kind_of
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.model.definition import Entry, Equation, Limit, Quantity
from budget_engine.model.ranges import Number
from budget_engine.model.values import Formula, Value, leaves

SIZES = ("half_width", "radius", "standard", "expanded", "pooled_standard_deviation")


def implied_unit(namespace: Namespace, quantity: Quantity) -> Unit | None:
    """None where the estimate brings its own unit, or nothing has one. A size in % leaves a plain number."""
    estimates = [quantity.values[key] for key in ("estimate", "low", "high") if key in quantity.values]
    figures = [*quantity.observations, *(leaf for value in estimates for leaf in leaves(value))]
    if any(not isinstance(figure, Number) or figure.value or figure.unit for figure in figures):
        return next((figure.unit for figure in figures if isinstance(figure, Number) and figure.unit), None)
    sizes = _sizes(quantity)
    typed = [size.unit for size in sizes if isinstance(size, Number) and size.unit and size.unit.dimension]
    derived = (_term_of_size(namespace, size, quantity) for size in sizes if isinstance(size, Formula))
    unit = typed[0] if typed else next((term.unit for term in derived if term and term.unit.dimension), None)
    return unit and unit.of_differences()


def _sizes(quantity: Quantity) -> list[Number | Formula]:
    return [leaf for key in SIZES if key in quantity.values for leaf in leaves(quantity.values[key])]


def _term_of_size(namespace: Namespace, size: Number | Formula, quantity: Quantity) -> Term | None:
    """Only of a size that can be worked out before the quantity. Its faults are reported when it is compiled."""
    if isinstance(size, Number):
        return typed_term(ZERO, size.value, size.unit or PLAIN)
    if _waits_for_model(namespace, size, {quantity.name}, set()):
        return None
    with contextlib.suppress(BudgetEngineError):
        return Analysis(lambda name: namespace.term(names(name)[0])).term(size.expr)
    return None


def _waits_for_model(namespace: Namespace, formula: Formula, waiting: set[str], free: set[str]) -> bool:
    """Whether a formula leads to an equation, an uncertainty, or one of the names that are `waiting` for it."""
    if any(isinstance(node, Op) and node.name in ("u", "U", "estimate") for node in walk(formula.expr)):
        return True
    for name in set(names(formula.expr)) - free:
        entry = namespace.entries.get(name)
        if entry is None or name in waiting or isinstance(entry, Equation) or len(waiting) > 10:
            return True
        if any(_waits_for_model(namespace, inner, waiting | {name}, free) for inner in _formulas_behind(entry)):
            return True
        free.add(name)
    return False


def _formulas_behind(entry: Entry) -> Iterator[Formula]:
    """What the value and the unit of an entry may rest on, with what its bands run over."""
    values: list[Value] = [entry.value] if isinstance(entry, Limit) else []
    if isinstance(entry, Quantity):
        estimate = entry.values.get("estimate")
        settled = entry.unit is not None or (isinstance(estimate, Number) and (estimate.unit or estimate.value))
        values = [value for role, value in entry.values.items() if not (settled and role in SIZES)]
    while values:
        value = values.pop()
        if isinstance(value, Formula):
            yield value
        elif not isinstance(value, Number):
            yield Formula(Ref(value.over), value.over, value.place)
            values += [band.value for band in value.bands]


def typed_ratio(namespace: Namespace, value: Value) -> Unit | None:
    """The % or ppm in which a value is typed, here or in the limit that it names."""
    for leaf in leaves(value):
        unit = leaf.unit if isinstance(leaf, Number) else _unit_of_limit(namespace, leaf)
        if unit and kind_of(unit) is Kind.RATIO:
            return unit
    return None


def _unit_of_limit(namespace: Namespace, formula: Formula) -> Unit | None:
    limit = namespace.entries.get(formula.expr.name) if isinstance(formula.expr, Ref) else None
    if not isinstance(limit, Limit):
        return None
    return limit.unit or typed_ratio(namespace, limit.value)


def with_scale_of_size(namespace: Namespace, quantity: Quantity, zero: Term) -> Term:
    """A quantity of zero without a unit is a plain number. The unit rules still learn the scale of its size."""
    if zero.unit.parts or quantity.unit is not None:
        return zero
    for size in _sizes(quantity):
        term = _term_of_size(namespace, size, quantity)
        if term and term.traits.logarithm == "dB":
            return zero.having(logarithm="dB")
        if term and term.traits.shows_scale:
            ratio = term.unit if kind_of(term.unit) is Kind.RATIO else None
            return zero.having(bare=False, shows_scale=True, ratio=ratio)
    return zero
