"""`budget-engine diff`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import FINDING, print_json
from budget_cli.git.diff_driver import compare_for_git, is_driver_call
from budget_cli.options import shared as options
from budget_engine.errors import refusal
from budget_engine.files.git_revisions import repository_of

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
    from budget_engine.diff.compare_versions import compare_paths, compare_revisions, named_revisions

    names = files or []
    as_driver = not git and is_driver_call(names)
    if as_driver:
        comparison = compare_for_git(names)
    elif git:
        old, new = named_revisions(repository_of(Path.cwd()), git)
        comparison = compare_revisions(old, new, [_in_repository(name) for name in names])
    elif len(names) == 2:
        comparison = compare_paths(_file_or_folder(names[0]), _file_or_folder(names[1]))
    else:
        raise refusal("there is nothing to compare", fix="Give OLD and NEW, or --git REV such as --git HEAD.")
    if comparison is not None:
        _show(comparison, md, json, lang or "en")
    # Git takes any other status than 0 for a crash of the driver.
    if comparison and comparison.changes and not as_driver:
        raise typer.Exit(FINDING)


def _in_repository(name: str) -> Path:
    """As given or, if it exists only there, in ./budgets."""
    among_budgets = Path("budgets", name)
    if among_budgets.exists() and not Path(name).exists():
        return among_budgets
    return Path(name)


def _file_or_folder(name: str) -> Path:
    return Path(name) if Path(name).is_dir() else options.found(name)


def _show(comparison: Comparison, md: bool, json: bool, language: str) -> None:
    """As JSON, as Markdown, or on the terminal."""
    from budget_engine.language import Language
    from budget_exporters.formats.markdown import markdown
    from budget_exporters.json.diff import differences_json
    from budget_exporters.views.audit.diff import differences_document

    if json:
        print_json(differences_json(comparison))
    elif md:
        print(markdown(differences_document(comparison, Language(language))), end="")
    else:
        options.deliver(differences_document(comparison, Language(language)), {}, ())
