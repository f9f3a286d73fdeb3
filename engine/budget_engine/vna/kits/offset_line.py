"""A coaxial standard as a lossy offset line, ended in an open, a short or a resistance, or passing through."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from budget_engine.array_types import Array, Complex

TWO_PORTS = ("thru", "line")


@dataclass(frozen=True)
class OffsetLine:
    """In SI units. `delay` is one way, and `loss` is in Ω/s at 1 GHz.

    `termination` holds the coefficients of an open's C(f) or a short's L(f), or a load's resistance.
    """

    kind: str
    reference: float
    impedance: float
    delay: float
    loss: float
    termination: tuple[float, ...]

    def at(self, frequency: Array) -> Complex:
        """αl = loss·τ/(2·Z0)·√(f/GHz), βl = 2πfτ + αl, and Zc = Z0 + (1 − j)·loss/(4πf)·√(f/GHz)."""
        omega, skin = 2 * np.pi * frequency, self.loss * np.sqrt(frequency / 1e9)
        passage = np.exp(-(1 + 1j) * skin * self.delay / (2 * self.impedance) - 1j * omega * self.delay)
        line = self.impedance + (1 - 1j) * skin / (2 * np.where(omega > 0, omega, 1))
        step = (line - self.reference) / (line + self.reference)
        if self.kind in TWO_PORTS:
            echoes = 1 - (step * passage) ** 2
            s11, s21 = step * (1 - passage**2) / echoes, passage * (1 - step**2) / echoes
            return np.stack([s11, s21, s21, s11], axis=-1).reshape(-1, 2, 2)
        size = polyval(frequency, self.termination)
        if self.kind == "open":
            end = (1 - 1j * omega * size * line) / (1 + 1j * omega * size * line)
        else:
            impedance = 1j * omega * size if self.kind == "short" else size
            end = (impedance - line) / (impedance + line)
        seen = end * passage**2
        return np.asarray((step + seen) / (1 + step * seen)).reshape(-1, 1, 1)
