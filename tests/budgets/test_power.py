"""The power budgets against chapter XIII.1 of the quality manual, as sums of squares written out by hand."""

from math import hypot, sqrt

import pytest
from pytest import approx

from shipped import load

NAMES = ["power_source", "power_receiver", "power_flatness", "voltage_source", "power_high"]
R2, R3 = sqrt(2), sqrt(3)
METER = hypot(0.0005, 0.0005 / R3, 0.001 / R3, 0.00008)  # reading, resolution, meter and its calibration


def ratio(decibels):
    return 10 ** (decibels / 10) - 1


def relative(name, result, setup, **at):
    found = load(name).evaluate(setup, at)[result]
    return float(found.U / found.value)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thorough
def test_passes_check(cli, name):
    outcome = cli("check", name)
    assert outcome.status == 0
    assert "0 errors, 1 warning." in outcome.err and "rests on example figures" in outcome.err


@pytest.mark.parametrize(
    ("setup", "at", "eta", "generator", "load_match", "drift", "linf", "adapter_loss"),
    [
        ("thermal", {"f": 0.05, "P": 1}, 0.02, 0.05, 0.03, 0.001, 0, 0),
        ("thermal", {"f": 18, "P": 0.1}, 0.058, 0.05 * sqrt(18), 0.08, 0.006, 0, 0),
        ("thermal", {"f": 18, "P": 0.099}, 0.058, 0.025 * sqrt(18), 0.08, 0.006, 0, 0),
        ("thermal", {"f": 18, "P": 1, "Gamma_spec": 0.3}, 0.058, 0.3, 0.08, 0.006, 0, 0),
        ("thermal", {"f": 4, "P": 1, "adapter": 1}, 0.035, 0.1, 0.07, 0.002089385, 0, 0.12),
        ("diode", {"f": 0.04, "P": 1e-5, "adapter": 1}, 0.03, 0.025, 0.04, 0.001, 0, 0.006),
        ("diode", {"f": 18, "P": 20}, 0.058, 0.05 * sqrt(18), 0.1, 0.006, 0.03, 0),
    ],
)
def test_source_flatness_and_voltage(setup, at, eta, generator, load_match, drift, linf, adapter_loss):
    lin, noise, offset, harmonics, eta_ref = {
        "thermal": (0.002, 40e-6, 30e-6, 0, 0.011),
        "diode": (0.007, 1e-7, 5e-8, 0.002, 0.02),
    }[setup]
    each = hypot(lin / 2, noise / 2 / at["P"], harmonics / R2)
    at_f = hypot(each, ratio(eta) / 2, R2 * generator * load_match, drift / R3, linf / 2)
    expected = 2 * hypot(at_f, METER, offset / at["P"], 0.001, ratio(adapter_loss) / R2)
    assert relative("power_source", "P_Z0", setup, **at) == approx(expected)
    assert relative("power_source", "K_2", setup, **at) == approx(expected)
    assert relative("voltage_source", "U_Z0", setup, **at) == approx(expected / 2)

    adapter, generator = at.get("adapter", 0), at.get("Gamma_spec", 0.05 if at["P"] >= 0.1 else 0.025)
    at_ref = hypot(each, ratio(eta_ref) / 2, R2 * generator * (0.02 + 0.01 * adapter), 0.001 / R3)
    connector = adapter * (ratio(adapter_loss) - ratio(0.03 * sqrt(0.05)))
    expected = 2 * hypot(at_f, at_ref, R2 * 0.0005 / R3, connector / R2)
    assert relative("power_flatness", "K_2_rel", setup, **at) == approx(expected)
    assert relative("voltage_source", "F_U", setup, **at) == approx(expected / 2)


@pytest.mark.parametrize(("setup", "second"), [("N5531S", 0), ("E4440A+thermal", 0.02)])
@pytest.mark.parametrize(("dbm", "ranges"), [(0, 0), (-59, 0), (-60, 1), (-80, 2), (-130, 2)])
def test_receiver(setup, second, dbm, ranges):
    power = 10 ** (dbm / 10)
    sensor = hypot(METER, ratio(0.02) / 2, 0.001 / R3, 0.001, R2 * 0.05 * hypot(0.03, second))
    receiver = hypot(ratio(0.015 - 0.0005 * dbm) / 2, 2.5e-15 / power, 1e-15 / power)
    expected = 2 * hypot(sensor, receiver, sqrt(ranges) * 0.031 * 0.2302585 / R3)
    assert relative("power_receiver", "P_Z0", setup, f=0.01, P=power) == approx(expected)


@pytest.mark.parametrize("watts", [1, 200])
def test_high_power(watts):
    mismatch = ((1 + 0.05 * 0.05 + 0.03 * 0.03 + 0.0015 * (0.0015 + 1e-5)) / (1 - 0.0015)) ** 2 - 1
    sensor = hypot(METER, ratio(0.02) / 2, 0.001 / R3, 0.001, hypot(0.002, 0.003) / watts)
    expected = 2 * hypot(sensor, 2 * ratio(0.05) / 2, mismatch / R2, R2 * 0.03 * 0.03, 0.03 / R3)
    assert relative("power_high", "P_Z0", "attenuators", f=0.1, P=watts) == approx(expected)
    sensor = hypot(METER, ratio(0.058) / 2, 0.001 / R3, 0.005, 0.0025, 0.003, 0.005 / R2, R2 * 0.0005 / watts)
    assert relative("power_high", "P_Z0", "through", f=0.1, P=watts) == approx(2 * hypot(sensor, R2 * 0.0025))


@pytest.mark.parametrize(
    ("name", "setup", "at", "result", "value"),
    [
        ("power_source", "thermal", {"P": 2, "P_ind": 2.1}, "K_2", 1.05),
        ("power_flatness", "thermal", {"P": 0.8, "P_ref": 1}, "K_2_rel", 1.25),
        ("voltage_source", "thermal", {"P": 20}, "U_Z0", 1),
        ("voltage_source", "diode", {"P": 0.64, "P_ref": 1}, "F_U", 0.8),
        ("power_high", "attenuators", {"P": 300}, "P_Z0", 300),
    ],
)
def test_values(name, setup, at, result, value):
    assert load(name).evaluate(setup, {"f": 1, **at})[result].value == approx(value)


@pytest.mark.parametrize(
    ("name", "setup", "f", "power"),
    [
        ("power_source", "diode", 1, 21),
        ("power_high", "through", 1, 201),
        ("power_receiver", "E4440A+thermal", 0.05, 1),
    ],
)
def test_no_result_beyond_a_setup(cli, name, setup, f, power):
    assert cli("eval", name, "--setup", setup, "--at", f"f={f}", "--at", f"P={power}").status == 2
