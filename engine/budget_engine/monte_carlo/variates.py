"""Random variates for Monte Carlo (JCGM 101, clause 6), scaled so that an input is its estimate + u · variate.

Every block of every input has a generator of its own, seeded from the seed, the input's name and the block's number.
So the figures depend neither on the number of threads, nor on the other points and results that are asked for.
Single precision is enough here, since the variate only scales u; the model itself runs in double precision.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from budget_engine.model.distributions import Distribution
from budget_engine.model.shapes import t_factors

Variates: TypeAlias = NDArray[np.float32]
BLOCK = 32_768  # trials; the arrays of one block stay in the processor's cache


@dataclass(frozen=True)
class Marginal:
    """`shape` is the value of the key that the distribution's record names: beta, or the degrees of freedom."""

    name: str
    distribution: Distribution
    shape: float = 0.0

    @property
    def has_variance(self) -> bool:
        return self.distribution.record.variance_exists(self.shape)

    def from_normal(self, z: Any) -> Any:
        """The variate with the same rank as a standard normal one."""
        from_normal = self.distribution.record.from_normal
        assert from_normal, f"{self.distribution} cannot be correlated"
        return from_normal(z, self.shape)


@dataclass(frozen=True)
class InputGroup:
    """One input, or a group of correlated ones with their correlation matrix.

    Simultaneous observations follow a multivariate t. Other groups are joined by a Gaussian copula, whose
    correlations are tuned so that the variates have the stated ones.
    """

    marginals: tuple[Marginal, ...]
    correlations: tuple[tuple[float, ...], ...] = ()
    simultaneous: bool = False

    def draw(self, seed: int, block: int) -> list[Variates]:
        first = self.marginals[0]
        generator = np.random.Generator(np.random.SFC64([seed, zlib.crc32(first.name.encode("utf-8")), block]))
        if first.distribution.circular or not self.correlations:
            return first.distribution.record.sampler(generator, BLOCK, first.shape)
        # einsum adds in a fixed order, whereas a matrix product may split its sums among the threads of BLAS.
        joint = np.einsum("ij,jk->ik", _copula(self)[0], generator.standard_normal((len(self.marginals), BLOCK)))
        if self.simultaneous:
            return list((joint * t_factors(generator, BLOCK, first.shape)).astype(np.float32))
        return [marginal.from_normal(z).astype(np.float32) for marginal, z in zip(self.marginals, joint, strict=True)]

    @property
    def attainable(self) -> bool:
        """False where no such copula has these correlations, as with r = 1 between two different shapes."""
        return not self.correlations or _copula(self)[1] < 0.005


def drawn(
    sources: Iterable[InputGroup], seed: int, block: int, kept: dict[InputGroup, list[Variates]] | None = None
) -> dict[str, Variates]:
    """One block of every input, by name. `kept` holds what has been drawn for this block before."""
    found, kept = dict[str, Variates](), {} if kept is None else kept
    for source in sources:
        if source not in kept:
            kept[source] = source.draw(seed, block)
        found.update(zip((marginal.name for marginal in source.marginals), kept[source], strict=True))
    return found


@lru_cache(maxsize=256)
def _copula(source: InputGroup) -> tuple[NDArray[np.float64], float]:
    """The square root of the normal variates' correlation matrix, and by how much it misses the stated one."""
    matrix, miss = np.array(source.correlations), 0.0
    for i, j in zip(*np.triu_indices(len(matrix), 1), strict=True):
        if matrix[i, j] and not source.simultaneous:
            rho, error = _normal_correlation(source.marginals[i], source.marginals[j], float(matrix[i, j]))
            matrix[i, j] = matrix[j, i] = rho
            miss = max(miss, error)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root, max(miss, float(np.abs(root @ root.T - matrix).max()))


def _normal_correlation(a: Marginal, b: Marginal, r: float) -> tuple[float, float]:
    """Bisection on Pearson's r, found by Gauss-Hermite quadrature. Also gives the error that remains."""
    if {a.distribution, b.distribution} == {Distribution.NORMAL} or not (a.has_variance and b.has_variance):
        return r, 0.0
    nodes, weights = np.polynomial.hermite_e.hermegauss(48)
    weights = np.outer(weights, weights) / weights.sum() ** 2
    x = a.from_normal(nodes)[:, None]

    def pearson(rho: float) -> float:
        y = b.from_normal(rho * nodes[:, None] + math.sqrt(1 - rho**2) * nodes)
        return float((weights * x * y).sum() / math.sqrt((weights * x**2).sum() * (weights * y**2).sum()))

    low, high = 0.0, 1.0
    for _ in range(0 if abs(r) == 1 else 24):
        middle = (low + high) / 2
        low, high = (middle, high) if pearson(middle) < abs(r) else (low, middle)
    return math.copysign(high, r), abs(pearson(high) - abs(r))
