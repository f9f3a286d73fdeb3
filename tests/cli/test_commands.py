from pathlib import Path

import pytest
from pytest import approx

BUDGET = """
    format: 1
    parameters: {f: {unit: GHz, values: [1, 2], valid: 0 to 10 GHz}}
    model: {y: a + b}
    quantities:
      a: {standard: 3}
      b: {standard: 4}
"""


@pytest.fixture(autouse=True)
def budget(write):
    return write(BUDGET, "b.yaml")


def test_render_in_the_terminal(cli):
    outcome = cli("render", "reflection_n.yaml", "--lang", "en", "--setup", "8753c+85032f")
    assert outcome.status == 0 and "0.0055" in outcome.out and "Using" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("--md", ["b.md"]),
        ("--md --csv", ["b.csv", "b.md"]),
        ("-o r.csv", ["r.csv"]),
        ("--md -o r", ["r.md"]),
        ("--md -o new/", ["new/b.md"]),
    ],
)
def test_render_writes_and_replaces_its_own_files(cli, arguments, files):
    for _ in range(2):
        outcome = cli("render", "b.yaml", *arguments.split())
        assert (outcome.status, outcome.out) == (0, "")
    assert sorted(path.as_posix() for path in Path().rglob("*.*") if path.suffix != ".yaml") == files


def test_a_users_file_is_replaced_only_when_named(cli, write):
    notes = write("my notes", "b.md")
    assert cli("render", "b.yaml", "--md").status == 2 and notes.read_bytes() == b"my notes"
    assert cli("render", "b.yaml", "-o", "b.md").status == 0 and notes.read_bytes() != b"my notes"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("render b.yaml --md -o b.yaml", "ending"),
        ("render b.yaml --md -o r.csv", "ending"),
        ("render b.yaml -o .", "no format"),
        ("render none.yaml", "no file"),
        ("render b.yaml --pdf", "--pdf"),
        ("eval b.yaml --at f", "NAME=VALUE"),
        ("eval b.yaml --at g=1", "no parameter g"),
        ("eval b.yaml --at f=3mm", "GHz"),
        ("eval b.yaml --at f=nan", "not a number"),
        ("eval b.yaml --at f=11 --json", "outside"),
        ("eval b.yaml --setup S", "no setup S"),
        ("check none.yaml", "no file"),
    ],
)
def test_bad_input(cli, budget, arguments, words):
    before = budget.read_bytes()
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out, budget.read_bytes()) == (2, "", before) and words in outcome.err


def test_eval_json(cli):
    (point,) = cli("eval", "b.yaml", "--at", "f=2500,5 MHz", "--json").json["points"]
    y = point["results"]["y"]
    assert (point["setup"], point["at"]) == (None, {"f": 2.5005})
    assert [y[key] for key in ("value", "u", "dof", "k", "U", "stated")] == [0, 5, None, 2, 10, "10"]
    assert y["contributions"]["a"] == approx({"u": 3, "sensitivity": 1, "contribution": 3, "share": 0.36})


def test_eval_lists_the_setups_that_cover_a_point(cli):
    points = cli("eval", "reflection_n", "--at", "f=18GHz", "--at", "Gamma_M=0;0.1", "--json").json["points"]
    assert [point["setup"] for point in points] == ["E8361A+85054B"] * 2
    assert points[0]["results"]["phi_X"]["U"] is None and points[1]["results"]["Gamma_X"]["stated"] == "0.013"


def test_eval_in_the_terminal(cli):
    outcome = cli("eval", "b.yaml", "--at", "f=1")
    assert outcome.status == 0 and "36" in outcome.out


@pytest.mark.parametrize(
    ("text", "status", "found"),
    [
        (BUDGET, 0, []),
        (BUDGET.replace("a + b", "a"), 0, [("warning", 6)]),
        (BUDGET.replace("standard", "standart"), 2, [("error", 5), ("error", 6)]),
        (
            "format: 1\nlimits:\n  a:\n    bands:\n      DC to 1 GHz: 1\n      above 2 GHz: 2",
            2,
            [("error", 6), ("notice", None)],
        ),
    ],
)
def test_check(cli, write, text, status, found):
    outcome = cli("check", write(text, "c.yaml"), "--json")
    assert (outcome.status, [(p["severity"], p["line"]) for p in outcome.json["problems"]]) == (status, found)


def test_the_shipped_budgets_are_clean(cli):
    outcome = cli("check", "reflection_n", "reflection_292")
    assert outcome.status == 0 and "0 errors, 0 warnings" in outcome.err
