import io
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_exporters import export
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from spreadsheets import ERRORS, assert_same_values, recalculated, row_of, values

pytestmark = pytest.mark.xdist_group("workbook")
SETUP, CONTRIBUTION = "8753C+85032F", 8
STATED, COMPUTED = 2, 3  # columns of the results of one setup

AWKWARD = """
format: 1
title: "=1+1 <b>&P & Co"
document: {issue: "&D <i>", created: "a & b"}
parameters:
  x: {values: [2, 0]}
  f: {unit: MHz, values: [0.5, 13, 40]}
  P: {unit: µW, value: 100}
setups:
  S21 [dB] 1/2: table.yaml
  s21 [DB] 1/2: table.yaml
  A name that is longer than thirty-one characters, it's 1: table.yaml
  A name that is longer than thirty-one characters, it's 2: table.yaml
model:
  powers: -x^2 + x^3^2 + 10^2 + a
  limit: a*x*ln(x) + b*sin(x)/x
  angle: atan2(1 + a, 2) - max(b, -1, x)*1[deg]
quantities:
  a: {description: "=SUM(A1)\\x07", distribution: trapezoidal, beta: 0.5, half_width: many}
  b: {description: "@cmd", distribution: triangular, half_width: matrix}
results:
  powers: {rounding: {decimals: 2, mode: nearest}}
  limit:
  angle: {unit: deg}
"""
BANDS = "".join(f"      {n} MHz to {n + 1} MHz: {n + 1}e-3\n" for n in range(40))
TABLE = f"""format: 1
limits:
  many:
    bands:
{BANDS}  matrix:
    over: P
    bands:
      up to below 100 µW: 9
      from 0.1 mW:
        bands:
          DC to 13 MHz: 0.2
          above 13 MHz: 0.3
"""


def rendered(path, language=None, setups=(), **at):
    return workbook(make_report(budget_engine.load(path), language, setups, at).document())


