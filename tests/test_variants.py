"""Files as people save them give the clean file's result, or a message that names the cause."""

import datetime
import io
import re
import sys
import unicodedata
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import budget_engine
from budget_cli.main import main
from budget_engine import BudgetEngineError
from budget_engine.acquisition.reading_tables import read_table
from budget_engine.acquisition.touchstone import read_touchstone
from budget_engine.claims.read_claims import read_claims
from budget_engine.files.library import find
from budget_engine.files.yaml.file_kinds import kind_of
from budget_engine.legacy.convert import convert
from budget_engine.measurement.read_certificate import read_certificate
from budget_engine.vna.correction.read_calibration import read_calibration
from budget_engine.vna.kits.read_kit import read_kit
from budget_engine.vna.verification.certificate_values import certified
from budget_engine.vna.verification.read_tolerances import read_tolerances

BUDGET = """format: 1
title: Größe in µm
model:
  y: a + Unit
quantities:
  a:
    distribution: normal
    standard: 0.3
  Unit: {distribution: normal, standard: "0.4"}
results:
  y: {}
"""
LIMITS = "format: 1\ntitle: Prüfplatz\nlimits:\n  D:\n    value: 0.25\n"
HOLDER = "format: 1\nsetups: {s: '%s'}\nmodel: {y: a}\nquantities: {a: {distribution: normal, standard: D}}\n"
KIT = "format: 1\ntitle: Größe N\nrange: DC to 9 GHz\nstandards:\n  Offen:\n    type: open\n    offset_delay: 29.5 ps\n"
CALIBRATION = "format: 1\ntitle: Prüfung\nmethod: sol\nnoise: 0.25\nstandards:\n" + "".join(
    f"  S{at}:\n    measured: Raw.s1p\n    definition: ideal {kind}\n"
    for at, kind in enumerate(("short", "open", "load"))
)
TOLERANCES = "format: 1\ntitle: Prüfung\nkit: kit.yaml\nchecks:\n  A:\n    standard: Offen\n    reflection:\n      magnitude: 0.02\n"  # noqa: E501
JOB = """format: 1
certificate:
  number: A1
  date: 2026-03-31
  laboratory: {name: Müller, city: Köln, country: de}
  customer: {name: Kunde, city: Ulm}
  item: {name: Generator}
  responsible: Jörg
  rule: guard band
  guard_band: 1.5
"""
CLAIMS = "format: 1\nclaims:\n  - result: Größe\n    U: 2.5°\n  - result: Größe\n    u: 0.5\n"
READINGS = "Frequency in GHz,Power in dBm,Remark\n1,-3.5,geprüft\n8.25,0,März\n"
LEGACY = "Quantity,Half-width,Distribution,Divisor,Sensitivity\nMaß,0.6,normal,2,1\nLänge,0.4,normal,2,-2\n"
BANDS = "Influence,Range,Setup A\nSchärfe,10 kHz to 2 GHz,0.004\nSchärfe,above 2 GHz to 18 GHz,0.006\n"
COVARIANCE = "Freq;S[1,1]re;S[1,1]im;CV[1,1];CV[2,1];CV[2,2]\n1e9;0.5;-0.25;4e-6;1e-6;9e-6\n"


def budget(path):
    loaded = budget_engine.load(path)
    return loaded.definition.title["de"], round(float(loaded.evaluate()["y"].u), 12)


def limits(path):
    Path("holder.yaml").write_text(HOLDER % path + "results: {y: {}}", encoding="utf-8")
    return budget("holder.yaml")[1]


def job(path):
    read = read_certificate(path)
    return str(read.dates["date"]), [text["de"] for text in read.parties["laboratory"].values()], read.guard_band


def claims(path):
    return [(claim.result, claim.standard, float(claim.figure.expr.value)) for claim in read_claims(path)]


def readings(path):
    read = read_table(path)
    return read.frequency.tolist(), read.columns["power"].values.tolist(), read.columns["power"].unit


