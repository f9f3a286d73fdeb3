"""The residual errors of a calibrated analyser, gathered from airline traces and attenuators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.acquisition.sources import read_source
from budget_engine.model.ranges import Interval
from budget_engine.vna.measured_limits import BandedLimit, parse_bands
from budget_engine.vna.ripple import Ripple, linearity, linearity_limits, ripple_limits, ripples, source_match_bound


@dataclass(frozen=True)
class ResidualErrors:
    """The ripples in each band, which are empty for a trace that was not given, and the linearity in dB/dB.

    `limits` holds the same figures as the entries of an influence table.
    """

    mismatch: Mapping[Interval, Ripple]
    short: Mapping[Interval, Ripple]
    linearity: float | None
    limits: Sequence[BandedLimit]

    @property
    def by_band(self) -> dict[Interval, dict[str, float]]:
        """In each band, the figures that the given traces yield."""
        return {band: self._figures(band) for band in self.mismatch or self.short}

    def _figures(self, band: Interval) -> dict[str, float]:
        mismatch, short = self.mismatch.get(band), self.short.get(band)
        figures: dict[str, float] = {}
        if mismatch:
            figures |= {"ripple_mismatch": 2 * mismatch.half, "directivity": mismatch.error}
        if short:
            figures |= {"ripple_short": 2 * short.half, "source_match": short.error}
        if mismatch and short:
            figures["source_match_bound"] = source_match_bound(mismatch, short)
        return figures


def residual_errors(
    mismatch: str | None, short: str | None, attenuators: str | None, bands: Sequence[str], port: int
) -> ResidualErrors:
    """Reads and evaluates those of the three sources that are named. `bands` are as the user typed them."""
    column = f"S{port}{port}"
    names = {"mismatch": mismatch, "short": short}
    traces = {kind: read_source(name, Request((column,))) for kind, name in names.items() if name}
    chosen = _shared_bands(list(traces.values()), bands)
    found, limits = {}, []
    for kind, trace in traces.items():
        found[kind] = ripples(trace, column, chosen, short=kind == "short")
        limits += ripple_limits(found[kind], Path(trace.origin).name, short=kind == "short")
    per_decibel = None
    if attenuators:
        per_decibel = linearity(read_source(attenuators))
        limits += linearity_limits(per_decibel, Path(attenuators).name)
    return ResidualErrors(found.get("mismatch", {}), found.get("short", {}), per_decibel, limits)


def _shared_bands(traces: Sequence[Readings], typed: Sequence[str]) -> list[Interval]:
    """The bands within the span that all traces cover."""
    sweeps = [trace.frequency for trace in traces if trace.frequency is not None]
    if not sweeps:
        return []
    return parse_bands(typed, max(f.min() for f in sweeps), min(f.max() for f in sweeps))
