"""Takes the arrays that a calibration needs out of raw readings, and refuses those that do not hold them."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Readings
from budget_engine.acquisition.s_parameters import BOTH_PORTS
from budget_engine.array_types import Array, Complex
from budget_engine.errors import Place, refusal
from budget_engine.vna.correction.error_terms import two_port
from budget_engine.vna.shared_frequencies import SAME_FREQUENCY, frequency_of


def s_parameters(readings: Readings) -> dict[str, Complex]:
    columns = readings.columns.items()
    return {name: c.values for name, c in columns if re.fullmatch(r"S\d\d", name) and np.iscomplexobj(c.values)}


def reflection(readings: Readings, port: int) -> Complex:
    """A one-port file calls its only column S11, whichever port it was taken on."""
    found, wanted = s_parameters(readings), f"S{port}{port}"
    if list(found) == ["S11"]:
        return found["S11"]
    if wanted not in found:
        raise refusal(f"there is no complex {wanted}", Place(readings.origin), f"Give a measurement of port {port}.")
    return found[wanted]


def matrix(readings: Readings) -> Complex:
    found = s_parameters(readings)
    if set(found) != set(BOTH_PORTS):
        held = ", ".join(found) or "none of them"
        fix = "Give a .s2p file. A one-port device is corrected by `method: sol`."
        cause = f"a two-port correction needs {', '.join(BOTH_PORTS)}, and this holds {held}"
        raise refusal(cause, Place(readings.origin), fix)
    return two_port(*(found[name] for name in BOTH_PORTS))


def check_sweep(readings: Readings, model: Readings) -> None:
    """Raw data turn too fast with frequency to be interpolated."""
    own, wanted = frequency_of(readings), frequency_of(model)
    if len(own) != len(wanted):
        detail = f"{_sweep(own)} against {_sweep(wanted)}"
    elif (differs := ~np.isclose(own, wanted, rtol=SAME_FREQUENCY, atol=0)).any():
        at = int(differs.argmax())
        detail = f"point {at + 1} is at {hertz(own[at])} against {hertz(wanted[at])}"
    else:
        return
    fix = "Measure the standards and the device with one sweep. Raw data are not interpolated."
    raise refusal(f"the frequencies differ from those of {model.origin}: {detail}", Place(readings.origin), fix)


def hertz(value: float) -> str:
    factor, prefix = next((step for step in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if value >= step[0]), (1, ""))
    return f"{value / factor:.10g} {prefix}Hz"


def stretches(frequency: Array, marked: NDArray[np.bool_]) -> str:
    """The marked frequencies in words: `at 3 of 201 points (1 GHz to 2 GHz, 7 GHz)`."""
    rising = np.argsort(frequency, kind="stable")
    frequency, marked = frequency[rising], marked[rising]
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    runs = [" to ".join(dict.fromkeys((hertz(frequency[a]), hertz(frequency[b - 1])))) for a, b in edges[:4]]
    if len(edges) > 4:
        runs.append(f"and others up to {hertz(frequency[marked][-1])}")
    return f"at {marked.sum()} of {len(marked)} points ({', '.join(runs)})"


def _sweep(frequency: Array) -> str:
    return f"{len(frequency)} points from {hertz(frequency[0])} to {hertz(frequency[-1])}"
