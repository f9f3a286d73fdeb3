"""Each driver against its simulator, over a real socket. Expected values are the simulator's noise-free truth."""

import copy
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from importlib.metadata import EntryPoint

import numpy as np
import pytest
import pyvisa
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.acquisition.readings import Column, Readings, Request
from budget_engine.acquisition.simulators.server import FAULTS, MODELS, Simulator
from budget_engine.acquisition.visa import catalogue
from budget_engine.acquisition.visa.driver import Driver
from budget_engine.acquisition.visa.link import Link
from budget_engine.acquisition.visa.source import VisaSource

VNAS, METERS = ("8753c", "8722d", "e8361a", "znc"), ("nrvd", "nrp", "n1912a")
TWO_PORT = ("S11", "S21", "S12", "S22")


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield lambda model: stack.enter_context(Simulator(model))


def state(sim):
    # An HP analyser cannot be asked for its transfer format.
    transfer = {key: value for key, value in sim.instrument.transfer.items() if key != "form"}
    return copy.deepcopy((sim.instrument.settings, transfer))


def read(sim, driver, **asked):
    """Whatever the outcome, the instrument must be left as it was found."""
    before = state(sim)
    usual = {"frequencies": (1e9,) * (driver in METERS), "timeout": 5}
    try:
        return VisaSource().read(sim.resource, Request(driver=driver, **usual | asked))
    finally:
        assert state(sim) == before
        assert sim.rejected == []
        assert [command for command in sim.log if re.search("RST|PRES|ZERO", command)] == []


def refused(sim, driver, **asked):
    with pytest.raises(BudgetEngineError) as caught:
        read(sim, driver, **asked)
    return str(caught.value)


def watts(readings):
    assert readings.columns["power"].unit == "dBm"
    return 1e-3 * 10 ** (readings.columns["power"].values / 10)


@pytest.mark.parametrize("model", VNAS)
@pytest.mark.parametrize(
    "settings",
    [{}, {"averaging": False, "sweep_type": "LOG", "sweep_mode": "HOLD"}, {"sweep_type": "SEGM", "points": 1601}],
    ids=["averaged", "held", "segmented"],
)
def test_an_analyser_gives_a_fresh_complete_sweep(bench, model, settings):
    sim = bench(model)
    sim.instrument.settings.update(settings)
    readings = read(sim, model, wanted=TWO_PORT)
    for name in TWO_PORT:
        frequency, truth = sim.instrument.truth(name)
        assert readings.frequency == approx(frequency, rel=1e-14)
        assert np.abs(readings.columns[name].values - truth).max() < 1e-5
    assert (readings.corrected, readings.notices) == (True, [])
    assert readings.about["averages"] == ("8" if sim.instrument.settings["averaging"] else "1")


@pytest.mark.parametrize("model", VNAS)
def test_uncorrected_data_need_raw(bench, model):
    sim = bench(model)
    sim.instrument.settings["correction"] = False
    assert "error correction is off for S22" in refused(sim, model, wanted=("S22",))
    readings = read(sim, model, raw=True)
    assert readings.corrected is False
    assert readings.columns["S11"].values == approx(sim.instrument.truth("S11", corrected=False)[1], abs=1e-5)


@pytest.mark.parametrize("model", VNAS)
@pytest.mark.parametrize("kind", ["POW", "CW"])
def test_only_frequency_sweeps_are_taken(bench, model, kind):
    sim = bench(model)
    sim.instrument.settings["sweep_type"] = kind
    assert "not a frequency sweep" in refused(sim, model)


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("8722d", {"calibration": "S111"}, "one-port at port 1"),
        ("e8361a", {"correction_quality": "INV"}, "INV"),
    ],
)
def test_a_calibration_that_does_not_apply_counts_as_none(bench, model, settings, words):
    sim = bench(model)
    sim.instrument.settings.update(settings)
    assert words in refused(sim, model, wanted=TWO_PORT)


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("8753c", {"calibration": "RESP"}, "only the response"),
        ("8722d", {"interpolation": True}, "interpolated"),
        ("e8361a", {"correction_quality": "INT", "trigger_source": "MAN"}, "interpolated"),
    ],
)
def test_a_doubtful_calibration_is_warned_of(bench, model, settings, words):
    sim = bench(model)
    sim.instrument.settings.update(settings)
    [notice] = read(sim, model).notices
    assert words in notice.cause


def test_the_other_channel_of_an_hp_analyser(bench):
    sim = bench("8753c")
    readings = read(sim, "8753c", wanted=("S22",), options={"channel": "2"})
    assert readings.columns["S22"].values == approx(sim.instrument.truth("S22")[1], abs=1e-5)


