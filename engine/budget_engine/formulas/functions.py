"""One record for each function that a formula may call. `function_record.py` explains the fields."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from budget_engine.formulas import enclosures
from budget_engine.formulas.enclosures import LARGEST_FLOAT, monotonic
from budget_engine.formulas.expression import ONE, ZERO, Expr, Op, call
from budget_engine.formulas.function_record import (
    BARS,
    RADICAL,
    ComplexArithmetic,
    Function,
    Gaps,
    Gives,
    Kink,
    Parts,
    RealForms,
    UnitRule,
)

_SINH_OVERFLOWS = math.asinh(LARGEST_FLOAT)  # and so does cosh


def _complex_abs(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    re, im = arithmetic.hold(z)
    return call("sqrt", re**2 + im**2), ZERO


def _complex_arg(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    re, im = arithmetic.hold(z)
    return call("atan2", im, re), ZERO


def complex_exp(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    """Euler's formula."""
    re, im = arithmetic.hold(z)
    return call("exp", re) * call("cos", im), call("exp", re) * call("sin", im)


def complex_ln(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    """The principal value, ln |z| + j·arg z."""
    z = arithmetic.hold(z)
    return call("ln", _complex_abs(arithmetic, z)[0]), _complex_arg(arithmetic, z)[0]


def _complex_sinh(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    re, im = arithmetic.hold(z)
    return call("sinh", re) * call("cos", im), call("cosh", re) * call("sin", im)


def _complex_cosh(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    re, im = arithmetic.hold(z)
    return call("cosh", re) * call("cos", im), call("sinh", re) * call("sin", im)


def _complex_tanh(arithmetic: ComplexArithmetic, z: Parts) -> Parts:
    """sinh z / cosh z. |cosh z|² is written as a sum of squares, which keeps its digits near a pole."""
    re, im = arithmetic.hold(z)
    squared_cosh = call("sinh", re) ** 2 + call("cos", im) ** 2
    return call("sinh", re) * call("cosh", re) / squared_cosh, call("sin", im) * call("cos", im) / squared_cosh


def _array_atan2(y: Any, x: Any) -> Any:
    """The origin has no angle. Adding 0 turns −0 into 0, so that the negative axis is at +π."""
    return np.where((y == 0) & (x == 0), np.nan, np.arctan2(y + 0.0, x))


RECORDS = (
    Function(
        name="sqrt",
        spellings=("wurzel",),
        printed=RADICAL,
        arguments=1,
        units=UnitRule.SQUARE_ROOT,
        real=RealForms(
            scalar=math.sqrt,
            array=np.sqrt,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative=None,
            same_as=lambda x: x ** Fraction(1, 2),
            enclosure=monotonic(np.sqrt, least=0.0),
            excel="SQRT",
        ),
        of_complex=lambda arithmetic, z: arithmetic.power(z, (ONE / 2, ZERO)),
    ),
    Function(
        name="exp",
        printed="exp",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.exp,
            array=np.exp,
            gaps=Gaps.INFINITE,
            derivative="exp",
            enclosure=monotonic(np.exp, most=math.log(LARGEST_FLOAT)),
            excel="EXP",
        ),
        of_complex=complex_exp,
    ),
    Function(
        name="ln",
        printed="ln",
        arguments=1,
        units=UnitRule.NATURAL_LOGARITHM,
        real=RealForms(
            scalar=math.log,
            array=np.log,
            gaps=Gaps.INFINITE,
            derivative="log",
            enclosure=monotonic(np.log, least=0.0),
            excel="LN",
        ),
        of_complex=complex_ln,
    ),
    Function(
        name="lg",
        spellings=("log10",),
        printed="lg",
        arguments=1,
        units=UnitRule.DECIMAL_LOGARITHM,
        real=RealForms(
            scalar=math.log10,
            array=np.log10,
            gaps=Gaps.INFINITE,
            derivative=(lambda x: 1 / (x * call("ln", 10)),),
            enclosure=monotonic(np.log10, least=0.0),
            excel="LOG10",
            same_as=lambda x: call("ln", x) / call("ln", 10),
        ),
        of_complex=None,
    ),
    # SymPy's own Abs, Min and Max assume complex arguments or give a slope of 0 or ½ at the kink, which hides a term.
    Function(
        name="abs",
        printed=BARS,
        arguments=1,
        units=UnitRule.MAGNITUDE,
        real=RealForms(
            scalar=abs,
            array=np.abs,
            gaps=Gaps.NONE,
            derivative=(lambda x: call("sign", x),),
            enclosure=enclosures.magnitude,
            excel="ABS",
            kink=Kink.MAGNITUDE,
        ),
        of_complex=_complex_abs,
        gives=Gives.REAL,
    ),
    Function(
        name="min",
        printed="min",
        arguments=None,
        units=UnitRule.ALIKE_TO_SAME_UNIT,
        real=RealForms(
            scalar=min,
            array=lambda *args: reduce(np.minimum, args),
            gaps=Gaps.NONE,
            derivative=(lambda a, b: call(">=", b, a), lambda a, b: 1 - call(">=", b, a)),
            enclosure=enclosures.rising_in_each(np.minimum),
            excel="MIN",
            kink=Kink.SMALLEST,
        ),
        of_complex=None,
    ),
    Function(
        name="max",
        printed="max",
        arguments=None,
        units=UnitRule.ALIKE_TO_SAME_UNIT,
        real=RealForms(
            scalar=max,
            array=lambda *args: reduce(np.maximum, args),
            gaps=Gaps.NONE,
            derivative=(lambda a, b: call(">=", a, b), lambda a, b: 1 - call(">=", a, b)),
            enclosure=enclosures.rising_in_each(np.maximum),
            excel="MAX",
            kink=Kink.LARGEST,
        ),
        of_complex=None,
    ),
    # Angles
    Function(
        name="sin",
        printed="sin",
        arguments=1,
        units=UnitRule.ANGLE_TO_NUMBER,
        real=RealForms(
            scalar=math.sin,
            array=np.sin,
            gaps=Gaps.NONE,
            derivative="sin",
            enclosure=enclosures.wave(np.sin, crest=math.pi / 2),
            excel="SIN",
        ),
        of_complex=None,
    ),
    Function(
        name="cos",
        printed="cos",
        arguments=1,
        units=UnitRule.ANGLE_TO_NUMBER,
        real=RealForms(
            scalar=math.cos,
            array=np.cos,
            gaps=Gaps.NONE,
            derivative="cos",
            enclosure=enclosures.wave(np.cos, crest=0.0),
            excel="COS",
        ),
        of_complex=None,
    ),
    Function(
        name="tan",
        printed="tan",
        arguments=1,
        units=UnitRule.ANGLE_TO_NUMBER,
        real=RealForms(
            scalar=math.tan,
            array=np.tan,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative="tan",
            enclosure=enclosures.tangent,
            excel="TAN",
        ),
        of_complex=None,
    ),
    Function(
        name="asin",
        spellings=("arcsin",),
        printed="arcsin",
        arguments=1,
        units=UnitRule.NUMBER_TO_ANGLE,
        real=RealForms(
            scalar=math.asin,
            array=np.arcsin,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative="asin",
            enclosure=monotonic(np.arcsin, -1.0, 1.0),
            excel="ASIN",
        ),
        of_complex=None,
    ),
    Function(
        name="acos",
        spellings=("arccos",),
        printed="arccos",
        arguments=1,
        units=UnitRule.NUMBER_TO_ANGLE,
        real=RealForms(
            scalar=math.acos,
            array=np.arccos,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative="acos",
            enclosure=monotonic(np.arccos, -1.0, 1.0),
            excel="ACOS",
        ),
        of_complex=None,
    ),
    Function(
        name="atan",
        spellings=("arctan",),
        printed="arctan",
        arguments=1,
        units=UnitRule.NUMBER_TO_ANGLE,
        real=RealForms(
            scalar=math.atan,
            array=np.arctan,
            gaps=Gaps.NONE,
            derivative="atan",
            enclosure=monotonic(np.arctan),
            excel="ATAN",
        ),
        of_complex=None,
    ),
    Function(
        name="atan2",
        printed="atan2",
        arguments=2,
        units=UnitRule.ALIKE_TO_ANGLE,
        real=RealForms(
            scalar=math.atan2,
            array=_array_atan2,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative="atan2",
            enclosure=enclosures.angle,
            excel="ATAN2",
            excel_reverses_arguments=True,
            jumps_by_a_turn=True,
        ),
        of_complex=None,
    ),
    # Hyperbolic functions
    Function(
        name="sinh",
        printed="sinh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.sinh,
            array=np.sinh,
            gaps=Gaps.INFINITE,
            derivative="sinh",
            enclosure=monotonic(np.sinh, -_SINH_OVERFLOWS, _SINH_OVERFLOWS),
            excel="SINH",
        ),
        of_complex=_complex_sinh,
    ),
    Function(
        name="cosh",
        printed="cosh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.cosh,
            array=np.cosh,
            gaps=Gaps.INFINITE,
            derivative="cosh",
            enclosure=lambda x: monotonic(np.cosh, most=_SINH_OVERFLOWS)(enclosures.magnitude(x)),
            excel="COSH",
        ),
        of_complex=_complex_cosh,
    ),
    Function(
        name="tanh",
        printed="tanh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.tanh,
            array=np.tanh,
            gaps=Gaps.NONE,
            derivative="tanh",
            enclosure=monotonic(np.tanh),
            excel="TANH",
        ),
        of_complex=_complex_tanh,
    ),
    Function(
        name="asinh",
        spellings=("arsinh", "arcsinh"),
        printed="arsinh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.asinh,
            array=np.arcsinh,
            gaps=Gaps.NONE,
            derivative="asinh",
            enclosure=monotonic(np.arcsinh),
            excel="ASINH",
        ),
        of_complex=None,
    ),
    Function(
        name="acosh",
        spellings=("arcosh", "arccosh"),
        printed="arcosh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.acosh,
            array=np.arccosh,
            gaps=Gaps.OUTSIDE_DOMAIN,
            derivative="acosh",
            enclosure=monotonic(np.arccosh, least=1.0),
            excel="ACOSH",
        ),
        of_complex=None,
    ),
    Function(
        name="atanh",
        spellings=("artanh", "arctanh"),
        printed="artanh",
        arguments=1,
        units=UnitRule.NUMBER_TO_NUMBER,
        real=RealForms(
            scalar=math.atanh,
            array=np.arctanh,
            gaps=Gaps.INFINITE,
            derivative="atanh",
            enclosure=monotonic(np.arctanh, -1.0, 1.0),
            excel="ATANH",
        ),
        of_complex=None,
    ),
    # Conversions
    Function(
        name="power_ratio",
        printed="power_ratio",
        arguments=1,
        units=UnitRule.DECIBELS_TO_NUMBER,
        real=None,
        of_complex=None,
        written_out=lambda level: call("^", 10, level / 10),
    ),
    Function(
        name="amplitude_ratio",
        printed="amplitude_ratio",
        arguments=1,
        units=UnitRule.DECIBELS_TO_NUMBER,
        real=None,
        of_complex=None,
        written_out=lambda level: call("^", 10, level / 20),
    ),
    Function(
        name="kelvin",
        printed="kelvin",
        arguments=1,
        units=UnitRule.CELSIUS_TO_KELVIN,
        real=None,
        of_complex=None,
        written_out=lambda t: t + Fraction("273.15"),
    ),
    # Complex values
    Function(
        name="re",
        printed="re",
        arguments=1,
        units=UnitRule.SAME_UNIT,
        real=None,
        of_complex=lambda arithmetic, z: (z[0], ZERO),
        gives=Gives.REAL,
    ),
    Function(
        name="im",
        printed="im",
        arguments=1,
        units=UnitRule.SAME_UNIT,
        real=None,
        of_complex=lambda arithmetic, z: (z[1], ZERO),
        gives=Gives.REAL,
    ),
    Function(
        name="arg",
        printed="arg",
        arguments=1,
        units=UnitRule.ANY_TO_ANGLE,
        real=None,
        of_complex=_complex_arg,
        gives=Gives.REAL,
    ),
    Function(
        name="conj",
        printed="conj",
        arguments=1,
        units=UnitRule.SAME_UNIT,
        real=None,
        of_complex=lambda arithmetic, z: (z[0], -z[1]),
    ),
    Function(
        name="complex",
        printed="complex",
        arguments=2,
        units=UnitRule.ALIKE_TO_SAME_UNIT,
        real=None,
        of_complex=None,
        gives=Gives.COMPLEX,
        written_out=lambda re, im: call("complex", re, im),
    ),
    Function(
        name="polar",
        printed="polar",
        arguments=2,
        units=UnitRule.SIZE_AND_ANGLE,
        real=None,
        of_complex=None,
        gives=Gives.COMPLEX,
        written_out=lambda size, angle: call("complex", size * call("cos", angle), size * call("sin", angle)),
    ),
)

BY_NAME = {function.name: function for function in RECORDS}
BY_SPELLING = {spelling: function for function in RECORDS for spelling in (function.name, *function.spellings)}
REAL_FORMS = {function.name: function.real for function in RECORDS if function.real}
"""Of the functions that a compiled program can hold."""


def called_by(expr: Expr) -> Function | None:
    """The function that a node calls. None for a name, a number, arithmetic and the engine's own operations."""
    return BY_NAME.get(expr.name) if isinstance(expr, Op) else None
