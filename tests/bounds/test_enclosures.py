"""The bounds over a box hold every value that the engine computes at a point within it."""

import random

import numpy as np
import pytest

from budget_engine.bounds.normal_form import Algebra, Bounds
from budget_engine.bounds.step_forms import StepForms
from budget_engine.compiler.program import Given, Program
from budget_engine.evaluation import run_steps
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import call, constant
from budget_engine.formulas.functions import RECORDS

PROGRAM = Program()
X, Y = (PROGRAM.add(name, Given(name)) for name in "xy")
UNARY = ["neg", "inv", "sign", "floor", "ceil"]
BINARY = "+ * ^ < <= > >= ==".split()  # noqa: SIM905
OF_TYPED_NUMBERS = {"mean", "stdev", "correl"}
FORMULAS = {
    **{each.name: [call(each.name, *(X, Y)[: each.arguments])] for each in RECORDS if each.real},
    **{name: [call(name, X)] for name in UNARY},
    **{name: [call(name, X, Y)] for name in BINARY},
    "^": [X**Y, call("^", 10, X), *(X**n for n in (2, 3, -1, -2, -3, 0.5, -0.5, 1.5, 0))],
    "ln": [call("ln", X), X * call("ln", 3 * X), (X * call("ln", X)) ** 2, X**0.5 * call("ln", X) ** 3],
    "pi": [call("pi") * X],
    "undefined": [call("if", call("<", X, 1), Y, call("undefined"))],
    "and": [call("and", call("<", X, 1), call(">", Y, 0))],
    "or": [call("or", call("<", X, 1), call(">", Y, 0))],
    "if": [call("if", call("<", X, Y), call("sqrt", X), Y)],
    "or_else": [call("or_else", call("sqrt", X), Y)],
    "normal_quantile": [call("normal_quantile", X / 4)],
    "t_two_sided": [call("t_two_sided", 0.05, 1 + call("floor", call("abs", 5 * X)))],
    "convolved_factor": [call("convolved_factor", call("abs", X) / 4, p) for p in (0.68, 0.9, 0.95, 0.99)],
}


def enclosed(formula, seed, count=60):
    """Asserts that random boxes enclose their points, and gives the share of boxes with values and finite bounds."""
    rng = np.random.default_rng(seed)
    lowest = rng.choice([-4.0, 0.0, 0.5], 2)
    ends = np.sort(rng.uniform(lowest[:, None, None], 4, (2, count, 2)))
    ends[..., 1] = ends[..., 0] + np.ptp(ends, axis=2) * rng.choice([1, 0.1, 1e-3], (2, count))
    ends[:, :10] = np.clip(np.round(ends[:, :10]), lowest[:, None, None], 4)
    part = np.concatenate([rng.integers(2, size=(2, count, 8)), rng.random((2, count, 20))], axis=2)
    points = np.minimum(ends[..., :1] + part * np.ptp(ends, axis=2, keepdims=True), ends[..., 1:])
    values = np.broadcast_to(Values(PROGRAM, {"x": points[0], "y": points[1]})(formula), points[0].shape)
    with np.errstate(all="ignore"):
        algebra = Algebra({"x": (lowest[0], 4), "y": (lowest[1], 4)})
        form = StepForms(algebra, algebra.parameters, Values(PROGRAM, {}))(formula)
        bounds = Bounds(algebra, [tuple(each.T) for each in ends])(form)
    low, high, gap, empty = (np.broadcast_to(each, count)[:, None] for each in bounds)
    room = 1e-7 * (1 + np.abs(values))
    has_value = np.isfinite(values)
    assert np.all(~has_value | ((low <= values + room) & (values - room <= high) & ~empty)), formula
    return has_value, np.isfinite(low) & np.isfinite(high), gap


@pytest.mark.parametrize("name", sorted({"+", "*", *run_steps._OPERATIONS} - OF_TYPED_NUMBERS))
def test_every_operation_encloses_its_values_and_marks_its_gaps(name):
    for formula in FORMULAS[name]:
        bounded = 0
        for seed in range(3):
            with np.errstate(invalid="ignore"):
                has_value, finite, gap = enclosed(formula, seed)
            bounded += (finite & has_value).sum()
            # The first boxes have whole numbers for ends, and so can hold a pole.
            assert np.all((has_value | gap)[10:]), formula
        assert bounded > 100, formula


def random_formula(rng, depth):
    if not depth or rng.random() < 0.1:
        return rng.choice([X, X, Y, constant(rng.choice([-1, 0.3, 1, 2]))])
    a, b = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    smooth = rng.choice(["sqrt", "ln", "abs", "abs", "atan", "cos"])
    return rng.choice(
        [
            *(a + b, a - b, a * b, a / (b + 0.0371), (a + b) * a, (a + 0.0137) / (a * b + 0.0219)),
            a ** rng.choice([2, 3, 0.5, 1.5]),
            call(smooth, a),
            call("sqrt", a**2 + b**2),
            call(rng.choice(["min", "max"]), a, b),
            call("if", call("<", a, 0.731), a, b),
        ]
    )


@pytest.mark.parametrize("count", [150, pytest.param(2000, marks=pytest.mark.thorough)])
def test_cancelling_terms_and_factors_keeps_the_values_of_random_formulas(count):
    with np.errstate(invalid="ignore"):
        outcomes = [enclosed(random_formula(random.Random(seed), 3), seed) for seed in range(count)]
    assert sum(finite.any() for _, finite, _ in outcomes) > 0.8 * count
