"""Units and names of a traced budget. The expected figures are hand calculations."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from tests.legacy.test_tracing import content, imported, results, workbook


def summed(value, size, u, c=1, estimate=None):
    """100 + 0.02, with sizes of 3 and 4 in the units given. A unit of - is not stated."""
    estimate = estimate or value
    return (
        "A1 Quantity; B1 Estimate; C1 Unit; D1 u(xi); E1 Unit; F1 ci; G1 Contribution; "
        f"A2 Normal; B2 100; C2 {estimate}; D2 3; E2 {size}; F2 {c}; G2 =D2*F2; "
        f"A3 dB; B3 0.02; C3 {estimate}; D3 4; E3 {size}; F3 {c}; G3 =D3*F3; "
        f"A4 Result; B4 =B2+B3; C4 {value}; A5 Combined uncertainty; B5 =SQRT(SUMSQ(G2:G3)); C5 {u}; "
        f"A6 Expanded uncertainty; B6 =2*B5; C6 {u}"
    )


@pytest.mark.parametrize(
    ("cells", "unit", "expanded"),
    [
        (summed("g", "mg", "mg"), "g", 0.01),
        (summed("g", "mg", "g", c=0.001), "g", 0.01),
        (summed("g", "g", "mg", c=1000), "g", 10),
        (summed("g", "-", "mg"), "g", 0.01),
        (summed("-", "µm", "µm", estimate="mm"), "mm", 0.01),
        (summed("°C", "°C", "°C"), "°C", 10),
        (summed("°C", "mK", "mK"), "°C", 0.01),
        (summed("K", "mK", "mK"), "K", 0.01),
    ],
)
def test_a_value_and_its_uncertainty_keep_their_units(cli, cells, unit, expanded):
    assert "warning" not in imported(cli, cells)
    (result,) = results()
    assert (result.value, result.U, result.unit) == (approx(100.02), approx(expanded), unit)
    assert list(content()["quantities"]) == ["normal", "dB"]


@pytest.mark.parametrize(
    ("stated", "grams"), [("ROUNDUP(B6*1,-1)", 0.01), ("ROUNDUP(MAX(B6,12.31),1)", 0.0124), ("B6+2", 0.012)]
)
def test_the_stated_figure_follows_into_the_unit_of_the_value(cli, stated, grams):
    imported(cli, f"{summed('g', 'mg', 'mg')}; A7 Reported uncertainty; B7 ={stated}; C7 mg")
    assert (results()[-1].stated, results()[-1].unit) == (approx(grams), "g")


@pytest.mark.parametrize(
    "cells", [summed("-", "mg", "mg"), summed("g", "-", "-"), summed("in", "µin", "µin"), summed("g", "g", "mg")]
)
def test_a_value_of_doubtful_scale_is_left_out(cli, cells):
    assert "B4: warning: this value is left out" in imported(cli, cells)
    assert (results()[0].value, results()[0].U) == (0, approx(10))


def test_a_model_with_its_own_conversion_and_a_correlation(cli):
    rows = "A1 Voltage; B1 230; C1 V; D1 0.2; E1 =B2/1000*D1; A2 Current; B2 500; C2 mA; D2 0.6; E2 =B1/1000*D2"
    imported(cli, f"{rows}; B3 -0.6; A4 Power; B4 =B1*B2/1000; C4 W; B5 =SQRT(E1^2+E2^2+2*B3*E1*E2); C5 W")
    (power,) = results()
    assert (power.value, power.unit) == (approx(115), "W")
    assert power.u**2 == approx(0.1**2 + 0.138**2 - 1.2 * 0.1 * 0.138)


def test_a_row_of_units_under_the_headings(cli):
    headings = "A1 Reference; B1 Drift; C1 Combined uncertainty; A2 bar; B2 bar; C2 mbar"
    imported(cli, f"{headings}; A3 0.003; B3 0.004; C3 =1000*SQRT(A3^2+B3^2)")
    assert (results()[0].u, results()[0].unit) == (approx(5), "mbar")
    assert {name: entry["unit"] for name, entry in content()["quantities"].items()} == {
        "reference": "bar",
        "drift": "bar",
    }


def test_a_unit_that_is_left_out_is_named(cli):
    report = imported(cli, summed("%rh", "%rh", "%rh"))
    assert "notice: the YAML has the sheet's figures in %rh as plain numbers" in report
    assert content()["results"]["result"]["description"] == "Combined uncertainty (in %rh)"
    assert results()[0].value == approx(100.02)


@pytest.mark.parametrize("term", ["(B1+B2)", "MAX(B1,B2)"])
def test_a_term_within_the_total_is_named_after_its_cells(cli, term):
    rows = "A1 Drift; B1 0.1; A2 Scatter; B2 0.2; A3 s; B3 0.4"
    imported(cli, f"{rows}; A4 Combined uncertainty; B4 =SQRT({term}^2+B3^2)")
    assert list(content()["quantities"]) == ["drift_scatter", "s"]


def test_per_cent_formats(cli):
    rows = "A1 Drift; B1 0.003; A2 Scatter; B2 0.004; A3 Combined uncertainty; B3 =SQRT(SUMSQ(B1:B2))"
    book = openpyxl.load_workbook(workbook(f"{rows}; A4 Expanded uncertainty; B4 =ROUNDUP(MAX(2*B3,0.01231),4)"))
    for cell in book.active["B"]:
        cell.number_format = "0.00%"
    book.save("old.xlsx")
    assert cli("import", "old.xlsx", "-o", "new.yaml").status == 0
    (result,) = results()
    assert (result.u, result.stated, result.unit) == (approx(0.5), approx(1.24), "%")
    assert content()["quantities"]["drift"]["standard"] == 0.3


@pytest.mark.parametrize(("c", "warns"), [(1000, False), (1, True)])
def test_a_sensitivity_that_converts_the_unit(cli, c, warns):
    rows = ["Source;Standard uncertainty;Unit;Sensitivity;Contribution (µm)", "Block;0.100;µm;1;0.100"]
    Path("old.csv").write_text("\n".join([*rows, f"Resolution;0.25;mm;{c};{0.25 * c}"]), encoding="utf-8")
    done = cli("import", "old.csv", "-o", "new.yaml")
    assert ("without the usual conversion" in done.err) == warns
    assert results()[0].u == approx((0.1**2 + (0.25 * c) ** 2) ** 0.5)
