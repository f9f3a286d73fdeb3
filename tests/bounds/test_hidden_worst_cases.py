"""Bands over derived quantities, resonances and fixed parameters in the annex, in claims, in diff and in check.

Expected figures are hand calculations, with U = 2u unless a budget says otherwise.
"""

import math
from pathlib import Path

import pytest
from pytest import approx

import budget_engine
from budget_engine.annex.rows import make_annex
from budget_engine.bounds import intervals
from budget_engine.bounds.covered_range import written_extent
from budget_engine.claims.check_claims import check_claims
from budget_exporters.json.annex import annex_json
from budget_exporters.json.check import understated_json

MIXER = """
format: 1
parameters:
  f: {unit: GHz, values: [0.01, 1, 9]}
  L: {unit: dBm, values: [-60, 0]}
limits:
  f_LO: {unit: GHz, value: "f + 21.4[MHz]"}
  a:
    over: f_LO
    bands: {DC to 2.4 GHz: 0.1 dB, above 2.4 GHz to 2.42 GHz: 0.5 dB, above 2.42 GHz to 10 GHz: 0.1 dB}
  b: "0.001[dB] * abs(L / 1[dB])"
model: {Y: L + d + e}
quantities:
  d: {unit: dB, standard: a}
  e: {unit: dB, standard: b}
"""
LEVELS = """
format: 1
parameters: {P: {unit: mW, values: [0.001, 100]}}
limits:
  L: {unit: dBm, value: "10*lg(P/1[mW])"}
  a: {over: L, bands: {-50 dBm to -20 dBm: 0.01, above -20 dBm to 10 dBm: 0.005, above 10 dBm to 30 dBm: 0.02}}
model: {K: 1 + d}
quantities: {d: {standard: a}}
"""
ADAPTERS = """
format: 1
parameters: {n_adapters: {value: 0, per_job: true}}
model: {K: x + d}
quantities:
  x: {estimate: 1, standard: 0.005}
  d: {standard: sqrt(n_adapters)*0.002}
"""
X = "x: {values: [1, 9]}"


def budget(size, limits="spare: 1", parameters=X, rest="", estimate=1):
    return (
        f"format: 1\nparameters: {{{parameters}}}\nlimits: {{{limits}}}\nmodel: {{y: d}}\n"
        f"quantities: {{d: {{estimate: {estimate}, standard: {size}}}}}\n{rest}"
    )


def banded(formula, bands, **others):
    return budget("a", f'g: "{formula}", a: {{over: g, bands: {{{bands}}}}}', **others)


@pytest.fixture
def rows(write):
    def rows(text, axis="x", **options):
        found = annex_json(make_annex([budget_engine.load(write(text))], {}, **options))["rows"]
        assert all(row["proven"] for row in found)
        return [(*row["ranges"][axis], row["cmc"]) for row in found]

    return rows


@pytest.fixture
def judged(write):
    def judged(text, claim):
        claims = write(f"format: 1\nclaims: [{{{claim}}}]", "claims.yaml")
        return check_claims([budget_engine.load(write(text))], claims)

    return judged


@pytest.fixture
def diff(cli, write):
    def diff(text, old, new, *options):
        assert old in text
        write(text, "old/b.yaml")
        write(text.replace(old, new), "new/b.yaml")
        outcome = cli("diff", "old", "new", *options)
        assert outcome.status == 1
        return outcome

    return diff


def test_a_band_over_the_local_oscillator_gets_its_own_row(rows):
    assert rows(MIXER, "f") == [(0.01, 2.3786, "0.24"), (2.3786, 2.3986, "1.1"), (2.3986, 9, "0.24")]


@pytest.mark.parametrize(
    ("formula", "bands", "edges"),
    [
        ("(x - 5)^2", "0 to 4: 1, above 4 to 4.004001: 3, above 4.004001: 1", [2.999, 3, 7, 7.001]),
        ("1/x", "up to 0.25: 1, above 0.25 to 0.250001: 3, above 0.250001: 1", [1 / 0.250001, 4]),
        ("ln(x)", "below 1: 1, 1: 3, above 1: 1", [math.e, math.e]),
        ("x - 5", "below 0: 1, 0: 3, above 0: 1", [5, 5]),
        ("max(x, 4)", "4: 3, above 4: 1", [4]),
        ("cos(x*1[rad])", "-1 to 0.99: 1, above 0.99 to 1: 3", [math.tau + s * math.acos(0.99) for s in (-1, 1)]),
        ("2^x", "up to 8: 1, above 8: 3", [3]),
        ("x", "up to 5: 1, above 5 to 5.0000000005: 3, above 5.0000000005: 1", [5, 5.0000000005]),
    ],
)
def test_rows_break_where_a_derived_quantity_crosses_an_edge(rows, formula, bands, edges):
    found = rows(banded(formula, bands), form="constant")
    assert [high for _, high, _ in found] == approx([*edges, 9], rel=1e-10)
    assert {cmc for *_, cmc in found} == {"2.0", "6.0"}


