"""LibreOffice recalculates the workbooks of the power and the spectral budgets."""

import pytest

from budget_exporters.formats.xlsx.workbook import workbook
from budget_exporters.views.budget.report import make_report
from shipped import load
from spreadsheets import assert_same_values, recalculated, values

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
