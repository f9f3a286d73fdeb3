"""One rule for rounding and one for band edges serve the compiled steps and the plain arrays alike."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

import numpy as np
import pytest

from budget_engine.errors import Problems
from budget_engine.files.yaml.located import parse_yaml
from budget_engine.formulas.units import PLAIN
from budget_engine.model.values import in_order, read_value, value_at
from budget_engine.propagation.rounding import rounded_down, rounded_to_nearest, rounded_up

SIZES = "parameters: {x: {value: 1}}\nmodel: {y: a}\nquantities: {a: {estimate: 0, standard: x}}\n"


def on_paper(typed, decimals, mode):
    return float(Decimal(typed).quantize(Decimal(1).scaleb(-decimals), mode))


@pytest.mark.parametrize(
    ("typed", "decimals"),
    [
        ("0.07", 2),
        ("0.0701", 3),
        ("-0.07", 2),
        ("1.005", 2),
        ("-2.675", 2),
        ("1e-12", 2),
        ("1200000", -5),
        ("1200001", -5),
        ("10000000.0000125", 6),
        ("10000000.000012", 6),
        ("-10000000.0000122", 6),
    ],
)
def test_arrays_are_rounded_as_on_paper(typed, decimals):
    assert rounded_up(float(typed), decimals) == on_paper(typed, decimals, ROUND_CEILING)
    assert rounded_down(float(typed), decimals) == on_paper(typed, decimals, ROUND_FLOOR)
    assert rounded_to_nearest(float(typed), decimals) == on_paper(typed, decimals, ROUND_HALF_UP)


def test_steps_and_arrays_round_up_alike_beside_every_two_digit_figure(budget_of):
    counts = np.arange(10, 100)
    figures = np.concatenate([counts * 10.0**power for power in range(-12, 7, 3)])
    following = np.concatenate([(counts + 1) * 10.0**power for power in range(-12, 7, 3)])
    budget = budget_of(SIZES + "results: {y: {coverage: {k: 1}}}")
    for excess, expected in ((-1e-9, figures), (0, figures), (5e-11, figures), (2e-10, following), (1e-3, following)):
        sizes = figures * (1 + excess)
        np.testing.assert_allclose(budget.evaluate(at={"x": sizes})["y"].stated, expected, rtol=1e-13)
        np.testing.assert_allclose(rounded_up(sizes), expected, rtol=1e-13)


def test_steps_and_arrays_give_each_edge_to_the_same_band(budget_of):
    bands = "{over: x, bands: {-8.3 to below -1: 1, -1 to 0: 2, 0 to 8.3: 3, 8.3 to below 9: 4, 9: 5, above 9: 6}}"
    budget = budget_of(SIZES.replace("standard: x", f"standard: {bands}"))
    typed = read_value(parse_yaml(bands, "bands.yaml", Problems()), "a", Problems())
    steps = [(span, float(band.value.value)) for span, band in in_order(typed, PLAIN, "a")]
    on_edge = {-8.3: 1, -1: 2, 0: 2, 8.3: 3, 9: 5}
    cases = [(edge * (1 + noise), value) for edge, value in on_edge.items() for noise in (-5e-13, 0, 5e-13)]
    cases += [(-1 - 1e-11, 1), (1e-300, 3), (8.3 + 1e-10, 4), (9 - 1e-10, 4), (9 + 1e-10, 6), (-8.3 - 1e-10, np.nan)]
    x, expected = np.array(cases).T
    np.testing.assert_array_equal(value_at(steps, x), expected)
    np.testing.assert_array_equal(budget.evaluate(at={"x": x[:-1]})["y"].u, expected[:-1])
    contained = np.select([span.contains(x) for span, _ in steps], [value for _, value in steps], np.nan)
    np.testing.assert_array_equal(contained, expected)
