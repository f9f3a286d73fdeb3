from pathlib import Path

import GTC
import numpy as np
import pytest
from pytest import approx

from error_boxes import analyser, calibration, device, reflects, write_calibration, write_touchstone

VNA = analyser(3)
SIZES = {"short": (1e-3, 2e-3), "open": (3e-3, 1e-3), "load": (2e-3, 4e-3), "thru": (5e-4, 1.5e-3)}


def uncertain(method, noise=0.0):
    content = calibration(method, VNA) | {"noise": noise}
    for name, standard in content["standards"].items():
        size = dict(zip(("standard_re", "standard_im"), SIZES[name], strict=True))
        standard["uncertainty"] = {"reflection": size, "transmission": size} if name == "thru" else size
    raw = VNA.read_reflect(device()[:, 0, 0])[:, 0, 0] if method == "sol" else VNA.read(device())
    return content, write_touchstone(f"dut.s{1 if method == 'sol' else 2}p", raw)


def correct(cli, content, raw, *more):
    return cli("correct", write_calibration(content), raw, "-o", f"out{Path(raw).suffix}", "--force", *more)


def test_sol_equals_gtc_on_the_cross_ratio(cli):
    """An error box keeps the cross ratio of four reflections, which needs no error terms."""
    points = correct(cli, *uncertain("sol", 1e-4), "--json").json["points"]
    for at, point in enumerate(points):
        gammas = [*reflects().values(), device()[:, 0, 0]]
        a, b, c, m = (GTC.ucomplex(complex(VNA.read_reflect(gamma)[at, 0, 0]), 1e-4) for gamma in gammas)
        s, o, load = (GTC.ucomplex(complex(gamma[at]), SIZES[name]) for name, gamma in reflects().items())
        q = (m - a) * (b - c) / ((m - c) * (b - a)) * (o - s) / (o - load)
        expected, ours = (s - q * load) / (1 - q), point["complex_results"]["S11"]
        assert complex(*ours["value"]) == approx(expected.x)
        assert np.ravel(ours["covariance"]) == approx(list(expected.v), rel=1e-9, abs=1e-18)
        assert ours["contributions"]["open"] == approx(np.linalg.norm(GTC.reporting.u_component(expected, o)), rel=1e-9)
    assert list(ours["contributions"]) == ["short", "open", "load", "noise"]


@pytest.mark.parametrize("shared", [True, False])
def test_solt_equals_differences_of_the_solver_of_scikit_rf(cli, shared):
    from skrf import Frequency, Network
    from skrf.calibration import SOLT

    from error_boxes import read_touchstone, two_port

    content, raw = uncertain("solt")
    for name, gamma in reflects().items() if not shared else ():
        content["standards"][name]["definition"] = write_touchstone(f"{name}.s2p", two_port(gamma, 0, 0, gamma))
        size = content["standards"][name]["uncertainty"]
        content["standards"][name]["uncertainty"] = {"reflection": size, "transmission": size}
    points = correct(cli, content, raw, "--json").json["points"]

    apart = [np.diag([1, 0]), np.diag([0, 1])]
    changes = [
        (name, sign * step)
        for name, sizes in SIZES.items()
        for where in ([*apart, 1 - np.eye(2)] if name == "thru" else [np.eye(2)] if shared else apart)
        for step in (sizes[0] * where / 100, 1j * sizes[1] * where / 100)
        for sign in (1, -1)
    ]

    def network(s, key=None):
        """The first point, once for each change. The solver takes these as frequencies, each on its own."""
        rows = [s[0] + change * (name == key) for name, change in changes]
        return Network(frequency=Frequency.from_f(1.0 + np.arange(len(rows)), unit="GHz"), s=np.array(rows))

    defined = {key: two_port(gamma, 0, 0, gamma) for key, gamma in reflects().items()}
    defined["thru"] = read_touchstone("thru.s2p")
    measured = [network(VNA.read(s)) for s in defined.values()]
    ideals = [network(s, key) for key, s in defined.items()]
    solved = SOLT(measured, ideals, n_thrus=1).apply_cal(network(VNA.read(device()))).s
    effects = 50 * (solved[::2] - solved[1::2])
    parts = np.stack([effects.real, effects.imag], axis=-1)
    expected = (parts[..., None] * parts[..., None, :]).sum(axis=0)
    for i, j in np.ndindex(2, 2):
        assert points[0]["complex_results"][f"S{i + 1}{j + 1}"]["covariance"] == approx(expected[i, j], rel=1e-5)


def test_measure_and_verify_take_the_covariance_and_the_draft_mark(cli):
    content, raw = uncertain("sol")
    content["standards"]["load"]["uncertainty"]["example"] = True
    first = correct(cli, content, raw, "--uncertainty", "out.csv", "--json").json["points"][0]["complex_results"]["S11"]
    assert "u_S11_load" in Path("out.csv").read_text("utf-8")
    arguments = ["corrected_one_port", "out.csv", "--at", "u_conn=0.001"]
    point = cli("measure", *arguments, "--json").json["points"][0]
    assert point["results"]["Gamma_X_im"]["u"] ** 2 == approx(first["covariance"][1][1] + 1e-6)
    assert point["example"] and "vswr" in point["results"]["Gamma_X_abs"]
    for shift, status in ((1, 0), (1.2, 1)):
        known = write_touchstone("certificate.s1p", shift * device()[:, 0, 0])
        outcome = cli("verify", *arguments, "--reference", known, "--uncertainty", "0.001")
        assert outcome.status == status and "Draft" in outcome.out
    assert "without a covariance" in cli("measure", "corrected_one_port", "out.s1p", "--at", "u_conn=0").err


@pytest.mark.parametrize(("method", "words"), [("sol", "short has no uncertainty"), ("trl", "only for SOL and SOLT")])
def test_no_uncertainty_is_made_up(cli, method, words):
    outcome = correct(cli, calibration(method, VNA), "raw_short.s1p" if method == "sol" else "raw_line.s2p", "--json")
    assert outcome.status == 2 and words in outcome.err and not list(Path().glob("out.*"))
