"""What an annex states: a capability, and a row that gives its figure over a range."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from budget_engine.annex.cmc_formula import Cmc
from budget_engine.bounds.regions import Box, Landscape
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import UNDEFINED, call
from budget_engine.propagation.stated_uncertainty import Statement


@dataclass(frozen=True, eq=False)
class Capability:
    """One result of one setup. `over` is the axis of its measuring range, and `fixed` holds its conditions."""

    compiled: Compiled
    statement: Statement
    over: str | None
    form: str
    fixed: Mapping[str, float]

    @property
    def name(self) -> str:
        return self.statement.linear.measurand.name

    @cached_property
    def landscape(self) -> Landscape:
        """The figure to be covered. Where a result is only an upper bound, no capability is claimed."""
        bound = self.statement.upper_bound
        figure = self.statement.floored if bound is None else call("if", bound, UNDEFINED, self.statement.floored)
        return Landscape(self.compiled, figure, self.fixed)


@dataclass(frozen=True)
class AnnexRow:
    """If it is not `proven` that no point of the box is above the figure, that rests on samples."""

    capability: Capability
    box: Box
    cmc: Cmc
    proven: bool = False
