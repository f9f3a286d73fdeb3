"""Mistakes in a table of terms, their harmless likes, and the sizes of its rows. Figures are hand calculations."""

import pytest
from pytest import approx

from legacy.test_tracing import content, imported, results

HEADINGS = "A1 Source; B1 Half-width; C1 Distribution; D1 Divisor; E1 ci; F1 Contribution"
ROWS = "; ".join(f"A{n} Row {n}; B{n} {n}; C{n} normal; D{n} 2; E{n} 1; F{n} =B{n}/D{n}*E{n}" for n in (2, 3, 4, 5))
TABLE = f"{HEADINGS}; {ROWS}; A6 Combined uncertainty; F6 =SQRT(SUMSQ(F2:F5))"
GUARDED = "F4 =IFERROR(B4/D4*E4,0)"


def table(changes):
    """A cell that is named without content is emptied."""
    cells = dict(cell.partition(" ")[::2] for cell in f"{TABLE}; {changes}".split("; "))
    return "; ".join(f"{name} {text}" for name, text in cells.items() if text)


@pytest.mark.parametrize(
    ("changes", "cell", "message"),
    [
        ("F4", "F4", "the size of the row 'Row 4' does not reach the sum in Sheet!F6: this cell is empty"),
        ("F2", "F2", "this cell is empty"),
        ("F5", "F5", "this cell is empty"),
        ("E4", "E4", "this cell is empty"),
        ('D4; F4 =IF(D4="","",B4/D4*E4)', "D4", "this cell is empty"),
        (f"B4 0,05 K; {GUARDED}", "B4", "'0,05 K' is text"),
        (f"D4 0; {GUARDED}", "F4", "hides the error #DIV/0!"),
        ('J9 x; K9 2; D4 =VLOOKUP(C4,J9:K9,2,0); F4 =IFERROR(B4/D4*E4,"")', "D4", "this cell has #N/A"),
        ("J9 x; K9 2; E4 =IFERROR(VLOOKUP(C4,J9:K9,2,0),0)", "E4", "hides the error #N/A"),
        ("F4 =B3/D4*E4", "F4", "takes Sheet!B3 in place of Sheet!B4"),
        ("C2 normal, k=2; D2 1", "D2", "the divisor 1 contradicts the k = 2"),
        ("C2 Normal (95 %, k = 2); D2 =SQRT(3)", "D2", "the divisor 1.732 contradicts the k = 2"),
        ("F6 =SQRT(SUMSQ(F2:F5)+F5^2)", "F6", "takes Sheet!F5 2 times"),
        ("C4 rectangular; D4 =SQRT(3); F6 =SQRT(F2^2+F3^2+F4+F5^2)", "F6", "takes Sheet!F4 without squaring it"),
    ],
)
def test_a_mistake_is_one_finding_at_its_cell(cli, changes, cell, message):
    said = imported(cli, table(changes), status=1)
    (finding,) = (line for line in said.splitlines() if ": finding: " in line)
    assert f"!{cell}: finding" in finding
    assert message in finding


@pytest.mark.parametrize(
    "changes",
    [
        "E4 0",
        "E4 0; F4",
        "B4; E4",
        f"B4 n/a; {GUARDED}",
        'G4 no; F4 =IF(G4="yes",B4/D4*E4,0)',
        "A4 Room temperature; C4; D4; E4; F4",
        "C2 normal, k=2; D2 1.96",
        "A2 Certificate with k=2; D2 1",
        "F4 =(B4/D4)^2; F6 =SQRT(F2^2+F3^2+F4+F5^2)",
    ],
)
def test_what_is_meant_is_no_finding(cli, changes):
    assert "finding" not in imported(cli, table(changes))


def test_typed_data_that_a_formula_picks_from_are_no_table(cli):
    data = "A2 Standard; B2 0.3; A4 Its resolution; B4 0.4; A5 Device; A8 Permitted error; B8 3; A10 Step; B10 1.2"
    imported(cli, f"{data}; D12 Expanded uncertainty; D13 =2*SQRT(B2^2+B4^2+B10^2)")
    assert results()[0].u == approx(1.3)


def test_a_normal_row_over_root_3_may_be_a_mean(cli):
    said = imported(cli, table("D3 =SQRT(3)"))
    assert "D3: warning" in said
    assert "write n=3 in the row's label" in said
    assert "warning" not in imported(cli, table("A3 Scatter, n=3; D3 =SQRT(3)"))
    assert results()[0].u == approx((1 + 3 + 4 + 6.25) ** 0.5)


def test_the_mean_of_two_limits_is_the_size(cli):
    imported(cli, table("G2 4; F2 =(B2+G2)/2/D2; G3 5; D3 1; F3 =0.5*(B3+G3)/D3"))
    first, second, *_ = content()["quantities"].values()
    assert (first["expanded"], first["k"], second["standard"]) == (3, 2, 4)


def test_a_share_of_an_estimate_is_the_size(cli):
    """The volume of Eurachem/CITAC CG 4, example A1."""
    volume = "A1 Volume; B1 100; C1 =SQRT((0.1/SQRT(6))^2+0.02^2+(B1*4*0.00021/SQRT(3))^2); D1 =C1/B1"
    imported(cli, f"{volume}; A2 Mass; D2 0.0005; A3 Combined uncertainty; D3 =SQRT(SUMSQ(D1:D2))")
    assert {entry.get("half_width") for entry in content()["quantities"].values()} == {None, 0.1, 0.084}


def test_readings_in_another_scale(cli):
    readings = "J9 Readings (V); J10 1; J11 2; J12 3; B1 Size (mV); F1 Contribution (mV); B2 =STDEV(J10:J12)*1000"
    imported(cli, table(f"{readings}; D2 1"))
    entry = next(iter(content()["quantities"].values()))
    assert (entry["standard"], entry["dof"]) == (1000, 2)
    imported(cli, table(f"{readings}; D2 =SQRT(3)"))
    entry = next(iter(content()["quantities"].values()))
    assert (entry["observations"], entry["unit"]) == ([1, 2, 3], "V")
