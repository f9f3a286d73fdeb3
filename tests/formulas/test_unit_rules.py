"""Every row of the table of unit rules, and every spelling that its messages advise. Expected values are by hand."""

import math
from pathlib import Path

import pytest
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.formulas.unit_rules import RULES

NAMES = {
    "t": "23 °C",
    "t2": "15 °C",
    "T": "300 K",
    "T_N2": "77.36 K",
    "T0": "273.15 K",
    "dT": "0.5 K",
    "rise": "200 ΔK",
    "alpha": "0.004 1/K",
    "B": "1e-6 1/K^2",
    "S": "40 µV/°C",
    "U": "2 mV",
    "w": "0.25",
    "Y": "1.5",
    "L": "10 dBm",
    "L2": "-20 dBm",
    "A": "20 dB",
    "P": "2 mW",
    "phi": "36 deg",
    "f": "1 MHz",
    "tau": "10 s",
    "r": "2 m",
    "e": "2 %",
    "x": "10.002 V",
    "ref": "10 V",
    "n30": "30",
}


@pytest.fixture
def outcome(budget_of):
    """The result y of some equations over NAMES, and the texts of the warnings."""

    def outcome(formula, unit=None, before=""):
        quantities = "".join(f"\n  {name}: {{estimate: {value}}}" for name, value in NAMES.items())
        declared = f"{{unit: '{unit}'}}" if unit else "{}"
        text = f"model:\n  {before}\n  y: {formula}\nquantities:{quantities}\nresults: {{y: {declared}}}"
        evaluation = budget_of(text).evaluate()
        return evaluation["y"], " ".join(map(str, evaluation.warnings))

    return outcome


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("(t + t2) / 2", "°C", 19),
        ("w*t + (1 - w)*t2", "°C", 17),
        ("0.5*t + 0.5*t2 + dT", "°C", 19.5),
        ("t2 + w*(t - t2)", "°C", 17),
        ("t - dT", "°C", 22.5),
        ("t + rise", "°C", 223),
        ("t - rise", "°C", -177),
        ("t + 273.15[K]", "K", 296.15),
        ("r * T0 / (T0 + t)", "m", 2 * 273.15 / 296.15),
        ("r * T0 / kelvin(t)", "m", 2 * 273.15 / 296.15),
        ("kelvin(t2) / kelvin(t)", "1", 288.15 / 296.15),
        ("(kelvin(t) - Y*T_N2) / (Y - 1)", "K", 360.22),
        ("(t2 - 0[°C]) / (t - 0[°C])", "1", 15 / 23),
        ("(t - 0[°C]) * Y", "°C", 34.5),
        ("1 + alpha*t + B*t^2", "1", 1 + 0.092 + 529e-6),
        ("t / 1[°C]", "1", 23),
        ("Y * 1[°C]", "°C", 1.5),
        ("S * t", "mV", 0.92),
        ("t + U / S", "°C", 73),
        ("(L + L2) / 2", "dBm", -5),
        ("(3*L - L2) / 2", "dBm", 25),
        ("L - L2 + A", "dB", 50),
        ("0[dBm] + A", "dBm", 20),
        ("L - 0[dBm]", "dB", 10),
        ("L / 1[dB]", "1", 10),
        ("1[mW] * power_ratio(L) + 1[mW] * power_ratio(L2)", "mW", 10.01),
        ("10*lg(P / 1[mW])", "dBm", 3.0103),
        ("10*lg(P / 1[W]) + 30[dB]", "dBm", 3.0103),
        ("8.686*ln(Y)", "dB", 3.52187),
        ("lg(Y) * 1[dB]", "dB", 0.176091),
        ("A + 10*lg(1 + e)", "dB", 20.0860),
        ("P * power_ratio(A)", "mW", 200),
        ("P * A / 1[dB]", "mW", 40),
        ("10^(A / 20)", "1", 10),
        ("A / r * 3[m]", "dB", 30),
        ("phi / 360[deg] / tau", "Hz", 0.01),
        ("phi / 1[rad] / tau", "1/s", 0.0628319),
        ("phi / (2*pi*tau)", "Hz", 0.01),
        ("phi / (2*pi*f)", "ns", 100),
        ("phi / (360[deg] * f)", "ns", 100),
        ("phi / tau", "deg/s", 3.6),
        ("r * phi / tau", "m/s", 0.1256637),
        ("sin(n30 * 1[deg])", "1", 0.5),
        ("sin(n30 * 1[rad])", "1", math.sin(30)),
        ("sin(2*pi*f*25[ns]*10)", "1", 1),
        ("(x - ref) / ref", "%", 0.02),
        ("100 * (x - ref) / ref * 1[%]", "%", 0.02),
        ("(x - ref) / ref * 100[%]", "%", 0.02),
        ("100[1] * (x - ref) / ref", "%", 2),
        ("1000[1] * ref", "mV", 1e7),
        ("1000 * ref", "kV", 10),
        ("0.001 * U", "V", 2e-6),
        ("1 - e", "%", 98),
        ("(x - ref) / ref + e", "%", 2.02),
        ("e + w * 1[%]", "%", 2.25),
        ("e + w * 100[%]", "%", 27),
        ("ref * e / 100[1]", "V", 0.002),
        ("ref * (1 + e)", "V", 10.2),
        ("ref + 20 ppm * ref + 3 µV", "V", 10.000203),
        ("r * (1 + 5 ppm/K * dT) + 2·10^-3 mm", "mm", 2000.007),
    ],
)
def test_what_is_certain_is_computed_in_silence(outcome, formula, unit, value):
    y, warnings = outcome(formula, unit)
    assert (y.value, warnings) == (approx(value, rel=1e-5), "")


