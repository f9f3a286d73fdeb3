"""Warnings about an evaluation: figures without a value, hidden contributions, and a doubtful coverage factor."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from budget_engine.errors import Problem, warning
from budget_engine.model.distributions import Distribution
from budget_engine.model.expression import ZERO, Ref, names
from budget_engine.propagation.arrays import Values
from budget_engine.propagation.compiled import Statement
from budget_engine.propagation.coverage import DOMINANCE
from budget_engine.propagation.grid import Index
from budget_engine.propagation.linear import Propagation
from budget_engine.propagation.run import Run

_SAMPLE = 4000  # points; on a larger grid, curvature is looked for at this many, evenly spread
_HIDDEN = 0.02  # a rise of u by this part is worth a warning
_LEAST_DOF = 26  # below it, Student's t for 95.45 % is more than 5 % above 2


def diagnose(run: Run) -> list[Problem]:
    found: list[Problem] = []
    if not run.covered.any():
        return found
    sample = run.sample(_SAMPLE)
    for statement in run.compiled.results.values():
        found += undefined(run, statement)
        with np.errstate(all="ignore"):
            found += _hidden(sample, statement.linear)
            found += _doubtful_coverage(run, statement)
    return found


def undefined(run: Run, statement: Statement) -> Iterator[Problem]:
    """Names the term that has no value, where the result has none and is not declared indeterminate."""
    for figure in (statement.linear.value, statement.stated):
        missing = np.isnan(run.values(figure)) & run.covered & (run.values(statement.indeterminate or ZERO) != 1)
        if missing.any():
            program, cause = run.compiled.program, _cause(run, figure, run.grid.first(missing))
            term = program.notation(cause)
            term = f"the sensitivity {term}" if term.startswith("∂") else term.replace("a(", "the size of (", 1)
            yield warning(
                f"{statement.linear.measurand.name} has no result{run.grid.where(missing)}: {term} has no value there",
                program.origins[cause].place or statement.linear.measurand.place,
                "Look for a division by zero, or a root, logarithm or arcsine outside its domain.",
            )
            return


def _cause(run: Run, figure: Ref, index: Index) -> str:
    key, origins = figure.name, run.compiled.program.origins
    while True:
        missing = (need for need in origins[key].needs if np.isnan(run.values(Ref(need))).any())
        deeper = next((need for need in missing if np.isnan(run.at(Ref(need), index))), None)
        if deeper is None:
            return key
        key = deeper


def _hidden(run: Run, linear: Propagation) -> Iterator[Problem]:
    """Moves each input by ±u and watches the sensitivities, which also shows kinks such as that of abs at 0."""
    rows, program = linear.rows, run.compiled.program
    slopes = program.closure([row.sensitivity.name for row in rows.values()], program.varies)
    needed = {need for key in slopes for need in program.origins[key].needs}
    moved = [name for name, row in rows.items() if row.input.estimate.name in needed]
    if not moved or linear.measurand.second_order:
        return
    given = {}
    for position, name in enumerate(moved):
        step = np.zeros((2, len(moved), 1))
        step[:, position, 0] = (1, -1)
        x = rows[name].input
        given[x.estimate.name] = run.values(x.estimate) + step * run.values(x.u)
    shifted = Values(program, given, run.values)
    extra = np.zeros((len(moved), *run.grid.shape))
    for row in rows.values():
        if names(getattr(program.steps[row.sensitivity.name], "expr", ZERO)):
            change = (shifted(row.sensitivity) - run.values(row.sensitivity)) * run.values(row.input.u)
            extra += np.fmax.reduce(np.broadcast_to(np.nan_to_num(change**2), (2, *extra.shape))) / 2
    variance = run.values(linear.u) ** 2
    hidden = extra.sum(axis=0) > variance * ((1 + _HIDDEN) ** 2 - 1) + 1e-300
    if hidden.any():
        there = extra[:, run.grid.first(hidden)[0]]
        culprits = [name for name, part in zip(moved, there, strict=True) if part >= there.max() / 4]
        yield warning(
            f"first order hides a contribution of {', '.join(culprits)} to {linear.measurand.name}"
            f"{run.grid.where(hidden)}: the model is curved or has a kink within the uncertainty",
            linear.measurand.place,
            "Compare with `eval --monte-carlo`; for a smooth model, add `second_order: true` to the result.",
        )


def _doubtful_coverage(run: Run, statement: Statement) -> Iterator[Problem]:
    linear, measurand = statement.linear, statement.linear.measurand
    coverage, name = measurand.coverage, measurand.name
    if linear.approximate_dof:
        yield warning(
            f"Welch-Satterthwaite does not hold for {name}: {', '.join(linear.approximate_dof)} are correlated and "
            "have finite degrees of freedom, so they count as one term with the smallest of them",
            measurand.place,
            "If they were read together, list them under `simultaneous`; otherwise compare with `eval --monte-carlo`.",
        )
    if coverage.note:
        return
    u = run.values(statement.u)
    valid = run.covered & (u > 0)
    if coverage.probability is None:
        few = valid & (run.values(linear.k) == 2) & (run.values(linear.inverse_dof) * _LEAST_DOF > 1)
        if few.any():
            dof = 1 / run.at(linear.inverse_dof, run.grid.first(few))
            cause = f"k = 2 is doubtful for {name}{run.grid.where(few)}: it has only {dof:.1f} degrees of freedom"
            yield warning(cause, measurand.place, "Write `coverage: {probability: 0.9545}` for Student's k.")
    if coverage.method != "student-t":
        return
    for quantity, row in linear.rows.items():
        shape = row.input.distribution
        if shape in (Distribution.RECTANGULAR, Distribution.U_SHAPED, Distribution.TRAPEZOIDAL):
            dominates = valid & (u**2 <= (1 + DOMINANCE**2) * run.values(row.contribution) ** 2)
            if not linear.pairs and dominates.any():
                method = "Write `coverage: {probability: 0.95, method: dominant}`"
                advice = method if shape == Distribution.RECTANGULAR else "Compare with `eval --monte-carlo`"
                factor = "k = 2" if coverage.k is None and coverage.probability is None else "k"
                yield warning(
                    f"{factor} is doubtful for {name}{run.grid.where(dominates)}: the {shape} term {quantity} "
                    "dominates, so the result is not normal and U is larger than it need be",
                    measurand.place,
                    f"{advice}, or give the reason for keeping k in a `note` under `coverage`.",
                )
