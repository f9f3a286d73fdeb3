"""A real git repository for tests."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from budget_engine.files.library import LIBRARY

SETTINGS = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}


def git(*arguments):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=Laboratory", "-c", "user.email=laboratory@example.org"]
    command = ["git", *identity, *arguments]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8", env=os.environ | SETTINGS).stdout


def commit():
    git("add", "-A")
    git("commit", "-qm", "Change")


def laboratory(*budgets):
    """Makes the working folder a repository with copies of shipped budgets and of all the tables."""
    shutil.copytree(LIBRARY / "influence_tables", "influence_tables")
    Path("budgets").mkdir()
    for name in budgets:
        shutil.copy(LIBRARY / "budgets" / name, "budgets")
    git("init", "-q")
    commit()


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1
