"""The budget table of one result at one point, in the layout of QMH XIII.3.5."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from budget_engine.files.fields import Text
from budget_engine.model.distributions import Distribution
from budget_engine.model.expression import ZERO, Expr, call
from budget_engine.propagation import linear
from budget_engine.propagation.compiled import Statement
from budget_engine.propagation.extent import written_extent
from budget_exporters.document import Block, Cell, Form, Heading, Language, Live, Paragraph, Row, Table, head, texts
from budget_exporters.notation import Written, symbol
from budget_exporters.views.cells import Point, described, exact

_GERMAN = {
    Distribution.NORMAL: "Normal",
    Distribution.RECTANGULAR: "Rechteck",
    Distribution.U_SHAPED: "U-verteilt",
    Distribution.TRIANGULAR: "Dreieck",
    Distribution.TRAPEZOIDAL: "Trapez",
    Distribution.STUDENT_T: "Student-t",
}
_SHARE = Form(1, percent=True)
_CONTRIBUTION = 8  # the column in which the totals stand too


def distribution_name(distribution: Distribution, say: Language) -> str:
    return say(_GERMAN[distribution], distribution.capitalize())


def inputs_table(point: Point) -> list[Block]:
    """The parameters as cells to type in, and whether the setup covers them."""
    say, compiled = point.say, point.run.compiled
    rows = [
        Row([*texts(point.symbol(name), described(parameter, say)), point.parameter(parameter, editable=True)])
        for name, parameter in compiled.definition.parameters.items()
    ]
    if not rows:
        return []
    form = Form(0, words=(say.outside, say("im Bereich", "in range")))
    status = Cell("", float(point.covered), form, Live(point.run, compiled.covered, point.index, guarded=False))
    extent = written_extent(compiled, say.code, point.symbol)
    rows.append(Row([*texts(say("Bereich", "Range"), extent), status], "group"))
    titles = head(
        say("Parameter", "Parameter"), say("Beschreibung", "Description"), say("Wert", "Value"), numeric_from=2
    )
    return [Table([titles, *rows], prose=(1,))]


def budget_blocks(point: Point) -> Iterator[Block]:
    for name, statement in point.run.compiled.results.items():
        description = point.say.text(_about(point, statement))
        yield Heading(f"{point.symbol(name)}: {description}" if description else point.symbol(name))
        yield budget_table(point, statement)
        yield from _remarks(point, statement)
    yield from _correlations(point)


def _about(point: Point, statement: Statement) -> Text:
    measurand = statement.linear.measurand
    return measurand.description or point.run.compiled.definition.entries[measurand.name].description


def budget_table(point: Point, statement: Statement) -> Table:
    say, result, compiled = point.say, statement.linear, point.run.compiled
    unit = result.unit.of_differences()
    contribution = Form.significant(point[result.u], 4, str(unit))
    with_dof = result.inverse_dof != ZERO
    titles = [
        *(say("Größe", "Quantity"), say("Beschreibung", "Description"), say("Schätzwert", "Estimate")),
        *(say("Halbbreite", "Half-width"), say("Verteilung", "Distribution"), say("Teiler", "Divisor")),
        *(say("Standardunsicherheit", "Standard uncertainty"), say("Sensitivität", "Sensitivity")),
        *(say("Beitrag", "Contribution"), say("Anteil", "Share")),
        *[say("Freiheitsgrade", "Degrees of freedom")] * with_dof,
    ]
    heading = head(*titles, numeric_from=2)
    rows = [replace(heading, cells=[*heading.cells[:4], Cell(titles[4]), *heading.cells[5:]])]
    for name, step in result.exact.items():
        value = point.cell(
            step, Form.significant(point[step], 8, str(compiled.program.origins[step.name].unit), trim=True)
        )
        rows.append(Row([*texts(point.symbol(name), described(compiled.entry(name), say)), value]))
    rows += [_input_row(point, name, row, contribution, with_dof) for name, row in result.rows.items()]
    names = {
        "correlations": ("Σ cov", say("Korrelationen", "Correlations")),
        "second_order": ("Σ II", say("Terme zweiter Ordnung", "Second-order terms")),
    }
    for key, addend in result.addends.items():
        root = call("sign", addend.variance) * call("sqrt", call("abs", addend.variance))
        rows.append(_total(*names[key], point.cell(root, contribution), point.cell(addend.share, _SHARE)))
    return Table([*rows, *_totals(point, statement, contribution, with_dof)], prose=(1,))


def _input_row(point: Point, name: str, row: linear.Row, contribution: Form, with_dof: bool) -> Row:
    x, unit = row.input, row.input.unit.of_differences()
    u = Form.significant(point[x.u], 4, str(unit)) if point[x.u] else replace(contribution, unit=str(unit))
    if (
        u.unit == contribution.unit
        and not contribution.scientific
        and u.decimals - contribution.decimals in range(-2, 3)
    ):
        u = contribution
    cells = [
        *texts(point.symbol(name), described(x.quantity, point.say)),
        point.cell(x.estimate, _estimate_form(point[x.estimate], u, x.unit, trim=True)),
        point.significant(x.size, 4, unit, trim=True),
        Cell(distribution_name(x.distribution, point.say)),
        point.significant(x.divisor, 4, trim=True),
        point.cell(x.u, u),
        point.significant(row.sensitivity, 4, point.run.compiled.program.origins[row.sensitivity.name].unit),
        point.cell(row.contribution, contribution),
        point.cell(row.share, _SHARE),
    ]
    if with_dof:
        cells.append(Cell("∞", form=Form(0)) if x.dof is None else point.cell(x.dof, Form(1, trim=True)))
    return Row(cells)


def _estimate_form(value: float, u: Form, unit: object, *, trim: bool) -> Form:
    """To the last digit of the uncertainty, within what a double holds."""
    own = exact(value, unit)
    if u.scientific or own.scientific:
        return Form.significant(value, 9, str(unit), trim=True)
    least = Form.significant(value, 3).decimals if trim and value else 0
    return Form(max(least, min(u.decimals, own.decimals + 2)), str(unit), trim)


def _total(label: str, description: str, *cells: Cell) -> Row:
    return Row([Cell(label), Cell(description, columns=_CONTRIBUTION - 1), *[Cell()] * (_CONTRIBUTION - 2), *cells])


def _totals(point: Point, statement: Statement, form: Form, with_dof: bool) -> Iterator[Row]:
    say, result = point.say, statement.linear
    y = point.symbol(result.measurand.name)
    value = point.cell(result.value, _estimate_form(point[result.value], form, result.unit, trim=False))
    combined = Cell(say("kombinierte Standardunsicherheit u", "Combined standard uncertainty u"), columns=5)
    cells = [*texts(y, say("Ergebnis", "Result")), value, combined, *[Cell()] * 4, point.cell(statement.u, form)]
    yield Row(cells, "total")
    if with_dof:
        dof: Expr = call("if", call("<", result.inverse_dof, 1e-9), 1e9, 1 / result.inverse_dof)
        yield _total(
            symbol("ν_eff"), say("effektive Freiheitsgrade", "Effective degrees of freedom"), point.cell(dof, Form(1))
        )
    yield _total("k", _coverage(say, statement), point.cell(result.k, Form(2)))
    expanded = say("erweiterte Messunsicherheit, k·u", "Expanded uncertainty, k·u")
    yield _total(f"U({y})", expanded, point.cell(statement.U, form))
    if statement.floor is not None:
        floor = point.significant(statement.floor, 4, statement.unit, trim=True)
        yield _total(symbol("U_min"), say("Untergrenze der Angabe", "Floor of the stated figure"), floor)
    stated = _total(f"U({y})", stated_title(say, statement), point.stated(statement))
    yield replace(stated, kind="result")


def stated_title(say: Language, statement: Statement) -> str:
    if statement.linear.measurand.rounding.mode == "up":
        return say("angegebene Messunsicherheit, aufgerundet", "Stated uncertainty, rounded up")
    return say("angegebene Messunsicherheit, gerundet", "Stated uncertainty, rounded")


def _coverage(say: Language, statement: Statement) -> str:
    coverage = statement.linear.measurand.coverage
    title = say("Erweiterungsfaktor", "Coverage factor")
    if coverage.probability is None:
        return title
    method = {
        "student-t": say("t-Verteilung", "Student's t"),
        "dominant": say("dominierende Rechteckanteile, sonst t-Verteilung", "dominant rectangles, else Student's t"),
        "convolution": say(
            "Faltung; von Budget Engine berechnet, gilt nur für diese Eingaben",
            "convolution; computed by Budget Engine, and valid for these inputs only",
        ),
    }[coverage.method]
    return f"{title} {say('für', 'for')} {say.number(f'{100 * coverage.probability:g}')} % ({method})"


def _remarks(point: Point, statement: Statement) -> Iterator[Block]:
    say, measurand = point.say, statement.linear.measurand
    remarks = [say.text(measurand.coverage.note)]
    if measurand.indeterminate_if:
        condition = Written.of_names(say, point.run.compiled.program)(measurand.indeterminate_if.expr)
        y = point.symbol(measurand.name)
        remarks.append(say(f"{y} ist unbestimmt, wo {condition}.", f"{y} is indeterminate where {condition}."))
    if any(remarks):
        yield Paragraph(" ".join(filter(None, remarks)))


def _correlations(point: Point) -> Iterator[Block]:
    """The correlation coefficients of the inputs and, for a budget with few results, of the results."""
    compiled, say = point.run.compiled, point.say
    pairs = [(pair.first, pair.second, pair.r, say("Eingangsgrößen", "Inputs")) for pair in compiled.pairs]
    pairs += [(*names, r, say("Ergebnisse", "Results")) for names, r in compiled.result_correlations().items()]
    if pairs:
        rows = [
            Row([*texts(f"r({point.symbol(a)}, {point.symbol(b)})", kind), point.cell(r, Form(4))])
            for a, b, r, kind in pairs
        ]
        yield Heading(say("Korrelationen", "Correlations"))
        yield Table([head(say("Paar", "Pair"), say("zwischen", "Between"), "r", numeric_from=2), *rows])
