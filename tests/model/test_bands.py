import math

import pytest
from pytest import approx

from budget_engine import BudgetEngineError


def text(bands, values="[3]"):
    lines = "".join(f"        {band}: {index}\n" for index, band in enumerate(bands.split("; "), 1))
    head = f"parameters: {{f: {{unit: GHz, values: {values}}}}}\nmodel: {{y: x}}\n"
    return f"{head}quantities:\n  x:\n    standard:\n      bands:\n{lines}"


@pytest.mark.parametrize(
    ("bands", "values", "expected"),
    [
        ("1 GHz to 3 GHz; above 3 GHz to 6 GHz", [0.9, 1, 3, 3.000001, 6, 6.1], [math.nan, 1, 1, 2, 2, math.nan]),
        ("DC to 3 GHz; 3 GHz to 6 GHz", [0, 3, 4], [1, 1, 2]),
        ("3 GHz to 6 GHz; DC to 3000 MHz", [3, 4], [2, 1]),
        ("DC bis 3 GHz; über 3 GHz bis 6 GHz; '>6 GHz bis 26,5 GHz'", [3, 6, 26.5], [1, 2, 3]),
        ("DC to below 3 GHz; 3 GHz to 6 GHz", [2.9, 3], [1, 2]),
        ("up to 3 GHz; above 3 GHz", [0, 3, 1e6], [1, 1, 2]),
        ("above 1 GHz to below 3 GHz", [1, 2, 3], [math.nan, 1, math.nan]),
        ("DC to 8.3 GHz; above 8.3 GHz", ["8300000000.000001 Hz"], [1]),
        ("1 GHz; 3 GHz", [1, 2, 3], [1, math.nan, 2]),
    ],
)
def test_edges(budget_of, bands, values, expected):
    assert budget_of(text(bands, values)).evaluate()["y"].u.tolist() == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("bands", "words"),
    [
        # The kinds of fault in the manual's 2.92 mm bands of Gap, Conn and Cable.
        ("10 MHz to 18 GHz; above 10 GHz to 26.5 GHz; above 26.5 GHz to 40 GHz", "two limits from 10 GHz to 18 GHz"),
        ("10 MHz to 18 GHz; above 10 GHz to 40 GHz", "two limits from 10 GHz to 18 GHz"),
        ("10 MHz to 10 GHz; above 18 GHz to 26.5 GHz; above 26.5 GHz to 40 GHz", "no limit from 10 GHz to 18 GHz"),
        ("DC to below 3 GHz; above 3 GHz", "no limit at exactly 3 GHz"),
        ("DC to 3 GHz; ≥ 3 GHz", "two limits at 3 GHz"),
        ("DC to 3 GHz; 6 GHz to 3 GHz", "empty"),
        ("DC to 3 GHz; 3 mm to 6 mm", "mm"),
        ("DC to 3 GHz; the rest", "not a range"),
    ],
)
def test_faulty_bands(refusal_of, bands, words):
    (problem,) = refusal_of(text(bands)).problems
    assert words in problem.cause and problem.place.line == 9


def test_a_named_point_is_not_extrapolated(budget_of):
    with pytest.raises(BudgetEngineError, match="f = 7 GHz is outside"):
        budget_of(text("DC to 6 GHz")).evaluate(at={"f": 7})


def test_power_by_frequency(budget_of):
    budget = budget_of("""
        parameters:
          f: {unit: GHz, values: [1, 4]}
          P: {unit: mW, values: [0.05, 0.1]}
        limits:
          a:
            over: P
            bands:
              1 µW to below 100 µW: 1
              100 µW to 1 mW:
                bands:
                  DC to 2 GHz: 2
                  above 2 GHz: f / 1[GHz]
        model: {y: x}
        quantities: {x: {standard: a}}
    """)
    assert budget.evaluate()["y"].u.tolist() == [[1, 2], [1, 4]]
