"""Relative and dB results (QMH XIII.1.3.3), worked by hand for U = 0.2 on a value of 2, so W = 10 %."""

import math

import pytest
from pytest import approx


def text(result, x="estimate: 2 mW, standard: 0.1 mW"):
    return f"model:\n  Y: x\nquantities:\n  x: {{{x}}}\nresults:\n  Y: {{{result}}}\n"


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize(
    ("result", "stated", "unit"),
    [
        ("stated_as: absolute", 0.2, "mW"),
        ("stated_as: relative", 10, "%"),
        ("stated_as: relative, ratio: power", 10, "%"),
        ("stated_as: relative, floor: 12 %", 12, "%"),
        ("stated_as: dB, ratio: power", 0.46, "dB"),  # −10·lg 0.9 = 0.4576
        ("stated_as: dB, ratio: amplitude", 0.92, "dB"),
        ("stated_as: dB, ratio: power, floor: 0.5 dB", 0.5, "dB"),
    ],
)
def test_stated_figure(budget_of, sign, result, stated, unit):
    found = budget_of(text(result, f"estimate: {sign}2 mW, standard: 0.1 mW")).evaluate()["Y"]
    assert (float(found.U), float(found.stated)) == approx((0.2, stated))
    assert found.stated_unit == unit


@pytest.mark.parametrize(
    ("budget", "cause"),
    [
        (text("stated_as: dB"), "ratio"),
        (text("stated_as: percent"), "percent"),
        (text("stated_as: dB, ratio: voltage"), "voltage"),
        (text("stated_as: relative, floor: 0.5"), "has no unit"),
        (text("stated_as: relative", "estimate: 3 dBm, standard: 0.1 dB"), "no relative uncertainty"),
        (text("stated_as: relative", "estimate: 20 °C, standard: 0.1 K"), "no relative uncertainty"),
    ],
)
def test_refusals(refusal_of, budget, cause):
    assert cause in str(refusal_of(budget))


@pytest.mark.parametrize(
    ("result", "x"),
    [
        ("stated_as: relative", "estimate: 0, standard: 0.1"),
        ("stated_as: dB, ratio: power", "estimate: 1, standard: 0.6"),
    ],
)
def test_no_figure_at_zero_or_beyond_100_per_cent(budget_of, result, x):
    assert not math.isfinite(budget_of(text(result, x)).evaluate()["Y"].stated)
