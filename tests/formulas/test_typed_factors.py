"""Conversions that people type by hand, and figures that may be shares. Expected values are by hand."""

import pytest
from pytest import approx

from budget_engine import BudgetEngineError


def outcome(model, formula, result, quantities):
    """What is said of a budget, and its result unless it is refused."""
    try:
        evaluation = model(formula, result, **quantities).evaluate()
    except BudgetEngineError as error:
        return str(error), None
    return " ".join(map(str, evaluation.warnings)), evaluation["y"]


TORQUE = {"M": "estimate: 100 Nm", "d": "standard: 0.2 %"}
LEVEL = {"L": "estimate: 0 dBm, standard: 0.1 dB"}
RESISTOR = {"R": "estimate: 100 Ω", "a": "estimate: 10 ppm/K, standard: 1 ppm/K"}
SHAFT = {"M": "estimate: 100 Nm", "n": "estimate: 3000 1/min, standard: 30 1/min"}
DRIFT = {"p": "estimate: 3.6 deg, standard: 0.36 deg", "t": "estimate: 100 s", "f": "estimate: 10 MHz"}
MASS = {"m": "estimate: 10 kg, standard: 1 g"}
BATH = {"t": "estimate: 100.1 °C, standard: 0.01 K", "d": "estimate: 0.05 °C"}
SLOPE = {"h": "estimate: 1 mm, standard: 1 µm", "L": "estimate: 1 m"}


