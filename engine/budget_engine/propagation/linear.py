"""The law of propagation of uncertainty (JCGM 100, clause 5), as steps of a program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import located, refusal
from budget_engine.formulas.complex_arithmetic import parts_of
from budget_engine.formulas.expression import ONE, ZERO, Expr, Ref, call, total
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Measurand, Quantity
from budget_engine.model.distributions import Distribution
from budget_engine.propagation.correlations import Pair, correlated_pairs, groups
from budget_engine.propagation.coverage import coverage_factor
from budget_engine.propagation.input_quantities import Input, input_quantity, magnitude


@dataclass(frozen=True)
class Row:
    """One input's line in a budget table. The contribution is signed."""

    input: Input
    sensitivity: Ref
    contribution: Ref
    share: Ref


@dataclass(frozen=True)
class Addend:
    """A part of the variance that belongs to no single input. It can be negative."""

    variance: Ref
    share: Ref


@dataclass(frozen=True)
class Propagation:
    """The steps from the inputs to U. `exact` holds the parameters, limits and constants that the model uses.

    `addends` may hold "correlations" and "second_order". `approximate_dof` names correlated inputs with finite
    degrees of freedom, for which no exact formula exists. A complex input is one of the `rows`, and two of the
    `terms`, which are all real; `pairs` holds the correlations among the terms.
    """

    measurand: Measurand
    unit: Unit
    value: Ref
    exact: Mapping[str, Ref]
    rows: Mapping[str, Row]
    terms: Mapping[str, Row]
    pairs: Sequence[Pair]
    addends: Mapping[str, Addend]
    first_order_u: Expr
    u: Ref
    inverse_dof: Expr
    k: Ref
    U: Ref
    approximate_dof: Sequence[str]


def propagation(namespace: Namespace, name: str) -> Propagation:
    def compute() -> Propagation:
        measurand = namespace.definition.measurand(name)
        with located(measurand.place, name):
            return _propagate(namespace, measurand)

    return namespace.once("uncertainty", name, compute)


def _propagate(namespace: Namespace, measurand: Measurand) -> Propagation:
    y, label, place = namespace.term(measurand.name), namespace.label(measurand.name), measurand.place
    assert isinstance(y.expr, Ref)
    unit, sensitivities = y.unit.of_differences(), namespace.compilation.sensitivities
    inputs, exact = _ingredients(namespace, y.expr)
    real = {key: part for name, x in inputs.items() for key, part in _components(name, x).items()}
    slopes = {key: sensitivities.step(y.expr, x.estimate) for key, x in real.items()}
    contributions = {
        key: namespace.add(f"c·u({label}, {x.estimate.name})", slopes[key] * x.u, unit, x.quantity.place)
        for key, x in real.items()
    }
    within = [Pair(f"re({name})", f"im({name})", x.r, x.quantity.place, False) for name, x in inputs.items() if x.parts]
    for name, pair in zip((name for name, x in inputs.items() if x.parts), within, strict=True):
        keys, of = (pair.first, pair.second), namespace.label(name)
        slope_unit = namespace.program.origins[slopes[pair.first].name].unit
        slopes[name] = namespace.add(
            f"|c|({label}, {of})", call("sqrt", total(slopes[key] ** 2 for key in keys)), slope_unit
        )
        both = total([*(contributions[key] ** 2 for key in keys), _covariances([pair], contributions)])
        contributions[name] = namespace.add(f"c·u({label}, {of})", call("sqrt", call("max", 0, both)), unit, pair.place)
    pairs = correlated_pairs(namespace, set(inputs))
    parts = {}
    if pairs:
        parts["correlations"] = namespace.add(f"Σcov({label})", _covariances(pairs, contributions), unit**2, place)
    first_order = total([*(contributions[name] ** 2 for name in inputs), *parts.values()])
    if measurand.second_order:
        if pairs or within:
            fix = "The GUM's second-order terms hold for independent real inputs. Remove second_order; use Monte Carlo."
            raise refusal(f"{measurand.name} has second-order terms and correlated or complex inputs", place, fix)
        first_order = namespace.add(f"u₁²({label})", first_order, unit**2, place)
        parts["second_order"] = namespace.add(
            f"u₂²({label})", _second_order(namespace, inputs, slopes, unit**2), unit**2, place
        )
        variance = first_order + parts["second_order"]
    else:
        # With r = −1, rounding can leave a variance just below zero.
        variance = call("max", 0, first_order) if pairs else first_order
    u = namespace.add(f"u({label})", call("sqrt", variance), unit, place)

    def share(notation: str, part: Expr) -> Ref:
        return namespace.add(f"%({label}, {notation})", call("if", call("==", u, 0), 0, part / u**2))

    weight = first_order if measurand.second_order else u**2
    inverse_dof, approximate = _inverse_dof(inputs, contributions, pairs, weight)
    if inverse_dof != ZERO:
        inverse_dof = namespace.add(f"1/ν({label})", inverse_dof)
    dependent = {name for pair in pairs for name in (pair.first, pair.second)}
    rectangular = [
        contributions[name]
        for name, x in inputs.items()
        if x.distribution == Distribution.RECTANGULAR and name not in dependent
    ]
    k = namespace.add(f"k({label})", coverage_factor(namespace, measurand, u, inverse_dof, rectangular), place=place)
    lines = {
        key: Row(x, slopes[key], contributions[key], share(x.estimate.name, contributions[key] ** 2))
        for key, x in {**inputs, **real}.items()
    }
    addends = {key: Addend(part, share(key, part)) for key, part in parts.items()}
    expanded = namespace.add(f"U({label})", k * u, unit, place)
    return Propagation(
        measurand,
        y.unit,
        y.expr,
        exact,
        {name: lines[name] for name in inputs},
        {key: lines[key] for key in real},
        [*pairs, *within],
        addends,
        call("sqrt", weight) if measurand.second_order else u,
        u,
        inverse_dof,
        k,
        expanded,
        approximate,
    )


