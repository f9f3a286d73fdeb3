"""Sums that are a term short, and what is left beside a traced table. Figures are hand calculations."""

import pytest
from pytest import approx

from legacy.test_tracing import imported, results

HEADINGS = "A1 Source; B1 Value; C1 Distribution; D1 Divisor; E1 u"
ROWS = "; ".join(f"A{n} Row {n}; B{n} {2 * n + 2}; C{n} normal; D{n} 2; E{n} =B{n}/D{n}" for n in (2, 3))
TABLE = f"{HEADINGS}; {ROWS}; A5 Combined uncertainty; B5 =SQRT(SUMSQ(E2:E3))"


def points(*areas, last="Scatter"):
    rows = (f"A{n} {n}; B{n} 3; C{n} 4; D{n} 12; E{n} =SQRT(SUMSQ({area}))" for n, area in enumerate(areas, 2))
    return f"A1 Point; B1 Reference; C1 Drift; D1 {last}; E1 uc; {'; '.join(rows)}"


@pytest.mark.parametrize(
    ("areas", "finding"),
    [
        (["B2:D2", "B3:C3", "B4:D4"], "D3: finding: the term 'Scatter' is missing from the sum in Sheet!E3"),
        (["B2:D2", "C3:D3", "B4:D4"], "B3: finding: the term 'Reference' is missing from the sum in Sheet!E3"),
        (["B2,D2"], "C2: finding: the term 'Drift' is missing"),
        (["B2:C2", "B3:C3"], "D2: finding: the term 'Scatter' is missing"),
    ],
)
def test_a_term_that_is_missing_along_a_row_is_found(cli, areas, finding):
    assert finding in imported(cli, points(*areas), status=1)


def test_text_in_a_row_of_terms_is_found_and_can_be_set(cli):
    cells = points("B2:D2").replace("D2 12", "D2 1.2e1")
    assert '--set "Sheet!D2=1.2e1"' in imported(cli, cells, status=1)
    imported(cli, cells, "--set", "Sheet!D2=1.2e1")
    assert results()[0].u == approx(13)


@pytest.mark.parametrize("heading", ["Tolerance", "dof", "Estimate"])
def test_a_column_of_something_else_is_no_missing_term(cli, heading):
    assert "missing" not in imported(cli, points("B2:C2", "B3:C3", last=heading))


def test_the_last_of_three_rows_is_missed_by_a_total_in_another_column(cli):
    report = imported(cli, f"{TABLE}; A4 Drift; B4 24; C4 normal; D4 2; E4 =B4/D4", status=1)
    assert "E4: finding: the row 'Drift' is missing from the sum in Sheet!B5" in report


@pytest.mark.parametrize(
    "rest",
    [
        "A8 Readings; B8 100.1; C8 100.5; D8 99.8; A9 Again; B9 100.2; C9 100.4; D9 99.9",
        "A8 Readings; B8 100.1; D8 99.8; A9 Again; B9 100.2; D9 99.9; A10 Result; B10 100",
        "A7 Tolerance; B7 40; A8 TUR; B8 4",
    ],
)
def test_rows_left_under_traced_headings_are_no_table(cli, rest):
    assert "warning" not in imported(cli, f"{TABLE}; {rest}")
    assert [float(result.u) for result in results()] == [approx(5)]


@pytest.mark.parametrize("own", ["A7 Source; B7 Value; C7 Distribution; D7 Divisor", "A10 Combined; B10 10"])
def test_a_table_of_values_with_its_own_headings_or_total_is_still_read(cli, own):
    imported(cli, f"{TABLE}; {own}; A8 Gauge; B8 12; C8 normal; D8 2; A9 Bath; B9 16; C9 normal; D9 2")
    assert [float(result.u) for result in results()] == [approx(5), approx(10)]


def test_many_unused_totals_are_named_together(cli):
    unused = "; ".join(f"G{n} 0; H{n} 0; I{n} =SQRT(SUMSQ(G{n}:H{n}))" for n in range(11, 19))
    report = imported(cli, f"{TABLE}; {unused}")
    assert report.count("this total is skipped") == 5
    assert "are skipped, as they are 0 or hold an error: I16, I17, I18" in report


def test_a_formula_that_picks_two_cells_of_a_list_misses_nothing(cli):
    counts = "; ".join(f"A{n} Count {n}; B{n} {n * n}; C{n} =SQRT(B{n})" for n in (3, 4, 5))
    assert "missing" not in imported(cli, f"{counts}; F3 Combined; G3 =SQRT(C3^2+C4^2)")
