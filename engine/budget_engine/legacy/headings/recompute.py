"""Reads a table's figures, recomputes it, and reports what does not follow from its inputs."""

from __future__ import annotations

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetEngineError, Problem, Problems, located, refusal, warning
from budget_engine.files.numbers import parse_number
from budget_engine.files.sheets.cells import Cell
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import SET, CellValue, factor, figure, where, with_degree_sign
from budget_engine.legacy.headings.excel_formulas import Calculator
from budget_engine.legacy.headings.find_budget_tables import Row, Table, numeric
from budget_engine.legacy.proof import Comparison
from budget_engine.model.distributions import named_distribution, parse_distribution

_DIVISORS = {"rectangular": math.sqrt(3), "u-shaped": math.sqrt(2), "triangular": math.sqrt(6)}


@dataclass
class Term:
    """`slope` is in the result's unit per `unit`. `rough` is u with the divisor as it was typed, such as 1.73."""

    row: Row
    unit: str = ""
    estimate: CellValue | None = None
    keys: dict[str, str | float] = field(default_factory=dict)
    u: float = 0.0
    rough: float = 0.0
    slope: float = 0.0
    notes: list[str] = field(default_factory=list)


def _unit_in(cell: Cell) -> str:
    unit = with_degree_sign(cell.read())
    with located(cell.place):
        parse_unit(unit)
    return unit


