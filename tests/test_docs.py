"""Runs the examples of README.md and of every page in docs/, each page in order and in one fresh folder.

- A `yaml` fence whose first line is `# some/name.yaml` is written as that file, this line included.
- In a `console` fence, each `$ budget-engine`, `$ git` or `$ cd` line is run. It must end with status 0, or with N
  if the line ends in `# exit N`. Each line below it must occur in the output, whatever the spacing; `...` skips text.
- A `pycon` fence is a doctest. The fences of a page share their names.
- Other fences, such as `sh`, are not run.
"""

import doctest
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from typer.main import get_command

from budget_cli.main import app

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
GIT_SETTINGS = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    **{f"GIT_{role}_NAME": "Docs" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "docs@example.invalid" for role in ("AUTHOR", "COMMITTER")},
}
each_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))], ids=lambda page: page.name
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return FENCE.sub("", text_of(page))


def occurs(expected, output):
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in expected.split("..."))
    return re.search(pattern, " ".join(output.split()))


def run_command(line, cli):
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return 0, ""
    if program == "git":
        settings = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | GIT_SETTINGS
        done = subprocess.run(["git", *arguments], capture_output=True, encoding="utf-8", env=settings, check=False)
        return done.returncode, done.stderr + done.stdout
    assert program == "budget-engine", f"a console fence cannot run {program}; use an sh fence"
    outcome = cli(*arguments)
    return outcome.status, outcome.err + outcome.out


def run_console(body, cli, where):
    before, *commands = re.split(r"^\$ ", body, flags=re.MULTILINE)
    assert not before, f"{where}: a console fence starts with a command"
    for command in commands:
        line, *expected = command.splitlines()
        status, output = run_command(line, cli)
        wanted = re.search(r"# exit (\d+)$", line)
        assert status == (int(wanted[1]) if wanted else 0), f"{where}: {line}\n{output}"
        missing = [text for text in expected if not occurs(text, output)]
        assert not missing, f"{where}: {line}\n{output}"


def run_doctest(body, names, page, line):
    test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@each_page
def test_examples_run_as_shown(page, cli, write):
    text, names, folder = text_of(page), {}, Path.cwd()
    for fence in FENCE.finditer(text):
        kind, body = fence.groups()
        line = text.count("\n", 0, fence.start()) + 1
        if kind == "yaml" and (name := re.match(r"# (\S+\.ya?ml)\n", body)):
            write(body, folder / name[1])
        elif kind == "console":
            run_console(body, cli, f"{page.name}:{line}")
        elif kind == "pycon":
            run_doctest(body, names, page, line)


@each_page
def test_relative_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_the_readme_lists_every_page():
    readme = text_of(ROOT / "README.md")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def words_of(command):
    for parameter in command.params:
        yield from (flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag.startswith("-"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield name
        yield from words_of(subcommand)


def test_every_command_and_flag_is_documented():
    code = " ".join(re.findall(r"`([^`]+)`", " ".join(prose_of(page) for page in (ROOT / "docs").rglob("*.md"))))
    assert set(words_of(get_command(app))) - set(re.findall(r"[\w-]+", code)) == set()
