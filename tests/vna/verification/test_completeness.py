"""Whatever the certificate holds is judged, or makes the verification incomplete."""

import pytest

BUDGET = """format: 1
parameters: {f: {unit: GHz, value: 1}, G: {value: 0.1}}
measurement: {f: frequency, G: abs(S11)}
model: {X: G + D}
quantities: {D: {standard: {bands: {DC to 3 GHz: 0.003}}}}
"""
POLAR = """format: 1
parameters: {f: {unit: GHz, value: 1}, G: {value: 0.1}, p: {unit: deg, value: 0}}
measurement: {f: frequency, G: abs(S11), p: arg(S11)}
model: {X: G + D, phi: p + E}
quantities: {D: {standard: {bands: {DC to 3 GHz: 0.003}}}, E: {standard: 1 deg}}
results: {X: {}, phi: {}}
"""
TABLE = "frequency in GHz;magnitude;U%s\n1;0.1;0.001%s\n"
CHECKS = """format: 1
checks:
  x:
    expected: {reflection: {magnitude: 0.1}%s}
    reflection: {magnitude: %s}
"""
FILES = {
    "one.s1p": "1 0.1 0",
    "wide.s1p": "1 0.1 0\n5 0.1 0",
    "three.s1p": "1 0.1 0\n2 0.1 0\n5 0.1 0",
    "two.s2p": "1 0.1 0 0.5 0 0.5 0 0.1 0",
}
KNOWN = "--uncertainty 0.001 --reference known_"


@pytest.fixture
def verify(cli, write):
    for name, rows in FILES.items():
        for prefix in ("", "known_"):
            write(f"# GHz S MA R 50\n{rows}\n", prefix + name)
    write(BUDGET)
    write(POLAR, "polar.yaml")
    write(TABLE % ("", ""), "magnitude.csv")
    write(TABLE % (";phase in deg", ";0"), "phase.csv")
    write(TABLE % (";Winkel in deg", ";90"), "angle.csv")
    write(CHECKS % ("", "0.01"), "load.yaml")
    write(CHECKS % ("", "{bands: {DC to 3 GHz: 0.01}}"), "narrow.yaml")
    write(CHECKS % (", transmission: {magnitude: 0.5}", "0.01"), "pad.yaml")
    write(CHECKS % (", transmission: {magnitude: 0.5}", "0.01") + "    transmission: {magnitude: 0.01}", "all.yaml")
    return lambda arguments, *options: cli("verify", *arguments.split(), *options, "--json")


@pytest.mark.parametrize(
    ("arguments", "not_judged"),
    [
        (f"budget.yaml two.s2p {KNOWN}two.s2p", ["S21", "S12", "S22", "arg S11"]),
        (f"budget.yaml two.s2p {KNOWN}two.s2p --port 2", ["S11", "S21", "S12", "arg S22"]),
        (f"budget.yaml one.s1p {KNOWN}one.s1p", ["arg S11"]),
        (f"polar.yaml one.s1p {KNOWN}two.s2p --port 2", ["S11", "S21", "S12"]),
        (f"polar.yaml one.s1p {KNOWN}three.s1p", ["2 GHz"]),
        ("polar.yaml one.s1p --reference angle.csv", ["Winkel"]),
        ("budget.yaml one.s1p --reference phase.csv", ["arg S11"]),
        (f"polar.yaml wide.s1p {KNOWN}wide.s1p", []),
        ("load.yaml x=two.s2p", ["S22"]),
        ("load.yaml x=two.s2p --port 2", ["S11"]),
        ("load.yaml x=two.s2p --reference known_two.s2p", ["S21", "S12"]),
        ("pad.yaml x=two.s2p", ["S21", "S12"]),
        ("narrow.yaml x=wide.s1p", []),
    ],
)
def test_what_is_passed_over_fails_only_when_strict(verify, arguments, not_judged):
    outcome = verify(arguments)
    assert (outcome.status, outcome.json["complete"]) == (0, False)
    assert sorted(outcome.json["not_judged"]) == sorted(not_judged)
    assert "not judged" in outcome.err and all(name.replace("arg ", "phase of ") in outcome.err for name in not_judged)
    assert verify(arguments, "--strict").status == 1


@pytest.mark.parametrize(
    "arguments",
    [
        f"polar.yaml one.s1p {KNOWN}one.s1p",
        f"polar.yaml two.s2p {KNOWN}one.s1p",
        f"polar.yaml one.s1p {KNOWN}wide.s1p",
        "polar.yaml one.s1p --reference phase.csv",
        "budget.yaml one.s1p --reference magnitude.csv",
        "load.yaml x=one.s1p x=known_one.s1p",
        "all.yaml x=two.s2p",
    ],
)
def test_a_verification_of_all_that_the_certificate_holds_is_complete(verify, arguments):
    outcome = verify(arguments, "--strict")
    assert (outcome.status, outcome.json["complete"]) == (0, True)
