"""What a certificate states of a result's attained coverage: its coverage probability, and the distribution it names.

With k = 2 a budget follows the convention of "about 95 %" and a normal result, unless U covers less than that, or flat
terms dominate and no note gives a reason.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from budget_engine.array_types import Array
from budget_engine.compiler.size_doubts import LEAST_DOF
from budget_engine.diagnostics.attained_coverage import MISSED, AttainedCoverage, quoted
from budget_engine.diagnostics.curvature import Curvature
from budget_engine.diagnostics.subjects import Mask, Subject
from budget_engine.evaluation.convolution import DISTANCES
from budget_engine.monte_carlo.fixed_factor import USUAL_PROBABILITY
from budget_engine.propagation.coverage import DOMINANCE

_UNLIKE = 0.007  # a normal or t-distribution stands for a convolution whose central probabilities are this close


@dataclass(frozen=True)
class Lender:
    """A result with few degrees of freedom, from whose u or U an input takes its size, and so loses them.

    `scale` turns a distance in the borrower's u into one in the lender's. It is NaN where nothing is lost.
    """

    attained: AttainedCoverage
    scale: Array

    def within(self, distance: Array) -> Array:
        """The probability of y ± distance·u if that input were the only one, or NaN."""
        return np.where(np.isnan(self.scale), np.nan, self.attained.within(np.nan_to_num(self.scale, nan=1) * distance))


@dataclass(frozen=True)
class Probabilities:
    """At each point of a sweep. `less` marks a `coverage` below the budget's aim, and `more` one that is a lower bound.

    The probability of conformance is that of the `linearised` sum where it is `convolved`. Elsewhere it is that of
    Student's t with `dof`, a whole number or inf. It is never more than one of the `lenders` gives.
    """

    coverage: Array
    less: Mask
    more: Mask
    linearised: AttainedCoverage
    convolved: Mask
    dof: Array
    lenders: Sequence[Lender]

    @property
    def distribution(self) -> NDArray[np.str_]:
        borrowed = np.zeros(self.dof.shape, bool)
        for lender in self.lenders:
            borrowed |= np.isfinite(lender.scale)
        cases = [borrowed, self.convolved, np.isfinite(self.dof)]
        return np.select(cases, ["borrowed", "convolution", "student-t"], "normal")

    def between(self, low: Array, high: Array) -> Array:
        """The probability that the measurand lies between value + low·u and value + high·u."""
        probability = self._from_middle(high) - self._from_middle(low)
        for lender in self.lenders:
            upper, lower = (np.sign(end) * lender.within(np.abs(end)) / 2 for end in (high, low))
            probability = np.where(upper - lower < probability, upper - lower, probability)
        return np.asarray(probability)

    def _from_middle(self, end: Array) -> Array:
        within = _student_within(self.dof, np.abs(end))
        if self.convolved.any():
            within = np.where(self.convolved, self.linearised.sum_within(np.abs(end)), within)
        return np.asarray(np.sign(end) * within / 2)


def stated_probabilities(subject: Subject, reach: Array) -> Probabilities:
    """`reach` is U/u, at most k, and NaN where no U is stated.

    The aim is the budget's `probability`, or 95 % for k = 2. It is stated where it is met within `MISSED`, and within
    a fifth of what it leaves uncovered. A `probability` is also stated where U covers more.
    """
    run, linear = subject.run, subject.linear
    coverage, k, inverse_dof = linear.measurand.coverage, run.full(linear.k), run.full(linear.inverse_dof)
    attained = linearised = AttainedCoverage(subject, Curvature(subject).departure)
    if attained.straight < len(attained.points):
        linearised = AttainedCoverage(subject, np.zeros(()))
    own = attained.covered(reach)
    lenders = list(_lenders(subject))
    covered = np.minimum(own, np.nanmin([np.ones_like(k), *(lender.within(k) for lender in lenders)], axis=0))

    fixed_at_two = (k == 2) & (not coverage.probability)
    aim = np.where(fixed_at_two, USUAL_PROBABILITY, coverage.probability or np.nan)
    few_dof = inverse_dof * LEAST_DOF > 1
    less = covered < aim - np.where(fixed_at_two & few_dof, 0, np.minimum(MISSED, (1 - aim) / 5))
    conventional = fixed_at_two & (bool(coverage.note) | ~_flat_terms_dominate(attained))
    keeps_aim = ~less & (conventional | bool(coverage.probability))
    # Where u is zero, nothing is known of the distribution.
    figure = quoted(np.where(np.isnan(covered), special.erf(k / math.sqrt(2)), covered))
    keeps_aim |= fixed_at_two & (np.isnan(covered) | (~less & (covered < aim)))

    unlike = _unlike_student(linearised)
    exceeds = np.where(conventional, unlike & (covered > aim), covered > aim + MISSED)
    more = np.where(keeps_aim, exceeds, covered < own)
    convolved = unlike & ~(conventional & ~(own < aim - MISSED))
    stated = np.where(keeps_aim, aim, figure)
    return Probabilities(stated, less, more, linearised, convolved, _whole_dof(inverse_dof), lenders)


def _lenders(subject: Subject) -> Iterator[Lender]:
    """An input whose size comes from u(Y) or U(Y) loses Y's few degrees of freedom. It covers only what Y does."""
    run = subject.run
    for borrowed in run.compiled.borrowed:
        lender = borrowed.linear
        few_dof = run.covered & (run.full(lender.inverse_dof) * LEAST_DOF > 1)
        for row in subject.linear.rows.values() if few_dof.any() else ():
            steps = run.compiled.program.closure([row.input.u.name], typed=False)
            if lender.u.name not in steps or row.input.dof is not None:
                continue
            scale = np.ones(run.grid.shape)
            if lender.U.name in steps:
                scale = run.full(lender.k) * run.full(row.input.u) / run.full(row.input.size)
            lending = Subject(run, lender, borrowed.name, few_dof, few_dof)
            loses_them = few_dof & (run.full(row.contribution) != 0)
            yield Lender(AttainedCoverage(lending, Curvature(lending).departure), np.where(loses_them, scale, np.nan))


