"""Finds the source that reads a name: those of other packages first, then our own."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import EntryPoint, entry_points

import numpy as np

from budget_engine.acquisition.reading_tables import TableSource
from budget_engine.acquisition.readings import Readings, Request, Source
from budget_engine.acquisition.touchstone import TouchstoneSource
from budget_engine.acquisition.visa.source import VisaSource
from budget_engine.errors import Place, refusal


def read_source(name: str, request: Request | None = None) -> Readings:
    """Read a Touchstone file, a table, an instrument, or whatever an installed plug-in accepts."""
    readings = next(source for source in _sources() if source.accepts(name)).read(name, request or Request())
    arrays = {key: column.values for key, column in readings.columns.items()}
    if readings.frequency is not None:
        arrays["frequency"] = readings.frequency
    fix = "Check the source, or the plug-in that read it."
    shapes = {np.shape(values) for values in arrays.values()}
    if len(shapes) != 1 or len(min(shapes)) != 1 or not min(shapes)[0]:
        raise refusal("the columns are empty or differ in length", Place(readings.origin), fix)
    for key, values in arrays.items():
        if not np.isfinite(values).all():
            raise refusal(f"{key} holds a value that is no number", Place(readings.origin), fix)
    return readings


@cache
def _plug_ins(search_path: tuple[str, ...]) -> list[EntryPoint]:
    """Looked up once for each search path, since that reads the metadata of every installed package."""
    return sorted(entry_points(group="budget_engine.sources"), key=lambda entry: entry.name)


def _sources() -> Iterator[Source]:
    for entry in _plug_ins(tuple(sys.path)):
        try:
            source: Source = entry.load()()
        except Exception as error:  # a plug-in's import can raise anything
            cause = f"the plug-in {entry.name} ({entry.value}) cannot be loaded: {error!r}"
            raise refusal(cause, fix="Update or uninstall its package.") from None
        yield source
    yield from (VisaSource(), TouchstoneSource(), TableSource())