def _components(name: str, x: Input) -> dict[str, Input]:
    return dict(zip((f"re({name})", f"im({name})"), x.parts, strict=True)) if x.parts else {name: x}


def _ingredients(namespace: Namespace, y: Ref) -> tuple[dict[str, Input], dict[str, Ref]]:
    """The uncertain inputs of an equation, and the exact values in it, each in the file's order."""
    needed = namespace.compilation.sensitivities.inputs(y)
    inputs, exact = {}, {}
    for name, term in namespace.compiled_terms():
        if any(isinstance(part, Ref) and part.name in needed for part in parts_of(term.expr) or [term.expr]):
            entry = namespace.entries[name]
            if isinstance(entry, Quantity) and entry.distribution is not None:
                inputs[name] = input_quantity(namespace, entry)
            else:
                exact[name] = term.expr if isinstance(term.expr, Ref) else magnitude(namespace, name, term)
    return inputs, exact


def _covariances(pairs: Sequence[Pair], contributions: Mapping[str, Expr]) -> Expr:
    """The second sum of JCGM 100, equation (16)."""
    return total(2 * pair.r * contributions[pair.first] * contributions[pair.second] for pair in pairs)


def _second_order(namespace: Namespace, inputs: Mapping[str, Input], slopes: Mapping[str, Ref], unit: Unit) -> Expr:
    """ΣΣ [½ (∂²f/∂xᵢ∂xⱼ)² + ∂f/∂xᵢ · ∂³f/∂xᵢ∂xⱼ²] u²(xᵢ) u²(xⱼ) (JCGM 100, note to 5.1.2)."""
    sensitivities = namespace.compilation.sensitivities
    for slope in slopes.values():
        sensitivities.reserve(slope)
    curved = [name for name in inputs if sensitivities.inputs(slopes[name])]
    terms = []
    for i, j in combinations_with_replacement(curved, 2):
        a, b = inputs[i], inputs[j]
        if sensitivities.of(slopes[i], b.estimate) == ZERO:
            continue
        mixed = sensitivities.step(slopes[i], b.estimate)
        bracket = [mixed**2 / 2 if i == j else mixed**2]
        for slope, other in [(slopes[i], b)] if i == j else [(slopes[i], b), (slopes[j], a)]:
            if sensitivities.of(mixed, other.estimate) != ZERO:
                bracket.append(slope * sensitivities.step(mixed, other.estimate))
        terms.append(namespace.add(f"u₂²({mixed.name})", total(bracket) * a.u**2 * b.u**2, unit))
    return total(terms)


def _inverse_dof(
    inputs: Mapping[str, Input], contributions: Mapping[str, Expr], pairs: Sequence[Pair], variance: Expr
) -> tuple[Expr, list[str]]:
    """1/ν_eff by Welch-Satterthwaite (JCGM 100, G.4.1), which is 0 where ν_eff is infinite.

    The formula needs independent terms, so each group of correlated inputs enters as one. For simultaneous
    observations that is exact, with n − 1 degrees of freedom (R. Willink, Metrologia 44 (2007) 340). Any other
    group is given its smallest dof, which errs towards a larger k, and is named in the second result.
    """
    joined = groups(list(pairs))
    dependent = {name for group in joined for name in group}
    terms, approximate = [], []
    for group in [*joined, *([name] for name in inputs if name not in dependent)]:
        dofs = [dof for name in group if (dof := inputs[name].dof) is not None]
        if dofs:
            own = [pair for pair in pairs if pair.first in group]
            part = total([*(contributions[name] ** 2 for name in group), _covariances(own, contributions)])
            terms.append((part / variance) ** 2 * (ONE / (dofs[0] if len(dofs) == 1 else call("min", *dofs))))
            approximate += group if not all(pair.observed for pair in own) else []
    return (call("if", call("<=", variance, 0), 0, total(terms)) if terms else ZERO), approximate
