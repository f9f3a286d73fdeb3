from dataclasses import replace
from pathlib import Path

import pytest

from budget_engine.audit import selftest
from budget_engine.model.distributions import Distribution

pytestmark = pytest.mark.xdist_group("examples")


@pytest.fixture
def few(monkeypatch):
    """The figures of the manual's worked example, from budgets that are loaded afresh."""
    chosen = [each for each in selftest.expectations() if each.source == "QMH XIII.3.5"]
    monkeypatch.setattr(selftest, "expectations", lambda: chosen)
    monkeypatch.setattr(selftest, "shipped", selftest.cache(selftest.shipped.__wrapped__))
    return chosen


def test_the_report_has_every_figure_the_versions_and_lines_to_sign(cli, write):
    write("format: 1\nmodel: {Gamma_X: x}\nquantities: {x: {standard: 1}}", "budgets/reflection_n.yaml")
    outcome = cli("selftest")
    page = Path("selftest.html").read_text("utf-8")
    assert (outcome.status, page.count(">agrees")) == (0, len(selftest.expectations()))
    assert all(text in page for text in (">0.005494<", ">0.0000005<", ">sympy<", "Signature", "EA-4/02"))


def test_a_fault_in_the_engine_fails_it(cli, few, monkeypatch):
    right = Distribution.divisor
    monkeypatch.setattr(Distribution, "divisor", lambda self, beta=None: right(self, beta) * 1.001)
    outcome = cli("selftest", "--json", "--md", "--lang", "de")
    assert (outcome.status, outcome.json["passed"]) == (1, False)
    assert "U of Gamma_X" in outcome.err and "WEICHT AB" in Path("selftest.md").read_text("utf-8")


def test_a_missing_budget_fails_it(cli, few):
    few[:] = [replace(few[0], budget="lost.yaml")]
    outcome = cli("selftest", "--json", "--html")
    [figure] = outcome.json["figures"]
    assert (outcome.status, figure["obtained"], "numpy" in outcome.json["versions"]) == (1, None, True)
    fields = "collection budget result figure of setup at source expected last_digit tolerance explanation"
    assert figure.keys() >= {*fields.split(), "obtained", "passed", "error"}
