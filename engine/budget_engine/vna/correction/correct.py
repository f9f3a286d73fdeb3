"""Corrects raw S-parameters with a calibration."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.acquisition.readings import EXAMPLE, OVERLOAD, Column, Readings, Request
from budget_engine.acquisition.s_parameters import BOTH_PORTS
from budget_engine.array_types import Complex
from budget_engine.errors import Place, Problem, located, refusal, warning
from budget_engine.vna.correction.conditioning import Judge
from budget_engine.vna.correction.error_terms import Terms, corrected_reflection, corrected_two_port
from budget_engine.vna.correction.methods import solve
from budget_engine.vna.correction.raw_data import check_sweep, matrix, reflection, s_parameters
from budget_engine.vna.correction.read_calibration import Calibration
from budget_engine.vna.correction.standard_arrays import StandardArrays
from budget_engine.vna.shared_frequencies import frequency_of


@dataclass(frozen=True)
class Correction:
    """`raw` has the shape (n, ports, ports). It and the thru have the isolation subtracted.

    `reflects` holds, for each port of the result, the one-port standards as they entered the solution.
    """

    method: str
    readings: Readings
    raw: Complex
    noise: float
    reflects: Sequence[Sequence[StandardArrays]]
    thru: StandardArrays | None
    terms: Terms


def raw_request(calibration: Calibration, port: int | None = None) -> Request:
    """What a source must supply of the device: one reflection for SOL, and all four S-parameters otherwise."""
    if calibration.method != "sol":
        return Request(BOTH_PORTS, raw=True)
    side = port or calibration.port or 1
    return Request((f"S{side}{side}",), raw=True)


def correct(calibration: Calibration, raw: Readings, port: int | None = None) -> Correction:
    """`port` is the analyser's port of a one-port correction, where the calibration leaves it open."""
    check_sweep(raw, calibration.sweeps[0])
    frequency, notices = frequency_of(raw), list(_provenance(calibration, raw))
    ports = _ports(calibration, raw, port, notices)
    if len(ports) == 1:
        measured = reflection(raw, ports[0]).reshape(-1, 1, 1)
    else:
        measured = matrix(raw) - (0 if calibration.isolation is None else calibration.isolation)
    with np.errstate(all="ignore"), located(calibration.place):
        solution = solve(calibration, ports)
        if len(ports) == 1:
            s = corrected_reflection(solution.terms, measured[:, 0, 0]).reshape(-1, 1, 1)
        else:
            s = corrected_two_port(solution.terms, measured)
    fix = "Check that the device and the standards were measured with the same setup."
    Judge(frequency, Place(raw.origin)).refuse(~(abs(s).max(axis=(1, 2)) < OVERLOAD), "the result is infinite {}", fix)
    columns = {f"S{i + 1}{j + 1}": Column(s[:, i, j]) for j in range(len(ports)) for i in range(len(ports))}
    about = _about(calibration, raw, ports)
    unique = tuple(dict.fromkeys([*notices, *solution.notices]))
    readings = Readings(raw.origin, frequency, columns, about, solution.reference or raw.reference, True, unique)
    return Correction(
        calibration.method, readings, measured, calibration.noise, solution.reflects, solution.thru, solution.terms
    )


def error_terms(correction: Correction) -> Readings:
    """The three or twelve terms as a table."""
    result, columns = correction.readings, {name: Column(values) for name, values in correction.terms.items()}
    about = {key: text for key, text in result.about.items() if not key.startswith("raw ")}
    return Readings(result.origin, result.frequency, columns, about, result.reference)


def _ports(calibration: Calibration, raw: Readings, asked: int | None, notices: list[Problem]) -> tuple[int, ...]:
    if calibration.method != "sol":
        if asked is not None:
            cause = f"--port has no meaning for {calibration.method}, which corrects both ports"
            raise refusal(cause, calibration.place, "Leave it out.")
        return 1, 2
    if asked not in (None, 1, 2):
        raise refusal(f"a calibration has no port {asked}", calibration.place, "Give --port 1 or --port 2.")
    if asked and calibration.port and asked != calibration.port:
        cause = f"--port {asked} contradicts the calibration, which was made on port {calibration.port}"
        raise refusal(cause, calibration.place, f"Leave --port out, or calibrate port {asked}.")
    stated = asked or calibration.port
    two_sided = any(len(set(map(id, standard.measured))) > 1 for standard in calibration.standards)
    if not stated and (two_sided or any(len(s_parameters(each)) > 1 for each in (raw, *calibration.sweeps))):
        fix = "Say which is meant with --port, or with `port:` in the calibration."
        notices.append(Problem("there are data of two ports, and port 1 is taken", calibration.place, fix, "notice"))
    return (stated or 1,)


def _provenance(calibration: Calibration, raw: Readings) -> Iterator[Problem]:
    for each in (raw, *calibration.sweeps):
        yield from each.notices
        if each.corrected:
            fix = "Use raw data, unless the device and all standards were measured with one and the same correction."
            yield warning("these data are marked as already corrected", Place(each.origin), fix)


def _about(calibration: Calibration, raw: Readings, ports: Sequence[int]) -> dict[str, str]:
    def given(data: object) -> str:
        return "none" if data is None else "measured"

    about = {
        "correction method": calibration.method.upper() + (f" on port {ports[0]}" if len(ports) == 1 else ""),
        "calibration": calibration.place.file + (f" ({calibration.title['en']})" if calibration.title else ""),
        "standards": "; ".join(standard.described(ports) for standard in calibration.standards),
    }
    if len(ports) == 2:
        about["isolation"] = given(calibration.isolation)
    if calibration.method in ("uosm", "tsd", "trl"):
        about["switch terms"] = given(calibration.switch_terms)
    if calibration.method in ("tsd", "trl"):
        about["referred to"] = "the middle of the thru, and the characteristic impedance of the line"
    if examples := [s.name for s in calibration.standards if any(d.standard.example for d in s.definitions)]:
        about[EXAMPLE] = ", ".join(examples)
    return about | {"raw data": raw.origin} | {f"raw {key}": text for key, text in raw.about.items()}
