"""Warnings about an evaluation: figures without a value, hidden contributions, and a doubtful coverage factor."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from budget_engine.errors import Problem, shortened, warning
from budget_engine.model.distributions import Distribution
from budget_engine.model.expression import ZERO, Ref, names
from budget_engine.model.inputs import LEAST_DOF
from budget_engine.propagation.arrays import Array, Values
from budget_engine.propagation.coverage import DOMINANCE
from budget_engine.propagation.grid import Index
from budget_engine.propagation.linear import Propagation
from budget_engine.propagation.run import Run
from budget_engine.propagation.statement import Statement

_SAMPLE = 4000  # points; on a larger grid, curvature is looked for at this many, evenly spread
_HELD = 20_000_000  # values in memory while inputs are moved
_HIDDEN = 0.02  # a rise of u by this part is worth a warning
_FLAT = (Distribution.RECTANGULAR, Distribution.U_SHAPED, Distribution.TRAPEZOIDAL)
_UNEQUAL = 0.6  # two rectangles closer in size than this add up to nearly a triangle, with k = 1.9


def diagnose(run: Run) -> list[Problem]:
    found: list[Problem] = []
    if not run.covered.any():
        return found
    for doubt in run.compiled.program.doubts:
        if (broken := run.values(doubt.holds) == 0).any() and (broken & run.covered).any():
            where = run.grid.where(broken & run.covered) if broken.ndim else ""
            found.append(warning(doubt.cause + where, doubt.place, doubt.fix))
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
    rows, program = linear.terms, run.compiled.program
    slopes = program.closure([row.sensitivity.name for row in rows.values()], program.varies)
    needed = {need for key in slopes for need in program.origins[key].needs}
    moved = [name for name, row in rows.items() if row.input.estimate.name in needed]
    if not moved:
        return
    at_once = max(1, _HELD // (2 * run.grid.size * (len(slopes) + len(moved))))
    extra = np.concatenate([_curvature(run, linear, moved[at : at + at_once]) for at in range(0, len(moved), at_once)])
    variance = run.values(linear.u) ** 2
    second = linear.addends.get("second_order")
    counted = 2 * np.abs(run.values(second.variance)) if second else 0
    hidden = extra.sum(axis=0) > counted + variance * ((1 + _HIDDEN) ** 2 - 1) + 1e-300
    if hidden.any():
        there = extra[:, run.grid.first(hidden)[0]]
        culprits = [name for name, part in zip(moved, there, strict=True) if part >= there.max() / 4]
        yield warning(
            f"{'second' if second else 'first'} order hides a contribution "
            f"of {shortened(', '.join(culprits), 80)} to {linear.measurand.name}"
            f"{shortened(run.grid.where(hidden), 120)}: the model is curved or has a kink within the uncertainty",
            linear.measurand.place,
            "Compare with `eval --monte-carlo`"
            + ("." if second or linear.pairs else "; for a smooth model, add `second_order: true` to the result."),
        )


def _curvature(run: Run, linear: Propagation, moved: list[str]) -> Array:
    """For each moved input and each point, the variance that the change of the sensitivities stands for."""
    rows, program, given = linear.terms, run.compiled.program, {}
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
    return extra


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
        few = valid & (run.values(linear.k) == 2) & (run.values(linear.inverse_dof) * LEAST_DOF > 1)
        if few.any():
            dof = 1 / run.at(linear.inverse_dof, run.grid.first(few))
            cause = f"k = 2 is doubtful for {name}{run.grid.where(few)}: it has only {dof:.1f} degrees of freedom"
            yield warning(cause, measurand.place, "Write `coverage: {probability: 0.9545}` for Student's k.")
    if coverage.method == "convolution" and (few := valid & (run.values(linear.inverse_dof) * LEAST_DOF > 1)).any():
        dof = 1 / run.at(linear.inverse_dof, run.grid.first(few))
        cause = (
            f"k is doubtful for {name}{run.grid.where(few)}: the convolution ignores its {dof:.1f} degrees of freedom"
        )
        yield warning(cause, measurand.place, "Write `method: dominant`, or compare with `eval --monte-carlo`.")
    correlated = {quantity for pair in linear.pairs for quantity in (pair.first, pair.second)}
    for quantity, row in linear.rows.items():
        shape = row.input.distribution
        allowed_for = shape == Distribution.RECTANGULAR and coverage.method != "student-t"
        if shape not in _FLAT or allowed_for or quantity in correlated:
            continue
        dominates = valid & (u**2 <= (1 + DOMINANCE**2) * run.values(row.contribution) ** 2)
        if dominates.any():
            method = "Write `coverage: {probability: 0.95, method: dominant}`"
            advice = method if shape == Distribution.RECTANGULAR else "Compare with `eval --monte-carlo`"
            factor = "k = 2" if coverage.k is None and coverage.probability is None else "k"
            yield warning(
                f"{factor} is doubtful for {name}{run.grid.where(dominates)}: the {shape} term {quantity} "
                "dominates, so the result is not normal and U is larger than it need be",
                measurand.place,
                f"{advice}, or give the reason for keeping k in a `note` under `coverage`.",
            )
    if coverage.method == "student-t":
        yield from _two_rectangles(run, statement, correlated)


def _two_rectangles(run: Run, statement: Statement, correlated: set[str]) -> Iterator[Problem]:
    """Two terms that dominate together but not alone, where their trapezoid's k is some 5 % below the normal one."""
    linear, u = statement.linear, run.values(statement.u)
    sizes = [
        np.abs(run.values(row.contribution))
        for name, row in linear.rows.items()
        if row.input.distribution == Distribution.RECTANGULAR and name not in correlated
    ]
    if len(sizes) < 2:
        return
    first, second = sizes[0], np.zeros(())
    for size in sizes[1:]:
        first, second = np.maximum(first, size), np.maximum(second, np.minimum(first, size))
    rest = u**2 / (1 + DOMINANCE**2) - first**2
    flat = run.covered & (rest > 0) & (rest <= second**2) & (second < _UNEQUAL * first)
    if flat.any():
        yield warning(
            f"k is doubtful for {linear.measurand.name}{run.grid.where(flat)}: two rectangular terms dominate, "
            "so the result is not normal and U is larger than it need be",
            linear.measurand.place,
            "Write `coverage: {probability: 0.95, method: dominant}`, "
            "or give the reason for keeping k in a `note` under `coverage`.",
        )
