"""What a driver is, and how it reads its options."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.acquisition.visa.link import SCPI, Dialect, Link
from budget_engine.errors import located, refusal
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import parse_measure


@dataclass(frozen=True)
class Driver:
    """`identity` is a regular expression, sought in the instrument's identity whatever the case.

    `options` names those that the driver understands. `zero` zeroes a sensor, and returns what it read before, in W.
    """

    identity: str
    read: Callable[[Link, Request], Readings]
    options: Sequence[str] = ()
    zero: Callable[[Link, Request], float] | None = None
    dialect: Dialect = SCPI


def whole_option(request: Request, name: str, highest: int) -> int:
    """A channel or the like, counted from 1, which is also the default."""
    typed = request.options.get(name, "1").strip()
    if typed not in map(str, range(1, highest + 1)):
        raise refusal(f"{name}={typed} is not possible", fix=f"Give a whole number from 1 to {highest}.")
    return int(typed)


def quantity_option(request: Request, name: str, unit: str, default: str) -> float:
    return positive_quantity(request.options.get(name, default), unit, name)


def positive_quantity(typed: str, unit: str, name: str) -> float:
    """The unit must be typed: elsewhere a bare frequency is in GHz, and an instrument would take it for Hz."""
    with located(None, name):
        number = parse_measure(typed)
        if number.unit is None:
            raise refusal(f"{typed.strip()} has no unit", fix=f"Add {unit}, or a multiple of it.")
        if not 0 < (value := number.to(parse_unit(unit))) < math.inf:
            raise refusal(f"{typed.strip()} is not above zero", fix="Give a positive value.")
    return value


def check_wanted(request: Request, offered: Sequence[str]) -> None:
    if lacking := [name for name in request.wanted if name not in offered]:
        cause = f"this measurement gives {', '.join(offered)}, and not {', '.join(lacking)}"
        raise refusal(cause, fix="Check the address, and that the budget or the file's ending suits the instrument.")
