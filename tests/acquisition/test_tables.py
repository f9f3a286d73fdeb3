import numpy as np
import pytest
from pytest import approx

from budget_engine import BudgetEngineError
from budget_engine.acquisition.reading_tables import read_table, table_bytes
from budget_engine.acquisition.readings import Column, Readings


@pytest.mark.parametrize(
    "text",
    [
        "frequency in GHz,power in dBm\n1,-3.5\n8.3,0\n",
        "Messung;4711\n\nFrequenz [MHz];Leistung (dBm);Bemerkung\n1000;−3,5;gut\n;;\n8300;0;\n",
        "f/GHz\tPOWER/dBm\tDatum\n1\t-3,5\t31.03.2026\n8,3\t0\t31.03.2026\n",
        "Frequenz;Leistung\nGHz;dBm\n1;-3,5\nFrequenz;Leistung\n8,3;0\n",
        "frequency;power\n1 GHz;-3,5 dBm\n8300 MHz;0 dBm\n",
    ],
)
def test_spellings_of_one_table(write, text):
    readings = read_table(write(text, "a.csv"))
    power = readings.columns["power"]
    assert (readings.frequency.tolist(), power.values.tolist(), power.unit) == ([1e9, 8.3e9], [-3.5, 0], "dBm")


def test_the_commas_of_a_single_column_are_decimal_signs(write):
    assert read_table(write("power in mW\n1,5\n2\n", "a.csv")).columns["power"].values.tolist() == [1.5, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("frequency;power in mW\n1;2", "frequency has no unit"),
        ("f in GHz,power in mW\n1,2,5", "C2: this column has no heading"),
        ("f in GHz;power in mW\n1;2\n2;", "B3: a value is missing"),
        ("f in GHz;power in mW\n1;2\nMittel;2", "A3: 'Mittel' is not a number"),
        ("f in MHz;power in mW\n1.000;2,5", "thousands separator"),
        ("f in GHz;power in W\n1;9.9e37", "overload"),
        ("f in GHz;power\n1;2 mW\n2;3", "B3: 3 has no unit"),
        ("power in mW;Leistung in W\n1;2", "two columns"),
        ("1;2\n3;4", "no headings"),
    ],
)
def test_refused(write, text, words):
    with pytest.raises(BudgetEngineError, match=words):
        read_table(write(text, "a.csv"))


def test_a_power_without_a_unit_is_not_guessed(cli, write):
    outcome = cli("measure", "power_source", write("f in GHz;power\n1;1", "a.csv"), "--setup", "thermal")
    assert outcome.status == 2 and "power has no unit" in outcome.err


def test_a_covariance_file_as_metas_vna_tools_writes_it(write):
    text = "Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]\n1E9, 0.1, 0.2, 4E-6, 1E-6, 1E-6, 9E-6\n"
    column = read_table(write(text, "a.csv")).columns["S11"]
    assert (column.values[0], column.covariance[0].tolist()) == (0.1 + 0.2j, [[4e-6, 1e-6], [1e-6, 9e-6]])


def test_a_written_table_reads_back(write):
    covariance = np.array([[[4.0, 1], [1, 9]]])
    columns = {"S21": Column(np.array([1j / 3]), None, covariance), "phase_noise": Column(np.array([-99.5]), "dBc/Hz")}
    about = {"instrument": 'R&S,"NRP";1'}
    back = read_table(write(table_bytes(Readings("x", np.array([1e9]), columns, about, 75, True)).decode(), "a.csv"))
    assert (back.about, back.reference, back.corrected, back.columns["phase_noise"].unit) == (about, 75, True, "dBc/Hz")
    assert (back.columns["S21"].values[0], back.columns["S21"].covariance) == (1j / 3, approx(covariance))
