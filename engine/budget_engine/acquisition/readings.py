"""What a source of measured data is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from budget_engine.captions.said import Said
from budget_engine.errors import Place, Problem
from budget_engine.version import __version__

OVERLOAD = 9e37
"""SCPI instruments send 9.9e37 for an overload and 9.91e37 for "not a number"."""
EXAMPLE = "example figures"
"""A key of `about`. Whatever is made from such readings is a draft."""


@dataclass(frozen=True)
class Column:
    """One value for each point, complex for an S-parameter. With no `unit` they are in that of whatever takes them.

    `covariance` holds a 2×2 matrix of the real and imaginary parts for each point, where the source knows it.
    """

    values: NDArray[Any]
    unit: str | None = None
    covariance: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class Readings:
    """Columns of equal length, by name: `S11`, `S21`, `power`, and so on, beside the `frequency` in Hz.

    `origin` names the file or instrument, and `about` holds its identity, settings and time. `reference` is the
    reference impedance in Ω, and `corrected` is False for data that is known to be raw.
    """

    origin: str
    frequency: NDArray[np.float64] | None
    columns: Mapping[str, Column]
    about: Mapping[str, str] = field(default_factory=dict)
    reference: float = 50.0
    corrected: bool | None = None
    notices: Sequence[Problem] = ()


@dataclass(frozen=True)
class TableReadings(Readings):
    """With the `titles` above the table, and what the `headings` say besides a unit, such as `(k=1)`.

    `remarks` holds the words in its rows, each with the position of its reading.
    """

    titles: Sequence[tuple[Place, str]] = ()
    headings: Mapping[str, Sequence[Said]] = field(default_factory=dict)
    remarks: Sequence[tuple[int, Place, str]] = ()


@dataclass(frozen=True)
class Request:
    """`wanted` names the columns needed; an instrument measures those, or its usual ones if there are none.

    `frequencies`, in Hz, are for an instrument that must be told them, such as a power meter. `options` holds what
    only one kind of source understands.
    """

    wanted: tuple[str, ...] = ()
    frequencies: tuple[float, ...] = ()
    raw: bool = False
    driver: str | None = None
    timeout: float | None = None
    options: Mapping[str, str] = field(default_factory=dict)


class Source(Protocol):
    """Reads one kind of file or instrument. Bad input and faults raise `BudgetEngineError`."""

    def accepts(self, name: str) -> bool:
        """Whether a name that the user gave is of this kind, told without opening anything."""

    def read(self, name: str, request: Request) -> Readings: ...


def notes(readings: Readings) -> list[str]:
    """The comment lines in which a stored file keeps `about` and `corrected`."""
    state = {} if readings.corrected is None else {"corrected": "yes" if readings.corrected else "no"}
    lines = (" ".join(f"{key}: {text}".split()) for key, text in {**readings.about, **state}.items())
    return [f"Written by Budget Engine {__version__}", *lines]


def noted(comments: Iterable[str]) -> tuple[dict[str, str], bool | None]:
    """`about` and `corrected` from the comments of a file that we wrote."""
    lines = list(comments)
    if not any(line.startswith("Written by Budget Engine") for line in lines):
        return {}, None
    about = {key: text for key, sign, text in (line.partition(": ") for line in lines) if sign}
    return about, {"yes": True, "no": False}.get(about.pop("corrected", ""))
