"""The YAML for recomputed tables and for limits."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from budget_engine.errors import Problem
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import CellValue, factor, name_for, plain, where
from budget_engine.legacy.headings.find_limit_tables import Limit
from budget_engine.legacy.headings.recompute import Recomputed, Term
from budget_engine.legacy.yaml_text import dumped


def _number(value: float) -> float | int:
    return int(value) if value.is_integer() and abs(value) < 1e15 else float(f"{value:.15g}")


def _constant(value: float, unit: str) -> str:
    return f"{value:.15g}" + (f"[{unit}]" if unit else "")


def _quantity(term: Term, file: str) -> tuple[dict[str, Any], float]:
    cells, notes, estimate = term.row.cells, list(term.notes), 0.0
    unit = term.unit if term.keys or not term.estimate else term.estimate.unit
    if term.estimate and term.estimate.value:
        own = term.estimate.unit or ("" if unit == "%" else unit)
        scale = factor(own, unit)
        if not term.keys or (scale and all(parse_unit(u) == parse_unit(u).of_differences() for u in (own, unit))):
            estimate = term.estimate.value * (scale or 1)
        else:
            notes.append(f"This is the deviation from the estimate {term.estimate.value:.15g} {own}.")
    unit = str(parse_unit(unit).of_differences()) if term.keys else unit
    notes += [cells["note"].text] if "note" in cells else []
    roles = ("estimate", "size", "standard", "variance", "distribution", "divisor", "weight", "sensitivity", "dof")
    read = [role for role in roles if role in cells and not (role == "standard" and "size" in cells)]
    entry = {
        "description": plain(cells["description"].text) if "description" in cells else term.row.label,
        "unit": unit,
        "estimate": _number(estimate) or "",
        **{key: value if isinstance(value, str) else _number(value) for key, value in term.keys.items()},
        "source": f"{file}: " + ", ".join(f"{role} {where(cells[role])}" for role in read),
        "note": " ".join(notes),
    }
    return {key: value for key, value in entry.items() if value != ""}, estimate


def _label(budget: Recomputed) -> str:
    for kind, row in budget.table.totals:
        match = re.fullmatch(r"[UW] ?\((.+)\)", row.label)
        if match or (kind == "combined" and " " not in row.label and len(row.label) < 8):
            return match[1] if match else row.label
    return "y"


def budget_yaml(budgets: Sequence[Recomputed], file: str, traced: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The text, and the name of each table's result. The tables join what the file has from `traced` totals."""
    model: dict[str, Any] = dict(traced.get("model", {}))
    quantities: dict[str, Any] = dict(traced.get("quantities", {}))
    results: dict[str, Any] = dict(traced.get("results", {}))
    correlations = list(traced.get("correlations", []))
    others = [*traced.get("parameters", ()), *traced.get("limits", ())]
    several = len({budget.table.sheet.name for budget in budgets}) > 1
    for budget in budgets:
        table, value = budget.table, budget.value
        result = name_for(_label(budget) + f"_{table.sheet.name}" * several, {*model, *quantities, *others})
        model[result] = {}
        unit = "" if budget.relative else str(parse_unit(budget.unit).of_differences())
        names, parts = {}, []
        for term in budget.terms:
            name = names[id(term)] = name_for(term.row.label, {*model, *quantities, *others})
            quantities[name], estimate = _quantity(term, file)
            own = quantities[name].get("unit", "")
            deviation = f"({name} {'+' if estimate < 0 else '-'} {_constant(abs(estimate), own)})" if estimate else name
            slope = abs(term.slope) / (100 if budget.relative else 1)
            if not term.keys:
                product = ""
            elif scale := factor(own, unit):
                product = deviation if slope == scale else f"{slope / scale:.15g} * {deviation}"
            else:
                product = f"{_constant(slope, unit)} * " + (f"({deviation} / 1[{own}])" if own else deviation)
            if product:
                parts.append(f"{'-' if term.slope < 0 else '+'} {product}")
            else:
                del quantities[name]
                model[result]["note"] = f"{model[result].get('note', 'Operating point:')} {_stated(term)};"
        formula, entry = " ".join(parts), {"unit": unit} if unit else {}
        if not unit and any(term.unit in ("%", "‰", "ppm") for term in budget.terms):
            entry = {"unit": "1"}  # the result would otherwise take the ratio unit of its inputs
        if value and budget.relative:
            formula = f"{_constant(value.value, value.unit)} * (1 {formula})"
            entry = {"stated_as": "relative", **({"unit": value.unit} if value.unit else {})}
            if parse_unit(value.unit) != parse_unit(value.unit).of_differences():
                formula, entry = f"1 {' '.join(parts)}", {"stated_as": "relative"}
        elif value and value.value and (scale := factor(value.unit or unit, unit)):
            if parse_unit(value.unit) == parse_unit(value.unit).of_differences():
                formula = f"{_constant(value.value * scale, unit)} {formula}"
            else:
                model[result]["description"] = f"The deviation from {value.value:.15g} {value.unit}"
        model[result] |= {"formula": formula.removeprefix("+ ") or "0", "source": f"{file}: {where(table.heading)}"}
        results[result] = {**({"description": table.title} if table.title else {}), **entry}
        results[result]["coverage"] = {"k": _number(budget.k)}
        for kind, floor in budget.totals:
            if kind == "floor" and budget.relative and floor.unit == "dB":
                cause = f"the floor of {_measure(floor)} is left out, since the YAML states {result} in %"
                fix = "Give the result `stated_as: dB`, its `ratio` and the `floor`."
                budget.remarks.append(Problem(cause, floor.cell.place, fix, "finding"))
            elif kind == "floor":
                results[result]["floor"] = _measure(floor)
        correlations += [
            {"between": [names[id(a)], names[id(b)]], "r": r.value, "source": f"{file}: {where(r.cell)}"}
            for a, b, r in budget.pairs
        ]
    content = {"model": model, "quantities": quantities, "correlations": correlations, "results": results}
    return dumped({"format": 1, "title": file, **traced, **content}), list(results)[-len(budgets) :]


def _stated(term: Term) -> str:
    if term.estimate is None:
        return term.row.label
    return f"{term.row.label} = {_measure(term.estimate)} ({where(term.estimate.cell)})"


def _measure(figure: CellValue) -> str | float:
    return f"{figure.value:.15g} {figure.unit}" if figure.unit else _number(figure.value)


def limits_yaml(title: str, limits: Mapping[str, Limit], file: str) -> str:
    entries: dict[str, Any] = {}
    for label, limit in limits.items():
        values = {band: _measure(value) for band, value in limit.bands.items()}
        if values:
            entries[name_for(label, entries)] = {
                "description": limit.description or label,
                "source": f"{file}: " + ", ".join(dict.fromkeys(where(value.cell) for value in limit.bands.values())),
                **({"value": values[""]} if "" in values else {"bands": values}),
            }
    return dumped({"format": 1, "title": title or file, "limits": entries})
