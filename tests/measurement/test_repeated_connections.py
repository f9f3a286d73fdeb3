import numpy as np
import pytest
from pytest import approx

from budget_engine import BudgetEngineError, Column, Readings
from budget_engine.measurement.measure import measure

COMPLEX = """
    parameters: {G: {value: 1}, p: {unit: deg, value: 0}}
    measurement: {G: abs(S11), p: arg(S11)}
    model: {z: "polar(G, p) + d"}
    quantities: {d: {estimate: 0j, standard: 0.0005}}
    results: {z: {repeatability: d}}
"""


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0)])
def test_a_complex_budget_averages_in_the_plane(budget_of, order):
    """Three readings on a circle of radius r have the mean 0, and s = r·√3/2 in each part."""
    sources = [
        Readings(str(n), None, {"S11": Column(np.array([0.001 + 0.004 * np.exp(2j * np.pi * n / 3)]))}) for n in order
    ]
    z = measure(budget_of(COMPLEX), sources).evaluation.complex_results["z"]
    assert (z.value, np.sqrt(z.covariance[0, 0, 0])) == (approx([0.001]), approx(0.004 * 3**0.5 / 2))


def test_settings_are_never_averaged(budget_of):
    budget = budget_of("""
        parameters: {P: {value: 1}, setting: {value: 1}}
        measurement: {P: power}
        model: {y: P / setting + d}
        quantities: {d: {standard: 0.1}}
    """)
    sources = [
        Readings("a", None, {"power": Column(np.ones(2)), "Setting": Column(np.array(x))}) for x in ([1, 9], [9, 1])
    ]
    assert measure(budget, sources[:1]).values["y"] == approx([1, 1 / 9])
    with pytest.raises(BudgetEngineError, match="in setting"):
        measure(budget, sources)


def test_a_small_reading_is_not_taken_for_a_condition_that_differs(budget_of):
    budget = budget_of(
        "parameters: {P: {unit: W, value: 1}}\nmeasurement: {P: power}\nmodel: {y: P}\nquantities: {x: {estimate: 1}}"
    )
    with pytest.raises(BudgetEngineError, match="differently"):
        measure(budget, [Readings("a", None, {"power": Column(np.array([5.0]), "nW")})], at={"P": "1 nW"})
