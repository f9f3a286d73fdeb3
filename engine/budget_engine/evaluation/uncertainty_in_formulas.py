"""Compiles u(Y) and U(Y), and keeps what the warnings need to know of each Y."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from budget_engine.compiler.namespace import Namespace
from budget_engine.formulas.expression import ZERO, Expr, Ref, names
from budget_engine.formulas.terms import Term
from budget_engine.model.definition import Equation
from budget_engine.propagation.propagate import Propagation, propagation


@dataclass(frozen=True)
class Borrowed:
    """An equation whose u or U a formula takes. `name` is as a message gives it: `other.Y (for f = 1)`."""

    name: str
    linear: Propagation
    indeterminate: Expr


class Borrowing:
    """What the formulas of one setup take, from their own budget and through `uses`."""

    def __init__(self) -> None:
        self._taken: dict[Ref, tuple[Namespace, Propagation]] = {}

    def uncertainty(self, namespace: Namespace, name: str, kind: str) -> Term:
        """`kind` is "u" or "U"."""
        linear = propagation(namespace, name)
        self._taken[linear.U] = namespace, linear
        step, k = (linear.u, None) if kind == "u" else (linear.U, linear.k)
        namespace.compilation.borrowed[step.name] = k, linear.inverse_dof
        return Term(step, linear.unit.of_differences())

    def finished(self, own: Namespace) -> Iterator[Borrowed]:
        """Comes last, because the condition for an indeterminate result may itself take that result's U."""
        taken = list(self._taken.values())
        for namespace in {id(namespace.definition): namespace for namespace, _ in taken if namespace.prefix}.values():
            _doubt_unused_quantities(namespace)
        for namespace, linear in taken:
            name, condition = linear.measurand.name, linear.measurand.indeterminate_if
            indeterminate = namespace.condition(condition, name) if condition and namespace is not own else ZERO
            point = f" (for {namespace.context})" if namespace.context else ""
            yield Borrowed(namespace.prefix + name + point, linear, indeterminate)


def _doubt_unused_quantities(namespace: Namespace) -> None:
    named = set(names(*(entry.formula.expr for entry in namespace.entries.values() if isinstance(entry, Equation))))
    for name, quantity in namespace.definition.quantities.items():
        if quantity.distribution is not None and name not in named:
            cause = f"no result depends on {name}, so its uncertainty does not count"
            namespace.doubt(ZERO, cause, quantity.place, "Use it in `model`, or remove it.")
