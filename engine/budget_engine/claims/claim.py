"""An uncertainty that the lab has stated, whichever file it was read from."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from budget_engine.captions.said import Said
from budget_engine.errors import Place, Problem, refusal, shortened
from budget_engine.formulas.expression import ONE, Expr, Num, Op, Ref
from budget_engine.formulas.functions import RECORDS
from budget_engine.formulas.units import Unit
from budget_engine.model.definition import Entry
from budget_engine.model.ranges import Interval, Range

DASHES = ("", "-", "–", "—")
K_OR_PARAMETER = "Head a coverage factor `Coverage factor`. Give a parameter k under Conditions, as in `k: 3`."
READING = "<reading>"
"""In a claim's formula, the estimate of the result that it is for."""
_FUNCTIONS = {each.name: each.real.array for each in RECORDS if each.real and not each.involves_an_angle}
"""A claim has bare numbers, which would leave the unit of an angle open."""
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "neg": np.negative,
    "inv": np.reciprocal,
    "^": np.power,
    "pi": lambda: np.float64(math.pi),
    **_FUNCTIONS,
}


@dataclass(frozen=True)
class Term:
    """One addend of a figure: `factor` times `of`, with the `unit` that was typed after the factor."""

    factor: Fraction
    unit: Unit | None = None
    of: Expr = ONE

    @property
    def expr(self) -> Expr:
        """Without the unit."""
        return Num(self.factor) * self.of


@dataclass(frozen=True)
class ClaimedValue:
    """A number or a formula in `unit`. `half_digit` is what rounding a number to its printed digits may have lost.

    A `scaled` figure stood under a power of ten, which `expr` includes. A formula has `terms`. What these mean, and
    so `expr` and `unit`, is only settled beside a budget. Until then `unit` may be only that of the bare terms.
    """

    text: str
    expr: Expr
    unit: Unit | None
    half_digit: float = 0.0
    scaled: bool = False
    terms: tuple[Term, ...] = ()

    def value(self, parameter: Callable[[str], Any]) -> Any:
        """`parameter` gives the values of a name, or of a name in a unit such as `P/mW`."""

        def of(expr: Expr) -> Any:
            if isinstance(expr, Ref):
                return parameter(expr.name)
            if isinstance(expr, Num) and not expr.unit:
                return np.float64(expr.value)
            if isinstance(expr, Op) and expr.name in _OPERATIONS:
                return _OPERATIONS[expr.name](*map(of, expr.args))
            fix = f"Use bare numbers, parameters and pi, {', '.join(_FUNCTIONS)}, and give the unit as `unit`."
            raise refusal(f"'{shortened(self.text)}' has a part that a claim cannot have", fix=fix)

        with np.errstate(all="ignore"):
            return of(self.expr)


@dataclass(frozen=True)
class Claim:
    """`kind` is "results", "scope", or empty where the file does not say. `remarks` is the annex's last column.

    `k`, `probability` and `relative` are None where the file does not say. `captions` are the units and conditions in
    titles and notes, of which only a budget tells what they belong to. `doubts` warn of words that were ignored.
    `worded` is what only titles and notes have settled. `remarked` is what the row's remark says of other things.
    `with_parameter_k` is the claim for a budget that has a parameter k, if a k in the file may be that.
    A claim `in_table` stands in a sheet, where no rule says in which unit a parameter enters a formula.
    """

    place: Place
    figure: ClaimedValue
    at: Mapping[str, Range | Interval] = field(default_factory=dict)
    kind: str = ""
    standard: bool = False
    budget: str = ""
    setup: str = ""
    result: str = ""
    floor: ClaimedValue | None = None
    remarks: str | None = None
    k: float | None = None
    probability: float | None = None
    relative: bool | None = None
    captions: tuple[Said, ...] = ()
    doubts: tuple[Problem, ...] = ()
    with_parameter_k: Claim | None = None
    worded: tuple[Said, ...] = ()
    in_table: bool = False
    remarked: tuple[Said, ...] = ()


def named(typed: str, entries: Iterable[Entry]) -> str | None:
    """The one entry that a name, a symbol or a description stands for. Γ_M, ΓM and Gamma_M are alike."""
    entries = list(entries)
    tests: list[Callable[[Entry], bool]] = [
        lambda entry: entry.name == typed,
        lambda entry: _spelt(typed) == _spelt(entry.symbol or entry.name),
        lambda entry: _spelt(typed) == _spelt(entry.name),
        lambda entry: typed.casefold() in (entry.description.de.casefold(), entry.description.en.casefold()),
    ]
    for test in tests:
        if found := {entry.name for entry in entries if test(entry)}:
            return found.pop() if len(found) == 1 else None
    return None


def _spelt(symbol: str) -> str:
    """Greek letters by their names, and without the marks of a subscript."""

    def letter(sign: str) -> str:
        words = unicodedata.name(sign, "").replace("LAMDA", "LAMBDA").split()
        if words[:1] != ["GREEK"]:
            return sign
        return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()

    return "".join(map(letter, re.sub(r"[_{}\s]", "", unicodedata.normalize("NFKC", symbol))))
