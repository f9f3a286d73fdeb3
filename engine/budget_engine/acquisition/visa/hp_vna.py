"""HP 8753C and 8722D, which take HP-IB mnemonics and measure one S-parameter at a time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.acquisition.s_parameters import BOTH_PORTS
from budget_engine.acquisition.visa import vna_checks
from budget_engine.acquisition.visa.driver import Driver, whole_option
from budget_engine.acquisition.visa.link import Dialect, Link, garbled, parsed, valid
from budget_engine.errors import refusal

# OPC? comes before the command that it waits for.
HP_IB = Dialect("OUTPIDEN;", "OUTPERRO;", "OPC?;{}")
_CALIBRATIONS = {
    "CALIFUL2": ("full two-port", BOTH_PORTS),
    "CALIS111": ("one-port at port 1", ("S11",)),
    "CALIS221": ("one-port at port 2", ("S22",)),
    "CALIRESP": ("response", BOTH_PORTS),
    "CALIRAI": ("response and isolation", BOTH_PORTS),
    "CALITRL2": ("TRL two-port", BOTH_PORTS),
}


def read(link: Link, request: Request) -> Readings:
    wanted, channel = vna_checks.parameters(request), "the active one"
    if "channel" in request.options:
        channel = str(whole_option(request, "channel", 2))
        _keep(link, ("CHAN1", "CHAN2"))
        link.write(f"CHAN{channel};")
    sweep = vna_checks.Sweep(
        vna_checks.frequency_sweep(_chosen(link, ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS")) or "unknown"),
        round(link.number("POIN?;")),
        link.number("IFBW?;"),
        link.number("SWET?;"),
        round(link.number("AVERFACT?;")) if (averaging := link.flag("AVERO?;")) else 1,
    )
    trigger = "HOLD" if link.flag("HOLD?;") else "CONT"
    link.afterwards(f"{trigger};", "HOLD?;", str(int(trigger == "HOLD")))
    if not _keep(link, BOTH_PORTS):
        fix = "Choose an S-parameter on the analyser, or use the other channel."
        raise refusal("the channel shows no S-parameter, so its measurement could not be put back", fix=fix)
    # No query for the transfer format is known, so it stays. It has no effect on the front panel.
    link.write("FORM3;")
    pairs, corrections = {}, {}
    for name in wanted:
        link.write(f"{name};")
        corrections[name] = vna_checks.accepted(_correction(link, name), name, request)
        if averaging:
            link.write("AVERREST;")
        link.complete(f"NUMG{sweep.averages};" if averaging else "SING;", sweep.duration)
        pairs[name] = link.block("OUTPDATA;", 2 * sweep.points)
    return vna_checks.swept(link, request, sweep, _stimulus(link, sweep.points), pairs, corrections, channel)


def _chosen(link: Link, mnemonics: Sequence[str]) -> str | None:
    return next((mnemonic for mnemonic in mnemonics if link.flag(f"{mnemonic}?;")), None)


def _keep(link: Link, mnemonics: Sequence[str]) -> str | None:
    if found := _chosen(link, mnemonics):
        link.afterwards(f"{found};", f"{found}?;", "1")
    return found


def _correction(link: Link, parameter: str) -> vna_checks.CorrectionState:
    if not link.flag("CORR?;"):
        return vna_checks.CorrectionState(False, "off")
    kind = _chosen(link, list(_CALIBRATIONS))
    if kind is None:
        return vna_checks.CorrectionState(True, "of unknown kind", "the kind of calibration is not known")
    label, covered = _CALIBRATIONS[kind]
    if parameter not in covered:
        return vna_checks.CorrectionState(False, f"the calibration is {label}")
    doubts = ["the calibration corrects only the response"] if label.startswith("response") else []
    if link.flag("CORI?;"):
        label += ", interpolation on"
        doubts.append("the error correction may be interpolated")
    return vna_checks.CorrectionState(True, label, "; ".join(doubts))


def _stimulus(link: Link, points: int) -> NDArray[np.float64]:
    """The limit-test report has a line for each point, which starts with its frequency."""
    query = "OUTPLIML;"
    lines = [link.ask(query), *(link.port.line(query, link.port.timeout) for _ in range(points - 1))]
    rows = [parsed(line, query) for line in lines]
    if any(len(row) != 4 for row in rows):
        raise garbled(query, "a line without four numbers")
    return valid([row[0] for row in rows], query)


HP_8753C = Driver(r"^HEWLETT.PACKARD,\s*8753C\b", read, ("channel", "impedance"), dialect=HP_IB)
HP_8722D = Driver(r"^(HEWLETT.PACKARD|Agilent[^,]*),\s*8722D\b", read, ("channel", "impedance"), dialect=HP_IB)
