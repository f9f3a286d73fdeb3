"""A million trials at each point, with u and a coverage interval, beside MetroloPy and suncal."""

from typing import Any

import numpy as np
from measuring import best_times, peak_megabytes, report
from one_port import FORMULA, SETUP, limits_at, model

import budget_engine

BUDGET = budget_engine.load("reflection_n.yaml")
F, TRIALS = 12.0, 10**6
GAMMAS = np.linspace(0.01, 1, 100)  # all different, since equal points would share their trials


def ours(gamma: Any) -> Any:
    at = {"f": F, "Gamma_M": gamma, "cable": 1}
    return BUDGET.monte_carlo(SETUP, at, trials=TRIALS, results=["Gamma_X"])["Gamma_X"]


def with_metrolopy(gammas: list[float]) -> list[tuple[float, list[float]]]:
    import metrolopy as uc

    shapes = {
        "arcsine": lambda a: uc.ArcSinDist(center=0, half_width=a),
        "uniform": lambda a: uc.UniformDist(center=0, half_width=a),
        "normal": lambda a: uc.NormalDist(0, a),
    }
    figures = []
    x = {name: uc.gummy(shapes[shape](limit)) for name, (shape, limit) in limits_at(F).items()}
    for gamma in gammas:
        y = model(gamma, x)
        y.p, y.cimethod = 0.95, "symmetric"
        y.sim(TRIALS)
        figures.append((y.usim, y.cisim))
    return figures


def suncal_model(gamma: float) -> Any:
    import suncal

    theirs = suncal.Model("Y = " + FORMULA)
    theirs.var("G").measure(gamma)
    for name, (shape, limit) in limits_at(F).items():
        theirs.var(name).measure(0).typeb(dist=shape, **{"std" if shape == "normal" else "a": limit})
    return theirs


def with_suncal(theirs: Any) -> tuple[float, list[float]]:
    result = theirs.monte_carlo(samples=TRIALS)
    interval = result.expand("Y", conf=0.95)
    return result.uncertainty["Y"], [interval.low, interval.high]


def agree(u: float, interval: Any, theirs: tuple[float, list[float]]) -> None:
    np.testing.assert_allclose([u, *interval], [theirs[0], *theirs[1]], rtol=0, atol=0.02 * u)


if __name__ == "__main__":
    one, prepared = ours(0.5), suncal_model(0.5)
    agree(one.u, one.interval, with_metrolopy([0.5])[0])
    agree(one.u, one.interval, with_suncal(prepared))
    times = best_times(lambda: ours(0.5), lambda: with_metrolopy([0.5]), lambda: with_suncal(prepared))
    report("Monte Carlo, one point: our time", times[0] * 1000, "ms")
    report("  faster than MetroloPy", times[1] / times[0], "x", least=2)
    report("  faster than suncal", times[2] / times[0], "x")
    results: list[Any] = []
    jobs = (lambda: results.append(ours(GAMMAS)), lambda: results.append(with_metrolopy(GAMMAS.tolist())))
    our_time, their_time = best_times(*jobs, rounds=1)
    for figures in zip(results[0].u, results[0].interval, results[1], strict=True):
        agree(*figures)
    report("Monte Carlo, 100 points: our time", our_time, "s")
    report("  faster than MetroloPy", their_time / our_time, "x", least=5)
    for points in (100, 400):
        code = f"import monte_carlo as m; m.ours(m.np.linspace(0.01, 1, {points}))"
        report(f"  memory at {points} points", peak_megabytes(code), "MB", most=1000)
