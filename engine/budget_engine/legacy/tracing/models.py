"""Finds the cell whose formula is a total's model: its slopes are the sheet's sensitivities."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from budget_engine.errors import warning
from budget_engine.legacy.excel.functions import OF_NUMBERS
from budget_engine.legacy.excel.nodes import Node, precedents
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.products import close, is_root
from budget_engine.legacy.tracing.scales import conversion, unit_of_size, unit_of_u
from budget_engine.legacy.tracing.totals import Total, Trace

_FUNCTIONS = {
    **{name.upper(): name for name in ("abs", "exp", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "LOG10": "lg",
    "LOG": "lg",
}
_MOST_CELLS, _MOST_NODES = 40, 1500
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


@dataclass(frozen=True)
class Model:
    """`estimates` leads from a cell in the model to the inputs that are its uncertainties.

    `units` are the sheet's, for the value, the estimates and the sizes. One of the value's unit is `scale` of u's.
    """

    cell: Node
    estimates: Mapping[Node, list[Input]]
    units: Mapping[Node | Input, str]
    scale: float

    def size_scale(self, cell: Node, each: Input) -> float:
        """How many of the estimate's unit make one of the size's."""
        return conversion(self.units[each], self.units[cell]) or 1

    @property
    def has_one_scale(self) -> bool:
        """Whether the figures stay right without their units."""
        sizes = (self.size_scale(cell, each) for cell, inputs in self.estimates.items() for each in inputs)
        return self.scale == 1 and all(scale == 1 for scale in sizes)

    def exact_cells(self) -> list[Node]:
        """The other cells that the formula takes a number from."""
        found: dict[Node, None] = {}
        varying, waiting = self._varying(), [self.cell]
        seen = set()
        while waiting:
            node = waiting.pop()
            if node in seen or node in self.estimates:
                continue
            seen.add(node)
            if node.at and node not in varying:
                found[node] = None
            else:
                waiting += reversed(node.operands)
        return list(found)

    def _varying(self) -> set[Node]:
        varying = set(self.estimates)
        for node in precedents([self.cell]):
            if not varying.isdisjoint(node.operands):
                varying.add(node)
        return varying

    def formula(self, names: Mapping[Node, str]) -> str | None:
        """None if it has a function that a budget file lacks, or is too long to read."""
        texts: dict[Node, tuple[str, int] | None] = {}
        varying = self._varying()
        for node in precedents([self.cell]):
            parts = [texts[operand] for operand in node.operands]
            text = _written(node, [part for part in parts if part]) if all(parts) else None
            if node in names:
                text = names[node], _ATOM
            elif text is None and node not in varying and math.isfinite(node.number):
                text = f"{node.number:.15g}", _ATOM if node.number >= 0 else _SUM
            texts[node] = text if text and len(text[0]) < 2000 else None
        whole = texts[self.cell]
        return whole[0] if whole else None


def _written(node: Node, parts: list[tuple[str, int]]) -> tuple[str, int] | None:
    def part(position: int, level: int) -> str:
        text, own = parts[position]
        return text if own >= level else f"({text})"

    if node.op == "PI":
        return "pi", _ATOM
    if not parts:
        return None
    if node.op == "cell":
        return parts[0]
    if node.op in ("sum", "AVERAGE"):
        text = " + ".join(text for text, _ in parts).replace("+ -", "- ")
        return (text, _SUM) if node.op == "sum" else (f"({text}) / {len(parts)}", _PRODUCT)
    if node.op == "negate":
        return f"-{part(0, _PRODUCT)}", _SUM
    if node.op in ("*", "/"):
        return f"{part(0, _PRODUCT)} {node.op} {part(1, _PRODUCT if node.op == '*' else _POWER)}", _PRODUCT
    if is_root(node):
        return f"sqrt({parts[0][0]})", _ATOM
    if node.op == "^":
        return f"{part(0, _ATOM)}^{part(1, _ATOM)}", _POWER
    if node.op in _FUNCTIONS and len(parts) == 1:
        return f"{_FUNCTIONS[node.op]}({parts[0][0]})", _ATOM
    return None


def model_of(trace: Trace, total: Total) -> Model | None:
    """At least two of the inputs, and at least half, must have their place in it."""
    if len(total.inputs) > 60:
        return None
    if len({each.way[0].row for each in total.inputs}) == 1 and len(total.inputs) > 4:
        return None  # in a row of terms, the neighbours are other terms
    linked = {each: _cells_near(trace, each) for each in total.inputs}
    uncertainties = {total.root, *(trace.calculator.cell(at) for each in total.inputs for at in each.way)}
    best: Model | None = None
    doubtful: Node | None = None
    most = max(1, (len(total.inputs) - 1) // 2)
    for cell in _candidates(trace, total, linked):
        nodes = precedents([cell])
        if len(nodes) > _MOST_NODES or not uncertainties.isdisjoint(nodes):
            continue
        slopes = _slopes(nodes)
        model = _with_units(trace, total, cell, slopes, linked)
        if model and (count := _placed(trace, model.estimates)) > most:
            best, most = model, count
        elif not doubtful and not best:
            bare = _matched(cell, slopes, linked, lambda each, _: each.sensitivity * total.statements[0].scale)
            doubtful = cell if _placed(trace, bare) > most else None
    if doubtful and doubtful.at and not best:
        cause = "this value is left out: the sheet's units do not show how its scale relates to that of its uncertainty"
        fix = "Check the units beside the value, the estimates and the uncertainties, and import again."
        trace.remarks.append(warning(cause, trace.calculator.place(doubtful.at), fix))
    return best


def _placed(trace: Trace, estimates: Mapping[Node, list[Input]]) -> int:
    """How many inputs speak for a model."""
    if len(estimates) < 2 or _only_adds_a_column(trace, estimates):
        return 0
    return sum(map(len, estimates.values()))


def _with_units(
    trace: Trace, total: Total, cell: Node, slopes: Mapping[Node, float], linked: Mapping[Input, list[Node]]
) -> Model | None:
    """The model, if the slopes are the sensitivities once the stated units are allowed for."""
    text, statement = trace.text, total.statements[0]
    cells = {near for own in linked.values() for near in own if near in slopes} | {cell}
    units: dict[Node | Input, str] = {near: text.stated_unit(near.at) if near.at else "" for near in cells}
    units |= {each: unit_of_size(text, each) for each in linked}
    stated, of_u = dict(units), unit_of_u(text, total)
    added = [near for near in cells - {cell} if abs(slopes[near]) == 1]
    if not units[cell] and len(of_terms := {units[near] for near in added} - {""}) == 1:
        units[cell] = of_terms.pop()
    scale = conversion(units[cell], of_u)
    if scale is None:
        return None
    if scale != 1:
        units |= {near: units[cell] for near in added if not units[near]}
        units |= {each: of_u for each in linked if not units[each] and abs(each.sensitivity * statement.scale) == 1}

    def slope(each: Input, estimate: Node) -> float:
        return each.sensitivity * statement.scale / scale / (conversion(units[each], units[estimate]) or math.nan)

    estimates = _matched(cell, slopes, linked, slope)
    pairs = [(near, each) for near, inputs in estimates.items() for each in inputs]
    of_values = units[cell] or any(stated[near] for near, _ in pairs)
    of_sizes = of_u or any(stated[each] for _, each in pairs)
    related = (
        (units[cell] and of_u)
        or statement.reference
        or any(each.readings or (stated[near] and stated[each]) for near, each in pairs)
    )
    if (of_values or of_sizes) and not related:
        return None
    units[cell] = units[cell] or of_u
    return Model(cell, estimates, units, scale)


def _only_adds_a_column(trace: Trace, estimates: Mapping[Node, list[Input]]) -> bool:
    """With sensitivities of 1, the sum of any column would pass for the model."""
    inputs = [each for own in estimates.values() for each in own]
    if any(each.readings for each in inputs) or len({each.sensitivity for each in inputs}) > 1:
        return False
    return not all(cell.at and trace.text.role(cell.at) in ("estimate", "value") for cell in estimates)


def _cells_near(trace: Trace, each: Input) -> list[Node]:
    """Where an input's estimate may be: the mean of its readings, its row, or what its size is worked out from."""
    found = []
    if each.readings:
        means = [user for user in trace.dependents.of(each.readings[0]) if user.op == "AVERAGE"]
        found += [trace.dependents.cell_of(mean) for mean in means]
    for at in dict.fromkeys((each.way[0], each.way[-1])):
        row = (at.moved(0, step) for step in range(-min(at.column, 10), 4))
        found += [trace.calculator.cell(beside) for beside in row if beside not in each.way]
    found = [cell for cell in found if isinstance(cell.value, float) and trace.dependents.of(cell)]
    for cell in found:
        if cell.operands and cell.operands[0].at:
            found.append(cell.operands[0])
    if not each.readings:
        found += [node for node in precedents(each.size.operands)[::-1][:20] if node.at]
    return found


