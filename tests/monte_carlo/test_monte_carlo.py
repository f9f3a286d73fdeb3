import threading
from math import pi, sin, sqrt

import numpy as np
import pytest
from pytest import approx

import budget_engine

N = 200_000
ONE, RECT, ARC = "standard: 1", "distribution: rectangular, half_width: ", "distribution: u-shaped, half_width: "
R = "correlations: [{{between: [a, b], r: {}}}]\n".format
GRID = "parameters: {p: {range: {from: 1, to: 2, points: 13}}}\n"
A, B = "observations: [1, 2, 3, 4, 5, 6, 7]", "observations: [2, 4, 6, 8, 10, 12, 14]"


def said(simulation):
    return " ".join(map(str, simulation.warnings))


@pytest.mark.parametrize(
    ("keys", "u", "end"),
    [
        (ONE, 1, 1.96),
        (RECT + "1", 1 / sqrt(3), 0.95),
        (ARC + "1", 1 / sqrt(2), sin(0.475 * pi)),
        ("distribution: triangular, half_width: 1", 1 / sqrt(6), 1 - sqrt(0.05)),
        ("distribution: trapezoidal, beta: 0.5, half_width: 1", sqrt(1.25 / 6), 1 - sqrt(0.05 * 0.75)),
        ("distribution: student-t, standard: 1, dof: 10", sqrt(10 / 8), 2.228),
        ("observations: [-3, -2, -1, 0, 1, 2, 3]", 1, 2.447 * sqrt(2 / 3)),
        ("observations: [0], pooled_standard_deviation: 1", 1, 1.96),
        ("observations: [0], pooled_standard_deviation: 1, dof: 10", sqrt(10 / 8), 2.228),
    ],
)
def test_distributions(model, keys, u, end):
    y = model("a", a=keys).monte_carlo(trials=N)["y"]
    assert (y.u, *y.interval) == approx((u, -end, end), rel=0.012) and y.value == approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("a", "b", "more", "u"),
    [
        (ONE, ONE, GRID + R(1), 2),
        (ONE, ONE, R(-1), 0),
        (RECT + "sqrt(3)", ARC + "sqrt(2)", R(-0.8), sqrt(0.4)),
        (RECT + "sqrt(3)", ONE, R(0.5), sqrt(3)),
        (A, B, "simultaneous: [[a, b]]", 3),
        (A + ", distribution: normal", B + ", distribution: normal", "simultaneous: [[a, b]]", sqrt(6)),
    ],
)
def test_correlated_inputs(model, a, b, more, u):
    assert model("a + b", more=more, a=a, b=b).monte_carlo(trials=N)["y"].u == approx(u, rel=0.01, abs=1e-6)


def test_a_square_at_zero_has_the_intervals_of_chi_squared(model):
    y = model("a^2", a="standard: 0.01").monte_carlo(trials=N)["y"]
    assert y.u == approx(1.414e-4, rel=0.01)
    assert (*y.interval, *y.shortest) == approx((9.82e-8, 5.024e-4, 0, 3.841e-4), rel=0.015, abs=1e-8)


def test_adaptive_trials_reach_the_tolerance(model):
    y = model("a + b", a=ONE, b=ONE).monte_carlo(trials="adaptive")["y"]
    assert y.tolerance == approx(0.05) and y.validated and y.trials < 10**7
    assert y.interval == approx([-2.772, 2.772], abs=0.02)


@pytest.mark.parametrize(
    ("formula", "keys", "english", "german"),
    [
        ("a + b", {"a": ONE, "b": ONE}, "validates", "bestätigt das"),
        ("a + b", {"a": ONE, "b": RECT + "17"}, "safe side. The cause is the non-normal distribution of b.", "von b."),
        ("a^2 + b", {"a": ONE, "b": ONE}, "too narrow. The model is not linear in a.", "zu schmal"),
        ("a + b", {"a": ONE + ", dof: 2", "b": ONE}, "degrees of freedom of a", "Freiheitsgrade von a"),
        ("sqrt(a)", {"a": ONE}, "not validated", "nicht bestätigt"),
    ],
)
def test_verdicts(model, formula, keys, english, german):
    y = model(formula, **keys).monte_carlo(trials=N)["y"]
    assert english in y.verdict() and german in y.verdict("de") and y.validated == (english == "validates")


def test_the_verdict_names_the_point(model):
    y = model("a^2", more="parameters: {p: {values: [1000, 0]}}", a="estimate: p, standard: 1").monte_carlo(trials=N)[
        "y"
    ]
    assert y.validated.tolist() == [True, False] and "at 1 of 2 points. At p = 0" in y.verdict()


@pytest.mark.parametrize(("trials", "at"), [(70_000, None), (70_000, {"p": 1}), ("adaptive", {"p": 1})])
def test_threads_change_nothing_and_progress_rises_to_one(model, trials, at):
    budget, seen = model("p*a + b", more=GRID + R(0.3), a=ONE, b=RECT + "1"), []
    one, three, other = (
        budget.monte_carlo(at=at, trials=trials, **options)["y"]
        for options in ({"threads": 1}, {"threads": 3, "progress": seen.append}, {"seed": 2})
    )
    for name in ("value", "u", "interval", "shortest", "trials"):
        assert np.array_equal(getattr(one, name), getattr(three, name))
    assert not np.array_equal(one.u, other.u) and seen == sorted(seen) and seen[-1] == 1


def test_trials_outside_the_domain_are_counted(model):
    simulation = model("ln(a)", a="estimate: 0.5, " + RECT + "1").monte_carlo(trials=N)
    y = simulation["y"]
    assert y.outside_domain == approx(N / 4, rel=0.02) and y.value == approx(np.log(1.5) - 1, abs=0.01)
    assert not y.validated and f"{y.outside_domain} of {N} trials of y left" in said(simulation)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"a": "observations: [1, 2, 4]"}, "no variance"), ({"a": ARC + "1", "more": R(1)}, "as strongly as stated")],
)
def test_warnings(model, keys, message):
    assert message in said(model("a + b", b=ONE, **keys).monte_carlo(trials=1000))


@pytest.mark.parametrize("at", [None, {"p": 1}])
def test_an_interrupt_leaves_no_thread(model, at):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model("p*a", more=GRID, a=ONE).monte_carlo(at=at, trials=10**7, threads=2, progress=interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("monte-carlo")]


@pytest.mark.parametrize("options", [{"trials": 5}, {"trials": "many"}, {"seed": -1}, {"threads": 0}])
def test_bad_options_are_refused(model, options):
    with pytest.raises(budget_engine.BudgetEngineError):
        model("a", a=ONE).monte_carlo(**options)


def test_the_command(model, cli):
    model("a", a=RECT + "1")
    found = cli("eval", "budget.yaml", "--monte-carlo", "1e5", "--json").json["points"][0]["results"]["y"][
        "monte_carlo"
    ]
    assert found["interval"] == approx([-0.95, 0.95], abs=0.005)
    assert (found["trials"], found["outside_domain"], found["validated"]) == (100_000, 0, False)
    assert "non-normal distribution of a" in "".join(
        vars(cli("eval", "budget.yaml", "--monte-carlo", "1e5"))[k] for k in ("out", "err")
    )
