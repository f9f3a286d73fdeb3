"""Each measurand and test point has one U, which is the sheet's. The expected figures are hand calculations."""

import pytest
from pytest import approx
from tests.legacy.test_tracing import TERMS, content, imported, results, workbook

IN_MG = f"{TERMS}; A3 Combined uncertainty (mg); B3 =SQRT(SUMSQ(B1:B2)); A4 k; B4 3; A5 Expanded uncertainty (g)"


@pytest.mark.parametrize(("formula", "stated"), [("B3*B4/1000", 0.0015), ("MAX(B3*B4/1000,0.002)", 0.002)])
def test_u_in_another_scale_is_compared_and_is_no_result(cli, formula, stated):
    done = cli("import", workbook(f"{IN_MG}; B5 ={formula}"), "-o", "new.yaml")
    assert done.status == 0
    assert "B3: sheet 0.5, YAML 0.5, agrees" in done.out + done.err
    assert [result.stated for result in results()] == [approx(stated)]


def points(taken):
    rows = (
        f"A{n} {10 * n}; B{n} {3 * n}; C{n} {4 * n}; D{n} =SQRT(SUMSQ(B{n}:C{n})); E{n} =2*D{other}"
        for n, other in enumerate(taken, 2)
    )
    return "A1 Point; B1 Reference; C1 Scatter; D1 uc; E1 U; " + "; ".join(rows)


@pytest.mark.parametrize(
    ("taken", "wrong"),
    [((2, 3, 3, 5), [4]), ((3, 3, 4), [2]), ((2, 2), [3]), ((2, 4, 3, 5), [3, 4]), ((2, 3, 4), [])],
)
def test_a_cell_that_takes_the_total_of_another_row_is_a_finding(cli, taken, wrong):
    said = " ".join(imported(cli, points(taken), status=int(bool(wrong))).split())
    assert said.count("would take") == len(wrong)
    assert all(f"would take Sheet!D{row}" in said for row in wrong)


def test_a_cell_that_takes_the_total_of_another_column_is_a_finding(cli):
    columns = (f"{c}1 0.3; {c}2 0.4; {c}3 =SQRT(SUMSQ({c}1:{c}2)); {c}4 =2*{o}3" for c, o in ("BB", "CC", "DC"))
    said = imported(cli, "A1 Reference; A2 Scatter; A3 Combined; A4 U; " + "; ".join(columns), status=1)
    assert "row would take Sheet!D3" in " ".join(said.split())


def readings(term):
    rows = (
        f"A{n} {point}; B{n} {point + 1}; C{n} {point + 1 + spread}; D{n} ={term.format(n=n)}; E{n} 0.4; "
        f"F{n} =SQRT(SUMSQ(D{n}:E{n})); G{n} =2*F{n}"
        for n, point, spread in ((2, 0, 0), (3, 50, 0.6), (4, 100, 1.5))
    )
    return "A1 Point; B1 R1; C1 R2; D1 Scatter; E1 Reference; F1 uc; G1 U; " + "; ".join(rows)


def test_a_point_with_identical_readings_stays_on_the_axis(cli):
    imported(cli, readings("STDEV(B{n}:C{n})/SQRT(2)"))
    assert content()["parameters"]["point"]["values"] == [0, 50, 100]
    assert [list(result.U) for result in results()] == [approx([0.8, 1.0, 1.7])]


def test_a_point_that_lacks_its_first_term_is_named_by_its_title(cli):
    imported(cli, readings("(C{n}-B{n})/2"))
    assert content()["results"]["y"]["description"] == "uc at 0"
