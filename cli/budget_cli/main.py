"""The entry point: lists the commands, and turns errors into messages and exit statuses."""

from __future__ import annotations

import atexit
import contextlib
import gc
import io
import os
import sys
from typing import Annotated

import typer

from budget_cli.commands import (
    acquire,
    annex,
    apply,
    check,
    correct,
    diff,
    eval,
    import_,
    init,
    kit,
    measure,
    preview,
    render,
    ripple,
    selftest,
    simulate,
    verify,
)
from budget_cli.console import FAULT, INTERRUPTED, tell
from budget_cli.git.diff_driver import driver_arguments
from budget_engine import BudgetEngineError, Problem, __version__

app = typer.Typer(
    help="Measurement-uncertainty budgets from YAML.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("render")(render.command)
app.command("eval")(eval.command)
app.command("check")(check.command)
app.command("apply")(apply.command)
app.command("annex")(annex.command)
app.command("diff")(diff.command)
app.command("init")(init.command)
app.command("import")(import_.command)
app.command("preview")(preview.command)
app.command("acquire")(acquire.command)
app.command("simulate")(simulate.command)
app.command("measure")(measure.command)
app.command("verify")(verify.command)
app.command("ripple")(ripple.command)
app.command("kit")(kit.command)
app.command("correct")(correct.command)
app.command("selftest")(selftest.command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"budget-engine {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def start() -> None:
    """The process's entry. Start-up makes many objects and little garbage, so the collector runs less often."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    main()


def main(arguments: list[str] | None = None) -> None:
    """Runs one command, and always ends with an exit status."""
    for stream in (sys.stdout, sys.stderr):
        # Redirected on Windows, the streams would use a code page that has no Γ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        # Given None, Typer reads the command line itself, and on Windows expands its wildcards.
        app(driver_arguments(arguments or sys.argv[1:]) or arguments, prog_name="budget-engine")
    except BudgetEngineError as error:
        tell(error)
        sys.exit(FAULT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if os.environ.get("BUDGET_ENGINE_DEBUG"):
            raise
        with contextlib.suppress(OSError):
            tell(_unforeseen(error))
        sys.exit(FAULT)


def _unforeseen(error: Exception) -> Problem:
    """The message for an error that is not the user's."""
    if isinstance(error, OSError | MemoryError):
        return Problem(f"the system refused the work: {str(error) or 'out of memory'}", fix="Free space or memory.")
    fix = "Please report it. With BUDGET_ENGINE_DEBUG=1 set, the command shows where it lies."
    return Problem(f"Budget Engine has a fault of its own: {error!r}", fix=fix)
