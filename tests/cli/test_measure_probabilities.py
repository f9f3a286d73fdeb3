"""The probabilities on a certificate are those of the result's distribution."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

BUDGET = """
format: 1
parameters: {{f: {{unit: GHz, values: [1, 2]}}, P: {{unit: mW, value: 1}}}}
measurement: {{f: frequency, P: power}}
model: {{Y: P + {names}}}
quantities: {{{quantities}}}
results: {{Y: {{{result}}}}}
"""
JOB = """
format: 1
certificate:
  number: 1
  date: 2026-03-31
  laboratory: {name: Example laboratory, city: Example town, country: DE}
  customer: {name: Example customer, city: Example city}
  item: {name: Generator, serial: "1"}
  responsible: Head of laboratory
  rule: simple acceptance
  tolerances: {Y: {upper: 1 mW}}
"""
RECTANGLE = "distribution: rectangular, half_width: 0.01"
EXACT = "rounding: {digits: 6}"


@pytest.fixture
def measure(cli, write):
    write(JOB, "job.yaml")

    def measure(terms, result, *options, readings=(1.0,)):
        names = [f"d{n}" for n in range(len(terms))]
        quantities = ", ".join(f"{name}: {{unit: mW, {term}}}" for name, term in zip(names, terms, strict=True))
        write(BUDGET.format(names=" + ".join(names), quantities=quantities, result=result))
        write("f in GHz,power in mW\n" + "".join(f"{f},{x}\n" for f, x in enumerate(readings, 1)), "a.csv")
        outcome = cli("measure", "budget.yaml", "a.csv", "--certificate", "job.yaml", *(options or ["--json"]))
        assert outcome.status < 2, outcome.err
        return outcome if options else [point["results"]["Y"] for point in outcome.json["points"]]

    return measure


def documents(measure, *arguments, **more):
    measure(*arguments, "--md", "--dcc", "--lang", "en", **more)
    return (Path(f"a_results.{ending}").read_text("utf-8") for ending in ("md", "xml"))


@pytest.mark.parametrize(
    ("terms", "result", "stated"),
    [
        (["standard: 0.002, dof: 4"], "coverage: {k: 2.87}", 0.954),  # EA-4/02, table E.1
        (["standard: 0.002, dof: 9"], "coverage: {k: 3.25}", 0.99),  # JCGM 100, table G.2
        (["standard: 0.002, dof: 2"], "coverage: {k: 2}", 0.816),  # k/√(2 + k²)
        (["standard: 0.002, dof: 1"], "coverage: {k: 2, note: Agreed}", 0.704),  # 2/π · atan k
        (["standard: 0.002, dof: 2"], "coverage: {k: 2}, floor: 0.1 mW", 0.816),
        (["standard: 0.002, dof: 50"], "coverage: {k: 2}", 0.95),
        (["standard: 0.002, dof: 1.9"], "coverage: {probability: 0.95}", 0.95),
        (["standard: 0.002"], "coverage: {k: 3}", 0.997),
        ([RECTANGLE], "coverage: {k: 1.65, note: One rectangle}", 0.952),  # k/√3
        ([RECTANGLE], "coverage: {k: 2}", 0.999),
        ([RECTANGLE, RECTANGLE], "coverage: {k: 2}", 0.966),  # 1 − (1 − k/√6)²
        (["distribution: u-shaped, half_width: 0.01"], "coverage: {k: 1}", 0.5),  # 2/π · asin(k/√2)
        ([RECTANGLE], "coverage: {probability: 0.95, method: dominant}", 0.95),
    ],
)
def test_the_stated_coverage(measure, terms, result, stated):
    assert measure(terms, result)[0]["coverage_probability"] == approx(stated, abs=0.0011 * (stated == 0.5))


@pytest.mark.parametrize("coverage", ["k: 2", "k: 2, note: Agreed", "probability: 0.95"])
def test_a_curved_model_states_what_it_covers(cli, write, coverage):
    """With u = √2·σ² and k = 2 or 1.96, χ² for one degree of freedom gives 90.7 % or 90.4 %."""
    result = f"second_order: true, coverage: {{{coverage}}}, {EXACT}"
    write(BUDGET.format(names="d^2 / P", quantities="d: {standard: 0.1 mW}", result=result))
    write("f in GHz,power in mW\n1,1\n", "a.csv")
    y = cli("measure", "budget.yaml", "a.csv", "--json").json["points"][0]["results"]["Y"]
    assert y["coverage_probability"] == approx(0.907 if "k" in coverage else 0.904, abs=0.0025)


@pytest.mark.parametrize("result", ["", "coverage: {probability: 0.95}", "rounding: {mode: nearest}"])
@pytest.mark.parametrize("dof", [1, 3, 8])
def test_the_warning_and_the_documents_give_one_figure_for_a_sum_of_student_terms(measure, result, dof):
    terms, generator = [f"standard: 0.0011, dof: {dof}"] * 2, np.random.default_rng(1)
    y, errors = measure(terms, result)[0], 0.0011 * generator.standard_t(dof, (2, 400_000)).sum(axis=0)
    half_width = min(y["U"], float(y["stated"]))
    assert y["coverage_probability"] == approx(np.mean(np.abs(errors) <= half_width), abs=0.003)
    figures = re.findall(r"covers (?:as little as )?([\d.]+) %,", measure(terms, result, "--lang", "en").err)
    assert figures == [f"{100 * y['coverage_probability']:.1f}"] * 2


def test_a_phase_covers_no_more_than_the_scattering_magnitude_that_it_borrows_from(cli, write):
    """Three connections give 2 degrees of freedom, for which k = 2 covers 2/√6."""
    budget = next((Path(__file__).parents[2] / "budgets").rglob("reflection_n.yaml"))
    for name, magnitude in zip("abc", (0.4, 0.5, 0.6), strict=True):
        write(f"# GHz S MA R 50\n1 {magnitude} 10\n", f"{name}.s1p")
    options = "--setup", "ZNC3+85032F", "--at", "cable=0", "--json"
    results = cli("measure", str(budget), "a.s1p", "b.s1p", "c.s1p", *options).json["points"][0]["results"]
    assert [results[name]["coverage_probability"] for name in ("Gamma_X", "phi_X")] == approx([0.816] * 2, abs=0.002)


@pytest.mark.parametrize(
    ("magnitudes", "student"),
    [((0.4, 0.5), lambda t: np.arctan(t) / np.pi), ((0.4, 0.5, 0.6), lambda t: t / (2 * np.sqrt(2 + t**2)))],
)
@pytest.mark.parametrize("limits", [(-30, 50), (-5, 90)])
def test_a_phase_conforms_no_more_surely_than_its_borrowed_scatter_allows(cli, write, magnitudes, student, limits):
    """The scatter is all but the whole of u. `student` is Student's distribution function less ½, for ν = 1 and 2."""
    budget = next((Path(__file__).parents[2] / "budgets").rglob("reflection_n.yaml"))
    files = [write(f"# GHz S MA R 50\n1 {magnitude} 10\n", f"{at}.s1p") for at, magnitude in enumerate(magnitudes)]
    tolerance = f"{{phi_X: {{lower: {limits[0]} deg, upper: {limits[1]} deg}}}}"
    job = write(f"format: 1\ncertificate: {{rule: simple acceptance, tolerances: {tolerance}}}", "job.yaml")
    options = "--setup", "ZNC3+85032F", "--at", "cable=0", "--certificate", job, "--json"
    phase = cli("measure", str(budget), *files, *options).json["points"][0]["results"]["phi_X"]
    low, high = ((limit - 10) / (float(phase["stated"]) / 2) for limit in limits)
    assert phase["conformity"]["probability"] == approx(student(high) - student(low), abs=0.005)
    assert phase["conformity"]["distribution"] == "borrowed"


