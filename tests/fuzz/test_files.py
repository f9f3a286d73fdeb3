"""A mutated file of each YAML kind is accepted, or refused with its place."""

import re
from pathlib import Path

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from fuzzing import NUMBERS, YAML_WORDS, cases, checked

ROOT = Path(__file__).resolve().parents[2]


def shipped(name):
    return (ROOT / name).read_text(encoding="utf-8")


BUDGET = """format: 1
title: {de: Leistung, en: Power}
document: {issue: A, review: 2099-03-31, language: de}
parameters:
  f:
    unit: GHz
    range: {from: 10 MHz, to: 6 GHz, points: 3, spacing: log}
    valid: DC to 18 GHz
  G: {values: [0, 0.5], default: 0.5, choices: [0, 0.5]}
setups:
  A: table.yaml
uses:
  other: used.yaml
measurement:
  f: frequency
model:
  P: R * power_ratio(m) / K + a + b
  w: abs(z) * G
quantities:
  R:
    estimate: 1 mW
    distribution: trapezoidal
    beta: 0.5
    half_width: 0.5 % of estimate
  K:
    estimate: 1
    expanded: U_cal + U(other.y)
    k: 2
    dof: 9
  m:
    unit: dB
    distribution: rectangular
    between: [-0.02, 0.02]
  a:
    unit: µW
    observations: [1, 2, 4]
  b:
    unit: µW
    observations: [3, 1, 2]
  z:
    estimate: 0.3 - 0.4j
    covariance: [[1e-4, 0], [0, 2e-4]]
simultaneous: [[a, b]]
correlations:
  - between: [R, K]
    r: 0.5
results:
  P:
    unit: µW
    floor: 1 %
    stated_as: relative
    ratio: power
    rounding: {digits: 2, mode: up}
    coverage:
      probability: 95 %
      method: dominant
  w:
    indeterminate_if: G < 0.1
"""
TABLE = """format: 1
title: Sensor
limits:
  U_cal:
    source: Certificate
    bands:
      DC to 2 GHz: 1 %
      above 2 GHz to 18 GHz:
        over: G
        bands:
          0 to below 0.5: 1,6 %
          0.5 to 1: 0.01 + 0.001 * f / 1[GHz]
  a_spare:
    value: 0.02 dB
    informative: true
"""
CALIBRATION = """format: 1
method: sol
kit: kit.yaml
port: 1
noise: 0.001
standards:
  short: {measured: raw.s1p, definition: short}
  open:
    role: reflect
    measured: raw.s1p
    definition: ideal open
    uncertainty: {standard: 0.001}
  load:
    measured: raw.s1p
    definition: raw.s1p
    sliding:
      from: 2 GHz
      measured: [raw.s1p, raw2.s1p, raw3.s1p]
"""
CERTIFICATE = """format: 1
certificate:
  number: 2026-0012
  date: 2026-03-31
  laboratory: {name: Laboratory, city: Town, country: DE}
  customer: {name: Customer, city: City}
  item: {name: Generator, serial: "0001"}
  responsible: Head
  rule: guard band
  tolerances:
    P:
      lower: 0.9 mW
      upper:
        bands:
          DC to 2 GHz: 1.05 mW
          above 2 GHz to 6 GHz: 1.1 mW
"""
CLAIMS = """format: 1
kind: results
budget: used.yaml
conditions:
  f: 1 GHz to 3 GHz
claims:
  - result: y
    u: 0.0024
  - result: y
    U: 0.005
"""
KINDS = {
    "budget": BUDGET,
    "influence table": TABLE,
    "kit": shipped("kits/keysight_35.yaml"),
    "calibration": CALIBRATION,
    "tolerances": shipped("tolerances/ecal_35.yaml").replace("../kits/keysight_35", "kit"),
    "certificate": CERTIFICATE,
    "claims": CLAIMS,
}
NEIGHBOURS = {
    "table.yaml": TABLE,
    "kit.yaml": KINDS["kit"],
    "used.yaml": "format: 1\nparameters: {f: {unit: GHz, value: 1}}\nmodel: {y: x}\nquantities: {x: {standard: 0.001}}",
    **dict.fromkeys(("raw.s1p", "raw2.s1p", "raw3.s1p"), "# GHz S RI R 50\n1 0.1 0\n2 0.1 0\n"),
}
VALUES = [
    *NUMBERS,
    *[
        "[]",
        "{}",
        "[[]]",
        "[1]",
        "{a:}",
        "''",
        "~",
        "true",
        "inf",
        "nan",
        "1/0",
        "1j",
        "x",
        "f",
        "1e308",
        "31.02.2026",
        "0000-00-00",
        ".",
        "file.yaml",
        "raw.s1p",
        "*a",
    ],
    *["", "9e299 GHz", "-9e299 dB", "1e-300 ps", "-5 °C", "0 Ω", "DC", "1 Tm^24", "{bands: {}}", "{bands: {1: 1}}"],
    *["{value: 1}", "{de: a}", "[9e299, -9e299]", "[1, 1, 1]", '"\\0"', "n" * 300, "ln(f / 1[GHz] - 1)"],
]


def mutated(text, random):
    """One to three slips: a value, number or key replaced, a line lost, repeated or moved in, or a sign typed."""
    keys, values = re.findall(r"(\w+):", text), re.findall(r": (.+)", text)
    for _ in range(random.choice([1, 1, 2, 3])):
        pattern, replacement = random.choice(
            [
                (r"(?<=: ).+", random.choice(VALUES)),
                (r"(?<=: )[^,{}\[\]\n]+", random.choice(VALUES)),
                (r"(?<=: ).+", random.choice(values)),
                (r"(?m)(?<=:)\n( +).*(\n\1.*)*", " " + random.choice(VALUES)),
                (r"\b[0-9][0-9.]*", random.choice(NUMBERS)),
                (r"\w+(?=:)", random.choice(keys)),
                (r".+\n", ""),
                (r"(?m)^", random.choice(["  ", random.choice(text.splitlines()) + "\n"])),
                (r".", random.choice(YAML_WORDS)),
            ]
        )
        if found := list(re.finditer(pattern, text)):
            match = random.choice(found)
            text = text[: match.start()] + replacement + text[match.end() :]
    return text


@pytest.mark.parametrize("kind", KINDS)
def test_the_files_are_sound_before_they_are_mutated(kind):
    assert checked(KINDS[kind], NEIGHBOURS)[1] == []


@pytest.mark.parametrize("kind", KINDS)
@cases(12)
@given(st.randoms(use_true_random=True))
def test_a_mutated_file_is_accepted_or_refused_with_its_place(kind, random):
    text = mutated(KINDS[kind], random)
    note(text)
    budgets, errors = checked(text, NEIGHBOURS)
    assert kind != "budget" or budgets or errors or "model:" not in text
