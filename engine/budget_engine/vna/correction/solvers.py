"""Error terms from arrays, by scikit-rf's solvers. Two-port data come with their isolation already subtracted."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from skrf import Frequency, Network
from skrf.calibration import calibration as skrf

from budget_engine.array_types import Complex
from budget_engine.errors import refusal
from budget_engine.vna.correction.error_terms import ONE_PORT, TWO_PORT, Terms, two_port

Pair: TypeAlias = tuple[Complex, Complex]
"""A standard as measured and as defined, or the forward and the reverse switch term."""


def one_port(standards: Sequence[Pair]) -> Terms:
    """With more than three standards, unweighted least squares."""
    with _solving():
        return _named(skrf.OnePort(*_networks(standards)).coefs, ONE_PORT)


def known_thru(reflects: Sequence[Pair], thru: Pair) -> Terms:
    with _solving():
        return _named(skrf.SOLT(*_networks([*reflects, thru])).coefs, TWO_PORT)


def unknown_thru(reflects: Sequence[Pair], thru: Pair, switch: Pair) -> Terms:
    """The thru's definition only picks the sign of the transmission."""
    with _solving():
        solver = skrf.UnknownThru(*_networks([*reflects, thru]), switch_terms=[*map(_network, switch)])
        return _named(skrf.convert_8term_2_12term(solver.coefs), TWO_PORT)


def thru_reflect_line(thru: Complex, reflect: Pair, line: Pair, switch: Pair) -> Terms:
    """Least squares for the eight-term model, once the reflect and the line are known."""
    with _solving():
        measured, ideals = _networks([(thru, matched_line(np.ones_like(switch[0]))), reflect, line])
        solver = skrf.TRL(measured, ideals, solve_reflect=False, switch_terms=[*map(_network, switch)])
        return _named(skrf.convert_8term_2_12term(solver.coefs), TWO_PORT)


def line_transmission(thru: Complex, line: Complex, switch: Pair) -> Complex:
    """exp(−γl) of the line against the thru."""
    return _error_boxes(thru, line, switch)[0]


def unknown_reflection(thru: Complex, reflect: Complex, line: Complex, switch: Pair) -> Complex:
    """The reflect of TRL, but for its sign.

    Port 1 sees it times the factor that the error boxes lack, and port 2 divided by it. scikit-rf's own formula
    divides by the source match, and gives a wrong value for data in which that is 0.
    """
    (_, a, b), one, two = _error_boxes(thru, line, switch), reflect[:, 0, 0], reflect[:, 1, 1]
    times = (a[:, 0, 1] - one * a[:, 1, 1]) / (one * a[:, 1, 0] - a[:, 0, 0])
    return np.asarray(np.sqrt(times * (b[:, 1, 0] + two * b[:, 1, 1]) / (b[:, 0, 0] + two * b[:, 0, 1])))


def _error_boxes(thru: Complex, line: Complex, switch: Pair) -> tuple[Complex, Complex, Complex]:
    """exp(−γl), and the T-matrices of both error boxes but for one factor.

    T_line·T_thru⁻¹ has the eigenvalues exp(∓γl), and the columns of the first box as its eigenvectors. Taking them
    in the wrong order inverts both source matches. So the right order is that which makes their product passive,
    which needs no estimate of the length and also holds beyond 180°.
    """
    with _solving():
        t_thru, t_line = (skrf.unterminate(_network(s), *map(_network, switch)).t for s in (thru, line))
        values, a = np.linalg.eig(t_line @ np.linalg.inv(t_thru))
        b = np.linalg.solve(a, t_thru)
    swap = abs(a[:, 1, 0] * b[:, 0, 1]) > abs(a[:, 1, 1] * b[:, 1, 1])
    values[swap], a[swap], b[swap] = values[swap, ::-1], a[swap, :, ::-1], b[swap, ::-1]
    return values[:, 0], a, b


def matched_line(transmission: Complex) -> Complex:
    zero = np.zeros_like(transmission)
    return two_port(zero, transmission, transmission, zero)


def reflect_pair(first: Complex, second: Complex) -> Complex:
    zero = np.zeros_like(first)
    return two_port(first, zero, zero, second)


@contextmanager
def _solving() -> Iterator[None]:
    """The caller judges the solution itself, and names the frequencies at which it fails."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            yield
        except np.linalg.LinAlgError:
            fix = "Check that each file holds the standard that it is named for."
            raise refusal("the standards do not determine the error terms", fix=fix) from None


def _network(s: Complex) -> Any:
    """No solver uses the frequency, so the points are numbered: a sweep may then repeat a frequency."""
    return Network(frequency=Frequency.from_f(np.arange(1, len(s) + 1), unit="Hz"), s=s.copy())


def _networks(standards: Sequence[Pair]) -> tuple[list[Any], list[Any]]:
    return [_network(measured) for measured, _ in standards], [_network(defined) for _, defined in standards]


def _named(coefficients: Any, names: Sequence[str]) -> Terms:
    return {name: np.asarray(coefficients[name.replace("_", " ")], dtype=np.complex128) for name in names}
