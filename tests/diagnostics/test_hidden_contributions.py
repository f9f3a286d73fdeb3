"""What u leaves out is warned of, also in a budget that another uses."""

import re
from math import hypot, sqrt

import pytest
from pytest import approx

ONE, RECT, SECOND = "standard: 1", "distribution: rectangular, half_width: ", "second_order: true"
LOSS = "format: 1\nmodel: {M: 1 - G^2}\nquantities: {G: {standard: 0.05}}\n"


def causes(budget):
    return [problem.cause for problem in budget.evaluate().warnings]


@pytest.mark.parametrize("result", ["", SECOND])
@pytest.mark.parametrize(
    ("formula", "culprits"),
    [
        ("a*b*c", "a, b, c"),
        ("a*b*c + d", "a, b, c"),
        ("a*b*c*d", ""),
        ("1e17 + a*b*c", "a, b, c"),
        ("a^3", "a"),
        ("a^4", "a"),
        ("a^4 + 20*d", "a"),
        ("a^5 + 40*d", "a"),
        ("a^2*b^2 + d", "a, b"),
        ("'max(0, a - 1.5)'", "a"),
    ],
)
def test_a_contribution_beyond_second_order(model, formula, culprits, result):
    [problem] = model(formula, result, a=ONE, b=ONE, c=ONE, d=ONE).evaluate().warnings
    assert f"hides a contribution of {culprits}" in problem.cause and "second_order" not in problem.fix


@pytest.mark.parametrize(
    ("formula", "a"),
    [
        ("a*b*c + 9*d", ONE),
        ("a*b*c + d", "standard: 0"),
        ("'max(0, a - 1.5) + d/9'", RECT + "1"),
        ("a^2", "estimate: 1e12, standard: 1e-4"),
        ("'atan2(b, a)'", "estimate: -1000, standard: 1"),
    ],
)
def test_no_false_alarm(model, formula, a):
    assert not causes(model(formula, a=a, b=ONE, c=ONE, d=ONE))


@pytest.mark.parametrize(("formula", "u"), [("a^2", sqrt(2)), ("a*b", 1), ("a + a^3/15", sqrt(1 + 6 / 15))])
def test_second_order_is_advised_where_it_is_right(model, formula, u):
    [problem] = model(formula, a=ONE, b=ONE).evaluate().warnings
    followed = model(formula, re.search("`(second_order: true)`", problem.fix)[1], a=ONE, b=ONE).evaluate()
    assert followed["y"].u == approx(u) and not followed.warnings


@pytest.mark.parametrize(("formula", "a"), [("abs(a)", ONE), ("a^2", RECT + "1"), ("exp(a)", ONE)])
def test_second_order_is_not_advised_where_it_is_wrong(model, formula, a):
    [problem] = model(formula, a=a).evaluate().warnings
    assert "second_order" not in problem.fix


def test_the_curved_part_replaced_by_its_monte_carlo_figures(model):
    keys = {"a": ONE, "b": ONE, "c": ONE}
    assert "replace the curved part" in model("a*b*c + d", d=ONE, **keys).evaluate().warnings[0].fix
    part = model("a*b*c", **keys).monte_carlo(trials=200_000)["y"]
    followed = model("abc + d", abc=f"estimate: {part.value}, standard: {part.u}", d=ONE).evaluate()
    assert followed["y"].u == approx(sqrt(2), rel=0.01) and not followed.warnings


@pytest.mark.parametrize("formula", ["a^2", "abs(a)", "a*b*c"])
def test_a_single_zero_on_a_large_grid(model, formula):
    grid = "parameters: {p: {range: {from: -12347, to: 37653, points: 50001}}}"
    near = "estimate: p, standard: 0.01"
    [cause] = causes(model(formula, more=grid, a=near, b=near, c=near))
    assert "to y at p = 0: " in cause


@pytest.mark.parametrize(
    ("readings", "estimate"), [("[80.2, 80.2, 80.2, 80.2]", 80.2), ("[0.1, 0.1, 0.1]", 0.1), ("[0, 0]", 0)]
)
def test_identical_readings_lack_the_resolution(model, readings, estimate):
    other = "unit: Nm, standard: 0.04"
    [problem] = model("r + d", r=f"unit: Nm, observations: {readings}", d=other).evaluate().warnings
    assert "readings of r do not scatter" in problem.cause
    written = re.search("`(estimate: .*?)`", problem.fix)[1]
    for size, u in ((f", {RECT}0.05", hypot(0.04, 0.05 / sqrt(3))), ("", 0.04)):
        followed = model("r + d", r=f"unit: Nm, {written}{size}", d=other).evaluate()
        assert (followed["y"].value, followed["y"].u) == approx((estimate, u)) and not followed.warnings


def test_identical_readings_with_a_pooled_standard_deviation(model):
    assert not causes(model("r", r="observations: [5, 5], pooled_standard_deviation: 0.1"))


