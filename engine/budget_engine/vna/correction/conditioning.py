"""Refuses standards that determine nothing, and warns of those that determine the error terms poorly."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array, Complex
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.vna.correction.error_terms import Terms
from budget_engine.vna.correction.raw_data import stretches
from budget_engine.vna.correction.sliding_load import Circle

LINE_PHASE = (18.0, 162.0)
"""Degrees: a tenth of the way from 0° and from 180°, where a line tells nothing that the thru does not."""
LEAST_DISTANCE = 0.2
"""Between the reflection coefficients of standards. Short, open and load are 1 apart."""
LEAST_READING_DISTANCE = 0.02
"""Between the raw readings of standards, over the largest of them."""
LEAST_REFLECTION = 0.3
LEAST_SPAN = 120.0
LARGEST_GAIN = 4.0
LARGEST_SCATTER = 0.2
LARGEST_MISFIT = 20.0
"""Degrees between the reflect of TSD as the data show it and as it is defined."""
NONE = 1e-9
_MIXED_UP = "Check that each file holds the standard that it is named for, on the right port."


@dataclass(frozen=True)
class Judge:
    """Words what is found at some frequencies of a sweep. In a cause, `{}` stands for those frequencies."""

    frequency: Array
    place: Place

    def refuse(self, marked: NDArray[np.bool_], cause: str, fix: str = _MIXED_UP) -> None:
        """Raises an error if any frequency is marked."""
        if marked.any():
            raise refusal(cause.replace("{}", stretches(self.frequency, marked)), self.place, fix)

    def warn(self, marked: NDArray[np.bool_], cause: str, fix: str = _MIXED_UP) -> Iterator[Problem]:
        """Gives a warning if any frequency is marked."""
        if marked.any():
            yield warning(cause.replace("{}", stretches(self.frequency, marked)), self.place, fix)


def alike(
    judge: Judge, defined: Mapping[str, Complex], measured: Mapping[str, Complex], port: int
) -> Iterator[Problem]:
    """Three standards that lie apart suffice, however close a fourth is to one of them."""
    scale = np.maximum(np.max(np.abs(list(measured.values())), axis=0), 1e-300)
    readings = {name: values / scale for name, values in measured.items()}
    fix = "Errors are magnified there. Add a standard that differs, or leave these frequencies out."
    known = np.zeros(len(scale), dtype=bool)
    for what, values, least, advice in (
        ("definitions", defined, LEAST_DISTANCE, fix),
        ("readings", readings, LEAST_READING_DISTANCE, _MIXED_UP),
    ):
        pairs = {pair: abs(values[pair[0]] - values[pair[1]]) for pair in itertools.combinations(values, 2)}
        triples = itertools.combinations(values, 3)
        apart = np.max([np.min([pairs[p] for p in itertools.combinations(t, 2)], axis=0) for t in triples], axis=0)
        worst = int(apart.argmin())
        nearest = " and ".join(min(pairs, key=lambda pair: pairs[pair][worst]))
        judge.refuse(apart < NONE, f"on port {port}, the {what} of {nearest} are the same {{}}")
        cause = f"the standards on port {port} are too alike {{}}: see the {what} of {nearest}"
        yield from judge.warn((apart < least) & ~known, cause, advice)
        known = apart < least


def transmits(judge: Judge, name: str, s: Complex, what: str) -> None:
    """Refuses a two-port that transmits nothing in one direction."""
    judge.refuse(np.minimum(abs(s[:, 1, 0]), abs(s[:, 0, 1])) < 1e-12, f"{name} as {what} transmits nothing {{}}")


def reflects(judge: Judge, name: str, s: Complex) -> Iterator[Problem]:
    """Refuses a reflect that reflects nothing, and warns of a weak one."""
    size, fix = np.minimum(abs(s[:, 0, 0]), abs(s[:, 1, 1])), "Use a short or an open."
    judge.refuse(~(size > 1e-6), f"{name} reflects nothing {{}}", fix)
    yield from judge.warn(size < LEAST_REFLECTION, f"{name} reflects too little {{}}", fix)


def slide_positions(judge: Judge, circle: Circle, port: int) -> Iterator[Problem]:
    """Warns where the readings of a sliding load do not fix the centre of their circle."""
    narrow = (circle.span < LEAST_SPAN) | (circle.gain > LARGEST_GAIN)
    cause = f"the slide positions on port {port} span too little of the circle {{}}"
    yield from judge.warn(narrow, cause, "Add positions, unevenly spaced and further apart, or raise `from`.")
    cause = f"the readings of the sliding load on port {port} lie on no circle {{}}"
    fix = "Check that the load was moved between the sweeps, and that nothing else was."
    yield from judge.warn((circle.scatter > LARGEST_SCATTER) & ~narrow, cause, fix)


def line_phase(judge: Judge, transmission: Complex) -> Iterator[Problem]:
    """Refuses a line that is like the thru, and warns where its phase is outside `LINE_PHASE`."""
    fix = "Check the line's file. If it is right, leave these frequencies out or add a line of another length."
    judge.refuse(~(abs(transmission - 1 / transmission) > 1e-6), "the line cannot be told from the thru {}", fix)
    phase, (low, high) = -np.degrees(np.angle(transmission)), LINE_PHASE
    cause = f"the phase of the line against the thru is outside {low:g}° to {high:g}° {{}}"
    fix = "Near 0° and 180° the result is unreliable. Add a line of another length, or leave these frequencies out."
    yield from judge.warn((phase < low - NONE) | (phase > high + NONE), cause, fix)


def tells_much(transmission: Complex) -> NDArray[np.bool_]:
    """Where a line is well away from all multiples of 180°."""
    return np.asarray(abs(np.sin(np.angle(transmission))) >= np.sin(np.radians(LINE_PHASE[0])))


def sign(judge: Judge, name: str, doubtful: NDArray[np.bool_], fix: str) -> Iterator[Problem]:
    """Warns where the sign of a root is a guess."""
    cause = f"neither its estimate nor the sweep settles the sign of {name} {{}}, so results may be 180° off"
    yield from judge.warn(doubtful, cause, fix)


def misdefined(
    judge: Judge, name: str, solved: Complex, defined: Complex, reliable: NDArray[np.bool_]
) -> Iterator[Problem]:
    """The data of TSD give the product of the reflections on both ports, whatever their definition says."""
    apart = abs(np.angle(solved**2 * (defined[:, 0, 0] * defined[:, 1, 1]).conj(), deg=True)) / 2
    if (reliable & (apart > LARGEST_MISFIT)).any():
        cause = f"{name} comes out more than {LARGEST_MISFIT:g}° from its definition, so any point may be wrong"
        fix = "TSD takes the definition as exact. Give the true `definition`, or use `method: trl`."
        yield warning(cause, judge.place, fix)


def passive(judge: Judge, terms: Terms) -> Iterator[Problem]:
    """Refuses error terms without a value, and warns of a match that no passive port can have."""
    finite = np.isfinite(np.sum(list(terms.values()), axis=0))
    judge.refuse(~finite, "the standards do not determine the error terms {}")
    matches = np.abs([values for name, values in terms.items() if name.endswith("match")])
    yield from judge.warn(matches.max(axis=0) >= 1, "a test port comes out reflecting more than it receives {}")


def weak_thru(judge: Judge, name: str, terms: Terms) -> Iterator[Problem]:
    """Both products hold each path to and from the two ports once, so a sound calibration has them about equal."""
    through, back = (
        abs(terms[f"forward_{kind}_tracking"] * terms[f"reverse_{kind}_tracking"])
        for kind in ("transmission", "reflection")
    )
    yield from judge.warn(through < back / 100, f"{name} transmits far less than its definition says {{}}")
