"""Works out the cells of a workbook, and keeps the arithmetic behind each value."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from budget_engine import caps
from budget_engine.errors import Place, refusal
from budget_engine.files.sheets.cells import address
from budget_engine.files.sheets.formula_book import Area, FormulaBook, FormulaCell
from budget_engine.legacy.excel.functions import OF_RANGES, OF_SINGLE_VALUES, SYNONYMS, as_grid, elementwise
from budget_engine.legacy.excel.nodes import (
    BLANK,
    CIRCULAR,
    NOT_FOUND,
    SKIPPED,
    UNKNOWN,
    Address,
    Fault,
    Grid,
    Node,
    Operand,
    RowOnDemand,
    Value,
    as_number,
    completed,
    constant,
    within_formula,
)
from budget_engine.legacy.excel.syntax import Call, Constant, Name, Parser, Reference, Tree, subtrees

_SEARCHES = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH")
_OF_TABLES = (*_SEARCHES, "INDEX", "SUMIF", "COUNTIF")
_DEPTH = 25
"""Of cells that wait for each other on Python's stack. A longer chain is worked out from its far end."""


class _TooDeep(Exception):
    def __init__(self, at: Address) -> None:
        self.at = at


class Calculator:
    """`skipped` holds the sheets and rows whose cells are to drop out of every sum."""

    def __init__(self, book: FormulaBook, skipped: Collection[tuple[int, int]] = ()) -> None:
        self.book, self.skipped = book, skipped
        self.trees: dict[Address, Tree] = {}
        self.readers: dict[Address, list[Address]] = {}
        """For each cell, the formulas that have read it by itself, if only in a condition."""
        self._parser = Parser()
        self._numbers = {sheet.name.casefold(): number for number, sheet in enumerate(book.sheets)}
        self._last_rows = [max((row for row, _ in sheet.cells), default=0) for sheet in book.sheets]
        self._last_columns = [max((column for _, column in sheet.cells), default=0) for sheet in book.sheets]
        self._names = {name.casefold(): formula for name, formula in book.names.items()}
        self._own_names = [{name.casefold(): text for name, text in sheet.names.items()} for sheet in book.sheets]
        self._cells: dict[Address, Node] = {}
        self._ranges: dict[tuple[int, Area], Grid] = {}
        self._references: dict[int, list[Reference]] = {}
        self._open: set[Address] = set()
        self._depth = self._work = 0

    def where(self, at: Address) -> str:
        """`Budget!C7`."""
        sheet = self.book.sheets[at.sheet].name
        return f"{sheet}!{address(at.row, at.column)}" if sheet else address(at.row, at.column)

    def place(self, at: Address) -> Place:
        return Place(self.book.name, at.row + 1, at.column, cell=self.where(at))

    def stored(self, at: Address) -> FormulaCell | None:
        return self.book.sheets[at.sheet].cells.get((at.row, at.column))

    def formula_cells(self) -> list[Node]:
        """Every cell that has a formula, in the order of reading."""
        return [
            self.cell(Address(number, *position))
            for number, sheet in enumerate(self.book.sheets)
            for position in sorted(position for position, cell in sheet.cells.items() if cell.formula)
        ]

    def cell(self, at: Address) -> Node:
        waiting = [at]
        while waiting:
            self._open.discard(waiting[-1])
            try:
                node = self._cell(waiting[-1])
                waiting.pop()
            except _TooDeep as deep:
                self._open.add(waiting[-1])
                waiting.append(deep.at)
        return node

    def filled_to(self, tree: Tree, at: Address) -> Value:
        """What the formula of another cell would give if it were copied here."""
        try:
            return self._single(self._evaluate(tree, at, single=True), at).value
        except (_TooDeep, RecursionError):
            return UNKNOWN

    def is_named_in_a_formula(self, at: Address) -> bool:
        """Also in a condition, or in a branch that is not taken."""
        for origin, tree in self.trees.items():
            if id(tree) not in self._references:
                self._references[id(tree)] = [part for part in subtrees(tree) if isinstance(part, Reference)]
            for part in self._references[id(tree)]:
                if not part.top.seen_from(origin.row) <= at.row <= part.bottom.seen_from(origin.row):
                    continue
                sheet = self._numbers.get(part.sheet.casefold()) if part.sheet else origin.sheet
                left, right = part.left.seen_from(origin.column), part.right.seen_from(origin.column)
                if sheet == at.sheet and left <= at.column <= right:
                    return True
        return False

    def mentions(self, formula: Address, cell: Node) -> int:
        """How often the formula of one cell names another."""
        parts = [part for part in subtrees(self.trees[formula]) if isinstance(part, Reference | Name)]
        return sum(self._evaluate(part, formula) is cell for part in parts)

    def _cell(self, at: Address) -> Node:
        if node := self._cells.get(at):
            return node
        cell = self.stored(at)
        if cell is None:
            return BLANK
        if at in self._open:
            return Node("cell", (), CIRCULAR, at)
        kept: Value = Fault(cell.error) if cell.error else cell.value
        if (at.sheet, at.row) in self.skipped:
            node = Node("cell", (), SKIPPED, at)
        elif cell.formula:
            content = self._formula(cell.formula, at)
            if content.value is UNKNOWN and kept is not None:
                content = completed(content, kept) or Node("stored", (content,), kept)
            elif _catchable(content.value) and isinstance(kept, float) and kept and _arises_in(content):
                content = Node("stored", (content,), kept)  # Excel knew a way that is not known here
            node = Node("cell", (content,), 0.0 if content.value is None else content.value, at)
        else:
            node = Node("cell", (), kept, at)
        self._cells[at] = node
        return node

    def _formula(self, formula: str, at: Address) -> Node:
        if self._depth >= _DEPTH:
            raise _TooDeep(at)
        tree = self.trees[at] = self._parser.parse(formula, at.row, at.column)
        self._open.add(at)
        self._depth += 1
        try:
            return self._single(self._evaluate(tree, at, single=True), at)
        except RecursionError:
            return Node("UNREADABLE", (), UNKNOWN)
        finally:
            self._depth -= 1
            self._open.discard(at)

    def _single(self, operand: Operand, at: Address) -> Node:
        """Of a range, the cell in the formula's own row or column. Of an array, its first element."""
        if isinstance(operand, Node):
            return operand
        rows, corner = operand.rows, operand.corner
        if corner and len(rows[0]) == 1 and 0 <= at.row - corner.row < len(rows):
            return rows[at.row - corner.row][0]
        if corner and len(rows) == 1 and 0 <= at.column - corner.column < len(rows[0]):
            return rows[0][at.column - corner.column]
        return rows[0][0]

    def _evaluate(self, tree: Tree, at: Address, *, single: bool = False) -> Operand:
        """Where a `single` value is wanted, a range stands for its cell in the formula's row or column."""
        if isinstance(tree, Constant):
            return constant(tree.value)
        if isinstance(tree, Reference | Name):
            found = self._referred(tree, at) if isinstance(tree, Reference) else self._named(tree, at)
            return self._single(found, at) if single else found
        name = SYNONYMS.get(tree.name, tree.name)
        operands: list[Operand] = []
        try:
            if name in ("IF", "IFS", "IFERROR", "IFNA", "CHOOSE", "SWITCH"):
                return self._chosen(name, tree.arguments, at, single)
            for position, argument in enumerate(tree.arguments):
                of_one_value = name in OF_SINGLE_VALUES or (position == 0 and name in _SEARCHES)
                operands.append(self._evaluate(argument, at, single=single and of_one_value))
            self._count(sum(_cells_read(name, operand) for operand in operands if isinstance(operand, Grid)))
            if name in OF_SINGLE_VALUES:
                return elementwise(OF_SINGLE_VALUES[name], operands)
            if name in ("ROW", "COLUMN", "OFFSET", "INDIRECT"):
                return self._by_position(name, operands, at)
            if name in OF_RANGES and not (name in _OF_TABLES and any(map(_is_unknown, operands))):
                return OF_RANGES[name](*operands)
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            pass  # a form of the function that is not known here
        if name in _OF_TABLES:
            operands = [operand for operand in operands if isinstance(operand, Node)]
        return Node(name, [node for operand in operands for node in as_grid(operand).nodes], UNKNOWN)

    def _chosen(self, name: str, arguments: Sequence[Tree], at: Address, single: bool) -> Operand:
        """The branch that a condition takes. The others are not worked out."""
        evaluated = partial(self._evaluate, at=at, single=single)
        if name == "IF" and (as_text := _text_of_the_choice(arguments)):
            return evaluated(as_text)
        first = evaluated(arguments[0])
        if isinstance(first, Grid):
            others = [evaluated(argument) for argument in arguments[1:]]
            self._count(_cells_read(name, first))
            choices: dict[str, Callable[..., Node]] = {"IF": _branch, "IFERROR": _unless_faulty}
            return elementwise(choices[name], [first, *others])
        if name in ("IFERROR", "IFNA"):
            caught = first.value == NOT_FOUND or (name == "IFERROR" and _catchable(first.value))
            return evaluated(arguments[1]) if caught else first
        if isinstance(first.value, Fault):
            return first
        if name == "CHOOSE":
            return evaluated(arguments[1:][int(first.number) - 1])
        if name == "SWITCH":
            for case, result in zip(arguments[1::2], arguments[2::2], strict=False):
                if OF_SINGLE_VALUES["="](first, evaluated(case)).value is True:
                    return evaluated(result)
            return constant(NOT_FOUND) if len(arguments) % 2 else evaluated(arguments[-1])
        if name == "IFS" and not first.value:
            return self._chosen(name, arguments[2:], at, single) if arguments[2:] else constant(NOT_FOUND)
        position = 1 if first.value else 2
        taken = evaluated(arguments[position]) if position < len(arguments) else constant(False)
        if name == "IF" and isinstance(taken, Node) and _picks_the_larger(arguments, self.book.sheets[at.sheet].name):
            other = evaluated(arguments[3 - position])
            if isinstance(other, Node) and isinstance(other.value, float) and isinstance(taken.value, float):
                return Node("MAX", (taken, other) if position == 1 else (other, taken), taken.value)
        return taken

    def _by_position(self, name: str, operands: Sequence[Operand], at: Address) -> Operand:
        if name == "INDIRECT":
            (text,) = (self._single(operand, at).value for operand in operands)
            tree = self._parser.parse(f"={text}", at.row, at.column)
            if not isinstance(tree, Reference | Name):
                raise ValueError
            return self._evaluate(tree, at)
        grid = as_grid(operands[0]) if operands else Grid([[BLANK]], at)
        if grid.corner is None:
            raise ValueError
        if name != "OFFSET":
            if len(grid.nodes) > 1:
                raise ValueError
            return constant(1.0 + (grid.corner.row if name == "ROW" else grid.corner.column))
        down, across, *size = (int(self._single(operand, at).number) for operand in operands[1:])
        height, width = (*size, 0, 0)[:2]
        sheet, top, left = grid.corner.moved(down, across)
        height, width = height or len(grid.rows), width or len(grid.rows[0])
        if min(top, left, height, width) < 0:
            raise ValueError
        if height == width == 1:
            return self._cell(Address(sheet, top, left))
        return self._range(sheet, Area(top, left, top + height - 1, left + width - 1))

    def _referred(self, reference: Reference, at: Address) -> Operand:
        sheet = self._numbers.get(reference.sheet.casefold()) if reference.sheet else at.sheet
        if sheet is None:
            return Node("UNREADABLE", (), UNKNOWN)
        top, bottom = reference.top.seen_from(at.row), reference.bottom.seen_from(at.row)
        left, right = reference.left.seen_from(at.column), reference.right.seen_from(at.column)
        if top == bottom and left == right:
            target = Address(sheet, top, left)
            if at in self._open:
                self.readers.setdefault(target, []).append(at)
            return self._cell(target)
        return self._range(sheet, Area(min(top, bottom), min(left, right), max(top, bottom), max(left, right)))

    def _range(self, sheet: int, area: Area) -> Grid:
        rows = range(area.top, max(min(area.bottom, self._last_rows[sheet]), area.top + (area.bottom > area.top)) + 1)
        columns = range(area.left, max(min(area.right, self._last_columns[sheet]), area.left) + 1)
        if (sheet, area) not in self._ranges:
            nodes: Sequence[Sequence[Node]]
            if len(columns) > 1 and len(rows) > 1:
                nodes = [RowOnDemand(self._cell, sheet, row, columns) for row in rows]
            else:
                nodes = [[self._cell(Address(sheet, row, column)) for column in columns] for row in rows]
            self._count(len(rows) + len(columns))
            self._ranges[sheet, area] = Grid(nodes, Address(sheet, area.top, area.left))
        return self._ranges[sheet, area]

    def _count(self, cells: int) -> None:
        self._work += cells
        if self._work > caps.REFERRED_CELLS:
            cause = f"the formulas refer to more than the limit of {caps.REFERRED_CELLS} cells"
            raise refusal(cause, Place(self.book.name), "Copy the budget's sheets into a new file.")

    def _named(self, name: Name, at: Address) -> Operand:
        sheet, key = self._numbers.get(name.sheet.casefold(), at.sheet), name.text.casefold()
        if formula := self._own_names[sheet].get(key) or self._names.get(key):
            return self._evaluate(self._parser.parse(formula, 0, 0), at)
        return self._in_table(key, at) or Node("UNREADABLE", (), UNKNOWN)

    def _in_table(self, text: str, at: Address) -> Operand | None:
        """A structured reference: `Budget[Size]`, `Budget[[#This Row],[Size]]` or `[@Size]`."""
        title, _, rest = text.partition("[")
        parts = [re.sub("'(.)", r"\1", part) for part in re.findall(r"\[@?((?:'.|[^\[\]'])*)\]", f"[{rest}")]
        for sheet, owner in enumerate(self.book.sheets):
            for table in owner.tables:
                body = table.body
                inside = sheet == at.sheet and body.top <= at.row <= body.bottom + 1
                if table.name.casefold() != title and (title or not inside or not body.left <= at.column <= body.right):
                    continue
                headings = [heading.casefold() for heading in table.columns]
                columns = [body.left + headings.index(part) for part in parts if part in headings]
                special = {part for part in parts if part and part not in headings} - {"#data"}
                top, bottom = body.top, body.bottom
                if rest.startswith("@") or special == {"#this row"}:
                    top = bottom = at.row
                elif special == {"#totals"}:
                    top = bottom = body.bottom + 1
                elif special:
                    return None
                left, right = min(columns, default=body.left), max(columns, default=body.right)
                if top == bottom and left == right:
                    return self._cell(Address(sheet, top, left))
                return self._range(sheet, Area(top, left, bottom, right))
        return None


