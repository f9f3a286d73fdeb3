"""How single figures are written in every JSON shape."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.evaluation.grid import Index


def complex_json(
    value: np.ndarray, covariance: Array, contributions: Mapping[str, Array], index: Index
) -> dict[str, Any]:
    """A complex value at one point, as its real and imaginary part, with its covariance matrix."""
    return {
        "value": [finite(value[index].real), finite(value[index].imag)],
        "covariance": [list(map(finite, row)) for row in covariance[index]],
        "contributions": {name: finite(part[index]) for name, part in contributions.items()},
    }


def figures_at(arrays: Mapping[str, Array | None], at: int) -> dict[str, float | None]:
    """One point of each array for JSON, with None where there is no figure."""
    return {name: None if x is None else finite(x[at]) for name, x in arrays.items()}


def finite(number: float | np.floating[Any]) -> float | None:
    """JSON has no infinity and no NaN. Adding 0 turns −0 into 0."""
    return float(number) + 0.0 if math.isfinite(number) else None
