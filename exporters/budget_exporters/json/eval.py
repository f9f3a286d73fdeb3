"""Budgets at chosen points, as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from budget_engine.array_types import Array
from budget_engine.diff.export_stamp import origin
from budget_engine.evaluation.grid import Index
from budget_engine.results.evaluation import Evaluation, Result
from budget_engine.results.simulation import SimulatedResult, Simulation
from budget_exporters.json.figures import complex_json, finite
from budget_exporters.views.budget.points import covered_indices


def points_json(evaluations: Sequence[Evaluation], simulations: Sequence[Simulation] = ()) -> dict[str, Any]:
    """Every covered point of every setup. `simulations` is empty, or has one for each evaluation."""
    points = []
    for evaluation, simulation in zip_longest(evaluations, simulations):
        for index in covered_indices(evaluation):
            points.append(point := point_json(evaluation, index))
            for name, result in (simulation or {}).items():
                point["results"][name]["monte_carlo"] = _simulated_json(result, index)
    return {"points": points, "origin": origin([evaluations[0].run.compiled.definition])}


def _simulated_json(result: SimulatedResult, index: Index) -> dict[str, Any] | None:
    """None at a point without trials."""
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
    """One point of one setup. W is a plain ratio here, and not in percent."""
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


def _result_json(result: Result, index: Index) -> dict[str, Any]:
    """The keys `indeterminate`, `upper_bound` and `other_shares` appear only where they apply."""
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
    """The columns of the budget table under their JSON names."""
    return {
        "u": result.standard_uncertainties,
        "sensitivity": result.sensitivities,
        "contribution": result.contributions,
        "share": result.shares,
    }