def _cells_read(function: str, grid: Grid) -> int:
    """A lookup searches one side of its table, and INDEX goes straight to its cell."""
    height, width = len(grid.rows), len(grid.rows[0])
    return {"INDEX": 1, "OFFSET": 1, "VLOOKUP": height, "HLOOKUP": width}.get(function, height * width)


def _is_unknown(operand: Operand) -> bool:
    """As a table in another file is. Nothing is "not found" in it."""
    return isinstance(operand, Node) and operand.value is UNKNOWN


def _catchable(value: Value) -> bool:
    return isinstance(value, Fault) and value not in (UNKNOWN, SKIPPED, CIRCULAR)


def _arises_in(formula: Node) -> bool:
    return not any(node.at and isinstance(node.value, Fault) for node in within_formula(formula))


def _branch(condition: Node, then: Node, otherwise: Node | None = None) -> Node:
    if isinstance(as_number(condition.value), Fault):
        return condition
    return then if condition.value else otherwise or constant(False)


def _unless_faulty(node: Node, otherwise: Node) -> Node:
    return otherwise if _catchable(node.value) else node


def _text_of_the_choice(arguments: Sequence[Tree]) -> Tree | None:
    """`TEXT(IF(c, a, b), f)` for `IF(c, TEXT(a, f), TEXT(b, f))`, so that a floor among the figures shows."""
    if len(arguments) != 3:
        return None
    condition, then, otherwise = arguments
    if not isinstance(then, Call) or not isinstance(otherwise, Call) or not then.arguments or not otherwise.arguments:
        return None
    if then.name not in ("TEXT", "FIXED") or (then.name, then.arguments[1:]) != (
        otherwise.name,
        otherwise.arguments[1:],
    ):
        return None
    choice = Call("IF", (condition, then.arguments[0], otherwise.arguments[0]))
    return Call(then.name, (choice, *then.arguments[1:]))


def _picks_the_larger(arguments: Sequence[Tree], sheet: str) -> bool:
    """Whether an IF spells MAX, as `IF(U<CMC, CMC, U)` does. A branch may round its operand."""
    if len(arguments) != 3:
        return False
    condition, then, otherwise = arguments
    if not isinstance(condition, Call) or condition.name not in ("<", "<=", ">", ">="):
        return False
    larger, smaller = condition.arguments if ">" in condition.name else reversed(condition.arguments)
    return _bare(then, sheet) == _bare(larger, sheet) and _bare(otherwise, sheet) == _bare(smaller, sheet)


def _bare(tree: Tree, sheet: str) -> Tree:
    """Without its rounding, and without the name of the formula's own sheet."""
    if isinstance(tree, Call) and tree.name in ("ROUND", "ROUNDUP", "CEILING") and tree.arguments:
        tree = tree.arguments[0]
    if isinstance(tree, Reference) and tree.sheet.casefold() == sheet.casefold():
        return replace(tree, sheet="")
    return tree
