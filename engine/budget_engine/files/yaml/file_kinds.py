"""Tells what kind of file a YAML file is, from its keys."""

from __future__ import annotations

import contextlib
from pathlib import Path

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Problems
from budget_engine.files.text import Reader, decode, read_bytes
from budget_engine.files.yaml.fields import read_path
from budget_engine.files.yaml.key_spelling import respell_top
from budget_engine.files.yaml.located import Node, parse_yaml

KINDS = {
    "claims": ("claims",),
    "certificate": ("certificate",),
    "budget": ("model", "quantities", "setups", "parameters", "results", "document", "uses", "correlations"),
    "influence_table": ("limits",),
    "tolerances": ("checks",),
    "calibration": ("method", "kit"),
    "kit": ("standards",),
}
"""The name of each kind's schema, and the keys that tell it."""


def kind_of_tree(root: Node) -> str:
    """The name of the file's schema, or "foreign" for YAML that is none of ours."""
    for kind, keys in KINDS.items():
        if any(key in root.keys for key in keys):
            return kind
    return "budget" if "format" in root.keys else "foreign"


def kind_of(path: Path, reader: Reader = read_bytes) -> str:
    """As `kind_of_tree`, or "unreadable". A file that only changes some limits of another is of that one's kind."""
    kind = "unreadable"
    with contextlib.suppress(BudgetEngineError):
        for _ in range(caps.INCLUDE_DEPTH):
            root = parse_yaml(decode(reader(path), path.name), path.name, Problems())
            if any(key.casefold() == "format" for key in root.keys):
                respell_top(root)
            kind = kind_of_tree(root)
            if kind != "influence_table":
                break
            path = read_path(root["extends"], path)
    return kind
