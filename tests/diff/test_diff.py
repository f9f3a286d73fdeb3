import math
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from repositories import commit, edit, git, laboratory
from spreadsheets import row_of

TABLE, BUDGET, SETUP = "influence_tables/8753c_85032f.yaml", "budgets/reflection_n.yaml", "8753C+85032F"


@pytest.fixture
def lab(cli):
    """The one-port budget with two of its setups, and their tables alone."""
    laboratory("reflection_n.yaml")
    edit(BUDGET, "  E8361A+85054B: ../influence_tables/e8361a_85054b.yaml\n", "")
    edit(BUDGET, "[0.1, 0.5, 0.7, 0.8, 1.0]", "[0.1, 1.0]")
    for table in Path("influence_tables").glob("*.yaml"):
        if table.name not in Path(BUDGET).read_text(encoding="utf-8"):
            table.unlink()
    commit()
    return cli


def effect_at(report, budget, result="Gamma_X", **at):
    [effect] = [
        effect
        for effect in report["effects"]
        if (Path(effect["budget"]).name, effect["result"]) == (budget, result) and at.items() <= effect["at"].items()
    ]
    return effect


def one_port(d, gamma=0.1):
    """U of the first band of QMH XIII.3.8, by hand."""
    u_shaped = d**2 + 0.0021**2 + (0.006 * gamma**2) ** 2
    rectangular = (0.001 * gamma) ** 2 + (0.0007 * gamma * math.log(gamma)) ** 2 + 0.0011**2 + 0.0007**2
    return 2 * math.sqrt(u_shaped / 2 + rectangular / 3 + 0.0001**2 + 0.0005**2)


@pytest.mark.thorough
def test_one_band_reaches_the_one_port_and_the_two_port(cli):
    laboratory("reflection_n.yaml", "reflection_292.yaml", "reflection_two_port.yaml")
    line = edit(TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n")
    outcome = cli("diff", "--git", "HEAD", "--json")
    assert outcome.status == 1
    [change] = outcome.json["changes"]
    assert (change["old"], change["new"], Path(change["file"]), change["line"]) == ("0.003", "0.004", Path(TABLE), line)
    effect = effect_at(outcome.json, "reflection_n.yaml", f=3, Gamma_M=0.1)
    assert (effect["old"], effect["new"], effect["rises"]) == (approx(one_port(0.003)), approx(one_port(0.004)), True)
    two_port = effect_at(outcome.json, "reflection_two_port.yaml", f=3, Gamma_M=0.1, S21=1)
    slope = 1 + 2 * 0.1 * 0.006
    expected = [math.sqrt(one_port(d) ** 2 + 2 * (slope * one_port(d, 0.05)) ** 2) for d in (0.003, 0.004)]
    assert [two_port["old"], two_port["new"]] == approx(expected)
    assert {effect["setup"] for effect in outcome.json["effects"]} == {SETUP}
    sizes = [abs(effect["change"]) for effect in outcome.json["effects"] if effect["change"] is not None]
    assert sizes == sorted(sizes, reverse=True)
    commit()
    assert cli("diff", "--git", "HEAD").status == 0
    assert cli("diff", "--git", "HEAD~1..HEAD", TABLE, "--json").json == outcome.json


def test_spelling_comments_order_and_line_ends_are_no_change(lab):
    before = lab("eval", BUDGET, "--at", "f=3", "--json").json["origin"]
    edit(
        TABLE,
        "300 kHz to 3 GHz: 0.003\n      above 3 GHz to 6 GHz: 0.007",
        "über 3 bis 6 GHz: 0,0070 # x\n      0.3 MHz to 3000 MHz: 3e-3",
    )
    edit(TABLE, "300 kHz to 6 GHz: 0.001\n", "300 kHz to 1 GHz: 0.1 %\n      1 GHz to 6 GHz: 1/1000\n")
    edit(BUDGET, "Gamma_M + D + T*Gamma_M", "D + (Gamma_M + Gamma_M * T)")
    edit(BUDGET, "distribution: u-shaped", "distribution: U-verteilt")
    Path(BUDGET).write_bytes(Path(BUDGET).read_bytes().replace(b"\n", b"\r\n"))
    assert lab("diff", "--git", "HEAD").status == 0
    after = lab("eval", BUDGET, "--at", "f=3", "--json").json["origin"]
    assert after == {**before, "uncommitted": True}
    assert before["revision"] == git("rev-parse", "--short", "HEAD").strip() and not before["uncommitted"]


def test_wording_is_listed_apart(lab):
    line = edit(BUDGET, "en: Effective directivity", "en: Residual <b>directivity")
    report = lab("diff", "--git", "HEAD", "--json").json
    assert [(change["kind"], change["line"]) for change in report["changes"]] == [("wording", line - 2)]
    assert report["effects"] == []
    assert "### Wording" in (text := lab("diff", "--git", "HEAD", "--md").out) and "\\<b\\>" in text


def test_a_moved_edge_between_grid_points_cannot_hide(lab):
    edit(TABLE, "3 GHz: 0.003\n      above 3 GHz", "3.2 GHz: 0.003\n      above 3.2 GHz")
    report = lab("diff", "--git", "HEAD", "--json").json
    assert [(c["what"], c["old"], c["new"]) for c in report["changes"]] == [
        (f"a_D ({SETUP}), above 3 GHz to 3.2 GHz", "0.007", "0.003")
    ]
    assert {round(effect["at"]["f"], 6) for effect in report["effects"]} == {3, 3.2}
    assert not any(effect["rises"] for effect in report["effects"])


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("3 GHz: 0.0010\n", "3 GHz: 0.0020\n", "cable = 1"),
        ("6 GHz: 1.3 deg", "6 GHz: 1.5 deg", "1.3° → 1.5°"),
        ("300 kHz to 6 GHz: 0.0021", "300 kHz to 5 GHz: 0.0021", "no longer"),
    ],
)
def test_effects_of_a_switch_a_floor_and_a_lost_range(lab, old, new, shown):
    edit(TABLE, old, new)
    assert shown in lab("diff", "--git", "HEAD").out


