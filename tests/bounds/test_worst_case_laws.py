"""Laws that hold for random budgets with narrow bands and resonances. The oracle is a plain evaluation at the peak."""

import numpy as np
import pytest

import budget_engine
from budget_engine.annex.rows import make_annex
from budget_engine.claims.check_claims import check_claims
from budget_engine.diff.compare_versions import compare_paths
from budget_exporters.json.annex import annex_json
from budget_exporters.json.check import understated_json
from hidden_peaks import figure_at, planted, points_around


def seeds(every, everyday):
    repeats = [pytest.param(seed, marks=pytest.mark.thorough) for seed in every if seed not in everyday]
    return pytest.mark.parametrize("seed", [*everyday, *repeats])


@seeds(range(40), (0, 1, 2, 4, 5))
def test_no_point_has_a_u_above_its_annex_row(write, seed):
    case = planted(seed)
    budget, at = budget_engine.load(write(case.text())), points_around(case)
    computed, stated = figure_at(budget, at), np.full(len(at["f"]), np.nan)
    for row in annex_json(make_annex([budget], {}))["rows"]:
        inside = np.ones(len(stated), bool)
        for name, (low, high) in row["ranges"].items():
            low_open, high_open = row["open"][name]
            inside &= (at[name] > low) | ((at[name] == low) & (not low_open))
            inside &= (at[name] < high) | ((at[name] == high) & (not high_open))
        stated = np.where(inside, np.fmin(stated, eval(row["cmc"], {}, dict(at))), stated)
    assert np.all(computed <= stated * (1 + 1e-9))


@seeds(range(100, 125), range(100, 104))
def test_a_claim_just_below_a_narrow_peak_is_found(write, seed):
    case = planted(seed)
    budget = budget_engine.load(write(case.text(0.1)))
    peak = figure_at(budget, points_around(case))[0]
    stated_as = budget.definition.results["y"].stated_as
    figure = {"absolute": f"{0.99 * peak:.8f}", "relative": f"{99 * peak:.8f} %", "dB": f"{0.99 * peak:.8f} dB"}
    ranges = "f: 1 to 9, x: 0.1 to 2, z: -1 to 1"
    path = write(f"format: 1\nclaims: [{{at: {{{ranges}}}, U: {figure[stated_as]}}}]", "claims.yaml")
    [finding] = understated_json(check_claims([budget], path).findings)
    assert finding["computed"] > finding["claimed"]


@seeds(range(200, 225), range(200, 204))
def test_diff_finds_a_change_at_least_as_large_as_that_at_a_narrow_peak(write, seed):
    case = planted(seed)
    paths = write(case.text(), "old/b.yaml"), write(case.text(1.5 * case.height), "new/b.yaml")
    old, new = (float(budget_engine.load(path).evaluate(at=case.peak)["y"].U) for path in paths)
    comparison = compare_paths(*(path.parent for path in paths))
    assert max(abs(effect.change) for effect in comparison.effects) >= 0.95 * abs(new / old - 1) > 0
    assert [each.same for each in comparison.compared] == [False]