@pytest.mark.parametrize(
    ("typed", "followed", "result", "quantities", "advice", "value", "u"),
    [
        ("M*(1 + d/100)", "M*(1 + d)", "", TORQUE, "Leave the factor out", 100, 0.2),
        ("M + M*d/100", "M + M*d", "", TORQUE | {"d": "estimate: 0, expanded: 4 ‰, k: 2"}, "factor of 100", 100, 0.2),
        ("M*(1 + d*1e-6)", "M*(1 + d)", "", TORQUE | {"d": "standard: 5 ppm"}, "factor of 1e+06", 100, 5e-4),
        ("M*(1 + (d + e)/100)", "M*(1 + (d + e))", "", TORQUE | {"e": "standard: 0.15 %"}, "factor of 100", 100, 0.25),
        ("M*(1 + d/100)", "M*(1 + d/100[1])", "", TORQUE, "100[1]", 100, 0.002),
        ("(M/80[Nm] - 1)*100 + d", "M/80[Nm] - 1 + d", "", TORQUE, "Leave it out", 0.25, 0.002),
        ("M*(100 + d)/100", "M*(1 + d)", "", TORQUE, "x * (1 + d)", 100, 0.2),
        ("100 - x", "1 - x", "", {"x": "estimate: 2.5 %, standard: 0.1 %"}, "Write 1 for the whole", 0.975, 0.001),
        ("1[mW]/K*100", "1[mW]/K", "", {"K": "estimate: 80 %, standard: 0.8 %"}, "factor of 100", 1.25, 0.0125),
        ("atan(h/L)*206265", "atan(h/L)", "unit: arcsec", SLOPE, "factor of 206265", 206.265, 0.206265),
        ("atan(h/L)*3437.75", "atan(h/L)", "unit: arcmin", SLOPE, "factor of 3437.75", 3.43775, 0.00343775),
        ("v*3.6", "v", "unit: km/h", {"v": "estimate: 10 m/s, standard: 1 m/s"}, "factor of 3.6", 36, 3.6),
        ("x/2.54", "x", "unit: in", {"x": "estimate: 5.08 cm, standard: 2.54 mm"}, "factor of 2.54", 2, 0.1),
        ("1[W]*power_ratio(L)", "1[mW]*power_ratio(L)", "unit: mW", LEVEL, "1[mW]", 1, 0.0230259),
        ("1[W]*10^(L/10)", "1[W]*10^(L/10)/1000", "", LEVEL, "1[mW]", 0.001, 2.30259e-5),
        ("1[W]*power_ratio(L)", "1[W]*power_ratio(L - 30[dB])", "", LEVEL, "1[mW]", 0.001, 2.30259e-5),
        (
            "1[V]*amplitude_ratio(L)",
            "1[µV]*amplitude_ratio(L)",
            "unit: mV",
            {"L": "estimate: 60 dBµV, standard: 0.1 dB"},
            "1[µV]",
            1,
            0.0115129,
        ),
        (
            "1[m]*(1 - a^2/2)",
            "1[m]*(1 - (a / 1[rad])^2/2)",
            "unit: mm",
            {"a": "estimate: 1 deg, standard: 0.01 deg"},
            "(a / 1[rad])",
            999.8477,
            0.00304617,
        ),
        ("kelvin(t) + kelvin(d)", "kelvin((t + d) / 2)", "", BATH, "For a mean", 323.225, 0.005),
        ("R*(1 + a*2[K]/1e6)", "R*(1 + a*2[K])", "", RESISTOR, "in ppm meets", 100.002, 2e-4),
        ("R*(1 + a*1e-6*2[K])", "R*(1 + a*2[K])", "", RESISTOR | {"a": "standard: 5 µm/(m*K)"}, "1e+06", 100, 1e-3),
        ("R*(1 + a/100*2[K])", "R*(1 + a*2[K])", "", RESISTOR | {"a": "standard: 0.1 %/K"}, "factor of 100", 100, 0.2),
        ("2*pi*M*n/60", "2*pi*M*n", "unit: kW", SHAFT, "factor of 60", 31.41593, 0.3141593),
        ("n*10[s]/60", "n*10[s]", "", SHAFT, "factor of 60", 500, 5),
        ("m*9.81[m/s^2]/10[mm^2]*10", "m*9.81[m/s^2]/10[mm^2]", "unit: bar", MASS, "factor of 10", 98.1, 0.00981),
        ("m/100[s]/998[kg/m^3]*3600*1000", "m/100[s]/998[kg/m^3]", "unit: L/h", MASS, "Leave", 360.7214, 0.03607214),
        (
            "power_ratio(L)/power_ratio(M)",
            "1[mW]*power_ratio(L)/(1[W]*power_ratio(M))",
            "",
            LEVEL | {"M": "estimate: -30 dBW"},
            "1[mW] or 1[W]",
            1,
            0.0230259,
        ),
        (
            "power_ratio(L) + power_ratio(M)",
            "1[mW]*power_ratio(L) + 1[W]*power_ratio(M)",
            "",
            LEVEL | {"M": "estimate: -30 dBW"},
            "different references",
            2,
            0.0230259,
        ),
        ("(R - 90[Ω])/0.4[Ω/K]", "0[°C] + (R - 90[Ω])/0.4[Ω/K]", "unit: °C", RESISTOR, "0[°C] + dT", 25, 0),
        ("n*1[ms]", "n*1[ms]*360[deg]", "unit: deg", SHAFT, "360[deg]", 18, 0.18),
        ("n*M/9550", "n*M*2*pi", "unit: kW", SHAFT, "multiply by 2*pi", 31.41593, 0.3141593),
        ("p/(2*pi*f*t)", "p/(360[deg]*f*t)", "", DRIFT, "360[deg] in place of 2*pi", 1e-11, 1e-12),
        ("p/t/(360*f)", "p/t/(360[deg]*f)", "", DRIFT, "360[deg]", 1e-11, 1e-12),
        ("p/1[rad]/(360*f*t)", "p/1[deg]/(360*f*t)", "", DRIFT, "360[deg]", 1e-11, 1e-12),
        ("p/(360*f*t)", "p/(360[deg]*f*t)", "unit: ppm", DRIFT, "360[deg] in place of 360", 1e-5, 1e-6),
        ("x + d", "x * (1 + d)", "", {"x": "estimate: 2 mV/V", "d": "standard: 0.01 %"}, "x * (1 + d)", 2, 2e-4),
        ("kelvin(t - 20[°C])", "t - 20[°C]", "", BATH, "without kelvin", 80.1, 0.01),
        ("T", "T - 273.15[K]", "unit: °C", {"T": "estimate: 296.15 K, standard: 10 mK"}, "T - 273.15[K]", 23, 0.01),
    ],
)
def test_the_advice_leads_to_the_right_number(model, typed, followed, result, quantities, advice, value, u):
    assert advice in outcome(model, typed, result, quantities)[0]
    said, y = outcome(model, followed, result, quantities)
    assert (said, y.value, y.u) == ("", approx(value, rel=1e-5), approx(u, rel=1e-5))