def _flat_terms_dominate(attained: AttainedCoverage) -> Mask:
    """One flat term or two rectangular ones. A triangle is the sum of two rectangles."""
    run = attained.subject.run
    nothing = np.zeros(run.grid.shape)
    rectangles, largest = [nothing, nothing], nothing
    for term in attained.terms:
        record = term.distribution.record
        if record.rectangles == 1:
            rectangles.append(run.full(term.size) ** 2)
        elif record.flat or record.rectangles == 2:
            largest = np.maximum(largest, run.full(term.size) ** 2)
    largest = np.maximum(largest, np.sort(rectangles, axis=0)[-2:].sum(axis=0))
    return np.asarray(largest * (1 + DOMINANCE**2) >= run.full(attained.subject.linear.u) ** 2)


def _unlike_student(linearised: AttainedCoverage) -> Mask:
    """Where neither Student's t with the effective degrees of freedom nor a normal distribution describes the sum."""
    dofs, position = np.unique(_whole_dof(linearised.at(linearised.subject.linear.inverse_dof)), return_inverse=True)
    student = _student_within(*np.broadcast_arrays(dofs[:, None], DISTANCES[::8]))
    return linearised.spread(np.abs(linearised.table[:, ::8] - student[position]).max(axis=1)) > _UNLIKE


def _whole_dof(inverse_dof: Array) -> Array:
    """Cut down to a whole number, as for the coverage factor (JCGM 100, G.6.4)."""
    dof = np.maximum(np.floor(1 / inverse_dof + 1e-9), 1)
    return np.where(dof < 1e9, dof, np.inf)


def _student_within(dof: Array, distance: Array) -> Array:
    below, finite = special.ndtr(distance), np.isfinite(dof)
    below[finite] = special.stdtr(dof[finite], distance[finite])
    return np.asarray(2 * below - 1)
