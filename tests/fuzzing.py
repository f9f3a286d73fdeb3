"""What the fuzz tests share. BUDGET_ENGINE_FUZZ multiplies the number of cases."""

import contextlib
import faulthandler
import math
import os
import tempfile
from pathlib import Path

from hypothesis import HealthCheck, settings

from budget_engine.audit.check_files import check_files

FACTOR = float(os.environ.get("BUDGET_ENGINE_FUZZ", "1"))


def cases(count):
    return settings(max_examples=math.ceil(count * FACTOR), suppress_health_check=list(HealthCheck))


@contextlib.contextmanager
def saved(text, others=()):
    """A file in a fresh folder. A hang ends the run with a traceback, even within a huge multiplication."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**dict(others), "file.yaml": text}.items():
            Path(folder, name).write_text(content, encoding="utf-8")
        faulthandler.dump_traceback_later(120, exit=True, file=2)
        try:
            yield Path(folder, "file.yaml")
        finally:
            faulthandler.cancel_dump_traceback_later()


def checked(text, others=()):
    """The errors of a file. Each has a place, and a budget without any has been accepted."""
    with saved(text, others) as path:
        budgets, problems = check_files([path])
    errors = [problem for problem in problems if problem.severity == "error"]
    assert all(problem.place and problem.cause for problem in errors), errors
    return budgets, errors


def words(text):
    return text.split()


NUMBERS = ["0", "1", "2", "-1", "0,5", "1.000,5", "9e299", "1e-300", "999", "10⁻³", "1e", "٣", "²"]
YAML_WORDS = words("a 1,5 [ ] { } &a *a ! | > ' \" # --- ? % \\ \\U00110000 \\ud800")
YAML_WORDS += [": ", ", ", "- ", "\n", "\n  ", "\t", " "]
