"""Validates an installation: the shipped budgets must give figures that were found without this program."""

from __future__ import annotations

import json
import math
import platform
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata

from budget_engine.budget import shipped
from budget_engine.errors import BudgetEngineError, Place, Problem, refusal
from budget_engine.files.library import LIBRARY
from budget_engine.files.text import decode, read_bytes
from budget_engine.results.simulation import SimulatedResult
from budget_engine.version import __version__

COLLECTIONS = {"published": "examples/published_figures.json", "manual": "manual_figures.json"}
TRIALS, SEED = 10**7, 1


@dataclass(frozen=True)
class Expectation:
    """`figure` is a member of a result, or of its Monte Carlo twin. `of` names an input or a second result."""

    collection: str
    budget: str
    result: str
    figure: str
    expected: float
    last_digit: float
    tolerance: float
    source: str
    of: str = ""
    setup: str | None = None
    at: Mapping[str, float] = field(default_factory=dict)
    explanation: str = ""


@dataclass(frozen=True)
class Outcome:
    """`obtained` is NaN where the calculation ended in an `error`."""

    expectation: Expectation
    obtained: float
    error: str = ""

    @property
    def passed(self) -> bool:
        return abs(self.obtained - self.expectation.expected) <= self.expectation.tolerance * (1 + 1e-9)

    @property
    def finding(self) -> Problem:
        """What the user is told if the figure has not passed."""
        known = self.expectation
        found = self.error or f"{self.obtained:.9g}, and not {known.expected:.12g} ± {known.tolerance:g}"
        cause = f"{known.figure} of {known.result} ({known.source}) gives {found}"
        return Problem(cause, Place(known.budget), "Install again, and report it if it stays.", "finding")


def expectations() -> list[Expectation]:
    """The figures of both shipped collections."""
    found = []
    for collection, name in COLLECTIONS.items():
        path = LIBRARY / "budgets" / name
        try:
            listed = [Expectation(collection, **each) for each in json.loads(decode(read_bytes(path), name))["figures"]]
        except (ValueError, KeyError, TypeError):
            listed = []
        if not listed:
            raise refusal("the expected figures are damaged", Place(str(path)), "Install Budget Engine again.")
        found += listed
    return found


def outcome(expectation: Expectation) -> Outcome:
    """Computes one figure. An error counts as a wrong result, and is not raised."""
    try:
        return Outcome(expectation, _obtained(expectation))
    except (BudgetEngineError, LookupError) as error:
        return Outcome(expectation, math.nan, str(error))


@cache
def simulated(name: str, result: str) -> SimulatedResult:
    """Several figures rest on the same trials, which are run once."""
    return shipped(name).monte_carlo(results=[result], trials=TRIALS, seed=SEED)[result]


def _obtained(each: Expectation) -> float:
    match each.figure.split("_"):
        case ["monte", "carlo", member]:
            return float(getattr(simulated(each.budget, each.result), member))
        case ["symmetric" | "shortest" as kind, end]:
            trials = simulated(each.budget, each.result)
            return float((trials.shortest if kind == "shortest" else trials.interval)[("low", "high").index(end)])
    evaluation = shipped(each.budget).evaluate(each.setup, each.at)
    if each.figure == "correlation":
        return float(evaluation.correlation(each.result, each.of))
    member = getattr(evaluation[each.result], each.figure)
    return float(member[each.of] if each.of else member)


def passed(outcomes: Sequence[Outcome]) -> bool:
    """A test of no figures has not passed."""
    return bool(outcomes) and all(each.passed for each in outcomes)


def versions() -> dict[str, str]:
    """Of the program, Python, the system, and each library that the program declares."""
    own = {"Budget Engine": __version__, "Python": platform.python_version(), "System": platform.platform()}
    return own | dict(_libraries())


def _libraries() -> Iterator[tuple[str, str]]:
    """The installed version of each library that a plain install needs."""
    for requirement in metadata.requires("budget-engine") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            yield name, next((found.version for found in metadata.distributions(name=name)), "not installed")
