"""Budget tables at chosen points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from budget_engine.budget import Budget
from budget_engine.evaluation.grid import Index
from budget_engine.language import Language
from budget_engine.results.evaluation import Evaluation
from budget_engine.results.simulation import Simulation
from budget_exporters.document import Document, Sheet
from budget_exporters.views.budget.budget_table import budget_blocks
from budget_exporters.views.budget.monte_carlo import comparison_sheets
from budget_exporters.views.budget.report import controlled
from budget_exporters.views.cells import Point


def covered_indices(evaluation: Evaluation) -> Iterator[Index]:
    """The points of the grid that the setup covers."""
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
