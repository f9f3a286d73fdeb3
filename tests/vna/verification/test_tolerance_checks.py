from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.vna.verification.read_tolerances import read_tolerances


@pytest.fixture
def trace(write):
    """Writes rows of GHz, then magnitude and degrees of each S-parameter."""

    def trace(name, *rows, reference=50):
        return write(f"# GHz S MA R {reference}\n" + "".join(f"{' '.join(map(str, row))}\n" for row in rows), name)

    return trace


def verdicts(outcome):
    return {
        (each["standard"], each["parameter"], each["part"]): [point["passed"] for point in each["points"]]
        for each in outcome.json["comparisons"]
    }


def test_an_electronic_unit_as_in_section_1_3_1(cli, trace):
    # The phases are those of the article's table, the second ones 3° off: within 4° only above 20 GHz.
    trace("open.s1p", (2, 1, -45.636), (21, 0.9, -120.774 + 3))
    trace("short.s1p", (2, 0.97, 134.14), (8, 1, -3.44 + 3), (21, 0.97, 58.47))
    trace("load.s1p", (2, 0.012, 10), (8, 0.016, -100))
    trace("known.s1p", (2, 0.005, 170), (8, 0.007, 0))
    trace("thru.s2p", (2, 0.3, 0, 0.99, 0.9, 0.98, -1.1, 0, 0))
    sources = "open=open.s1p", "short=short.s1p", "load=load.s1p", "thru=thru.s2p"
    outcome = cli("verify", "ecal_35", *sources, "--reference", "load=known.s1p", "--json")
    assert verdicts(outcome) == {
        ("open", "S11", "phase"): [True, True],
        ("short", "S11", "magnitude"): [False, True, True],
        ("short", "S11", "phase"): [True, False, True],
        ("load", "S11", "magnitude"): [True, False],
        ("thru", "S21", "dB"): [True],
        ("thru", "S21", "phase"): [True],
        ("thru", "S12", "dB"): [False],
        ("thru", "S12", "phase"): [False],
    }
    assert outcome.json["comparisons"][4]["points"][0]["difference"] == approx(20 * np.log10(0.99))
    assert (outcome.status, outcome.json["passed"], outcome.json["not_measured"]) == (1, False, [])


def test_what_was_not_measured_or_has_no_tolerance_is_reported(cli, trace):
    trace("open.s1p", (2, 1, -45.636), (27, 1, 0), (30, 1, 0))
    outcome = cli("verify", "ecal_35", "open=open.s1p", "--json", "--md", "--xlsx")
    assert outcome.json["not_measured"] == ["short", "load", "thru"]
    assert verdicts(outcome) == {("open", "S11", "phase"): [True, None]}
    for words in ("short was not measured", "there is no tolerance", "only 2 of its 3 frequencies"):
        assert words in outcome.err
    text = Path("ecal_35_verification.md").read_text(encoding="utf-8")
    assert "INCOMPLETE" in text
    assert "Draft" in text
    assert "is passed" not in text


def test_a_beatty_line_s_phase_is_not_judged_at_its_nulls(cli, trace):
    trace("data.s2p", (1, 0.6, 179, 0.8, -90, 0.8, -90, 0.6, 180), (2, 0.004, 90, 1, 180, 1, 180, 0.004, 90))
    trace("seen.s2p", (1, 0.6, -179, 0.8, -90, 0.8, -90, 0.6, 170), (2, 0.006, -80, 1, -179, 1, 180, 0.03, 0))
    outcome = cli("verify", "verification_kit", "beatty=seen.s2p", "--reference", "data.s2p", "--json")
    found = verdicts(outcome)
    assert len(found) == 8
    assert found["beatty", "S11", "phase"] == [True, None]
    assert found["beatty", "S22", "phase"] == [False, None]
    assert found["beatty", "S22", "magnitude"] == [True, False]
    assert found["beatty", "S21", "phase"] == [True, True]
    assert "the expected magnitude is too small" in outcome.err


def test_a_kit_s_data_file_is_compared_only_at_its_own_frequencies(cli, trace, write):
    trace("kits/pad.s2p", *((f, 0, 0, 0.01, -10, 0.01, -10, 0, 0) for f in (1, 3)))
    trace("pad.s2p", *((f, 0, 0, 0.01, -13, 0, 0, 0, 0) for f in (1, 2)))
    write("format: 1\nstandards:\n  pad: {file: pad.s2p}\n", "kits/own.yaml")
    limits = "transmission: {magnitude: 0.2 dB, phase: 2 deg}"
    write(f"format: 1\nkit: kits/own.yaml\nchecks:\n  pad: {{standard: pad, {limits}}}\n", "own.yaml")
    found = verdicts(cli("verify", "own.yaml", "pad.s2p", "--json"))
    assert [found["pad", *key] for key in (("S21", "dB"), ("S21", "phase"), ("S12", "dB"))] == [
        [True],
        [False],
        [False],
    ]
    assert "both the measurement and the reference" in cli("verify", "own.yaml", "kits/pad.s2p").err


def test_each_port_is_judged_on_its_own(cli, trace):
    trace("a.s1p", (2, 1, 0))
    trace("b.s2p", (2, 1, 0, 0, 0, 0, 0, 1, -45.636))
    assert verdicts(cli("verify", "ecal_35", "open=a.s1p", "open=b.s2p", "--port", 2, "--json")) == {
        ("open (a.s1p)", "S22", "phase"): [False],
        ("open (b.s2p)", "S22", "phase"): [True],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("opne=a.s1p", "Did you mean open?"),
        ("a.s1p", "not of the form CHECK=FILE"),
        ("load=a.s1p", "--reference load=FILE"),
        ("thru=a.s1p", "there is no S21"),
        ("open=a.s1p short=a.s1p", "named twice"),
        ("open=b.s1p", "refer to 75 Ω"),
        ("open=c.s1p", "no point of open can be judged"),
        ("open=a.s1p --reference load=c.s1p", "load has a reference and no measurement"),
        ("load=a.s1p --reference c.s1p", "no expected value at any"),
        ("open=a.s1p --uncertainty 0.1", "--uncertainty has no meaning"),
    ],
)
def test_refused_commands(cli, trace, arguments, message):
    trace("a.s1p", (2, 1, 0))
    trace("b.s1p", (2, 1, 0), reference=75)
    trace("c.s1p", (27, 1, 0))
    outcome = cli("verify", "ecal_35", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("note: x", "has no tolerance"),
        ("reflection: {phase: 2}", "has no unit"),
        ("reflection: {magnitude: {bands: {DC to 1 GHz: 0.1 dB, 1 GHz to 2 GHz: 0.1}}}", "has no unit"),
        ("reflection: {magnitude: {bands: {DC to 1 GHz: 0.1, 2 GHz to 3 GHz: 0.1}}}", "no limit from 1 GHz to 2 GHz"),
        ("standard: open, reflection: {phase: 2 deg}", "no kit is named"),
        ("expected: {reflection: {magnitude: 1}}, reflection: {phase: 2 deg}", "no expected phase"),
        ("expected: {transmission: {magnitude: 20 dB}}, transmission: {magnitude: 1 dB}", "-20 dB"),
    ],
)
def test_refused_files(write, entries, message):
    with pytest.raises(BudgetEngineError) as caught:
        read_tolerances(write(f"format: 1\nchecks:\n  x: {{{entries}}}\n", "own.yaml"))
    assert message in str(caught.value)
    assert str(caught.value).startswith("own.yaml:3: ")
