"""Warnings about an evaluation: figures without a value, readings without scatter, hidden contributions, and k."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from budget_engine.diagnostics.coverage_warnings import coverage_warnings
from budget_engine.diagnostics.curvature import Curvature
from budget_engine.diagnostics.subjects import Subject, listed_subject, subjects
from budget_engine.errors import Problem, warning
from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Ref


def diagnose(run: Run) -> list[Problem]:
    found: list[Problem] = []
    if not run.covered.any():
        return found
    for doubt in run.compiled.program.doubts:
        if (broken := run.values(doubt.holds) == 0).any() and (broken & run.covered).any():
            where = run.grid.where(broken & run.covered) if broken.ndim else ""
            found.append(warning(doubt.cause + where, doubt.place, doubt.fix))
    for subject in subjects(run):
        found += _undefined(subject)
        found += _indeterminate(subject)
        found += _identical_readings(subject)
        with np.errstate(all="ignore"):
            curvature = Curvature(subject)
            hidden = list(curvature.hidden_contributions())
            found += [*hidden, *coverage_warnings(curvature, hidden=bool(hidden))]
    return list(dict.fromkeys(found))


def _undefined(subject: Subject) -> Iterator[Problem]:
    """Names the term that has no value, where the result has none and is not declared indeterminate."""
    run, linear, counts = subject.run, subject.linear, subject.u_counts
    figures = [linear.value]
    if subject.statement:
        figures.append(subject.statement.stated)
        counts = listed_subject(run, subject.statement).u_counts
    else:
        counts = counts & ~np.isnan(run.values(linear.u))  # without a u, the result that takes it is warned of
    for figure in figures:
        missing = np.isnan(run.values(figure)) & counts
        if missing.any():
            program, cause = run.compiled.program, _cause(run, figure, run.grid.first(missing))
            term = program.notation(cause)
            term = f"the sensitivity {term}" if term.startswith("∂") else term.replace("a(", "the size of (", 1)
            yield warning(
                f"{subject.name} has no result{run.grid.where(missing)}: {term} has no value there",
                program.origins[cause].place or linear.measurand.place,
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


def _indeterminate(subject: Subject) -> Iterator[Problem]:
    if (taken := (subject.run.values(subject.indeterminate) == 1) & subject.u_counts).any():
        yield warning(
            f"{subject.name} is indeterminate{subject.run.grid.where(taken)}, and a formula takes its uncertainty",
            subject.linear.measurand.place,
            "Take it at another point, or give the results that rest on it an `indeterminate_if` for this one.",
        )


def _identical_readings(subject: Subject) -> Iterator[Problem]:
    """Readings that do not scatter show only that the display is too coarse (JCGM 100, F.2.2.1)."""
    for name, row in subject.linear.rows.items():
        x = row.input
        if x.series and ((subject.run.values(x.size) == 0) & subject.u_counts).any():
            reading = f"{float(subject.run.values(x.estimate)):.15g} {x.unit}".strip()
            yield warning(
                f"the readings of {name} do not scatter, so they give u = 0 and the resolution is missing",
                x.quantity.place,
                f"In place of `observations`, write `estimate: {reading}`, `distribution: rectangular`, and half a "
                "step of the display as `half_width` (JCGM 100, F.2.2.1). If another quantity holds the resolution "
                "already, write the `estimate` alone.",
            )
