"""Weighs what several texts say against each other: what holds, what is doubted, and what is refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from budget_engine.captions.said import COVERAGE_ASPECTS, PROSE, Aspect, Said
from budget_engine.errors import BudgetEngineError, Problem, refusal, shortened

T = TypeVar("T")
IN_HEADING = "Say it in the heading of the column, as in `U in µW (k=2)` or `U in 10^-3`, and remove the words."


class DoubtError(BudgetEngineError):
    """The figures may well be meant without what is `said`. `heeded` makes a warning of it."""

    def __init__(self, cause: str, said: Sequence[Said], fix: str = IN_HEADING) -> None:
        super().__init__(Problem(cause, said[0].place, fix))
        self.said = said


def heeded(read: Callable[[Sequence[Said]], T], said: Sequence[Said], doubts: list[Problem]) -> T:
    """What `read` makes of the statements. Those that it doubts are left out, and a warning is added to `doubts`."""
    while True:
        try:
            return read(said)
        except DoubtError as doubt:
            doubted = {(each.aspect, each.text) for each in doubt.said}
            kept = [each for each in said if (each.aspect, each.text) not in doubted]
            if len(kept) == len(said):
                raise
            problem, said = doubt.problems[0], kept
            doubts.append(replace(problem, severity="warning"))


def agreed(said: Iterable[Said], aspect: Aspect) -> Said | None:
    """The one thing that is said on an aspect. Only where nothing is firm or a default does the loose count."""
    on_it = [each for each in said if each.aspect == aspect]
    for weight in ("firm", "default", "loose"):
        if found := [each for each in on_it if each.weight == weight]:
            for other in found[1:]:
                if not _alike(found[0], other):
                    raise contradiction(found[0], other)
            return found[0]
    return None


def _alike(one: Said, other: Said) -> bool:
    if one.aspect == "probability":
        return same_probability(one.value, other.value)
    return bool(one.value == other.value)


def same_probability(one: float, other: float) -> bool:
    """Tables say 95 % for the 95.45 % of k = 2, and 68 % for the 68.27 % of k = 1."""
    for low, high in ((0.95, 0.955), (0.68, 0.683)):
        if low <= one <= high and low <= other <= high:
            return True
    return one == other


def contradiction(one: Said, other: Said) -> BudgetEngineError:
    """The higher rank holds. Of two titles or notes neither does."""
    cause = f"{one.quoted} and {other.quoted} contradict each other"
    if one.text == other.text:
        cause = f"{one.quoted} says two things, and not which holds for these figures"
    fix = "Say it once, in the heading of the column, as in `U in µW (k=2)`."
    lower, higher = sorted((one, other), key=lambda each: each.rank)
    if lower.rank < higher.rank:
        holds = "its k" if one.text == other.text else f"'{shortened(higher.text)}'"
        return DoubtError(f"{cause}; {holds} is taken", [lower], fix)
    if higher.rank == PROSE:
        return DoubtError(f"{cause}; neither is taken", [one, other], fix)
    return refusal(cause, one.place, fix)


def unclear(said: Said) -> BudgetEngineError:
    """A refusal where the figures cannot be meant as they stand, and otherwise a doubt."""
    if said.rank > PROSE or (said.aspect == "unclear" and said.weight == "firm"):
        return refusal(f"{said.quoted} changes what the figures mean, and it is unclear how", said.place, IN_HEADING)
    return ignored(said)


def ignored(said: Said) -> DoubtError:
    """The doubt for words that are left aside."""
    return DoubtError(f"{said.quoted} is ignored, since it is unclear what it means for the figures", [said])


def taken(said: Said) -> Problem:
    """The notice for words that count, and by which a figure may pass more easily."""
    cause = f"{said.quoted} is taken to hold for the figures, which may let them pass more easily"
    return Problem(cause, said.place, "If it is about something else, remove the words.", "notice")


def coverage_stated(said: Sequence[Said]) -> tuple[bool, float | None, float | None]:
    """Whether the figure is a standard uncertainty, and otherwise its k and its probability, where they are stated."""
    k, probability, standard = agreed(said, "k"), agreed(said, "probability"), agreed(said, "standard")
    stated = [each for each in (k, probability, standard) if each]
    # Each of the three tells a standard from an expanded uncertainty. The weightiest decide, and must agree.
    by_weight = [[each for each in stated if each.weight == weight] for weight in ("firm", "default", "loose")]
    deciding = next(filter(None, by_weight), [])
    for other in deciding[1:]:
        if is_standard(other) != is_standard(deciding[0]):
            raise contradiction(deciding[0], other)
    is_u = bool(deciding) and is_standard(deciding[0])
    # Beside a mere letter u or U, a passing remark that says the opposite may still be meant.
    if not any(each.weight == "firm" and (each.aspect == "k" or not is_u) for each in deciding):
        for other in said:
            if other.aspect in COVERAGE_ASPECTS and other.weight == "loose" and is_standard(other) != is_u:
                raise ignored(other)
    fitting = {each.aspect: each for each in stated if is_standard(each) == is_u}
    k, probability = fitting.get("k"), fitting.get("probability")
    if is_u:
        if deciding[0].weight == "loose":
            raise unclear(deciding[0])
        return True, None, None
    k, probability = _meant(k, probability), _meant(probability, k)
    if k and probability and (k.value < 1.5 or (k.value < 2.1 and probability.value > 0.97)):
        raise contradiction(k, probability)
    return False, k.value if k else None, probability.value if probability else None


def is_standard(said: Said) -> bool:
    """Whether a k, a probability or the words make a figure a standard uncertainty."""
    if said.aspect == "k":
        return bool(said.value == 1)
    if said.aspect == "probability":
        return same_probability(said.value, 0.68)
    return bool(said.value)


def _meant(said: Said | None, other: Said | None) -> Said | None:
    """Of a k and a probability, one that is not firm gives way to one that is. Only the usual ones may be loose."""
    if said is None or said.weight == "firm":
        return said
    if other and other.weight == "firm":
        return None
    if said.weight == "loose" and not (said.value == 2 or same_probability(said.value, 0.95)):
        raise unclear(said)
    return said
