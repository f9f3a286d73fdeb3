import json
import subprocess
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from pytest import approx
from referencing import Registry, Resource

from repositories import commit, edit, git


def test_the_starter_budget_works(cli):
    assert cli("init", "Labor Süd").status == 0
    point = cli("eval", "Labor Süd/budgets/starter.yaml", "--at", "f=1", "--at", "V_set=10", "--json").json["points"][0]
    # By hand, in mV: reading 0.2, resolution 0.05/√3, calibration 0.6/2, drift 0.3/√3.
    assert point["results"]["E"]["u"] == approx((0.2**2 + 0.05**2 / 3 + 0.3**2 + 0.3**2 / 3) ** 0.5)


def test_shipped_budgets_come_with_what_they_need_and_fit_the_editor_s_schemas(cli):
    assert cli("init", ".", "--budget", "all", "--budget", "examples/gum_h1_end_gauge.yaml").status == 0
    assert not Path("budgets/starter.yaml").exists()
    assert cli("eval", "budgets/voltage_source.yaml", "--json").status == 0
    schemas = {path.name: json.loads(path.read_text(encoding="utf-8")) for path in Path(".schemas").iterdir()}
    registry = Registry().with_resources((name, Resource.from_contents(schema)) for name, schema in schemas.items())
    registry = registry.crawl()
    settings = json.loads(Path(".vscode/settings.json").read_text(encoding="utf-8"))
    files = [
        (Path(schema).name, file) for schema, [glob] in settings["yaml.schemas"].items() for file in Path().glob(glob)
    ]
    assert len(files) > 25
    for schema, file in files:
        content = yaml.load(file.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        Draft7Validator(schemas[schema], registry=registry).validate(content)


def test_nothing_is_overwritten(cli, write):
    mine = [write("mine", name) for name in ("README.md", "budgets/reflection_n.yaml", ".gitattributes")]
    git("init", "-q")
    git("config", "diff.budget.command", "mine")
    mine.append(write("mine", ".git/hooks/pre-commit"))
    assert cli("init", ".", "--budget", "reflection_n").err.count("Kept your") == 4
    assert (
        {path.read_text(encoding="utf-8") for path in mine}
        == {git("config", "diff.budget.command").strip()}
        == {"mine"}
    )


def test_the_hook_stops_a_broken_commit_and_git_diff_shows_the_effect(cli):
    cli("init", ".")
    commit()
    edit("influence_tables/starter_calibrator.yaml", "0.006 %", "0.008 %")
    assert "▲" in git("diff")
    edit("budgets/starter.yaml", "half_width: 0.05", "half_widht: 0.05")
    with pytest.raises(subprocess.CalledProcessError) as refused:
        commit()
    assert "Did you mean half_width?" in refused.value.stderr


def test_an_unknown_budget_writes_nothing(cli):
    outcome = cli("init", "lab", "--budget", "reflexion_n")
    assert outcome.status == 2 and "reflection_n" in outcome.err and not Path("lab").exists()
