"""Values and sensitivities, worked out by hand."""

import math
import re

import pytest
from pytest import approx


def text(formula, estimate=1, name="x"):
    return f"model:\n  y: {formula}\nquantities:\n  {name}: {{estimate: {estimate}, standard: 0.01}}"


@pytest.mark.parametrize(
    ("formula", "x", "value", "sensitivity"),
    [
        ("10^2 * x", 1, 100, 100),
        ("-x^2", 2, -4, -4),
        ("x^3^2", 2, 512, 2304),
        ("20*lg(x)", 0.1, -20, 86.8589),
        ("abs(x)", -0.2, 0.2, -1),
        ("x**2", 18000000000, 3.24e20, 3.6e10),
        ("10**(-x)", 2, 0.01, -0.01 * math.log(10)),
        ("0,5*x", 4, 2, 0.5),
        ("0.5·x − 1", 4, 1, 0.5),
        ("8/x/2", 2, 2, -1),
        ("max(0,05; x)", 1, 1, 1),
        ("min(3, 2*x, 5)", 1, 2, 2),
        ("atan2(x, 1)", 1, math.pi / 4, 0.5),
        ("x^2*ln(x)", 0, 0, 0),
        ("x + x", 1, 2, 2),
    ],
)
def test_value_and_sensitivity(budget_of, formula, x, value, sensitivity):
    y = budget_of(text(formula, x)).evaluate()["y"]
    assert (y.value, y.sensitivities["x"]) == approx((value, sensitivity))


@pytest.mark.parametrize("name", ["I", "E", "N", "S", "gamma", "lambda", "Γ", "U"])
def test_every_name_is_the_users(budget_of, name):
    assert budget_of(text(f"{name}**2*50", 2, name)).evaluate()["y"].value == 200


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("len('abc')", "no function len"),
        ("x.real", "cannot stand here"),
        ("x*9**9**9", "no finite value"),
        ("9**9**9 + x", "no finite value"),
        ("x/0", "no finite value"),
        ("log(x)", "ambiguous"),
        ("max(0,05, x)", "decimal comma"),
        ("2 x", "2 * x"),
        ("(x", "ends too early"),
        ("x + z", "z is not declared"),
        ("x + y", "circle"),
        ("(" * 100 + "x" + ")" * 100, "nested"),
    ],
)
def test_refused(refusal_of, formula, words):
    (problem,) = refusal_of(text(formula)).problems
    assert words in str(problem) and problem.place.line == 3


@pytest.mark.parametrize("formula", ["abs(x)", "x**2", "sqrt(x)", "x*ln(x)"])
def test_no_usable_slope_at_zero_warns(budget_of, formula):
    assert budget_of(text(formula, 0)).evaluate().warnings


def test_sensitivities_have_the_grids_shape(budget_of):
    y = budget_of("""
        parameters: {p: {values: [1, 2, 3]}}
        model: {y: a + b**2}
        quantities: {a: {standard: 1}, b: {estimate: p, standard: 1}}
    """).evaluate()["y"]
    assert (y.sensitivities["a"].tolist(), y.sensitivities["b"].tolist()) == ([1, 1, 1], [2, 4, 6])


def test_a_current_is_no_imaginary_unit(budget_of):
    quantities = "{I: {estimate: 2, standard: 0.01}, R: {estimate: 50, standard: 0.01}}"
    y = budget_of(f"model: {{y: I**2*R}}\nquantities: {quantities}").evaluate()["y"]
    assert (y.value, y.sensitivities["I"], y.sensitivities["R"]) == (200, 200, 4)


def on_a_grid(formula):
    return f"parameters: {{G: {{values: [0, 1]}}}}\n{text(formula)}"


@pytest.mark.parametrize(("formula", "G", "value"), [("x*G**2", 18000000000, 3.24e20), ("x*10**(-G)", 2, 0.01)])
def test_whole_numbers_from_python_count_as_floats(budget_of, formula, G, value):
    assert budget_of(on_a_grid(formula)).evaluate(at={"G": [G, G]})["y"].value.tolist() == approx([value] * 2)


def test_a_sensitivity_takes_its_limit(budget_of):
    evaluation = budget_of(on_a_grid("x*G*ln(G)")).evaluate(at={"G": [0, math.e]})
    assert evaluation["y"].sensitivities["x"].tolist() == approx([0, math.e])
    assert evaluation["y"].u.tolist() == approx([0, 0.01 * math.e])


def test_a_sensitivity_without_a_limit_is_named_with_its_point(budget_of):
    evaluation = budget_of(on_a_grid("sqrt(x - 1 + G)")).evaluate()
    said = " ".join(problem.cause for problem in evaluation.warnings)
    assert "G = 0" in said and re.search(r"\bx\b", said), said
    assert not math.isfinite(evaluation["y"].u[0]) and evaluation["y"].u[1] == approx(0.005)


def test_a_quantity_that_no_equation_uses_is_warned_of(budget_of, cli):
    budget_of(text("x") + "\n  spare: {standard: 1}")
    for command in ("check", "eval", "render"):
        outcome = cli(command, "budget.yaml")
        assert outcome.status == 0 and re.search(r"budget\.yaml:6\S* warning: .*spare", outcome.err), command


def test_a_tangent_that_sympy_turns_into_a_cotangent(model):
    """The slope of cot x at 30° is −1/sin²x = −4."""
    y = model("tan(pi/2 - x)", x="estimate: pi/6, standard: 0.001").evaluate()["y"]
    assert (y.value, y.u) == pytest.approx((3**0.5, 0.004))
