"""A budget evaluated by Monte Carlo over a grid, beside its linear result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.errors import Problem, refusal, suggestion, warning
from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.monte_carlo.fixed_factor import USUAL_PROBABILITY
from budget_engine.monte_carlo.sampler import Progress, Sampler, Trials, check_options
from budget_engine.monte_carlo.trials import Experiment, Summary, experiments
from budget_engine.monte_carlo.validation import Cause, Comparison, Disagreement, cause, compared, ignored_dof
from budget_engine.monte_carlo.validation_text import verdict
from budget_engine.propagation.stated_uncertainty import Statement
from budget_engine.results.evaluation import Evaluation

_USUAL_TRIALS = 10**6  # what the adaptive procedure is counted as (JCGM 101, 7.2.1)


class SimulatedResult:
    """One result over the grid. An interval has one more axis, for its two ends. NaN marks points without trials."""

    def __init__(self, sampler: Sampler, statement: Statement, done: Mapping[Index, tuple[Experiment, Summary]]):
        self._run, self._sampler, self._statement, self._done = sampler.run, sampler, statement, done
        self.name = statement.linear.measurand.name
        self.probability = statement.linear.measurand.coverage.probability or USUAL_PROBABILITY
        self.value: Array = self._gather(lambda index: done[index][1].value)
        self.u: Array = self._gather(lambda index: done[index][1].u)
        self.interval: Array = self._gather(lambda index: done[index][1].interval, ends=True)
        self.shortest: Array = self._gather(lambda index: done[index][1].shortest, ends=True)
        self.trials: NDArray[np.int64] = self._gather(lambda index: done[index][1].trials, 0)
        self.outside_domain: NDArray[np.int64] = self._gather(lambda index: done[index][1].outside_domain, 0)

    def _gather(self, figure: Callable[[Index], object], empty: float = math.nan, *, ends: bool = False) -> Any:
        array = np.full((*self._run.grid.shape, *[2] * ends), empty)
        for index in self._done:
            array[index] = figure(index)
        return array[()]

    @cached_property
    def _comparisons(self) -> dict[Index, Comparison]:
        return {index: compared(self._run, self._statement, index, done[1]) for index, done in self._done.items()}

    @cached_property
    def validated(self) -> NDArray[np.bool_]:
        """Whether y ± U agrees with the trials at its own probability, to the tolerance (JCGM 101, clause 8)."""
        return np.asarray(self._gather(lambda index: self._comparisons[index].validated) == 1)[()]

    @cached_property
    def tolerance(self) -> Array:
        """Half a unit of the second significant digit of u."""
        return np.asarray(self._gather(lambda index: self._comparisons[index].tolerance))[()]

    @cached_property
    def linear_interval(self) -> Array:
        """y ± U at the probability of `interval`: a fixed k is scaled to 95 %."""
        return np.asarray(self._gather(lambda index: self._comparisons[index].linear, ends=True))

    @cached_property
    def _incomparable(self) -> NDArray[np.bool_]:
        """Points with trials at which one of the two methods has no interval."""
        return np.asarray((self.trials > 0) & ~(np.isfinite(self.u) & np.isfinite(self.linear_interval[..., 0])))

    @cached_property
    def _disagreement(self) -> Disagreement | None:
        failed = np.asarray((self.trials > 0) & ~self.validated & ~self._incomparable)
        if not failed.any():
            return None
        stated = self._gather(lambda index: self._comparisons[index].stated, ends=True)
        trials = self._gather(lambda index: self._comparisons[index].trials.ends, ends=True)
        lacks_dof = self._gather(lambda index: self._comparisons[index].lacks_dof, False)
        with np.errstate(all="ignore"):
            ratio = np.diff(stated)[..., 0] / np.diff(trials)[..., 0]
            beyond = ((trials - stated) * (-1, 1)).max(axis=-1)
            too_small = failed & ~lacks_dof & (beyond > self.tolerance)
            # A linear interval that is too small matters more than any that is too wide.
            badness = np.where(too_small, 1e6 + beyond / self.u, np.where(failed, np.abs(ratio - 1), -1))
        index = self._run.grid.first(np.nan_to_num(badness) == np.nan_to_num(badness).max())
        experiment = self._done[index][0]
        why = cause(self._run, self._statement, index, experiment, self._sampler.variates(experiment, 0))
        if self.outside_domain[index] and not why.inputs:
            why = Cause("domain", ())
        if lacks_dof[index]:
            why = ignored_dof(self._run, self._statement, index)
        linear, fixed = self._statement.linear, None
        if linear.measurand.coverage.probability is None:
            fixed = self._run.at(linear.k, index), self._comparisons[index].trials.probability
        return Disagreement(failed, index, float(ratio[index]), bool(too_small[index]), why, fixed)

    def verdict(self, language: str = "en", symbol: Callable[[str], str] = str) -> str:
        """In words: whether the methods agree and, if not, where, by how much and through which input."""
        found, points = self._disagreement, len(self._done)
        return verdict(self._run, self._statement, points, self._incomparable, found, language, symbol)

    def _findings(self) -> Iterator[Problem]:
        place, grid = self._statement.linear.measurand.place, self._run.grid
        if self._disagreement and self._disagreement.too_small:
            yield warning(self.verdict(), place, "State the Monte Carlo interval in place of y ± U.")
        elif self._disagreement or self._incomparable.any():
            yield Problem(self.verdict(), place, severity="notice")
        if (lost := np.asarray(self.outside_domain > 0)).any():
            first = grid.first(lost)
            counts = f"{self.outside_domain[first]} of {self.trials[first]} trials"
            fix = "The figures rest on the other trials. Check whether the inputs can really take such values."
            yield warning(f"{counts} of {self.name} left the model's domain{grid.where(lost)}", place, fix)
        sources = {source for experiment, _ in self._done.values() for source in experiment.sources}
        if wild := sorted({m.name for source in sources for m in source.marginals if not m.has_variance}):
            fix = "Use the interval, which is stable, and not the value or u."
            cause = f"{', '.join(wild)} has at most 2 dof and so no variance: the u of {self.name} never settles"
            yield warning(cause, place, fix)
        if missed := sorted({m.name for source in sources if not source.attainable for m in source.marginals}):
            cause = f"the distributions of {', '.join(missed)} cannot be correlated as strongly as stated"
            yield warning(cause, place, "The trials come as close as they can. Check the distributions and r.")
        if self._sampler.trials == "adaptive" and (full := np.asarray(self.trials > 0.99 * caps.TRIALS)).any():
            cause = f"the adaptive trials of {self.name} reached their limit before they were stable{grid.where(full)}"
            yield warning(cause, place, "The last digit of the figures is uncertain; the validation allows for that.")


class Simulation(Mapping[str, SimulatedResult]):
    """The Monte Carlo results of one setup, by name. `linear` is the evaluation that they are compared with."""

    def __init__(
        self,
        linear: Evaluation,
        trials: Trials,
        seed: int,
        results: Sequence[str] = (),
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        check_options(trials, seed, threads)
        self.linear, self.seed = linear, seed
        run = linear.run
        _check_size(run, trials, results or list(linear))
        plans = {name: _plan(run, linear, name) for name in results or linear}
        distinct = list(dict.fromkeys(experiment for plan in plans.values() for experiment in plan.values()))
        sampler = Sampler(run, trials, seed, threads, progress)
        summaries = dict(zip(distinct, sampler.summaries(distinct), strict=True))
        sampler.forget()
        self._results = {
            name: SimulatedResult(sampler, run.compiled.results[name], {i: (e, summaries[e]) for i, e in plan.items()})
            for name, plan in plans.items()
        }

    def __getitem__(self, name: str) -> SimulatedResult:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @cached_property
    def warnings(self) -> list[Problem]:
        """Where the linear result is not validated, trials left the model's domain, or a figure is not stable."""
        return [problem for result in self._results.values() for problem in result._findings()]


