"""One budget drawing on another's uncertainty. By hand, u(Y) of the used budget is a·x·f/GHz."""

import pytest
from pytest import approx

from budget_engine import BudgetEngineError

USED = """
format: 1
parameters:
  f: {unit: GHz, values: [1, 2]}
  x: {value: 1, valid: 0 to 5}
setups: {%s}
model: {Y: q}
quantities:
  q: {standard: "a * x * f / 1[GHz]"}
"""


@pytest.fixture(autouse=True)
def used(write):
    for name, a in {"a": 0.1, "b": 0.2, "c": 0.3}.items():
        write(f"format: 1\nexample: {name == 'b'}\nlimits:\n  a:\n    bands: {{1 GHz to 4 GHz: {a}}}", f"{name}.yaml")
    write("format: 1\nlimits: {own: 1}", "own.yaml")
    write(USED % "A: a.yaml, B: b.yaml", "first.yaml")
    write(USED % "A: c.yaml, C: c.yaml", "second.yaml")
    write("format: 1\nuses: {back: budget.yaml}\nmodel: {Y: q}\nquantities: {q: {standard: 1}}", "circle.yaml")


def user(size="u(other.Y)", setup="A", parameters="f: {unit: MHz, value: 2000}", uses="[first.yaml, second.yaml]"):
    setups = f"setups: {{{setup}: own.yaml}}\n" if setup else ""
    rest = f'model: {{Z: d}}\nquantities: {{d: {{standard: "own * {size}"}}}}\n' + ("" if setup else "limits: {own: 1}")
    return f"uses: {{other: {uses}}}\nparameters: {{{parameters}}}\n{setups}{rest}"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 0.2),
        ({"setup": "B"}, 0.4),
        ({"setup": "C"}, 0.6),
        ({"size": "U(other.Y)"}, 0.4),
        ({"size": "u(other.Y, f=3000[MHz], x=2)"}, 0.6),
        ({"size": "u(other.Y, f=2*f)"}, 0.4),
        ({"size": "(u(other.Y, x=3) - u(other.Y))"}, 0.4),
        ({"parameters": "f: {unit: kHz, value: 4e6}, x: {unit: '%', value: 50}"}, 0.2),
    ],
)
def test_setups_and_parameters_are_handed_on(budget_of, changes, expected):
    assert budget_of(user(**changes)).evaluate()["Z"].u == approx(expected)


@pytest.mark.parametrize("at", [{"f": 4001}, {"x": 6}])
def test_the_bands_and_valid_ranges_of_the_used_budget_hold(budget_of, at):
    budget = budget_of(user(parameters="f: {unit: MHz, value: 2000}, x: {value: 1}"))
    with pytest.raises(BudgetEngineError, match="outside"):
        budget.evaluate("A", at)


@pytest.mark.parametrize(("setup", "draft"), [("A", False), ("B", True)])
def test_examples_pass_through(budget_of, cli, setup, draft):
    budget_of(user(setup=setup))
    outcome = cli("eval", "budget.yaml")
    assert (outcome.status, "Draft" in outcome.out + outcome.err) == (0, draft)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uses": "circle.yaml"}, "in a circle: budget.yaml → circle.yaml → budget.yaml"),
        ({"uses": "budget.yaml"}, "in a circle"),
        ({"uses": "missing.yaml"}, "missing.yaml"),
        ({"uses": "a.yaml"}, "is an influence table"),
        ({"setup": "D"}, "other has no setup D"),
        ({"setup": ""}, "other has several setups"),
        ({"size": "u(another.Y)"}, "no budget is used as another"),
        ({"size": "u(other.q)"}, "needs a result"),
        ({"size": "u(other.W)"}, "W is not declared"),
        ({"size": "other.Y"}, "cannot stand here"),
        ({"size": "u(other.Y, a=1)"}, "a cannot be set here"),
        ({"size": "u(other.Y, x=6)"}, "outside"),
        ({"parameters": "g: {value: 1}"}, "needs a value for its parameter f"),
        ({"parameters": "f: {unit: mm, value: 2}"}, "mm"),
    ],
)
def test_refusals(refusal_of, changes, message):
    assert message in str(refusal_of(user(**changes)))
