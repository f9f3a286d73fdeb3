"""An edit that changes any result changes the fingerprint, and `diff` exits 1. One that changes none does neither."""

import dataclasses
import random
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import budget_engine
from budget_engine.diff.canonical_budget import fingerprint, released_fingerprint
from budget_engine.model import definition

RESULT = "\nresults: {P: {unit: mW}}"
AXES = "parameters: {a: {values: [1, 2]}, b: {values: [1, 3]}}"


def one(quantity, rest=RESULT):
    return f"model: {{P: x}}\nquantities: {{x: {{{quantity}}}}}{rest}"


def pair(write, text, old, new):
    assert old in text
    return [
        write(f"format: 1\n{each}\n", f"{side}/p.yaml")
        for side, each in (("old", text), ("new", text.replace(old, new, 1)))
    ]


def prints(paths):
    return [fingerprint(budget_engine.load(path).definition) for path in paths]


def expanded(path):
    return float(np.ravel(budget_engine.load(path).evaluate()["P"].U)[0])


def test_a_bare_size_follows_the_unit_of_its_estimate(cli, write):
    paths = pair(write, one("estimate: 1 mW, standard: 0.005"), "1 mW", "1000 µW")
    outcome = cli("diff", "old", "new", "--json")
    [change] = outcome.json["changes"]
    assert (outcome.status, change["what"], change["old"], change["new"]) == (
        1,
        "x standard",
        "0.005 (in mW)",
        "0.005 (in µW)",
    )
    assert [outcome.json["effects"][0][side] for side in ("old", "new")] == approx([0.010, 0.000010])
    cli("render", paths[0], "-o", "p.xlsx")
    assert [cli("check", "p.xlsx", path).status for path in paths] == [0, 1]
    # As release 1.0.0 printed it for both.
    assert {released_fingerprint(budget_engine.load(path).definition) for path in paths} == {"3ce0b0a76fca"}


LIMIT = "\nlimits: {a: 1 mW}"
BANDED = "estimate: 1 mW, standard: {over: a, bands: {up to 5: 1 µW, above 5: 4 µW}}"
FINE = "10.000000000000001 MHz, 10.000000000000003 MHz"


@pytest.mark.parametrize(
    ("text", "old", "new", "before", "after"),
    [
        (one("estimate: a, standard: 0.005", RESULT + LIMIT), "1 mW", "1000 µW", 0.01, 1e-5),
        (one("estimate: 2 * a, standard: 1/200", RESULT + LIMIT), "1 mW", "0.001 W", 0.01, 10),
        (
            one("estimate: a + b, standard: 0.005", RESULT + "\nlimits: {a: 1 mW, b: 1 µW}"),
            "a + b",
            "b + a",
            0.01,
            1e-5,
        ),
        (one("estimate: 0 mW, standard: 0.005"), "0 mW", "0 W", 0.01, 10),
        (one("estimate: 1 mW, standard: abs(3 + 4j)"), "1 mW", "1000 µW", 10, 0.01),
        (one("estimate: 50 %, standard: 0.1", "\nresults: {P: {unit: 1}}"), "50 %", "0.5", 0.002, 0.2),
        (one("observations: [1 mW, 3]"), "1 mW", "1000 µW", 2, 0.997),
        (one("distribution: rectangular, between: [0 mW, 3]"), "0 mW", "0 µW", 3**0.5, 3**0.5 / 1000),
        (one(BANDED, RESULT + LIMIT), "a: 1 mW", "a: 1000 µW", 0.002, 0.008),
        (
            one("unit: mW, standard: a", RESULT + "\nlimits: {a: {unit: mW, value: abs(2j)}}"),
            "{unit: mW, v",
            "{unit: W, v",
            4,
            4000,
        ),
        (one("standard: impedance", "\nimpedance: 75\nlimits: {impedance: 1}"), "impedance: 1}", "impedance: 2}", 2, 4),
        (one("estimate: 1 mW, standard: 1 µW", ""), "1 mW", "1000 µW", 0.002, 2),
        (one("estimate: 1 V, standard: 1 mV", ""), "1 V", "1000 mV", 0.002, 2),
    ],
)
def test_an_implied_unit_counts(cli, write, text, old, new, before, after):
    paths = pair(write, text, old, new)
    assert list(map(expanded, paths)) == approx([before, after])
    assert len(set(prints(paths))) == 2
    assert cli("diff", "old", "new").status == cli("diff", *paths).status == 1