def test_two_tables_and_two_folders(lab):
    shutil.copytree(".", "before", ignore=shutil.ignore_patterns(".git"))
    edit(TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n")
    for old, new in ((f"before/{TABLE}", TABLE), (f"before/{BUDGET}", BUDGET)):
        effect = effect_at(lab("diff", old, new, "--json").json, "reflection_n.yaml", f=3, Gamma_M=0.1)
        assert (effect["old"], effect["new"]) == approx((one_port(0.003), one_port(0.004)))
    shutil.copytree("before", "after")
    edit(f"after/{BUDGET}", "k: 2\n    source", "k: 3\n    source")
    assert [change["what"] for change in lab("diff", "before", "after", "--json").json["changes"]] == ["d_phi_Gamma k"]


@pytest.mark.thorough
def test_as_a_git_diff_driver(lab):
    Path(".gitattributes").write_text("*.yaml diff=budget\n", encoding="utf-8")
    git("config", "diff.budget.command", f'"{Path(sys.executable).as_posix()}" -m budget_cli diff')
    edit(TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n")
    assert "▲ +" in git("diff")
    edit(TABLE, "limits:", "limits: [")
    assert "+limits: [" in git("diff")


@pytest.mark.parametrize(
    "arguments", [["--git", "nowhere"], ["--git", "HEAD", "missing.yaml"], [BUDGET], [BUDGET, TABLE]]
)
def test_bad_arguments_are_refused(lab, arguments):
    assert lab("diff", *arguments).status == 2


def test_check_tells_whether_an_export_still_belongs_to_the_budget(lab):
    lab("render", BUDGET, "--setup", SETUP, "--xlsx", "--md", "--csv")
    exports = [f"reflection_n.{ending}" for ending in ("xlsx", "md", "csv")]
    outcome = lab("check", *exports)
    assert (outcome.status, outcome.err.count("belongs to today's")) == (0, 3)
    book = openpyxl.load_workbook(exports[0])
    row_of(book[SETUP], "f")[2].value = 5
    book.save("viewed.xlsx")
    row_of(book["Einflussgrößen"], "aD")[6].value = 0.002
    book.save("edited.xlsx")
    assert [lab("check", name).status for name in ("viewed.xlsx", "edited.xlsx")] == [0, 1]
    edit(TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n")
    outcome = lab("check", *exports)
    assert (outcome.status, outcome.err.count("out of date")) == (1, 3)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (TABLE, "limits:\n", "limits:\n  spare: 1\n", "the limit spare is not used"),
        (TABLE, "  a_L:\n", "  a_L:\n    example: true\n", "rests on example figures: a_L"),
        (BUDGET, "  language: de", "  review: 31.03.2020", "the review was due on 2020-03-31"),
        (TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n", "is still DMS.26"),
    ],
)
def test_warnings_fail_only_when_strict(lab, file, old, new, words):
    edit(file, old, new)
    outcome = lab("check", BUDGET, "--since", "HEAD")
    assert outcome.status == 0 and words in outcome.err
    assert lab("check", BUDGET, "--strict", "--since", "HEAD").status == 1


def test_an_unchanged_budget_passes_when_strict(lab):
    assert lab("check", BUDGET, "--strict", "--since", "HEAD").status == 0


def test_a_new_issue_ends_the_warning(lab):
    edit(TABLE, "3 GHz: 0.003\n", "3 GHz: 0.004\n")
    edit(BUDGET, "DMS.26", "DMS.27")
    assert lab("check", BUDGET, "--strict", "--since", "HEAD").status == 0
