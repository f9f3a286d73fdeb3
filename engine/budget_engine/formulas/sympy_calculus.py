"""Derivatives and limits by SymPy. Expressions are built node by node; no text is ever parsed here."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any, TypeAlias

import sympy

from budget_engine import caps
from budget_engine.errors import refusal
from budget_engine.formulas.expression import (
    ONE,
    PI,
    UNDEFINED,
    ZERO,
    Expr,
    Num,
    Op,
    Ref,
    call,
    names,
    product,
    size,
    substituted,
    total,
    walk,
)
from budget_engine.formulas.function_record import Formula
from budget_engine.formulas.functions import BY_NAME, REAL_FORMS, RECORDS
from budget_engine.formulas.search_limit import bounded_search

Symbolic: TypeAlias = Any
_SMALL = 80  # nodes; larger expressions are taken apart first, since SymPy's cost grows faster than their size
_LARGE = 200  # nodes; beyond it SymPy sees only one operation at a time
_EXACT_BITS = 20_000  # of a power of a number that SymPy may work out exactly


def _function(name: str, *slopes: Any) -> Symbolic:
    """A function that SymPy differentiates by the given slopes and otherwise leaves alone."""
    return type(name, (sympy.Function,), {"fdiff": lambda self, argindex=1: slopes[argindex - 1](*self.args)})


def _formula_at(formula: Formula, *args: Symbolic) -> Symbolic:
    """A formula from a record, for arguments that are already SymPy's."""
    given = {f"argument {position}": arg for position, arg in enumerate(args)}
    general = _to_sympy(formula(*map(Ref, given)))
    return general.xreplace({sympy.Symbol(name): arg for name, arg in given.items()})


def _of_record(name: str, rule: str | tuple[Formula, ...]) -> Symbolic:
    if isinstance(rule, str):
        return getattr(sympy, rule)
    return _function(name, *(partial(_formula_at, slope) for slope in rule))


_FLAT = lambda *_: sympy.S.Zero  # noqa: E731
_at_least = _function("at_least", _FLAT, _FLAT)
_sign = _function("sign", _FLAT)
_FUNCTIONS: dict[str, Symbolic] = {
    **{name: _of_record(name, forms.derivative) for name, forms in REAL_FORMS.items() if forms.derivative},
    "sign": _sign,
    ">=": _at_least,
}
_LOGARITHMS = [function.name for function in RECORDS if function.is_logarithm]
_KINKED = [_sign, _at_least, *(_FUNCTIONS[name] for name, forms in REAL_FORMS.items() if forms.kink)]
_kept_power: Symbolic = _function(
    "kept_power", lambda x, n: n * _kept_power(x, n - 1), lambda x, n: sympy.log(x) * _kept_power(x, n)
)
_kept_exp: Symbolic = _function("kept_exp", lambda x: _kept_exp(x))
_NAMES = {_kept_power: "^", _kept_exp: "exp", **{function: name for name, function in _FUNCTIONS.items()}}


def _too_exact(base: Symbolic, exponent: Symbolic) -> bool:
    """Whether SymPy, which raises the numbers in a product exactly, would make a huge integer of them."""
    factors = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(base))
    bits = sum((abs(number.p) * number.q).bit_length() - 1 for number in factors if number.is_Rational)
    return any(bits * max(abs(number.p), number.q) > _EXACT_BITS for number in exponent.atoms(sympy.Rational))


def _to_sympy(expr: Expr) -> Symbolic:
    if isinstance(expr, Num):
        return sympy.Rational(expr.value.numerator, expr.value.denominator)
    if isinstance(expr, Ref):
        return sympy.Symbol(expr.name)
    assert isinstance(expr, Op)
    forms = REAL_FORMS.get(expr.name)
    if forms and forms.same_as and not forms.derivative:
        return _to_sympy(forms.same_as(*expr.args))
    args = [_to_sympy(arg) for arg in expr.args]
    match expr.name:
        case "+":
            return sympy.Add(*args)
        case "*":
            return sympy.Mul(*args)
        case "neg":
            return -args[0]
        case "inv" | "^":
            exponent = sympy.S.NegativeOne if expr.name == "inv" else args[1]
            # An exponent such as x/x·10⁹ turns out to be constant only here; SymPy would work it out exactly.
            if exponent.is_Rational and abs(exponent) > 10_000:
                return sympy.nan
            kept = exponent.is_Rational and _too_exact(args[0], exponent)
            return (_kept_power if kept else sympy.Pow)(args[0], exponent)
        case "pi":
            return sympy.pi
        case "undefined":
            return sympy.nan
    return _applied(_FUNCTIONS[expr.name], args, in_pairs=expr.name in BY_NAME and BY_NAME[expr.name].arguments is None)