def test_an_edge_that_falls_on_zero_keeps_its_sides_apart(rows):
    text = banded("x + 10", "up to 10: 3, above 10: 1", parameters="x: {values: [-5, 5]}")
    assert rows(text) == [(-5, approx(0, abs=1e-10), "6.0"), (approx(0, abs=1e-10), 5, "2.0")]


def test_a_derived_band_follows_a_fixed_condition_and_a_used_budget(rows, write):
    text = banded("x + c", "up to 5: 1, above 5 to 5.001: 3, above 5.001: 1", parameters=X + ", c: {value: 2}")
    assert rows(text) == [(1, 3, "2.0"), (3, 3.001, "6.0"), (3.001, 9, "2.0")]
    inner = "a: {over: x, bands: {up to 16: 1, above 16 to 16.008001: 3, above 16.008001: 1}}"
    write(budget("a", inner, "x: {values: [1], valid: 0 to 64}"), "inner.yaml")
    found = rows(budget('"u(inner.y, x=x^2)"', rest="uses: {inner: inner.yaml}"))
    assert found == [(1, 4, "2.0"), (4, 4.001, "6.0"), (4.001, 8, "2.0")]


def test_a_single_value_band_over_two_parameters_is_covered(rows):
    text = banded("x*z", "below 7.77: 1, 7.77: 3, above 7.77: 1", parameters=X + ", z: {values: [1, 1.1]}")
    assert [cmc for *_, cmc in rows(text, form="constant")] == ["6.0"]


def test_a_floor_and_a_coverage_factor_in_derived_bands(rows):
    bands = "{over: g, bands: {up to 4: 2, above 4 to 4.00001: 3, above 4.00001: 2}}"
    for setting in (f"floor: {bands}", f"coverage: {{k: {bands}}}"):
        found = rows(budget(1, "g: x + 1", rest=f"results: {{y: {{{setting}}}}}"))
        assert found == [(1, 3, "2.0"), (3, 3.00001, "3.0"), (3.00001, 9, "2.0")]


@pytest.mark.parametrize(
    ("text", "figure"),
    [
        (budget("1 % of estimate", estimate="x + 3", rest="results: {y: {stated_as: relative}}"), "0.02"),
        (budget('"0.5*x/x"'), "1.0"),
        (budget("0.01*x", parameters="x: {values: [0, 9]}"), "0.0 + 0.02*x"),
        (budget("-x*ln(x)", parameters="x: {values: [0, 1]}", rest="results: {y: {annex: {form: constant}}}"), "0.74"),
        (budget('"exp(-((x - 4.321)/1e-7)^2)"', rest="results: {y: {annex: {form: constant}}}"), "2.0"),
    ],
)
def test_figures_that_touch_their_row_or_hold_a_limit_are_proven(rows, text, figure):
    assert figure in [cmc for *_, cmc in rows(text)]


def test_no_row_spans_a_narrow_gap(rows, cli):
    parameters = "x: {values: [1, 4, 5, 9]}"
    text = budget('"1 + 0*sqrt(abs(x - 4.321) - 1e-6)"', parameters=parameters)
    assert rows(text) == [(1, 4, "2.0"), (5, 9, "2.0")]
    condition = 'results: {y: {indeterminate_if: "abs(x - 4.321) < 1e-6"}}'
    assert rows(budget(1, parameters=parameters, rest=condition)) == [(1, 4, "2.0"), (5, 9, "2.0")]
    assert "part of x 4 to 5 is left out" in cli("annex", "budget.yaml").err


def test_a_pole_leaves_its_part_out_once_the_values_set_it_apart(rows, cli, write):
    size = '"1/abs(x - 4.321)"'
    write(budget(size))
    outcome = cli("annex", "budget.yaml")
    assert outcome.status == 2 and "Add `values` on both sides" in outcome.err
    found = rows(budget(size, parameters="x: {values: [1, 3.321, 5.321, 9]}"), form="constant")
    assert max(float(cmc) for *_, cmc in found) == 2 and not any(low < 4.321 < high for low, high, _ in found)


