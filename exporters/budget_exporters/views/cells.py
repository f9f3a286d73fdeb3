"""Cells that show a figure of an evaluation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr
from budget_engine.formulas.units import Unit
from budget_engine.language import Language
from budget_engine.model.definition import Entry, Parameter
from budget_engine.model.ranges import written
from budget_engine.propagation.rounding import stated_decimals
from budget_engine.propagation.stated_uncertainty import Statement
from budget_exporters.document import Cell, Form, Live
from budget_exporters.notation import symbol


@dataclass(frozen=True)
class Point:
    """One point of a run."""

    run: Run
    index: Index
    say: Language

    def __getitem__(self, expr: Expr) -> float:
        return self.run.at(expr, self.index)

    @property
    def covered(self) -> bool:
        return self[self.run.compiled.covered] == 1

    def cell(self, expr: Expr, form: Form) -> Cell:
        value, live = self[expr], Live(self.run, expr, self.index)
        if not self.covered or not math.isfinite(value):
            return Cell(self.say.indeterminate if self.covered else self.say.outside, None, form, live)
        return Cell("", value, form, live)

    def significant(self, expr: Expr, digits: int, unit: object = "", *, trim: bool = False) -> Cell:
        return self.cell(expr, Form.significant(self[expr], digits, str(unit), trim=trim))

    def stated(self, statement: Statement, *, with_unit: bool = True) -> Cell:
        value, rounding = self[statement.stated], statement.linear.measurand.rounding
        unit = str(statement.unit) if with_unit else ""
        decimals = stated_decimals(value if math.isfinite(value) else 1.0, rounding)
        if decimals > 9:
            return self.cell(statement.stated, Form(rounding.digits - 1, unit, scientific=True))
        digits = rounding.digits if rounding.decimals is None else None
        return self.cell(statement.stated, Form(max(decimals, 0), unit, digits=digits))

    def symbol(self, name: str) -> str:
        return symbol(self.run.compiled.program.symbols.get(name, name))

    def parameter(self, parameter: Parameter, *, editable: bool = False) -> Cell:
        step = self.run.compiled.parameters[parameter.name]
        live = Live(self.run, step, self.index, guarded=False)
        return Cell("", self[step], self.spelled(self[step], parameter.unit), live, editable)

    def spelled(self, value: float, unit: Unit) -> Form:
        """The form of a parameter's value, with the handiest prefix."""
        form, text = Form.exact(value, unit), written(value, unit)
        return form if text.endswith(form.suffix) else replace(form, spelled=self.say.number(text))

    def edge_form(self, edge: Expr, unit: Unit) -> Form:
        """The form of a band's edge, in the unit that it is typed in."""
        form = Form.exact(self[edge], unit)
        if typed := self.run.compiled.program.typed_edges.get(edge):
            own = Form.exact(typed.number, typed.unit)
            return replace(form, spelled=self.say.number(own.digits_of(typed.number)) + own.suffix)
        return form

    def conditions(self, names: list[str]) -> str:
        """`f = 3 GHz; Γ_M = 0,1`."""
        point, parameters = self.run.grid.point(self.index), self.run.grid.parameters
        parts = (f"{self.symbol(n)} = {self.say.number(written(point[n], parameters[n].unit))}" for n in names)
        return self.say("; ", ", ").join(parts)


def described(entry: Entry, say: Language) -> str:
    mark = say(" (Beispielwert)", " (example figure)") if entry.example else ""
    return (say.text(entry.description) + mark).strip()


def provenance(entry: Entry, say: Language) -> str:
    return "\n".join(filter(None, (say.text(entry.source), say.text(entry.note))))
