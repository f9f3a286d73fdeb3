"""Tells the coverage factor from the other factors between a root and a later cell."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Sequence

from budget_engine.legacy.excel.nodes import Address, Node, constant
from budget_engine.legacy.tracing.doubtful_units import in_brackets
from budget_engine.legacy.tracing.inputs import USUAL_K
from budget_engine.legacy.tracing.nearby_text import UNCERTAINTY, NearbyText, unit_named
from budget_engine.legacy.tracing.products import close, factors
from budget_engine.legacy.tracing.steps import Step
from budget_engine.legacy.tracing.variances import ROUNDINGS

_QUANTILES = ("TINV", "T.INV", "NORMSINV")
_NAMES_K = re.compile(r"(?i:coverage|erweiterungsf|abrang|cobertura|élargiss|copertura|student)|(?<!\w)[kt]p?(?![a-z])")
_EXPANDED = re.compile(r"(?i)expand|erweitert|élargie|estesa|ampliada|(?<!\w)k ?= ?(?:[23]|1[.,][69])")
_STANDARD = re.compile(r"(?i:standard|típica|padrão|combin|kombin|(?<!\w)k ?= ?1(?![.,]\d*[1-9]))|(?<!\w)u(_?c)?(?!\w)")
_SYMBOL_U = re.compile(r"(?<![\w(/])U(?:_?(?:95|exp|rel))?(?![\w/])(?!\(\w*[a-z]\))|^U ?\(")


def is_called_expanded(*names: str) -> bool:
    """By the first of a cell's names that says which uncertainty it is."""
    for name in names:
        if _EXPANDED.search(name):
            return True
        if _STANDARD.search(name):
            return False
        if _SYMBOL_U.match(name):
            return True
    return False


def names_a_factor(name: str) -> bool:
    return bool(_NAMES_K.match(_without_units(name))) and not UNCERTAINTY.search(name)


def _without_units(name: str) -> str:
    """The k of kN is no coverage factor, and neither is the t of `Load (t)` or `t (°C)`."""
    if unit_named(in_brackets(name)) and not re.search("%|(?i:student)", name):
        name = re.sub(r"(?<!\w)t(?![a-z])", "_", name)
    return re.sub(r"(?<!\w)k[^\W\d_]+", lambda word: "_" if unit_named(word[0]) else word[0], name)


def _is_called_k(at: Address, text: NearbyText) -> bool:
    return bool(_NAMES_K.search(_without_units(text.label(at))) or _NAMES_K.match(_without_units(text.heading(at))))


def likeness_to_k(step: Step, text: NearbyText) -> int:
    """0 for a factor that is no coverage factor."""
    node, content = step.node, step.node.content
    if step.kind != "times" or node.op in ("/", "ABS") or not 1 <= step.number <= 700:
        return 0
    while content.op in (*ROUNDINGS, "ABS"):
        content = content.operands[0].content
    if content.op in _QUANTILES:
        return 4
    if node.at and step.number < 15 and _is_called_k(node.at, text):
        return 3
    if not node.at:
        return 2 * (step.number in USUAL_K or (node.op == "constant" and 1.9 < step.number < 3.4))
    typed = not content.operands or content.op == "stored"
    return int(1.6 < step.number < 3.4 and typed and not text.unit(node.at))


def position_of_k(steps: Sequence[Step], text: NearbyText, by_dof: Container[Address]) -> int | None:
    """A factor in one of the cells that are chosen `by_dof` is a coverage factor, whatever its size."""
    likeness = [likeness_to_k(step, text) for step in steps]
    for position, step in enumerate(steps):
        if step.kind == "times" and step.node.at in by_dof and 1 < step.number < 700:
            likeness[position] = 4
    if not any(likeness):
        return None
    return max(range(len(steps)), key=lambda position: (likeness[position], position))


def with_k_set_apart(steps: tuple[Step, ...], text: NearbyText, by_dof: Container[Address]) -> tuple[Step, ...]:
    """For steps without a k of its own: `k*1000` and `2000` each become two steps, k and a scale."""
    at = steps[-1].node.at
    assert at is not None
    names = text.names(at)
    if not is_called_expanded(*names) and (_STANDARD.search(names[0]) or not text.speaks_of_uncertainty(at)):
        return steps
    for position, step in reversed(list(enumerate(steps))):
        if step.kind == "times" and (k := _k_within(step, text, by_dof)):
            scale = Step("times", Node("/", (), step.number / k.number), step.number / k.number)
            return (*steps[:position], k, scale, *steps[position + 1 :])
    return steps


def _k_within(step: Step, text: NearbyText, by_dof: Container[Address]) -> Step | None:
    if not 0 < step.number < math.inf:
        return None
    divides = step.node.op == "/" and not close(step.node.number, step.number)
    parts = factors(step.node.operands[1], -1) if divides else factors(step.node)
    multipliers = [Step("times", node, node.number) for node, exponent in parts.items() if exponent == 1]
    position = position_of_k(multipliers, text, by_dof)
    if position is not None:
        return multipliers[position]
    for node, exponent in parts.items():
        if node.op == "constant" and node.number > 0 and abs(exponent) == 1:
            factor = node.number**exponent
            leading = factor / 10 ** math.floor(math.log10(factor))
            for k in USUAL_K:
                if close(leading, k):
                    return Step("times", constant(float(k)), k)
    return None
