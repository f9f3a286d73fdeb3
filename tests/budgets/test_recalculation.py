"""LibreOffice recalculates the workbooks of the shipped budgets."""

import io
import math

import openpyxl
import pytest

from budget_engine.files.library import LIBRARY
from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from shipped import load
from spreadsheets import assert_same_values, recalculated, row_of, values

# A wide grid only repeats the same formulas. These reach the first and the last band, and points that a setup lacks.
SENSORS = {"f": ["10 MHz", "18 GHz"], "P": ["1 mW", "10 nW", "100 mW"]}
GRIDS = {
    "power_source": {**SENSORS, "f": ["10 MHz", "4 GHz", "18 GHz"]},
    "power_flatness": SENSORS,
    "voltage_source": SENSORS,
    "power_receiver": {"f": ["2 GHz", "100 kHz", "18 GHz"], "P": ["1 mW", "0.1 fW"]},
    "power_high": {"f": ["10 MHz", "18 GHz"], "P": ["1 W", "300 W"]},
    "harmonics": {},
    "phase_noise": {},
}


UNLIKE = ("power_source", "phase_noise")


@pytest.mark.parametrize("names", [UNLIKE, pytest.param(sorted(GRIDS.keys() - UNLIKE), marks=pytest.mark.thorough)])
def test_libreoffice_arrives_at_every_stored_value(names, tmp_path):
    reports = {name: make_report(load(name), "de", at=GRIDS[name]) for name in names}
    assert all(len(report.evaluations) == len(report.budget.setups) for report in reports.values())
    files = {name: workbook(report.document()) for name, report in reports.items()}
    for name, fresh in recalculated(files, tmp_path).items():
        assert_same_values(values(files[name]), fresh)


@pytest.mark.thorough
@pytest.mark.parametrize("part", range(4))
def test_every_budget_sheet_follows_the_engine_to_another_point(part, tmp_path):
    """To the last value of each axis. That is often the edge of a band, and beyond the range of some setups."""
    folder = LIBRARY / "budgets"
    reports = {path: make_report(load(path), "en") for path in sorted(folder.rglob("*.yaml"))[part::4]}
    files = {path: workbook(report.document()) for path, report in reports.items()}
    moved = {}
    for path, report in reports.items():
        grid = report.evaluations[0].run.grid
        if grid.axes:
            book = moved[path, "moved"] = openpyxl.load_workbook(io.BytesIO(files[path]))
            for sheet in book.worksheets[: len(report.points)]:
                top = row_of(sheet, "Parameter")[0].row + 1
                for row, name in enumerate(grid.parameters, top):
                    sheet.cell(row, 3).value = float(grid.values[name].flat[-1])
    fresh = recalculated(files | moved, tmp_path)
    for path in files:
        assert_same_values(values(files[path]), fresh[path])
    for path, _ in moved:
        for evaluation, sheet in zip(reports[path].evaluations, fresh[path, "moved"], strict=False):
            run, last = evaluation.run, (-1,) * len(evaluation.axes)
            shown = [row[8] for row in sheet.iter_rows(values_only=True) if str(row[1]).startswith("Stated unc")]
            for figure, result in zip(shown, run.compiled.results.values(), strict=True):
                stated = float(run.full(result.stated)[last])
                if math.isfinite(stated):
                    assert figure == pytest.approx(stated, rel=1e-9), (path.name, sheet.title)
                else:
                    assert figure in ("out of range", "indeterminate"), (path.name, sheet.title)
