"""Generated and mutated input gives a right answer or a located refusal, and nothing else.

BUDGET_ENGINE_FUZZ multiplies the number of cases. NumPy's warnings are errors here, as in all tests.
"""

import cmath
import math
import operator
import string
from decimal import Decimal
from fractions import Fraction

import pytest
import yaml
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pytest import approx

import budget_engine
from budget_engine import BudgetEngineError
from budget_engine.errors import Problems
from budget_engine.files.yaml.located import parse_yaml
from budget_engine.formulas.parser import parse_formula
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Interval, number_with_unit, parse_range
from fuzzing import NUMBERS, YAML_WORDS, cases, checked, saved, words


def soup(known, most=8):
    return st.lists(
        st.sampled_from(known) | st.sampled_from(known) | st.integers(0, 0xD7FF).map(chr), max_size=most
    ).map("".join)


# Ranges and bands

HERTZ = {"Hz": 1, "kHz": 10**3, "MHz": 10**6, "GHz": 10**9}


@st.composite
def frequency(draw, hertz):
    unit = draw(st.sampled_from(list(HERTZ)))
    number = format(Decimal(hertz) / HERTZ[unit], draw(st.sampled_from("fe")))
    return number.replace(".", draw(st.sampled_from(".,"))) + draw(st.sampled_from(["", " ", "\u00a0"])) + unit


edges = st.lists(st.integers(1, 10**11), min_size=2, max_size=5, unique=True).map(sorted)
ABOVE, TO, BELOW = ["above ", "über ", "> ", ">"], [" to ", " bis ", " … ", " - "], ["below ", "unter ", "< "]


@cases(30)
@given(edges, st.sampled_from(["", "from ", *ABOVE]), st.sampled_from(TO), st.sampled_from(["", *BELOW]), st.data())
def test_a_range_has_the_ends_that_were_typed(ends, start, to, end, data):
    low, high = (data.draw(frequency(hertz)) for hertz in ends[:2])
    interval = parse_range(start + low + to + end + high).to(parse_unit("Hz"))
    assert interval == Interval(ends[0], ends[1], start in ABOVE, end in BELOW)


@cases(12)
@given(edges, st.data())
def test_bands_in_any_order_give_each_point_its_limit(ends, data):
    """A shared edge belongs to the band below, unless that ends `below` it."""
    upward = [data.draw(st.booleans()) for _ in ends[2:]] + [False]
    lines = [
        f"      {data.draw(frequency(low))} to {'below ' * up}{data.draw(frequency(high))}: {number}\n"
        for number, (low, high, up) in enumerate(zip(ends, ends[1:], upward, strict=False), 1)
    ]
    text = (
        "format: 1\nparameters: {f: {unit: Hz, value: 1}}\nmodel: {y: x}\nquantities:\n  x:\n   standard:\n    bands:\n"
    )
    with saved(text + "".join(data.draw(st.permutations(lines)))) as path:
        budget = budget_engine.load(path)
    expected = {low + 0.5: number for number, low in enumerate(ends[:-1], 1)} | {ends[0]: 1}
    expected |= {high: number + up for number, (high, up) in enumerate(zip(ends[1:], upward, strict=True), 1)}
    assert list(budget.evaluate(at={"f": list(expected)})["y"].u) == list(expected.values())


# Units: the size in SI units, and the powers of m, kg, s and A (SI Brochure, 9th edition, tables 4 and 7)

UNITS = {
    "m": (1, (1, 0, 0, 0)),
    "g": (Fraction(1, 1000), (0, 1, 0, 0)),
    "s": (1, (0, 0, 1, 0)),
    "A": (1, (0, 0, 0, 1)),
    "Hz": (1, (0, 0, -1, 0)),
    "N": (1, (1, 1, -2, 0)),
    "W": (1, (2, 1, -3, 0)),
    "V": (1, (2, 1, -3, -1)),
    "Ω": (1, (2, 1, -3, -2)),
    "F": (1, (-2, -1, 4, 2)),
}
PREFIXES = {"": 0, "p": -12, "n": -9, "µ": -6, "u": -6, "m": -3, "k": 3, "M": 6, "G": 9}
factors = st.tuples(st.sampled_from(list(PREFIXES)), st.sampled_from(list(UNITS)), st.sampled_from([-2, -1, 1, 2]))


@cases(30)
@given(st.lists(factors, min_size=1, max_size=3), st.sampled_from("*·"), st.sampled_from(["^{}", "**{}", "^({})"]))
def test_a_unit_converts_by_its_prefixes(parts, times, raised):
    typed = times.join(prefix + symbol + raised.format(power) * (power != 1) for prefix, symbol, power in parts)
    size = math.prod((Fraction(10) ** PREFIXES[prefix] * UNITS[symbol][0]) ** power for prefix, symbol, power in parts)
    powers = [sum(UNITS[symbol][1][base] * power for _, symbol, power in parts) for base in range(4)]
    coherent = "*".join(f"{base}^{power}" for base, power in zip(("m", "kg", "s", "A"), powers, strict=True))
    assert number_with_unit(f"3 {typed}").to(parse_unit(coherent)) == approx(float(3 * size), rel=1e-14, abs=0)


