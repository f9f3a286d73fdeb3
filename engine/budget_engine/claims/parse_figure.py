"""The text of a claimed figure: a number, a sum of terms as scopes print them, or any formula."""

from __future__ import annotations

import re
from fractions import Fraction

from budget_engine.captions.patterns import with_per_cent_signs
from budget_engine.claims.claim import READING, ClaimedValue, Term
from budget_engine.errors import refusal
from budget_engine.files.numbers import split_number
from budget_engine.formulas.expression import ONE, Expr, Num, Op, Ref, product, total
from budget_engine.formulas.parser import NAME, parse_formula
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Number, number_with_unit

_TERM = re.compile(
    r"(?P<factor>.+?)(?:\s+(?P<sign>[·*/])\s+(?P<root>√)?"
    rf"(?:\((?P<scaled>[^\s/()]+/[^()]+)\)|(?P<name>[^\s\d()][^\s()²]*|{NAME}))(?P<square>²)?)?"
)
_PLUS = re.compile(r"(?<!\d[eE])(?<!\^)\+")
_TIMES_A_NAME = re.compile(r"(?<=[\d%‰⁰¹²³⁴-⁹]) ?[·*⋅×] ?(?=[^\W\d]|\|)|(?<=ppm) ?[·*⋅×] ?| [⋅×] (?=\D)")
_OF_READING = re.compile(
    r" ?(?:[·*] )?\b(?:(?:of|vom|des) (?:the )?)?(?:reading|rdg\.?|measured value|messwert(?:e?s)?)$"
    r"| ?\b(?:of value|v\. ?M(?:W\.?|\.))$",
    re.IGNORECASE,
)
_OF_A_NAME = re.compile(r"(?:(?<=[%‰])|(?<=ppm)) (?:of|von) (?=\S+$)")


def parse_figure(text: str, unit: str = "") -> ClaimedValue:
    """`0,010`, `2.3 %`, `0,5 % + 2 µW`, `1,1° + 0,23° / Γ_M` or any formula. `unit` serves terms without their own."""
    text = text.strip().removeprefix("±").strip()
    default = parse_unit(unit) if unit else None
    parts = [with_per_cent_signs(part).strip() for part in _PLUS.split(_unbracketed(text).removeprefix("+"))]
    read = [_term(part) for part in parts]
    if None in read:
        formula = parse_formula(text)
        return ClaimedValue(text, formula, default, terms=_addends(formula))
    terms, numbers = zip(*filter(None, read), strict=True)
    if len(terms) == 1 and terms[0].of == ONE:
        (number,) = numbers
        if number.value < 0:
            raise refusal(f"the uncertainty {text} is negative", fix="Write it without a sign.")
        return ClaimedValue(text, Num(number.value), number.unit or default, 0.5 * 10.0**-number.decimals)
    units = {term.unit or default for term in terms}
    common = units.pop() if len(units) == 1 else default
    return ClaimedValue(text, total(term.expr for term in terms), common, terms=terms)


def _unbracketed(text: str) -> str:
    """Data sheets write ±(0,5 % + 2 µW)."""
    inner = re.fullmatch(r"\(([^()]+)\)", text)
    return inner[1] if inner else text


def _term(text: str) -> tuple[Term, Number] | None:
    """With its factor as typed. None for what only the parser of formulas reads."""
    text, of_reading = _OF_READING.subn("", _TIMES_A_NAME.sub(" · ", _OF_A_NAME.sub(" · ", text)))
    match = _TERM.fullmatch(text.strip())
    number = _factor(match["factor"]) if match else None
    if not (match and number) or (of_reading and match["sign"]) or re.search(r"[-+*/^]", match["name"] or ""):
        return None
    of: Expr = Ref(READING) if of_reading else ONE
    if match["sign"]:
        of = _named(match["scaled"] or match["name"]) ** _power(match)
    return Term(number.value, number.unit, of), number


def _factor(text: str) -> Number | None:
    """A number with or without a unit. `2/x` is none."""
    pieces = split_number(text)
    if not pieces or re.search("[+*]", pieces[1]):
        return None
    return number_with_unit(text)


def _named(text: str) -> Expr:
    """`P` or `|P|`."""
    inner = re.fullmatch(r"\|(.+)\|", text)
    return Op("abs", (Ref(inner[1]),)) if inner else Ref(text)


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


def _addends(formula: Expr) -> tuple[Term, ...]:
    """Each with its bare numbers gathered into the factor."""
    terms = []
    for addend in _arguments("+", formula):
        factor, others = Fraction(1), []
        for part in _arguments("*", addend):
            if isinstance(part, Num) and not part.unit:
                factor *= part.value
            else:
                others.append(part)
        terms.append(Term(factor, None, product(others)))
    return tuple(terms)


def _arguments(operation: str, expr: Expr) -> tuple[Expr, ...]:
    return expr.args if isinstance(expr, Op) and expr.name == operation else (expr,)