def _check_size(run: Run, trials: Trials, results: Sequence[str]) -> None:
    if run.grid.size > caps.LISTED_POINTS:
        raise refusal(f"Monte Carlo takes at most {caps.LISTED_POINTS} points", fix="Use fewer values.")
    points = int(np.broadcast_to(run.covered, run.grid.shape).sum())
    rows = [1 + len(result.linear.rows) for name, result in run.compiled.results.items() if name in results]
    if (listed := points * sum(rows)) > caps.LISTED_ROWS:
        cause = (
            f"Monte Carlo would take {listed} inputs and results over all points, and the limit is {caps.LISTED_ROWS}"
        )
        raise refusal(cause, fix="Use fewer values, or fix a parameter with --at.")
    if (count := points * len(rows) * (_USUAL_TRIALS if trials == "adaptive" else int(trials))) > caps.ALL_TRIALS:
        cause = f"these are {count} trials over all points and results, and the limit is {caps.ALL_TRIALS}"
        raise refusal(cause, fix="Use fewer trials, or fix a parameter with --at.")


def _plan(run: Run, linear: Evaluation, name: str) -> dict[Index, Experiment]:
    """The experiment of each point at which the result is covered, determinate, and its inputs all have a size."""
    if name not in linear:
        raise refusal(f"the budget has no result {name}", fix=suggestion(name, linear, f"It has: {', '.join(linear)}."))
    result = linear[name]
    usable = linear.covered & ~result.indeterminate & np.isfinite(result.value)
    for u in result.standard_uncertainties.values():
        usable = usable & np.isfinite(u)
    at = experiments(run, run.compiled.results[name].linear)
    return {index: at(index) for index in run.grid.indices() if usable[index]}
