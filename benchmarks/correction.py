"""A one-port correction with its covariance and contributions at 1601 points, beside the same in GTC."""

import tempfile
from pathlib import Path
from typing import Any

import GTC
import numpy as np
from measuring import best_times, report

from budget_engine.acquisition.sources import read_source
from budget_engine.vna.correction.correct import correct
from budget_engine.vna.correction.read_calibration import read_calibration
from budget_engine.vna.correction.uncertainty import propagated

F, NOISE = np.linspace(0.01, 18, 1601), 1e-4
SIZES = {"short": 0.002, "open": 0.003, "load": 0.004}
TRUE = {"short": -np.exp(-0.4j * F), "open": np.exp(-0.37j * F), "load": 0.01 * np.exp(-1j * F), "dut": 0.3j + 0 * F}
RAW = {name: 0.05j + 0.8 * np.exp(-5j * F) * g / (1 - 0.1 * np.exp(-2j * F) * g) for name, g in TRUE.items()}


def written(folder: Path) -> Path:
    for name, s in [*TRUE.items(), *((f"raw_{name}", s) for name, s in RAW.items())]:
        np.savetxt(folder / f"{name}.s1p", np.column_stack([F, s.real, s.imag]), header="GHz S RI R 50")
    lines = [
        f"  {name}: {{measured: raw_{name}.s1p, definition: {name}.s1p, uncertainty: {{standard: {u}}}}}\n"
        for name, u in SIZES.items()
    ]
    (folder / "sol.yaml").write_text(f"format: 1\nmethod: sol\nnoise: {NOISE}\nstandards:\n{''.join(lines)}", "utf-8")
    return folder / "sol.yaml"


def with_gtc() -> Any:
    """By the cross ratio, which takes the fewest operations."""
    covariances = []
    for at in range(len(F)):
        a, b, c, m = (GTC.ucomplex(complex(s[at]), NOISE) for s in RAW.values())
        short, opened, load = standards = [GTC.ucomplex(complex(TRUE[name][at]), u) for name, u in SIZES.items()]
        q = (m - a) * (b - c) / ((m - c) * (b - a)) * (opened - short) / (opened - load)
        gamma = (short - q * load) / (1 - q)
        covariances.append(list(gamma.v))
        for standard in standards:
            GTC.reporting.u_component(gamma, standard)
    return np.reshape(covariances, (-1, 2, 2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        calibration, raw = read_calibration(written(Path(name))), read_source(str(Path(name, "raw_dut.s1p")))

    def ours() -> Any:
        return propagated(correct(calibration, raw)).readings.columns["S11"].covariance

    np.testing.assert_allclose(ours(), with_gtc(), rtol=1e-9, atol=1e-18)
    our_time, gtc_time = best_times(ours, with_gtc)
    report("SOL with full uncertainty at 1601 points: our time", our_time * 1000, "ms")
    report("  faster than GTC", gtc_time / our_time, "x", least=10)
