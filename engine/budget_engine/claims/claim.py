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
from budget_engine.files.numbers import split_number
from budget_engine.formulas.expression import Expr, Num, Op, Ref
from budget_engine.formulas.functions import RECORDS
from budget_engine.formulas.parser import NAME, parse_formula
from budget_engine.formulas.units import Unit, parse_unit
from budget_engine.model.definition import Entry
from budget_engine.model.ranges import Interval, Range, number_with_unit

DASHES = ("", "-", "–", "—")
K_OR_PARAMETER = "Head a coverage factor `Coverage factor`. Give a parameter k under Conditions, as in `k: 3`."
_TERM = re.compile(
    r"(?P<factor>.+?)(?:\s+(?P<sign>[·*/])\s+(?P<root>√)?"
    rf"(?:\((?P<scaled>[^\s/()]+/[^()]+)\)|(?P<name>[^\s\d()][^\s()²]*|{NAME}))(?P<square>²)?)?"
)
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
class ClaimedValue:
    """A number or a formula in `unit`. `half_digit` is what rounding a number to its printed digits may have lost.

    A `scaled` figure stood under a power of ten, which `expr` includes.
    """

    text: str
    expr: Expr
    unit: Unit | None
    half_digit: float = 0.0
    scaled: bool = False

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
    `worded` is what only titles and notes have settled.
    `with_parameter_k` is the claim for a budget that has a parameter k, if a k in the file may be that.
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


def parse_figure(text: str, unit: str = "") -> ClaimedValue:
    """`0,010`, `2.3 %`, `1,1° + 0,23° / Γ_M` or any formula. `unit` serves a figure that has none of its own."""
    text = text.strip().removeprefix("±").strip()
    default = parse_unit(unit) if unit else None
    terms: list[Expr] = []
    units: list[Unit | None] = []
    for part in text.split(" + "):
        match = _TERM.fullmatch(part.strip())
        pieces = match and split_number(match["factor"])
        number = number_with_unit(match["factor"]) if match and pieces and not re.search("[+*]", pieces[1]) else None
        if not (match and number):
            return ClaimedValue(text, parse_formula(text), default)
        if part == text and not match["sign"]:
            if number.value < 0:
                raise refusal(f"the uncertainty {text} is negative", fix="Write it without a sign.")
            return ClaimedValue(text, Num(number.value), number.unit or default, 0.5 * 10.0**-number.decimals)
        term: Expr = Num(number.value)
        if match["sign"]:
            if match["name"] and re.search(r"[-+*/^]", match["name"]):
                return ClaimedValue(text, parse_formula(text), default)
            base = Ref(match["scaled"] or match["name"])
            term = Op("*", (term, Op("^", (base, Num(_power(match))))))
        terms.append(term)
        units.append(number.unit or default)
    if len(set(units)) > 1:
        raise refusal(f"the terms of '{shortened(text)}' differ in their units", fix="Give each term the same unit.")
    return ClaimedValue(text, Op("+", tuple(terms)), units[0])


def _power(term: re.Match[str]) -> Fraction:
    """The exponent of the parameter in a term such as `0,23 / Γ_M`, `0,01 · Γ_M²` or `2 · √f`."""
    power = Fraction(1)
    if term["sign"] == "/":
        power = -power
    if term["square"]:
        power *= 2
    if term["root"]:
        power /= 2
    return power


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