@pytest.mark.parametrize(
    ("formula", "unit", "value", "words"),
    [
        ("r * t2 / t", "m", 30 / 23, "kelvin(t)"),
        ("sqrt(t2) / sqrt(t)", "1", math.sqrt(15 / 23), "kelvin(t)"),
        ("t^4 / t2^4", "1", (23 / 15) ** 4, "kelvin(t)"),
        ("(t^4 - t2^4)^0.25", "°C", (23**4 - 15**4) ** 0.25, "kelvin(t)"),
        ("T * (1/t - 1/t2)", "1", 300 * (1 / 23 - 1 / 15), "kelvin(t)"),
        ("t * (1 / T)", "1", 23 / 300, "kelvin(t)"),
        ("t * T^-1", "1", 23 / 300, "kelvin(t)"),
        ("t * Y", "°C", 34.5, "kelvin(t)"),
        ("t * (1 + e)", "°C", 23.46, "kelvin(t)"),
        ("(t - Y*t2) / (Y - 1)", "K", 1, "kelvin(t)"),
        ("P / t", "mW/K", 2 / 23, "kelvin(t)"),
        ("t - T_N2", "°C", -54.36, "ΔK"),
        ("t + T", "°C", 323, "ΔK"),
        ("t - t2 + T", "°C", 308, "ΔK"),
        ("2*t - t2", None, 31, "taken as a difference"),
        ("L + L2", "dBm", -10, "power_ratio"),
        ("L * Y", "dBm", 15, "power_ratio"),
        ("power_ratio(L * Y)", "1", 31.6228, "(L - 0[dBm])"),
        ("sin(360 * f * 250[ns])", "1", math.sin(90), "1[deg]"),
        ("L / L2", "1", -0.5, "power_ratio"),
        ("power_ratio(L + L2)", "1", 0.1, "power_ratio"),
        ("(3*t - t2) / 2", None, 27, "taken as a difference"),
        ("A", "dBm", 20, "0[dBm] +"),
        ("L", "dBc", 10, "- 0[dBm]"),
        ("10*lg(P / 1[W])", "dBm", -26.9897, "1[mW]"),
        ("A + lg(Y)", "dB", 20.17609, "10*lg"),
        ("20*ln(Y)", "dB", 8.10930, "20*lg"),
        ("20*lg(Y) + e", "dB", 3.541825, "lg(1 +"),
        ("P * A", None, 40, "power_ratio"),
        ("10^A", "1", 1e20, "power_ratio"),
        ("phi * tau", "s", 6.283185, "360[deg]"),
        ("phi / tau", "1/min", 3.769911, "360[deg]"),
        ("phi * f", "kHz", 628.3185, "1[rad]"),
        ("sin(n30)", "1", math.sin(30), "1[deg]"),
        ("ref * e / 100", "V", 0.002, "100[1]"),
        ("1 + 0.01*e", "1", 1.0002, "100[1]"),
        ("1000 * ref", "mV", 1e7, "1000[1]"),
        ("r / 1000", "km", 2e-6, "1000[1]"),
        ("100*x/ref - 100", "%", 2, "100[1]"),
        ("e + w", "%", 27, "1[%]"),
        ("e + 0.5", None, 52, "1[%]"),
    ],
)
def test_what_may_be_meant_keeps_its_number_and_warns(outcome, formula, unit, value, words):
    y, warnings = outcome(formula, unit)
    assert y.value == approx(value, rel=1e-5)
    assert words in warnings


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("r * 273.15[K] / t", None, "kelvin(t)"),
        ("r / t * T", None, "kelvin(t)"),
        ("r * (T / t)", None, "kelvin(t)"),
        ("(t - Y*T_N2) / (Y - 1)", None, "kelvin(t)"),
        ("(t + T) / 2", None, "kelvin(t)"),
        ("T / 1[°C]", None, "kelvin(t)"),
        ("t * P", None, "kelvin(t)"),
        ("t * P / 1[mW]", None, "kelvin(t)"),
        ("5.67e-8[W/(m^2*K^4)] * t^4", None, "kelvin(t)"),
        ("phi / tau", "Hz", "360[deg]"),
        ("phi / f", "ns", "360[deg]"),
        ("tau + phi / f", None, "360[deg]"),
        ("phi * 3e8[m/s] / f", "m", "360[deg]"),
        ("100 * (x - ref) / ref", "%", "100[1]"),
        ("(x / ref - 1) * 1e6", "ppm", "Leave it out"),
        ("(x - ref) / ref / 1e-6", "ppm", "Leave it out"),
        ("ref * 2 T", None, "2[T]"),
        ("sqrt(3 mm^2 + 4 mm^2)", None, "(3 mm)^2"),
    ],
)
def test_what_is_wrong_under_every_reading_is_refused(outcome, formula, unit, words):
    with pytest.raises(BudgetEngineError) as caught:
        outcome(formula, unit)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("before", "formula", "unit", "value", "words"),
    [
        ("omega: 2*pi*f", "phi / omega", "ns", 100, ""),
        ("s: t + t2", "s / 2", "°C", 19, ""),
        ("inverse: 1 / T", "t * inverse", "1", 23 / 300, "kelvin(t)"),
        ("E: 100 * (x - ref) / ref", "E", "%", 2, "second time"),
        ("E: 100 * (x - ref) / ref", "E + e", "1", 0.04, "second time"),
        ("g: lg(Y)", "A + 20*g", "dB", 23.52183, ""),
    ],
)
def test_a_formula_means_the_same_when_it_is_split(outcome, before, formula, unit, value, words):
    y, warnings = outcome(formula, unit, before)
    assert y.value == approx(value, rel=1e-5)
    assert words in warnings and bool(warnings) == bool(words)


