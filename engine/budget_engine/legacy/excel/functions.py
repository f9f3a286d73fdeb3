"""Excel's operators and functions, as far as budgets use them. Any other function leaves a cell its stored value."""

from __future__ import annotations

import math
import operator
import re
import statistics
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial, reduce

from budget_engine.legacy.excel.nodes import (
    BLANK,
    BROKEN_REFERENCE,
    HALF,
    NOT_FOUND,
    SKIPPED,
    TWO,
    UNKNOWN,
    WRONG_KIND,
    Fault,
    Grid,
    Node,
    Operand,
    Value,
    computed,
    constant,
    power,
    summed,
)
from budget_engine.propagation.quantiles import t_two_sided

COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
SYNONYMS = {
    "WURZEL": "SQRT",
    "STDEV.S": "STDEV",
    "STDEV.P": "STDEVP",
    "VAR.S": "VAR",
    "T.INV.2T": "TINV",
    "NORM.S.INV": "NORMSINV",
    "CEILING.MATH": "CEILING",
    "CEILING.PRECISE": "CEILING",
    "TRUNC": "ROUNDDOWN",
    "POWER": "^",
    "CONCATENATE": "&",
    "CONCAT": "&",
}


def _rounded(mode: str, number: float, decimals: float = 0) -> float:
    places = int(max(min(decimals, 300), -300))
    return float(Decimal(f"{number:.15g}").scaleb(places).to_integral_value(mode).scaleb(-places))


def student_factor(alpha: float, dof: float) -> float:
    """As Excel's TINV, which cuts the degrees of freedom down to an integer."""
    if not 0 < alpha <= 1 or dof < 1:
        raise ValueError
    if dof > 1e12:
        return statistics.NormalDist().inv_cdf(1 - alpha / 2)
    return float(t_two_sided(alpha, math.floor(dof)))


OF_NUMBERS: dict[str, Callable[..., float]] = {
    **{name.upper(): getattr(math, name) for name in ("exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan")},
    **{name.upper(): getattr(math, name) for name in ("sinh", "cosh", "tanh", "degrees", "radians")},
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "ABS": abs,
    "LN": lambda x: math.log(x),
    "LOG": lambda x, base=10: math.log10(x) / math.log10(base),
    "ATAN2": lambda x, y: math.atan2(y, x),
    "PI": lambda: math.pi,
    "SIGN": lambda x: (x > 0) - (x < 0),
    "MOD": operator.mod,
    "INT": math.floor,
    "ROUND": partial(_rounded, ROUND_HALF_UP),
    "ROUNDUP": partial(_rounded, ROUND_UP),
    "ROUNDDOWN": partial(_rounded, ROUND_DOWN),
    "CEILING": lambda x, step=1: _rounded(ROUND_UP, x / step) * step,
    "FLOOR": lambda x, step=1: _rounded(ROUND_DOWN, x / step) * step,
    "MROUND": lambda x, step: _rounded(ROUND_HALF_UP, x / step) * step,
    "TINV": student_factor,
    "T.INV": lambda p, dof: math.copysign(student_factor(2 * min(p, 1 - p), dof), p - 0.5),
    "NORMSINV": statistics.NormalDist().inv_cdf,
}


def _variance(*numbers: float, lost: int = 1) -> float:
    mean = math.fsum(numbers) / len(numbers)
    return math.fsum((number - mean) ** 2 for number in numbers) / (len(numbers) - lost)


_OF_LISTS: dict[str, Callable[..., float]] = {
    "MIN": lambda *numbers: min(numbers, default=0),
    "MAX": lambda *numbers: max(numbers, default=0),
    "AVERAGE": lambda *numbers: math.fsum(numbers) / len(numbers),
    "MEDIAN": lambda *numbers: statistics.median(numbers),
    "STDEV": lambda *numbers: math.sqrt(_variance(*numbers)),
    "STDEVP": lambda *numbers: math.sqrt(_variance(*numbers, lost=0)),
    "DEVSQ": lambda *numbers: _variance(*numbers, lost=0) * len(numbers),
}


def as_text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).upper() if isinstance(value, bool) else str(value or "")


def _position(sought: str, text: str) -> Value:
    return float(text.find(sought) + 1) or WRONG_KIND


