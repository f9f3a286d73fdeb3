"""Each message that suggests a spelling is followed here, to the right number. Expected values are by hand.

The advice on °C, levels, angles and per cent is followed in test_unit_rules.py too.
"""

import math

import pytest
from pytest import approx

from budget_engine import BudgetEngineError

NAMES = """
parameters: {f: {unit: GHz, value: 2}, n: {value: 4}}
limits: {t: 23 °C, L: 10 dBm, phi: 90 deg, r: 2 mm, g: 0.5, x: -8 kg, A: 20 dB}
"""
ROOT_3 = math.sqrt(3)


def said(budget_of, text):
    """The errors of a budget or else its warnings, and its results."""
    try:
        evaluation = budget_of(text).evaluate()
    except BudgetEngineError as error:
        return str(error), None
    return " ".join(str(each) for each in evaluation.warnings if "doubtful" not in each.cause), evaluation


def follow(budget_of, template, typed, advice, followed):
    assert advice in said(budget_of, template.replace("@", typed))[0]
    message, evaluation = said(budget_of, template.replace("@", followed))
    assert message == ""
    return evaluation["y"]


@pytest.mark.parametrize(
    ("typed", "advice", "followed", "value"),
    [
        ("t + 273.15", "kelvin(t)", "kelvin(t)", 296.15),
        ("t + 2", "2[K]", "t + 2[K]", 25),
        ("L + 2", "2[dB]", "L + 2[dB]", 12),
        ("r + 2", "2[mm]", "r + 2[mm]", 4),
        ("phi + g", "1[deg]", "phi + g * 1[deg]", 90.5),
        ("exp(phi)", "1[rad]", "exp(phi / 1[rad])", 4.810477),
        ("ln(t)", "kelvin(t) / 1[K]", "ln(kelvin(t) / 1[K])", 5.690866),
        ("ln(t)", "t / 1[°C]", "ln(t / 1[°C])", 3.135494),
        ("lg(r)", "1[mm]", "lg(r / 1[mm])", 0.30103),
        ("r^g", "1[mm] first", "(r / 1[mm])^g", math.sqrt(2)),
        ("exp(A)", "power_ratio", "power_ratio(A)", 100),
        ("10^A", "amplitude_ratio", "amplitude_ratio(A)", 10),
        ("phi / (360 * f) + 0[ps]", "360[deg]", "0[ps] + phi / (360[deg] * f)", 125),
        ("asin(g) * 180 / pi + 0[deg]", "Leave out", "0[deg] + asin(g)", 30),
        ("L - 1[dBW]", "one unit", "L - 31[dBm]", -21),
        ("g (1 + n)", "g * (…)", "g * (1 + n)", 2.5),
        ("2 n", "2 * n", "2 * n", 8),
        ("2 g", "2[g]", "2[g]", 2),
        ("2 g", "put * or /", "2 * g", 1),
        ("n g", "an operator", "n * g", 2),
        ("=n", "Leave out the =", "n", 4),
        ("log(n)", "lg for base 10", "lg(n)", 0.60206),
        ("max(0,5, n)", "semicolon", "max(0,5; n)", 4),
        ("atan2(n)", "`;`", "atan2(n; n)", math.pi / 4),
        ("4 mm^2", "4[mm^2]", "4[mm^2]", 4),
        ("4 mm^2", "(4 mm)^2", "(4 mm)^2", 16),
        ("10^0.5 mm", "(10^…) * 1[unit]", "(10^0.5) * 1[mm]", math.sqrt(10)),
        ("2 N*m", "2[m]", "2[N*m]", 2),
        ("2[W/m*K]", "W/(m*K)", "2[W/(m*K)]", 2),
        ("n * 2 %/g", "(g)", "n * 2 %/(g)", 16),
        ("max(1j; n)", "re, im, abs", "max(abs(5j); n)", 5),
    ],
)
def test_in_an_equation(budget_of, typed, advice, followed, value):
    template = NAMES + "model: {y: '@'}\nquantities: {d: {estimate: 1}}"
    assert follow(budget_of, template, typed, advice, followed).value == approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("typed", "advice", "followed", "u"),
    [
        ("estimate: 2 V, standard: 0.5 %", "0.5 % of estimate", "estimate: 2 V, standard: 0.5 % of estimate", 0.01),
        ("unit: kg, standard: 0.5 %", "0.5 % * abs(x)", "unit: kg, standard: 0.5 % * abs(x)", 0.04),
        ("unit: kg, standard: 0.5 % of estimate", "0.5 % * abs(x)", "unit: kg, standard: 0.5 % * abs(x)", 0.04),
        ("standard: 0.5 % * x", "abs(…)", "standard: 0.5 % * abs(x)", 0.04),
        ("estimate: 5, standard: 2 mm", "`unit: mm`", "estimate: 5, unit: mm, standard: 2 mm", 2),
        ("estimate: 5, standard: 2 deg", "`unit: °`", "estimate: 5, unit: °, standard: 2 deg", 2),
        ("estimate: 50, standard: 1 %", "0.01", "estimate: 50, standard: 0.01", 0.01),
        ("unit: dBm, standard: 1 % of estimate", "10*lg(1 + 1 %)", "unit: dBm, standard: 10*lg(1 + 1 %)", 0.0432137),
        ("half_width: 3", "distribution: rectangular", "half_width: 3, distribution: rectangular", ROOT_3),
        ("expanded: 0.01", "`k: 2`", "expanded: 0.01, k: 2", 0.005),
        ("distribution: normal, half_width: 1", "`standard`", "distribution: normal, standard: 1", 1),
        ("distribution: t, standard: 1", "`dof`", "distribution: t, standard: 1, dof: 99", 1),
        ("distribution: rect, between: [4, 1]", "lower end", "distribution: rect, between: [1, 4]", ROOT_3 / 2),
        ("observations: [1]", "pooled_standard_deviation", "observations: [1], pooled_standard_deviation: 2", 2),
        ("pooled_standard_deviation: 2", "`observations`", "pooled_standard_deviation: 2, observations: [1]", 2),
        ("standard: 0,003", "0.003", "standard: 0.003", 0.003),
        ("standard: 0,003", '"0,003"', 'standard: "0,003"', 0.003),
        ("standard: {bands: {anywhere: 1}}", "above 3 GHz to 6 GHz", "standard: {bands: {above 1 GHz to 6 GHz: 2}}", 2),
        (
            "standard: {bands: {up to 1 GHz: 1, 1.5 GHz to 3 GHz: 2}}",
            "above 1 GHz",
            "standard: {bands: {up to 1 GHz: 1, above 1 GHz to 3 GHz: 2}}",
            2,
        ),
    ],
)
def test_in_a_quantity(budget_of, typed, advice, followed, u):
    template = NAMES + "model: {y: d}\nquantities: {d: {@}}"
    assert follow(budget_of, template, typed, advice, followed).u == approx(u, rel=1e-6)