def test_every_document_states_the_same_coverage(measure):
    text, xml = documents(measure, ["standard: 0.002, dof: 4"], "coverage: {k: 2.87}")
    assert re.findall(r"coverageProbabilityXMLList>([\d. ]+)<", xml) == ["0.954"]
    for document in (text, xml):
        assert "a coverage of about 95.4 %." in document and "t-distribution" in document
        assert "normal distribution" not in document


def test_a_coverage_that_differs_by_point_is_listed(measure):
    term = "standard: 0.002, dof: {bands: {1 GHz: 2, 2 GHz: 100}}"
    text, xml = documents(measure, [term], "", readings=(1, 1))
    assert "about 81.6 % to 95 %" in text and "Coverage in %" in text and ">0.816 0.95<" in xml


def test_a_note_keeps_the_convention_for_k_2_as_a_lower_bound(measure):
    text, _ = documents(measure, [RECTANGLE], "coverage: {k: 2, note: Agreed}")
    assert "about 95 % or more" in text and "a normal distribution with u = U/k" in text


def test_k_2_keeps_the_convention_where_no_flat_term_dominates(measure):
    terms = ["distribution: u-shaped, half_width: 0.01", "standard: 0.004"]
    text, xml = documents(measure, terms, "")
    assert "about 95 % or more" in text and "a normal distribution with u = U/k" in text and ">0.95<" in xml


def test_a_u_that_is_rounded_down_covers_less(measure):
    """U = 0.95 · 0.011 = 0.01045 is stated as 0.010, which is 10/11 of the half-width."""
    result = "coverage: {probability: 0.95, method: dominant}, rounding: {mode: nearest}"
    (y,) = measure(["distribution: rectangular, half_width: 0.011"], result, readings=(0.9945,))
    assert (y["stated"], y["coverage_probability"]) == ("0.010", 0.909)
    assert y["conformity"]["probability"] == approx(0.75, abs=1e-3)


