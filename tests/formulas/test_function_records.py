"""Every record of a function, held against finite differences, Python's math, samples and LibreOffice.

A new record is covered as it stands.
"""

import cmath
import io
import itertools
import math
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
import xlsxwriter
from pytest import approx

import budget_engine
from budget_engine.compiler.program import Program
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.complex_arithmetic import lowered
from budget_engine.formulas.enclosures import Enclosure
from budget_engine.formulas.expression import Ref, call
from budget_engine.formulas.function_record import Gaps, Gives, UnitRule
from budget_engine.formulas.functions import BY_SPELLING, RECORDS
from budget_engine.formulas.parser import parse_formula
from budget_engine.formulas.sympy_calculus import derivative
from budget_engine.language import Language
from budget_exporters.formats.xlsx.formulas import Translator
from budget_exporters.notation import Written
from spreadsheets import recalculated

REAL = [function for function in RECORDS if function.real]
FIRST, FURTHER = (-7.3, -2.1, -0.6, 0.2, 0.83, 1.4, 9.7), (-1.7, 0.45, 3.1)


def each(functions):
    return pytest.mark.parametrize("function", functions, ids=lambda function: function.name)


def names_for(function):
    return ["a", "b", "c"][: function.arguments]


def formula_of(function):
    return call(function.name, *map(Ref, names_for(function)))


def points_for(function):
    """Some lie outside the domain, and none on a kink."""
    further = [[value + 0.01 * position for value in FURTHER] for position in range(len(names_for(function)) - 1)]
    return list(itertools.product(FIRST, *further))


def by_math(function, point):
    try:
        return function.real.scalar(*point)
    except ValueError:
        return math.nan


def by_engine(expr, point):
    given = {name: np.asarray(value, dtype=float) for name, value in zip("abc", point, strict=False)}
    return Values(Program(), given)(expr)


def test_no_two_records_share_a_spelling():
    assert len(BY_SPELLING) == sum(1 + len(function.spellings) for function in RECORDS)


def test_the_records_load_without_sympy():
    loading = f"import sys; sys.path[:] = {sys.path!r}; import budget_engine.formulas.functions"
    code = f"{loading}; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@each(RECORDS)
def test_every_spelling_is_read_in_any_letter_case_and_printed(function):
    arguments = ", ".join(names_for(function))
    for spelling in (function.name, *function.spellings):
        assert parse_formula(f"{spelling.upper()}({arguments})") == formula_of(function)
    with pytest.raises(budget_engine.BudgetEngineError, match="takes"):
        parse_formula(f"{function.name}({arguments + ', d' if function.arguments else 'a'})")
    assert Written(Language("en"), str)(formula_of(function)).startswith(function.printed)


@each(REAL)
def test_the_numpy_form_and_any_identity_agree_with_pythons_math(function):
    points = points_for(function)
    expected = [by_math(function, point) for point in points]
    assert np.isfinite(expected).sum() >= 2
    formulas = [formula_of(function)]
    if function.real.same_as:
        formulas.append(function.real.same_as(*formulas[0].args))
    for formula in formulas:
        assert by_engine(formula, np.transpose(points)) == approx(expected, rel=1e-13, nan_ok=True)


@each(REAL)
def test_the_record_admits_the_gaps_that_the_function_has(function):
    extremes = (-1e300, -1e3, -1.0, 0.0, 1.0, 1e3, 1e300)
    points = np.transpose(list(itertools.product(extremes, repeat=len(names_for(function)))))
    with np.errstate(all="ignore"):
        values = function.real.array(*points)
    assert np.isinf(values).any() == (function.real.gaps is Gaps.INFINITE)
    assert np.isfinite(values).all() or function.real.gaps is not Gaps.NONE


@each(REAL)
def test_the_first_three_derivatives_agree_with_finite_differences(function):
    """The terms of second order need the third."""
    points = np.transpose([point for point in points_for(function) if math.isfinite(by_math(function, point))])
    for position, name in enumerate(names_for(function)):
        step = np.zeros((len(points), 1))
        step[position] = 1e-6
        formula = formula_of(function)
        for _ in range(3):
            quotient = (by_engine(formula, points + step) - by_engine(formula, points - step)) / 2e-6
            formula = derivative(formula, name)
            assert np.allclose(by_engine(formula, points), quotient, rtol=1e-6, atol=1e-8)


@each(REAL)
def test_the_enclosure_holds_every_sample_and_shrinks_with_its_box(function):
    generator, count = np.random.default_rng(1), len(names_for(function))
    low = generator.uniform(-4, 4, (count, 300, 1))
    width = generator.choice([1e-6, 0.3, 8], (300, 1))
    samples = by_engine(formula_of(function), low + width * generator.random((count, 300, 50)))
    with np.errstate(all="ignore"):
        bounds = function.real.enclosure(*(Enclosure(start, start + width) for start in low))
        spread = bounds.high - bounds.low
    has_value = np.isfinite(samples)
    assert np.all(~has_value | ((bounds.low <= samples) & (samples <= bounds.high) & ~bounds.empty))
    assert np.all(has_value | bounds.gap)
    assert np.median(spread[(width == 1e-6) & has_value[:, :1]]) < 1e-4


