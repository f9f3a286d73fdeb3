"""Agilent PSA E4440A: the peak marker, harmonics and phase noise."""

from __future__ import annotations

import re

import numpy as np

from budget_engine.acquisition.readings import Column, Readings, Request
from budget_engine.acquisition.visa.driver import Driver, check_wanted, positive_quantity, whole_option
from budget_engine.acquisition.visa.link import Link, garbled, valid
from budget_engine.errors import refusal, suggestion

_COLUMNS = {"marker": ("power",), "harmonics": ("level", "harmonic"), "phase_noise": ("phase_noise", "offset")}
_OPTIONS = {"marker": ("marker",), "harmonics": (), "phase_noise": ("marker", "offsets")}
# The harmonics and the phase-noise plot consist of many sweeps, whose time cannot be asked for.
_MEASUREMENT_IN_TIMEOUTS = 11


def read(link: Link, request: Request) -> Readings:
    fitting = (name for name, columns in _COLUMNS.items() if set(columns) & set(request.wanted))
    name = request.options.get("measurement") or next(fitting, "marker")
    if name not in _COLUMNS:
        fix = suggestion(name, _COLUMNS, f"Choose one of {', '.join(_COLUMNS)}.")
        raise refusal(f"there is no measurement {name}", fix=fix)
    check_wanted(request, _COLUMNS[name])
    if idle := sorted(request.options.keys() - {"measurement", *_OPTIONS[name]}):
        raise refusal(f"the measurement {name} has no option {idle[0]}", fix="Leave it out, or choose another one.")
    if request.frequencies:
        fix = "Leave out the frequencies, and set the analyser's centre frequency to the carrier."
        raise refusal("a spectrum analyser finds the frequency itself", fix=fix)
    return {"marker": _marker, "harmonics": _harmonics, "phase_noise": _phase_noise}[name](link, request)


def _sweep(link: Link) -> None:
    """In single mode, one trigger runs all the sweeps of an average."""
    link.change("INIT:CONT", "OFF")
    link.complete("INIT:IMM", _MEASUREMENT_IN_TIMEOUTS * link.port.timeout)


def _configure(link: Link, measurement: str) -> None:
    """CONF resets a measurement's own settings, so it is not sent if the operator has chosen that one already."""
    found = link.text("CONF?").upper()
    if not found.startswith(measurement):
        link.afterwards(f"CONF:{found}", "CONF?", found)
        link.write(f"CONF:{measurement}")


def _borrow(link: Link, marker: str) -> None:
    mode = link.text(f"{marker}:MODE?").upper()
    if mode not in ("POS", "OFF"):
        fix = "Choose a marker that is free, as in --option marker=2."
        raise refusal(f"the marker is in use in mode {mode}, which could not be put back", fix=fix)
    link.change(f"{marker}:MODE", "POS")
    link.keep(f"{marker}:X")


def _settings(link: Link) -> dict[str, str]:
    return {
        "resolution bandwidth": f"{link.number('BAND:RES?'):g} Hz",
        "video bandwidth": f"{link.number('BAND:VID?'):g} Hz",
        "attenuation": f"{link.number('POW:RF:ATT?'):g} dB",
    }


def _averages(link: Link, node: str) -> str:
    return f"{link.number(f'{node}:COUN?'):g}" if link.flag(f"{node}:STAT?") else "1"


def _marker(link: Link, request: Request) -> Readings:
    marker = f"CALC:MARK{whole_option(request, 'marker', 4)}"
    link.change("INST:SEL", "SA")
    _configure(link, "SAN")
    link.change("UNIT:POW", "DBM")
    _borrow(link, marker)
    link.change(f"{marker}:FUNC", "OFF")
    if (span := link.number("FREQ:SPAN?")) <= 0:
        raise refusal("the analyser is in zero span, where a marker gives a time", fix="Set a span around the signal.")
    _sweep(link)
    link.write(f"{marker}:MAX")
    frequency, power = link.number(f"{marker}:X?"), link.number(f"{marker}:Y?")
    about = {"measurement": "marker", "span": f"{span:g} Hz", **_settings(link), "averages": _averages(link, "AVER")}
    return Readings(link.port.name, np.array([frequency]), {"power": Column(np.array([power]), "dBm")}, about)


def _harmonics(link: Link, request: Request) -> Readings:
    link.change("INST:SEL", "SA")
    link.change("UNIT:POW", "DBM")
    link.change("INIT:CONT", "OFF")
    # The measurement tunes to each harmonic in turn.
    link.keep("FREQ:SPAN")
    link.keep("FREQ:CENT")
    _configure(link, "HARM")
    query = "READ:HARM:AMPL:ALL?"
    levels = valid(link.numbers(query, _MEASUREMENT_IN_TIMEOUTS * link.port.timeout), query)
    frequencies = link.numbers("FETC:HARM:FREQ:ALL?")
    if not len(levels) == len(frequencies) == 10:
        raise garbled(query, f"{len(levels)} levels and {len(frequencies)} frequencies in place of 10")
    # The first value is the fundamental in dBm. A harmonic that was not measured is given as 0.
    measured = np.flatnonzero(levels[1:]) + 1
    if not measured.size:
        raise refusal("no harmonic was measured", fix="Check that the second harmonic is within the analyser's range.")
    valid(frequencies[[0, *measured]], "FETC:HARM:FREQ:ALL?")
    about = {"measurement": "harmonics", "fundamental": f"{levels[0]:g} dBm at {frequencies[0]:.12g} Hz"}
    columns = {"harmonic": Column(measured + 1.0), "level": Column(levels[measured], "dBc")}
    about["attenuation"] = _settings(link)["attenuation"]
    return Readings(link.port.name, frequencies[measured], columns, about)


def _phase_noise(link: Link, request: Request) -> Readings:
    marker = f"CALC:LPL:MARK{whole_option(request, 'marker', 4)}"
    typed = re.split(r";|,\s|(?<=z),", request.options.get("offsets", "1 kHz; 10 kHz"))
    offsets = np.array([positive_quantity(text, "Hz", "offsets") for text in typed])
    link.change("INST:SEL", "PNOISE")
    link.change("INIT:CONT", "OFF")
    _configure(link, "LPL")
    # The other method, DANL, gives the analyser's own floor.
    link.change("LPL:METH", "PN")
    _borrow(link, marker)
    if offsets.min() < link.number("LPL:FREQ:OFFS:STAR?"):
        link.change("LPL:FREQ:OFFS:STAR", f"{offsets.min():.12g}")
    if offsets.max() > link.number("LPL:FREQ:OFFS:STOP?"):
        link.change("LPL:FREQ:OFFS:STOP", f"{offsets.max():.12g}")
    _sweep(link)
    levels = []
    for offset in offsets:
        link.write(f"{marker}:X {offset:.12g}")
        # The marker snaps to a point of the trace.
        if not np.isclose(taken := link.number(f"{marker}:X?"), offset, rtol=0.02):
            raise refusal(f"the marker went to {taken:g} Hz in place of {offset:g} Hz", fix="Choose another offset.")
        levels.append(link.number(f"{marker}:Y?"))
    carrier = np.full(len(offsets), link.number("FREQ:CENT?"))
    columns = {"offset": Column(offsets, "Hz"), "phase_noise": Column(np.array(levels), "dBc/Hz")}
    about = {"measurement": "phase_noise", "normalised to": "1 Hz", "averages": _averages(link, "LPL:AVER")}
    return Readings(link.port.name, carrier, columns, about)


E4440A = Driver(r"^(Agilent|Keysight)[^,]*,\s*E4440A\b", read, ("measurement", "marker", "offsets"))
