"""What a job's conditions do to the figures that are issued."""

from pathlib import Path

import pytest
from pytest import approx

BUDGET = """
format: 1
parameters:
  f: {unit: GHz, value: 1}
  G: {value: 0.1, valid: 0 to 1}
  p: {unit: deg, value: 0}
  T: {value: 0}
  cable: {value: 0, per_job: true, example: true}
measurement: {f: frequency, G: abs(S11), p: arg(S11), T: max_abs(S21)}
model: {Y: G + d + T*load + cable*c, phi: p + e}
quantities: {d: {standard: 0.003}, load: {standard: 0.005}, c: {standard: 0.001}, e: {unit: deg, standard: 1}}
setups: {8753C: table.yaml, E8361A: table.yaml}
"""
JOB = "format: 1\ncertificate: {rule: simple acceptance, tolerances: {%s}}"


@pytest.fixture
def run(cli, write):
    write(BUDGET)
    write("format: 1\nlimits: {unused: 1}", "table.yaml")

    def run(row, *more, command="measure", cable=0):
        file = write(f"! Written by Budget Engine\n! driver: e8361a\n# GHz MA\n1 {row}", "dut.s2p")
        return cli(command, "budget.yaml", file, "--setup", "8753C", "--at", f"cable={cable}", *more)

    return run


def first(outcome, name="Y"):
    return outcome.json["points"][0]["results"][name]


@pytest.mark.parametrize("row", ["0.1 0 0.01 0 0.8 0 0.2 0", "0.1 0 0.8 0 0.01 0 0.2 0"])
def test_the_larger_transmission_counts(run, row):
    assert first(run(row, "--json"))["u"] == approx(0.005)


def test_the_document_names_the_port_and_a_set_example_makes_no_draft(run):
    outcome = run("0.1 0 0 0 0 0 0.2 0", "--port", "2")
    assert "Test port 2" in " ".join(outcome.out.split()) and "0.2000" in outcome.out and "Draft" not in outcome.out
    assert "Did you mean --setup E8361A?" in outcome.err


def test_a_budget_for_both_ports_refuses_to_swap_them(run, write):
    write(BUDGET.replace("max_abs(S21)", "abs(S22)"))
    assert "--port has no meaning" in run("0.1 0 0 0 0 0 0.2 0", "--port", "2").err


@pytest.mark.parametrize(("rows", "stated"), [({0: 0.02}, "0.020"), ({0: 0.02, 1: 0.01}, "0.010")])
def test_the_scope_of_another_job_holds_unless_there_is_one_for_this(run, write, rows, stated):
    claims = "".join(f"  - {{at: {{f: 1 to 2, cable: {cable}}}, U: {U}}}\n" for cable, U in rows.items())
    scope = write(f"format: 1\nresult: Y\nclaims:\n{claims}", "scope.yaml")
    assert first(run("0.1 0 0 0 0 0 0 0", "--scope", scope, "--json", cable=1))["stated"] == stated


def test_a_phase_is_printed_within_its_tolerance(run, write):
    job = write(JOB % "phi: {lower: 170 deg, upper: 190 deg}", "job.yaml")
    assert first(run("0.1 -179 0 0 0 0 0 0", "--certificate", job, "--json"), "phi")["stated_value"] == "181.0"


def test_a_reading_beyond_the_budget_s_range_cannot_slip_through(run, write):
    job, known = write(JOB % "Y: {upper: 0.5}", "job.yaml"), write("#\n1 0.995 0", "known.s1p")
    assert run("1.08 0 0 0 0 0 0 0", "--certificate", job).status == 1
    more = "--reference", known, "--uncertainty", "0.008"
    assert [run(f"{gamma} 0 0 0 0 0 0 0", *more, command="verify").status for gamma in (1.004, 1.006)] == [0, 1]


def test_a_density_is_not_normalised_twice(cli, write):
    table = write("f in GHz;offset in kHz;phase_noise in dBc/Hz\n1;10;-90", "noise.csv")
    assert first(cli("measure", "phase_noise", table, "--json"), "phi")["value"] == approx(-90)
    assert cli("measure", "phase_noise", table, "--at", "RBW=100Hz").status == 2


def test_a_small_power_gets_an_exponent_and_its_u_in_db(cli, write):
    """−10·lg(1 − 0.02) = 0.0877 dB."""
    write("""
        format: 1
        parameters: {P: {unit: mW, value: 1}}
        measurement: {P: power}
        model: {y: P * (1 + d)}
        quantities: {d: {standard: 0.01}}
        results: {y: {stated_as: relative, ratio: power}}
    """)
    cli("measure", "budget.yaml", write("power in dBm\n-130", "p.csv"), "--md")
    assert "| 1.000e-13 | 2.0e-15 | 2.0 | 0.088 |" in Path("p_results.md").read_text("utf-8")
