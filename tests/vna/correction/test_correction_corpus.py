"""Four real calibrations. The `expected` files come from scikit-rf 2.3.0, and the figures from the READMEs."""

import numpy as np
import pytest
from pytest import approx

from budget_engine.acquisition.sources import read_source
from budget_engine.vna.correction.correct import correct
from budget_engine.vna.correction.read_calibration import read_calibration
from error_boxes import write_calibration

COAX, SOL = "coax_sol_solt_uosm", ("short", "open", "match")


@pytest.fixture
def at(corpus, write):
    return lambda folder: lambda name: str(corpus / "calibration" / folder / name)


def corrected(method, standards, raw, **more):
    path = write_calibration({"format": 1, "method": method, "standards": standards, **more})
    return correct(read_calibration(path), read_source(raw))


def distance(correction, path):
    """The largest complex difference at the frequencies that both have."""
    result, other = correction.readings, read_source(path)
    _, mine, theirs = np.intersect1d(result.frequency.round(), other.frequency.round(), return_indices=True)
    assert len(mine) > 80
    return max(abs(c.values[mine] - other.columns[name].values[theirs]).max() for name, c in result.columns.items())


def warnings_of(correction):
    return [notice.cause for notice in correction.readings.notices if notice.severity == "warning"]


def coaxial(file):
    return {
        name: {
            "measured": {f"port{port}": file(f"raw_{name}_p{port}.s2p") for port in (1, 2)},
            "definition": file(f"def_{name}.s1p"),
        }
        for name in SOL
    } | {"thru": {"measured": file("raw_thru.s2p"), "definition": file("def_thru.s2p")}}


@pytest.mark.parametrize(("name", "port", "to_maker"), [("mismatch", 1, 0.0032), ("offsetshort", 2, 0.0130)])
def test_coaxial_sol(at, name, port, to_maker):
    file = at(COAX)
    standards = {n: {"measured": file(f"raw_{n}_p{port}.s2p"), "definition": file(f"def_{n}.s1p")} for n in SOL}
    result = corrected("sol", standards, file(f"raw_{name}_p{port}.s2p"), port=port)
    assert distance(result, file(f"expected_sol_{name}_p{port}.s1p")) < 1e-9
    assert distance(result, file(f"reference_{name}.s1p")) == approx(to_maker, abs=5e-5)
    assert not result.readings.notices


def test_coaxial_solt(at):
    file = at(COAX)
    result = corrected("solt", coaxial(file), file("raw_thru_sweep100.s2p"))
    assert distance(result, file("expected_solt_thru_sweep100.s2p")) < 1e-9 and not result.readings.notices
    expected = np.genfromtxt(file("expected_solt_error_terms.csv"), delimiter=",", names=True)
    for name, values in result.terms.items():
        assert abs(values - expected[f"{name}_re"] - 1j * expected[f"{name}_im"]).max() < 1e-9


def test_coaxial_unknown_thru(at):
    file = at(COAX)
    standards = coaxial(file) | {"thru": {"measured": file("raw_thru.s2p"), "delay": "77 ps"}}
    result = corrected("uosm", standards, file("raw_thru.s2p"), switch_terms=file("raw_thru_switch_terms.s2p"))
    assert distance(result, file("expected_uosm_thru.s2p")) < 1e-9 and not result.readings.notices
    assert distance(result, file("def_thru.s2p")) == approx(0.0205, abs=5e-5)


def test_microstrip_solt(at):
    file = at("microstrip_solt")
    standards = {name: {"measured": file(f"raw_{name}.s2p"), "definition": file(f"def_{name}.s2p")} for name in SOL}
    result = corrected("solt", standards | {"thru": {"measured": file("raw_thru.s2p")}}, file("raw_dut.s2p"))
    assert distance(result, file("expected_solt_dut.s2p")) < 1e-9 and not warnings_of(result)
    assert distance(result, file("expected_multiline_trl_dut.s2p")) == approx(0.0256, abs=5e-5)


@pytest.mark.parametrize("names", [("short", "ds", "load"), ("short", "ds", "load", "ro")])
def test_waveguide_one_port(at, names):
    file = at("waveguide_one_port")
    standards = {name: {"measured": file(f"raw_{name}.s1p"), "definition": file(f"def_{name}.s1p")} for name in names}
    result = corrected("sol", standards, file("raw_dut.s1p"))
    assert distance(result, file(f"expected_{len(names)}std_dut.s1p")) < 1e-9 and not warnings_of(result)


def test_waveguide_trl(at):
    file = at("waveguide_trl")
    standards = {name: {"measured": file(f"raw_{name}.s2p")} for name in ("thru", "reflect", "line")}
    switch = {way: file(f"raw_switch_{way}.s1p") for way in ("forward", "reverse")}
    result = corrected("trl", standards, file("raw_dut.s2p"), switch_terms=switch)
    # Real TRL data are over-determined, and correct formulations differ by up to this much on them.
    assert distance(result, file("expected_trl_dut.s2p")) < 1e-2 and not warnings_of(result)
