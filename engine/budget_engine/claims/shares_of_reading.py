"""What the terms of a claimed formula mean in a budget: which are shares of the reading, and in which units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from budget_engine.bounds.regions import Landscape
from budget_engine.claims.captioned_units import figure_unit, in_captioned_unit
from budget_engine.claims.claim import READING, Claim, ClaimedValue, Term, named
from budget_engine.errors import Problem, refusal, shortened, warning
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import ONE, Expr, Op, Ref, call, names, substituted, total
from budget_engine.formulas.unit_conversion import number_in
from budget_engine.formulas.units import LEVEL, PLAIN, Unit
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import Range


def with_terms_settled(claim: Claim, compiled: Compiled, result: str) -> Claim:
    """A formula with a share of the reading, such as `2 % · P` or `0,5 % + 2 µW`, becomes an absolute one."""
    figure = claim.figure
    if not figure.terms:
        return claim
    meaning = _Meaning(claim, compiled, result)
    terms = [replace(term, of=substituted(term.of, meaning.resolved)) for term in figure.terms]
    bare, own = meaning.unit_of_bare_terms(), meaning.own
    shares = [meaning.is_share(term, bare) for term in terms]
    doubts = [
        doubt for term, is_share in zip(terms, shares, strict=True) for doubt in meaning.doubts(term, bare, is_share)
    ]
    claim = replace(claim, doubts=(*claim.doubts, *doubts))
    units = [term.unit or bare for term in terms]
    if not any(shares) and len(set(units)) == 1:
        expr = total(meaning.in_shown_units(term, bare) for term in terms)
        return replace(claim, figure=replace(figure, expr=expr, terms=()))
    addends = [
        meaning.share(term) if is_share else meaning.absolute(term, unit)
        for term, is_share, unit in zip(terms, shares, units, strict=True)
    ]
    floor = claim.floor
    if floor and floor.unit:
        floor = ClaimedValue(floor.text, meaning.absolute(Term(Fraction(1), None, floor.expr), floor.unit), own)
    figure = replace(figure, expr=total(addends), unit=own, terms=())
    return replace(claim, figure=figure, floor=floor, relative=False)


def _conversion(source: Unit, target: Unit) -> float:
    return number_in(Fraction(1), source, target, difference=True)


def _alike(one: Unit, other: Unit) -> bool:
    """Whether a difference has the same number in both, as in K and °C."""
    return (one.dimension, one.factor, one.pi) == (other.dimension, other.factor, other.pi)


def _sole_name(term: Term) -> str:
    """The name that a term is a plain multiple of, if there is one."""
    of = term.of.args[0] if isinstance(term.of, Op) and term.of.name == "abs" else term.of
    return of.name if isinstance(of, Ref) and "/" not in of.name else ""


@dataclass(frozen=True)
class _Meaning:
    """One claim beside one result."""

    claim: Claim
    compiled: Compiled
    result: str

    @property
    def own(self) -> Unit:
        """The unit of the result's absolute uncertainty."""
        return self.compiled.results[self.result].linear.unit.of_differences()

    @property
    def stated(self) -> Unit:
        """The unit of a figure of which nothing else is said."""
        return self.compiled.results[self.result].unit

    def parameter(self, typed: str) -> Parameter | None:
        parameters = self.compiled.definition.parameters
        return parameters.get(named(typed, parameters.values()) or "")

    def resolved(self, name: Ref) -> Expr:
        """The result's own name or symbol stands for the reading."""
        definition = self.compiled.definition
        entries = [definition.entries[self.result], self.compiled.results[self.result].linear.measurand]
        return Ref(READING) if not self.parameter(name.name) and named(name.name, entries) else name

    def unit_of_bare_terms(self) -> Unit | None:
        """That of the heading, of a title, or of the key `unit`."""
        if self.claim.figure.unit or all(term.unit for term in self.claim.figure.terms):
            return self.claim.figure.unit
        statement = self.compiled.results[self.result]
        return figure_unit(self.claim, self.own, self.own, in_decibels=statement.U_dB is not None)

    def is_reading(self, name: str) -> bool:
        """Whether a name is of the result's kind. Of plain numbers, only one that the result follows closely is."""
        parameter = self.parameter(name) if name else None
        if parameter is None or parameter.unit.dimension != self.own.dimension:
            return name == READING
        if self.own.dimension:
            return True
        value, tried = self.compiled.results[self.result].linear.value, parameter.default or 0.5
        points = np.array([tried, 0.8 * tried])
        found = Landscape(self.compiled, value, {}).at({parameter.name: points})
        return bool(np.allclose(found, points * _conversion(parameter.unit, self.own), rtol=0.1, atol=0))

    def is_share(self, term: Term, bare: Unit | None) -> bool:
        """Whether a term is a part of the reading, and not a number in some unit that grows with a parameter."""
        name, unit = _sole_name(term), term.unit or bare
        if name == READING:
            return not (term.unit and term.unit.dimension)
        if term.factor < 0 or not self.is_reading(name):
            return False
        if term.unit:
            # An annex writes a relative U that grows with a plain number as `2 % · Γ`.
            is_of_annex = self.claim.remarks is not None and not self.own.dimension
            return not (term.unit.dimension or is_of_annex or self._has_relative_constant())
        if self._is_level(name) or (unit and unit.dimension != self.own.dimension):
            return False
        if self._has_typed_units():
            return True
        if not self.own.dimension or (unit and not self.claim.in_table):  # the key `unit` is that of the whole formula
            return False
        if (unit or self.stated).dimension != self.own.dimension:
            return len(self.claim.figure.terms) == 1 and term.factor < 1
        return term.factor < 1 or self._is_shown_in(name, unit)

    def _has_typed_units(self) -> bool:
        return any(term.unit for term in self.claim.figure.terms)

    def _has_relative_constant(self) -> bool:
        """As in `0,5 % + 0,1 % · P`, where the second term is as likely a relative U that grows with P."""
        constants = (term for term in self.claim.figure.terms if term.of == ONE)
        return any(term.unit and self._is_relative(term.unit) for term in constants)

    def _is_relative(self, unit: Unit) -> bool:
        """% is relative, unless the result itself is in such a unit."""
        return bool(unit.parts and not unit.dimension and (self.own.dimension or not self.own.parts))

    def _unit_of(self, name: str) -> Unit:
        parameter = self.parameter(name)
        return parameter.unit if parameter else self.compiled.results[self.result].linear.unit

    def _is_level(self, name: str) -> bool:
        """Whether it is in a unit such as dBm."""
        unit = self._unit_of(name)
        return bool(unit.zero) and unit.dimension == LEVEL

    def _shown(self, name: str) -> Unit:
        """The unit in which a table gives a parameter, and otherwise its declared one."""
        parameter = self.parameter(name)
        for typed, span in self.claim.at.items():
            if self.claim.in_table and parameter and self.parameter(typed) == parameter and isinstance(span, Range):
                span = in_captioned_unit(span, parameter, self.claim, self.compiled)
                for end in (span.high, span.low):
                    if end and end.unit and end.unit.dimension == parameter.unit.dimension:
                        return end.unit.of_differences()
        return self._unit_of(name).of_differences()

    def share(self, term: Term) -> Expr:
        """A share of a reading, whatever its sign, in the result's unit."""
        name = _sole_name(term)
        if self._is_level(name):
            cause = f"'{shortened(self.claim.figure.text)}' has a share of a level in {self._unit_of(name)}"
            raise refusal(cause, fix=f"Give the claim in {self.own}.")
        factor = _conversion(term.unit or PLAIN, PLAIN) * _conversion(self._unit_of(name).of_differences(), self.own)
        return call("abs", Ref(name)) * term.factor * factor

    def absolute(self, term: Term, unit: Unit | None) -> Expr:
        """Any other term in the result's unit."""
        expr, own = self.in_shown_units(term, unit), self.own
        if unit is None:
            if not own.parts or (self.stated == own and not self._has_typed_units()):
                return expr
        elif self._is_relative(unit):
            return expr * self.share(Term(Fraction(1), unit, Ref(READING)))
        elif unit.dimension == own.dimension:
            return expr * _conversion(unit, own)
        cause = f"the terms of '{shortened(self.claim.figure.text)}' differ in their units, and cannot be added"
        raise refusal(cause, fix=f"Give each term a unit: % or {str(own) or 'none'}.")

    def in_shown_units(self, term: Term, unit: Unit | None) -> Expr:
        """A parameter that a table gives in the unit of its figures enters their formulas in that unit."""

        def entered(name: Ref) -> Expr:
            if not term.unit and self._is_shown_in(name.name, unit):
                return name * _conversion(self._unit_of(name.name).of_differences(), self._shown(name.name))
            return name

        return substituted(term.expr, entered)

    def _is_shown_in(self, name: str, unit: Unit | None) -> bool:
        return "/" not in name and _alike(self._shown(name), unit or self.stated)

    def doubts(self, term: Term, bare: Unit | None, is_share: bool) -> Iterator[Problem]:
        """Warns where another reading of a term gives another figure."""
        unit = term.unit or bare
        for name in names(term.of):
            if "/" in name or not self.parameter(name) or (not term.unit and self._is_shown_in(name, unit)):
                continue
            declared, noted = self._unit_of(name), self._noted_unit(name)
            if is_share:
                if not self._has_typed_units():
                    share = f"{float(100 * term.factor):g} % · {name}"
                    numeric = f"{float(term.factor):g} {bare or self.stated} · ({name}/{noted or self._shown(name)})"
                    cause = f"in '{shortened(self.claim.figure.text)}', the term in {name} is taken as {share}"
                    yield warning(cause, self.claim.place, f"Write `{share}`, or else `{numeric}`.")
                elif not self.own.parts and self.stated.parts and len(self.claim.figure.terms) == 1:
                    text = shortened(self.claim.figure.text)
                    cause = f"'{text}' is taken as a share of {name}, and not as a relative U that grows with {name}"
                    yield warning(cause, self.claim.place, f"Write it without `· {name}`, or else as `0 % + {text}`.")
            elif declared.dimension and (self._is_unlike(name, unit) or not _alike(self._shown(name), declared)):
                cause = f"'{shortened(self.claim.figure.text)}' is worked out with the number of {name} in {declared}"
                fix = f"Write `({name}/{declared})` if that is meant."
                if noted and not _alike(noted, declared):
                    fix = f"Write `({name}/{noted})` for {name} in {noted}, or else `({name}/{declared})`."
                if self.is_reading(name):
                    fix += f" Write a share of {name} as in `2 % · {name} + 5 {self.own}`."
                yield warning(cause, self.claim.place, fix)

    def _noted_unit(self, name: str) -> Unit | None:
        """The unit that a remark or a note such as `L in m` gives a parameter."""
        for said in (*self.claim.remarked, *self.claim.captions):
            is_for_it = said.aspect == "unit" and self.parameter(said.subject.rpartition(" ")[2]) == self.parameter(
                name
            )
            if is_for_it and said.value.dimension == self._unit_of(name).dimension:
                unit: Unit = said.value
                return unit
        return None

    def _is_unlike(self, name: str, unit: Unit | None) -> bool:
        """Whether a reading enters a formula that is in another unit."""
        return self.is_reading(name) and not _alike(unit or self.stated, self._unit_of(name))
