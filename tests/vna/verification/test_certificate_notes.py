"""Notes under a certificate's table. The limit is √(0.006² + 0.004²) = 0.0072 at k = 2, and 0.010 at k = 1."""

import openpyxl
import pytest
from pytest import approx

BUDGET = """format: 1
parameters: {f: {unit: GHz, value: 1}, G: {value: 0.1}}
measurement: {f: frequency, G: abs(S11)}
model: {X: G + D}
quantities: {D: {standard: 0.003}}
"""
TABLE = "frequency in GHz;magnitude;U\n1;0.1;0.004\n"


@pytest.fixture
def verify(cli, write):
    files = write(BUDGET), write("# GHz S MA R 50\n1 0.109 0\n", "dut.s1p")
    return lambda reference: cli("verify", *files, "--reference", reference, "--json")


def limit(outcome):
    return outcome.json["comparisons"][0]["points"][0]["limit"]


@pytest.mark.parametrize("separator", ";,")
@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("U with k = 2", 0.0072111),
        ("k = 1", 0.01),
        ("\nU with k = 1;;", 0.01),
        ("k;1", 0.01),
        (";;k = 1", 0.01),
        ("Calibrated in May\n1) Standardunsicherheit", 0.01),
        ("U is 4 standard deviations", 0.0063246),
    ],
)
def test_a_note_under_the_table_counts(verify, write, separator, note, expected):
    outcome = verify(write((TABLE + note).replace(";", separator), "certificate.csv"))
    assert limit(outcome) == approx(expected, rel=1e-4) and outcome.status == (expected < 0.009)


@pytest.mark.parametrize("row", ["2;overload;", "n/a;n/a;n/a", "2", "k = 1\n2;0.1;0.004"])
def test_a_spoilt_row_is_no_note(verify, write, row):
    assert "Move a note above the headings" in verify(write(TABLE + row, "certificate.csv")).err


def test_a_note_that_is_moved_above_the_headings_counts(verify, write):
    assert limit(verify(write("k = 1\n" + TABLE, "certificate.csv"))) == approx(0.01)


def test_a_footer_counts_and_a_comment_is_warned_of(verify, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "certificate.xlsx"
    book.active.append(["frequency in GHz", "magnitude", "U"])
    book.active.append([1, 0.1, 0.004])
    book.active["C1"].comment = openpyxl.comments.Comment("k = 1", "Anna")
    book.save(path)
    assert "stands in a comment" in verify(path).err
    book.active.oddFooter.left.text = "k = 1"
    book.save(path)
    assert limit(verify(path)) == approx(0.01)
