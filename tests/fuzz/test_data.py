"""Any input to a data parser gives the known answer or a located refusal. BUDGET_ENGINE_FUZZ multiplies the cases."""

import cmath
import csv
import io
import math
import tracemalloc
import zipfile
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from budget_engine import BudgetEngineError, caps
from budget_engine.acquisition.reading_tables import read_table
from budget_engine.acquisition.touchstone import read_touchstone
from budget_engine.claims.read_claims import read_claims
from budget_engine.files.numbers import parse_number
from budget_engine.files.sheets.read_sheets import read_sheets
from budget_engine.legacy.convert import convert
from fuzzing import cases

WORDS = [
    *"""0 -0 -1 1 2 0,5 1.000 1,000 1e300 -1e300 1e-300 1e999 1e200 1e-200 9.9e37 nan inf -inf - – 1/0 1/3 √3 √-1 √0
    10^400 (1 % dB dBm GHz °C ² ٣ １ #DIV/0! = =1/0 =A1 =B2 =SUM(A:A) =10^400 =1e308*10 =(-1)^0.5 =SQRT( k=2 k=0 U u
    Total normal Rechteck U(y) S[1,1]re CV[1,1] f Unit Conditions Kind Varianz Gewichtung Freiheitsgrad " ' ; , | [ ] #
    ! r z y h db 31.03.2026 1e30 7000 : {a} *a""".split(),  # noqa: SIM905
    *["", " ", "\n", "\t", "1 mW", "5 %", "1e300 THz", "1e-300 aW", "3 dBm", "2 GHz to 1 GHz", "DC to 1e300 GHz"],
    *["f: 1 GHz", "U (k=2)", "f in dB", "f in THz", "power in W", "see Matrix 1", "Matrix 1:", "# reference: x", "0 %"],
    *["[Reference]", "[Version] 2.0", "[Number of Ports] 2", "[Matrix Format] lower", "! Port Impedance 1e99"],
]
TABLES = {
    "readings": "f in GHz;power in dBm;Remark\n1;-3,5;a\n2;0;b",
    "units": "# Written by Budget Engine;\n# reference: 75;\nfrequency;power\n1 GHz;1 mW\n2 MHz;2 W",
    "covariance": "Freq;S[1,1]re;S[1,1]im;CV[1,1];CV[2,1];CV[2,2]\n1e9;0.5;0.1;4e-6;0;9e-6",
    "claims": "Result;f / GHz;Conditions;U;Unit\ny;1 to 2;P = 1 mW;0,5;dB\ny;3;-;2 %;",
    "annex": "Messgröße / Kalibriergegenstand;a;b;c;d\nx (y);f: 1 GHz;-;siehe Matrix 1;\n"
    "Matrix 1:;;;;\n;U;;;\nP: 1;2;;;",
    "budget": "Größe;Schätzwert;Halbbreite;Verteilung;Teiler;ci;Beitrag;Freiheitsgrad\na;1;0,6;normal;2;1;0,3;9\n"
    "b;0;0,4;Rechteck;√3;2;0,46;\nkombiniert;1;;;;;0,55;\nU (k=2);;;;;;1,1;",
    "bands": "Influence;Range;A\nD;DC to 2 GHz;0.004\nD;>2 GHz to 18 GHz;0.006",
}
SWEEPS = [
    ("a.s1p", "# GHz S DB R 50\n1 -20 10\n2 -30 20"),
    ("a.s1p", "# MHz Z RI R 50\n1 1 0\n2 2 1"),
    ("a.s2p", "# Hz Y MA R 50\n1 1 0 0 0 0 0 1 0\n2 1 0 0 0\n0 0 1 0\n1 2 0.5 10 0.3"),
    ("a.ts", "[Version] 2.0\n# GHz H RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] 50 50\n"
     "[Number of Frequencies] 1\n[Network Data]\n1 1 0 2 0 3 0 4 0\n[End]"),
]  # fmt: skip

words = st.sampled_from(WORDS) | st.sampled_from(WORDS) | st.text(st.characters(codec="utf-8"), max_size=5)
edits = st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99), st.integers(0, 7), words), min_size=1, max_size=4)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
dialects = st.sampled_from([(";", ","), (";", "."), ("\t", ","), (",", "."), (",", ",")])
line_ends = st.sampled_from(["\n", "\r\n", "\r"])
hundredths = st.integers(-(10**6), 10**6).map(lambda count: Decimal(count).scaleb(-2))
sizes = st.integers(1, 10**5).map(lambda count: Decimal(count).scaleb(-4))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def edited(text, separator, changes):
    rows = [line.split(separator) for line in text.split("\n")]
    for down, across, how, word in changes:
        row = rows[down % len(rows)]
        at = across % len(row)
        if how == 7:
            rows.insert(down % len(rows), [word] if at else list(row))
        else:
            row[at : at + 1] = {4: [row[at] + word], 5: [word, row[at]], 6: [""]}.get(how, [word])
    return rows


