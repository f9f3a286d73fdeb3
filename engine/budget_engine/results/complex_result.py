"""A complex result with its covariance, put together from the results for its parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Ref


@dataclass(frozen=True)
class ComplexResult:
    """`covariance` has two more axes, for the real and the imaginary part.

    An input's contribution is the root of what it adds to the two variances together.
    """

    value: NDArray[np.complex128]
    covariance: Array
    contributions: dict[str, Array]


def complex_inputs(
    compiled: Compiled, given: Mapping[str, tuple[NDArray[np.complex128], Array | None]]
) -> dict[str, Array]:
    """Values for a run's `replaced`, which give complex inputs another estimate and, unless None, covariance."""
    inputs = {name: row.input for result in compiled.results.values() for name, row in result.linear.rows.items()}
    replaced: dict[str, Array] = {}
    for name, (value, covariance) in given.items():
        (re, im), r = inputs[name].parts, inputs[name].r
        replaced |= {re.estimate.name: value.real, im.estimate.name: value.imag}
        if covariance is not None:
            assert isinstance(r, Ref), f"{name} must have a covariance of its own in the budget"
            u_re, u_im = (np.sqrt(np.maximum(covariance[..., at, at], 0)) for at in (0, 1))
            both = np.where(u_re * u_im > 0, u_re * u_im, np.inf)
            replaced |= {re.u.name: u_re, im.u.name: u_im, r.name: np.clip(covariance[..., 0, 1] / both, -1, 1)}
    return replaced


def complex_result(run: Run, name: str) -> ComplexResult:
    compiled = run.compiled
    re, im = (compiled.results[f"{name}_{part}"].linear for part in ("re", "im"))
    mixed = run.full(compiled.covariance(f"{name}_re", f"{name}_im"))
    rows = [[run.full(re.u) ** 2, mixed], [mixed, run.full(im.u) ** 2]]
    contributions = {
        quantity: np.sqrt(
            sum(run.full(part.rows[quantity].contribution) ** 2 for part in (re, im) if quantity in part.rows)
        )
        for quantity in {**re.rows, **im.rows}
    }
    value = run.full(re.value) + 1j * run.full(im.value)
    return ComplexResult(value, np.moveaxis(np.array(rows), (0, 1), (-2, -1)), contributions)
