import pytest

from budget_engine import BudgetEngineError
from budget_engine.files.library import LIBRARY, find


def test_as_given_then_budgets_then_shipped(write):
    assert find("reflection_n") == LIBRARY / "budgets" / "reflection_n.yaml"
    for name in ("budgets/reflection_n.yaml", "reflection_n.yaml"):
        path = write("format: 1", name)
        assert find("reflection_n.yaml") == path


def test_a_near_name_is_suggested(write):
    with pytest.raises(BudgetEngineError, match=r"Did you mean reflection_n\.yaml"):
        find("reflektion_n.yaml")
