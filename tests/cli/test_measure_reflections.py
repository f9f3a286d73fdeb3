"""VSWR and return loss belong to the result that is the reflection, and every port is judged or named."""

from pathlib import Path

import pytest
from pytest import approx

HEAD = """
format: 1
parameters: {f: {unit: GHz, values: [1, 2]}, G: {value: 0.1}}
measurement: {f: frequency, G: abs(S11)}
quantities: {D: {standard: 0.003}, C: {estimate: 0.01, standard: 0.003}}
"""
BOTH = HEAD.replace("G: {value: 0.1}", "G: {value: 0.1}, H: {value: 0.1}").replace("(S11)", "(S11), H: abs(S22)")
JOB = """
format: 1
certificate:
  number: 1
  date: 2026-03-31
  laboratory: {name: Example laboratory, city: Example town, country: DE}
  customer: {name: Example customer, city: Example city}
  item: {name: Load, serial: "1"}
  responsible: Head of laboratory
  rule: simple acceptance
  tolerances: {VSWR: {upper: 1.2}}
"""


@pytest.fixture
def measure(cli, write):
    write("# GHz S MA R 50\n2 0.2 20\n", "a.s1p")
    write("# GHz S MA R 50\n1 0.05 10 0.9 -30 0.9 -30 0.3 40\n", "a.s2p")
    write(JOB, "job.yaml")

    def measure(budget, *options, source="a.s1p"):
        name = write(budget) if "\n" in budget else budget
        return cli("measure", name, source, "--certificate", "job.yaml", *(options or ["--json"]))

    return measure


def vswr(outcome):
    results = outcome.json["points"][0]["results"].items()
    return {name: (each["vswr"]["value"], each["conformity"]["decision"]) for name, each in results if "vswr" in each}


@pytest.mark.parametrize(
    "other",
    [
        "X^2",
        "2 * X",
        "X / 2",
        "1 - X",
        "X + 0.2",
        "sqrt(X)",
        "(1 + X) / (1 - X)",
        "G^2 / 0.2 + D",
        "X * f / 2[GHz] * G / 0.2",
    ],
)
def test_only_the_magnitude_gets_a_vswr(measure, other):
    """1.2/0.8 = 1.5. The last two equal the magnitude at the one measured point."""
    outcome = measure(HEAD + f"model:\n  Gamma: {other}\n  X: G + D")
    assert (vswr(outcome), outcome.status) == ({"X": (approx(1.5), "fail")}, 1)
    assert outcome.json["points"][0]["results"]["X"]["return_loss"]["value"] == approx(13.9794, abs=1e-4)


@pytest.mark.parametrize(
    "budget",
    [
        HEAD + "model: {X: G + D}\nresults: {X: {unit: '%'}}",
        HEAD.replace("value: 0.1", "unit: dB, value: -20").replace("abs(", "dB(")
        + "model: {X: amplitude_ratio(G) + D}",
        BOTH.replace("abs(S11), H: abs(S22)", "re(S11), H: im(S11)") + "model: {X: sqrt(G^2 + H^2) + D}",
    ],
)
def test_the_magnitude_is_found_however_it_is_written(measure, budget):
    outcome = measure(budget)
    assert vswr(outcome) == {"X": (approx(1.5), "fail")}
    result = outcome.json["points"][0]["results"]["X"]
    assert result["conformity"]["tolerance"][1] / result["value"] == approx(0.2 / 2.2 / 0.2)
    assert result["vswr"]["interval"] == [1.481, 1.519]  # 1.194/0.806 and 1.206/0.794


def test_two_results_that_are_the_magnitude_are_both_judged_unless_one_is_named(measure):
    budget = HEAD + "model: {A: G + D, B: G + 2*D}\n"
    assert list(vswr(measure(budget))) == ["A", "B"]
    assert list(vswr(measure(budget + "results: {A: {}, B: {reflection: s11}}"))) == ["B"]


