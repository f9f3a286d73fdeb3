"""Where a probability is stated with no warning, Monte Carlo covers within one percentage point of it.

The trials here are NumPy's own and share no code with the engine.
"""

import io
import re
from dataclasses import dataclass
from math import pi, sin, sqrt

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import integrate, stats

from budget_engine.evaluation.convolution import Summand, probability_within
from budget_engine.model.distributions import Distribution
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from spreadsheets import recalculated

N = 200_000
ONE, RECT, ARC = "standard: 1", "distribution: rectangular, half_width: ", "distribution: u-shaped, half_width: "
FOUR_READINGS = "observations: [10.03, 10.01, 10.06, 10.02]"
ADVICE = re.compile(r"Write `(coverage: \{.*?\})`")


def coverage(probability, method="student-t"):
    return f"coverage: {{probability: {probability}, method: {method}}}"


def random_input(random, size):
    """The keys of a quantity with the estimate 0, and its trials."""
    dof, beta = int(random.choice([1, 2, 3, 5, 9, 40])), round(random.uniform(0, 1), 2)
    readings = np.round(random.normal(0, size, dof + 1), 6)
    readings -= readings.mean()

    def flat(half_width):
        return random.uniform(-half_width, half_width, N)

    match random.choice(["normal", "rect", "rect", "rect", "arc", "triangle", "trapezoid", "t", "readings"]):
        case "normal":
            return f"standard: {size}", random.normal(0, size, N)
        case "rect":
            return f"{RECT}{size}", flat(size)
        case "arc":
            return f"{ARC}{size}", size * np.sin(flat(pi))
        case "triangle":
            return f"distribution: triangular, half_width: {size}", random.triangular(-size, 0, size, N)
        case "trapezoid":
            trials = flat(size * (1 + beta) / 2) + flat(size * (1 - beta) / 2)
            return f"distribution: trapezoidal, beta: {beta}, half_width: {size}", trials
        case "t":
            return f"distribution: student-t, standard: {size / 2}, dof: {dof}", size / 2 * random.standard_t(dof, N)
    return f"observations: {readings.tolist()}", stats.sem(readings) * random.standard_t(dof, N)


MODELS = [
    ("a + b", lambda a, b, c: a + b),
    ("a + b - c", lambda a, b, c: a + b - c),
    ("a + b - c", lambda a, b, c: a + b - c),
    ("a + b*c", lambda a, b, c: a + b * c),
    ("(1 + a)*(2 + b) + c", lambda a, b, c: (1 + a) * (2 + b) + c),
    ("a + b + a^2/9 + c/9", lambda a, b, c: a + b + a**2 / 9 + c / 9),
    ("a + a^3/20 + b*c*a", lambda a, b, c: a + a**3 / 20 + b * c * a),
    ("sin(a) + b/3 + c/3", lambda a, b, c: np.sin(a) + b / 3 + c / 3),
    ("max(a, -0.7) + b/3 + c/9", lambda a, b, c: np.maximum(a, -0.7) + b / 3 + c / 9),
]


@dataclass
class RandomBudget:
    formula: str
    keys: dict
    trials: np.ndarray
    probability: float
    method: str
    second_order: str

    def covered(self, y):
        return np.mean(np.abs(self.trials - y.value) <= y.U)


def random_budget(seed):
    random = np.random.default_rng(seed)
    formula, function = MODELS[random.integers(len(MODELS))]
    sizes = np.round([1, *10 ** random.uniform(-1.3, 0.1, 2)], 3).tolist()
    drawn = dict(zip("abc", (random_input(random, size) for size in sizes), strict=True))
    more, second_order = "", ", second_order: true" * (random.random() < 0.3)
    if random.random() < 0.2:
        # Two rectangles from normal variates with the correlation 2 sin(πr/6) have the correlation r.
        r, second_order = float(random.choice([-1, -0.6, 0.5, 0.9, 1])), ""
        rho, (first, other) = round(2 * sin(pi * r / 6), 12), random.normal(size=(2, N))
        for name, size, z in zip("ab", sizes, (first, rho * first + sqrt(1 - rho**2) * other), strict=False):
            drawn[name] = f"{RECT}{size}", size * (2 * stats.norm.cdf(z) - 1)
        more = f"correlations: [{{between: [a, b], r: {r}}}]"
    keys = {"more": more, **{name: text for name, (text, _) in drawn.items()}}
    trials = function(*(values for _, values in drawn.values()))
    probability = float(random.choice([0.68, 0.9, 0.95, 0.95, 0.9545, 0.99, 0.9973]))
    method = str(random.choice(["student-t", "dominant", "convolution"]))
    return RandomBudget(formula, keys, trials, probability, method, second_order)


