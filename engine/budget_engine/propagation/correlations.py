"""Correlations between input quantities: typed ones, and those of simultaneous observations (JCGM 100, 5.2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from budget_engine import caps
from budget_engine.compiler.band_lookup import Slot
from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import BudgetEngineError, Place, located, refusal
from budget_engine.formulas.expression import Expr, call
from budget_engine.formulas.units import PLAIN
from budget_engine.model.definition import Correlation, Quantity, Simultaneous
from budget_engine.propagation import type_a
from budget_engine.propagation.input_quantities import input_quantity


@dataclass(frozen=True)
class Pair:
    """Two correlated inputs. `observed` says that r comes from simultaneous observations."""

    first: str
    second: str
    r: Expr
    place: Place
    observed: bool


def correlated_pairs(namespace: Namespace, among: set[str] | None = None) -> list[Pair]:
    """The correlated pairs among the given quantities, or among all."""
    wanted = (each for each in namespace.definition.correlations if among is None or among.issuperset(each.between))
    pairs = [_typed(namespace, correlation) for correlation in wanted]
    for group in namespace.definition.simultaneous:
        with located(group.place):
            pairs += _observed(namespace, group, among)
    _check_each_once(pairs)
    if among is None:
        for members in groups(pairs):
            with located(next(pair.place for pair in pairs if pair.first in members)):
                _check_size(members)
    return pairs


def _typed(namespace: Namespace, correlation: Correlation) -> Pair:
    entry, notation = correlation.entry, _notation(namespace, *correlation.between)
    with located(entry.place):
        for name in correlation.between:
            _uncertain(namespace, name)
    typed = namespace.value(correlation.r, Slot(entry, "r", notation, PLAIN))
    r = namespace.add(notation, namespace.marked(entry, typed).expr)
    fix = "A correlation coefficient lies between −1 and 1."
    namespace.require(call("<=", call("abs", r), 1), f"{entry.name} is out of range", entry.place, fix)
    return Pair(*correlation.between, r, entry.place, observed=False)


def _check_each_once(pairs: Sequence[Pair]) -> None:
    seen: set[frozenset[str]] = set()
    for pair in pairs:
        names = frozenset((pair.first, pair.second))
        if len(names) == 1 or names in seen:
            cause = f"the correlation of {pair.first} and {pair.second} is given twice"
            raise refusal(cause, pair.place, "Simultaneous observations give their own r; list each quantity once.")
        seen.add(names)


def _check_size(group: Sequence[str]) -> None:
    if len(group) > caps.CORRELATED:
        cause = f"{len(group)} quantities are correlated with each other, and the limit is {caps.CORRELATED}"
        raise refusal(cause, fix="Model what they share as a quantity of its own.")


def _notation(namespace: Namespace, first: str, second: str) -> str:
    return f"r({namespace.label(first)}, {namespace.label(second)})"


def _uncertain(namespace: Namespace, name: str) -> Quantity:
    """The quantity of that name, if it can be correlated."""
    entry = namespace.entry(name)
    if not isinstance(entry, Quantity) or entry.distribution is None:
        raise refusal(f"{name} has no uncertainty, so it cannot be correlated", fix="Name quantities that have a size.")
    if input_quantity(namespace, entry).parts:
        fix = "Its parts are correlated by `covariance`. To share an error, use a common quantity."
        raise refusal(f"{name} is complex", fix=fix)
    return entry


def _observed(namespace: Namespace, group: Simultaneous, among: set[str] | None) -> list[Pair]:
    _check_size(group.names)
    quantities = [_uncertain(namespace, name) for name in group.names]
    counts = {len(quantity.observations) for quantity in quantities}
    if len(counts) > 1 or 0 in counts or any("pooled_standard_deviation" in q.values for q in quantities):
        fix = "Give each the same number of `observations`, in the same order, and no pooled standard deviation."
        raise refusal(f"{', '.join(group.names)} do not have matching observations", fix=fix)
    inputs = [input_quantity(namespace, quantity) for quantity in quantities if among is None or quantity.name in among]
    pairs = []
    for a, b in combinations(inputs, 2):
        if a.series is None or b.series is None:
            raise BudgetEngineError
        names = a.quantity.name, b.quantity.name
        r = type_a.correlation_of_means(a.series, b.series, a.u * b.u)
        pairs.append(Pair(*names, namespace.add(_notation(namespace, *names), r), group.place, observed=True))
    return pairs


def groups(pairs: Sequence[Pair]) -> list[list[str]]:
    """The sets of quantities that are correlated with each other, directly or through others."""
    group_of: dict[str, list[str]] = {}
    for pair in pairs:
        first, second = (group_of.setdefault(name, [name]) for name in (pair.first, pair.second))
        if first is not second:
            first += second
            group_of.update(dict.fromkeys(second, first))
    return list({id(group): group for group in group_of.values()}.values())