def as_csv(folder, rows, dialect=(";", "."), encoding="utf-8", end="\n"):
    text = io.StringIO()
    typed = [[str(cell).replace(".", dialect[1]) for cell in row] for row in rows]
    csv.writer(text, delimiter=dialect[0]).writerows(typed)
    (folder / "a.csv").write_bytes(text.getvalue().replace("\r\n", end).encode(encoding))
    return folder / "a.csv"


def as_xlsx(folder, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([stored(cell) for cell in row])
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def stored(cell):
    with suppress(ValueError):
        if math.isfinite(float(cell)):
            return float(cell)
    return "".join(filter(str.isprintable, cell))


def answer(read, path):
    """What was read, or None after a refusal in which every problem has a place."""
    try:
        return read(path)
    except BudgetEngineError as error:
        problems = error.problems
    assert problems and all(problem.place for problem in problems), problems
    return None


def imported(path):
    return convert(path, path.with_name("out.yaml"))


def check_table(kind, path):
    if kind in ("claims", "annex"):
        assert answer(read_claims, path) != []
    elif kind in ("budget", "bands"):
        conversion = answer(imported, path)
        assert conversion is None or all(math.isfinite(result.u) for result in conversion.totals)
    else:
        check_readings(answer(read_table, path))


def check_readings(read):
    if read is not None:
        arrays = [column.values for column in read.columns.values()]
        arrays += [] if read.frequency is None else [read.frequency]
        assert len({len(values) for values in arrays}) <= 1 and all(np.isfinite(values).all() for values in arrays)
        assert 0 < read.reference < math.inf


@cases(100)
@given(
    st.integers(-(10**15), 10**15),
    st.integers(1, 9),
    st.sampled_from([("", "."), ("", ","), (".", ","), (",", "."), ("\u202f", ","), ("'", ".")]),
    st.sampled_from(["", "e{}", "E{:+03}", " · 10^{}"]),
    st.integers(-99, 99),
    st.sampled_from("-−"),
)
def test_a_number_in_any_spelling(digits, decimals, signs, notation, exponent, minus):
    text = f"{Decimal(digits).scaleb(-decimals):,f}".translate({ord(","): signs[0], ord("."): signs[1]})
    number, exponent = parse_number((text + notation.format(exponent)).replace("-", minus)), exponent * bool(notation)
    assert (number.value, number.decimals) == (digits * Fraction(10) ** (exponent - decimals), decimals - exponent)


@cases(100)
@given(st.text("0123456789.eE+-", max_size=8) | st.text("0159.,e-+ '·^()²⁻x٣", max_size=12))
def test_any_text_is_refused_or_agrees_with_python(text):
    """This also ties the plain lines of a Touchstone file, which `float` converts, to the one parser."""
    try:
        value = float(parse_number(text).value)
    except BudgetEngineError as error:
        assert error.problems
        return
    with suppress(ValueError):
        assert value == float(text)


@cases(20)
@given(st.lists(st.lists(st.text('aä1 ;,"\n', max_size=4), min_size=3, max_size=3), max_size=4), encodings, line_ends)
def test_cells_come_back_as_written(folder, rows, encoding, end):
    rows = [["a", "b", "c"], *rows]
    (sheet,) = read_sheets(as_csv(folder, rows, ("\t", "."), encoding, end))
    assert [[cell.text for cell in row] for row in sheet.rows] == [[text.strip() for text in row] for row in rows]


@cases(20)
@given(st.lists(st.tuples(sizes, hundredths), min_size=1, max_size=5), dialects, encodings, line_ends)
def test_readings_come_back(folder, points, dialect, encoding, end):
    read = read_table(as_csv(folder, [["Prüfung"], ["f in MHz", "Leistung in µW"], *points], dialect, encoding, end))
    assert read.frequency.tolist() == [float(f * 10**6) for f, _ in points]
    assert read.columns["power"].values.tolist() == [float(power) for _, power in points]


@cases(16)
@given(st.lists(st.tuples(hundredths, sizes), min_size=1, max_size=4), dialects, encodings)
def test_claims_come_back(folder, points, dialect, encoding):
    claims = read_claims(as_csv(folder, [["P", "U"], *points], dialect, encoding))
    assert [(claim.at["P"].low.value, claim.figure.expr.value) for claim in claims] == points


@cases(6)
@given(st.lists(st.tuples(sizes, st.integers(1, 3), hundredths.filter(bool)), min_size=1, max_size=3), dialects)
def test_an_imported_budget_is_the_root_sum_of_squares(folder, inputs, dialect):
    rows = [["Größe", "Halbbreite", "Teiler", "Sensitivität"], *([f"x{at}", *row] for at, row in enumerate(inputs))]
    expected = math.hypot(*(size / divisor * slope for size, divisor, slope in inputs))
    for path in (as_csv(folder, rows, dialect), as_xlsx(folder, rows)):
        assert [result.u for result in imported(path).totals] == approx([expected])


@cases(20)
@given(
    st.lists(st.tuples(sizes, hundredths), min_size=4, max_size=4),
    sizes,
    st.sampled_from([("Hz", 0), ("KHZ", 3), ("mhz", 6), ("GHz", 9)]),
    st.sampled_from(["MA", "ri", "dB"]),
    st.sampled_from([(" ", "."), ("\t", ","), (";", ","), (",", "."), (", ", ".")]),
    encodings,
)
def test_a_two_port_comes_back(folder, pairs, frequency, unit, form, dialect, encoding):
    values = [cmath.rect(size, math.radians(angle)) for size, angle in pairs]
    parts = {"MA": pairs, "ri": [(z.real, z.imag) for z in values]}
    parts["dB"] = [(20 * math.log10(size), angle) for size, angle in pairs]
    numbers = [frequency, *(number for pair in parts[form] for number in pair)]
    line = dialect[0].join(str(number).replace(".", dialect[1]) for number in numbers)
    (folder / "a.s2p").write_bytes(f"! Prüfling\n# {unit[0]} S {form} R 50\n{line}\n".encode(encoding))
    read = read_touchstone(folder / "a.s2p")
    assert read.frequency.tolist() == [float(frequency.scaleb(unit[1]))]
    assert [read.columns[name].values[0] for name in ("S11", "S21", "S12", "S22")] == approx(values)


@pytest.mark.parametrize("kind", TABLES)
@cases(16)
@given(edits)
def test_a_damaged_table(folder, kind, changes):
    (folder / "a.csv").write_bytes("\n".join(map(";".join, edited(TABLES[kind], ";", changes))).encode())
    check_table(kind, folder / "a.csv")


def test_a_budget_that_overflows_is_refused(folder):
    assert answer(imported, as_csv(folder, [["Größe", "Halbbreite", "Teiler"], ["a", "1", "1e-200"]])) is None


@cases(8)
@given(st.sampled_from(list(TABLES)), edits)
def test_a_damaged_table_in_a_workbook(folder, kind, changes):
    check_table(kind, as_xlsx(folder, edited(TABLES[kind], ";", changes)))


@cases(50)
@given(st.sampled_from(SWEEPS), edits)
def test_a_damaged_sweep(folder, sweep, changes):
    (folder / sweep[0]).write_bytes("\n".join(map(" ".join, edited(sweep[1], " ", changes))).encode())
    check_readings(answer(read_touchstone, folder / sweep[0]))


@cases(16)
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"sep=", b"# GHz\n"]), st.binary())
def test_any_bytes(folder, start, rest):
    (folder / "a.s1p").write_bytes(start + rest)
    for read in (read_table, read_touchstone):
        check_readings(answer(read, folder / "a.s1p"))


