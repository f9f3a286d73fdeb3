"""Budget tables at chosen points, as a document and as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.budget import Budget
from budget_engine.diff.export_stamp import origin
from budget_engine.evaluation.grid import Index
from budget_engine.language import Language
from budget_engine.results.evaluation import Evaluation, Result
from budget_engine.results.simulation import SimulatedResult, Simulation
from budget_exporters.document import Document, Sheet
from budget_exporters.views.budget.budget_table import budget_blocks
from budget_exporters.views.budget.monte_carlo import comparison_sheets
from budget_exporters.views.budget.report import controlled
from budget_exporters.views.cells import Point


def covered_indices(evaluation: Evaluation) -> Iterator[Index]:
    covered = evaluation.covered
    return (index for index in evaluation.run.grid.indices() if covered[index])


def points_document(
    budget: Budget, evaluations: Sequence[Evaluation], say: Language, simulations: Sequence[Simulation] = ()
) -> Document:
    sheets = []
    for evaluation in evaluations:
        for index in covered_indices(evaluation):
            point = Point(evaluation.run, index, say)
            title = ": ".join(filter(None, (evaluation.setup, point.conditions(list(budget.parameters)))))
            sheets.append(Sheet(title, title, list(budget_blocks(point))))
    sheets += comparison_sheets(simulations, say)
    return controlled(budget, say, sheets, draft=any(each.run.compiled.examples for each in evaluations))


def points_json(evaluations: Sequence[Evaluation], simulations: Sequence[Simulation] = ()) -> dict[str, Any]:
    points = []
    for evaluation, simulation in zip_longest(evaluations, simulations):
        for index in covered_indices(evaluation):
            points.append(point := point_json(evaluation, index))
            for name, result in (simulation or {}).items():
                point["results"][name]["monte_carlo"] = _simulated_json(result, index)
    return {"points": points, "origin": origin([evaluations[0].run.compiled.definition])}


def _simulated_json(result: SimulatedResult, index: Index) -> dict[str, Any] | None:
    if not result.trials[index]:
        return None
    return {
        "value": finite(result.value[index]),
        "u": finite(result.u[index]),
        "interval": [finite(end) for end in result.interval[index]],
        "shortest": [finite(end) for end in result.shortest[index]],
        "probability": result.probability,
        "trials": int(result.trials[index]),
        "outside_domain": int(result.outside_domain[index]),
        "tolerance": finite(result.tolerance[index]),
        "validated": bool(result.validated[index]),
    }


def point_json(evaluation: Evaluation, index: Index) -> dict[str, Any]:
    run = evaluation.run
    point: dict[str, Any] = {
        "setup": evaluation.setup,
        "at": run.grid.point(index),
        "results": {name: _result_json(result, index) for name, result in evaluation.items()},
    }
    for name, statement in run.compiled.results.items():
        if statement.W:
            point["results"][name]["W"] = finite(run.at(statement.W, index) / 100)
        if statement.U_dB:
            point["results"][name]["U_dB"] = finite(run.at(statement.U_dB, index))
    if evaluation.complex_results:
        point["complex_results"] = {
            name: complex_json(z.value, z.covariance, z.contributions, index)
            for name, z in evaluation.complex_results.items()
        }
    if correlations := run.compiled.result_correlations():
        point["correlations"] = [
            {"between": list(pair), "r": finite(run.at(r, index))} for pair, r in correlations.items()
        ]
    if run.compiled.examples:
        point["example"] = True
    return point


def complex_json(
    value: np.ndarray, covariance: Array, contributions: Mapping[str, Array], index: Index
) -> dict[str, Any]:
    return {
        "value": [finite(value[index].real), finite(value[index].imag)],
        "covariance": [list(map(finite, row)) for row in covariance[index]],
        "contributions": {name: finite(part[index]) for name, part in contributions.items()},
    }


def _result_json(result: Result, index: Index) -> dict[str, Any]:
    figures: dict[str, Any] = {name: finite(getattr(result, name)[index]) for name in ("value", "u", "dof", "k", "U")}
    figures |= {"stated": result.stated_text(index), "unit": result.unit, "stated_unit": result.stated_unit}
    if result.indeterminate[index]:
        figures["indeterminate"] = True
    if result.upper_bound[index]:
        figures["upper_bound"] = finite(result.value[index] + result.U[index])
    columns = contribution_columns(result)
    figures["contributions"] = {
        name: {key: finite(column[name][index]) for key, column in columns.items()} for name in result.shares
    }
    if result.other_shares:
        figures["other_shares"] = {key: finite(share[index]) for key, share in result.other_shares.items()}
    return figures


def contribution_columns(result: Result) -> dict[str, dict[str, Array]]:
    return {
        "u": result.standard_uncertainties,
        "sensitivity": result.sensitivities,
        "contribution": result.contributions,
        "share": result.shares,
    }


def figures_at(arrays: Mapping[str, Array | None], at: int) -> dict[str, float | None]:
    """One point of each array for JSON, with None where there is no figure."""
    return {name: None if x is None else finite(x[at]) for name, x in arrays.items()}


def finite(number: float | np.floating[Any]) -> float | None:
    """JSON has no infinity and no NaN. Adding 0 turns −0 into 0."""
    return float(number) + 0.0 if math.isfinite(number) else None
