"""`budget-engine diff`."""

from __future__ import annotations

import difflib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli import options
from budget_cli.console import FINDING, print_json, printable
from budget_engine.errors import BudgetEngineError, refusal
from budget_engine.files.revisions import Revision, repository_of
from budget_engine.files.text import decode, is_yaml, normalised, read_bytes

if TYPE_CHECKING:
    from budget_engine.audit.comparison import Comparison

_GIT_HELP = "Compare a revision with the work tree; two revisions as A..B, or by repeating the option."


def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[OLD NEW | FILE...]", help="Two files or folders; with --git, the files of interest."),
    ] = None,
    git: Annotated[list[str] | None, typer.Option("--git", metavar="REV", help=_GIT_HELP)] = None,
    md: Annotated[bool, typer.Option("--md", help="Print Markdown, as for a pull request.")] = False,
    json: options.Json = False,
    lang: options.Language = None,
) -> None:
    """Show what changed in meaning, and what that does to U."""
    from budget_engine.audit.comparison import compare_paths, compare_revisions

    names = files or []
    # Git calls a diff driver with 7 arguments, with 9 for a renamed file, and with 1 for one in conflict.
    as_driver = not git and (len(names) in (7, 9) or (len(names) == 1 and "GIT_DIFF_PATH_COUNTER" in os.environ))
    if as_driver:
        comparison = _for_git(names)
    elif git:
        paths = [
            Path(name) if Path(name).exists() or not Path("budgets", name).exists() else Path("budgets", name)
            for name in names
        ]
        comparison = compare_revisions(*_revisions(git), paths)
    elif len(names) == 2:
        comparison = compare_paths(*(Path(name) if Path(name).is_dir() else options.found(name) for name in names))
    else:
        raise refusal("there is nothing to compare", fix="Give OLD and NEW, or --git REV such as --git HEAD.")
    if comparison is not None:
        _show(comparison, md, json, lang or "en")
    # Git takes any other status than 0 for a crash of the driver.
    raise typer.Exit(FINDING if comparison and comparison.changes and not as_driver else 0)


def _show(comparison: Comparison, md: bool, json: bool, language: str) -> None:
    from budget_exporters.document import Language
    from budget_exporters.markdown import markdown
    from budget_exporters.views.differences import differences_document, differences_json

    if json:
        print_json(differences_json(comparison))
    elif md:
        print(markdown(differences_document(comparison, Language(language))), end="")
    else:
        options.deliver(differences_document(comparison, Language(language)), {}, ())


def _revisions(typed: list[str]) -> tuple[Revision, Revision]:
    top = repository_of(Path.cwd())
    since_fork = len(typed) == 1 and "..." in typed[0]
    names = typed[0].split("..." if since_fork else "..") if len(typed) == 1 else typed
    if len(names) > 2:
        raise refusal("--git takes one or two revisions", fix="Write for example --git HEAD or --git v1..v2.")
    old, new = [*(Revision.named(top, name or "HEAD") for name in names), Revision(top)][:2]
    return old.common_ancestor(new) if since_fork else old, new


def _for_git(arguments: list[str]) -> Comparison | None:
    """One file in two versions, with the files around it as they are in the work tree.

    Where the meaning cannot be compared, the lines are.
    """
    from budget_engine.audit.comparison import compare_trees, replacing
    from budget_engine.files.kinds import kind_of

    print(printable(f"diff {arguments[0]}"))
    if len(arguments) == 1:
        print("The file has a merge conflict.")
        return None
    path = normalised(Path(arguments[7] if len(arguments) == 9 else arguments[0]))
    versions = [None if name in ("/dev/null", "nul") else Path(name) for name in (arguments[1], arguments[4])]
    if {kind_of(version) for version in versions if version} <= {"budget", "influence_table"}:
        try:
            tree = filter(is_yaml, Revision(repository_of(Path.cwd())).files)
            return compare_trees([*tree, path], replacing({path: versions[0]}), replacing({path: versions[1]}), [path])
        except BudgetEngineError as error:
            print(printable(str(error)))
    old, new = (decode(read_bytes(version), arguments[0]).splitlines() if version else [] for version in versions)
    print(printable("\n".join(difflib.unified_diff(old, new, "old", "new", lineterm=""))))
    return None
