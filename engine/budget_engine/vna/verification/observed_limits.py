"""What a verification found in each band, as the limits of an influence table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from budget_engine.acquisition.s_parameters import is_reflection
from budget_engine.array_types import Array
from budget_engine.errors import refusal
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import Interval, written_interval
from budget_engine.vna.measured_limits import BandedLimit, parse_bands
from budget_engine.vna.verification.comparison import Comparison


def observed_limits(
    comparisons: Sequence[Comparison], typed_bands: Sequence[str], references: Sequence[str]
) -> list[BandedLimit]:
    """The largest U_BN and Δ of the reflection magnitudes in each band, as `reflection_by_verification` takes them."""
    sweeps = [each.frequency for each in comparisons]
    bands = parse_bands(typed_bands, min(f.min() for f in sweeps), max(f.max() for f in sweeps))
    origin = ", ".join(Path(name).name for name in references)
    reflections = [c for c in comparisons if c.part == "magnitude" and is_reflection(c.parameter)]
    if not reflections or any(c.U_reference is None for c in reflections):
        raise refusal("a table needs reflections and their certificates", fix="Leave out --table.")
    frequency = np.concatenate([c.frequency for c in reflections])
    for band in bands:
        if not band.contains(frequency).any():
            raise refusal(f"no point lies in the band {written_interval(band, HERTZ)}", fix="Change --bands.")

    def largest(arrays: Sequence[Array | None]) -> Mapping[Interval, float]:
        values = np.abs(np.concatenate([array for array in arrays if array is not None]))
        return {band: float(values[band.contains(frequency)].max()) for band in bands}

    reach = f"{max(c.reference.max() for c in reflections):.2f}"
    note = Text(f"Die Normale reichen bis |Γ| = {reach.replace('.', ',')}.", f"The standards reach |Γ| = {reach}.")
    expanded = Text("Erweiterte Unsicherheit des Kontrollnormals", "Expanded uncertainty of the verification standard")
    difference = Text("Größte Differenz zum Referenzwert", "Largest difference from the reference value")
    return [
        BandedLimit("U_BN", expanded, origin, largest([c.U_reference for c in reflections])),
        BandedLimit("Delta", difference, origin, largest([c.difference for c in reflections]), note),
    ]
