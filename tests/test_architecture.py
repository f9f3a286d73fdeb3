"""Imports run cli → exporters → engine, and the engine has no circles and prints nothing."""

import ast
import graphlib
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT / layer).with_suffix("").parts).removesuffix(".__init__"): path.read_text("utf-8")
    for layer in ("engine", "exporters", "cli")
    for path in sorted((ROOT / layer).rglob("*.py"))
}
PAGE = (ROOT / "docs/develop/architecture.md").read_text("utf-8")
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


def test_the_reading_order_names_what_is_there():
    stops = re.findall(r"^\| \d+ \| `(\S+)\.py`: (.*?) \|", PAGE, re.MULTILINE)
    assert len(stops) > 10
    for path, names in stops:
        for name in re.findall(r"`(\w+)`", names):
            assert re.search(rf"(def|class) {name}\b", SOURCES[f"budget_engine.{path.replace('/', '.')}"]), name


def test_the_gum_fits_an_afternoon():
    sources = [source for name, source in SOURCES.items() if name.startswith("budget_engine.propagation")]
    assert sum(source.count("\n") for source in sources) < 1500


def engine_folders_in_order():
    """The first column of the table on the architecture page."""
    section = PAGE.partition("\n## The engine's folders")[2].partition("\n## ")[0]
    cells = [line.split("|")[1] for line in section.splitlines() if line.startswith("| `")]
    return [name for cell in cells for name in re.findall(r"`(\w+)(?:/|\.py)`", cell)]


def test_a_folder_of_the_engine_imports_only_those_listed_before_it():
    order = engine_folders_in_order()
    modules = [module for module in ENGINE if module != "budget_engine"]
    assert sorted(order) == sorted({module.split(".")[1] for module in modules})
    backward = [
        (module, name)
        for module in modules
        for name in imports(module)
        if name.startswith("budget_engine.") and order.index(name.split(".")[1]) > order.index(module.split(".")[1])
    ]
    assert not backward


def test_the_subfolders_of_the_engine_import_each_other_in_no_circle():
    def folder(module):
        return module if (ROOT / "engine").joinpath(*module.split(".")).is_dir() else module.rpartition(".")[0]

    graph = {}
    for module in ENGINE:
        if module.count(".") == 3:
            inner = {folder(name) for name in imports(module) if name in ENGINE and name.count(".") == 3}
            graph.setdefault(folder(module), set()).update(inner - {folder(module)})
    assert "budget_engine.vna.kits" in graph["budget_engine.vna.correction"]
    graphlib.TopologicalSorter(graph).prepare()


def test_the_engine_prints_nothing():
    for module in ENGINE:
        for node in nodes(module):
            if getattr(node, "id", None) == "print" or getattr(node, "attr", None) in ("stdout", "stderr"):
                assert ast.unparse(node) not in ("print", "sys.stdout", "sys.stderr"), module
