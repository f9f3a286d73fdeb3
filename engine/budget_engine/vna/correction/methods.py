"""The calibration methods: from the standards of a calibration to its error terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.array_types import Complex
from budget_engine.errors import Problem, refusal, warning
from budget_engine.vna.correction import conditioning, solvers
from budget_engine.vna.correction.conditioning import Judge
from budget_engine.vna.correction.error_terms import Terms, corrected_reflection, corrected_two_port, of_port
from budget_engine.vna.correction.read_calibration import Calibration
from budget_engine.vna.correction.root_signs import root_signs
from budget_engine.vna.correction.solvers import Pair
from budget_engine.vna.correction.standard_arrays import Gatherer, StandardArrays
from budget_engine.vna.shared_frequencies import frequency_of


@dataclass(frozen=True)
class Solution:
    """`reference` is the impedance that the definitions refer to, unless all of them are ideal."""

    terms: Terms
    reflects: Sequence[Sequence[StandardArrays]]
    thru: StandardArrays | None
    reference: float | None
    notices: Sequence[Problem]


def solve(calibration: Calibration, ports: Sequence[int]) -> Solution:
    frequency = frequency_of(calibration.sweeps[0])
    judge, gather = Judge(frequency, calibration.place), Gatherer(frequency, calibration.isolation)
    reflects = [[gather.reflect(standard, port) for standard in calibration.in_role("reflect")] for port in ports]
    thru = next(map(gather.thru, calibration.in_role("thru")), None)
    notices = gather.notices
    if calibration.method in ("sol", "solt", "uosm"):
        for port, used in zip(ports, reflects, strict=True):
            defined, measured = {u.name: u.defined for u in used}, {u.name: u.measured for u in used}
            notices += conditioning.alike(judge, defined, measured, port)
    if thru is None:
        terms = solvers.one_port([(used.measured, used.defined) for used in reflects[0]])
    else:
        terms = _two_port(calibration, judge, gather, reflects, thru)
    notices += conditioning.passive(judge, terms)
    for port, used in zip(ports, reflects, strict=True):
        if len(used) > 3:
            notices.append(_misfit(calibration, terms if thru is None else of_port(terms, port), used, port))
    if thru is not None:
        terms = _with_isolation(terms, calibration.isolation)
    return Solution(terms, reflects, thru, gather.reference(calibration.place), notices)


def _two_port(
    calibration: Calibration, judge: Judge, gather: Gatherer, reflects: list[list[StandardArrays]], thru: StandardArrays
) -> Terms:
    pairs = [
        (solvers.reflect_pair(one.measured, two.measured), solvers.reflect_pair(one.defined, two.defined))
        for one, two in zip(*reflects, strict=True)
    ]
    if calibration.method == "solt":
        terms = solvers.known_thru(pairs, (thru.measured, thru.defined))
        gather.notices += conditioning.weak_thru(judge, thru.name, terms)
        return terms
    zero = np.zeros(len(judge.frequency), dtype=np.complex128)
    switch = calibration.switch_terms or (zero, zero)
    if calibration.switch_terms is None:
        cause = f"{calibration.method} needs switch terms, and there are none"
        fix = "Add `switch_terms:`. Without them the result holds only if the raw data are already free of them."
        gather.notices.append(warning(cause, calibration.place, fix))
    if calibration.method != "uosm":
        return _with_lines(calibration, judge, gather, pairs[0], thru, switch)
    terms = solvers.unknown_thru(pairs, (thru.measured, thru.defined), switch)
    root = corrected_two_port(terms, thru.measured)[:, 1, 0]
    signs = root_signs(judge.frequency, root, thru.defined[:, 1, 0], np.isfinite(root))
    gather.notices += conditioning.sign(judge, thru.name, signs.doubtful, "Give a closer `delay` or `definition`.")
    trackings = ("forward_transmission_tracking", "reverse_transmission_tracking")
    return {**terms, **{name: terms[name] * signs.factor for name in trackings}}


def _with_lines(
    calibration: Calibration, judge: Judge, gather: Gatherer, reflect: Pair, thru: StandardArrays, switch: Pair
) -> Terms:
    """Of several lines, each frequency takes the one that is furthest from 0° and 180°."""
    if not np.allclose(thru.defined, [[0, 1], [1, 0]], rtol=0, atol=1e-9):
        fix = "Remove its definition. The reference plane then lies in the middle of the thru."
        raise refusal(f"{calibration.method} takes the thru as ideal", calibration.in_role("thru")[0].place, fix)
    lines = np.array([gather.transmission(line) for line in calibration.in_role("line")])
    found = np.array([solvers.line_transmission(thru.measured, line, switch) for line in lines])
    best = abs(np.sin(np.angle(found))).argmax(axis=0), np.arange(len(judge.frequency))
    gather.notices += conditioning.line_phase(judge, found[best])
    name = calibration.in_role("reflect")[0].name
    root = solvers.unknown_reflection(thru.measured, reflect[0], lines[best], switch)
    reliable = conditioning.tells_much(found[best]) & np.isfinite(root)
    if calibration.method == "trl":
        definition = calibration.in_role("reflect")[0].definitions[0]
        nominal = definition.ideal and not definition.has_offset
        signs = root_signs(judge.frequency, root, reflect[1][:, 0, 0], reliable, nominal=nominal)
        fix = (
            "Beside `definition: ideal short` or `ideal open`, give the one-way delay of its offset, as in "
            "`delay: 30 ps`, or `delay: 0 ps` if it has none. Or define it by a standard of the kit, or a file."
        )
        gather.notices += conditioning.sign(judge, name, signs.doubtful, fix)
        reflect = reflect[0], solvers.reflect_pair(root * signs.factor, root * signs.factor)
    else:
        gather.notices += conditioning.misdefined(judge, name, root, reflect[1], reliable)
    gather.notices += conditioning.reflects(judge, name, reflect[1])
    return solvers.thru_reflect_line(thru.measured, reflect, (lines[best], solvers.matched_line(found[best])), switch)


def _misfit(calibration: Calibration, terms: Terms, standards: Sequence[StandardArrays], port: int) -> Problem:
    misfits = {used.name: abs(corrected_reflection(terms, used.measured) - used.defined).max() for used in standards}
    worst = max(misfits, key=misfits.__getitem__)
    cause = (
        f"least squares over {len(standards)} standards on port {port}: "
        f"{worst} is furthest from its definition, by up to {misfits[worst]:.2g}"
    )
    return Problem(cause, calibration.place, severity="notice")


def _with_isolation(terms: Terms, isolation: Complex | None) -> Terms:
    if isolation is None:
        return terms
    return {**terms, "forward_isolation": isolation[:, 1, 0], "reverse_isolation": isolation[:, 0, 1]}
