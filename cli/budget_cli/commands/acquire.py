"""`budget-engine acquire`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_cli.console import tell, tell_all
from budget_cli.options import measured_data
from budget_cli.options import shared as options
from budget_engine.errors import Place, refusal
from budget_engine.files.text import shown

if TYPE_CHECKING:
    from budget_engine.acquisition.readings import Readings, Request

Resource = Annotated[
    str, typer.Argument(metavar="RESOURCE", help="A VISA resource, such as GPIB0::16::INSTR.", show_default=False)
]
Output = Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="A .s1p, .s2p or .csv file.")]
Raw = Annotated[bool, typer.Option("--raw", help="Accept data taken with the error correction off.")]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="f=VALUE", help="The signal's frequency, for a power meter. May be repeated."),
]
Zero = Annotated[bool, typer.Option("--zero", help="Zero the power sensor first. Without -o, do only that.")]
DriverOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="NAME=VALUE", help="An option of the driver, as in channel=2. May be repeated."),
]


def command(
    resource: Resource,
    output: Output = None,
    port: measured_data.Port = 1,
    at: At = None,
    zero: Zero = False,
    raw: Raw = False,
    option: DriverOptions = None,
    driver: measured_data.Driver = None,
    timeout: measured_data.Timeout = None,
    force: measured_data.Force = False,
) -> None:
    """Read an instrument, and store the data with its identity, its settings and the time."""
    from budget_engine.acquisition.readings import Request
    from budget_engine.acquisition.visa.source import VisaSource

    if not VisaSource().accepts(resource):
        fix = "Write it as in GPIB0::16::INSTR or TCPIP0::host::5025::SOCKET."
        raise refusal(f"{resource} is not a VISA resource", fix=fix)
    if output is None and not zero:
        raise refusal("no file is named", fix="Add -o with a name that ends in .s1p, .s2p or .csv.")
    wanted = _wanted(output, port, zero) if output else ()
    request = Request(wanted, _frequencies(at), raw, driver, timeout, _driver_options(option or ()))
    if output is None:
        tell(f"Zeroed the sensor. It read {_zero(resource, request):.3g} W, and later readings are less by that much.")
        tell("  If the signal was not off, switch it off and zero again.")
        return
    measured_data.refuse_existing(output, force)
    readings = _read_zeroed(resource, request) if zero else VisaSource().read(resource, request)
    tell_all(readings.notices)
    _check_fits(readings, output)
    measured_data.save_new(output, measured_data.readings_bytes(readings, output), force)


def _wanted(output: Path, port: int, zero: bool) -> tuple[str, ...]:
    """The columns to ask for, by the ending of the file. An empty tuple leaves them to the driver."""
    from budget_engine.acquisition.s_parameters import BOTH_PORTS

    ending = output.suffix.lower()
    if ending not in (".s1p", ".s2p", ".csv"):
        fix = "End it in .s1p or .s2p for a network analyser, and else in .csv."
        raise refusal(f"the ending of {shown(output)} does not name a format", fix=fix)
    if port != 1 and ending != ".s1p":
        raise refusal(f"--port has no meaning for a {ending} file", fix="Leave it out, or write a .s1p file.")
    if zero and ending != ".csv":
        raise refusal("--zero is for power meters, whose readings go into a .csv file", fix="Change one or the other.")
    if zero:
        return ("power",)
    return {".s1p": (f"S{port}{port}",), ".s2p": BOTH_PORTS, ".csv": ()}[ending]


def _frequencies(at: Sequence[str] | None) -> tuple[float, ...]:
    """Those of `--at`, in Hz."""
    from budget_engine.acquisition.visa.driver import positive_quantity

    given = options.parse_at(at)
    typed = given.pop("f", [])
    if given:
        fix = "Give only f here. The other conditions belong to `measure`."
        raise refusal(f"--at {next(iter(given))} means nothing to an instrument", fix=fix)
    if isinstance(typed, str):
        typed = [typed]
    return tuple(positive_quantity(text, "Hz", "--at f") for text in typed)


def _driver_options(assignments: Sequence[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not (name and value):
            fix = "Write for example --option channel=2."
            raise refusal(f"--option {assignment} is not of the form NAME=VALUE", fix=fix)
        if name in given:
            raise refusal(f"--option {name} is given twice", fix="Give it once; put ; between the items of a list.")
        given[name] = value
    return given


def _zero(resource: str, request: Request) -> float:
    """Zeroes the sensor, and gives the power in W that it read before."""
    from budget_engine.acquisition.visa.source import VisaSource

    if sys.stdin.isatty():
        _wait_for("Switch the signal off, or take the sensor off the source")
    return VisaSource().zero(resource, request)


def _read_zeroed(resource: str, request: Request) -> Readings:
    """Zeroes and then reads, asking the user to remove the signal and to apply it again."""
    from budget_engine.acquisition.visa.source import VisaSource
    from budget_engine.acquisition.visa.zeroing import after_zeroing

    if not sys.stdin.isatty():
        fix = "In a script, run --zero without -o while the signal is off, then switch it on and run again with -o."
        raise refusal("--zero with -o needs a terminal, to ask for the signal to be removed and reapplied", fix=fix)
    removed = _zero(resource, request)
    _wait_for("The sensor is zeroed. Apply the signal again")
    return after_zeroing(VisaSource().read(resource, request), removed)


def _wait_for(action: str) -> None:
    tell(f"{action}, then press Enter.")
    if not sys.stdin.readline():
        raise refusal("the input ended before Enter was pressed", fix="Run the command again.")


def _check_fits(readings: Readings, output: Path) -> None:
    from budget_engine.acquisition.s_parameters import is_s_parameter

    if output.suffix.lower() == ".csv" and any(map(is_s_parameter, readings.columns)):
        fix = "End the file's name in .s1p or .s2p."
        raise refusal("a network analyser's data do not go into a .csv file", Place(readings.origin), fix)