@pytest.mark.parametrize("formula", ["kelvin(t) + d", "kelvin(t) + kelvin(d)"])
def test_a_correction_in_celsius_is_to_be_typed_in_kelvin(model, formula):
    said = outcome(model, formula, "unit: K", BATH)[0]
    assert "correction" in said and " K" in said
    said, y = outcome(model, "kelvin(t) + d", "", BATH | {"d": "estimate: 0.05 K"})
    assert (said, y.value) == ("", approx(373.3))


@pytest.mark.parametrize(
    ("estimate", "size", "figure", "u_of_share", "u_of_figure"),
    [("2 mV/V", "0.05 %", "0.5 mV/V", 0.001, 0.5), ("50 ppm", "1 %", "3 ppm", 0.5, 3)],
)
def test_per_cent_beside_a_small_ratio_may_be_a_share(model, estimate, size, figure, u_of_share, u_of_figure):
    def with_size(size):
        said, y = outcome(model, "x", "", {"x": f"estimate: {estimate}, standard: {size}"})
        return said, y.u

    assert "add `of estimate`" in with_size(size)[0]
    assert with_size(f"{size} of estimate") == ("", approx(u_of_share))
    assert with_size(figure) == ("", approx(u_of_figure))


def test_a_floor_in_per_cent_may_be_a_share(model):
    bridge = {"x": "estimate: 2 mV/V, standard: 0.01 µV/V"}
    assert "`* abs(y)`" in outcome(model, "x", "floor: 0.01 %", bridge)[0]
    said, y = outcome(model, "x", "floor: 0.01 % * abs(y)", bridge)
    assert (said, y.stated) == ("", approx(0.0002))


@pytest.mark.parametrize(
    ("x", "d", "u"), [("2 mV/V", "0.05 % * x", 0.001), ("98 %", "0.5 %", 0.5), ("2 mV/V", "5 µV/V", 0.005)]
)
def test_a_correction_that_shows_its_scale_draws_no_warning(model, x, d, u):
    said, y = outcome(model, "x + d", "", {"x": f"estimate: {x}", "d": f"standard: {d}"})
    assert (said, y.u) == ("", approx(u))


@pytest.mark.parametrize(("unit", "value"), [("%", 50), ("ppm", 5), ("mV/V", 2)])
def test_a_parameter_shows_its_scale(model, unit, value):
    parameters = f"parameters: {{p: {{unit: '{unit}', value: {value}}}}}"
    evaluation = model("x", more=parameters, x=f"unit: '{unit}', estimate: p, standard: p / 10").evaluate()
    assert (evaluation.warnings, evaluation["y"].value, evaluation["y"].u) == ([], approx(value), approx(value / 10))


@pytest.mark.parametrize("typed", ["stated_as: dB, ratio: power", "stated_as: relative"])
def test_a_logarithm_is_not_stated_as_if_it_were_linear(model, typed):
    power = {"P": "estimate: 1000 mW, standard: 10 mW"}
    assert "`unit: dB`" in outcome(model, "10*lg(P/1[mW])", typed, power)[0]
    said, y = outcome(model, "10*lg(P/1[mW])", "unit: dB", power)
    assert (said, y.u) == ("", approx(0.04342945))


