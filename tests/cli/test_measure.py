"""The budget has U = 2·√(0.003² + 0.004²) = 0.010, so that every figure can be worked out by hand."""

import csv
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from pytest import approx

BUDGET = """
    format: 1
    parameters:
      f: {unit: GHz, values: [1, 3]}
      G: {values: [0.1, 0.5], valid: 0 to 1}
    measurement: {f: frequency, G: abs(S11)}
    limits:
      a: {bands: {1 GHz to 3 GHz: 0.003}}
    model: {Y: G + D + R}
    quantities:
      D: {distribution: normal, standard: a}
      R: {distribution: normal, standard: 0.004}
    results:
      Y: {repeatability: R}
"""
POWER = """
    format: 1
    parameters:
      f: {unit: GHz, values: [1, 3]}
      P: {unit: UNIT, values: [1, 2]}
    measurement: {f: frequency, P: power}
    model: {Y: P + D}
    quantities:
      D: {unit: STEP, distribution: normal, standard: 0.01}
    results:
      Y: {unit: UNIT, MORE}
"""
JOB = """
    format: 1
    certificate:
      number: 0012
      replaces: 0011
      order: A-7
      date: 31.03.2026
      laboratory: {name: "=Lab <b> & Co", city: Town, country: DE, post_code: 01067, accreditation: X-1}
      customer: {name: Customer, city: City}
      item: {name: Load, manufacturer: Maker, model: M1, serial: 007}
      responsible: [Head of laboratory]
      environment: 23 °C
"""
NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


@pytest.fixture
def measure(cli, write):
    write(BUDGET)
    write("# GHz S MA R 50\n1 0.10049 0\n2 0.195 0\n3 0.21 0\n4 0.3 0\n", "dut.s1p")

    def measure(*more, job=None):
        if job is not None:
            write(JOB + "".join(f"      {line}\n" for line in job), "job.yaml")
            more += ("--certificate", "job.yaml")
        return cli("measure", "budget.yaml", "dut.s1p", *more)

    return measure


def results(outcome):
    return [point["results"]["Y"] for point in outcome.json["points"]]


def tolerance(limits="Y: {upper: 0.2}", rule="simple acceptance"):
    return [f"rule: {rule}", f"tolerances: {{{limits}}}"]


def lists(tag):
    return [element.text for element in etree.parse("dut_results.xml").iterfind(f".//dcc:results//{tag}", NAMES)]


def test_json_has_every_point_in_the_shape_of_eval(measure, cli):
    outcome = measure("--json")
    first, *_, last = results(outcome)
    assert (first["U"], first["stated"], first["stated_value"]) == (approx(0.01), "0.010", "0.100")
    assert first["vswr"] == {"value": approx(1.10049 / 0.89951), "interval": [1.198, 1.249]}
    assert first["return_loss"] == {"value": approx(19.9575, abs=1e-4), "interval": [19.13, 20.87]}
    assert [last[key] for key in ("value", "u", "U", "stated", "status")] == [0.3, None, None, None, "out_of_range"]
    [evaluated] = results(cli("eval", "budget.yaml", "--at", "f=1", "--at", "G=0.10049", "--json"))
    assert evaluated.items() <= first.items()


def test_a_sweep_longer_than_one_chunk_keeps_its_order(measure, write):
    write("# MHz S MA R 50\n" + "".join(f"{1000 + n} {n / 2000} 0\n" for n in range(1201)), "dut.s1p")
    assert [result["value"] for result in results(measure("--json"))] == approx([n / 2000 for n in range(1201)])
    measure("--xlsx")
    rows = list(openpyxl.load_workbook("dut_results.xlsx")["Y"].values)
    assert [row[0] for row in rows[-1201:]] == approx([1 + n / 1000 for n in range(1201)])


