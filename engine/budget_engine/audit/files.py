"""Checks a file of any kind that the engine reads."""

from __future__ import annotations

from pathlib import Path

from budget_engine.audit.checks import check_budget, check_table
from budget_engine.budget import load_with
from budget_engine.errors import BudgetEngineError, Problem, Problems
from budget_engine.files.schema import read_yaml
from budget_engine.files.text import read_bytes
from budget_engine.model.reading import Files, is_budget


def check_file(path: Path) -> list[Problem]:
    """The errors of a file or, if it has none, its warnings."""
    try:
        root = read_yaml(path, Problems())
        if is_budget(root) or "limits" not in root.keys:
            return check_budget(load_with(path, read_bytes))
        problems = Problems()
        with problems.collect():
            check_table(Files(read_bytes, problems).table(path), problems)
        problems.raise_any()
    except BudgetEngineError as error:
        return list(error.problems)
    return []
