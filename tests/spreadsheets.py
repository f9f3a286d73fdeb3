"""Has LibreOffice work out a workbook's formulas, as the independent check of what we wrote."""

import io
import math
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.utils import coordinate_to_tuple

SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")
ERRORS = ("#N/A", "#NUM!", "#DIV/0!", "#VALUE!")  # those of a missing value; #NAME? and #REF! would be our fault
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def stripped(book):
    """A file's bytes, or a workbook loaded with its formulas → bytes with no stored value of any formula.

    LibreOffice would keep a stored value, and then no comparison could fail. The charts go too, for speed.
    """
    if not isinstance(book, bytes):
        book.save(saved := io.BytesIO())
        book = saved.getvalue()
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.startswith("xl/worksheets/sheet"):
                formulas = len(re.findall(rb"<f[ >/]", part))
                part, removed = re.subn(rb"</f>(<v>[^<]*</v>|<v ?/>)", b"</f>", part)
                assert removed == formulas, f"{name} keeps stored values"
                part = re.sub(rb"<drawing [^>]*/>", b"", part)
            target.writestr(name, part)
    return file.getvalue()


def values(data):
    """The stored values of a file, as a workbook. Far faster than openpyxl's reader, which takes the styles too."""

    def text(item):
        return "".join(piece.text or "" for piece in item.iter(f"{MAIN}t")) or None

    book = openpyxl.Workbook()
    book.remove(book.active)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        strings = [text(item) for item in ElementTree.fromstring(archive.read("xl/sharedStrings.xml"))]
        readers = {"n": float, "b": lambda v: v == "1", "s": lambda v: strings[int(v)], "str": str, "e": str}
        for number, entry in enumerate(ElementTree.fromstring(archive.read("xl/workbook.xml")).iter(f"{MAIN}sheet"), 1):
            sheet = book.create_sheet(entry.get("name"))
            for cell in ElementTree.fromstring(archive.read(f"xl/worksheets/sheet{number}.xml")).iter(f"{MAIN}c"):
                stored = cell.findtext(f"{MAIN}v")
                value = readers[cell.get("t", "n")](stored) if stored else text(cell)
                sheet.cell(*coordinate_to_tuple(cell.get("r")), value)
    return book


def recalculated(books, folder):
    """Workbooks by name, as bytes or loaded with their formulas → the same with LibreOffice's values.

    Starting LibreOffice takes seconds, so a test hands over all its workbooks at once.
    """
    if not SOFFICE:
        pytest.skip("LibreOffice is not installed")
    paths = {name: folder / f"book{number}.xlsx" for number, name in enumerate(books)}
    for name, book in books.items():
        paths[name].write_bytes(stripped(book))
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"  # one for each test process
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=170)
    return {name: values((folder / "out" / path.name).read_bytes()) for name, path in paths.items()}


def assert_same_values(stored, fresh):
    """Every cell that we stored equals what LibreOffice made of its formula."""
    compared = 0
    for ours, theirs in zip(stored, fresh, strict=True):
        for cell in (cell for row in ours.iter_rows() for cell in row if cell.value is not None):
            other = theirs.cell(cell.row, cell.column).value
            if isinstance(cell.value, str):
                same = other == cell.value or "\n" in cell.value or (cell.value == "#N/A" and other in ERRORS)
            else:
                same = isinstance(other, int | float) and math.isclose(cell.value, other, rel_tol=1e-8, abs_tol=1e-13)
                compared += 1
            assert same, f"{ours.title}!{cell.coordinate}: stored {cell.value!r}, recalculated {other!r}"
    assert compared


def row_of(sheet, label, occurrence=0):
    """The cells of the row that starts with a label, subscripts run in: `U(ΓX)`."""
    return [row for row in sheet.iter_rows() if row[0].value == label][occurrence]
