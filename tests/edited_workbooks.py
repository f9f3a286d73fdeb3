"""Edits a budget's workbook as a user would, and has LibreOffice save it."""

import subprocess
from pathlib import Path

import openpyxl
import pytest

from budget_engine.edits.find_edits import read_record
from spreadsheets import SOFFICE


def yellow_cells(book):
    """Each cell that holds a number of the YAML files, with what the workbook records of it."""
    return [
        (book[sheet.name].cell(row + 1, column + 1), figure)
        for sheet in read_record(book).sheets
        for (row, column), figure in sheet.figures.items()
    ]


def cell_with(book, number):
    """The one yellow cell that shows this number. The record has no say in which that is."""
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    (found,) = (cell for cell in cells if cell.value == number and cell.fill.fgColor.rgb.startswith("FFFFF"))
    return found


def address(cell):
    return f"{cell.parent.title}!{cell.coordinate}"


def type_over(changes, name="budget.xlsx"):
    """Replaces numbers in yellow cells, saves with openpyxl, and gives the cells' addresses."""
    book = openpyxl.load_workbook(name)
    cells = [cell_with(book, old) for old in changes]
    for cell, new in zip(cells, changes.values(), strict=True):
        cell.value = new
    book.save(name)
    return [address(cell) for cell in cells]


def libreoffice(*arguments):
    if not SOFFICE:
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(Path.cwd().parent / 'profile').as_uri()}"
    subprocess.run([SOFFICE, profile, "--headless", *arguments], check=True, capture_output=True, timeout=170)


def save_with_libreoffice(*names):
    libreoffice("--convert-to", "xlsx", "--outdir", "saved", *names)
    for name in names:
        Path("saved", name).replace(name)