def legacy(path):
    return [round(result.u, 12) for result in convert(path, Path("out.yaml")).totals]


def bands(path):
    return re.findall(r"(\d+ GHz): ([\d.]+)", *convert(path, Path("out.yaml")).files.values())


def touchstone(path):
    read = read_touchstone(path)
    return read.frequency.tolist(), read.columns["S11"].values.tolist(), read.reference


KINDS = {
    "budget.yaml": (BUDGET, budget, ("Größe in µm", 0.5)),
    "limits.yaml": (LIMITS, limits, 0.25),
    "standards.yaml": (KIT, lambda path: (kind_of(path), *read_kit(path).standards), ("kit", "Offen")),
    "calibration.yaml": (CALIBRATION, lambda path: read_calibration(path).noise, 0.25),
    "tolerances.yaml": (TOLERANCES, lambda path: read_tolerances(path).title["de"], "Prüfung"),
    "job.yaml": (JOB, job, ("2026-03-31", ["Müller", "Köln", "DE"], 1.5)),
    "claims.yaml": (CLAIMS, claims, [("Größe", False, 2.5), ("Größe", True, 0.5)]),
    "claims.csv": ("Result,f in GHz,U\nGröße,1.5,0.25\n", claims, [("Größe", False, 0.25)]),
    "readings.csv": (READINGS, readings, ([1e9, 8.25e9], [-3.5, 0], "dBm")),
    "legacy.csv": (LEGACY, legacy, [0.5]),
    "bands.csv": (BANDS, bands, [("2 GHz", "0.004"), ("18 GHz", "0.006")]),
    "certified.csv": (
        "Frequenz in GHz,Betrag,U\n1,0.25,0.005\n",
        lambda path: certified(read_table(path), "S11", np.array([1e9]), 50).U.tolist(),
        [0.005],
    ),
    "covariance.txt": (
        COVARIANCE,
        lambda path: read_table(path).columns["S11"].covariance.tolist(),
        [[[4e-6, 1e-6], [1e-6, 9e-6]]],
    ),
    "dut.s1p": ("! Prüfling\n# GHz S RI R 75\n1.5 0.5 -0.25\n", touchstone, ([1.5e9], [0.5 - 0.25j], 75)),
}


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def keys(change):
    return lambda text: re.sub(r"\b[a-z][a-z_]+(?=:)", lambda key: change(key[0]), text)


def headings(change):
    return lambda text: change(text.partition("\n")[0]).replace(",u", ",U") + "\n" + text.partition("\n")[2]


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows and cr": lambda text: text.replace("\n", "\r").encode("cp1252"),
    "one pasted byte": lambda text: text.encode().replace("ü".encode(), b"\xfc").replace("ß".encode(), b"\xdf"),
    "macos accents": lambda text: unicodedata.normalize("NFD", text),
    "empty lines": lambda text: "\n" + text.replace("\n", "\n \n").rstrip(),
    "pasted spaces": lambda text: text.replace(" ", "\xa0"),
}
TYPED = {
    ".yaml": {
        "capitals": keys(str.upper),
        "words": keys(lambda key: key.capitalize().replace("_", " ")),
        "values": lambda text: re.sub(r": (normal|open|sol|guard band|ideal \w+)", lambda word: word[0].upper(), text),
        "decimal commas": decimal_commas,
    },
    ".csv": {
        "german": lambda text: "Messung, Labor 2\n;;\n" + decimal_commas(text.replace(",", ";")),
        "tabs": lambda text: decimal_commas(text.replace(",", "\t")),
        "bars": lambda text: text.replace(",", "|"),
        "quotes": lambda text: re.sub(r"[^,\n]+", lambda field: f' "{decimal_commas(field[0])}"', text),
        "trailing separators": lambda text: text.replace("\n", ",\n") + ",,,\n",
        "capitals": headings(str.upper),
        "small letters": headings(str.lower),
        "units": lambda text: re.sub("[kG]Hz|dBm| to |above", lambda word: word[0].upper(), text),
        "minus": lambda text: re.sub(r"-(?=\d)", "−", text),
    },
    ".txt": {"german": lambda text: decimal_commas(text.replace(";", "\t")), "capitals": str.upper},
    ".s1p": {
        "capitals": str.upper,
        "german spreadsheet": lambda text: decimal_commas(text).replace(" ", ";").replace("\n", ";;\n") + ";;;\n",
        "english spreadsheet": lambda text: text.replace(" ", ",").replace("\n", ",,\n"),
        "quoted lines": lambda text: re.sub(".+", r'"\g<0>"', text),
        "japanese comment": lambda text: text.replace("Prüfling", "測定データ").encode("cp932"),
    },
}


