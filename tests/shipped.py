"""The shipped budgets, read and compiled once in each process. Not for a test of loading itself."""

from functools import cache

import budget_engine
from budget_engine.files.library import LIBRARY


def load(name):
    """By its name in the library, with or without the ending. The working folder has no say."""
    return _loaded((LIBRARY / "budgets" / name).with_suffix(".yaml"))


_loaded = cache(budget_engine.load)