# Formulas: each is a text, how tightly that binds, and the same as a Python function of x

SUM, PRODUCT, SIGNED, ATOM = range(4)
BINARY = {"+": operator.add, "-": operator.sub, "*": operator.mul, "·": operator.mul, "/": operator.truediv}
REAL = {"sin": math.sin, "cos": math.cos, "exp": math.exp, "ln": math.log, "lg": math.log10, "sqrt": math.sqrt}
COMPLEX = {"exp": cmath.exp, "ln": cmath.log, "sqrt": cmath.sqrt, "abs": abs, "conj": lambda z: z.conjugate()}
COMPLEX |= {"re": lambda z: z.real, "im": lambda z: z.imag}


def bracketed(formula, binding):
    return formula[0] if formula[1] >= binding else f"({formula[0]})"


def tame(value):
    """Where rounding cannot decide the outcome: not near zero, not huge, and not on the cut of ln and sqrt."""
    if not 1e-3 < abs(value) < 1e3 or (isinstance(value, complex) and value.real < 0 and abs(value.imag) < 1e-3):
        raise ValueError
    return value


def binary(sign, a, b):
    binding = SUM if sign in "+-" else PRODUCT
    text = f"{bracketed(a, binding)} {sign} {bracketed(b, binding + 1)}"
    return text, binding, lambda x: tame(BINARY[sign](a[2](x), b[2](x)))


def power(a, sign, n):
    def value(x):
        base = a[2](x)
        return tame(base**n if isinstance(base, complex) else math.pow(base, n))

    return f"{bracketed(a, ATOM)}{sign}{n}", SIGNED, value


def formulas(functions, constants):
    def applied(name, a):
        def value(x):
            argument = a[2](x)
            if name in ("ln", "sqrt") and not argument.imag and argument.real < 0:
                raise ValueError
            return tame(functions[name](argument))

        return f"{name}({a[0]})", ATOM, value

    def grown(inner):
        return st.one_of(
            st.builds(binary, st.sampled_from(list(BINARY)), inner, inner),
            st.builds(power, inner, st.sampled_from(["^", "**"]), st.sampled_from([2, 3, -1, -2, 0.5, 1.2345678, 9])),
            st.builds(applied, st.sampled_from(list(functions)), inner),
            inner.map(lambda a: (f"-{bracketed(a, SIGNED)}", SIGNED, lambda x: -a[2](x))),
        )

    leaves = [(text, ATOM, lambda x, value=value: value) for text, value in constants.items()]
    leaf = st.just(("x", ATOM, lambda x: x)) | st.sampled_from(leaves)
    return st.builds(binary, st.sampled_from("+*/"), *[st.recursive(leaf, grown, max_leaves=4)] * 2)


def differences(function, x, step):
    """The value and the slope, by the five-point rule, where halving the step confirms it."""
    try:
        coarse, fine = (
            (8 * (function(x + h) - function(x - h)) - function(x + 2 * h) + function(x - 2 * h)) / (12 * abs(h))
            for h in (step, step / 2)
        )
        assume(abs(coarse - fine) < 1e-7 * (1 + abs(fine)))
        return function(x), fine
    except (ValueError, OverflowError):
        return assume(False)


def evaluated(formula, quantity):
    with saved(f"format: 1\nmodel:\n  y:\n    unit: 1\n    formula: {formula}\nquantities:\n  x: {quantity}\n") as path:
        return budget_engine.load(path).evaluate()


@cases(20)
@given(formulas(REAL, {"2": 2, "0,7": 0.7, "12": 12, "1.5e-1": 0.15, "pi": math.pi, "25 %": 0.25}))
def test_a_real_formula_equals_pythons_arithmetic(formula):
    value, slope = differences(formula[2], 1.3, 1e-4)
    y = evaluated(formula[0], "{estimate: 1.3, standard: 1}")["y"]
    assert y.value == approx(value, rel=1e-8)
    assert y.sensitivities.get("x", 0) == approx(slope, rel=1e-5, abs=1e-6)


