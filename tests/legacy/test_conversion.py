import csv
import math
from pathlib import Path

import openpyxl
import pytest
import xlwt
import yaml
from pytest import approx

import budget_engine

# The figures of the worked example in QMH XIII.3.5.
MANUAL = """Rechenbeispiel

Größe;Schätzwert;Halbbreite;Teiler;Standardunsicherheit;Sensitivität;Beitrag
G_M;0,100
D;0;0,003;Wurzel(2);2,1E-3;1,000;0,0021
T;;0,001;Wurzel(3);577,4E-6;0,100;0,0001
G_AL;;0,0021;Wurzel(2);1,5E-3;1,000;0,0015
L;0;0,0007;Wurzel(3);404,1E-6;-0,231;-0,0001
M;0;0,006;Wurzel(2);4,2E-3;0,010;0,0000
Gap;0;0,0011;Wurzel(3);635,1E-6;1,000;0,0006
Noise;0;0,0001;1;100,0E-6;1,000;0,0001
Conn;0;0,0005;1;500,0E-6;1,000;0,0005
Cable;0;0;1;000,0E+0;1,000;0,0000
Temp;0;0,0007;Wurzel(3);404,1E-6;1,000;0,0004
G_x;0,1000;;;;;0,0024
U(G_x);;;;;;0,005
p_G;0 °;2,71 °;2;1,36 °;1,000;1,36 °
p_0;0 °;1,00 °;Wurzel(3);0,58 °;1,000;0,58 °
p_Cable;0 °;0 °;1;0,00 °;1,000;0,00 °
U(p_x);;;;;;2,9 °"""


def sheet(text, kind="xlsx"):
    rows, path = [line.split(";") for line in text.split("\n")], Path(f"old.{kind}")
    if kind == "csv":
        with path.open("w", encoding="cp1252", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        return path
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    page = book.add_sheet("Sheet") if kind == "xls" else book.active
    for r, row in enumerate(rows):
        for c, typed in enumerate(row):
            value = float(typed) if typed.replace(".", "").isdigit() else typed or None
            page.write(r, c, value) if kind == "xls" else page.cell(r + 1, c + 1, value)
    book.save(path)
    return path


def imported():
    evaluated = budget_engine.load("new.yaml").evaluate()
    return [float(evaluated[name].u) for name in yaml.safe_load(Path("new.yaml").read_bytes())["results"]]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "csv"])
def test_qmh_xiii_3_5(cli, kind):
    done = cli("import", sheet(MANUAL, kind), "-o", "new.yaml")
    assert (done.status, done.err.count("finding")) == (1, 1), done.err
    assert "G15: finding: the combined standard uncertainty is printed as 0,0024" in done.err
    assert imported() == approx([0.002747, math.hypot(1.355, 3**-0.5)], rel=1e-4)
    assert cli("check", "new.yaml").status == 0
    assert "--force" in cli("import", f"old.{kind}", "-o", "new.yaml").err
    assert cli("import", f"old.{kind}", "-o", "new.yaml", "--force", "--table", "2").status == 0