@pytest.fixture
def saved(write):
    def saved(content, name):
        path = write("", f"Prüfungen (März 2)/{name}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_however_it_was_saved(saved, name):
    text, read, expected = KINDS[name]
    saved(KIT, "KIT.YAML")
    saved("# GHz S RI R 50\n1 0.5 0\n", "RAW.S1P")
    variants = SAVED | TYPED[Path(name).suffix]
    found = {variant: read(saved(change(text), name.upper())) for variant, change in variants.items()}
    assert found == dict.fromkeys(variants, expected)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("budget.yaml", BUDGET.encode("cp850"), ":2: the file's encoding is neither"),
        ("budget.yaml", BUDGET.encode("mac_roman"), ":2: the file's encoding is neither"),
        ("budget.yaml", BUDGET.replace("Größe in µm", "Длина").encode("cp1251"), "encoding is neither"),
        ("budget.yaml", BUDGET.replace("0.3", "0.3\n    Standard: 3"), ":9: a has the unknown key Standard"),
        ("job.yaml", JOB.replace("2026-03-31", "01/02/2026"), "the day or the month may come first"),
        ("readings.csv", READINGS.replace("geprüft", '"geprüft'), ":2: a quote opens"),
        ("readings.csv", READINGS + "9.25,-3.5,Summe\n", "C4: the row marked Summe"),
        ("readings.csv", READINGS.replace("-3.5", "3.5-").replace(",0,", ",1-,"), "B2: '3.5-' is not a number"),
        ("readings.csv", "FREQUENCY IN GHZ;POWER IN MW\n1;1\n", "B1: .* MW may stand for mW"),
        ("readings.csv", "f in MHz;power in dBm\n500;1\n1.000;2\n", "A3: 1.000 may be a decimal"),
        ("readings.csv", "f in MHz;power in dBm\n1,250.5;1\n18,000;2\n", "A3: 18,000 may be a decimal"),
        ("claims.csv", "f in MHz;U\n18.000;0,01\n", "A2: 18.000 may be a decimal"),
        ("legacy.csv", "Größe;Halbbreite;Teiler\na;1.200;2\nb;0,5;1.732\n", "B2: 1.200 may be a decimal"),
        ("legacy.csv", "Größe;Halbbreite;Teiler\na;=SUMSQ(3,4);2\n", "B2: .* its comma may be a decimal sign"),
        ("legacy.csv", "Größe,Halbbreite,Teiler\na,1,5,2\n", "D2: commas may part both"),
        ("claims.csv", "f,U,Remarks\n1,0,005\n", "C2: commas may part both"),
        ("readings.csv", "f in GHz,power in dBm,Remark\n1,2,5\n", "C2: commas may part both"),
        ("readings.csv", 'f in GHz;power in W;Note\n1;2;"\n3;4;"\n', ":2: a lone quote"),
        ("claims.csv", "f;U\n1;2026-05-01\n", "B2: 2026-05-01 is a date"),
        ("legacy.csv", "Größe;Halbbreite;Teiler\na;1/5/2026;2\n", "B2: 1/5/2026 is a date"),
        ("bands.csv", BANDS.replace("kHz", "mhz"), "B2: 'mhz' is not a known unit"),
        ("covariance.txt", COVARIANCE.replace("re;S[1,1]im", "im;S[1,1]re"), "which of them CV counts first"),
        ("covariance.txt", COVARIANCE.replace("CV[2,2]", "Nr"), "incomplete"),
        ("dut.s1p", "# MHz S RI R 50\n18.000 0,5 0,1\n", ":2: 18.000 may be a decimal"),
        ("dut.s1p", "# GHz S RI R 50\n1,5,0,5,0,1\n", ":2: commas may part both"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_ambiguous_is_named(saved, name, content, message):
    with pytest.raises(BudgetEngineError, match=message):
        KINDS[name][1](saved(content, name))


@pytest.mark.parametrize(
    "typed", ["31.3.2026", "31.03.26", "31. März 2026", "31-MAR-2026", "March 31, 2026", "3/31/2026", "2026/03/31 9:15"]
)
def test_dates(saved, typed):
    path = saved(JOB.replace("2026-03-31", typed), "job.yaml")
    assert read_certificate(path).dates["date"] == datetime.date(2026, 3, 31)


def test_german_quotes_after_an_eszett_are_not_taken_for_utf_8(saved):
    assert budget(saved(BUDGET.replace("Größe in µm", "„Maß“").encode("cp1252"), "a.yaml"))[0] == "„Maß“"


@pytest.mark.parametrize(("heading", "standard"), [("u (k=2)", False), ("U (K = 1)", True), ("u", True)])
def test_a_coverage_factor_in_a_heading_outranks_the_letter_case(saved, heading, standard):
    assert claims(saved(f"Result;{heading}\ny;0,5\n", "a.csv")) == [("y", standard, 0.5)]


def test_a_single_column_of_claims(saved):
    assert claims(saved("U\n0,5\n0,25\n", "a.csv")) == [("", False, 0.5), ("", False, 0.25)]


@pytest.mark.parametrize("line", ["Frequency(GHz),Power(mW)", "frequenz_GHz,leistung_mW"])
def test_a_unit_joined_to_its_heading(saved, line):
    assert readings(saved(f"{line}\n1,2.5\n", "a.csv")) == ([1e9], [2.5], "mW")


def test_a_row_of_column_sums_is_no_input(saved):
    assert legacy(saved(LEGACY + "Total,1.0,,4,-1\n", "a.csv")) == [0.5]


def test_a_band_without_a_number_is_named(saved):
    remarks = convert(saved(BANDS.replace("0.006", "ca. 0.006"), "a.csv"), Path("out.yaml")).remarks
    assert [remark.place.cell for remark in remarks if "has no number" in remark.cause] == ["B3"]


@pytest.mark.parametrize("formula", ["=0,5*2", "=SUMSQ(0,6;0,8)", "=SUMSQ(0.6,0.8)"])
def test_formulas_typed_in_either_language(saved, formula):
    assert legacy(saved(f"Größe\tHalbbreite\tTeiler\na\t{formula}\t2\n", "a.csv")) == approx([0.5])


def test_readings_behind_a_cover_sheet(saved):
    book, path = openpyxl.Workbook(), saved("", "a.XLSX")
    book.active.append(["Messung vom März"])
    sheet = book.create_sheet()
    for row in (["Frequenz / GHz", "Leistung / dBm", "Detektor"], [1, "-3,5", "Average"], [2, 0, "Average"]):
        sheet.append(row)
    book.save(path)
    assert readings(path) == ([1e9, 2e9], [-3.5, 0], "dBm")


def test_a_name_is_found_with_any_ending_and_letter_case(write):
    path = write(BUDGET, "budgets/Länge.YML")
    assert find("länge").samefile(path)


def test_a_stream_in_a_legacy_code_page_gets_every_letter(write, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "cp850", write_through=True))
    with pytest.raises(SystemExit):
        main(["render", str(write(BUDGET.replace("a + Unit", "a + Γ_ä")))])
    assert "Γ_ä" in stream.buffer.getvalue().decode()
