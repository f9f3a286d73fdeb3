"""A result is "the same" only if its stated figure is. U is 10 µW in every version."""

import pytest

BUDGET = """format: 1
parameters: {f: {unit: GHz, values: [1, 18]}}
model: {P: "1[mW] * K + d"}
quantities: {K: {estimate: "%s"}, d: {standard: 5 µW}}
results: {P: {%s}}
"""
PEAK = "exp(-((f - 11.1[GHz]) / 20[MHz])^2)"
RELATIVE, IN_DB = "stated_as: relative", "stated_as: dB, ratio: power"


@pytest.fixture
def compared(cli, write):
    def compared(old, new):
        (found,) = cli("diff", write(BUDGET % old, "old.yaml"), write(BUDGET % new, "new.yaml"), "--json").json[
            "compared"
        ]
        return found

    return compared


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (("1", RELATIVE), (f"1 - 0.5 * {PEAK}", RELATIVE)),
        (("1", IN_DB), ("2", IN_DB)),
        (("1", ""), ("1", f'floor: "30[µW] * {PEAK}"')),
        (("1", "unit: mW"), ("1", f'unit: µW, floor: "30[µW] * {PEAK}"')),
        (("1", ""), ("1", RELATIVE)),
    ],
)
def test_a_stated_figure_that_moves_alone_is_a_change(compared, old, new):
    assert not compared(old, new)["same"]


def test_a_change_that_the_rounding_may_hide_is_not_proven_absent(compared):
    """Both floors are stated as 31 µW at the peak, and on its flanks they are not stated alike."""
    found = compared(*(("1", f'floor: "{height}[µW] * {PEAK}"') for height in (30.2, 30.8)))
    assert not (found["same"] and found["proven"])


@pytest.mark.parametrize(("old", "new"), [(("1", ""), ("2", "")), (("1", ""), ("1", "floor: 1 µW"))])
def test_an_edit_that_leaves_the_stated_figure_is_none(compared, old, new):
    found = compared(old, new)
    assert found["same"] and found["proven"]


@pytest.mark.parametrize(
    ("old", "new", "shown", "restated"),
    [
        ("", RELATIVE, "0.01 mW → 2 %", 1),
        (RELATIVE, "", "1 % → 0.02 mW", 0.01),
        (RELATIVE, IN_DB, "1 % → 0.088 dB", 0.043648),  # −10·lg(0.99), and −10·lg(0.98) = 0.0877
        (IN_DB, "", "0.044 dB → 0.02 mW", 0.010080),  # 1 − 10^−0.0044
    ],
)
def test_each_version_is_shown_as_it_is_stated(cli, write, old, new, shown, restated):
    files = write(BUDGET % ("1", old), "old.yaml"), write((BUDGET % ("1", new)).replace("5 µW", "10 µW"), "new.yaml")
    assert shown in " ".join(cli("diff", *files, "--lang", "en").out.split())
    assert cli("diff", *files, "--json").json["effects"][0]["old_stated"] == pytest.approx(restated, rel=1e-4)


def test_the_same_uncertainty_in_another_form_does_not_rise(cli, write):
    files = write(BUDGET % ("1", ""), "old.yaml"), write(BUDGET % ("1", RELATIVE), "new.yaml")
    assert cli("diff", *files, "--json").json["effects"] == []
