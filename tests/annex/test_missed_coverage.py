"""A row that misses 95 % says so. With 2 degrees of freedom, k = 2 covers 2/√6 = 81.6 %."""

import pytest

BUDGET = """format: 1
parameters: {f: {unit: GHz, values: [1, 3]}}
model: {y: a + b}
quantities:
  a: {standard: {bands: {1 GHz to 2 GHz: 1 mW, above 2 GHz to 3 GHz: %s mW}}, dof: 2}
  b: {standard: 0.001 mW}
results: {y: {unit: mW, coverage: {k: 2%s}}}
"""


@pytest.mark.parametrize("note", ["", ", note: house rule"])
def test_the_remark_gives_the_attained_coverage_and_is_read_back(cli, write, tmp_path, note):
    budget, annex = write(BUDGET % (1, note)), tmp_path / "annex.csv"
    cli("annex", budget, "--csv", "-o", annex)
    assert "attained coverage as little as 81.6 %; " in annex.read_text(encoding="utf-8")
    assert cli("check", budget, "--against", annex).status == 0


def test_only_the_row_that_misses_is_named(cli, write, tmp_path):
    annex = tmp_path / "annex.csv"
    cli("annex", write(BUDGET % (0, "")), "--csv", "-o", annex)
    text = annex.read_text(encoding="utf-8")
    assert "81.6 % (f: 1 GHz to 2 GHz)" in text and "(f: above" not in text


def test_a_budget_without_parameters_gets_the_remark(cli, write, tmp_path):
    annex = tmp_path / "annex.csv"
    cli("annex", write("format: 1\nmodel: {y: a}\nquantities: {a: {standard: 1 mW, dof: 2}}\n"), "--csv", "-o", annex)
    assert "as little as 81.6 %" in annex.read_text(encoding="utf-8")
