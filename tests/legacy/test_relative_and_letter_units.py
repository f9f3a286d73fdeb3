"""Units of converted relative budgets, and units that read like a code. The figures are hand calculations."""

import pytest
from pytest import approx
from tests.legacy.test_tracing import imported, results


def relative(reading, ratio, formula, label):
    """The root is 0.5 of `ratio`."""
    value, unit = reading.split()
    return (
        f"A1 Reading; B1 {value}; C1 {unit}; A2 Source; B2 u ({ratio}); A3 Reference; B3 0.3; A4 Drift; B4 0.4; "
        f"A5 Combined ({ratio}); B5 =SQRT(SUMSQ(B3:B4)); A6 Combined uncertainty{label}; B6 {formula}; "
        f"A7 Expanded uncertainty{label}; B7 =2*B6"
    )


def budget(unit, top=0, size=0.3):
    a, b, c, d, e = range(top + 1, top + 6)
    return (
        f"A{a} Source; B{a} Value ({unit}); A{b} Reference; B{b} {size}; A{c} Drift; B{c} 0.4; A{d} Combined; "
        f"B{d} =SQRT(SUMSQ(B{b}:B{c})); C{d} {unit}; A{e} Expanded; B{e} =2*B{d}; C{e} {unit}"
    )


@pytest.mark.parametrize("formula", ["=B5/100*B1", "=B1*B5/100"])
def test_a_totals_label_goes_before_the_heading(cli, formula):
    imported(cli, relative("250 bar", "%", formula, " (bar)") + "; A8 Expanded (%); B8 =2*B5")
    assert {each.unit: each.u for each in results()} == approx({"bar": 1.25, "%": 0.5})


def test_a_converted_total_does_not_take_the_per_cent_of_its_column(cli):
    assert "the result has no unit" in imported(cli, relative("250 bar", "%", "=B5/100*B1", ""))
    assert results()[0].u == approx(1.25)
    assert results()[0].unit not in ("%", "bar")


@pytest.mark.parametrize(("unit", "of_u"), [("V", "µV"), ("kg", "mg")])
@pytest.mark.parametrize("heading", ["u (ppm)", "Size"])
def test_a_reading_times_ppm_keeps_its_own_unit(cli, unit, of_u, heading):
    imported(cli, relative(f"5 {unit}", "ppm", "=B5*B1", f" ({of_u})").replace("u (ppm)", heading))
    first = results()[0]
    assert (first.value, first.u, first.unit) == (approx(5), approx(2.5e-6), unit)


@pytest.mark.parametrize("label", [" (mV)", ""])
def test_a_reading_whose_unit_does_not_fit_is_left_out(cli, label):
    assert "this value is left out" in imported(cli, relative("5 V", "ppm", "=B5*B1", label))
    assert (results()[0].value, results()[0].u) == (0, approx(2.5))
    assert results()[0].unit != "V"


@pytest.mark.parametrize("unit", "NAsF")
def test_a_letter_in_the_heading_and_beside_the_totals_is_a_unit(cli, unit):
    imported(cli, budget(unit))
    assert results()[0].unit == unit


@pytest.mark.parametrize(("unit", "more"), [("m3/h", ""), ("HRC", ""), ("C", ""), ("F", "; A9 Thermometer")])
def test_a_unit_that_is_left_out_is_named(cli, unit, more):
    assert f"the sheet's figures in {unit} " in imported(cli, budget(unit) + more)
    assert results()[0].unit != unit


def test_codes_stay_codes(cli):
    rows = "A1 Scatter (A); B1 0.3; C1 N; A2 Reference (B); B2 0.4; C2 R"
    imported(cli, f"{rows}; A3 Combined; B3 =SQRT(SUMSQ(B1:B2)); C3 N; A4 Expanded; B4 =2*B3; C4 N")
    assert results()[0].unit not in ("A", "N")


@pytest.mark.parametrize("units", [("N", "A"), ("psi", "rpm"), ("HRC", "HV")])
def test_budgets_in_different_units_are_not_points_of_one_result(cli, units):
    imported(cli, f"{budget(units[0])}; {budget(units[1], 8, 0.75)}")
    assert [each.u for each in results()] == [approx(0.5), approx(0.85)]
