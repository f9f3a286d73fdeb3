"""Writes a file so that a failure leaves the earlier one whole."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from budget_engine.errors import refusal
from budget_engine.files.text import read_disk, shown


def write_atomically(path: Path, data: bytes) -> None:
    with _prepared(path, data) as put_in_place:
        put_in_place()


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Replaces all of some existing files, or none. The old and the new contents are on disk before the first moves."""
    with contextlib.ExitStack() as stack:
        undo = [stack.enter_context(_prepared(path, read_disk(path))) for path in contents]
        steps = [stack.enter_context(_prepared(path, data)) for path, data in contents.items()]
        with contextlib.ExitStack() as on_failure:
            for put_in_place, put_back in zip(steps, undo, strict=True):
                put_in_place()
                on_failure.callback(put_back)
            on_failure.pop_all()


@contextlib.contextmanager
def _prepared(path: Path, data: bytes) -> Iterator[Callable[[], None]]:
    """Writes the data beside the file, and gives the function that makes them the file."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    new_folders: list[Path] = []

    def put_in_place() -> None:
        with _explaining(path):
            temporary.replace(target)
        new_folders.clear()

    try:
        with _explaining(path):
            new_folders += [folder for folder in target.parents if not folder.exists()]
            target.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                target.open("r+b").close()  # fails on a file that is locked or write-protected
                shutil.copymode(target, temporary)
        yield put_in_place
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
        for folder in new_folders:
            with contextlib.suppress(OSError):
                folder.rmdir()


@contextlib.contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise refusal(
            f"{shown(path)} cannot be written: it is open in Excel or another program, or write-protected",
            fix="Close it and run the command again, or choose another name with -o.",
        ) from None
    except OSError as error:
        raise refusal(
            f"{shown(path)} cannot be written: {error.strerror or error}",
            fix="Nothing was changed in that file. Free some space, or choose another place with -o.",
        ) from None
