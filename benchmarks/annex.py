"""`annex` on all shipped budgets, with its proofs, beside version 1.0.0, which only sampled. It needs git."""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from measuring import HERE, report

RELEASE = "f8164b2"  # the commit of version 1.0.0
TIMED = """
import sys, time
from budget_cli.main import main
try:
    main(sys.argv[1:])
finally:
    print(time.process_time(), file=sys.stderr)
"""


def annex(root: Path, names: list[str]) -> tuple[float, list[dict[str, Any]]]:
    """The processor time of a whole process, and the rows."""
    folders = os.pathsep.join(str(root / layer) for layer in ("engine", "exporters", "cli"))
    command = [sys.executable, "-c", TIMED, "annex", *(str(root / "budgets" / name) for name in names), "--json"]
    environment = {**os.environ, "PYTHONPATH": folders}
    done = subprocess.run(command, env=environment, check=True, capture_output=True, encoding="utf-8")
    return float(done.stderr.split()[-1]), json.loads(done.stdout)["rows"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=HERE.parent)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        names = sorted(path.name for path in Path(folder, "budgets").glob("*.yaml"))
        runs = [annex(root, names) for _ in range(2) for root in (HERE.parent, Path(folder))]
    rows, released_rows = runs[0][1], runs[1][1]
    assert [(row["ranges"], row["cmc"]) for row in rows] == [(row["ranges"], row["cmc"]) for row in released_rows]
    ours, released = (min(time for time, _ in runs[side::2]) for side in (0, 1))
    report(f"The annex of {len(names)} budgets, {len(rows)} rows: our processor time", ours, "s")
    report("  over that of version 1.0.0", ours / released, "x", most=2)
    report("  rows that are sampled, not proven", sum(not row["proven"] for row in rows), "", most=0)
