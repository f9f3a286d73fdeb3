"""Formulas within one box of parameter ranges, as sums of products of powers, and bounds on them.

Interval arithmetic alone takes P/P for anything from low/high to high/low, so it could never prove that 1 % of a
reading is at most 1 %, or that two budgets agree. In this form, equal factors and equal terms cancel first.

An atom is what cannot be taken apart: a parameter, a function of forms, or a sum that is raised to a power.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from budget_engine.bounds import intervals
from budget_engine.bounds.intervals import Ends
from budget_engine.formulas.enclosures import Enclosure

Monomial: TypeAlias = tuple[tuple[int, float], ...]  # the number of each atom, with its exponent
_CANCELLED = 1e-14  # what is left of two terms below this part of either is rounding error


@dataclass(frozen=True, eq=False)
class Form:
    """The coefficient of each monomial. It has no value where one of the atoms in `gaps` has none."""

    terms: Mapping[Monomial, float]
    gaps: frozenset[int] = frozenset()

    @cached_property
    def key(self) -> object:
        """Equal for forms that differ only by rounding error."""
        return frozenset((monomial, f"{c:.13e}") for monomial, c in self.terms.items()), self.gaps

    @cached_property
    def atoms(self) -> frozenset[int]:
        return self.gaps.union(atom for monomial in self.terms for atom, _ in monomial)

    @property
    def number(self) -> float | None:
        """Its value wherever it has one, if that is constant."""
        return None if any(self.terms) else self.terms.get((), 0.0)

    def scaled(self, factor: float) -> Form:
        return Form({monomial: c * factor for monomial, c in self.terms.items() if factor}, self.gaps)

    def only_with(self, *others: Form) -> Form:
        """Without a value wherever one of the others has none."""
        return Form(self.terms, self.gaps.union(*(other.gaps for other in others)))


@dataclass(frozen=True)
class Atom:
    name: str
    args: Sequence[Form] = ()


def _alone(atom: int) -> Form:
    return Form({((atom, 1.0),): 1.0})


class Algebra:
    """Builds the forms of one box. Equal atoms get the same number, whichever formula they came from.

    A condition that holds in only a part of the box is listed in `undecided`. `assumed` settles the first of
    these, in the order in which they arise; the forms then hold only where each of `assumptions` is as stated.
    """

    def __init__(self, box: Mapping[str, tuple[float, float]], assumed: Sequence[bool] = ()) -> None:
        self.atoms = [Atom(name) for name in box]
        self.parameters = {name: _alone(index) for index, name in enumerate(box)}
        self.assumptions: list[tuple[Form, bool]] = []
        self.undecided = False
        self.faithful = True  # until a coefficient is too large for a float
        self._assumed = assumed
        self._known: dict[object, Form] = {}
        self.throughout = Bounds(self, [(np.float64(low), np.float64(high)) for low, high in box.values()])

    def constant(self, value: float) -> Form:
        if not math.isfinite(value):
            return self.function("undefined")
        return Form({(): value} if value else {})

    def function(self, name: str, *args: Form) -> Form:
        """An atom, or a constant if it has the same value throughout the box."""
        key = (name, *(arg.key for arg in args))
        if key not in self._known:
            index, bounds = len(self.atoms), intervals.enclose(name, [self.throughout(arg) for arg in args])
            self.atoms.append(Atom(name, args))
            self.throughout.of_atoms[index] = bounds
            gaps = frozenset([index] if bounds.gap else [])
            settled = bounds.low == bounds.high and math.isfinite(bounds.low) and name != "sum"
            value = self.constant(float(bounds.low)) if settled else _alone(index)
            self._known[key] = Form({} if bounds.empty else value.terms, gaps)
        return self._known[key]

    def total(self, forms: Iterable[Form]) -> Form:
        parts: dict[Monomial, list[float]] = {}
        gaps: set[int] = set()
        for form in forms:
            gaps |= form.gaps
            for monomial, coefficient in form.terms.items():
                for expanded, c in self._multiplied_out(monomial, coefficient):
                    parts.setdefault(expanded, []).append(c)
        sums = {monomial: sum(cs) for monomial, cs in parts.items()}
        if not all(map(math.isfinite, sums.values())):
            return self._overflow()
        kept = {m: c for m, c in sums.items() if abs(c) > _CANCELLED * max(map(abs, parts[m]))}
        return Form(kept, frozenset(gaps))

    def difference(self, first: Form, second: Form) -> Form:
        return self.total([first, second.scaled(-1)])

    def product(self, forms: Sequence[Form]) -> Form:
        varying = [form for form in forms if form.number is None]
        factor = math.prod(number for form in forms if (number := form.number) is not None)
        if len(varying) == 1 or not factor:
            return (varying[0].scaled(factor) if varying else Form({})).only_with(*forms)
        factors: list[tuple[int, float]] = []
        for form in varying:
            monomial, coefficient = self._as_one_term(form)
            factors += monomial
            factor *= coefficient
        return self._term(factors, factor).only_with(*forms)

    def power(self, base: Form, exponent: float) -> Form:
        if not base.terms:
            return self.constant(0.0**exponent if exponent >= 0 else math.nan).only_with(base)
        if exponent % 1 and self.throughout(base).low < 0:
            root = self.function("sqrt", base)
            return self._raised(root, 2 * exponent) if root.terms else root
        return self._raised(base, exponent)

    def as_fraction(self, form: Form) -> tuple[Form, Form]:
        """A numerator and a denominator with no factor in common."""
        monomial, coefficient = self._as_one_term(form) if form.terms else ((), 0.0)
        above = [(atom, exponent) for atom, exponent in monomial if exponent > 0]
        below = [(atom, -exponent) for atom, exponent in monomial if exponent < 0]
        return self._term(above, coefficient), self._term(below, 1.0)

    def magnitude(self, form: Form) -> Form:
        if form.number is not None:
            return form.scaled(math.copysign(1, form.number))
        positive = self.not_negative(form).number
        if positive is None:
            return self.power(self.power(form, 2), 0.5)
        return form if positive else form.scaled(-1)

    def not_negative(self, form: Form) -> Form:
        """1 where a form is at least zero, and 0 elsewhere."""
        if form.number is not None:
            return self.constant(float(form.number >= 0)).only_with(form)
        if self.throughout(form).low >= 0:
            return self.constant(1).only_with(form)
        largest = max(map(abs, form.terms.values()))
        exact_scale = math.ldexp(1, -max(math.frexp(largest)[1], -1000))
        condition = self.function("not_negative", form.scaled(exact_scale))
        if condition.number is not None:
            return condition
        holds = next((holds for other, holds in self.assumptions if other is condition), None)
        if holds is None and len(self.assumptions) < len(self._assumed):
            holds = self._assumed[len(self.assumptions)]
            self.assumptions.append((condition, holds))
        if holds is None:
            self.undecided = True
            return condition
        return self.constant(float(holds)).only_with(condition)

    def _overflow(self) -> Form:
        self.faithful = False
        return self.function("unknown")

    def _raised(self, base: Form, exponent: float) -> Form:
        """The base is nowhere negative, or the exponent is an integer."""
        monomial, coefficient = self._as_one_term(base)
        if exponent % 1:
            monomial, coefficient = tuple((self._unsigned(atom), e) for atom, e in monomial), abs(coefficient)
        factors = [(atom, e * exponent) for atom, e in monomial]
        return self._term(factors, float(np.power(coefficient, exponent))).only_with(base)

    def _unsigned(self, atom: int) -> int:
        if self.throughout.of_atoms[atom].low >= 0:
            return atom
        return max(self.function("abs", _alone(atom)).atoms, default=atom)

    def _term(self, factors: Iterable[tuple[int, float]], coefficient: float) -> Form:
        if not math.isfinite(coefficient):
            return self._overflow()
        return Form({self._merged(factors): coefficient} if coefficient else {})

    def _merged(self, factors: Iterable[tuple[int, float]]) -> Monomial:
        """Each atom once. An even power of |x| is that of x."""
        exponents: dict[int, float] = {}
        for atom, exponent in factors:
            exponents[atom] = exponents.get(atom, 0.0) + exponent
        for atom in [atom for atom, e in exponents.items() if e % 2 == 0 and self.atoms[atom].name == "abs"]:
            [signed] = self.atoms[atom].args[0].atoms
            exponents[signed] = exponents.get(signed, 0.0) + exponents.pop(atom)
        return tuple(sorted(factor for factor in exponents.items() if factor[1]))

    def _as_one_term(self, form: Form) -> tuple[Monomial, float]:
        """A sum becomes an atom, once the factors that all its terms share are taken out."""
        if len(form.terms) == 1:
            return next(iter(form.terms.items()))
        shared = self._shared_factors(form)
        inverse = [(atom, -exponent) for atom, exponent in shared]
        terms = {self._merged([*monomial, *inverse]): c for monomial, c in form.terms.items()}
        leading = terms[min(terms)]
        if len(terms) < len(form.terms) or not all(1e-290 < abs(c / leading) < 1e290 for c in terms.values()):
            shared, terms, leading = [], dict(form.terms), 1.0
        whole = self.function("sum", Form({monomial: c / leading for monomial, c in terms.items()}))
        if not whole.terms:
            return (), 0.0
        return self._merged([*shared, (max(whole.atoms), 1.0)]), leading

    def _shared_factors(self, form: Form) -> list[tuple[int, float]]:
        """x stays beside ln x, since only their product is bounded at zero."""
        logarithms = [self.atoms[atom].args[0] for atom in form.atoms if self.atoms[atom].name == "ln"]
        rows, shared = [dict(monomial) for monomial in form.terms], []
        for atom in rows[0]:
            exponents = [row.get(atom, 0.0) for row in rows]
            if (min(exponents) > 0 or max(exponents) < 0) and not any(atom in x.atoms for x in logarithms):
                shared.append((atom, min(exponents, key=abs)))
        return shared

    def _multiplied_out(self, monomial: Monomial, coefficient: float) -> list[tuple[Monomial, float]]:
        """A term with a single sum among its factors is multiplied out, so that its parts can cancel."""
        sums = [atom for atom, exponent in monomial if exponent == 1 and self.atoms[atom].name == "sum"]
        if len(sums) != 1:
            return [(monomial, coefficient)]
        others = [factor for factor in monomial if factor[0] != sums[0]]
        inner = self.atoms[sums[0]].args[0]
        return [(self._merged([*others, *part]), coefficient * c) for part, c in inner.terms.items()]


class Bounds:
    """Encloses the forms of an algebra in boxes within its own. `ends` holds those of each of its parameters."""

    def __init__(self, algebra: Algebra, ends: Sequence[Ends]) -> None:
        self._atoms = algebra.atoms
        self.of_atoms = {index: Enclosure(low, high) for index, (low, high) in enumerate(ends)}
        self._monomials: dict[Monomial, Ends] = {}

    def __call__(self, form: Form) -> Enclosure:
        for index in self._missing(form):
            atom = self._atoms[index]
            self.of_atoms[index] = intervals.enclose(atom.name, [self(arg) for arg in atom.args])
        low: Any = np.float64(form.terms.get((), 0.0))
        high = low
        for monomial, coefficient in form.terms.items():
            if monomial:
                least, most = self._monomial(monomial)[:: 1 if coefficient > 0 else -1]
                low, high = low + coefficient * least, high + coefficient * most
        return intervals.with_gaps_of([self.of_atoms[atom] for atom in form.gaps], Enclosure(low, high))

    def _missing(self, form: Form) -> list[int]:
        """In an order in which each needs only earlier ones."""
        missing: set[int] = set()
        stack = list(form.atoms)
        while stack:
            index = stack.pop()
            if index not in self.of_atoms and index not in missing:
                missing.add(index)
                stack += (atom for arg in self._atoms[index].args for atom in arg.atoms)
        return sorted(missing)

    def _monomial(self, monomial: Monomial) -> Ends:
        if monomial not in self._monomials:
            exponents = dict(monomial)
            factors = self._logarithmic_factors(exponents)
            factors += [intervals.power(self.of_atoms[atom], exponent) for atom, exponent in exponents.items()]
            ends = factors[0]
            for factor in factors[1:]:
                ends = intervals.product(ends, factor)
            self._monomials[monomial] = ends
        return self._monomials[monomial]

    def _logarithmic_factors(self, exponents: dict[int, float]) -> list[Ends]:
        """Takes each xᵃ·(ln cx)ⁿ out of `exponents` and bounds it as a whole, which keeps its limit at x = 0."""
        factors = []
        for logarithm in [atom for atom in exponents if self._atoms[atom].name == "ln"]:
            terms, n = self._atoms[logarithm].args[0].terms, exponents.get(logarithm, 0.0)
            for x in list(exponents):
                scale = terms.get(((x, 1.0),), 0.0)
                if len(terms) == 1 and scale > 0 and n > 0 and exponents[x] > 0:
                    root = intervals.power_times_logarithm(self.of_atoms[x], exponents.pop(x) / n, scale)
                    factors.append(intervals.power(root, exponents.pop(logarithm)))
        return factors