@pytest.mark.parametrize(
    ("typed", "advice", "followed", "stated"),
    [
        ("stated_as: dB", "`ratio: power`", "stated_as: dB, ratio: power", 0.97),  # −10·lg(0.8) = 0.969
        ("stated_as: dB", "`ratio: amplitude`", "stated_as: dB, ratio: amplitude", 2.0),  # 1.938
        ("ratio: power", "`stated_as: relative`", "ratio: power, stated_as: relative", 20),
        ("stated_as: relative, floor: 30", "0.5 %", "stated_as: relative, floor: 30 %", 30),
        ("coverage: {method: dominant}", "`k: 2`", "coverage: {k: 2}", 0.2),
        ("coverage: {probability: 95}", "95 %", "coverage: {probability: 95 %}", 0.2),
    ],
)
def test_in_a_result(budget_of, typed, advice, followed, stated):
    template = "model: {y: d}\nquantities: {d: {estimate: 1, standard: 0.1}}\nresults: {y: {@}}"
    assert follow(budget_of, template, typed, advice, followed).stated == approx(stated)


@pytest.mark.parametrize(
    ("source", "typed", "advice", "followed", "u"),
    [
        ("standard: 3", "standard: u(2 * a)", "u(Gamma_X)", "standard: 2 * u(a)", 6),
        ("standard: n", "standard: u(a; 5)", "Gamma_M=0.1", "standard: u(a; n=5)", 5),
        ("standard: 3", "expanded: U(a), k: 3", "`standard:` with u(…)", "standard: u(a)", 3),
        ("standard: 3, dof: 9", "standard: u(a)", "`dof`", "standard: u(a), dof: 9", 3),
        ("estimate: 100j, standard: 0.3", "standard: u(a)", "u(a_abs)", "standard: u(a_abs)", 0.3),
    ],
)
def test_in_a_borrowed_uncertainty(budget_of, source, typed, advice, followed, u):
    template = f"parameters: {{n: {{value: 4}}}}\nmodel: {{a: s, y: d}}\nquantities: {{s: {{{source}}}, d: {{@}}}}"
    assert follow(budget_of, template, typed, advice, followed).u == approx(u)


def test_the_phase_of_a_complex_size_gets_its_unit(budget_of):
    template = "model: {y: im(d)}\nquantities: {d: {estimate: 2, standard_abs: 0.001, standard_arg: @}}"
    assert follow(budget_of, template, "0.01", "0.01 rad", "0.01 rad").u == approx(0.02)


def test_a_radius_goes_with_a_ring(budget_of):
    template = "model: {y: re(d)}\nquantities: {d: {@}}"
    y = follow(budget_of, template, "radius: 0.01", "distribution: ring", "distribution: ring, radius: 0.01")
    assert y.u == approx(0.01 / math.sqrt(2))


def test_a_used_budget_gets_its_parameter_in_the_call(budget_of, write):
    write("format: 1\nparameters: {n: {values: [1, 2]}}\nmodel: {Y: d}\nquantities: {d: {standard: n}}", "other.yaml")
    template = "uses: {other: other.yaml}\nmodel: {y: d}\nquantities: {d: {standard: '@'}}"
    assert follow(budget_of, template, "u(other.Y)", "n=…", "u(other.Y, n=2)").u == 2
