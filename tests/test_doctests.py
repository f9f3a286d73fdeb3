"""Runs the examples in the docstrings."""

import doctest
import importlib
from pathlib import Path

import pytest

from budget_engine.compiler.program import Observations, Program
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import constant

ROOT = Path(__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / layer).with_suffix("").parts).removesuffix(".__init__")
    for layer in ("engine", "exporters", "cli")
    for path in sorted((ROOT / layer).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
PROGRAM = Program()


def figures(*numbers):
    return tuple(map(constant, numbers))


def readings(*numbers):
    return PROGRAM.add("readings", Observations(figures(*numbers)))


def shown(expr):
    return float(f"{float(Values(PROGRAM, {})(expr)):.4g}")


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_hold(module):
    loaded = importlib.import_module(module)
    public = {name: getattr(loaded, name) for name in getattr(loaded, "__all__", ())}
    outcome = doctest.testmod(loaded, extraglobs={"figures": figures, "readings": readings, "shown": shown, **public})
    assert outcome.attempted and not outcome.failed
