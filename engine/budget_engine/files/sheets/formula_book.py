"""A workbook as its formulas and stored values, whatever the format that it was saved in.

Macros are never run. A link to another file is never followed: the cell keeps its formula and its stored value.
"""

from __future__ import annotations

from pathlib import Path

from budget_engine import caps
from budget_engine.files.sheets.containers import SIGNATURES, refusing_damage, workbook_kind
from budget_engine.files.sheets.formula_cells import (
    UNDECODED,
    Area,
    FormulaBook,
    FormulaCell,
    FormulaSheet,
    FormulaTable,
    Position,
)
from budget_engine.files.sheets.ods_book import read_ods
from budget_engine.files.sheets.xls_book import read_xls
from budget_engine.files.sheets.xlsx_book import read_xlsx
from budget_engine.files.text import read_bytes, shown

__all__ = [
    "UNDECODED",
    "Area",
    "FormulaBook",
    "FormulaCell",
    "FormulaSheet",
    "FormulaTable",
    "Position",
    "read_formula_book",
]


def read_formula_book(path: Path) -> FormulaBook | None:
    """Reads xlsx, xlsm, xls and ods. The kind of file is told from its content.

    None for a kind whose formulas cannot be read: CSV, or xls from before Excel 97.
    """
    data, name = read_bytes(path, caps.SHEET_BYTES), shown(path)
    if not data.startswith(SIGNATURES):
        return None
    with refusing_damage(name):
        read = {"xlsx": read_xlsx, "xls": read_xls, "ods": read_ods}[workbook_kind(data, name)]
        return read(data, name)