def _candidates(trace: Trace, total: Total, linked: Mapping[Input, list[Node]]) -> list[Node]:
    """Formula cells that rest on the cells near two or more inputs, and not on an uncertainty."""
    barred = {at for each in total.inputs for at in each.way}
    reached_by: dict[Node, int] = defaultdict(int)
    for near in linked.values():
        reached = list(near)
        seen: set[Node] = set()
        for node in reached:
            for user in trace.dependents.of(node):
                if user not in seen and user.at not in barred and len(seen) < 400:
                    seen.add(user)
                    reached.append(user)
                    reached_by[user] += 1
    cells = [node for node, count in reached_by.items() if node.at and count > 1 and math.isfinite(node.number)]
    return sorted(cells, key=lambda cell: -reached_by[cell])[:_MOST_CELLS]


def _slopes(nodes: list[Node]) -> dict[Node, float]:
    """The derivative of the last node by each of the others, by the chain rule."""
    slopes: dict[Node, float] = defaultdict(float, {nodes[-1]: 1.0})
    for node in reversed(nodes):
        for position, operand in enumerate(node.operands):
            slopes[operand] += slopes[node] * _partial(node, position)
    return slopes


def _partial(node: Node, position: int) -> float:
    if node.op in ("cell", "sum"):
        return 1
    if node.op in ("negate", "AVERAGE"):
        return -1 if node.op == "negate" else 1 / len(node.operands)
    if node.op not in (*_FUNCTIONS, "*", "/", "^"):
        return math.nan
    numbers = [operand.number for operand in node.operands]
    step = 1e-5 * abs(numbers[position]) or 1e-9
    above, below = ([*numbers[:position], numbers[position] + d, *numbers[position + 1 :]] for d in (step, -step))
    try:
        return (OF_NUMBERS[node.op](*above) - OF_NUMBERS[node.op](*below)) / (2 * step)
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


def _matched(
    model: Node, slopes: Mapping[Node, float], linked: Mapping[Input, list[Node]], slope: Callable[[Input, Node], float]
) -> dict[Node, list[Input]]:
    estimates: dict[Node, list[Input]] = {}
    for each, near in linked.items():
        for cell in near:
            if cell is model or cell not in slopes or not close(abs(slopes[cell]), abs(slope(each, cell)), 1e-7):
                continue
            # An estimate that rests on another would hide that one from the model.
            nested = any(
                other is not cell and (other in precedents([cell]) or cell in precedents([other]))
                for other in estimates
            )
            if slopes[cell] and not nested:
                estimates.setdefault(cell, []).append(each)
                break
    return estimates
