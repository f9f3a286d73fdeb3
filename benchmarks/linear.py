"""U and all contributions on a grid, beside hand-written NumPy and a GTC loop."""

from typing import Any

import numpy as np
from measuring import best_times, peak_megabytes, report
from one_port import DIVISORS, EDGES, LIMITS, SETUP, limits_at, model

import budget_engine

BUDGET = budget_engine.load("reflection_n.yaml")
F, GAMMA = np.linspace(0.01, 18, 1601), np.linspace(0.001, 1, 101)


def ours(f: Any = F) -> tuple[Any, dict[str, Any]]:
    result = BUDGET.evaluate(SETUP, {"f": f, "Gamma_M": GAMMA, "cable": 1})["Gamma_X"]
    return result.U, result.contributions


def ten_times() -> object:
    return ours(np.linspace(0.01, 18, 16_010))


def by_hand() -> tuple[Any, dict[str, Any]]:
    f, g = np.meshgrid(F, GAMMA, indexing="ij")
    band, slopes = np.searchsorted(EDGES, f), {"T": g, "L": -g * np.log(g), "M": g * g}
    parts = {name: (np.array(limits) / DIVISORS[shape])[band] for name, (shape, limits) in LIMITS.items()}
    for name, slope in slopes.items():
        parts[name] *= slope
    return 2 * np.sqrt(sum(part * part for part in parts.values())), parts


def with_gtc() -> Any:
    """The inputs are made once for each frequency, which is the fastest way that GTC offers."""
    import GTC

    expanded = np.empty((len(F), len(GAMMA)))
    for row, f in enumerate(F):
        x = {name: GTC.ureal(0, limit / DIVISORS[shape]) for name, (shape, limit) in limits_at(f).items()}
        for column, g in enumerate(GAMMA.tolist()):
            y = model(g, x)
            expanded[row, column] = 2 * y.u
            for quantity in x.values():
                GTC.reporting.u_component(y, quantity)
    return expanded


if __name__ == "__main__":
    (expanded, parts), (reference, reference_parts), gtc = ours(), by_hand(), []
    [gtc_time] = best_times(lambda: gtc.append(with_gtc()), rounds=1)
    for mine, theirs in [(expanded, reference), (expanded, gtc[0]), *((parts[n], reference_parts[n]) for n in LIMITS)]:
        np.testing.assert_allclose(mine, theirs, rtol=1e-12, atol=1e-18)
    our_time, hand_time, larger = best_times(ours, by_hand, ten_times, rounds=20)
    report("1601 x 101 points: our time", our_time * 1000, "ms")
    report("  over that of hand-written NumPy", our_time / hand_time, "x", most=2)
    report("  faster than a GTC loop", gtc_time / our_time, "x", least=1000)
    report("Ten times the points: time", larger / our_time, "x", most=15)
    report("  memory", peak_megabytes("import linear; linear.ten_times()"), "MB", most=500)
