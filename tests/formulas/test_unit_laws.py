"""Neither the units that a budget is typed in nor its names change the physical result, unless it is refused."""

import random
import string

import pytest
from pytest import approx

from budget_engine import BudgetEngineError

# Each unit with its size and its zero in the first unit of its kind.
UNITS = {
    "voltage": {"V": (1, 0), "mV": (1e-3, 0), "µV": (1e-6, 0), "kV": (1e3, 0)},
    "length": {"m": (1, 0), "mm": (1e-3, 0), "in": (0.0254, 0)},
    "time": {"s": (1, 0), "ms": (1e-3, 0), "min": (60, 0)},
    "frequency": {"Hz": (1, 0), "kHz": (1e3, 0), "MHz": (1e6, 0)},
    "angle": {"deg": (1, 0), "rad": (57.29577951308232, 0), "arcmin": (1 / 60, 0)},
    "share": {"%": (1, 0), "ppm": (1e-4, 0), "‰": (0.1, 0)},
    "temperature": {"K": (1, 0), "°C": (1, 273.15)},
    "difference": {"K": (1, 0), "mK": (1e-3, 0), "ΔK": (1, 0)},
    "coefficient": {"1/K": (1, 0), "ppm/K": (1e-6, 0), "%/°C": (0.01, 0)},
    "level": {"dBm": (1, 0), "dBW": (1, 30)},
    "decibels": {"dB": (1, 0)},
}
SIZE_KINDS = {"temperature": "difference", "level": "decibels"}
RANGES = {"temperature": (70, 400), "difference": (0.1, 3), "coefficient": (1e-4, 1e-3), "angle": (5, 80)}
MODELS = [  # the kinds of a, b and c, the formula, and the unit of the result
    ("voltage voltage share", "a * (1 + c) - b", "V"),
    ("voltage voltage share", "(a - b) / b + c", "%"),
    ("voltage share share", "a * b / c", "V"),
    ("length temperature temperature", "a * b / c", "m"),
    ("length temperature temperature", "a * kelvin(b) / kelvin(c)", "m"),
    ("length temperature temperature", "a * sqrt(b / c)", "m"),
    ("length temperature temperature", "a * (b / c)^4", "m"),
    ("length temperature temperature", "a * b^2 / c^2", "m"),
    ("temperature temperature share", "(a - (1 + c) * b) / c", "K"),
    ("temperature temperature temperature", "a * (1 / b - 1 / c)", "1"),
    ("temperature temperature coefficient", "1 + c * (a - b)", "1"),
    ("temperature temperature difference", "a - b + c", "K"),
    ("length angle angle", "a * sin(b) + a * c", "m"),
    ("angle frequency time", "a / (2 * pi * b) + c", "s"),
    ("angle frequency time", "a / (360[deg] * c) + b", "Hz"),
    ("level level decibels", "a - b + c", "dB"),
    ("level level level", "a + b - c", "dBm"),
    ("level level share", "(a - b) * c", "dB"),
]
FORMS = ["{size}", "{size}", "{share} * {name}", "{share} * abs({name}) + {size}"]
LIKE_UNITS = ["V", "K", "m", "T", "s", "A", "h", "d", "L"]


def random_budget(seed):
    """Gives a function that writes one physical budget in the first, last or random units, with given names."""
    draw = random.Random(seed)
    kinds, formula, unit = MODELS[seed % len(MODELS)]
    kinds = dict(zip("abc", kinds.split(), strict=True))
    estimates = {name: draw.uniform(*RANGES.get(kind, (1, 20))) for name, kind in kinds.items()}
    shares = {name: draw.uniform(0.01, 0.1) for name in kinds}
    forms = {name: draw.choice(FORMS) for name in kinds}

    def written(units, names):
        def figure(value, kind):
            choices = list(UNITS[kind].items())
            symbol, (size, zero) = choices[units] if units in (0, -1) else units.choice(choices)
            return f"{(value - zero) / size!r} {symbol}"

        def renamed(text):
            return "".join(names.get(word, word) for word in split(text))

        lines = [f"model: {{y: {{formula: '{renamed(formula)}', unit: '{unit}'}}}}", "quantities:"]
        for name, kind in kinds.items():
            form = "{size}" if kind in SIZE_KINDS else forms[name]
            size = figure(estimates[name] * 1e-4, SIZE_KINDS.get(kind, kind))
            standard = form.format(size=size, share=figure(shares[name], "share"), name=names[name])
            lines.append(f"  {names[name]}: {{estimate: '{figure(estimates[name], kind)}', standard: '{standard}'}}")
        return "\n".join(lines)

    return written


def split(text):
    word = ""
    for character in text + " ":
        if character in string.ascii_letters:
            word += character
        else:
            yield from (word, character)
            word = ""


def outcome(budget_of, text):
    """Value and u, and whether a warning speaks of units. None if the budget is refused."""
    try:
        evaluation = budget_of(text).evaluate()
    except BudgetEngineError:
        return None
    doubted = any(word in problem.cause for problem in evaluation.warnings for word in ("°C", "level"))
    return (float(evaluation["y"].value), float(evaluation["y"].u)), doubted


@pytest.mark.parametrize("seed", range(2 * len(MODELS)))
def test_other_units_give_the_same_result(budget_of, seed):
    """A figure in °C or dBm may be meant as typed, so a result that rests on it is kept with a warning."""
    written, names = random_budget(seed), {name: f"x_{name}" for name in "abc"}
    outcomes = [outcome(budget_of, written(units, names)) for units in (0, -1, *map(random.Random, range(4)))]
    silent = [figures for figures, doubted in filter(None, outcomes) if not doubted]
    assert silent and silent == [approx(silent[0], rel=1e-9)] * len(silent)


@pytest.mark.parametrize("seed", range(2 * len(MODELS)))
def test_other_names_give_the_same_result(budget_of, seed):
    written = random_budget(seed)
    for trial in range(2):
        plain = outcome(budget_of, written(random.Random(trial), {name: f"x_{name}" for name in "abc"}))
        names = dict(zip("abc", random.Random(seed + trial).sample(LIKE_UNITS, 3), strict=True))
        renamed = outcome(budget_of, written(random.Random(trial), names))
        assert renamed is None or (plain is not None and renamed[0] == approx(plain[0], rel=1e-12, nan_ok=True)), names
