"""Counts the work that a budget asks for, where possible before it is done, so that too much is refused at once."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine import caps
from budget_engine.errors import Place, Problem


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
