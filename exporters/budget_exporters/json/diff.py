"""What changed between two versions, as JSON."""

from __future__ import annotations

from typing import Any

from budget_engine.diff.changes import Change
from budget_engine.diff.compare_versions import Comparison
from budget_engine.diff.effects_on_u import Compared, Effect
from budget_engine.errors import Place
from budget_exporters.json.figures import finite


def differences_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "changes": list(map(_change_json, comparison.changes)),
        "effects": list(map(_effect_json, comparison.effects)),
        "compared": list(map(_compared_json, comparison.compared)),
        "not_compared": [
            {"budget": each.budget, "setup": each.setup or None, "result": each.result or None, "reason": each.reason}
            for each in comparison.not_compared
        ],
    }


def _compared_json(compared: Compared) -> dict[str, Any]:
    """A parameter with choices is given as the range from its lowest to its highest."""
    ranges = {name: [finite(span.low), finite(span.high)] for name, (span, _) in compared.ranges.items()}
    ranges.update({name: [min(values), max(values)] for name, values in compared.choices.items()})
    return {
        "budget": compared.budget,
        "setup": compared.setup or None,
        "result": compared.result,
        "ranges": ranges,
        "conditions": {name: value for name, value, _ in compared.held},
        "same": compared.same,
        "proven": compared.proven,
    }


def _change_json(change: Change) -> dict[str, Any]:
    """With its place in the new version and in the old one."""
    now, before = (place or Place("") for place in (change.place, change.old_place))
    return {
        "kind": "wording" if change.wording else "number",
        "what": change.subject,
        "old": change.old,
        "new": change.new,
        "file": now.file or None,
        "line": now.line,
        "old_file": before.file or None,
        "old_line": before.line,
    }


def _effect_json(effect: Effect) -> dict[str, Any]:
    names = ("result", "at", "unit", "old", "new", "rises", "stated_unit", "old_stated", "new_stated")
    figures = {name: getattr(effect, name) for name in names}
    if effect.old_as_stated:
        figures["old_as_stated"] = dict(zip(("value", "unit"), effect.old_as_stated, strict=True))
    return {"budget": effect.budget, "setup": effect.setup or None, **figures, "change": finite(effect.change)}
