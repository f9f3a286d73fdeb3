"""`budget-engine diff`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FINDING, print_json
from budget_cli.git.diff_driver import compare_for_git, is_driver_call
from budget_cli.options import shared as options
from budget_engine.errors import refusal
from budget_engine.files.git_revisions import Revision, repository_of

if TYPE_CHECKING:
    from budget_engine.diff.compare_versions import Comparison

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
    from budget_engine.diff.compare_versions import compare_paths, compare_revisions

    names = files or []
    as_driver = not git and is_driver_call(names)
    if as_driver:
        comparison = compare_for_git(names)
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
    from budget_engine.language import Language
    from budget_exporters.formats.markdown import markdown
    from budget_exporters.views.audit.diff import differences_document, differences_json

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
