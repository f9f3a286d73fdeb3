"""Rohde & Schwarz NRVD and NRP, and Agilent N1912A. They are read in W, in which noise around zero has a value."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from budget_engine.acquisition.readings import Column, Readings, Request
from budget_engine.acquisition.visa.driver import Driver, check_wanted, quantity_option, whole_option
from budget_engine.acquisition.visa.link import Link, valid
from budget_engine.errors import Problem, refusal, warning

# A reading with a long filter takes a multiple of the time that an ordinary reply does.
_READING_IN_TIMEOUTS = 2
_ZEROING_SECONDS = 30


@dataclass(frozen=True)
class _Sensor:
    """A channel that is ready to measure. `frequency` is the setting that chooses the calibration factor."""

    frequency: str
    watts: Callable[[], float]
    zero: Callable[[], None]
    about: dict[str, str] = field(default_factory=dict)
    notices: list[Problem] = field(default_factory=list)


_Prepare = Callable[[Link, Request], _Sensor]


def _read(prepare: _Prepare, link: Link, request: Request) -> Readings:
    _check(request)
    sensor, watts = prepare(link, request), []
    link.keep(sensor.frequency)
    for frequency in request.frequencies:
        link.write(f"{sensor.frequency} {frequency:.12g}")
        if not np.isclose(taken := link.number(f"{sensor.frequency}?"), frequency, rtol=1e-3):
            cause = f"the meter corrects for {taken:g} Hz in place of {frequency:g} Hz"
            raise refusal(cause, fix="Check the sensor's frequency range.")
        watts.append(sensor.watts())
        link.check("the reading")
    if min(watts) <= 0:
        fix = "Apply the signal. If the sensor was zeroed with the signal on, zero it again without."
        raise refusal(f"the meter reads {min(watts):.3g} W, so there is no signal", fix=fix)
    about = {**sensor.about, "frequency correction": "applied by the meter"}
    notices = list(sensor.notices)
    if len(set(request.frequencies)) > 1:
        cause = "only the meter's correction was stepped through the frequencies; the generator was not tuned"
        notices.append(warning(cause, None, "Each reading holds only if the signal was at its frequency."))
    power = Column(10 * np.log10(np.array(watts) * 1e3), "dBm")
    return Readings(link.port.name, np.array(request.frequencies), {"power": power}, about, notices=notices)


def _check(request: Request) -> None:
    check_wanted(request, ("power",))
    if not request.frequencies:
        raise refusal("a power meter must be told the signal's frequency", fix="Give it, as in --at f=1GHz.")


def _zero(prepare: _Prepare, link: Link, request: Request) -> float:
    if request.wanted:
        _check(request)
    limit = quantity_option(request, "zero_limit", "W", "1 µW")
    sensor = prepare(link, request)
    if (before := sensor.watts()) > limit:
        fix = "Switch the signal off and zero again. If this is the sensor's own offset, raise --option zero_limit."
        raise refusal(f"the sensor was not zeroed: it reads {before:.3g} W, so a signal seems to be applied", fix=fix)
    link.check("the reading")
    sensor.zero()
    return before


def _patience(link: Link) -> float:
    return _READING_IN_TIMEOUTS * link.port.timeout


def _auto_zero(link: Link, c: int) -> None:
    link.complete(f"CAL{c}:ZERO:AUTO ONCE", _ZEROING_SECONDS)


def _nrvd(link: Link, request: Request) -> _Sensor:
    c, pause = whole_option(request, "channel", 2), quantity_option(request, "zero_wait", "s", "8 s")
    link.change("INP:NSEL", str(c))
    link.change(f"SENS{c}:POW:UNIT", "W")
    link.change("CORR:FREF:STAT", "ON")

    def zero() -> None:
        link.port.send("CORR:ZERO:INIT")
        # No way of asking this meter whether it has finished is confirmed.
        time.sleep(pause)
        link.check("zeroing")

    return _Sensor("CORR:FREF", lambda: link.number("MEAS?", _patience(link)), zero, {"channel": str(c)})


def _nrp(link: Link, request: Request) -> _Sensor:
    c = whole_option(request, "channel", 4)
    # The suffix is left out where it is 1, which is the form in the sensors' manuals.
    n = str(c) if c > 1 else ""
    # An NRP-Z sensor on its own always answers in W.
    if "NRP-Z" not in link.identity.upper():
        link.change(f"UNIT{n}:POW", "W")
    link.change(f"INIT{n}:CONT", "OFF")
    # With a moving average, one trigger would mix the new reading with old ones.
    link.change(f"SENS{n}:AVER:TCON", "REP")
    averages = round(link.number(f"SENS{n}:AVER:COUN?")) if link.flag(f"SENS{n}:AVER:STAT?") else 1
    about, notices = {"channel": str(c), "averages": str(averages)}, []
    for name, node in (("offset", "OFFS"), ("S-parameter correction", "SPD")):
        about[name] = "on" if link.flag(f"SENS{n}:CORR:{node}:STAT?") else "off"
        if about[name] == "on":
            fix = "Switch it off unless the budget allows for it."
            notices.append(warning(f"the meter's {name} is on and is part of the reading", None, fix))

    def watts() -> float:
        link.complete(f"INIT{n}:IMM", _patience(link))
        return float(valid(link.numbers(f"FETC{n}?")[0], f"FETC{n}?"))

    return _Sensor(f"SENS{c}:FREQ", watts, partial(_auto_zero, link, c), about, notices)


def _n1912a(link: Link, request: Request) -> _Sensor:
    c = whole_option(request, "channel", 2)
    # The suffix of UNIT and READ is a window. That of the channel's number is the one that usually shows it.
    link.change(f"UNIT{c}:POW", "W")
    link.change(f"INIT{c}:CONT", "OFF")
    link.change(f"TRIG{c}:SOUR", "IMM")
    about = {"channel": str(c), "averaging count": f"{link.number(f'SENS{c}:AVER:COUN?'):g}"}
    query = f"READ{c}? DEF,DEF,(@{c})"
    return _Sensor(f"SENS{c}:FREQ", lambda: link.number(query, _patience(link)), partial(_auto_zero, link, c), about)


def _driver(identity: str, prepare: _Prepare, *options: str) -> Driver:
    return Driver(identity, partial(_read, prepare), ("channel", "zero_limit", *options), partial(_zero, prepare))


NRVD = _driver(r"^Rohde.Schwarz,\s*NRVD\b", _nrvd, "zero_wait")
NRP = _driver(r"^Rohde.Schwarz,\s*NRP", _nrp)
N1912A = _driver(r"^(Agilent|Keysight)[^,]*,\s*N1912A\b", _n1912a)
