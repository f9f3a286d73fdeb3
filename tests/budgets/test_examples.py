"""The published examples: against their printed figures, and against GTC and NumPy where the corpus is there."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

from budget_engine.audit import selftest

pytestmark = pytest.mark.xdist_group("examples")

FOLDER = Path(__file__).parents[2] / "budgets" / "examples"
PUBLISHED = [each for each in selftest.expectations() if each.collection == "published"]
BUDGETS = sorted(path.name for path in FOLDER.glob("*.yaml"))


def linear(budget):
    return selftest.shipped(f"examples/{budget}").evaluate()


def simulated(budget, result):
    return selftest.simulated(f"examples/{budget}", result)


@pytest.mark.parametrize("each", PUBLISHED, ids="{0.budget}-{0.result}-{0.figure}".format)
def test_published_figure(each):
    assert selftest.outcome(each).obtained == approx(each.expected, abs=each.tolerance, rel=0)
    assert (each.tolerance > each.last_digit / 2) == bool(each.explanation)


def test_every_example_has_figures_and_is_in_the_gallery():
    assert sorted({Path(each.budget).name for each in PUBLISHED}) == BUDGETS
    gallery = (FOLDER.parents[1] / "docs/assessor/examples.md").read_text(encoding="utf-8")
    assert [budget for budget in BUDGETS if budget not in gallery] == []


@pytest.mark.parametrize(
    ("budget", "result", "validated"),
    [
        ("jcgm101_9_2_2_additive_normal.yaml", "Y", True),
        ("jcgm101_9_2_4_additive_dominant.yaml", "Y", False),
        ("jcgm101_9_3_mass.yaml", "dm", False),
        ("jcgm101_9_4_comparison_loss_zero.yaml", "dY", False),
    ],
)
def test_jcgm101_clause_8_validation(budget, result, validated):
    assert simulated(budget, result).validated == validated


def recomputation(corpus, budget):
    cases = (json.loads(path.read_text(encoding="utf-8")) for path in (corpus / "examples").glob("*.json"))
    (case,) = (case for case in cases if case["name"].replace("-", "_").replace(".", "_") + ".yaml" == budget)
    return case


@pytest.mark.parametrize("budget", BUDGETS)
def test_linear_figures_equal_gtc(corpus, budget):
    case, results = recomputation(corpus, budget), linear(budget)
    for name, output in {case["output"]: case, **case.get("other_outputs", {})}.items():
        result, second = results[name], results.get(f"{name}_2", results[name])
        first_order = math.sqrt(1 - result.other_shares.get("second_order", 0))
        ours = {"value": result.value, "u": result.u * first_order, "U": result.U * first_order, "k": result.k}
        ours |= {"dof": result.dof, "u_second_order": second.u, "U_second_order": second.U}
        for figure, expected in output["recomputed"].items():
            if not figure.startswith("mc_") and figure != "dof_truncated":
                tolerance = 1e-12 if abs(expected or 0) > 1e6 else 1e-8
                assert float(ours[figure]) == approx(math.inf if expected is None else expected, rel=tolerance), figure
    for pair in case.get("output_correlations", []):
        assert float(results.correlation(*pair["pair"])) == approx(pair["recomputed"]["r"], rel=1e-8)


@pytest.mark.parametrize("budget", [name for name in BUDGETS if not name.startswith(("gum_", "ea402_s6"))])
@pytest.mark.thorough
def test_monte_carlo_figures_equal_numpy(corpus, budget):
    """Both are samples of 10⁷ trials. The ends of a shortest interval settle more slowly than quantiles do."""
    case = recomputation(corpus, budget)
    theirs, ours = case["recomputed"], simulated(budget, case["output"])
    interval, noise = (ours.shortest, 0.03) if theirs["mc_interval_kind"] == "shortest" else (ours.interval, 0.005)
    assert ours.probability == approx(theirs["mc_p"])
    assert [ours.value, ours.u] == approx([theirs["mc_value"], theirs["mc_u"]], abs=0.002 * theirs["mc_u"])
    assert list(interval) == approx(theirs["mc_interval"], abs=noise * theirs["mc_u"])
