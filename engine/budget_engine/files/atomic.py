"""Writes a file so that a failure leaves the earlier one whole."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from budget_engine.errors import refusal
from budget_engine.files.text import shown


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    new_folders: list[Path] = []
    try:
        new_folders = [folder for folder in target.parents if not folder.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            target.open("r+b").close()  # fails on a file that is locked or write-protected
            shutil.copymode(target, temporary)
        temporary.replace(target)
        new_folders = []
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
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
        for folder in new_folders:
            with contextlib.suppress(OSError):
                folder.rmdir()
