"""One budget of the file, and what it gives up where that does not lead to the sheet's figures."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from budget_engine.errors import Problem, warning
from budget_engine.legacy.excel.nodes import Node
from budget_engine.legacy.tracing.entries import Entry
from budget_engine.legacy.tracing.models import Model
from budget_engine.legacy.tracing.nearby_text import NearbyText
from budget_engine.legacy.tracing.scales import (
    is_ratio,
    known,
    unit_of_root,
    unit_of_size,
    unit_of_statement,
    unit_of_u,
    units_of_relative,
)
from budget_engine.legacy.tracing.statements import is_power_of_ten
from budget_engine.legacy.tracing.totals import Total, Trace


@dataclass(eq=False)
class Block:
    """One budget: a total, or one for each point. `names` gets the result for each of a total's statements.

    `scales` leads from such a result to what its figures are multiplied by to give the sheet's: 1000 from g to mg.
    With `of_figures`, the model divides each quantity by its unit, for a formula that has its own conversions.
    """

    totals: Sequence[Total]
    model: Model | None
    with_units: bool = True
    of_figures: bool = False
    lost_value: Node | None = None
    names: list[str] = field(default_factory=list)
    scales: dict[str, float] = field(default_factory=dict)
    remarks: list[Problem] = field(default_factory=list)
    point: str = ""
    """The title of a test point that does not fit on the axis."""

    def simplify(self) -> bool:
        """Gives up the units and then the model, for where they do not lead to the sheet's figures."""
        if self.model and not self.of_figures:
            self.of_figures = True
        elif self.with_units and (not self.model or self.model.has_one_scale):
            self.with_units = False
        elif self.model:
            self.lost_value, self.model, self.with_units = self.model.cell, None, True
        else:
            return False
        return True

    def _reading(self) -> Node | None:
        """The cell that the root is multiplied by, if it can be the value of a budget without a model."""
        first = self.totals[0]
        reference = first.statements[0].reference
        only_prefix = all(is_power_of_ten(total.statements[0].scale) for total in self.totals)
        return None if self.model or only_prefix or len(first.inputs) >= 50 else reference

    def relative_units(self, text: NearbyText) -> tuple[str, str] | None:
        """Those of the reading and of the root, for a budget that is written as `reading * (1 + ...)`."""
        found = {units_of_relative(text, total) for total in self.totals} if self._reading() else set()
        units = found.pop() if len(found) == 1 else None
        return units if self.with_units or units == ("", "") else None

    def name_what_is_left_out(self, trace: Trace, results: dict[str, Entry]) -> None:
        """The units that the YAML lacks, and a value that it could not keep. Descriptions in `results` get the unit."""
        total, text, place = self.totals[0], trace.text, trace.calculator.place
        sizes = (unit_of_size(text, each) for each in total.inputs)
        lacking = [unit for unit in sizes if not self.with_units or not known(unit)]
        for name, statement in zip(self.names, total.statements, strict=True):
            result = results[name]
            unit = unit_of_statement(text, total, statement)
            unit = unit or (unit_of_u(text, total) if statement.scale == total.statements[0].scale else "")
            if unit and "unit" not in result:
                lacking.append(unit)
                description = result.pop("description", "")
                if not re.search(rf"(?<!\w){re.escape(unit)}(?!\w)", description):
                    description = f"{description} (in {unit})".strip()
                results[name] = {"description": description, **result}
        if units := ", ".join(dict.fromkeys(filter(None, lacking))):
            cause = f"the YAML has the sheet's figures in {units} as plain numbers, without a unit"
            self.remarks.append(Problem(cause, place(total.at), severity="notice"))
        root, reading = unit_of_root(text, total), self._reading()
        if reading and reading.at and not self.relative_units(text) and (not root or is_ratio(root)):
            cause = "this value is left out: the sheet's units do not show how it relates to its uncertainty"
            self.remarks.append(Problem(cause, place(reading.at), severity="notice"))
        if is_ratio(root) and not self.model and not unit_of_u(text, total):
            cause = f"the result has no unit: the sheet converts it from {root}, and names no unit beside it"
            self.remarks.append(Problem(cause, place(total.statements[0].cell.at or total.at), severity="notice"))
        if self.lost_value and self.lost_value.at:
            cause = "this value is left out: as a model, its formula does not give the sheet's figures"
            self.remarks.append(warning(cause, place(self.lost_value.at), "Write the model into the YAML."))
