"""After a yellow cell is edited, LibreOffice must give what the edited figures give by hand."""

import io
import math
import re
import statistics

import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from spreadsheets import assert_same_values, recalculated, row_of, values

pytestmark = pytest.mark.xdist_group("workbook_edits")

ANGLE = """format: 1
model: {ph: ang}
quantities:
  ang: {unit: deg, observations: [179.5, 179.9, 179.7]}
results: {ph: {coverage: {probability: 0.95}}}
"""
PAIR = """format: 1
parameters:
  n: {values: [1, 2]}
model: {d: n * (a - b)}
quantities:
  a: {unit: rad, observations: [3.1, 3.13, -3.12, 3.11]}
  b: {unit: rad, observations: [0.02, 0.05, 0.07, 0.01]}
simultaneous:
  - [a, b]
results: {d: {coverage: {k: 2}}}
"""
PLAIN = "format: 1\nmodel: {y: x}\nquantities:\n  x: {observations: [1.1, 1.2, 1.9, 1.3]}\n"
EVERY_KIND = """format: 1
parameters:
  f: {unit: GHz, value: 2.5}
limits:
  lim:
    bands:
      1 GHz to 3 GHz: 0
      above 3 GHz to 8 GHz: 4.5 mV
model:
  y: (a + b + c + d) * (1 + alpha * (t - 20[°C])) + e * cos(phi)
quantities:
  a: {estimate: 10.5 mV, expanded: 0.31 mV, k: 2.1, dof: 7}
  b: {unit: mV, between: [-0.4, 0.6], distribution: rectangular}
  c: {unit: mV, distribution: trapezoidal, beta: 0.35, half_width: lim}
  d: {unit: mV, estimate: 0.02, standard: 25 µV}
  e: {unit: mV, estimate: 1.5, standard: 0.07}
  alpha: {estimate: 0.004 1/K, standard: 0.0002 1/K}
  t: {unit: °C, observations: [22.1, 22.6, 22.4]}
  phi: {unit: deg, observations: [11, 13, 16]}
correlations:
  - {between: [d, e], r: 0.45}
results: {y: {coverage: {probability: 0.95}}}
"""
EVERY_EDIT = {3: 2, 4.5: 0.9, 10.5: -12.5, 0.31: 1.7, 2.1: 2.6, 7: 3.0, -0.4: -0.9, 0.6: 0.1, 0.35: 0.8, 0.02: 0.5}
EVERY_EDIT |= {25: 400, 1.5: 30, 0.07: 0.3, 0.004: -0.01, 22.6: -5, 13: 352, 0.45: -0.95}
EDITS = {
    "deleted": (PLAIN, {1.9: None}),
    "deleted angle": (ANGLE, {179.9: None}),
    "every kind": (EVERY_KIND, EVERY_EDIT),
    "across": (ANGLE, {179.9: -179.9}),
    "first": (ANGLE, {179.5: -179.5}),
    "turns": (ANGLE, {179.9: 899.9}),
    "pair": (PAIR, {3.13: -3.13, 0.05: 6.3}),
}


def yellow_cells(book):
    return [cell for row in book["Influences"].iter_rows() for cell in row if cell.fill.fgColor.rgb == "FFFFF9DB"]


def edited(data, changes):
    book = openpyxl.load_workbook(io.BytesIO(data))
    cells = {cell.value: cell for cell in yellow_cells(book)}
    for old, new in changes.items():
        cells[old].value = new
    return book


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    path = tmp_path_factory.mktemp("edits") / "budget.yaml"
    rendered = {}
    for text in {text for text, _ in EDITS.values()}:
        path.write_text(text, encoding="utf-8")
        rendered[text] = workbook(make_report(budget_engine.load(path), "en", (), {}).document())
    return rendered


@pytest.fixture(scope="module")
def fresh(files, tmp_path_factory):
    books = {name: edited(files[text], changes) for name, (text, changes) in EDITS.items()}
    return recalculated({**books, "unedited": files[PAIR]}, tmp_path_factory.mktemp("recalculated"))


def numbers(sheet, label):
    return [cell.value for cell in row_of(sheet, label) if isinstance(cell.value, float)]


def test_a_yellow_cell_holds_the_angle_as_typed(files, fresh):
    book = openpyxl.load_workbook(io.BytesIO(files[PAIR]))
    assert [cell.value for cell in yellow_cells(book)][:4] == [3.1, 3.13, -3.12, 3.11]
    assert_same_values(values(files[PAIR]), fresh["unedited"])


@pytest.mark.parametrize(
    ("name", "unwrapped"),
    [("across", [179.5, 180.1, 179.7]), ("first", [-179.5, -180.1, -180.3]), ("turns", [179.5, 179.9, 179.7])],
)
def test_an_edited_angle_is_unwrapped(fresh, name, unwrapped):
    mean, s, _, u, *_ = numbers(fresh[name]["Budget"], "ang")
    assert mean == approx(statistics.mean(unwrapped))
    assert (s, u) == approx((statistics.stdev(unwrapped), statistics.stdev(unwrapped) / math.sqrt(3)))


def test_edited_angles_are_correlated_as_unwrapped(fresh):
    """The scatter of the differences holds the correlation (JCGM 100, H.2.4)."""
    a, b = [3.1, math.tau - 3.13, math.tau - 3.12, 3.11], [0.02, 6.3 - math.tau, 0.07, 0.01]
    u = statistics.stdev(x - y for x, y in zip(a, b, strict=True)) / 2
    assert numbers(fresh["pair"]["Budget"], "U(d)")[-1] == approx(2 * u)
    over_the_grid = [cell.value for row in fresh["pair"]["Results"].iter_rows() for cell in row]
    assert approx(4 * u) in over_the_grid


@pytest.mark.parametrize(("readings", "mean"), [("0, 180", 90), ("0, -180", -90), ("359, 1", 360), ("10, 732", 11)])
def test_the_engine_unwraps_around_the_first_reading(budget_of, readings, mean):
    budget = budget_of(f"model: {{y: a}}\nquantities:\n  a: {{unit: deg, observations: [{readings}]}}")
    assert budget.evaluate()["y"].value == approx(mean)


@pytest.mark.parametrize(("name", "result"), [("deleted", "U(y)"), ("deleted angle", "U(ph)")])
def test_a_deleted_observation_gives_no_number(fresh, name, result):
    assert "indeterminate" in [cell.value for cell in row_of(fresh[name]["Budget"], result)]


def test_the_workbook_equals_the_engine_after_the_same_edits(fresh, write):
    head, body = EVERY_KIND.split("limits:")
    body = re.sub(r"-?[\d.]+", lambda match: str(EVERY_EDIT.get(float(match[0]), match[0])), body)
    result = budget_engine.load(write(f"{head}limits:{body}")).evaluate()["y"]
    assert numbers(fresh["every kind"]["Budget"], "U(y)")[-1] == approx(result.U)


def test_a_yellow_cell_takes_only_what_the_file_would(files):
    book = openpyxl.load_workbook(io.BytesIO(files[EVERY_KIND]))
    sheet, allowed = book["Influences"], {}
    for rule in sheet.data_validations.dataValidation:
        ends = [sheet[end].value if end[0].isalpha() else float(end) for end in (rule.formula1, rule.formula2)]
        allowed[sheet[str(rule.sqref)].value] = ends
    assert allowed[0.45] == [-1, 1] and allowed[0.35] == [0, 1] and allowed[3] == [1, 8]
    assert [allowed[figure][0] for figure in (0.31, 2.1, 7, 0.6)] == [0, 1, 1, -0.4]
    assert allowed[10.5] == [-1e300, 1e300]
