"""The words and units beside a cell. They name things, and never change a figure."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from budget_engine.errors import BudgetEngineError
from budget_engine.files.sheets.cells import format_suffix, is_percentage
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import plain, with_degree_sign
from budget_engine.legacy.excel.calculator import Calculator
from budget_engine.legacy.excel.nodes import Address
from budget_engine.legacy.headings.find_budget_tables import role_and_unit
from budget_engine.legacy.tracing.doubtful_units import ALSO_A_CODE, NAMES_A_TOTAL, in_brackets, used_as_units
from budget_engine.model.distributions import named_distribution

UNCERTAINTY = re.compile(
    r"(?i:uncert|unsicher|incert|onzeker|osäker|usikker|epävarm|niepewn|nejist|неопредел|不确定|不確か|belirsiz"
    r"|combin|kombin|expand|erweitert|\brss\b|\bcmc\b|\bmu\b)|(?<![^\W\d])[uU](_?(c|rel|exp))?(?![^\W\d])"
)
_REACH = 30
_FILLER = re.compile(r"(?i)(typ[eo]? ?)?[ab]|n/?a|inf\w*|[\W\d_]*")
_FOREIGN_UNIT = re.compile(
    r"[µμu]in(ch)?|mils?|thou|° ?F|deg ?F|% ?(?i:r\.?[hf]\.?)|psi[agd]?|lbf?|oz|ft|[Tt]orr|mmHg|rpm|ppb"
    r"|[cdm]?m[23](/(s|min|h))?"
)
"""Units that a budget file lacks. Outside a column of units, other words are not taken for one."""


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str:
    """The unit as the YAML spells it; empty if the text is none."""
    text = with_degree_sign(text.strip(" []()±"))
    if not text or len(text) > 20 or text[0].isdigit():
        return ""
    try:
        unit = parse_unit(text)
    except BudgetEngineError:
        return ""
    return text if unit == unit.of_differences() else str(unit.of_differences())


def _spelt_unit(text: str) -> str:
    """As the sheet has it, so that °C stays °C. It may be one that a budget file lacks."""
    bare = with_degree_sign(text.strip(" []()±"))
    return bare if bare != "-" and (unit_named(text) or _FOREIGN_UNIT.fullmatch(bare)) else ""


@lru_cache(maxsize=4096)
def distribution_named(text: str) -> str:
    if len(text) < 3:
        return ""
    found = named_distribution(text) or (named_distribution(text.split(",")[0]) if len(text) < 25 else None)
    return str(found or "")


@lru_cache(maxsize=4096)
def _describes(text: str) -> bool:
    return not (_FILLER.fullmatch(text) or distribution_named(text) or _spelt_unit(text))


_plain = lru_cache(maxsize=4096)(plain)


class NearbyText:
    def __init__(self, calculator: Calculator) -> None:
        self._calculator = calculator
        self._cells = [sheet.cells for sheet in calculator.book.sheets]
        self._tops: dict[Address, Address | None] = {}
        self._unit_rows: dict[Address, bool] = {}
        self._kinds: dict[Address, str] = {}
        self._own_units: dict[int, dict[str, str]] = {}
        self._roles: dict[int, set[str]] = {}
        self._rows: dict[Address, list[tuple[Address, str]]] = {}

    def text(self, at: Address) -> str:
        cell = self._cells[at.sheet].get(at[1:])
        if cell is None:
            return ""
        value = self._calculator.cell(at).value if cell.formula and cell.value is None else cell.value
        return _plain(value[:200]) if isinstance(value, str) else ""

    def _top(self, at: Address) -> Address | None:
        """The nearest cell above that has words."""
        passed, found = [], None
        while at.row and not found:
            if at in self._tops:
                found = self._tops[at]
                break
            passed.append(at)
            at = at.moved(-1, 0)
            text = self.text(at)
            if not re.fullmatch(r"(?i)n/?a|inf\w*|[\W_]*", text) or (text and self._in_unit_row(at)):
                found = at
        self._tops.update(dict.fromkeys(passed, found))
        return found

    def _in_unit_row(self, at: Address) -> bool:
        """Whether the cell is one of several units that stand right under their headings."""
        if at not in self._unit_rows:
            self._unit_rows[at] = False
            if _spelt_unit(self.text(at)) and self.text(at.moved(-1, 0)):
                row = [at.moved(0, step) for step in range(-min(at.column, 3), 4)]
                units = [cell for cell in row if _spelt_unit(self.text(cell))]
                others = [cell for cell in row if cell[1:] in self._cells[at.sheet] and not self.text(cell)]
                headed = any(_describes(self.text(cell.moved(-1, 0))) for cell in units)
                self._unit_rows[at] = len(units) > 1 and headed and not others
        return self._unit_rows[at]

    def heading(self, at: Address) -> str:
        """The nearest words above, past a row of units."""
        top = self._top(at)
        if top and self._in_unit_row(top) and not _FILLER.fullmatch(self.text(top.moved(-1, 0))):
            top = top.moved(-1, 0)
        return self.text(top) if top else ""

    def role(self, at: Address) -> str:
        """What the heading calls the column, such as `divisor`."""
        return role_and_unit(self.heading(at))[0]

    def has_role(self, sheet: int, role: str) -> bool:
        """Whether any text of the sheet would be such a heading."""
        if sheet not in self._roles:
            texts = {cell.value for cell in self._cells[sheet].values() if isinstance(cell.value, str)}
            self._roles[sheet] = {role_and_unit(text)[0] for text in texts}
        return role in self._roles[sheet]

    def _left(self, at: Address) -> list[tuple[Address, str]]:
        """The texts to the left, nearest first, up to the gap before another table."""
        if at not in self._rows:
            found: list[tuple[Address, str]] = []
            for column in range(at.column - 1, max(at.column - _REACH, 0) - 1, -1):
                beside = Address(at.sheet, at.row, column)
                if text := self.text(beside):
                    found.append((beside, text))
                elif any(_describes(text) for _, text in found) and self._is_gap(beside):
                    break
            self._rows[at] = found
        return self._rows[at]

    def _is_gap(self, at: Address) -> bool:
        return not any((at.row + step, at.column) in self._cells[at.sheet] for step in (-2, -1, 0, 1))

    def labels(self, at: Address) -> list[str]:
        """The words that describe a cell's row, from left to right."""
        found = []
        for beside, text in reversed(self._left(at)):
            if _describes(text) and not self._kind_of_text(beside):
                runs_on = text[0].islower() and " " in text and (at.row - 1, at.column) not in self._cells[at.sheet]
                above = self.text(beside.moved(-1, 0)) if runs_on or text.islower() else ""
                unfinished = above and (at.row - 1, at.column) not in self._cells[at.sheet] and " " in above
                found.append(f"{above} {text}" if unfinished else text)
            elif self._names_its_row(beside, at):
                found.append(text)
        return found

    def labels_of_all(self, cells: Sequence[Address]) -> list[str]:
        """For a term such as MAX(F5; F7) or STDEV(H4:H9), which has no row of its own."""
        cells = list(dict.fromkeys(cells))
        if len(cells) > 1 and len({at.row for at in cells}) == 1 and len(cells) < 4:
            named = [self.heading(at) for at in cells]
        else:
            named = [", ".join(self.labels(at)) for at in cells]
        named = list(dict.fromkeys(filter(None, named)))
        if 0 < len(named) < 4:
            return [", ".join(named)]
        return [self.heading(cells[0]) or self._calculator.where(cells[0]).rpartition("!")[2]]

    def _names_its_row(self, cell: Address, at: Address) -> bool:
        """Whether a text left of `at` is a name, though it reads like a unit or a distribution: mS, dB, Normal."""
        left, text = self._left(at), self.text(cell)
        if not left or cell != left[-1][0] or _FILLER.fullmatch(text):
            return False
        if kind := self._kind_of_text(cell, ("name", "description", "unit", "distribution")):
            return kind in ("name", "description")
        first = (cell.row, cell.column - 1) not in self._cells[cell.sheet]
        return first and not any(_describes(other) for _, other in left)

    def label(self, at: Address) -> str:
        """The nearest words in the row or, where it has none, above."""
        near = [text for _, text in self._left(at) if _describes(text)]
        if near and len(near[0]) < 8 and near[1:]:
            return f"{near[1]} {near[0]}"
        return near[0] if near else self.heading(at)

    def speaks_of_uncertainty(self, at: Address) -> bool:
        return any(map(UNCERTAINTY.search, self.names(at)))

    def names(self, at: Address) -> tuple[str, str]:
        """The label, and the words right above the cell or above its column of like formulas."""
        trees, above = self._calculator.trees, at.moved(-1, 0)
        filled_down = at in trees and trees[at] is trees.get(above)
        return self.label(at), self.heading(at) if filled_down else self.text(above)

    def _row(self, at: Address) -> Iterator[tuple[Address, str]]:
        yield from self._left(at)
        for step in range(1, 5):
            beside = at.moved(0, step)
            if self._is_gap(beside):
                return
            yield beside, self.text(beside)

    def distribution(self, at: Address) -> str:
        """The one that the cell's row names, if it names only one."""
        named = {distribution_named(text) for cell, text in self._row(at) if not self._names_its_row(cell, at)}
        named.discard("")
        return named.pop() if len(named) == 1 else ""

    def in_column(self, at: Address, role: str) -> Address | None:
        """The nearest cell of the row whose heading has this role."""
        for step in sorted(range(-min(at.column, 8), 9), key=abs):
            beside = at.moved(0, step)
            if beside[1:] in self._cells[at.sheet] and self.role(beside) == role:
                return beside
        return None

    def shows_per_cent(self, at: Address) -> bool:
        """Such a cell shows 0.5 % and holds 0.005."""
        cell = self._cells[at.sheet].get(at[1:])
        return cell is not None and is_percentage(cell.number_format)

    def unit(self, at: Address) -> str:
        """The unit of an uncertainty in this cell, as the YAML spells it."""
        return unit_named(self.stated_unit(at))

    def stated_unit(self, at: Address, *, from_above: bool = True) -> str:
        """From the number format, the next cell, the heading or the label; empty where it is not certain."""
        cell = self._cells[at.sheet].get(at[1:])
        if cell is None or self.shows_per_cent(at):
            return ""
        if cell.number_format not in ("", "General") and (unit := _spelt_unit(format_suffix(cell.number_format))):
            return unit
        right = at.moved(0, 1)
        may_be_code = self.text(right) in ALSO_A_CODE and self.heading(right) and not self._is_total(at)
        if not may_be_code and (unit := self._as_unit(at.sheet, self.text(right))):
            return unit
        if (unit := self._in_unit_column(right)) or (self.text(right) == "-" and self._kind_of_text(right) == "unit"):
            return unit
        if re.match(r"(?i)relativ", self.label(at)) and "%" in self.label(at):
            return "%"
        # In a table's row, the label has the unit of the quantity, which a relative column has not.
        relative = re.search(r"(?i)\brel|\)\s?/|%|rsd", self.heading(at))
        texts = [] if relative and not self._has_its_own_label(at) else [self.label(at)]
        # An uncertainty at the foot of the column of estimates need not have their unit.
        at_foot = self.role(at) == "estimate" and at in self._calculator.trees and UNCERTAINTY.match(self.label(at))
        if not from_above:
            return self._as_unit(at.sheet, in_brackets(self.label(at))) if texts and self._left(at) else ""
        if unit := self._before_a_total(at):
            return unit
        for text in texts if at_foot else [*texts, self.heading(at)]:
            if unit := self._as_unit(at.sheet, in_brackets(text)):
                return unit
        if (top := self._top(at)) and self._in_unit_row(top) and not at_foot:
            return _spelt_unit(self.text(top))
        before = [unit for beside, _ in self._left(at) if (unit := self._in_unit_column(beside))]
        weighted = self.role(at) in ("contribution", "sensitivity", "variance")
        return before[0] if len(before) == 1 and not weighted else ""

    def _before_a_total(self, at: Address) -> str:
        """A unit between a total and its label, with no other figure in between. It outranks the column's heading."""
        if not self._is_total(at):
            return ""
        (_, nearest), (label, _) = self._left(at)[0], self._left(at)[-1]
        between = (at.moved(0, -step) for step in range(1, at.column - label.column))
        if any(self._calculator.cell(cell).number for cell in between if not self.text(cell)):
            return ""
        return "" if len(nearest) == 1 or nearest[0] in "uU" else _spelt_unit(nearest)  # uC and uA are symbols

    def _is_total(self, at: Address) -> bool:
        return at in self._calculator.trees and any(NAMES_A_TOTAL.search(text) for _, text in self._left(at))

    def _has_its_own_label(self, at: Address) -> bool:
        """Whether the words in the row speak of this cell: a total, or the row's only figure."""
        if not self._left(at):
            return False
        row = (at.moved(0, step) for step in range(self._left(at)[-1][0].column - at.column, 4) if step)
        others = [cell for cell in row if cell[1:] in self._cells[at.sheet] and not self.text(cell)]
        if self._is_total(at):
            return not any(cell in self._calculator.trees for cell in others)
        return not others and at in self._calculator.trees and bool(UNCERTAINTY.search(self.label(at)))

    def _as_unit(self, sheet: int, word: str) -> str:
        """A word that may be something else is a unit only where the sheet bears that out."""
        unit = _spelt_unit(word)
        if not word or (unit and unit not in ALSO_A_CODE):
            return unit
        if sheet not in self._own_units:
            cells = (Address(sheet, *at) for at, cell in self._cells[sheet].items() if isinstance(cell.value, str))
            texts = {at: self.text(at) for at in cells}
            beside = {at[1:]: text for at, text in texts.items() if len(text) < 9 and self._is_total(at.moved(0, -1))}
            self._own_units[sheet] = used_as_units({at[1:]: text for at, text in texts.items()}, beside)
        return self._own_units[sheet].get(unit or word, "")

    def _in_unit_column(self, at: Address) -> str:
        """Under the heading Unit, any short word is one."""
        text = self.text(at)
        unit = _spelt_unit(text) or (text if len(text) < 9 and not _FILLER.fullmatch(text) else "")
        return unit if unit and self._kind_of_text(at) == "unit" else ""

    def _kind_of_text(self, at: Address, kinds: tuple[str, ...] = ("unit", "distribution")) -> str:
        """The role of the column that a text stands in, if it is one of `kinds`."""
        if at not in self._kinds:
            self._kinds[at] = ""
            for step in range(1, min(at.row, 2 * _REACH) + 1):
                above = at.moved(-step, 0)
                role = role_and_unit(self.text(above))[0]
                if role or above in self._kinds:
                    self._kinds[at] = role or self._kinds[above]
                    break
        return self._kinds[at] if self._kinds[at] in kinds else ""