def test_a_figure_without_a_proof_is_called_sampled_everywhere(cli, write, monkeypatch):
    monkeypatch.setitem(intervals._OPERATIONS, "atan", lambda x: intervals.enclose("unknown", []))
    write(budget('"1 + atan(x)/1000[rad]"'))
    outcome = cli("annex", "budget.yaml", "--json")
    assert [(row["cmc"], row["proven"]) for row in outcome.json["rows"]] == [("2.1", False)]
    assert "sampled, not proven" in outcome.err
    cli("annex", "budget.yaml", "--csv", "--lang", "de")
    assert "nicht bewiesen" in Path("annex.csv").read_text(encoding="utf-8-sig")
    outcome = cli("check", "budget.yaml", "--against", "annex.csv")
    assert outcome.status == 0 and "sampled, not proven" in outcome.err


MEASURED = budget("1 + m", parameters=X + ", m: {value: 0, valid: 0 to 1}", rest="measurement: {m: reading}")


def test_the_annex_names_the_value_of_a_measured_parameter_and_its_advice_gives_the_range(cli, write):
    write(MEASURED)
    outcome = cli("annex", "budget.yaml", "--lang", "en")
    assert "m = 0" in outcome.out and "--at m=LOW --at m=HIGH" in outcome.err
    outcome = cli("annex", "budget.yaml", "--at", "m=0", "--at", "m=1", "--json")
    [row] = outcome.json["rows"]
    assert row["ranges"]["m"] == [0, 1] and 4 <= eval(row["cmc"], {"m": 1}) <= 4.2
    assert not outcome.err


def test_a_scope_holds_for_every_measured_value(judged):
    [finding] = understated_json(judged(MEASURED, "U: 3.9").findings)
    assert (finding["at"]["m"], finding["computed"]) == (1, 4)
    assert not judged(MEASURED, "U: 2, at: {m: 0}").problems
    assert "checked over m 0 to 1" in judged(MEASURED, "U: 4").reservations[0].cause


def test_a_claim_is_for_the_usual_job_and_says_so(judged):
    outcome = judged(ADAPTERS, "U: 0.0100")
    assert not outcome.problems and "only at n_adapters = 0" in outcome.reservations[0].cause
    [finding] = understated_json(judged(ADAPTERS, "U: 0.0100, at: {n_adapters: 0 to 4}").findings)
    assert finding["computed"] == approx(2 * math.hypot(0.005, 0.004))


def test_claims_meet_derived_bands_and_resonances(judged):
    [finding] = understated_json(judged(MIXER, "U: 0.24 dB").findings)
    assert 2.3786 < finding["at"]["f"] <= 2.3986 and finding["computed"] == approx(2 * math.hypot(0.5, 0.06))
    text = budget('"x*(1 + 0.01/(1 + ((x - 4.321)/1e-8)^2))"')
    [finding] = understated_json(judged(text, "U: 2.01*x").findings)
    assert finding["computed"] == approx(2.02 * 4.321, rel=2e-3)
    for formula in ("2.02*x", '"max(3, 2.02*x)"', "2*x + 0.09"):
        outcome = judged(text, f"U: {formula}")
        assert not (outcome.problems or outcome.reservations)


def test_the_covered_range_and_check_know_derived_bands(budget_of, cli, write):
    assert written_extent(budget_of(LEVELS.replace("format: 1", "")).compiled[""]) == "P: 10 nW to 1 W"
    assert written_extent(budget_of(MIXER.replace("format: 1", "")).compiled[""]) == "f: DC to 9.9786 GHz"
    both = banded("x*z", "0 to 100: 1", parameters=X + ", z: {values: [1, 2]}").replace("format: 1", "")
    assert written_extent(budget_of(both).compiled[""]) == "within the bands over g(x, z)"
    write(banded("x^2", "up to 16: 1, above 16 to 17: 1 - x, above 17: 1"))
    outcome = cli("check", "budget.yaml")
    assert outcome.status == 2 and "negative" in outcome.err


def largest(outcome):
    effect = outcome.json["effects"][0]
    return effect["old"], effect["new"]


def test_diff_sees_a_band_over_a_level(diff):
    outcome = diff(LEVELS, "0.005", "0.009", "--json")
    assert largest(outcome) == approx((0.010, 0.018))
    [compared] = outcome.json["compared"]
    assert (compared["ranges"], compared["same"], compared["proven"]) == ({"P": approx([1e-5, 1000])}, False, True)


def test_diff_tries_other_values_of_a_fixed_parameter(diff):
    effects = diff(ADAPTERS, "*0.002", "*0.02", "--json").json["effects"]
    [one] = [effect for effect in effects if effect["at"] == {"n_adapters": 1}]
    assert (one["old"], one["new"]) == approx((0.0108, 0.0412), abs=5e-5)
    assert largest(diff(MEASURED, "1 + m", "1 + 3*m", "--json")) == approx((4, 8))
    choices = budget("1 + c*(c - 1)", parameters="c: {value: 0, choices: [0, 1, 2]}")
    assert largest(diff(choices, "1 + c*", "1 + 2*c*", "--json")) == approx((6, 10))


