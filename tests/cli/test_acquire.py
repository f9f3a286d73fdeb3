import io
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx

from budget_engine.acquisition.simulators.server import FAULTS, Simulator
from budget_engine.acquisition.sources import read_source

ZEROED = ("--at", "f=1GHz", "--zero", "--option", "zero_limit=5µW", "-o", "p.csv")


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield lambda model: stack.enter_context(Simulator(model))


@pytest.fixture
def operator(monkeypatch):
    """Someone at a terminal, who sets the power at the sensor to the next of these before pressing Enter."""

    def operator(sim, *powers):
        steps = iter(powers)

        class Terminal(io.StringIO):
            def isatty(self):
                return True

            def readline(self):
                sim.instrument.powers[1] = next(steps)
                return "\n"

        monkeypatch.setattr(sys, "stdin", Terminal())

    return operator


def stored_watts(name):
    return 1e-3 * 10 ** (read_source(name).columns["power"].values / 10)


def test_a_two_port_file_as_scikit_rf_reads_it(cli, bench):
    sim = bench("e8361a")
    assert cli("acquire", sim.resource, "-o", "dut.s2p").status == 0
    network = skrf.Network("dut.s2p")
    for row, column in np.ndindex(2, 2):
        frequency, truth = sim.instrument.truth(f"S{row + 1}{column + 1}")
        assert network.f == approx(frequency, rel=1e-12)
        assert network.s[:, row, column] == approx(truth, abs=1e-5)
    about = read_source("dut.s2p").about
    assert (about["instrument"], about["IF bandwidth"]) == (sim.instrument.identity, "1000 Hz")
    assert about["time"].startswith("20")


def test_the_port_chooses_the_reflection(cli, bench):
    sim = bench("8722d")
    assert cli("acquire", sim.resource, "-o", "dut.s1p", "--port", 2).status == 0
    assert skrf.Network("dut.s1p").s[:, 0, 0] == approx(sim.instrument.truth("S22")[1], abs=1e-5)


def test_an_existing_file_is_refused_before_the_instrument_is_touched(cli, bench, write):
    sim, file = bench("znc"), write("earlier", "dut.s1p")
    outcome = cli("acquire", sim.resource, "-o", file)
    assert (outcome.status, sim.log, file.read_text(encoding="utf-8")) == (2, [], "earlier")
    assert cli("acquire", sim.resource, "-o", file, "--force").status == 0
    assert len(skrf.Network(str(file)).f) == 201


def test_raw_data_are_marked_and_never_measured(cli, bench):
    sim = bench("znc")
    sim.instrument.settings["correction"] = False
    assert "--raw" in cli("acquire", sim.resource, "-o", "dut.s1p").err
    assert cli("acquire", sim.resource, "-o", "dut.s1p", "--raw").status == 0
    assert "correction off" in cli("measure", "reflection_n", "dut.s1p", "--setup", "ZNC3+85032F").err


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_no_file(cli, bench, fault):
    sim = bench("e8361a")
    sim.fail(fault)
    outcome = cli("acquire", sim.resource, "-o", "dut.s2p", "--timeout", 0.2)
    assert (outcome.status, list(Path().iterdir())) == (2, [])
    assert sim.resource in outcome.err


def test_power_at_several_frequencies(cli, bench):
    sim = bench("nrvd")
    assert cli("acquire", sim.resource, "-o", "p.csv", "--at", "f=50MHz", "--at", "f=2,5 GHz").status == 0
    assert stored_watts("p.csv") == approx([sim.instrument.truth(f, zeroed=False) for f in (50e6, 2.5e9)], rel=1e-5)


def test_zeroing_asks_twice(cli, bench, operator):
    sim = bench("n1912a")
    operator(sim, 0.0, 5e-3)
    outcome = cli("acquire", sim.resource, *ZEROED)
    assert (outcome.status, outcome.err.count("press Enter"), "warning" in outcome.err) == (0, 2, False)
    assert stored_watts("p.csv") == approx([5e-3], rel=1e-5)
    assert "zeroed" in read_source("p.csv").about


