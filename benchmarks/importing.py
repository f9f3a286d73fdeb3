"""`import` of a workbook with 50 sheets and 20,000 formulas, beside the time that openpyxl takes to load it."""

import random
import tempfile
from pathlib import Path

import openpyxl
from measuring import best_times, peak_megabytes, report

from budget_engine.legacy.convert import convert

SHEETS, ROWS = 50, 20
FORMULAS = 400  # on each sheet


def workbook(path: Path, *, alike: bool) -> Path:
    """Each sheet has a budget of 20 inputs, and a table of readings that fills it up to 400 formulas."""
    book, chance = openpyxl.Workbook(), random.Random(1)
    book.remove(book.active)
    for number in range(SHEETS):
        sheet = book.create_sheet(f"Point {number + 1}")
        sheet.append(["Source", "Value", "Distribution", "Divisor", "u", "Sensitivity", "Contribution", "Variance"])
        last, first_reading = ROWS + 1, ROWS + 6
        readings = range(first_reading, first_reading + (FORMULAS - 4 * ROWS - 2) // 2)
        for row in range(2, last + 1):
            label = f"Influence {row}" if alike else f"Influence {row} of gauge {number}"
            arithmetic = ["=SQRT(3)", f"=B{row}/D{row}", 1 + row % 3, f"=E{row}*F{row}", f"=G{row}^2"]
            sheet.append([label, chance.random(), "rectangular", *arithmetic])
        sheet["B2"], sheet["C2"], sheet["D2"] = f"=STDEV(E{readings[0]}:E{readings[-1]})", "normal", 1
        sheet.append(["Combined uncertainty", f"=SQRT(SUM(H2:H{last}))"])
        sheet.append(["Expanded uncertainty", f"=2*B{last + 1}"])
        for row in readings:
            cells = [row, chance.gauss(10, 0.1), chance.gauss(10, 0.1), f"=B{row}-C{row}", f"=D{row}*1.002"]
            for column, content in enumerate(cells, 1):
                sheet.cell(row, column, content)
    book.save(path)
    return path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for alike, kind in ((True, "one budget at 50 points"), (False, "50 different budgets")):
            file = workbook(Path(folder, "old.xlsx"), alike=alike)

            def run(file: Path = file) -> None:
                assert sum(total.agrees for total in convert(file, Path("new.yaml")).totals) == SHEETS

            ours, theirs = best_times(run, lambda file=file: openpyxl.load_workbook(file), rounds=3)
            report(f"Importing 20,000 formulas, {kind}: our time", ours, "s")
            report("  over openpyxl's time to load them", ours / theirs, "x", most=6)
            job = (
                f"import pathlib, budget_engine.legacy.convert as c; c.convert(*map(pathlib.Path, {[str(file), 'y']}))"
            )
            report("  memory", peak_megabytes(job), "MB", most=1000)
