"""The sign of TRL's reflect and of an unknown thru, against the forward model of an analyser."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import error_boxes as boxes
from budget_engine.acquisition.reading_tables import table_bytes
from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.sources import read_source
from budget_engine.vna.correction.correct import correct
from budget_engine.vna.correction.raw_data import matrix, stretches
from budget_engine.vna.correction.read_calibration import read_calibration
from budget_engine.vna.correction.root_signs import root_signs
from error_boxes import delayed, line

GHZ, PS = 1e9, 1e-12
BAND = np.linspace(2, 9, 15) * GHZ
GAPPED = np.r_[np.linspace(2, 4, 9), np.linspace(10, 12, 9)] * GHZ


@pytest.fixture(autouse=True)
def in_a_folder(write):
    """Each test writes its files into a working folder of its own."""


def saved(name, s, f):
    """As a table, which unlike Touchstone may have its frequencies in any order."""
    s = s.reshape(len(f), *s.shape[1:] or (1, 1))
    columns = {f"S{i + 1}{j + 1}": Column(s[:, i, j]) for i, j in np.ndindex(s.shape[1:])}
    Path(f"{name}.csv").write_bytes(table_bytes(Readings(name, f, columns)))
    return f"{name}.csv"


def outcome(method, standards, vna):
    """Where the corrected device is right, and the warnings."""
    f, device = vna.frequency, boxes.device(frequency=vna.frequency)
    switch = saved("switch", boxes.two_port(0, *vna.switch, 0), f)
    content = {"format": 1, "method": method, "switch_terms": switch, "standards": standards}
    raw = read_source(saved("device", vna.read(device), f))
    result = correct(read_calibration(boxes.write_calibration(content)), raw).readings
    warnings = " ".join(notice.cause for notice in result.notices if notice.severity == "warning")
    return abs(matrix(result) - device).max(axis=(1, 2)) < 1e-8, warnings


def with_line(f, gamma, definition="ideal open", method="trl", line_delay=None, **offset):
    vna, delay = boxes.analyser(frequency=f), line_delay or 0.5 / (f.min() + f.max())
    standards = {
        "thru": {"measured": saved("thru", vna.read(line(0, f, loss=1)), f)},
        "reflect": {"measured": saved("reflect", vna.read_reflect(gamma), f), "definition": definition, **offset},
        "line": {"measured": saved("line", vna.read(line(delay, f)), f)},
    }
    return outcome(method, standards, vna)


def with_unknown_thru(f, true, typed):
    vna = boxes.analyser(frequency=f)
    standards = {
        name: {"measured": saved(name, vna.read_reflect(gamma), f), "definition": f"ideal {name}"}
        for name, gamma in (("short", -1), ("open", 1), ("load", 0))
    }
    standards["thru"] = {"measured": saved("thru", vna.read(line(true, f)), f), "delay": typed}
    return outcome("uosm", standards, vna)


@pytest.mark.parametrize(
    ("f", "delay"),
    [
        (BAND, 55),
        (BAND, -55),
        (BAND[::-1], 100),
        (np.random.default_rng(1).permutation(BAND), 55),
        (np.r_[BAND, BAND[3:6]], 55),
        (GAPPED, 80),
        (np.geomspace(2, 16, 30) * GHZ, 110),
    ],
    ids=["behind", "ahead", "falling", "shuffled", "repeated", "gap", "logarithmic"],
)
def test_an_offset_reflect_is_followed(f, delay):
    right, warnings = with_line(f, 0.98 * delayed(delay * PS, f))
    assert right.all() and not warnings


def test_a_first_point_far_from_the_estimate_is_traced_back_to_dc():
    f = np.linspace(7, 18, 23) * GHZ
    right, warnings = with_line(f, -delayed(55 * PS, f), "ideal short")
    assert right.all() and "at 23 of 23 points (7 GHz to 18 GHz), so results may be 180° off" in warnings


def test_an_estimate_that_was_chosen_for_the_band_keeps_its_result():
    """From 8 GHz to 10 GHz, a short behind 55 ps looks like an open."""
    f = np.linspace(8, 10, 9) * GHZ
    right, warnings = with_line(f, -delayed(55 * PS, f), "ideal open")
    assert right.all() and "at 9 of 9 points" in warnings


def test_coarse_steps_are_warned_of_until_the_definition_has_the_offset():
    f = np.array([2, 7, 12, 17]) * GHZ
    assert "at 4 of 4 points" in with_line(f, delayed(55 * PS, f))[1]
    right, warnings = with_line(f, delayed(55 * PS, f), saved("open", delayed(52 * PS, f), f))
    assert right.all() and not warnings


@pytest.mark.parametrize(("true", "typed"), [(80, "40 ps"), (80, "130 ps"), (100, "0 ps")])
def test_an_unknown_thru_is_followed(true, typed):
    right, warnings = with_unknown_thru(BAND, true * PS, typed)
    assert right.all() and not warnings


def test_a_long_unknown_thru_is_warned_of_until_its_delay_is_given():
    assert "at 15 of 15 points" in with_unknown_thru(BAND, 600 * PS, "0 ps")[1]
    right, warnings = with_unknown_thru(BAND, 600 * PS, "590 ps")
    assert right.all() and not warnings


@pytest.mark.parametrize("method", ["tsd", "trl"])
def test_a_line_of_several_turns_needs_no_estimate(method):
    assert with_line(BAND, -1, "ideal short", method, line_delay=317 * PS)[0].all()


def test_tsd_warns_of_an_offset_that_its_definition_lacks():
    gamma = delayed(55 * PS, BAND)
    assert "any point may be wrong" in with_line(BAND, gamma, method="tsd")[1]
    right, warnings = with_line(BAND, gamma, saved("open", gamma, BAND), "tsd")
    assert right.all() and not warnings


def test_scatter_where_the_line_tells_nothing_does_not_turn_the_rest_over():
    f = np.linspace(1, 20, 96) * GHZ
    true, reliable = delayed(30 * PS, f), abs(f - 10 * GHZ) > GHZ
    root = np.where(reliable, true, boxes.drawn(np.random.default_rng(2), 1, 1, len(f)))
    signs = root_signs(f, np.sqrt(root**2), np.ones(len(f), complex), reliable)
    assert (np.sqrt(root**2) * signs.factor)[reliable] == approx(true[reliable])
    assert not signs.doubtful[reliable].any()


def test_a_wrong_sign_is_never_silent_where_the_narrow_steps_are_below_135_degrees():
    rng, settled = np.random.default_rng(3), 0
    for _ in range(600):
        starts = np.sort(rng.uniform(0.1, 30, rng.integers(1, 4)))
        step, count = rng.uniform(0.02, 1), rng.integers(4, 30)
        f = rng.permutation((starts[:, None] + step * np.arange(count)).ravel()) * GHZ
        true = delayed(rng.uniform(-120, 120) * PS, f) * np.exp(1j * np.radians(rng.normal(0, 0.02, len(f))))
        root = np.sqrt(true**2)
        signs = root_signs(f, root, np.ones(len(f), complex), np.ones(len(f), bool))
        assert (np.isclose(root * signs.factor, true) | signs.doubtful).all()
        settled += not signs.doubtful.any()
    assert settled > 200


def test_a_warning_reaches_to_its_last_point_in_any_order():
    f = np.arange(12, 0, -1) * GHZ
    text = "at 6 of 12 points (2 GHz, 4 GHz, 6 GHz, 8 GHz, and others up to 12 GHz)"
    assert stretches(f, f % (2 * GHZ) == 0) == text


@pytest.mark.parametrize("f", [[10], [10, 10.01], np.linspace(9.9, 10.1, 5)], ids=["one", "two", "narrow"])
@pytest.mark.parametrize("angle", [110, 150, 180, -120])
def test_without_a_band_the_sign_is_doubted_until_the_offset_is_given(f, angle):
    """At 10 GHz a one-way delay of 1 ps turns a reflection by 7.2°."""
    f, one_way = np.array(f) * GHZ, angle % 360 / 7.2
    gamma = -np.exp(-4j * np.pi * f * one_way * PS)
    assert "may be 180° off" in with_line(f, gamma, "ideal short")[1]
    right, warnings = with_line(f, gamma, "ideal short", delay=f"{one_way:.0f} ps")
    assert right.all() and not warnings


def test_a_flush_short_at_one_frequency_is_said_to_be_so():
    right, warnings = with_line(np.array([10 * GHZ]), -1, "ideal short", delay="0 ps")
    assert right.all() and not warnings


def test_a_stated_offset_that_the_data_belie_is_doubted():
    gamma = -np.exp(-1j * np.radians([115]))
    assert "may be 180° off" in with_line(np.array([10 * GHZ]), gamma, "ideal short", delay="0 ps")[1]
