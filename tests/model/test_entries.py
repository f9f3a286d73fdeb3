"""Distributions (JCGM 100, 4.3), floors, rounding, and the uncertainty of another result."""

import pytest
from pytest import approx

from budget_engine.model.distributions import named_distribution


def text(fields, result=""):
    return f"model: {{y: x}}\nquantities:\n  x: {{{fields}}}\nresults:\n  y: {{{result}}}"


@pytest.mark.parametrize(
    ("fields", "u"),
    [
        ("distribution: rectangular, between: [0.9, 1.1]", 0.057735),
        ("distribution: u-shaped, half_width: 1", 0.707107),
        ("distribution: triangular, half_width: 1", 0.408248),
        ("distribution: trapezoidal, half_width: 1, beta: 0.5", 0.456435),
        ("distribution: normal, expanded: 1, k: 2", 0.5),
        ("distribution: rectangular, standard: 1", 1),
        ("distribution: student-t, standard: 1, dof: 5", 1),
        ("standard: 0", 0),
    ],
)
def test_standard_uncertainty(budget_of, fields, u):
    assert budget_of(text(fields)).evaluate()["y"].u == approx(u, abs=5e-7)


@pytest.mark.parametrize(
    ("name", "synonyms"),
    [
        ("normal", "Normal Gauß Gaussian Normalverteilung normalverteilt Gauß-Verteilung"),
        ("rectangular", "Rechteck uniform Gleichverteilung RECHTECKVERTEILUNG rechteckförmig"),
        ("u-shaped", "U U-förmig U-verteilt arcsine U-Verteilung"),
        ("triangular", "Dreieck Dreiecksverteilung triangle"),
        ("trapezoidal", "Trapez trapezförmig"),
        ("student-t", "t Student t-Verteilung"),
    ],
)
def test_synonyms(name, synonyms):
    assert {named_distribution(word) for word in synonyms.split()} == {name}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("half_width: 1", "no distribution"),
        ("distribution: normal, half_width: 1", "no half-width"),
        ("distribution: normal", "no size"),
        ("expanded: 1", "expanded and k"),
        ("standard: 1, expanded: 2, k: 2", "both"),
        ("standard: -1", "negative"),
        ("standard: 1 - 2", "negative"),
        ("expanded: 1, k: 0", "out of range"),
        ("distribution: u, between: [2, 1]", "lower end"),
        ("distribution: trapezoidal, half_width: 1", "beta"),
        ("distribution: trapezoidal, half_width: 1, beta: 2", "out of range"),
        ("standard: U(y)", "circle"),
        ("standard: U(x)", "needs a result"),
    ],
)
def test_refused(refusal_of, fields, words):
    (problem,) = refusal_of(text(fields)).problems
    assert words in str(problem)


@pytest.mark.parametrize(
    ("U", "result", "stated"),
    [
        (0.01241, "", "0.013"),
        (0.0996, "", "0.10"),
        (0.07, "rounding: {decimals: 2}", "0.07"),
        (0.01241, "rounding: {mode: nearest}", "0.012"),
        (0.01241, "rounding: {digits: 3}", "0.0125"),
        (1241, "", "1300"),
        (0.5, "floor: 1.3", "1.3"),
        (1.5, "floor: 1.3", "1.5"),
    ],
)
def test_floor_and_rounding_leave_U_alone(budget_of, U, result, stated):
    y = budget_of(text(f"expanded: {U}, k: 2", result)).evaluate()["y"]
    assert (y.stated_text(), y.U) == (stated, approx(U))


@pytest.mark.parametrize(
    ("size", "u"),
    [("U(y)", [0.04, 0.4, 4]), ("u(y)", [0.02, 0.2, 2]), ("U(y, p=50)", [1, 1, 1]), ("u(y; p=2*p)", [0.04, 0.4, 4])],
)
def test_uncertainty_of_another_result(budget_of, size, u):
    budget = budget_of(f"""
        parameters: {{p: {{values: [2, 20, 200]}}}}
        model: {{y: x, z: w}}
        quantities:
          x: {{estimate: p, standard: 1 % of estimate}}
          w:
            standard: {size}
        results: {{y: {{floor: 9}}, z: {{}}}}
    """)
    assert budget.evaluate()["z"].u.tolist() == approx(u)
