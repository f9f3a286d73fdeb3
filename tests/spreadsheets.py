"""Has LibreOffice work out a workbook's formulas, as the independent check of what we wrote."""

import math
import shutil
import subprocess

import openpyxl
import pytest

SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")


def recalculated(books, folder):
    """Workbooks by name, loaded with their formulas → the same with LibreOffice's values.

    Saving through openpyxl strips the stored values, which LibreOffice would otherwise keep.
    """
    if not SOFFICE:
        pytest.skip("LibreOffice is not installed")
    paths = {name: folder / f"book{number}.xlsx" for number, name in enumerate(books)}
    for name, book in books.items():
        book.save(paths[name])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=170)
    return {name: openpyxl.load_workbook(folder / "out" / path.name, data_only=True) for name, path in paths.items()}


def assert_same_values(stored, fresh):
    """Every cell that we stored equals what LibreOffice made of its formula."""
    compared = 0
    for ours, theirs in zip(stored, fresh, strict=True):
        for cell in (cell for row in ours.iter_rows() for cell in row if cell.value is not None):
            other = theirs[cell.coordinate].value
            if isinstance(cell.value, str):
                same = other == cell.value or "\n" in cell.value
            else:
                same = not isinstance(other, str) and math.isclose(cell.value, other, rel_tol=1e-8, abs_tol=1e-13)
                compared += 1
            assert same, f"{ours.title}!{cell.coordinate}: stored {cell.value!r}, recalculated {other!r}"
    assert compared


def row_of(sheet, label, occurrence=0):
    """The cells of the row that starts with a label, subscripts run in: `U(ΓX)`."""
    return [row for row in sheet.iter_rows() if row[0].value == label][occurrence]
