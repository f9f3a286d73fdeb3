"""Runs Budget Engine from a bare clone: sets up `.venv` once, then starts what the arguments name.

python run.py render reflection_n.yaml --xlsx    any command of budget-engine
python run.py test                               the tests; further arguments go to pytest
python run.py lint                               ruff and mypy
"""

import compileall
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PARALLEL = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadgroup"]
# The tests already use every core, and start Python many times.
FOR_TESTS = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}


def set_up(extras: str) -> None:
    """Install the checkout, again whenever its dependencies have changed or it has moved."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    marker = ENVIRONMENT / f"installed{extras}"
    if marker.exists() and marker.read_text(encoding="utf-8") == state:
        return
    print(f"Setting up {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT, stdout=2):
        sys.exit("The installation failed. Check the network connection, and run the command again.")
    for folder in ("engine", "exporters", "cli"):
        compileall.compile_dir(ROOT / folder, quiet=1)  # as pip does for what it copies
    marker.write_text(state, encoding="utf-8")


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        set_up("[test]")
        return subprocess.call([PYTHON, "-m", "pytest", *PARALLEL, *arguments[1:]], cwd=ROOT, env=FOR_TESTS)
    if arguments == ["lint"]:
        set_up("[test,lint]")
        tools = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        return max(subprocess.call([PYTHON, "-m", *tool], cwd=ROOT) for tool in tools)
    set_up("")
    return subprocess.call([PYTHON, "-m", "budget_cli", *arguments])


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit("Budget Engine needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
