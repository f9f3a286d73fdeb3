"""Expected figures: the manual's tables, and hand calculations with U = 2·a·(1 + x)."""

import json
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from budget_engine.claims.check_claims import check_claims, check_claims_file
from budget_engine.files.library import find
from budget_exporters.json.check import understated_json
from shipped import load

BUDGET = """
parameters:
  f: {unit: GHz, values: [1, 10], description: {de: Frequenz, en: Frequency}}
  x: {values: [0, 1], valid: 0 to 1}
limits:
  a:
    bands: {1 GHz to 4 GHz: 0.0052, above 4 GHz to 4.001 GHz: 0.02, above 4.001 GHz to 10 GHz: 0.0027}
model: {y: 2 + d}
quantities:
  d: {distribution: normal, standard: a * (1 + x)}
"""
# Two setups for type N, of which the better is listed, and one for another connector.
COMPETING = "--setup 8753C+85032F --setup 8722D+85032F --setup E8361A+03CK10ASL"


def severities(outcome):
    return [problem.severity for problem in outcome.problems]


def test_qmh_xiii_3_5_has_a_wrong_total():
    outcome = check_claims([load("reflection_n")], find("qmh_xiii_3_5", "claims"))
    assert severities(outcome) == ["finding", "notice", "finding"]
    assert [found["computed"] for found in understated_json(outcome.findings)] == approx([0.002747, 3.354], rel=3e-4)
    assert understated_json(outcome.findings)[0]["contributions"]["D"] == approx(0.596, abs=1e-3)


def test_qmh_xiii_3_9_understates_21_of_50_cells_and_the_8722d_at_6_ghz():
    understated = {
        "8753C+85032F": {3: [0.5, 0.7], 6: [0.5, 0.7]},
        "E8361A+85054B": {3: [0.1, 0.8], 10: [0.1, 0.7]},
        "E8361A+02CK10ASL": {10: [0.1, 0.5, 0.7], 18: [1], 26.5: [0.1, 0.5, 0.7, 0.8], 40: [0.1, 0.5, 0.7, 0.8, 1]},
        "8722D+85032F": {6: [0.1, 0.5]},
    }
    budgets = [load(f"reflection_{name}") for name in ("n", "292", "by_verification")]
    outcome = check_claims(budgets, find("qmh_xiii_3_9", "claims"))
    assert outcome.judged == 64
    assert {(row["setup"], row["at"]["f"], row["at"]["Gamma_M"]) for row in understated_json(outcome.findings)} == {
        (setup, f, gamma) for setup, rows in understated.items() for f, gammas in rows.items() for gamma in gammas
    }


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("at: {f: 1, x: 0}, U: 0.010", []),
        ("at: {f: 1, x: 0}, U: 0.0100", ["finding"]),
        ("at: {f: 1, x: 0}, U: 0.010, kind: scope", ["finding"]),
        ("at: {f: 10, x: 0}, U: 0.005", ["notice"]),
        ("at: {f: 1, x: 0}, u: 0.0052", []),
        ("at: {f: 1, x: 0}, U: 0.52 %", []),
        ("at: {f: 1, x: 0}, U: 0.51 %", ["finding"]),
        ("at: {f: 1 GHz to 10 GHz, x: 0}, U: 0.039", ["finding"]),
        ("at: {f: 1 GHz to 4 GHz}, U: 0.0104*(1 + x)", []),
        ("at: {f: 1 GHz to 4 GHz}, U: 0.0104 + 0.0104 · x²", ["finding"]),
        ("at: {f: 5 GHz to 11 GHz}, U: 1", ["finding"]),
        ("U: 0.08", []),
        ("U: 0.079", ["finding"]),
        ("U: 1 mm", ["error"]),
        ("U: 1, setup: other", ["error"]),
        ("U: 1, result: z", ["error"]),
        ("U: 1, at: {g: 1}", ["error"]),
        ("U: 1, u: 1", ["error"]),
        ("U: [1, 2], columns: {x: [0.5]}", ["error"]),
        ("U: 1, budget: other.yaml", ["notice", "error"]),
    ],
)
def test_one_claim(budget_of, write, claim, expected):
    path = write(f"format: 1\nclaims:\n  - {{{claim}}}\n", "claims.yaml")
    assert severities(check_claims([budget_of(BUDGET)], path)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Tabelle 1\n\nFrequenz / MHz;x;Messunsicherheit\n1000;0;0,010\n\n1000;0,5;0,015\n",
        "Table 1\n\nf,x,U,Remarks\n1 GHz,0,0.010,a; b\n\n1 GHz,0.5,0.015,c; d\n",
    ],
)
def test_plain_table(budget_of, write, text):
    (found,) = understated_json(check_claims([budget_of(BUDGET)], write(text, "claims.csv")).findings)
    assert (found["cell"], found["claimed"], found["computed"]) == ("C6", 0.015, approx(0.0156))


