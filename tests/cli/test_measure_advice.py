"""Each message of `measure` and `verify` that suggests a spelling, followed to the right number."""

import pytest
from pytest import approx

FILES = {
    "budget.yaml": """
        format: 1
        parameters: {f: {unit: GHz, values: [1, 2]}, G: {value: 0.1}}
        measurement: {f: frequency, G: abs(S11)}
        model: {X: G + D}
        quantities: {D: {standard: 0.003}}
        results: {X: {}}
    """,
    "job.yaml": "format: 1\ncertificate: {rule: simple acceptance, tolerances: {X: {upper: 0.1}}}",
    "a.s1p": "# GHz S MA R 50\n2 0.2 20\n",
}


@pytest.fixture
def run(cli, write):
    def run(old, new, *arguments):
        for name, text in FILES.items():
            write(text.replace(old, new), name)
        return cli(*(arguments or ("measure", "budget.yaml", "a.s1p", "--certificate", "job.yaml")), "--json")

    return run


@pytest.mark.parametrize(
    ("right", "wrong", "advice", "followed"),
    [
        ("X: {upper: 0.1}", "return_loss: {upper: -20 dB}", "`lower: 20 dB`", "return_loss: {lower: 20 dB}"),
        ("X: {upper: 0.1}", "VSWR: {upper: 0.1}", "name X", None),
        ("upper: 0.1", "upper: {over: g, bands: {0 to 1: 0.1}}", "`over:`", "upper: {over: G, bands: {0 to 1: 0.1}}"),
        ("upper: 0.1", "upper: G / 2", "`bands:`", "upper: {bands: {DC to 3 GHz: 0.1}}"),
        ("rule: simple acceptance,", "", "`rule: simple acceptance`", None),
        ("simple acceptance", "simple acceptance, guard_band: 1", "`rule: guard band`", "guard band, guard_band: 1"),
        ("measurement: {f: frequency, G: abs(S11)}", "", "abs(S11)`", None),
        ("abs(S11)", "S11", "take abs", None),
    ],
)
def test_advice_on_a_job(run, right, wrong, advice, followed):
    refused = run(right, wrong)
    assert refused.status == 2 and advice in refused.err
    result = run(right, followed or right).json["points"][0]["results"]["X"]
    assert (result["value"], result["conformity"]["tolerance"][1]) == approx((0.2, 0.1))


def test_advice_on_a_scatter_that_is_left_out(run, write):
    write("# GHz S MA R 50\n2 0.22 20\n", "b.s1p")
    command = "measure", "budget.yaml", "a.s1p", "b.s1p"
    assert "`repeatability`" in run("", "", *command).err
    result = run("X: {}", "X: {repeatability: D}", *command).json["points"][0]["results"]["X"]
    assert (result["u"], result["dof"]) == approx((0.02 / 2**0.5, 1))
    assert list(result["contributions"]) == ["D"] and result["contributions"]["D"]["u"] == approx(result["u"])


def test_advice_on_a_verification_without_a_magnitude(run, write, cli):
    write("# GHz S MA R 50\n2 0.401 20\n", "known.s1p")
    command = "verify", "budget.yaml", "a.s1p", "--reference", "known.s1p", "--uncertainty", "0.004"
    assert "`reflection: S11`" in run("G + D", "2*G + D", *command).err
    write(FILES["budget.yaml"].replace("G + D", "2*G + D").replace("X: {}", "X: {reflection: S11}"))
    assert cli(*command, "--json").json["comparisons"][0]["points"][0]["difference"] == approx(-0.001)


@pytest.mark.parametrize(("name", "unit"), [("phi", "deg"), ("t", "K"), ("U_in", "V")])
def test_advice_on_a_reading_that_the_budget_does_not_call_one(cli, write, name, unit):
    budget = (
        f"format: 1\nparameters: {{f: {{unit: GHz, value: 1}}, {name}: {{unit: {unit}, value: 1}}}}\n"
        f"measurement: {{f: frequency}}\nmodel: {{y: {name} + d}}\nquantities: {{d: {{standard: 1 {unit}}}}}"
    )
    files = [write(f"f in GHz;{name} in {unit}\n1;{value}\n", f"{value}.csv") for value in (10, 12)]
    assert f"add `{name}: {name}` under `measurement`" in cli("measure", write(budget), *files).err
    followed = write(budget.replace("frequency", f"frequency, {name}: {name}"))
    assert cli("measure", followed, *files, "--json").json["points"][0]["results"]["y"]["value"] == approx(11)
