import re
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx
from skrf.media import DefinedGammaZ0

from budget_engine import BudgetEngineError
from budget_engine.files.library import LIBRARY
from budget_engine.files.yaml.file_kinds import kind_of
from budget_engine.vna.kits.read_kit import file_standard, read_kit

F = np.linspace(0.1e9, 9e9, 12)


def shipped(name):
    return read_kit(LIBRARY / "kits" / f"{name}.yaml").standards


@pytest.fixture
def standard_of(write):
    def standard_of(entries):
        text = f"format: 1\nrange: DC to 18 GHz\nstandards:\n  x: {{{entries}}}\n"
        return read_kit(write(text, "kit.yaml")).standards["x"]

    return standard_of


def one_port(write, frequency, values):
    rows = "".join(f"{f:.17g} {z.real:.17g} {z.imag:.17g}\n" for f, z in zip(frequency, values, strict=True))
    return write(f"# Hz S RI R 50\n{rows}", "data.s1p")


def test_the_35_mm_short_at_14_ghz(cli):
    printed = cli("kit", "keysight_35", "short", "--at", "f=14GHz", "--json").json
    [point] = printed["standards"]["short"]["parameters"]["S11"]
    assert point["phase"] == approx(-140.53, abs=0.005)
    assert point["U_phase"] == approx(1.3)


def test_largest_differences_from_the_article_s_phase_table(corpus):
    text = (corpus.parent / "reference" / "calibration-kits.txt").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines() if re.match(r"\d*\.\d\d\t", line)]
    table = np.array([[float(cell or "nan") for cell in row] for row in rows])
    standards = [kit[name] for kit in map(shipped, ("keysight_35", "keysight_24")) for name in ("short", "open")]
    largest = []
    for standard, printed in zip(standards, table.T[1:], strict=True):
        given = np.isfinite(printed)
        apart = standard.at(table[given, 0] * 1e9).s[:, 0, 0] / np.exp(1j * np.radians(printed[given]))
        largest.append(abs(np.angle(apart, deg=True)).max())
    assert np.isfinite(table[:, 1:]).sum() == 508
    # The first is 1.025°, which the reference figures round up.
    assert largest == approx([1.03, 1.54, 0.78, 0.42], abs=0.006)


def media_line(delay, loss, impedance):
    alpha = loss * delay / (2 * impedance) * np.sqrt(F / 1e9)
    z0 = impedance + (1 - 1j) * loss / (4 * np.pi * F) * np.sqrt(F / 1e9)
    frequency = skrf.Frequency.from_f(F, unit="Hz")
    gamma = alpha + 1j * (2 * np.pi * F * delay + alpha)
    return DefinedGammaZ0(frequency, z0_port=50, z0=z0, gamma=gamma).line(1, "m"), DefinedGammaZ0(frequency, z0=50)


def test_the_85032f_agrees_with_scikit_rf_media():
    kit = shipped("85032f")
    line, ideal = media_line(41.170e-12, 0.93e9, 50)
    capacitance = 89.939e-15 + 2536.8e-27 * F - 264.99e-36 * F**2 + 13.4e-45 * F**3
    assert kit["open_female"].at(F).s == approx(
        (line ** ideal.shunt_capacitor(capacitance) ** ideal.open()).s, abs=1e-9
    )
    line, ideal = media_line(45.955e-12, 1.087e9, 49.992)
    inductance = 3.3998e-12 - 496.4808e-24 * F + 34.8314e-33 * F**2 - 0.7847e-42 * F**3
    assert kit["short_male"].at(F).s == approx((line ** ideal.inductor(inductance) ** ideal.short()).s, abs=1e-9)


def test_a_mismatched_line_and_an_offset_load_agree_with_scikit_rf_media(standard_of):
    offset = "offset_length: 74.9481145 mm, offset_loss: 2 GOhm/s, offset_impedance: 25 Ohm"
    line, ideal = media_line(250e-12, 2e9, 25)
    assert standard_of(f"type: line, {offset}").at(F).s == approx(line.s, abs=1e-9)
    assert standard_of(f"type: load, resistance: 75 Ω, {offset}").at(F).s == approx((line ** ideal.load(0.2)).s)


def test_both_makers_scalings_give_the_same_open(standard_of):
    keysight = standard_of("type: open, C1: -310e-27 F/Hz, C2: 23e-36 F/Hz², C3: -0.16e-45 F/Hz^3")
    rohde = standard_of("type: open, C1: '-0,310 fF/GHz', C2: 0.023 fF/GHz^2, C3: -0.00016 fF/GHz³")
    assert keysight.at(F).s == approx(rohde.at(F).s, abs=1e-14)
    assert not rohde.at(F).notices
    assert "C1 alone gives more than 1 pF" in standard_of("type: open, C1: -310 fF/GHz").at(F).notices[0].cause


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("type: open, C0: 49.4", "C0: the number has no unit"),
        ("type: open, C1: 3 fF", "fF is not a unit for this"),
        ("type: open, L0: 2 pH", "L0 does not belong to the type open"),
        ("type: open, C00: 2 fF", "Did you mean C0?"),
        ("type: short, offset_loss: 0.01 dB/√GHz", "GΩ/s"),
        ("type: short, offset_delay: 1 ps, offset_length: 1 mm", "both a delay and a length"),
        ("type: short, offset_impedance: 0", "must be above 0"),
        ("type: short, range: 1 to 18", "has no unit"),
        ("type: short, range: above 1 GHz", "no highest frequency"),
        ("type: line", "needs a length"),
        ("note: x", "neither a type nor a file"),
        ("file: none.s1p", "there is no file none.s1p"),
        ("type: load, uncertainty: {standard_re: 0.1}", "with `standard_im`"),
        ("type: load, uncertainty: {standard: -0.1}", "negative"),
        ("type: load, uncertainty: {standard: 0.1 dB}", "dB is not a unit for this"),
        ("type: open, uncertainty: {standard_abs: 0.1, standard_arg: 1}", "has no unit"),
        ("type: load, uncertainty: {standard: {bands: {0 to 3: 0.1}}}", "has no unit"),
        ("type: load, uncertainty: {transmission: {standard: 0.1}}", "no transmission"),
        ("type: thru, uncertainty: {transmission: {standard: 0.1}}", "only the transmission"),
    ],
)
def test_refusals_name_the_line(standard_of, entries, message):
    with pytest.raises(BudgetEngineError) as caught:
        standard_of(entries)
    assert message in str(caught.value)
    assert str(caught.value).startswith("kit.yaml:4: ")


