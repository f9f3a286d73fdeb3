"""Every yellow cell takes the unit that it shows, and `apply` writes the number in the unit of the file."""

import io
import re
from pathlib import Path

import openpyxl
import pytest

from budget_engine.edits.find_edits import read_record
from edited_workbooks import cell_with, type_over, yellow_cells
from spreadsheets import assert_same_values, recalculated, row_of, values

BUDGET = """\
format: 1
parameters:
  f: {unit: kHz, values: [4.2 Hz, 20 Hz, 33.3 Hz, 40 Hz, 70 Hz, 1 kHz, 1.1 MHz], default: 20 Hz}
  P: {unit: mW, value: 2 µW}
model: {y: x + z}
quantities:
  x: {estimate: 0, standard: a}
  z: {estimate: 0, standard: b}
limits:
  a:
    bands:
      4.2 to 33.3 Hz: 0.31
      above 33.3 Hz to 40 Hz: 0.32
      above 40 Hz to 70 Hz: 0.33
      above 70 Hz to 5 kHz: 0.34
      above 5 kHz to 1.1 MHz: 0.35
  b:
    over: P
    bands:
      -30 dBm to below 0 dBm: 0
      0 dBm to 20 dBm: 0.4
"""


@pytest.mark.parametrize("budget", ["budget.yaml", "reflection_292", "power_source"])
def test_no_yellow_cell_shows_another_unit_than_it_takes(cli, write, budget):
    write(BUDGET)
    assert cli("render", budget, "-o", "budget.xlsx").status == 0
    book = openpyxl.load_workbook("budget.xlsx")
    units = {(cell.parent.title, cell.coordinate): figure.unit for cell, figure in yellow_cells(book)}
    points = sum(len(sheet.points) for sheet in read_record(book).sheets)
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None)
    yellow = [cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF9DB"]
    assert len(yellow) == len(units) + points and units and points
    for cell in yellow:
        texts = {text.strip() for text in re.findall('"(.*?)"', cell.number_format)} or {""}
        assert len(texts) == 1 and "[" not in cell.number_format, cell
        assert texts == {units.get((cell.parent.title, cell.coordinate), *texts)}, cell


def test_an_edge_holds_its_number_as_typed_and_a_parameter_in_its_own_unit(cli, write):
    cli("render", write(BUDGET), "--xlsx")
    book = openpyxl.load_workbook("budget.xlsx")
    for number, unit in {4.2: "Hz", 40: "Hz", 5: "kHz", 1.1: "MHz", 0.001: "mW", 0.02: "kHz", 0.002: "mW"}.items():
        assert cell_with(book, number).number_format.endswith(f'" {unit}"')
    edge = cell_with(book, 5)
    (rule,) = (rule for rule in edge.parent.data_validations.dataValidation if edge.coordinate in rule.sqref)
    assert rule.formula1 == f"{cell_with(book, 70).coordinate}/1000"
    assert rule.formula2 == f"{cell_with(book, 1.1).coordinate}*1000"


def test_the_formulas_and_apply_take_15_for_15_hertz(cli, write, tmp_path):
    cli("render", write(BUDGET), "--xlsx")
    written = Path("budget.xlsx").read_bytes()
    type_over({33.3: 15})
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert "33.3 Hz → 15 Hz" in outcome.out
    assert Path("budget.yaml").read_text(encoding="utf-8") == BUDGET.replace("33.3 Hz:", "15 Hz:").replace(
        "above 33.3", "above 15"
    )
    edited = openpyxl.load_workbook(io.BytesIO(Path("budget.xlsx").read_bytes()))
    assert cli("render", "budget.yaml", "--xlsx").status == 0 and not list(Path().glob("*.edited-*"))
    fresh = recalculated({"written": written, "edited": edited}, tmp_path)
    assert_same_values(values(written), fresh["written"])
    for name, limit in (("written", 0.31), ("edited", 0.32)):  # at 20 Hz
        assert limit in [cell.value for cell in row_of(fresh[name]["Budget"], "x")]


@pytest.mark.parametrize(
    ("parameter", "band", "old", "new", "after"),
    [
        ("mW, value: 2", "-30 dBm to 20 dBm", 0.001, 0.01, "-20 dBm to 20 dBm"),
        ("mW, value: 2", "-30 dBm to 20 dBm", 0.001, 1, "0 dBm to 20 dBm"),
        ("mW, value: 2", "-30 dBm to 20 dBm", 100, 200, "-30 dBm to 23.0102999566398 dBm"),  # 20 + 10 lg 2
        ("mW, value: 2", "-60 to 0 dBW", 1000, 100, "-60 to -10 dBW"),
        ("s, value: 100", "1 min to 2 h", 2, 1.5, "1 min to 1.5 h"),
        ("rad, value: 1", "10 deg to 180 deg", 3.141592653589793, 1.5707963267948966, "10 deg to 90 deg"),
    ],
)
def test_an_edge_goes_back_in_the_unit_of_the_file(cli, write, parameter, band, old, new, after):
    start = f"format: 1\nparameters: {{p: {{unit: {parameter}}}}}\nmodel: {{y: x}}\nquantities:\n"
    budget = start + f"  x: {{standard: {{over: p, bands: {{{band}: 0.3}}}}}}\n"
    cli("render", write(budget), "--xlsx")
    type_over({old: new})
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 0, outcome.err
    assert Path("budget.yaml").read_text(encoding="utf-8") == budget.replace(band, after)


def test_no_power_has_no_level(cli, write):
    cli("render", write(BUDGET), "--xlsx")
    (cell,) = type_over({0.001: 0})
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status and cell in outcome.err and "0 mW has no level" in outcome.err
