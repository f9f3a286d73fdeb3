"""What holds for every network analyser: which sweeps and which data are fit for a budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Column, Readings, Request
from budget_engine.acquisition.s_parameters import BOTH_PORTS
from budget_engine.acquisition.visa.driver import check_wanted, quantity_option
from budget_engine.acquisition.visa.link import Link
from budget_engine.errors import Problem, refusal, warning

_SWEEPS = {"LIN": "linear", "LOG": "logarithmic", "SEG": "segmented", "LIS": "list"}


@dataclass(frozen=True)
class Sweep:
    """`bandwidth` is in Hz and `time`, for one sweep, in s."""

    kind: str
    points: int
    bandwidth: float
    time: float
    averages: int

    @property
    def duration(self) -> float:
        """A corrected measurement sweeps in both directions, and the sweep time leaves out retrace and band changes."""
        return 3 * self.averages * max(self.time, self.points / max(self.bandwidth, 1))


@dataclass(frozen=True)
class CorrectionState:
    """`label` is the instrument's own word for the state, and `doubt` a reason to look at the calibration."""

    on: bool
    label: str
    doubt: str = ""


def parameters(request: Request) -> Sequence[str]:
    check_wanted(request, BOTH_PORTS)
    quantity_option(request, "impedance", "Ω", "50 Ω")
    if request.frequencies:
        fix = "Leave out the frequencies, and set the sweep on the analyser before you calibrate it."
        raise refusal("a network analyser measures at the frequencies of its sweep", fix=fix)
    return request.wanted or ("S11",)


def frequency_sweep(kind: str) -> str:
    if kind[:3].upper() not in _SWEEPS:
        fix = "Choose a linear, logarithmic or segmented frequency sweep; a power or CW sweep cannot be used."
        raise refusal(f"the sweep type is {kind}, which is not a frequency sweep", fix=fix)
    return _SWEEPS[kind[:3].upper()]


def accepted(correction: CorrectionState, parameter: str, request: Request) -> CorrectionState:
    if not (correction.on or request.raw):
        fix = "Calibrate the analyser and switch the correction on. `acquire --raw` stores uncorrected data."
        raise refusal(f"the error correction is off for {parameter} ({correction.label})", fix=fix)
    return correction


def swept(
    link: Link,
    request: Request,
    sweep: Sweep,
    frequency: NDArray[np.float64],
    pairs: Mapping[str, NDArray[np.float64]],
    corrections: Mapping[str, CorrectionState],
    channel: str,
) -> Readings:
    """`pairs` holds the real and the imaginary part of each point in turn."""
    if (frequency <= 0).any():
        raise refusal("the analyser's stimulus values are not frequencies", fix="Choose a frequency sweep.")
    about = {
        "channel": channel,
        "sweep": sweep.kind,
        "points": str(sweep.points),
        "IF bandwidth": f"{sweep.bandwidth:g} Hz",
        "averages": str(sweep.averages),
        **{f"correction of {name}": correction.label for name, correction in corrections.items()},
    }
    doubts = dict.fromkeys(correction.doubt for correction in corrections.values() if correction.on)
    notices: list[Problem] = [
        warning(doubt, None, "Check that the influence table holds for this calibration.") for doubt in doubts if doubt
    ]
    return Readings(
        link.port.name,
        frequency,
        {name: Column(values[::2] + 1j * values[1::2]) for name, values in pairs.items()},
        about,
        quantity_option(request, "impedance", "Ω", "50 Ω"),
        all(correction.on for correction in corrections.values()),
        notices,
    )
