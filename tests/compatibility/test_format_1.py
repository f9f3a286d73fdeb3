"""Files of format 1 keep opening and keep their results, and JSON keeps its fields.

Nothing in format_1/ is ever edited, except to correct a wrong result. results.json holds what each command printed
when the format was released; the figures that anchor it are worked by hand below.
"""

import json
import math
import shlex
import shutil
from pathlib import Path

import pytest
from pytest import approx

from budget_engine.files.yaml.file_kinds import KINDS, kind_of

FROZEN = Path(__file__).with_name("format_1")
RECORDED = json.loads((FROZEN / "results.json").read_text(encoding="utf-8"))
# These must stay, but may hold something else: wording, versions, and what the random numbers decide.
FREE = {"version", "revision", "uncommitted", "cause", "fix", "note", "about", "monte_carlo", "quantity", "remarks"}


def assert_kept(recorded, now, where, free=False):
    if isinstance(recorded, dict):
        assert recorded.keys() <= now.keys(), where
        for key, value in recorded.items():
            assert_kept(value, now[key], f"{where}/{key}", free or key in FREE)
    elif isinstance(recorded, list):
        assert len(recorded) == len(now), where
        for at, pair in enumerate(zip(recorded, now, strict=True)):
            assert_kept(*pair, f"{where}/{at}", free)
    elif not free:
        assert now == (approx(recorded, rel=1e-8, abs=1e-12) if isinstance(recorded, float) else recorded), where


@pytest.fixture
def run(cli):
    shutil.copytree(FROZEN, Path(), dirs_exist_ok=True)
    return lambda line: cli(*shlex.split(line))


@pytest.mark.parametrize("line", RECORDED)
def test_a_command_gives_what_it_gave(run, line):
    outcome = run(line)
    assert outcome.status == RECORDED[line]["status"], outcome.err
    assert_kept(RECORDED[line]["json"], outcome.json, "")


def test_every_kind_is_frozen_and_opens(run):
    assert {kind_of(path) for path in FROZEN.glob("*.yaml")} == set(KINDS)
    assert "0 errors" in run("check .").err


def test_a_workbook_still_belongs_to_its_budget(run):
    assert run("check reflection.yaml rendered.xlsx").status == 0
    Path("table_base.yaml").write_bytes(Path("table_base.yaml").read_bytes().replace(b"0.006", b"0.007"))
    assert run("check reflection.yaml rendered.xlsx").status == 1


def test_the_record_agrees_with_hand_calculations():
    def first(command):
        return next(entry["json"] for line, entry in RECORDED.items() if line.startswith(command))

    def result(command, name):
        return first(command)["points"][0]["results"][name]

    assert result("eval reflection", "Y")["u"] == approx(math.sqrt(0.003**2 / 2 + 0.00004**2 / 3 + 0.001**2))
    assert result("eval methods", "sum")["u"] == approx(math.sqrt(1 + 1 + 2 * 0.5))
    assert result("eval imported", "y")["u"] == approx(math.sqrt(0.3**2 / 3 + 0.1**2))
    # The scatter of 0.100 and 0.102 has one degree of freedom. Version 1.0.0 gave the result infinitely many.
    measured = result("measure reflection.yaml acquired", "Y")
    assert measured["dof"] == approx((measured["u"] / (0.002 / math.sqrt(2))) ** 4)
    # So far from the value, that term alone decides how much lies beyond the limit, and it is a Cauchy distribution.
    beyond = math.atan(0.002 / math.sqrt(2) / (0.3 / 2.3 - 0.101)) / math.pi
    assert measured["conformity"]["probability"] == approx(1 - beyond, abs=1e-4)
    assert first("kit")["standards"]["short"]["parameters"]["S11"][0]["phase"] == approx(180 - 360 * 50e-12 * 1e9)
    assert first("ripple")["linearity"] == approx(0.02 / 10)


def test_a_corrected_file_keeps_its_values(run):
    """An unknown thru has no JSON. It is reciprocal, so that its own correction must be too."""
    assert run("correct uosm.yaml raw_thru.s2p -o out.s2p").status == 0
    now, recorded = (
        [float(word) for line in Path(name).read_text("utf-8").splitlines()[-2:] for word in line.split()]
        for name in ("out.s2p", "corrected.s2p")
    )
    assert now == approx(recorded, abs=1e-9) and now[3:5] == approx(now[5:7])
