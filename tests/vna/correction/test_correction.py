"""Each method against a forward model, and the command's files, warnings and refusals."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import typer.main
from pytest import approx

import error_boxes as boxes
from budget_engine.acquisition.sources import read_source
from budget_engine.errors import BudgetEngineError
from budget_engine.vna.correction.correct import correct
from budget_engine.vna.correction.read_calibration import read_calibration
from error_boxes import FREQUENCY, delayed, line, write_calibration, write_touchstone

VNA, DEVICE = boxes.analyser(), boxes.device()
GAMMA = DEVICE[:, 0, 0]
COMMANDS = cache(typer.main.get_command)


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """Building the command line and looking for plug-ins would take two thirds of each run."""
    monkeypatch.setattr(typer.main, "get_command", COMMANDS)
    monkeypatch.setattr("budget_engine.acquisition.sources.entry_points", lambda group: [])


@pytest.fixture
def run(cli):
    """Corrects the device with a calibration, and gives the outcome with the values written, if any."""

    def run(content, *options, vna=VNA, raw=None, output=None):
        one_port = content["method"] == "sol"
        if raw is None:
            s = vna.read_reflect(GAMMA)[:, 0, 0] if one_port else vna.read(DEVICE)
            raw = write_touchstone("dut.s1p" if one_port else "dut.s2p", s)
        output = Path(output or ("out.s1p" if one_port else "out.s2p"))
        outcome = cli("correct", write_calibration(content), raw, "-o", output, *options)
        outcome.s = boxes.read_touchstone(output) if outcome.status == 0 and output.suffix != ".csv" else None
        return outcome

    return run


def exactly(expected):
    return approx(expected, rel=0, abs=1e-9)


def with_slide(content, angles, size=0.03, **more):
    raws = [VNA.read_reflect(size * np.exp(1j * np.radians(angle)) * delayed(0.3e-9)) for angle in angles]
    files = [write_touchstone(f"slide{at}.s2p", raw) for at, raw in enumerate(raws)]
    content["standards"]["load"]["sliding"] = {"measured": files, **more}
    return content


@pytest.mark.parametrize(("seed", "leak"), [(1, 0), (2, 0.01)])
@pytest.mark.parametrize("method", ["sol", "solt", "uosm", "tsd", "trl"])
def test_a_known_device_is_recovered_without_a_warning(run, method, seed, leak):
    vna = boxes.analyser(seed, leak=leak)
    outcome = run(boxes.calibration(method, vna), vna=vna)
    assert outcome.s == exactly(GAMMA if method == "sol" else DEVICE)
    assert outcome.err.startswith("Wrote out.s")


@pytest.mark.parametrize("method", ["tsd", "trl"])
def test_a_perfect_analyser_is_left_alone(run, method):
    flush = line(0, loss=1)
    vna = replace(VNA.without_switch_terms(), first=flush, second=flush)
    assert run(boxes.calibration(method, vna), vna=vna).s == exactly(DEVICE)


def test_a_fourth_standard_may_resemble_another(run):
    content, gamma = boxes.calibration("sol", VNA), -delayed(13e-12)
    measured = write_touchstone("raw_4.s1p", VNA.read_reflect(gamma)[:, 0, 0])
    content["standards"]["offset"] = {"measured": measured, "definition": write_touchstone("4.s1p", gamma)}
    outcome = run(content)
    assert outcome.s == exactly(GAMMA)
    assert "least squares over 4" in outcome.err and "warning" not in outcome.err


def test_each_port_may_have_its_own_files_and_a_kit(run, write):
    write("format: 1\nrange: DC to 9 GHz\nstandards:\n  male: {type: open, offset_delay: 9 ps}\n", "kits/own.yaml")
    content, raw = boxes.calibration("solt", VNA), VNA.read_reflect(delayed(18e-12), 1)
    content["kit"] = "own"
    content["standards"]["open"] = {
        "measured": {f"port{i + 1}": write_touchstone(f"o{i}.s1p", raw[:, i, i]) for i in (0, 1)},
        "definition": {"port1": "male", "port2": "ideal open"},
    }
    outcome = run(content)
    assert outcome.status == 0, outcome.err
    assert outcome.s == exactly(DEVICE)


def test_the_standards_are_handed_on_as_they_were_used(write):
    vna = boxes.analyser(leak=0.01)
    content = with_slide(boxes.calibration("solt", vna), [0, 100, 230], uncertainty={"standard": 0.001})
    content["standards"]["load"]["sliding"]["from"] = "2 GHz"
    content["standards"]["load"]["uncertainty"] = {"standard": 0.004}
    content["standards"]["open"]["definition"] = write_touchstone("o.s2p", boxes.two_port(delayed(1e-11), 0, 0, 1))
    raw = read_source(write_touchstone("dut.s2p", vna.read(DEVICE)))
    correction = correct(read_calibration(write_calibration(content | {"noise": "1e-4"})), raw)
    short, opened, load = correction.reflects[1]
    assert (correction.noise, short.shared, opened.shared, short.covariance) == (1e-4, True, False, None)
    assert opened.defined == exactly(np.ones(15))
    assert load.covariance[:, 0, 0] == approx([0.004**2] * 2 + [0.001**2] * 13)
    assert correction.raw == exactly(VNA.read(DEVICE))
    assert correction.thru.measured == exactly(VNA.read(correction.thru.defined))


def test_the_sliding_load_errs_by_its_squared_reflection_times_the_source_match(run):
    content = with_slide(boxes.calibration("sol", VNA), [0, 50, 130, 200, 290], **{"from": "3 GHz"})
    outcome = run(content, "--port", 1, raw=write_touchstone("match.s1p", VNA.read_reflect(0)[:, 0, 0]))
    assert abs(outcome.s) == approx(np.where(FREQUENCY < 3e9, 0, 0.03**2 * abs(VNA.first[:, 1, 1])), rel=1e-3, abs=1e-9)
    assert "warning" not in outcome.err


def test_a_sliding_load_serves_both_ports_without_a_fixed_load(run):
    content = with_slide(boxes.calibration("solt", VNA), [0, 100, 230])
    sliding = content["standards"]["load"]["sliding"]
    content["standards"]["load"] = {"sliding": sliding}
    assert run(content).s == approx(DEVICE, abs=2 * 0.03**2 * 0.25)
    sliding["from"] = "2 GHz"
    assert "no load covers the sweep at 2 of 15 points (1 GHz to 1.5 GHz)" in run(content, "--force").err


@pytest.mark.parametrize("angles", [[0, 20, 45, 60], [0, 3, 180, 184], [10, 10, 10]])
def test_bunched_slide_positions_are_warned_of(run, angles):
    outcome = run(with_slide(boxes.calibration("sol", VNA), angles))
    assert "span too little of the circle at 15 of 15" in outcome.err and np.isfinite(outcome.s).all()


def test_a_stray_slide_position_is_warned_of(run):
    content = with_slide(boxes.calibration("sol", VNA), [0, 70, 140, 210, 280, 0])
    write_touchstone("slide5.s2p", VNA.read_reflect(0.001))
    assert "lie on no circle" in run(content).err


@pytest.mark.parametrize("method", ["tsd", "trl"])
def test_a_line_outside_its_range_is_warned_of_until_a_second_one_covers_it(run, method):
    content = boxes.calibration(method, VNA)
    write_touchstone("raw_line.s2p", VNA.read(line(95e-12)))  # 34.2° for each GHz
    outcome = run(content)
    assert "outside 18° to 162° at 7 of 15 points (5 GHz to 8 GHz)" in outcome.err
    assert outcome.s == exactly(DEVICE)
    content["standards"]["line"]["measured"] = write_touchstone("short_line.s2p", VNA.read(line(30e-12)))
    assert "at 2 of 15 points (1 GHz to 1.5 GHz)" in run(content, "--force").err
    write_touchstone("raw_line.s2p", VNA.read(line(60e-12)))
    content["standards"]["long"] = {"role": "line", "measured": "raw_line.s2p"}
    outcome = run(content, "--force")
    assert outcome.s == exactly(DEVICE) and "warning" not in outcome.err


def test_trl_takes_an_open_as_its_reflect(run):
    content = boxes.calibration("trl", VNA)
    del content["standards"]["short"]
    content["standards"]["open"] = {"measured": write_touchstone("o.s2p", VNA.read_reflect(delayed(9e-12)))}
    outcome = run(content)
    assert outcome.s == exactly(DEVICE) and "near an ideal open" in outcome.err


@pytest.mark.parametrize("method", ["uosm", "tsd", "trl"])
def test_missing_switch_terms_are_warned_of(run, method):
    vna = VNA.without_switch_terms()
    content = boxes.calibration(method, vna)
    del content["switch_terms"]
    outcome = run(content, vna=vna)
    assert outcome.s == exactly(DEVICE) and f"warning: {method} needs switch terms" in outcome.err


def test_standards_too_alike_are_warned_of(run):
    content, gamma = boxes.calibration("sol", VNA), -delayed(20e-12)
    write_touchstone("open.s1p", gamma)
    write_touchstone("raw_open.s1p", VNA.read_reflect(gamma)[:, 0, 0])
    assert "too alike at 7 of 15 points (1 GHz to 4 GHz): see the definitions of short and open" in run(content).err


def test_a_reflect_that_hardly_reflects_is_warned_of(run):
    content = boxes.calibration("trl", VNA)
    write_touchstone("raw_short.s2p", VNA.read_reflect(-0.1))
    assert "short reflects too little" in run(content).err


def test_standards_that_read_alike_or_are_mixed_up_are_warned_of(run):
    content = boxes.calibration("sol", VNA)
    write_touchstone("raw_open.s1p", VNA.read_reflect(0.021 * delayed(70e-12))[:, 0, 0])
    assert "see the readings of open and load" in run(content).err
    content = boxes.calibration("sol", VNA)
    content["standards"]["open"]["measured"], content["standards"]["load"]["measured"] = "raw_load.s1p", "raw_open.s1p"
    assert "reflecting more than it receives" in run(content, "--force").err


def test_a_load_given_as_the_thru_is_warned_of(run):
    content = boxes.calibration("solt", VNA)
    write_touchstone("raw_thru.s2p", boxes.analyser(leak=1e-4).read_reflect(0))
    assert "transmits far less" in run(content).err


def test_the_result_is_marked_and_a_second_correction_is_warned_of(run):
    content = boxes.calibration("sol", VNA)
    run(content)
    result = read_source("out.s1p")
    assert result.corrected and result.about["correction method"] == "SOL on port 1"
    assert "short = raw_short.s1p as short.s1p" in result.about["standards"]
    assert "out.s1p: warning: these data are marked as already" in run(content, raw="out.s1p", output="2.s1p").err


def test_the_tables_hold_the_result_and_the_error_terms(run):
    vna = boxes.analyser(leak=0.01)
    assert run(boxes.calibration("trl", vna), "--terms", "terms.csv", vna=vna, output="out.csv").status == 0
    assert read_source("out.csv").columns["S21"].values == exactly(DEVICE[:, 1, 0])
    terms, (a, b), switch = read_source("terms.csv").columns, (vna.first, vna.second), vna.switch[0]
    for name, expected in {
        "forward_directivity": a[:, 0, 0],
        "reverse_source_match": b[:, 0, 0],
        "forward_load_match": b[:, 0, 0] + b[:, 0, 1] * b[:, 1, 0] * switch / (1 - b[:, 1, 1] * switch),
        "reverse_isolation": vna.leak[1],
    }.items():
        assert terms[f"{name}_re"].values + 1j * terms[f"{name}_im"].values == exactly(expected)


def test_a_definition_is_interpolated_and_gives_the_reference(run):
    content, other = boxes.calibration("sol", VNA), np.linspace(0.9e9, 8.3e9, 40)
    for name, gamma in boxes.reflects(other).items():
        write_touchstone(f"{name}.s1p", gamma, other, reference=75)
    outcome = run(content)
    assert outcome.s == approx(GAMMA, abs=1e-6) and "interpolated" in outcome.err
    assert read_source("out.s1p").reference == 75
    write_touchstone("load.s1p", boxes.reflects()["load"])
    assert "different impedances" in run(content, "--force").err


def test_port_picks_the_reflection_and_must_agree(run):
    content = boxes.calibration("solt", VNA) | {"method": "sol"}
    del content["standards"]["thru"]
    raw = write_touchstone("both.s2p", VNA.read_reflect(0.5, GAMMA))
    assert run(content, "--port", 2, raw=raw).s == exactly(GAMMA)
    assert "port 1 is taken" in run(content, "--force", raw=raw).err
    assert run(content | {"port": 2}, "--force", raw=raw).s == exactly(GAMMA)
    assert "contradicts the calibration" in run(content | {"port": 2}, "--force", "--port", 1, raw=raw).err


def test_no_file_is_replaced_unasked_and_no_input_at_all(run):
    content = boxes.calibration("sol", VNA)
    Path("terms.csv").write_text("mine", encoding="utf-8")
    assert "terms.csv exists" in run(content, "--terms", "terms.csv").err and not Path("out.s1p").exists()
    for name in ("dut.s1p", "raw_open.s1p", "open.s1p"):
        assert "is an input" in run(content, "--force", output=name).err
    assert "same file" in run(content, "--terms", "a.csv", output="a.csv").err
    assert "cannot hold" in run(content, output="a.s2p").err


def test_raw_data_of_another_sweep_are_refused(run):
    content = boxes.calibration("sol", VNA)
    assert "point 1 is at 1.001 GHz" in run(content, raw=write_touchstone("d.s1p", GAMMA, FREQUENCY + 1e6)).err
    write_touchstone("raw_load.s1p", GAMMA[1:], FREQUENCY[1:])
    assert "raw_load.s1p: the frequencies differ" in run(content).err


@pytest.mark.parametrize(
    ("method", "name", "change", "message"),
    [
        ("sol", "open", {"measured": "raw_short.s1p"}, "the readings of short and open are the same"),
        ("sol", "open", {"definition": "short.s1p"}, "the definitions of short and open are the same"),
        ("sol", "open", {"definition": "ideal opn"}, "Did you mean ideal open?"),
        ("sol", "open", {"definition": "ideal thru"}, "its definition transmits"),
        ("sol", "open", {"measured": "none.s1p"}, "there is no file none.s1p"),
        ("sol", "open", {"measured": {"port1": "raw_open.s1p"}}, "has no port2"),
        ("sol", "load", {"sliding": {"measured": ["raw_load.s1p"] * 3}}, "named twice"),
        ("solt", "open", {"measured": "open.s1p"}, "needs the standard on both"),
        ("solt", "thru", {"measured": "raw_open.s2p"}, "transmits nothing"),
        ("solt", "thru", {"definition": "open.s1p"}, "two-port definition"),
        ("solt", "thru", {"role": "reflect"}, "solt takes 1 standard in the role thru, and has none"),
        ("uosm", "thru", {"delay": 75}, "has no unit"),
        ("trl", "line", {"measured": "raw_thru.s2p"}, "cannot be told from the thru"),
        ("trl", "thru", {"definition": "raw_line.s2p"}, "takes the thru as ideal"),
    ],
)
def test_a_bad_standard_is_refused_and_nothing_is_written(run, method, name, change, message):
    content = boxes.calibration(method, VNA)
    content["standards"][name] |= change
    outcome = run(content)
    assert outcome.status == 2 and message in outcome.err and outcome.err.startswith("calibration.yaml")
    assert not list(Path().glob("out.*"))


def test_a_result_that_is_not_finite_is_refused(write):
    calibration = read_calibration(write_calibration(boxes.calibration("sol", VNA)))
    raw = read_source(write_touchstone("dut.s1p", GAMMA))
    raw.columns["S11"].values[3] = np.inf
    with pytest.raises(BudgetEngineError, match=r"infinite at 1 of 15 points \(2.5 GHz\)"):
        correct(calibration, raw)
