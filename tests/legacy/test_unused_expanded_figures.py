"""Figures that a sheet calls U and the YAML does not state, and points with a zero. Expected figures are by hand."""

import re
from pathlib import Path

import pytest
import yaml
from pytest import approx

from legacy.test_tracing import TOTAL, content, imported, results

POINTS = (
    "A1 Point; B1 u ref (mm); C1 u rep (mm); D1 uc (mm); E1 U (mm); "
    "A2 10; B2 0.03; C2 0.04; D2 =SQRT(SUMSQ(B2:C2)); E2 =2*D2; "
    "A3 20; B3 0.05; C3 0.12; D3 =SQRT(SUMSQ(B3:C3)); E3 =2*D3"
)


@pytest.mark.parametrize("formula", ["=2*B2", "=B4*B2", "=2*B9", "=2*SUMSQ(B1:B2)"])
def test_an_expanded_uncertainty_from_the_wrong_cell_is_a_finding(cli, formula):
    cells = f"{TOTAL}; A4 Coverage factor k; B4 2; A5 Expanded uncertainty; B5 "
    assert re.search(r"B5: finding: .* does not come from the total in \S*B3", imported(cli, cells + formula, status=1))
    imported(cli, cells + "=B4*B3")
    assert results()[0].stated == approx(1.0)


def test_the_expanded_uncertainty_of_a_later_total_is_no_finding(cli):
    cells = f"{TOTAL}; A4 Drift; B4 1.2; A5 Overall; B5 =SQRT(B3^2+B4^2); A6 U; B6 =2*B5"
    assert "finding" not in imported(cli, cells)


@pytest.mark.parametrize(
    "reported",
    [
        "A4 Reported expanded uncertainty (mm); E4 =ROUNDUP(MAX(E2:E3),1)",
        "A4 Reported expanded uncertainty (µm); E4 =1000*ROUNDUP(2*MAX(D2:D3),1)",
        "A5 Largest U (mm); E5 =MAX(E2:E3); A6 Certificate (mm); E6 =ROUNDUP(E5,1)",
    ],
)
def test_one_u_for_all_points_is_named_with_the_floor_that_states_it(cli, reported):
    (floor,) = re.findall(r"`floor: (.*?)`", imported(cli, f"{POINTS}; {reported}"))
    budget = content()
    (result,) = budget["results"].values()
    result["floor"] = floor
    Path("new.yaml").write_text(yaml.safe_dump(budget), encoding="utf-8")
    assert results()[0].stated == approx([0.3, 0.3])


def test_the_largest_standard_uncertainty_is_no_floor(cli):
    assert "floor" not in imported(cli, f"{POINTS}; A5 Largest standard uncertainty; D5 =MAX(D2:D3)")


def test_a_zero_in_a_formula_keeps_its_point_on_the_axis(cli):
    imported(cli, POINTS.replace("C2 0.04", "C2 =0/SQRT(12)").replace("C3 0.12", "C3 =0.6/SQRT(12)"))
    (result,) = results()
    assert result.u == approx([0.03, 0.0325**0.5])