@pytest.mark.parametrize(
    ("size", "reading", "u"),
    [
        ("max(0.1 % * @; 3 mV)", "V", 0.01),
        ("share + 0.3[V]", "V", 0.31),
        ("0.3[V] + 0.01[V/K] * @", "(t - 23 °C)", 0.33),
        ("0.3[V] + 0.001[V/dB] * @", "(L - 0[dBm])", 0.34),
    ],
)
def test_a_share_of_a_negative_reading_is_noticed_wherever_it_stands(model, size, reading, u):
    def evaluated(reading):
        limits = f"limits: {{V: -10 V, t: 20 °C, L: -40 dBm, share: 0.1 % * {reading if '@' not in size else 'V'}}}"
        return model("x", more=limits, x=f"unit: V, standard: '{size.replace('@', reading)}'").evaluate()

    assert "abs(…)" in str(evaluated(reading).warnings)
    followed = evaluated(f"abs({reading})")
    assert (followed.warnings, followed["y"].u) == ([], approx(u))


def test_a_floor_that_is_a_share_of_a_negative_reading_is_noticed(model):
    reading = {"x": "estimate: -10 V, standard: 5 µV"}
    assert "abs(…)" in outcome(model, "x", "floor: 20 ppm * x", reading)[0]
    said, y = outcome(model, "x", "floor: 20 ppm * abs(x)", reading)
    assert (said, y.stated) == ("", approx(2e-4))


@pytest.mark.parametrize(
    ("keys", "typed", "advice", "followed", "u"),
    [
        ("unit: '%'", "2*0.1*0.05", "(…) * 100[%]", "(2*0.1*0.05) * 100[%]", 1),
        ("unit: '%'", "0.5*0.2", "(…) * 1[%]", "(0.5*0.2) * 1[%]", 0.1),
        ("unit: '%'", "10^(0.05/10) - 1", "(…) * 100[%]", "(10^(0.05/10) - 1) * 100[%]", 1.157945),
        ("estimate: 1", "20*lg(1.005)", "power_ratio(…) - 1", "power_ratio(20*lg(1.005)) - 1", 0.010025),
        ("unit: mV/V", "0.01 %", "type it in mV/V", "0.1 mV/V", 0.1),
        ("unit: bar", "1/2 % * P", "(1/2) * 1[%]", "(1/2) * 1[%] * P", 0.01),
        ("unit: bar", "(8 + 2 ppm) * P", "by 1[ppm]", "(8 * 1[ppm] + 2 ppm) * P", 2e-5),
        ("unit: mbar", "0.01 % * P * 1000", "Leave it out", "0.01 % * P", 0.2),
    ],
)
def test_the_advice_on_a_size_leads_to_the_right_number(model, keys, typed, advice, followed, u):
    def with_size(size):
        return outcome(model, "x", "", {"x": f"{keys}, standard: '{size}'", "P": "estimate: 2 bar"})

    assert advice in with_size(typed)[0]
    said, y = with_size(followed)
    assert (said, y.u) == ("", approx(u))


def test_a_size_in_decibels_is_no_fraction(model):
    assert "power_ratio(…) - 1" in outcome(model, "1 + d", "", {"d": "standard: 20*lg(1.005)"})[0]
    said, y = outcome(model, "1 + d", "", {"d": "standard: power_ratio(20*lg(1.005)) - 1"})
    assert (said, y.u) == ("", approx(0.010025))


@pytest.mark.parametrize(
    ("size", "other", "u"),
    [
        ("unit: '%', standard: 0.02 %/K * abs(m - 23 °C)", "estimate: 33 °C", 0.2),
        ("unit: '%', standard: 0.5 % + 0.1 %/GHz * m", "estimate: 10 GHz", 1.5),
        ("unit: '%', standard: 0.2/sqrt(4)", "estimate: 1", 0.1),
        ("standard: 0.001 dB/dB * abs(m - (-10 dBm))", "estimate: -50 dBm", 0.04),
        ("estimate: 7950 kg/m^3, standard: 70 kg/m^3", "estimate: 1 kg", 70),
    ],
)
def test_an_ordinary_size_draws_no_warning(model, size, other, u):
    said, y = outcome(model, "x", "", {"x": size, "m": other})
    assert (said, y.u) == ("", approx(u))
