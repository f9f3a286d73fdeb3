"""The simulators as PyVISA-py sees them."""

import contextlib
import copy
import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import pyvisa
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.acquisition.simulators.server import MODELS, Simulator


def opened(resource):
    return pyvisa.ResourceManager("@py").open_resource(
        resource, read_termination="\n", write_termination="\n", timeout=3000
    )


@pytest.fixture
def connect():
    with contextlib.ExitStack() as stack:

        def connect(model, **settings):
            simulator = stack.enter_context(Simulator(model))
            simulator.instrument.settings.update(settings)
            return simulator, stack.enter_context(opened(simulator.resource))

        yield connect


def distance(simulator, numbers, *truth):
    return np.abs(np.array(numbers, dtype=float).view(complex) - simulator.instrument.truth(*truth)[1]).max()


def hp_block(link, query="FORM3;OUTPDATA;", numbers=">f8"):
    link.write(query)
    header = link.read_bytes(4)
    assert header[:2] == b"#A"
    return np.frombuffer(link.read_bytes(int.from_bytes(header[2:], "big" if ">" in numbers else "little")), numbers)


def error_code(link):
    return int(link.query("SYST:ERR?").split(",")[0])


def assert_silent(link, query):
    link.timeout = 60
    with pytest.raises(pyvisa.VisaIOError, match="TMO"):
        link.query(query)
    link.timeout = 3000


@pytest.mark.parametrize("model", MODELS)
def test_identity_names_the_model_and_the_simulation(connect, model):
    _, link = connect(model.upper())
    identity = link.query("OUTPIDEN;" if model[0] == "8" else "*idn?")
    assert model.upper() in identity
    assert "SIMULATED" in identity


@pytest.mark.parametrize("query", ["SENS1:SWE:POIN?", "sense:sweep:points?", ":SWE:POIN?", "*WAI;Sens:Sweep:Poin?"])
def test_scpi_forms(connect, query):
    assert int(connect("e8361a")[1].query(query)) == 201


def test_a_joined_command_continues_the_path(connect):
    simulator, link = connect("znc")
    answers = link.query("SENS:FREQ:STAR 1 MHz;STAR?;STOP?;:SENS:SWE:POIN?;SENS:AVER?")
    assert [float(answer) for answer in answers.split(";")] == [1e6, 3e9, 201]
    assert simulator.rejected == ["SENS:AVER?"]
    assert len(simulator.log) == 5


@pytest.mark.parametrize(
    ("model", "query", "errors", "entry"),
    [("e8361a", "CALC:MEAS:DATA?", "SYST:ERR?", "-113,"), ("8753c", "*IDN?", "OUTPERRO;", "33,")],
)
def test_an_unknown_query_gets_an_error_and_no_answer(connect, model, query, errors, entry):
    simulator, link = connect(model)
    assert_silent(link, query)
    assert link.query(errors).startswith(entry)
    assert int(link.query(errors).split(",")[0]) == 0
    assert simulator.rejected == [query]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("SENS:SWE:POIN many", -104),
        ("SENS:SWE:POIN 0", -222),
        ("SENS2:AVER ON", -114),
        ("CALC:PAR:SEL 'ch1_s11_1'", -224),
        ("FORM REAL,16", -224),
        ("INIT:IMM", -213),
    ],
)
def test_a_bad_argument_changes_nothing(connect, command, code):
    simulator, link = connect("e8361a")
    before = copy.deepcopy(simulator.instrument.settings)
    link.write(command)
    assert error_code(link) == code
    assert simulator.instrument.settings == before


@pytest.mark.parametrize(("form", "numbers"), [(2, ">f4"), (3, ">f8"), (5, "<f4")])
def test_hp_blocks(connect, form, numbers):
    simulator, link = connect("8722d")
    assert link.query("S21;OPC?;NUMG8;") == "1"
    data = hp_block(link, f"FORM{form};OUTPDATA;", numbers)
    assert distance(simulator, data, "S21") < 1e-5
    assert 20 * np.log10(np.hypot(data[::2], data[1::2])) == approx(-10, abs=0.4)
    assert link.query("HOLD?;") == "1"


def test_hp_ascii_has_a_line_of_fifty_bytes_for_each_point(connect):
    _, link = connect("8753c", points=3, sweep_type="LOG", start=1e6, stop=1e8)
    link.write("FORM4;OUTPDATA;OUTPLIML;")
    assert [len(link.read_raw()) for _ in range(3)] == [50] * 3
    assert [float(link.read().split(",")[0]) for _ in range(3)] == approx([1e6, 1e7, 1e8])


