"""What titles, notes and headings say of a claim. The budget has u = 10 µW at 1 mW, so all figures follow by hand."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_engine.claims.check_claims import check_claims
from budget_exporters.json.check import understated_json

BUDGET = """format: 1
parameters:
  f: {unit: GHz, values: [1, 2], description: {de: Frequenz, en: Frequency}}
  n: {value: 1}
model: {P_X: P}
quantities:
  P: {estimate: 1 mW, standard: "n * 0.01[mW] * f / 1[GHz]"%s}
results: {P_X: {%s}}
"""
BUDGETS = {
    "plain": BUDGET % ("", ""),
    "k=1": BUDGET % ("", "coverage: {k: 1}"),
    "k=3": BUDGET % ("", "coverage: {k: 3}"),
    "95 %": BUDGET % (", dof: 4", "coverage: {probability: 0.95}"),
    "relative": BUDGET % ("", "stated_as: relative, ratio: power"),
    "dB": BUDGET % ("", "stated_as: dB, ratio: power, coverage: {k: 1}"),
    "k a parameter": (BUDGET % ("", "")).replace(" n:", " k:").replace('"n ', '"k '),
}
TABLE = "Result;f / GHz;U\nP_X;1;3\n"
EA_SENTENCE = (
    "The expanded uncertainty is the standard uncertainty multiplied by the coverage factor k = 2, "
    "which corresponds to a coverage probability of approximately 95 %."
)
DAKKS_SENTENCE = (
    "Angegeben ist die erweiterte Messunsicherheit, die sich aus der Standardmessunsicherheit durch Multiplikation "
    "mit dem Erweiterungsfaktor k = 2 ergibt. Der Wert liegt mit einer Wahrscheinlichkeit von 95 % im Intervall."
)


@pytest.fixture(scope="module")
def budgets(tmp_path_factory):
    path = tmp_path_factory.mktemp("budgets") / "budget.yaml"
    loaded = {}
    for name, text in BUDGETS.items():
        path.write_text(text, encoding="utf-8")
        loaded[name] = budget_engine.load(path)
    return loaded


@pytest.fixture
def judged(budgets, write):
    """The claimed and the computed figure of each finding, in one list; or the errors as text."""

    def judged(table, budget="plain"):
        outcome = check_claims([budgets[budget]], table if isinstance(table, Path) else write(table, "claims.csv"))
        errors = [str(problem) for problem in outcome.problems if problem.severity == "error"]
        return "\n".join(errors) or [
            found[key] for found in understated_json(outcome.findings) for key in ("claimed", "computed")
        ]

    return judged


def headed(words, figure="0.001"):
    return f"Result;f / GHz;{words}\nP_X;1;{figure}\n"


IN_MICROWATTS = [
    "Uncertainties in µW",
    "Messunsicherheiten in µW",
    "Tabelle 3: Erweiterte Messunsicherheit (k = 2) in uW",
    "Uncertainty [µW]",
    "Uncertainty (µW, k=2)",
    "U/µW",
    "Messunsicherheit µW",
    "All uncertainties are given in µW.",
    "Alle Angaben in µW",
    "Angaben in Mikrowatt",
    "Values in microwatts",
    "Unit: µW",
    "Einheit;µW",
    "in µW",
    "(µW)",
    "± µ W",
    "Alle Werte in µW angegeben",
    "Leistung in µW",
    "Uncertainty of the power in µW, frequencies in GHz",
    "Uncertainties in µW unless otherwise stated",
    "Uncertainties in 10⁻³ mW",
    "Uncertainties × 10⁻³",
    "Werte in 1e-3",
    "Unsicherheit in 0,001 mW",
    "All figures are to be multiplied by 10^-3",
]


@pytest.mark.parametrize("words", IN_MICROWATTS)
def test_a_unit_in_a_title_or_a_note_counts(judged, words):
    for table in (f"{words}\n\n{TABLE}", f"{TABLE}{words}\n", f"Sensor 7\n{TABLE}\n{words}\n"):
        assert judged(table) == approx([0.003, 0.02]), table


@pytest.mark.parametrize(
    "words",
    [
        "Annex A, type N, as of 2024",
        "Power sensor, 1 µW to 10 mW, gemessen am Montag um 9",
        "Uncertainty in power measurement",
        "Relative humidity 45 %, 23 °C",
        "Relative Luftfeuchte 50 % ± 10 %",
        "Frequencies in GHz",
        "Uncertainties in mW",
        "Sensor (mW range)",
        "Uncertainties in accordance with EA-4/02",
        "Drift 2 × 10⁻³ a year",
        "Messunsicherheit in der Leistungsmessung",
        "Standard uncertainties are listed in the budget",
        "ohne Standardunsicherheit des Prüflings",
        "Power (absolute)",
        "Umgebung: (23 ± 1) °C, (45 ± 10) % r. F.",
        EA_SENTENCE,
        DAKKS_SENTENCE,
    ],
)
def test_other_words_change_nothing(judged, words):
    assert judged(f"{words}\n{headed('U')}") == judged(f"{headed('U')}\n{words}\n") == approx([0.001, 0.02])


@pytest.mark.parametrize(
    ("table", "budget", "expected"),
    [
        (headed("U (k=2)", "0.0110"), "k=1", [0.011, 0.02]),
        (headed("U (k=2)", "0.0200"), "k=3", []),
        (headed("U (k=3)"), "plain", [0.001, 0.03]),
        (headed("U, k = 2,5"), "plain", [0.001, 0.025]),
        (headed("U k=2 in µW", 3), "k=1", [0.003, 0.02]),
        (headed("U in µW (k=2)", 3), "k=1", [0.003, 0.02]),
        (headed("U(P_X) (k=2) / µW", 3), "k=1", [0.003, 0.02]),
        (headed("Messunsicherheit (2σ)"), "k=1", [0.001, 0.02]),
        (headed("U (k=1)"), "plain", [0.001, 0.01]),
        (headed("u (k=2)"), "k=1", [0.001, 0.02]),
        (headed("U (k=2)"), "95 %", [0.001, 0.02]),
        (headed("U (k=2, 95 %)"), "95 %", [0.001, 0.02776]),  # JCGM 100, table G.2
        (headed("U95"), "k=1", [0.001, 0.0196]),
        (headed("U₉₅"), "plain", [0.001, 0.02]),
        (headed("U (95 %)"), "95 %", [0.001, 0.02776]),
        (headed("U (p = 99 %)"), "95 %", [0.001, 0.04604]),
        (headed("U_99"), "plain", [0.001, 0.02576]),
        (headed("U (k=2) in dB"), "dB", [0.001, 0.08774]),  # −10·lg(0.98)
        (headed("U (k=3)"), "relative", [0.001, 3]),
        ("Der Überdeckungsfaktor beträgt 3.\n" + headed("U"), "plain", [0.001, 0.03]),
        ("k = 2\n" + headed("U"), "k=1", [0.001, 0.02]),
        ("Unless a row says otherwise, k = 2, for a coverage of about 95 %\n" + headed("U"), "k=1", [0.001, 0.02]),
        ("Wo die Zeile nichts sagt, gilt k = 2, also eine Überdeckung von 95 %\n" + headed("U"), "k=1", [0.001, 0.02]),
        ("Erweiterungsfaktor;3\n" + headed("U"), "plain", [0.001, 0.03]),
        (headed("U") + EA_SENTENCE, "k=1", [0.001, 0.02]),
        (headed("U") + DAKKS_SENTENCE, "k=3", [0.001, 0.02]),
        (headed("U") + "* Überdeckungswahrscheinlichkeit 99 %", "plain", [0.001, 0.02576]),
        (headed("U;k", "0.001;3") + "P_X;1;0.001;1", "plain", [0.001, 0.03, 0.001, 0.01]),
        (headed("U;Coverage probability", "0.001;99 %"), "plain", [0.001, 0.02576]),
        (headed("U;Remarks", "0.001;k = 3"), "plain", [0.001, 0.03]),
        (
            "k = 2 unless otherwise stated\n" + headed("U;k", "0.001;3") + "P_X;1;0.001;",
            "k=1",
            [0.001, 0.03, 0.001, 0.02],
        ),
        ("Standardunsicherheiten\n" + headed("Unsicherheit"), "plain", [0.001, 0.01]),
        ("Standard uncertainties in µW\n" + TABLE, "plain", [0.003, 0.01]),
        ("k = 3\n" + headed("u;U", "0.001;0.002"), "plain", [0.001, 0.01, 0.002, 0.03]),
        (headed("Relative uncertainty", "0.015"), "plain", [1.5, 2]),
        (headed("U_rel in 10^-3", 15), "plain", [1.5, 2]),
        (headed("rel. U / 1", "0.015"), "relative", [1.5, 2]),
        (headed("rel. U in 10^-3", 15), "relative", [1.5, 2]),
        (headed("U in %", "1.5"), "relative", [1.5, 2]),
        (headed("U in 10^-3", 3), "plain", [0.003, 0.02]),
        (headed("U (×10⁻³)", 3), "plain", [0.003, 0.02]),
        (headed("U × 10⁻³", 3), "plain", [0.003, 0.02]),
        ("Relative Messunsicherheit in %\n" + headed("U", "1,5"), "plain", [1.5, 2]),
        ("Uncertainties in % of reading\n" + headed("U", "1.5"), "plain", [1.5, 2]),
        ("Angaben in ppm\n" + headed("U", 15000), "plain", [1.5, 2]),
        ("Absolute uncertainties\n" + headed("U"), "relative", [0.001, 0.02]),
        ("Uncertainties in µW\n" + headed("U;U in %", "3;1.5"), "plain", [0.003, 0.02, 1.5, 2]),
        ("Uncertainties in µW\n" + headed("U", "0.004 mW"), "plain", [0.004, 0.02]),
        ("Result;f;U\n;MHz;µW\nP_X;2000;3", "plain", [0.003, 0.04]),
        ("Result;f;U\nEinheit;[GHz];in µW, k=3\nP_X;1;3", "plain", [0.003, 0.03]),
        ("Frequencies in MHz\nf;U\n2000;0.001", "plain", [0.001, 0.04]),
        ("f in MHz, U in µW\nf;U\n2000;3", "plain", [0.003, 0.04]),
        ("Results in mW\n" + headed("U / µW", 3), "plain", [0.003, 0.02]),
        ("Uncertainty;µW\n" + TABLE, "plain", [0.003, 0.02]),
        ("Conditions: n = 3\n" + headed("U"), "plain", [0.001, 0.06]),
        (f"U in µW\n{TABLE}\nU in nW\n{TABLE}", "plain", [0.003, 0.02, 3e-6, 0.02]),
        (f"U in µW\n{TABLE}\n{TABLE}", "plain", [0.003, 0.02] * 2),
        (f"U in µW\n\nSensor 1\n{TABLE}\nSensor 2\n{TABLE}", "plain", [0.003, 0.02] * 2),
        (f"U in µW\n{TABLE}Upper band\nP_X;2;3", "plain", [0.003, 0.02, 0.003, 0.04]),
        (f"{TABLE}* in µW\n\nNext\n{headed('U in nW', 3)}", "plain", [0.003, 0.02, 3e-6, 0.02]),
        (headed("U;Coverage factor;Conditions", "0.001;3;k: 2"), "k a parameter", [0.001, 0.06]),
    ],
)
def test_a_claim_is_compared_as_it_is_stated(judged, table, budget, expected):
    assert judged(table, budget) == approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    ("table", "budget", "words"),
    [
        (f"Uncertainties in µW\n{TABLE}Uncertainties in nW", "plain", "contradict"),
        (headed("U (k=2, 99 %)"), "plain", "two things"),
        ("Uncertainty in parts in 10^6\n" + TABLE, "plain", "unclear"),
        (headed("10^3 U"), "plain", "unclear"),
        (headed("U × 10³"), "plain", "unclear"),
        ("Angaben in Tausendstel\n" + TABLE, "plain", "unclear"),
        ("Uncertainties in % of full scale\n" + TABLE, "plain", "unclear"),
        (headed("Relative uncertainty", "1.5"), "plain", "a fraction or in %"),
        (headed("Relative uncertainty", "0.015"), "relative", "a fraction or in %"),
        (headed("U in 10^-3", 15), "relative", "a fraction or in %"),
        (headed("U;k", "0.001;two"), "plain", "two"),
    ],
)
def test_what_conflicts_or_is_unclear_under_every_reading_is_refused(judged, table, budget, words):
    assert words in judged(table, budget)


def test_the_name_of_a_sheet_counts_and_a_sheet_of_notes_is_not_passed_over(judged, budgets):
    book, path = openpyxl.Workbook(), Path("claims.xlsx")
    book.active.title = "U in µW (k=3)"
    for row in (["f", "U"], [1, 3], ["Valid for one year"]):
        book.active.append(row)
    book.active.merge_cells("A3:B3")
    book.save(path)
    assert judged(path) == approx([0.003, 0.03])
    book.active.title = "Power"
    book.create_sheet("Notes").append(["All uncertainties in µW"])
    book.save(path)
    assert "Notes!A1" in str(check_claims([budgets["plain"]], path).problems[0])


@pytest.mark.parametrize("name", ["plain", "k=1", "k=3", "95 %"])
def test_an_annex_keeps_the_k_that_it_was_written_with(judged, cli, write, name):
    assert cli("annex", write(BUDGETS[name]), "--form", "constant", "--csv").status == 0
    assert judged(Path("annex.csv"), name) == []
    if name != "95 %":
        assert judged(Path("annex.csv"), "k=3") == judged(Path("annex.csv"), "k=1") == []


@pytest.mark.parametrize(
    "words",
    [
        "Sensor, µW range",
        "Messbereich: µW",
        "Efficiency in %",
        "Wirkungsgrad 99 %",
        "Level (relative)",
        "k = 2 for power, k = 3 for level",
        "k = 2 to 3",
        "Faktor 10^-3",
        "Time in 10^-3 s",
        "Scale: 0.001",
        "Leistung in uw",
        "with a coverage factor of three",
        "Standard deviations",
        "Uncertainties in mU",
        "UNCERTAINTIES IN MW",
        "zuzüglich 2 µW",
        "Measured with n = 3 adapters",
    ],
)
def test_doubtful_words_are_ignored_with_a_warning(judged, warned, words):
    assert judged(f"{words}\n{headed('U')}") == approx([0.001, 0.02])
    assert "ignored" in warned(f"{words}\n{headed('U')}") or "neither" in warned(f"{words}\n{headed('U')}")


@pytest.fixture
def warned(budgets, write):
    def warned(table, budget="plain"):
        problems = check_claims([budgets[budget]], write(table, "claims.csv")).problems
        return " ".join(str(problem) for problem in problems if problem.severity == "warning")

    return warned


@pytest.mark.parametrize(
    ("table", "budget", "kept", "advised", "meant"),
    [
        ("Sensor, µW range\n" + headed("U"), "plain", [0.001, 0.02], headed("U in µW (k=2)"), [1e-6, 0.02]),
        ("Faktor 10^-3\n" + headed("U"), "plain", [0.001, 0.02], headed("U in 10^-3"), [1e-6, 0.02]),
        ("Uncertainties in µW\n" + headed("U / mW"), "plain", [0.001, 0.02], headed("U in µW"), [1e-6, 0.02]),
        ("Relative uncertainty\n" + headed("U in mW"), "plain", [0.001, 0.02], headed("U in %"), [0.001, 2]),
        ("Relative uncertainty\n" + headed("U", 1.5), "relative", [1.5, 2], headed("U in %", 1.5), [1.5, 2]),
        ("k = 3\n" + headed("U (k=2)"), "plain", [0.001, 0.02], headed("U (k=3)"), [0.001, 0.03]),
        ("k = 2\n" + headed("u"), "plain", [0.001, 0.01], headed("U (k=2)"), [0.001, 0.02]),
        (headed("Standardunsicherheit (k=2)"), "plain", [0.001, 0.02], headed("U (k=1)"), [0.001, 0.01]),
        (headed("U in %;Unit", "0.001;mW"), "plain", [0.001, 0.02], headed("U in %"), [0.001, 2]),
        ("with n = 3 adapters\n" + headed("U"), "plain", [0.001, 0.02], headed("U;n", "0.001;3"), [0.001, 0.06]),
        ("MHz range\nf;U\n1;0.001", "plain", [0.001, 0.02], "MHz range\nf in GHz;U\n1;0.001", [0.001, 0.02]),
        (headed("U;k", "0.001;3"), "k a parameter", [0.001, 0.06], headed("U;Conditions", "0.001;k: 3"), [0.001, 0.06]),
        (
            headed("U;k", "0.001;1"),
            "k a parameter",
            [0.001, 0.02],
            headed("U;Coverage factor", "0.001;1"),
            [0.001, 0.01],
        ),
        ("k = 3\n" + headed("U"), "k a parameter", [0.001, 0.02], "Coverage factor 3\n" + headed("U"), [0.001, 0.03]),
    ],
)
def test_the_advice_ends_a_warning(judged, warned, table, budget, kept, advised, meant):
    assert judged(table, budget) == approx(kept) and warned(table, budget)
    assert judged(advised, budget) == approx(meant) and not warned(advised, budget)


@pytest.mark.parametrize("factor", ["k", "1"])
@pytest.mark.parametrize("coverage", ["", "coverage: {k: 3}"])
@pytest.mark.parametrize("parameter", ["{value: 1}", "{value: 4}", "{value: 0.5}", "{values: [1, 4]}"])
def test_an_annex_reads_back_with_a_parameter_k(cli, write, coverage, parameter, factor):
    budget = write(
        (BUDGET % ("", coverage)).replace(" n: {value: 1}", f" k: {parameter}").replace('"n ', f'"{factor} ')
    )
    assert cli("annex", budget, "--form", "constant", "--csv").status == 0
    outcome = check_claims([budget_engine.load(budget)], Path("annex.csv"))
    assert outcome.judged and not outcome.problems


@pytest.mark.parametrize(
    ("words", "budget", "computed"),
    [
        ("inkl. Standardunsicherheit des Adapters", "plain", 0.02),
        ("Basis: Standardunsicherheit des Normals laut Kalibrierschein", "plain", 0.02),
        ("Wiederholbarkeit (1σ) enthalten", "plain", 0.02),
        ("sensor calibration factor K = 1", "plain", 0.02),
        ("K = 1", "plain", 0.02),
        ("Noise included, standard uncertainty", "plain", 0.02),
        ("Drift within the 68 % confidence level", "plain", 0.02),
        ("crest factor k = 1,4", "plain", 0.02),
        ("Normal kalibriert mit k = 2", "k=3", 0.03),
        ("Adapter: 95 % coverage", "k=3", 0.03),
        ("Adapter uncertainty in %", "plain", 0.02),
        ("Adapter uncertainty in dB", "plain", 0.02),
        ("Grenzwerte in W", "plain", 0.02),
        ("relative uncertainty of the attenuator included", "plain", 0.02),
        ("Drift values × 10⁻³", "plain", 0.02),
        ("absolute uncertainty of the attenuator included", "relative", 2),
    ],
)
def test_a_passing_remark_keeps_the_meaning_of_the_heading_and_warns(judged, warned, words, budget, computed):
    for table in (f"{words}\n{headed('U')}", f"{headed('U')}{words}\n", headed("U;Remarks", f"0.001;{words}")):
        assert judged(table, budget) == approx([0.001, computed]), table
        assert "is ignored" in warned(table, budget), table


def test_a_unit_of_something_else_is_not_that_of_the_claims(judged, warned):
    table = f"Drift in W\n{headed('U')}"
    assert judged(table) == approx([0.001, 0.02]) and "is ignored" in warned(table)


@pytest.mark.parametrize(
    ("words", "budget", "is_quoted"),
    [
        ("Standardunsicherheiten", "plain", True),
        ("k = 1", "plain", True),
        ("k = 2", "k=3", True),
        ("Leistung in W", "plain", True),
        ("Uncertainties in %", "plain", True),
        ("Relative uncertainties", "plain", True),
        ("k = 2", "plain", False),
        ("k = 3", "plain", False),
        ("Sensor 7 (k = 2, 95 %)", "plain", False),
        ("Uncertainties in µW", "plain", False),
        (DAKKS_SENTENCE, "plain", False),
    ],
)
def test_plain_words_that_ease_a_claim_are_quoted(budgets, write, words, budget, is_quoted):
    problems = check_claims([budgets[budget]], write(f"{words}\n{headed('U')}", "claims.csv")).problems
    told = [each.severity for each in problems if words[:20] in each.cause]
    assert told == (["notice"] if is_quoted else [])


def test_the_advice_on_a_claim_in_decibels(judged):
    advice = judged(headed("U in dB", "0.05"))
    assert "in mW" in advice and "`stated_as: relative` with `ratio: power`" in advice
    assert judged(headed("U in mW", "0.012")) == approx([0.012, 0.02])
    assert judged(headed("U in dB", "0.05"), "relative") == approx([0.05, 0.08774], rel=2e-4)  # −10·lg(0.98)


def test_the_advice_on_a_claim_for_a_level(cli, write):
    budget = write("format: 1\nmodel: {L: x}\nquantities: {x: {estimate: 3 dB, standard: 0.1 dB}}")
    for unit in ("V", "mW"):
        assert "Give the claim in dB" in cli("check", budget, "--against", write(f"U\n1 {unit}\n", "c.csv")).err
    assert "computed as 0.2" in cli("check", budget, "--against", write("U\n0.1 dB\n", "c.csv")).err


@pytest.mark.parametrize(
    "note",
    [
        "3 standard deviations",
        "Uncertainties are three standard deviations.",
        "U corresponds to 3 times the standard deviation",
        "Die Messunsicherheit entspricht der dreifachen Standardabweichung",
        "3-fache Standardabweichung",
    ],
)
def test_a_number_of_standard_deviations_is_a_coverage_factor(judged, note):
    assert judged(headed("U") + note) == approx([0.001, 0.03])


@pytest.mark.parametrize("note", ["Drift: 3 standard deviations", "Given as a multiple of the standard deviation"])
def test_other_words_on_standard_deviations_are_warned_of(budgets, write, note):
    problems = check_claims([budgets["plain"]], write(headed("U", "1") + note, "claims.csv")).problems
    assert [problem.severity for problem in problems] == ["warning"]


@pytest.mark.parametrize(
    "table",
    [
        "Messunsicherheit in v. H.\n" + headed("U", "1"),
        "Angaben in v.H. des Messwerts\n" + headed("U", "1"),
        "Alle Werte in vom Hundert\n" + headed("U", "1"),
        headed("U in v. H.", "1"),
        headed("U", "1 v. H."),
        headed("U in v. T.", "10"),
    ],
)
def test_vom_hundert_is_per_cent(judged, table):
    assert judged(table) == approx([1, 2])


@pytest.mark.parametrize("where", ["C1", "C2", "oddFooter", "oddHeader", "A2"])
def test_a_k_in_a_comment_or_a_page_margin_counts_or_is_warned_of(budgets, tmp_path, where):
    book, path = openpyxl.Workbook(), tmp_path / "claims.xlsx"
    book.active.append(["Result", "f / GHz", "U"])
    book.active.append(["P_X", 1, 0.025])
    if where.startswith("odd"):
        getattr(book.active, where).center.text = "Page &P\nk = 3"
    else:
        book.active[where].comment = openpyxl.comments.Comment("Anna:\nk = 3", "Anna")
    book.save(path)
    outcome = check_claims([budgets["plain"]], path)
    if where == "A2":
        assert [problem.severity for problem in outcome.problems] == ["warning"]
    else:
        assert [finding.computed for finding in outcome.findings] == approx([0.03])
