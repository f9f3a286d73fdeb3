"""The distribution of a measured result about its value, from which a certificate's probabilities follow.

It is Student's t with the effective degrees of freedom (JCGM 100, G.4), and normal where those are infinite. Where
bounded terms make the result clearly flatter than that, their distributions are convolved with a normal rest (G.1.4).
With k = 2 a budget follows the convention of a normal result, unless flat terms dominate and no note gives a reason.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from budget_engine.model.distributions import Distribution
from budget_engine.propagation.arrays import Array
from budget_engine.propagation.coverage import DOMINANCE
from budget_engine.propagation.linear import Propagation
from budget_engine.propagation.run import Run


@dataclass(frozen=True, eq=False)
class _Shape:
    """A bounded distribution. `cdf` is for the half-width 1, and `half_width` for the standard deviation 1."""

    half_width: float
    excess_kurtosis: float
    cdf: Callable[[Array], Array]


_RECTANGLE = _Shape(math.sqrt(3), -1.2, lambda x: (1 + x) / 2)
_ARCSINE = _Shape(math.sqrt(2), -1.5, lambda x: 0.5 + np.arcsin(x) / math.pi)
# A ring and a disc, as a real result sees them along one direction.
_RING = replace(_ARCSINE)
_DISC = _Shape(2, -1.0, lambda x: 0.5 + (x * np.sqrt(1 - x**2) + np.arcsin(x)) / math.pi)
_SHAPE_OF = {
    Distribution.RECTANGULAR: _RECTANGLE,
    Distribution.U_SHAPED: _ARCSINE,
    Distribution.RING: _RING,
    Distribution.DISC: _DISC,
}
_OF_EACH = 4  # the largest terms of each shape are convolved, and the others join the normal rest
_COLUMNS = [shape for shape in _SHAPE_OF.values() for _ in range(_OF_EACH)]
_FLAT = -0.15  # above this excess kurtosis, no probability is much more than half a point from the normal one
_MOST_TABLES = 1000
_CELLS = 4096
_EDGES = (np.arange(_CELLS + 1) - _CELLS / 2 - 0.5) * 16 / _CELLS  # ±8 u, with the middle of a cell at zero


@dataclass(frozen=True)
class ResultDistribution:
    """At each point, in units of u. `dof` is a whole number or inf.

    `flat` marks the points that are clearly flatter than normal, and `convolved` those of them whose distribution is
    a convolution. For each of these, `sizes` has a row with the contributions over u of the bounded terms.
    """

    dof: Array
    flat: NDArray[np.bool_]
    convolved: NDArray[np.bool_]
    sizes: Array

    @property
    def names(self) -> NDArray[np.str_]:
        return np.select([self.convolved, np.isfinite(self.dof)], ["convolution", "student-t"], "normal")

    def between(self, low: Array, high: Array) -> Array:
        """The probability that the measurand lies between value + low·u and value + high·u."""
        below = special.ndtr(np.array([low, high]))
        few = np.isfinite(self.dof)
        below[:, few] = special.stdtr(self.dof[few], np.array([low[few], high[few]]))
        # Limited degrees of freedom widen a convolution as they widen the normal distribution into Student's.
        normal_ends = special.ndtri(below)
        for points, table in self._tables():
            below[:, points] = np.interp(normal_ends[:, points], _EDGES[1:], table, left=0, right=1)
        return np.asarray(below[1] - below[0])

    def _tables(self) -> Iterator[tuple[NDArray[np.intp], Array]]:
        """Points with nearly the same mix of terms share one table of the distribution function."""
        if not self.convolved.any():
            return
        rest = np.sqrt(np.maximum(1 - (self.sizes**2).sum(axis=1), 0))
        for step in (0.001, 0.004, 0.016):
            counts = np.round(np.column_stack([self.sizes, rest]) / step).astype(np.int16)
            mixes, mix_of = np.unique(counts, axis=0, return_inverse=True)
            if len(mixes) <= _MOST_TABLES:
                break
        by_mix = np.flatnonzero(self.convolved)[np.argsort(mix_of.ravel(), kind="stable")]
        groups = np.split(by_mix, np.cumsum(np.bincount(mix_of.ravel()))[:-1])
        for points, mix in zip(groups, mixes, strict=True):
            yield points, _convolved(mix[:-1] / np.linalg.norm(mix))


def result_distribution(run: Run, linear: Propagation) -> ResultDistribution:
    """For a grid with one axis."""
    coverage, size = linear.measurand.coverage, run.grid.size
    with np.errstate(all="ignore"):
        # Cut down to a whole number, as for the coverage factor (JCGM 100, G.6.4).
        dof = np.maximum(np.floor(1 / run.full(linear.inverse_dof) + 1e-9), 1)
        terms = list(_bounded_terms(run, linear))
    largest = [_largest([part for each, part in terms if each is shape], size) for shape in dict.fromkeys(_COLUMNS)]
    rectangles, u_shaped = largest[:2]
    dominant = np.maximum((rectangles[:, -2:] ** 2).sum(axis=1), u_shaped[:, -1] ** 2) * (1 + DOMINANCE**2) >= 1
    conventional = (run.full(linear.k) == 2) & (bool(coverage.note) | ~dominant)
    sizes = np.hstack(largest)
    flat = np.square(sizes**2) @ [shape.excess_kurtosis for shape in _COLUMNS] < _FLAT
    convolved = flat & ~conventional
    return ResultDistribution(np.where(dof < 1e9, dof, np.inf), flat, convolved, sizes[convolved])


def _largest(parts: list[Array], size: int) -> Array:
    """A row for each point with its largest parts in rising order, filled up with zeros."""
    table = np.column_stack([np.zeros((size, _OF_EACH)), *parts])
    return np.sort(np.nan_to_num(table), axis=1)[:, -_OF_EACH:]


def _bounded_terms(run: Run, linear: Propagation) -> Iterator[tuple[_Shape, Array]]:
    """The independent ones, each with its contribution over u. A trapezoid is the sum of two rectangles."""
    correlated = {name for pair in linear.pairs for name in (pair.first, pair.second)}
    for name, row in linear.rows.items():
        if name in correlated or not row.input.distribution.bounded:
            continue
        part = np.minimum(np.abs(run.full(row.contribution)) / run.full(linear.u), 1)
        if row.input.distribution in _SHAPE_OF:
            yield _SHAPE_OF[row.input.distribution], part
        elif row.input.distribution in (Distribution.TRIANGULAR, Distribution.TRAPEZOIDAL):
            beta = run.full(row.input.beta) if row.input.beta else np.zeros(())
            yield _RECTANGLE, part * (1 + beta) / np.sqrt(2 * (1 + beta**2))
            yield _RECTANGLE, part * (1 - beta) / np.sqrt(2 * (1 + beta**2))


def _convolved(sizes: Array) -> Array:
    """The distribution function of the bounded terms and the normal rest, at the upper edge of each cell."""
    rest = math.sqrt(max(1 - float(sizes @ sizes), 1e-12))
    cumulative = [special.ndtr(_EDGES / rest)]
    for shape, size in zip(_COLUMNS, sizes, strict=True):
        if size:
            cumulative.append(shape.cdf(np.clip(_EDGES / (size * shape.half_width), -1, 1)))
    spectra = fft.rfft(fft.ifftshift(np.diff(cumulative), axes=1))
    masses = fft.fftshift(fft.irfft(spectra.prod(axis=0)))
    return np.asarray(np.minimum(np.cumsum(np.maximum(masses, 0)), 1))
