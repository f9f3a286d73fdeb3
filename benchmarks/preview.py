"""The time from a save of an influence table to the new page, asked for as the browser does."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from measuring import HERE, report

SAVES = 9


def get(url: str) -> str:
    with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
        return str(response.read().decode("utf-8"))


def delays(url: str, query: str, table: Path, first: int) -> list[float]:
    """Every save has a limit not seen before, so that no figure that depends on it comes from a cache."""
    times = []
    for step in range(SAVES):
        get(url + query)
        version, limit = get(f"{url}version"), f"0.00{first + step}7"
        text = re.sub(r"(a_D:.*?3 GHz: )[\d.]+", rf"\g<1>{limit}", table.read_text("utf-8"), count=1, flags=re.DOTALL)
        start = time.perf_counter()
        table.write_text(text, encoding="utf-8")
        while get(f"{url}version?after={version}") == version:
            pass
        page = get(url + query)
        times.append(time.perf_counter() - start)
        assert limit in page, "the page does not show the new limit"
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in ("budgets", "influence_tables"):
            shutil.copytree(HERE.parent / name, Path(folder, name))
        table = Path(folder, "influence_tables", "8753c_85032f.yaml")
        command = [
            sys.executable,
            "-m",
            "budget_cli",
            "preview",
            "budgets/reflection_n.yaml",
            "--no-browser",
            "--lang=en",
        ]
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                assert server.stdout is not None
                url = server.stdout.readline().strip()
                every, single = delays(url, "", table, 31), delays(url, "?setup=8753C%2B85032F", table, 41)
            finally:
                server.terminate()
    report("From a save to the new page, all three setups: median", statistics.median(every), "s", most=0.5)
    report("  the slowest save", max(every), "s")
    report("  one setup: median", statistics.median(single), "s", most=0.5)