@pytest.mark.parametrize("model", METERS)
@pytest.mark.parametrize("channel", [1, 2])
def test_a_meter_corrects_for_each_frequency(bench, model, channel):
    sim = bench(model)
    readings = read(sim, model, frequencies=(1e9, 18e9), options={"channel": str(channel)})
    assert watts(readings) == approx([sim.instrument.truth(f, channel, zeroed=False) for f in (1e9, 18e9)], rel=1e-5)
    assert "generator was not tuned" in readings.notices[0].cause


def test_an_offset_in_the_meter_is_warned_of(bench):
    sim = bench("nrp")
    sim.instrument.channel(1)["offset_on"] = True
    assert "offset is on" in read(sim, "nrp").notices[0].cause


@pytest.mark.parametrize("model", METERS)
def test_zeroing(bench, model):
    sim = bench(model)
    meter, before = sim.instrument, state(sim)
    request = Request(options={"zero_limit": "5 µW"} | ({"zero_wait": "1 ms"} if model == "nrvd" else {}))
    with pytest.raises(BudgetEngineError, match="a signal seems to be applied"):
        VisaSource().zero(sim.resource, request)
    meter.powers[1], meter.power_while_zeroing = 0.0, True
    with pytest.raises(BudgetEngineError, match=r"(?i)reports .*zero"):
        VisaSource().zero(sim.resource, request)
    assert not meter.zeroed
    meter.power_while_zeroing = False
    assert VisaSource().zero(sim.resource, request) == approx(meter.truth(zeroed=False), rel=0.03)
    assert (meter.zeroed, state(sim), sim.rejected) == ({1}, before, [])


def test_the_peak_marker_is_read_in_dbm(bench):
    sim = bench("e4440a")
    sim.instrument.settings["unit"] = "V"
    sim.instrument.settings["markers"][1].update(mode="POS", x=1.002e9, function="NOIS")
    readings = read(sim, "e4440a")
    assert (*readings.frequency, *readings.columns["power"].values) == approx(sim.instrument.truth("peak"), rel=1e-5)


def test_a_delta_marker_is_left_alone(bench):
    sim = bench("e4440a")
    sim.instrument.settings["markers"][1]["mode"] = "DELT"
    assert "marker=2" in refused(sim, "e4440a")
    assert read(sim, "e4440a", options={"marker": "2"}).frequency == approx([1e9])


def test_harmonics_that_were_not_measured_are_left_out(bench):
    sim = bench("e4440a")
    readings = read(sim, "e4440a", wanted=("level",))
    assert readings.frequency == approx([2e9, 3e9, 4e9, 5e9])
    assert readings.columns["level"].values == approx(sim.instrument.truth("harmonics")[1:], rel=1e-5)


def test_phase_noise_is_not_the_analysers_floor(bench):
    sim = bench("e4440a")
    sim.instrument.settings["plot_method"] = "DANL"
    readings = read(sim, "e4440a", options={"measurement": "phase_noise", "offsets": "30 Hz; 1,5 kHz; 3 MHz"})
    assert readings.frequency == approx([1e9] * 3)
    assert readings.columns["offset"].values == approx([30, 1500, 3e6])
    truth = [sim.instrument.truth("phase_noise", offset)[1] for offset in (30, 1500, 3e6)]
    assert readings.columns["phase_noise"].values == approx(truth, rel=1e-5)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("model", MODELS)
def test_a_fault_is_an_error_and_the_settings_are_put_back(bench, model, fault):
    sim, waits = bench(model), fault not in ("overload", "error")
    sim.fail(fault, late_seconds=0.45 if model in ("nrvd", "n1912a") else 0.25)
    message = refused(sim, model, timeout=0.1 if waits else 5)
    assert message.startswith(sim.resource)
    assert re.search({"overload": "overload", "error": "310"}.get(fault, "no complete reply|broke off|failed"), message)
    assert "could not be put back" not in message


@pytest.mark.parametrize("measurement", ["harmonics", "phase_noise"])
@pytest.mark.parametrize(("fault", "words"), [("overload", "overload"), ("error", "310")])
def test_a_fault_in_the_analysers_other_measurements(bench, measurement, fault, words):
    sim = bench("e4440a")
    sim.fail(fault)
    assert words in refused(sim, "e4440a", options={"measurement": measurement})


