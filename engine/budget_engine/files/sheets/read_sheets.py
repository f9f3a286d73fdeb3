"""The sheets of a user's xlsx, xls, ods or CSV file."""

from __future__ import annotations

from pathlib import Path

from budget_engine import caps
from budget_engine.files.sheets.cells import Sheet
from budget_engine.files.sheets.containers import SIGNATURES
from budget_engine.files.sheets.csv_sheet import read_delimited
from budget_engine.files.sheets.workbooks import read_workbook
from budget_engine.files.text import decode, read_bytes, shown


def read_sheets(path: Path) -> list[Sheet]:
    """The kind of file is told from its content. A CSV file is one sheet without a name."""
    data, name = read_bytes(path, caps.SHEET_BYTES), shown(path)
    if data.startswith(SIGNATURES):
        return read_workbook(data, name)
    return [read_delimited(decode(data, name), name)]
