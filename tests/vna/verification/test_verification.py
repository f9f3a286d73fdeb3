import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import yaml
from pytest import approx

BUDGET = """
format: 1
parameters: {f: {unit: GHz, value: 1}, G: {value: 0.1}, p: {unit: deg, value: 0}}
measurement: {f: frequency, G: abs(S11), p: arg(S11)}
model: {Y: G + d, phi: p + e}
quantities:
  d: {standard: {bands: {1 GHz to 3 GHz: 0.002}}}
  e: {unit: deg, standard: 1}
results: {Y: {}, phi: {unit: deg, floor: 4 deg}}
"""
CERTIFICATE = "f in GHz;Betrag;U;Phase in Grad;U_Phase in Grad\n1;0,1;0,003;179;3\n2;0,2;0,003;0;3\n4;0,2;0,003;0;3"


@pytest.fixture
def verify(cli, write):
    write(BUDGET)
    write(CERTIFICATE, "certificate.csv")

    def verify(rows, *more, reference="certificate.csv"):
        return cli("verify", "budget.yaml", write(f"# GHz MA\n{rows}", "dut.s1p"), "--reference", reference, *more)

    return verify


def column(outcome, at, field):
    return [point[field] for point in outcome.json["comparisons"][at]["points"]]


def test_both_criteria_with_the_phase_wrapped(verify):
    """The limits are √(0.004² + 0.003²) = 0.005 and √(4² + 3²) = 5°."""
    outcome = verify("1 0.105 -179\n1.5 0.9 0\n2 0.199 -4\n4 0.9 0", "--json")
    assert (outcome.status, column(outcome, 0, "normalised_error")) == (0, approx([1, -0.2, None]))
    assert column(outcome, 1, "normalised_error")[:2] == approx([0.4, -0.8])
    assert "3 of its 4 frequencies" in outcome.err and "at 4 GHz, are not judged" in outcome.err


@pytest.mark.parametrize(("row", "part"), [("1 0.1051 179", "magnitude"), ("1 0.1 -175.9", "phase")])
def test_either_criterion_fails_it(verify, row, part):
    outcome = verify(row)
    assert outcome.status == 1 and f"fails at 1 of 1 points of the {part}" in outcome.err
    assert "NOT passed" in outcome.out


def test_a_typed_uncertainty_that_is_too_large_gives_a_warning(verify, write):
    outcome = verify("1 0.1 0", "--uncertainty", "0,05", "--json", reference=write("#\n1 0.1 0", "c.s1p"))
    assert outcome.status == 0 and "exceeds the one to be verified" in outcome.err
    assert column(outcome, 1, "U_reference") == approx([30])


def test_a_covariance_is_projected_along_and_across_the_value(verify, write):
    write("Freq,S[1,1]re,S[1,1]im,CV[1,1],CV[2,1],CV[1,2],CV[2,2]\n1e9,0,0.5,1e-6,0,0,4e-6", "c.csv")
    outcome = verify("1 0.5 90", "--json", reference="c.csv")
    assert column(outcome, 0, "U_reference") + column(outcome, 1, "U_reference") == approx([0.004, math.degrees(0.004)])


@pytest.mark.parametrize(
    ("row", "reference", "words"),
    [
        ("1.1 0.1 0", "certificate.csv", "shares no frequency"),
        ("4 0.1 0", "certificate.csv", "no point can be judged"),
        ("1 0.1 0", "c.s1p", "uncertainty is not known"),
        ("1 0.1 0", "dut.s1p", "both the measurement and the reference"),
    ],
)
def test_what_proves_nothing_is_refused(verify, write, row, reference, words):
    write("#\n1 0.1 0", "c.s1p")
    outcome = verify(row, reference=reference)
    assert outcome.status == 2 and words in outcome.err


def test_documents_hold_each_point_and_a_plot(verify):
    verify("1 0.105 -179\n2 0.199 -4", "--xlsx", "--html")
    page = Path("dut_verification.html").read_text("utf-8")
    assert "<svg" in page and ">0.19900</td>" in page
    assert list(openpyxl.load_workbook("dut_verification.xlsx").worksheets[1].values)[-1][-2:] == (approx(-0.2), "pass")


def test_several_standards_give_the_table_of_the_verification_budget(cli, write):
    write("#\n1 0.1043 0\n6 0.101 0\n8 0.1 0", "a.s1p"), write("#\n1 0.1 0\n6 0.1 0\n8 0.1 0", "A0.s1p")
    write("#\n1 0.301 0\n8 0.281 0", "b.s1p"), write("#\n1 0.3 0\n8 0.3 0", "B0.s1p")
    pairs = "a.s1p b.s1p --reference A0.s1p --reference B0.s1p --uncertainty 0.002 --uncertainty 0.0038 --at cable=0"
    arguments = ["verify", "reflection_292", *pairs.split(), "--table", "new.yaml", "--bands", "5GHz"]
    assert cli(*arguments).status == 1
    limits = yaml.safe_load(Path("new.yaml").read_text("utf-8"))["limits"]
    assert limits["Delta"]["bands"] == {"1 GHz to 5 GHz": 0.0043, "above 5 GHz to 8 GHz": 0.019}
    cli("init", ".", "--budget", "reflection_by_verification")
    write("format: 1\nextends: budgets/reflection_by_verification.yaml\nsetups: {new: new.yaml}")
    # The manual's 8722D has these two figures up to 5 GHz.
    assert cli("eval", "budget.yaml", "--at", "f=2", "--json").json["points"][0]["results"]["Gamma_X"]["U"] == approx(
        0.00625, abs=5e-6
    )
    assert "new.yaml exists" in cli(*arguments).err


@pytest.mark.parametrize(("shift", "status"), [(0, 0), (0.05, 1)])
def test_a_real_mismatch_passes_and_a_shifted_copy_fails(cli, write, corpus, shift, status):
    folder = corpus / "calibration/coax_sol_solt_uosm"
    rows = np.loadtxt(folder / "expected_sol_mismatch_p1.s1p", comments=("!", "#")) + np.array([0, shift, 0])
    [options] = (
        line for line in (folder / "expected_sol_mismatch_p1.s1p").read_text("utf-8").split("\n") if line[:1] == "#"
    )
    np.savetxt("dut.s1p", rows, header=options[1:])
    known = [
        "--reference",
        folder / "reference_mismatch.s1p",
        "--uncertainty",
        folder / "reference_mismatch_covariance.csv",
    ]
    outcome = cli("verify", "reflection_292.yaml", "dut.s1p", *known, "--at", "cable=0", "--json")
    assert (outcome.status, len(column(outcome, 0, "passed")), None in column(outcome, 0, "passed")) == (
        status,
        81,
        False,
    )
