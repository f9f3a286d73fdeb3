"""A verification and its points, as JSON."""

from __future__ import annotations

from typing import Any

from budget_engine.vna.verification.against_tolerances import Checked
from budget_engine.vna.verification.comparison import Comparison, Verification
from budget_exporters.json.figures import figures_at

_FIGURES = "frequency", "measured", "reference", "difference", "U", "U_reference", "limit", "normalised_error"


def verification_json(verification: Verification) -> dict[str, Any]:
    """Only a verification against tolerances has checks that are `not_measured`."""
    found: dict[str, Any] = {"passed": verification.passed, "complete": verification.complete}
    if isinstance(verification, Checked):
        found["not_measured"] = [check.name for check in verification.not_measured]
    found["not_judged"] = list(verification.not_judged)
    found["comparisons"] = [_comparison_json(each) for each in verification.comparisons]
    return found


def _comparison_json(each: Comparison) -> dict[str, Any]:
    arrays = {name: getattr(each, name) for name in _FIGURES}
    points = [{**figures_at(arrays, at), "passed": passed} for at, passed in enumerate(each.decisions)]
    about = {"standard": each.standard, "parameter": each.parameter, "part": each.part}
    if each.result:
        about["result"] = each.result
    return {**about, "passed": each.passed, "points": points}
