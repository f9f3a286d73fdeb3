"""A value together with the arithmetic that gave it.

Conditions, lookups, names and ranges are resolved, and each operation has one spelling: `SQRT(SUMSQ(A1:A2))` and
`(A1^2+A2^2)^0.5` give the same nodes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, overload


class Address(NamedTuple):
    """The number of a sheet, a row and a column, each counted from 0."""

    sheet: int
    row: int
    column: int

    def moved(self, down: int, across: int) -> Address:
        return Address(self.sheet, self.row + down, self.column + across)


@dataclass(frozen=True, slots=True)
class Fault:
    """An error value such as `#DIV/0!`."""

    code: str


DIVISION, WRONG_KIND, NO_NUMBER, NOT_FOUND = Fault("#DIV/0!"), Fault("#VALUE!"), Fault("#NUM!"), Fault("#N/A")
BROKEN_REFERENCE = Fault("#REF!")
CIRCULAR = Fault("a circular reference")
UNKNOWN = Fault("a formula that cannot be worked out")
SKIPPED = Fault("a skipped row")
"""Of the cells in a row that the user leaves out. Sums pass over it."""

Value = float | str | bool | Fault | None


class Node:
    """`op` is `constant`, `cell`, `sum`, `*`, `/`, `^`, `negate`, `stored`, or a function's name in capitals.

    A `cell` has its address in `at`, and its formula, if any, as its one operand. `stored` stands for a formula that
    cannot be worked out, and has the value that the file stores.
    """

    __slots__ = ("at", "op", "operands", "value")

    def __init__(self, op: str, operands: Sequence[Node], value: Value, at: Address | None = None) -> None:
        self.op, self.operands, self.value, self.at = op, operands, value, at

    @property
    def number(self) -> float:
        """The value as arithmetic takes it; NaN if it is no number."""
        found = as_number(self.value)
        return math.nan if isinstance(found, Fault) else found

    @property
    def content(self) -> Node:
        """What a cell holds, past any cells that only repeat another."""
        node = self
        while node.at and node.operands:
            node = node.operands[0]
        return node


@dataclass(frozen=True, slots=True)
class Grid:
    """A range or an array. `corner` is the first cell of a range."""

    rows: Sequence[Sequence[Node]]
    corner: Address | None = None

    @property
    def nodes(self) -> list[Node]:
        return [node for row in self.rows for node in row]


@dataclass(frozen=True, slots=True)
class RowOnDemand(Sequence[Node]):
    """A row of a table, whose cells are worked out when asked for. The others may rest on what a lookup finds."""

    cell: Callable[[Address], Node]
    sheet: int
    row: int
    columns: range

    def __len__(self) -> int:
        return len(self.columns)

    @overload
    def __getitem__(self, position: int) -> Node: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[Node]: ...
    def __getitem__(self, position: int | slice) -> Node | Sequence[Node]:
        if isinstance(position, slice):
            return replace(self, columns=self.columns[position])
        return self.cell(Address(self.sheet, self.row, self.columns[position]))


Operand = Node | Grid


def constant(value: Value) -> Node:
    return Node("constant", (), value)


BLANK, HALF, TWO = constant(None), constant(0.5), constant(2.0)


def as_number(value: Value) -> float | Fault:
    if isinstance(value, float | Fault):
        return value
    if not isinstance(value, str):
        return float(value or 0)
    try:
        number = float(value.replace(",", "."))
    except ValueError:
        return WRONG_KIND
    return number if math.isfinite(number) else WRONG_KIND


def computed(op: str, operands: Sequence[Node], function: Callable[..., float]) -> Node:
    """The node for a function of numbers. A fault in an operand is handed on."""
    numbers = [node.value if type(node.value) is float else as_number(node.value) for node in operands]
    for number in numbers:
        if type(number) is Fault:
            return Node(op, operands, SKIPPED if SKIPPED in numbers else number)
    try:
        value = float(function(*numbers))
    except ZeroDivisionError:
        return Node(op, operands, DIVISION)
    except (ValueError, OverflowError):
        return Node(op, operands, NO_NUMBER)
    return Node(op, operands, value if math.isfinite(value) else NO_NUMBER)


def summed(operands: Iterable[Node]) -> Node:
    kept = [node for node in operands if node.value is not SKIPPED]
    return computed("sum", kept, lambda *numbers: math.fsum(numbers))


def power(base: Node, exponent: Node) -> Node:
    return computed("^", (base, exponent), math.pow)


def completed(formula: Node, stored: Value) -> Node | None:
    """A root of a sum, in which the terms that cannot be worked out are one term: what the stored value leaves."""
    if not isinstance(stored, float) or not formula.operands:
        return None
    first, last = formula.operands[0], formula.operands[-1]
    if formula.op == "*" and first.value is not last.value and UNKNOWN in (first.value, last.value):
        known, unknown = (last, first) if first.value is UNKNOWN else (first, last)
        root = completed(unknown, stored / known.number) if known.number > 0 else None
        return root and Node("*", (known, root), stored)
    if formula.op != "^" or last.value != 0.5 or first.op != "sum":
        return None
    terms = [term for term in first.operands if term.value is not UNKNOWN]
    rest = stored * stored - math.fsum(term.number for term in terms)
    if not terms or not rest >= 0:
        return None
    remainder = Node("stored", [term for term in first.operands if term.value is UNKNOWN], math.sqrt(rest))
    return power(summed([*terms, power(remainder, TWO)]), HALF)


def within_formula(node: Node) -> Iterator[Node]:
    """The nodes of one formula. The cells that it refers to are among them, but not what those hold."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if not node.at:
            waiting += reversed(node.operands)


def precedents(nodes: Iterable[Node]) -> list[Node]:
    """The nodes and all that they rest on, each once, and each after its operands."""
    ordered: list[Node] = []
    seen: set[Node] = set()
    waiting = [(node, False) for node in nodes]
    while waiting:
        node, ready = waiting.pop()
        if ready:
            ordered.append(node)
        elif node not in seen:
            seen.add(node)
            waiting.append((node, True))
            waiting += [(operand, False) for operand in node.operands]
    return ordered


def cells_behind(nodes: Iterable[Node]) -> set[Address]:
    return {node.at for node in precedents(nodes) if node.at}
