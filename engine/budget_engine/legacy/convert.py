"""From a spreadsheet to YAML texts that have been loaded again and compared.

Totals are found by their formulas. Tables that have none to follow are read by their headings.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, in_file_order, refusal
from budget_engine.files.sheets.formula_book import FormulaBook, read_formula_book
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.text import shown
from budget_engine.legacy.cell_values import name_for, where
from budget_engine.legacy.edited_book import cell_named, remaining_sheets, with_texts
from budget_engine.legacy.excel.calculator import Calculator
from budget_engine.legacy.excel.nodes import cells_behind, precedents
from budget_engine.legacy.headings import read_by_headings as headings
from budget_engine.legacy.headings.find_limit_tables import Setups
from budget_engine.legacy.headings.recompute import Recomputed
from budget_engine.legacy.headings.write_yaml import budget_yaml, limits_yaml
from budget_engine.legacy.proof import ProvenTotal
from budget_engine.legacy.tracing.mistakes import further_figures, mistakes, not_followed
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.prove_blocks import TracedBudget
from budget_engine.legacy.tracing.totals import Total, Trace
from budget_engine.legacy.tracing.whole_range import stated_for_the_range

_SKIPPED_IN_FULL = 5


@dataclass(frozen=True)
class Choices:
    """What the user typed for `--table`, `--set`, `--skip` and `--column`."""

    tables: Sequence[int] = ()
    cells: Sequence[str] = ()
    skipped: Sequence[str] = ()
    columns: Sequence[str] = ()


@dataclass
class Conversion:
    """`linear` says that a model is made of the sheet's sensitivities."""

    files: dict[Path, str] = field(default_factory=dict)
    totals: list[ProvenTotal] = field(default_factory=list)
    remarks: list[Problem] = field(default_factory=list)
    linear: bool = False

    @property
    def findings(self) -> int:
        return sum(remark.severity == "finding" for remark in self.remarks)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A workbook makes a million small objects that all stay in use. Searching them takes a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_garbage_collection()
def convert(path: Path, output: Path, choices: Choices = Choices()) -> Conversion:
    """Writes nothing. Raises `BudgetEngineError` if the file has nothing that can be imported."""
    headings.column_roles(choices.columns)
    book = read_formula_book(path)
    # In our own workbooks the tables are what counts, and the sheets that feed them have other roots.
    if book is None or _is_our_own(book):
        done = _by_headings(path, output, choices)
    else:
        done = _of_workbook(book, path, output, choices)
    done.remarks = in_file_order(done.remarks)
    return done


def _is_our_own(book: FormulaBook) -> bool:
    """A laboratory's workbook may have sheets of the same names, but hardly the table of steps."""
    derived = headings.derived_sheets([sheet.name for sheet in book.sheets])
    cells = (cell for sheet in book.sheets if sheet.name in derived for at, cell in sheet.cells.items() if at[0] < 9)
    return any(cell.value in ("Step", "Schritt") for cell in cells)


def _of_workbook(book: FormulaBook, path: Path, output: Path, choices: Choices) -> Conversion:
    skipped = {cell_named(book, typed)[:2] for typed in choices.skipped}
    trace = Trace(Calculator(with_texts(book, choices.cells), skipped), [])
    totals = trace.totals()
    if totals and not choices.columns:
        return _by_formulas(trace, totals, path, output, choices)
    try:
        done = _by_headings(path, output, choices)
    except BudgetEngineError as error:
        if totals:
            trace.remarks.append(Problem("--column is not needed: the formulas are followed", severity="notice"))
            return _by_formulas(trace, totals, path, output, choices)
        if trace.skipped:
            reasons = [Problem(remark.cause, remark.place, remark.fix) for remark in trace.remarks]
            raise BudgetEngineError(*reasons, Problem("no total could be imported", Place(book.name))) from None
        raise error
    done.remarks += trace.remarks
    for total in totals if not choices.tables else ():
        if not any(close(proven.u, total.root.number, 0.01) for proven in done.totals):
            cause = f"this total of {total.root.number:.4g} is not among those read by the headings"
            fix = "Leave out --column, and the formulas are followed."
            done.remarks.append(Problem(cause, trace.calculator.place(total.at), fix, "finding"))
    return done


