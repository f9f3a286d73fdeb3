from math import sqrt

import numpy as np
import pytest
from pytest import approx

import budget_engine

ONE, RECT, ARC = "standard: 1", "distribution: rectangular, half_width: ", "distribution: u-shaped, half_width: "
R = "correlations: [{{between: [a, b], r: {}}}]\n".format
GRID = "parameters: {p: {values: [-1, 0, 0.5, 1]}}\n"
T, DOMINANT, CONVOLVED = (
    f"coverage: {{probability: 0.95, method: {m}}}" for m in ("student-t", "dominant", "convolution")
)
SECOND = "second_order: true"

FIGURES = [
    (
        "a",
        {"a": "estimate: p, standard: 1 % of estimate", "more": "parameters: {p: {values: [2, 20, 200]}}"},
        {"u": [0.02, 0.2, 2]},
    ),
    ("sin(a)", {"a": "estimate: 0 deg, standard: 1 deg"}, {"u": 0.017453}),
    ("a", {"a": "distribution: rectangular, between: [0.9, 1.1]"}, {"value": 1, "u": 0.057735}),
    ("a", {"a": ARC + "1"}, {"u": 0.707107}),
    ("a + a", {"a": "standard: 0.1, dof: 4"}, {"u": 0.2, "dof": 4}),
    ("a + b", {"a": ONE, "b": ONE, "more": GRID + R("p")}, {"u": [0, sqrt(2), sqrt(3), 2]}),
    ("a + b", {"a": ONE, "b": ONE, "more": GRID + R(1)}, {"u": [2, 2, 2, 2]}),
    ("kelvin(a)", {"a": "estimate: 20 °C, " + RECT + "0.5 °C"}, {"value": 293.15, "u": 0.5 / sqrt(3)}),
    ("a - b", {"a": "estimate: 10 dBm, standard: 0.1 dB", "b": "estimate: 7 dBm"}, {"value": 3, "u": 0.1}),
    ("a", {"a": "observations: [0.1, 0.2, 0.3]"}, {"value": 0.2, "u": 0.057735, "dof": 2}),
    ("a", {"a": "observations: [179 deg, -179 deg]"}, {"value": 180, "u": 1}),
    ("a", {"a": "observations: [1, 3], pooled_standard_deviation: 2, dof: 9"}, {"value": 2, "u": sqrt(2), "dof": 9}),
    ("a", {"a": "observations: [1], pooled_standard_deviation: 2"}, {"u": 2, "dof": np.inf}),
    # The differences are 1, 1 and 4.
    (
        "b - a",
        {"a": "observations: [1, 2, 3]", "b": "observations: [2, 3, 7]", "more": "simultaneous: [[a, b]]"},
        {"u": 1, "dof": 2},
    ),
    (
        "a + b",
        {"a": "observations: [1, 2, 3]", "b": "observations: [2, 2, 2]", "more": "simultaneous: [[a, b]]"},
        {"u": 1 / sqrt(3)},
    ),
    # JCGM 100, table G.2.
    ("a + b", {"a": ONE + ", dof: 2", "b": ONE + ", dof: 3", "result": T}, {"dof": 4.8, "k": 2.776445}),
    ("a", {"a": ONE, "result": T}, {"k": 1.959964}),
    ("a + b", {"a": RECT + "1", "b": "standard: 0.17", "result": DOMINANT}, {"k": 0.95 * sqrt(3)}),
    ("a + b", {"a": RECT + "1", "b": ONE, "result": DOMINANT}, {"k": 1.959964}),
    ("a - b", {"a": RECT + "1", "b": RECT + "1", "result": DOMINANT}, {"U": 2 * (1 - sqrt(0.05))}),
    ("a - b", {"a": RECT + "25", "b": RECT + "50", "result": DOMINANT}, {"U": 75 - sqrt(0.05 * 5000)}),
    ("a", {"a": RECT + "1", "result": CONVOLVED}, {"U": 0.95}),
    # The exact variances of a square and a product of normal quantities.
    ("a^2", {"a": "estimate: 3, standard: 2", "result": SECOND}, {"u": sqrt(4 * 9 * 4 + 2 * 16)}),
    ("a*b", {"a": "estimate: 1, standard: 2", "b": "standard: 3", "result": SECOND}, {"u": sqrt(9 + 36)}),
    ("exp(a)", {"a": "standard: 0.1", "result": SECOND}, {"u": sqrt(0.01 + 1.5e-4)}),
]


@pytest.mark.parametrize(("formula", "keys", "expected"), FIGURES)
def test_figures(model, formula, keys, expected):
    y = model(formula, **keys).evaluate()["y"]
    for name, figure in expected.items():
        assert getattr(y, name) == approx(figure, rel=2e-5), name
    assert np.all(np.isclose(sum([*y.shares.values(), *y.other_shares.values()]), 1) | (y.u == 0))