@pytest.mark.parametrize("commands", ["HOLD;", "SING;", "NUMG7;", "S21;NUMG8;S11;", "NUMG8;CONT;"])
def test_hp_data_are_wrong_without_a_complete_average(connect, commands):
    simulator, link = connect("8753c")
    link.write(commands)
    assert distance(simulator, hp_block(link)) > 1e-3


def test_raw_data_differ_from_corrected_ones(connect):
    simulator, link = connect("8753c")
    raw = hp_block(link, "NUMG8;FORM3;OUTPRAW1;")
    assert distance(simulator, raw, "S11", True) > 0.05
    assert hp_block(link, "CORROFF;NUMG8;OUTPDATA;") == approx(raw, abs=2e-5)
    assert link.query("OUTPRAW2;OUTPERRO;").startswith("30,")


@pytest.mark.parametrize(
    ("model", "commands", "right"),
    [
        ("e8361a", "AVER:CLE;:SWE:GRO:COUN 8;:SWE:MODE GRO;*WAI", True),
        ("e8361a", "AVER:CLE;:SWE:GRO:COUN 8;:SWE:MODE GRO", False),
        ("e8361a", "SWE:GRO:COUN 8;:SWE:MODE GRO;*WAI", False),
        ("e8361a", "AVER:CLE;:SWE:MODE SING;*WAI", False),
        ("e8361a", "AVER OFF;:INIT:CONT OFF;IMM;*WAI", True),
        ("znc", "INIT:CONT OFF;:AVER:CLE;:SWE:COUN 8;:INIT;*WAI", True),
        ("znc", "INIT:CONT OFF;:AVER:CLE;:INIT;*WAI", False),
    ],
)
def test_scpi_data_need_a_restarted_complete_and_awaited_average(connect, model, commands, right):
    simulator, link = connect(model)
    link.write(commands)
    link.write("FORM REAL,64")
    data = link.query_binary_values("CALC:DATA? SDATA", "d", is_big_endian=model == "e8361a")
    assert distance(simulator, data) < 1e-5 if right else distance(simulator, data) > 1e-3
    assert error_code(link) == 0


def test_32_bits_round_frequencies(connect):
    _, link = connect("e8361a")
    second = [
        link.query_binary_values(f"FORM REAL,{bits};:SENS:X?", code, is_big_endian=True)[1]
        for bits, code in ((64, "d"), (32, "f"))
    ]
    assert second == [approx(134_775_000, abs=1e-3), 134_775_008]


def test_znc_reads_traces_by_name_and_as_a_group(connect):
    simulator, link = connect("znc", averaging=False)
    link.write("CALC:PAR:SDEF 'a;b','S22';DEF:SGR 1,2;:INIT:CONT OFF;IMM;*WAI")
    assert link.query("CALC:PAR:CAT?") == "'Trc1,S11,a;b,S22'"
    assert distance(simulator, link.query_ascii_values("CALC:DATA:TRAC? 'a;b', SDAT"), "S22") < 1e-5
    assert distance(simulator, link.query_ascii_values("CALC:DATA:SGR? SDAT")[402:804], "S12") < 1e-5


@pytest.mark.parametrize(("model", "query"), [("8753c", "PRES;CORR?;"), ("znc", "*RST;CORR:STAT?")])
def test_a_preset_discards_the_calibration(connect, model, query):
    assert connect(model)[1].query(query) == "0"


def test_nrvd_needs_the_correction_switched_on_and_a_zero(connect):
    simulator, link = connect("nrvd")
    truth = simulator.instrument.truth
    link.write("INP:NSEL 2;:SENS2:POW:UNIT W;:CORR:FREF 1E9 Hz")
    assert float(link.query("MEAS?")) != approx(truth(1e9, 2, zeroed=False), rel=1e-3)
    assert float(link.query("CORR:FREF:STAT ON;*TRG")) == approx(0.252e-3, rel=3e-4)
    assert float(link.query("CORR:ZERO:INIT;:MEAS?")) == approx(0.25e-3, rel=1e-5)
    assert float(link.query("FETC?")) == 9.9e37


def test_nrp_reading_offset_and_refused_zero(connect):
    simulator, link = connect("nrp")
    link.write("CAL1:ZERO:AUTO ONCE;*WAI;:SENS:FREQ 18 GHz;:INIT:CONT OFF")
    watts = float(link.query("INIT;*WAI;FETC?"))
    assert watts == approx(simulator.instrument.truth(18e9), rel=1e-5)
    assert float(link.query("SENS:CORR:OFFS:STAT ON;:INIT;*WAI;FETC?")) == approx(10 * watts, rel=1e-5)
    simulator.instrument.power_while_zeroing = True
    link.query("CAL1:ZERO:AUTO ONCE;*OPC?")
    assert error_code(link) == -200


