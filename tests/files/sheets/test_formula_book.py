"""What holds for every format. LibreOffice is the independent writer of xls and ods."""

import contextlib
import io
import zipfile

import pytest
import xlsxwriter
import xlwt

from budget_engine import caps
from budget_engine.errors import BudgetEngineError
from budget_engine.files.sheets.formula_book import UNDECODED, Area, FormulaCell, FormulaTable, read_formula_book
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.sheets.references import moved
from edited_workbooks import libreoffice

FORMULAS = [
    "=SQRT(SUMSQ(A1:A3,$A$2))",
    "=-A1^2+(A$2-$A3)/(2*A1)%",
    "='Lab''s µ'!A1*k+own",
    "=SUM('Lab''s µ'!A1:A2)+SUM(Data:Last!A1:A2)",
    '=IF(A1>=2,"a;""b"", [.A1]",CHOOSE(2,1.5,A2,3)&"Ω")',
    "=VLOOKUP(2,{1,12.7;2,4.3},2,0)",
    "=SUM(A:A)",
    "=SUM((A1,A3))+SUM(A1:A2 A2:A3)+SUM(A1:INDEX(A1:A3,2))",
    "=T.INV.2T(0.05,A1)+TINV(0.05,A1)+NORMSINV(0.975)",
    "=CEILING(A1,0.5)+MROUND(A1,2)+IFERROR(1/0,1)",
    "=IF(A1,,1)",
]


