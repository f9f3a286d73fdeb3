"""Serves a simulated instrument on 127.0.0.1, with faults on demand.

`Simulator.instrument.truth` gives the noise-free values that a correct driver obtains:

- network analysers: `truth(parameter="S11", corrected=None)`, the frequencies in Hz and the complex values
- power meters: `truth(frequency=1e9, channel=1, zeroed=True)`, the power in W
- spectrum analyser: `truth(quantity="peak", offset=1e4)`, see `SpectrumAnalyser.truth`
"""

from __future__ import annotations

import contextlib
import re
import select
import socket
import threading
from collections.abc import Callable, Mapping
from functools import partial

from budget_engine.acquisition.simulators.hp_vna import HpAnalyser
from budget_engine.acquisition.simulators.instrument import Instrument, UnknownCommand
from budget_engine.acquisition.simulators.power_meters import N1912a, Nrp, Nrvd
from budget_engine.acquisition.simulators.scpi_vna import Pna, Znc
from budget_engine.acquisition.simulators.spectrum_analyser import SpectrumAnalyser
from budget_engine.errors import refusal, suggestion

HOST = "127.0.0.1"
MODELS: Mapping[str, Callable[[], Instrument]] = {
    "8753c": partial(HpAnalyser, "8753C", 300e3, 3e9),
    "8722d": partial(HpAnalyser, "8722D", 50e6, 18e9),
    "e8361a": Pna,
    "znc": Znc,
    "nrvd": Nrvd,
    "nrp": Nrp,
    "n1912a": N1912a,
    "e4440a": SpectrumAnalyser,
}
FAULTS = ("timeout", "short", "late", "overload", "drop", "error")


class Simulator:
    """A context manager that serves one connection after another. The instrument keeps its state between them."""

    def __init__(self, model: str, port: int = 0) -> None:
        if model.casefold() not in MODELS:
            listed = f"The models are {', '.join(MODELS)}."
            raise refusal(f"there is no simulator for {model}", fix=f"{suggestion(model, MODELS)} {listed}".strip())
        self.instrument = MODELS[model.casefold()]()
        self.port = port
        self.log: list[str] = []
        self.rejected: list[str] = []
        self.late_seconds = 0.4
        self._faults: list[tuple[str, re.Pattern[str]]] = []

    @property
    def resource(self) -> str:
        return f"TCPIP0::{HOST}::{self.port}::SOCKET"

    def fail(self, kind: str, on: str | None = None, late_seconds: float | None = None) -> None:
        """Arm one fault for the next command in which the regular expression `on` is found, in any case.

        By default that is the model's data query.
        """
        if kind not in FAULTS:
            raise refusal(f"there is no fault called {kind}", fix=f"The faults are {', '.join(FAULTS)}.")
        if late_seconds is not None:
            self.late_seconds = late_seconds
        self._faults.append((kind, re.compile(on or self.instrument.data_query, re.IGNORECASE)))

    def __enter__(self) -> Simulator:
        try:
            self._listener = socket.create_server((HOST, self.port))
        except OSError:
            raise refusal(
                f"port {self.port} of this computer is taken or not allowed",
                fix="Stop the program that uses it, or give --port 0 to take a free one.",
            ) from None
        self.port = self._listener.getsockname()[1]
        # Closing one end of the pair wakes the thread from any wait, on Windows too.
        self._stop, self._stopped = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, name="simulator", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.close()
        self._thread.join()
        self._stopped.close()
        self._listener.close()

    def _readable(self, source: socket.socket) -> bool:
        """Commands that arrived before the stop are still carried out: a driver's last ones restore the set-up."""
        return source in select.select([source, self._stopped], [], [])[0]

    def _serve(self) -> None:
        while self._readable(self._listener):
            with contextlib.suppress(OSError), self._listener.accept()[0] as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                connection.setblocking(False)
                self._converse(connection)

    def _converse(self, connection: socket.socket) -> None:
        unfinished = b""
        while self._readable(connection) and (received := connection.recv(65536)):
            *messages, unfinished = (unfinished + received).split(b"\n")
            for message in messages:
                reply = self._reply(message.decode("latin-1"))
                if reply is None:
                    return
                self._send(connection, reply)

    def _send(self, connection: socket.socket, reply: bytes) -> None:
        # A client that has left may have sent further commands, and these still count.
        with contextlib.suppress(ConnectionError):
            while reply and select.select([self._stopped], [connection], [])[1]:
                reply = reply[connection.send(reply) :]

    def _reply(self, message: str) -> bytes | None:
        """What to send back for one message, or None to hang up."""
        answers, faults = [], set()
        for typed, command in self.instrument.split(message):
            self.log.append(typed)
            fault = self._fault_for(typed, command)
            if fault == "drop":
                return None
            faults.add(fault)
            if fault == "overload":
                self.instrument.overloaded = True
            if fault == "error":
                self.instrument.errors.append((-310, "System error"))
            try:
                answer = self.instrument.execute(command)
            except UnknownCommand:
                self.rejected.append(typed)
                continue
            if answer is not None:
                answers.append(answer)
        reply = self.instrument.joined(answers)
        if "late" in faults:
            select.select([self._stopped], [], [], self.late_seconds)
        if "timeout" in faults:
            return b""
        return reply[: len(reply) // 2] if "short" in faults else reply

    def _fault_for(self, typed: str, command: str) -> str | None:
        for index, (kind, pattern) in enumerate(self._faults):
            if pattern.search(typed) or pattern.search(command):
                del self._faults[index]
                return kind
        return None
