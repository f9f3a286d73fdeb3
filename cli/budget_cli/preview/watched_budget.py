"""A budget that is kept in step with its files."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from watchfiles import watch

from budget_engine.budget import Budget, load_with
from budget_engine.errors import BudgetEngineError, Problem, Problems
from budget_engine.files.text import normalised, read_bytes

_QUIET_MS = 15  # after the last event, so that a save in several steps is read once
_LOOK_MS = 400  # without any event, since network drives may send none


@dataclass(frozen=True)
class State:
    """One reading of the files. `contents` has every file that was asked for, and None for those not readable."""

    version: str
    contents: Mapping[Path, bytes | None]
    budget: Budget | None
    errors: tuple[Problem, ...]


@contextmanager
def recorded(errors: list[Problem]) -> Iterator[None]:
    """Whatever goes wrong is shown on the page, and the next save gets a new try."""
    try:
        yield
    except BudgetEngineError as error:
        errors += error.problems
    except Exception as error:
        errors.append(Problem(f"Budget Engine has a fault of its own: {error!r}", fix="Please report it."))


class Sources:
    """Events only tell when to look. The contents decide, so it does not matter how an editor saves."""

    def __init__(self, path: Path) -> None:
        self.path = normalised(path)
        self._lock = threading.Lock()
        self.state = self._read()

    def current(self) -> State:
        with self._lock:
            if any(Problems().attempt(read_bytes, path) != data for path, data in self.state.contents.items()):
                self.state = self._read()
            return self.state

    def follow(self, stop: threading.Event) -> None:
        while not stop.is_set():
            folders = self._folders()
            try:
                for _ in watch(
                    *folders,
                    watch_filter=None,
                    debounce=100,
                    step=_QUIET_MS,
                    stop_event=stop,
                    rust_timeout=_LOOK_MS,
                    yield_on_timeout=True,
                    recursive=False,
                ):
                    self.current()
                    if self._folders() != folders:
                        break
            except (OSError, RuntimeError):  # a folder has just gone, or the system has no watches left
                stop.wait(_LOOK_MS / 1000)
                self.current()

    def _folders(self) -> set[Path]:
        """Folders outlast a save by rename. A missing one is awaited in the nearest that exists."""
        files = [spelling for path in self.state.contents for spelling in _spellings(path)]
        return {next((folder for folder in file.parents if _is_folder(folder)), Path.cwd()) for file in files}

    def _read(self) -> State:
        contents: dict[Path, bytes | None] = {self.path: None}

        def noting(path: Path) -> bytes:
            data = contents.setdefault(normalised(path), None)
            if data is None:
                data = contents[normalised(path)] = read_bytes(path)
            return data

        budget, errors = None, list[Problem]()
        with recorded(errors):
            budget = load_with(self.path, noting)
        return State(secrets.token_hex(8), contents, budget, tuple(errors))


def _spellings(path: Path) -> list[Path]:
    try:
        return [path, path.resolve()]
    except (OSError, RuntimeError, ValueError):
        return [path]


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False
