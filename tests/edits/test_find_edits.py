"""`check` lists what was edited in a workbook, and `render` keeps it."""

import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

from budget_engine import load
from budget_engine.edits.find_edits import read_record
from budget_exporters import export
from edited_workbooks import address, cell_with, libreoffice, save_with_libreoffice, type_over
from repositories import edit

BUDGET = """\
format: 1
parameters:
  f: {unit: GHz, values: [2.5, 5]}
limits:
  a:
    bands:
      1 GHz to 3 GHz: 0.003
      above 3 GHz to 6 GHz: 0.007
  b: 0.004
  c: 0.005
model: {y: x + z}
quantities:
  x: {standard: a}
  z: {half_width: b + c, distribution: rectangular}
"""
FILED = Path(__file__).parents[1] / "diff/filed"


@pytest.fixture
def book(cli, write):
    cli("render", write(BUDGET), "--xlsx")
    return openpyxl.load_workbook("budget.xlsx")


def checked(cli):
    outcome = cli("check", "budget.xlsx", "budget.yaml", "--json")
    return outcome.status, [problem for problem in outcome.json["problems"] if "belongs to" not in problem["cause"]]


def is_kept(cli):
    before = Path("budget.xlsx").read_bytes()
    outcome = cli("render", "budget.yaml", "--xlsx")
    copies = list(Path().glob("budget.edited*"))
    assert outcome.status == 0 and ("budget-engine apply" in outcome.err) == bool(copies)
    return [copy.read_bytes() for copy in copies] == [before]


def unchanged():
    return Path("budget.yaml").read_text(encoding="utf-8") == BUDGET


def test_each_edit_has_its_cell_meaning_and_both_values(cli, book):
    cells = type_over({0.007: 0.008, 3: 4})
    status, problems = checked(cli)
    causes = {problem["cell"]: problem["cause"] for problem in problems}
    assert status == 1 and causes.keys() == set(cells)
    assert "a, f above 3 GHz to 6 GHz (budget.yaml) was 0.007, and is now 0.008" in causes[cells[0]]
    assert "upper edge of a, f 1 GHz to 3 GHz (budget.yaml) was 3 GHz, and is now 4 GHz" in causes[cells[1]]


def test_the_record_holds_no_path(book):
    assert Path.cwd().name not in repr(read_record(book)) and "budget.yaml" in repr(read_record(book))


@pytest.mark.parametrize(("new", "said"), [(0.5, "now 0.5"), ("=1+1", "now the formula =1+1"), (None, "now empty")])
def test_a_formula_that_was_typed_over(cli, book, new, said):
    cell = [cell for row in book.worksheets[0].iter_rows() for cell in row if cell.data_type == "f"][-1]
    cell.value, cell_with(book, 0.003).value = new, 0.002
    book.save("budget.xlsx")
    status, problems = checked(cli)
    assert status == 1 and problems[0]["cell"] == address(cell) and said in problems[0]["cause"]
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 2 and address(cell) in outcome.err and unchanged()
    assert is_kept(cli)


def test_a_typed_point_is_no_edit(cli, book):
    type_over({2.5: 4.5})
    status, problems = checked(cli)
    assert status == 0 and [problem["severity"] for problem in problems] == ["notice"]
    assert "no limit was edited" in cli("apply", "budget.xlsx", "budget.yaml").err and unchanged()
    assert not is_kept(cli)


@pytest.mark.parametrize("kind", ["cell", "comment", "sheet"])
def test_a_note_is_named_and_kept(cli, book, kind):
    if kind == "cell":
        book.worksheets[0]["Z99"] = "ask again"
    elif kind == "comment":
        cell_with(book, 0.003).comment = Comment("ask again", "")
    else:
        book.create_sheet("ask again")
    book.save("budget.xlsx")
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 0 and "warning" in outcome.err and "ask again" in outcome.err
    assert checked(cli)[0] == 0 and is_kept(cli)