@pytest.mark.parametrize(
    ("job", "decisions", "status"),
    [
        (tolerance(), ["pass", "pass", "fail", "undecided"], 1),
        (tolerance(rule="guard band"), ["pass", "fail", "fail", "undecided"], 1),
        ([*tolerance(rule="guard band"), "guard_band: 0,5"], ["pass", "pass", "fail", "undecided"], 1),
        (tolerance("Y: {upper: 0.21}"), ["pass", "pass", "pass", "undecided"], 1),
        (tolerance("Y: {upper: 0.3}"), ["pass", "pass", "pass", "undecided"], 0),
        (tolerance("Y: {lower: 0.15, upper: 0.25}"), ["fail", "pass", "pass", "undecided"], 1),
        (tolerance("VSWR: {upper: 1.5}"), ["pass", "pass", "fail", "undecided"], 1),
        (tolerance("return_loss: {lower: 15 dB}"), ["pass", "fail", "fail", "undecided"], 1),
        (tolerance("Y: {upper: {bands: {1 to 2 GHz: 0.15, 2 to 3 GHz: 0.3}}}"), ["pass", "fail", "pass", None], 1),
    ],
)
def test_decision_rules(measure, job, decisions, status):
    outcome = measure("--json", job=job)
    assert ([result["conformity"]["decision"] for result in results(outcome)], outcome.status) == (decisions, status)


def test_probability_of_conformance_from_the_normal_table(measure):
    found = [result["conformity"]["probability"] for result in results(measure("--json", job=tolerance()))]
    assert found == [approx(1), approx(0.8413, abs=1e-4), approx(0.02275, abs=1e-5), None]


@pytest.mark.parametrize(
    ("claim", "stated"),
    [("0.01049", ["0.011", "0.011"]), ("0.002", ["0.010", "0.010"]), ("10 %", ["0.011", "0.020"])],
)
def test_u_is_never_below_the_scope_after_rounding(measure, write, claim, stated):
    write(BUDGET.replace("repeatability: R", "rounding: {mode: nearest}"))
    write(f"format: 1\nclaims:\n  - {{at: {{f: 1 to 2 GHz}}, U: {claim}}}", "scope.yaml")
    found = results(measure("--json", "--scope", "scope.yaml"))
    assert [result["stated"] for result in found[:3]] == [*stated, "0.010"]
    assert [result["scope"]["inside"] for result in found] == [True, True, False, False]


@pytest.mark.parametrize("form", ["xlsx", "csv"])
def test_what_annex_wrote_serves_as_a_scope(measure, cli, form):
    cli("annex", "budget.yaml", "-o", f"scope.{form}")
    found = results(measure("--json", "--scope", f"scope.{form}"))
    assert [result["scope"]["inside"] for result in found] == [True, True, True, False]


def test_scatter_replaces_the_repeatability(measure, write):
    write("# GHz S MA R 50\n1 0.12049 0\n2 0.195 0\n3 0.21 0\n4 0.3 0\n", "again.s1p")
    first, second, *_ = results(measure("again.s1p", "--json"))
    assert first["scatter"] == {"s": approx(0.02 / 2**0.5), "term": "R", "counts": True}
    assert (first["stated"], second["stated"]) == ("0.029", "0.010")


def test_documents_say_the_same(measure):
    assert "out of range, no U" in measure().out
    assert measure("--xlsx", "--csv", "--html", "--md", "--lang", "de", job=tolerance()).status == 1
    rows = list(csv.reader(Path("dut_results.csv").read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert ["1", "0,100", "0,010", "2"] in [row[:4] for row in rows]
    assert any(row[1].startswith("'=Lab") for row in rows if row[:1] == ["Laboratorium"])
    *_, failed, outside = openpyxl.load_workbook("dut_results.xlsx")["Y"].values
    assert (failed[:4], failed[-3:-1]) == ((3, 0.21, 0.01, 2), (2.2, "nicht bestanden"))
    assert outside[:3] == (4, 0.3, None)
    page = Path("dut_results.html").read_text("utf-8")
    assert all(text in page for text in ("<svg", ">0,210</td>", "Lab &lt;b&gt; &amp; Co", "einfache Annahme", "0012"))


@pytest.mark.parametrize(
    ("condition", "words", "bound"),
    [("indeterminate_if", "indeterminate", None), ("upper_bound_if", "upper bound only", 0.111)],
)
def test_a_point_without_a_value_is_said_in_words(measure, write, condition, words, bound):
    write(BUDGET.replace("repeatability: R", f"{condition}: G < 0.15"))
    assert words in measure().out
    first = results(measure("--json", job=tolerance("Y: {upper: 0.105}")))[0]
    assert (first["stated_value"], first.get("upper_bound")) == (None, bound)
    assert first["conformity"]["decision"] == "undecided"


def test_a_foreign_file_or_a_source_is_not_overwritten(measure, write, cli):
    write("mine", "dut_results.csv")
    assert (measure("--csv").status, Path("dut_results.csv").read_text("utf-8")) == (2, "mine")
    assert [measure("--dcc", job=[]).status for _ in range(2)] == [0, 0]
    write("f,G\n1,0.1\n", "data.csv")
    assert "is an input" in cli("measure", "budget.yaml", "data.csv", "-o", "data.csv").err


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (tolerance()[1:], "no decision rule"),
        ([*tolerance(), "guard_band: 1"], "has no guard band"),
        (tolerance("Z: {upper: 1}"), "no result Z"),
        (tolerance("Y: {upper: 1 mW}"), "mW"),
        (tolerance("Y: {upper: G/2}"), "not a number"),
        (tolerance("Y: {lower: 0.3, upper: 0.2}"), "lies above"),
        (tolerance("return_loss: {upper: -20 dB}"), "not negative"),
        (["issued: 2026-01-01"], "issued lies before date"),
        (["tolerance: 1"], "unknown key"),
    ],
)
def test_refusals(measure, job, message):
    outcome = measure(job=job)
    assert (outcome.status, message in outcome.err, "job.yaml:" in outcome.err) == (2, True, True)


