"""The limits of docs/reference/limits.md. The oversized inputs are in benchmarks/limits.py, which also times them."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from pytest import approx

from budget_engine import BudgetEngineError, caps
from budget_engine.diagnostics import curvature
from budget_engine.formulas.search_limit import bounded_search

ROOT = Path(__file__).resolve().parents[1]


def test_oversized_input_is_refused_by_name_within_a_memory_cap():
    pytest.importorskip("resource")
    command = [sys.executable, ROOT / "benchmarks" / "limits.py", "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=170, check=False)
    assert done.returncode == 0, done.stderr
    outcomes = json.loads(done.stdout)
    wrong = {
        name: (outcome["status"], outcome["message"])
        for name, outcome in outcomes.items()
        if outcome["status"] != outcome["expected"]["status"] or outcome["expected"]["words"] not in outcome["message"]
    }
    assert outcomes and wrong == {}


def test_the_documented_limits_are_those_in_force():
    rows = re.findall(
        r"\| ([\d ]+?)( MB)? \| `(\w+)` \|", (ROOT / "docs/reference/limits.md").read_text(encoding="utf-8")
    )
    documented = {name: int(figure.replace(" ", "")) * (10**6 if mega else 1) for figure, mega, name in rows}
    assert documented == {name: limit for name, limit in vars(caps).items() if name.isupper()}


@pytest.mark.parametrize(("cap", "words"), [("STEPS", "5 steps"), ("STEP_ELEMENTS", "5 elements")])
def test_the_steps_are_counted_and_the_refusal_comes_once(refusal_of, monkeypatch, cap, words):
    monkeypatch.setattr(caps, cap, 5)
    [problem] = refusal_of("model: {y: x, z: 2*x}\nquantities: {x: {standard: 1}}").problems
    assert f"limit of {words}" in problem.cause and problem.place


@pytest.mark.parametrize(
    ("formula", "slope"),
    [
        (f"sqrt({' + '.join(f'(x + {n})^2' for n in range(50))})", 1275 / math.sqrt(42925)),  # Σn / √Σn², n = 1…50
        (" * ".join(f"(x + {n}) / {n + 1}" for n in range(40)), sum(1 / n for n in range(1, 41))),
        (f"max({'; '.join(f'{n} * x + 1' for n in range(45))})", 44),
        ("(12 * x)^0.123456789", 0.123456789 * 12**0.123456789),
        ("exp(0.123456789 * ln(12 * x))", 0.123456789 * 12**0.123456789),
    ],
    ids=["root", "product", "maximum", "power", "exponential"],
)
def test_what_sympy_is_spared_is_still_derived_rightly(budget_of, formula, slope):
    y = budget_of(f"model:\n  y: {formula}\nquantities: {{x: {{estimate: 1, standard: 1}}}}").evaluate()["y"]
    assert y.sensitivities["x"] == approx(slope, rel=1e-12)


def test_the_search_for_a_limit_is_stopped_also_when_the_count_ends_in_a_closing_generator(monkeypatch):
    monkeypatch.setattr(caps, "SINGULARITY_CALLS", 0)
    started = sympy.utilities.iterables.iproduct([1, 2])
    next(started)
    with pytest.raises(BudgetEngineError, match="0 tries"), bounded_search():
        del started
        sympy.Symbol("x") + 1


def test_curvature_is_found_when_the_inputs_are_moved_in_turn(budget_of, monkeypatch):
    monkeypatch.setattr(curvature, "_HELD", 1)
    quantities = "quantities: {a: {estimate: 9, standard: 0.01}, b: {standard: 1}}"
    [warning] = budget_of(f"model: {{y: a^2 + b^2}}\n{quantities}").evaluate().warnings
    assert "hides a contribution of b to y" in warning.cause
