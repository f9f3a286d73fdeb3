"""Holds measured standards against tolerances, as for an electronic calibration unit (VNA-Cal-Kits, 1.3)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from budget_engine.acquisition.readings import Readings
from budget_engine.acquisition.s_parameters import check_corrected, is_reflection, of_several_ports
from budget_engine.array_types import Array, Complex
from budget_engine.errors import Place, Problem, refusal, warning
from budget_engine.formulas.units import HERTZ, LEVEL
from budget_engine.model.ranges import written_interval
from budget_engine.vna.kits.data_standard import Characterised
from budget_engine.vna.kits.read_kit import Standard
from budget_engine.vna.shared_frequencies import frequency_of, positions
from budget_engine.vna.verification.certificate_values import certified
from budget_engine.vna.verification.comparison import Comparison, Verification
from budget_engine.vna.verification.read_tolerances import Check, Limits, Tolerances

_NOTHING = 1e-15
"""Stands for a magnitude of zero, which has no value in dB and no phase."""


@dataclass(frozen=True)
class CheckReading:
    """One measurement for a check. A `reference` takes the place of the check's own expected values."""

    check: Check
    measured: Readings
    reference: Readings | None = None


@dataclass(frozen=True)
class Checked(Verification):
    """`passed` speaks only for what was judged. `example` is set if that rests on example figures."""

    not_measured: Sequence[Check] = ()
    example: bool = False

    @property
    def complete(self) -> bool:
        return super().complete and not self.not_measured

    @property
    def problems(self) -> Iterator[Problem]:
        yield from dict.fromkeys(self.notices)
        for check in self.not_measured:
            yield warning(f"{check.name} was not measured, and is not judged", check.place, f"Add {check.name}=FILE.")
        for each in self.comparisons:
            yield from each.findings()


def parameters_of(check: Check, port: int, reference: Readings | None = None) -> dict[str, str]:
    """The S-parameters that a check needs, each with its side. `port` is the one that a one-port is on."""
    given = {"S11", "S21"} <= set(reference.columns) if reference else check.standard and check.standard.ports == 2
    if not (given or "transmission" in check.limits or "transmission" in check.constants):
        return {f"S{port}{port}": "reflection"}
    sides = {"S11": "reflection", "S21": "transmission", "S12": "transmission", "S22": "reflection"}
    return {name: side for name, side in sides.items() if side in check.limits}


def run_checks(tolerances: Tolerances, connections: Sequence[CheckReading], port: int = 1) -> Checked:
    """A check may be measured several times, as on each port. Each measurement is judged on its own."""
    comparisons: list[Comparison] = []
    notices: list[Problem] = []
    not_judged: list[str] = []
    names = [connection.check.name for connection in connections]
    for name, connection in zip(names, connections, strict=True):
        label = name if names.count(name) == 1 else f"{name} ({PurePath(connection.measured.origin).name})"
        own = list(_compared(connection, label, port, notices))
        if not any(each.judged.any() for each in own):
            fix = "Check that the tolerances cover the measured frequencies, and that a phase has a magnitude."
            raise refusal(f"no point of {name} can be judged", connection.check.place, fix)
        comparisons += own
        judged = {each.parameter for each in own}
        for parameter in _held_by_both(connection):
            if parameter not in judged:
                not_judged.append(parameter)
                notices.append(_passed_over(connection, parameter))
    example = any(
        c.check.example or (not c.reference and c.check.standard and c.check.standard.example) for c in connections
    )
    not_measured = [check for name, check in tolerances.checks.items() if name not in names]
    return Checked(comparisons, notices, not_measured, example, not_judged=list(dict.fromkeys(not_judged)))


def _side(parameter: str) -> str:
    return "reflection" if is_reflection(parameter) else "transmission"


def _held_by_both(connection: CheckReading) -> list[str]:
    """The S-parameters of a file with several ports that the check has an expected value for."""
    check, reference, measured = connection.check, connection.reference, of_several_ports(connection.measured)
    if reference and of_several_ports(reference):
        return [name for name in measured if name in reference.columns]
    if not reference and check.standard and check.standard.ports == 2:
        return measured
    sides = ["reflection"] if reference or check.standard else list(check.constants)
    return [name for name in measured if _side(name) in sides]


def _passed_over(connection: CheckReading, parameter: str) -> Problem:
    """The warning for an S-parameter that both sides hold, and that the check does not reach."""
    name, side, place = connection.check.name, _side(parameter), Place(connection.measured.origin)
    if side not in connection.check.limits:
        return warning(f"{parameter} is not judged: {name} has no tolerance for it", place, f"Give it `{side}:`.")
    fix = f"Save each port in a file of its own, and name both: {name}=port1.s1p {name}=port2.s1p."
    return warning(f"{parameter} is not judged: {name} takes other S-parameters of this file", place, fix)


