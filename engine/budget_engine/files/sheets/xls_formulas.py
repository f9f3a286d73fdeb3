"""Turns the tokens of an xls formula, which are in reverse Polish order, back into text ([MS-XLS] 2.5.198).

xlrd has a decompiler for its own debugging, which does not give Excel's text. Only its tables are used.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from budget_engine.files.sheets.formula_cells import UNDECODED, Position
from budget_engine.files.sheets.references import COLUMNS, ROWS, column_letters, sheet_prefix
from budget_engine.files.sheets.xls_records import Fields

_XLS_ROWS, _XLS_COLUMNS = 65_536, 256
_ROW_IS_RELATIVE, _COLUMN_IS_RELATIVE = 0x8000, 0x4000
_FUNCTION_BY_NAME = 255
_DELETED_SHEET, _NO_SHEET = 0xFFFF, 0xFFFE


class _Rank(IntEnum):
    """How tightly an operator binds."""

    UNION, COMPARISON, JOIN, SUM, PRODUCT, POWER, PER_CENT, SIGN, INTERSECTION, RANGE, ATOM = range(11)


_BINARY = {
    0x03: ("+", _Rank.SUM),
    0x04: ("-", _Rank.SUM),
    0x05: ("*", _Rank.PRODUCT),
    0x06: ("/", _Rank.PRODUCT),
    0x07: ("^", _Rank.POWER),
    0x08: ("&", _Rank.JOIN),
    **{0x09 + step: (sign, _Rank.COMPARISON) for step, sign in enumerate(["<", "<=", "=", ">=", ">", "<>"])},
    0x0F: (" ", _Rank.INTERSECTION),
    0x10: (",", _Rank.UNION),
    0x11: (":", _Rank.RANGE),
}


class _Token(IntEnum):
    PLUS, MINUS, PER_CENT, BRACKETS, MISSING, TEXT = range(0x12, 0x18)
    ATTRIBUTE = 0x19
    ERROR, TRUTH, INTEGER, NUMBER, ARRAY, FUNCTION, VARIADIC, NAME, CELL, AREA = range(0x1C, 0x26)
    CACHED_AREAS, CACHED_ERROR, NOT_CACHED, VARYING_AREAS = range(0x26, 0x2A)
    DELETED_CELL, DELETED_AREA, CELL_BY_OFFSET, AREA_BY_OFFSET = range(0x2A, 0x2E)
    LINKED_NAME, SHEET_CELL, SHEET_AREA, DELETED_SHEET_CELL, DELETED_SHEET_AREA = range(0x39, 0x3E)


_DELETED_BYTES = {
    _Token.DELETED_CELL: 4,
    _Token.DELETED_AREA: 8,
    _Token.DELETED_SHEET_CELL: 6,
    _Token.DELETED_SHEET_AREA: 10,
}


@dataclass
class Source:
    """A file that formulas refer to. `link` numbers other files from 1. It is 0 for this one, and for add-ins."""

    link: int
    sheets: Sequence[str]
    names: list[str] = field(default_factory=list)


@dataclass
class Directory:
    """What formulas refer to by number. A sheet range is the numbers of a source, its first sheet and its last."""

    own: Source
    sources: list[Source] = field(default_factory=list)
    sheet_ranges: list[tuple[int, int, int]] = field(default_factory=list)
    name_scopes: list[int] = field(default_factory=list)


class Tokens(NamedTuple):
    """A formula as stored. `extra` holds its constant arrays. A shared formula's references are `offsets`."""

    code: bytes
    extra: bytes
    offsets: bool = False


class _Term(NamedTuple):
    text: str
    rank: _Rank = _Rank.ATOM

    def within(self, rank: int) -> str:
        """Excel stores the brackets that were typed, but other programs rely on the order of the tokens."""
        return self.text if self.rank >= rank else f"({self.text})"