_OF_TEXTS: dict[str, Callable[..., Value]] = {
    "&": lambda *texts: "".join(texts)[:32_767],
    "UPPER": str.upper,
    "LOWER": str.lower,
    "TRIM": lambda text: " ".join(text.split()),
    "LEN": lambda text: float(len(text)),
    "LEFT": lambda text, count="1": text[: int(count)],
    "RIGHT": lambda text, count="1": text[max(len(text) - int(count), 0) :],
    "MID": lambda text, start, count: text[int(start) - 1 :][: int(count)],
    "EXACT": operator.eq,
    "FIND": _position,
    "SEARCH": lambda sought, text: _position(sought.casefold(), text.casefold()),
}
_TESTS: dict[str, Callable[[Value], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISNUMBER": lambda value: isinstance(value, float),
    "ISTEXT": lambda value: isinstance(value, str),
    "ISNONTEXT": lambda value: not isinstance(value, str),
    "ISERROR": lambda value: isinstance(value, Fault),
    "ISERR": lambda value: isinstance(value, Fault) and value != NOT_FOUND,
    "ISNA": lambda value: value == NOT_FOUND,
}


def _ranked(value: Value, other: Value) -> tuple[int, float | str]:
    """Numbers come before texts, and those before truth values. An empty cell is of the other's kind."""
    if value is None and other is not None:
        return _ranked(type(other)(), other)  # type: ignore[call-arg]
    if isinstance(value, str):
        return 1, value.casefold()
    if isinstance(value, float):
        return 0, float(f"{value:.15g}")
    return 2, bool(value)


def compared(sign: str, left: Value, right: Value) -> bool | Fault:
    for value in (left, right):
        if isinstance(value, Fault):
            return value
    return bool(COMPARISONS[sign](_ranked(left, right), _ranked(right, left)))


def _negated(node: Node) -> Node:
    return computed("negate", (node,), operator.neg)


def _of_texts(name: str, *nodes: Node) -> Node:
    fault = next((node.value for node in nodes if isinstance(node.value, Fault)), None)
    return Node(name, nodes, fault or _OF_TEXTS[name](*(as_text(node.value) for node in nodes)))


def _tested(name: str, node: Node) -> Node:
    return constant(node.value if node.value in (UNKNOWN, SKIPPED) else _TESTS[name](node.value))


def _of_numbers(name: str, *nodes: Node) -> Node:
    return computed(name, nodes, OF_NUMBERS[name])


def _compared(sign: str, left: Node, right: Node) -> Node:
    return constant(compared(sign, left.value, right.value))


OF_SINGLE_VALUES: dict[str, Callable[..., Node]] = {
    **{name: partial(_of_numbers, name) for name in OF_NUMBERS},
    **{name: partial(_of_texts, name) for name in _OF_TEXTS},
    **{name: partial(_tested, name) for name in _TESTS},
    **{sign: partial(_compared, sign) for sign in COMPARISONS},
    "+": lambda *nodes: summed(nodes),
    "-": lambda left, right: summed((left, _negated(right))),
    "NEGATE": _negated,
    "SQRT": lambda node: power(node, HALF),
    "VALUE": lambda node: node if isinstance(node.value, float) else computed("VALUE", (node,), float),
    "N": lambda node: node if isinstance(node.value, float | Fault) else constant(float(node.value is True)),
    "NOT": lambda node: constant(node.value if isinstance(node.value, Fault) else not node.value),
    "TRUE": lambda: constant(True),
    "FALSE": lambda: constant(False),
    "NA": lambda: constant(NOT_FOUND),
    "ERROR": lambda code: constant(Fault(code.value)),
}


def as_grid(operand: Operand) -> Grid:
    return operand if isinstance(operand, Grid) else Grid([[operand]], operand.at)


def elementwise(function: Callable[..., Node], operands: Sequence[Operand]) -> Operand:
    """Applies a function of single values to each element, as an array formula does."""
    grids = [operand for operand in operands if isinstance(operand, Grid)]
    if not grids:
        return function(*operands)
    height, width = max(len(grid.rows) for grid in grids), max(len(grid.rows[0]) for grid in grids)
    tables = [as_grid(operand).rows for operand in operands]

    def element(rows: Sequence[Sequence[Node]], down: int, across: int) -> Node:
        down = 0 if len(rows) == 1 else down
        across = 0 if len(rows[0]) == 1 else across
        return rows[down][across] if down < len(rows) and across < len(rows[0]) else BLANK

    return Grid([[function(*(element(rows, r, c) for rows in tables)) for c in range(width)] for r in range(height)])


def _everything(operands: Sequence[Operand]) -> list[Node]:
    return [node for operand in operands for node in as_grid(operand).nodes]


def _numbers(operands: Sequence[Operand]) -> list[Node]:
    """As in Excel, a list passes over text and empty cells."""
    return [
        node for node in _everything(operands) if isinstance(node.value, float | Fault) and node.value is not SKIPPED
    ]


def _product(nodes: Sequence[Node]) -> Node:
    return reduce(OF_SINGLE_VALUES["*"], nodes) if nodes else constant(0.0)


def _sum_of_products(*operands: Operand) -> Node:
    rows = zip(*(as_grid(operand).nodes for operand in operands), strict=False)
    return summed(_product(row) for row in rows if all(isinstance(node.value, float | Fault) for node in row))


def _matrix_product(left: Operand, right: Operand) -> Grid:
    columns = [Grid([column]) for column in zip(*as_grid(right).rows, strict=True)]
    return Grid([[_sum_of_products(Grid([row]), column) for column in columns] for row in as_grid(left).rows])


def _logical(combine: Callable[[list[bool]], bool], *operands: Operand) -> Node:
    values = [node.value for node in _everything(operands) if not isinstance(node.value, str | None)]
    fault = next((value for value in values if isinstance(value, Fault)), None)
    return constant(fault or combine([bool(value) for value in values]))


def _counted(counts: Callable[[Value], bool], *operands: Operand) -> Node:
    values = [node.value for node in _everything(operands) if node.value is not SKIPPED]
    return Node("COUNT", (), UNKNOWN if UNKNOWN in values else float(sum(map(counts, values))))


def _single(operand: Operand) -> Node:
    if isinstance(operand, Grid):
        raise TypeError
    return operand


def _equal(value: Value, sought: Value) -> bool:
    if isinstance(sought, str) and isinstance(value, str) and ("*" in sought or "?" in sought):
        raise ValueError  # wildcards are left to the stored value
    return value is not None and compared("=", value, sought) is True


def _meeting(tested: Operand, criterion: Operand, taken: Operand | None = None) -> list[Node]:
    """The cells that SUMIF and COUNTIF select."""
    sign, sought = "=", _single(criterion).value
    if isinstance(sought, str):
        sign = next((sign for sign in ("<>", "<=", ">=", "<", ">", "=") if sought.startswith(sign)), "")
        text = sought.removeprefix(sign)
        sign, sought = sign or "=", float(text) if re.fullmatch(r"-?[\d.]+", text) else text

    def meets(value: Value) -> bool:
        if sign in ("=", "<>"):
            return (_equal(value, sought) or (value is None and sought == "")) == (sign == "=")
        return type(value) is type(sought) and compared(sign, value, sought) is True

    pairs = zip(as_grid(tested).nodes, as_grid(taken or tested).nodes, strict=False)
    return [node for test, node in pairs if meets(test.value)]


def _found(sought: Operand, among: Sequence[Node], order: float) -> int | Fault:
    """The position of an equal value or, with an `order` of 1 or −1, of the last that is not past it."""
    value = _single(sought).value
    if isinstance(value, Fault):
        return value
    keys = [_ranked(node.value, None) for node in among if order and type(node.value) is type(value)]
    if keys != sorted(keys, reverse=order < 0):
        raise ValueError  # what Excel finds in an unsorted list depends on how it halves it
    found: int | Fault = NOT_FOUND
    for position, node in enumerate(among):
        if not order and _equal(node.value, value):
            return position
        if order and node.value is not None and isinstance(node.value, str) == isinstance(value, str):
            if compared(">" if order > 0 else "<", node.value, value) is True:
                break
            found = position
    return found


def _looked_up(sought: Operand, keys: Sequence[Node], results: Sequence[Node], order: float) -> Node:
    position = _found(sought, keys, order)
    return constant(position) if isinstance(position, Fault) else results[position]


def _vlookup(sought: Operand, table: Operand, column: Operand, ordered: Operand = TWO) -> Node:
    rows, number = as_grid(table).rows, int(_single(column).number)
    position = _found(sought, [row[0] for row in rows], bool(_single(ordered).value))
    return constant(position) if isinstance(position, Fault) else _cell_in(rows, position + 1, number)


def _hlookup(sought: Operand, table: Operand, row: Operand, ordered: Operand = TWO) -> Node:
    rows, number = as_grid(table).rows, int(_single(row).number)
    position = _found(sought, rows[0], bool(_single(ordered).value))
    return constant(position) if isinstance(position, Fault) else _cell_in(rows, number, position + 1)


def _cell_in(rows: Sequence[Sequence[Node]], row: int, column: int) -> Node:
    """Counted from 1."""
    if min(row, column) < 1:
        raise ValueError
    return rows[row - 1][column - 1]


def _transposed(table: Operand) -> Grid:
    return Grid(list(zip(*as_grid(table).rows, strict=True)))


def _lookup(sought: Operand, keys: Operand, results: Operand | None = None) -> Node:
    if results:
        return _looked_up(sought, as_grid(keys).nodes, as_grid(results).nodes, 1)
    table = as_grid(keys)
    rows = table.rows if len(table.rows) >= len(table.rows[0]) else _transposed(table).rows
    return _looked_up(sought, [row[0] for row in rows], [row[-1] for row in rows], 1)


def _xlookup(sought: Operand, keys: Operand, results: Operand, missing: Operand | None = None) -> Operand:
    found = _looked_up(sought, as_grid(keys).nodes, as_grid(results).nodes, 0)
    return missing if missing and found.value == NOT_FOUND else found


def _match(sought: Operand, among: Operand, order: Operand = TWO) -> Node:
    position = _found(sought, as_grid(among).nodes, _single(order).number)
    return constant(position if isinstance(position, Fault) else position + 1.0)


def _index(table: Operand, down: Operand, across: Operand | None = None) -> Node:
    positions = [_single(position) for position in (down, across) if position]
    if fault := next((node for node in positions if isinstance(node.value, Fault)), None):
        return fault
    rows, numbers = as_grid(table).rows, [int(node.number) for node in positions]
    if len(numbers) == 1:
        numbers = [1, numbers[0]] if len(rows) == 1 else [numbers[0], 0]
    row, column = numbers[0] or int(len(rows) == 1), numbers[1] or int(len(rows[0]) == 1)
    if min(row, column) < 1:
        raise ValueError
    return rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[0]) else constant(BROKEN_REFERENCE)


