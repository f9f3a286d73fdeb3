"""`budget-engine simulate`."""

from __future__ import annotations

import contextlib
import time
from typing import Annotated

import typer

from budget_cli.console import tell
from budget_engine.errors import refusal

Model = Annotated[str, typer.Argument(metavar="MODEL", help="8753c, 8722d, e8361a, znc, nrvd, nrp, n1912a or e4440a.")]
Port = Annotated[int, typer.Option("--port", min=0, max=65535, metavar="N", help="0 takes a free one.")]
Fault = Annotated[
    str | None,
    typer.Option(
        "--fault", metavar="KIND", help="Spoil the first data query: timeout, short, late, overload, drop or error."
    ),
]
Uncorrected = Annotated[bool, typer.Option("--uncorrected", help="Start a network analyser with its correction off.")]


def command(model: Model, port: Port = 5025, fault: Fault = None, uncorrected: Uncorrected = False) -> None:
    """Play an instrument on this computer, to try `acquire` without one."""
    from budget_engine.acquisition.simulators.server import Simulator

    simulator = Simulator(model, port)
    if fault is not None:
        simulator.fail(fault.casefold())
    if uncorrected:
        if "correction" not in simulator.instrument.settings:
            raise refusal(f"{model} is not a network analyser", fix="Leave out --uncorrected.")
        simulator.instrument.settings["correction"] = False
    with simulator, contextlib.suppress(KeyboardInterrupt):
        print(simulator.resource, flush=True)
        tell(f"Simulating {model.upper()}; its data are made up. Ctrl-C stops it. To read it, in another window:")
        tell(f"  budget-engine acquire {simulator.resource} -o FILE")
        # On Windows, Ctrl-C interrupts a sleep but not a wait for a thread.
        while True:
            time.sleep(3600)
