import pytest


@pytest.fixture
def model(budget_of):
    """A budget for y from its formula, the keys of its result, further sections, and the keys of each quantity."""

    def model(formula, result="", more="", **quantities):
        lines = "".join(f"  {name}: {{{keys}}}\n" for name, keys in quantities.items())
        return budget_of(f"model:\n  y: {formula}\nquantities:\n{lines}results:\n  y: {{{result}}}\n{more}\n")

    return model
