"""The port that a certificate names, its remarks, and a U that scatter has raised. The budget has U = 0.006."""

import pytest
from pytest import approx

BUDGET = """format: 1
parameters: {f: {unit: GHz, value: 1}, G: {value: 0.1}}
measurement: {f: frequency, G: abs(S11)}
model: {X: G + D}
quantities: {D: {standard: 0.003}}
results: {X: {repeatability: D}}
"""
TABLE = "frequency in GHz;magnitude;U\n1;0.1;0.004\n"


@pytest.fixture
def verify(cli, write):
    def verify(table, *options, s22=(0.2,)):
        sources = [write(f"# GHz S MA R 50\n1 0.1 0 0.5 0 0.5 0 {x} 0\n", f"dut{x}.s2p") for x in s22]
        return cli("verify", write(BUDGET), *sources, "--reference", write(table, "certificate.csv"), *options)

    return verify


@pytest.mark.parametrize("table", ["Port 2 (S22)\n" + TABLE, "Tor 2\n" + TABLE, TABLE.replace("magnitude", "|S22|")])
def test_a_table_for_another_port_is_refused_until_that_is_chosen(verify, table):
    assert "Give --port 2" in verify(table).err
    [compared] = verify(table, "--port", "2", "--json").json["comparisons"]
    assert compared["parameter"] == "S22" and compared["points"][0]["difference"] == approx(0.1)


@pytest.mark.parametrize("title", ["2-Port 3.5 mm", "Serial S22-104", "Report 2", "S11 and S22"])
def test_other_words_name_no_port(verify, title):
    assert verify(f"{title}\n{TABLE}", "--strict").status == 0


def test_a_table_without_a_magnitude_is_told_so(verify):
    assert "no column gives the magnitude" in verify(TABLE.replace("magnitude", "value")).err


@pytest.mark.parametrize(
    ("heading", "remark", "expected", "warns"),
    [
        ("U", "k = 4", 0.002, False),
        ("U", "new adapter", 0.004, False),
        ("U (k=2)", "k = 4", 0.004, True),
        ("U", "Drift (k = 4)", 0.004, True),
        ("U", "t = 2.57", 0.004, True),
        ("U", "relative to the measured value", 0.004, True),
    ],
)
def test_a_remark_counts_or_is_warned_of(verify, heading, remark, expected, warns):
    outcome = verify(f"frequency in GHz;magnitude;{heading};Remarks\n1;0.1;0.004;{remark}\n", "--json")
    assert outcome.json["comparisons"][0]["points"][0]["U_reference"] == approx(expected)
    assert ("certificate.csv" in outcome.err) == warns


def test_relative_uncertainties_are_refused(verify):
    outcome = verify(TABLE + "\nAlle Messunsicherheiten sind auf den Messwert bezogen.")
    assert "may not be the absolute uncertainty" in outcome.err and outcome.status == 2


@pytest.mark.parametrize(("s22", "complete"), [((0.1, 0.2), False), ((0.05, 0.15), True)])
def test_a_point_that_passes_only_by_scatter_leaves_it_incomplete(verify, s22, complete):
    """Two readings 0.1 apart have s = 0.0707."""
    outcome = verify(TABLE, "--port", "2", s22=s22)
    assert outcome.status == 0 and "from 0.00600 to 0.14142" in " ".join(outcome.out.split())
    assert ("INCOMPLETE" not in outcome.out) == complete
    assert verify(TABLE, "--port", "2", "--strict", s22=s22).status == (not complete)
