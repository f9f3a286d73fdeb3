"""`measure` on a two-port file of 100,001 points, beside one of 10,001."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import best_times, peak_megabytes, report


def two_port(path: Path, points: int) -> Path:
    f = np.linspace(0.01, 18, points)
    s = [magnitude * np.exp(-1j * f * turn) for magnitude, turn in ((0.2, 1), (0.7, 2), (0.7, 2), (0.1, 3))]
    np.savetxt(path, np.column_stack([f, *(part(z) for z in s for part in (np.real, np.imag))]), header="GHz S RI R 50")
    return path


def job(file: Path, form: str) -> str:
    """The command as code for a fresh process."""
    arguments = ["measure", "reflection_two_port.yaml", str(file), "--setup", "E8361A+85054B", "--at", "cable=0"]
    arguments += ["--json"] if form == "json" else ["-o", str(file.with_suffix(f".{form}"))]
    return f"""
import contextlib, os, budget_cli.main
with open(os.devnull, "w", encoding="utf-8") as nowhere, contextlib.redirect_stdout(nowhere):
    try:
        budget_cli.main.main({arguments!r})
    except SystemExit as stop:
        assert not stop.code
"""


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        small, large = (two_port(Path(folder, f"{points}.s2p"), points) for points in (10_001, 100_001))
        for form in ("csv", "xlsx", "json"):

            def run(file: Path, form: str = form) -> None:
                subprocess.run([sys.executable, "-c", job(file, form)], check=True, capture_output=True)

            few, many = best_times(lambda: run(small), lambda: run(large), rounds=1)
            report(f"Measuring 100,001 two-port points to {form}: our time", many, "s")
            report("  over that of 10,001 points", many / few, "x", most=12)
            report("  memory", peak_megabytes(job(large, form)), "MB", most=1000)
