"""Budgets that span several files."""

import pytest
from pytest import approx


@pytest.fixture(autouse=True)
def base(write):
    write("format: 1\nlimits: {a: 3}", "base/a.yaml")
    write("format: 1\nlimits: {a: 6}", "b.yaml")
    write(
        """
        format: 1
        setups: {A: a.yaml}
        model: {y: x + w}
        quantities: {x: {standard: a}, w: {estimate: 7, standard: 4}}
        """,
        "base/base.yaml",
    )


@pytest.mark.parametrize(
    ("text", "setup", "value", "u"),
    [("", "A", 7, 5), ("quantities: {w: {standard: 0}}", "A", 0, 3), ("setups: {B: b.yaml}", "B", 7, 52**0.5)],
)
def test_extends_replaces_whole_entries(budget_of, text, setup, value, u):
    budget = budget_of(f"extends: base/base.yaml\n{text}")
    y = budget.evaluate()["y"]
    assert (budget.setups, y.value, y.u) == ((setup,), value, approx(u))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("extends: budget.yaml", "circle"),
        ("extends: none.yaml", "no file none.yaml"),
        ("extends: b.yaml", "is an influence table"),
        ("extends: base/base.yaml\nsetups: {B: none.yaml}", "no file none.yaml"),
        ("extends: base/base.yaml\nlimits: {a: 1}", "already defined"),
        ("extends: base/base.yaml\nresults: {z: {}}", "z"),
        ("limits: {x: 1}\nmodel: {y: x}\nquantities: {x: {standard: 1}}", "already defined"),
        ("limits: {a: b, b: a}\nmodel: {y: x}\nquantities: {x: {standard: a}}", "circle"),
    ],
)
def test_refused(refusal_of, text, words):
    (problem,) = refusal_of(text).problems
    assert words in problem.cause and problem.place