def hold_the_law(model, seeds):
    """Also follows the advice of each warning about k. Gives the number of budgets without one, and with."""
    quiet = advised = 0
    for seed in seeds:
        case = random_budget(seed)
        noise = 3 * sqrt(case.probability * (1 - case.probability) / N)
        stated = coverage(case.probability, case.method)
        evaluation = model(case.formula, stated + case.second_order, **case.keys).evaluate()
        if not evaluation.warnings:
            quiet += 1
            assert case.covered(evaluation["y"]) == approx(case.probability, abs=0.01 + noise), seed
        elif advice := ADVICE.search(evaluation.warnings[-1].fix):
            advised += 1
            if len(evaluation.warnings) == 1:
                assert abs(case.covered(evaluation["y"]) - case.probability) > 0.0004, f"false alarm at {seed}"
            followed = model(case.formula, advice[1] + case.second_order, **case.keys).evaluate()
            assert followed.warnings == evaluation.warnings[:-1], seed
            if "k: 1," not in advice[1]:  # no k may be below 1
                assert case.covered(followed["y"]) == approx(case.probability, abs=0.01 + noise), seed
    return quiet, advised


def test_the_law_on_random_budgets(model):
    assert min(hold_the_law(model, range(40))) >= 8


@pytest.mark.thorough
def test_the_law_on_many_random_budgets(model):
    assert min(hold_the_law(model, range(40, 400))) >= 80


def one_term(distribution, inverse_dof=0.0, beta=0.0):
    return Summand(distribution, *(np.full(3, figure) for figure in (1.0, inverse_dof, beta)))


@pytest.mark.parametrize(
    ("term", "exact"),
    [
        (one_term(Distribution.NORMAL), stats.norm()),
        (one_term(Distribution.STUDENT_T, 1), stats.t(1)),
        (one_term(Distribution.STUDENT_T, 1 / 3), stats.t(3)),
        (one_term(Distribution.NORMAL, 1 / 200), stats.t(200)),
        (one_term(Distribution.RECTANGULAR), stats.uniform(-sqrt(3), sqrt(12))),
        (one_term(Distribution.U_SHAPED), stats.arcsine(-sqrt(2), sqrt(8))),
        (one_term(Distribution.TRIANGULAR), stats.triang(0.5, -sqrt(6), sqrt(24))),
        (one_term(Distribution.TRAPEZOIDAL, beta=0.5), stats.trapezoid(0.25, 0.75, -sqrt(4.8), 2 * sqrt(4.8))),
        (one_term(Distribution.DISC), stats.semicircular(0, 2)),
    ],
)
@pytest.mark.parametrize("p", [(0.9, 0.95, 0.97), (0.68, 0.75, 0.8)])
def test_the_convolution_against_scipy(term, exact, p):
    k = exact.ppf((1 + np.array(p)) / 2)
    assert probability_within([term], k) == approx(p, abs=0.003)


def causes(evaluation):
    return " ".join(problem.cause for problem in evaluation.warnings)


def followed(model, formula, stated, **keys):
    """The result with the `coverage` that the one warning advises, which must end it."""
    [problem] = model(formula, stated, **keys).evaluate().warnings
    evaluation = model(formula, ADVICE.search(problem.fix)[1], **keys).evaluate()
    assert not evaluation.warnings
    return evaluation["y"]


