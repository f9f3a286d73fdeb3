"""The outcome of `selftest`, as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from budget_engine.audit.selftest import Outcome, passed
from budget_exporters.json.figures import finite


def validation_json(outcomes: Sequence[Outcome], versions: Mapping[str, str]) -> dict[str, Any]:
    figures = [
        asdict(each.expectation) | {"obtained": finite(each.obtained), "passed": each.passed, "error": each.error}
        for each in outcomes
    ]
    return {"passed": passed(outcomes), "versions": dict(versions), "figures": figures}
