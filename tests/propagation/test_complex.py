import cmath
from pathlib import Path

import GTC
import numpy as np
import openpyxl
import pytest
from pytest import approx

from budget_exporters import export
from spreadsheets import assert_same_values, recalculated

QUANTITIES = """
    quantities:
      a: {estimate: 0.3 - 0.4j, covariance: [[4e-6, -1e-6], [-1e-6, 9e-6]]}
      b: {estimate: "polar(0.8, 40[deg])", standard_abs: 0.002, standard_arg: 0.3 deg}
      c: {estimate: "complex(-0.1, 0.6)", standard_re: 0.001, standard_im: 0.003}
      d: {distribution: ring, radius: 0.004}
      e: {estimate: 0.1, distribution: disc, radius: 0.006}
      g: {estimate: 2j, standard: 0.002}
      x: {estimate: 1.5, distribution: rectangular, half_width: 0.01}
"""
MODELS = [
    "(a - d) / (b + c*e - x*a)",
    "conj(a)*b^3 - c^(-2) + g*abs(b) + d",
    "sqrt(a + g) * exp(x*c) + ln(b) + e^2",
    "a^x + 2^b + re(c)*im(g)*1j + arg(a)/1[rad]",
]


def by_gtc(formula):
    x = {
        "a": GTC.ucomplex(0.3 - 0.4j, (4e-6, -1e-6, -1e-6, 9e-6)),
        "b": GTC.ureal(0.8, 0.002) * GTC.exp(1j * GTC.ureal(np.radians(40), np.radians(0.3))),
        "c": GTC.ucomplex(-0.1 + 0.6j, (0.001, 0.003)),
        "d": GTC.ucomplex(0, GTC.type_b.uniform_ring(0.004)),
        "e": GTC.ucomplex(0.1, GTC.type_b.uniform_disk(0.006)),
        "g": GTC.ucomplex(2j, 0.002),
        "x": GTC.ureal(1.5, GTC.type_b.uniform(0.01)),
    }
    functions = {"abs": GTC.magnitude, "arg": GTC.phase, "ln": GTC.log, "exp": GTC.exp, "sqrt": GTC.sqrt}
    parts = {"re": lambda z: z.real, "im": lambda z: z.imag, "conj": lambda z: z.conjugate()}
    return eval(formula.replace("^", "**").replace("/1[rad]", ""), functions | parts | x)


@pytest.mark.parametrize("formula", MODELS)
def test_equal_to_gtc(budget_of, formula):
    evaluation, expected = budget_of(f'\n    model: {{y: "{formula}"}}{QUANTITIES}').evaluate(), by_gtc(formula)
    y = evaluation.complex_results["y"]
    assert y.value == approx(expected.x, rel=1e-12)
    assert y.covariance.ravel() == approx(list(expected.v), rel=1e-9)
    assert evaluation["y_abs"].u == approx(GTC.magnitude(expected).u, rel=1e-9)
    assert evaluation["y_arg"].value == approx(np.degrees(cmath.phase(expected.x)))
    assert evaluation["y_arg"].u == approx(np.degrees(GTC.phase(expected).u), rel=1e-9)
    assert sum(evaluation["y_abs"].shares.values()) == approx(1)
    assert set(evaluation["y_abs"].shares) <= set("abcdegx")


def test_monte_carlo_agrees(budget_of):
    budget = budget_of(f'\n    model: {{y: "{MODELS[1]}"}}{QUANTITIES}')
    linear, trials = budget.evaluate(), budget.monte_carlo(trials=200_000)
    for name in linear:
        assert trials[name].u == approx(linear[name].u, rel=0.01)


def test_a_ring_has_one_magnitude_and_a_disc_fills_its_area(budget_of):
    budget = budget_of("""
        model: {on_ring: abs(r), on_disc: abs(d)}
        quantities: {r: {distribution: ring, radius: 3}, d: {distribution: Scheibe, radius: 3}}
    """)
    trials = budget.monte_carlo(trials=100_000)
    assert trials["on_ring"].interval == approx([3, 3], rel=1e-6)
    assert trials["on_disc"].value == approx(2, rel=0.005)


def test_a_phase_across_180_degrees_and_one_around_the_origin(budget_of):
    budget = budget_of("""
        parameters: {g: {values: [-1, 0.001]}}
        model: {y: z}
        quantities: {z: {estimate: "complex(g, 0)", standard: 0.01}}
    """)
    assert budget.evaluate()["y_arg"].indeterminate.tolist() == [False, True]
    assert budget.monte_carlo(trials=50_000)["y_arg"].u[0] == approx(np.degrees(0.01), rel=0.02)


def test_the_workbook_follows(budget_of, tmp_path):
    export(budget_of(f'\n    model: {{y: "{MODELS[0]} + g"}}{QUANTITIES}'), "complex.xlsx")
    export(budget_of(f'\n    model: {{y: "{MODELS[2]}"}}{QUANTITIES}'), "complex.html")
    fresh = recalculated({"y": Path("complex.xlsx").read_bytes()}, tmp_path)["y"]
    assert_same_values(openpyxl.load_workbook("complex.xlsx", data_only=True), fresh)


@pytest.mark.parametrize(
    ("model", "quantity", "words"),
    [
        ("sin(z)", "{estimate: 1j, standard: 1}", "cannot stand in sin"),
        ("z", "{estimate: 1, standard: 1j}", "where a real one is needed"),
        ("z", "{covariance: [[1, 2], [2, 1]]}", "no covariance matrix"),
        ("z", "{covariance: [[1, 0.1], [0.2, 1]]}", "no covariance matrix"),
        ("z", "{standard_re: 1}", "standard_im together"),
        ("z", "{estimate: 1, standard_abs: 1, standard_arg: 1}", "has no unit"),
        ("z", "{distribution: ring, half_width: 1}", "needs a radius"),
        ("z", "{estimate: 1j, distribution: rectangular, half_width: 1}", "is complex"),
        ("polar(1, 2) * z", "{standard: 1}", "plain number"),
    ],
)
def test_refused(refusal_of, model, quantity, words):
    assert words in str(refusal_of(f'model: {{y: "{model}"}}\nquantities: {{z: {quantity}}}'))
