"""The main job as a whole process, beside a process that only imports suncal."""

import subprocess
import sys
import tempfile

from measuring import best_times, report

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:

        def python(*arguments: str) -> None:
            subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)

        ours, theirs = best_times(
            lambda: python("-m", "budget_cli", "render", "reflection_n.yaml", "--xlsx"),
            lambda: python("-c", "import suncal"),
        )
    report("The main job as a whole process: our time", ours, "s")
    report("  over that of importing suncal", ours / theirs, "x", most=0.6)
