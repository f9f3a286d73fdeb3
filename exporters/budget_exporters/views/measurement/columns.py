"""The columns of one measured result."""

from __future__ import annotations

import numpy as np

from budget_engine.formulas.units import HERTZ
from budget_engine.language import Language
from budget_engine.measurement.certificate_figures import CertificateFigures, Issued
from budget_engine.measurement.conformity import Conformity
from budget_exporters.document import Cell
from budget_exporters.listing import Column, exact_column, number_column, titled
from budget_exporters.views.measurement.wording import (
    decision_words,
    stated_coverages,
    status_words,
    symbol_of,
    varying,
)

_BLANK = Cell()


def result_columns(issue: CertificateFigures, result: Issued, say: Language) -> dict[str, Column]:
    """The first is the one that a plot runs along."""
    grid, statement, name = issue.measurement.evaluation.run.grid, result.statement, symbol_of(issue, result.name)
    unit, step = statement.linear.unit, statement.linear.unit.of_differences()
    columns = {
        f"at {axis}": exact_column(
            titled(symbol_of(issue, axis), grid.parameters[axis].unit),
            grid.values[axis],
            12 if grid.parameters[axis].unit.dimension == HERTZ.dimension else 6,
        )
        for axis in varying(issue)
    } or {"number": number_column(say("Nr.", "No."), np.arange(1.0, grid.size + 1), 0)}
    columns["value"] = number_column(titled(name, unit), result.value, result.decimals)
    columns["margin"] = number_column(titled("U", step), result.margin, result.decimals)
    if statement.W:
        columns["stated"] = number_column(
            titled("W" if statement.computed == statement.W else "U", statement.unit), result.U, result.U_decimals
        )
    if result.U_dB:
        columns["U_dB"] = number_column("U in dB", *result.U_dB)
    columns["k"] = exact_column("k", result.k, 3)
    if len(stated_coverages(result)) > 1:
        title = say("Überdeckung in %", "Coverage in %")
        columns["coverage"] = exact_column(title, 100 * result.coverage_probability, 4)
    if np.isfinite(result.bound).any():
        columns["bound"] = number_column(titled(f"{name} ≤", unit), result.bound, result.decimals)
    if scatter := issue.measurement.scatter.get(result.name):
        columns["s"] = number_column(titled("s", step), scatter.s, result.decimals + 1)
    if result.name in issue.ratios:
        titles = {"vswr": "VSWR", "return_loss": say("Rückflussdämpfung in dB", "Return loss in dB")}
        for key, ratio in issue.ratios[result.name].items():
            columns[key] = number_column(titles[key], ratio.value, ratio.decimals)
            columns[f"{key} low"] = number_column(say("von", "from"), ratio.low, ratio.decimals)
            columns[f"{key} high"] = number_column(say("bis", "to"), ratio.high, ratio.decimals)
    if result.conformity:
        columns |= _conformity(result.conformity, unit, say)
    return columns | _remarks(issue, result, say)


def _conformity(judged: Conformity, unit: object, say: Language) -> dict[str, Column]:
    """The tolerance limits that there are, the probability of conformance and the decision."""
    limits = {
        "lower": (say("Untere Toleranz", "Lower limit"), judged.lower),
        "upper": (say("Obere Toleranz", "Upper limit"), judged.upper),
    }
    columns = {
        key: exact_column(titled(title, unit), x, 8) for key, (title, x) in limits.items() if np.isfinite(x).any()
    }
    cells = {key: Cell(word, alert=key != "pass") for key, word in decision_words(say).items()}
    percent = judged.stated_probability * 100
    columns["probability"] = number_column(say("P(konform) in %", "P(conforms) in %"), percent, 1)
    columns["decision"] = Column(
        say("Befund", "Decision"), lambda at: cells.get(judged.decision[at], _BLANK), cells["undecided"].text
    )
    return columns


def _remarks(issue: CertificateFigures, result: Issued, say: Language) -> dict[str, Column]:
    """A column of remarks, or none if no point has one."""
    marks = {words: result.status == status for status, words in status_words(say).items() if words}
    marks[say("nicht akkreditiert", "outside the scope")] = result.outside_scope
    marks[say("U nach Akkreditierung", "U from the scope")] = result.raised
    if scatter := issue.measurement.scatter.get(result.name):
        marks[say("s zählt", "s counts")] = scatter.counts
    codes = np.sum([mask * 2**bit for bit, mask in enumerate(marks.values())], axis=0).tolist()
    cells = {code: Cell("; ".join(words for bit, words in enumerate(marks) if code >> bit & 1)) for code in set(codes)}
    widest = max((cell.text for cell in cells.values()), key=len)
    return {"remark": Column(say("Bemerkung", "Remark"), lambda at: cells[codes[at]], widest)} if widest else {}