def decoded(tokens: Tokens, directory: Directory, cell: Position | None) -> str:
    """The formula of a cell, or without one that of a defined name."""
    try:
        return "=" + _Decoder(tokens, directory, cell).text()
    except (ValueError, LookupError, struct.error):
        return UNDECODED


class _Decoder:
    def __init__(self, tokens: Tokens, directory: Directory, cell: Position | None) -> None:
        self._code, self._extra, self._offsets = Fields(tokens.code), Fields(tokens.extra), tokens.offsets
        self._directory, self._cell = directory, cell
        self._stack: list[_Term] = []

    def text(self) -> str:
        while self._code:
            code = self._code.number("B")
            # From 0x20 on, a token has three codes: as a reference, as a value and as an array.
            self._step(code if code < 0x20 else code & 0x1F | 0x20)
        [formula] = self._stack
        return formula.text

    def _step(self, code: int) -> None:
        stack = self._stack
        if code in _BINARY:
            sign, rank = _BINARY[code]
            right, left = stack.pop(), stack.pop()
            stack.append(_Term(left.within(rank) + sign + right.within(rank + 1), rank))
            return
        match token := _Token(code):
            case _Token.PLUS | _Token.MINUS:
                sign = "+" if token == _Token.PLUS else "-"
                stack.append(_Term(sign + stack.pop().within(_Rank.SIGN), _Rank.SIGN))
            case _Token.PER_CENT:
                stack.append(_Term(stack.pop().within(_Rank.PER_CENT) + "%", _Rank.PER_CENT))
            case _Token.BRACKETS:
                stack.append(_Term(f"({stack.pop().text})"))
            case _Token.ATTRIBUTE:
                self._attribute()
            case _Token.FUNCTION | _Token.VARIADIC:
                self._function(self._code.number("B") if token == _Token.VARIADIC else None)
            case _Token.CACHED_AREAS:
                self._code.read("6x")
                self._extra.read(f"{8 * self._extra.number('H')}x")
            case _Token.CACHED_ERROR | _Token.NOT_CACHED:
                self._code.read("6x")
            case _Token.VARYING_AREAS:
                self._code.read("2x")
            case _:
                stack.append(_Term(self._operand(token)))

    def _attribute(self) -> None:
        """Apart from the short form of SUM, these are spaces and jumps, which do not change the result."""
        flags, count = self._code.read("BH")
        if flags & 0x04:  # the jumps of CHOOSE
            self._code.read(f"{2 * (count + 1)}x")
        if flags & 0x10:
            self._stack.append(_Term(f"SUM({self._stack.pop().within(_Rank.COMPARISON)})"))

    def _function(self, count: int | None) -> None:
        from xlrd.formula import func_defs

        number = self._code.number("H")
        if count is None:
            [count] = set(func_defs[number][1:3])  # the least and the most arguments
        arguments = [self._stack.pop().within(_Rank.COMPARISON) for _ in range(count)][::-1]
        name = arguments.pop(0) if number == _FUNCTION_BY_NAME else func_defs[number][0]
        self._stack.append(_Term(f"{name}({','.join(arguments)})"))

    def _operand(self, token: _Token) -> str:
        code = self._code
        match token:
            case _Token.MISSING:
                return ""
            case _Token.TEXT:
                return _quoted(code.text(code.number("B")))
            case _Token.ERROR:
                return _error(code.number("B"))
            case _Token.TRUTH:
                return _truth(code.number("B"))
            case _Token.INTEGER:
                return str(code.number("H"))
            case _Token.NUMBER:
                return _number(*code.read("d"))
            case _Token.ARRAY:
                code.read("7x")
                return self._array()
            case _Token.NAME:
                return _numbered(self._directory.own.names, code.number("H2x"))
            case _Token.LINKED_NAME:
                return self._linked_name(*code.read("HH2x"))
            case _Token.CELL | _Token.CELL_BY_OFFSET:
                return "".join(self._corner(*code.read("HH"), offsets=token == _Token.CELL_BY_OFFSET))
            case _Token.AREA | _Token.AREA_BY_OFFSET:
                return self._area(offsets=token == _Token.AREA_BY_OFFSET)
            case _Token.SHEET_CELL | _Token.SHEET_AREA:
                return self._on_sheet(token)
            case _:
                code.read(f"{_DELETED_BYTES[token]}x")
                return "#REF!"

    def _array(self) -> str:
        last_column, last_row = self._extra.read("BH")
        rows = [",".join(self._constant() for _ in range(last_column + 1)) for _ in range(last_row + 1)]
        return "{" + ";".join(rows) + "}"

    def _constant(self) -> str:
        kind = self._extra.number("B")
        if kind == 0x01:
            return _number(*self._extra.read("d"))
        if kind == 0x02:
            return _quoted(self._extra.text(self._extra.number("H")))
        return {0x04: _truth, 0x10: _error}[kind](self._extra.number("B7x"))

    def _linked_name(self, sheet_range: int, number: int) -> str:
        directory = self._directory
        source = directory.sources[directory.sheet_ranges[sheet_range][0]]
        name = _numbered(source.names, number)
        if source.link:
            return f"[{source.link}]!{name}"
        if source is directory.own and (scope := directory.name_scopes[number - 1]):
            return sheet_prefix(_numbered(source.sheets, scope)) + name
        return name

    def _on_sheet(self, token: _Token) -> str:
        source_number, first, last = self._directory.sheet_ranges[self._code.number("H")]
        if token == _Token.SHEET_AREA:
            cells = self._area(self._offsets)
        else:
            cells = "".join(self._corner(*self._code.read("HH"), offsets=self._offsets))
        if _DELETED_SHEET in (first, last):
            return "#REF!"
        if first == _NO_SHEET:
            raise ValueError("a reference to whichever sheet is in use")
        source = self._directory.sources[source_number]
        return sheet_prefix(source.sheets[first], source.sheets[last], source.link) + cells

    def _area(self, offsets: bool) -> str:
        top, bottom, left, right = self._code.read("4H")
        first_column, first_row = self._corner(top, left, offsets=offsets)
        last_column, last_row = self._corner(bottom, right, offsets=offsets)
        if (first_row.lstrip("$"), last_row.lstrip("$")) == ("1", str(_XLS_ROWS)):
            return f"{first_column}:{last_column}"
        if (first_column.lstrip("$"), last_column.lstrip("$")) == ("A", column_letters(_XLS_COLUMNS - 1)):
            return f"{first_row}:{last_row}"
        return f"{first_column}{first_row}:{last_column}{last_row}"

    def _corner(self, row: int, flagged_column: int, *, offsets: bool) -> tuple[str, str]:
        """`$B` and `3`. The flags of both are stored with the column."""
        column = flagged_column % _XLS_COLUMNS
        row_sign = "" if flagged_column & _ROW_IS_RELATIVE else "$"
        column_sign = "" if flagged_column & _COLUMN_IS_RELATIVE else "$"
        if offsets and not row_sign:
            row = (self._cell[0] + row) % _XLS_ROWS if self._cell else _signed(row, _XLS_ROWS) % ROWS
        if offsets and not column_sign:
            column = (self._cell[1] + column) % _XLS_COLUMNS if self._cell else _signed(column, _XLS_COLUMNS) % COLUMNS
        return column_sign + column_letters(column), f"{row_sign}{row + 1}"


def _signed(offset: int, size: int) -> int:
    return offset - size if offset >= size // 2 else offset


def _numbered(items: Sequence[str], number: int) -> str:
    if number < 1:
        raise IndexError("names and their sheets are counted from 1")
    return items[number - 1]


def _number(value: float) -> str:
    if not math.isfinite(value):
        raise ValueError("no number")
    return repr(value).removesuffix(".0").upper()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _truth(code: int) -> str:
    return "TRUE" if code else "FALSE"


def _error(code: int) -> str:
    from xlrd import error_text_from_code

    return str(error_text_from_code[code])