def _applied(function: Symbolic, args: list[Symbolic], *, in_pairs: bool) -> Symbolic:
    """Calls a function, past two cases in which SymPy would hang or fail."""
    if function is sympy.exp and any(_too_exact(log.args[0], args[0]) for log in args[0].atoms(sympy.log)):
        return _kept_exp(args[0])  # SymPy would turn exp(n·ln x) into xⁿ
    if function is sympy.atan2 and any(arg.has(sympy.nan, sympy.zoo) for arg in args):
        return sympy.nan  # SymPy would compare them with 0
    return reduce(function, args) if in_pairs else function(*args)


def _from_sympy(expr: Symbolic) -> Expr:
    if expr.is_Symbol:
        return Ref(expr.name)
    if expr.is_Rational:
        return Num(Fraction(expr.p, expr.q))
    if expr.is_Add:
        terms = [_from_sympy(term) for term in expr.args]
        return total(sorted(terms, key=_is_negative))
    if expr.is_Mul:
        coefficient, rest = expr.as_coeff_Mul()
        if not coefficient.is_Rational:
            return UNDEFINED
        factors = [_from_sympy(factor) for factor in sympy.Mul.make_args(rest)]
        factors.sort(key=lambda factor: isinstance(factor, Op) and factor.name == "inv")
        magnitude = product([Num(Fraction(abs(coefficient.p))), *factors]) / int(coefficient.q)
        return -magnitude if coefficient < 0 else magnitude
    if expr.is_Pow:
        if expr.exp.is_Rational and expr.exp < 0:
            return call("inv", _from_sympy(expr.base ** (-expr.exp)))
        base = _from_sympy(expr.base)
        return call("sqrt", base) if expr.exp == sympy.S.Half else base ** _from_sympy(expr.exp)
    if expr.func in _NAMES:
        return call(_NAMES[expr.func], *map(_from_sympy, expr.args))
    if expr.func is sympy.cot:  # what SymPy makes of tan(pi/2 - x)
        return _from_sympy(sympy.cos(*expr.args) / sympy.sin(*expr.args))
    return {sympy.pi: PI, sympy.E: call("exp", 1)}.get(expr, UNDEFINED)


def _is_negative(expr: Expr) -> bool:
    return (isinstance(expr, Num) and expr.value < 0) or (isinstance(expr, Op) and expr.name == "neg")


@lru_cache(maxsize=20_000)
def derivative(expr: Expr, name: str) -> Expr:
    """The partial derivative, with every other name held fixed."""
    if name not in names(expr):
        return ZERO
    if isinstance(expr, Op) and size(expr) > _SMALL:
        if expr.name == "+":
            return total(derivative(term, name) for term in expr.args)
        if expr.name == "neg":
            return -derivative(expr.args[0], name)
        fixed = [arg for arg in expr.args if name not in names(arg)] if expr.name == "*" else []
        if fixed:
            return product([*fixed, derivative(product(arg for arg in expr.args if name in names(arg)), name)])
        if _derivative_size(expr, name)[1] > caps.DERIVATIVE_ELEMENTS:
            cause = f"a derivative would have more than the limit of {caps.DERIVATIVE_ELEMENTS} elements"
            raise refusal(cause, fix="Split the formula into several equations.")
        if size(expr) > _LARGE:
            return _by_chain_rule(expr, name)
    result = sympy.diff(_to_sympy(expr), sympy.Symbol(name))
    symbolic_power = any(not power.exp.is_Number for power in result.atoms(sympy.Pow))
    return _from_sympy(sympy.powsimp(result, combine="exp") if symbolic_power else result)


def _derivative_size(expr: Expr, name: str) -> tuple[int, int]:
    """The nodes of an expression, and about those of its derivative: the chain rule repeats it for each argument."""
    if not isinstance(expr, Op):
        return 1, int(isinstance(expr, Ref) and expr.name == name)
    parts = [_derivative_size(arg, name) for arg in expr.args]
    own = 1 + sum(nodes for nodes, _ in parts)
    repeated = 0 if expr.name in ("+", "neg") else own
    return own, sum(repeated + derived for _, derived in parts if derived)


