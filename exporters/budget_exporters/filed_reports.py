"""Verifies an HTML, Markdown or CSV report of an earlier release. These hold only rounded figures.

Either its text is today's, or it has the tables of release 1.0.0, and today's figures in those read the same.
"""

from __future__ import annotations

import csv
import html
import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from budget_engine import caps
from budget_engine.budget import Budget
from budget_engine.diff.export_stamp import Verdict
from budget_engine.files.text import decode, read_bytes, shown
from budget_engine.files.yaml.fields import LANGUAGES
from budget_engine.language import Language
from budget_exporters.document import Document, Sheet
from budget_exporters.saving import encoded
from budget_exporters.views.budget.released_results import result_blocks, total_blocks
from budget_exporters.views.budget.report import make_report

_STAMP = re.compile(r"Budget Engine \d[\w.]*[^\n<]*")
_HTML_LINE = re.compile(r"<(tr|h2|h3|p)\b[^>]*>(.*?)</\1>", re.DOTALL)
_UNROUNDED = re.compile(r"-?\d+([.,]\d+)?(e[-+]\d+)?")

_Line = list[str]


def compare_report(path: Path, budget: Budget) -> Verdict:
    filed, form = decode(read_bytes(path, caps.SHEET_BYTES), shown(path)), path.suffix.lower().lstrip(".")
    for language in LANGUAGES if form != "xml" else ():
        report = make_report(budget, language)
        say = report.say
        model = say("Modell, Sensitivitäten und Quellen", "Model, sensitivities and sources")
        if model not in filed:
            continue
        totals = Sheet("", "totals", [block for point in report.points for block in total_blocks(point)])
        runs = [evaluation.run for evaluation in report.evaluations if evaluation.axes]
        results = Sheet("", say("Ergebnisse", "Results"), [block for run in runs for block in result_blocks(run, say)])
        if _has_figures(_lines(filed, form, say), totals, results, Sheet("", model, []), form, say):
            return Verdict()
        today = decode(encoded(report.document(), form), shown(path))
        if _STAMP.sub("", filed) == _STAMP.sub("", today):
            return Verdict()
    return Verdict(unverified="it is not what `render` writes today, and only a workbook can be read figure by figure")


def _has_figures(filed: list[_Line], totals: Sheet, results: Sheet, end: Sheet, form: str, say: Language) -> bool:
    """The totals must come in their order, and the chapter of results must be the same line for line."""

    def today(sheet: Sheet) -> list[_Line]:
        document = Document("", say, [replace(sheet, title="start"), end])
        return _between(_lines(decode(encoded(document, form), ""), form, say), "start", end.title)

    remaining = iter(filed)
    if not all(any(_same(line, other) for other in remaining) for line in today(totals)):
        return False
    expected, found = today(results), _between(filed, results.title, end.title)
    return len(found) == len(expected) and all(map(_same, found, expected))


def _between(lines: list[_Line], first: str, last: str) -> list[_Line]:
    """The lines after one heading and before another. Without the headings there are none."""
    if [first] not in lines or [last] not in lines:
        return []
    return lines[lines.index([first]) + 1 : lines.index([last])]


def _lines(text: str, form: str, say: Language) -> list[_Line]:
    """Each heading, paragraph and row of a table, as the texts of its filled cells."""
    rows: list[Sequence[str]]
    if form == "csv":
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=say(";", ",")))
        except csv.Error:
            rows = []
    elif form == "html":
        marked = (re.split(r"</t[dh]>", line) for _, line in _HTML_LINE.findall(text))
        rows = [[html.unescape(re.sub(r"<[^>]*>", "", cell)) for cell in cells] for cells in marked]
    else:
        rows = [line.lstrip("#").split("|") for line in text.split("\n") if not line.startswith("|--")]
    lines = ([cell.strip(" \n*") for cell in row if cell.strip(" \n*")] for row in rows)
    return [line for line in lines if line]


def _same(first: _Line, second: _Line) -> bool:
    return len(first) == len(second) and all(map(_same_cell, first, second))


def _same_cell(first: str, second: str) -> bool:
    """CSV has 15 digits, of which the last depend on the order of a sum."""
    if first != second and _UNROUNDED.fullmatch(first) and _UNROUNDED.fullmatch(second):
        return math.isclose(float(first.replace(",", ".")), float(second.replace(",", ".")), rel_tol=1e-12)
    return first == second
