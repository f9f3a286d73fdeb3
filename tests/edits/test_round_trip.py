"""Render, edit a random cell, save, apply: git shows that line, and a new workbook has the edited one's numbers."""

import random
import shutil
from pathlib import Path

import openpyxl
import pytest

from budget_engine.files.library import LIBRARY
from edited_workbooks import save_with_libreoffice, yellow_cells
from repositories import commit, git
from spreadsheets import values

SHIPPED = sorted(path.relative_to(LIBRARY).as_posix() for path in (LIBRARY / "budgets").rglob("*.yaml"))
QUICK = [("budgets/examples/gum_h2_resistance_reactance.yaml", 0)]
ALL = [pytest.param(name, 1, marks=pytest.mark.thorough) for name in SHIPPED]


def numbers(name):
    """In their order, since a longer number can move a page break. A moved edge can add a row to the table of limits,
    so of that only the yellow cells count.
    """
    sheets = [sheet for sheet in values(Path(name).read_bytes()) if sheet.title not in ("Einflussgrößen", "Influences")]
    figures = (value for sheet in sheets if sheet.title != "Budget Engine" for row in sheet.values for value in row)
    typed = sorted(cell.value for cell, _ in yellow_cells(openpyxl.load_workbook(name)))
    return [*typed, *(value for value in figures if isinstance(value, float))]


@pytest.mark.parametrize(("budget", "seed"), [*QUICK, *ALL])
def test_a_random_cell_of_a_shipped_budget(cli, budget, seed):
    shutil.copytree(LIBRARY / "influence_tables", "influence_tables")
    shutil.copytree(LIBRARY / "budgets", "budgets")
    git("init", "-q")
    commit()
    assert cli("render", budget, "-o", "openpyxl.xlsx").status == 0
    book = openpyxl.load_workbook("openpyxl.xlsx")
    # The ends of a range and single settings stay, since moving them changes which points there are.
    cells = [
        (cell, figure)
        for cell, figure in yellow_cells(book)
        if figure.value and figure.names[0].role not in ("dof", "k") and movable(figure)
    ]
    if not cells:
        pytest.skip("the budget has no typed figure")
    cell, figure = random.Random(f"{budget} {seed}").choice(cells)
    cell.value = float(f"{figure.value * 0.9993:.9g}")
    book.save("openpyxl.xlsx")
    shutil.copy("openpyxl.xlsx", "libreoffice.xlsx")
    save_with_libreoffice("libreoffice.xlsx")
    differences = []
    for name in ("openpyxl.xlsx", "libreoffice.xlsx"):
        git("checkout", ".")
        outcome = cli("apply", name, budget)
        assert outcome.status == 0 and "warning" not in outcome.err, outcome.err
        differences.append(git("diff", "-U0"))
    lines = "1" if figure.names[0].part == "value" else "2"
    assert git("diff", "--numstat").split()[:-1] == [lines, lines] and differences[0] == differences[1]
    cli("render", budget, "-o", "new.xlsx")
    edited, new = numbers("libreoffice.xlsx"), numbers("new.xlsx")
    assert cell.value in new and new == pytest.approx(edited, rel=1e-7, abs=1e-12)


def movable(figure):
    """A value, or an edge between two bands."""
    parts = {name.part for name in figure.names}
    single = any(name.bands and name.bands[-1].low == name.bands[-1].high for name in figure.names)
    return parts == {"value"} or (parts == {"low", "high"} and not single)
