"""After a yellow cell is edited, LibreOffice must give what the edited figures give by hand."""

import io
import math
import statistics

import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_exporters.views.report import make_report
from budget_exporters.xlsx.workbook import workbook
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
EDITS = {
    "across": (ANGLE, {179.9: -179.9}),
    "first": (ANGLE, {179.5: -179.5}),
    "turns": (ANGLE, {179.9: 899.9}),
    "pair": (PAIR, {3.13: -3.13, 0.05: 6.3}),
}


def yellow_cells(book):
    return [cell for row in book["Influences"].iter_rows() for cell in row if cell.fill.fgColor.rgb == "FFFFF9DB"]


def edited(data, changes):
    book = openpyxl.load_workbook(io.BytesIO(data))
    for old, new in changes.items():
        (cell,) = (cell for cell in yellow_cells(book) if cell.value == old)
        cell.value = new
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