LAYOUTS = {
    "totals above": "Combined uncertainty;=SQRT(SUMSQ(G5:G1048576))\nk=2;=2*B1\n\n"
    "Source;Value;Units;Sensitivity Coefficient;Probability Distribution;Divisor;Standard Uncertainty\n"
    "a: b;1.5;mV;2;exponential;1;=B5*D5/F5\n# c;=4*SQRT(3);mV;1;rectangular;=SQRT(3);=B6*D6/F6",
    "hidden divisor": ";Component;Description;Value;Units\n;A;x;=6/2;K\n;B;y;=-2^2;K\n;Combned;;5;K",
    "service guide": "Symbol;Source of Uncertainty;Value;Probability Distribution;Divisor;Ci;Ui (%)\n"
    "a;x;6 %;Normal;2;1;3\nb;y;5.657 %;U shaped;√2;1;4\n;Combined Uncertainty;;Normal;;;5.0\n"
    ";Expanded Uncertainty;;k=2;;;10",
    "squared": "No;Source;Distribution;Formula\n1;x;Normal;(6/2)^2\nSection\n2;y;Rectangle;(6.9282/SQRT(3))^2",
    "workbench": "Größe;Wert;Standardmessunsicherheit;Verteilung;Sensitivitätskoeffizient;Unsicherheitsbeitrag\n"
    "a;20 °C;0,3 K;Normal;10;3 mV\nb;1 V;4 mV;Rechteck;1;4 mV\ny;1 V;5 mV;;;5 mV",
    "weights": "Größe;Halbbreite;Verteilung;Gewichtung\na;3;Normal;1\nb;6,9282;Rechteck;1/3",
    "a2la": "Source;Type;Estimate;Unit;Distribution;Divisor;Standard uncertainty;df\n"
    "a;A;3;dB;N;1;3;9\nb;B;13.8564;dB;R;2√3;4;∞",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_three_and_four_give_five(cli, layout):
    done = cli("import", sheet(LAYOUTS[layout]), "-o", "new.yaml")
    assert done.status == 0, done.err
    assert imported() == approx([5], rel=1e-4)


@pytest.mark.parametrize(
    ("row", "status", "message"),
    [
        ("a;1;Rechteck;2", 1, "D2: finding: the divisor 2 contradicts"),
        ("a;1;Rechteck;1,73", 0, "0.5774"),
        ("a;0,5 %;Normal;1", 0, "0.5 %"),
        ("a;1;Normal;", 2, "B2: the row 'a' has no divisor"),
        ("a;=FOO(1);Normal;1", 2, "B2: the formula"),
        ("a;=B2;Normal;1", 2, "depends on itself"),
        ("a;#DIV/0!;Normal;1", 2, "B2: the cell holds the error"),
        ("a;=2^3^2;Normal;1", 0, "= 64"),
    ],
)
def test_rows(cli, row, status, message):
    done = cli("import", sheet(f"Größe;Halbbreite;Verteilung;Teiler\n{row}"), "-o", "new.yaml")
    assert (done.status, message in done.err, Path("new.yaml").exists()) == (status, True, status < 2), done.err


@pytest.mark.parametrize(
    "text",
    [
        "Einflussgröße;Bedingung;Grenze\nD;300 kHz bis 3 GHz;0,003\n;>3 GHz bis 6 GHz;0,007",
        "Einflussgröße;Bedingung;Grenze\nD;300 kHz bis 3 GHz >3 GHz bis 6 GHz;0,003 0,007",
        "Frequenz;D\n300 kHz bis 3 GHz;0,003\n>3 GHz bis 6 GHz;0,007",
        "Größe;300 kHz bis 3 GHz;>3 GHz bis 6 GHz\nD;0,003;0,007",
    ],
)
def test_bands(cli, text):
    done = cli("import", sheet(text), "-o", "new.yaml")
    assert done.status == 0, done.err
    bands = yaml.safe_load(Path("new.yaml").read_bytes())["limits"]["D"]["bands"]
    assert bands == {"300 kHz to 3 GHz": 0.003, "above 3 GHz to 6 GHz": 0.007}


def test_own_workbook_with_correlations_gum_h2(cli):
    cli("render", Path(__file__).parents[2] / "budgets/examples/gum_h2_resistance_reactance.yaml", "-o", "own.xlsx")
    done = cli("import", "own.xlsx", "-o", "new.yaml")
    assert done.status == 0, done.err
    assert imported() == approx([0.071, 0.295, 0.236], abs=0.001)


def test_a_cell_shown_in_per_cent_is_scaled_once(cli):
    book = openpyxl.load_workbook(sheet("Quantity;Value;Divisor;Contribution\na;0.005;1;0.005"))
    book.active["B2"].number_format = "0.0%"
    book.save("old.xlsx")
    assert cli("import", "old.xlsx", "-o", "new.yaml").status == 0
    assert imported() == approx([0.005])


def test_an_error_in_an_xls_cell_is_no_number_and_can_be_settled(cli):
    book = xlwt.Workbook()
    page = book.add_sheet("S")
    for column, texts in enumerate([("Quantity", "a"), ("Value",), ("Divisor", 2)]):
        for row, text in enumerate(texts):
            page.write(row, column, text)
    page.row(1).set_cell_error(1, "#DIV/0!")
    book.save("old.xls")
    assert "S!B2: the cell holds the error #DIV/0!" in cli("import", "old.xls", "-o", "new.yaml").err
    assert cli("import", "old.xls", "-o", "new.yaml", "--set", "B2=0,6").status == 0
    assert imported() == approx([0.3])


@pytest.mark.parametrize(
    ("name", "language"), [pytest.param("reflection_n", "de", marks=pytest.mark.thorough), ("harmonics", "en")]
)
def test_own_workbooks_follow_from_their_rows(cli, name, language):
    cli("render", Path(__file__).parents[2] / f"budgets/{name}.yaml", "--lang", language, "-o", "own.xlsx")
    done = cli("import", "own.xlsx", "-o", "new.yaml")
    assert (done.status, "warning" in done.err) == (0, False), done.err
    assert name != "reflection_n" or imported()[0] == approx(0.002747, abs=5e-7)


def test_a_workbook_of_release_1_0_0(cli):
    folder = Path(__file__).parents[1] / "compatibility/format_1"
    done = cli("import", folder / "rendered.xlsx", "-o", "new.yaml")
    assert done.status == 0 and "agrees" in done.err and "DIFFERS" not in done.err, done.err


def test_two_columns_of_values_are_named(cli):
    done = cli(
        "import", sheet("Source;Distribution;Value;;Source;Distribution;Value\na;normal;1;;a;normal;2"), "-o", "n.yaml"
    )
    assert done.status == 2 and "this column and Sheet!C1 both hold the value" in done.err