def test_the_excel_forms_agree_with_pythons_math_in_libreoffice(tmp_path):
    cases = [(function, point) for function in REAL for point in points_for(function)]
    translate = Translator(cells=None)
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, (function, point) in enumerate(cases):
            sheet.write_string(row, 0, function.name)
            sheet.write_formula(row, 1, translate(call(function.name, *point)))
    sheet = recalculated({"functions": file.getvalue()}, tmp_path)["functions"].worksheets[0]
    for (function, point), (_, found) in zip(cases, sheet.values, strict=True):
        expected = by_math(function, point)
        if math.isnan(expected):
            assert found in ("#NUM!", "#VALUE!"), (function.name, point)
        else:
            assert found == approx(expected, rel=1e-12), (function.name, point)


class UnitCase(NamedTuple):
    """Typed arguments that fit, each with the same in plain figures; the unit of the value; and misfits."""

    fitting: list
    unit: str
    refused: tuple = ()


NUMBERS = [(["40 %"], [0.4]), (["140 %"], [1.4])]
LENGTH, LENGTHS = [(["-4 m"], [-4])], [(["4 m", "300 cm"], [4, 3])]
NO_NUMBERS, UNLIKE = (["0.4 rad"], ["0.4 m"], ["0.4 dB"]), (["4 m", "3 s"],)
UNIT_CASES = {
    UnitRule.NUMBER_TO_NUMBER: UnitCase(NUMBERS, "", NO_NUMBERS),
    UnitRule.ANGLE_TO_NUMBER: UnitCase([(["30 deg"], [math.pi / 6])], "", (["0.4 m"],)),
    UnitRule.NUMBER_TO_ANGLE: UnitCase(NUMBERS, "rad", NO_NUMBERS),
    UnitRule.NATURAL_LOGARITHM: UnitCase(NUMBERS, "", NO_NUMBERS),
    UnitRule.DECIMAL_LOGARITHM: UnitCase(NUMBERS, "", NO_NUMBERS),
    UnitRule.SQUARE_ROOT: UnitCase([(["4 m^2"], [4])], "m"),
    UnitRule.MAGNITUDE: UnitCase(LENGTH, "m"),
    UnitRule.SAME_UNIT: UnitCase(LENGTH, "m"),
    UnitRule.ANY_TO_ANGLE: UnitCase(LENGTH, "rad"),
    UnitRule.ALIKE_TO_SAME_UNIT: UnitCase(LENGTHS, "m", UNLIKE),
    UnitRule.ALIKE_TO_ANGLE: UnitCase(LENGTHS, "rad", UNLIKE),
    UnitRule.SIZE_AND_ANGLE: UnitCase([(["4 m", "30 deg"], [4, math.pi / 6])], "m", UNLIKE),
    UnitRule.DECIBELS_TO_NUMBER: UnitCase([(["3 dB"], [3])], "", (["3 W"],)),
    UnitRule.CELSIUS_TO_KELVIN: UnitCase([(["23 °C"], [23])], "K", (["3 W"],)),
}


def without_complex(formula):
    return lowered(formula, hold=lambda re, im: (re, im))


def plain_value(function, figures):
    """Without any unit. Of a complex value, the real part."""
    if function.real:
        return by_math(function, figures)
    return float(by_engine(without_complex(call("re", call(function.name, *figures))), ()))


@each(RECORDS)
def test_the_unit_rule_converts_what_fits_and_refuses_the_rest(function, model):
    def result(arguments, unit):
        quantities = {name: f"estimate: {typed}" for name, typed in zip("ab", arguments, strict=False)}
        formula = f"{function.name}({'; '.join(quantities)})"
        if function.gives is Gives.COMPLEX:
            formula = f"re({formula})"
        stated = f"unit: {unit}" if unit else ""
        return model(f"{formula} * one", stated, one="estimate: 1, standard: 0.01", **quantities).evaluate()["y"]

    case = UNIT_CASES[function.units]
    arguments, figures = next(pair for pair in case.fitting if math.isfinite(plain_value(function, pair[1])))
    found = result(arguments, case.unit)
    assert (found.value, found.unit) == (approx(plain_value(function, figures)), case.unit)
    misfits = [(arguments, "kg"), *((refused, case.unit) for refused in case.refused)]
    for misfit in misfits:
        with pytest.raises(budget_engine.BudgetEngineError, match=r"is used where|cannot be"):
            result(*misfit)


OF_COMPLEX = {
    "ln": cmath.log,
    "abs": abs,
    "arg": cmath.phase,
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "conj": complex.conjugate,
}
"""The functions that `cmath` lacks, or has under another name."""


@each(RECORDS)
def test_a_complex_argument_agrees_with_cmath_or_is_refused(function):
    for z in (0.3 + 0.4j, -1.2 + 2.5j, -0.7 - 0.1j):
        formula = call(function.name, *[call("complex", z.real, z.imag)] * len(names_for(function)))
        if function.of_complex is None:
            with pytest.raises(budget_engine.BudgetEngineError, match=f"cannot stand in {function.name}"):
                without_complex(formula)
        else:
            reference = OF_COMPLEX.get(function.name) or getattr(cmath, function.name)
            parts = [by_engine(without_complex(call(part, formula)), ()) for part in ("re", "im")]
            assert complex(*map(float, parts)) == approx(reference(z), rel=1e-13)