def workbook_of(rows):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", rows)
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "cap", "content"),
    [
        ("a.csv", "SHEET_CELLS", b"1000;2000\n" * 30_000),
        ("a.csv", "SHEET_CELLS", b";" * 999 + b"\n" * 999),
        ("a.xlsx", "SHEET_CELLS", workbook_of('<c r="A1"/><c r="Z999"/><row/>')),
        ("a.xlsx", "SHEET_CELLS", workbook_of("<c><v>1</v></c>" * 20_000)),
        ("a.s1p", "MEASURED_POINTS", b"# Hz\n" + b"1 0 0\n" * 100_000),
    ],
    ids=["long", "ragged", "far cell", "many cells", "points"],
)
def test_a_file_past_a_limit_is_refused_before_it_fills_memory(folder, monkeypatch, name, cap, content):
    monkeypatch.setattr(caps, cap, 10_000)
    monkeypatch.setattr(caps, "SHEET_BYTES", 1_000_000)
    monkeypatch.setattr(caps, "TOUCHSTONE_BYTES", 1_000_000)
    (folder / name).write_bytes(content)
    tracemalloc.start()
    try:
        with pytest.raises(BudgetEngineError, match="limit of 10000"):
            (read_touchstone if name == "a.s1p" else read_sheets)(folder / name)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()
