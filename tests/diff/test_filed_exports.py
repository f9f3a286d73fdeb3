"""Exports that release 1.0.0 wrote, kept in filed/, are recognised, and never pass on their fingerprint alone."""

import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from budget_engine import load
from budget_engine.diff import export_stamp
from budget_exporters.filed_results import compare_figures
from repositories import edit


@pytest.fixture
def check(cli, monkeypatch):
    shutil.copytree(Path(__file__).with_name("filed"), Path(), dirs_exist_ok=True)
    monkeypatch.setattr(export_stamp, "__version__", "1.99.0")
    return lambda *arguments: cli("check", *arguments)


def with_stored(name, sheet, old, new):
    """The workbook as a release with a fault would have stored it."""
    with zipfile.ZipFile(name) as source, zipfile.ZipFile("wrong.xlsx", "w") as target:
        for part in source.namelist():
            data = source.read(part)
            if part == f"xl/worksheets/sheet{sheet}.xml":
                before, found, after = data.rpartition(f"</f><v>{old}</v>".encode())
                assert found
                data = before + f"</f><v>{new}</v>".encode() + after
            target.writestr(part, data)
    return "wrong.xlsx"


@pytest.mark.parametrize("name", ["p.xlsx", "grid.xlsx", "p.md", "p.csv", "grid.md", "grid.csv", "grid.html"])
def test_an_export_with_today_s_figures_is_recognised(check, name):
    outcome = check(name, "--strict")
    assert outcome.status == 0 and "release 1.0.0 wrote it, and its values and uncertainties are today's" in outcome.err


def test_a_report_is_verified_if_today_s_has_the_same_text(check, cli, monkeypatch):
    cli("render", "grid.yaml", "--md", "--csv", "--html", "--lang", "de")
    monkeypatch.setattr(export_stamp, "__version__", "1.100.0")
    outcome = check("grid.md", "grid.csv", "grid.html", "--strict")
    assert (outcome.status, outcome.err.count("release 1.99.0 wrote it, and its values")) == (0, 3)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("grid.md", "4,200", "4,100"),
        ("grid.html", ">0,60<", ">0,50<"),
        ("grid.csv", ";4,2", ";4,3"),
        ("p.md", "0.010 mW", "0.009 mW"),
    ],
)
def test_a_filed_report_with_another_figure_is_not_verified(check, name, old, new):
    edit(name, old, new)
    outcome = check(name)
    assert outcome.status == 0 and "figures were not verified" in outcome.err


def test_an_implied_unit_has_changed_since(check):
    edit("p.yaml", "1 mW", "1000 µW")
    outcome = check("p.xlsx")
    assert outcome.status == 1 and "u(P) is 0.005 mW (Budget!I" in outcome.err and "today 5e-06 mW" in outcome.err
    for name in ("p.md", "p.csv"):
        outcome = check(name, "--strict")
        assert outcome.status == 1 and "figures were not verified" in outcome.err and "belongs" not in outcome.err


def test_the_advice_to_write_it_again_ends_the_finding(check, cli):
    edit("p.yaml", "1 mW", "1000 µW")
    cli("render", "p.yaml", "--xlsx", "--md")
    assert "0.000010 mW" in Path("p.md").read_text(encoding="utf-8")
    assert check("p.xlsx", "p.md", "--strict").status == 0


def test_the_same_numbers_in_another_unit_are_other_figures(check, cli, write):
    """Only the cells' formats tell 0 mW ± 0.01 mW from 0 µW ± 0.01 µW."""
    text = "format: 1\nmodel: {P: x}\nquantities: {x: {estimate: 0 mW, standard: 0.005}}"
    cli("render", write(text, "zero.yaml"), "--xlsx")
    assert not compare_figures(Path("zero.xlsx"), load("zero.yaml")).differences
    verdict = compare_figures(Path("zero.xlsx"), load(write(text.replace("mW", "µW"))))
    assert "0.005 mW" in verdict.differences[1] and "0.005 µW" in verdict.differences[1]


def test_a_wrong_figure_at_one_point_of_the_grid_is_found(check):
    # At 2 GHz and Γ = 0.5, W = 2 · 0.0025 / 0.5 = 1 %.
    outcome = check(with_stored("grid.xlsx", 2, 1.0, 0.9), "grid.yaml")
    assert outcome.status == 1 and "is 0.9 (Ergebnisse!" in outcome.err
    assert "f = 2 GHz, Gamma_M = 0.5, level = 0 dBm), and today 1" in outcome.err


def test_a_workbook_without_stored_values_is_called_unverified(check):
    openpyxl.load_workbook("grid.xlsx").save("grid.xlsx")
    outcome = check("grid.xlsx")
    assert outcome.status == 0 and "warning" in outcome.err and "not verified" in outcome.err
    assert check("grid.xlsx", "--strict").status == 1


def test_an_edit_of_the_text_still_makes_it_out_of_date(check):
    edit("grid.yaml", "0.001", "0.002")
    outcome = check("grid.xlsx")
    assert outcome.status == 1 and "it has the fingerprint" in outcome.err


def test_a_budget_that_the_first_release_computed_wrongly(check):
    """`0,2 % * V` was taken for 0.002 V. At 10 V it is 0.02 V."""
    outcome = check("share.xlsx")
    assert outcome.status == 1 and "u(Y) is 0.002 V" in outcome.err and "today 0.02 V" in outcome.err
