"""The diff driver and the commit hook, as a real git runs them."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from repositories import SETTINGS, commit, edit, git

BUDGET = """\
format: 1
setups: {A: ../tables/t.yaml}
model: {y: a + b}
quantities:
  a: {standard: limit}
  b: {standard: 4}
"""
# u = √(limit² + b²). With b = 4, raising the limit from 3 to 7.5 takes u from 5 to 8.5;
# with b = 10, from 10.44 to 12.5.
WITH_4, WITH_10 = "+70.0 %", "+19.7 %"
PYTHON = shlex.quote(Path(sys.executable).as_posix())
RELEASED_HOOK = f"#!/bin/sh\nexec {PYTHON} -P -m budget_cli check --since HEAD .\n"
thorough = pytest.mark.thorough


@pytest.fixture
def files(write, monkeypatch):
    git("--version")  # skips the test where there is none
    for name, value in SETTINGS.items():
        monkeypatch.setenv(name, value)

    def files(folder="."):
        write(BUDGET, f"{folder}/budgets/b.yaml")
        write("format: 1\nlimits: {limit: 3}\n", f"{folder}/tables/t.yaml")

    return files


@pytest.fixture
def lab(cli, files):
    """A repository with one commit, made without waiting for the hook."""
    files()
    cli("init", ".")
    save()
    return cli


def save():
    git("add", "-A")
    git("commit", "-qnm", "Change")


def refused(*arguments):
    with pytest.raises(subprocess.CalledProcessError) as caught:
        git(*arguments, "-m", "Change")
    return caught.value.stderr


def effects(output):
    return re.findall(r"[-+]\d+\.\d %", output)


def raise_limit():
    edit("tables/t.yaml", "3", "7.5")


def raise_b():
    edit("budgets/b.yaml", "4", "10")


def break_budget(name="budgets/b.yaml"):
    edit(name, "standard: 4", "standart: 4")


@pytest.mark.parametrize(
    "command",
    [
        "diff HEAD~2 HEAD~1",
        pytest.param("show --ext-diff HEAD~1", marks=thorough),
        pytest.param("log -p --ext-diff -1 HEAD~1", marks=thorough),
        pytest.param("-C tables diff --relative HEAD~2 HEAD~1", marks=thorough),
    ],
)
def test_two_commits_show_their_own_effect_whatever_came_later(lab, command):
    raise_limit()
    save()
    raise_b()
    save()
    edit("budgets/b.yaml", "10", "100")
    assert effects(git(*command.split())) == [WITH_4]


@thorough
def test_the_staged_change_is_shown_without_the_unstaged_one(lab):
    raise_limit()
    git("add", "tables")
    raise_b()
    assert effects(git("diff", "--cached")) == [WITH_4]


@thorough
def test_two_files_of_one_commit_both_show_the_whole_effect(lab):
    raise_limit()
    raise_b()
    save()
    assert effects(git("show", "--ext-diff")) == ["+150.0 %"] * 2  # from 5 to 12.5


def test_where_the_versions_cannot_be_told_no_effect_is_shown_and_the_advice_gives_it(lab):
    edit("budgets/b.yaml", "4", "1")
    save()
    edit("budgets/b.yaml", "standard: 1", "standard: 4.0")
    save()
    raise_limit()
    raise_b()
    save()
    shown = git("diff", "HEAD~1", "HEAD", "--", "tables")
    assert not effects(shown) and "+limits: {limit: 7.5}" in shown
    advice = re.search(r"`budget-engine (.+)`", shown)[1]
    assert effects(lab(*advice.split()).out) == ["+150.0 %"]


@thorough
def test_a_change_in_the_work_tree_says_what_was_compared(lab):
    edit("budgets/b.yaml", "4", "2")
    save()
    edit("budgets/b.yaml", "2", "10")
    raise_limit()
    shown = git("diff", "--", "tables")
    assert effects(shown) == [WITH_10] and "other files of the work tree on both sides" in shown


@pytest.mark.parametrize("name", ["-b.yaml", pytest.param("--json Dämpfung 1.yaml", marks=thorough)])
def test_any_file_name_reaches_the_driver(lab, write, name):
    write("format: 1\nmodel: {y: x}\nquantities: {x: {standard: 4}}\n" + "# A remark\n" * 9, name)
    save()
    edit(name, "4", "5")
    assert effects(git("diff")) == ["+25.0 %"]


@thorough
def test_a_renamed_an_added_and_a_binary_file(lab, write):
    git("mv", "budgets/b.yaml", "budgets/-Prüfung b.yaml")
    edit("budgets/-Prüfung b.yaml", "limit}", "7.5}")
    write("format: 1\nlimits: {other: 1}\n", "tables/new.yaml")
    Path("a.yaml").write_bytes(b"\0\1\2abc" * 9)
    save()
    shown = git("show", "--ext-diff", "-M")
    assert effects(shown) == [WITH_4] and "+limits: {other: 1}" in shown


def test_the_hook_sees_what_is_staged(lab):
    break_budget()
    git("add", "budgets")
    Path("budgets/b.yaml").write_text(BUDGET, encoding="utf-8")
    assert "standart" in refused("commit")


def test_an_untracked_table_is_missed_and_the_advice_adds_it(lab):
    shutil.copy("tables/t.yaml", "tables/Größen neu.yaml")
    edit("budgets/b.yaml", "t.yaml", "Größen neu.yaml")
    git("add", "budgets")
    outcome = lab("check", "--staged", ".")
    assert outcome.status == 2 and "would be missing from the commit" in outcome.err
    git(*shlex.split(re.search(r"`git (.+)`", outcome.err)[1].replace("\\", "/")))
    assert lab("check", "--staged", ".").status == 0


def test_what_is_not_staged_stops_no_commit(lab, write):
    raise_limit()
    git("add", "tables")
    break_budget()
    write("format: 1\nmodel: [", "budgets/draft.yaml")
    write("format: 1\nmodel: [", "budgets/intended.yaml")
    git("add", "--intent-to-add", "budgets/intended.yaml")
    assert [lab("check", *flags, ".").status for flags in (["--staged"], [])] == [0, 2]
    shutil.rmtree("budgets")
    assert "2 files checked: 0 errors" in lab("check", "--staged", "--since", "HEAD", ".").err


def test_a_removed_table_and_a_staged_kit(lab, write):
    git("rm", "-q", "--cached", "tables/t.yaml")
    assert lab("check", "--staged", "budgets/b.yaml").status == 2
    kit = "format: 1\nrange: DC to 2 GHz\nstandards: {load: {file: load.s1p}}\n"
    write(kit, "kit.yaml")
    write("# GHz S MA R 50\n1 0.01 0\n2 0.01 0\n", "load.s1p")
    git("add", "kit.yaml", "tables")
    write("broken: [", "kit.yaml")
    assert "load.s1p would be missing" in lab("check", "--staged", ".").err
    write("*.s1p", ".gitignore")
    assert lab("check", "--staged", ".").status == 0


@thorough
def test_commit_all_and_commit_of_one_file(lab):
    raise_limit()
    break_budget()
    assert "standart" in refused("commit", "-a") and "standart" in refused("commit", "budgets/b.yaml")
    git("add", "budgets")
    git("commit", "-m", "Only the table", "tables/t.yaml")
    assert "7.5" in git("show", "HEAD:tables/t.yaml")


@thorough
def test_the_first_commit(cli, files):
    files()
    cli("init", ".")
    git("add", "budgets")
    assert "t.yaml would be missing" in refused("commit")
    git("add", "README.md")
    git("commit", "-m", "Nothing of ours", "README.md")
    commit()
    assert git("rev-list", "--count", "HEAD").strip() == "2"


@thorough
def test_a_linked_work_tree(lab, monkeypatch):
    edit("budgets/b.yaml", "model:", "document: {issue: A}\nmodel:")
    save()
    git("worktree", "add", "-qb", "other", ".Zweig Süd")
    monkeypatch.chdir(".Zweig Süd")
    raise_limit()
    assert effects(git("diff")) == [WITH_4]
    break_budget()
    assert "standart" in refused("commit", "-a")
    git("checkout", "budgets")
    identity = ["-c", "user.name=L", "-c", "user.email=l@example.org"]
    done = subprocess.run(["git", *identity, "commit", "-am", "Raise"], capture_output=True, check=True)
    assert b"is still A, but numbers changed" in done.stderr
    assert lab("init", ".").status == 0 and Path(".git").is_file()


@thorough
def test_a_laboratory_below_the_top_of_its_repository(cli, files, write):
    folder = "-Labor Süd"
    git("init", "-q")
    files(folder)
    write("not: [ours", "other/config.yaml")
    assert "repository of its own" in cli("init", f"./{folder}").err
    shutil.rmtree(f"{folder}/.git")
    git("add", ".")
    cli("init", f"./{folder}")
    commit()
    edit(f"{folder}/tables/t.yaml", "3", "7.5")
    assert effects(git("-C", f"./{folder}", "diff")) == [WITH_4]
    break_budget(f"{folder}/budgets/b.yaml")
    assert "standart" in refused("-C", f"./{folder}", "commit", "-a")


@thorough
def test_the_hook_goes_where_git_looks_for_it(lab):
    git("config", "core.hooksPath", "unsere Häkchen")
    assert "Wrote unsere Häkchen" in lab("init", ".").err
    break_budget()
    assert "standart" in refused("commit", "-a")


def test_a_hook_of_other_repositories_is_left_alone_and_the_advice_works(lab, monkeypatch, tmp_path_factory):
    shared = tmp_path_factory.mktemp("hooks")
    (shared / "config").write_text(f"[core]\nhooksPath = {shared.as_posix()}\n", encoding="utf-8")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(shared / "config"))
    told = lab("init", ".").err
    assert "commits are not checked" in told and not (shared / "pre-commit").exists()
    line = re.search(r"pre-commit: (.+)", told)[1]
    (shared / "pre-commit").write_bytes(os.fsencode(f"#!/bin/sh\n{line}\nexit 0\n"))
    (shared / "pre-commit").chmod(0o755)
    assert "not checked" not in lab("init", ".").err
    break_budget()
    assert "standart" in refused("-c", f"core.hooksPath={shared.as_posix()}", "commit", "-a")


def test_the_hook_of_the_first_release_sees_the_index_and_init_renews_it(lab):
    hook = Path(".git/hooks/pre-commit")
    hook.write_bytes(os.fsencode(RELEASED_HOOK))
    git("rm", "-q", "--cached", "tables/t.yaml")
    assert "would be missing" in refused("commit")
    assert "Updated" in lab("init", ".").err and b"--staged" in hook.read_bytes()
    assert "pre-commit" not in lab("init", ".").err


def test_attributes_of_the_laboratory_s_own_get_advice_that_works(cli, files, write):
    files()
    write("*.s2p -text\n", ".gitattributes")
    line = re.search(r"\.gitattributes: (.+)", cli("init", ".").err)[1]
    write(f"*.s2p -text\n{line}\n", ".gitattributes")
    assert "notice" not in cli("init", ".").err


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege on Windows")
@thorough
def test_a_table_behind_a_link_and_one_in_a_submodule(lab, write, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("tables")
    write("format: 1\nlimits: {limit: 7.5}\n", elsewhere / "t.yaml")
    for command in ("init -q", "add .", "commit -qm Tables"):
        git("-C", str(elsewhere), *command.split())
    git("-c", "protocol.file.allow=always", "submodule", "add", "-q", str(elsewhere), "shared")
    git("rm", "-rq", "tables")
    Path("tables").symlink_to("shared")
    commit()
    assert effects(lab("diff", "--git", "HEAD~1..HEAD").out) == [WITH_4]


@pytest.mark.parametrize(
    ("name", "staged"), [("budgets/neu.yaml", True), ("other/b.yaml", True), ("budgets/c.yaml", False)]
)
def test_a_renamed_budget_needs_a_new_issue_too(lab, name, staged):
    edit("budgets/b.yaml", "model:", "document: {issue: A}\nmodel:")
    save()
    Path(name).parent.mkdir(exist_ok=True)
    Path("budgets/b.yaml").rename(name)

    def told():
        if staged:
            git("add", "-A")
        return lab("check", *(["--staged"] if staged else []), "--since", "HEAD", ".").err

    assert "0 warnings" in told()
    edit(name, "standard: 4", "standard: 5")
    assert "b.yaml) is still A, but numbers changed" in told()
    edit(name, "issue: A", "issue: B")
    assert "0 warnings" in told()


def test_a_copy_of_a_budget_is_a_new_one(lab, write):
    edit("budgets/b.yaml", "model:", "document: {issue: A}\nmodel:")
    save()
    write(Path("budgets/b.yaml").read_text(encoding="utf-8").replace("standard: 4", "standard: 5"), "budgets/c.yaml")
    assert "0 warnings" in lab("check", "--since", "HEAD", ".").err
