"""Words for relative figures, and words that are not understood. U is 2 % of the reading, which is 0.2 mW at 10 mW."""

import pytest
from pytest import approx

BUDGET = """format: 1
parameters: {P: {unit: mW, value: 10}}
measurement: {P: power}
model: {y: P * K}
quantities: {K: {estimate: 1, standard: 1 %%}}
results: {y: {unit: mW, %s}}
"""
GAUGE = """format: 1
parameters: {L: {unit: mm, value: 100}}
model: {y: d}
quantities: {d: {standard: 0.1 µm}}
results: {y: {unit: µm}}
"""
FOOTNOTE = (
    "Diese sind die kleinsten angebbaren Messunsicherheiten und haben den Erweiterungsfaktor k = 2. Messunsicherheiten "
    "ohne Einheitenangabe sind auf den Messwert bezogene Relativwerte, sofern nichts anderes vermerkt ist."
)


@pytest.fixture
def measure(cli, write):
    def measure(figure, note="", heading="U", result=""):
        scope = write(f"P;{heading}\n10 mW;{figure}\n\n{note}\n", "scope.csv")
        outcome = cli(
            "measure", write(BUDGET % result), write("power in mW\n10\n", "data.csv"), "--scope", scope, "--json"
        )
        return float(outcome.json["points"][0]["results"]["y"]["stated"]), outcome.err

    return measure


@pytest.mark.parametrize(
    ("figure", "note"),
    [
        ("30·10⁻³", FOOTNOTE),
        ("300 µW", FOOTNOTE),
        ("3 %", FOOTNOTE),
        ("0,03", "Messunsicherheiten ohne Einheit sind Relativwerte."),
        ("0,03", "Alle Messunsicherheiten sind auf den Messwert bezogen."),
        ("0,03", "Relativwerte"),
        ("0,03", "Relativunsicherheit"),
        ("0,03", "Uncertainties are fractions of the reading."),
        ("3", "Prozentuale Messunsicherheit"),
        ("3", "Percentage uncertainties"),
        ("0,3", "Absolutwerte"),
        ("0,3", "Relative Luftfeuchte unter 60 %"),
    ],
)
def test_a_wording_is_understood(measure, figure, note):
    stated, told = measure(figure, note)
    assert stated == approx(0.3) and "warning" not in told


def test_a_figure_that_is_said_to_have_no_unit_is_not_in_per_cent(measure):
    assert measure("0,03", FOOTNOTE, result="stated_as: relative")[0] == approx(3)


@pytest.mark.parametrize(
    "note", ["Die Unsicherheiten sind auf die Anzeige normiert.", "Sollwertbezogene Darstellung", "Messwertanteile"]
)
def test_words_that_are_not_understood_are_warned_of_until_the_heading_has_a_unit(measure, note):
    assert "`U in mW`, `U in %` or, for fractions, `rel. U / 1`" in measure("0,03", note)[1]
    for figure, heading in (("0,3", "U in mW"), ("3", "U in %"), ("0,03", "rel. U / 1")):
        stated, told = measure(figure, note, heading)
        assert stated == approx(0.3) and "warning" not in told


def test_a_k_for_a_probability_counts_and_a_bare_t_is_warned_of(measure):
    assert measure("0,6;k95 = 4", heading="U in mW;Remarks")[0] == approx(0.3)
    assert "is ignored" in measure("0,6;t = 2,57", heading="U in mW;Remarks")[1]
    assert "is ignored" not in measure("0,6;t = 2,5 s", heading="U in mW;Remarks")[1]


def test_a_scope_is_rounded_only_once_for_a_result_in_decibels(cli, write):
    files = write(BUDGET % "stated_as: dB, ratio: power"), write("power in mW\n10\n", "data.csv")
    shown = cli("measure", *files, "--scope", write("P;U\n10 mW;2 % + 50 µW\n", "scope.csv")).out
    assert "0.25" in shown and "0.11" in shown and "0.26" not in shown


def test_the_advice_has_the_unit_that_a_remark_gives_a_parameter(cli, write):
    def check(formula):
        claims = write(f"L;U in µm;Remarks\n100 mm;0,06 + {formula};L in m\n", "claims.csv")
        outcome = cli("check", write(GAUGE), "--against", claims)
        return outcome.out + outcome.err

    assert "`0.7 µm · (L/m)`" in check("0,7*L")
    assert "0.13 µm" in check("0.7 µm · (L/m)")


def test_a_heading_with_two_units_is_refused_at_its_cell(cli, write, measure):
    outcome = cli("check", write(BUDGET % ""), "--against", write("P;U (ppm + µW)\n10 mW;8 + 4\n", "claims.csv"))
    assert "claims.csv:" in outcome.out + outcome.err and "each term its unit" in outcome.out + outcome.err
    assert measure("20000 ppm + 100 µW")[0] == approx(0.3)
