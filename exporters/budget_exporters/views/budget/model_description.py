"""The model, the derived sensitivities and the sources."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from budget_engine.compiler.program import Computed
from budget_engine.formulas.expression import Expr, Ref
from budget_engine.model.definition import Entry, Parameter, Quantity
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.model.values import Formula
from budget_exporters.document import Block, Cell, Heading, Paragraph, Row, Table, Typeset, head, texts
from budget_exporters.notation import Written, step_label
from budget_exporters.views.budget.budget_table import distribution_name
from budget_exporters.views.budget.influences import role_name
from budget_exporters.views.cells import Point, described, provenance

_LISTED_COMPLEX = 100  # more fill dozens of pages that nobody can follow


def model_blocks(points: Sequence[Point]) -> Iterator[Block]:
    point = points[0]
    say, definition = point.say, point.run.compiled.definition
    written = Written.of_names(say, point.run.compiled.program)
    if definition.description:
        yield Paragraph(say.text(definition.description))
    yield Heading(say("Modellgleichungen", "Model equations"))
    equations = [(entry, _formula(written, entry.formula.expr)) for entry in definition.equations.values()]
    yield _entries(point, say("Gleichung", "Equation"), equations)
    yield Heading(say("Sensitivitäten, symbolisch abgeleitet", "Sensitivities, derived symbolically"))
    if definition.complex_results and (count := len(sensitivity_steps(point))) > _LISTED_COMPLEX:
        yield Paragraph(
            say(
                f"Nach Real- und Imaginärteil sind es {count} Formeln. Das Rechenblatt der Arbeitsmappe hat sie.",
                f"By real and imaginary part these are {count} formulas. The workbook's calculation sheet holds them.",
            )
        )
    else:
        yield _sensitivities(points)
    yield Heading(say("Eingangsgrößen", "Input quantities"))
    quantities = [(entry, _size(point, entry, written)) for entry in definition.quantities.values()]
    yield _entries(point, say("Verteilung und Größe", "Distribution and size"), quantities)
    if definition.parameters:
        yield Heading("Parameter" if say.code == "de" else "Parameters")
        parameters = [(entry, Cell(_validity(point, entry))) for entry in definition.parameters.values()]
        yield _entries(point, say("Gültigkeit", "Valid for"), parameters)
    results = [(entry, Cell()) for entry in definition.declared_results.values() if provenance(entry, say)]
    if results:
        yield Heading(say("Ergebnisse", "Results"))
        yield _entries(point, "", results)
    yield Paragraph(f"{say('Dateien', 'Files')}: {', '.join(path.name for path in definition.files)}")


def _formula(written: Written, expr: Expr) -> Cell:
    return Cell(f"= {written(expr)}", typeset=(Typeset(expr, written.name, "="),))


def _entries(point: Point, title: str, entries: Sequence[tuple[Entry, Cell]]) -> Table:
    say = point.say
    titles = head(
        say("Symbol", "Symbol"),
        title,
        say("Beschreibung", "Description"),
        say("Quelle und Anmerkung", "Source and note"),
    )
    rows = [
        Row([Cell(point.symbol(entry.name)), cell, *texts(described(entry, say), provenance(entry, say))], "group")
        for entry, cell in entries
    ]
    return Table([titles, *rows], prose=(1, 2, 3))


def _size(point: Point, quantity: Quantity, written: Written) -> Cell:
    say = point.say
    if quantity.distribution is None:
        parts = [say("exakt", "exact")]
    else:
        parts = [distribution_name(quantity.distribution, say)]
    typeset: list[str | Typeset] = [*parts]
    for role, value in quantity.values.items():
        if isinstance(value, Formula):
            parts.append(f"{role_name(role, say)} = {written(value.expr)}")
            typeset += [f"; {role_name(role, say)} ", Typeset(value.expr, written.name, "=")]
    if quantity.observations:
        parts.append(f"{len(quantity.observations)} {say('Beobachtungen', 'observations')}")
        typeset.append(f"; {parts[-1]}")
    return Cell("; ".join(parts), typeset=tuple(typeset))


def _validity(point: Point, parameter: Parameter) -> str:
    if parameter.choices:
        return point.say(" oder ", " or ").join(point.say.number(f"{choice:g}") for choice in parameter.choices)
    return "" if parameter.valid == Interval() else written_interval(parameter.valid, parameter.unit, point.say.code)


def sensitivity_steps(point: Point) -> list[tuple[str, Computed]]:
    """The derivatives that the budget tables show, and the intermediate ones that those are written in."""
    program = point.run.compiled.program
    results = point.run.compiled.results.values()
    shown = [row.sensitivity.name for result in results for row in result.linear.terms.values()]
    helping = program.closure(shown, lambda key: key.startswith(("∂", "Re z", "Im z")) and program.varies(key))
    keys = dict.fromkeys([*shown, *helping])
    return [(key, step) for key in keys if isinstance(step := program.steps[key], Computed)]


def _sensitivities(points: Sequence[Point]) -> Table:
    """Setups share a derivative unless their limits differ in unit."""
    say = points[0].say
    setups: dict[tuple[str, str], list[str]] = {}
    cells: dict[tuple[str, str], list[Cell]] = {}
    for point in points:
        program = point.run.compiled.program
        written = Written.of_steps(say, program)
        for key, step in sensitivity_steps(point):
            label, cell = step_label(program, key), _formula(written, step.expr)
            setups.setdefault((label, cell.text), []).append(point.run.compiled.setup)
            cells[label, cell.text] = [Cell(label, typeset=(Typeset(Ref(label), str),)), cell]
    rows = [
        Row([*cells[formula], Cell(", ".join(names) * (len(names) < len(points)))], "group")
        for formula, names in setups.items()
    ]
    only = say("Nur für", "Only for") if any(row.cells[2].text for row in rows) else ""
    titles = [say("Ableitung", "Derivative"), say("Formel", "Formula"), only]
    # Formulas are long, so they take every column of the page that the setups do not need.
    span = 2 if only else 3
    lines = [
        Row([row.cells[0], replace(row.cells[1], columns=span), Cell(), row.cells[2]], row.kind)
        for row in (head(*titles), *rows)
    ]
    return Table(lines, prose=(1,))
