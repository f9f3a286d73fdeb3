"""The error terms of an analyser, and the correction of raw data with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from budget_engine.array_types import Complex

Terms: TypeAlias = Mapping[str, Complex]
"""By name: `ONE_PORT`, or `TWO_PORT`."""

ONE_PORT = ("directivity", "source_match", "reflection_tracking")
_EACH_WAY = (*ONE_PORT, "load_match", "transmission_tracking", "isolation")
WAYS = ("forward", "reverse")
TWO_PORT = tuple(f"{way}_{name}" for way in WAYS for name in _EACH_WAY)


def two_port(s11: Complex, s21: Complex, s12: Complex, s22: Complex) -> Complex:
    return np.stack([s11, s12, s21, s22], axis=-1).reshape(-1, 2, 2)


def of_port(terms: Terms, port: int) -> Terms:
    """The three terms of port 1 or 2 among the twelve."""
    return {name: terms[f"{WAYS[port - 1]}_{name}"] for name in ONE_PORT}


def corrected_reflection(terms: Terms, raw: Complex) -> Complex:
    """The inverse of Γ_M = E_D + E_R·Γ / (1 − E_S·Γ)."""
    beyond = raw - terms["directivity"]
    return beyond / (terms["source_match"] * beyond + terms["reflection_tracking"])


def corrected_two_port(terms: Terms, raw: Complex) -> Complex:
    """The inverse of the twelve-term model, for raw data whose isolation is already subtracted."""
    n11 = (raw[:, 0, 0] - terms["forward_directivity"]) / terms["forward_reflection_tracking"]
    n22 = (raw[:, 1, 1] - terms["reverse_directivity"]) / terms["reverse_reflection_tracking"]
    n21 = raw[:, 1, 0] / terms["forward_transmission_tracking"]
    n12 = raw[:, 0, 1] / terms["reverse_transmission_tracking"]
    source_1, source_2 = terms["forward_source_match"], terms["reverse_source_match"]
    load_2, load_1 = terms["forward_load_match"], terms["reverse_load_match"]
    determinant = (1 + n11 * source_1) * (1 + n22 * source_2) - n21 * n12 * load_1 * load_2
    return two_port(
        (n11 * (1 + n22 * source_2) - n21 * n12 * load_2) / determinant,
        n21 * (1 + n22 * (source_2 - load_2)) / determinant,
        n12 * (1 + n11 * (source_1 - load_1)) / determinant,
        (n22 * (1 + n11 * source_1) - n21 * n12 * load_1) / determinant,
    )
