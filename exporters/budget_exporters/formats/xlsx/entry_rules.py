"""What may be typed into a yellow cell: nothing that would be refused in the budget's file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from budget_engine.compiler.program import Computed, Lookup, Program, Typed
from budget_engine.formulas.expression import Expr, Num, Op, Ref

_ANY = 1e300
_SIZES = ("half_width", "radius", "standard", "expanded", "pooled_standard_deviation", "floor")
_PARTS = ("standard_re", "standard_im", "standard_abs", "standard_arg", "covariance_11", "covariance_22")
_BOUNDS = {**dict.fromkeys(_SIZES + _PARTS, (0, _ANY)), "k": (1, _ANY), "dof": (1, _ANY), "beta": (0, 1), "r": (-1, 1)}


def _taken_as_typed(program: Program, size: Expr) -> Iterator[Expr]:
    """The typed limits that a size is, in any band and but for a change of unit."""
    if isinstance(size, Op) and size.name == "*":
        factors = [factor for factor in size.args if not (isinstance(factor, Num) and factor.value > 0)]
        if len(factors) == 1:
            yield from _taken_as_typed(program, factors[0])
    step = program.steps.get(size.name) if isinstance(size, Ref) else None
    if isinstance(step, Typed):
        yield size
    elif isinstance(step, Computed):
        yield from _taken_as_typed(program, step.expr)
    elif isinstance(step, Lookup):
        for choice in filter(None, step.choices):
            yield from _taken_as_typed(program, choice)


class EntryRules:
    """Of one program. A band edge stays between its neighbours, and so does an end of `between`."""

    def __init__(self, program: Program) -> None:
        figures = [figure for figure in program.figures.values() if figure.formula is None]
        self._bounds = {figure.expr: _BOUNDS[figure.role] for figure in figures if figure.role in _BOUNDS}
        for figure in program.figures.values():
            if figure.formula is not None and figure.role in _SIZES:
                self._bounds |= dict.fromkeys(_taken_as_typed(program, figure.expr), (0, _ANY))
        self._below: dict[Expr, Expr] = {}
        self._above: dict[Expr, Expr] = {}
        for step in program.steps.values():
            if isinstance(step, Lookup):
                self._keep_in_order([edge for edge in dict.fromkeys(step.edges) if edge is not None])
        lows = {(low.entry.place, low.unit): low.expr for low in figures if low.role == "low" and not low.spans}
        for high in figures:
            if high.role == "high" and not high.spans and (low := lows.get((high.entry.place, high.unit))):
                self._keep_in_order([low, high.expr])

    def _keep_in_order(self, rising: list[Expr]) -> None:
        for low, high in pairwise(rising):
            self._above[low], self._below[high] = high, low

    def validation(self, figure: Expr, cell_of: Callable[[Expr], str | None]) -> dict[str, Any]:
        """The data validation of a figure's cell, as XlsxWriter takes it."""
        low, high = self._bounds.get(figure, (-_ANY, _ANY))
        rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high, "ignore_blank": False}
        for end, neighbours in (("minimum", self._below), ("maximum", self._above)):
            if figure in neighbours and (cell := cell_of(neighbours[figure])):
                rule[end] = f"={cell}"
        return rule