@pytest.mark.parametrize(
    ("terms", "result", "reading", "probability", "name"),
    [
        (["standard: 0.01"], "coverage: {k: 2}", 0.98, 0.97725, "normal"),
        (["standard: 0.01, dof: 1"], "coverage: {k: 2}", 0.99, 0.75, "student-t"),
        (["standard: 0.001, dof: 1"], "floor: 0.02 mW", 0.99, 0.75, "student-t"),
        (["standard: 0.01, dof: 4"], "coverage: {probability: 0.95}", 1 - 0.02776, 0.975, "student-t"),
        (["standard: 0.001, dof: 1"] * 2, "coverage: {k: 2}", 0.998, 0.75, "convolution"),  # Cauchy scales add
        (["standard: 0.001, dof: 1"] * 2, "coverage: {k: 2}", 0.96, 0.9841, "convolution"),
        ([RECTANGLE], "coverage: {probability: 0.95, method: dominant}", 0.995, 0.75, "convolution"),
        ([RECTANGLE], "coverage: {probability: 0.95, method: convolution}", 1.0101, 0, "convolution"),
        ([RECTANGLE, RECTANGLE], "coverage: {probability: 0.95, method: dominant}", 0.99, 0.875, "convolution"),
        (["distribution: trapezoidal, half_width: 0.02, beta: 0.5"], "coverage: {k: 2}", 0.99, 5 / 6, "convolution"),
    ],
)
def test_the_probability_of_conformance(measure, terms, result, reading, probability, name):
    judged = measure(terms, f"{result}, {EXACT}", readings=(reading,))[0]["conformity"]
    assert (judged["probability"], judged["distribution"]) == (approx(probability, abs=5e-4), name)


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(6, 60))])
def test_trials_agree_with_the_probabilities_of_a_random_budget(measure, seed):
    generator, count = np.random.default_rng(seed), 200_000
    draws = {
        "distribution: rectangular, half_width": lambda: generator.uniform(-1, 1, count),
        "distribution: u-shaped, half_width": lambda: np.cos(generator.uniform(0, np.pi, count)),
        "distribution: triangular, half_width": lambda: generator.triangular(-1, 0, 1, count),
        "standard": lambda: generator.normal(0, 1, count),
    }
    kinds = generator.choice(list(draws), generator.integers(1, 6)).tolist()
    sizes = np.round(10 ** generator.uniform(-3, -2, len(kinds)), 5)
    errors = sum(size * draws[kind]() for kind, size in zip(kinds, sizes, strict=True))
    terms = [f"{kind}: {size}" for kind, size in zip(kinds, sizes, strict=True)]
    readings = 1 + errors.std() * np.linspace(-2.5, 2.5, 11)
    points = measure(terms, f"coverage: {{k: {generator.choice([1, 1.65, 1.96, 3])}}}, {EXACT}", readings=readings)
    assert points[0]["coverage_probability"] == approx(np.mean(np.abs(errors) <= points[0]["U"]), abs=0.0115)
    conforming = [np.mean(reading + errors <= 1) for reading in readings]
    assert [point["conformity"]["probability"] for point in points] == approx(conforming, abs=0.01)


@pytest.mark.parametrize(("reading", "decision"), [(359, "pass"), (-1, "pass"), (721, "fail"), (-361, "fail")])
def test_an_angle_beyond_a_full_turn_is_judged_with_its_turns(cli, write, reading, decision):
    write("""
        format: 1
        parameters: {p: {unit: deg, value: 0}}
        measurement: {p: phase}
        model: {Y: p + d}
        quantities: {d: {standard: 0.1 deg}}
    """)
    write(JOB.replace("upper: 1 mW", "lower: -2 deg, upper: 2 deg"), "job.yaml")
    write(f"f in GHz,phase in deg\n1,{reading}\n", "a.csv")
    outcome = cli("measure", "budget.yaml", "a.csv", "--certificate", "job.yaml", "--json")
    assert outcome.json["points"][0]["results"]["Y"]["conformity"]["decision"] == decision
    assert ("moved by whole turns" in outcome.err) == (reading == 359)


def test_the_phase_of_an_s_parameter_has_no_whole_turns(cli, write):
    write("""
        format: 1
        parameters: {p: {unit: deg, value: 0}}
        measurement: {p: arg(S11)}
        model:
          Y: p + 720[deg] + d
        quantities: {d: {standard: 0.1 deg}}
    """)
    write(JOB.replace("upper: 1 mW", "lower: -2 deg, upper: 2 deg"), "job.yaml")
    write("# GHz S MA R 50\n1 0.5 1\n", "a.s1p")
    outcome = cli("measure", "budget.yaml", "a.s1p", "--certificate", "job.yaml", "--json")
    assert (outcome.status, outcome.err, outcome.json["conformity"]["pass"]) == (0, "", 1)
