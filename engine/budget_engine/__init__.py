"""Measurement-uncertainty budgets from YAML. The public interface is what `__all__` lists.

>>> import budget_engine
>>> budget = budget_engine.load("reflection_n.yaml")
>>> result = budget.evaluate("8753C+85032F", at={"f": "3 GHz", "Gamma_M": 0.1})["Gamma_X"]
>>> f"{result.U:.6f}"
'0.005494'
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from budget_engine.errors import BudgetEngineError, Place, Problem
from budget_engine.version import __version__

if TYPE_CHECKING:
    from budget_engine.acquisition.readings import Column, Readings, Request, Source
    from budget_engine.acquisition.visa.driver import Driver
    from budget_engine.budget import Budget, load
    from budget_engine.results.complex_result import ComplexResult
    from budget_engine.results.evaluation import Evaluation, Result
    from budget_engine.results.simulation import SimulatedResult, Simulation

__all__ = [
    "Budget",
    "BudgetEngineError",
    "Column",
    "ComplexResult",
    "Driver",
    "Evaluation",
    "Place",
    "Problem",
    "Readings",
    "Request",
    "Result",
    "SimulatedResult",
    "Simulation",
    "Source",
    "__version__",
    "load",
]

# SymPy and NumPy load on first use, so that a command pays only for what it needs.
_HOMES = {
    **dict.fromkeys(("Column", "Readings", "Request", "Source"), "acquisition.readings"),
    "Driver": "acquisition.visa.driver",
    "ComplexResult": "results.complex_result",
    "Budget": "budget",
    "load": "budget",
    "Evaluation": "results.evaluation",
    "Result": "results.evaluation",
    "Simulation": "results.simulation",
    "SimulatedResult": "results.simulation",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
