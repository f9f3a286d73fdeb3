"""The standards as they enter a solution: as arrays over the sweep, and a sliding load merged with its fixed load."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from budget_engine.array_types import Array, Complex
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.vna.correction import conditioning
from budget_engine.vna.correction.conditioning import Judge
from budget_engine.vna.correction.raw_data import matrix, reflection
from budget_engine.vna.correction.read_standards import Connection, Sliding, TakenAs
from budget_engine.vna.correction.sliding_load import fit_circle
from budget_engine.vna.kits.read_kit import Defined
from budget_engine.vna.shared_frequencies import SAME_FREQUENCY

_LARGEST_LEAK = 0.1
"""The transmission of a two-port file that defines a reflect on each of its ports."""


@dataclass(frozen=True)
class StandardArrays:
    """`measured` and `defined` have the shape (n,) for a reflect and (n, 2, 2) for the thru; `covariance` adds (2, 2).

    `shared` is True where one one-port definition serves both ports, which means one physical standard.
    """

    name: str
    measured: Complex
    defined: Complex
    covariance: Array | None
    example: bool
    shared: bool


@dataclass
class Gatherer:
    """Gathers the notices and the reference impedances of the standards that it is asked for."""

    frequency: Array
    isolation: Complex | None
    notices: list[Problem] = field(default_factory=list)
    references: dict[str, float] = field(default_factory=dict)

    def reflect(self, standard: Connection, port: int) -> StandardArrays:
        self.notices += standard.notices
        if standard.sliding:
            return self._merged(standard, standard.sliding, port)
        return self._fixed(standard, port, self.frequency)

    def thru(self, standard: Connection) -> StandardArrays:
        self.notices += standard.notices
        defined = self._defined(standard.definitions[0], self.frequency)
        conditioning.transmits(Judge(self.frequency, standard.place), standard.name, defined.s, "defined")
        return StandardArrays(
            standard.name, self.transmission(standard), defined.s, defined.covariance, defined.example, False
        )

    def transmission(self, standard: Connection) -> Complex:
        measured = matrix(standard.measured[0]) - (0 if self.isolation is None else self.isolation)
        conditioning.transmits(Judge(self.frequency, standard.place), standard.name, measured, "measured")
        return measured

    def reference(self, place: Place) -> float | None:
        first = next(iter(self.references.values()), None)
        if first and not all(math.isclose(first, other) for other in self.references.values()):
            listed = ", ".join(f"{name} to {value:g} Ω" for name, value in self.references.items())
            raise refusal(f"the definitions refer to different impedances: {listed}", place, "Use one for all.")
        return first

    def _defined(self, definition: TakenAs, frequency: Array) -> Defined:
        defined = definition.standard.at(frequency)
        self.notices += defined.notices
        if not definition.ideal:
            self.references[definition.standard.name] = defined.reference
        return defined

    def _fixed(self, standard: Connection, port: int, frequency: Array) -> StandardArrays:
        """Its definition is taken at `frequency`, and its readings over the whole sweep."""
        first, second = (definition.standard for definition in standard.definitions)
        defined = self._defined(standard.definitions[port - 1], frequency)
        ports = defined.s.shape[1]
        if ports == 2 and abs(defined.s[:, 1, 0]).max() > _LARGEST_LEAK:
            fix = "Give it a one-port definition, or mark it with `role: thru`."
            raise refusal(f"{standard.name} is a reflect, but its definition transmits", standard.place, fix)
        at = min(port, ports) - 1
        covariance = None if defined.covariance is None else defined.covariance[:, at, at]
        measured, shared = reflection(standard.measured[port - 1], port), first is second and ports == 1
        return StandardArrays(standard.name, measured, defined.s[:, at, at], covariance, defined.example, shared)

    def _merged(self, standard: Connection, sliding: Sliding, port: int) -> StandardArrays:
        below = self.frequency < sliding.start * (1 - SAME_FREQUENCY)
        if not standard.measured:
            fix = "Add `measured:` and `definition:` of a fixed load."
            Judge(self.frequency, standard.place).refuse(below, "no load covers the sweep {}", fix)
        if below.all():
            cause = "the sweep ends below the range of the sliding load, which is not used"
            self.notices.append(Problem(cause, standard.place, severity="notice"))
            return self._fixed(standard, port, self.frequency)
        circle = fit_circle(np.stack([reflection(each, port)[~below] for each in sliding.positions[port - 1]], axis=1))
        self.notices += conditioning.slide_positions(Judge(self.frequency[~below], standard.place), circle, port)
        centre = self._defined(sliding.definition, self.frequency[~below])
        spread = None if centre.covariance is None else centre.covariance[:, 0, 0]
        if not below.any():
            return StandardArrays(standard.name, circle.centre, centre.s[:, 0, 0], spread, centre.example, True)
        fixed = self._fixed(standard, port, self.frequency[below])
        measured, defined, covariance = fixed.measured.copy(), np.zeros_like(fixed.measured), None
        measured[~below], defined[below] = circle.centre, fixed.defined
        if spread is not None and fixed.covariance is not None:
            covariance = np.zeros((len(below), 2, 2))
            covariance[~below], covariance[below] = spread, fixed.covariance
        elif spread is not None:
            cause = "the sliding load has an uncertainty and the fixed load has none, so it is not used"
            self.notices.append(warning(cause, standard.place, "Give both an `uncertainty:`."))
        elif fixed.covariance is not None:
            cause = "the uncertainty of the fixed load does not hold for the sliding load, which has none"
            self.notices.append(Problem(cause, standard.place, "Add `uncertainty:` under `sliding:`.", "notice"))
        return StandardArrays(
            standard.name, measured, defined, covariance, fixed.example or centre.example, fixed.shared
        )
