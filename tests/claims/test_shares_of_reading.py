"""Claims and scopes with a share of the reading. At the reading of 4 mW, 2 % are 0.08 mW."""

import pytest
from pytest import approx

BUDGET = """format: 1
parameters:
  P: {unit: mW, values: [1, 10]}
measurement: {P: power}
model: {y: P + d}
quantities: {d: {standard: %s}}
results: {y: {%s}}
"""
IN_MILLIWATTS = [
    ("P in mW;U\n4;2 % · P", 0.08),
    ("P in mW;U\n4;2%*P", 0.08),
    ("P in mW;U\n4;2 % of P", 0.08),
    ("P in mW;U\n4;2 % · y", 0.08),
    ("P in mW;U in µW\n4;20000 ppm × |P|", 0.08),
    ("P in µW;U in µW\n4000;20 · 10⁻³ · P", 0.08),
    ("P in µW;U in µW\n4000;0.02*P + 5", 0.085),
    ("P in µW;U in µW\n4000;sqrt((0.02*P)^2 + 60^2)", 0.1),
    ("P in W;U in W\n0,004;0,02 · P", 0.08),
    ("Alle Angaben in µW\nP in µW;U\n4000;0,02 · P", 0.08),
    ("P in µW;U\n4000;0,02 · P", 0.08),
    ("P in mW;U in µW\n4;0,02 · P", 0.08),
    ("Uncertainties in µW\nP in mW;U\n4;0,02 · P", 0.08),
    ("P in mW;U\n4;2 · 10⁻³ · P + 5 µW", 0.013),
    ("P in mW;U\n4;0,5 % + 2 µW", 0.022),
    ("P in mW;U\n4;±(0,5%+2µW)", 0.022),
    ("P in mW;U in µW\n4;0,5 % + 2", 0.022),
    ("P in mW;U\n4;0.5 % of reading + 2 µW", 0.022),
    ("P in mW;U\n4;2 µW + 0,5 % v. M.", 0.022),
    ("P in mW;U\n4;5 µW/mW · P + 0,002 mW", 0.022),
    ("P in mW;U\n4;20 µW · (P/mW)", 0.08),
]


@pytest.fixture
def check(cli, write):
    def check(table, result="", name="claims.csv"):
        return cli("check", write(BUDGET % ("1 mW", result)), "--against", write(table, name), "--json")

    return check


@pytest.fixture
def stated(cli, write):
    def stated(table, result="", reading=4):
        files = write(BUDGET % ("1 nW", result)), write(f"power in mW\n{reading}\n", "data.csv")
        outcome = cli("measure", *files, "--scope", write(table, "scope.csv"), "--json")
        return float(outcome.json["points"][0]["results"]["y"]["stated"])

    return stated


def claimed_in_milliwatts(outcome):
    """The computed U is 2 mW, in whichever unit the two are compared."""
    (found,) = outcome.json["understated"]
    return 2 * found["claimed"] / found["computed"]


@pytest.mark.parametrize(("table", "expected"), IN_MILLIWATTS)
def test_a_share_is_taken_once_and_in_any_unit(check, stated, table, expected):
    assert claimed_in_milliwatts(check(table)) == approx(expected)
    assert stated(table) == approx(expected)


@pytest.mark.parametrize("result", ["unit: µW", "stated_as: relative"])
@pytest.mark.parametrize("figure", ["2 % · P", "0,02 · P", "1 % + 40 µW"])
def test_a_share_does_not_depend_on_how_the_budget_states_u(check, stated, result, figure):
    table = f"P in mW;U\n4;{figure}"
    assert claimed_in_milliwatts(check(table, result)) == approx(0.08)
    assert stated(table, result) == approx(80 if "µW" in result else 2)


def test_a_share_of_a_negative_reading_is_positive(stated):
    assert stated("Result;U\ny;0,5 % + 2 µW", reading=-4) == approx(0.022)


def test_a_sum_is_held_against_the_whole_range(check):
    """50 % + 1.6 mW is 2.1 mW at 1 mW, and 1.85 mW at 0.5 mW."""
    assert check("P;U\n1 mW to 10 mW;50 % + 1.6 mW").status == 0
    assert claimed_in_milliwatts(check("P;U\n0.5 mW to 10 mW;50 % + 1.6 mW")) == approx(1.85)


@pytest.mark.parametrize(
    ("figure", "taken", "advice", "meant"),
    [
        ("0,02 · P", 0.08, "2 % · P", 0.08),
        ("0,02 · P", 0.08, "0.02 µW · (P/mW)", 0.00008),
        ("20 · P", 0.08, "2 % · P + 5 mW", 5.08),
    ],
)
def test_two_readings_are_warned_of_until_one_is_spelt_out(check, stated, figure, taken, advice, meant):
    table = "P in mW;U in µW\n4;"
    assert advice in str(check(table + figure).json) and stated(table + figure) == approx(taken)
    assert "warning" not in str(check(table + advice).json["problems"])
    assert stated(table + advice) == approx(meant, rel=0.01)


def test_the_key_unit_keeps_its_meaning(check):
    outcome = check("format: 1\nunit: µW\nclaims: [{at: {P: 4 mW}, U: 20*P}]", name="claims.yaml")
    assert claimed_in_milliwatts(outcome) == approx(0.08)


@pytest.mark.parametrize("figure", ["0,5 % + 2", "0,1 dB + 2 µW", "1 % + 2 mV"])
def test_terms_that_cannot_be_added_are_refused(check, figure):
    assert "cannot be added" in str(check(f"P in mW;U\n4;{figure}").json)


@pytest.mark.parametrize(
    ("figure", "per_cent", "warns"), [("2 % · G", 2, True), ("2 %", 2, False), ("0 % + 2 % · G", 1, False)]
)
def test_a_share_of_a_plain_number_beside_a_relative_u(cli, write, figure, per_cent, warns):
    """U is 0.05, which is 10 % of the reading 0.5."""
    budget = """format: 1
parameters: {G: {values: [0.1, 1]}}
model: {y: G + d}
quantities: {d: {standard: 0.025}}
results: {y: {stated_as: relative}}
"""
    outcome = cli("check", write(budget), "--against", write(f"G;U\n0.5;{figure}", "claims.csv"), "--json").json
    (found,) = outcome["understated"]
    assert 10 * found["claimed"] / found["computed"] == approx(per_cent)
    assert ("0 % + 2 % · G`" in str(outcome["problems"])) == warns
