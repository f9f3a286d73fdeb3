"""The facts of a kit, calibration, tolerance, certificate or claims file: each typed value under its keys."""

from __future__ import annotations

import contextlib
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

from budget_engine.diff.canonical_budget import Key
from budget_engine.diff.canonical_values import Fact, exactly
from budget_engine.errors import BudgetEngineError, Problems
from budget_engine.files.text import Reader, is_yaml
from budget_engine.files.yaml.fields import LANGUAGES, read_path
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml
from budget_engine.model.ranges import number_with_unit

DATA = "contents of the file"
"""Ends the key of a data file's digest."""

_WORDING = {"title", "source", "note"}
_FILE_NAME = re.compile(r"\.[A-Za-z]\w*$")


def typed_facts(path: Path, reader: Reader) -> dict[Key, Fact]:
    """With those of the kit that the file names, and a digest of each data file."""
    facts = {}
    for key, node, holder in _values(path, reader):
        facts[key] = _fact(key, node)
        if (file := _data_file(key, node, holder)) and (data := Problems().attempt(reader, file)):
            digest = hashlib.sha256(b"\n".join(map(bytes.strip, data.strip().splitlines()))).hexdigest()
            facts[*key, DATA] = Fact(digest, f"{file.name} [{digest[:8]}]", node.place)
    return facts


def data_files(path: Path, reader: Reader) -> set[Path]:
    """The kit and the data files that a file names, whether or not it is sound."""
    found: set[Path] = set()
    with contextlib.suppress(BudgetEngineError):
        for key, node, holder in _values(path, reader):
            found.update(filter(None, (holder, _data_file(key, node, holder))))
    return found


def _values(path: Path, reader: Reader) -> Iterator[tuple[Key, Node, Path]]:
    """Each value with its keys and the file that holds it."""
    root = _tree(path, reader)
    yield from ((key, node, path) for key, node in _leaves(root, ()))
    named = root.get("kit")
    if named and named.text:
        beside = read_path(named, path)
        kit = next((file for file in (beside, Path(f"{beside}.yaml")) if Problems().attempt(reader, file)), None)
        if kit:
            yield from ((key, node, kit) for key, node in _leaves(_tree(kit, reader), ("uses", "kit")))


def _tree(path: Path, reader: Reader) -> Node:
    problems = Problems()
    root = read_yaml(path, problems, reader)
    problems.raise_any()
    return root


def _leaves(node: Node, key: Key) -> Iterator[tuple[Key, Node]]:
    parts = node.entries or {str(at): item for at, item in enumerate(node.items or (), 1)}
    if not parts:
        yield key, node
    for name, part in parts.items():
        yield from _leaves(part, (*key, name))


def _fact(key: Key, node: Node) -> Fact:
    """A bare number stays as typed, since its digits can matter: a serial number, or the decimals of a claim."""
    meaning = text = " ".join((node.text or "").split())
    on_certificate = key[:1] == ("certificate",)
    is_text = _is_wording(key) or key[:1] == ("claims",) or (on_certificate and "tolerances" not in key)
    with contextlib.suppress(BudgetEngineError):
        if not is_text and (number := number_with_unit(text)) and number.unit:
            # A bare tolerance is in the unit of its result, so 0.01 need not be 1 %.
            meaning = exactly(number.value, number.unit)
            if on_certificate:
                meaning += " with its unit"
    return Fact(meaning, text or "(empty)", node.place, _is_wording(key))


def _is_wording(key: Key) -> bool:
    last = next((name for name in reversed(key) if name not in LANGUAGES), "")
    return last in _WORDING


def _data_file(key: Key, node: Node, holder: Path) -> Path | None:
    if _is_wording(key) or key[:1] in (("certificate",), ("claims",)) or not _FILE_NAME.search(node.text or ""):
        return None
    path = read_path(node, holder)
    return None if is_yaml(path) else path
