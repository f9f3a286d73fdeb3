"""A dialogue with an instrument: checked replies, its error queue, and the settings that must be put back."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budget_engine.acquisition.readings import OVERLOAD
from budget_engine.errors import BudgetEngineError, refusal, shortened

if TYPE_CHECKING:
    from budget_engine.acquisition.visa.transport import Port

_LONGEST_QUEUE = 200
_LONGEST_BLOCK = 1 << 26


@dataclass(frozen=True)
class Dialect:
    """How to ask for the identity, for the oldest entry of the error queue, and for a 1 when `{}` has ended."""

    identify: str
    next_error: str
    completed: str


SCPI = Dialect("*IDN?", "SYST:ERR?", "{};*OPC?")


@dataclass(frozen=True)
class Undo:
    """`command` puts a setting back. It has worked if `query` then gives `answer`."""

    command: str
    query: str | None = None
    answer: str = ""


class Link:
    def __init__(self, port: Port, dialect: Dialect = SCPI) -> None:
        self.port, self.dialect, self.identity = port, dialect, ""
        self._undo: list[Undo] = []

    def write(self, command: str) -> None:
        """Send a command, and make sure that the instrument took it."""
        _refuse(self.errors(command), command)

    def ask(self, query: str, wait: float = 0, after: str | None = None) -> str:
        """`wait` is the time in seconds that it needs, on top of the time-out. The command `after` is sent first."""
        self.port.send(*filter(None, (after, query)))
        seconds = self.port.timeout + wait
        # An empty line is the line feed that may follow an HP block.
        return self.port.line(query, seconds) or self.port.line(query, seconds)

    def text(self, query: str) -> str:
        return self.ask(query).strip("'\"")

    def numbers(self, query: str, wait: float = 0) -> NDArray[np.float64]:
        return parsed(self.ask(query, wait), query)

    def number(self, query: str, wait: float = 0) -> float:
        values = self.numbers(query, wait)
        if len(values) != 1:
            raise garbled(query, f"{len(values)} numbers in place of one")
        return float(valid(values, query)[0])

    def flag(self, query: str) -> bool:
        reply = self.ask(query)
        if not (_same(reply, "1") or _same(reply, "0")):
            raise garbled(query, repr(reply))
        return _same(reply, "1")

    def complete(self, command: str, wait: float) -> None:
        """Send a command that takes up to `wait` seconds, and wait for its end."""
        message = self.dialect.completed.format(command)
        if not _same(reply := self.ask(message, wait), "1"):
            raise garbled(message, repr(reply))
        self.check(command)

    def block(self, query: str, count: int) -> NDArray[np.float64]:
        """`count` big-endian 64-bit numbers, in an IEEE 488.2 block or in HP's `#A` block."""
        self.port.send(query)
        head = self.port.exactly(2, query)
        if head == b"#A":
            size = int.from_bytes(self.port.exactly(2, query), "big")
        elif re.fullmatch(rb"#[1-9]", head) and (digits := self.port.exactly(int(head[1:]), query)).isdigit():
            size = int(digits)
        else:
            raise garbled(query, "not a block of binary data")
        if size != 8 * count or size > _LONGEST_BLOCK:
            raise garbled(query, f"a block of {size} bytes in place of {8 * count}")
        try:
            data = self.port.exactly(size, query)
            rest = "" if head == b"#A" else self.port.line(query, self.port.timeout)
        except BudgetEngineError as error:
            cause = f"the reply to {query} broke off before its {size} bytes were complete"
            raise refusal(cause, fix=error.problems[0].fix) from None
        if rest:
            raise garbled(query, "longer than its header says")
        self.check(query)
        return valid(np.frombuffer(data, ">f8"), query)

    def errors(self, after: str | None = None) -> list[str]:
        """Empties the error queue."""
        found, query = list[str](), self.dialect.next_error
        for _ in range(_LONGEST_QUEUE):
            reply = self.ask(query, after=None if found else after)
            if not (entry := re.match(r"([+-]?\d+)(\.0*)?\s*(,\s*[^\s\d+-]|$)", reply)):
                raise garbled(query, repr(reply))
            if int(entry[1]) == 0:
                return found
            found.append(shortened(reply, 160))
        raise refusal(f"the instrument reports errors without end: {found[-1]}", fix="Look at its display.")

    def check(self, subject: str) -> None:
        _refuse(self.errors(), subject)

    def keep(self, setting: str) -> str:
        """Have a SCPI setting put back at the end to what it is now, which is returned."""
        found = self.ask(f"{setting}?")
        self.afterwards(f"{setting} {found}", f"{setting}?", found)
        return found

    def change(self, setting: str, value: str) -> None:
        """Set a SCPI setting for the time of this dialogue."""
        if not _same(found := self.ask(f"{setting}?"), value):
            self.afterwards(f"{setting} {found}", f"{setting}?", found)
            self.write(f"{setting} {value}")

    def afterwards(self, command: str, query: str | None = None, answer: str = "") -> None:
        """Call this before the change that `command` undoes, since the link may fail in the middle of it."""
        self._undo.append(Undo(command, query, answer))

    def put_back(self) -> None:
        """Undo the changes, the last one first. Those that fail stay `outstanding`, and a dead link raises."""
        for index in reversed(range(len(self._undo))):
            if self._undone(self._undo[index]):
                del self._undo[index]

    def _undone(self, undo: Undo) -> bool:
        if undo.query is None:
            return not self.errors(undo.command)
        # Sending a value that is already set can have effects of its own, such as ending an automatic coupling.
        if _same(self.ask(undo.query), undo.answer):
            return True
        self.errors(undo.command)
        return _same(self.ask(undo.query), undo.answer)

    @property
    def outstanding(self) -> Sequence[str]:
        return [undo.command for undo in reversed(self._undo)]


def _refuse(errors: Sequence[str], subject: str) -> None:
    if errors:
        cause = f"after {subject} the instrument reports {'; '.join(dict.fromkeys(errors))}"
        raise refusal(cause, fix="Look the error up in the instrument's manual, and check its set-up.")


def parsed(reply: str, query: str) -> NDArray[np.float64]:
    try:
        return np.array([float(item) for item in reply.split(",")])
    except ValueError:
        raise garbled(query, repr(reply)) from None


def valid(values: ArrayLike, query: str) -> NDArray[np.float64]:
    numbers = np.array(values, dtype=np.float64)
    if not (np.abs(numbers) < OVERLOAD).all():
        fix = "Check the signal level, the range and the connection, and measure again."
        raise refusal(f"the reply to {query} marks an overload or a missing value", fix=fix)
    return numbers


def garbled(query: str, what: str) -> BudgetEngineError:
    fix = "Check that the driver suits the instrument and that no other program is using it, and measure again."
    return refusal(f"the reply to {query} is not as expected: {shortened(what)}", fix=fix)


def _same(first: str, second: str) -> bool:
    a, b = ({"ON": "1", "OFF": "0"}.get(word, word) for word in map(_plain, (first, second)))
    try:
        return math.isclose(float(a), float(b), rel_tol=1e-9)
    except ValueError:
        return a == b


def _plain(reply: str) -> str:
    return re.sub(r"[\s'\"+]", "", reply).upper()