@pytest.fixture
def sized(budget_of):
    """The result y = d, for the keys of d and some limits, and the texts of the warnings."""

    def sized(keys, limits="{}"):
        lines = "".join(f"\n    {key.strip()}" for key in keys.split("|"))
        parameters = (
            "{V: {unit: V, value: 200}, V_n: {unit: V, value: -0.1}, M_soll: {unit: Nm, value: 10}, "
            "A_M: {unit: dB, value: 30}, t: {unit: °C, value: 100}, L: {unit: dBm, value: -20}, "
            "f: {unit: GHz, value: 10}, g: {value: 0.01}, m: {unit: kg, value: 8}}"
        )
        limits = "" if limits == "{}" else f"limits: {limits}\n"
        evaluation = budget_of(
            f"parameters: {parameters}\n{limits}model: {{y: d}}\nquantities:\n  d:{lines}"
        ).evaluate()
        return evaluation["y"], " ".join(map(str, evaluation.warnings))

    return sized


@pytest.mark.parametrize(
    ("keys", "u", "unit"),
    [
        ("unit: Nm | standard: 0,2 % * M_soll", 0.02, "Nm"),
        ("standard: 0,2 % * M_soll", 0.02, "Nm"),
        ("unit: V | standard: 20 ppm * V", 0.004, "V"),
        ("unit: V | standard: 0,2%*V", 0.4, "V"),
        ("unit: V | standard: 0,2 % · V", 0.4, "V"),
        ("unit: mV | standard: 20 ppm * V + 3 µV", 4.003, "mV"),
        ("unit: mV | standard: 3 µV + 20 ppm * V", 4.003, "mV"),
        ("unit: mV | standard: 5 µV/V * V + 3 µV", 1.003, "mV"),
        ("unit: mV | standard: 5 µV/V * V", 1, "mV"),
        ("unit: µV | standard: 20 ppm * abs(V_n) + 3 µV", 5, "µV"),
        ("unit: V | standard: max(0,001 % * V; 5 mV)", 0.005, "V"),
        ("estimate: 2 V | standard: 0.1 % of estimate + 3 mV", 0.005, "V"),
        ("unit: kg | standard: 0.5 % * abs(m)", 0.04, "kg"),
        ("standard: 0,5 % * m", 0.04, "kg"),
        ("unit: dB | standard: 0,002 dB/dB * A_M", 0.06, "dB"),
        ("standard: 0,01 dB + 0,002 dB/dB * A_M", 0.07, "dB"),
        ("standard: 0,01 dB", 0.01, "dB"),
        ("unit: dB | standard: 0.002 * abs(L - 0[dBm])", 0.04, "dB"),
        ("unit: K | standard: 0,15 K + 0,2 % * abs(t)", 0.35, "K"),
        ("estimate: 100 °C | standard: 0.15 °C + 0.002 * t", 0.35, "°C"),
        ("unit: K | standard: max(0.1 K; 0.2 % * t)", 0.2, "K"),
        ("unit: kg/m^3 | standard: 0.1 kg/m^3", 0.1, "kg/m³"),
        ("standard: 0.1[kg/m^3]", 0.1, "kg/m³"),
        ("standard: 5[N*m]", 5, "N·m"),
        ("unit: N*m | standard: 5 N * m", 5, "N·m"),
        ("unit: mm*kg | standard: 2 mm * m", 16, "mm·kg"),
        ("standard: 3 mV / (V)", 1.5e-5, ""),
        ("standard: 3[mV/V]", 0.003, ""),
        ("unit: '%' | standard: 0.1 % + 0.02[%]*f/1[GHz]", 0.3, "%"),
        ("unit: '%' | standard: 0.1 * 1[%] + 0.02[%]*f/1[GHz]", 0.3, "%"),
        ("unit: '%' | standard: 0.001 * 100[%] + 0.02[%]*f/1[GHz]", 0.3, "%"),
        ("unit: '%' | standard: (1 + 1 %) * (1 + 2 %) - 1", 3.02, "%"),
        ("unit: '%' | standard: power_ratio(0.1[dB]) - 1", 2.3293, "%"),
        ("estimate: 1 | standard: power_ratio(0.1[dB]) - 1", 0.023293, ""),
        ("estimate: 2 mW | standard: (power_ratio(0.1[dB]) - 1) of estimate", 0.046586, "mW"),
        ("estimate: 10 | unit: dB | standard: 0.1 dB", 0.1, "dB"),
        ("standard: amplitude_ratio(-60[dB])", 0.001, ""),
        ("estimate: 0.98 | standard: 1 %", 0.01, ""),
        ("estimate: 200 | standard: 1 % of estimate", 2, ""),
        ("estimate: 200 | standard: 1 % * 1[1]", 0.01, ""),
        ("estimate: 1[mm] + 1[m] | standard: 2 mm", 2, "mm"),
        ("estimate: 1[mm] + 1[m] | unit: m | standard: 2", 2, "m"),
        ("estimate: 100 rad/s | unit: 1/s | standard: 2", 2, "1/s"),
    ],
)
def test_sizes_as_data_sheets_give_them(sized, keys, u, unit):
    y, warnings = sized(keys)
    assert (y.u, y.unit, warnings) == (approx(u, rel=1e-5), unit, "")


