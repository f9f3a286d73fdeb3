"""What people type and what editors save is read as meant, or refused with place, cause and fix."""

from pathlib import Path

import pytest
from pytest import approx

from budget_engine import BudgetEngineError, load

HEAD = "model: {y: x}\nquantities:\n  x:\n"


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("1e-3", "1", 0.001),
        ("18e9", "1", 18e9),
        ("1.8e10", "1", 18e9),
        ("0,003", "1", 0.003),
        ("0123", "1", 123),
        ("1.234,5", "1", 1234.5),
        ("3·10⁻⁴", "1", 0.0003),
        ("−0,5", "1", -0.5),
        ("–0.5", "1", -0.5),
        ("26,5 GHz", "GHz", 26.5),
        ("18 000 Hz", "kHz", 18),
        ("18\u00a0000\u202fHz", "kHz", 18),
        ("90 Grad", "deg", 90),
        ("50 Ohm", "kΩ", 0.05),
        ("5 \u00b5m", "nm", 5000),
        ("5 \u03bcm", "nm", 5000),
        ("5 ms", "s", 0.005),
    ],
)
def test_numbers(budget_of, typed, unit, value):
    budget = budget_of(f"{HEAD}    unit: {unit}\n    estimate: {typed}\n    standard: 1")
    assert budget.evaluate()["y"].value == approx(value)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("model: {y: x}\nquantities:\n  x: {distribution: u, half_width: 0,003}", 4, "decimal comma"),
        (HEAD + "    distribution: u\n    between: [0,003, 0,010]", 6, "decimal comma"),
        (HEAD + "    standard: 1\n    standard: 2", 6, "lines 5 and 6"),
        (HEAD + "    distribution: u\n    half_widht: 1", 6, "Did you mean half_width?"),
        (HEAD + "    standard:\n      bands:\n        >3 GHz bis 6 GHz: 1", 7, "above 3 GHz bis 6 GHz"),
        (HEAD + "\tstandard: 1", 5, "tab"),
        (HEAD + "    standard:", 5, "empty"),
        (HEAD + "    standard: [1, 2]", 5, "must be"),
        (HEAD + "    standard: 1e999", 5, "exponent"),
        (HEAD + "    standard: !!float 1", 5, "tags"),
        (HEAD + "    standard: 1\n    note: a: b", 6, "quotes"),
    ],
)
def test_one_fault_gives_one_message(refusal_of, text, line, words):
    (problem,) = refusal_of(text).problems
    assert (problem.place.file, problem.place.line) == ("budget.yaml", line)
    assert words in str(problem) and problem.fix


def test_one_run_lists_every_error(refusal_of):
    error = refusal_of("""
        model:
          y: a + b + c
          z: y + missing_too
          w: missing
        quantities:
          a: {standard: -1}
          b: {distribution: bell, half_width: 1}
          c: {standard: 1 +}
    """)
    assert [problem.place.line for problem in error.problems] == [4, 5, 7, 8, 9]


def test_words_stay_as_typed(budget_of):
    budget = budget_of("""
        document: {issue: 1.10, chapter: 0123}
        model: {Null: No + on}
        quantities:
          No: {standard: 3, description: No}
          on: {standard: 4}
    """)
    assert budget.evaluate()["Null"].u == approx(5)
    assert budget.definition.quantities["No"].description.en == "No"
    assert {key: text.en for key, text in budget.definition.document.fields.items()} == {
        "issue": "1.10",
        "chapter": "0123",
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings(write, encoding):
    text = f"format: 1\ntitle: Größe\n{HEAD}    estimate: –5\u00a0µm\n    standard: 1\n"
    Path("b.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    budget = load("b.yaml")
    assert (budget.definition.title.de, budget.evaluate()["y"].value) == ("Größe", -5)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"format: 2\nnew: 1", "newer release"),
        (b"", "empty"),
        (b"PK\3\4\0" + b"x" * 50, "not a text"),
        (b"- 1", "name: value"),
    ],
)
def test_unreadable_files(write, data, words):
    Path("b.yaml").write_bytes(data)
    with pytest.raises(BudgetEngineError, match=words) as caught:
        load("b.yaml")
    assert len(caught.value.problems) == 1
