"""Files and formulas written out by hand from OpenDocument 1.3."""

import zipfile

import pytest

from budget_engine.errors import BudgetEngineError
from budget_engine.files.sheets.formula_book import UNDECODED, read_formula_book
from budget_engine.files.sheets.ods_formulas import OdsFormulas
from budget_engine.files.sheets.read_sheets import read_sheets

SPACES = " ".join(
    f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for short, name in {"o": "office", "t": "table", "x": "text"}.items()
)
SEVEN = 'o:value-type="float" o:value="7"'


def ods(folder, rows, manifest="<manifest/>", after=""):
    body = f'<o:spreadsheet><t:table t:name="S">{rows}</t:table>{after}</o:spreadsheet>'
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", f"<o:document-content {SPACES}><o:body>{body}</o:body></o:document-content>")
    return folder / "a.ods"


def row(cells, repeated=1):
    return f'<t:table-row t:number-rows-repeated="{repeated}">{cells}</t:table-row>'


def cell(attributes="", content="", repeated=1):
    return f'<t:table-cell t:number-columns-repeated="{repeated}" {attributes}>{content}</t:table-cell>'


def test_repeats_count_and_empty_ones_cost_nothing(tmp_path):
    blank = cell(repeated=16_000)
    rows = row(blank, 2) + row("<t:covered-table-cell/>" + cell(SEVEN, repeated=2) + blank, 2) + row(blank, 1_000_000)
    path = ods(tmp_path, rows)
    assert list(read_formula_book(path).sheets[0].cells) == [(2, 1), (2, 2), (3, 1), (3, 2)]
    assert [each.value for each in read_sheets(path)[0].rows[-1]] == [None, 7, 7]


def test_repeats_past_the_limit_are_refused(tmp_path):
    with pytest.raises(BudgetEngineError, match="limit of 2000000 cells"):
        read_formula_book(ods(tmp_path, row(cell(SEVEN, repeated=16_000), 1_000_000)))


def test_kinds_of_value(tmp_path):
    cells = [
        cell('o:value-type="string"', "<o:annotation><x:p>note</x:p></o:annotation><x:p>u<x:span>c</x:span></x:p>"),
        cell('o:value-type="time" o:time-value="PT06H00M00S"'),
        cell('o:value-type="boolean" o:boolean-value="true"'),
        cell('t:formula="of:=1/0" o:value-type="float" o:value="0"', "<x:p>#WERT!</x:p>"),
        cell('t:formula="of:=1"'),
        cell('o:value-type="percentage" o:value="0.02"'),
    ]
    path = ods(tmp_path, row("".join(cells)))
    read = read_formula_book(path).sheets[0].cells.values()
    assert [each.error or each.value for each in read] == ["uc", 0.25, True, "#WERT!", None, 0.02]
    assert read_sheets(path)[0].rows[0][5].text == "2 %"


def test_the_copy_of_a_linked_sheet_is_no_sheet(tmp_path):
    copy = f"""<t:table t:name="'file:///ref.ods'#S">{row(cell(SEVEN))}</t:table>"""
    linked = cell(f"""t:formula="of:=['file:///ref.ods'#$S.A1]" {SEVEN}""")
    [sheet] = read_formula_book(ods(tmp_path, row(linked), after=copy)).sheets
    assert (sheet.cells[0, 0].formula, sheet.cells[0, 0].value) == ("=[1]S!A1", 7)


def test_an_encrypted_file_is_named_as_such(tmp_path):
    with pytest.raises(BudgetEngineError, match="protected by a password"):
        read_formula_book(ods(tmp_path, "", manifest="<manifest><encryption-data/></manifest>"))


@pytest.mark.parametrize(
    ("written", "formula"),
    [
        ("of:=SUM([$'a.b]'.$A$1:.B2] ; [$R1.C3])", "=SUM('a.b]'!$A$1:B2,'R1'!C3)"),
        ("of:=ROUNDUP(MAX(1;2))+ROUND(1;2)", "=ROUNDUP(MAX(1,2),0)+ROUND(1,2)"),
        ("of:=FINV(0.05;1;2)+LEGACY.FINV(0.05;1;2)", "=F.INV(0.05,1,2)+FINV(0.05,1,2)"),
        ("of:=[$#REF!.A1]+1", "=#REF!+1"),
        ("msoxl:=SUM(A1,B1)", "=SUM(A1,B1)"),
        ("of:=LARGE([.A1]~[.A3];1)", UNDECODED),
        ("of:='Column label'*2", UNDECODED),
        ("of:=MULTIPLE.OPERATIONS([.A1];[.A2];[.A3])", UNDECODED),
        ("other:=1", UNDECODED),
    ],
)
def test_translation(written, formula):
    assert OdsFormulas().formula(written) == formula


def test_a_relative_name_is_given_as_seen_from_a1():
    assert OdsFormulas().name("[$S.C5]*[$S.$C$5]", "$S.$B$2") == "=S!B4*S!$C$5"
