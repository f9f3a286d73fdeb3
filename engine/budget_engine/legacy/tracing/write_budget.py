"""The content of the budget file for traced totals."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from budget_engine.legacy.cell_values import factor, name_for
from budget_engine.legacy.excel.nodes import Address, Node
from budget_engine.legacy.tracing.blocks import Block
from budget_engine.legacy.tracing.entries import (
    Entry,
    coverage_keys,
    floor_of,
    number,
    rounding_keys,
    short_name,
    size_keys,
)
from budget_engine.legacy.tracing.inputs import Input
from budget_engine.legacy.tracing.models import Model
from budget_engine.legacy.tracing.nearby_text import unit_named
from budget_engine.legacy.tracing.points import Axis
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.scales import conversion, known, unit_of_size, unit_of_statement, unit_of_u
from budget_engine.legacy.tracing.totals import Total, Trace

AXIS = "point"
_FIGURES = ("half_width", "standard", "expanded", "k", "dof")


def _sized_in(keys: Entry, unit: str) -> Entry:
    """The size with its own unit: `45[mg]`, or `45[mg] / 1.73`."""
    key = next(key for key in _FIGURES if key in keys)
    amount, over, divisor = str(keys[key]).partition(" / ")
    return keys | {key: f"{amount}[{unit}]{over}{divisor}"}


class BudgetWriter:
    def __init__(self, trace: Trace, file: str, axis: Axis | None) -> None:
        self.trace, self.file, self.axis = trace, file, axis
        sections = ("parameters", "limits", "model", "quantities")
        self.content: dict[str, Any] = {**{key: {} for key in sections}, "correlations": [], "results": {}}
        self._taken = {AXIS, "u", "U"}
        self._subtotals: dict[tuple[Node, ...], tuple[str, str]] = {}
        self._shared: dict[tuple[Node, str], str] = {}

    def write(self, blocks: Sequence[Block]) -> None:
        heads = {}
        for block in blocks:
            name = self._name(self._result_name(block), block.totals[0].at)
            heads[block] = name, self._result_unit(block) if block.with_units else ""
            of_u = unit_named(unit_of_u(self.trace.text, block.totals[0]) or heads[block][1])
            subtotal = name, of_u if heads[block][1] else ""
            if all(total.statements[0].scale == 1 for total in block.totals):
                self._subtotals[tuple(total.root for total in block.totals)] = subtotal
                self._subtotals[tuple(total.root.operands[0].content for total in block.totals)] = subtotal
        for block, (name, unit) in heads.items():
            self._add(block, name, unit)

    def _add(self, block: Block, name: str, unit: str) -> None:
        first = block.totals[0]
        if len(block.totals) > 1 and self.axis:
            self.content["parameters"][AXIS] = self.axis.entry
        if block.model:
            formula, source = self._real_model(block, block.model, unit), [block.model.cell.at or first.at]
        else:
            formula, source = self._linear_model(block, unit), [total.at for total in block.totals]
        self.content["model"][name] = {"formula": formula, "source": self._source(source)}
        if not block.model:
            self.content["model"][name]["note"] = "Linear, with the sheet's sensitivities."
        block.names, block.remarks = [], []
        block.scales = {name: block.model.scale if block.model else 1}
        if (relative := block.relative_units(self.trace.text)) and relative[0]:
            block.scales[name] = conversion(unit, unit_of_u(self.trace.text, first)) or 1
        shown = first.statements[0].cell.at
        if block.with_units and not unit and shown and self.trace.text.shows_per_cent(shown):
            unit, block.scales[name] = "%", 0.01
        for position, statement in enumerate(first.statements):
            if position or statement.added:
                block.names.append(self._further_result(block, position, name, unit))
            else:
                block.names.append(name)
                self.content["results"][name] = self._result(block, 0, name, unit)
        if name not in block.names and unit:
            self.content["model"][name]["unit"] = unit
        block.name_what_is_left_out(self.trace, self.content["results"])

    def _name(self, label: str, at: Address) -> str:
        name = name_for(label, ())
        if name in self._taken:
            name = f"{name}_{self.trace.calculator.where(at).rpartition('!')[2]}"
        name = name_for(name, self._taken)
        self._taken.add(name)
        return name

    def _source(self, cells: Sequence[Address]) -> str:
        places = [self.trace.calculator.where(at) for at in dict.fromkeys(cells)]
        return f"{self.file}: " + ", ".join(places if len(places) < 7 else [*places[:3], "…", places[-1]])

    def _over_points(self, values: Sequence[Any]) -> Any:
        if all(value == values[0] for value in values) or not self.axis:
            return values[0]
        points = sorted(zip(map(number, self.axis.values), values, strict=True), key=lambda pair: pair[0])
        unit = self.axis.entry.get("unit")
        return {"over": AXIS, "bands": {f"{point} {unit}" if unit else point: value for point, value in points}}

    def _result_name(self, block: Block) -> str:
        total, text = block.totals[0], self.trace.text
        if block.model and block.model.cell.at and (name := short_name(text.labels(block.model.cell.at))):
            return name
        if symbol := re.search(r"\b[uU]_?c?\((\w{1,12})\)", text.label(total.at)):
            return symbol[1]
        sheets = self.trace.calculator.book.sheets
        if "y" in self._taken and len(block.totals) == 1 and total.at.sheet:
            return f"y_{short_name([sheets[total.at.sheet].name]) or total.at.sheet + 1}"
        return "y"

    def _result_unit(self, block: Block) -> str:
        if block.model:
            return known(block.model.units[block.model.cell])
        reading, _ = block.relative_units(self.trace.text) or ("", "")
        return reading or unit_named(unit_of_u(self.trace.text, block.totals[0]))

    def _quantity(
        self, rows: Sequence[Input], unit: str, used: Sequence[str], estimate: float = 0, size_unit: str = ""
    ) -> str:
        """The name of an input that has these rows at the points. One that another total has too is written once.

        `size_unit` is for a size in another scale than its estimate.
        """
        first, text = rows[0], self.trace.text
        stated = unit_of_size(text, first)
        keys = [size_keys(each, with_readings=len(rows) == 1 and not size_unit) for each in rows]
        if size_unit:
            keys = [_sized_in(each, size_unit) for each in keys]
        subtotal = self._from_subtotal(rows, size_unit or unit_named(unit), keys[0])
        if not unit and not subtotal and all(each.size.at and text.shows_per_cent(each.size.at) for each in rows):
            unit, estimate = "%", 100 * estimate
            keys = [size_keys(replace(each, amount=100 * each.amount), with_readings=False) for each in rows]
        labels = (
            first.labels
            if all(each.labels == first.labels for each in rows)
            else [self.trace.text.heading(first.way[0])]
        )
        entry: Entry = {"description": ", ".join(labels), "unit": unit}
        if estimate and "observations" not in keys[0]:
            entry["estimate"] = number(estimate)
        for key, value in keys[0].items():
            entry[key] = self._over_points([each[key] for each in keys]) if key in _FIGURES else value
        entry |= subtotal
        entry["source"] = self._source([each.way[-1] for each in rows])
        if stated and not size_unit and (not unit_named(stated) or unit_named(stated) != unit_named(unit)):
            entry["note"] = f"{entry.get('note', '')} The sheet gives it in {stated}.".strip()
        entry = {key: value for key, value in entry.items() if value != ""}
        identity = (first.size, repr(entry))
        if identity not in self._shared or self._shared[identity] in used:
            self._shared[identity] = self._name(short_name(labels), first.way[-1])
            self.content["quantities"][self._shared[identity]] = entry
        return self._shared[identity]

    def _from_subtotal(self, rows: Sequence[Input], unit: str, keys: Entry) -> Entry:
        """A size that is the u of another result follows that result."""
        sizes = tuple(each.size.content for each in rows)
        found = self._subtotals.get(sizes[:1] if len(set(sizes)) == 1 else sizes)
        key = next((key for key in _FIGURES if key in keys), "")
        if not found or not all(size_keys(each, with_readings=False)[key] == number(each.amount) for each in rows):
            return {}
        if not all(
            close(each.amount ** (2 if size.op == "sum" else 1), size.number)
            for each, size in zip(rows, sizes, strict=True)
        ):
            return {}
        name, own = found
        if own == unit:
            return {key: f"u({name})"}
        return {key: f"u({name})" + f" / 1[{own}]" * bool(own) + f" * 1[{unit}]" * bool(unit)}

    def _coefficient(self, values: Sequence[float], unit: str, name: str, cells: Sequence[Address]) -> str:
        """A number, or the name of a limit if it differs from point to point."""
        value = self._over_points([number(each) for each in values])
        if not isinstance(value, dict):
            return f"{value}[{unit}]" if unit else str(value)
        name = self._name(name, cells[0])
        self.content["limits"][name] = {**({"unit": unit} if unit else {}), **value, "source": self._source(cells)}
        return name

    def _term(self, rows: Sequence[Input], slopes: Sequence[float], unit: str, used: list[str]) -> str:
        """With its sign. An input keeps its unit only where the result has one, and the two agree."""
        own = rows[0].unit if unit and all(each.unit == rows[0].unit for each in rows) else ""
        ratio = factor(own, unit) if own else None
        plain = all(close(slope, slopes[0]) for slope in slopes)
        direct = plain and close(abs(slopes[0]), ratio or 1) and (ratio is not None or not own)
        if direct:
            own = own or unit
        elif ratio not in (None, 1) or (own and ratio is None and re.search(r"[/*·^ ]|dB", own + unit)):
            own = ""
        name = self._quantity(rows, own, used)
        used.append(name)
        if readings := self.content["quantities"][name].get("observations"):
            mean = number(sum(readings) / len(readings))
            name = f"({name} {'+' if mean < 0 else '-'} {abs(mean)}{f'[{own}]' if own else ''})"
        sign = "-" if plain and slopes[0] < 0 else "+"
        if direct:
            return f"{sign} {name}"
        per = unit
        if own:
            per = "" if ratio == 1 else f"{unit}/{own}"
        values = [abs(slopes[0])] if plain else slopes
        return f"{sign} {self._coefficient(values, per, f'c_{used[-1]}', [each.way[0] for each in rows])} * {name}"

    def _linear_model(self, block: Block, unit: str) -> str:
        first = block.totals[0]
        scales = [total.statements[0].scale for total in block.totals]
        reference = first.statements[0].reference
        relative = block.relative_units(self.trace.text)
        if first.correlations:
            self._shared.clear()  # a correlation holds in this total only
        used: list[str] = []
        terms = []
        for rows in zip(*(total.inputs for total in block.totals), strict=True):
            slopes = [each.sensitivity * (1 if relative else scale) for each, scale in zip(rows, scales, strict=True)]
            terms.append(self._term(rows, slopes, relative[1] if relative else unit, used))
        self._correlate(first, used)
        if relative and reference and reference.at:
            cells = [(total.statements[0].reference or reference).at or total.at for total in block.totals]
            value = self._coefficient(scales, unit, short_name(self.trace.text.labels(reference.at)), cells)
            return f"{value} * (1 {' '.join(terms)})"
        return " ".join(terms).removeprefix("+ ")

    def _correlate(self, total: Total, names: Sequence[str]) -> None:
        for (one, other), r in total.correlations.items():
            pair = {"between": [names[one], names[other]], "r": number(max(-1, min(r, 1)))}
            self.content["correlations"].append({**pair, "source": self._source([total.at])})
        if total.correlations:
            self._shared.clear()

    def _real_model(self, block: Block, model: Model, unit: str) -> str:
        total, text = block.totals[0], self.trace.text
        if total.correlations:
            self._shared.clear()
        used: list[str] = []
        placed: dict[Input, str] = {}
        names: dict[Node, str] = {}

        def in_formula(name: str, own: str) -> str:
            return f"({name} / 1[{own}])" if own and block.of_figures else name

        for cell, inputs in model.estimates.items():
            own = known(model.units[cell] or model.units[inputs[0]]) if block.with_units else ""
            parts: list[str] = []
            for each in sorted(inputs, key=lambda each: not each.readings):
                size_unit = unit_named(model.units[each]) if model.size_scale(cell, each) != 1 else ""
                its_unit = unit_named(own) if parts else own  # a further input is a difference
                placed[each] = self._quantity([each], its_unit, used, 0 if parts else cell.number, size_unit)
                used.append(placed[each])
                readings = self.content["quantities"][used[-1]].get("observations")
                excess = sum(readings) / len(readings) - (0 if parts else cell.number) if readings else 0
                offset = f" - ({number(excess)}{f'[{unit_named(own)}]' if own else ''})"
                parts.append(used[-1] + offset * (abs(excess) > 1e-12 * abs(cell.number)))
            names[cell] = in_formula(parts[0] if parts == used[-1:] else f"({' + '.join(parts)})", own)
        for cell in model.exact_cells():
            assert cell.at is not None
            labels, own = text.labels(cell.at), known(text.stated_unit(cell.at)) if block.with_units else ""
            name = self._name(short_name(labels), cell.at)
            entry = {"description": ", ".join(labels), "unit": own, "value": number(cell.number)}
            entry["source"] = self._source([cell.at])
            self.content["parameters"][name] = {key: value for key, value in entry.items() if value != ""}
            names[cell] = in_formula(name, own)
        formula = model.formula(names) or "0"
        terms = [f"({formula}) * 1[{unit}]" if unit and block.of_figures else formula]
        for each in total.inputs:
            if each not in placed:
                slope = each.sensitivity * total.statements[0].scale / model.scale
                terms.append(self._term([each], [slope], unit_named(unit), used))
                placed[each] = used[-1]
        self._correlate(total, [placed[each] for each in total.inputs])
        return " ".join(terms)

    def _further_result(self, block: Block, position: int, base: str, base_unit: str) -> str:
        """The same budget with another k, in another scale, or with a figure added to U."""
        statements = [total.statements[position] for total in block.totals]
        cells = [statement.cell.at or total.at for statement, total in zip(statements, block.totals, strict=True)]
        name = self._name(base, cells[0])
        ratios = [each.scale / total.statements[0].scale for each, total in zip(statements, block.totals, strict=True)]
        same = all(close(ratio, 1) for ratio in ratios)
        same = same and statements[0].converted == block.totals[0].statements[0].converted
        ratios = [ratio * block.scales[base] for ratio in ratios]
        own = unit_of_statement(self.trace.text, block.totals[0], statements[0]) if block.with_units else ""
        own = unit_named(own)
        formula, unit, scale = base, base_unit, 1.0
        if same or (block.model and close(ratios[0], conversion(base_unit, own) or 0)):
            scale, ratios = ratios[0], [1.0] * len(ratios)
        else:
            # The figures differ, so one of the two is not in that unit.
            unit = "" if own == unit_named(base_unit) else own
            figure = f"({base} / 1[{base_unit}])" if base_unit else base
            formula = f"{self._coefficient(ratios, unit, f'c_{name}', cells)} * {figure}"
        block.scales[name] = scale
        self.content["model"][name] = {"formula": formula, "source": self._source(cells)}
        result = self.content["results"][name] = self._result(block, position, name, unit)
        if statements[0].added:
            unit, base_unit = unit_named(unit), unit_named(base_unit)
            k = [each.k.number if each.k else 1 for each in statements]
            times = self._coefficient([a * b for a, b in zip(k, ratios, strict=True)], "", f"k_{name}", cells)
            u = f"u({base})" + f" / 1[{base_unit}]" * bool(base_unit and unit != base_unit)
            u += f" * 1[{unit}]" * bool(unit and unit != base_unit)
            added = self._coefficient([each.added / scale for each in statements], unit, f"added_{name}", cells)
            result["floor"] = f"{times} * {u} + {added}"
            if floor_of(statements[0]) is not None:
                floors = [(floor_of(each) or 0) / scale for each in statements]
                least = self._coefficient(floors, unit, f"floor_{name}", cells)
                result["floor"] = f"max({result['floor']}; {least})"
            result["note"] = "The sheet adds a figure linearly, which the floor does here."
        return name

    def _result(self, block: Block, position: int, name: str, unit: str) -> Entry:
        statements = [total.statements[position] for total in block.totals]
        first, scale = statements[0], block.scales[name]
        entry: Entry = {"description": self.trace.text.label(first.cell.at) if first.cell.at else "", "unit": unit}
        if block.point:
            entry["description"] = f"{entry['description']} at {block.point}".strip()
        coverages = coverage_keys(block.totals, position)
        entry["coverage"] = {key: self._over_points([each[key] for each in coverages]) for key in coverages[0]}
        if not first.k and first.stated_cell and not first.lacks_k:
            entry["coverage"] = {"k": 1, "note": "The sheet states this figure without a coverage factor."}
        if floor_of(first) is not None:
            entry["floor"] = self._over_points([number((floor_of(each) or 0) / scale) for each in statements])
        entry["rounding"] = dict(rounding_keys(first))
        if "decimals" in entry["rounding"]:
            entry["rounding"]["decimals"] += round(math.log10(scale))
        cells = [cell for each in statements for cell in (each.u_cell, each.expanded_cell, each.stated_cell)]
        entry["source"] = self._source([cell.at for cell in cells if cell and cell.at])
        return {key: value for key, value in entry.items() if value not in ("", {})}
