"""The facts of a kit, calibration, tolerance, certificate or claims file: each typed value under its keys."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

from budget_engine.audit.canonical_values import Fact, exactly
from budget_engine.audit.facts import Key
from budget_engine.errors import BudgetEngineError, Problems
from budget_engine.files.located_yaml import Node
from budget_engine.files.schema import read_yaml
from budget_engine.files.text import Reader
from budget_engine.model.ranges import number_with_unit

_WORDING = {"title", "source", "note"}


def typed_facts(path: Path, reader: Reader) -> dict[Key, Fact]:
    problems = Problems()
    root = read_yaml(path, problems, reader)
    problems.raise_any()
    return dict(_leaves(root, ()))


def data_files(path: Path, reader: Reader) -> list[Path]:
    """The data files that a file names, such as the Touchstone file of a standard."""
    return []


def _leaves(node: Node, key: Key) -> Iterator[tuple[Key, Fact]]:
    for name, part in (node.entries or {str(at): item for at, item in enumerate(node.items or (), 1)}).items():
        yield from _leaves(part, (*key, name))
    if node.text is not None:
        meaning = text = " ".join(node.text.split())
        # A bare number stays as typed, since its digits can matter: a serial number, or the decimals of a claim.
        with contextlib.suppress(BudgetEngineError):
            if key[0] != "claims" and (number := number_with_unit(text)) and number.unit:
                meaning = exactly(number.value, number.unit)
        yield key, Fact(meaning, text, node.place, bool(_WORDING.intersection(key[-2:])))
