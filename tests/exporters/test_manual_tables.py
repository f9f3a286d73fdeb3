"""The summaries against QMH XIII.3.8 and XIII.3.9, what they show after an edit, and the length of the print."""

import io
import re
import subprocess
import zipfile
import zlib
from collections import Counter

import openpyxl
import pytest

import budget_engine
from budget_engine.compiler.program import Typed
from budget_exporters.document import Paragraph, Table
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.notation import plain
from budget_exporters.views.budget.report import make_report
from spreadsheets import SOFFICE, assert_same_values, recalculated, row_of, values

pytestmark = pytest.mark.xdist_group("manual_tables")

BUDGET = """format: 1
parameters:
  f: {unit: GHz, values: [2, 5]}
  P_in: {unit: mW, values: [1, 3]}
setups: {A: a.yaml, B: b.yaml, C: a.yaml, D: b.yaml, E: b.yaml}
model: {y: x + z + w}
quantities:
  x: {distribution: rectangular, half_width: uneven}
  z: {distribution: rectangular, half_width: crossed}
  w: {distribution: rectangular, half_width: nested}
"""
FIRST = """format: 1
limits:
  uneven: {bands: {1 GHz to 3 GHz: 0.11, above 3 GHz to 8 GHz: 0.12}}
  crossed: {bands: {1 GHz to 4 GHz: 0.21, above 4 GHz to 8 GHz: 0.22}}
  nested: half
  half: {bands: {1 GHz to 2.5 GHz: ripple / 2, above 2.5 GHz to 8 GHz: 0.31}}
  ripple: {note: Only A has it., bands: {1 GHz to 2.75 GHz: 0.5, above 2.75 GHz to 8 GHz: 0.7}}
"""
SECOND = """format: 1
limits:
  uneven: {bands: {1 GHz to below 3 GHz: 0.13, 3 GHz to 6 GHz: 0.14}}
  crossed: {over: P_in, bands: {up to 2 mW: 0.23, above 2 mW: 0.24}}
  nested:
    over: P_in
    bands:
      up to 2 mW: 0.32
      above 2 mW: {bands: {1 GHz to 7 GHz: 0.33, above 7 GHz: 0.34}}
"""


def document_of(path, language="de", setups=()):
    return make_report(budget_engine.load(path), language, setups).document()


def tables(document, name):
    """Each table of a sheet as lines of text, with merged cells repeated."""
    sheet = next(sheet for sheet in document.sheets if sheet.name == name)
    found = [block.unmerged() for block in sheet.blocks if isinstance(block, Table)]
    return [[[plain(cell.shown(document.say)) for cell in row.cells] for row in table.rows] for table in found]


def lines_of(table, symbol):
    return [" ".join(filter(None, line[2:-1])) for line in table if line[0] == symbol]


@pytest.fixture(scope="module")
def type_n():
    return document_of("reflection_n.yaml")


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uneven")
    for name, text in (("budget", BUDGET), ("a", FIRST), ("b", SECOND)):
        (folder / f"{name}.yaml").write_text(text, encoding="utf-8")
    return folder / "budget.yaml"


def test_the_limits_stand_as_in_qmh_xiii_3_8(type_n):
    table = tables(type_n, "Einflussgrößen")[0]
    setups = ("8753C+85032F", "E8361A+85054B", "ZNC3+85032F")
    assert table[0][5:-1] == [f"{kind}: {name}" for kind in ("Mess-/Schätzwert", "Intervallgrenzen") for name in setups]
    assert table[1][0] == "f_min" and table[1][8:11] == ["300 kHz", "10 MHz", "9 kHz"]
    assert lines_of(table, "a_Gap") == [
        "f_min ≤ f ≤ 3 GHz 0,0011 0,0011 0,0011",
        "3 GHz < f ≤ 6 GHz 0,0023 0,0014 –",
        "6 GHz < f ≤ 10 GHz – 0,0014 –",
        "10 GHz < f ≤ 18 GHz – 0,0025 –",
    ]
    ripple = next(line for line in table if line[0] == "ripple_mismatch")
    assert ripple[5:11] == ["0,0059", "0,0029", "0,0059", "", "", ""]


def test_the_results_stand_as_in_qmh_xiii_3_9(type_n):
    _, magnitude, phase = tables(type_n, "Ergebnisse")
    assert [line[:5] for line in magnitude if line[1] == "18 GHz"][::4] == [
        ["0,1", "18 GHz", "–", "0,013", "–"],
        ["1", "18 GHz", "–", "0,018", "–"],
    ]
    floors = {line[1]: line[-3:] for line in phase}
    assert (floors["6 GHz"], floors["10 GHz"]) == (["1,3°", "1,3°", "–"], ["–", "2°", "–"])


def test_bands_that_differ_between_setups(uneven):
    document = document_of(uneven, "en", ["A", "B"])
    table = tables(document, "Influences")[0]
    assert lines_of(table, "uneven") == [
        "1 GHz ≤ f < 3 GHz 0.11 0.13",
        "3 GHz ≤ f ≤ 3 GHz 0.11 0.14",
        "3 GHz < f ≤ 6 GHz 0.12 0.14",
        "6 GHz < f ≤ 8 GHz 0.12 –",
    ]
    assert "4 GHz < f ≤ 8 GHz 2 mW < P_in 0.22 0.24" in lines_of(table, "crossed")
    assert lines_of(table, "half")[0] == "1 GHz ≤ f ≤ 2.5 GHz 0.25 –"
    notes = [block.text for block in document.sheets[2].blocks if isinstance(block, Paragraph)]
    marks = next(line[-1] for line in table if line[0] == "ripple")
    assert f"{marks} Only A has it." in notes