def test_n1912a_suffix_is_a_window(connect):
    _, link = connect("n1912a")
    link.write("READ1?")
    assert error_code(link) == -213
    link.write("INIT1:CONT OFF;:INIT2:CONT OFF")
    assert float(link.query("READ2?")) == approx(0, abs=0.3)
    assert float(link.query("READ1? DEF,DEF,(@2)")) == approx(-6, abs=0.3)


def test_spectrum_markers(connect):
    _, link = connect("e4440a", centre=1.5e9, span=2e9)
    assert float(link.query("CALC:MARK1:MAX;Y?")) != approx(-10.25, abs=1)
    link.write("INIT:CONT OFF;IMM;*WAI")
    assert link.query_ascii_values("CALC:MARK1:MAX;X?;Y?", separator=";") == approx([1e9, -10.25], rel=1e-5)
    assert float(link.query("UNIT:POW W;:CALC:MARK1:Y?")) == approx(10**-4.025, rel=1e-5)
    link.write("CALC:MARK1:MODE DELT;MAX:NEXT")
    assert link.query_ascii_values("CALC:MARK1:X?;Y?", separator=";") == approx([1e9, -42], rel=1e-5)


def test_unmeasured_harmonics_are_zero(connect):
    simulator, link = connect("e4440a")
    values = link.query_ascii_values("CONF:HARM;:READ:HARM:AMPL:ALL?")
    assert values[:5] == approx(simulator.instrument.truth("harmonics"), abs=1e-3)
    assert values[5:] == [0] * 5
    distortion = 100 * math.hypot(*(10 ** (dbc / 20) for dbc in values[1:5]))
    assert float(link.query("READ:HARM:DIST?")) == approx(distortion, rel=1e-4)


def test_phase_noise(connect):
    _, link = connect("e4440a")
    link.write("INST:SEL PNOISE;:CONF:LPL;:INIT:CONT OFF;IMM;*WAI;:CALC:LPL:MARK1:MODE POS;X 1 kHz")
    assert float(link.query("CALC:LPL:MARK1:Y?")) == approx(-80, abs=1e-3)
    link.write("FREQ:CENT 2 GHz;:CALC:LPL:MARK1:Y?")
    assert error_code(link) == 10560


@pytest.mark.parametrize("kind", ["timeout", "short", "drop"])
def test_faults_without_a_whole_answer_happen_once(connect, kind):
    simulator, link = connect("nrvd")
    simulator.fail(kind)
    assert_silent(link, "MEAS?")
    link.close()
    with opened(simulator.resource) as again:
        assert float(again.query("MEAS?")) == approx(0, abs=0.3)


def test_a_late_answer_is_taken_for_the_next_one(connect):
    simulator, link = connect("znc")
    simulator.fail("late", r"\*idn")
    assert_silent(link, "*IDN?")
    assert "ZNC" in link.query("*OPC?")


def test_overload_and_error_faults(connect):
    simulator, link = connect("e8361a")
    simulator.fail("overload")
    simulator.fail("error")
    assert max(link.query_ascii_values("CALC:DATA? SDATA")) == approx(9.9e37)
    assert max(link.query_ascii_values("CALC:DATA? SDATA")) < 1
    assert [error_code(link), error_code(link)] == [-310, 0]


def test_stopping_carries_out_the_last_commands_and_waits_for_no_client():
    with contextlib.ExitStack() as links:
        with Simulator("8753c") as simulator:
            simulator.fail("late", late_seconds=30)
            link = links.enter_context(opened(simulator.resource))
            link.write("OUTPDATA;S22;")
            started = time.monotonic()
        assert time.monotonic() - started < 5
    assert simulator.instrument.settings["parameter"] == "S22"


def test_a_taken_port_is_refused():
    with Simulator("znc") as first, pytest.raises(BudgetEngineError, match="--port 0"), Simulator("znc", first.port):
        pass


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["8753"], "Did you mean 8753c?"),
        (["znc", "--fault", "fire"], "timeout, short"),
        (["nrp", "--uncorrected"], "not a network analyser"),
    ],
)
def test_command_refuses(cli, arguments, words):
    outcome = cli("simulate", *arguments, "--port", 0)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_command_serves_until_ctrl_c():
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    start = "import signal; signal.signal(2, signal.default_int_handler); from budget_cli.main import start; start()"
    arguments = [sys.executable, "-c", start, "simulate", "ZNC", "--port", "0", "--uncorrected", "--fault", "error"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            with opened(process.stdout.readline().strip()) as link:
                assert link.query("CORR:STAT?") == "0"
                link.query("CALC:DATA? SDAT")
                assert error_code(link) == -310
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=10)
        finally:
            process.kill()
    assert (process.returncode, out) == (0, "")
    assert "Ctrl-C" in err
