"""Runs the benchmarks in an environment of their own, which holds the peers, and prints the ratios.

    python benchmarks/run.py [SUITE ...]

BENCHMARK_PYTHON names another interpreter that already has the product and the peers.
"""

import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
PEERS = ["GTC==1.5.2", "metrolopy==1.1.1", "suncal==1.7.1"]
SUITES = [
    "linear",
    "monte_carlo",
    "start_up",
    "preview",
    "large_file",
    "correction",
    "growth",
    "annex",
    "importing",
    "limits",
]


def interpreter() -> Path:
    if given := os.environ.get("BENCHMARK_PYTHON"):
        return Path(given)
    python = HERE / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(HERE / ".venv", with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--editable", HERE.parent, *PEERS], check=True)
    return python


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SUITES):
        sys.exit(f"There is no suite {', '.join(unknown)}. The suites are: {', '.join(SUITES)}.")
    python = interpreter()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    sys.exit(max(subprocess.call([python, HERE / f"{suite}.py"], env=environment) for suite in sys.argv[1:] or SUITES))