def test_decimals_come_from_the_format_and_formulas_need_a_value(budget_of):
    budget, book, path = budget_of(BUDGET), openpyxl.Workbook(), Path("claims.xlsx")
    for row in (["f", "x", "U"], [1, 0, 0.01], [1, 0, 0.01]):
        book.active.append(row)
    book.active["C2"].number_format, book.active["C3"].number_format = "0.000", "0.0000"
    book.save(path)
    assert [found["cell"] for found in understated_json(check_claims([budget], path).findings)] == ["Sheet!C3"]
    book.active["C3"] = "=C2"
    book.save(path)
    assert "Sheet!C3: the formula =C2 has no stored value" in str(check_claims_file(path)[0])


@pytest.mark.parametrize(
    ("names", "options"),
    [
        pytest.param("reflection_n", "--form formula --lang de", marks=pytest.mark.thorough),
        ("reflection_by_verification", "--form matrix --lang en"),
        pytest.param("reflection_292", "--form matrix --lang en", marks=pytest.mark.thorough),
        (
            "reflection_n reflection_by_verification",
            f"--form constant --best --lang en {COMPETING}",
        ),
        ("power_high", "--form formula --lang de"),
    ],
)
def test_our_own_annex_holds(cli, names, options):
    Path("annex.json").write_text(
        cli("annex", *names.split(), *options.split(), "--xlsx", "--csv", "--json").out, encoding="utf-8"
    )
    budgets = [load(name) for name in names.split()]
    for suffix in ("xlsx", "csv", "json"):
        outcome = check_claims(budgets, Path(f"annex.{suffix}"))
        assert outcome.problems == []
        assert outcome.judged >= len(json.loads(Path("annex.json").read_text(encoding="utf-8"))["rows"])


def test_an_edited_annex_is_caught(cli):
    cli("annex", "reflection_n", "--csv", "--lang", "de")
    path = Path("annex.csv")
    path.write_bytes(path.read_bytes().replace(b"0,0041 + ", b"0,0040 + "))
    (found,) = understated_json(check_claims([load("reflection_n")], path).findings)
    assert (found["setup"], found["result"]) == ("E8361A+85054B", "Gamma_X")


def test_a_scope_in_microvolts_per_volt_is_relative(cli, write):
    write("format: 1\nmodel: {y: x}\nquantities: {x: {estimate: 10 V, standard: 250 µV}}")
    for claim, status in (("50 µV/V", 0), ("49 µV/V", 1)):
        scope = write(f"format: 1\nkind: scope\nclaims: [{{U: {claim}}}]", "scope.yaml")
        assert cli("check", "budget.yaml", "--against", scope).status == status


@pytest.mark.parametrize(("claimed", "said"), [("7 %", ["warning"]), ("0.21 dB", []), ("0.19 dB", ["finding"])])
def test_a_claim_in_per_cent_for_a_result_in_decibels_is_to_be_given_in_decibels(model, write, claimed, said):
    budget = model("a", a="estimate: 3 dB, standard: 0.1 dB")
    assert severities(check_claims([budget], write(f"format: 1\nclaims: [{{U: {claimed}}}]", "claims.yaml"))) == said
