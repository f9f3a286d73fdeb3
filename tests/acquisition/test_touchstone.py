import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.touchstone import read_touchstone, touchstone_bytes

ROW = " .1 0 .2 0 .3 0 .4 0\n"
V2 = "[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n"
REFUSED = {
    "sim_hfss_port_impedance.s2p": "port impedances that only comments give",
    "sim_hfss_2020.s1p": "port impedances that only comments give",
    "v2_reference_50_25_noise.ts": "different references",
}


def first(readings):
    return {name: column.values[0] for name, column in readings.columns.items()}


def test_every_file_of_the_corpus_reads_to_its_values_or_is_refused_for_a_reason(corpus):
    files = json.loads((corpus / "touchstone/expected.json").read_text("utf-8"))["files"]
    for name, expected in files.items():
        if name in REFUSED:
            with pytest.raises(BudgetEngineError, match=REFUSED[name]):
                read_touchstone(corpus / "touchstone" / name)
            continue
        readings = read_touchstone(corpus / "touchstone" / name)
        assert (len(readings.frequency), readings.reference) == (expected["points"], expected["z0"][0][0]), name
        assert readings.frequency[[0, -1]] == approx([expected["f_first_hz"], expected["f_last_hz"]])
        for at, end in ((0, "first"), (-1, "last")):
            found = {key: column.values[at] for key, column in readings.columns.items()}
            assert found == approx({key: complex(*z) for key, z in expected[end].items()}, abs=1e-12), name
    assert len(files) == 31


@pytest.mark.parametrize(
    "text",
    [
        "# S RI R 50\n8.3 0 0.5",
        "# r 50 ri mhz\n8300 0 .5",
        "#\n8.3 0.5 90",
        "# GHz S RI R 50,0\n8,3\t0,0\t0,5",
        "# GHz S RI\n8,3;0;0,5;",
        "# GHz S RI\n8.3,0,0.5",
        "# GHz S RI\n8.3, −0, 0,5",
        "# GHz S RI\n8.3 0 0.5 0 0 0 0 0 0",
        "! Gamma of load 7\n! Port 1\n# GHz S DB\n8.3 -6.020599913279624 90 ! remark",
        "# GHz Z RI R 75\n8.3 0.6 0.8",  # (1 + 0.5j)/(1 − 0.5j)
        "# GHz Y RI R 75\n8.3 0.6 -0.8",
        "[Version] 2.0\n# Z RI\n[Number of Ports] 1\n[Reference]\n10\n[Network Data]\n8.3 6 8\n[End]",
    ],
)
def test_spellings_of_one_point(write, text):
    readings = read_touchstone(write(text, "a.S1P"))
    assert (readings.frequency.tolist(), first(readings)) == ([8_300_000_000], approx({"S11": 0.5j}))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (f"# RI\n1{ROW}", (0.1, 0.2, 0.3, 0.4)),
        ("# RI\n1 .1 0 .2 0\n.3 0 .4 0\n1 .7 .6 69 .3\n", (0.1, 0.2, 0.3, 0.4)),
        (f"{V2}[Two-Port Data Order] 12_21\n1{ROW}", (0.1, 0.3, 0.2, 0.4)),
        (f"{V2}[Two-Port Data Order] 21_12\n[Matrix Format] Lower\n1 .1 0 .2 0 .4 0", (0.1, 0.2, 0.2, 0.4)),
        (f"{V2}[Two-Port Data Order] 21_12\n[Matrix Format] Upper\n1 .1 0 .2 0 .4 0", (0.1, 0.2, 0.2, 0.4)),
    ],
)
def test_order_of_two_ports(write, text, values):
    assert first(read_touchstone(write(text, "a.s2p"))) == dict(zip(("S11", "S21", "S12", "S22"), values, strict=True))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#\n" + "".join(f"{f}{ROW}" for f in (1, 2, 3, 2.5, 4)), "a.s2p:5: the frequency is lower"),
        ("#\n1 .1 0\n2 .1 0\n3 .1 0", "a.s2p:2: the point has 3 numbers"),
        (f"#\n1{ROW}2 .1 0 .2 0", "a.s2p:3: the point has 5 numbers"),
        (f"1{ROW}", "before the option line"),
        (f"# GHz MHz\n1{ROW}", "unit twice"),
        (f"# RI\n# MA\n1{ROW}", "second option line"),
        (f"# RI\n1{ROW}".replace(".3", "9.91e37"), "overload"),
        (f"# RI\n1{ROW}".replace(".3", "nan"), "not a number"),
        (f"# RI\n1{ROW}".replace(".3", "1.2.3"), "no number"),
        (f"{V2}1{ROW}", "cannot be told apart"),
        (f"{V2}[Two-Port Data Order] 12_21\n[Number of Frequencies] 2\n1{ROW}", "announces 2"),
        (f"{V2}[Mixed-Mode Order] D1,2 C1,2\n1{ROW}", "not supported"),
        ("# RI", "no data"),
    ],
)
def test_refused(write, text, words):
    with pytest.raises(BudgetEngineError, match=words):
        read_touchstone(write(text, "a.s2p"))


def test_a_comment_does_not_change_the_reference_and_the_conflict_is_reported(write):
    readings = read_touchstone(write("# RI R 50\n1 .1 0\n! Port Impedance 75 0", "a.s1p"))
    assert readings.reference == 50 and "contradicts" in str(readings.notices[0])


def test_a_pickle_is_never_loaded(write):
    class Marker:
        def __reduce__(self):
            return Path.touch, (Path("loaded"),)

    write("", "a.s1p").write_bytes(pickle.dumps(Marker(), 0))
    with pytest.raises(BudgetEngineError):
        read_touchstone(Path("a.s1p"))
    assert not Path("loaded").exists()


def test_what_the_instrument_marks_as_uncorrected(write):
    marks = "!Correction: S11({})\n!S21(Off)\n!S12(Off)\n!S22(Off)\n#\n1" + ROW
    assert read_touchstone(write(marks.format("Off"), "a.s2p")).corrected is False
    assert list(read_touchstone(write(marks.format("1-Port"), "a.s2p")).columns) == ["S11"]


def test_another_reference_is_never_used_silently(cli, write):
    outcome = cli("measure", "reflection_292", write("# R 75\n1 .1 0", "a.s1p"), "--at", "cable=0")
    assert outcome.status == 2 and "75 Ω" in outcome.err


def test_a_written_file_keeps_every_digit_and_what_is_known_of_it(write):
    columns = {name: Column(np.array([n / 7 + 1j / 3])) for n, name in enumerate(("S11", "S12", "S21", "S22"))}
    data = touchstone_bytes(Readings("x", np.array([1e9 / 3]), columns, {"instrument": "A\n1 2 3"}, 75, False))
    assert b"\n333333333.3333333 0.0 0.3333333333333333 0.2857142857142857 " in data
    back = read_touchstone(write(data.decode(), "a.s2p"))
    assert (back.about, back.reference, back.corrected) == ({"instrument": "A 1 2 3"}, 75, False)
    assert first(back)["S12"] == 1 / 7 + 1j / 3
