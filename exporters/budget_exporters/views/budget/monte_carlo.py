"""Monte Carlo beside the linear result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from budget_engine.evaluation.grid import Index
from budget_engine.language import Language
from budget_engine.results.simulation import Simulation
from budget_exporters.document import DASH, Block, Cell, Figure, Form, Heading, Paragraph, Row, Sheet, Table, head
from budget_exporters.views.budget.charts import interval_plot
from budget_exporters.views.cells import Point


def comparison_sheets(simulations: Sequence[Simulation], say: Language) -> list[Sheet]:
    if not simulations:
        return []
    seed = simulations[0].seed
    german = f"Von Budget Engine berechnet (JCGM 101, Startwert {seed}). Diese Zahlen sind keine Formeln."
    english = f"Computed by Budget Engine (JCGM 101, seed {seed}). These figures are not formulas."
    title = say("Vergleich mit Monte Carlo", "Comparison with Monte Carlo")
    opening = Paragraph(say(german, english))
    parts = [(each, name, list(_comparison(each, name, say))) for each in simulations for name in each]

    def illustrated() -> Iterator[Block | Figure]:
        yield opening
        for simulation, name, blocks in parts:
            yield from blocks
            yield from interval_plot(simulation, name, say)

    blocks = [opening, *(block for *_, blocks in parts for block in blocks)]
    return [Sheet("Monte Carlo", title, blocks, illustrated=illustrated)]


def _comparison(simulation: Simulation, name: str, say: Language) -> Iterator[Block]:
    run = simulation.linear.run
    origin, setup = Point(run, (0,) * len(run.grid.shape), say), run.compiled.setup
    result = simulation[name]
    yield Heading(": ".join(filter(None, (origin.symbol(name), setup))))
    percent = say.number(f"{result.probability * 100:g} %")
    titles = [
        *(origin.symbol(axis) for axis in run.grid.axes),
        *(say("Wert", "Value"), "u", say("u linear", "u, linear")),
        *(say(f"{percent} von", f"{percent} from"), say("bis", "to")),
        *(
            say("linear von", "linear from"),
            say("bis", "to"),
            say("kürzestes von", "shortest from"),
            say("bis", "to"),
        ),
        *(say("Versuche", "Trials"), say("bestätigt", "Validated")),
    ]
    rows = [_row(simulation, name, index, say) for index in run.grid.indices() if result.trials[index]]
    yield Table([head(*titles, numeric_from=0), *rows])
    yield Paragraph(result.verdict(say.code, origin.symbol))
    if lost := int(result.outside_domain.sum()):
        text = say(
            f"{lost} Versuche lagen außerhalb des Definitionsbereichs.", f"{lost} trials left the model's domain."
        )
        yield Paragraph(text, alert=True)


def _row(simulation: Simulation, name: str, index: Index, say: Language) -> Row:
    run, result = simulation.linear.run, simulation[name]
    point, unit = run.grid.point(index), run.compiled.results[name].linear.unit
    decimals = Form.significant(float(result.u[index]), 3).decimals

    def cell(value: float, of: object = unit) -> Cell:
        form = Form.significant(value, 6, str(of)) if 0 < result.u[index] < 1e-7 else Form(decimals, str(of))
        return Cell("", float(value), form) if math.isfinite(value) else Cell(DASH, form=form)

    spell = Point(run, index, say).spelled
    intervals = (result.interval, result.linear_interval, result.shortest)
    return Row(
        [
            *(Cell("", point[axis], spell(point[axis], run.grid.parameters[axis].unit)) for axis in run.grid.axes),
            cell(result.value[index]),
            *(cell(u[index], unit.of_differences()) for u in (result.u, simulation.linear[name].u)),
            *(cell(end) for interval in intervals for end in interval[index]),
            Cell("", float(result.trials[index]), Form(0)),
            Cell(say("ja", "yes") if result.validated[index] else say("nein", "no"), form=Form(0)),
        ]
    )
