"""Factors, roundings and sums after a total. The expected figures are hand calculations from u = 0.5."""

import numpy as np
import pytest
from pytest import approx
from tests.legacy.test_tracing import TOTAL, content, imported, results


def points(heading, readings, relative="%", absolute="kN", formula="E{n}/100*A{n}"):
    cells = f"A1 {heading}; B1 w ref ({relative}); C1 w rep ({relative}); D1 wc ({relative}); E1 W ({relative})"
    cells += f"; F1 U ({absolute})"
    for n, reading in enumerate(readings, 2):
        cells += f"; A{n} {reading}; B{n} 0.3; C{n} 0.4; D{n} =SQRT(SUMSQ(B{n}:C{n})); E{n} =2*D{n}"
        cells += f"; F{n} ={formula.format(n=n)}"
    return cells


@pytest.mark.parametrize(("heading", "unit"), [("Force (kN)", "kN"), ("Level in kV", "kV"), ("t (s)", "s")])
def test_a_reading_is_no_coverage_factor(cli, heading, unit):
    imported(cli, points(heading, (1, 2, 3, 5, 10), absolute=unit))
    assert [each["coverage"] for each in content()["results"].values()] == [{"k": 2}, {"k": 2}]
    assert np.ravel(results()[1].u) == approx([0.005, 0.01, 0.015, 0.025, 0.05])


@pytest.mark.parametrize("formula", ["E{n}/100*A{n}", "E{n}*(A{n}/100)"])
def test_a_point_whose_factor_is_one_stays_on_the_axis(cli, formula):
    imported(cli, points("Force (kN)", (20, 50, 100, 200, 500), formula=formula))
    _, absolute = results()
    assert np.ravel(absolute.U) == approx([0.2, 0.5, 1, 2, 5])


def test_one_volt_turns_ppm_into_microvolts(cli):
    imported(cli, points("Voltage (V)", (1, 10, 100, 200, 1000), "ppm", "µV", "E{n}*A{n}"))
    _, absolute = results()
    assert (np.ravel(absolute.U), absolute.unit) == (approx([1, 10, 100, 200, 1000]), "µV")


def test_a_single_reading_of_100_has_both_results(cli):
    relative = f"{TOTAL}; C3 %; A4 Expanded; B4 =2*B3; C4 %; A5 Reading; B5 100; C5 kN"
    imported(cli, f"{relative}; A6 Expanded uncertainty; B6 =B4/100*B5; C6 kN")
    assert [(float(each.U), each.unit) for each in results()] == [(approx(1), "%"), (approx(1), "kN")]


def test_a_factor_of_one_within_a_unit_gives_no_second_result(cli):
    expanded = f"{TOTAL}; C3 mm; A4 Expanded; B4 =2*B3; C4 mm; A5 Factor; B5 1"
    imported(cli, f"{expanded}; A6 Expanded uncertainty; B6 =B4*B5; C6 mm")
    assert len(results()) == 1


@pytest.mark.parametrize(
    ("formula", "stated"),
    [
        ('"U = "&TEXT(ROUNDUP(B4,1),"0.0")', 1.1),
        ("FIXED(ROUNDUP(B4,1),3)", 1.1),
        ("ROUND(CEILING(B4,0.1),1)", 1.1),
        ('TEXT(CEILING(B4,0.05),"0.00")', 1.05),
        ("ROUNDUP(ROUND(B4,2),1)", 1.1),
    ],
)
def test_of_two_roundings_the_coarser_counts(cli, formula, stated):
    imported(cli, f"{TOTAL}; A4 Expanded; B4 =2.02*B3; A5 Certificate; B5 ={formula}")
    assert results()[0].stated == approx(stated)


@pytest.mark.parametrize(
    ("label", "stated"),
    [
        ("Erweiterte Messunsicherheit inkl. Abweichung", [1, 1.4]),
        ("Uncertainty including max. error", [1, 1.4]),
        ("Error + U", [1]),
        ("Upper limit of U with error", [1]),
    ],
)
def test_a_bias_counts_where_the_sum_is_called_an_uncertainty(cli, label, stated):
    imported(cli, f"{TOTAL}; A4 Expanded; B4 =2*B3; A5 Bias; B5 -0.4; A6 {label}; B6 =B4+ABS(B5)")
    assert [float(each.stated) for each in results()] == approx(stated)


@pytest.mark.parametrize("readings", [(50, 100, 200), (100, 200, 50)])
def test_a_term_whose_factor_is_one_keeps_its_point_on_the_axis(cli, readings):
    cells = points("Force (kN)", readings)
    for n in (2, 3, 4):
        cells = cells.replace(f"C{n} 0.4", f"C{n} =0.8/A{n}*100/2")
    imported(cli, cells)
    relative, _ = results()
    assert sorted(np.ravel(relative.u) ** 2) == approx([0.13, 0.25, 0.73])