def _by_formulas(trace: Trace, totals: Sequence[Total], path: Path, output: Path, choices: Choices) -> Conversion:
    calculator = trace.calculator
    nodes = precedents(statement.last_cell for total in totals for statement in total.statements)
    behind = {node.at for node in nodes if node.at}
    used_rows = {at[:2] for at in behind | cells_behind(map(calculator.cell, trace.skipped))}
    used_rows.update(calculator.skipped, *(total.rows() for total in totals))
    remarks: list[Problem] = []
    tables, setups = headings.remaining_tables(
        remaining_sheets(calculator, used_rows), _rows_of_tables(trace, totals), remarks
    )
    if choices.tables:
        count = len(totals) + len(tables)
        if any(not 1 <= number <= count for number in choices.tables):
            raise refusal(f"--table names a table that is not there: the file has {count}", Place(calculator.book.name))
        tables = [table for number, table in enumerate(tables, len(totals) + 1) if number in choices.tables]
        totals = [total for total in totals if total.number in choices.tables]
        trace.remarks.clear()
    done = Conversion(remarks=[*remarks, *not_followed(trace, nodes), *mistakes(trace, totals, behind)])
    done.remarks += further_figures(trace, totals, behind) if not choices.tables else ()
    done.remarks += stated_for_the_range(trace, totals)
    content: Mapping[str, Any] = {}
    if totals:
        # Some programs store 0 for every formula, and leave the calculation to Excel.
        cells = (calculator.stored(total.at) for total in totals)
        stored = any(cell and cell.value for cell in cells) and not (choices.cells or choices.skipped)
        traced = TracedBudget(trace, totals, path.name, stored=stored)
        done.files[output], done.totals, content = traced.text, traced.totals, traced.content
        done.linear = any(block.model is None for block in traced.blocks)
    done.remarks += _unused_in_brief(trace)
    _add_tables(done, tables, setups, path, output, content)
    return done


def _rows_of_tables(trace: Trace, totals: Sequence[Total]) -> dict[str, set[int]]:
    """By the name of the sheet. A root within one row makes no table."""
    found: dict[str, set[int]] = {}
    for total in totals:
        if len(rows := total.rows()) > 1:
            found.setdefault(trace.calculator.book.sheets[total.at.sheet].name, set()).update(row for _, row in rows)
    return found


def _unused_in_brief(trace: Trace) -> list[Problem]:
    """The remarks of the trace. Past the first few skipped totals that are only warnings, a sheet has one line."""
    skipped = {trace.calculator.place(at) for at in trace.skipped}
    unused = in_file_order([each for each in trace.remarks if each.severity == "warning" and each.place in skipped])
    if len(unused) <= _SKIPPED_IN_FULL + 1:
        return trace.remarks
    sheets: dict[str, list[Place]] = {}
    rest = unused[_SKIPPED_IN_FULL:]
    for place in (each.place for each in rest if each.place):
        sheets.setdefault(str(place.cell).rpartition("!")[0], []).append(place)
    remarks = [each for each in trace.remarks if each not in rest]
    for places in sheets.values():
        cells = ", ".join(str(place.cell).rpartition("!")[2] for place in places)
        cause = f"further totals of this sheet are skipped, as they are 0 or hold an error: {cells}"
        remarks.append(Problem(cause, places[0], severity="warning"))
    return remarks


def _by_headings(path: Path, output: Path, choices: Choices) -> Conversion:
    done, place = Conversion(), Place(shown(path))
    tables, setups = headings.whole_file(
        read_sheets(path),
        place,
        done.remarks,
        tables=choices.tables,
        cells=choices.cells,
        skipped=choices.skipped,
        roles=headings.column_roles(choices.columns),
    )
    if not tables and not setups:
        fix = (
            "No formula is a root sum of squares. Without one, a table needs headings such as Quantity, Half-width "
            "and Divisor. Rename one with --set CELL=TEXT."
        )
        raise refusal("no budget table and no table of limits was found", place, fix)
    _add_tables(done, tables, setups, path, output, {})
    return done


def _add_tables(
    done: Conversion, tables: Sequence[Recomputed], setups: Setups, path: Path, output: Path, traced: Mapping[str, Any]
) -> None:
    """Adds what was read by its headings."""
    problems, place = Problems(), Place(shown(path))
    if tables:
        done.files[output], names = budget_yaml(tables, path.name, traced)
        problems.attempt(headings.verified, done.files[output], place, dict(zip(names, tables, strict=True)))
        for name, table in zip(names, tables, strict=True):
            proven = ProvenTotal(name, where(table.table.heading), "", table.u, table.unit, tuple(table.comparisons))
            done.totals.append(proven)
            done.remarks += [
                *(remark for remark in table.remarks if remark not in done.remarks),
                _how_read(table, proven),
            ]
        done.linear = True
    stems: set[str] = set()
    alone = not done.files and len(setups) == 1
    for title, limits in setups.items():
        stems.add(stem := name_for((title or "limits").casefold(), stems))
        target = output if alone else output.with_stem(f"{output.stem}_{stem}")
        done.files[target] = limits_yaml(title, limits, path.name)
        problems.attempt(headings.verified, done.files[target], place, {})
    problems.raise_any()


def _how_read(table: Recomputed, proven: ProvenTotal) -> Problem:
    cause = "this table is read by its headings"
    if proven.agrees:
        cause += ", and its printed total confirms the reading"
    elif not proven.comparisons:
        cause += ", and has no printed total to confirm the reading"
    return Problem(cause, table.table.heading.place, severity="notice")