@cases(12)
@given(formulas(COMPLEX, {"2": 2, "0.7j": 0.7j, "(1 - 2j)": 1 - 2j, "polar(2; 30°)": cmath.rect(2, math.pi / 6)}))
def test_a_complex_formula_equals_pythons_arithmetic(formula):
    (value, along_re), (_, along_im) = (differences(formula[2], 0.6 + 0.9j, step) for step in (1e-4, 1e-4j))
    results = evaluated(f"{formula[0]} + 1j", "{estimate: 0.6 + 0.9j, standard_re: 1, standard_im: 2}")
    assert complex(results["y_re"].value, results["y_im"].value) - 1j == approx(value, rel=1e-8)
    for name, part in (("y_re", "real"), ("y_im", "imag")):
        u = math.hypot(getattr(along_re, part), 2 * getattr(along_im, part))
        assert results[name].u == approx(u, rel=1e-5, abs=1e-5)


# Arbitrary text

UNIT_WORDS = [*words("m mm GHz Tm am ° °C K dB dBm % rad Ω 1 * / ( ) ^2 ^-1 ^24 ^(1/3) ^0.5 ^0 ³"), " "]
RANGE_WORDS = [*NUMBERS, *ABOVE, *TO, *BELOW, "DC", "≥", "up to ", " GHz", " dBm", " °C", "..", " "]
CALLS = words("( sqrt( ln( exp( abs( max( atan2( asin( U( u( polar( complex( arg( re( kelvin( power_ratio(")
FORMULA_WORDS = [*NUMBERS, *CALLS, *words("x y f pi 1j ) ) + - * / ^ ; = < % ° [m] [dB] √"), ", ", " of estimate"]


@pytest.mark.parametrize(
    ("parse", "known"),
    [
        (lambda text: parse_range(text).to(parse_unit("GHz")), RANGE_WORDS),
        (lambda text: (str(unit := parse_unit(text)), unit.factor, unit.dimension), UNIT_WORDS),
        (parse_formula, FORMULA_WORDS),
    ],
    ids=["range", "unit", "formula"],
)
@cases(40)
@given(st.data())
def test_any_text_is_read_or_refused(parse, known, data):
    try:
        assert parse(data.draw(soup(known))) is not None
    except BudgetEngineError as error:
        assert error.problems and all(problem.cause and problem.fix for problem in error.problems)


def grown_wildly(inner):
    return st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("{}{})".format, st.sampled_from(CALLS), inner),
        st.builds("{}({}; {})".format, st.sampled_from(["max", "atan2", "polar", "complex"]), inner, inner),
    )


EXTREMES = words("x x x z f 0 1 -1 0.5 999 9e299 1e-300 0j 1j 1[Tm^24] 1[am^24] 1[m] 3[dB] 20[°C] 90° 5% pi")
wild_formulas = st.recursive(st.sampled_from(EXTREMES), grown_wildly, max_leaves=6)


@cases(10)
@given(wild_formulas, st.sampled_from(["{}", "{second_order: true}", "{coverage: {probability: 0.95}}"]))
@example("arg(ln(x))", "{}")
@example("(x + 1j)^(1[Tm^24] / 1[am^24])", "{}")
@example("x * (1[am^23.5] + 1[m^23.5])", "{}")
@example("x * 12^0.123456789 + exp(1e9 * ln(9 * x))", "{}")
def test_a_formula_of_extreme_values_is_accepted_or_refused(formula, result):
    budgets, errors = checked(
        f"format: 1\nparameters: {{f: {{values: [0, 1]}}}}\nmodel:\n  y: {formula}\nresults: {{y: {result}}}\n"
        "quantities: {x: {estimate: 1, standard: 0.1, dof: 3}, z: {distribution: rectangular, half_width: 1}}"
    )
    assert bool(budgets) != bool(errors)


# YAML

texts = st.lists(st.sampled_from(string.punctuation + "ab01 äΓµ𝜇"), max_size=6).map("".join) | st.sampled_from(
    ["No", "1.10", "0123", "~", "null", "a: b", "- x", "*a", "#", "<<", "two\nlines"]
)
trees = st.recursive(
    texts, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3), max_leaves=8
)


@cases(25)
@given(st.dictionaries(texts, trees, min_size=1, max_size=3), st.booleans(), st.sampled_from([None, '"', "'"]))
def test_yaml_gives_back_the_texts_that_pyyaml_wrote(tree, flow, quotes):
    problems = Problems()
    text = yaml.safe_dump(tree, default_flow_style=flow, default_style=quotes, allow_unicode=True)
    assert parse_yaml(text, "file.yaml", problems).plain() == tree
    problems.raise_any()


@cases(50)
@given(soup(YAML_WORDS, 14))
def test_any_text_is_yaml_or_refused_with_its_place(text):
    problems = Problems()
    root = problems.attempt(parse_yaml, text, "file.yaml", problems)
    try:
        problems.raise_any()
    except BudgetEngineError as error:
        assert all(problem.place.file == "file.yaml" for problem in error.problems)
    else:
        assert root is not None
