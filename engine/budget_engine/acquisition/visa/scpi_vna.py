"""Agilent PNA E8361A and Rohde & Schwarz ZNC, which measure all traces of a channel in one sweep."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.acquisition.visa import vna_checks
from budget_engine.acquisition.visa.driver import Driver, whole_option
from budget_engine.acquisition.visa.link import Link, garbled
from budget_engine.errors import refusal


@dataclass(frozen=True)
class _Family:
    """The commands in which the two makers differ. `{c}` is the channel."""

    channels: str
    traces: str
    create: str
    bandwidth: str
    stimulus: str
    data: str
    correction: Callable[[Link, int], vna_checks.CorrectionState]
    trigger: Callable[[Link, int, vna_checks.Sweep], None]


def _read(family: _Family, link: Link, request: Request) -> Readings:
    wanted, c = vna_checks.parameters(request), whole_option(request, "channel", 200)
    if str(c) not in (item.strip(" +") for item in link.text(family.channels).split(",")):
        raise refusal(f"the analyser has no channel {c}", fix="Name the calibrated one, as in --option channel=2.")
    sweep = vna_checks.Sweep(
        vna_checks.frequency_sweep(link.text(f"SENS{c}:SWE:TYPE?")),
        round(link.number(f"SENS{c}:SWE:POIN?")),
        link.number(family.bandwidth.format(c=c)),
        link.number(f"SENS{c}:SWE:TIME?"),
        round(link.number(f"SENS{c}:AVER:COUN?")) if link.flag(f"SENS{c}:AVER?") else 1,
    )
    traces, corrections, pairs = _traces(family, link, c, wanted), {}, {}
    for name in wanted:
        link.write(f"CALC{c}:PAR:SEL '{traces[name]}'")
        corrections[name] = vna_checks.accepted(family.correction(link, c), name, request)
    # 32 bits would round the frequencies.
    link.change("FORM:DATA", "REAL,64")
    link.change("FORM:BORD", "NORM")
    family.trigger(link, c, sweep)
    for name in wanted:
        link.write(f"CALC{c}:PAR:SEL '{traces[name]}'")
        pairs[name] = link.block(family.data.format(c=c), 2 * sweep.points)
    frequency = link.block(family.stimulus.format(c=c), sweep.points)
    return vna_checks.swept(link, request, sweep, frequency, pairs, corrections, str(c))


def _traces(family: _Family, link: Link, c: int, wanted: Sequence[str]) -> Mapping[str, str]:
    """The name of a trace for each S-parameter. Those that the operator has not set up are made, and deleted later."""
    query = family.traces.format(c=c)
    listed = link.text(query)
    items = [] if listed.upper() in ("", "NO CATALOG") else [item.strip() for item in listed.split(",")]
    if len(items) % 2:
        raise garbled(query, repr(listed))
    traces = {parameter.upper(): name for name, parameter in zip(items[::2], items[1::2], strict=True)}
    if selected := link.text(f"CALC{c}:PAR:SEL?"):
        link.afterwards(f"CALC{c}:PAR:SEL '{selected}'", f"CALC{c}:PAR:SEL?", selected)
    for parameter in wanted:
        if parameter not in traces:
            traces[parameter] = name = f"BudgetEngine{c}_{parameter}"
            link.afterwards(f"CALC{c}:PAR:DEL '{name}'", query, listed)
            link.write(family.create.format(c=c, name=name, parameter=parameter))
            listed = link.text(query)
    return traces


def _pna_correction(link: Link, c: int) -> vna_checks.CorrectionState:
    if not link.flag(f"SENS{c}:CORR:STAT?"):
        return vna_checks.CorrectionState(False, "off")
    quality = link.text(f"CALC{c}:CORR:IND?").upper()
    if quality.startswith("MAST"):
        return vna_checks.CorrectionState(True, "on")
    if quality.startswith("INT"):
        return vna_checks.CorrectionState(True, "interpolated", "the error correction is interpolated")
    if quality.startswith("DELT"):
        return vna_checks.CorrectionState(True, "settings changed", "settings have changed since the calibration")
    return vna_checks.CorrectionState(False, f"indicator {quality}")


def _pna_trigger(link: Link, c: int, sweep: vna_checks.Sweep) -> None:
    mode = f"SENS{c}:SWE:MODE"
    # A single sweep or a group that was under way would have ended in HOLD.
    found = "CONT" if link.text(f"{mode}?").upper().startswith("CONT") else "HOLD"
    link.afterwards(f"{mode} {found}", f"{mode}?", found)
    link.write(f"{mode} HOLD")
    link.change("TRIG:SOUR", "IMM")
    if sweep.averages > 1:
        link.change(f"SENS{c}:SWE:GRO:COUN", str(sweep.averages))
        link.write(f"SENS{c}:AVER:CLE")
    link.complete(f"{mode} {'GRO' if sweep.averages > 1 else 'SING'}", sweep.duration)
    # That *OPC? waits for the sweep is not confirmed for old firmware; the return to HOLD is.
    deadline = time.monotonic() + link.port.timeout + sweep.duration
    while link.text(f"{mode}?").upper() != "HOLD":
        if time.monotonic() > deadline:
            raise refusal("the sweep did not finish", fix="Check the analyser's trigger settings, or raise --timeout.")
        time.sleep(0.05)


def _znc_correction(link: Link, c: int) -> vna_checks.CorrectionState:
    if not link.flag(f"SENS{c}:CORR:STAT?"):
        return vna_checks.CorrectionState(False, "off")
    label = link.text(f"SENS{c}:CORR:SST?")
    if not label or "OFF" in label.upper():
        return vna_checks.CorrectionState(False, label or "not calibrated")
    return vna_checks.CorrectionState(
        True, label, "" if label.upper() == "CAL" else f"the calibration's state is {label}"
    )


def _znc_trigger(link: Link, c: int, sweep: vna_checks.Sweep) -> None:
    link.change(f"INIT{c}:CONT", "OFF")
    link.change(f"SENS{c}:SWE:COUN", str(sweep.averages))
    if sweep.averages > 1:
        link.write(f"SENS{c}:AVER:CLE")
    link.complete(f"INIT{c}:IMM", sweep.duration)


_PNA = _Family(
    channels="SYST:CHAN:CAT?",
    traces="CALC{c}:PAR:CAT:EXT?",
    create="CALC{c}:PAR:EXT '{name}',{parameter}",
    bandwidth="SENS{c}:BWID?",
    stimulus="SENS{c}:X?",
    data="CALC{c}:DATA? SDATA",
    correction=_pna_correction,
    trigger=_pna_trigger,
)
_ZNC = _Family(
    channels="CONF:CHAN:CAT?",
    traces="CALC{c}:PAR:CAT?",
    create="CALC{c}:PAR:SDEF '{name}','{parameter}'",
    bandwidth="SENS{c}:BAND?",
    stimulus="CALC{c}:DATA:STIM?",
    data="CALC{c}:DATA? SDAT",
    correction=_znc_correction,
    trigger=_znc_trigger,
)
E8361A = Driver(r"^(Agilent|Keysight)[^,]*,\s*E8361A\b", partial(_read, _PNA), ("channel", "impedance"))
ZNC = Driver(r"^Rohde.Schwarz,\s*ZNC", partial(_read, _ZNC), ("channel", "impedance"))
