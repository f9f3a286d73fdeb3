"""The probability that a fixed coverage factor stands for."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.compiler.size_doubts import LEAST_DOF
from budget_engine.evaluation.convolution import Summand, probability_within
from budget_engine.model.distributions import Distribution

USUAL_PROBABILITY = 0.95
_NORMAL_FACTORS = (2.326, 2.33, 2.575, 2.576, 2.58, 3, 3.09, 3.29, 3.291, 4, 5, 6)
"""Above 2, the factors that everyone reads as those of a normal distribution."""
_ROUNDED = 0.002  # the probability that is lost by reading Student's k from a table


def normal_probability(k: Array) -> Array:
    return np.array([math.erf(each / math.sqrt(2)) for each in k.tolist()])


def student_probability(k: Array, inverse_dof: Array) -> Array:
    if not inverse_dof.any():
        return normal_probability(k)
    return probability_within([Summand(Distribution.STUDENT_T, np.ones_like(k), inverse_dof, np.zeros_like(k))], k)


def is_customary(k: Array) -> NDArray[np.bool_]:
    """Any other k may have been chosen for the result's own distribution, as 2.87 is for 4 degrees of freedom."""
    return np.isin(k, (1, 1.96, 2, *_NORMAL_FACTORS))


def suggested_probability(k: Array) -> Array:
    """What a reader takes k for: 68 % for 1, 95 % for 2, 99.7 % for 3, and 95 % for an unusual k above 2."""
    normal = normal_probability(k)
    return np.where(np.isin(k, _NORMAL_FACTORS), normal, np.minimum(normal, USUAL_PROBABILITY))


def claimed_probability(k: Array, inverse_dof: Array) -> Array:
    """What k suggests or, where that is more, what a certificate states for it by Student's t."""
    suggested = suggested_probability(k)
    return np.where(k == 2, suggested, np.maximum(suggested, student_probability(k, inverse_dof)))


@lru_cache(maxsize=4096)
def possible_probabilities(k: float, inverse_dof: float, noted: bool) -> tuple[float, ...]:
    """Those that y ± k·u may be meant to cover. An unusual k with a note may have been worked out for any usual one."""
    if not math.isfinite(k + inverse_dof):
        return (USUAL_PROBABILITY,)
    claimed = float(claimed_probability(np.array([k]), np.array([inverse_dof]))[0])
    if k == 2:
        return claimed, math.erf(math.sqrt(2))
    if noted and not is_customary(np.array(k)):
        return claimed, 0.95, 0.9545, 0.99, 0.9973
    return (claimed,)


def lacks_dof(k: Array, inverse_dof: Array) -> NDArray[np.bool_]:
    """Where the degrees of freedom are few, and Student's t misses the probability that k suggests."""
    suggested = suggested_probability(k)
    allowed = np.where(is_customary(k), 0, _ROUNDED)
    return np.asarray((inverse_dof * LEAST_DOF > 1) & (student_probability(k, inverse_dof) < suggested - allowed))