def test_diff_finds_a_narrow_rise_beside_a_wide_fall_and_a_lost_range(diff):
    def version(size, end):
        return budget(f'"{size}"', rest=f'results: {{y: {{indeterminate_if: "x > {end}"}}}}')

    old, new = version("1", 8.5), version("0.5 + 0.6/(1 + ((x - 4.321)/1e-7)^2)", 8)
    effects = diff(old, old, new, "--json").json["effects"]
    assert max(effect["new"] or 0 for effect in effects) == approx(2.2, rel=3e-3)
    assert any(effect["new"] is None for effect in effects)


def test_diff_proves_that_another_way_to_write_u_is_the_same(diff):
    text = budget('"0.3*x + 0.3*n"', parameters=X + ", n: {value: 1, valid: from 0}")
    edit = '"0.3*x + 0.3*n"', '"0.6*(n + x)/2"'
    [compared] = diff(text, *edit, "--json").json["compared"]
    assert (compared["same"], compared["proven"]) == (True, True)
    assert compared["ranges"] == {"x": [None, None], "n": [0, None]}
    shown = diff(text, *edit).out
    assert "U is the same for these results and ranges" in shown and "x: any value" in shown


def test_diff_names_what_it_could_not_compare(diff):
    outcome = diff(ADAPTERS, "K:", "K_2:", "--json")
    assert [(each["result"], each["reason"]) for each in outcome.json["not_compared"]] == [
        ("K", "removed"),
        ("K_2", "added"),
    ]
    shown = diff(ADAPTERS, "K:", "K_2:").out
    assert "U is the same" not in shown and "result K (only in the old version)" in shown
    renamed = diff(budget("0.1*x"), "x", "w", "--json").json
    assert not renamed["effects"] and renamed["compared"][0]["conditions"] == {"x": 1, "w": 1}


def test_diff_copes_with_many_conditions(diff):
    names = [f"p{n}" for n in range(8)]
    text = budget(f'"x + {" + ".join(names)}"', parameters=", ".join([X, *(f"{n}: {{value: 1}}" for n in names)]))
    assert largest(diff(text, '"x +', '"2*x +', "--json")) == approx((2 * 9.8, 2 * 18.8), rel=0.02)


def test_diff_follows_an_edited_condition_into_a_resonance(diff):
    text = budget('"1 + c*exp(-((x - 4.321)/1e-6)^2)"', parameters=X + ", c: {value: 0}")
    assert largest(diff(text, "value: 0", "value: 2", "--json")) == approx((2, 6), rel=0.02)


def test_diff_does_not_call_u_the_same_on_samples_alone(diff):
    text = budget('"2 + sin(x*1[rad])^2"')
    edit = "2 + sin(x*1[rad])^2", "3 - cos(x*1[rad])^2"
    [compared] = diff(text, *edit, "--json").json["compared"]
    assert (compared["same"], compared["proven"], compared["ranges"]) == (True, False, {"x": [1, 9]})
    shown = diff(text, *edit).out
    assert "U is the same" not in shown and "sampled" in shown


def test_diff_converts_the_unit_of_an_axis_and_names_a_renamed_setup(diff, write):
    text = budget("a", "a: {bands: {1 GHz to 3 GHz: 1, above 3 GHz to 9 GHz: 2}}", "f: {unit: GHz, values: [1, 9]}")
    report = diff(text, "GHz, values: [1, 9]", "MHz, values: [1000, 5000, 9000]", "--json").json
    assert not report["effects"] and [(each["same"], each["proven"]) for each in report["compared"]] == [(True, True)]
    for folder in ("old", "new"):
        write("format: 1\nlimits: {a: 1}", f"{folder}/table.yaml")
    report = diff(budget("a", rest="setups: {first: table.yaml}"), "first", "second", "--json").json
    assert not report["compared"]
    assert [(each["setup"], each["reason"]) for each in report["not_compared"]] == [
        ("first", "removed"),
        ("second", "added"),
    ]


@pytest.mark.parametrize(
    "text",
    [MIXER, LEVELS.replace("-20 dBm", "-17 dBm"), banded("ln(x)", "below 1: 1, 1: 3, above 1: 1")],
    ids=["mixer", "levels", "single value"],
)
def test_an_annex_with_derived_edges_holds_when_it_is_read_back(cli, write, text):
    write(text)
    cli("annex", "budget.yaml", "--csv")
    outcome = cli("check", "budget.yaml", "--against", "annex.csv")
    assert outcome.status == 0 and "sampled" not in outcome.err
