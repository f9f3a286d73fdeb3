"""Whole budgets as users wrote them, which once gave a wrong number in silence. Expected values are by hand."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

from budget_engine.files.library import LIBRARY

TORQUE = """
parameters:
  M_soll: {unit: Nm, values: [0.56, 10]}
model:
  M: M_soll + d_Normal + M_soll*alpha*dT
quantities:
  d_Normal:
    unit: Nm
    expanded: 0,2 % * M_soll
    k: 2
  alpha:
    estimate: 0,0002 1/K
  dT:
    distribution: Rechteck
    half_width: 2 K
"""
NEW_SETUP = """
format: 1
limits:
  a_D: 0,002
  a_M: 0,005
  a_T: 0,001
  a_AL: 0,0021
  a_L: 0,0007
  a_Gap: 0,0011
  u_Noise: 0,0001
  u_Conn: 0,0005
  u_cable: 0,001
  a_temp: 0,0007
  a_phi_0: 1,0
  u_phi_cable: 0,5°
"""


def test_a_share_of_the_set_torque(budget_of):
    assert budget_of(TORQUE).evaluate()["M"].standard_uncertainties["d_Normal"] == approx([0.00056, 0.01])


def test_a_size_in_decibels_gives_the_unit(budget_of):
    budget = budget_of("model:\n  A: A_M + d\nquantities:\n  A_M:\n    estimate: 10 dB\n  d:\n    standard: 0,01 dB")
    assert (budget.evaluate()["A"].U, budget.evaluate()["A"].unit) == (approx(0.02), "dB")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            'model: {V0: "V * 273.15[K] / t"}\nquantities:\n  V: {estimate: 10 L, standard: 0.01 L}\n'
            "  t: {estimate: 23 °C, standard: 0.2 K}",
            "kelvin(t)",
        ),
        (
            "model: {Te: (T_hot - Y*T_cold) / (Y - 1)}\nquantities:\n  T_hot: {estimate: 23 °C, standard: 0.1 K}\n"
            "  T_cold: {estimate: 77.36 K, standard: 0.1 K}\n  Y: {estimate: 1.5, standard: 0.005}",
            "kelvin(t)",
        ),
        (
            "model: {df: dphi / tau}\nquantities:\n  dphi: {estimate: 36 deg, standard: 0.5 deg}\n"
            "  tau: {estimate: 10 s}\nresults: {df: {unit: Hz}}",
            "360[deg]",
        ),
    ],
)
def test_check_refuses(cli, write, text, words):
    outcome = cli("check", write(f"format: 1\n{text}"))
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize(
    ("ratio", "value", "u", "warns"),
    [("t_ref / t_gas", 7.5, 0.0637377, True), ("kelvin(t_ref) / kelvin(t_gas)", 11.63655, 0.020916, False)],
)
def test_a_flow_at_reference_conditions(cli, write, ratio, value, u, warns):
    text = f"""
        format: 1
        model: {{q_ref: q * {ratio}}}
        quantities:
          q: {{estimate: 12 L/min, standard: 0.02}}
          t_ref: {{estimate: 15 °C}}
          t_gas: {{estimate: 24 °C, standard: 0.2}}
    """
    outcome = cli("eval", write(text), "--json")
    result = outcome.json["points"][0]["results"]["q_ref"]
    assert (result["value"], result["u"], "kelvin(t)" in outcome.err) == (approx(value), approx(u, rel=1e-4), warns)


def test_a_name_that_was_taken_for_a_unit_is_shown_beside_the_error(refusal_of):
    error = refusal_of("""
        parameters: {T: {unit: s, value: 2}}
        limits: {a: 3 µV/T}
        model: {y: d}
        quantities: {d: {unit: V/s, standard: a}}
    """)
    assert "T is taken as a unit" in str(error)


def test_one_run_lists_all_faults_of_a_new_setup_at_its_own_lines(cli, write):
    shutil.copytree(LIBRARY / "influence_tables", "influence_tables")
    write(NEW_SETUP, "influence_tables/new.yaml")
    text = (LIBRARY / "budgets/reflection_n.yaml").read_text(encoding="utf-8")
    write(text.replace("setups:\n", "setups:\n  ZNA26: ../influence_tables/new.yaml\n"), "budgets/mine.yaml")
    errors = cli("check", "budgets/mine.yaml").err
    table = Path("influence_tables/new.yaml")
    assert f"{table}:8: the setup ZNA26 has no limit a_gap" in errors and "where it has a_Gap" in errors
    assert f"{table}:13: a_phi_0 of the setup ZNA26" in errors and "1.5 deg" in errors
    assert f"{table}:2: the setup ZNA26 has no limit U_phi_min" in errors


def test_a_table_that_no_budget_uses_is_remarked_on(cli, write):
    table = write("format: 1\nlimits: {a: 0.1}", "influence_tables/new.yaml")
    outcome = cli("check", table, "--strict")
    assert outcome.status == 0 and "no budget here uses this table" in outcome.err
    budget = "format: 1\nsetups: {A: ../influence_tables/new.yaml}\nmodel: {y: d}\nquantities: {d: {standard: a}}"
    write(budget, "budgets/mine.yaml")
    assert "no budget" not in cli("check", table).err + cli("check", ".").err
