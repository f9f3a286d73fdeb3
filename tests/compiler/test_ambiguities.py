import pytest
from pytest import approx

PERCENT = 'parameters: {n: {value: 4}}\nmodel: {y: 1 + x}\nquantities: {x: {unit: "%%", standard: "%s"}}'


def warnings(budget):
    return " ".join(problem.cause for problem in budget.evaluate().warnings)


@pytest.mark.parametrize("size", ["0.2/sqrt(4)", "0.2[%]/sqrt(n)", "(0.2/sqrt(n)) * 1[%]", "0.004/n * 100[%]"])
def test_a_formula_in_per_cent_that_shows_its_scale(budget_of, size):
    assert budget_of(PERCENT % size).evaluate()["y"].u == approx(0.001)


@pytest.mark.parametrize("size", ["0.2/sqrt(n)", "0.5 + 0.1*n"])
def test_one_that_does_not_is_refused(refusal_of, size):
    assert "may or may not be in %" in str(refusal_of(PERCENT % size))


@pytest.mark.parametrize(("estimate", "warns"), [(0, True), (10, False)])
def test_a_part_of_an_estimate_of_zero(budget_of, estimate, warns):
    budget = budget_of(f"model: {{y: d}}\nquantities: {{d: {{estimate: {estimate}, standard: 1 % of estimate}}}}")
    assert ("which is 0" in warnings(budget)) == warns


@pytest.mark.parametrize(("other", "warns"), [("373.1 K", True), ("0.3 K", False), ("373.1 °C", False)])
def test_a_thermodynamic_temperature_beside_celsius(budget_of, other, warns):
    budget = budget_of(
        f"model: {{y: t - r}}\nquantities: {{t: {{estimate: 100 °C, standard: 1}}, r: {{estimate: {other}}}}}"
    )
    assert ("taken as a difference" in warnings(budget)) == warns


@pytest.mark.parametrize(
    ("source", "size", "words"),
    [
        ("standard: 1", "expanded: U(a), k: 2", "larger k"),
        ("standard: 1, dof: 3", "standard: u(a)", "loses them"),
        ("standard: 1, dof: 3", "standard: u(a), dof: 3", ""),
    ],
)
def test_what_a_borrowed_uncertainty_leaves_behind(budget_of, source, size, words):
    found = warnings(
        budget_of(f"""
            model: {{a: x, b: z}}
            quantities: {{x: {{{source}}}, z: {{{size}}}}}
            results: {{a: {{coverage: {{probability: 0.9}}}}, b: {{coverage: {{probability: 0.95}}}}}}
        """)
    )
    assert words in found and bool(found) == bool(words)
