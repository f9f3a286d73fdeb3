"""The warning that y ± U misses its probability, with a `coverage` that has been tried and does not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from budget_engine.array_types import Array
from budget_engine.compiler.size_doubts import LEAST_DOF
from budget_engine.diagnostics.attained_coverage import MISSED, AttainedCoverage, Term, quoted
from budget_engine.diagnostics.curvature import BENT, Curvature
from budget_engine.diagnostics.subjects import Mask
from budget_engine.errors import Problem, shortened, warning
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import Ref
from budget_engine.model.definition import Rounding
from budget_engine.monte_carlo.fixed_factor import claimed_probability, lacks_dof, suggested_probability
from budget_engine.propagation.coverage import DOMINANCE, METHODS, factor_by

_MISSED_BY_TWO = 0.02  # k = 2 is for "about 95 %", and covers 93.2 % in EA-4/02, example S6
_WIDER = 1.1  # a U that a flat term makes this many times what it need be is worth a warning at any probability
_NEARLY_TWO = 1.9  # a smaller fixed k may have been chosen for a flat term
_UNEQUAL = 0.6  # two rectangles closer in size than this add up to nearly a triangle, with k = 1.9


def coverage_warnings(curvature: Curvature, *, hidden: bool) -> Iterator[Problem]:
    """Where a warning names a `hidden` contribution already, the curvature is left aside."""
    subject, linear = curvature.subject, curvature.linear
    if not subject.k_counts.any():
        return
    if linear.approximate_dof:
        yield warning(
            f"Welch-Satterthwaite does not hold for {subject.name}: {', '.join(linear.approximate_dof)} are correlated "
            "and have finite degrees of freedom, so they count as one term with the smallest of them",
            linear.measurand.place,
            "If they were read together, list them under `simultaneous` in place of `correlations`. "
            "Otherwise compare with `eval --monte-carlo`.",
        )
    if not linear.measurand.coverage.note:
        # k = 2 is a convention and no stated probability. Curvature that matters to it is a hidden contribution.
        conventional = bool((subject.run.values(linear.k) == 2).all())
        yield from _Judgement(curvature, linearised=hidden or conventional).warnings()


class _Judgement:
    """Every array has one figure for each of the points of `attained`."""

    def __init__(self, curvature: Curvature, *, linearised: bool) -> None:
        self.curvature, self.subject, self.linear = curvature, curvature.subject, curvature.linear
        self.coverage, self.linearised = self.linear.measurand.coverage, linearised
        self.attained = AttainedCoverage(self.subject, np.zeros(()) if linearised else curvature.departure)
        self.k, self.u = self.attained.at(self.linear.k), self.attained.at(self.linear.u)
        self.inverse_dof = self.attained.at(self.linear.inverse_dof)

    def warnings(self) -> Iterator[Problem]:
        if not len(self.k):
            return
        if self.coverage.probability:
            claimed = np.full(len(self.k), self.coverage.probability)
            short, wide = self._short(self.k * self._rounding_gain(), claimed), self._wide(self.k, claimed)
        else:
            claimed = claimed_probability(self.k, self.inverse_dof)
            short = self._short(self.k * self._rounding_gain(), claimed, self.k == 2)
            short |= lacks_dof(self.k, self.inverse_dof)
            wide = self._flat & (self.k >= _NEARLY_TWO) & (self.attained.probability(self.k) > claimed)
        faulty = short if short.any() else wide
        if not faulty.any():
            return
        at = int(np.flatnonzero(faulty)[np.argmin(self.attained.points[faulty])])
        factor = "k" if self.coverage.probability else f"k = {self.k[at]:.4g}"
        reason = self._reason_for_short(at) if short.any() else self._reason_for_wide(at)
        yield warning(
            f"{factor} is doubtful for {self.subject.name}{self.subject.where(self.attained.like(faulty))}: {reason}",
            self.linear.measurand.place,
            self._figures(at, claimed[at], too_small=bool(short.any())) + self._advice(faulty),
        )

    def _short(self, k: Array, claimed: Array, conventional: Mask | bool = False) -> Mask:
        """Above 99 %, it is enough that twice as many values lie outside as should."""
        allowed = np.where(conventional, _MISSED_BY_TWO, np.clip(1 - claimed, 0.0005, MISSED))
        return np.asarray(self.attained.probability(k) < claimed - allowed)

    def _wide(self, k: Array, claimed: Array) -> Mask:
        wide = self.attained.probability(k) > claimed + MISSED
        if self._flat.any():
            wide |= self._flat & (self.attained.probability(k / _WIDER) > claimed)
        return np.asarray(wide)

    def _rounding_gain(self) -> Array:
        """A U that is stated with a single digit is judged as stated, as that of EA-4/02, example S9, must be."""
        statement, rounding = self.subject.statement, self.linear.measurand.rounding
        if statement is None or rounding.digits >= Rounding().digits:
            return np.ones(())
        return np.asarray(np.fmax(self.attained.at(statement.stated) / self.attained.at(statement.floored), 1))

    def _share(self, term: Term) -> Array:
        return np.asarray(np.abs(self.attained.at(term.size)) / self.u)

    @cached_property
    def _rectangles(self) -> tuple[Array, Array]:
        """The two largest independent rectangular contributions, as parts of u."""
        shares = [self._share(term) for term in self.attained.terms if term.distribution.record.rectangles == 1]
        second, first = np.sort([*shares, np.zeros_like(self.u), np.zeros_like(self.u)], axis=0)[-2:]
        return first, second

    @cached_property
    def _dominant(self) -> list[tuple[str, Mask]]:
        """Each way in which flat terms may dominate, in words and with the points at which they do."""
        least, (first, second) = 1 / (1 + DOMINANCE**2), self._rectangles
        alone = [
            (f"the {term.distribution} term {term.inputs[0]} dominates", self._share(term) ** 2 >= least * (1 - 1e-12))
            for term in self.attained.terms
            if term.distribution.record.flat
        ]
        together = (first**2 + second**2 >= least) & (second < _UNEQUAL * first)
        return [*alone, ("two rectangular terms dominate", together)]

    @cached_property
    def _flat(self) -> Mask:
        return np.asarray(np.any([where for _, where in self._dominant], axis=0))

    def _reason_for_short(self, at: int) -> str:
        if self.inverse_dof[at] * LEAST_DOF <= 1:
            return f"{self._shape(at, too_small=True)}, so the result is not normal and U is too small"
        dof = f"{1 / self.inverse_dof[at]:.1f} degrees of freedom"
        if self.coverage.probability is None:
            return f"it has only {dof}"
        if self.coverage.method == "convolution":
            return f"the convolution ignores its {dof}"
        if self._factor("student-t", self.coverage.probability)[at] > self.k[at] * (1 + 1e-9):
            return f"`method: {self.coverage.method}` ignores its {dof}"
        return f"{self._shape(at, too_small=True)}, and Student's t for {dof} makes U too small"

    def _reason_for_wide(self, at: int) -> str:
        return f"{self._shape(at, too_small=False)}, so the result is not normal and U is larger than it need be"

    def _shape(self, at: int, *, too_small: bool) -> str:
        """What most keeps the result from being normal."""
        if self.attained.departure[at] > BENT:
            return f"the model is curved in {_listed(self.curvature.curved_inputs(self.attained.points[at]))}"
        for words, where in self._dominant:
            if where[at]:
                return f"{words} only in part" if too_small and self.coverage.method == "dominant" else words
        weights = [self._non_normality(term)[at] for term in self.attained.terms]
        leading = [t for t, weight in zip(self.attained.terms, weights, strict=True) if weight > max(weights) / 5]
        if not leading:
            return "the model is curved"
        inputs = _listed([name for term in leading for name in term.inputs])
        if all(self.attained.at(term.inverse_dof)[at] for term in leading):
            return f"the degrees of freedom of {inputs} count"
        return f"the shape of {inputs} counts"

    def _non_normality(self, term: Term) -> Array:
        """Roughly the term's part in the kurtosis, or in the far tails where it has none. It only ranks the terms."""
        inverse_dof = self.attained.at(term.inverse_dof)
        flatness = term.distribution.bounded + (self.attained.at(term.irregular) > 0)
        return np.asarray((flatness + 10 * inverse_dof) * self._share(term) ** (1 / np.maximum(inverse_dof, 1 / 4)))

    @cached_property
    def _whole(self) -> _Judgement:
        """The same with the curvature of the model."""
        return _Judgement(self.curvature, linearised=False) if self.linearised and self.curvature.moved else self

    def _figures(self, at: int, claimed: float, *, too_small: bool) -> str:
        """The figure is the one that a certificate states for the point."""
        run, statement = self.subject.run, self.subject.statement
        reach = run.full(self.linear.k)
        if statement:
            reach = reach * np.fmin(run.full(statement.stated) / run.full(statement.computed), 1)
        covered = self._whole.attained.covered(np.ravel(reach))[self.attained.points[at]]
        if too_small != (covered < claimed):
            return ""
        more = " or more" * bool(covered > max(claimed, 0.999))
        return f"y ± U covers {100 * quoted(covered):.1f} %{more}, and not {100 * claimed:.4g} %. "

    def _factor(self, method: str, probability: float) -> Array:
        """The k that a method would give."""
        first, second = self._rectangles
        given = {"u": np.ones_like(first), "1/ν": self.inverse_dof, "R₁": first, "R₂": second}
        k = factor_by(method, probability, Ref("u"), Ref("1/ν"), Ref("R₁"), Ref("R₂"))
        return Values(self.subject.run.compiled.program, given)(k)

    def _advice(self, faulty: Mask) -> str:
        """The first method that is right at every point or, failing that, the smallest k that is enough at all."""
        probability, whole = self.coverage.probability or self._meant_probability(faulty), self._whole
        methods = METHODS if self._rectangles[0].any() else METHODS[:1]
        fitting = (method for method in methods if all(each.fits(method, probability) for each in {self, whole}))
        if method := next(fitting, None):
            keys = f"probability: {probability:g}" + f", method: {method}" * (method != METHODS[0])
        else:
            k = max(1, math.ceil(whole.attained.least_factor(probability) * 1000) / 1000)
            percent = f"{'at least ' * (len(whole.k) > 1 or k == 1)}{100 * probability:.4g} %"
            keys = f"k: {k:g}, note: covers {percent} with the distributions of the inputs"
        return f"Write `coverage: {{{keys}}}`, or give the reason for keeping k in a `note` under `coverage`."

    def fits(self, method: str, probability: float) -> bool:
        k, claimed = self._factor(method, probability), np.full(len(self.k), probability)
        return not (self._short(k, claimed) | self._wide(k, claimed)).any()

    def _meant_probability(self, faulty: Mask) -> float:
        """For Student's t, k = 2 stands for 95.45 %, as in EA-4/02, annex E."""
        if (self.k[faulty] == 2).all() and lacks_dof(self.k, self.inverse_dof).any():
            return 0.9545
        suggested = float(suggested_probability(self.k[faulty]).max())
        return min(round(suggested, 2 if suggested < 0.992 else 4), 0.9999)


def _listed(names: list[str]) -> str:
    return shortened(", ".join(names), 80)
