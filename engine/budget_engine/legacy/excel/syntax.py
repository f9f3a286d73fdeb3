"""Parses a cell's formula into a tree, with Excel's precedence: −x^2 is (−x)², and x^3^2 is (x³)²."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils.cell import column_index_from_string

_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)(\d{1,7}))?")
_CELL_OUTSIDE_QUOTES = re.compile(r""""[^"]*"|'[^']*'|\[[^\]]*\]|(?<![\w.$])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(!\[.])""")
_OPEN_ENDED = re.compile(r"(?<![\w$])\$?(?:[A-Z]{1,3}:\$?[A-Z]{1,3}|\d+:\$?\d+)(?![\w$])")
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


@dataclass(frozen=True, slots=True)
class Constant:
    """None is an argument that is left out."""

    value: float | str | bool | None


@dataclass(frozen=True, slots=True)
class Coordinate:
    """A row or a column: counted from 0 if it is `fixed` by a `$`, and otherwise from the formula's own cell."""

    number: int
    fixed: bool

    def seen_from(self, origin: int) -> int:
        return self.number if self.fixed else self.number + origin


@dataclass(frozen=True, slots=True)
class Reference:
    sheet: str
    top: Coordinate
    left: Coordinate
    bottom: Coordinate
    right: Coordinate


@dataclass(frozen=True, slots=True)
class Name:
    """A defined name, or a reference into a table."""

    sheet: str
    text: str


@dataclass(frozen=True, slots=True)
class Call:
    """A function or an operator. `ERROR`, `LINK`, `ARRAY` and `UNREADABLE` stand for what has no name in Excel."""

    name: str
    arguments: tuple[Tree, ...] = ()


Tree = Constant | Reference | Name | Call


class Parser:
    """A formula that was filled down or across is parsed once, and all its cells get the same tree."""

    def __init__(self) -> None:
        self._trees: dict[object, Tree] = {}

    def parse(self, formula: str, row: int, column: int) -> Tree:
        def relative(match: re.Match[str]) -> str:
            if not match[2]:
                return match[0]
            across = match[2] if match[1] else column_index_from_string(match[2]) - column
            down = f"${match[4]}" if match[3] else int(match[4]) - row
            return f"\0{across},{down}\0"

        shape: object = _CELL_OUTSIDE_QUOTES.sub(relative, formula)
        if ":" in formula and _OPEN_ENDED.search(formula):
            shape = (formula, row, column)
        if shape not in self._trees:
            try:
                self._trees[shape] = _Reader(formula, row, column).whole()
            except (TokenizerError, ValueError, IndexError, RecursionError):
                self._trees[shape] = Call("UNREADABLE")
        return self._trees[shape]


def subtrees(tree: Tree) -> Iterator[Tree]:
    waiting = [tree]
    while waiting:
        yield (tree := waiting.pop())
        if isinstance(tree, Call):
            waiting += tree.arguments


class _Reader:
    def __init__(self, formula: str, row: int, column: int) -> None:
        self.row, self.column = row, column
        tokens = [token for token in Tokenizer(formula).items if token.type != Token.WSPACE]
        self.rest = [Token("", "LITERAL"), *reversed(tokens)]

    def whole(self) -> Tree:
        tree = self.binary()
        if len(self.rest) != 1:
            raise ValueError(self.rest[-1].value)
        return tree

    def binary(self, level: int = 0) -> Tree:
        if level == len(_LEVELS):
            return self.operand()
        tree = self.binary(level + 1)
        while self.rest[-1].type == Token.OP_IN and self.rest[-1].value in _LEVELS[level]:
            operator, right = self.rest.pop().value, self.binary(level + 1)
            if operator == "+" and isinstance(tree, Call) and tree.name == "+":
                tree = Call("+", (*tree.arguments, right))  # flat, so that a long sum is not a deep tree
            else:
                tree = Call(operator, (tree, right))
        return tree

    def operand(self) -> Tree:
        token = self.rest.pop()
        if token.type == Token.OP_PRE:
            return Call("NEGATE", (self.operand(),)) if token.value == "-" else self.operand()
        if token.type == Token.OPERAND:
            tree = self.single(token)
        elif token.subtype != Token.OPEN:
            raise ValueError(token.value)
        elif token.type == Token.ARRAY:
            tree = Call("ARRAY", tuple(Call("ARRAY", tuple(row)) for row in self.arguments()))
        elif token.type == Token.PAREN:
            (inner,) = self.arguments()
            tree = inner[0] if len(inner) == 1 else Call("UNION", tuple(inner))
        else:
            (inner,) = self.arguments()
            name = re.sub(r"^@|_XLFN\.|_XLWS\.", "", token.value[:-1].upper())
            tree = Call(name, tuple(inner))
        while self.rest[-1].type == Token.OP_POST:
            self.rest.pop()
            if isinstance(tree, Constant) and isinstance(tree.value, float):
                tree = Constant(tree.value / 100)
            else:
                tree = Call("*", (tree, Constant(0.01)))
        return tree

    def arguments(self) -> list[list[Tree]]:
        """Up to the closing bracket. Only a typed array has more than one row."""
        rows: list[list[Tree]] = [[]]
        first = self.rest[-1]
        if first.subtype == Token.CLOSE:
            self.rest.pop()
            return rows
        while True:
            omitted = self.rest[-1].type == Token.SEP or self.rest[-1].subtype == Token.CLOSE
            rows[-1].append(Constant(None) if omitted else self.binary())
            after = self.rest.pop()
            if after.subtype == Token.CLOSE:
                return rows
            if after.value == ";":
                rows.append([])
            elif after.value != ",":
                raise ValueError(after.value)

    def single(self, token: Token) -> Tree:
        text = token.value
        if token.subtype == Token.NUMBER and (text[0].isdigit() or text[0] == "."):
            return Constant(float(text))
        if token.subtype == Token.TEXT:
            return Constant(text[1:-1].replace('""', '"'))
        if token.subtype == Token.LOGICAL:
            return Constant(text == "TRUE")
        if token.subtype == Token.ERROR or text.endswith("#REF!"):
            return Call("ERROR", (Constant(text[text.rfind("#") :]),))
        sheet, _, area = text.removeprefix("@").rpartition("!")
        if "[" in sheet:
            return Call("LINK")
        if both := re.fullmatch(r"(.+)!([$\w]+):\1", sheet):
            sheet, area = both[1], f"{both[2]}:{area}"
        if sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        return self.reference(sheet, area) or Name(sheet, area)

    def reference(self, sheet: str, area: str) -> Reference | None:
        start, colon, end = area.partition(":")
        first, last = _CORNER.fullmatch(start), _CORNER.fullmatch(end or start)
        if not first or not last or not (colon or (first[2] and first[4])):
            return None
        if first[2] and column_index_from_string(first[2].upper()) > LAST_COLUMN + 1:
            return None
        return Reference(sheet, *self.corner(first, 0, 0), *self.corner(last, LAST_ROW, LAST_COLUMN))

    def corner(self, match: re.Match[str], any_row: int, any_column: int) -> tuple[Coordinate, Coordinate]:
        row, column = Coordinate(any_row, True), Coordinate(any_column, True)
        if match[4]:
            fixed = bool(match[3] or (match[1] and not match[2]))
            row = Coordinate(int(match[4]) - 1 - (0 if fixed else self.row), fixed)
        if match[2]:
            number = column_index_from_string(match[2].upper()) - 1
            column = Coordinate(number - (0 if match[1] else self.column), bool(match[1]))
        return row, column
