"""The differences in meaning between two versions of a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from budget_engine.audit.facts import Fact, Key
from budget_engine.audit.regions import cut, ends_of, inner_ends
from budget_engine.errors import Place
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.model.units import Unit


@dataclass(frozen=True)
class Change:
    """`old` is None for something added, and `new` for something removed.

    An `implied` change is one of a unit that is not typed there, but follows from other entries.
    """

    subject: str
    old: str | None
    new: str | None
    old_place: Place | None
    new_place: Place | None
    wording: bool = False
    implied: bool = False

    @property
    def place(self) -> Place | None:
        return self.new_place or self.old_place


def changes_between(old: Mapping[Key, Fact], new: Mapping[Key, Fact]) -> list[Change]:
    """A setup that came or went is one change, not one for each of its limits."""
    whole = {key for key in old.keys() ^ new.keys() if len(key) > 1 and key[-2] == "setup"}
    keys = (key for key in {**new, **old} if not any(key[: len(w)] == w != key for w in whole))
    return [change for key in keys for change in _compared(_subject(key), old.get(key), new.get(key))]


def _subject(key: Key) -> str:
    """The same words whichever budget reaches the value, so that it is listed once."""
    while key[:1] == ("uses",) and len(key) > 2:
        key = key[2:]
    if key[0] == "setup" and len(key) > 2:
        return f"{' '.join(key[2:])} ({key[1]})"
    return " ".join(key)


def _compared(subject: str, old: Fact | None, new: Fact | None) -> Iterator[Change]:
    if old == new:
        return
    if (
        old
        and new
        and old.over
        and new.over
        and old.over[0] == new.over[0]
        and old.over[1].dimension == new.over[1].dimension
    ):
        yield from _band_by_band(subject, _rescaled(old, old.over[1], new.over[1]), new, new.over[1])
    else:
        wording = any(fact.wording for fact in (old, new) if fact)
        yield Change(
            subject,
            old.text if old else None,
            new.text if new else None,
            old.place if old else None,
            new.place if new else None,
            wording,
        )


def _rescaled(fact: Fact, source: Unit, target: Unit) -> Fact:
    def scaled(end: float) -> float:
        return end if source == target else float(f"{end * float(source.factor / target.factor):.15g}")

    return replace(
        fact, bands=tuple((replace(i, low=scaled(i.low), high=scaled(i.high)), part) for i, part in fact.bands)
    )


def _band_by_band(subject: str, old: Fact, new: Fact, unit: Unit) -> Iterator[Change]:
    """A moved edge shows as the range between its two positions, with the value before and after."""
    ends = [end for fact in (old, new) for interval, _ in fact.bands for end in ends_of(interval)]
    before, after = (iter(fact.bands) for fact in (old, new))
    current = [next(before, None), next(after, None)]
    for piece in cut(Interval(min(ends).value, max(ends).value), ends):
        probe = np.array(inner_ends(piece))
        probe = np.nan_to_num(probe, posinf=1e300, neginf=-1e300)
        found: list[Fact | None] = []
        for side, bands in enumerate((before, after)):
            while (band := current[side]) and not band[0].contains(probe).all() and band[0].high <= piece.high:
                current[side] = next(bands, None)
            found.append(band[1] if band and band[0].contains(probe).all() else None)
        yield from _compared(f"{subject}, {written_interval(piece, unit)}", *found)