@pytest.mark.parametrize(
    ("text", "old", "new", "what"),
    [
        (one("estimate: 1 mW, standard: 1 µW", "\nresults: {P: {floor: 5}}"), "1 mW", "1000 µW", "result P floor"),
        (one("estimate: -90 dBc, standard: 1 dB", ""), "dBc", "dBc/Hz", "result P implied unit"),
        (one("estimate: 0 dBm, standard: 1 dB", ""), "dBm", "dBW", "x estimate"),
        (one(f"unit: Hz, observations: [{FINE}]", ""), "003 MHz", "009 MHz", "x observations"),
        (one("standard: f", "\nparameters: {f: {value: 1.00000000000001}}"), "01}", "04}", "f value"),
        (one("standard: 1", "\nimpedance: 50.00001"), "01", "02", "impedance"),
        (
            one("standard: a * b", f"\n{AXES}"),
            AXES[13:-1],
            "b: {values: [1, 3]}, a: {values: [1, 2]}",
            "annex order of the axes",
        ),
        (one("standard: a * b", f"\n{AXES}"), "[1, 2]", "[2, 1]", "a default"),
        (
            one("estimate: 0.1, standard: 0.01", "\nresults: {P: {reflection: S11}}"),
            "S11",
            "S22",
            "result P reflection",
        ),
    ],
)
def test_what_else_the_text_hides(cli, write, text, old, new, what):
    paths = pair(write, text, old, new)
    outcome = cli("diff", *paths, "--json")
    assert outcome.status == 1 and what in [change["what"] for change in outcome.json["changes"]]
    assert len(set(prints(paths))) == 2


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (one("estimate: 1 mW, standard: 0.005"), "1 mW, standard: 0.005", "1000 µW, standard: 5"),
        (one("estimate: 1 mW, standard: 0.005"), "0.005", "5 µW"),
        (one("estimate: 1 mW, standard: 0.3"), "0.3", "3 * 0.1"),
        (one("estimate: 1 mW, standard: 5 µW"), "1 mW", "1000 µW"),
        (one(BANDED.replace("5", "5 mW"), RESULT + LIMIT), "a: 1 mW", "a: 1000 µW"),
        (one(f"unit: Hz, observations: [{FINE}]", ""), "10.000000000000001 MHz", "10000.000000000001 kHz"),
        (one("estimate: a * b, standard: 1", "\nlimits: {a: 1 V, b: 1 s}"), "a * b", "b * a"),
        (one("standard: 1", "\nparameters: {f: {unit: GHz, values: [1 GHz, 2, 3]}}"), "1 GHz, 2, 3", "1000 MHz, 3, 2"),
        (
            one("standard: a", "\nparameters: {f: {unit: Hz, values: [1]}, a: {values: [1]}}"),
            "f: {unit: Hz, values: [1]}, a: {values: [1]}",
            "a: {values: [1]}, f: {unit: Hz, values: [1]}",
        ),
    ],
)
def test_the_same_meaning_in_other_words_is_no_change(cli, write, text, old, new):
    assert len(set(prints(pair(write, text, old, new)))) == 1
    assert cli("diff", "old", "new").status == 0


def test_the_unit_of_a_limit_reaches_one_setup_and_a_budget_that_uses_it(cli, write):
    for name, limit in (("a", "1 mW"), ("b", "1 mW"), ("b_new", "1000 µW")):
        write(f"format: 1\nlimits: {{level: {limit}}}", f"{name}.yaml")
    setups = "format: 1\nsetups: {A: a.yaml, B: b.yaml}\n"
    write(setups + one("estimate: level, standard: 0.005"), "p.yaml")
    user = write(setups + "uses: {p: p.yaml}\n" + one("unit: mW, standard: u(p.P)"), "user.yaml")
    outcome = cli("diff", "b.yaml", "b_new.yaml", "--json")
    assert outcome.status == 1 and outcome.json["changes"][0]["new"] == "0.005 (in mW for A, µW for B)"
    assert {(effect["budget"], effect["setup"]) for effect in outcome.json["effects"]} == {
        ("p.yaml", "B"),
        ("user.yaml", "B"),
    }
    before = prints([user])
    Path("b_new.yaml").replace("b.yaml")
    assert prints([user]) != before


@pytest.mark.parametrize("edited", ["user.yaml", "other.yaml"])
@pytest.mark.parametrize("quantity", ["estimate: a, standard: 0.005", BANDED])
def test_an_entry_that_a_budget_shares_with_one_that_it_uses(write, edited, quantity):
    write("format: 1\n" + one(quantity, RESULT + LIMIT), "base.yaml")
    own = "format: 1\nextends: base.yaml" + LIMIT
    write(own, "other.yaml")
    rest = "\nuses: {other: other.yaml}\nmodel: {P: x + y}\nquantities: {y: {unit: mW, standard: u(other.P)}}"
    user = write(own + rest, "user.yaml")
    before = expanded(user), prints([user])
    write(Path(edited).read_text(encoding="utf-8").replace("1 mW", "1000 µW"), edited)
    assert expanded(user) != approx(before[0]) and prints([user]) != before[1]


@pytest.mark.parametrize(("other", "status"), [("0.001 * f", 1), ("0.001", 0)])
def test_splitting_a_band_counts_where_it_parts_a_row_of_the_annex(cli, write, other, status):
    quantities = f"quantities: {{d: {{standard: {{bands: {{1 to 9: 0.01}}}}}}, e: {{standard: {other}}}}}"
    text = (
        "parameters: {f: {values: [1, 9]}}\nmodel: {P: d + e}\nresults: {P: {annex: {form: constant}}}\n" + quantities
    )
    paths = pair(write, text, "1 to 9: 0.01", "1 to 4: 0.01, 4 to 9: 0.01")
    old, new = ([row["ranges"] for row in cli("annex", path, "--json").json["rows"]] for path in paths)
    assert (old != new) == (len(set(prints(paths))) == 2) == cli("diff", *paths).status == status