class Recomputed:
    """One table as a linear budget."""

    def __init__(self, table: Table, calculator: Calculator, remarks: list[Problem]) -> None:
        self.table, self.calculator, self.remarks = table, calculator, remarks
        problems = Problems()
        self.terms = [term for row in table.rows if (term := problems.attempt(self._term, row))]
        self.totals: list[tuple[str, CellValue]] = []
        self.value: CellValue | None = None
        self.k = 2.0
        for kind, row in table.totals:
            problems.attempt(self._total, kind, row)
        problems.raise_any()
        printed = [f.unit for kind, f in self.totals if kind == "combined"]
        printed += [f.unit for t in self.terms if (f := self._printed(t.row, "contribution"))]
        printed += [f.unit for kind, f in self.totals if kind == "expanded"]
        common = Counter(t.unit for t in self.terms if t.keys).most_common(1)
        alike = common[0][0] if common and (not printed or len({t.unit for t in self.terms if t.keys}) == 1) else ""
        unweighted = not any("sensitivity" in t.row.cells for t in self.terms)
        if alike == "%" and any(problems.attempt(self._in_fractions, term) for term in self.terms):
            alike = ""
        self.unit = next(filter(None, printed), alike if unweighted or not printed else "")
        for term in self.terms:
            if term.keys:
                problems.attempt(self._weigh, term)
        problems.raise_any()
        self.relative = bool(table.relative and self.unit == "%" and self.value and self.value.value)
        self.pairs = self._correlations()
        self.u = self._combined(rough=False)
        self.comparisons: list[Comparison] = []
        self._check_totals()

    def _find(self, cause: str, cell: Cell, fix: str = "") -> None:
        self.remarks.append(Problem(cause, cell.place, fix, "finding"))

    def _read(self, row: Row, role: str, unit: str = "") -> CellValue | None:
        if role not in row.cells:
            return None
        return figure(self.calculator.worked_out(self.table.sheet, row.cells[role]), unit or self.table.units[role])

    def _printed(self, row: Row, role: str, unit: str = "") -> CellValue | None:
        """A figure that is only compared, so a fault in it does not stop the import."""
        try:
            return self._read(row, role, unit)
        except BudgetEngineError as error:
            self.remarks += [warning(f"not checked: {p.cause}", p.place) for p in error.problems]
            return None

    def _in_fractions(self, term: Term) -> bool:
        """Whether a row in per cent prints its contribution as a plain number, 0.005 for 0.5 %."""
        printed, c = self._printed(term.row, "contribution"), self._read(term.row, "sensitivity")
        size = term.u * (c.value if c else 1)
        return bool(printed and printed.value and printed.shows(size / 100) and not printed.shows(size))

    def _term(self, row: Row) -> Term:
        unit = _unit_in(row.cells["unit"]) if "unit" in row.cells else ""
        term = Term(row, estimate=self._read(row, "estimate", unit))
        role = next((role for role in ("size", "standard", "variance") if role in row.cells), "")
        size = self._read(row, role, unit)
        if size is None:
            if {"distribution", "divisor", "contribution"} & set(row.cells):
                raise refusal(f"the row '{row.label}' has no half-width or uncertainty", row.line[0].place, SET)
            return term
        if size.value < 0:
            raise refusal("an uncertainty cannot be negative", size.cell.place, SET)
        term.unit = size.unit or (term.estimate.unit if term.estimate else "")
        shape, width = "", False
        if cell := row.cells.get("distribution"):
            width = bool(re.search(r"(?i)width|spannweite", cell.read()))
            if width or cell.text.upper() == "T":
                shape = "rectangular" if width else "" if "divisor" in row.cells else "?"
            elif named_distribution(cell.text) or (role == "size" and "divisor" not in row.cells):
                try:
                    shape = str(parse_distribution(cell.text))
                except BudgetEngineError as error:
                    raise refusal(error.problems[0].cause, cell.place, f"{error.problems[0].fix} {SET}") from None
            if shape == "?":
                raise refusal("T may mean triangular or Student's t", cell.place, SET)
            if shape not in (*_DIVISORS, "normal"):
                term.notes.append(f"The sheet's distribution is '{cell.text}'; its standard uncertainty is kept.")
        if role == "size":
            self._divide(term, size, shape, width)
        else:
            term.u = term.rough = math.sqrt(size.value) if role == "variance" else size.value
            term.keys = {"distribution": shape if shape in _DIVISORS else "normal", "standard": term.u}
        if "dof" in row.cells and not re.match(r"(?i)∞|inf|unendl|oo", row.cells["dof"].text):
            dof = self._read(row, "dof")
            term.keys |= {"dof": dof.value} if dof else {}
        return term

    def _divide(self, term: Term, size: CellValue, shape: str, width: bool) -> None:
        row, a = term.row, size.value
        divisor = self._read(row, "divisor")
        if not divisor and (weight := self._read(row, "weight")):
            value = weight.value**-0.5 if weight.value > 0 else 0
            divisor = replace(weight, value=value, step=weight.step * value**3 / 2)
        if not divisor and not shape:
            hidden = re.fullmatch(r"(?i)=[\d.E$A-Z]+/(SQRT\(\d+\)|[123])", size.cell.formula)
            divisor = figure(replace(size.cell, text=hidden[1] if hidden else "1", value=None))
            if not hidden and {"divisor", "distribution", "weight"} & set(self.table.units):
                divisor = None
            elif not hidden:
                term.notes.append("The sheet has no divisor or distribution; the value is taken as u.")
            a *= divisor.value if divisor else 1
        if not divisor and shape not in _DIVISORS:
            standard = self._read(row, "standard", term.unit)
            if standard is None:
                raise refusal(
                    f"the row '{row.label}' has no divisor: its value may be u, U or a limit", size.cell.place, SET
                )
            term.u = term.rough = standard.value * (factor(standard.unit, term.unit) or 1)
            term.keys = {"standard": term.u}
            return
        typed = divisor.value if divisor else _DIVISORS[shape] * (2 if width else 1)
        if typed <= 0:
            raise refusal("the divisor must be above 0", (divisor or size).cell.place, SET)
        fits = [
            (name, times)
            for name, exact in _DIVISORS.items()
            for times in ((1, 2) if name == "rectangular" else (1,))
            if abs(typed - times * exact) <= (divisor.step * 0.6 if divisor and divisor.step <= 0.1 else 0) + 1e-9
        ]
        term.u = term.rough = a / typed
        if fits and shape in ("", fits[0][0]):
            name, times = fits[0]
            term.keys, term.u = {"distribution": name, "half_width": a / times}, a / times / _DIVISORS[name]
            term.notes += ["The distribution follows from the divisor."] * (not shape)
            term.notes += ["The sheet gives the full width."] * (times == 2)
        elif divisor and (shape in _DIVISORS or (shape == "normal" and fits and "dof" not in row.cells)):
            cause = f"the divisor {divisor.cell.text} contradicts the {shape} distribution"
            cause += f", which has {_DIVISORS[shape]:.4g}" if shape in _DIVISORS else ""
            self._find(cause, divisor.cell, "The YAML keeps the sheet's divisor. Decide which of the two is right.")
            term.keys = {"distribution": shape, "standard": term.u}
            term.notes.append(f"To be settled: {cause}.")
        else:
            term.keys = {"expanded": a, "k": typed} if typed > 1 else {"standard": term.u}
        if printed := self._printed(row, "standard"):
            scale = factor(term.unit, printed.unit or term.unit) or 1
            self._compare("standard uncertainty", printed, term.u * scale, term.rough * scale)

    def _weigh(self, term: Term) -> None:
        row = term.row
        c, printed = self._read(row, "sensitivity"), self._printed(row, "contribution")
        if c is None and "sensitivity" in self.table.units:
            if not (printed and printed.shows(term.u)) and term.u:
                raise refusal(f"the row '{row.label}' has no sensitivity", row.line[0].place, SET)
            term.notes.append("The sheet leaves the sensitivity empty; its contribution implies 1.")
        slope = c.value if c else 1.0
        scale = factor(term.unit, self.unit, c.unit if c else "")
        shown = (factor(self.unit, printed.unit or self.unit) or 1) if printed else 1
        slack = c.step / 2 if c and c.step < abs(slope) / 10 else 0

        def follows(scale: float) -> bool:
            bounds = [u * (abs(slope) + d) * scale * shown for u in (term.u, term.rough) for d in (-slack, slack)]
            return bool(printed and printed.shows(min(max(abs(printed.value), min(bounds)), max(bounds))))

        # The sensitivity may carry the conversion of units; only the printed contribution can tell.
        scales = [scale or 1.0, 1.0]
        if term.unit == "%" and scale is None:
            bases = filter(None, (term.estimate, self.value))
            scales += [0.01, *(abs(base.value) * (factor(base.unit, self.unit) or 1) / 100 for base in bases)]
        chosen = next(filter(follows, scales), None)
        if chosen is None and scale is None and term.unit and term.u and (c is None or c.unit or term.unit == "%"):
            cause = f"the row '{row.label}' is in {term.unit} and the result in {self.unit or 'no unit'}"
            raise refusal(f"{cause}, and nothing says how they convert", row.line[0].place, SET)
        converts = chosen == 1 and scale is not None and math.isclose(abs(slope), scale)
        if chosen not in (None, scales[0]) and not converts:
            cause = f"the contribution of '{row.label}' is in {self.unit or 'no unit'} without the usual conversion"
            self.remarks.append(
                warning(f"{cause} from {term.unit or 'a plain number'}", row.line[0].place, "Check the sensitivity.")
            )
        if scale is None and not printed and term.u:
            cause = f"the sensitivity of '{row.label}' is taken to be in {self.unit or 1} per {term.unit or 1}"
            self.remarks.append(warning(cause, row.line[0].place, "Check the result's unit in the YAML."))
        if c and not c.unit and not printed and scale not in (None, 1) and term.u and abs(slope) not in (0, 1):
            cause = f"the sensitivity of '{row.label}' may or may not include the step from {term.unit} to {self.unit}"
            if scale and math.isclose(abs(slope), scale):
                raise refusal(cause, c.cell.place, "If it is only that step, make it 1 with --set CELL=1.")
            self.remarks.append(warning(cause, c.cell.place, "It is taken not to. Check the model in the YAML."))
        term.slope = slope * (chosen or scales[0])
        if printed and chosen is None:
            self._compare("contribution", printed, abs(term.slope) * term.u * shown)

    def _total(self, kind: str, row: Row) -> None:
        for cell in row.line:
            if match := re.search(r"\b[kK] ?= ?([0-9]{1,9}(?:[.,][0-9]{1,20})?)", cell.text):
                self.k = float(parse_number(match[1]).value) or self.k
        numbers = [cell for cell in row.line if numeric(cell)]
        roles = [role for role, cell in row.cells.items() if numeric(cell)]
        if kind == "combined" and "estimate" in roles and len(numbers) > 1:
            self.value = self._printed(row, "estimate", row.cells["unit"].text if "unit" in row.cells else "")
        if kind == "expanded" and "divisor" in row.cells:
            with suppress(BudgetEngineError):
                self.k = figure(row.cells["divisor"]).value or self.k
        role = next((role for role in ("contribution", "standard", "variance", "size") if role in roles), "")
        if not role:
            role, row = "name", replace(row, cells={"name": numbers[0]})
        found = None
        if role == "name":
            try:
                found = figure(self.calculator.worked_out(self.table.sheet, row.cells[role]))
            except BudgetEngineError as error:
                self.remarks += [warning(f"not checked: {p.cause}", p.place) for p in error.problems]
        elif kind != "other":
            found = self._printed(row, role)
        if found and kind == "k" and re.match(r"k ?=", row.label) and found.value != self.k:
            kind = "expanded"
        if found and kind == "k":
            self.k = found.value
        elif found:
            self.totals.append(("variance" if role == "variance" and kind == "combined" else kind, found))

    def _correlations(self) -> list[tuple[Term, Term, CellValue]]:
        labelled = {term.row.label: term for term in self.terms if term.keys}
        pairs = []
        for line in self.table.sheet.rows:
            filled = [cell for cell in line if not cell.empty]
            match = re.fullmatch(r"r\((.+), (.+)\)", filled[0].text) if len(filled) > 1 else None
            if match and match[1] in labelled and match[2] in labelled:
                r = figure(self.calculator.worked_out(self.table.sheet, filled[-1]))
                pairs.append((labelled[match[1]], labelled[match[2]], r))
        return pairs

    def _combined(self, *, rough: bool) -> float:
        variance = sum((t.slope * (t.rough if rough else t.u)) ** 2 for t in self.terms)
        variance += sum(2 * r.value * a.slope * a.u * b.slope * b.u for a, b, r in self.pairs)
        return math.sqrt(max(variance, 0))

    def _compare(self, what: str, printed: CellValue, *values: float, upwards: bool = False) -> bool:
        if any(printed.shows(value, upwards=upwards) for value in values):
            return True
        right = f"{values[0]:.4g} {printed.unit}".strip()
        self._find(f"the {what} is printed as {printed.cell.text}, but the inputs give {right}", printed.cell)
        return False

    def _record(self, figure: str, printed: CellValue, value: float, agrees: bool) -> None:
        self.comparisons.append(Comparison(where(printed.cell), figure, printed.value, value, agrees))

    def _check_totals(self) -> None:
        extra = floor = 0.0
        for kind, printed in self.totals:
            if printed.value and (kind == "second_order" or (kind == "correlations" and not self.pairs)):
                extra += math.copysign(printed.value**2, printed.value)
                cause = f"the {kind.replace('_', '-')} row cannot be expressed, so the YAML's u lacks it"
                self._find(cause, printed.cell, "Enter the real model and its correlations in the YAML.")
            floor = printed.value if kind == "floor" else floor
        sums = [math.sqrt(max(u * u + extra, 0)) for u in (self.u, self._combined(rough=True))]
        for kind, printed in self.totals:
            scale = factor(self.unit, printed.unit or self.unit)
            absolute = self.table.sheet.rows[printed.cell.row][0].text.startswith("U(")
            if self.relative and self.value and (printed.unit != "%" or (absolute and self.value.unit == "%")):
                scale = (factor(self.value.unit, printed.unit) or 0) * abs(self.value.value) / 100 or None
            if kind not in ("combined", "variance", "expanded", "stated"):
                continue
            if scale is None:
                cause = f"not checked: {where(printed.cell)} is in another unit"
                self.remarks.append(warning(cause, printed.cell.place))
            elif kind in ("combined", "variance"):
                values = [(u * scale) ** (2 if kind == "variance" else 1) for u in sums]
                what = "combined standard uncertainty" if kind == "combined" else kind
                self._record(
                    "u" if kind == "combined" else "u²", printed, values[0], self._compare(what, printed, *values)
                )
            else:
                values = [max(self.k * u * scale, floor * (kind == "stated")) for u in sums]
                if kind == "stated" and any(v <= printed.value <= 1.1 * v for v in values):
                    continue
                agrees = self._compare(f"expanded uncertainty (k = {self.k:.3g})", printed, *values, upwards=True)
                self._record("U", printed, values[0], agrees)
