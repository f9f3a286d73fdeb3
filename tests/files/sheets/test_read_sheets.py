import openpyxl
import pytest

from budget_engine import BudgetEngineError, caps
from budget_engine.files.sheets.cells import format_suffix, number_text
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.files.sheets.workbooks import open_workbook


@pytest.mark.parametrize(
    ("value", "form", "text", "suffix"),
    [
        (0.01, "0.000", "0.010", ""),
        (0.0104, "0.000", "0.0104", ""),
        (0.005, "0.00%", "0.50 %", ""),
        (0.5, '0.0" %"', "0.5", "%"),
        (0.001, "0.0E+00", "0.0010", ""),
        (300, 'General "MHz"', "300", "MHz"),
    ],
)
def test_formats(value, form, text, suffix):
    assert (number_text(value, form), format_suffix(form)) == (text, suffix)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["µ;b\r\n0,1;2", "µ\tb\n0,1\t2", 'µ,b\n"0,1",2', "sep=|\nµ|b\n0,1|2"])
def test_csv(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    rows = read_sheets(tmp_path / "a.csv")[0].rows
    assert [[cell.text for cell in row] for row in rows[-2:]] == [["µ", "b"], ["0,1", "2"]]


def test_xlsx(tmp_path, monkeypatch):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append([1.5, None, "=A1", "#DIV/0!"])
    book.active.merge_cells("A1:B1")
    book.save(path)
    assert open_workbook(path).active["C1"].value == "=A1"
    (sheet,) = read_sheets(path)
    assert sheet.showing(sheet.rows[0][1]).value == 1.5
    for cell, message in zip(sheet.rows[0][2:], ("C1: the formula =A1", "D1: the cell holds the error"), strict=True):
        with pytest.raises(BudgetEngineError, match=message):
            cell.read()
    monkeypatch.setattr(caps, "SHEET_UNPACKED_BYTES", 1000)
    with pytest.raises(BudgetEngineError, match="unpacks to more"):
        read_sheets(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(BudgetEngineError, match="no readable workbook"):
        read_sheets(path)


def test_an_xls_error_is_no_number(tmp_path):
    book = pytest.importorskip("xlwt").Workbook()
    row = book.add_sheet("S").row(0)
    row.write(0, 0.25)
    row.set_cell_error(1, "#DIV/0!")
    book.save(str(tmp_path / "a.xls"))
    cells = read_sheets(tmp_path / "a.xls")[0].rows[0]
    assert [(cell.value, cell.error) for cell in cells] == [(0.25, ""), (None, "#DIV/0!")]