@pytest.mark.parametrize("change", ["insert_rows", "delete_rows", "insert_cols", "rename", "record"])
def test_a_move_that_no_formula_follows_is_refused(cli, book, change):
    """openpyxl adjusts no reference, so another limit comes to stand where the record expects one."""
    cell = cell_with(book, 0.004)
    cell.value = 0.002
    if change == "rename":
        cell.parent.title = "Other"
    elif change == "record":
        book.remove(book.worksheets[-1])
    else:
        getattr(cell.parent, change)(cell.column if change == "insert_cols" else cell.row)
    book.save("budget.xlsx")
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 2 and unchanged()
    assert checked(cli)[0] == 1 and is_kept(cli)


MACRO = """<?xml version="1.0" encoding="UTF-8"?>
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" script:language="StarBasic">
Sub Main
  book = StarDesktop.loadComponentFromURL("{url}", "_blank", 0, Array())
  sheet = book.Sheets.getByName("{sheet}")
  sheet.Rows.insertByIndex({row}, 2)
  sheet.Columns.insertByIndex(0, 1)
  sheet.Name = "It's new"
  book.Sheets.moveByName("It's new", 0)
  book.Sheets.getByIndex(1).Rows.insertByIndex(3, 1)
  book.store()
  book.close(True)
End Sub
</script:module>"""


def test_rows_columns_and_sheets_that_libreoffice_moved_are_followed(cli, book):
    save_with_libreoffice("budget.xlsx")
    assert checked(cli) == (0, [])
    cell = cell_with(book, 0.005)
    type_over({0.005: 0.006})
    macro = MACRO.format(url=Path("budget.xlsx").absolute().as_uri(), sheet=cell.parent.title, row=cell.row - 1)
    (Path.cwd().parent / "profile/user/basic/Standard/Module1.xba").write_text(macro, encoding="utf-8")
    libreoffice("macro:///Standard.Module1.Main")
    assert [problem["cell"] for problem in checked(cli)[1]] == [f"It's new!{cell.offset(2, 1).coordinate}"]
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 0
    assert Path("budget.yaml").read_text(encoding="utf-8") == BUDGET.replace("0.005", "0.006")


def test_an_unedited_or_applied_workbook_is_replaced(cli, book):
    book.save("budget.xlsx")
    edit("budget.yaml", "0.004", "0.0045")
    assert not is_kept(cli)
    type_over({0.007: 0.008, 3: 4})
    cli("apply", "budget.xlsx", "budget.yaml")
    assert not is_kept(cli)


def test_each_edited_workbook_gets_a_free_name_and_can_be_applied(cli, book):
    type_over({0.007: 0.008})
    assert is_kept(cli)
    type_over({0.003: 0.002})
    with pytest.warns(UserWarning, match="kept as budget.edited-2.xlsx"):
        export(load("budget.yaml"), "budget.xlsx")
    assert [cli("apply", f"budget.edited-{number}.xlsx", "budget.yaml").status for number in (1, 2)] == [0, 0]
    assert Path("budget.yaml").read_text(encoding="utf-8") == BUDGET.replace("0.007", "0.008").replace("0.003", "0.002")


def test_a_damaged_workbook_is_kept(cli, book):
    with zipfile.ZipFile("budget.xlsx", "w") as archive:
        archive.writestr("notes.txt", "mine")
    assert "may have been edited" in cli("render", "budget.yaml", "-o", "budget.xlsx").err
    assert zipfile.is_zipfile("budget.edited-1.xlsx")


@pytest.mark.parametrize("edited", [False, True])
def test_a_workbook_of_the_first_release(cli, edited):
    shutil.copy(FILED / "p.yaml", "budget.yaml")
    shutil.copy(FILED / "p.xlsx", "budget.xlsx")
    if edited:
        type_over({0.005: 0.0015})
    assert checked(cli)[0] == int(edited)
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 2 and "Repeat the edits in the new workbook" in outcome.err
    assert is_kept(cli) == edited