def write_xlsx(path):
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as book:
        data, other, last = (book.add_worksheet(name) for name in ("Data", "Lab's µ", "Last"))
        data.write_column("A1", [3, 4, 12])
        data.write_column("B1", FORMULAS)
        data.write_array_formula("C1:C3", "{=A1:A3^2}", None, 9)
        for row in range(12):  # LibreOffice saves such a run as a shared formula
            data.write(row, 3, f"=A{row + 1}*$A$1+Last!A{row + 2}+SUM(A$1:A{row + 1})")
        data.write("E1", 0.015, book.add_format({"num_format": "0.00%"}))
        data.write("E2", 2.5, book.add_format({"num_format": '0.0" GHz"'}))
        data.write("E3", 45000, book.add_format({"num_format": "yyyy-mm-dd"}))
        data.write_formula("E4", "=1/0", None, "#DIV/0!")
        data.merge_range("F1:G2", "two  spaces")
        other.write("A1", 2)
        last.write("A1", 1)
        book.define_name("k", "='Lab''s µ'!$A$1")
        book.define_name("Data!own", "=SQRT(3)*Data!$A$1")
        book.define_name("beside", "=Data!B3")


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def saved(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    write_xlsx(folder / "a.xlsx")
    if request.param != "xlsx":
        with contextlib.chdir(folder):
            libreoffice("--convert-to", request.param, "a.xlsx")
    return (folder / f"a.{request.param}").rename(folder / "misnamed.csv")


def test_formulas_read_as_they_were_typed(saved):
    cells = read_formula_book(saved).sheets[0].cells
    assert [cells[row, 1].formula.replace("_xlfn.", "") for row in range(len(FORMULAS))] == FORMULAS
    assert cells[11, 3].formula == "=A12*$A$1+Last!A13+SUM(A$1:A12)"
    assert (cells[0, 2].formula, cells[0, 2].value, cells[0, 2].spilled) == ("=A1:A3^2", 9, False)
    assert (cells[2, 2].formula, cells[2, 2].spilled) == ("", True)


def test_values_formats_names_and_merged_cells(saved):
    book = read_formula_book(saved)
    data = book.sheets[0]
    assert [sheet.name for sheet in book.sheets] == ["Data", "Lab's µ", "Last"]
    assert book.names == {"k": "='Lab''s µ'!$A$1", "beside": "=Data!B3"}
    assert data.names == {"own": "=SQRT(3)*Data!$A$1"}
    assert data.cells[0, 4] == FormulaCell(0.015, "", "0.00%")
    assert data.cells[1, 4].number_format == '0.0" GHz"'
    assert data.cells[2, 4].value == 45000
    assert (data.cells[3, 4].value, data.cells[3, 4].error) == (None, "#DIV/0!")
    assert (data.cells[0, 5].value, list(data.merged)) == ("two  spaces", [Area(0, 5, 1, 6)])


def test_the_reader_of_values_takes_every_format(saved):
    sheet = read_sheets(saved)[0]
    assert [row[4].text for row in sheet.rows[:3]] == ["1.50 %", "2.5", "2023-03-15 00:00:00"]
    assert sheet.showing(sheet.rows[1][5]).text.split() == ["two", "spaces"]


@pytest.mark.parametrize("read", [read_formula_book, read_sheets])
def test_a_truncated_file_is_refused(saved, read, tmp_path):
    (tmp_path / "half").write_bytes(saved.read_bytes()[:2000])
    with pytest.raises(BudgetEngineError, match="no readable workbook"):
        read(tmp_path / "half")


def test_the_limit_on_cells_holds(saved, monkeypatch):
    monkeypatch.setattr(caps, "SHEET_CELLS", 60)
    with pytest.raises(BudgetEngineError, match="limit of 60 cells"):
        read_formula_book(saved)


@pytest.mark.parametrize("read", [read_formula_book, read_sheets])
def test_an_encrypted_xlsx_file_is_named_as_such(read, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(508) + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(BudgetEngineError, match="protected by a password"):
        read(tmp_path / "a.xlsx")


def test_csv_has_no_formulas(tmp_path):
    (tmp_path / "a.xlsx").write_text("a;b\n1;=A2\n", encoding="utf-8")
    assert read_formula_book(tmp_path / "a.xlsx") is None


def test_xlsx_shared_formulas_what_if_tables_and_named_tables(tmp_path):
    rows = """<sheetData>
        <row r="1"><c r="A1"><f t="shared" si="0" ref="A1:B2">C1*$C1&amp;"C1"</f><v>1</v></c></row>
        <row><c t="inlineStr"><is><r><t>u</t></r><r><t>c</t></r></is></c><c><f t="shared" si="0"/><v>2</v></c></row>
        <row><c><f t="dataTable" ref="A3:B3" r1="C1"/><v>3</v></c><c><v>4</v></c><c><f t="shared" si="9"/></c></row>
    </sheetData>"""
    plain = io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        book.add_worksheet().add_table("E1:E4", {"name": "Budget", "total_row": True, "columns": [{"header": "u"}]})
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "a.xlsm", "w") as target:
        for part in source.namelist():
            text = source.read(part).decode()
            if part.endswith("sheet1.xml"):
                text = text.partition("<sheetData>")[0] + rows + text.partition("</sheetData>")[2]
            target.writestr(part, text)
    [sheet] = read_formula_book(tmp_path / "a.xlsm").sheets
    assert {position: (cell.formula, cell.value) for position, cell in sheet.cells.items()} == {
        (0, 0): ('=C1*$C1&"C1"', 1),
        (1, 0): ("", "uc"),
        (1, 1): ('=D2*$C2&"C1"', 2),
        (2, 0): (UNDECODED, 3),
        (2, 1): (UNDECODED, 4),
        (2, 2): (UNDECODED, None),
    }
    assert sheet.tables == [FormulaTable("Budget", Area(1, 4, 2, 4), ["u"])]


@pytest.mark.parametrize(
    ("formula", "copied"),
    [
        ("=LOG10(A1)+1E5+u_A1+ZZZ1", "=LOG10(B3)+1E5+u_A1+ZZZ1"),
        ("=SUM(A1:INDEX(A:A,2),$1:2)", "=SUM(B3:INDEX(B:B,2),$1:4)"),
        ("='A1 x'!A$1+[1]Q1!$A1+T[[#This Row],[A1]]", "='A1 x'!B$1+[1]Q1!$A3+T[[#This Row],[A1]]"),
    ],
)
def test_copying_moves_references_only(formula, copied):
    assert moved(formula, 2, 1) == copied


def test_xls_from_a_second_writer_with_a_token_that_is_unknown(tmp_path):
    typed = ["SQRT(A1^2+(A2/3)^2)", "A1-(A2-A3)", "'B c'!$A$1*2", "A1+4660"]
    book = xlwt.Workbook()
    page = book.add_sheet("A")
    book.add_sheet("B c")
    for row, formula in enumerate(typed):
        page.write(row, 1, xlwt.Formula(formula))
    whole = io.BytesIO()
    book.save(whole)
    (tmp_path / "a.xls").write_bytes(whole.getvalue().replace(b"\x1e\x34\x12\x03", b"\x18\x34\x12\x03"))
    cells = read_formula_book(tmp_path / "a.xls").sheets[0].cells
    assert [cells[row, 1].formula for row in range(4)] == [*(f"={formula}" for formula in typed[:3]), UNDECODED]
