"""The budgets of QMH XIII.3.3, 3.6 and 3.7, against GTC and the manual's formulas worked by hand."""

import io
import math

import openpyxl
import pytest
from GTC import type_b, ureal
from pytest import approx

from budget_engine import BudgetEngineError
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from shipped import load
from spreadsheets import assert_same_values, recalculated, row_of, values

BUDGETS = ["reflection_two_port", "reflection_by_verification", "vna_characterisation"]
HP = "8753C+85032F"
# Setup and GHz: D, M, T, airline, gap, noise, connector, cable.
LIMITS = {
    (HP, 3): (0.003, 0.006, 0.001, 0.0021, 0.0011, 0.0001, 0.0005, 0.001),
    ("E8361A+85054B", 12): (0.006, 0.009, 0.002, 0.0021, 0.0025, 0.0002, 0.004, 0.003),
    ("E8361A+02CK10ASL", 40): (0.019, 0.015, 0.002, 0.008, 0.010, 0.0003, 0.004, 0.004),
}


def one_port(limits, g, cable):
    D, M, T, airline, gap, noise, connector, flexure = limits
    D, M, airline = (ureal(0, type_b.arcsine(a)) for a in (D, M, airline))
    T, L, gap, temperature = (ureal(0, type_b.uniform(a)) for a in (T, 0.0007, gap, 0.0007))
    random = ureal(0, noise) + ureal(0, connector) + cable * ureal(0, flexure)
    return g + D + T * g + airline + g * (g**-L - 1) + M * g**2 + gap + temperature + random


@pytest.mark.parametrize("name", BUDGETS)
def test_check_warns_of_nothing_but_example_figures(cli, name):
    outcome = cli("check", name)
    warnings = [line for line in (outcome.out + outcome.err).splitlines() if "warning:" in line]
    assert (outcome.status, [line for line in warnings if "rests on example figures" not in line]) == (0, [])


@pytest.mark.parametrize(("setup", "f"), LIMITS)
def test_xiii_3_6_against_gtc(setup, f):
    budget, limits = load("reflection_two_port"), LIMITS[setup, f]
    for g, s21, termination, cable in [(0.1, 0, 0.05, 0), (0.5, 0.7, 0.3, 1), (1, 1, 0.01, 0)]:
        load_match = ureal(0, type_b.arcsine(2 * one_port(limits, termination, cable).u))
        expected = one_port(limits, g, cable) + (s21**2 + 2 * g * limits[1] * s21**2) * load_match
        at = {"f": f, "Gamma_M": g, "S21": s21, "Gamma_load": termination, "cable": cable}
        assert budget.evaluate(setup, at)["Gamma_X"].u == approx(expected.u, rel=1e-12)


@pytest.mark.parametrize(
    ("setup", "f", "expected"),
    [
        ("8722D+85032F", [5, 6, 10, 18], [0.00625, 0.02244, 0.02244, 0.01795]),
        ("E8361A+03CK10ASL", [2, 10, 18, 26.5], [0.00643, 0.00907, 0.01350, 0.01450]),
    ],
)
def test_xiii_3_7_holds_up_to_one_half(setup, f, expected):
    budget = load("reflection_by_verification")
    assert budget.evaluate(setup, {"f": f, "Gamma_M": 0.5})["Gamma_X"].U.tolist() == approx(expected, abs=5e-6)
    with pytest.raises(BudgetEngineError, match="outside"):
        budget.evaluate(setup, {"Gamma_M": 0.51})


def test_xiii_3_3_states_the_larger_sum():
    ripple, linearity = load("vna_characterisation").evaluate("N", {"f": 6}).values()
    assert (ripple.U, ripple.stated) == approx((math.hypot(0.0004, 0.0002, 0.0017), 0.0004 + 0.0017))
    assert 2 * linearity.u == approx(math.hypot(0.008, 0.01, 0.015, 0.004, 0.003, 0.002))


def test_libreoffice_agrees_and_a_one_port_limit_moves_the_load_match(tmp_path):
    # A wide grid only repeats the same formulas. This one has points inside and outside the setups' ranges.
    grids = {"reflection_two_port": {"f": [3, 18], "Gamma_M": [0.1, 1], "S21": [0.7, 1]}}
    files = {name: workbook(make_report(load(name), None, at=grids.get(name, {})).document()) for name in BUDGETS}
    point = make_report(load("reflection_two_port"), None, [HP], {"f": 3, "Gamma_M": 0.1, "S21": 0.7})
    edited = openpyxl.load_workbook(io.BytesIO(workbook(point.document())))
    row_of(edited["Einflussgrößen"], "aD")[6].value = 0.02
    fresh = recalculated(files | {"edited": edited}, tmp_path)
    for name, data in files.items():
        assert_same_values(values(data), fresh[name])
    for name, directivity in [("reflection_two_port", 0.003), ("edited", 0.02)]:
        limit = 2 * one_port((directivity, *LIMITS[HP, 3][1:]), 0.05, 0).u
        contribution = 0.7**2 * (1 + 2 * 0.1 * 0.006) * limit / math.sqrt(2)
        assert row_of(fresh[name][HP], "ΓL")[8].value == approx(contribution)