def _by_chain_rule(expr: Op, name: str) -> Expr:
    args = expr.args
    if len(args) > 2:  # a product, or a function of any number of arguments
        halves = args[: len(args) // 2], args[len(args) // 2 :]
        args = tuple(Op(expr.name, half) if len(half) > 1 else half[0] for half in halves)
    inner = {str(position): arg for position, arg in enumerate(args)}
    outer = Op(expr.name, tuple(arg if isinstance(arg, Num) else Ref(key) for key, arg in inner.items()))
    return total(
        substituted(derivative(outer, key), lambda ref: inner[ref.name]) * derivative(arg, name)
        for key, arg in inner.items()
        if name in names(arg)
    )


@lru_cache(maxsize=5_000)
def continuation(expr: Expr) -> Expr | None:
    """What to use where `expr` has no value: its limit at a removable singularity, such as G·ln G at 0.

    The result is undefined everywhere else. None if there is no such point.
    """
    if isinstance(expr, Op) and expr.name == "+" and size(expr) > _SMALL:
        mended = [continuation(term) for term in expr.args]
        pairs = zip(expr.args, mended, strict=True)
        return (
            total(term if other is None else call("or_else", term, other) for term, other in pairs)
            if any(mended)
            else None
        )
    bases = _singular_bases(expr)
    if not bases or size(expr) > _SMALL:
        return None
    whole = _to_sympy(expr)
    result: Expr = UNDEFINED
    with bounded_search():
        for symbol, root in dict.fromkeys(point for base in bases for point in _roots(_to_sympy(base))):
            if (limit := _limit(whole, symbol, root)) is not None:
                result = call("if", call("==", Ref(symbol.name), _from_sympy(root)), limit, result)
    return None if result == UNDEFINED else result


def _limit(whole: Symbolic, x: Symbolic, root: Symbolic) -> Expr | None:
    try:
        limit = _power_law_limit(whole, x) if root == 0 else None
        return _general_limit(whole, x, root) if limit is None else limit
    except (NotImplementedError, ValueError, TypeError, RecursionError, sympy.PoleError):
        return None


def _singular_bases(expr: Expr) -> list[Expr]:
    """The parts at whose zeros a division, a logarithm or a power can fail."""
    bases = []
    for node in walk(expr):
        if isinstance(node, Op) and node.name in ("inv", "^", *_LOGARITHMS) and names(node.args[0]):
            exponent = node.args[-1]
            if node.name != "^" or not (isinstance(exponent, Num) and exponent.value > 0):
                bases.append(node.args[0])
    return bases


def _roots(base: Symbolic) -> list[tuple[Symbolic, Symbolic]]:
    symbols = sorted(base.free_symbols, key=str)
    roots = [(symbol, sympy.S.Zero) for symbol in symbols if base.xreplace({symbol: sympy.S.Zero}) == 0]
    if not roots and len(symbols) == 1 and (slope := base.diff(symbols[0])).is_Rational and slope:
        root = -base.xreplace({symbols[0]: sympy.S.Zero}) / slope
        return [(symbols[0], root)] if root.is_Rational else []
    return roots


def _power_law_limit(whole: Symbolic, x: Symbolic) -> Expr | None:
    """The limit at x = 0 of a sum of terms c·xᵃ·(ln x)ⁿ, which SymPy cannot take while the sign of a is unknown."""
    limits = []
    logarithms_of_x = [_FUNCTIONS[name](x) for name in _LOGARITHMS]
    for term in sympy.Add.make_args(sympy.expand_mul(whole)):
        power, logarithms, rest = sympy.S.Zero, False, sympy.S.One
        for factor in sympy.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if base == x and not exponent.has(x):
                power += exponent
            elif base in logarithms_of_x and exponent.is_Integer and exponent > 0:
                logarithms = True
            else:
                rest *= factor.xreplace({x: sympy.S.Zero})
        if rest.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or (power.is_Number and power < 0):
            return None
        if not power.is_Number:
            at_zero = UNDEFINED if logarithms else call("if", call("==", _from_sympy(power), 0), ONE, UNDEFINED)
            limits.append(call("if", call(">", _from_sympy(power), 0), ZERO, at_zero) * _from_sympy(rest))
        elif power == 0:
            if logarithms:
                return None
            limits.append(_from_sympy(rest))
    return total(limits)


def _general_limit(whole: Symbolic, x: Symbolic, root: Symbolic) -> Expr | None:
    if not whole.xreplace({x: root}).has(sympy.nan) or whole.has(*_KINKED):
        return None
    plain = whole
    for name, forms in REAL_FORMS.items():
        if forms.same_as and forms.derivative:
            plain = plain.replace(_FUNCTIONS[name], partial(_formula_at, forms.same_as))
    right, left = (sympy.limit(plain, x, root, side) for side in "+-")
    limit = _from_sympy(right)
    return limit if right == left and UNDEFINED not in walk(limit) else None
