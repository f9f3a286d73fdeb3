"""What `apply` writes, as JSON."""

from __future__ import annotations

from typing import Any

from budget_engine.audit.apply_edits import Application, Carried
from budget_engine.files.text import shown
from budget_exporters.json.check import problem_json
from budget_exporters.json.diff import differences_json


def application_json(application: Application, *, written: bool) -> dict[str, Any]:
    return {
        "written": written,
        "files": [shown(path) for path in application.files],
        "edits": [_edit_json(carried) for carried in application.carried],
        "problems": [problem_json(remark) for remark in application.remarks],
        **differences_json(application.comparison),
    }


def _edit_json(carried: Carried) -> dict[str, Any]:
    edit = carried.edit
    return {
        "cell": edit.place.cell,
        "what": edit.meaning,
        "old": edit.old,
        "new": edit.new,
        "unit": edit.unit,
        "already_applied": not carried.pending,
        "places": [{"file": place.file, "line": place.line} for place in carried.places],
        "used_by": [{"budget": budget, "setup": setup or None} for budget, setup in carried.users],
    }