def opened(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def with_one_added(data, stored):
    """The formulas that give a value are changed, and their stored value is left as it is."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"</f><v>%s(\.0)?</v>" % stored, rb"+1\g<0>", source.read(name)))
    return file.getvalue()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    (folder / "budget.yaml").write_text(AWKWARD, encoding="utf-8")
    (folder / "table.yaml").write_text(TABLE, encoding="utf-8")
    return {
        "n": rendered("reflection_n.yaml"),
        "292": rendered("reflection_292.yaml", "en", Gamma_M=[0, 0.01, 1]),
        "awkward": rendered(folder / "budget.yaml"),
    }


@pytest.fixture(scope="module")
def books(files, tmp_path_factory):
    book = opened(rendered("reflection_n.yaml", None, [SETUP], f=[3, 6], Gamma_M=[0.1, 0.5]))
    cells = {label: row_of(book[SETUP], label)[2] for label in ("f", "ΓM", "cable")}
    cells["a_D"] = row_of(book["Einflussgrößen"], "aD")[6].offset(row=1)
    unedited = {label: cell.value for label, cell in cells.items()}

    def edited(**inputs):
        for label, value in (unedited | inputs).items():
            cells[label].value = value
        book.save(file := io.BytesIO())
        return file.getvalue()

    edits = {
        "limit": edited(a_D=0.02, f=5),
        "edge": edited(f=6),
        "beyond edge": edited(f=3.0000001),
        "zero": edited(ΓM=0),
        "small": edited(ΓM=0.005),
        "cable": edited(cable=1),
        "high": edited(f=6.1),
        "invalid": edited(ΓM=1.2),
        "text": edited(f="drei"),
        "other formula": with_one_added(files["awkward"], b"608"),
    }
    return recalculated(files | edits, tmp_path_factory.mktemp("books"))


def expanded(book, result="ΓX"):
    return row_of(book[SETUP], f"U({result})")[CONTRIBUTION].value


@pytest.mark.parametrize("name", ["n", "292", "awkward"])
def test_libreoffice_arrives_at_every_stored_value(files, books, name):
    assert_same_values(values(files[name]), books[name])


def test_the_comparison_can_fail(files, books):
    with pytest.raises(AssertionError, match=r"stored 608\.0, recalculated 6(09|10)\.0"):
        assert_same_values(values(files["awkward"]), books["other formula"])


def test_worked_example_of_qmh_xiii_3_5(books):
    assert row_of(books["n"][SETUP], "ΓX")[CONTRIBUTION].value == approx(0.002747, abs=5e-7)
    assert expanded(books["n"]) == approx(0.005494, abs=5e-7)
    assert expanded(books["n"], "φX") == approx(3.354, abs=5e-4)


def test_a_changed_limit_and_frequency_reach_the_table_and_the_matrix(books):
    # By hand: U² of the second band, with D's U-shaped term 4·a²/2 going from a = 0.007 to 0.02.
    def changed(before):
        return (before**2 + 2 * (0.02**2 - 0.007**2)) ** 0.5

    assert expanded(books["limit"]) == approx(changed(0.01089), abs=5e-6)
    matrix = books["limit"]["Ergebnisse"]
    at_6_ghz = [row_of(matrix, magnitude, 1)[COMPUTED].value for magnitude in (0.1, 0.5)]
    assert at_6_ghz == approx([changed(0.01089), changed(0.01170)], abs=5e-6)
    assert row_of(matrix, 0.1)[COMPUTED].value == approx(0.00549, abs=5e-6)
    assert row_of(matrix, 0.1, 1)[STATED].value == 0.029


@pytest.mark.parametrize("name", ["edge", "beyond edge"])
def test_an_edge_belongs_to_the_band_below(books, name):
    assert expanded(books[name]) == approx(0.01089, abs=5e-6)


def test_the_cable_counts_when_it_is_switched_on(books):
    assert expanded(books["cable"]) == approx((0.005494**2 + 4 * 0.001**2) ** 0.5, abs=1e-6)


def test_zero_magnitude_has_an_uncertainty(books):
    assert expanded(books["zero"]) == approx(2 * ((9 + 4.41) / 2 + (1.21 + 0.49) / 3 + 0.01 + 0.25) ** 0.5 / 1000)
    assert row_of(books["zero"][SETUP], "L")[7].value == 0


@pytest.mark.parametrize("name", ["zero", "small"])
def test_indeterminate_phase_is_said_in_words(books, name):
    assert [row_of(books[name][SETUP], "U(φX)", n)[CONTRIBUTION].value for n in (0, 1)] == ["unbestimmt"] * 2
    assert expanded(books[name]) == approx(0.00549, abs=1e-5)


@pytest.mark.parametrize("name", ["high", "invalid", "text"])
def test_out_of_range_shows_no_figure_and_leaves_the_matrix_alone(books, name):
    sheet = books[name][SETUP]
    for label in ("D", "δΓTemp", "δφ0"):
        assert {row_of(sheet, label)[column].value for column in (3, 6, 8, 9)} <= set(ERRORS)
    assert expanded(books[name]) == expanded(books[name], "φX") == "außerhalb"
    assert row_of(sheet, "Bereich")[2].value == 0
    assert row_of(books[name]["Ergebnisse"], 0.1)[COMPUTED].value == approx(0.00549, abs=5e-6)


def test_powers_bind_as_in_mathematics(books):
    assert row_of(books["awkward"].worksheets[0], "powers", 1)[2].value == -4 + 512 + 100


def test_each_limit_stands_in_one_cell(files):
    cells = [cell for sheet in opened(files["n"]) for row in sheet.iter_rows() for cell in row]
    assert sum(cell.value == 0.0023 for cell in cells) == 1
    assert not any("0.0023" in str(cell.value) for cell in cells if cell.data_type == "f")


def test_headings_footer_chart_and_subscripts(files):
    book = opened(files["n"], rich_text=True)
    headings = ["Schätzwert", "Halbbreite", "Verteilung", "Teiler", "Standardunsicherheit", "Sensitivität", "Beitrag"]
    assert [cell.value for cell in row_of(book[SETUP], "Größe")[2:9]] == headings
    assert book[SETUP].cell(row_of(book[SETUP], "T")[0].row + 1, 1).value[1].font.vertAlign == "subscript"
    with zipfile.ZipFile(io.BytesIO(files["n"])) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml").decode()
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 6
    for words in ("Ausgabe: DMS.26", "erstellt", "geprüft/genehmigt", "Kapitel: XIII.3", "Seite", 'paperSize="9"'):
        assert words in sheet


def test_users_text_stays_text(files):
    book = opened(files["awkward"])
    sheet = book.worksheets[0]
    assert (sheet["A1"].data_type, sheet["A1"].value) == ("s", "=1+1 <b>&P & Co")
    assert (row_of(sheet, "a")[1].data_type, row_of(sheet, "a")[1].value) == ("s", "=SUM(A1)\ufffd")
    with zipfile.ZipFile(io.BytesIO(files["awkward"])) as archive:
        assert "Issue: &amp;&amp;D &lt;i&gt;" in archive.read("xl/worksheets/sheet1.xml").decode()
    assert len({name.casefold() for name in book.sheetnames}) == len(book.sheetnames)
    assert all(len(name) <= 31 and not set(name) & set("[]:*?/\\") for name in book.sheetnames)


def test_the_same_input_gives_the_same_bytes_in_another_process(files, tmp_path):
    command = [sys.executable, "-m", "budget_cli", "render", "reflection_n.yaml", "--xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, env={**os.environ, "PYTHONHASHSEED": "7"})
    assert (tmp_path / "reflection_n.xlsx").read_bytes() == files["n"]


def test_text_formats_keep_users_text_inert(write):
    write(TABLE, "table.yaml")
    budget = budget_engine.load(write(AWKWARD))
    export(budget, "out.csv", language="de")
    export(budget, "out.md")
    table = budget.path.with_name("out.csv").read_text(encoding="utf-8-sig")
    assert table.startswith("'=1+1") and ";'=SUM(A1)" in table and ";'@cmd;0;0,2;Dreieck;" in table
    assert budget.path.with_name("out.md").read_text(encoding="utf-8").startswith("# \\=1+1 \\<b\\>\\&P")


@pytest.mark.parametrize("start", "=+-@")
def test_a_description_never_becomes_a_formula(budget_of, start):
    budget = budget_of(f'model: {{y: x}}\nquantities: {{x: {{standard: 1, description: "{start}A1 <b>&\\x07"}}}}')
    for form in ("xlsx", "csv", "html"):
        export(budget, f"out.{form}", language="de")
    cell = row_of(openpyxl.load_workbook("out.xlsx").worksheets[0], "x")[1]
    assert (cell.data_type, cell.value) == ("s", f"{start}A1 <b>&\ufffd")
    assert f";'{start}A1 <b>&\ufffd;" in Path("out.csv").read_text(encoding="utf-8-sig")
    assert f">{start}A1 &lt;b&gt;&amp;\ufffd<" in Path("out.html").read_text(encoding="utf-8")


def test_newer_functions_have_their_prefix_and_commas_in_a_german_workbook_too(budget_of):
    budget = budget_of("""
        model: {y: x, z: w}
        quantities: {x: {observations: [1, 2, 4]}, w: {standard: 0.5}}
        results: {y: {coverage: {probability: 0.95}}, z: {coverage: {probability: 0.95}}}
    """)
    cells = (cell for sheet in opened(rendered(budget.path, "de")) for row in sheet.iter_rows() for cell in row)
    formulas = re.sub('"[^"]*"', "", " ".join(cell.value for cell in cells if cell.data_type == "f"))
    dotted = {name for name in re.findall(r"([\w.]+)\(", formulas) if "." in name}
    assert dotted == {"_xlfn.T.INV.2T", "_xlfn.NORM.S.INV", "_xlfn.STDEV.S"}
    assert "AVERAGE(" in formulas and ";" not in formulas
