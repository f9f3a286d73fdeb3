"""A loaded budget, and the ways to evaluate it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from budget_engine.bounds.covered_range import written_extent
from budget_engine.errors import BudgetEngineError, Problems, refusal, suggestion
from budget_engine.evaluation.compile_setup import Compiled, compile_setup
from budget_engine.evaluation.grid import At, Grid, make_grid
from budget_engine.files.library import LIBRARY, find
from budget_engine.files.text import Reader, read_bytes
from budget_engine.model.definition import Definition
from budget_engine.model.read_budget import Files
from budget_engine.monte_carlo.sampler import Progress, Trials
from budget_engine.results.evaluation import Evaluation
from budget_engine.results.simulation import Simulation

_LOADED: WeakValueDictionary[Definition, Budget] = WeakValueDictionary()


class Budget:
    """A budget that has been read, checked and compiled. Get one from `load`."""

    def __init__(self, definition: Definition, compiled: Mapping[str, Compiled]) -> None:
        self.definition, self.compiled = definition, compiled
        _LOADED[definition] = self

    def __repr__(self) -> str:
        return f"<Budget {self.path.name}>"

    @property
    def path(self) -> Path:
        return self.definition.path

    @property
    def setups(self) -> tuple[str, ...]:
        return tuple(filter(None, self.compiled))

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.definition.parameters)

    @property
    def results(self) -> tuple[str, ...]:
        return tuple(self.definition.results)

    def evaluate(self, setup: str | None = None, at: At | None = None, *, paired: bool = False) -> Evaluation:
        """The results of one setup by the law of propagation of uncertainty.

        `at` maps parameters to a number, a list, or texts with units; the others keep the file's values. Each list is
        an axis, in the file's order; with `paired` the lists run side by side as one axis. A point named in `at` that
        the setup does not cover is an error.
        """
        grid = make_grid(self.definition.parameters, at, paired=paired)
        return self.evaluations([self.one_setup(setup)], grid)[0]

    def monte_carlo(
        self,
        setup: str | None = None,
        at: At | None = None,
        *,
        trials: Trials = 10**6,
        seed: int = 1,
        results: Sequence[str] = (),
        paired: bool = False,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Simulation:
        """The results of one setup, or only the named ones, by the Monte Carlo method of JCGM 101.

        `trials` is a number for each point, or "adaptive". The same seed gives the same figures on any number of
        `threads`. `progress` is called with the part that is done, from 0 to 1.
        """
        return Simulation(self.evaluate(setup, at, paired=paired), trials, seed, results, threads, progress)

    def evaluations(self, setups: Sequence[str], grid: Grid) -> list[Evaluation]:
        """Several setups on one grid. Each named point must be covered by at least one of them."""
        evaluations = [Evaluation(self.compiled[setup], grid) for setup in setups]
        if any(evaluation.run.covered.all() for evaluation in evaluations):
            return evaluations
        covered = np.logical_or.reduce([evaluation.covered for evaluation in evaluations])
        if len(grid.axes) == len(grid.shape):
            free = tuple(axis for axis, name in enumerate(grid.axes) if name not in grid.named)
            covered = covered.any(axis=free, keepdims=True)
        if not np.all(covered):
            point = grid.describe(grid.first(~covered), grid.named) if grid.named else "every point of the grid"
            who = "every setup" if len(setups) > 1 else setups[0] or "the budget"
            ranges = (f"{setup or 'It'} covers {written_extent(self.compiled[setup])}" for setup in setups)
            raise refusal(
                f"{point} is outside the range of {who}", fix=f"Nothing is extrapolated. {'. '.join(ranges)}."
            )
        return evaluations

    def chosen_setups(self, names: Sequence[str] = ()) -> list[str]:
        """The named setups, in any letter case where that is unambiguous; all of them if none is named."""
        chosen = []
        for name in names:
            alike = [setup for setup in self.setups if setup.casefold() == name.casefold()]
            if name not in alike and len(alike) != 1:
                known = f"The setups are: {', '.join(self.setups)}." if self.setups else "It has no setups."
                raise refusal(f"the budget has no setup {name}", fix=f"{suggestion(name, self.setups)} {known}".strip())
            chosen.append(name if name in alike else alike[0])
        return list(dict.fromkeys(chosen or self.compiled))

    def one_setup(self, name: str | None) -> str:
        chosen = self.chosen_setups([name] if name else [])
        if len(chosen) > 1:
            raise refusal("the budget has several setups", fix=f"Choose one of: {', '.join(chosen)}.")
        return chosen[0]


def load(path: str | os.PathLike[str]) -> Budget:
    """Read a budget: as given, from `./budgets`, or from the shipped library.

    Raises `BudgetEngineError` with every error that the files hold.
    """
    return load_with(find(Path(path)), read_bytes)


@cache
def shipped(name: str) -> Budget:
    """From the installation, never from a laboratory's copy of the same name."""
    return load(LIBRARY / "budgets" / name)


def load_with(path: Path, reader: Reader) -> Budget:
    problems = Problems()
    definition = problems.attempt(Files(reader, problems).budget, path)
    return _compiled(definition, problems)


def compiled_setups(definition: Definition) -> Mapping[str, Compiled]:
    """Those of the budget that was loaded with this definition, or new ones if that budget is gone."""
    budget = _LOADED.get(definition) or _compiled(definition, Problems())
    return budget.compiled


def _compiled(definition: Definition | None, problems: Problems) -> Budget:
    compiled = {}
    for setup in definition.setups if definition else ():
        assert definition is not None
        with problems.collect():
            compiled[setup] = compile_setup(definition, setup, problems)
    try:
        problems.raise_any()
    except BudgetEngineError as error:  # a name that was taken for a unit may be the cause
        raise BudgetEngineError(*error.problems, *(definition.doubts if definition else ())) from None
    if definition is None:
        raise BudgetEngineError
    return Budget(definition, compiled)
