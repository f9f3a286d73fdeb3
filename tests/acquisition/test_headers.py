"""What stands above the data of a file: ports, reference impedances, and titles. All files are made up."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import error_boxes as boxes
from budget_engine.acquisition.sources import read_source
from budget_engine.errors import BudgetEngineError
from budget_engine.vna.verification.certificate_values import certified

S11 = """format: 1
parameters:
  f: {unit: GHz, value: 1}
  G: {value: 0.1}
measurement: {f: frequency, G: abs(S11)}
model: {y: G + d}
quantities: {d: {standard: 0.002}}
"""
ONE_PORT = "Freq\tS[1,1]re\tS[1,1]im\tCV[1,1]\tCV[2,1]\tCV[2,2]\n1e9\t0.012\t-0.005\t4e-6\t0\t4e-6\n"
TWO_PORTS = "Freq\tS[1,1]re\tS[1,1]im\tS[2,2]re\tS[2,2]im\n1e9\t0.1\t0\t0.2\t0\n"
TWO_ZR = "Zr[1]re\tZr[1]im\tZr[2]re\tZr[2]im"
DATA = "# Hz S RI R 50\n1e9 0.03 0.04 0 0 0 0 0.3 0\n"


def sdatcv(values, ports="1", names="Zr[1]re\tZr[1]im", table=ONE_PORT):
    return f"SDATCV\nPorts\n{ports}\n{names}\n{values}\n{table}"


@pytest.fixture
def read(write):
    return lambda text, name="data.csv": read_source(str(write(text, name)))


@pytest.fixture
def refused(read):
    def refused(*arguments):
        with pytest.raises(BudgetEngineError) as caught:
            read(*arguments)
        return str(caught.value)

    return refused


def warnings_of(readings):
    return " ".join(notice.cause for notice in readings.notices if notice.severity == "warning")


@pytest.mark.parametrize(
    "text",
    [
        sdatcv("75.0\t0.0"),
        sdatcv("% a comment\n7,5e1\t0", "1s\t", "ZR[1] RE\tZR[1] IM", ONE_PORT.replace("]re", "] re")),
        sdatcv("75\t0\t75\t0", "1\t\t2\t", TWO_ZR, TWO_PORTS),
        sdatcv("75\t0").replace("\t", ","),
        "Bezugsimpedanz: 75 Ohm\n" + ONE_PORT,
        "# Z0 = 75\n" + ONE_PORT,
        "Systemimpedanz 75 Ohm\n" + ONE_PORT,
        "Referenzimpedanz = 75,0 Ω\n" + ONE_PORT,
        "Data renormalised to 75 ohms\n" + ONE_PORT,
    ],
)
def test_the_reference_impedance_is_read(read, text):
    readings = read(text, "data.sdatcv")
    assert readings.reference == 75 and "S11" in readings.columns and not readings.notices


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (sdatcv("50\t-3"), "port 1 is complex"),
        (sdatcv("50\t0\t75\t0", "1\t2", TWO_ZR, TWO_PORTS), "different references: 50 Ω, 75 Ω"),
        (sdatcv("50\t0\t50\t1", "1\t2", TWO_ZR, TWO_PORTS), "port 2 is complex"),
        (sdatcv("50"), "1 values stand below the 2 headings"),
        (sdatcv("0\t0"), "above 0"),
        (sdatcv("50\t0\t50\t0", "1d\t1c", TWO_ZR, TWO_PORTS), "mixed-mode"),
        (sdatcv("100\t0", "1D"), "mixed-mode"),
        (sdatcv("50\t0", "1", "Zr[1d]re\tZr[1d]im"), "mixed-mode"),
        (ONE_PORT.replace("S[1,1]", "S[1d,1d]"), "mixed-mode"),
        ("frequency in GHz;re:Sdd11;im:Sdd11\n1;0.1;0\n", "mixed-mode"),
        ("Trace: Sdd11\n" + ONE_PORT, "mixed-mode"),
    ],
)
def test_other_ports_are_refused(refused, text, words):
    assert words in refused(text, "data.sdatcv")


def test_each_command_holds_the_reference_against_its_own(cli, write):
    write(S11)
    write(sdatcv("75.0\t0.0"), "75.sdatcv")
    write(sdatcv("50.0\t0.0"), "50.sdatcv")
    assert "refer to 75 Ω, and the budget to 50 Ω" in cli("measure", "budget.yaml", "75.sdatcv").err
    assert "refer to 75 Ω" in cli("verify", "budget.yaml", "50.sdatcv", "--reference", "75.sdatcv").err
    f = np.array([1e9])
    content = boxes.calibration("sol", boxes.analyser(frequency=f))
    content["standards"]["load"]["definition"] = "75.sdatcv"
    outcome = cli("correct", boxes.write_calibration(content), "raw_load.s1p", "-o", "out.s1p")
    assert "different impedances" in outcome.err
    write(S11 + "impedance: 75 Ω\n")
    assert cli("measure", "budget.yaml", "75.sdatcv", "--json").json["points"][0]["results"]["y"]["value"] == approx(
        0.013
    )


@pytest.mark.parametrize(
    "header",
    [
        "!Balanced Topology: BBAL",
        "!S2P File: Measurements: <Sdd11,Sdc11>,\n!<Scd11,Scc11>:",
        "!S2P File: Measurements: <Sss11,Ssd12>",
        "!Freq\tSdd11:SOLT4(ON)\tScd11:SOLT4(ON)",
        "! freq[Hz] re:Sdd11 im:Sdd11 re:Scd11 im:Scd11",
        "! Port Assignments:\n! 1 -> D1,2\n! 2 -> C1,2\n! freq[Hz] S11[Re] S11[Im]",
        "! FREQ.GHZ SD1D1RE SD1D1IM SC1D1RE SC1D1IM",
        "! ReSdd11 ImSdd11 ReScd11 ImScd11",
        "! Port[1] = Diff1\n! Port[2] = Comm1",
    ],
)
def test_mixed_mode_data_in_touchstone_1_are_refused(refused, header):
    assert "mixed-mode" in refused(f"{header}\n{DATA}", "data.s2p")


def test_mixed_mode_data_in_touchstone_2_are_refused(refused):
    head = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    assert "single-ended" in refused(f"{head}[Mixed-Mode Order] D1,2 C1,2\n1e9 0 0 0 0 0 0 0 0\n", "data.ts")


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("! converted to mixed mode", "speaks of mixed-mode"),
        ("! Gegentakt", "speaks of mixed-mode"),
        ("! check Sdd11 later", "speaks of mixed-mode"),
        ("!PortZ Port1:75+j0 Port2:50+j0", "contradicts the reference"),
        ("!PortZ Port1:50+j0 Port2:50+j0", ""),
        ("! SDS2104X, SSD 21, serial SCD1234, unbalanced port", ""),
    ],
)
def test_a_doubtful_comment_is_warned_of_until_it_is_removed(read, header, words):
    found = warnings_of(read(f"{header}\n{DATA}", "data.s2p"))
    assert words in found and bool(words) == bool(found)
    readings = read(DATA, "data.s2p")
    assert readings.columns["S11"].values == approx([0.03 + 0.04j]) and not readings.notices


def test_data_renormalised_for_each_port_are_refused(refused):
    header = "! The following Port Impedance Renormalization has been used\n! PortZ Port1:100+j0 Port2:50+j0\n"
    assert "renormalised" in refused(header + DATA, "data.s2p")


@pytest.mark.parametrize("header", ["! S11 -> S21", "! freq[Hz] re:S21 im:S21", "!S1P File: Measurement: S21:"])
def test_a_transmission_in_a_one_port_file_is_warned_of(read, header):
    assert "transmission S21" in warnings_of(read(f"{header}\n# Hz S RI R 50\n1e9 0.1 0\n", "data.s1p"))
    assert not read(f"{header.replace('21', '22')}\n# Hz S RI R 50\n1e9 0.1 0\n", "data.s1p").notices


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("Alle Werte in µW\nf in GHz;P\n1;3\n", 3, "µW"),
        ("P in µW, f in MHz\nNr.;f;P\n1;1000;3\n", 3, "µW"),
        ("# Readings [dBm]\nf in GHz;P\n1;3\n", 3, "dBm"),
        ("Frequencies in GHz\nValues × 10⁻³\nf;P\n1;3\n", 0.003, None),
        ("Stecker: N, S/N 100234, (23 ± 1) °C\nf in GHz;P\n1;3\n", 3, None),
        ("Sensor 1 mW, type N\nf in GHz;P\n1;3\n", 3, None),
        ("Temperature in °C\nf in GHz;t in °C;P\n1;23;3\n", 3, None),
        ("Values in mW\nf in GHz;P in µW\n1;3\n", 3, "µW"),
    ],
)
def test_a_title_gives_readings_their_unit(read, text, value, unit):
    readings = read(text)
    assert (*readings.frequency, *readings.columns["P"].values) == approx((1e9, value))
    assert readings.columns["P"].unit == unit and not readings.notices


@pytest.mark.parametrize("title", ["Values in µW", "Leistung in µW", "µW range", "Werte in Tausendstel"])
def test_a_title_that_fits_no_one_column_is_warned_of_until_the_headings_have_units(read, title):
    assert "may be meant for the column P or R" in warnings_of(read(f"{title}\nP;R\n3;4\n"))
    assert not read(f"{title}\nP in µW;R in µW\n3;4\n").notices


def test_a_note_on_another_sheet_is_warned_of(write):
    book = openpyxl.Workbook()
    for row in (["f in GHz", "P"], [1, 3]):
        book.active.append(row)
    book.create_sheet("Notes").append(["All values in µW"])
    book.save("data.xlsx")
    assert "on another sheet" in warnings_of(read_source("data.xlsx"))


def certificate(read, title="", headings="U", figures="0.004"):
    table = read(f"{title}\nf in GHz;magnitude;{headings}\n1;0.1;{figures}\n")
    return certified(table, "S11", np.array([1e9]), 50)


@pytest.mark.parametrize(
    ("title", "headings", "figures", "expected"),
    [
        ("Certificate 7 (k = 2, 95 %)", "U", "0.004", 0.004),
        ("k = 1", "U", "0.004", 0.008),
        ("Standardunsicherheiten", "u", "0.004", 0.008),
        ("", "U (k=3)", "0.006", 0.004),
        ("", "u (k=1)", "0.004", 0.008),
        ("", "u (k=2)", "0.004", 0.004),
        ("", "U95", "0.004", 0.004),
        ("", "U;k", "0.005;2.5", 0.004),
        ("Uncertainties × 10⁻³", "U", "4", 0.004),
        ("", "U in 10^-3", "4", 0.004),
        ("", "U × 10⁻³", "4", 0.004),
        ("", "U (k=1) / 1e-6", "2000", 0.004),
        ("Uncertainties × 10⁻³", "U in 10^-3", "4", 0.004),
    ],
)
def test_a_certificate_is_brought_to_k_2(read, title, headings, figures, expected):
    (found,) = certificate(read, title, headings, figures).U
    assert found == approx(expected)


def test_the_k_of_a_title_holds_for_the_phase_too(read):
    assert certificate(read, "k = 1", "U;U_phase in deg", "0.004;2").U_phase == approx([4])


@pytest.mark.parametrize(
    ("title", "headings", "words"),
    [
        ("Coverage 99 %", "U", "k is not stated"),
        ("Uncertainties in %", "U", "may not be the absolute"),
        ("Relative Messunsicherheit", "U", "may not be the absolute"),
        ("Alle Werte in dB", "U", "may not be the absolute"),
        ("Magnitude in dB", "U", "is in dB"),
        ("Sdd11", "U", "mixed-mode"),
        ("Z0 = 75 Ω", "U", "refer to 75 Ω"),
    ],
)
def test_a_certificate_that_may_mean_something_else_is_refused(read, title, headings, words):
    with pytest.raises(BudgetEngineError, match=words):
        certificate(read, title, headings)


@pytest.mark.parametrize(
    ("title", "headings", "advised", "meant"),
    [
        ("", "u", "u (k=1)", 0.008),
        ("", "u", "u (k=2)", 0.004),
        ("k = 1", "U (k=2)", "U (k=1)", 0.008),
        ("Wirkungsgrad 99 %", "U", "U (k=2)", 0.004),
        ("Level (relative)", "U", "U", 0.004),
        ("Wiederholbarkeit (1σ) enthalten", "U", "U (k=1)", 0.008),
        ("Standardunsicherheit des Adapters", "U", "U (k=2)", 0.004),
        ("Sensor factor k = 1,2", "U", "U (k=2)", 0.004),
        ("Port 1, not for Sdd11", "U", "U", 0.004),
    ],
)
def test_a_doubtful_certificate_keeps_its_number_with_a_warning(read, title, headings, advised, meant):
    doubtful, clear = certificate(read, title, headings), certificate(read, "", advised)
    assert doubtful.warnings and not clear.warnings
    assert (*doubtful.U, *clear.U) == approx((0.004, meant))


@pytest.mark.parametrize(
    "header",
    [
        "SDATCV\nPorts\n1",
        "Reference 75 Ω",
        "Luftleitung, Z0 = 50,02 Ω",
        "Wellenwiderstand 75 Ω",
        "75-Ohm-System",
        "Impedance [Ohm]: 75",
        "Nennimpedanz 75",
        "Last 50 Ω, Quelle 1 kΩ",
    ],
)
def test_a_doubtful_reference_stays_50_ohms(read, header):
    doubtful, clear = read(f"{header}\n{ONE_PORT}"), read(f"Reference impedance: 75 Ω\n{ONE_PORT}")
    assert (doubtful.reference, clear.reference) == (50, 75) and warnings_of(doubtful) and not clear.notices


def test_other_ohms_in_a_remark_or_a_comment_are_warned_of(read):
    assert "stays 50 Ω" in warnings_of(read("f in GHz;magnitude;Bemerkung\n1;0.1;an 75 Ω\n"))
    assert "stays 50 Ω" in warnings_of(read(f"! 75 Ohm kit\n{DATA}", "data.s2p"))
    assert not read(f"! 75 Ohm kit\n{DATA.replace('R 50', 'R 75')}", "data.s2p").notices
    assert not read(f"Load, 50 Ω\n{ONE_PORT}").notices


def test_a_power_of_ten_in_a_heading_scales_readings_once(read):
    assert read("Values × 10⁻³\nf in GHz;U in 10^-3\n1;4\n").columns["U"].values == approx([0.004])
    assert read("f in GHz;Betrag × 10⁻³\n1;308\n").columns["Betrag"].values == approx([0.308])


def test_a_title_that_enlarges_a_certified_u_is_quoted(read):
    (notice,) = certificate(read, "k = 1").warnings
    assert notice.severity == "notice" and "'k = 1'" in notice.cause
    assert not certificate(read, "k = 1", "U (k=1)").warnings


def test_verify_tells_the_warnings_of_an_uncertainty_file(cli, write):
    measured, known = (write("# Hz S RI R 50\n1e9 0.1 0\n", name) for name in ("m.s1p", "r.s1p"))
    table = write("Reference 75 Ω\nf in GHz;u\n1;0.004\n", "u.csv")
    told = cli("verify", write(S11), measured, "--reference", known, "--uncertainty", table).err
    assert "stays 50 Ω" in told and "standard or an expanded" in told


def test_no_real_file_is_taken_for_mixed_mode(corpus):
    doubts = []
    for path in Path(corpus, "touchstone").rglob("*.s[1-9]p"):
        try:
            doubts.append(warnings_of(read_source(str(path))))
        except BudgetEngineError as error:
            doubts.append(str(error))
    assert doubts and not [doubt for doubt in doubts if "mixed-mode" in doubt or "transmission" in doubt]
