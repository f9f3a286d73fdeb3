"""Runs the examples of README.md and of every page in docs/, each page in order and in one fresh folder.

- A `yaml` or `text` fence whose first line is `# some/name.yaml`, `# name.csv` or `! name.s1p` is written as that
  file, this line included.
- In a `console` fence, each `$ budget-engine`, `$ git` or `$ cd` line is run. It must end with status 0, or with N
  if the line ends in `# exit N`. The lines below it are its whole output, in order. Spacing, empty lines and the
  rules of tables do not count, and a line that is only `...` stands for any number of lines.
- A `pycon` fence is a doctest. The fences of a page share their names.
- Other fences, such as `sh`, are not run.
"""

import contextlib
import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from budget_cli.main import app

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"[#!] (\S+\.(?:yaml|csv|s\dp))\n")
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)")
README, INDEX = ROOT / "README.md", ROOT / "docs/README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))
GIT_SETTINGS = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    **{f"GIT_{role}_NAME": "Docs" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "docs@example.invalid" for role in ("AUTHOR", "COMMITTER")},
}
each_page = pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.relative_to(ROOT).as_posix())


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return FENCE.sub("", text_of(page))


def lines_of(text):
    """The lines that say something, with single spaces, and with the slashes of Windows' paths turned round."""
    lines = (" ".join(line.split()) for line in text.replace("\\", "/").splitlines())
    return [line for line in lines if line.strip("─")]


def shows(example, output):
    """Whether the example gives the output line for line, but for the lines that it skips with `...`."""
    pattern = ""
    for line in lines_of(example):
        if line == "...":
            pattern += r"(?:.*\n)*?"
        else:
            pattern += re.escape(line + "\n")
    return bool(re.fullmatch(pattern, "".join(line + "\n" for line in lines_of(output))))


def run_git(arguments):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | GIT_SETTINGS
    done = subprocess.run(["git", *arguments], capture_output=True, encoding="utf-8", env=settings, check=False)
    return done.returncode, done.stderr + done.stdout


def run_command(line, cli):
    """The exit status, and the messages and tables in the order in which a terminal shows them."""
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return 0, ""
    if program == "git":
        return run_git(arguments)
    assert program == "budget-engine", f"a console fence cannot run {program}; use an sh fence"
    with contextlib.redirect_stderr(sys.stdout):
        outcome = cli(*arguments)
    return outcome.status, outcome.out


def run_console(body, cli, where):
    before, *commands = re.split(r"^\$ ", body, flags=re.MULTILINE)
    assert not before, f"{where}: a console fence starts with a command"
    for command in commands:
        line, example = command.split("\n", 1)
        status, output = run_command(line, cli)
        wanted = re.search(r"# exit (\d+)$", line)
        assert status == (int(wanted[1]) if wanted else 0), f"{where}: {line}\n{output}"
        assert shows(example, output), f"{where}: {line}\n{output}"


def run_doctest(body, names, page, line):
    test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@pytest.mark.parametrize(
    ("example", "accepted"),
    [
        ("u 1 V\nk 2\nU 2 V", True),
        ("u     1 V\n...\nU 2 V", True),
        ("...\nk 2\n...", True),
        ("u 1 V\nU 2 V", False),
        ("u 1 V\nk 2", False),
        ("...\nU 2", False),
        ("...\n2 V", False),
        ("...\nU ... V", False),
        ("...\nk 2\n...\nu 1 V\n...", False),
        ("", False),
    ],
)
def test_an_example_must_show_whole_lines_in_order(example, accepted):
    assert shows(example, "u  1 V\n────\nk  2\n\nU  2 V\n") == accepted


@each_page
def test_examples_run_as_shown(page, cli, write):
    text, names, folder = text_of(page), {}, Path.cwd()
    for fence in FENCE.finditer(text):
        kind, body = fence.groups()
        line = text.count("\n", 0, fence.start()) + 1
        if kind in ("yaml", "text") and (name := FILE_NAME.match(body)):
            write(body, folder / name[1])
        elif kind == "console":
            run_console(body, cli, f"{page.name}:{line}")
        elif kind == "pycon":
            run_doctest(body, names, page, line)


@each_page
def test_relative_links_resolve(page):
    for path, anchor in LINK.findall(prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def linked_from(page):
    return {(page.parent / path).resolve() for path, _ in LINK.findall(prose_of(page))}


def test_the_readme_leads_to_every_page():
    assert INDEX.resolve() in linked_from(README)
    reached = linked_from(README) | linked_from(INDEX)
    assert [page for page in PAGES if page.resolve() not in reached] == []


def flags_of(command):
    names = (name for parameter in command.params for name in (*parameter.opts, *parameter.secondary_opts))
    return {name for name in names if name.startswith("-")}


def flags_named_in(text):
    code = " ".join(re.findall(r"`([^`]+)`", text))
    return set(re.findall(r"(?<![\w-])-[\w-]+", code))


def test_every_command_is_documented_with_its_flags():
    """A flag stands under its command, or in a row of the shared options that names the command."""
    introduction, *rest = re.split(r"^## (.*)\n", prose_of(ROOT / "docs/reference/commands.md"), flags=re.MULTILINE)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    program = get_command(app)
    assert flags_of(program) <= flags_named_in(introduction)
    for name, command in program.commands.items():
        shared = [row for row in sections["Shared options"].splitlines() if f"`{name}`" in row]
        documented = flags_named_in(" ".join([sections[name], *shared]))
        assert flags_of(command) - documented == set(), name
