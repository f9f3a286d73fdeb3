"""Gives keys such as `Distribution` and `half width` the schema's spelling. Names that the user chose stay."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from budget_engine.files.yaml.located import Node

SCHEMAS = Path(__file__).with_name("schemas")


@cache
def schemas() -> dict[str, Any]:
    return {path.name: json.loads(path.read_text(encoding="utf-8")) for path in SCHEMAS.glob("*.json")}


def respell_top(root: Node) -> None:
    """The keys that tell a file's kind, before that is known."""
    _rename(root, [key for schema in schemas().values() for key in schema["properties"]])


def respell(node: Node, schema: Any, file: str) -> None:
    """`schema` is the node's part of the schema `file`."""
    if node.entries is None and node.items is None:
        return
    for part, holder in _parts(schema, file):
        known = part.get("properties", {})
        if part.get("additionalProperties") is False:
            _rename(node, known)
        for key, child in (node.entries or {}).items():
            respell(child, known.get(key, part.get("additionalProperties")), holder)
        for item in node.items or []:
            respell(item, part.get("items"), holder)


def _parts(schema: Any, file: str) -> Iterator[tuple[Any, str]]:
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        other, _, pointer = schema["$ref"].partition("#")
        target = schemas()[other or file]
        for step in pointer.split("/")[1:]:
            target = target[step]
        yield from _parts(target, other or file)
        return
    yield schema, file
    for part in (*schema.get("allOf", ()), schema.get("then"), schema.get("else")):
        yield from _parts(part, file)


def _rename(node: Node, known: Iterable[str]) -> None:
    """A single letter keeps its case, as U is not u. A second spelling of one key stays, and so is reported."""
    if node.entries is None or node.keys.keys() <= set(known):
        return
    spellings = {_folded(key): key for key in known if len(key) > 1}
    names: dict[str, str] = {}
    for typed in node.entries:
        key = spellings.pop(_folded(typed), typed)
        names[typed] = typed if key in node.entries else key
    node.entries = {names[typed]: child for typed, child in node.entries.items()}
    node.keys = {names[typed]: place for typed, place in node.keys.items()}


def _folded(key: str) -> str:
    return re.sub("[-_ ]", "", key.casefold())
