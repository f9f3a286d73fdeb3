"""The differences in meaning between two versions of a file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from budget_engine.bounds.regions import cut, ends_of, inner_ends
from budget_engine.diff.canonical_budget import Fact, Key
from budget_engine.diff.canonical_other_files import DATA
from budget_engine.errors import Place
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import Interval, written_interval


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
        """In the new version or, for something removed, in the old one."""
        return self.new_place or self.old_place


def changes_between(old: Mapping[Key, Fact], new: Mapping[Key, Fact]) -> list[Change]:
    """A setup that came or went is one change, not one for each of its limits.

    A data file counts only if both versions have it, since a laboratory may keep its data out of git.
    """
    uncompared = {key for key in old.keys() ^ new.keys() if key[-1:] == (DATA,)}
    whole = {key for key in old.keys() ^ new.keys() if len(key) > 1 and key[-2] == "setup"}
    changes = []
    for key in {**new, **old}:
        within_a_whole_setup = any(key[: len(setup)] == setup != key for setup in whole)
        if key not in uncompared and not within_a_whole_setup:
            changes += _compared(_subject(key), old.get(key), new.get(key))
    return changes


def _subject(key: Key) -> str:
    """The same words whichever budget reaches the value, so that it is listed once."""
    while key[:1] == ("uses",) and len(key) > 2:
        key = key[2:]
    if key[:1] == ("setup",) and len(key) > 2:
        return f"{' '.join(key[2:])} ({key[1]})"
    return " ".join(key)


def _compared(subject: str, old: Fact | None, new: Fact | None) -> list[Change]:
    """The changes of one fact: band by band where both versions have bands over the same axis."""
    if old == new:
        return []
    implied = _implied_unit(old) != _implied_unit(new)
    if old and new and (by_band := list(_band_by_band(subject, old, new))):
        return [replace(change, implied=implied) for change in by_band]
    old_text, new_text = (_text(fact, with_unit=implied and bool(old and new)) for fact in (old, new))
    if old and new and old.declared != new.declared:
        old_text, new_text = f"{old_text} {old.declared}".rstrip(), f"{new_text} {new.declared}".rstrip()
    old_place, new_place = (fact.place if fact else None for fact in (old, new))
    wording = any(fact.wording for fact in (old, new) if fact)
    return [Change(subject, old_text, new_text, old_place, new_place, wording, implied)]


def _implied_unit(fact: Fact | None) -> str:
    return fact.implied if fact else ""


def _text(fact: Fact | None, *, with_unit: bool) -> str | None:
    """As typed. `with_unit` adds the unit that follows from other entries."""
    if fact and with_unit and fact.implied not in ("", fact.text):
        return f"{fact.text} (in {fact.implied})"
    return fact.text if fact else None


def _rescaled(fact: Fact, source: Unit, target: Unit) -> Fact:
    """The fact with the edges of its bands in another unit."""
    factor = float(source.factor / target.factor) * math.pi ** float(source.pi - target.pi)

    def scaled(end: float) -> float:
        return end if source == target else float(f"{end * factor:.15g}")

    return replace(
        fact, bands=tuple((replace(i, low=scaled(i.low), high=scaled(i.high)), part) for i, part in fact.bands)
    )


def _band_by_band(subject: str, old: Fact, new: Fact) -> Iterator[Change]:
    """A moved edge shows as the range between its two positions, with the value before and after."""
    if not old.over or not new.over:
        return
    (old_axis, old_unit), (axis, unit) = old.over, new.over
    if (old_axis, old_unit.dimension, old_unit.zero) != (axis, unit.dimension, unit.zero):
        return
    old = _rescaled(old, old_unit, unit)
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
