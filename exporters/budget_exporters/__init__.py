"""Budgets as workbooks and documents. The public interface is what `__all__` lists."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from budget_engine import Budget
    from budget_engine.evaluation.grid import At

__all__ = ["export"]


def export(
    budget: Budget,
    path: str | os.PathLike[str],
    *,
    language: str | None = None,
    setups: Sequence[str] = (),
    at: At | None = None,
) -> None:
    """Write what `budget-engine render` writes, in the format that the file's ending names.

    An edited workbook at that path is kept under another name, and a `UserWarning` says so.
    """
    from budget_exporters.saving import encoded, save
    from budget_exporters.views.budget.report import make_report

    document = make_report(budget, language, setups, at).document()
    data = encoded(document, Path(path).suffix.lower().lstrip("."))
    if kept := save(Path(path), data, budget.definition.files):
        warnings.warn(str(kept), stacklevel=2)
