"""What a network analyser measures: a mismatched 10 dB attenuator, seen through sweeps and their average."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.simulators.instrument import OVERLOAD, Instrument

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

PARAMETERS = ("S11", "S21", "S12", "S22")
NOISE = 1e-6
# Magnitude at 0 Hz, its change up to 18 GHz and beyond, and delay in s. S12 is not quite S21, so that a swap shows.
_DEVICE = {
    "S11": (0.11, 0.08, 0.42e-9),
    "S21": (0.316, -0.012, 0.31e-9),
    "S12": (0.315, -0.012, 0.31e-9),
    "S22": (0.16, -0.05, 0.27e-9),
}
_STIMULUS = ("start", "stop", "points", "sweep_type", "bandwidth", "correction", "averaging", "averages")


def as_left(start: float, stop: float) -> dict[str, Any]:
    """The settings that an operator leaves after calibrating."""
    return {
        **as_preset(start, stop),
        "bandwidth": 1000.0,
        "correction": True,
        "averaging": True,
        "averages": 8,
    }


def as_preset(start: float, stop: float) -> dict[str, Any]:
    return {
        "start": start,
        "stop": stop,
        "points": 201,
        "sweep_type": "LIN",
        "sweep_time": 0.25,
        "bandwidth": 3000.0,
        "correction": False,
        "averaging": False,
        "averages": 16,
        "sweep_mode": "CONT",
    }


def frequencies(settings: dict[str, Any]) -> Reals:
    start, stop, points = settings["start"], settings["stop"], settings["points"]
    steps = np.linspace(0.0, 1.0, points)
    shares = {"LIN": steps, "SEGM": np.interp(steps, [0, 0.5, 1], [0, 0.1, 1])}
    if settings["sweep_type"] == "LOG":
        return np.asarray(np.geomspace(start, stop, points), dtype=float)
    return np.asarray(start + (stop - start) * shares.get(settings["sweep_type"], 0 * steps), dtype=float)


def stimulus(settings: dict[str, Any]) -> Reals:
    """The horizontal axis: dBm in a power sweep, seconds in a CW sweep, and otherwise Hz."""
    ends = {"POW": (-20.0, 0.0), "CW": (0.0, settings["sweep_time"])}.get(settings["sweep_type"])
    return np.asarray(np.linspace(*ends, int(settings["points"])), dtype=float) if ends else frequencies(settings)


def response(settings: dict[str, Any], parameter: str, corrected: bool | None = None) -> tuple[Reals, Complexes]:
    f = frequencies(settings)
    magnitude, change, delay = _DEVICE[parameter]

    def turning(seconds: float) -> Complexes:
        return np.asarray(np.exp(-2j * np.pi * f * seconds), dtype=complex)

    s = (magnitude + change * np.minimum(f / 18e9, 1)) * turning(delay)
    if not (settings["correction"] if corrected is None else corrected):
        s = 0.9 * turning(1.1e-9) * s
        if parameter in ("S11", "S22"):
            s = 0.04 * turning(0.15e-9) + s / (1 - 0.08 * s)
    return f, np.asarray(s, dtype=complex)


@dataclass
class _Trace:
    stale: float
    sweeps: int


class Traces:
    """The data of each trace. They start as those of the device connected before, and only triggered sweeps count."""

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._traces: dict[str, _Trace] = {}
        self._set_up: list[object] = []

    @property
    def _needed(self) -> int:
        settings = self._instrument.settings
        return int(settings["averages"]) if settings["averaging"] else 1

    def _trace(self, name: str) -> _Trace:
        set_up = [self._instrument.settings[key] for key in _STIMULUS]
        if set_up != self._set_up:
            self._set_up = set_up
            self.forget()
        return self._traces.setdefault(name, _Trace(1.0, self._needed))

    def forget(self, name: str | None = None) -> None:
        self._traces = {key: trace for key, trace in self._traces.items() if name not in (None, key)}

    def restart(self, *names: str) -> None:
        for name in names:
            self._trace(name).sweeps = 0

    def sweep(self, count: int, *names: str) -> None:
        """A running average: unless it was restarted, a share of the old data outlasts any number of sweeps."""
        for trace in map(self._trace, names):
            for _ in range(count):
                trace.sweeps = min(trace.sweeps + 1, self._needed)
                trace.stale *= 1 - 1 / trace.sweeps

    def pairs(self, name: str, parameter: str, corrected: bool | None = None) -> Reals:
        """Real and imaginary part of each point."""
        trace = self._trace(name)
        _, s = response(self._instrument.settings, parameter, corrected)
        s = s + 0.05 * trace.stale + 0.02j * (1 - trace.sweeps / self._needed)
        pairs = np.column_stack([s.real, s.imag]) + self._instrument.random.normal(0, NOISE, (len(s), 2))
        if self._instrument.take_overload():
            pairs[len(s) // 2] = OVERLOAD
        return np.asarray(pairs, dtype=float)


def decibels(pairs: Reals) -> Reals:
    """Display data in the format of logarithmic magnitude."""
    return np.where(pairs[:, 0] >= OVERLOAD, OVERLOAD, 20 * np.log10(np.hypot(pairs[:, 0], pairs[:, 1])))