def test_convolution_covers_its_probability(model):
    from scipy import integrate, stats

    U = model("a + b", CONVOLVED, a=RECT + "2", b="standard: 0.5").evaluate()["y"].U
    assert integrate.quad(lambda a: stats.norm.sf(U - a, scale=0.5) / 4, -2, 2)[0] == approx(0.025)


def test_shares_units_and_an_exact_input(model):
    y = model("a + b + 5*c", a="standard: 3", b="standard: 4", c="standard: 0").evaluate()["y"]
    assert y.shares == approx({"a": 0.36, "b": 0.64, "c": 0}) and y.sensitivities["c"] == 5
    assert model("a - b", a="estimate: 10 dBm, standard: 0.1 dB", b="estimate: 7 dBm").evaluate()["y"].unit == "dB"


@pytest.mark.parametrize(
    ("U", "rounding", "text"), [(0.0996, "digits: 2", "0.10"), (0.07, "decimals: 2, mode: up", "0.07")]
)
def test_rounding(model, U, rounding, text):
    assert model("a", f"rounding: {{{rounding}}}", a=f"expanded: {U}, k: 2").evaluate()["y"].stated_text() == text


def test_results_are_correlated_on_a_grid(budget_of):
    text = "model: {y: a, z: a + b}\nquantities: {a: {standard: 1}, b: {standard: 1}}\nresults: {y: {}, z: {}}\n"
    r = budget_of(text + GRID + R("p")).evaluate(at={"p": [-0.5, 0, 1]}).correlation("y", "z")
    assert r == approx([0.5, sqrt(0.5), 1])


IMPOSSIBLE = "correlations: [{between: [a, b], r: 0.9}, {between: [a, c], r: 0.9}, {between: [b, c], r: -0.9}]"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"a": "standard: -1"}, "negative"),
        ({"a": "observations: [1]"}, "one observation"),
        ({"more": IMPOSSIBLE}, "no quantities can be correlated"),
        ({"more": GRID + R("2*p")}, "out of range"),
        ({"more": R(0.5), "result": SECOND}, "second-order terms and correlated"),
        ({"a": "observations: [1, 2]", "b": "observations: [1, 2, 3]", "more": "simultaneous: [[a, b]]"}, "matching"),
    ],
)
def test_refusals(model, keys, message):
    with pytest.raises(budget_engine.BudgetEngineError, match=message):
        model("a + b + c", **{"a": ONE, "b": ONE, "c": ONE} | keys).evaluate()


@pytest.mark.parametrize(
    ("formula", "keys", "message"),
    [
        ("a^2", {"a": "standard: 0.01"}, "first order hides a contribution of a"),
        ("a*b", {"a": ONE, "b": ONE}, "hides a contribution of a, b"),
        ("abs(a)", {"a": ONE}, "hides a contribution of a"),
        ("a^2", {"a": ONE, "result": SECOND}, None),
        ("a^3", {"a": ONE, "result": SECOND}, "second order hides a contribution of a"),
        ("a^2", {"a": "estimate: 100, standard: 1"}, None),
        ("a/p", {"a": ONE, "more": GRID}, "no result at p = 0"),
        ("a", {"a": ONE + ", dof: 4"}, "only 4.0 degrees"),
        ("a", {"a": ONE + ", dof: 4", "result": T}, None),
        ("a + b", {"a": ONE + ", dof: 4", "b": ONE, "more": R(0.5), "result": T}, "Welch-Satterthwaite does not hold"),
        ("a", {"a": RECT + "1"}, "rectangular term a dominates"),
        ("a + b + c", {"a": ONE, "b": ONE, "c": RECT + "50", "more": R(0.5)}, "rectangular term c dominates"),
        ("a", {"a": RECT + "1", "result": DOMINANT}, None),
        ("a + b", {"a": RECT + "25", "b": RECT + "50"}, "two rectangular terms dominate"),
        ("a + b", {"a": RECT + "50", "b": RECT + "50"}, None),
        ("a", {"a": RECT + "1", "result": "coverage: {k: 2, note: agreed}"}, None),
        ("a", {"a": ARC + "1", "result": DOMINANT}, "u-shaped term a dominates"),
        ("a + b", {"a": RECT + "1", "b": ONE + ", dof: 2", "result": CONVOLVED}, "convolution ignores"),
    ],
)
def test_warnings(model, formula, keys, message):
    found = [str(problem) for problem in model(formula, **keys).evaluate().warnings]
    assert [message in text for text in found] == [True] if message else not found, found


@pytest.mark.parametrize("name", ["reflection_n.yaml", "reflection_292.yaml"])
def test_no_false_alarm_on_the_shipped_budgets(name):
    budget = budget_engine.load(name)
    assert [budget.evaluate(setup).warnings for setup in budget.compiled] == [[]] * len(budget.compiled)
