"""Budget tables at chosen points, as a document and as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from budget_engine.budget import Budget
from budget_engine.propagation.evaluation import Evaluation, Result
from budget_engine.propagation.grid import Index
from budget_exporters.document import Document, Language, Sheet
from budget_exporters.views.budget_table import budget_blocks
from budget_exporters.views.cells import Point
from budget_exporters.views.report import controlled


def covered_indices(evaluation: Evaluation) -> Iterator[Index]:
    covered = evaluation.covered
    return (index for index in evaluation.run.grid.indices() if covered[index])


def points_document(budget: Budget, evaluations: Sequence[Evaluation], say: Language) -> Document:
    sheets = []
    for evaluation in evaluations:
        for index in covered_indices(evaluation):
            point = Point(evaluation.run, index, say)
            title = ": ".join(filter(None, (evaluation.setup, point.conditions(list(budget.parameters)))))
            sheets.append(Sheet(title, title, list(budget_blocks(point))))
    return controlled(budget, say, sheets, [evaluation.run for evaluation in evaluations])


def points_json(evaluations: Sequence[Evaluation]) -> dict[str, Any]:
    return {
        "points": [point_json(evaluation, index) for evaluation in evaluations for index in covered_indices(evaluation)]
    }


def point_json(evaluation: Evaluation, index: Index) -> dict[str, Any]:
    run = evaluation.run
    point: dict[str, Any] = {
        "setup": evaluation.setup,
        "at": run.grid.point(index),
        "results": {name: _result_json(result, index) for name, result in evaluation.items()},
    }
    if correlations := run.compiled.result_correlations():
        point["correlations"] = [
            {"between": list(pair), "r": finite(run.at(r, index))} for pair, r in correlations.items()
        ]
    if run.compiled.examples:
        point["example"] = True
    return point


def _result_json(result: Result, index: Index) -> dict[str, Any]:
    figures: dict[str, Any] = {name: finite(getattr(result, name)[index]) for name in ("value", "u", "dof", "k", "U")}
    figures |= {"stated": result.stated_text(index), "unit": result.unit}
    if result.indeterminate[index]:
        figures["indeterminate"] = True
    columns = {
        "u": result.standard_uncertainties,
        "sensitivity": result.sensitivities,
        "contribution": result.contributions,
        "share": result.shares,
    }
    figures["contributions"] = {
        name: {key: finite(column[name][index]) for key, column in columns.items()} for name in result.shares
    }
    if result.other_shares:
        figures["other_shares"] = {key: finite(share[index]) for key, share in result.other_shares.items()}
    return figures


def finite(number: float | np.floating[Any]) -> float | None:
    """JSON has no infinity and no NaN. Adding 0 turns −0 into 0."""
    return float(number) + 0.0 if math.isfinite(number) else None