def test_each_typed_number_has_one_yellow_cell(uneven):
    report = make_report(budget_engine.load(uneven), "en")
    steps = {key: step for point in report.points for key, step in point.run.compiled.program.steps.items()}
    typed = Counter(step.value for step in steps.values() if isinstance(step, Typed))
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(report.document())))["Influences"]
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.fill.fgColor.rgb == "FFFFF9DB")
    assert Counter(cell.value for cell in cells if cell.value is not None) == typed


def test_the_summary_stays_true_when_an_edge_is_edited(uneven, tmp_path):
    data = workbook(document_of(uneven, "en", ["A", "B"]))
    book, all_five = openpyxl.load_workbook(io.BytesIO(data)), workbook(document_of(uneven, "en"))
    cells = {cell.value: cell for row in book["Influences"].iter_rows() for cell in row}
    cells[6].value, cells[2.75].value = 9, 2
    fresh = recalculated({"edited": book, "five": all_five}, tmp_path)
    assert_same_values(values(all_five), fresh["five"])
    sheet = fresh["edited"]["Influences"]
    third = sheet[row_of(sheet, "uneven")[0].row + 2]
    assert (third[2].value, third[4].value) == (3, 8)  # B now reaches 9 GHz, but A's figure holds only to 8 GHz
    assert "formula" in [cell.value for cell in row_of(sheet, "half")]  # the ripple now changes within the band


def test_a_sign_follows_the_edge_that_ends_its_row(uneven, tmp_path):
    """A's first band includes 3 GHz and B's does not. With B's edge at 5 GHz, A's ends the row."""
    book = openpyxl.load_workbook(io.BytesIO(workbook(document_of(uneven, "en", ["A", "B"]))))
    cells = [cell for row in book["Influences"].iter_rows() for cell in row]
    (edge_of_b,) = (cell for cell in cells if cell.value == 3 and cell.column_letter == "L")
    edge_of_b.value = 5
    sheet = recalculated({"edited": book}, tmp_path)["edited"]["Influences"]
    assert [cell.value for cell in row_of(sheet, "uneven")[2:5]] == [1, "≤ f ≤", 3]


def test_a_limit_that_is_a_size_takes_no_negative_number(uneven):
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(document_of(uneven, "en", ["A"]))))["Influences"]
    (limit,) = (cell for row in sheet.iter_rows() for cell in row if cell.value == 0.12)
    (rule,) = (rule for rule in sheet.data_validations.dataValidation if limit.coordinate in rule.sqref)
    assert float(rule.formula1) == 0


def test_charts_show_words_or_real_subscripts(uneven, type_n):
    with zipfile.ZipFile(io.BytesIO(workbook(type_n))) as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    assert "<a:t>Gemessener Betrag |Γ|</a:t>" in chart and "Γ_" not in chart
    with zipfile.ZipFile(io.BytesIO(workbook(document_of(uneven, "en", ["A"])))) as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    assert re.search(r'baseline="-25000"(?:(?!<a:t>).)*<a:t>in</a:t>', chart) and "P_in" not in chart


def test_a_long_table_has_its_headings_on_each_page_and_its_charts_follow():
    report = make_report(budget_engine.load("reflection_n.yaml"), "en", at={"f": [n / 2 for n in range(1, 30)]})
    data = workbook(report.document())
    sheet, stored = openpyxl.load_workbook(io.BytesIO(data))["Results"], values(data)["Results"]
    assert sheet.cell(sheet.row_breaks.brk[0].id + 1, 2).value == "Condition"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        ranges = re.findall(r"<c:f>Results!(\$A[^<]*)", archive.read("xl/charts/chart5.xml").decode())
    assert ranges
    for cells in ranges:
        assert [row[0].value for row in stored[cells.replace("$", "")]] == [0.1, 0.5, 0.7, 0.8, 1]


@pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")
def test_type_n_prints_on_ten_pages_in_8_points(type_n, tmp_path):
    (tmp_path / "de.xlsx").write_bytes(workbook(type_n))
    (tmp_path / "en.xlsx").write_bytes(workbook(document_of("reflection_n.yaml", "en")))
    profile = f"-env:UserInstallation={(tmp_path.parent / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "pdf", "de.xlsx", "en.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=170)
    for language in ("de", "en"):
        pdf = (tmp_path / f"{language}.pdf").read_bytes()
        if b"Carlito" not in pdf and b"Calibri" not in pdf:
            pytest.skip("neither Calibri nor Carlito, which has its widths, is installed")
        assert 6 <= len(re.findall(rb"/Type ?/Page\b", pdf)) <= 10
        streams = map(zlib.decompress, re.findall(rb"FlateDecode>>\s*stream\n(.*?)\nendstream", pdf, re.DOTALL))
        sizes = [Counter(re.findall(rb"([\d.]+) Tf", stream)) for stream in streams]
        assert min(float(page.most_common(1)[0][0]) for page in sizes if page) >= 7.95