def test_a_tolerance_without_a_reflection_is_refused_and_the_advice_works(measure):
    budget = HEAD + "model: {X: 2 * G + D}\n"
    outcome = measure(budget)
    assert outcome.status == 2 and "VSWR cannot be judged" in outcome.err and "`reflection: S11`" in outcome.err
    outcome = measure(budget + "results: {X: {reflection: S11}}")
    assert vswr(outcome) == {"X": (approx(1.4 / 0.6), "fail")} and "clearly different figure" in outcome.err


def test_a_corrected_magnitude_keeps_its_vswr_and_the_key_ends_the_warning(measure):
    budget = HEAD + "model: {X: G + C}\n"
    before, after = measure(budget), measure(budget + "results: {X: {reflection: S11}}")
    assert vswr(before) == vswr(after) == {"X": (approx(1.21 / 0.79), "fail")}
    assert "add `reflection: S11`" in before.err and "reflection" not in after.err


def test_a_result_that_is_only_close_gets_none(measure):
    assert measure(HEAD + "model: {X: 0.95 * G + D}").status == 2


def test_a_magnitude_from_a_table_needs_the_key(measure, write):
    write("f in GHz,Betrag\n2,0.2\n", "a.csv")
    budget = HEAD.replace("abs(S11)", "Betrag") + "model: {X: G + D}\n"
    assert measure(budget, source="a.csv").status == 2
    assert vswr(measure(budget + "results: {X: {reflection: S11}}", source="a.csv")) == {"X": (approx(1.5), "fail")}


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("model: {X: G + D, Y: H}\nresults: {X: {reflection: S22}}", "comes from S11"),
        ("model: {X: G^2 + D}\nresults: {X: {reflection: S22}}", "comes from S11"),
        ("model: {X: '20[dB] * lg(G + D)'}\nresults: {X: {reflection: S11}}", "is in dB"),
        ("model: {X: G + D}\nresults: {X: {reflection: S21}}", "'S21' is not a reflection"),
        ("model: {X: G + D}\nresults: {X: {reflection: true}}", "Write `reflection: S11`"),
    ],
)
def test_a_key_that_contradicts_the_model_is_refused(measure, rest, words):
    outcome = measure(BOTH + rest, source="a.s2p")
    assert outcome.status == 2 and words in outcome.err


def test_the_key_of_a_complex_result_goes_to_its_magnitude(measure):
    budget = HEAD + "model: {Z: 'polar(2 * G + D, 30[deg])'}\nresults: {Z: {reflection: S11}}"
    assert vswr(measure(budget)) == {"Z_abs": (approx(1.4 / 0.6), "fail")}


def test_both_ports_of_a_two_port_budget_are_judged(measure):
    outcome = measure("twelve_term", source="a.s2p")
    assert vswr(outcome) == {"S11_X_abs": (approx(1.05 / 0.95), "pass"), "S22_X_abs": (approx(1.3 / 0.7), "fail")}
    assert (outcome.status, outcome.json["conformity"]["not_judged"]) == (1, [])


def test_a_port_that_is_only_in_the_file_is_named_and_can_be_measured_too(measure):
    budget = HEAD + "model: {X: G + D}\nresults: {X: {reflection: S11}}"
    first = measure(budget, source="a.s2p")
    assert (first.status, first.json["conformity"]["not_judged"]) == (0, ["S22"]) and "--port 2" in first.err
    second = measure(budget, "--json", "--port", "2", source="a.s2p")
    assert (vswr(second), second.json["conformity"]["not_judged"]) == ({"X": (approx(1.3 / 0.7), "fail")}, ["S11"])
    assert second.json["points"][0]["results"]["X"]["reflection"] == "S22"
    measure(budget, "--md", "--dcc", "--lang", "en", source="a.s2p")
    for name in ("a_results.md", "a_results.xml"):
        assert "Not judged: VSWR and return loss of S22." in Path(name).read_text("utf-8")


