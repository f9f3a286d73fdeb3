import gc
import json
import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import budget_engine
from budget_cli.main import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")
# As in the command itself: the imports make many objects and little garbage.
gc.set_threshold(200_000, 20, 20)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes an indented text as a file in a fresh working folder."""
    monkeypatch.chdir(tmp_path)

    def write(text, name="budget.yaml"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def budget_of(write):
    """Loads a budget from its text. The `format` line is put before it, so the text starts on line 2."""
    return lambda text: budget_engine.load(write("format: 1\n" + textwrap.dedent(text).lstrip("\n")))


@pytest.fixture
def model(budget_of):
    """A budget for y from its formula, the keys of its result, further sections, and the keys of each quantity."""

    def model(formula, result="", more="", **quantities):
        lines = "".join(f"  {name}: {{{keys}}}\n" for name, keys in quantities.items())
        return budget_of(f"model:\n  y: {formula}\nquantities:\n{lines}results:\n  y: {{{result}}}\n{more}\n")

    return model


@pytest.fixture
def refusal_of(budget_of):
    """The error that loading and evaluating a budget must raise."""

    def refusal_of(text):
        with pytest.raises(budget_engine.BudgetEngineError) as caught:
            budget_of(text).evaluate()
        return caught.value

    return refusal_of


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, write, monkeypatch):
    """Runs a command in this process, in a fresh working folder."""
    monkeypatch.setenv("BUDGET_ENGINE_DEBUG", "1")

    def cli(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return cli


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("BUDGET_ENGINE_CORPUS")
    if not folder:
        pytest.skip("BUDGET_ENGINE_CORPUS is not set")
    return Path(folder).resolve()
