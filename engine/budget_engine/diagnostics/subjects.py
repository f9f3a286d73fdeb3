"""What the warnings are about: each listed result, and each equation whose u or U a formula takes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.compiler.program import Lookup
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import ZERO, Expr, names
from budget_engine.propagation.propagate import Propagation
from budget_engine.propagation.stated_uncertainty import Statement

Mask: TypeAlias = NDArray[np.bool_]
Points: TypeAlias = NDArray[np.intp]
"""Positions in the flattened grid."""


@dataclass(frozen=True)
class Subject:
    """`u_counts` is true where its u reaches the user, and `k_counts` where its k does too.

    Only a listed result has a `statement`, and only another one can be `indeterminate` where its u counts.
    """

    run: Run
    linear: Propagation
    name: str
    u_counts: Mask
    k_counts: Mask
    statement: Statement | None = None
    indeterminate: Expr = ZERO

    def points(self, mask: Mask) -> Points:
        return np.flatnonzero(np.broadcast_to(mask, self.run.grid.shape))

    def picked(self, values: Array, points: Points) -> Array:
        return np.asarray(np.broadcast_to(values, self.run.grid.shape).flat[points])

    def at(self, expr: Expr, points: Points) -> Array:
        return self.picked(self.run.values(expr), points)

    def index(self, point: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(point, self.run.grid.shape)))

    def where(self, points: Points) -> str:
        """` at f = 3 GHz and 4 more points`."""
        mask = np.zeros(self.run.grid.shape, dtype=np.bool_)
        mask.flat[points] = True
        return self.run.grid.where(mask)


def listed_subject(run: Run, statement: Statement) -> Subject:
    stated = run.covered & (run.values(statement.indeterminate or ZERO) != 1)
    return Subject(run, statement.linear, statement.linear.measurand.name, stated, stated, statement)


def subjects(run: Run) -> list[Subject]:
    found = {statement.linear.u: listed_subject(run, statement) for statement in run.compiled.results.values()}
    needed, nowhere = _where_needed(run), np.zeros((), dtype=np.bool_)
    for each in run.compiled.borrowed:
        linear = each.linear
        subject = found.get(linear.u) or Subject(run, linear, each.name, nowhere, nowhere, None, each.indeterminate)
        u_counts, k_counts = (needed.get(step.name, nowhere) for step in (linear.u, linear.U))
        found[linear.u] = replace(subject, u_counts=subject.u_counts | u_counts, k_counts=subject.k_counts | k_counts)
    return [subject for subject in found.values() if subject.u_counts.any()]


def _where_needed(run: Run) -> dict[str, Mask]:
    """For each step that rests on a borrowed u, the points at which a stated figure needs it."""
    program, borrowing = run.compiled.program, {each.linear.u.name for each in run.compiled.borrowed}
    if not borrowing:
        return {}
    needed: dict[str, Mask] = {}
    for statement in run.compiled.results.values():
        stated = listed_subject(run, statement).u_counts
        needed |= {key: needed.get(key, False) | stated for key in names(*statement.reported)}
    order = program.closure(needed, typed=False)
    for key in order:
        if not borrowing.isdisjoint(program.origins[key].computed_needs):
            borrowing.add(key)
    for key in reversed(order):
        if key in borrowing and key in needed:
            for need, where in _needs(run, key, needed[key], borrowing):
                needed[need] = needed.get(need, False) | where
    return needed


def _needs(run: Run, key: str, where: Mask, among: set[str]) -> Iterator[tuple[str, Mask]]:
    """A formula in a band is needed only at the points in that band."""
    program = run.compiled.program
    step = program.steps[key]
    if not isinstance(step, Lookup):
        yield from ((need, where) for need in program.origins[key].computed_needs if need in among)
        return
    band = run.values.bands(key, run.values(step.over))
    yield from ((need, where) for need in names(step.over) if need in among)
    for index, choice in enumerate(step.choices, 1):
        yield from ((need, where & (band == index)) for need in names(choice or ZERO) if need in among)
