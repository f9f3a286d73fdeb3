"""Formulas that are sound in their units, and yet likely to mean something else than they compute."""

from __future__ import annotations

from collections.abc import Iterator

from budget_engine.errors import Place, refusal
from budget_engine.model.dimensions import Resolve, Term, analysed, converted
from budget_engine.model.expression import Expr, Num, Op, Ref, call, walk
from budget_engine.model.formulas import ESTIMATE
from budget_engine.model.program import Check
from budget_engine.model.units import TEMPERATURE, Unit, parse_unit

_LARGEST_DIFFERENCE = 150  # K; thermodynamic temperatures in a laboratory are above it, and corrections below


def _units_in(expr: Expr, resolve: Resolve) -> Iterator[Unit]:
    if isinstance(expr, Num | Ref) or expr == ESTIMATE or (isinstance(expr, Op) and expr.name in ("u", "U")):
        yield analysed(expr, resolve).unit
    elif isinstance(expr, Op):
        yield from (unit for arg in expr.args for unit in _units_in(arg, resolve))


def refuse_unscaled(expr: Expr, term: Term, target: Unit, resolve: Resolve) -> None:
    """For an entry in % or ppm, 0.2/sqrt(n) may be in that unit, and 2*a*b may be a fraction."""
    if term.unit.parts or target.dimension or not target.parts:
        return
    if any(isinstance(node, Op) and node.name.endswith("_ratio") for node in walk(expr)):
        return
    if not any(unit.parts and not unit.dimension for unit in _units_in(expr, resolve)):
        fix = f"If it is in {target}, write (…) * 1[{target}]. If it is a fraction, write (…) * 100[%]."
        raise refusal(f"the formula gives a plain number, which may or may not be in {target}", fix=fix)


def temperature_doubts(expr: Expr, resolve: Resolve, place: Place) -> Iterator[Check]:
    """A value in K beside one in °C counts as a difference, which 293.15 K is unlikely to be."""
    if not any(unit.zero == "°C" for unit in _units_in(expr, resolve)):
        return
    for node in _sums(expr):
        terms = [analysed(arg, resolve) for arg in node.args]
        for term in terms if any(term.unit.zero == "°C" for term in terms) else ():
            if term.unit.dimension == TEMPERATURE and not (term.unit.zero or term.unit.difference):
                yield Check(
                    call("<", call("abs", converted(term, parse_unit("K"))), _LARGEST_DIFFERENCE),
                    f"more than {_LARGEST_DIFFERENCE} K beside a temperature in °C are taken as a difference",
                    place,
                    "If it is a thermodynamic temperature, give it in °C, or write kelvin(t) for the other.",
                )


def _sums(expr: Expr) -> Iterator[Op]:
    if isinstance(expr, Op) and expr.name not in ("u", "U"):
        yield from [expr] * (expr.name == "+")
        yield from (node for arg in expr.args for node in _sums(arg))
