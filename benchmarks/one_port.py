"""The one-port magnitude model of the E8361A with kit 85054B, written out for the peers (QMH XIII.3.3b, XIII.3.8)."""

from typing import Any

import numpy as np

SETUP = "E8361A+85054B"
EDGES = [3, 6, 10, 18]
DIVISORS = {"arcsine": 2**0.5, "uniform": 3**0.5, "normal": 1.0}
LIMITS = {
    "D": ("arcsine", [0.00145, 0.00225, 0.005, 0.006]),
    "T": ("uniform", [0.001, 0.001, 0.001, 0.002]),
    "Gamma_AL": ("arcsine", [0.0021] * 4),
    "L": ("uniform", [0.0007] * 4),
    "M": ("arcsine", [0.0041, 0.0041, 0.005, 0.009]),
    "d_gap": ("uniform", [0.0011, 0.0014, 0.0014, 0.0025]),
    "d_noise": ("normal", [0.0001, 0.0001, 0.0002, 0.0002]),
    "d_conn": ("normal", [0.0005, 0.001, 0.002, 0.004]),
    "d_cable": ("normal", [0.001, 0.0015, 0.002, 0.003]),
    "d_temp": ("uniform", [0.0007] * 4),
}
FORMULA = "G + D + T*G + Gamma_AL + G*(G**(-L) - 1) + M*G**2 + d_gap + d_noise + d_conn + d_cable + d_temp"


def limits_at(f: float) -> dict[str, tuple[str, float]]:
    band = int(np.searchsorted(EDGES, f))
    return {name: (shape, limits[band]) for name, (shape, limits) in LIMITS.items()}


def model(g: float, x: dict[str, Any]) -> Any:
    residual = x["D"] + x["T"] * g + x["Gamma_AL"] + g * (g ** (-x["L"]) - 1) + x["M"] * g**2
    return g + residual + x["d_gap"] + x["d_noise"] + x["d_conn"] + x["d_cable"] + x["d_temp"]
