"""Puts the views of a budget together as one document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from budget_engine import caps
from budget_engine.budget import Budget
from budget_engine.errors import Problem, in_file_order, refusal
from budget_engine.evaluation.grid import At, Grid, make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.files.yaml.fields import LANGUAGES
from budget_engine.language import Language
from budget_engine.results.evaluation import Evaluation
from budget_engine.results.simulation import Simulation
from budget_exporters.document import Block, Chart, Document, Paragraph, Sheet
from budget_exporters.views.budget.budget_table import budget_blocks, illustrated_budget, inputs_table
from budget_exporters.views.budget.influence_summary import influence_blocks
from budget_exporters.views.budget.model_description import model_blocks
from budget_exporters.views.budget.monte_carlo import comparison_sheets
from budget_exporters.views.budget.results_matrix import matrix_blocks
from budget_exporters.views.cells import Point
from budget_exporters.views.stamps import draft_banner, stamp


@dataclass(frozen=True)
class Report:
    """A budget's evaluations over the grid, and for each setup the point at which its budget table is shown."""

    budget: Budget
    say: Language
    evaluations: Sequence[Evaluation]
    points: Sequence[Point]
    simulations: Sequence[Simulation] = ()

    @property
    def warnings(self) -> list[Problem]:
        return warnings_of([*self.evaluations, *self.simulations])

    def document(self) -> Document:
        say = self.say
        sheets = [self._budget_sheet(point, e.run.grid) for point, e in zip(self.points, self.evaluations, strict=True)]
        if summary := list(influence_blocks(self.points)):
            title = say("Zusammenfassung der Einflussgrößen", "Summary of the influence quantities")
            sheets.append(Sheet(say("Einflussgrößen", "Influences"), title, summary))
        if self.evaluations[0].axes:
            matrices = list(matrix_blocks([evaluation.run for evaluation in self.evaluations], say))
            # These charts join the points of the grid. The figures under each budget table show the true course.
            tables = [block for block in matrices if not isinstance(block, Chart)]
            title = say("Ergebnisse", "Results")
            sheets.append(Sheet(title, title, matrices, illustrated=lambda: tables))
        sheets += comparison_sheets(self.simulations, say)
        title = say("Modell, Sensitivitäten und Quellen", "Model, sensitivities and sources")
        sheets.append(Sheet(say("Modell", "Model"), title, list(model_blocks(self.points))))
        draft = any(point.run.compiled.examples for point in self.points)
        return replace(controlled(self.budget, say, sheets, draft=draft), editable=True)

    def _budget_sheet(self, point: Point, grid: Grid) -> Sheet:
        say, setup = self.say, point.run.compiled.setup
        about = say.text(self.budget.definition.setups[setup].title)
        opening: list[Block] = [Paragraph(about)] if about else []
        title = say("Messunsicherheitsbilanz", "Uncertainty budget")
        return Sheet(
            setup or say("Bilanz", "Budget"),
            f"{title}: {setup}" if setup else title,
            [*opening, *inputs_table(point), *budget_blocks(point)],
            illustrated=lambda: [*opening, *illustrated_budget(point, grid)],
        )


def warnings_of(parts: Sequence[Evaluation | Simulation]) -> list[Problem]:
    return in_file_order(problem for part in parts for problem in part.warnings)


def language_of(budget: Budget, language: str | None) -> Language:
    if language is not None and language not in LANGUAGES:
        raise refusal(f"there are no documents in the language '{language}'", fix="Choose de or en.")
    return Language(language or budget.definition.document.language or "en")


def make_report(
    budget: Budget, language: str | None = None, setups: Sequence[str] = (), at: At | None = None
) -> Report:
    say, grid = language_of(budget, language), make_grid(budget.definition.parameters, at)
    chosen = budget.chosen_setups(setups)
    check_listed(grid.size * len(chosen), grid.size * len(chosen) * len(budget.results))
    evaluations = budget.evaluations(chosen, grid)
    if grid.named:
        evaluations = [evaluation for evaluation in evaluations if evaluation.covered.any()]
    return Report(budget, say, evaluations, [Point(_shown_point(e.run), (), say) for e in evaluations])


def check_listed(points: int, rows: int) -> None:
    fix = "Fix a parameter with --at, or choose one --setup. From Python, larger grids work."
    if points > caps.LISTED_POINTS:
        cause = f"{points} points would be written out, and the limit is {caps.LISTED_POINTS}"
        raise refusal(cause, fix=fix)
    if rows > caps.LISTED_ROWS:
        raise refusal(f"{rows} rows would be written out, and the limit is {caps.LISTED_ROWS}", fix=fix)


def _shown_point(run: Run) -> Run:
    """The parameters' defaults or, where the setup does not cover those, the nearest point of the grid that it does."""
    grid = run.grid
    at = {
        name: float(grid.values[name].flat[0]) if name in grid.named else p.default
        for name, p in grid.parameters.items()
    }
    point = Run(run.compiled, make_grid(grid.parameters, at))
    if not point.covered and run.covered.any():
        distance = sum(
            (np.abs(grid.values[n] - at[n]) / (np.ptp(grid.values[n]) or 1) for n in grid.axes), np.zeros(())
        )
        distance = np.where(run.covered, distance, np.inf)
        point = Run(run.compiled, make_grid(grid.parameters, grid.point(grid.first(distance == distance.min()))))
    return Evaluation(point.compiled, point.grid).run


def controlled(budget: Budget, say: Language, sheets: Sequence[Sheet], *, draft: bool) -> Document:
    """A document with the budget's title, footer and, if it rests on example figures, a warning."""
    definition = budget.definition
    labels = {
        "issue": say("Ausgabe", "Issue"),
        "created": say("erstellt", "Created"),
        "approved": say("geprüft/genehmigt", "Checked/approved"),
        "chapter": say("Kapitel", "Chapter"),
    }
    fields = definition.document.fields
    control = {label: say.text(fields[key]) if key in fields else "" for key, label in labels.items() if fields}
    banner = draft_banner(say) if draft else ""
    title = say.text(definition.title) or budget.path.stem
    return Document(title, say, sheets, control, stamp([definition]), banner)