@pytest.mark.parametrize(
    ("k", "dof", "probability"),
    [(1.96, 3, 0.95), (2, 4, 0.9545), (2, 25, 0.9545), (2.58, 9, 0.99), (3, 20, 0.9973), (2.2, 4, 0.95), (1, 2, 0.68)],
)
def test_any_fixed_k_with_few_dof_is_warned_of(model, k, dof, probability):
    stated, a = f"coverage: {{k: {k}}}", f"{ONE}, dof: {dof}"
    assert f"k = {k} is doubtful for y: it has only {dof}.0 degrees" in causes(model("a", stated, a=a).evaluate())
    assert approx(stats.t(dof).ppf((1 + probability) / 2)) == followed(model, "a", stated, a=a).U


@pytest.mark.parametrize(("k", "dof"), [(2.87, 4), (2.78, 4), (4.3, 2), (2.57, 5), (13.97, 1), (2, 26), (3, 200)])
def test_a_k_from_students_table_is_not_warned_of(model, k, dof):
    assert not model("a", f"coverage: {{k: {k}}}", a=f"{ONE}, dof: {dof}").evaluate().warnings


def test_a_banded_k_is_warned_of_in_its_band(model):
    grid = "parameters: {f: {unit: GHz, values: [1, 2, 3]}}"
    stated = "coverage: {k: {bands: {up to 2 GHz: 3.18, above 2 GHz: 1.96}}}"
    assert "k = 1.96 is doubtful for y at f = 3 GHz: it has" in causes(
        model("a", stated, grid, a=FOUR_READINGS).evaluate()
    )


def test_four_readings_with_k_1_96(model):
    budget = model("a", "coverage: {k: 1.96}", a=FOUR_READINGS)
    assert "covers 85.5 %" in budget.evaluate().warnings[0].fix
    assert approx(0.0344, abs=5e-5) == followed(model, "a", "coverage: {k: 1.96}", a=FOUR_READINGS).U


@pytest.mark.parametrize(
    ("stated", "a", "validated", "words"),
    [
        ("k: 1.96", FOUR_READINGS, False, "too narrow"),
        ("k: 2", FOUR_READINGS, False, "too narrow"),
        ("k: 3", "distribution: student-t, standard: 1, dof: 12", False, "compares k = 3 with 99.73 %"),
        ("k: 3", RECT + "1", False, "wider"),
        ("k: 2", ONE + ", dof: 4", False, "k is too small for the degrees of freedom of a"),
        ("k: 3.18", FOUR_READINGS, True, "validates"),
        ("k: 1.645, note: flat", RECT + "1", True, "validates"),
        ("k: 1", ONE, True, "validates"),
        ("k: 2", ONE, True, "validates"),
        ("k: 3", ONE, True, "validates"),
    ],
)
def test_monte_carlo_validates_the_interval_that_is_stated(model, stated, a, validated, words):
    y = model("a", f"coverage: {{{stated}}}", a=a).monte_carlo(trials=N)["y"]
    assert y.validated == validated and words in y.verdict()


@pytest.mark.parametrize(("b", "p"), [(0.29, 0.99), (0.29, 0.9545), (0.1, 0.9973), (0.2, 0.98)])
def test_dominant_above_95_per_cent_is_the_exact_trapezoid(model, b, p):
    evaluation = model("a + b", coverage(p, "dominant"), a=RECT + "1", b=f"{RECT}{b}").evaluate()
    assert approx(1 + b - sqrt((1 - p) * 4 * b)) == evaluation["y"].U and not evaluation.warnings


def test_dominant_at_95_per_cent_keeps_the_published_k_and_says_where_it_falls_short(model):
    keys = {"a": RECT + "1", "b": "standard: 0.17"}
    assert model("a + b", coverage(0.95, "dominant"), **keys).evaluate()["y"].k == approx(0.95 * sqrt(3))
    U = followed(model, "a + b", coverage(0.95, "dominant"), **keys).U
    assert integrate.quad(lambda a: stats.norm.sf(U - a, scale=0.17), -1, 1)[0] == approx(0.05)


@pytest.mark.parametrize("method", ["dominant", "convolution"])
@pytest.mark.parametrize("dof", [1, 2])
def test_a_dominant_rectangle_beside_few_readings(model, method, dof):
    U = followed(model, "a + b", coverage(0.95, method), a=RECT + "1", b=f"standard: 0.16, dof: {dof}").U
    assert integrate.quad(lambda a: stats.t.sf(U - a, dof, scale=0.16), -1, 1)[0] == approx(0.05, abs=0.009)


