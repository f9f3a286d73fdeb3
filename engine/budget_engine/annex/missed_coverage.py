"""The rows of an annex in which U covers less than the probability that the document states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from budget_engine.annex.capability import AnnexRow
from budget_engine.array_types import Array
from budget_engine.bounds.regions import sampling_axes
from budget_engine.diagnostics.stated_probabilities import stated_probabilities
from budget_engine.diagnostics.subjects import listed_subject
from budget_engine.evaluation.grid import make_grid
from budget_engine.evaluation.setup_on_grid import Run

_SAMPLES = 8  # in a row, besides the budget's own values


def missed_coverage(rows: Sequence[AnnexRow]) -> list[float | None]:
    """For each row of one capability, the least coverage among its samples. None where they all meet the aim.

    It is judged as on a certificate, whether or not the budget has a note on its coverage.
    """
    capability = rows[0].capability
    points = [_points(row) for row in rows]
    along = {name: np.concatenate([each[name] for each in points]) for name in rows[0].box}
    parameters = capability.compiled.definition.parameters
    grid = make_grid(parameters, {**capability.fixed, **along}, paired=True, check=False)
    run = Run(capability.compiled, replace(grid, shape=grid.shape or (1,)))
    with np.errstate(all="ignore"):
        found = stated_probabilities(listed_subject(run, capability.statement), run.full(capability.statement.linear.k))
    ends = np.cumsum([max(map(len, each.values()), default=1) for each in points])
    of_rows = np.split(np.where(found.less, found.coverage, np.inf), ends[:-1])
    return [float(each.min()) if np.isfinite(each).any() else None for each in of_rows]


def _points(row: AnnexRow) -> dict[str, Array]:
    """Samples of a row's ranges with their ends, side by side."""
    capability = row.capability
    parameters = capability.compiled.definition.parameters
    varying = list(filter(capability.landscape.depends_on, row.box))
    typed = [
        {name: float(value) if name == axis else np.nan for name in row.box}
        for axis in varying
        for value in parameters[axis].values
    ]
    axes = sampling_axes(row.box, varying, _SAMPLES, typed)
    return {name: values.ravel() for name, values in zip(axes, np.meshgrid(*axes.values()), strict=True)}
