"""Timing, memory and the printed lines that the suites share."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent


def best_times(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best of several rounds. The jobs take turns, so that a busy moment hits them alike."""
    times = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for position, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[position] = min(times[position], time.perf_counter() - start)
    return times


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh process that runs `code`. NaN except on Linux."""
    if sys.platform != "linux":
        return float("nan")
    probe = f"{code}\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    done = subprocess.run([sys.executable, "-c", probe], cwd=HERE, check=True, capture_output=True, encoding="utf-8")
    return int(done.stdout.split()[-1]) * 1024 / 1e6


def report(job: str, figure: float, unit: str, *, most: float | None = None, least: float | None = None) -> None:
    verdict = ""
    if most is not None:
        verdict = f"at most {most:g}: {'met' if figure <= most else 'MISSED'}"
    elif least is not None:
        verdict = f"at least {least:g}: {'met' if figure >= least else 'MISSED'}"
    print(f"{job:<62} {figure:>9.{0 if figure >= 100 else 2}f} {unit:<9} {verdict}", flush=True)
