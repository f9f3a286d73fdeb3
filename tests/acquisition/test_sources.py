import re
import tomllib
from pathlib import Path

import pytest
from pytest import approx

MANUAL = (Path(__file__).parents[2] / "docs/reference/plug-ins.md").read_text("utf-8")
CODE, PROJECT = (re.search(f"```{kind}\n(.*?)```", MANUAL, re.DOTALL)[1] for kind in ("python", "toml"))


@pytest.fixture
def installed(write, monkeypatch):
    """The manual's plug-in, laid out as an installer leaves it."""
    [(group, entries)] = tomllib.loads(PROJECT)["project"]["entry-points"].items()
    write(CODE, "site/logger_source.py")
    write("Metadata-Version: 2.1\nName: logger-source\nVersion: 1\n", "site/logger_source-1.dist-info/METADATA")
    monkeypatch.syspath_prepend(Path("site").absolute())
    return write(f"[{group}]\nlogger = {entries['logger']}\n", "site/logger_source-1.dist-info/entry_points.txt")


def measure(cli, write, points):
    write("format: 1\nparameters: {P: {unit: mW, value: 1}}\nmeasurement: {P: power}\nmodel: {Y: P + d}\n"
          "quantities: {d: {unit: mW, standard: 0.1}}")  # fmt: skip
    return cli("measure", "budget.yaml", write(f'{{"points": {points}}}', "a.logger"), "--json")


def test_the_plug_in_of_the_manual_serves_measure(cli, write, installed):
    assert len((CODE + PROJECT).splitlines()) < 40
    assert measure(cli, write, "[[1e9, 10]]").json["points"][0]["results"]["Y"]["value"] == approx(10)


def test_what_a_plug_in_gives_is_checked(cli, write, installed):
    assert "no number" in measure(cli, write, "[[1e9, NaN]]").err


def test_a_broken_plug_in_is_named(cli, write, installed):
    write(installed.read_text("utf-8").replace("LoggerSource", "Missing"), installed)
    outcome = measure(cli, write, "[[1e9, 10]]")
    assert outcome.status == 2 and "the plug-in logger" in outcome.err