def test_nothing_is_defined_beyond_the_range_or_the_bands(standard_of, cli):
    load = standard_of("type: load, uncertainty: {standard: {bands: {DC to 2 GHz: 0.1, 2 GHz to 9 GHz: 0.2}}}")
    assert load.at([2e9, 3e9]).covariance[:, 0, 0] == approx(np.array([0.01 * np.eye(2), 0.04 * np.eye(2)]))
    with pytest.raises(BudgetEngineError, match="standard has no value at 10 GHz"):
        load.at([10e9])
    with pytest.raises(BudgetEngineError, match="x is not defined at 19 GHz"):
        load.at([1e9, 19e9])
    assert "standard does not cover the range of x" in cli("check", "kit.yaml").err


def test_polar_uncertainty_turns_with_the_value_and_sides_stay_apart(standard_of):
    sides = (
        "reflection: {standard_re: 0.1, standard_im: 0.2}, transmission: {standard_abs: 0.01, standard_arg: 0.03 rad}"
    )
    defined = standard_of(f"type: line, offset_delay: 125 ps, uncertainty: {{{sides}, example: true}}").at(1e9)
    assert defined.covariance[0, 1, 1] == approx(np.diag([0.01, 0.04]))
    # At −45° the variances are the mean of 1e-4 and 9e-4, and the covariance is half their difference.
    assert defined.covariance[0, 1, 0] == approx(np.array([[5e-4, 4e-4], [4e-4, 5e-4]]))
    assert defined.example


def test_file_data_is_kept_as_it_is_and_interpolated_without_shrinking(write):
    def true(f):
        return -(1 - f * 1e-12) * np.exp(-2j * np.pi * f * 120e-12)

    standard = file_standard(one_port(write, F, true(F)))
    assert (standard.at(F).s[:, 0, 0] == true(F)).all()
    assert not standard.at(F).notices
    between = standard.at(F[:-1] + 0.4e9)
    assert between.s[:, 0, 0] == approx(true(F[:-1] + 0.4e9), abs=1e-9)
    assert "interpolated" in between.notices[0].cause
    with pytest.raises(BudgetEngineError, match="Nothing is extrapolated"):
        standard.at(9.1e9)
    with pytest.raises(BudgetEngineError, match="changes too much"):
        file_standard(one_port(write, F[::3], true(F[::3]))).at(1e9)


def test_a_covariance_table_gives_the_uncertainty(write, standard_of):
    head = "frequency in GHz;S[1,1]re;S[1,1]im;CV[1,1];CV[2,1];CV[1,2];CV[2,2]"
    write(f"{head}\n1;0.1;0;4e-6;1e-6;1e-6;9e-6\n3;0.1;0;8e-6;1e-6;1e-6;9e-6\n", "load.csv")
    covariance = standard_of("file: load.csv").at([1e9, 2e9]).covariance[:, 0, 0]
    assert covariance * 1e6 == approx(np.array([[[4, 1], [1, 9]], [[6, 1], [1, 9]]]))


def test_touchstone_export_is_read_by_scikit_rf_and_not_overwritten(cli):
    arguments = "kit", "keysight_35", "short", "--at", "f=2 GHz to 14 GHz step 4 GHz", "-o", "short.s1p"
    assert cli(*arguments).status == 0
    network = skrf.Network("short.s1p")
    assert list(network.f) == [2e9, 6e9, 10e9, 14e9]
    assert network.s_deg[-1, 0, 0] == approx(-140.53, abs=0.005)
    assert "exists" in cli(*arguments).err
    assert "is a 2-port" in cli("kit", "keysight_35", "thru", "-o", "thru.s1p").err
    assert "--at" in cli("kit", "keysight_35", "--at", "f=14").err


def test_documents_say_that_figures_are_examples(cli):
    assert cli("kit", "85032f", "open_male", "thru", "--csv", "--xlsx", "--html", "--md", "--lang", "de").status == 0
    text = Path("85032f.csv").read_text(encoding="utf-8-sig")
    assert "Entwurf: enthält Beispielwerte" in text
    assert "\n0,0;1,000000;0,002000;0,000;0,700\n" in text


def test_check_knows_the_shipped_files(cli, write):
    assert "5 files checked: 0 errors, 0 warnings" in cli("check", LIBRARY / "kits", LIBRARY / "tolerances").err
    assert kind_of(write("format: 1\nmethod: SOL\nstandards: {}\n")) == "calibration"