def _of_list(name: str, *operands: Operand) -> Node:
    return computed(name, _numbers(operands), _OF_LISTS[name])


def _subtotal(code: Operand, *operands: Operand) -> Operand:
    return OF_RANGES[{1: "AVERAGE", 4: "MAX", 7: "STDEV", 9: "SUM"}[int(_single(code).number)]](*operands)


OF_RANGES: dict[str, Callable[..., Operand]] = {
    **{name: partial(_of_list, name) for name in _OF_LISTS},
    "SUM": lambda *operands: summed(_numbers(operands)),
    "SUMSQ": lambda *operands: summed(power(node, TWO) for node in _numbers(operands)),
    "SUMPRODUCT": _sum_of_products,
    "SUMIF": lambda *operands: summed(_numbers(_meeting(*operands))),
    "SUBTOTAL": _subtotal,
    "PRODUCT": lambda *operands: _product(_numbers(operands)),
    "VAR": lambda *operands: power(_of_list("STDEV", *operands), TWO),
    "COUNT": partial(_counted, lambda value: isinstance(value, float)),
    "COUNTA": partial(_counted, lambda value: value is not None),
    "COUNTIF": lambda tested, criterion: Node("COUNT", (), float(len(_meeting(tested, criterion)))),
    "AND": partial(_logical, all),
    "OR": partial(_logical, any),
    "MMULT": _matrix_product,
    "TRANSPOSE": _transposed,
    "UNION": lambda *operands: Grid([_everything(operands)]),
    "ARRAY": lambda *parts: Grid([part.nodes for part in parts] if isinstance(parts[0], Grid) else [parts]),
    "VLOOKUP": _vlookup,
    "HLOOKUP": _hlookup,
    "LOOKUP": _lookup,
    "XLOOKUP": _xlookup,
    "MATCH": _match,
    "INDEX": _index,
}
