"""Ways to write a budget that differ in their arithmetic. The expected figures are hand calculations."""

import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import yaml
from pytest import approx

import budget_engine

TERMS = "A1 Reference; B1 0.3; A2 Scatter; B2 0.4"
TOTAL = f"{TERMS}; A3 Combined; B3 =SQRT(SUMSQ(B1:B2))"
ROWS = "; ".join(f"A{n} Row {n}; B{n} {n}; C{n} =B{n}/2" for n in (1, 2, 3, 4))


def workbook(cells, stored=None, names=None):
    """`cells` is such as `A1 text; B1 =1+2`. `stored` gives some formulas a stored value, as Excel would."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    for cell in cells.split("; "):
        name, _, content = cell.partition(" ")
        book.active[name] = float(content) if re.fullmatch(r"-?[\d.]+", content) else content
    for name, area in (names or {}).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=area)
    book.save(data)
    with zipfile.ZipFile(data) as source, zipfile.ZipFile("old.xlsx", "w") as target:
        for part in source.namelist():
            text = source.read(part).decode()
            for name, value in (stored or {}).items():
                text = re.sub(rf'(<c r="{name}"[^>]*><f>[^<]*</f>)<v ?(/>|></v>)', rf"\1<v>{value}</v>", text)
            target.writestr(part, text)
    return "old.xlsx"


def results():
    return list(budget_engine.load("new.yaml").evaluate().values())


def content():
    return yaml.safe_load(Path("new.yaml").read_bytes())


def imported(cli, cells, *options, status=0, **more):
    done = cli("import", workbook(cells, **more), "-o", "new.yaml", "--force", *options)
    assert done.status == status, done.err
    return done.err


@pytest.mark.parametrize(
    "lookup",
    ["VLOOKUP(7,[1]Standards!A1:C9,2,FALSE)", "IFERROR(HLOOKUP(7,[1]Standards!A1:C9,2),0)", "INDEX([1]S!A1:A9,1)"],
)
def test_a_lookup_in_another_file_counts_with_its_stored_value(cli, lookup):
    cells = f"A1 Reference; B1 =1*{lookup}; A2 Scatter; B2 0.4; A3 Combined; B3 =SQRT(SUMSQ(B1:B2))"
    assert "the link to another file" in imported(cli, cells, stored={"B1": 0.3, "B3": 0.5})
    assert results()[0].u == approx(0.5)


def test_a_lookup_reads_only_its_keys_and_what_it_finds(cli, monkeypatch):
    monkeypatch.setattr("budget_engine.caps.REFERRED_CELLS", 2000)
    table = "E1 1; F1 0.3; E2 2; F2 0.4; G2 =B3; BZ60 0"
    terms = "A1 Reference; B1 =VLOOKUP(1,E1:BZ60,2,0); A2 Scatter; B2 =HLOOKUP(0.3,E1:BZ60,2,0)"
    imported(cli, f"{table}; {terms}; A3 Combined; B3 =SQRT(SUMSQ(B1:B2))")
    assert results()[0].u == approx(0.5)


def test_the_unit_in_a_totals_row_outranks_a_heading_from_another_sheet(cli):
    rows = "A1 Source; B1 Unit; C1 ui (kPa); A2 Reference; B2 mL; C2 0.3; A3 Scatter; B3 mL; C3 0.4"
    imported(cli, f"{rows}; A4 Combined uncertainty; B4 mL; C4 =SQRT(SUMSQ(C2:C3))")
    assert (results()[0].u, results()[0].unit) == (approx(0.5), "mL")


def test_a_subtotal_does_not_shift_the_numbers_of_the_tables(cli):
    first = f"{TOTAL}; A4 Drift; B4 1.2; A5 Combined; B5 =SQRT(B3^2+B4^2)"
    cells = f"{first}; A8 Reference; B8 6; A9 Scatter; B9 8; A10 Combined; B10 =SQRT(SUMSQ(B8:B9))"
    for number, u in (("1", 1.3), ("2", 10), ("3", 0.5)):
        imported(cli, cells, "--table", number)
        assert [float(result.u) for result in results()] == [approx(u)]


@pytest.mark.parametrize("stated", ["IF(Sheet!B4<Sheet!B5,B5,B4)", "IF(B4<B5,FIXED(B5,2),FIXED(B4,2))"])
def test_a_floor_may_name_its_own_sheet_or_give_a_text(cli, stated):
    imported(cli, f"{TOTAL}; A4 Expanded; B4 =2*B3; A5 CMC; B5 0.8; A6 Stated; B6 ={stated}")
    assert "floor: 0.8" in Path("new.yaml").read_text("utf-8")


@pytest.mark.parametrize(
    ("cells", "totals"),
    [
        (f"{TOTAL}; B4 1.2; B5 =SQRT(B3^2+B4^2)", [0.5, 1.3]),
        (f"{TOTAL}; B5 =SQRT(B3^2+B3^2)", [0.5, 0.5 * 2**0.5]),
        (f"{TOTAL}; B4 =2*B3; D1 =B4/2; D2 1.2; D3 =SQRT(SUMSQ(D1:D2))", [0.5, 1.3]),
        (f"{TOTAL}; C3 =B3*2; C4 =SQRT(SUMSQ(C3,2.4))", [0.5, 2.6]),
        (f"{TOTAL}; D1 =MAX(B3,0.9); D2 1.2; D3 =SQRT(SUMSQ(D1:D2))", [0.5, 1.5]),
        ("B1 0.09; B2 0.16; A3 Combined uncertainty; B3 =SQRT(SUM(B1:B2))", [0.5]),
        (f"{TERMS}; C1 0.5; B3 =SQRT(B1^2+B2^2+2*C1*B1*B2)", [0.37**0.5]),
        (f"{TERMS}; C1 0.5; B3 =SQRT(B1^2+B2^2-2*C1*B1*B2)", [0.13**0.5]),
        (f"{TERMS}; D1 1; E1 0.5; D2 0.5; E2 1; B3 =SQRT(SUMPRODUCT(MMULT(D1:E2,B1:B2),B1:B2))", [0.37**0.5]),
        (f"{TERMS}; B3 1.2; B4 =SQRT((B1+0.2)^2+B3^2)", [1.3]),
        (f"{TERMS}; C1 1; C2 0.25; D1 =C1*B1^2; D2 =C2*B2^2; D3 =SQRT(D1+D2)", [0.13**0.5]),
        (f"{TERMS}; B3 =SQRT(SUMSQ(OFFSET(B1,0,0,2,1)))", [0.5]),
        (f'{TERMS}; B3 =SQRT(SUMSQ(INDIRECT("B1:B"&ROW()-1)))', [0.5]),
        (f'{TERMS}; C1 B; C2 B; D1 =B1^2; D2 =B2^2; B3 =SQRT(SUMIF(C1:C2,"B",D1:D2))', [0.5]),
        # Roots that are no budgets: a standard deviation by hand, an En number, and the magnitude of a vector.
        (f"{TOTAL}; D1 1; D2 2; D3 6; D4 =AVERAGE(D1:D3); D5 =SQRT(((D1-D4)^2+(D2-D4)^2+(D3-D4)^2)/2)", [0.5]),
        (f"{TOTAL}; D1 7; D2 9; D3 =(D2-D1)/SQRT(B1^2+B3^2)", [0.5]),
        (f"{TOTAL}; D7 7; D8 -9; D9 =SQRT(D7^2+D8^2)", [0.5]),
        # A pooled standard deviation of 0.4 is one input.
        ("B1 0.3; D1 0.4; D2 0.4; E1 4; E2 9; B2 =SQRT((E1*D1^2+E2*D2^2)/(E1+E2)); B3 =SQRT(B1^2+B2^2)", [0.5]),
    ],
)
def test_totals(cli, cells, totals):
    imported(cli, cells)
    assert sorted(u for result in results() for u in result.u.flat) == approx(totals)


def test_a_named_column_stands_for_its_cell_in_the_row(cli):
    cells = "A1 0.6; A2 0.8; B1 =size/2; B2 =size/2; B3 =SQRT(SUMSQ(B1:B2))"
    imported(cli, cells, names={"size": "Sheet!$A$1:$A$2"})
    assert results()[0].u == approx(0.5)


def test_kragten_gives_back_the_inputs(cli):
    values = "A1 Mass; B1 10; C1 0.1; A2 Volume; B2 2; C2 0.04; D1 =B1+C1; D2 =B2; E1 =B1; E2 =B2+C2"
    imported(cli, f"{values}; B3 =B1/B2; D3 =D1/D2; E3 =E1/E2; D4 =D3-B3; E4 =E3-B3; B5 =SQRT(SUMSQ(D4:E4))")
    assert results()[0].u == approx((0.05**2 + (5 - 10 / 2.04) ** 2) ** 0.5)
    assert [entry["standard"] for entry in content()["quantities"].values()] == [0.1, 0.04]


@pytest.mark.parametrize(
    ("cells", "expanded", "stated"),
    [
        ("B4 =ROUNDUP(2.26*B3,1)", 1.13, 1.2),
        ("B4 =CEILING(2.26*B3,0.1)", 1.13, 1.2),
        ("B4 =2.262*B3; B5 =ROUND(B4,3-1-INT(LOG10(B4)))", 1.131, 1.13),
        ("B4 =2*B3; C4 1.5; B5 =IF(B4<C4,C4,B4)", 1, 1.5),
        ("B4 =2*B3; C1 0.9; C2 1.2; C4 =SQRT(C1^2+C2^2); B5 =MAX(B4,C4)", 1, 1.5),
        ("A4 Expanded uncertainty; B4 =2*B3+0.2", 1, 1.2),
        ("B4 =2*B3; C1 20; A5 Upper limit; B5 =C1+B4; A6 Lower limit; B6 =C1-B4", 1, 1),
        ("C1 9; C2 4; B4 =B3^4/SUMPRODUCT(B1:B2^4/C1:C2); B5 =T.INV.2T(0.05,INT(B4))*B3", 2.306004 / 2, 1.2),
    ],
)
def test_the_way_to_the_stated_figure(cli, cells, expanded, stated):
    imported(cli, f"{TOTAL}; {cells}")
    last = results()[-1]
    assert (last.u, last.U, last.stated) == approx((0.5, expanded, stated))
    assert len(results()) == 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (f"{ROWS}; C5 =SQRT(SUMSQ(C1:C3))", "C4: finding: the row 'Row 4' is missing from the sum in Sheet!C5"),
        (f"{ROWS}; C5 =SQRT(C1^2+C3^2+C4^2)", "C2: finding: the row 'Row 2' is missing"),
        (f"{ROWS}; C3 0.7; C5 =SQRT(SUMSQ(C1:C4))", "C3: finding: 0.7 is typed where the formula of Sheet!C1"),
        (f"{ROWS}; D2 rectangular; C5 =SQRT(SUMSQ(C1:C4))", "C2: finding: the divisor 2 contradicts the rectangular"),
        (f"{TOTAL}; B4 =2*B3; C1 10; B5 =IF(B4/C1<0.2,0.2*C1,B4)", "B5: finding: this cell gives 2 in place of U = 1"),
        (f"{TOTAL}; D1 =D3; D2 1; D3 =SQRT(SUMSQ(D1:D2))", "D3: finding: this total is skipped: Sheet!D1 has a circ"),
    ],
)
def test_findings(cli, cells, message):
    assert message in imported(cli, cells, status=1)


def test_a_stale_value_is_a_finding(cli):
    report = imported(cli, f"{TOTAL}; B2 =0.8/2", stored={"B2": 1.2, "B3": 1.2369}, status=1)
    assert "the value stored in Sheet!B2 is not what its formula gives" in report


@pytest.mark.parametrize(
    ("cells", "stored", "message"),
    [
        ("B2 =[1]Other!A1", {"B2": 0.4}, "B2: notice: the link to another file"),
        ("B2 =MYMACRO(3)", {"B2": 0.4}, "B2: notice: the formula =MYMACRO(3) cannot be followed"),
        ("B3 =2*SQRT(B1^2+[1]Other!A1^2)", {"B3": 1}, "B3: notice: the link to another file"),
        ("D1 3; D2 1; D3 2; E1 1; E2 0.4; E3 1; B2 =LOOKUP(1,D1:D3,E1:E3)", {"B2": 0.4}, "B2: notice"),
    ],
)
def test_what_cannot_be_followed_keeps_its_stored_value(cli, cells, stored, message):
    assert message in imported(cli, f"{TOTAL}; {cells}", stored=stored)
    assert results()[0].u == approx(0.5)


def test_a_total_that_cannot_be_followed_is_a_finding(cli):
    report = imported(cli, f"{TOTAL}; D1 =SQRT(SUMSQ([1]Other!A1:A9))", stored={"D1": 3}, status=1)
    assert "D1: finding: this total is skipped: its formula cannot be followed" in report


@pytest.mark.parametrize(
    ("cells", "message"),
    [("B1 =B3; B2 1; B3 =SQRT(SUMSQ(B1:B2))", "a circular reference"), ("B1 0; B2 0; B3 =SQRT(B1^2+B2^2)", "are 0")],
)
def test_nothing_is_written_without_a_total(cli, cells, message):
    assert message in imported(cli, cells, status=2)
    assert not Path("new.yaml").exists()


def test_a_long_chain_of_cells(cli):
    chain = "; ".join(f"D{row} =D{row + 1}" for row in range(1, 3000))
    imported(cli, f"{TOTAL}; B2 =D1; {chain}; D3000 0.4")
    assert results()[0].u == approx(0.5)


def test_a_sheet_past_the_size_limit(cli):
    assert "the limit of 2000000 cells" in imported(cli, f"{TOTAL}; XFD1048576 1", status=2)


def test_the_released_options(cli):
    cells = f"{ROWS}; C5 =SQRT(SUMSQ(C1:C4)); F1 3; F2 4; F6 =SQRT(F1^2+F2^2)"
    imported(cli, cells, "--table", "2")
    assert [result.u for result in results()] == approx([5])
    imported(cli, cells, "--table", "1", "--skip", "A3", "--set", "Sheet!B4=2,0")
    assert [result.u for result in results()] == approx([1.5])
    assert "the file has 2" in imported(cli, cells, "--table", "3", status=2)


def test_a_table_of_values_beside_a_traced_one_is_read_by_its_headings(cli):
    table = "A7 Quantity; B7 Value; C7 Divisor; A8 a; B8 6; C8 2; A9 b; B9 4; C9 1; A10 Combined; B10 5"
    assert "A7: notice: this table is read by its headings, and its printed total confirms" in imported(
        cli, f"{TOTAL}; {table}"
    )
    assert [result.u for result in results()] == approx([0.5, 5])


def test_a_number_stored_as_text_is_a_finding_and_can_be_set(cli):
    cells = "A1 Reference; B1 0.3; A2 Drift; B2 1,2; A3 Scatter; B3 0.4; B4 =SQRT(SUMSQ(B1:B3))"
    assert '--set "Sheet!B2=1,2"' in imported(cli, cells, status=1)
    imported(cli, cells, "--set", "Sheet!B2=1,2")
    assert results()[0].u == approx(1.3)


def test_a_root_within_a_logarithm_is_a_finding(cli):
    cells = f"{TERMS}; A3 Uncertainty in dB; B3 =20*LOG10(1+SQRT(SUMSQ(B1:B2)))"
    assert "only that root is imported" in imported(cli, cells, status=1)
    assert results()[0].u == approx(0.5)


def test_totals_past_the_size_of_a_file_come_with_table(cli, monkeypatch):
    monkeypatch.setattr(budget_engine.caps, "IMPORTED_FIGURES", 40)
    cells = f"{TOTAL}; F6 3; F7 4; F8 =SQRT(F6^2+F7^2); F9 =2*F8"
    assert "with --table 1." in imported(cli, cells, status=1)
    imported(cli, cells, "--table", "1")
    assert results()[0].u == approx(0.5)


def test_a_long_column_of_magnitudes_is_no_budget(cli):
    column = "; ".join(f"F{row} {row}; G{row} 1; H{row} =SQRT(F{row}^2+G{row}^2)" for row in range(10, 300))
    assert imported(cli, f"{TOTAL}; {column}").count("notice") == 1
    assert [result.u for result in results()] == approx([0.5])


def test_sheets_that_are_named_like_our_own(cli):
    book = openpyxl.load_workbook(workbook(TOTAL))
    book.active.title = "Calculation"
    book.create_sheet("Model")
    book.save("old.xlsx")
    assert cli("import", "old.xlsx", "-o", "new.yaml").status == 0
    assert results()[0].u == approx(0.5)


def test_a_large_k_from_a_table_of_degrees_of_freedom(cli):
    table = "E6 1; F6 13.97; E7 2; F7 4.53; E8 50; F8 2.05"
    imported(cli, f"{TOTAL}; {table}; B4 =B3^4/(B2^4/1); B5 =VLOOKUP(B4,E6:F8,2); B6 =B3*B5")
    assert float(results()[0].U) == approx(0.5 * 4.53)


def test_a_relative_budget_gets_its_model(cli):
    rows = "A1 Mass; B1 100; C1 0.3; D1 =C1/B1; A2 Volume; B2 50; C2 =SQRT(0.12^2+0.16^2); D2 =C2/B2"
    imported(cli, f"{rows}; A3 Content; B3 =B1/B2; D3 =SQRT(SUMSQ(D1:D2)); C3 =B3*D3; C4 =2*C3")
    (absolute,) = results()
    assert (absolute.value, absolute.u) == approx((2, 0.01))
    assert content()["model"]["content"]["formula"] == "mass / (volume + volume_C2)"
