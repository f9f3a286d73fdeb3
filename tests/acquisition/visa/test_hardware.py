"""Reads the one instrument that BUDGET_ENGINE_RESOURCE names. See docs/assessor/validation.md."""

import os

import numpy as np
import pytest

from budget_engine.acquisition.readings import Request
from budget_engine.acquisition.visa.source import VisaSource

RESOURCE = os.environ.get("BUDGET_ENGINE_RESOURCE", "")
pytestmark = pytest.mark.skipif(not RESOURCE, reason="BUDGET_ENGINE_RESOURCE is not set")


@pytest.fixture(scope="module")
def twice():
    frequency = os.environ.get("BUDGET_ENGINE_FREQUENCY")
    request = Request(
        frequencies=(float(frequency),) if frequency else (),
        driver=os.environ.get("BUDGET_ENGINE_DRIVER"),
        options=dict(item.split("=", 1) for item in os.environ.get("BUDGET_ENGINE_OPTIONS", "").split()),
    )
    return [VisaSource().read(RESOURCE, request) for _ in range(2)]


def test_the_readings_are_plausible(twice):
    readings = twice[0]
    print(dict(readings.about))
    assert ((readings.frequency >= 1) & (readings.frequency < 1e12)).all()
    for name, column in readings.columns.items():
        print(f"{name} at {readings.frequency[0]:.12g} Hz: {column.values[0]} {column.unit or ''}")
        assert column.values.shape == readings.frequency.shape
        # A wrong byte order or width gives magnitudes far from these.
        assert 1e-6 < np.abs(column.values).max() < (2 if np.iscomplexobj(column.values) else 1e9)


def test_a_second_reading_finds_the_same_settings(twice):
    first, second = ({k: v for k, v in each.about.items() if k not in ("time", "fundamental")} for each in twice)
    assert first == second
    np.testing.assert_allclose(twice[0].frequency, twice[1].frequency, rtol=1e-3)


def test_the_first_reading_leaves_no_error_behind(twice):
    assert [notice.cause for notice in twice[1].notices if "error queue" in notice.cause] == []
