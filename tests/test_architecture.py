"""Imports run cli → exporters → engine, the engine has no circles and prints nothing, and docstrings are true."""

import ast
import doctest
import graphlib
import importlib
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT / layer).with_suffix("").parts).removesuffix(".__init__"): path.read_text("utf-8")
    for layer in ("engine", "exporters", "cli")
    for path in sorted((ROOT / layer).rglob("*.py"))
}
ENGINE = [name for name in SOURCES if name.startswith("budget_engine")]


@cache
def nodes(module):
    kinds = ast.Import | ast.ImportFrom | ast.Name | ast.Attribute
    return [node for node in ast.walk(ast.parse(SOURCES[module])) if isinstance(node, kinds)]


def imports(module):
    for node in nodes(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in SOURCES else node.module


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("budget_engine", ("budget_exporters", "budget_cli", "rich", "typer")), ("budget_exporters", ("budget_cli",))],
)
def test_imports_run_one_way(package, forbidden):
    modules = [module for module in SOURCES if module.startswith(package)]
    assert modules
    assert not [(module, name) for module in modules for name in imports(module) if name.split(".")[0] in forbidden]


def test_the_engine_has_no_import_circles():
    graph = {module: set(imports(module)) for module in ENGINE}
    graph["budget_engine"] = set()  # it loads its public names on first use
    graphlib.TopologicalSorter(graph).prepare()


def test_the_engine_prints_nothing():
    for module in ENGINE:
        for node in nodes(module):
            if getattr(node, "id", None) == "print" or getattr(node, "attr", None) in ("stdout", "stderr"):
                assert ast.unparse(node) not in ("print", "sys.stdout", "sys.stderr"), module


@pytest.mark.parametrize("module", [name for name, source in SOURCES.items() if ">>> " in source])
def test_doctests(module):
    loaded = importlib.import_module(module)
    public = {name: getattr(loaded, name) for name in getattr(loaded, "__all__", ())}
    assert not doctest.testmod(loaded, extraglobs=public).failed