@pytest.mark.parametrize(
    ("powers", "status", "words"),
    [
        ((1e-3, 1e-3), 2, "a signal seems to be applied"),
        ((1e-6, 1e-6), 2, "The signal was on while zeroing"),
        ((2e-6, 2e-4), 0, "warning: zeroing took away"),
    ],
)
def test_a_zero_with_the_signal_on_is_never_silent(cli, bench, operator, powers, status, words):
    sim = bench("nrp")
    operator(sim, *powers)
    outcome = cli("acquire", sim.resource, *ZEROED)
    assert (outcome.status, Path("p.csv").exists()) == (status, status == 0)
    assert words in outcome.err


def test_a_script_zeroes_in_a_step_of_its_own(cli, bench):
    sim = bench("nrp")
    sim.instrument.powers[1] = 0.0
    assert "needs a terminal" in cli("acquire", sim.resource, *ZEROED).err
    assert sim.log == []
    outcome = cli("acquire", sim.resource, "--zero", "--option", "zero_limit=5µW")
    assert (outcome.status, sim.instrument.zeroed) == (0, {1})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "no file is named"),
        (("-o", "a.txt"), "does not name a format"),
        (("-o", "a.csv"), "do not go into a .csv"),
        (("-o", "a.s2p", "--port", "2"), "--port has no meaning"),
        (("-o", "a.s1p", "--port", "3"), "not S33"),
        (("-o", "a.s1p", "--option", "channel"), "NAME=VALUE"),
        (("-o", "a.s1p", "--option", "span=1"), "no option span"),
        (("-o", "a.s1p", "--driver", "zncc"), "Did you mean znc?"),
        (("-o", "a.csv", "--at", "f=1"), "no unit"),
        (("-o", "a.csv", "--at", "P=1mW"), "--at P"),
        (("--zero",), "nothing to zero"),
    ],
)
def test_refusals(cli, bench, arguments, words):
    outcome = cli("acquire", bench("znc").resource, *arguments)
    assert (outcome.status, list(Path().iterdir())) == (2, [])
    assert words in outcome.err


def measured(cli, result, *arguments):
    outcome = cli("measure", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return [point["results"][result] for point in outcome.json["points"]]


def test_measure_straight_from_a_network_analyser(cli, bench):
    sim = bench("e8361a")
    points = measured(cli, "Gamma_X", "reflection_n", sim.resource, "--setup", "E8361A+85054B", "--at", "cable=0")
    assert [point["value"] for point in points] == approx(np.abs(sim.instrument.truth("S11")[1]), abs=1e-5)
    assert points[100]["U"] > 0


def test_measure_straight_from_a_power_meter(cli, bench, write):
    sim = bench("nrp")
    budget = write("""
        format: 1
        title: Power
        parameters:
          f: {unit: GHz, value: 1}
          P: {unit: mW, value: 1}
        measurement: {f: frequency, P: power}
        model:
          P_X: {formula: P + d, unit: mW}
        quantities:
          d: {unit: mW, standard: 0.01}
    """)
    [point] = measured(cli, "P_X", budget, sim.resource, "--at", "f=18GHz")
    assert point["value"] == approx(1e3 * sim.instrument.truth(18e9, zeroed=False), rel=1e-5)
    assert point["u"] == approx(0.01)


def test_stored_harmonics_go_into_their_budget(cli, bench):
    sim = bench("e4440a")
    assert cli("acquire", sim.resource, "-o", "h.csv", "--option", "measurement=harmonics").status == 0
    points = measured(cli, "Delta_L", "harmonics", "h.csv", "--at", "rest=0.1")
    assert [point["value"] for point in points] == approx(sim.instrument.truth("harmonics")[1:], rel=1e-5)


def test_measure_phase_noise_straight_from_the_analyser(cli, bench):
    sim = bench("e4440a")
    points = measured(cli, "phi", "phase_noise", sim.resource, "--at", "RBW=1Hz")
    truth = [sim.instrument.truth("phase_noise", offset)[1] for offset in (1e3, 1e4)]
    assert [point["value"] for point in points] == approx(truth, rel=1e-5)
