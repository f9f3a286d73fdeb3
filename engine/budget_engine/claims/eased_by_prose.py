"""Holds what titles and notes say of a claim against the budget's own way to state U."""

from __future__ import annotations

from collections.abc import Iterator

from budget_engine.captions.said import Said
from budget_engine.captions.weighing import ignored, is_standard, same_probability, taken
from budget_engine.claims.claim import Claim
from budget_engine.errors import Problem, warning
from budget_engine.formulas.units import Unit
from budget_engine.model.ranges import Number
from budget_engine.propagation.stated_uncertainty import Statement


def doubt_loose_words(claim: Claim, statement: Statement) -> None:
    """A passing `k = 2`, `95 %` or `absolute` needs no warning where the budget means the same."""
    for said in claim.captions:
        if said.weight == "loose" and said.aspect in ("k", "probability", "relative") and _departs(said, statement):
            raise ignored(said)


def easing_notices(claim: Claim, statement: Statement, captioned: Unit | None) -> Iterator[Problem]:
    """Names the words by which a claim may pass more easily. `captioned` is the unit that they give a bare figure."""
    of_bare_figure = [said for said in claim.captions if said.aspect == "unit" and said.value == captioned]
    for said in (*claim.worded, *of_bare_figure):
        if said.weight != "loose" and _departs(said, statement) and not _is_stricter(said, statement):
            yield taken(said)


def unread_warnings(claim: Claim, statement: Statement) -> Iterator[Problem]:
    """For a figure to which nothing gives a unit: words that were not understood may have been meant to."""
    own = statement.linear.unit.of_differences()
    for said in claim.captions:
        if said.aspect == "unread" and (said.value or own.parts):
            taken_as = own if claim.standard else statement.unit
            how = f"in {taken_as}" if str(taken_as) else "as absolute"
            cause = f"{said.quoted} is not understood, and figures without a unit are taken {how}"
            absolute = f"U in {own}" if str(own) else "abs. U"
            fix = f"Say what they are in the heading: `{absolute}`, `U in %` or, for fractions, `rel. U / 1`."
            yield warning(cause, said.place, fix)


def _departs(said: Said, statement: Statement) -> bool:
    """Whether the figure is another than the one that the budget states."""
    measurand = statement.linear.measurand
    probability = measurand.coverage.probability
    if said.aspect == "unit":
        return bool(said.value.parts != statement.unit.parts)
    if said.aspect == "relative":
        return bool(said.value == (measurand.stated_as == "absolute"))
    if said.aspect == "k":
        return bool(said.value != _fixed_k(statement))
    if said.aspect == "probability" and probability is not None:
        return not same_probability(said.value, probability)
    if said.aspect == "probability":
        return not (_fixed_k(statement) == 2 and same_probability(said.value, 0.95))
    return is_standard(said)


def _is_stricter(said: Said, statement: Statement) -> bool:
    """Whether the words are certain to ask more of the figure: by a smaller unit, or a larger k."""
    if said.aspect == "unit":
        is_convertible = said.value.dimension and said.value.dimension == statement.unit.dimension
        return bool(is_convertible and said.value.factor <= statement.unit.factor)
    k = _fixed_k(statement)
    return said.aspect == "k" and k is not None and bool(said.value > k)


def _fixed_k(statement: Statement) -> float | None:
    """The budget's coverage factor, if it is the same at every point."""
    coverage = statement.linear.measurand.coverage
    if isinstance(coverage.k, Number):
        return float(coverage.k.value)
    return 2.0 if coverage.k is None and coverage.probability is None else None