def test_a_dead_link_names_the_settings_left_changed(bench):
    sim = bench("znc")
    sim.fail("drop")
    block = Link.block

    def then_dead(link, query, count):
        sim.fail("drop", on="SYST:ERR")
        return block(link, query, count)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(BudgetEngineError) as caught:
        patch.setattr(Link, "block", then_dead)
        VisaSource().read(sim.resource, Request(driver="znc", timeout=0.2))
    assert re.search(r"could not be put back: SENS1:SWE:COUN \+?1 \| INIT1:CONT 1 \| FORM:BORD SWAP", str(caught.value))


def test_ctrl_c_puts_the_settings_back(bench, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Link, "block", interrupt)
    with pytest.raises(KeyboardInterrupt):
        read(bench("e8361a"), "e8361a", wanted=TWO_PORT)


@pytest.mark.parametrize("model", MODELS)
def test_the_identity_chooses_the_driver(bench, model, monkeypatch):
    monkeypatch.delattr(pyvisa.ResourceManager, "list_resources")
    sim = bench(model)
    request = Request(frequencies=(1e9,) * (model in METERS), timeout=0.5 if model == "8753c" else 5)
    readings = VisaSource().read(sim.resource, request)
    assert (readings.about["driver"], readings.about["instrument"]) == (model, sim.instrument.identity)
    assert (sim.rejected, readings.notices) == (["*IDN?"] * (model == "8753c"), [])


def test_a_related_model_needs_its_driver_named(bench):
    sim = bench("znc")
    sim.instrument.identity = "Rohde-Schwarz,ZNB8-2Port,1,2.70"
    assert "no driver for 'Rohde-Schwarz,ZNB8" in refused(sim, None)
    assert "not written for" in read(sim, "ZNC").notices[0].cause


def test_an_old_error_is_told_and_does_not_stop_the_measurement(bench):
    sim = bench("e8361a")
    sim.instrument.errors.append((-222, "Data out of range"))
    assert "from before: -222" in read(sim, "e8361a").notices[0].cause


@pytest.mark.parametrize(
    ("model", "asked", "words"),
    [
        ("znc", {"options": {"chanel": "1"}}, "Did you mean channel?"),
        ("znc", {"options": {"channel": "2"}}, "no channel 2"),
        ("znc", {"options": {"channel": "1;*RST"}}, "whole number"),
        ("znc", {"wanted": ("power",)}, "and not power"),
        ("znc", {"frequencies": (1e9,)}, "frequencies of its sweep"),
        ("znc", {"timeout": float("nan")}, "positive number"),
        ("nrp", {"frequencies": ()}, "--at f=1GHz"),
        ("nrp", {"frequencies": (1e12,)}, "out of range"),
        ("e4440a", {"options": {"measurement": "harmonic"}}, "Did you mean harmonics?"),
        ("e4440a", {"options": {"offsets": "1 kHz"}}, "marker has no option offsets"),
        ("e4440a", {"wanted": ("offset",), "options": {"offsets": "10"}}, "no unit"),
    ],
)
def test_a_request_that_cannot_be_met(bench, model, asked, words):
    assert words in refused(bench(model), model, **asked)


def test_nothing_listens():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(BudgetEngineError, match="Check the cable"):
            VisaSource().read(f"TCPIP0::127.0.0.1::{unused.getsockname()[1]}::SOCKET", Request(timeout=0.2))


def test_another_package_adds_a_driver(bench, monkeypatch):
    def read_level(link, request):
        link.change("UNIT:POW", "DBM")
        return Readings("", None, {"power": Column(np.array([link.number("FETC?")]), "dBm")})

    monkeypatch.setattr(catalogue, "ACME", Driver("^ACME,", read_level), raising=False)
    entries = [
        EntryPoint("broken", "no_such_package:DRIVER", catalogue.GROUP),
        EntryPoint("acme", f"{catalogue.__name__}:ACME", catalogue.GROUP),
    ]
    monkeypatch.setattr(catalogue, "entry_points", lambda group: [e for e in entries if e.group == group])
    sim = bench("nrp")
    sim.instrument.identity = "ACME,PM1,0,1"
    assert read(sim, None).about["driver"] == "acme"
    assert "cannot be loaded" in refused(sim, "broken")


def test_resources_are_told_from_files_without_pyvisa():
    script = (
        "import sys; from budget_engine.acquisition.visa.source import VisaSource;"
        "print([VisaSource().accepts(name) for name in sys.argv[1:]], 'pyvisa' in sys.modules)"
    )
    names = ["GPIB0::16::INSTR", "tcpip::vna::5025::SOCKET", "usb_sensor.csv", r"C:\data\gpib.s1p"]
    done = subprocess.run([sys.executable, "-c", script, *names], capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.strip() == "[True, True, False, False] False"
