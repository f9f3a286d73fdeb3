"""Measured results as JSON, in the shape of `eval`, written a few hundred points at a time."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from budget_engine.array_types import Array
from budget_engine.diff.export_stamp import origin
from budget_engine.measurement.certificate_figures import CertificateFigures, Issued
from budget_engine.propagation.rounding import with_decimals

_CHUNK = 500
_ONLY_IF_SET = {"indeterminate", "upper_bound"}


def measured_json(issue: CertificateFigures) -> Iterator[str]:
    """The pieces of one JSON text, so that a long sweep need not be held whole."""
    measurement, certificate = issue.measurement, issue.certificate
    tree, size = _point(issue), measurement.evaluation.run.grid.size
    yield '{"points": ['
    for start in range(0, size, _CHUNK):
        points = _spread(tree, range(start, min(start + _CHUNK, size)))
        if start:
            yield ", "
        yield json.dumps(points, allow_nan=False, check_circular=False)[1:-1]
    rest: dict[str, Any] = {
        "sources": [{"name": each.origin, "about": dict(each.about)} for each in measurement.sources]
    }
    if certificate and certificate.tolerances:
        judged = [result.conformity for result in issue.results.values() if result.conformity]
        rest["conformity"] = {
            "rule": "guard band" if certificate.guard_band else "simple acceptance",
            "guard_band": certificate.guard_band,
            **{word: sum(each.count(word) for each in judged) for word in ("pass", "fail", "undecided")},
            "not_judged": list(issue.not_judged),
        }
    yield "], " + json.dumps({**rest, "origin": origin([measurement.budget.definition])})[1:] + "\n"


def _spread(tree: Any, points: range) -> list[Any]:
    """A tree whose leaves are arrays, functions of the point or constants, as one tree for each point."""
    if isinstance(tree, dict | list) and tree:
        branches = tree.values() if isinstance(tree, dict) else tree
        rows = zip(*(_spread(branch, points) for branch in branches), strict=True)
        if isinstance(tree, list):
            return list(rows)
        spread = [dict(zip(tree, row, strict=True)) for row in rows]
        if "status" in tree:
            _drop_unset(spread)
        return spread
    if isinstance(tree, np.ndarray):
        part = tree[points.start : points.stop] if tree.size > 1 else np.resize(tree, len(points))
        if part.dtype.kind == "f":
            part = np.where(np.isfinite(part), part + 0.0, np.array(None))
        return list(part.tolist())
    if callable(tree):
        return list(map(tree, points))
    return [tree] * len(points)


def _drop_unset(results: list[dict[str, Any]]) -> None:
    """Some keys of a result appear only at the points where they apply."""
    for result in results:
        for key in _ONLY_IF_SET:
            if result[key] is None:
                del result[key]


def _point(issue: CertificateFigures) -> dict[str, Any]:
    """The shape of a point, with arrays over all points as its leaves."""
    run = issue.measurement.evaluation.run
    point = {
        "setup": issue.measurement.evaluation.setup,
        "at": dict(run.grid.values),
        "results": {name: _result(issue, issued) for name, issued in issue.results.items()},
    }
    more: dict[str, Any] = {}
    if pairs := run.compiled.result_correlations():
        more["correlations"] = [{"between": list(pair), "r": run.full(r)} for pair, r in pairs.items()]
    if issue.measurement.example:
        more["example"] = True
    return point | more


def _digits(numbers: Array, decimals: Any) -> Callable[[int], str | None]:
    """For a point, its figure as the certificate prints it."""
    return lambda at: with_decimals(float(numbers[at]), int(decimals[at])) if np.isfinite(numbers[at]) else None


def _result(issue: CertificateFigures, issued: Issued) -> dict[str, Any]:
    """The shape of one result, with arrays over all points as its leaves."""
    measurement, name, statement = issue.measurement, issued.name, issued.statement
    result, run = measurement.evaluation[name], measurement.evaluation.run
    figures: dict[str, Any] = {
        "value": measurement.values[name],
        **{key: getattr(result, key) for key in ("u", "dof", "k", "U")},
        "coverage_probability": issued.coverage_probability,
        "stated": _digits(issued.U, issued.U_decimals),
        "stated_value": _digits(issued.value, issued.decimals),
        "unit": result.unit,
        "stated_unit": result.stated_unit,
        "status": issued.status,
        "indeterminate": np.where(issued.status == "indeterminate", True, np.array(None)),
        "upper_bound": issued.bound,
    }
    if statement.W:
        figures["W"] = run.full(statement.W) / 100
    if statement.U_dB:
        figures["U_dB"] = run.full(statement.U_dB)
    if name in issue.ratios:
        figures["reflection"] = measurement.reflections[name]
        figures |= {key: {"value": r.exact, "interval": [r.low, r.high]} for key, r in issue.ratios[name].items()}
    if scatter := measurement.scatter.get(name):
        figures["scatter"] = {"s": scatter.s, "term": scatter.term, "counts": scatter.counts}
    if issued.scope is not None:
        figures["scope"] = {"inside": ~issued.outside_scope, "U": issued.scope, "raised": issued.raised}
    if judged := issued.conformity:
        figures["conformity"] = {
            "decision": np.where(judged.decision == "", np.array(None), judged.decision),
            "tolerance": [judged.lower, judged.upper],
            "acceptance": list(judged.acceptance),
            "probability": judged.probability,
            "distribution": issued.distribution,
        }
    figures["contributions"] = measurement.contributions(name)
    if result.other_shares:
        figures["other_shares"] = result.other_shares
    return figures