def _compared(connection: CheckReading, label: str, port: int, notices: list[Problem]) -> Iterator[Comparison]:
    check, measured, reference = connection.check, connection.measured, connection.reference
    place, frequency = Place(measured.origin), frequency_of(measured)
    for readings in filter(None, (measured, reference)):
        check_corrected(readings)
        notices += readings.notices
    parameters = parameters_of(check, port, reference)
    for parameter, side in parameters.items():
        # A one-port file calls its column S11, whichever port it was measured on.
        alone = len(parameters) == 1 and set(measured.columns) == {"S11"}
        column = measured.columns.get("S11" if alone else parameter)
        if column is None or not np.iscomplexobj(column.values):
            raise refusal(f"there is no {parameter}", place, f"{check.name} needs {', '.join(parameters)}.")
        if reference and len(parameters) > 1 and parameter not in reference.columns:
            raise refusal(f"there is no {parameter}", Place(reference.origin), "Give the standard's two-port data.")
        magnitude, phase = _expected(connection, parameter, side, notices)
        used = check.range.contains(frequency) & np.isfinite(magnitude)
        if not used.any():
            fix = "Measure within the check's range, at the frequencies of the standard. Nothing is interpolated."
            raise refusal(f"{check.name} has no expected value at any of these frequencies", place, fix)
        if not used.all():
            cause = f"only {used.sum()} of its {used.size} frequencies are within the range and have an expected value"
            notices.append(warning(cause, place, "The others are left out."))
        arrays = frequency[used], column.values[used], magnitude[used], phase[used]
        yield from _parts(label, parameter, check.limits[side], *arrays, notices)


def _expected(connection: CheckReading, parameter: str, side: str, notices: list[Problem]) -> tuple[Array, Array]:
    """The magnitude, and the phase in degrees. NaN where there is none."""
    check, measured = connection.check, connection.measured
    frequency = frequency_of(measured)
    if connection.reference:
        known = certified(connection.reference, parameter, frequency, measured.reference)
        notices += known.warnings
        return known.magnitude, known.phase
    if check.standard:
        values = _defined(check.standard, measured, parameter, notices)
        return np.abs(values), np.angle(values, deg=True)
    if not check.constants:
        fix = f"Give them with --reference {check.name}=FILE."
        raise refusal(f"{check.name} has no expected values", check.place, fix)
    magnitude, phase = check.constants[side]
    return np.full(frequency.shape, magnitude), np.full(frequency.shape, phase)


def _defined(standard: Standard, measured: Readings, parameter: str, notices: list[Problem]) -> Complex:
    frequency, own = frequency_of(measured), standard.definition
    if own.reference != measured.reference:
        cause = f"the data refer to {measured.reference:g} Ω, and {standard.name} to {own.reference:g} Ω"
        raise refusal(cause, Place(measured.origin), "Use a kit for the same reference impedance.")
    known = standard.covers(frequency)
    if not known.any():
        cause = f"{standard.name} is defined only for {written_interval(standard.span, HERTZ)}"
        raise refusal(cause, Place(measured.origin), "Measure within that range.")
    if isinstance(own, Characterised):
        known &= positions(frequency, own.frequency) >= 0
    i, j = (int(digit) - 1 if standard.ports == 2 else 0 for digit in parameter[1:])
    defined = replace(standard, uncertainty=None).at(frequency[known])
    notices += defined.notices
    values = np.full(frequency.shape, np.nan, dtype=complex)
    values[known] = defined.s[:, i, j]
    return values


def _parts(
    label: str,
    parameter: str,
    limits: Limits,
    frequency: Array,
    measured: Complex,
    magnitude: Array,
    phase: Array,
    notices: list[Problem],
) -> Iterator[Comparison]:
    def compared(part: str, values: Array, expected: Array, limit: Array, small: Array) -> Comparison:
        """Points whose expected magnitude does not exceed `small` are not judged."""
        void, place = magnitude <= small, Place(label)
        each = Comparison(label, parameter, part, frequency, values, expected, np.where(void, np.nan, limit))
        if void.any():
            cause = f"{each.where(void)}, are not judged: the expected magnitude is too small"
            notices.append(Problem(cause, place, severity="warning" if void.all() else "notice"))
        for mask, lacking in ((np.isnan(limit), "tolerance"), (np.isnan(expected), "expected value")):
            if (mask & ~void).any():
                notices.append(warning(f"{each.where(mask & ~void)}, are not judged: there is no {lacking}", place))
        return each

    nothing = np.full(frequency.shape, _NOTHING)
    small = np.maximum(nothing, limits.phase_above)
    if limits.magnitude:
        limit = limits.magnitude.at(frequency)
        if limits.magnitude.unit.dimension == LEVEL:
            levels = [20 * np.log10(np.maximum(x, _NOTHING)) for x in (abs(measured), magnitude)]
            yield compared("dB", levels[0], levels[1], limit, nothing)
        else:
            yield compared("magnitude", np.abs(measured), magnitude, limit, -nothing)
            # Where the tolerance of the magnitude reaches zero, any phase is within it.
            small = np.fmax(small, limit)
    if limits.phase:
        yield compared("phase", np.angle(measured, deg=True), phase, limits.phase.at(frequency), small)
