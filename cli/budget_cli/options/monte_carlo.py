"""The Monte Carlo options that `eval` and `render` share, and the progress display."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from budget_engine.errors import located, refusal
from budget_engine.files.numbers import parse_number

if TYPE_CHECKING:
    from budget_engine import Evaluation, Simulation
    from budget_engine.monte_carlo.sampler import Trials

MonteCarlo = Annotated[
    str | None,
    typer.Option("--monte-carlo", metavar="N", help="Also run N Monte Carlo trials at each point: 1e6, or adaptive."),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same Monte Carlo figures.")]
Threads = Annotated[int | None, typer.Option("--threads", metavar="N", help="How many threads Monte Carlo may use.")]


def simulations(
    evaluations: Sequence[Evaluation], trials: str | None, seed: int, threads: int | None
) -> list[Simulation]:
    """One for each evaluation, with a progress bar on a terminal. There are none without `--monte-carlo`."""
    if trials is None:
        return []
    from rich.console import Console
    from rich.progress import Progress

    from budget_engine import Simulation

    count, done = _trials(trials), list[Simulation]()
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as display:
        task = display.add_task("Monte Carlo", total=len(evaluations))

        def advance(part: float) -> None:
            display.update(task, completed=len(done) + part)

        for evaluation in evaluations:
            done.append(Simulation(evaluation, count, seed, threads=threads, progress=advance))
    return done


def _trials(typed: str) -> Trials:
    """The value of `--monte-carlo`."""
    if typed.casefold() in ("adaptive", "adaptiv", "auto"):
        return "adaptive"
    with located(None, "--monte-carlo"):
        number = parse_number(typed.replace("_", "")).value
        if number.denominator != 1:
            raise refusal(f"{typed} is not a whole number", fix="Write for example 1000000, 1e6 or adaptive.")
    return int(number)
