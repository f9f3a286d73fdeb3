"""What the commands print besides documents. Messages go to standard error, and JSON alone to standard output."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable

from budget_engine import Problem

FINDING, FAULT, INTERRUPTED = 1, 2, 130


def printable(text: str) -> str:
    """Control characters from a user's file are made visible, so that they cannot steer the terminal."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def tell(message: object) -> None:
    """Prints a message on standard error."""
    print(printable(str(message)), file=sys.stderr)


def tell_all(problems: Iterable[Problem]) -> None:
    """Each problem once."""
    for problem in dict.fromkeys(problems):
        tell(problem)


def print_json(data: object) -> None:
    print(json.dumps(data, allow_nan=False))
