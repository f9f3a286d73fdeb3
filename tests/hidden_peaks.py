"""Random budgets with a narrow feature at a known point, so that the worst case needs no search."""

import math
import random
from dataclasses import dataclass

import numpy as np

RANGES = {"f": (1.0, 9.0), "x": (0.1, 2.0), "z": (-1.0, 1.0)}
DERIVED = {
    "f + 0.0214": lambda f, x, z: f + 0.0214,
    "10*lg(x)": lambda f, x, z: 10 * math.log10(x),
    "(f - 4)^2": lambda f, x, z: (f - 4) ** 2,
    "sin(f*1[rad])": lambda f, x, z: math.sin(f),
    "f*x": lambda f, x, z: f * x,
    "f + 3*x - z": lambda f, x, z: f + 3 * x - z,
    "sqrt(f^2 + x^2)": lambda f, x, z: math.hypot(f, x),
}
RESULTS = [
    "{}",
    "{annex: {form: constant}}",
    "{stated_as: relative}",
    "{stated_as: dB, ratio: power}",
    "{coverage: {probability: 0.95}}",
    "{floor: 0.03}",
]


@dataclass(frozen=True)
class Planted:
    """At `peak`, the standard uncertainty of d is `height` above what it is elsewhere."""

    template: str
    height: float
    peak: dict

    def text(self, height=None):
        return self.template.replace("HEIGHT", f"{self.height if height is None else height:.6f}")


def planted(seed):
    rng = random.Random(seed)
    peak = {name: round(rng.uniform(low + 0.05, high - 0.05), 4) for name, (low, high) in RANGES.items()}
    formula = rng.choice(list(DERIVED))
    centre, width = DERIVED[formula](**peak), 10 ** rng.uniform(-7, -3)
    low, high, middle = f"{centre - width:.12f}", f"{centre + width:.12f}", f"{centre:.12f}"
    band = f"{{over: g, bands: {{up to {low}: 0, above {low} to {high}: INNER, above {high}: 0}}}}"
    distance = f"((g - ({middle}))/{width:.12f})^2"
    spike = rng.choice(
        [
            band.replace("INNER", "HEIGHT"),
            band.replace("INNER", f"{{over: z, bands: {{up to {peak['z']}: HEIGHT, above {peak['z']}: 0}}}}"),
            f'"HEIGHT/(1 + {distance})"',
            f'"HEIGHT*exp(-{distance})"',
            f'"HEIGHT*max(0, 1 - {distance} - ((z - ({peak["z"]}))/0.001)^2)"',
        ]
    )
    background = rng.choice(["0.01", "0.005 + 0.001*f", "0.01*x", "0.004*sqrt(1 + x*f)", "0.01 + 0.002*x*ln(x)"])
    correlation = rng.choice(["", "", f"correlations: [{{between: [d, e], r: {rng.choice([-0.5, 0.8])}}}]"])
    template = f"""
format: 1
parameters:
  z: {{values: [-1, 1]}}
  f: {{values: [1, 5, 9]}}
  x: {{values: [0.1, 1, 2]}}
limits:
  g: "{formula}"
  spike: {spike}
model: {{y: {rng.choice(["2 + d + e + r", "(1 + x)*(1 + d + e) + r", "(3 + d)*(1 + e)/(1 + r)"])}}}
quantities:
  d: {{standard: "spike + {background}"}}
  e: {{distribution: rectangular, half_width: "0.004*(1 + z^2)"}}
  r: {{standard: 0.003, dof: {rng.choice([3, 20])}}}
{correlation}
results: {{y: {rng.choice(RESULTS)}}}
"""
    return Planted(template, rng.choice([0.002, 0.02, 0.1]), peak)


def points_around(case, count=1500):
    """The peak, points that share some of its coordinates, and points anywhere."""
    rng = np.random.default_rng(1)
    at = {}
    for name, (low, high) in RANGES.items():
        choices = [np.full(count, case.peak[name]), rng.uniform(low, high, count), rng.choice([low, high], count)]
        at[name] = np.append(case.peak[name], np.choose(rng.integers(3, size=count), choices))
    return at


def figure_at(budget, at):
    """U as the annex states it, from a plain evaluation: absolute, as a fraction, or in dB."""
    result, declared = budget.evaluate(at=at, paired=True)["y"], budget.definition.results["y"]
    if declared.stated_as == "absolute":
        return np.maximum(result.U, 0.03 if declared.floor else 0)
    fraction = result.U / abs(result.value)
    return fraction if declared.stated_as == "relative" else -10 * np.log10(1 - fraction)
