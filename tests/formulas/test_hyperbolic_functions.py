"""The hyperbolic functions in each job of the program. Expected figures are hand calculations or come from GTC."""

import math
from pathlib import Path

import GTC
import openpyxl
import pytest
from pytest import approx

from budget_engine.diff.canonical_budget import fingerprint, released_fingerprint
from budget_exporters import export
from spreadsheets import assert_same_values, recalculated

NAMES = ["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"]
ALL_SIX = "sinh(a) + cosh(a) * tanh(b) + arsinh(a) + arcosh(b) + artanh(a)"
INPUTS = {"a": "estimate: 0.4, standard: 0.01", "b": "estimate: 1.5, standard: 0.02"}


def test_linear_propagation_and_monte_carlo_agree_with_gtc(model):
    a, b = GTC.ureal(0.4, 0.01), GTC.ureal(1.5, 0.02)
    expected = GTC.sinh(a) + GTC.cosh(a) * GTC.tanh(b) + GTC.asinh(a) + GTC.acosh(b) + GTC.atanh(a)
    budget = model(ALL_SIX, **INPUTS)
    linear, trials = budget.evaluate()["y"], budget.monte_carlo(trials=100_000)["y"]
    assert (linear.value, linear.u, linear.unit) == (approx(expected.x), approx(expected.u), "")
    assert (trials.value, trials.u) == approx((expected.x, expected.u), rel=0.01)


def test_second_order_finds_the_uncertainty_at_the_minimum_of_cosh(model):
    """The note to JCGM 100, 5.1.2 gives u² = ½·cosh²(0)·u⁴(x)."""
    y = model("cosh(x)", "second_order: true", x="standard: 0.1").evaluate()["y"]
    assert y.u == approx(0.01 / math.sqrt(2))


@pytest.mark.parametrize("name", NAMES[:3])
def test_a_complex_argument_agrees_with_gtc(model, name):
    expected = getattr(GTC, name)(GTC.ucomplex(0.3 + 1.1j, (0.01, 0.02))).real
    budget = model(f"re({name}(z))", z="estimate: 0.3 + 1.1j, standard_re: 0.01, standard_im: 0.02")
    y = budget.evaluate()["y"]
    assert (y.value, y.u) == approx((expected.x, expected.u))


def test_the_limit_at_a_removable_singularity_is_taken(model):
    y = model("a * sinh(p) / p", more="parameters: {p: {value: 0}}", a=INPUTS["a"]).evaluate()["y"]
    assert (y.value, y.u) == approx((0.4, 0.01))


@pytest.mark.parametrize(("formula", "estimate"), [("acosh(x)", 0.5), ("atanh(x)", 1), ("1 / cosh(x)", 800)])
def test_an_argument_without_a_value_gives_a_warning_and_no_number(model, formula, estimate):
    evaluation = model(formula, x=f"estimate: {estimate}, standard: 0.01").evaluate()
    assert math.isnan(evaluation["y"].value) and "y has no result" in str(evaluation.warnings[0])


def peaked(width):
    """U has a narrow peak of 1.98 between the points of the grid."""
    return f"""
        format: 1
        parameters: {{x: {{values: [1, 9]}}}}
        model: {{y: d}}
        quantities: {{d: {{estimate: 1, standard: 0.99 / cosh((x - 4.321) / {width})}}}}
    """


def test_the_annex_proves_a_peak_between_the_points_and_diff_sees_it_widen(cli, write):
    write(peaked(0.02), "old.yaml")
    write(peaked(0.03), "new.yaml")
    rows = cli("annex", "old.yaml", "--form", "constant", "--json").json["rows"]
    assert all(row["proven"] for row in rows) and max(float(row["cmc"]) for row in rows) == 2
    outcome = cli("diff", "old.yaml", "new.yaml", "--json")
    assert outcome.status == 1 and any(effect["rises"] for effect in outcome.json["effects"])


def test_another_spelling_keeps_the_fingerprint(model):
    spelt = [fingerprint(model(f"{name}(a)", a=INPUTS["a"]).definition) for name in ("asinh", "ARSINH", "arcsinh")]
    assert len(set(spelt)) == 1 and fingerprint(model("sinh(a)", a=INPUTS["a"]).definition) not in spelt


def test_the_workbook_and_the_report_show_them(model, tmp_path):
    budget = model(ALL_SIX, **INPUTS)
    export(budget, "y.html")
    page = Path("y.html").read_text("utf-8")
    assert all(f"<mi>{name}</mi>" in page for name in ("sinh", "cosh", "tanh", "arsinh", "arcosh", "artanh"))
    export(budget, "y.xlsx")
    cells = " ".join(str(cell) for sheet in openpyxl.load_workbook("y.xlsx") for row in sheet.values for cell in row)
    assert all(f"{name.upper()}(" in cells for name in NAMES)
    fresh = recalculated({"y": Path("y.xlsx").read_bytes()}, tmp_path)["y"]
    assert_same_values(openpyxl.load_workbook("y.xlsx", data_only=True), fresh)


def test_a_released_budget_keeps_its_names_its_result_and_its_fingerprint(budget_of):
    budget = budget_of("""
        parameters: {sinh: {value: 2}}
        limits: {cosh: 0.15 * sinh, arsinh: 0.4}
        model: {atanh: sinh * tanh + acosh}
        quantities:
          tanh: {estimate: 3, standard: cosh}
          acosh: {estimate: 1, standard: 2 * arsinh}
    """)
    result = budget.evaluate()["atanh"]
    assert (result.value, result.u) == approx((7, math.hypot(0.6, 0.8)))
    # As release 1.0.0 printed it.
    assert fingerprint(budget.definition) == released_fingerprint(budget.definition) == "91954406cce2"


def test_a_name_can_stand_beside_its_function(model):
    y = model("tanh * tanh(tanh)", tanh="estimate: 0.5, standard: 0.1").evaluate()["y"]
    assert y.value == approx(0.5 * math.tanh(0.5))