@pytest.mark.parametrize(
    ("keys", "u", "words"),
    [
        ("unit: µV | standard: 20 ppm * V_n + 3 µV", 1, "abs("),
        ("unit: µA | standard: 20 ppm * A", 20, "no name of this budget"),
        ("standard: 3 mV/V", 0.003, "3[mV/V]"),
        ("standard: 5 N * m", 5, "5[N*m]"),
        ("unit: V | standard: 0.1 % * V + 0.002 V", 0.202, "0.002[V]"),
        ("unit: dB | standard: 0.002 * abs(L)", 0.04, "(L - 0[dBm])"),
        ("standard: amplitude_ratio(0,01[dB])", 1.001152, "- 1"),
        ("estimate: 200 | standard: 1 %", 0.01, "of estimate"),
        ("unit: '%' | standard: 0.1 % + g", 1.1, "1[%]"),
        ("unit: '%' | standard: 0.1 % + 0.02*f/1[GHz]", 20.1, "1[%]"),
        ("estimate: 1[mm] + 1[m] | standard: 2", 2, "taken in mm"),
        ("estimate: asin(g) | standard: 2", 2, "taken in rad"),
    ],
)
def test_doubtful_sizes_keep_their_number_and_warn(sized, keys, u, words):
    y, warnings = sized(keys)
    assert y.u == approx(u, rel=1e-5)
    assert words in warnings


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("unit: '%' | standard: 0.1 + 0.02[%]*f/1[GHz]", "may or may not be in %"),
        ("unit: ppm | standard: 1 + 2 ppm * f/1[GHz]", "may or may not be in ppm"),
        ("unit: '%' | standard: max(0.1; 0.02[%]*f/1[GHz])", "may or may not be in %"),
        ("unit: '%' | standard: sqrt(0.1^2 + (0.02[%]*f/1[GHz])^2)", "may or may not be in %"),
        ("standard: 1 % + 3 mV/V | estimate: 1", "3[mV/V]"),
        ("estimate: 100 rad/s | unit: Hz | standard: 1", "360[deg]"),
        ("estimate: 10 | standard: 0.1 dB", "give them that unit"),
        ("unit: V | standard: 20 ppm * U + 3 µV", "U is not declared"),
    ],
)
def test_refused_sizes(sized, keys, words):
    with pytest.raises(BudgetEngineError) as caught:
        sized(keys)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("limits", "keys", "u", "words"),
    [
        ("{a: 0.02 dB}", "standard: a", 0.02, ""),
        ("{a: 20 ppm * V}", "unit: V | standard: a", 0.004, ""),
        ("{a: {bands: {up to 20 GHz: 0.2 % * V}}}", "standard: a", 0.4, ""),
        ("{a: 0.15 K + 0.002 * abs(t)}", "unit: K | standard: a", 0.35, ""),
        ("{a: 20 ppm * V_n + 3 µV}", "unit: µV | standard: a", 1, "abs("),
        ("{a: {bands: {up to 1 GHz: 1 % * V_n + 1 mV, above 1 GHz: 2 V}}}", "standard: a", 2, ""),
        ("{a: 1 %}", "estimate: 50 | standard: a", 0.01, "of estimate"),
        ("{a: 1 %}", "estimate: 50 | standard: a of estimate", 0.5, ""),
    ],
)
def test_a_size_from_a_limit(sized, limits, keys, u, words):
    y, warnings = sized(keys, limits)
    assert y.u == approx(u)
    assert words in warnings and bool(warnings) == bool(words)


