from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from pytest import approx

F = np.linspace(0.05e9, 18e9, 801)


@pytest.fixture
def airline(write):
    def airline(name, gamma, d=0, m=0, length=0.3, f=F):
        """A termination behind a lossy line, seen through the residual errors by the exact three-term model."""
        g = gamma * 10 ** (-0.25 * np.sqrt(f / 1e9) / 20) * np.exp(-4j * np.pi * f * length / 299_792_458)
        s = d + g / (1 - m * g)
        return write("# Hz S RI R 50\n" + "".join(f"{x} {z.real} {z.imag}\n" for x, z in zip(f, s, strict=True)), name)

    return airline


@pytest.mark.parametrize("length", [0.06, 0.1, 0.3])
@pytest.mark.parametrize("phase", [0, 1, 2.5])
def test_each_error_alone_is_recovered_within_ten_per_cent(cli, airline, length, phase):
    mismatch = airline("mismatch.s1p", 0.1, d=0.004 * np.exp(1j * phase), length=length)
    short = airline("short.s1p", -1, m=0.008 * np.exp(1j * phase), length=length)
    bands = cli("ripple", "--mismatch", mismatch, "--short", short, "--bands", "3GHz,6 GHz; 10GHz", "--json").json[
        "bands"
    ]
    assert [band["frequency"][1] for band in bands] == [3e9, 6e9, 10e9, 18e9]
    assert [band["directivity"] for band in bands] == approx([0.004] * 4, rel=0.1)
    assert [band["source_match"] for band in bands] == approx([0.008] * 4, rel=0.1)


def test_together_the_short_can_understate_m_by_half_and_the_output_says_so(cli, airline):
    arguments = ["--mismatch", airline("a.s1p", 0.1, -0.004, 0.008), "--short", airline("b.s1p", -1, -0.004, 0.008)]
    [band] = cli("ripple", *arguments, "--json").json["bands"]
    assert band["source_match"] == approx(0.004, rel=0.1)
    assert band["source_match_bound"] >= 0.008
    assert "understate M" in cli("ripple", *arguments).out


def test_the_table_serves_the_reflection_budget(cli, airline, write):
    write("Sollwert in dB;Messwert in dB\n10,00;10,02\n20,00;19,97\n", "attenuators.csv")
    arguments = ["--mismatch", airline("a.s1p", 0.1, 0.00395), "--attenuators", "attenuators.csv", "-o", "new.yaml"]
    assert "0.00200 dB/dB" in cli("ripple", *arguments, "--extends", "e8361a_85054b.yaml").out
    with open("new.yaml", encoding="utf-8") as file:  # noqa: PTH123
        limits = yaml.safe_load(file)["limits"]
    # The manual turns 0.002 dB/dB into 0.0007.
    assert (limits["a_L"]["value"], limits["a_D"]["bands"]) == (0.00074, {"50 MHz to 18 GHz": 0.004})
    cli("init", ".", "--budget", "reflection_n")
    write("format: 1\nextends: budgets/reflection_n.yaml\nsetups: {new: new.yaml}")
    result = cli("eval", "budget.yaml", "--at", "f=1", "--json").json["points"][0]["results"]["Gamma_X"]
    assert result["contributions"]["D"]["u"] == approx(0.004 / 2**0.5)
    assert cli("ripple", *arguments).status == 2


@pytest.mark.parametrize(
    ("options", "bands", "words"),
    [
        ({"gamma": 0.1, "d": 0.004}, "400MHz", "less than one period"),
        ({"gamma": 0.001, "d": 0.004}, "6GHz", "less than one period"),
        ({"gamma": 0.1, "f": F[::5]}, "6GHz", "points for each period"),
        ({"gamma": -1}, "6GHz", "not a mismatch"),
        ({"gamma": 0.1}, "6", "has no unit"),
    ],
)
def test_refused(cli, airline, options, bands, words):
    outcome = cli("ripple", "--mismatch", airline("a.s1p", **options), "--bands", bands)
    assert outcome.status == 2 and words in outcome.err


def test_a_base_on_another_drive_is_named_by_its_whole_path(cli, airline, monkeypatch):
    def relpath(path, start):
        raise ValueError("path is on mount 'C:', start on mount 'L:'")

    monkeypatch.setattr("budget_cli.commands.ripple.os", SimpleNamespace(path=SimpleNamespace(relpath=relpath)))
    cli("ripple", "--mismatch", airline("a.s1p", 0.1, 0.004), "--extends", "e8361a_85054b.yaml", "-o", "new.yaml")
    assert Path(yaml.safe_load(Path("new.yaml").read_text("utf-8"))["extends"]).is_absolute()
    assert cli("check", "new.yaml").status == 0
