"""The uncertainty of corrected data: a shipped budget, evaluated with each point's readings and definitions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from budget_engine.acquisition.readings import EXAMPLE, Column, Readings
from budget_engine.array_types import Array, Complex
from budget_engine.budget import shipped
from budget_engine.errors import Problem, Problems, refusal, warning
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.grid import make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.results.complex_result import ComplexResult, complex_inputs, complex_result
from budget_engine.vna.correction.correct import Correction
from budget_engine.vna.correction.standard_arrays import StandardArrays

NOISE = "noise"
_ROLES = ("short", "open", "load")  # the model treats the three alike, so any standard can take any of the places
_CHUNK = 4096  # points at a time, since a two-port keeps thousands of steps for each


@dataclass(frozen=True)
class _Given:
    """For one input of the budget. Without a covariance it is a raw reading, and has the budget's noise."""

    value: Complex
    covariance: Array | None = None
    standard: str = NOISE


@dataclass(frozen=True)
class Propagated:
    """`readings` carry their covariances. `contributions` are by S-parameter, then by standard or "noise".

    A contribution is the root of what it adds to the variances of the real and the imaginary part together.
    """

    readings: Readings
    contributions: Mapping[str, Mapping[str, Array]]

    @property
    def table(self) -> Readings:
        """The readings, with a further column for each contribution."""
        more = {
            f"u_{parameter}_{re.sub(r'[^0-9A-Za-zÀ-ÿ]+', '_', name)}": Column(values)
            for parameter, parts in self.contributions.items()
            for name, values in parts.items()
        }
        return replace(self.readings, columns={**self.readings.columns, **more})


def propagated(correction: Correction) -> Propagated:
    """The covariance of each corrected S-parameter. The budget must reproduce the corrected values."""
    _check(correction)
    two_port, given, readings = correction.thru is not None, dict(_inputs(correction)), correction.readings
    compiled = shipped("two_port_correction.yaml" if two_port else "one_port_correction.yaml").compiled[""]
    conditions = {NOISE: correction.noise}
    if two_port:
        conditions |= _sharing(correction)
    pieces = [
        _evaluated(compiled, conditions, given, slice(start, start + _CHUNK))
        for start in range(0, len(correction.raw), _CHUNK)
    ]
    columns, contributions = {}, dict[str, dict[str, Array]]()
    for name, column in readings.columns.items():
        results = [piece[f"{name}_X" if two_port else "Gamma_X"] for piece in pieces]
        covariance = np.concatenate([z.covariance for z in results])
        values = np.concatenate([z.value for z in results])
        if not (np.allclose(values, column.values, rtol=1e-6, atol=1e-8) and np.isfinite(covariance).all()):
            raise refusal(f"the uncertainty of {name} cannot be found", fix="Use standards that differ more.")
        columns[name], parts = Column(column.values, None, covariance), contributions.setdefault(name, {})
        for quantity in sorted(results[0].contributions, key=lambda key: given[key].standard == NOISE):
            part, standard = np.concatenate([z.contributions[quantity] for z in results]), given[quantity].standard
            parts[standard] = np.hypot(parts.get(standard, 0), part)
    about, notices = dict(readings.about), list(readings.notices)
    if examples := dict.fromkeys(used.name for used in _standards(correction) if used.example):
        about[EXAMPLE] = ", ".join(examples)
        notices.append(warning(f"the uncertainty rests on example figures: {about[EXAMPLE]}", None, "Give your own."))
    if not correction.noise:
        notices.append(Problem("the calibration gives no `noise`, so only the standards count", severity="notice"))
    return Propagated(replace(readings, columns=columns, about=about, notices=notices), contributions)


def _standards(correction: Correction) -> list[StandardArrays]:
    """The reflects of both ports, and the thru."""
    return [*(used for port in correction.reflects for used in port), *filter(None, [correction.thru])]


def _check(correction: Correction) -> None:
    """Refuses a calibration that the shipped budgets do not model, and a standard without an uncertainty."""
    if correction.method not in ("sol", "solt") or any(len(port) != len(_ROLES) for port in correction.reflects):
        fix = "Leave out --uncertainty and --json, and use `measure twelve_term.yaml` or a reflection budget."
        raise refusal("the uncertainty is known only for SOL and SOLT with three standards on each port", fix=fix)
    problems = Problems()
    for used in _standards(correction):
        if used.covariance is None:
            problems.add(f"the standard {used.name} has no uncertainty", None, "Add `uncertainty:` to it.")
        if used.name == NOISE:
            problems.add(f"a standard is named {NOISE}, like the readings' own contribution", None, "Rename it.")
    problems.raise_any()


def _inputs(correction: Correction) -> Iterator[tuple[str, _Given]]:
    """The definitions and raw readings, under the names of the budget's inputs."""
    for suffix, port in zip(("", "_2"), correction.reflects, strict=False):
        for role, used in zip(_ROLES, port, strict=True):
            yield f"G_{role}{suffix}", _Given(used.defined, used.covariance, used.name)
            yield f"m_{role}{suffix}", _Given(used.measured)
    for i, j in np.ndindex(correction.raw.shape[1:]):
        yield f"m_{i + 1}{j + 1}", _Given(correction.raw[:, i, j])
        if (thru := correction.thru) and thru.covariance is not None:
            yield f"G_thru_{i + 1}{j + 1}", _Given(thru.defined[:, i, j], thru.covariance[:, i, j], thru.name)
            yield f"m_thru_{i + 1}{j + 1}", _Given(thru.measured[:, i, j])


def _sharing(correction: Correction) -> dict[str, float]:
    """What is one and the same thing errs alike in both places."""
    assert correction.thru is not None
    same = {
        f"same_{role}": float(first.shared and first.name == second.name)
        for role, first, second in zip(_ROLES, *correction.reflects, strict=True)
    }
    thru = correction.thru.defined
    return {**same, "reciprocal": float(np.allclose(thru[:, 0, 1], thru[:, 1, 0], rtol=1e-9, atol=0))}


def _evaluated(
    compiled: Compiled, conditions: Mapping[str, float], given: Mapping[str, _Given], part: slice
) -> dict[str, ComplexResult]:
    """The budget's results for one `part` of the sweep."""
    inputs = {
        name: (x.value[part], x.covariance if x.covariance is None else x.covariance[part]) for name, x in given.items()
    }
    grid = replace(make_grid(compiled.definition.parameters, conditions), shape=inputs["m_11"][0].shape)
    run = Run(compiled, grid, complex_inputs(compiled, inputs))
    return {name: complex_result(run, name) for name in compiled.definition.complex_results}
