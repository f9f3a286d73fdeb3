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