def test_check_knows_certificate_files(cli, write):
    assert cli("check", write(JOB, "job.yaml")).status == 0
    assert "no country code" in cli("check", write(JOB.replace("DE", "Germany"), "job.yaml")).err


def test_a_digital_certificate_names_all_that_it_lacks(measure, write):
    outcome = measure("--dcc", "--certificate", write("format: 1\ncertificate: {number: 1}", "short.yaml"))
    assert (outcome.status, outcome.err.count("a digital certificate needs")) == (2, 9)
    assert "--certificate" in measure("--dcc").err


def test_a_digital_certificate_keeps_text_as_typed(measure):
    measure("--dcc", job=[])
    assert {"=Lab <b> & Co", "007", "01067"} <= set(etree.parse("dut_results.xml").getroot().itertext())


def test_a_digital_certificate_holds_the_rounded_figures(measure):
    measure("--dcc", job=tolerance())
    assert lists("si:valueXMLList")[:2] == ["1 2 3", "0.100 0.195 0.210"]
    assert lists("si:unitXMLList")[:2] == [r"\giga\hertz", r"\one"]
    assert lists("si:valueExpandedMUXMLList") == ["0.010 0.010 0.010"]
    assert (lists("dcc:conformityXMLList"), lists("si:coverageProbabilityXMLList")) == (["pass pass fail"], ["0.95"])


@pytest.mark.parametrize(
    ("more", "stated", "value"),
    [("stated_as: relative", "1.7", "1.235"), ("stated_as: dB, ratio: power", "0.071", "1.235")],
)
def test_a_relative_u_rounds_the_value_by_its_absolute_size(cli, write, more, stated, value):
    write(POWER.replace("UNIT", "mW").replace("STEP", "mW").replace("MORE", more))
    [result] = results(cli("measure", "budget.yaml", write("f,P\n1,1.23456\n", "dut.csv"), "--json"))
    assert (result["stated"], result["stated_value"]) == (stated, value)


@pytest.mark.parametrize(
    "budget",
    [
        BUDGET,
        BUDGET.replace("repeatability: R", "indeterminate_if: G < 0.15, upper_bound_if: G > 0.2"),
        POWER.replace("UNIT", "dBm").replace("STEP", "dB").replace(", MORE", ""),
    ],
    ids=["reflection", "words", "dBm"],
)
def test_the_digital_certificate_validates(measure, write, corpus, cli, budget):
    write(budget)
    write("f,P,G\n1,-3,0.1\n2,0,0.18\n3,1,0.3\n4,2,0.3\n", "dut.csv")
    write(JOB + "".join(f"      {line}\n" for line in tolerance(rule="guard band")), "job.yaml")
    write("format: 1\nclaims:\n  - {at: {f: 1 to 2 GHz}, U: 0.03}", "scope.yaml")
    outcome = cli("measure", "budget.yaml", "dut.csv", "--dcc", "--certificate", "job.yaml", "--scope", "scope.yaml")
    assert outcome.status < 2, outcome.err
    etree.XMLSchema(etree.parse(corpus / "dcc/dcc/v3.3.0.xsd")).assertValid(etree.parse("dut_results.xml"))


def test_a_folder_without_a_format_names_flags_that_exist(cli):
    outcome = cli("measure", "reflection_n", "a.s1p", "-o", "./")
    assert outcome.status == 2 and "--md or --dcc." in outcome.err
