"""What `check` found, as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from budget_engine.errors import Problem
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine.claims.check_claims import Verdict


def check_json(paths: Sequence[Path], problems: Sequence[Problem], understated: Sequence[Verdict]) -> dict[str, Any]:
    return {
        "files": [shown(path) for path in paths],
        "problems": [problem_json(problem) for problem in problems],
        "understated": understated_json(understated),
    }


def problem_json(problem: Problem) -> dict[str, Any]:
    place = problem.place
    where = {"file": place and place.file, "line": place and place.line, "cell": place and place.cell}
    return {"severity": problem.severity, **where, "cause": problem.cause, "fix": problem.fix}


def understated_json(findings: Sequence[Verdict]) -> list[dict[str, Any]]:
    """Each claim that fails, at its worst point."""
    return [
        {
            "budget": verdict.compiled.definition.path.name,
            "setup": verdict.compiled.setup or None,
            "result": verdict.result,
            "at": dict(verdict.at),
            "figure": "u" if verdict.claim.standard else "U",
            "claimed": verdict.claimed if math.isfinite(verdict.claimed) else None,
            "computed": verdict.computed,
            "unit": str(verdict.unit),
            "contributions": verdict.shares(),
            "file": verdict.claim.place.file,
            "line": verdict.claim.place.line,
            "cell": verdict.claim.place.cell,
        }
        for verdict in findings
    ]
