"""Everything that can be said against a file without comparing it with another."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from budget_engine.bounds.covered_range import probing_values
from budget_engine.budget import Budget
from budget_engine.errors import Problem, Problems, in_file_order, warning
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import make_grid
from budget_engine.model.definition import InfluenceTable
from budget_engine.model.values import Bands, Value, in_order
from budget_engine.results.evaluation import Evaluation

_PROBES = 200_000


def check_budget(budget: Budget) -> list[Problem]:
    """The warnings. Errors that show only on the grid or in a band between its points are raised."""
    problems, found = Problems(), unused_quantities(budget)
    for compiled in budget.compiled.values():
        with problems.collect():
            evaluation = Evaluation(compiled, make_grid(budget.definition.parameters, None))
            _probe_every_band(compiled)
            found += evaluation.warnings
            if not evaluation.covered.any():
                cause = f"{compiled.setup or 'the budget'} covers no point of the grid"
                place = next(iter(budget.definition.parameters.values())).place if budget.parameters else None
                found.append(warning(cause, place, "Add values within its bands to the parameters."))
    problems.raise_any()
    return in_file_order(found)


def _probe_every_band(compiled: Compiled) -> None:
    """A band over a quantity of several parameters is reached along each, with the others at their defaults."""
    parameters = compiled.definition.parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    at = {name: probing_values(compiled, name, defaults) for name in parameters}
    while math.prod(map(len, at.values())) > _PROBES:
        longest = max(at, key=lambda name: len(at[name]))
        at[longest] = np.asarray(at[longest][::2])
    Evaluation(compiled, make_grid(parameters, at, check=False))


def unused_quantities(budget: Budget) -> list[Problem]:
    """A quantity that reaches no result is an uncertainty left out."""
    counted = {name for compiled in budget.compiled.values() for name in compiled.contributing}
    used = {place for compiled in budget.compiled.values() for place in compiled.used}
    return [
        warning(
            f"no result depends on {name}, so its uncertainty does not count",
            quantity.place,
            "Use it in `model`, or remove it.",
        )
        for name, quantity in budget.definition.quantities.items()
        if (quantity.place not in used if quantity.distribution is None else name not in counted)
    ]


def check_table(table: InfluenceTable, problems: Problems) -> None:
    """Gaps and overlaps in a table on its own, where no budget gives the parameters' units."""
    for name, limit in table.limits.items():
        for bands in _all_bands(limit.value):
            problems.attempt(in_order, bands, bands.edge_unit, name)


def _all_bands(value: Value) -> Iterator[Bands]:
    if isinstance(value, Bands):
        yield value
        for band in value.bands:
            yield from _all_bands(band.value)
