"""Bytes to and from the one resource that the user named. This is the only module that uses PyVISA."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import pyvisa
from pyvisa.constants import StatusCode
from pyvisa.resources import MessageBasedResource

from budget_engine.errors import BudgetEngineError, Problem, refusal, shortened

_CHECK = "Check the cable, the address, and that the instrument is on and no other program is using it."


class Silence(BudgetEngineError):
    """A reply did not come in time. PyVISA-py reports a connection closed by the instrument in the same way."""


class Port:
    def __init__(self, name: str, timeout: float) -> None:
        self.name, self.timeout = name, timeout
        self._resource = self._opened()

    def _opened(self) -> MessageBasedResource:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                resource = _library().open_resource(self.name, open_timeout=_milliseconds(self.timeout))
        # The back ends raise anything here, down to a bare Exception.
        except Exception as error:
            fix = _CHECK if self.name.upper().startswith("TCPIP") else f"{_CHECK} GPIB and USB need a VISA library."
            raise refusal(f"it cannot be opened: {_reason(error)}", fix=fix) from None
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise refusal("this kind of resource takes no commands", fix="Name one that ends in ::INSTR or ::SOCKET.")
        return resource

    @property
    def _is_socket(self) -> bool:
        return self.name.upper().endswith("::SOCKET")

    def send(self, *commands: str) -> None:
        """On a socket they go out together: TCP would hold the second back until the first is acknowledged."""
        with self._guarded(commands[0], self.timeout):
            messages = [command.encode("latin-1") + b"\n" for command in commands]
            for message in [b"".join(messages)] if self._is_socket else messages:
                self._resource.write_raw(message)

    def line(self, command: str, seconds: float) -> str:
        with self._guarded(command, seconds):
            self._resource.read_termination = "\n"
            return self._resource.read_raw().decode("latin-1").strip()

    def exactly(self, count: int, command: str) -> bytes:
        with self._guarded(command, self.timeout):
            self._resource.read_termination = None
            return self._resource.read_bytes(count)

    def start_afresh(self) -> None:
        """Discard replies that are still to come, so that none is taken for the answer to a later question."""
        if not self._is_socket:
            with suppress(BudgetEngineError), self._guarded("device clear", self.timeout):
                self._resource.clear()
                return
        # A socket has no device clear, and PyVISA-py's stand-in never returns once the other end has closed.
        self.close()
        self._resource = self._opened()

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

    @contextmanager
    def _guarded(self, command: str, seconds: float) -> Iterator[None]:
        try:
            self._resource.timeout = _milliseconds(seconds)
            yield
        except Exception as error:
            if isinstance(error, pyvisa.VisaIOError) and error.error_code == StatusCode.error_timeout:
                cause = f"no complete reply to {command} within {seconds:.3g} s"
                fix = "The instrument is slow or the connection was lost. Check the cable, or raise --timeout."
                raise Silence(Problem(cause, None, fix)) from None
            raise refusal(f"the connection failed at {command}: {_reason(error)}", fix=_CHECK) from None


@cache
def _library() -> pyvisa.ResourceManager:
    """PyVISA takes a vendor's library if there is one, and else PyVISA-py. The search for it is slow."""
    return pyvisa.ResourceManager()


def _milliseconds(seconds: float) -> int:
    return max(1, round(min(seconds, 1e6) * 1000))


def _reason(error: Exception) -> str:
    return shortened(" ".join(str(error).split()) or type(error).__name__, 200)
