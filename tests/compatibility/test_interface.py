"""What programs may rely on, one fact to a line in interface.txt. A line may be added, and never removed or changed."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import pytest
from typer.main import get_command

import budget_engine
import budget_exporters
from budget_cli.main import app
from budget_engine.acquisition.visa.link import Link
from budget_engine.files.yaml.schema import SCHEMAS

ROOT = Path(__file__).parents[2]
PROMISED = set(Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines())
PAGES = " ".join((ROOT / f"docs/reference/{page}.md").read_text("utf-8") for page in ("python", "plug-ins"))
DOCUMENTED = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", re.sub(r"(?s)```.*?```", "", PAGES)))))
BUILT_BY_PLUG_INS = ("Column", "Driver", "Place", "Problem", "Readings", "Request", "Source")


def arguments(name, function):
    yield f"python {name}"
    listed = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(listed, 1):
        place = "by name" if each.kind == each.KEYWORD_ONLY else f"at {position}"
        default = "required" if each.default is each.empty else re.sub(r"\(.+", "(…)", repr(each.default))
        yield f"python {name}: {each.name}, {place}, {default}"


def members(name, thing):
    for member in dir(thing):
        if member[0] != "_" and (member in DOCUMENTED or name in BUILT_BY_PLUG_INS):
            found = inspect.getattr_static(thing, member)
            own = inspect.isfunction(found) and found.__module__.startswith("budget_")
            yield from arguments(f"{name}.{member}", found) if own else [f"python {name}.{member}"]


def python_facts(budget):
    simulation = budget.monte_carlo(trials=10_000)
    linear = simulation.linear
    made = [budget, linear, linear["y_re"], linear.complex_results["y"], simulation, simulation["y_re"]]
    for thing in (*made, budget_engine.BudgetEngineError()):
        yield from members(type(thing).__name__, thing)
    yield from members("link", Link)
    for package in (budget_engine, budget_exporters):
        for name in package.__all__:
            thing = getattr(package, name)
            yield f"python {package.__name__} exports {name}"
            if inspect.isfunction(thing) or dataclasses.is_dataclass(thing) * (name in BUILT_BY_PLUG_INS):
                yield from arguments(name, thing)
    yield from members("Source", budget_engine.Source)


def command_facts():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        for position, each in enumerate(command.params, 1):
            traits = ["required"] * each.required + ["repeated"] * (each.multiple or each.nargs == -1)
            traits += ["flag"] * getattr(each, "is_flag", False)
            flags = [flag for flag in each.opts if flag.startswith("-")] or [f"argument {position}"]
            yield from (", ".join([f"command {name}: {flag}", *traits]) for flag in flags)


def keys(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from keys(part)


@pytest.fixture
def facts(budget_of):
    budget = budget_of("model: {y: x}\nquantities: {x: {estimate: 1j, standard: 0.1}}")
    schemas = {path.name.split(".")[0]: json.loads(path.read_text("utf-8")) for path in SCHEMAS.glob("*.json")}
    routes = re.findall(r'Route\("([^"]+)"', (ROOT / "cli/budget_cli/preview/routes.py").read_text("utf-8"))
    return {
        *python_facts(budget),
        *command_facts(),
        *(f"key {kind}: {key}" for kind, schema in schemas.items() for key in keys(schema)),
        *(f"route {route}" for route in routes),
    }


def test_nothing_promised_is_gone_and_nothing_new_is_unlisted(facts):
    assert sorted(PROMISED - facts) == [], "this breaks programs that were written for an earlier release"
    assert sorted(facts - PROMISED) == [], "add these to interface.txt; a new argument must be optional"
