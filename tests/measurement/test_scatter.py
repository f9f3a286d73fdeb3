"""Repeated connections: angles keep their turns, and a scatter brings its own degrees of freedom and shape."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from budget_engine import Column, Readings
from budget_engine.measurement.measure import measure

DELAY = """
    parameters: {f: {unit: GHz, value: 1}, phi: {unit: deg, value: -360}}
    measurement: {phi: phase}
    model:
      tau: -(phi + d) / (360[deg] * f)
      angle: phi + d
    quantities: {d: {unit: deg, standard: 0.3}}
    results: {tau: {unit: ns, repeatability: d}, angle: {}}
"""
T_95 = {1: 12.706, 2: 4.303, 3: 3.182}  # JCGM 100, table G.2


def connections(column, unit, *readings):
    return [Readings(str(n), None, {column: Column(np.atleast_1d(x), unit)}) for n, x in enumerate(readings)]


def said(measured):
    return " ".join(map(str, measured.warnings))


@pytest.mark.parametrize(
    ("readings", "mean", "s"),
    [
        ((-725.0, -725.2), -725.1, 0.2 / 2**0.5),
        ((350.0, 352.0), 351, 2**0.5),
        ((179.0, -179.0), 180, 2**0.5),
        ((179.0, -179.0, -177.0), -179, 2),
        ((359.0, 1.0, 3.0), 1, 2),
        ((357.0, 359.0, 1.0), 359, 2),
        ((539.0, 541.0, 543.0), 541, 2),
        ((-1.0, 1.0), 0, 2**0.5),
    ],
)
@pytest.mark.parametrize(("unit", "size"), [("deg", 1), ("rad", math.pi / 180)])
def test_the_mean_of_angles_keeps_whole_turns(budget_of, readings, mean, s, unit, size):
    budget = budget_of(DELAY)
    for order in itertools.permutations(readings):
        measured = measure(budget, connections("phase", unit, *(x * size for x in order)))
        assert (measured.values["angle"][0], measured.values["tau"][0]) == approx((mean, -mean / 360))
        assert (measured.scatter["angle"].s[0], measured.scatter["tau"].s[0]) == approx((s, s / 360))
        assert "whole turns" not in said(measured)


def test_connections_that_differ_by_a_whole_turn_are_warned_of(budget_of):
    measured = measure(budget_of(DELAY), connections("phase", "deg", -725.0, -365.1, -725.2))
    assert measured.values["angle"] == approx([-725.1]) and "differ by whole turns of phi" in said(measured)


@pytest.fixture
def power(budget_of):
    def power(term, coverage, *readings, rest="", model="P + d_cal + d_conn"):
        budget = budget_of(
            "parameters: {P: {unit: mW, value: 1}}\nmeasurement: {P: power}\n"
            f"model: {{Y: '{model}', Z: 2 * (P + d_conn)}}\n"
            f"quantities: {{d_cal: {{unit: mW, standard: 0.002}}, d_conn: {{unit: mW, {term}}}}}\n"
            f"results: {{Y: {{repeatability: d_conn, coverage: {coverage}}}, Z: {{coverage: {coverage}}}}}\n{rest}"
        )
        return measure(budget, connections("power", "mW", *(readings or (0.99, 1.0, 1.01))))

    return power


@pytest.mark.parametrize("method", ["student-t", "dominant"])
@pytest.mark.parametrize(
    "term",
    [
        "standard: 0.001, dof: 50",
        "standard: 0.001, dof: 1",
        "standard: 0.001",
        "distribution: rectangular, half_width: 0.001",
        "distribution: u-shaped, half_width: 0.001",
        "observations: [-0.001, 0.001]",
    ],
)
def test_the_scatter_brings_its_own_dof_and_shape(power, term, method):
    """s = 0.010 has 2 dof, so ν_eff = 2 · (1 + 0.2²)² = 2.16."""
    measured = power(term, f"{{probability: 0.95, method: {method}}}")
    y, z = measured.evaluation["Y"], measured.evaluation["Z"]
    assert (y.dof[0], y.k[0], y.U[0]) == approx((2.1632, T_95[2], 0.04388), rel=2e-4)
    assert (z.dof[0], z.U[0]) == approx((2, 0.02 * T_95[2]), rel=2e-4)
    assert "dominates" not in said(measured)
    lines = measured.contributions("Y")
    assert list(lines) == ["d_cal", "d_conn"]
    assert [float(x[0]) for x in lines["d_conn"].values()] == approx([0.01, 1, 0.01, 1 / 1.04])


def test_each_point_has_the_term_or_the_scatter(power):
    readings = [np.array([1.0, 1.0]) + n * np.array([0.001, 0.1]) for n in (-1, 0, 1)]
    term, coverage = "distribution: rectangular, half_width: 0.03", "{probability: 0.95, method: dominant}"
    y = power(term, coverage, *readings).evaluation["Y"]
    assert y.k == approx([0.95 * 3**0.5, T_95[2]], rel=2e-4) and y.dof == approx([np.inf, 2], rel=1e-3)


def test_the_convolution_does_not_take_the_scatter_for_a_rectangle(power):
    y = power("distribution: rectangular, half_width: 0.001", "{probability: 0.95, method: convolution}")
    assert y.evaluation["Y"].k[0] > 1.959 and "degrees of freedom" in said(y)


def test_k_2_is_doubtful_and_the_advice_works(power):
    doubt = said(power("standard: 0.001", "{k: 2}"))
    assert "k = 2 is doubtful for Y" in doubt and "2.2 degrees of freedom" in doubt and "probability: 0.9545" in doubt
    assert power("standard: 0.001", "{probability: 0.9545}").evaluation["Y"].k == approx([4.53], abs=0.005)


def test_the_scatter_keeps_the_correlation_of_its_term(power):
    readings = [np.array([1.0, 1.0]) + n * np.array([0.0001, 0.01]) for n in (-1, 0, 1)]
    rest = "correlations: [{between: [d_cal, d_conn], r: 0.9}]"
    measured = power("standard: 0.001", "{probability: 0.95}", *readings, rest=rest)
    y = measured.evaluation["Y"]
    assert y.u**2 == approx([0.002**2 + x**2 + 1.8 * 0.002 * x for x in (0.001, 0.01)])
    assert y.dof == approx([np.inf, 2]) and "Welch-Satterthwaite does not hold" in said(measured)


def test_a_scatter_that_its_term_cannot_carry_is_warned_of(power):
    assert "scatter of Y is not included" in said(power("standard: 0.001", "{k: 2}", model="P + d_cal * d_conn / P"))


def test_the_uncertainty_at_another_point_keeps_its_own_term(budget_of):
    budget = budget_of("""
        parameters: {P: {value: 1}}
        measurement: {P: power}
        model: {Y: P + d, Z: e}
        quantities: {d: {standard: 0.001 * P}, e: {standard: "u(Y, P=5)"}}
        results: {Y: {repeatability: d}, Z: {}}
    """)
    evaluation = measure(budget, connections("power", None, 0.99, 1.0, 1.01)).evaluation
    assert (evaluation["Y"].u[0], evaluation["Z"].u[0]) == approx((0.01, 0.005))


@pytest.mark.parametrize("degrees", [0, 45, 100, 180])
def test_a_complex_scatter_counts_in_every_direction_as_one_term(budget_of, degrees):
    budget = budget_of("""
        parameters: {G: {value: 1}, p: {unit: deg, value: 0}}
        measurement: {G: abs(S11), p: arg(S11)}
        model: {z: "polar(G, p) + d"}
        quantities: {d: {distribution: ring, radius: 0.0005}}
        results: {z: {repeatability: d, coverage: {probability: 0.95}}}
    """)
    readings = (magnitude * np.exp(1j * np.radians(degrees)) for magnitude in (0.49, 0.5, 0.51))
    magnitude = measure(budget, connections("S11", None, *readings)).evaluation["z_abs"]
    assert (magnitude.u[0], magnitude.dof[0], magnitude.k[0]) == approx((0.01, 2, T_95[2]), rel=2e-4)


@pytest.mark.parametrize(
    ("unit", "size", "model"),
    [
        ("dBm", "dB", "P + d"),
        ("°C", "K", "P + d"),
        ("%", "%", "P + d"),
        ("mW", "µW", "P + d"),
        ("mW", "%", "P * (1 + d)"),
    ],
)
def test_the_scatter_counts_in_any_unit(budget_of, unit, size, model):
    budget = budget_of(f"""
        parameters: {{P: {{unit: "{unit}", value: 1}}}}
        measurement: {{P: reading}}
        model: {{Y: "{model}"}}
        quantities: {{d: {{unit: "{size}", standard: 0.001}}}}
        results: {{Y: {{unit: "{unit}", repeatability: d}}}}
    """)
    measured = measure(budget, connections("reading", unit, 9.0, 10.0, 11.0))
    y = measured.evaluation["Y"]
    assert [each.cause for each in measured.warnings if each.severity == "warning" and "k = 2" not in each.cause] == []
    assert (y.value[0], y.u[0], y.dof[0]) == approx((10, 1, 2))


def test_the_scatter_replaces_a_term_that_holds_the_reading(budget_of):
    budget = budget_of("""
        parameters: {P: {unit: dBm, value: 1}}
        measurement: {P: power}
        model: {Y: L}
        quantities: {L: {unit: dBm, estimate: P, standard: 0.01 dB}}
        results: {Y: {repeatability: L}}
    """)
    y = measure(budget, connections("power", "dBm", 9.0, 10.0, 11.0)).evaluation["Y"]
    assert (y.value[0], y.u[0], y.dof[0]) == approx((10, 1, 2))
