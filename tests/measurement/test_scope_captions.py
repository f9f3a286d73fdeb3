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


@pytest.mark.parametrize("taken", ["", ", f: frequency"])
@pytest.mark.parametrize("rows", [("1 GHz", "5 GHz"), ("DC to 2 GHz", "above 2 GHz to 8 GHz")])
def test_the_frequency_picks_the_row_though_u_does_not_depend_on_it(cli, write, taken, rows):
    budget = BUDGET.replace(
        "measurement: {P: power}", f"  f: {{unit: GHz, value: 1}}\nmeasurement: {{P: power{taken}}}"
    )
    files = write(budget % ""), write("frequency in GHz;power in mW\n1;1\n5;1\n30;1\n", "data.csv")
    outcome = cli("measure", *files, "--scope", write("f;U in µW\n{};10\n{};40".format(*rows), "scope.csv"), "--json")
    assert [float(point["results"]["y"]["stated"]) for point in outcome.json["points"]] == approx([0.01, 0.04, 0.002])
    assert "outside the scope" in outcome.err


def test_readings_without_a_frequency_are_warned_of_until_it_is_given(cli, write):
    budget = BUDGET.replace("measurement:", "  f: {unit: GHz, value: 1}\nmeasurement:")
    scope = write("f;U in µW\n1 GHz;10\n5 GHz;40", "scope.csv")
    arguments = write(budget % ""), write("power in mW\n1\n", "data.csv"), "--scope", scope, "--json"
    assert "--at f=VALUE" in cli("measure", *arguments).err
    assert cli("measure", *arguments, "--at", "f=5GHz").json["points"][0]["results"]["y"]["stated"] == "0.040"
