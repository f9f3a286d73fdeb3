"""Each number of a workbook is shown as what it is: by the npm package numfmt, which follows Excel, and LibreOffice."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
from decimal import Decimal
from functools import cache
from pathlib import Path

import openpyxl
import pytest

import budget_engine
from budget_engine.files.library import LIBRARY
from budget_exporters.document import Form
from budget_exporters.formats.xlsx.styles import number_format
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from shipped import load
from spreadsheets import SOFFICE

pytestmark = pytest.mark.xdist_group("number_formats")
SHIPPED = sorted(path.relative_to(LIBRARY / "budgets").as_posix() for path in (LIBRARY / "budgets").rglob("*.yaml"))
EVERYDAY = ("harmonics.yaml", "phase_noise.yaml")
SCRIPT = """
const {format} = require(process.argv[1]);
const pairs = JSON.parse(require("fs").readFileSync(0, "utf8"));
process.stdout.write(JSON.stringify(pairs.map(([code, value]) => format(code, value, {throws: true}))));
"""
ODD = """format: 1
parameters:
  P: {unit: W, values: [3e-9, 2e-18, -4e-6, 2000]}
  df: {unit: GHz, values: [-0.0003, 0.0003, -2]}
  t: {unit: °C, value: -40}
model:
  y: P + d
  level: L + e
  big: -3e10 + n * df / 1[GHz]
  tiny: 1e-33 * n
  cold: t + dt
quantities:
  d: {unit: W, standard: {over: P, bands: {-1 mW to 5 pW: 1e-12, above 5 pW to 3 kW: 2e-9}}}
  L: {estimate: -80 dBm, standard: 1 dB}
  e: {estimate: -2 dB, standard: 0.25 dB}
  n: {estimate: -123456789012, standard: 5}
  dt: {unit: K, between: [-3, -1], distribution: rectangular}
results: {y: , level: , big: , tiny: , cold: }
"""
PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}


def by_numfmt(pairs):
    """Pairs of a format and a value → the texts."""
    package = os.environ.get("BUDGET_ENGINE_NUMFMT")
    if not package:
        package = Path(__file__).parents[2] / "node_modules" / "numfmt"
        if not (package.is_dir() and shutil.which("node")):
            pytest.skip("node or its package numfmt is not installed; .ci/run installs both")
    done = subprocess.run(["node", "-e", SCRIPT, package], input=json.dumps(pairs).encode(), capture_output=True)
    assert not done.returncode, done.stderr.decode()
    return json.loads(done.stdout)


def by_libreoffice(pairs, folder):
    if not SOFFICE:
        pytest.skip("LibreOffice is not installed")
    book = openpyxl.Workbook()
    book.active.column_dimensions["A"].width = 80
    for row, (code, value) in enumerate(pairs, 1):
        book.active.cell(row, 1, value).number_format = code
    book.save(folder / "formats.xlsx")
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
    command = [SOFFICE, profile, "--headless", "--convert-to", as_shown, "--outdir", folder, folder / "formats.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=170, env={**os.environ, "LC_ALL": "en_US.UTF-8"})
    return [row[0] for row in csv.reader(io.StringIO((folder / "formats.csv").read_text(encoding="utf-8")))]


@cache
def formatted_numbers(budget, language="en"):
    """Each format of the workbook with its value, and with values that an edit may bring."""
    data = workbook(make_report(budget, language, (), {}).document())
    book, pairs = openpyxl.load_workbook(io.BytesIO(data), data_only=True), set()
    for sheet in book:
        cells = (cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, int | float))
        pairs |= {(cell.number_format, cell.value) for cell in cells}
        rules = (rule for group in sheet.conditional_formatting for rule in group.rules)
        pairs |= {(rule.dxf.numFmt.formatCode, float(rule.formula[0])) for rule in rules}
    numeric = {(code, value) for code, value in pairs if ";;" not in code}  # the others show words
    return sorted(numeric | {(code, edited) for code, _ in numeric for edited in (-7, -2.5, 0, 12.5)})


def assert_true_to_the_value(pairs, texts):
    assert pairs
    for (code, value), text in zip(pairs, texts, strict=True):
        if text.startswith("√"):
            assert value**2 == pytest.approx(int(text[1:])), (code, value, text)
            continue
        match = re.fullmatch(r"(-?\d+(?:[.,]\d+)?(?:E[-+]\d+)?) ?([^\d.,-].*|1/.*|)", text)
        assert match, (code, value, text)
        shown, unit = Decimal(match[1].replace(",", ".")), "".join(re.findall(r'"([^"]*)"$', code)).strip()
        last_digit, scale = Decimal(1).scaleb(shown.as_tuple().exponent), 0
        if code.endswith(" %"):
            scale = -2
        elif match[2] != unit:
            (own, base), (other, same) = (re.fullmatch("(.?)(Hz|W)", each).groups() for each in (unit, match[2]))
            assert base == same
            scale = PREFIXES[other] - PREFIXES[own]
        error = abs(shown - Decimal(value).scaleb(-scale))
        assert error <= last_digit * Decimal("0.501") + abs(shown) * Decimal("1e-14"), (code, value, text)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    path = tmp_path_factory.mktemp("odd") / "odd.yaml"
    path.write_text(ODD, encoding="utf-8")
    return formatted_numbers(budget_engine.load(path), "de")


@pytest.mark.parametrize(
    "name", [name if name in EVERYDAY else pytest.param(name, marks=pytest.mark.thorough) for name in SHIPPED]
)
def test_excel_shows_the_numbers_of_a_shipped_budget(name):
    pairs = formatted_numbers(load(name))
    assert_true_to_the_value(pairs, by_numfmt(pairs))


def test_excel_shows_the_numbers_of_an_odd_budget(odd):
    assert_true_to_the_value(odd, by_numfmt(odd))
    assert max(len(run) for code, _ in odd for run in re.findall(r"\.([0#]*)", code)) <= 30


@pytest.mark.parametrize("names", [EVERYDAY[:1], pytest.param(SHIPPED, marks=pytest.mark.thorough)])
def test_libreoffice_shows_the_numbers_too(odd, names, tmp_path):
    pairs = sorted({*odd, *(pair for name in names for pair in formatted_numbers(load(name)))})
    assert_true_to_the_value(pairs, by_libreoffice(pairs, tmp_path))


def test_the_texts_that_a_reader_expects():
    expected = [
        (Form(2, "dBc", trim=True), -80, "-80 dBc"),
        (Form(2, "dBc", trim=True), 80, "80 dBc"),
        (Form(11, "W", trim=True, scientific=True, spelled="3 nW"), 3e-9, "3 nW"),
        (Form(15, "GHz", trim=True, spelled="-300 kHz"), -0.0003, "-0.0003 GHz"),
        (Form(3, trim=True, spelled="√3"), 3**0.5, "√3"),
        (Form(3, trim=True, spelled="√4"), 2, "√4"),
        (Form(0, words=("no", "yes")), 0, "no"),
        (Form(0, words=("no", "yes")), 1, "yes"),
    ]
    pairs = [(number_format(form, value), value) for form, value, _ in expected]
    assert by_numfmt(pairs) == [text for *_, text in expected]


def test_a_divisor_shows_as_a_root_only_while_it_is_that_root(tmp_path):
    code = number_format(Form(3, trim=True, spelled="√3"), 3**0.5)
    pairs = [(code, value) for value in (3**0.5, 1.732, 1.7321, 2, 0, -1.5)]
    assert by_numfmt(pairs) == by_libreoffice(pairs, tmp_path) == ["√3", "1.732", "1.7321", "2", "0", "-1.5"]
