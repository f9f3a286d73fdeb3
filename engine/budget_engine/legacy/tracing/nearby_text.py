"""The words and units beside a cell. They name things, and never change a figure."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from budget_engine.errors import BudgetEngineError
from budget_engine.files.sheets.cells import format_suffix
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import plain, with_degree_sign
from budget_engine.legacy.excel.calculator import Calculator
from budget_engine.legacy.excel.nodes import Address
from budget_engine.legacy.headings.find_budget_tables import role_and_unit
from budget_engine.model.distributions import named_distribution

UNCERTAINTY = re.compile(
    r"(?i:uncert|unsicher|incert|onzeker|osäker|usikker|epävarm|niepewn|nejist|неопредел|不确定|不確か|belirsiz"
    r"|combin|kombin|expand|erweitert|\brss\b|\bcmc\b|\bmu\b)|(?<![^\W\d])[uU](_?(c|rel|exp))?(?![^\W\d])"
)
_REACH = 30
_FILLER = re.compile(r"(?i)(typ[eo]? ?)?[ab]|n/?a|inf\w*|[\W\d_]*")
_ALSO_A_CODE = frozenset("ANTCHSFJdhs")
"""Type A, N for normal and T for triangular are not the ampere, the newton and the tesla."""
_IN_BRACKETS = re.compile(r"(?:[(\[]|\bin |/ )±? ?([^()\[\] ]+)[)\]]? ?[:=]?$")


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


@lru_cache(maxsize=4096)
def distribution_named(text: str) -> str:
    if len(text) < 3:
        return ""
    found = named_distribution(text) or (named_distribution(text.split(",")[0]) if len(text) < 25 else None)
    return str(found or "")


@lru_cache(maxsize=4096)
def _describes(text: str) -> bool:
    return not (_FILLER.fullmatch(text) or distribution_named(text) or unit_named(text))


_plain = lru_cache(maxsize=4096)(plain)


class NearbyText:
    def __init__(self, calculator: Calculator) -> None:
        self._calculator = calculator
        self._cells = [sheet.cells for sheet in calculator.book.sheets]
        self._headings: dict[Address, str] = {}
        self._kinds: dict[Address, str] = {}
        self._roles: dict[int, set[str]] = {}
        self._rows: dict[Address, list[tuple[Address, str]]] = {}

    def text(self, at: Address) -> str:
        cell = self._cells[at.sheet].get(at[1:])
        if cell is None:
            return ""
        value = self._calculator.cell(at).value if cell.formula and cell.value is None else cell.value
        return _plain(value[:200]) if isinstance(value, str) else ""

    def heading(self, at: Address) -> str:
        """The nearest words above."""
        passed, found = [], ""
        while at.row and not found:
            if at in self._headings:
                found = self._headings[at]
                break
            passed.append(at)
            at = at.moved(-1, 0)
            text = self.text(at)
            found = "" if re.fullmatch(r"(?i)n/?a|inf\w*|[\W_]*", text) else text
        self._headings.update(dict.fromkeys(passed, found))
        return found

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
        return found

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
        named = {distribution_named(text) for _, text in self._row(at)} - {""}
        return named.pop() if len(named) == 1 else ""

    def in_column(self, at: Address, role: str) -> Address | None:
        """The nearest cell of the row whose heading has this role."""
        for step in sorted(range(-min(at.column, 8), 9), key=abs):
            beside = at.moved(0, step)
            if beside[1:] in self._cells[at.sheet] and self.role(beside) == role:
                return beside
        return None

    def unit(self, at: Address) -> str:
        """From the number format, the next cell, the heading or the label; empty where it is not certain."""
        cell = self._cells[at.sheet].get(at[1:])
        if cell is None or "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return ""  # a cell that shows 0.5 % holds 0.005
        if cell.number_format not in ("", "General") and (unit := unit_named(format_suffix(cell.number_format))):
            return unit
        right = at.moved(0, 1)
        if (unit := unit_named(self.text(right))) and (unit not in _ALSO_A_CODE or self._kind_of_text(right) == "unit"):
            return unit
        if re.match(r"(?i)relativ", self.label(at)) and "%" in self.label(at):
            return "%"
        relative = re.search(r"(?i)\brel|\)\s?/|%|rsd", self.heading(at))
        for text in (self.heading(at),) if relative else (self.label(at), self.heading(at)):
            match = _IN_BRACKETS.search(text)
            symbol = match and re.search(r"\b[uUcW]_?\w?\($", text[: match.start() + 1])
            if match and not symbol and match[1] not in _ALSO_A_CODE and (unit := unit_named(match[1])):
                return unit
        before = [text for beside, text in self._left(at) if unit_named(text) and self._kind_of_text(beside) == "unit"]
        weighted = self.role(at) in ("contribution", "sensitivity", "variance")
        return unit_named(before[0]) if len(before) == 1 and not weighted else ""

    def _kind_of_text(self, at: Address) -> str:
        """`unit` or `distribution` for a text in a column of those, and otherwise empty."""
        if at not in self._kinds:
            self._kinds[at] = ""
            for step in range(1, min(at.row, 2 * _REACH) + 1):
                above = at.moved(-step, 0)
                role = role_and_unit(self.text(above))[0]
                if role or above in self._kinds:
                    self._kinds[at] = role if role in ("unit", "distribution") else "" if role else self._kinds[above]
                    break
        return self._kinds[at]
