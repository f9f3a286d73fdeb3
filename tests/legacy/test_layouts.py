"""Made-up twins of laboratories' workbooks. The expected figures are hand calculations from their cells."""

import shutil
from pathlib import Path

import pytest
import yaml
from pytest import approx

import budget_engine

SHEETS = Path(__file__).parent / "sheets"
TOTALS = {
    "01_side_by_side": [0.13, 0.442832],
    "02_column_per_point": [0.10284, 0.554617, 1.73251],
    "03_two_heading_rows": [0.264575],
    "04_other_language": [0.052915],
    "05_heading_U": [0.416333],
    "06_coded_distribution": [0.0886002],
    "06b_unit_oC": [0.0866025],
    "07_formula_names_the_size": [0.387298],
    "08_dof_label": [0.5],
    "09_row_per_variant": [0.05, 0.123693, 0.202237],
    "10_two_rows_per_input": [0.472582],
    "11_tinv_and_cmc_floor": [0.0360555],
    "12_model_in_cells": [0.00198326],
    "13_unused_point": [0.0387298],
    "14_side_by_side_advice": [0.0750555, 0.255669],
    "15_number_in_heading_row": [0.0387298],
    "16_ui_before_ci": [0.5],
}


def imported(cli, case):
    """The report, the YAML's content, and its results."""
    (path,) = SHEETS.glob(f"{case}*")
    done = cli("import", path, "-o", "new.yaml")
    assert done.status == 0, done.err
    return (
        done.err,
        yaml.safe_load(Path("new.yaml").read_bytes()),
        [*budget_engine.load("new.yaml").evaluate().values()],
    )


@pytest.mark.parametrize("case", TOTALS)
def test_every_total_comes_back(cli, case):
    report, _, results = imported(cli, case)
    assert [u for result in results for u in result.u.flat] == approx(TOTALS[case], rel=1e-5)
    assert ("warning" in report) == case.startswith("13")
    assert cli("check", "new.yaml").status == 0


@pytest.mark.parametrize(("case", "unit"), [("02", "mg/L"), ("03", "mg"), ("04", "mm"), ("05", "mV"), ("06b", "K")])
def test_the_unit_is_kept(cli, case, unit):
    assert imported(cli, case)[2][0].unit == unit


def test_a_column_for_each_point_becomes_an_axis(cli):
    _, content, (result,) = imported(cli, "02")
    assert content["parameters"]["point"]["values"] == [2, 20, 80]
    assert list(result.U) == approx([0.308519, 1.66385, 5.19754], rel=1e-5)


def test_the_divisor_gives_the_distribution(cli):
    quantities = imported(cli, "06_")[1]["quantities"]
    assert (quantities["certificate"]["expanded"], quantities["certificate"]["k"]) == (0.14, 2)
    assert quantities["bath_gradient"] == {
        "description": "Bath gradient",
        "distribution": "rectangular",
        "half_width": 0.09,
        "source": "06_coded_distribution.xlsx: Budget!B3",
    }


def test_degrees_of_freedom_come_from_welch_satterthwaite(cli):
    assert imported(cli, "08")[2][0].dof == approx(69.4, abs=0.05)


def test_student_factor_and_floor(cli):
    report, content, (result,) = imported(cli, "11")
    assert (result.U, result.stated, result.unit) == (approx(0.0831442), approx(0.15), "bar")
    assert content["results"]["y"]["coverage"] == {"probability": 0.95}
    assert "stated U in Budget!B9: sheet 0.15, YAML 0.15, agrees" in report


def test_a_model_in_cells_becomes_the_model(cli):
    _, content, (result,) = imported(cli, "12")
    assert (result.value, result.unit) == (approx(0.5), "W")
    assert content["model"]["power"]["formula"] == "voltage_scatter^2 / resistor"
    assert content["quantities"]["voltage_scatter"]["observations"] == [4.98, 5.01, 5, 5.03, 4.98]


def test_advice_for_a_skipped_block_brings_it_in(cli):
    assert '--set "Budget!B8=NUMBER"' in imported(cli, "13")[0]
    done = cli("import", SHEETS / "13_unused_point.xlsx", "-o", "both.yaml", "--set", "Budget!B8=0,04")
    assert list(budget_engine.load("both.yaml").evaluate()["y"].u) == approx([0.0387298, 0.05 / 3**0.5]), done.err


def test_a_table_that_column_leaves_out_is_a_finding(cli):
    done = cli("import", SHEETS / "14_side_by_side_advice.xlsx", "-o", "new.yaml", "--column", "G=ignore")
    assert done.status == 1 and "Budget!G4: finding: this total of 0.2557 is not among" in done.err


def test_a_folder_ends_with_one_table(cli):
    Path("old/force").mkdir(parents=True)
    shutil.copy(SHEETS / "01_side_by_side.xlsx", "old/force/a.xlsx")
    Path("old/broken.xlsx").write_bytes(b"PK\x03\x04 and no more")
    Path("old/~$a.xlsx").write_bytes(b"a lock")
    Path("old/wrong.csv").write_text("Quantity;Value;Divisor\na;3;1\nb;4;1\nCombined;6;\n", encoding="utf-8")
    done = cli("import", "old", "-o", "new")
    assert done.status == 2
    assert [line.split() for line in done.out.splitlines()] == [
        ["File", "Totals", "Agreed", "Findings"],
        ["broken.xlsx", "-", "-", "not", "imported"],
        ["force/a.xlsx", "2", "2", "0"],
        ["wrong.csv", "1", "0", "1"],
    ]
    assert list(budget_engine.load("new/force/a.yaml").evaluate()["y"].u) == approx(TOTALS["01_side_by_side"])
    assert "exists" in cli("import", "old", "-o", "new").err
