"""Compiles u(Y) and U(Y), and keeps what the warnings need to know of each Y."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from budget_engine.compiler.namespace import Scope
from budget_engine.formulas.expression import ZERO, Expr, Ref, names
from budget_engine.formulas.terms import Term
from budget_engine.model.definition import Equation
from budget_engine.propagation.linear import Propagation, propagation


@dataclass(frozen=True)
class Borrowed:
    """An equation whose u or U a formula takes. `name` is as a message gives it: `other.Y (for f = 1)`."""

    name: str
    linear: Propagation
    indeterminate: Expr


class Borrowing:
    """What the formulas of one setup take, from their own budget and through `uses`."""

    def __init__(self) -> None:
        self._taken: dict[Ref, tuple[Scope, Propagation]] = {}

    def uncertainty(self, scope: Scope, name: str, kind: str) -> Term:
        """`kind` is "u" or "U"."""
        linear = propagation(scope, name)
        self._taken[linear.U] = scope, linear
        step, k = (linear.u, None) if kind == "u" else (linear.U, linear.k)
        scope.compilation.borrowed[step.name] = k, linear.inverse_dof
        return Term(step, linear.unit.of_differences())

    def finished(self, own: Scope) -> Iterator[Borrowed]:
        """Comes last, because the condition for an indeterminate result may itself take that result's U."""
        taken = list(self._taken.values())
        for scope in {id(scope.definition): scope for scope, _ in taken if scope.prefix}.values():
            _doubt_unused_quantities(scope)
        for scope, linear in taken:
            name, condition = linear.measurand.name, linear.measurand.indeterminate_if
            indeterminate = scope.condition(condition, name) if condition and scope is not own else ZERO
            point = f" (for {scope.context})" if scope.context else ""
            yield Borrowed(scope.prefix + name + point, linear, indeterminate)


def _doubt_unused_quantities(scope: Scope) -> None:
    named = set(names(*(entry.formula.expr for entry in scope.entries.values() if isinstance(entry, Equation))))
    for name, quantity in scope.definition.quantities.items():
        if quantity.distribution is not None and name not in named:
            cause = f"no result depends on {name}, so its uncertainty does not count"
            scope.doubt(ZERO, cause, quantity.place, "Use it in `model`, or remove it.")
