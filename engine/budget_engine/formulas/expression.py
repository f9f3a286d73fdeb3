"""The syntax tree that formulas are parsed to, and that NumPy, SymPy and Excel formulas are all made from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

Operand: TypeAlias = "Expr | int | float | Fraction"
COMPARISONS = ("<", "<=", ">", ">=", "==")


class Expr:
    """Arithmetic on expressions builds larger ones, so that code reads like the equation it implements."""

    __slots__ = ()

    def __add__(self, other: Operand) -> Expr:
        return total([self, constant(other)])

    def __radd__(self, other: Operand) -> Expr:
        return constant(other) + self

    def __sub__(self, other: Operand) -> Expr:
        return self + -constant(other)

    def __rsub__(self, other: Operand) -> Expr:
        return constant(other) - self

    def __mul__(self, other: Operand) -> Expr:
        return product([self, constant(other)])

    def __rmul__(self, other: Operand) -> Expr:
        return constant(other) * self

    def __truediv__(self, other: Operand) -> Expr:
        return self if constant(other) == ONE else self * call("inv", other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return constant(other) / self

    def __pow__(self, other: Operand) -> Expr:
        return self if constant(other) == ONE else call("^", self, other)

    def __neg__(self) -> Expr:
        if isinstance(self, Num):
            return Num(-self.value, self.unit)
        return self.args[0] if isinstance(self, Op) and self.name == "neg" else call("neg", self)


@dataclass(frozen=True, slots=True)
class Num(Expr):
    """A constant. It has a unit only as typed; conversion to the declared units removes it."""

    value: Fraction
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Ref(Expr):
    """A name."""

    name: str


@dataclass(frozen=True, slots=True)
class Op(Expr):
    """An operation. `+` and `*` take any number of arguments; `neg` and `inv` stand for − and /."""

    name: str
    args: tuple[Expr, ...] = ()


ZERO, ONE = Num(Fraction(0)), Num(Fraction(1))
PI, UNDEFINED = Op("pi"), Op("undefined")


def constant(value: Operand) -> Expr:
    if isinstance(value, Expr):
        return value
    return Num(Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value))


def call(name: str, *args: Operand) -> Expr:
    return Op(name, tuple(map(constant, args)))


def total(terms: Iterable[Expr]) -> Expr:
    kept = [term for term in _flattened("+", terms) if term != ZERO]
    return Op("+", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def product(factors: Iterable[Expr]) -> Expr:
    kept = [factor for factor in _flattened("*", factors) if factor != ONE]
    if ZERO in kept:
        return ZERO
    if len(kept) > 1 and -ONE in kept:
        kept.remove(-ONE)
        return -product(kept)
    return Op("*", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ONE


def _flattened(name: str, parts: Iterable[Expr]) -> Iterator[Expr]:
    for part in parts:
        yield from part.args if isinstance(part, Op) and part.name == name else (part,)


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node, parents first and left to right."""
    stack = [expr]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, Op):
            stack.extend(reversed(node.args))


def names(*exprs: Expr) -> list[str]:
    return list(dict.fromkeys(node.name for expr in exprs for node in walk(expr) if isinstance(node, Ref)))


def size(expr: Expr) -> int:
    return sum(1 for _ in walk(expr))


def substituted(expr: Expr, replace: Callable[[Ref], Expr]) -> Expr:
    if isinstance(expr, Op):
        return Op(expr.name, tuple(substituted(arg, replace) for arg in expr.args))
    return replace(expr) if isinstance(expr, Ref) else expr
