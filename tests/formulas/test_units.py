"""Quantity equations: lengths, angles, decibels, per cent and Celsius. Expected values are by hand."""

import math

import pytest
from pytest import approx

from budget_engine import BudgetEngineError

LIMITS = """
limits: {d: 2 mm, f: 83 GHz, phi: 90 deg, t: 23 °C, T: 300 K, P: 10 dBm, a: 20 dB, r: 50 %, g: 0.5}
"""


def equation(formula, unit):
    return f"{LIMITS}model:\n  y:\n    formula: {formula}\n    unit: '{unit}'\nquantities: {{x: {{standard: 1}}}}"


def quantity(fields):
    return f"{LIMITS}model: {{y: x}}\nquantities:\n  x: {{{fields}}}"


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("d + 500[nm]", "mm", 2.0005),
        ("d * f / 83[mm*GHz]", "1", 2),
        ("sqrt(d^2 + (1500[µm])^2)", "mm", 2.5),
        ("asin(g)", "deg", 30),
        ("sin(phi)", "1", 1),
        ("d * phi", "mm", math.pi),
        ("d * phi / 360[deg]", "mm", 0.5),
        ("360 * g * 1[deg]", "deg", 180),
        ("P - 7[dBm]", "dB", 3),
        ("P + a", "dBm", 30),
        ("a + 20*lg(2*g)", "dB", 20),
        ("power_ratio(a)", "1", 100),
        ("amplitude_ratio(a)", "1", 10),
        ("1 + r", "1", 1.5),
        ("r * d", "mm", 1),
        ("t - 20[°C]", "K", 3),
        ("t + 500[mK]", "°C", 23.5),
        ("kelvin(t)", "K", 296.15),
    ],
)
def test_equations(budget_of, formula, unit, value):
    assert budget_of(equation(formula, unit)).evaluate()["y"].value == approx(value)


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("d + f", "mm", "GHz"),
        ("asin(g)*180/pi", "deg", "by hand"),
        ("asin(g)*180/pi/2", "deg", "by hand"),
        ("(180*asin(g))/pi", "deg", "by hand"),
        ("2*57.3*asin(g)", "deg", "by hand"),
        ("d*phi*pi/180", "mm", "by hand"),
        ("phi/(360*f)", "ps", "360[deg]"),
        ("1 + a", "1", "dB"),
        ("g * a", "1", "power_ratio"),
        ("P - 1[dBW]", "dB", "references"),
        ("t", "K", "kelvin(t)"),
        ("T - t", "°C", "kelvin(t)"),
        ("t / T", "1", "kelvin(t)"),
    ],
)
def test_refused_equations(refusal_of, formula, unit, words):
    assert words in str(refusal_of(equation(formula, unit)))


@pytest.mark.parametrize(
    ("fields", "u"),
    [
        ("unit: mm, standard: 2", 2),
        ("unit: mm, standard: 2 µm", 0.002),
        ("estimate: 23 °C, standard: 0.5 °C", 0.5),
        ("unit: K, standard: 0.5 °C", 0.5),
        ("estimate: 10 dBm, standard: 0.1 dB", 0.1),
        ("unit: dB, standard: 20*lg(20*g)", 20),
        ("estimate: -200 mW, standard: 1 % of estimate", 2),
        ("estimate: 2 V, standard: 10 ppm of estimate", 2e-5),
        ("estimate: 1, standard: 0.5 %", 0.005),
        ("unit: deg, standard: asin(g)", 30),
    ],
)
def test_sizes(budget_of, fields, u):
    assert budget_of(quantity(fields)).evaluate()["y"].u == approx(u)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("unit: deg, standard: g", "Give the angle its unit"),
        ("estimate: 1, standard: 0.03 dB", "power_ratio"),
        ("estimate: 1 mW, standard: 0.5 %", "of estimate"),
        ("estimate: 0 dBm, standard: 1 % of estimate", "size in dB"),
        ("unit: furlong, standard: 1", "not a known unit"),
    ],
)
def test_refused_sizes(refusal_of, fields, words):
    assert words in str(refusal_of(quantity(fields)))


def test_a_correction_sized_in_celsius_is_a_difference(budget_of):
    y = budget_of(LIMITS + "model: {y: t - x}\nquantities: {x: {standard: 0.5 °C}}").evaluate()["y"]
    assert (y.value, y.unit, y.u) == (23, "°C", 0.5)


def test_sensitivity_to_degrees(budget_of):
    y = budget_of("model: {y: sin(x)}\nquantities: {x: {unit: deg, standard: 1}}").evaluate()["y"]
    assert y.u == approx(0.017453, abs=5e-7)


def test_a_parameter_in_milliwatts_takes_a_level(budget_of):
    budget = budget_of("parameters: {P: {unit: µW, value: 1}}\nmodel: {y: P * x}\nquantities: {x: {estimate: 1}}")
    assert budget.evaluate(at={"P": ["-30 dBm", "3 dBm", "0 dBW"]})["y"].value == approx([1, 1995.262, 1e6])
    with pytest.raises(BudgetEngineError):
        budget.evaluate(at={"P": "3 dB"})