@pytest.mark.parametrize(
    ("correction", "result", "value", "unit", "warns"),
    [
        ("unit: °C", "{}", 23, "K", True),
        ("estimate: 0.1 °C", "{}", 22.9, "K", True),
        ("unit: K", "{}", 23, "°C", False),
        ("unit: °C", "{unit: °C}", 23, "°C", False),
        ("estimate: 0.01 °C", "{unit: K}", 22.99, "K", False),
    ],
)
def test_a_correction_in_celsius_is_subtracted(budget_of, correction, result, value, unit, warns):
    evaluation = budget_of(f"""
        model: {{y: t - d}}
        quantities: {{t: {{estimate: 23 °C}}, d: {{{correction}, standard: 0.1}}}}
        results: {{y: {result}}}
    """).evaluate()
    assert (evaluation["y"].value, evaluation["y"].unit, bool(evaluation.warnings)) == (approx(value), unit, warns)


def test_corrections_in_celsius_and_dbm_are_added_in_silence(budget_of):
    evaluation = budget_of("""
        model: {y: t + d + 2*d2, z: L + e}
        quantities:
          t: {estimate: 23 °C}
          d: {estimate: 0.1 °C, standard: 0.3}
          d2: {unit: °C, standard: 0.2}
          L: {estimate: 3 dBm}
          e: {unit: dBm, standard: 0.1}
    """).evaluate()
    assert (evaluation["y"].value, evaluation["y"].u, evaluation["z"].value) == approx((23.1, 0.5, 3))
    assert not evaluation.warnings


def test_an_intercept_point_is_a_level(outcome):
    y, warnings = outcome("(3*L - L2) / 2")
    assert (y.value, y.unit, warnings) == (25, "dBm", "")


def test_a_per_cent_sign_before_a_name_divides_by_the_name(budget_of):
    """As it always has: 2 %/K with a name K is (2 %)/K."""
    evaluation = budget_of("model: {y: x * 2 %/K}\nquantities: {x: {estimate: 3}, K: {estimate: 4}}").evaluate()
    assert evaluation["y"].value == approx(1.5)
    assert "2[%/K]" in str(evaluation.warnings[0])


def test_the_docs_print_the_table():
    page = (Path(__file__).parents[2] / "docs/reference/units.md").read_text(encoding="utf-8")
    table = "\n".join(f"| {rule.written} | {rule.gives} |" for rule in RULES)
    assert f"|---|---|\n{table}\n\n" in page
