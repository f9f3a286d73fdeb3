"""A scope's figure is brought to the budget's unit and k. The reading is 1 mW, and the scope allows 40 µW at k = 2."""

import pytest
from pytest import approx

BUDGET = """format: 1
parameters:
  P: {unit: mW, value: 1}
measurement: {P: power}
model: {y: P + d}
quantities: {d: {standard: 0.001 mW}}
results: {y: {%s}}
"""


@pytest.mark.parametrize(
    ("result", "scope", "stated"),
    [
        ("", "Scope, uncertainties in µW\nResult;U\ny;40", 0.04),
        ("coverage: {k: 3}", "Result;U in µW (k=2)\ny;40", 0.06),
        ("coverage: {k: 1}", "Result;rel. U\ny;0.04\nk = 2", 0.02),
        ("stated_as: relative, coverage: {k: 3}", "Result;U in µW (k=2)\ny;40", 6),
        ("stated_as: dB, ratio: power", "Result;U in µW (k=4)\ny;80", 0.18),  # −10·lg(0.96) = 0.177
    ],
)
def test_a_scope_counts_as_it_is_stated(cli, write, result, scope, stated):
    files = write(BUDGET % result), write("power in mW\n1\n", "data.csv")
    outcome = cli("measure", *files, "--scope", write(scope, "scope.csv"), "--json")
    assert float(outcome.json["points"][0]["results"]["y"]["stated"]) == approx(stated)


def test_a_doubtful_title_of_a_scope_is_warned_of(cli, write):
    files = write(BUDGET % ""), write("power in mW\n1\n", "data.csv")
    outcome = cli("measure", *files, "--scope", write("Sensor, µW range\nResult;U\ny;0.04", "scope.csv"), "--json")
    assert float(outcome.json["points"][0]["results"]["y"]["stated"]) == approx(0.04) and "is ignored" in outcome.err
