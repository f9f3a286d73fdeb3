"""The quantiles behind coverage factors."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special


def normal_quantile(p: Any) -> Any:
    """The inverse of the normal distribution function (JCGM 100, table G.1).

    >>> print(f"{normal_quantile(0.975):.3f}")
    1.960
    """
    return special.ndtri(p)


def t_two_sided(alpha: Any, dof: Any) -> Any:
    """Student's t (JCGM 100, table G.2), once for each distinct dof: a grid has few, and the quantile is slow.

    >>> print(f"{t_two_sided(0.05, 4):.2f}")
    2.78
    """
    distinct, inverse = np.unique(dof, return_inverse=True)
    return special.stdtrit(distinct, 1 - alpha / 2)[inverse].reshape(np.shape(dof))


def convolved_factor(share: Any, p: Any) -> Any:
    """k for a rectangle with the part `share` of u, convolved with a normal distribution that holds the rest.

    This is the method of UKAS M3003, appendix C. The distribution function is exact; bisection inverts it.

    >>> print(f"{convolved_factor(0, 0.95):.3f}, {convolved_factor(1, 0.95):.3f}")  # normal alone, rectangle alone
    1.960, 1.645
    """
    half_width = math.sqrt(3) * np.clip(share, 1e-4, 1)
    sigma = np.sqrt(np.maximum(1 - half_width**2 / 3, 1e-18))

    def integral(z: Any) -> Any:
        return z * special.ndtr(z) + np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)

    low, high = np.zeros_like(half_width), np.full_like(half_width, 10.0)
    for _ in range(52):
        k = (low + high) / 2
        tail = sigma / (2 * half_width) * (integral((half_width - k) / sigma) - integral((-half_width - k) / sigma))
        wide = 2 * tail < 1 - p
        low, high = np.where(wide, low, k), np.where(wide, k, high)
    return np.where(np.isnan(share), np.nan, k)
