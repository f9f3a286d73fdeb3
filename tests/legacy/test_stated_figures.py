"""From u = 0.5 to the figure that a sheet states. The expected figures are hand calculations, or from a table of t."""

from pathlib import Path

import pytest
import yaml
from pytest import approx

from legacy.test_tracing import TERMS, TOTAL, content, imported, results

EXPANDED = f"{TOTAL}; A4 Expanded uncertainty"
U = f"{EXPANDED}; B4 =2.26*B3; A5 Reported uncertainty"
DOF = f"{TOTAL}; A4 veff; B4 =B3^4/(B2^4/4); A6 U; B6 =B3*B5"  # 9.77 degrees of freedom


@pytest.mark.parametrize(
    ("formula", "k", "expanded"),
    [
        ("2000*B3", 2, 1000),
        ("B3*0.002", 2, 0.001),
        ("B3/500", 2, 0.001),
        ("200*B3/40", 2, 2.5),
        ("196*B3", 1.96, 98),
        ("2*1000*B3", 2, 1000),
        ("D1*1000*B3; C1 k; D1 2.5", 2.5, 1250),
    ],
)
def test_k_and_a_scale_in_one_factor(cli, formula, k, expanded):
    imported(cli, f"{EXPANDED}; B4 ={formula}")
    assert (results()[0].k, results()[0].U) == approx((k, expanded))


@pytest.mark.parametrize(
    ("cells", "expanded"),
    [("A4 Standard uncertainty; B4 =200*B3", [1, 200]), ("A4 Uncertainty; B4 =200*B3; B5 =2*B4", [200])],
)
def test_a_factor_that_leads_to_u_holds_no_k(cli, cells, expanded):
    imported(cli, f"{TOTAL}; {cells}")
    assert sorted(float(result.U) for result in results()) == approx(expanded)


def test_an_expanded_figure_without_k_is_not_expanded_again(cli):
    report = imported(cli, f"{TERMS}; A3 Expanded uncertainty; B3 =SQRT(SUMSQ(B1:B2))", status=1)
    assert "B3: finding: the sheet calls this figure expanded" in report
    assert results()[0].stated == approx(0.5)


@pytest.mark.parametrize(
    ("cells", "stated"),
    [
        (f"{U}; B5 =CEILING(B4,0.25)", 1.25),
        (f"{U}; B5 =MROUND(B4,0.05)", 1.15),
        (f"{U}; B5 =CEILING(MAX(B4,1.3),0.25)", 1.5),
        (f"{U}; B5 =ROUNDUP(B4*4,0)/4", 1.3),
        (f"{EXPANDED}; B4 =2*ROUNDUP(B3,0)", 2),
        (f'{U}; B5 ="± "&TEXT(MAX(B4,1.5),"0.00")&" K"', 1.5),
        (f'{U}; B5 =TEXT(B4,"0,000")', 1.13),
        (f'{U}; B5 =TEXT(B4,"0.0E+00")', 1.1),
        (f'{U}; B5 ="U = "&ROUNDUP(B4,0)', 2),
        (f'{TOTAL}; A4 Result; B4 ="U = "&FIXED(2.5*B3,2)', 1.25),
        (f"{U}; A5 Angabe im Kalibrierschein; B5 =ROUNDUP(B4/1000,3)", 0.002),
    ],
)
def test_the_yaml_states_the_sheets_figure(cli, cells, stated):
    imported(cli, cells)
    assert float(results()[-1].stated) == approx(stated)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (f"{U}; B5 =TRUNC(B4,1)", "B5: finding: stated U is 1.1 in the sheet, and 1.2 in the YAML"),
        (f"{U}; B5 =MROUND(B4,0.5)", "B5: finding: stated U is 1 in the sheet, and 1.2 in the YAML"),
        (f"{U}; B5 =MIN(B4,0.7)", "B5: finding: stated U is 0.7 in the sheet, and 1.2 in the YAML"),
        (f"{EXPANDED}; B4 =MIN(2*B3,0.7)", "For a CMC, it must be MAX"),
        (f"{U}; B5 =IF(B4>0.7,0.7,B4)", "B5: finding: this cell states 0.7, which is less than U = 1.13"),
        (f"{EXPANDED}; B4 0.7", "B4: finding: 0.7 is typed as the expanded uncertainty, where the budget gives 1"),
    ],
)
def test_a_sheet_that_states_less_than_u(cli, cells, message):
    assert message in imported(cli, cells, status=1)


def test_a_typed_figure_that_is_k_times_u_is_no_finding(cli):
    assert "typed" not in imported(cli, f"{TOTAL}; A4 k; B4 2.26; A5 Expanded uncertainty; B5 1.2")


def test_points_stay_on_the_axis_where_only_some_take_students_t(cli):
    rows = "; ".join(
        f"A{n} {10 * n}; B{n} 0.3; C{n} {scatter}; D{n} =SQRT(B{n}^2+C{n}^2); E{n} =D{n}^4/(C{n}^4/4); "
        f"F{n} =IF(E{n}>30,2,TINV(0.05,E{n})); G{n} =F{n}*D{n}"
        for n, scatter in enumerate([0.1, 0.1, 0.4, 0.1, 0.1], 2)
    )
    assert imported(cli, f"A1 Load; B1 Reference; C1 Scatter; {rows}").count("k is fixed") == 1
    (result,) = results()
    assert list(result.k.flat) == approx([2, 2, 2.262, 2, 2], abs=0.001)


@pytest.mark.parametrize(
    ("cells", "reason", "k"),
    [
        ("B5 =ROUND(TINV(0.05,B4),2)", "the sheet rounds Student's t", 2.262),
        ("E8 4; F8 2.87; E9 8; F9 2.37; B5 =VLOOKUP(B4,E8:F9,2)", "picks it by the degrees of freedom", 2.320),
    ],
)
def test_the_advice_lets_k_follow_the_degrees_of_freedom(cli, cells, reason, k):
    report = imported(cli, f"{DOF}; {cells}")
    assert reason in report
    budget = content()
    budget["results"]["y"] |= yaml.safe_load(report.split("give the result `")[1].partition("`")[0])
    Path("new.yaml").write_text(yaml.safe_dump(budget), encoding="utf-8")
    assert float(results()[0].k) == approx(k, abs=0.001)


def test_a_point_that_leaves_the_axis_is_named(cli):
    rows = "; ".join(
        f"A{n} {10 * n}; B{n} 0.3; C{n} 0.{n}; D{n} =SQRT(B{n}^2+C{n}^2); E{n} =2*D{n}" for n in range(2, 7)
    )
    imported(cli, f"A1 Load (g); B1 Reference; C1 Scatter; D1 Total; {rows}; E4 =MAX(2*D4,1.5)")
    assert [entry["description"] for entry in content()["results"].values()] == ["Total", "Total at 40 g"]


def test_a_relative_figure_does_not_take_the_unit_of_its_column(cli):
    cells = "A1 Source; B1 ui (bar); A2 Reference; B2 0.3; A3 Scatter; B3 0.4; A4 Combined; B4 =SQRT(SUMSQ(B2:B3))"
    imported(cli, f"{cells}; A5 Reading; B5 40; A6 Relative expanded uncertainty (%), k=2; B6 =200*B4/B5")
    assert (float(results()[0].U), results()[0].unit) == (approx(2.5), "%")
