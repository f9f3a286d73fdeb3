"""Harmonics and phase noise against QMH XIII.1.8, worked with GTC."""

import math

import pytest
from GTC import sqrt, type_b, ureal
from pytest import approx

from budget_engine import BudgetEngineError
from shipped import load

BUDGETS = ["harmonics", "phase_noise"]
# GHz: flatness of the analyser and of the cable in dB, reflection of the analyser.
LIMITS = {0.5: (0.4, 0.2, 0.09), 10: (1.5, 0.5, 0.2), 26.5: (2.0, 0.8, 0.3)}


def added_noise(distance):
    return 10 * math.log10(1 + 10 ** (-distance / 10))


def level_error(f):
    flatness, cable, gamma = LIMITS[f]
    mismatch = abs(10 * math.log10((1 - max(0.05, 0.05 * math.sqrt(f)) * gamma) ** 2))
    u_shaped = sum(ureal(0, type_b.arcsine(a)) for a in (added_noise(12), mismatch, mismatch))
    return u_shaped + sum(ureal(0, type_b.uniform(a)) for a in (0.13, flatness, cable, 0.2))


@pytest.mark.parametrize("name", BUDGETS)
def test_check_warns_of_nothing_but_example_figures(cli, name):
    outcome = cli("check", name)
    warnings = [line for line in (outcome.out + outcome.err).splitlines() if "warning:" in line]
    assert (outcome.status, [line for line in warnings if "rests on example figures" not in line]) == (0, [])


@pytest.mark.parametrize("f", LIMITS)
def test_xiii_1_8_1_with_two_harmonics(f):
    error = level_error(f)
    expected = 100 * sqrt(sum(10 ** ((harmonic + error) / 10) for harmonic in (-40, -50)))
    level, thd = load("harmonics").evaluate("E4440A", {"f": f, "L_M": -40, "rest": 0.1}).values()
    assert (level.value, level.u, thd.value, thd.u) == approx((-40, error.u, expected.x, expected.u))


@pytest.mark.parametrize(
    ("f", "offset", "reading", "bandwidth", "own", "bound"),
    [
        (0.5, 10, -100, 10, -120, False),
        (0.5, 10, -116.9, 1, -120, False),
        (0.5, 10, -107.1, 10, -120, True),
        (0.5, 1, -110, 1, -105, True),
        (10, 100, -60, 100, -120 + 20 * math.log10(10 / 3), False),
    ],
)
def test_xiii_1_8_2(f, offset, reading, bandwidth, own, bound):
    value = reading - 10 * math.log10(bandwidth)
    error = level_error(f) + ureal(0, type_b.uniform(0.2)) + ureal(0, type_b.arcsine(added_noise(value - own)))
    phi = load("phase_noise").evaluate("E4440A", {"f": f, "f_offset": offset, "L_M": reading, "RBW": bandwidth})["phi"]
    assert (phi.value, phi.u) == approx((value, error.u))
    assert bool(phi.upper_bound) == bound


def test_the_limits_of_noise():
    sizes = load("phase_noise").evaluate("E4440A", {"f": 1, "f_offset": 10, "L_M": -110})["phi"].standard_uncertainties
    assert math.sqrt(2) * sizes["d_SNR"] == approx(0.2657, abs=5e-5)
    assert math.sqrt(2) * sizes["d_analyser"] == approx(0.414, abs=5e-4)


@pytest.mark.parametrize("at", [{"SNR": 11}, {"L_M": 80}, {"f": 27}])
def test_out_of_range(at):
    with pytest.raises(BudgetEngineError, match="outside"):
        load("harmonics").evaluate("E4440A", at)