def test_a_port_without_a_result_is_named_and_the_advice_works(measure):
    budget = BOTH + "model: {X: G + D, Y: 2 * H + D}\n"
    assert "add `reflection: S22`" in measure(budget, source="a.s2p").err
    assert vswr(measure(budget + "results: {X: {}, Y: {reflection: S22}}", source="a.s2p"))["Y"] == (approx(4), "fail")


def test_a_one_port_file_does_not_serve_two_ports(measure):
    outcome = measure(BOTH + "model: {X: G + D, Y: H + D}")
    assert outcome.status == 2 and "takes S11 and S22, and this has one port" in outcome.err


def test_no_vswr_is_printed_where_the_magnitude_is_not(measure):
    outcome = measure(HEAD + "model: {X: G + D}\nresults: {X: {indeterminate_if: G > 0.1}}", "--lang", "en")
    assert "indeterminate" in outcome.out and "1.500" not in outcome.out


@pytest.fixture
def verify(cli, write):
    write("# GHz S MA R 50\n2 0.20 20 0 0 0 0 0.3 0\n", "a.s2p")
    write("# GHz S MA R 50\n2 0.21 20 0 0 0 0 0.5 0\n", "known.s2p")
    known = "--reference", "known.s2p", "--uncertainty", "0.004", "--lang", "en"
    return lambda budget, *options: cli("verify", write(budget), "a.s2p", *known, *options)


def test_verify_compares_the_result_that_is_the_magnitude(verify):
    (compared,) = verify(HEAD + "model: {power: X^2, X: G + D}", "--json").json["comparisons"]
    assert (compared["points"][0]["measured"], compared["points"][0]["U"]) == approx((0.2, 0.006))


def test_verify_names_its_results_where_several_are_the_magnitude(verify):
    compared = verify(HEAD + "model: {A: G + D, B: G + 2*D}", "--json").json["comparisons"]
    assert [(each["result"], each["passed"]) for each in compared] == [("A", False), ("B", True)]


def test_verify_takes_a_magnitude_that_is_close_and_the_key_ends_the_warning(verify):
    budget = HEAD + "model: {X: 1.05 * G + D}\n"
    before, after = verify(budget), verify(budget + "results: {X: {reflection: S11}}")
    assert (before.status, after.status) == (0, 0)
    assert "add `reflection: S11`" in before.err and "reflection" not in after.err


def test_verify_counts_the_floor_of_a_relative_result_and_states_its_k(verify):
    budget = HEAD + "model: {X: G + D}\nresults: {X: {stated_as: relative, floor: 10 %, coverage: {k: 3}}}"
    assert verify(budget, "--json").json["comparisons"][0]["points"][0]["U"] == approx(0.02)
    assert "k = 3 for U" in " ".join(verify(budget).out.split())


def test_a_verification_without_one_of_its_ports_is_incomplete(verify):
    budget = BOTH + "model: {X: G + 2*D, Y: H^2}"
    lenient = verify(budget, "--json")
    assert (lenient.status, lenient.json["complete"]) == (0, False)
    assert lenient.json["not_judged"] == ["S22", "S21", "S12", "arg S11"]
    strict = verify(budget, "--strict")
    assert strict.status == 1 and "INCOMPLETE" in strict.out


def test_strict_fails_a_check_that_was_not_measured(cli, write):
    check = "{expected: {reflection: {magnitude: 0.2}}, reflection: {magnitude: 0.01}}"
    write(f"format: 1\nchecks: {{a: {check}, b: {check}}}", "checks.yaml")
    for name in "ab":
        write("# GHz S MA R 50\n2 0.2 20\n", f"{name}.s1p")
    runs = [["a=a.s1p"], ["a=a.s1p", "--strict"], ["a=a.s1p", "b=b.s1p", "--strict"]]
    outcomes = [cli("verify", "checks.yaml", *arguments, "--json") for arguments in runs]
    assert [(each.status, each.json["complete"]) for each in outcomes] == [(0, False), (1, False), (0, True)]
