"""What every simulated instrument has: settings, an error queue, seeded noise, and the reading of arguments."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

OVERLOAD = 9.9e37
Answer = str | bytes | None

_SCALES = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DB": 1.0, "S": 1.0, "MS": 1e-3}


class CommandError(Exception):
    """A command that is not carried out. It leaves a code and a text in the error queue, and no answer."""

    def __init__(self, code: int, text: str) -> None:
        super().__init__(code, text)
        self.entry = (code, text)


class UnknownCommand(CommandError):
    """A command that is not in the instrument's language."""


class Instrument(ABC):
    """`settings` holds what an operator sees and would want back. `transfer` holds the format of data on the bus."""

    data_query: str

    def __init__(self, identity: str, settings: dict[str, Any]) -> None:
        self.identity = identity
        self.settings = settings
        self.transfer: dict[str, Any] = {}
        self.errors: list[tuple[int, str]] = []
        self.overloaded = False
        self.random = np.random.default_rng(1)

    @abstractmethod
    def split(self, message: str) -> list[tuple[str, str]]:
        """The commands of a message, each as typed and as understood."""

    @abstractmethod
    def carry_out(self, command: str) -> Answer: ...

    @abstractmethod
    def joined(self, answers: list[bytes]) -> bytes:
        """The answers to one message as they go over the bus."""

    def execute(self, command: str) -> bytes | None:
        try:
            answer = self.carry_out(command)
        except CommandError as error:
            self.errors.append(error.entry)
            if isinstance(error, UnknownCommand):
                raise
            return None
        return answer.encode("latin-1") if isinstance(answer, str) else answer

    def take_overload(self) -> bool:
        """Whether the data now being sent are overloaded. The next ones are sound again."""
        overloaded, self.overloaded = self.overloaded, False
        return overloaded


def number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    found = re.fullmatch(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)", text.strip().upper())
    if not found or found[2] not in _SCALES:
        raise CommandError(-104, "Data type error")
    value = float(found[1]) * _SCALES[found[2]]
    if not (math.isfinite(value) and low <= value <= high):
        raise CommandError(-222, "Data out of range")
    return value


def switch(text: str) -> bool:
    word = text.strip().upper()
    if word not in ("ON", "OFF", "1", "0"):
        raise illegal_value()
    return word in ("ON", "1")


def illegal_value() -> CommandError:
    return CommandError(-224, "Illegal parameter value")
