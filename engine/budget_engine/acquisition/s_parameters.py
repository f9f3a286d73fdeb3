"""Finds the S-parameters among the columns of readings."""

from __future__ import annotations

import re

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.errors import Place, refusal

BOTH_PORTS = ("S11", "S21", "S12", "S22")
"""In the order of a Touchstone file."""


def is_s_parameter(name: str) -> bool:
    return bool(re.fullmatch(r"S[1-9][1-9]", name))


def is_reflection(name: str) -> bool:
    return is_s_parameter(name) and name[1] == name[2]


def at_port(name: str, port: int) -> str:
    """A budget speaks of port 1. For another port, the two numbers change places."""
    return "S" + name[1:].translate({ord("1"): str(port), ord(str(port)): "1"}) if is_s_parameter(name) else name


def s_parameter(readings: Readings, name: str) -> Column | None:
    """A one-port file calls its column S11, whichever port it was measured on."""
    one_port = list(filter(is_s_parameter, readings.columns)) == ["S11"] and is_reflection(name)
    return readings.columns.get("S11" if one_port else name)


def of_several_ports(readings: Readings) -> list[str]:
    """The S-parameters of readings that hold more than one. A single one may stand for any port."""
    names = list(filter(is_s_parameter, readings.columns))
    return names if len(names) > 1 else []


def check_corrected(readings: Readings, fix: str = "Use corrected data.") -> None:
    if readings.corrected is False:
        raise refusal("the data were taken with the error correction off", Place(readings.origin), fix)