def using(size, more=""):
    quantities = f"quantities: {{d: {size}, e: {{standard: 0.0005}}}}"
    return f"uses: {{other: other.yaml}}\nmodel: {{Y: 1 + d + e}}\n{quantities}\n{more}"


def test_a_hidden_contribution_in_a_used_budget(write, budget_of, cli):
    write(LOSS, "other.yaml")
    [problem] = budget_of(using("{standard: u(other.M)}")).evaluate().warnings
    assert "hides a contribution of G to other.M" in problem.cause and problem.place.file == "other.yaml"
    assert cli("check", "--strict", "budget.yaml").status == 1 and SECOND in problem.fix
    write(f"{LOSS}results: {{M: {{{SECOND}}}}}", "other.yaml")
    followed = budget_of(using("{standard: u(other.M)}")).evaluate()
    assert followed["Y"].u == approx(0.00357, abs=5e-6) and not followed.warnings


@pytest.mark.parametrize(
    ("formula", "x", "size", "words"),
    [
        ("x", RECT + "1", "{expanded: U(other.M), k: 2}", "k = 2 is doubtful for other.M"),
        ("x", RECT + "1", "{standard: u(other.M)}", None),
        ("x", "observations: [1, 1, 1]", "{standard: u(other.M)}", "readings of x do not scatter"),
        ("x + ln(z)", ONE, "{standard: u(other.M)}", "other.M has no result"),
        ("x", "standard: 1 % of estimate", "{standard: u(other.M)}", "relative to its own estimate"),
    ],
)
def test_other_warnings_of_a_used_budget(write, budget_of, formula, x, size, words):
    write(f"format: 1\nmodel: {{M: {formula}}}\nquantities: {{x: {{{x}}}, z: {{estimate: -1}}}}", "other.yaml")
    assert [words in cause for cause in causes(budget_of(using(size)))] == [True] * bool(words)


def test_a_forgotten_quantity_of_a_used_budget(write, budget_of):
    other = "format: 1\nmodel: {M: x}\nquantities: {x: {standard: 0.003}, z: {standard: 0.004}}"
    write(other, "other.yaml")
    assert causes(budget_of(using("{standard: u(other.M)}"))) == [
        "no result depends on z, so its uncertainty does not count"
    ]
    write(other.replace("M: x", "M: x + z"), "other.yaml")
    followed = budget_of(using("{standard: u(other.M)}")).evaluate()
    assert followed["Y"].u == approx(hypot(0.005, 0.0005)) and not followed.warnings


def test_a_used_result_that_is_indeterminate(write, budget_of):
    other = "format: 1\nparameters: {p: {value: 1}}\nmodel: {M: p + x}\nquantities: {x: {standard: 0.1}}\n"
    write(other + "results: {M: {indeterminate_if: U(M) > M}}", "other.yaml")
    text = using("{standard: u(other.M)}", "parameters: {p: {values: [0, 1]}}\n")
    assert causes(budget_of(text)) == ["other.M is indeterminate at p = 0, and a formula takes its uncertainty"]
    followed = budget_of(text + "results: {Y: {indeterminate_if: p < 0.2}}").evaluate()
    assert followed["Y"].u[1] == approx(hypot(0.1, 0.0005)) and not followed.warnings


def test_through_two_levels(write, budget_of):
    write(LOSS, "loss.yaml")
    write("format: 1\nuses: {loss: loss.yaml}\nmodel: {P: x}\nquantities: {x: {standard: u(loss.M)}}", "other.yaml")
    [cause] = causes(budget_of(using("{standard: u(other.P)}")))
    assert "of G to other.loss.M" in cause


@pytest.mark.parametrize(
    ("size", "words"),
    [
        ("'u(other.M, g=0)'", "other.M (for g = 0)"),
        ("'u(other.M, g=0.9)'", None),
        ("'u(other.M, g=p)'", "other.M (for g = p) at p = 0:"),
        ("{over: p, bands: {up to 0.5: 0.001, above 0.5: 'u(other.M, g=p)'}}", None),
        ("{over: p, bands: {up to 0.5: 0.001, above 0.5: 'u(other.M, g=0)'}}", "at p = 0.9:"),
    ],
)
def test_only_at_the_point_where_it_is_used(write, budget_of, size, words):
    write(LOSS.replace("standard", "estimate: g, standard") + "parameters: {g: {value: 0.5}}", "other.yaml")
    found = causes(budget_of(using(f"{{standard: {size}}}", "parameters: {p: {values: [0, 0.9]}}")))
    assert [words in cause for cause in found] == [True] * bool(words)


@pytest.mark.parametrize("results", ["{Y: {}}", "{Y: {}, M: {}}"])
def test_an_equation_of_the_same_budget_is_warned_of_once(budget_of, results):
    quantities = "quantities: {G: {standard: 0.05}, d: {standard: u(M)}}"
    [cause] = causes(budget_of(f"model: {{M: 1 - G^2, Y: 1 + d}}\n{quantities}\nresults: {results}"))
    assert "hides a contribution of G to M:" in cause
