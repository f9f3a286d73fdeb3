"""The reflection budgets against chapter XIII.3 of the quality manual, with limits typed here from XIII.3.8."""

import math
import random
from functools import cache

import pytest
from GTC import type_b, ureal
from pytest import approx

from budget_engine import BudgetEngineError, load

HP, PNA, ZNC, K = "8753C+85032F", "E8361A+85054B", "ZNC3+85032F", "E8361A+02CK10ASL"
# Upper edge in GHz: D, M, T, airline, gap, noise, connector, cable, φ 0, φ cable, floor of U(φ).
LIMITS = {
    HP: {
        3: (0.003, 0.006, 0.001, 0.0021, 0.0011, 0.0001, 0.0005, 0.001, 1, 0.5, 1.3),
        6: (0.007, 0.012, 0.001, 0.0021, 0.0023, 0.0001, 0.001, 0.0015, 1, 0.5, 1.3),
    },
    ZNC: {3: (0.003, 0.006, 0.001, 0.0021, 0.0011, 0.0001, 0.0005, 0.001, 1, 0.5, 1.3)},
    PNA: {
        3: (0.00145, 0.0041, 0.001, 0.0021, 0.0011, 0.0001, 0.0005, 0.001, 1, 0.5, 1.3),
        6: (0.00225, 0.0041, 0.001, 0.0021, 0.0014, 0.0001, 0.001, 0.0015, 1, 0.5, 1.3),
        10: (0.005, 0.005, 0.001, 0.0021, 0.0014, 0.0002, 0.002, 0.002, 1.5, 0.7, 2),
        18: (0.006, 0.009, 0.002, 0.0021, 0.0025, 0.0002, 0.004, 0.003, 1.5, 1, 2),
    },
    K: {
        10: (0.005, 0.009, 0.001, 0.004, 0.002, 0.0002, 0.002, 0.001, 4, 0.7, 5),
        18: (0.007, 0.014, 0.002, 0.006, 0.004, 0.0002, 0.002, 0.002, 4, 1, 5),
        26.5: (0.0105, 0.016, 0.002, 0.006, 0.006, 0.0002, 0.004, 0.002, 4, 2, 5),
        40: (0.019, 0.015, 0.002, 0.008, 0.010, 0.0003, 0.004, 0.004, 4, 3, 5),
    },
}


@cache
def budget(name):
    return load(name)


def evaluate(setup, **at):
    return budget("reflection_292" if setup == K else "reflection_n").evaluate(setup, at)


@pytest.mark.parametrize(
    ("setup", "f", "expected"),
    [
        (HP, 3, [0.00549, 0.00592, 0.00694, 0.00778, 0.01017]),
        (HP, 6, [0.01089, 0.01170, 0.01373, 0.01541, 0.02020]),
        (PNA, 3, [0.00405, 0.00434, 0.00501, 0.00557, 0.00716]),
        (PNA, 6, [0.00513, 0.00536, 0.00592, 0.00640, 0.00782]),
        (PNA, 10, [0.00885, 0.00904, 0.00954, 0.00998, 0.01138]),
        (PNA, 18, [0.01241, 0.01286, 0.01398, 0.01496, 0.01792]),
        (K, 10, [0.01021, 0.01071, 0.01199, 0.01309, 0.01635]),
        (K, 18, [0.01443, 0.01530, 0.01746, 0.01929, 0.02461]),
        (K, 26.5, [0.02014, 0.02095, 0.02304, 0.02487, 0.03038]),
        (K, 40, [0.03238, 0.03283, 0.03404, 0.03516, 0.03878]),
    ],
)
def test_xiii_3_9_from_its_limits(setup, f, expected):
    assert evaluate(setup, f=f)["Gamma_X"].U.tolist() == approx(expected, abs=5e-6)


def test_xiii_3_5_from_its_rows():
    gamma, phi = evaluate(HP, f=3, Gamma_M=0.1).values()
    assert (gamma.u, gamma.U) == approx((0.002747, 0.005494), abs=5e-7)
    assert gamma.sensitivities["L"] == approx(0.2303, abs=5e-5)
    assert (2 * phi.standard_uncertainties["d_phi_Gamma"], phi.U) == approx((3.149, 3.354), abs=5e-4)


def by_gtc(limits, g, cable):
    D, M, T, airline, gap, noise, connector, flexure, phi_0, phi_cable, floor = limits
    D, M, airline = (ureal(0, type_b.arcsine(a)) for a in (D, M, airline))
    T, L, gap, temperature, phi_0 = (ureal(0, type_b.uniform(a)) for a in (T, 0.0007, gap, 0.0007, phi_0))
    gamma = g + D + T * g + airline + g * (g**-L - 1) + M * g**2 + gap + temperature
    gamma += ureal(0, noise) + ureal(0, connector) + cable * ureal(0, flexure)
    phi = ureal(0, math.degrees(math.asin(2 * gamma.u / g)) / 2) + phi_0 + cable * ureal(0, phi_cable)
    return gamma.u, phi.u, floor


@pytest.mark.parametrize("setup", LIMITS)
def test_against_gtc_in_every_band(setup):
    rng, low = random.Random(1), 0.01
    for high, limits in LIMITS[setup].items():
        for f in (low * (1 + 1e-9), high, *(rng.uniform(low, high) for _ in range(4))):
            for cable in (0, 1):
                g = rng.uniform(0.05, 1)
                gamma, phi = evaluate(setup, f=f, Gamma_M=g, cable=cable).values()
                u_gamma, u_phi, floor = by_gtc(limits, g, cable)
                assert (gamma.u, phi.u) == approx((u_gamma, u_phi), rel=1e-12)
                assert 1 - 1e-9 <= phi.stated / max(2 * u_phi, floor) < 1.1
        low = high


@pytest.mark.parametrize("g", [0, 0.005])
def test_an_indeterminate_phase_leaves_the_magnitude(g):
    gamma, phi = evaluate(HP, f=3, Gamma_M=g).values()
    variance = (0.003**2 + 0.0021**2) / 2 + (0.0011**2 + 0.0007**2) / 3 + 0.0001**2 + 0.0005**2
    assert gamma.u == approx(math.sqrt(variance), rel=1e-4 if g else 1e-12)
    assert phi.indeterminate and phi.stated_text() is None and not gamma.indeterminate


@pytest.mark.parametrize(
    ("setup", "at"),
    [
        (HP, {"f": 6.001}),
        (HP, {"f": "299 kHz"}),
        (ZNC, {"f": 4}),
        (K, {"f": 41}),
        (HP, {"Gamma_M": 1.01}),
        (HP, {"cable": 2}),
    ],
)
def test_out_of_range(setup, at):
    with pytest.raises(BudgetEngineError, match="outside"):
        evaluate(setup, **at)
