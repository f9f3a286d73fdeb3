"""Seeded random models against GTC, and workbooks against LibreOffice."""

import io
import math
import random

import GTC
import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from spreadsheets import assert_same_values, recalculated, values

FORMS = [
    "({} + {})",
    "({} - 2*{})",
    "({} * {})",
    "({} / (2 + {}**2))",
    "sqrt(1 + {}**2 + {}**2)",
    "(sin({}) * cos({}))",
    "ln(3 + cos(atan({})) + sin({}))",
    "(exp(sin({})) - {})",
]
FUNCTIONS = {"ln": GTC.log, **{name: getattr(GTC, name) for name in ("sqrt", "sin", "cos", "atan", "exp")}}
DIVISORS = {"rectangular": 3, "u-shaped": 2, "triangular": 6}


def random_model(seed):
    """The text of a budget, and GTC's inputs and results for it."""
    rng, known, quantities = random.Random(seed), {}, {}
    for name in "ab":
        x, u = round(rng.uniform(0.5, 2), 3), round(rng.uniform(0.01, 0.1), 3)
        quantities[name], known[name] = f"estimate: {x}, standard: {u}", GTC.ureal(x, u, independent=False)
    GTC.set_correlation(r := round(rng.uniform(-0.9, 0.9), 2), known["a"], known["b"])
    shape, width, dof = rng.choice(list(DIVISORS)), rng.randint(10, 90), rng.randint(2, 30)
    quantities["v"] = f"estimate: 1.5 V, distribution: {shape}, half_width: {width} mV, dof: {dof}"
    volts = GTC.ureal(1.5, width / 1000 / math.sqrt(DIVISORS[shape]), dof)
    series = [[round(rng.gauss(1, 0.1), 4) for _ in range(5)] for _ in "pqw"]
    quantities |= {name: f"observations: {readings}" for name, readings in zip("pqw", series, strict=True)}
    known["p"], known["q"] = GTC.type_a.multi_estimate_real(series[:2])
    known["w"] = GTC.type_a.estimate(series[2])
    inputs, known["c"], equations = known | {"v": volts}, volts / 0.5, {"c": "v / 500[mV]"}

    def formula(depth):
        return rng.choice(FORMS).format(formula(depth - 1), formula(depth - 1)) if depth else rng.choice(list(known))

    for name, text in (("m", "{}"), ("y", "m + w*{}"), ("z", "y*c + {}")):
        equations[name] = text.format(formula(2))
        known[name] = eval(equations[name], dict(FUNCTIONS), known)
    lines = [
        "format: 1\nmodel:",
        *(f"  {name}: {text}" for name, text in equations.items()),
        "quantities:",
        *(f"  {name}: {{{keys}}}" for name, keys in quantities.items()),
        f"correlations: [{{between: [a, b], r: {r}}}]\nsimultaneous: [[p, q]]",
        "results: {y: {coverage: {probability: 0.95}}, z: {coverage: {probability: 0.95}}}",
    ]
    return "\n".join(lines), inputs, known


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(12, 30))])
def test_equal_to_gtc(write, seed):
    text, inputs, known = random_model(seed)
    evaluation = budget_engine.load(write(text)).evaluate()
    for name, ours in evaluation.items():
        theirs = known[name]
        assert (ours.value, ours.u, ours.dof) == approx((theirs.x, theirs.u, theirs.df), rel=1e-8)
        assert ours.k == approx(GTC.reporting.k_factor(math.floor(min(theirs.df, 1e9) + 1e-9)), rel=1e-4)
        for quantity, x in inputs.items():
            assert ours.contributions.get(quantity, 0) == approx(GTC.reporting.u_component(theirs, x), abs=1e-11)
    assert evaluation.correlation("y", "z") == approx(GTC.get_correlation(known["y"], known["z"]))


FEATURES = """format: 1
parameters: {x: {values: [0.1, 0.6, 30]}}
model: {student: p*q + n, dominant: a + x*b + p/9, convolved: a + x*p, curved: exp(a/9)*b + p^2, linked: a + g - b*h}
quantities:
  p: {observations: [1.0625, 1.25, 1.5, 1.125]}
  q: {observations: [2.1, 2.3, 2.2, 2.6]}
  n: {observations: [3.1, 3.3], pooled_standard_deviation: 0.2, dof: 9}
  a: {distribution: rectangular, half_width: 1}
  b: {estimate: 1, distribution: rectangular, half_width: 1}
  g: {standard: 0.3, dof: 5}
  h: {distribution: trapezoidal, beta: 0.4, half_width: 0.5}
simultaneous: [[p, q]]
correlations: [{between: [g, h], r: x/40}]
results:
  student: {coverage: {probability: 0.9545}}
  dominant: {coverage: {probability: 0.95, method: dominant}}
  curved: {second_order: true}
  linked: {coverage: {probability: 0.99}}
  convolved: {coverage: {probability: 0.95, method: convolution}}
"""
LIVE = FEATURES.replace(", method: convolution", "")


@pytest.mark.thorough
def test_workbooks_equal_libreoffice_also_after_an_edit(write, tmp_path):
    texts = {seed: random_model(seed)[0] for seed in range(3)}
    texts |= {"features": FEATURES, "before": LIVE, "edited": LIVE.replace("1.0625", "0.4375")}
    data = {
        name: workbook(make_report(budget_engine.load(write(text)), "en").document()) for name, text in texts.items()
    }

    def edited(name):
        book = openpyxl.load_workbook(io.BytesIO(data[name]))
        (cell,) = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == 1.0625)
        cell.value = 0.4375
        return book

    books = {name: data[name] for name in (0, 1, 2, "features")} | {"edited": edited("before")}
    fresh = recalculated(books | {"stale": edited("features")}, tmp_path)
    for name in books:
        stored = values(data[name])
        if name == "edited":  # the two files differ in their checksums
            for cell in (cell for sheet in stored for row in sheet.iter_rows() for cell in row):
                if isinstance(cell.value, str):
                    cell.value = None
        assert_same_values(stored, fresh[name])

    def convolved_k(book):
        rows = (row for sheet in book for row in sheet.iter_rows(values_only=True))
        return next(row[8] for row in rows if row[0] == "k" and "convolution" in str(row[1]))

    assert 1.6 < convolved_k(fresh["features"]) < 1.96 and isinstance(convolved_k(fresh["stale"]), str)
