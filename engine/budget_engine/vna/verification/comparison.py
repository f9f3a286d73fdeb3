"""Measured values beside their reference values, and the verdict on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.errors import Place, Problem, warning
from budget_engine.formulas.units import HERTZ
from budget_engine.model.ranges import written


@dataclass(frozen=True)
class Comparison:
    """One `part` of one S-parameter: "magnitude", "dB" or "phase" in degrees. NaN in `limit` leaves a point unjudged.

    `U` and `U_reference` make up the limit, and are None where that is a tolerance. `k` is the coverage factor of `U`.
    `result` names the budget's result where several are this part. `U_usual` is the budget's U without the scatter of
    repeated connections.
    """

    standard: str
    parameter: str
    part: str
    frequency: Array
    measured: Array
    reference: Array
    limit: Array
    U: Array | None = None
    U_reference: Array | None = None
    k: Array | None = None
    result: str = field(default="", kw_only=True)
    U_usual: Array | None = field(default=None, kw_only=True)

    @property
    def difference(self) -> Array:
        """Measured minus reference. That of a phase lies within ±180°."""
        difference = self.measured - self.reference
        return (difference + 180) % 360 - 180 if self.part == "phase" else difference

    @property
    def judged(self) -> NDArray[np.bool_]:
        """The points that have both a limit and a difference."""
        return np.asarray(~np.isnan(self.limit + self.difference))

    @property
    def normalised_error(self) -> Array:
        """E_n, the difference divided by its limit."""
        with np.errstate(all="ignore"):
            return np.where((self.difference == 0) & self.judged, 0, self.difference / self.limit)

    @property
    def failed(self) -> NDArray[np.bool_]:
        """Where |E_n| exceeds 1 by more than the rounding of floats."""
        return np.asarray(np.abs(self.normalised_error) > 1 + 1e-9)

    @property
    def weak(self) -> NDArray[np.bool_]:
        """Where the standard is more uncertain than what it is to verify (XIII.3.7, footnote 4)."""
        if self.U is None or self.U_reference is None:
            return np.zeros(self.frequency.shape, bool)
        return self.U_reference > self.U

    @property
    def raised(self) -> NDArray[np.bool_]:
        """The judged points at which the scatter of the connections has raised U."""
        if self.U is None or self.U_usual is None:
            return np.zeros(self.frequency.shape, bool)
        return self.judged & (self.U_usual * (1 + 1e-9) < self.U)

    @property
    def passes_by_scatter(self) -> NDArray[np.bool_]:
        """The points that pass, and would fail with the budget's usual U. They verify nothing."""
        if self.U_usual is None or self.U_reference is None:
            return np.zeros(self.frequency.shape, bool)
        return self.raised & ~self.failed & (np.abs(self.difference) > np.hypot(self.U_usual, self.U_reference))

    @property
    def passed(self) -> bool | None:
        """None if no point was judged."""
        if not self.judged.any():
            return None
        return not self.failed.any()

    @property
    def decisions(self) -> list[bool | None]:
        """For each point, whether it passes, or None if it is not judged."""
        return [not failed if judged else None for failed, judged in zip(self.failed, self.judged, strict=True)]

    @property
    def worst(self) -> tuple[float, float]:
        """The largest |E_n| among the judged points, and its frequency."""
        errors = np.nan_to_num(np.abs(self.normalised_error), nan=-1)
        return float(errors.max()), float(self.frequency[errors.argmax()])

    def findings(self) -> Iterator[Problem]:
        if self.failed.any():
            cause = f"the verification fails at {self.where(self.failed)}"
            yield Problem(cause, Place(self.standard), severity="finding")

    def where(self, mask: NDArray[np.bool_]) -> str:
        """Some of the points in words, for a message."""
        first = written(float(self.frequency[mask][0]), HERTZ)
        what = f"the {self.part} of {self.parameter}" + (f" ({self.result})" if self.result else "")
        return f"{mask.sum()} of {mask.size} points of {what}, the first at {first}"


@dataclass(frozen=True)
class Verification:
    """`not_judged` names what the budget takes or the reference holds, and what is not compared."""

    comparisons: Sequence[Comparison]
    notices: Sequence[Problem] = ()
    not_judged: Sequence[str] = field(default=(), kw_only=True)

    @property
    def complete(self) -> bool:
        """Whether every S-parameter was judged, at every point that was compared, and none passes only by scatter."""
        unsettled = (~each.judged | each.passes_by_scatter for each in self.comparisons)
        return not self.not_judged and not any(points.any() for points in unsettled)

    @property
    def passed(self) -> bool:
        return not any(comparison.failed.any() for comparison in self.comparisons)

    @property
    def problems(self) -> Iterator[Problem]:
        """All that the user is told: notices, warnings, and the findings of failed points."""
        yield from dict.fromkeys(self.notices)
        for each in self.comparisons:
            place = Place(each.standard)
            if not each.judged.all():
                cause = "there is no tolerance" if each.U is None else "an uncertainty is missing or indeterminate"
                yield warning(f"{each.where(~each.judged)}, are not judged: {cause}", place)
            if each.weak.any():
                cause = f"the standard's uncertainty exceeds the one to be verified at {each.where(each.weak)}"
                yield warning(cause, place, "A pass says little there. Use a standard with a smaller uncertainty.")
            if each.passes_by_scatter.any():
                cause = f"{each.where(each.passes_by_scatter)}, pass only because the scatter has raised U"
                yield warning(cause, place, "Check the connections, and measure again.")
            yield from each.findings()
