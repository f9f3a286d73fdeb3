import GTC
import numpy as np
from pytest import approx

import budget_engine

LIMITS = {"D": 0.003, "M": 0.005, "R": 0.001, "L": 0.004, "T": 0.002, "X": 1e-5}


def test_equal_to_gtc_on_the_flow_graph_and_to_monte_carlo():
    """To first order, the error of the inverse is minus that of the forward model, which GTC evaluates here."""
    polar = {"11": (0.2, 30), "21": (0.7, -80), "12": (0.6, 100), "22": (0.3, 170)}
    s = {ij: r * np.exp(1j * np.radians(phi)) for ij, (r, phi) in polar.items()}
    at = {
        "f": 1,
        **{f"S{ij}_M": r for ij, (r, _) in polar.items()},
        **{f"phi{ij}_M": p for ij, (_, p) in polar.items()},
    }
    trials = budget_engine.load("twelve_term.yaml").monte_carlo(
        at=at, trials=50_000, results=["S11_X_abs", "S21_X_arg"]
    )
    for i, j in ("12", "21"):
        e = {name: GTC.ucomplex(0, GTC.type_b.uniform_ring(radius)) for name, radius in LIMITS.items()}
        seen = complex(s[i + i]) + complex(s["21"] * s["12"]) * e["L"] / (1 - complex(s[j + j]) * e["L"])
        reflected = e["D"] + (1 + e["R"]) * seen / (1 - e["M"] * seen)
        through = e["X"] + (1 + e["T"]) * complex(s[j + i]) / (1 - e["M"] * seen) / (1 - e["L"] * complex(s[j + j]))
        for ij, expected in ((i + i, reflected), (j + i, through)):
            ours = trials.linear.complex_results[f"S{ij}_X"]
            assert ours.value == approx(s[ij])
            assert ours.covariance.ravel() == approx(list(expected.v), rel=1e-9, abs=1e-18)
    assert [trials[name].u for name in trials] == approx([trials.linear[name].u for name in trials], rel=0.02)
