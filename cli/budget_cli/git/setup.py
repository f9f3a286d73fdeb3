"""Sets up the diff driver and the commit hook. They stay on this computer, so they name its Python."""

from __future__ import annotations

import os
import re
import shlex
import sys
from pathlib import Path

from budget_cli.console import tell
from budget_engine.errors import Problems
from budget_engine.files.atomic import write_atomically
from budget_engine.files.git_revisions import git, repository_of
from budget_engine.files.text import normalised, read_bytes, shown

_RELEASED_HOOK = re.compile(rb"#!/bin/sh\nexec ('[^\n]+'|\S+) -P -m budget_cli check --since HEAD \.\n")


def set_up_git(folder: Path) -> None:
    _find_or_make_repository(folder)
    python = shlex.quote(Path(sys.executable).as_posix())
    if not _answer(folder, "config", "--local", "--default", "", "diff.budget.command"):
        git(folder, "config", "--local", "diff.budget.command", f"{python} -P -m budget_cli diff")
    if not _answer(folder, "check-attr", "diff", "--", "budgets/any.yaml").endswith(": budget"):
        tell("notice: for `git diff` to show the effect on U, add this line to .gitattributes: *.yaml diff=budget")
    _set_up_hook(folder, python)


def _answer(folder: Path, *arguments: str) -> str:
    return os.fsdecode(git(folder, *arguments)).strip()


def _find_or_make_repository(folder: Path) -> None:
    """A folder whose files a repository above it already tracks stays a part of that."""
    if (folder / ".git").exists():
        return
    above = Problems().attempt(repository_of, folder)
    if above and git(folder, "ls-files"):
        return
    git(folder, "init", "--quiet")
    if above:
        tell(
            f"notice: {shown(folder)} is now a repository of its own, inside {above}. To make it a part of that one, "
            "delete its folder .git, add its files there with `git add`, and run init again."
        )


def _set_up_hook(folder: Path, python: str) -> None:
    """Git runs a hook in the top folder, so it names the laboratory's folder from there."""
    top = repository_of(folder)
    inside = folder.relative_to(top).as_posix()
    check = f"check --staged --since HEAD {shlex.quote('.' if folder == top else f'./{inside}')}"
    own_line = f"{python} -P -m budget_cli {check}"
    script = os.fsencode(f"#!/bin/sh\nif [ -x {python} ]; then\n  exec {own_line}\nfi\nexec budget-engine {check}\n")
    hook = normalised(top / _answer(top, "rev-parse", "--git-path", "hooks") / "pre-commit")
    present = Problems().attempt(read_bytes, hook) or b""
    advice = f"To have them checked, put this line near the top of {shown(hook)}: {own_line} || exit 1"
    if _serves_other_repositories(top, hook):
        if os.fsencode(check) not in present:
            tell(f"notice: commits are not checked, since core.hooksPath serves other repositories too. {advice}")
    elif hook.parent.exists() and not hook.parent.is_dir():
        tell("notice: commits are not checked, since core.hooksPath names no folder.")
    elif not os.path.lexists(hook) or _RELEASED_HOOK.fullmatch(present):
        write_atomically(hook, script)
        hook.chmod(0o755)
        tell(f"{'Updated' if present else 'Wrote'} {shown(hook)}")
    elif present != script:
        tell(f"Kept your {shown(hook)}")
        if os.fsencode(check) not in present:
            tell(f"notice: that hook may not check the staged budgets. {advice}")


def _serves_other_repositories(top: Path, hook: Path) -> bool:
    setting = ("--default", "", "core.hooksPath")
    inherited = _answer(top, "config", *setting) != _answer(top, "config", "--local", *setting)
    return inherited and not hook.is_relative_to(top)
