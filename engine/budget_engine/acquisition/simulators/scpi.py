"""The SCPI grammar: short and long forms, optional nodes, suffixes, joined commands, overlapped operations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from budget_engine.acquisition.simulators.instrument import (
    Answer,
    CommandError,
    Instrument,
    UnknownCommand,
    illegal_value,
    number,
    switch,
)


@dataclass(frozen=True)
class Call:
    """A command's argument, and its numeric suffix, which is 1 if it was left out."""

    argument: str
    suffix: int

    @property
    def arguments(self) -> list[str]:
        return [part.strip("'\"") for part in _parts(self.argument, ",")]


Parser = Callable[[str], Any]


def _parts(text: str, separator: str) -> list[str]:
    parts = re.findall(rf"""(?:'[^']*'|"[^"]*"|[^{separator}])+""", text)
    return [part.strip() for part in parts if part.strip()]


def _short(word: str) -> str:
    return re.sub("[a-z]", "", word)


def _header(notation: str) -> re.Pattern[str]:
    """From the manuals' notation: capitals are the short form, [] is optional and # stands for a suffix."""
    marks = {"[": "(?:", "]": ")?", "#": r"(\d{1,4})?", "?": r"\?", "*": r"\*"}
    pattern = re.sub(r"[A-Za-z]+|[][#?*]", lambda m: marks.get(m[0]) or f"(?:{m[0]}|{_short(m[0])})", notation)
    return re.compile(pattern, re.IGNORECASE)


def choice(*words: str) -> Callable[[str], str]:
    """Reads one of the words in either form, and gives its short form."""

    def parse(text: str) -> str:
        for word in words:
            if text.upper() in (word.upper(), _short(word)):
                return _short(word)
        raise illegal_value()

    return parse


def real(low: float, high: float) -> Parser:
    return lambda text: number(text, low, high)


def whole(low: int, high: int) -> Parser:
    return lambda text: round(number(text, low, high))


def shown(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, int):
        return f"{value:+d}"
    return f"{value:+.11E}" if isinstance(value, float) else str(value)


def listed(values: Iterable[float]) -> str:
    return ",".join(shown(float(value)) for value in values)


class ScpiInstrument(Instrument):
    """An overlapped operation ends only when it is waited for, so a driver that does not wait reads old data."""

    highest_suffix = 1

    def __init__(self, identity: str, settings: dict[str, Any]) -> None:
        super().__init__(identity, settings)
        self.pending: list[Callable[[], None]] = []
        self._commands: list[tuple[re.Pattern[str], Callable[[Call], Answer], int]] = []
        self.on("*IDN?", lambda _: self.identity)
        self.on("*CLS", lambda _: self.errors.clear())
        self.on("*WAI", lambda _: self.finish())
        self.on("*OPC?", self._complete)
        self.on("*RST", lambda _: self.reset())
        self.on("SYSTem:PRESet", lambda _: self.preset())
        self.on("SYSTem:ERRor[:NEXT]?", self._next_error)

    def on(self, notation: str, action: Callable[[Call], Answer], suffixes: int | None = None) -> None:
        self._commands.append((_header(notation), action, suffixes or self.highest_suffix))

    def setting(
        self, notation: str, key: str, parse: Parser = switch, within: Callable[[int], dict[str, Any]] | None = None
    ) -> None:
        """The set and query forms of an entry of `settings`, or of the dictionary that `within` gives for a suffix."""
        holder = within or (lambda _: self.settings)
        self.on(notation, lambda call: holder(call.suffix).update({key: parse(call.argument)}))
        self.on(notation + "?", lambda call: shown(holder(call.suffix)[key]))

    def preset(self) -> None:
        self.pending.clear()

    def reset(self) -> None:
        self.preset()

    def finish(self) -> None:
        while self.pending:
            self.pending.pop(0)()

    def split(self, message: str) -> list[tuple[str, str]]:
        # SCPI 1999, volume 1, 6.2.4: after `;`, a header without a leading colon continues the previous path.
        commands, path = [], ""
        for typed in _parts(message, ";"):
            command = typed
            if not typed.startswith("*"):
                command = typed[1:] if typed.startswith(":") else path + typed
                path = "".join(re.split(r"\s", command)[0].rpartition(":")[:2])
            commands.append((typed, command))
        return commands

    def carry_out(self, command: str) -> Answer:
        header, *argument = re.split(r"\s+", command, maxsplit=1)
        for pattern, action, highest in self._commands:
            if found := pattern.fullmatch(header):
                suffix = int(next(filter(None, found.groups()), 1))
                if not 1 <= suffix <= highest:
                    raise CommandError(-114, "Header suffix out of range")
                return action(Call("".join(argument), suffix))
        raise UnknownCommand(-113, "Undefined header")

    def joined(self, answers: list[bytes]) -> bytes:
        return b";".join(answers) + b"\n" if answers else b""

    def _complete(self, _: Call) -> str:
        self.finish()
        return "1"

    def _next_error(self, _: Call) -> str:
        code, text = self.errors.pop(0) if self.errors else (0, "No error")
        return f'{code:+d},"{text}"'
