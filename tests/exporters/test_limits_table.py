"""The table of limits is complete, shows each setup only where it reaches, and names what was typed over."""

from pathlib import Path

import openpyxl
import pytest

from edited_workbooks import address, cell_with, type_over
from spreadsheets import row_of, values

BUDGET = """\
format: 1
parameters:
  V: {unit: V, values: [2, 20]}
  f: {unit: GHz, values: [2, 3]}
setups: {A: v1/t.yaml, B: v2/t.yaml}
model: {y: x + z + w + c}
quantities:
  x: {estimate: 0, standard: a}
  z: {estimate: 0, standard: b}
  w: {estimate: 40, distribution: rectangular, half_width: 0.5 % of estimate}
  c: {estimate: 0.25 * 3, standard: b}
"""
NESTED = """\
format: 1
limits:
  a:
    over: V
    bands:
      1 V to 10 V: {bands: {1 GHz to 4 GHz: 0.11}}
      above 10 V to 50 V: {bands: {1 GHz to 4 GHz: 0.12}}
      above 50 V to 99 V: {bands: {1 GHz to 4 GHz: 0.13}}
  b: 0.14
"""
FLAT = """\
format: 1
limits:
  a: {bands: {2 GHz: 0.21, 3 GHz: 0.22}}
  b: {over: V, bands: {1 V to 30 V: 0.23}}
"""


@pytest.fixture
def sheet(cli, write):
    write(NESTED, "v1/t.yaml")
    write(FLAT, "v2/t.yaml")
    assert cli("render", write(BUDGET), "--xlsx").status == 0
    return values(Path("budget.xlsx").read_bytes())["Influences"]


def test_sizes_and_estimates_with_a_figure_of_their_own_have_a_row(sheet):
    rows = [[cell.value for cell in row] for row in sheet.iter_rows()]
    (half_width,) = (row for row in rows if row[1] == "half-width")
    assert pytest.approx(0.2) in half_width  # 0.5 % of 40
    assert 0.75 in [cell.value for cell in row_of(sheet, "c")]
    assert "standard uncertainty" not in [row[1] for row in rows]  # these only name a limit
    labels = [row[0] for row in rows]
    assert "A (v1/t.yaml)" in labels and "B (v2/t.yaml)" in labels


def test_a_setup_shows_its_figures_only_in_rows_that_it_covers(sheet):
    rows = [[cell.value for cell in row] for row in sheet.iter_rows()]
    shown = [row[2:8] for row in rows if 0.22 in row]
    assert shown == [[1, "≤ V ≤", 10, None, "f =", 3], [10, "< V ≤", 50, None, "f =", 3]]


def test_a_white_copy_that_was_typed_over_points_to_its_yellow_cell(sheet, cli):
    book = openpyxl.load_workbook("budget.xlsx")
    yellow = cell_with(book, 0.21)
    (copy,) = (cell for row in yellow.parent.iter_rows() for cell in row if cell.value == f"={yellow.coordinate}")
    copy.value = 0.3
    book.save("budget.xlsx")
    error = cli("apply", "budget.xlsx", "budget.yaml").err
    assert "a, f 2 GHz (v2/t.yaml) for the setup B" in error and f"yellow cell {address(yellow)}" in error


def test_a_bare_number_is_listed_with_its_unit_and_follows_the_commas_of_the_keys(cli, write):
    budget = (
        "format: 1\nparameters: {f: {unit: GHz, value: 1.5}}\nmodel: {y: x}\nquantities: {x: {standard: a}}\n"
        "limits:\n  a:\n    unit: mV\n    bands:\n      bis 2,5 GHz: 60 µV\n      über 2,5 GHz: 7\n"
    )
    cli("render", write(budget), "--xlsx")
    type_over({2.5: 2.2, 7: 7.5})
    outcome = cli("apply", "budget.xlsx", "budget.yaml", "--json")
    assert Path("budget.yaml").read_text(encoding="utf-8") == budget.replace("2,5", "2,2").replace(": 7", ": 7,5")
    assert '"7.5 mV"' in outcome.out
