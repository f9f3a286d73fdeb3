"""The budget table of one result at one point, in the layout of QMH XIII.3.5."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from budget_engine.bounds.covered_range import written_extent
from budget_engine.compiler.program import Computed
from budget_engine.evaluation.grid import Grid
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.expression import ZERO, Expr, Num, Op, Ref
from budget_engine.formulas.units import LEVEL
from budget_engine.language import Language
from budget_engine.model.distributions import Distribution
from budget_engine.propagation.coverage import effective_dof
from budget_engine.propagation.stated_uncertainty import DECIBELS_PER_DECADE, Statement
from budget_exporters.document import (
    Block,
    Cell,
    Figure,
    Form,
    Heading,
    Live,
    Paragraph,
    Row,
    Table,
    head,
    texts,
)
from budget_exporters.notation import Written, symbol
from budget_exporters.views.budget.charts import share_bars, sweeps
from budget_exporters.views.cells import Point, described

_SHARE = Form(1, percent=True)
_CONTRIBUTION = 8  # the column in which the totals stand too


def distribution_name(distribution: Distribution, say: Language) -> str:
    return say(distribution.record.german, distribution.capitalize())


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
    for name in point.run.compiled.results:
        yield from _result_blocks(point, name)
    yield from _correlations(point)


def illustrated_budget(point: Point, grid: Grid) -> Iterator[Block | Figure]:
    """Each table with its shares, and with its uncertainty along each axis of the grid."""
    yield from inputs_table(point)
    for name, statement in point.run.compiled.results.items():
        yield from _result_blocks(point, name)
        yield from sweeps(point, grid, statement, f"{letter(statement)}({point.symbol(name)})")
        yield from share_bars(point, statement)
    yield from _correlations(point)


def _result_blocks(point: Point, name: str) -> Iterator[Block]:
    statement = point.run.compiled.results[name]
    description = point.say.text(_about(point, statement))
    yield Heading(f"{point.symbol(name)}: {description}" if description else point.symbol(name))
    yield budget_table(point, statement)
    yield from _remarks(point, statement)


def _about(point: Point, statement: Statement) -> Text:
    measurand = statement.linear.measurand
    return measurand.description or point.run.compiled.definition.entries[measurand.name].description


def budget_table(point: Point, statement: Statement) -> Table:
    say, result, compiled = point.say, statement.linear, point.run.compiled
    contribution = Form.significant(
        point[statement.as_stated(result.u)], 4, "%" if statement.W else str(statement.unit)
    )
    with_dof = result.inverse_dof != ZERO
    titles = [
        *(say("Größe", "Quantity"), say("Beschreibung", "Description"), say("Schätzwert", "Estimate")),
        say("Halbbreite, U oder u", "Half-width, U or u") if statement.W else say("Halbbreite", "Half-width"),
        *(say("Verteilung", "Distribution"), say("Teiler", "Divisor")),
        say("Standardunsicherheit", "Standard uncertainty"),
        say("rel. Sensitivität", "Rel. sensitivity") if statement.W else say("Sensitivität", "Sensitivity"),
        say("rel. Beitrag w", "Rel. contribution w") if statement.W else say("Beitrag", "Contribution"),
        say("Anteil", "Share"),
        *[say("Freiheitsgrade", "Degrees of freedom")] * with_dof,
    ]
    heading = head(*titles, numeric_from=2)
    rows = [replace(heading, cells=[*heading.cells[:4], Cell(titles[4]), *heading.cells[5:]])]
    for name, step in result.exact.items():
        value = point.cell(
            step, Form.significant(point[step], 8, str(compiled.program.origins[step.name].unit), trim=True)
        )
        rows.append(Row([*texts(point.symbol(name), described(compiled.entry(name), say)), value]))
    rows += [_input_row(point, statement, name, contribution, with_dof) for name in result.rows]
    names = {
        "correlations": ("Σ cov", say("Korrelationen", "Correlations")),
        "second_order": ("Σ II", say("Terme zweiter Ordnung", "Second-order terms")),
    }
    for key, addend in result.addends.items():
        root = addend.contribution
        rows.append(
            _total(*names[key], point.cell(statement.as_stated(root), contribution), point.cell(addend.share, _SHARE))
        )
    return Table([*rows, *_totals(point, statement, contribution, with_dof)], prose=(1,))


def _input_row(point: Point, statement: Statement, name: str, contribution: Form, with_dof: bool) -> Row:
    row = statement.linear.rows[name]
    slope = statement.sensitivity_as_stated(name)
    slope_unit = point.run.compiled.program.origins[row.sensitivity.name].unit
    if statement.W:
        slope_unit = row.input.unit.of_differences() ** -1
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
        Cell(distribution_name(x.distribution, point.say) + point.say(", komplex", ", complex") * bool(x.parts)),
        _divisor(point, x.divisor),
        point.cell(x.u, u),
        point.cell(slope, Form(3, str(slope_unit), scientific=True))
        if statement.W and 0 < abs(point[slope]) < 1e-3
        else point.significant(slope, 4, slope_unit),
        point.cell(statement.as_stated(row.contribution), contribution),
        point.cell(row.share, _SHARE),
    ]
    if with_dof:
        cells.append(Cell("∞", form=Form(0)) if x.dof is None else point.cell(x.dof, Form(1, trim=True)))
    return Row(cells)


def _divisor(point: Point, divisor: Expr) -> Cell:
    """The root of a whole number is written as in the manual: √3."""
    cell = point.significant(divisor, 4, trim=True)
    step = point.run.compiled.program.steps[divisor.name] if isinstance(divisor, Ref) else None
    match step:
        case Computed(Op("sqrt", (Num(square),))) if square.denominator == 1 and square > 1 and cell.form:
            return replace(cell, form=replace(cell.form, spelled=f"√{square}"))
    return cell


def _estimate_form(value: float, u: Form, unit: object, *, trim: bool) -> Form:
    """To the last digit of the uncertainty, within what a double holds."""
    own = Form.exact(value, unit)
    if u.scientific or own.scientific:
        return Form.significant(value, 9, str(unit), trim=True)
    least = Form.significant(value, 3).decimals if trim and value else 0
    return Form(max(least, min(u.decimals, own.decimals + 2)), str(unit), trim)


def _total(label: str, description: str, *cells: Cell) -> Row:
    return Row([Cell(label), Cell(description, columns=_CONTRIBUTION - 1), *[Cell()] * (_CONTRIBUTION - 2), *cells])


def _totals(point: Point, statement: Statement, form: Form, with_dof: bool) -> Iterator[Row]:
    say, result = point.say, statement.linear
    y = point.symbol(result.measurand.name)
    absolute = Form.significant(point[result.u], 4, str(result.unit.of_differences()))
    value = point.cell(result.value, _estimate_form(point[result.value], absolute, result.unit, trim=False))
    combined = say("kombinierte Standardunsicherheit u", "Combined standard uncertainty u")
    if statement.W:
        combined = say("relative Standardunsicherheit w", "Relative standard uncertainty w")
    u = point.cell(statement.as_stated(statement.u), form)
    cells = [*texts(y, say("Ergebnis", "Result")), value, Cell(combined, columns=5), *[Cell()] * 4, u]
    yield Row(cells, "total")
    if with_dof:
        dof = effective_dof(result.inverse_dof)
        yield _total(
            symbol("ν_eff"), say("effektive Freiheitsgrade", "Effective degrees of freedom"), point.cell(dof, Form(1))
        )
    yield _total("k", _coverage(say, statement), point.cell(result.k, Form(2)))
    expanded = say("erweiterte Messunsicherheit, k·u", "Expanded uncertainty, k·u")
    yield _total(f"U({y})", expanded, point.cell(statement.U, absolute))
    if statement.W:
        relative = say("relative erweiterte Messunsicherheit, k·w", "Relative expanded uncertainty, k·w")
        yield _total(f"W({y})", relative, point.cell(statement.W, form))
    if statement.U_dB and result.measurand.ratio:
        formula = f"−{DECIBELS_PER_DECADE[result.measurand.ratio]}·lg(1 − W)"
        level = point.significant(statement.U_dB, 3, "dB")
        yield _total(f"{symbol('U_dB')}({y})", say(f"dieselbe in dB, {formula}", f"The same in dB, {formula}"), level)
    if statement.floor is not None:
        floor = point.significant(statement.floor, 4, statement.unit, trim=True)
        yield _total(symbol("U_min"), say("Untergrenze der Angabe", "Floor of the stated figure"), floor)
    stated = _total(f"{letter(statement)}({y})", stated_title(say, statement), point.stated(statement))
    yield replace(stated, kind="result")
    if statement.upper_bound:
        yield _total("", bound_title(say), bound_flag(point, statement))
        digits = Form(1) if result.unit.dimension == LEVEL else absolute
        bound = point.cell(statement.bound, replace(digits, unit=str(result.unit)))
        yield _total(
            f"{y} ≤", say("Obergrenze für diesen Fall, Wert + U", "Upper bound for that case, value + U"), bound
        )


def bound_title(say: Language) -> str:
    return say("nur als Obergrenze anzugeben", "To be stated only as an upper bound")


def bound_flag(point: Point, statement: Statement) -> Cell:
    return point.cell(statement.upper_bound or ZERO, Form(0, words=(point.say("nein", "no"), point.say("ja", "yes"))))


def letter(statement: Statement) -> str:
    return "W" if statement.computed == statement.W else "U"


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
    written, y = Written.of_names(say, point.run.compiled.program), point.symbol(measurand.name)
    if measurand.indeterminate_if:
        condition = written(measurand.indeterminate_if.expr)
        remarks.append(say(f"{y} ist unbestimmt, wo {condition}.", f"{y} is indeterminate where {condition}."))
    if measurand.upper_bound_if:
        condition = written(measurand.upper_bound_if.expr)
        remarks.append(
            say(f"{y} ist nur eine Obergrenze, wo {condition}.", f"{y} is only an upper bound where {condition}.")
        )
    if any(row.input.parts for row in statement.linear.rows.values()):
        german = "Komplexe Größen: Beträge von Schätzwert und Sensitivität, u je Komponente, Beitrag beider."
        english = "Complex inputs: magnitudes of estimate and sensitivity, u of each part, contribution of both."
        remarks.append(say(german, english))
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
