"""The formulas are short and plain, and still give the engine's numbers wherever a user may take them."""

import io
import re
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_engine.files.library import LIBRARY
from budget_exporters import export
from budget_exporters.formats.xlsx.defined_names import legal_name
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from shipped import load
from spreadsheets import ERRORS, assert_same_values, recalculated, row_of, values

pytestmark = pytest.mark.xdist_group("workbook_formulas")
SHIPPED = sorted(path.relative_to(LIBRARY / "budgets").as_posix() for path in (LIBRARY / "budgets").rglob("*.yaml"))
EVERYDAY, CONTRIBUTION = "reflection_n.yaml", 8

NAMES = ["R", "C", "r", "c", "A1", "f1", "R1C1", "C1_x", "Γ", "Gamma", "TRUE", "Z", "in_range", "no_value", "SUM", "N"]
NAMED = f"""format: 1
parameters: {{{", ".join(f"'{name}': {{value: {2**power}}}" for power, name in enumerate(NAMES))}}}
setups: {{"it's 1!": table.yaml}}
model: {{y: x * ({" + ".join(NAMES)})}}
quantities: {{x: {{estimate: 1, standard: u_x}}}}
"""
BANDED = """format: 1
parameters:
  f: {unit: GHz, value: 2}
  P: {unit: mW, value: 1}
limits:
  steps:
    bands: {1 GHz to 2 GHz: 0.1, above 2 GHz to 3 GHz: 0.2, above 3 GHz to 4 GHz: 0.3, above 4 GHz to 9.5 GHz: 0.4}
  nested:
    over: P
    bands:
      0 mW to below 5 mW: 0
      5 mW to 20 mW:
        bands: {2.5 GHz: 1.2, 2 GHz: 1.2, 6 GHz: 2.4}
  derived: {over: twice, bands: {0 mW to 30 mW: 0, above 30 mW to 38 mW: 7}}
  twice: 2 * P
model: {y: "a + b + c + twice / 1[mW]", z: d}
quantities:
  a: {standard: steps}
  b: {standard: nested}
  c: {standard: derived}
  d: {estimate: 3, standard: 0.25}
results: {y: , z: }
"""
# f, P and u by hand. None is out of range.
POINTS = [(1, 0, 0.1), (2, 1, 0.1), (2.000001, 1, 0.2), (3, 4.9, 0.2), (4, 1, 0.3), (9.5, 1, 0.4), (0.99, 1, None)]
POINTS += [(9.6, 1, None), (2.5, 5, 1.48**0.5), (3, 5, None), (3.5, 5, None), (6, 15, 5.92**0.5), (7, 5, None)]
POINTS += [(2, 19, 50.45**0.5), (2, 19.5, None), (2, -1, None), ("two", 1, None), (2, None, None)]

# Each figure, what lies a float's error or a real step beside it, and the two digits above it.
EDGES = {
    float(Decimal(digits).scaleb(power)) * factor: float(Decimal(digits + (factor > 1 + 1e-10)).scaleb(power))
    for digits in (10, 11, 29, 57, 70, 99)
    for power in (-15, -4, -2, 0, 7)
    for factor in (1 - 1e-15, 1, 1 + 1e-15, 1 + 1e-11, 1 + 1e-9, 1 + 1e-4)
} | {0.0: 0.0}
ROUNDED = f"""format: 1
parameters: {{size: {{values: [{", ".join(map(repr, EDGES))}]}}}}
model: {{y: x}}
quantities: {{x: {{standard: size / 2}}}}
"""


