"""Counts the work that a budget asks for, where possible before it is done, so that too much is refused at once."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

from budget_engine import caps
from budget_engine.errors import Place, Problem, refusal


class Exceeded(Exception):
    """Ends a compilation. It is no BudgetEngineError, since after one of those the work goes on to find more."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


@dataclass
class Allowance:
    """`cause` has a gap for the limit. What one setup spends is counted for each of the `setups`."""

    limit: int
    cause: str
    fix: str
    setups: int = 1
    spent: int = 0

    def spend(self, amount: int, place: Place | None) -> None:
        self.spent += amount
        if self.spent * self.setups > self.limit:
            shared = f", counted over its {self.setups} setups" if self.setups > 1 else ""
            raise Exceeded(Problem(self.cause.format(self.limit) + shared, place, self.fix))


class Effort:
    """The allowances of one setup's compilation."""

    def __init__(self, setups: int = 1) -> None:
        def allowance(limit: int, what: str, fix: str = "Split it into several budgets.") -> Allowance:
            return Allowance(limit, f"the budget needs more than the limit of {{}} {what}", fix, setups)

        self.steps = allowance(caps.STEPS, "steps of calculation")
        self.elements = allowance(caps.STEP_ELEMENTS, "elements in its steps of calculation")
        self.names = allowance(caps.NAMES, "names")
        self.sensitivities = allowance(
            caps.SENSITIVITIES, "sensitivities", "List fewer `results`, or leave out `second_order`."
        )
        self.chain_rule = allowance(
            caps.CHAIN_RULE_ELEMENTS,
            "elements to derive its sensitivities",
            "List fewer `results`, and give long sums within a formula equations of their own.",
        )
        self.other_points = Allowance(
            caps.OTHER_POINTS,
            "u(…) and U(…) lead to more than the limit of {} other points and budgets",
            "Type in some of these uncertainties as figures.",
        )


class _Spent(BaseException):
    """Passes through SymPy, which catches Exception in places."""


@contextmanager
def bounded_search() -> Iterator[None]:
    """Stops SymPy's search for a limit, whose length nothing foretells. Calls count, as time varies by machine."""
    left = caps.SINGULARITY_CALLS

    def count(frame: FrameType, event: str, _argument: object) -> None:
        nonlocal left
        if event == "call" and (left := left - 1) < 0:
            # Python would swallow the exception in a generator that is being closed, or in a finaliser.
            ours = frame.f_globals.get("__name__", "").startswith("sympy.")
            if ours and not frame.f_code.co_flags & inspect.CO_GENERATOR:
                raise _Spent

    if sys.getprofile() is not None:  # a profiler is at work, and would be switched off
        yield
        return
    sys.setprofile(count)
    try:
        yield
    except _Spent:
        raise refusal(
            f"a formula is 0/0 or 0·∞ at a point, and the limit of {caps.SINGULARITY_CALLS} tries did not resolve that",
            fix="Cancel the common factor in the formula, or leave out that point.",
        ) from None
    finally:
        sys.setprofile(None)
