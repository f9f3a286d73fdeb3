"""Takes one result through the GUM's steps, from its inputs to U (JCGM 100, clause 8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

from budget_engine.compiler.namespace import Namespace
from budget_engine.errors import located, refusal
from budget_engine.formulas.complex_arithmetic import parts_of
from budget_engine.formulas.expression import ZERO, Expr, Ref, call, total
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Measurand, Quantity
from budget_engine.model.distributions import Distribution
from budget_engine.propagation import coverage, linear
from budget_engine.propagation.complex_inputs import magnitude
from budget_engine.propagation.correlations import Pair, correlated_pairs, groups
from budget_engine.propagation.input_quantities import input_quantity
from budget_engine.propagation.input_row import Input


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

    @property
    def contribution(self) -> Expr:
        """The root of the variance, with its sign."""
        return call("sign", self.variance) * call("sqrt", call("abs", self.variance))


@dataclass(frozen=True, kw_only=True)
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
    """The steps of one equation's uncertainty. They are made once, however many formulas take its u or U."""

    def compute() -> Propagation:
        measurand = namespace.definition.measurand(name)
        with located(measurand.place, name):
            return _Table(namespace, measurand).worked_through()

    return namespace.once("uncertainty", name, compute)


class _Table:
    """The budget table of one result while it is filled in. Each method adds steps to the program."""

    def __init__(self, namespace: Namespace, measurand: Measurand) -> None:
        y = namespace.term(measurand.name)
        assert isinstance(y.expr, Ref)
        self.namespace, self.measurand, self.label = namespace, measurand, namespace.label(measurand.name)
        self.y, self.y_unit, self.unit = y.expr, y.unit, y.unit.of_differences()
        self.inputs: dict[str, Input] = {}
        self.real_inputs: dict[str, Input] = {}  # with each complex input as its two parts
        self.exact: dict[str, Ref] = {}
        self.sensitivities: dict[str, Ref] = {}
        self.contributions: dict[str, Ref] = {}
        self.addends: dict[str, Ref] = {}

    def worked_through(self) -> Propagation:
        """The steps 3, 4, 6 and 7 of clause 8: each u(x), the covariances, u(y) and U."""
        self._find_inputs()
        self._add_contributions()
        within_complex = [self._join_parts(name, x) for name, x in self.inputs.items() if x.parts]
        pairs = correlated_pairs(self.namespace, set(self.inputs))
        variance = self._first_order_variance(pairs)
        if self.measurand.second_order:
            self._check_independent([*pairs, *within_complex])
            first_order_variance: Expr = self._step("u₁²", variance, self.unit**2)
            self.addends["second_order"] = self._step("u₂²", self._second_order_variance(), self.unit**2)
            u = self._step("u", call("sqrt", first_order_variance + self.addends["second_order"]), self.unit)
            first_order_u = call("sqrt", first_order_variance)
        else:
            first_order_u = u = self._step("u", call("sqrt", variance), self.unit)
            first_order_variance = u**2
        inverse_dof, approximate_dof = self._inverse_dof(pairs, first_order_variance)
        k = self._coverage_factor(u, inverse_dof, pairs)
        rows = {name: self._row(name, x, u) for name, x in {**self.inputs, **self.real_inputs}.items()}
        return Propagation(
            measurand=self.measurand,
            unit=self.y_unit,
            value=self.y,
            exact=self.exact,
            rows={name: rows[name] for name in self.inputs},
            terms={name: rows[name] for name in self.real_inputs},
            pairs=[*pairs, *within_complex],
            addends={name: Addend(part, self._share(name, part, u)) for name, part in self.addends.items()},
            first_order_u=first_order_u,
            u=u,
            inverse_dof=inverse_dof,
            k=k,
            U=self._step("U", coverage.expanded_uncertainty(k, u), self.unit),
            approximate_dof=approximate_dof,
        )

    def _step(self, symbol: str, expr: Expr, unit: Unit) -> Ref:
        return self.namespace.add(f"{symbol}({self.label})", expr, unit, self.measurand.place)

    def _find_inputs(self) -> None:
        """The uncertain inputs of the equation, and the exact values in it, each in the file's order."""
        namespace = self.namespace
        needed = namespace.compilation.sensitivities.inputs(self.y)
        for name, term in namespace.compiled_terms():
            parts = parts_of(term.expr) or [term.expr]
            if not any(isinstance(part, Ref) and part.name in needed for part in parts):
                continue
            entry = namespace.entries[name]
            if isinstance(entry, Quantity) and entry.distribution is not None:
                x = self.inputs[name] = input_quantity(namespace, entry)
                self.real_inputs.update(zip(_part_names(name), x.parts, strict=True) if x.parts else {name: x})
            else:
                self.exact[name] = term.expr if isinstance(term.expr, Ref) else magnitude(namespace, name, term)

    def _add_contributions(self) -> None:
        for name, x in self.real_inputs.items():
            self.sensitivities[name] = self.namespace.compilation.sensitivities.step(self.y, x.estimate)
        for name, x in self.real_inputs.items():
            notation, formula = (
                f"c·u({self.label}, {x.estimate.name})",
                linear.contribution(self.sensitivities[name], x.u),
            )
            self.contributions[name] = self.namespace.add(notation, formula, self.unit, x.quantity.place)

    def _join_parts(self, name: str, x: Input) -> Pair:
        """Gives a complex input one sensitivity and one contribution, for both of its correlated parts."""
        namespace, parts = self.namespace, _part_names(name)
        pair, of = Pair(*parts, x.r, x.quantity.place, observed=False), f"({self.label}, {namespace.label(name)})"
        unit = namespace.program.origins[self.sensitivities[pair.first].name].unit
        steepness = call("sqrt", total(self.sensitivities[part] ** 2 for part in parts))
        self.sensitivities[name] = namespace.add(f"|c|{of}", steepness, unit)
        both = call("sqrt", call("max", 0, self._variance_of(parts, [pair])))
        self.contributions[name] = namespace.add(f"c·u{of}", both, self.unit, pair.place)
        return pair

    def _covariances(self, pairs: Sequence[Pair]) -> Expr:
        of = self.contributions
        return linear.covariance_terms((pair.r, of[pair.first], of[pair.second]) for pair in pairs)

    def _variance_of(self, names: Sequence[str], pairs: Sequence[Pair]) -> Expr:
        return linear.combined_variance((self.contributions[name] for name in names), self._covariances(pairs))

    def _first_order_variance(self, pairs: Sequence[Pair]) -> Expr:
        contributions = [self.contributions[name] for name in self.inputs]
        if not pairs:
            return linear.combined_variance(contributions)
        covariances = self.addends["correlations"] = self._step("Σcov", self._covariances(pairs), self.unit**2)
        # With r = −1, rounding can leave a variance just below zero.
        return call("max", 0, linear.combined_variance(contributions, covariances))

    def _check_independent(self, pairs: Sequence[Pair]) -> None:
        if pairs:
            cause = f"{self.measurand.name} has second-order terms and correlated or complex inputs"
            fix = "The GUM's second-order terms hold for independent real inputs. Remove second_order; use Monte Carlo."
            raise refusal(cause, self.measurand.place, fix)

    def _second_order_variance(self) -> Expr:
        derive, slopes = self.namespace.compilation.sensitivities, self.sensitivities
        for slope in slopes.values():
            derive.reserve(slope)
        curved = [name for name in self.inputs if derive.inputs(slopes[name])]
        terms = []
        for i, j in combinations_with_replacement(curved, 2):
            x_i, x_j = self.inputs[i], self.inputs[j]
            if derive.of(slopes[i], x_j.estimate) == ZERO:
                continue
            mixed = derive.step(slopes[i], x_j.estimate)
            third_order = [
                slopes[name] * derive.step(mixed, other.estimate)
                for name, other in {i: x_j, j: x_i}.items()
                if derive.of(mixed, other.estimate) != ZERO
            ]
            term = linear.second_order_term(mixed, third_order, x_i.u, x_j.u, same_input=i == j)
            terms.append(self.namespace.add(f"u₂²({mixed.name})", term, self.unit**2))
        return total(terms)

    def _inverse_dof(self, pairs: Sequence[Pair], variance: Expr) -> tuple[Expr, list[str]]:
        """Welch-Satterthwaite needs independent terms, so each group of correlated inputs enters as one.

        For simultaneous observations that is exact, with n − 1 degrees of freedom (R. Willink, Metrologia 44 (2007)
        340). Any other group is given its smallest dof. That can err either way, so the list names it for a warning.
        """
        terms, approximate = [], []
        for group in [*groups(pairs), *([name] for name in self._independent(pairs))]:
            dofs = [dof for name in group if (dof := self.inputs[name].dof) is not None]
            if not dofs:
                continue
            own_pairs = [pair for pair in pairs if pair.first in group]
            smallest = dofs[0] if len(dofs) == 1 else call("min", *dofs)
            terms.append((self._variance_of(group, own_pairs), smallest))
            if not all(pair.observed for pair in own_pairs):
                approximate += group
        if not terms:
            return ZERO, []
        return self.namespace.add(f"1/ν({self.label})", coverage.welch_satterthwaite(terms, variance)), approximate

    def _independent(self, pairs: Sequence[Pair]) -> list[str]:
        correlated = {name for pair in pairs for name in (pair.first, pair.second)}
        return [name for name in self.inputs if name not in correlated]

    def _coverage_factor(self, u: Ref, inverse_dof: Expr, pairs: Sequence[Pair]) -> Ref:
        rectangular = [
            self.contributions[name]
            for name in self._independent(pairs)
            if self.inputs[name].distribution == Distribution.RECTANGULAR
        ]
        k = coverage.coverage_factor(self.namespace, self.measurand, u, inverse_dof, rectangular)
        return self.namespace.add(f"k({self.label})", k, place=self.measurand.place)

    def _row(self, name: str, x: Input, u: Ref) -> Row:
        contribution = self.contributions[name]
        return Row(x, self.sensitivities[name], contribution, self._share(x.estimate.name, contribution**2, u))

    def _share(self, notation: str, variance: Expr, u: Ref) -> Ref:
        return self.namespace.add(f"%({self.label}, {notation})", linear.share(variance, u))


def _part_names(name: str) -> tuple[str, str]:
    return f"re({name})", f"im({name})"