def rendered(budget, language="en"):
    return workbook(make_report(budget, language).document())


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def formulas(sheets):
    return [cell.value for sheet in sheets for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    path, made = tmp_path_factory.mktemp("formulas") / "budget.yaml", {}
    path.with_name("table.yaml").write_text("format: 1\nlimits: {u_x: 0.5}", encoding="utf-8")
    for name, text in {"named": NAMED, "banded": BANDED, "rounded": ROUNDED}.items():
        path.write_text(text, encoding="utf-8")
        made[name] = rendered(budget_engine.load(path))
    return made


@pytest.fixture(scope="module")
def fresh(files, tmp_path_factory):
    books = dict(files)
    for f, power, _ in POINTS:
        book = books[f, power] = opened(files["banded"])
        row_of(book["Budget"], "f")[2].value, row_of(book["Budget"], "P")[2].value = f, power
    book = books["no edge"] = opened(files["banded"])
    (edge,) = (cell for row in book["Influences"].iter_rows() for cell in row if cell.value == 9.5)
    edge.value, row_of(book["Budget"], "f")[2].value = None, 12
    return recalculated(books, tmp_path_factory.mktemp("recalculated"))


@pytest.mark.parametrize(
    "name",
    [name if name == EVERYDAY else pytest.param(name, marks=pytest.mark.thorough) for name in SHIPPED],
)
def test_nine_in_ten_formulas_of_a_budget_sheet_have_at_most_60_characters(name):
    report = make_report(load(name), "de")
    for sheet in opened(workbook(report.document())).worksheets[: len(report.points)]:
        lengths = [len(formula) for formula in formulas([sheet])]
        assert sum(length <= 60 for length in lengths) >= 0.9 * len(lengths) > 0, sheet.title


def test_the_worked_example_reads_as_if_typed_by_hand():
    book = opened(workbook(make_report(load("reflection_n"), "en", ["8753C+85032F"]).document()))
    sheet = book.worksheets[0]
    directivity, last = row_of(sheet, "D"), row_of(sheet, "δΓTemp")[0].row
    n = directivity[0].row
    expected = ["=a_D", "U-shaped", "=SQRT(2)", f"=D{n}/F{n}", 1, f"=H{n}*G{n}"]
    assert [cell.value for cell in directivity[3:9]] == expected
    assert row_of(sheet, "ΓX")[CONTRIBUTION].value == f"=SQRT(SUMSQ(I{n}:I{last}))"
    ((home, cell),) = sheet.defined_names["a_D"].destinations
    assert book[home].cell(book[home][cell].row, 1).value == "aD"
    assert max(len(re.findall(r"\b(IF|IFERROR|CHOOSE)\(", formula)) for formula in formulas(book)) == 1


@pytest.mark.parametrize("name", ["named", "banded", "rounded"])
def test_libreoffice_arrives_at_every_stored_value(files, fresh, name):
    assert_same_values(values(files[name]), fresh[name])


def test_any_name_of_a_budget_becomes_a_name_that_excel_takes(files, fresh):
    """The grammar is that of [MS-XLSB] 2.5.166."""
    names = [*opened(files["named"]).worksheets[0].defined_names]
    assert len({name.lower() for name in names}) == len(names) > len(NAMES)
    for name in [*names, *map(legal_name, ["a.b", "1x", "温度", "rc", "XFD1048576", "Print_Area", "x" * 300])]:
        assert re.fullmatch(r"[A-Za-z_]\w{0,254}", name, re.ASCII), name
        assert not re.fullmatch(r"(?i)true|false|r|c|rc|[a-z]{1,3}\d+|(r|c|rc)\d.*|print_area", name), name
    assert row_of(fresh["named"].worksheets[0], "U(y)")[CONTRIBUTION].value == 2 ** len(NAMES) - 1


@pytest.mark.parametrize(("f", "power", "u"), [point for point in POINTS if point[2]])
def test_each_band_is_found_up_to_its_edges(fresh, f, power, u):
    assert row_of(fresh[f, power]["Budget"], "U(y)")[CONTRIBUTION].value == approx(2 * u)


@pytest.mark.parametrize("point", [*(point[:2] for point in POINTS if not point[2]), "no edge"])
def test_out_of_range_and_in_a_gap_no_figure_is_a_number(fresh, point):
    sheet = fresh[point]["Budget"]
    for result in "yz":
        assert [row_of(sheet, f"U({result})", n)[CONTRIBUTION].value for n in (0, 1)] == ["out of range"] * 2
    figures = [row_of(sheet, name)[column] for name in "abcd" for column in (3, 6, 8, 9)]
    figures += [row_of(sheet, result, -1)[column] for result in "yz" for column in (2, CONTRIBUTION)]
    assert {cell.value for cell in figures} <= set(ERRORS)
    assert row_of(fresh[point]["Calculation"], "steps")[2].value in ERRORS


def test_roundup_gives_the_engines_figure_on_every_edge(files, fresh):
    assert any("ROUNDUP(" in formula for formula in formulas(opened(files["rounded"])))
    sizes, stated = (row_of(fresh["rounded"]["Calculation"], label)[3:] for label in ("size", "⌈U⌉(y)"))
    assert len(sizes) > 100
    for size, figure in zip(sizes, stated, strict=True):
        typed = min(EDGES, key=lambda edge: abs(edge - size.value))
        assert figure.value == approx(EDGES[typed], rel=1e-12, abs=0), size.value


def test_the_divisor_is_written_as_a_root(budget_of, cli):
    budget = budget_of("""
        model: {y: a + b + c + d + e}
        quantities:
          a: {distribution: u-shaped, half_width: 1}
          b: {distribution: rectangular, half_width: 1}
          c: {distribution: triangular, half_width: 1}
          d: {observations: [1, 2, 4, 5, 6]}
          e: {distribution: trapezoidal, beta: 1, half_width: 1}
    """)
    export(budget, "out.html")
    for text in (cli("eval", budget.path).out, Path("out.html").read_text(encoding="utf-8")):
        assert re.findall(r"√\d", text) == ["√2", "√3", "√6", "√5"]
    sheet = opened(rendered(budget))["Budget"]
    divisors = [row_of(sheet, name)[5] for name in "be"]
    assert (divisors[0].value, '"√3"' in divisors[0].number_format) == ("=SQRT(3)", True)
    assert "√" not in divisors[1].number_format  # β can be edited


def test_import_does_not_take_a_name_for_a_column(cli):
    book = openpyxl.Workbook()
    book.active.append(["Quantity", "Value", "Divisor"])
    book.active.append(["a", "=f", 2, None, None, 7])
    book.save("old.xlsx")
    assert "the name 'f' is not supported" in cli("import", "old.xlsx", "-o", "new.yaml").err
