"""Sensitivity coefficients: the chain rule through a budget's equations (JCGM 100, 5.1.3)."""

from __future__ import annotations

from typing import TypeAlias

from budget_engine.compiler.program import Computed, Program
from budget_engine.formulas.expression import ONE, ZERO, Expr, Op, Ref, names, size, total
from budget_engine.formulas.sympy_calculus import derivative

_INLINE = 16  # nodes; a longer derivative by an intermediate equation becomes a step of its own
_LEAST = 25  # elements that passing through a step counts for
_Paths: TypeAlias = dict[str, list[tuple[Expr, Expr]]]
"""For each name, the terms that it stands in, each with the result's derivative by that term."""


class Sensitivities:
    """Derivatives of a program's varying steps. A derivative is a varying step too, so any order can be had.

    The chain rule runs from the result back to the inputs, so that one pass serves all of them.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self._paths: dict[Ref, _Paths] = {}
        self._reserved: set[Ref] = set()
        self._costs: dict[str, int] = {}

    def reserve(self, y: Ref) -> None:
        """Count what the sensitivities of `y` will take: each term is gone through once for each name in it."""
        if y in self._reserved:
            return
        self._reserved.add(y)
        program = self.program
        keys, place = program.closure([y.name], program.varies), program.origins[y.name].place
        for key in keys:
            if key not in self._costs:
                self._costs[key] = max(_LEAST, sum(size(term) * len(names(term)) for term in self._terms(key)))
        program.effort.chain_rule.spend(sum(self._costs[key] for key in keys), place)
        inputs = {need for key in keys for need in program.origins[key].needs}.difference(keys)
        program.effort.sensitivities.spend(len(inputs), place)

    def _terms(self, key: str) -> tuple[Expr, ...]:
        """Term by term, a long sum costs no more than its length."""
        step = self.program.steps[key]
        assert isinstance(step, Computed)
        return step.expr.args if isinstance(step.expr, Op) and step.expr.name == "+" else (step.expr,)

    def inputs(self, y: Ref) -> frozenset[str]:
        """The steps that do not vary and that `y` is made of, through any number of equations."""
        return frozenset(name for name in self._traced(y) if not self.program.varies(name))

    def of(self, y: Ref, x: Ref) -> Expr:
        """∂y/∂x as an expression."""
        return _summed(self._traced(y), x.name)

    def step(self, y: Ref, x: Ref) -> Ref:
        """∂y/∂x as a step of the program."""
        return self._added(y, x, self.of(y, x))

    def _added(self, y: Ref, x: Ref, expr: Expr) -> Ref:
        origin = self.program.origins[y.name]
        unit = origin.unit.of_differences() * self.program.origins[x.name].unit.of_differences() ** -1
        notation = f"∂({y.name})/∂{x.name}" if y.name.startswith("∂") else f"∂{y.name}/∂{x.name}"
        return self.program.add(
            notation, Computed(expr, varies=True, continuous=True), unit, origin.place, origin.context
        )

    def _traced(self, y: Ref) -> _Paths:
        if y not in self._paths:
            self.reserve(y)
            paths: _Paths = {}
            for key in reversed(self.program.closure([y.name], self.program.varies)):
                outer = ONE if key == y.name else _summed(paths, key)
                if size(outer) > _INLINE:
                    outer = self._added(y, Ref(key), outer)
                for term in self._terms(key):
                    for name in names(term):
                        paths.setdefault(name, []).append((outer, term))
            self._paths[y] = paths
        return self._paths[y]


def _summed(paths: _Paths, name: str) -> Expr:
    return total(outer * derivative(term, name) for outer, term in paths.get(name, ()) if outer != ZERO)
