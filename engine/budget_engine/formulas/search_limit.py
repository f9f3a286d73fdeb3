"""Stops SymPy's search for a limit where it takes too long."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from budget_engine import caps
from budget_engine.errors import refusal


class _Spent(BaseException):
    """Passes through SymPy, which catches Exception in places."""


@contextmanager
def bounded_search() -> Iterator[None]:
    """Stops SymPy's search for a limit, whose length nothing foretells. Calls count, as time varies by machine."""
    left = caps.SINGULARITY_CALLS

    def count(frame: FrameType, event: str, _argument: object) -> None:
        nonlocal left
        if event == "call" and (left := left - 1) < 0:
            # Python would swallow the exception in a generator that is being closed, or in a finaliser.
            ours = frame.f_globals.get("__name__", "").startswith("sympy.")
            if ours and not frame.f_code.co_flags & inspect.CO_GENERATOR:
                raise _Spent

    if sys.getprofile() is not None:  # a profiler is at work, and would be switched off
        yield
        return
    sys.setprofile(count)
    try:
        yield
    except _Spent:
        raise refusal(
            f"a formula is 0/0 or 0·∞ at a point, and the limit of {caps.SINGULARITY_CALLS} tries did not resolve that",
            fix="Cancel the common factor in the formula, or leave out that point.",
        ) from None
    finally:
        sys.setprofile(None)
