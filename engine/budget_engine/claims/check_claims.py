"""Holds stated uncertainties against computed ones."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import edges, extent, written_extent
from budget_engine.bounds.regions import Box, Landscape, boxes, cut
from budget_engine.bounds.worst_case import PRECISION, Question, worst_case
from budget_engine.budget import Budget
from budget_engine.claims.claim import READING, Claim, ClaimedValue
from budget_engine.claims.match_to_budget import (
    claimed_figure,
    computed_figure,
    is_for,
    parameter_of,
    result_of,
    settled,
    setups_of,
    stated_box,
)
from budget_engine.claims.read_claims import read_claims
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, located, refusal
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import make_grid
from budget_engine.files.text import shown
from budget_engine.formulas.expression import ONE, UNDEFINED, Expr, Ref, call, substituted
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Parameter, Rounding
from budget_engine.model.ranges import Interval, written, written_interval
from budget_engine.propagation.rounding import decimals_for, rounded_up
from budget_engine.results.evaluation import Evaluation

NOTABLE_LOSS = 0.05
"""Rounding down may lose this part of an uncertainty (EA-4/02, 6.3)."""

_CLOSE = 1e-3  # of the largest excess over a claim, this part may go unfound


@dataclass(frozen=True)
class Verdict:
    """A claim at its worst point, in `unit`. `computed` is None where the budget has no figure there.

    Unless it is `proven`, the worst point is the worst of samples. `assumed` has the parameters that U or the claim
    depends on and the claim is silent about, with the value or range that they were given.
    """

    claim: Claim
    compiled: Compiled
    result: str
    at: Mapping[str, float]
    unit: Unit
    claimed: float
    computed: float | None
    allowance: float = 0.0
    gap: str = ""
    proven: bool = True
    assumed: Box = field(default_factory=dict)

    @property
    def ratio(self) -> float:
        """The computed figure over the one that the claim allows. Infinite where the budget has none."""
        allowed = self.claimed + self.allowance
        if self.computed is None or not allowed > 0:
            return 0.0 if self.computed == allowed else math.inf
        return self.computed / allowed

    @property
    def fails(self) -> bool:
        """Whether the claim is understated by more than the rounding of floats."""
        return self.ratio > 1 + PRECISION

    def shares(self) -> dict[str, float]:
        """The largest parts of the variance: up to three, until they make 90 %."""
        if self.computed is None:
            return {}
        grid = make_grid(self.compiled.definition.parameters, self.at, check=False)
        result = Evaluation(self.compiled, grid)[self.result]
        largest: dict[str, float] = {}
        for name, share in sorted({**result.shares, **result.other_shares}.items(), key=lambda item: -item[1])[:3]:
            if share > 0 and sum(largest.values()) < 0.9:
                largest[name] = float(share)
        return largest


@dataclass(frozen=True)
class ClaimsOutcome:
    """`reservations` are notices on how far the claims that passed were checked."""

    problems: list[Problem]
    findings: Sequence[Verdict] = ()
    judged: int = 0
    reservations: Sequence[Problem] = ()


def check_claims_file(path: Path) -> list[Problem]:
    """The errors that show without a budget."""
    try:
        read_claims(path)
    except BudgetEngineError as error:
        return list(error.problems)
    return []


def check_claims(budgets: Sequence[Budget], path: Path) -> ClaimsOutcome:
    """Errors in the claims come as problems too, so that nothing is raised for bad input."""
    try:
        claims = read_claims(path)
    except BudgetEngineError as error:
        return ClaimsOutcome(list(error.problems))
    problems: list[Problem] = []
    verdicts: list[Verdict] = []
    skipped: Counter[str] = Counter()
    for claim in claims:
        meant = [budget for budget in budgets if is_for(claim, budget)]
        if claim.budget and not meant:
            skipped[claim.budget] += 1
            continue
        try:
            with located(claim.place):
                verdicts.append(_decided(claim, meant))
        except BudgetEngineError as error:
            problems += error.problems
    problems += [doubt for verdict in verdicts for doubt in verdict.claim.doubts]
    problems += filter(None, map(_problem, verdicts))
    file = Place(shown(path))
    for name, count in skipped.items():
        noun = "claims" if count > 1 else "claim"
        cause = f"{count} {noun} for {name} skipped"
        problems.append(Problem(cause, file, "Name that budget too, to have them checked.", "notice"))
    if skipped.total() == len(claims):
        problems.append(Problem("no claim is for a budget that was given", file, f"Check {', '.join(skipped)}."))
    findings, passed = [v for v in verdicts if v.fails], [v for v in verdicts if not v.fails]
    reservations = list(dict.fromkeys(notice for verdict in passed for notice in _reservations(verdict, file)))
    return ClaimsOutcome(list(dict.fromkeys(problems)), findings, len(verdicts), reservations)


def _reservations(verdict: Verdict, file: Place) -> Iterator[Problem]:
    """Notices on what the check of a claim that passed has left open."""
    definition = verdict.compiled.definition
    if not verdict.proven:
        cause = f"the claim for {verdict.result} is sampled, not proven: U may be higher between the samples"
        fix = "Look for a division by a term that reaches zero in its range."
        yield Problem(cause, verdict.claim.place, fix, "notice")
    for name, span in verdict.assumed.items():
        text = written_interval(span, definition.parameters[name].unit)
        where = f"only at {name} = {text}" if span.low == span.high else f"over {name} {text}"
        cause = f"claims for {definition.path.name} that do not name {name} were checked {where}"
        yield Problem(cause, file, f"To check other values, give {name} a value or a range in the claim.", "notice")


def _decided(claim: Claim, budgets: Sequence[Budget]) -> Verdict:
    """A scope that names no setup holds if one setup meets it throughout, as a CMC is the best that the lab can do."""
    verdicts, problems = [], Problems()
    for budget in budgets:
        with problems.collect():
            result = result_of(claim, budget)
            verdicts += [_verdict(claim, budget.compiled[setup], result) for setup in setups_of(claim, budget)]
    if not verdicts:
        problems.raise_any()
        raise refusal("no budget can judge this claim", fix="Name a budget that has no errors.")
    able = [verdict for verdict in verdicts if verdict.computed is not None] or verdicts[:1]
    if len(able) > 1 and (able[0].claim.kind != "scope" or len({v.result for v in able}) > 1):
        rivals = ", ".join(f"{v.compiled.definition.path.name} {v.compiled.setup}".strip() for v in able)
        raise refusal(f"the claim could be for any of {rivals}", fix="Name its setup or budget.")
    return min(able, key=lambda verdict: (verdict.fails, not (verdict.fails or verdict.proven), verdict.ratio))


def _reach(compiled: Compiled, parameter: Parameter, span: Interval | None) -> list[Interval]:
    """An axis or an end that the claim leaves open reaches as far as the setup does, or else as the axis's values.

    This is one interval or, for a parameter with choices, one for each of them.
    """
    if span is None and not parameter.is_axis:
        return [Interval(parameter.default, parameter.default)]
    span = span or Interval()
    if parameter.choices:
        chosen = [Interval(value, value) for value in parameter.choices if span.contains(value)]
        if not chosen:
            choices = ", ".join(f"{value:g}" for value in parameter.choices)
            raise refusal(f"{parameter.name} cannot have that value", fix=f"Its choices are {choices}.")
        return chosen
    if math.isinf(span.low) or math.isinf(span.high):
        reach, values = extent(compiled, parameter.name) or Interval(), [*parameter.values, parameter.default]
        if math.isinf(span.low):
            low = reach.low if math.isfinite(reach.low) else min(values)
            span = replace(span, low=min(low, span.high), low_open=reach.low_open)
        if math.isinf(span.high):
            high = reach.high if math.isfinite(reach.high) else max(values)
            span = replace(span, high=max(high, span.low), high_open=reach.high_open)
    return [span]


def _cells(compiled: Compiled, reach: Mapping[str, list[Interval]]) -> Iterator[Box]:
    """The ranges cut at the band edges."""
    fixed = {name: spans[0].low for name, spans in reach.items() if spans[0].low == spans[-1].high}
    pieces = dict(reach)
    for name, (span, *_) in reach.items():
        if span.low < span.high:
            pieces[name] = cut(span, edges(compiled, name, fixed))
    return boxes(pieces)


@dataclass(frozen=True, kw_only=True)
class _Allowed(Landscape):
    """What a claim allows. Unlike a figure of the budget it can be infinite, as b/x is at x = 0."""

    value: Callable[[Mapping[str, Any]], Any]

    def at(self, points: Mapping[str, Array]) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, points.values()))
        return np.broadcast_to(self.value({**self.fixed, **points}), shape)


def _claimed_formula(claim: Claim, compiled: Compiled, result: str, unit: Unit) -> Expr:
    """The claim in the steps of the parameters, so that it can be bounded. `claimed_figure` gives every factor."""
    ones = dict.fromkeys(compiled.parameters, 1.0)

    def factor(expr: Expr, figure: ClaimedValue) -> float:
        alone = replace(claim, figure=replace(figure, expr=expr), floor=None)
        return float(claimed_figure(alone, compiled, result, unit)[0](ones))

    def formula(figure: ClaimedValue) -> Expr:
        scale = factor(ONE, figure)

        def parameter(typed: Ref) -> Expr:
            if typed.name == READING:
                return compiled.results[result].linear.value
            name = parameter_of(typed.name.partition("/")[0], compiled).name
            return compiled.parameters[name] * (factor(typed, figure) / scale)

        return scale * substituted(figure.expr, parameter)

    return call("max", *map(formula, filter(None, (claim.figure, claim.floor))))


def _verdict(claim: Claim, compiled: Compiled, result: str) -> Verdict:
    """Seeks the worst point of one claim in one setup, band by band."""
    claim = settled(claim, compiled, result)
    statement, stated, definition = compiled.results[result], stated_box(claim, compiled), compiled.definition
    reach = {name: _reach(compiled, p, stated.get(name)) for name, p in definition.parameters.items()}
    ranged = any(spans[0].low < spans[-1].high for spans in reach.values())
    claim = replace(claim, kind=claim.kind or ("scope" if ranged else "results"))
    figure, unit = computed_figure(claim, statement)
    if statement.upper_bound and claim.kind == "scope":
        figure = call("if", statement.upper_bound, UNDEFINED, figure)
    claimed, allowance = claimed_figure(claim, compiled, result, unit)
    claimed({name: spans[0].low for name, spans in reach.items()})  # refuses a formula that no claim can have
    allowed = _claimed_formula(claim, compiled, result, unit) + allowance
    assumed = {}
    for name, parameter in definition.parameters.items():
        measured = name in definition.measurement and not parameter.per_job
        silent = name not in stated and not parameter.is_axis
        if silent and (measured or parameter.per_job) and Landscape(compiled, figure + allowed, {}).depends_on(name):
            if measured and claim.kind == "scope":  # a scope holds whatever is measured
                reach[name] = _reach(compiled, parameter, Interval())
            assumed[name] = replace(reach[name][0], high=reach[name][-1].high)

    def worst_in(cell: Box) -> Verdict:
        fixed = {name: part.low for name, part in cell.items() if part.low == part.high}
        limit = _Allowed(compiled, allowed, fixed, value=lambda at: claimed(at) + allowance)
        box = {name: part for name, part in cell.items() if name not in fixed}
        worst = worst_case(Question(Landscape(compiled, figure, fixed), limit, _matters), box)
        at = {name: {**fixed, **worst.at}[name] for name in cell}
        run = Evaluation(compiled, make_grid(definition.parameters, at, check=False)).run
        value, gap = float(run.full(figure)), ""
        if not run.covered.all():
            gap = f"outside the range of the budget, which covers {written_extent(compiled)}"
        elif not math.isfinite(value):
            gap = "where the result is indeterminate, only an upper bound, or has no such uncertainty"
        computed = None if gap else value
        return Verdict(claim, compiled, result, at, unit, float(claimed(at)), computed, allowance, gap, worst.proven)

    verdicts = [worst_in(cell) for cell in _cells(compiled, reach)]
    worst = max(verdicts, key=lambda verdict: verdict.ratio)
    return replace(worst, proven=all(verdict.proven for verdict in verdicts), assumed=assumed)


def _matters(ratio: float) -> float:
    """Any point above the claim, and then a clearly worse one."""
    return 1.0 if ratio <= 1 + PRECISION else ratio * (1 + _CLOSE)


def _problem(verdict: Verdict) -> Problem | None:
    """The finding for a claim that fails, or a notice where its rounding lost much."""
    claim, compiled, computed = verdict.claim, verdict.compiled, verdict.computed
    if computed is not None and not verdict.fails and verdict.claimed >= computed * (1 - NOTABLE_LOSS):
        return None
    parameters = compiled.definition.parameters
    point = [
        _coordinate(parameters[name], value)
        for name, value in verdict.at.items()
        if parameters[name].is_axis or value != parameters[name].default
    ]
    where = ", ".join([compiled.setup or compiled.definition.path.name, *point])
    subject = f"{'u' if claim.standard else 'U'}({verdict.result})"
    if computed is None:
        fix = "Narrow the claim, or extend the budget."
        return Problem(f"{subject} is claimed for {where}, {verdict.gap}", claim.place, fix, "finding")
    # Rounded up, so that a claim which is raised to this figure holds.
    enough = rounded_up(computed, decimals_for(computed, Rounding(digits=4)))
    stated, figure = claim.figure.text, written(float(enough), verdict.unit)
    if not claim.figure.half_digit:
        stated += f", here {written(float(f'{verdict.claimed:.4g}'), verdict.unit)},"
    cause = f"{subject} is stated as {stated} but computed as {figure} ({where})"
    if not verdict.fails:
        cause += f": rounding lost {100 * (1 - verdict.claimed / computed):.1f} %"
        return Problem(cause, claim.place, "Round up, or print one more digit.", "notice")
    shares = ", ".join(f"{name} {100 * share:.0f} %" for name, share in verdict.shares().items())
    return Problem(cause, claim.place, shares and f"Largest shares of the variance: {shares}.", "finding")


def _coordinate(parameter: Parameter, value: float) -> str:
    """`f = 3 GHz` or, on the open side of a band's edge, `f just above 3 GHz`."""
    rounded = float(f"{value:.6g}")
    text = written(rounded, parameter.unit)
    if 0 < value - rounded < 1e-8 * abs(value):
        return f"{parameter.name} just above {text}"
    return f"{parameter.name} = {text}"