def test_every_key_of_an_entry_has_been_thought_of():
    """A new field fails here. Give it a fact in audit/facts.py, and then add it to the list."""
    with_a_fact = """name place keys symbol description source note example unit values is_axis default valid choices
        per_job value informative formula distribution observations floor rounding coverage second_order stated_as
        indeterminate_if upper_bound_if repeatability ratio annex reflection k probability method digits decimals mode
        listed quantity over range form remarks"""
    kinds = ("Parameter", "Limit", "Equation", "Quantity", "Measurand", "Coverage", "Rounding", "AnnexEntry")
    fields = {field.name for kind in kinds for field in dataclasses.fields(getattr(definition, kind))}
    assert fields - set(with_a_fact.split()) == set()


def spellings(chance, milliwatts, *, bare=False):
    """One power in three units and, if it may be `bare`, as a number that stays while other units change."""
    digits = chance.choice(milliwatts)
    return [f"{digits} mW", f"{digits}e3 µW", f"{digits}e-3 W", *[digits, digits, f"2 * {digits}"] * bare]


def random_budget(chance):
    """A text with gaps, and what may stand in each. Most edits change the spelling alone."""
    edge = chance.choice(["2", "2", "2 mW"])
    gaps = {
        "a": spellings(chance, ["1", "3"]),
        "b": spellings(chance, ["0.5", "4"]),
        "x": [*spellings(chance, ["0", "2"]), "a", "a + b", "b + a", "max(a, b)", "max(b, a)", "2 * a"],
        "size": [*spellings(chance, ["0.01", "0.07"], bare=True), "1 % of estimate"],
        "first": spellings(chance, ["1.1"]),
        "second": [*spellings(chance, ["1.3"]), "1.3", "1.3"],
        "band": spellings(chance, ["0.02"], bare=True),
        "z": spellings(chance, ["0", "1"]),
        "over": ["a", "b", "total"],
        "total": ["a + b", "b + a"],
        "sum": ["x + y + z", "y + x + z", "z + (y + x)"],
        "unit": ["", "", "unit: mW,", "unit: µW,"],
        "floor": spellings(chance, ["0.5", "20"], bare=True),
        "rounding": ["digits: 2", "digits: 2", "decimals: 2"],
        "g": ["[1, 2]", "[2, 1]"],
    }
    text = f"""format: 1
parameters: {{g: {{values: <g>}}}}
limits: {{a: <a>, b: <b>, total: <total>}}
model: {{P: g * (<sum>)}}
quantities:
  x: {{estimate: "<x>", standard: <size>}}
  y: {{observations: [<first>, <second>]}}
  z: {{estimate: <z>, standard: {{over: <over>, bands: {{up to {edge}: <band>, above {edge}: 0.09}}}}}}
results: {{P: {{<unit> floor: <floor>, rounding: {{<rounding>}}}}}}
"""
    return text, gaps


def results_of(path):
    """Over the grid in its order of size, and at the point of the budget table."""
    budget = budget_engine.load(path)
    results = [budget.evaluate(at={"g": [1, 2]})["P"], budget.evaluate(at={}, paired=True)["P"]]
    figures = [np.ravel(getattr(result, name)) for result in results for name in ("value", "u", "U", "stated")]
    return results[0].unit, np.concatenate(figures).astype(float)


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(2, 6))])
def test_an_edit_that_changes_any_result_changes_the_fingerprint_and_fails_diff(cli, write, seed):
    chance, outcomes = random.Random(seed), []
    for _ in range(30):
        text, gaps = random_budget(chance)
        old = {gap: chance.choice(choices) for gap, choices in gaps.items()}
        gap = chance.choice([*gaps, "a", "b", "x", "z", "first", "sum"])
        new = {**old, gap: chance.choice([choice for choice in gaps[gap] if choice != old[gap]])}
        paths = [
            write(re.sub(r"<(\w+)>", lambda match, filled=filled: filled[match[1]], text), f"{side}/p.yaml")
            for side, filled in (("old", old), ("new", new))
        ]
        (old_unit, old_figures), (new_unit, new_figures) = map(results_of, paths)
        changed = old_unit != new_unit or not np.allclose(old_figures, new_figures, rtol=1e-9, atol=0)
        noticed = len(set(prints(paths))) == 2
        edit = f"{old[gap]} → {new[gap]} for {gap} in\n{paths[0].read_text('utf-8')}"
        assert noticed or not changed, edit
        assert cli("diff", "old", "new", "--json").status == noticed, edit
        outcomes.append((changed, noticed))
    assert outcomes.count((True, True)) > 5 and outcomes.count((False, False)) > 1
