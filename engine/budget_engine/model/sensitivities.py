"""Sensitivity coefficients: the chain rule through a budget's equations (JCGM 100, 5.1.3)."""

from __future__ import annotations

from budget_engine.model.expression import ONE, ZERO, Expr, Op, Ref, names, size, total
from budget_engine.model.program import Computed, Program
from budget_engine.model.symbolic import derivative

_INLINE = 24  # nodes; a longer derivative of an intermediate equation becomes a step of its own


class Sensitivities:
    """Derivatives of a program's varying steps. A derivative is a varying step too, so any order can be had."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._terms: dict[str, dict[str, list[Expr]]] = {}
        self._inputs: dict[str, frozenset[str]] = {}
        self._totals: dict[tuple[str, str], Expr] = {}

    def inputs(self, key: str) -> frozenset[str]:
        """The steps that do not vary and that `key` is made of, through any number of equations."""
        if not self.program.varies(key):
            return frozenset({key})
        for step in self.program.closure([key], lambda k: self.program.varies(k) and k not in self._inputs):
            self._inputs[step] = frozenset().union(*map(self.inputs, self.program.origins[step].needs))
        return self._inputs[key]

    def of(self, y: Ref, x: Ref) -> Expr:
        """∂y/∂x as an expression."""
        if x.name not in self.inputs(y.name):
            return ZERO

        def pending(key: str) -> bool:
            return self.program.varies(key) and (key, x.name) not in self._totals and x.name in self.inputs(key)

        for key in self.program.closure([y.name], pending):
            terms = self._terms_by_name(key)
            through = [x.name] if x.name in terms else []
            through += [name for name in terms if (name, x.name) in self._totals]
            self._totals[key, x.name] = total(
                total(derivative(term, name) for term in terms[name]) * self._inner(name, x) for name in through
            )
        return self._totals.get((y.name, x.name), ONE)

    def step(self, y: Ref, x: Ref) -> Ref:
        """∂y/∂x as a step of the program."""
        origin = self.program.origins[y.name]
        unit = origin.unit.of_differences() * self.program.origins[x.name].unit.of_differences() ** -1
        notation = f"∂({y.name})/∂{x.name}" if y.name.startswith("∂") else f"∂{y.name}/∂{x.name}"
        step = Computed(self.of(y, x), varies=True, continuous=True)
        return self.program.add(notation, step, unit, origin.place, origin.context)

    def _inner(self, name: str, x: Ref) -> Expr:
        if name == x.name:
            return ONE
        inner = self._totals[name, x.name]
        return inner if size(inner) <= _INLINE else self.step(Ref(name), x)

    def _terms_by_name(self, key: str) -> dict[str, list[Expr]]:
        """The terms of a sum, filed under the names in them, so that a long sum costs no more than its length."""
        if key not in self._terms:
            step = self.program.steps[key]
            assert isinstance(step, Computed)
            filed = self._terms[key] = {}
            for term in step.expr.args if isinstance(step.expr, Op) and step.expr.name == "+" else (step.expr,):
                for name in names(term):
                    filed.setdefault(name, []).append(term)
        return self._terms[key]
