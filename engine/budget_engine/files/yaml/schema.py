"""Reads a YAML file and checks its shape against the JSON Schema that editors use for completion."""

from __future__ import annotations

import json
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator, ValidationError
from referencing import Registry, Resource

from budget_engine.errors import Place, Problems, refusal, shortened, suggestion
from budget_engine.files.text import Reader, decode, read_bytes, shown
from budget_engine.files.yaml.key_spelling import SCHEMAS as SCHEMAS
from budget_engine.files.yaml.key_spelling import respell, respell_top, schemas
from budget_engine.files.yaml.located import Node, parse_yaml

FORMAT = 1
_FORMAT_SPELLINGS = (str(FORMAT), f"{FORMAT}.0", f"{FORMAT},0")
_SHAPES = {"object": "indented `name: value` lines", "array": "a list such as [a, b]", "string": "a single value"}


def read_yaml(path: Path, problems: Problems, reader: Reader = read_bytes) -> Node:
    """The tree of a file in a format that this release knows."""
    name = shown(path)
    root = parse_yaml(decode(reader(path), name), name, problems)
    if root.entries is None:
        raise refusal("the file must consist of `name: value` lines", root.place, "Start it with the line `format: 1`.")
    respell_top(root)
    version = root.get("format")
    if version is not None and (typed := (version.text or "").strip()) not in _FORMAT_SPELLINGS:
        if typed.isdecimal() and typed.strip("0"):
            cause = f"this file has format {shortened(typed)} and was written for a newer release"
            raise refusal(cause, version.place, f"Update Budget Engine; this release reads format {FORMAT}.")
        problems.add(f"'{shortened(typed)}' is not a format number", version.place, f"Write `format: {FORMAT}`.")
    return root


def validate(root: Node, kind: str, problems: Problems) -> Node:
    """Report each departure from the schema and mark its node, so that the rest can still be read."""
    respell(root, schemas()[f"{kind}.schema.json"], f"{kind}.schema.json")
    for error in _errors(kind, json.dumps(root.plain())):
        node, name, place, explained = root, "the file", Place(root.place.file, 1), False
        for step in error.absolute_path:
            explained |= node.damaged
            if isinstance(step, int):
                node = (node.items or [])[step]
                place = node.place
            else:
                name, place, node = step, node.keys[step], (node.entries or {})[step]
        if not (explained or node.damaged):
            _report(error, node, name, place, problems)
    return root


def _report(error: ValidationError, node: Node, name: str, place: Place, problems: Problems) -> None:
    schema: Any = error.schema
    known = list(schema.get("properties", ()))
    unknown = [key for key in node.keys if key not in known]
    if error.validator == "additionalProperties":
        node.incomplete = True
        for key in unknown:
            fix = suggestion(key, known, f"The keys here are: {', '.join(known)}.")
            problems.add(f"{name} has the unknown key {shortened(key)}", node.keys[key], fix)
    elif error.validator == "required":
        node.incomplete = True
        for key in schema["required"]:
            if key not in node.keys and not any(suggestion(typed, [key]) for typed in unknown):
                fix = f"Add the line `format: {FORMAT}`." if key == "format" else f"Add a line `{key}:`."
                problems.add(f"{name} has no {key}", place, fix)
    else:
        node.damaged = True
        if error.instance is None or error.validator == "minProperties" or error.instance == []:
            problems.add(f"{name} is empty", place, "Fill it in, or remove the line.")
        elif error.validator == "type":
            types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
            wanted = " or ".join(_SHAPES[kind] for kind in types if kind in _SHAPES)
            fix = "Check the indentation, and put text that holds a colon or starts with a bracket in quotes."
            problems.add(f"{name} must be {wanted}", place, fix)
        elif error.validator in ("minItems", "maxItems"):
            bound = "at least" if error.validator == "minItems" else "at most"
            problems.add(f"{name} must list {bound} {error.validator_value} values", place, "Correct the list.")
        else:
            problems.add(f"{name}: {shortened(error.message, 120)}", place, schema.get("description", ""))


@lru_cache(maxsize=64)
def _errors(kind: str, content: str) -> tuple[ValidationError, ...]:
    """Kept, since many budgets share their tables and the preview reads them at each save."""
    return tuple(_validator(kind).iter_errors(json.loads(content)))


@cache
def _validator(kind: str) -> Draft7Validator:
    resources = [(name, Resource.from_contents(schema)) for name, schema in schemas().items()]
    registry: Registry[Any] = Registry().with_resources(resources).crawl()
    return Draft7Validator(schemas()[f"{kind}.schema.json"], registry=registry)