@pytest.mark.thorough
def test_the_workbook_has_the_same_k_above_95_per_cent_also_after_an_edit(model, tmp_path):
    budget = model("a + b", coverage(0.99, "dominant"), a=RECT + "1", b=RECT + "0.29")
    book = openpyxl.load_workbook(io.BytesIO(workbook(make_report(budget, "en").document())))
    (cell,) = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == 0.29)
    cell.value = 0.2
    rows = (row for sheet in recalculated({"edited": book}, tmp_path)["edited"] for row in sheet.values)
    k = next(row[8] for row in rows if row[0] == "k" and "dominant" in str(row[1]))
    assert k * sqrt(1.04 / 3) == approx(1.2 - sqrt(0.01 * 4 * 0.2))


def test_a_dominant_rectangle_whose_width_is_doubtful(model):
    U = followed(model, "a", coverage(0.95, "dominant"), a=RECT + "1, dof: 2").U
    assert integrate.quad(lambda a: min(U / a, 1), 0.5, 1.5)[0] == approx(0.95, abs=0.002)


@pytest.mark.parametrize(
    ("formula", "keys", "U"),
    [
        ("a", {"a": RECT + "1"}, 0.95),
        ("a", {"a": ARC + "1"}, sin(0.475 * pi)),
        ("a + b", {"a": RECT + "25", "b": RECT + "50"}, 75 - sqrt(0.05 * 4 * 25 * 50)),
    ],
)
def test_the_advice_for_flat_terms_gives_the_exact_interval(model, formula, keys, U):
    assert approx(U, rel=1e-3) == followed(model, formula, "", **keys).U


def test_two_terms_with_one_degree_of_freedom_add_up_to_a_cauchy_distribution(model):
    y = followed(model, "a + b", coverage(0.95), a="observations: [-1, 1]", b="observations: [-1, 1]")
    assert approx(stats.cauchy(0, 2).ppf(0.975), rel=0.01) == y.U


def test_readings_that_were_taken_together(model):
    keys = {"a": "observations: [1, 2, 4, 5]", "b": "observations: [2, 1, 5, 4]"}
    typed = model("a + b", coverage(0.95), "correlations: [{between: [a, b], r: 0.8}]", **keys).evaluate()
    assert "under `simultaneous` in place of `correlations`" in typed.warnings[0].fix
    together = model("a + b", coverage(0.95), "simultaneous: [[a, b]]", **keys).evaluate()
    assert approx(stats.t(3).ppf(0.975) * stats.sem([3, 3, 9, 9])) == together["y"].U and not together.warnings


def test_the_advice_holds_at_every_point_of_a_grid(model):
    grid = "parameters: {p: {values: [0, 0.1, 0.17, 0.5, 3]}}"
    y = followed(model, "a + b", coverage(0.95), more=grid, a=RECT + "1", b="standard: p + 0.001")
    for p, U in zip([0, 0.1, 0.17, 0.5, 3], y.U, strict=True):
        tails = integrate.quad(lambda a, p=p, U=U: stats.norm.sf(U - a, scale=p + 0.001), -1, 1, points=[0.95])
        assert tails[0] == approx(0.05, abs=1e-4)


def test_an_unknown_phase_is_flat_too(model):
    y = followed(model, "re(g)", coverage(0.95), g="distribution: ring, radius: 1")
    assert approx(sin(0.475 * pi), rel=1e-3) == y.U


def test_one_odd_point_of_a_large_grid_is_found(model):
    grid = "parameters: {p: {range: {from: -1, to: 1, points: 20001}}}"
    keys = {"a": f"{RECT}1 + p^2", "b": "standard: 'min(9, 1e5*abs(p - 0.1237))'"}
    assert "for y at p = 0.1237: the rectangular" in causes(model("a + b", coverage(0.95), grid, **keys).evaluate())


@pytest.mark.parametrize(
    "name", ["ea402_s6_power_sensor", "ea402_s9_dmm", "ea402_s10_calliper", "m3003_c_dvm_dominant"]
)
def test_the_published_examples_get_no_warning(cli, name):
    assert cli("check", "--strict", f"examples/{name}.yaml").status == 0
