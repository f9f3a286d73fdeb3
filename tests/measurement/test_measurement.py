import math

import numpy as np
import pytest
from pytest import approx

import budget_engine
from budget_engine.acquisition.readings import Column, Readings
from budget_engine.measurement.certificate_figures import issue
from budget_engine.measurement.measure import measure
from shipped import load

SETUP = "8753C+85032F"


def trace(*s, f=(3e9,), column="S11", **more):
    return Readings("trace", np.array(f), {column: Column(np.array(s, dtype=complex))}, **more)


def reflection(*sources, at=None, **options):
    return measure(load("reflection_n.yaml"), sources, SETUP, {"cable": 0} if at is None else at, **options)


def test_the_worked_example_with_vswr_and_return_loss():
    measured = reflection(trace(0.1j))
    assert approx([0.005494], abs=5e-7) == measured.evaluation["Gamma_X"].U
    assert measured.values["phi_X"] == approx([90])
    vswr, loss = issue(measured).ratios["Gamma_X"].values()
    # 1.0945/0.9055 = 1.2087 and 1.1055/0.8945 = 1.2359; 0.1055 is 19.535 dB and 0.0945 is 20.491 dB.
    assert np.ravel([vswr.exact, vswr.low, vswr.high]) == approx([1.1 / 0.9, 1.208, 1.236])
    assert np.ravel([loss.exact, loss.low, loss.high]) == approx([20, 19.53, 20.50])


def test_points_outside_keep_their_value_and_get_no_uncertainty():
    measured = reflection(trace(0.1, 0.2, 1.01, f=(6e9 + 1e-6, 6.1e9, 1e9)))
    assert measured.values["Gamma_X"] == approx([0.1, 0.2, 1.01])
    assert np.isnan(measured.evaluation["Gamma_X"].U).tolist() == [False, True, True]
    assert "2 of 3 points lie outside" in str(measured.warnings[0])


@pytest.mark.parametrize(("step", "u_conn"), [(0.0002, 0.0005), (0.002, 0.002)])
def test_the_larger_of_scatter_and_repeatability_counts(step, u_conn):
    measured = reflection(*(trace(0.1 + n * step) for n in (-1, 0, 1)))
    expected = 2 * math.sqrt(0.002747**2 - 0.0005**2 + u_conn**2)
    assert approx([expected], abs=1e-6) == measured.evaluation["Gamma_X"].U
    phase = 2 * math.hypot(math.degrees(math.asin(expected / 0.1)) / 2, 1 / math.sqrt(3))
    assert approx([phase], abs=1e-3) == measured.evaluation["phi_X"].U


def test_phases_average_across_180_degrees():
    measured = reflection(*(trace(0.5 * np.exp(1j * np.radians(phase))) for phase in (179.8, -179.8)))
    assert abs(measured.values["phi_X"]) == approx([180])
    assert measured.scatter["phi_X"].s == approx([0.4 / math.sqrt(2)])


def test_the_scatter_of_three_readings():
    measured = reflection(*(trace(gamma) for gamma in (0.1, 0.2, 0.3)))
    assert (*measured.values["Gamma_X"], *measured.scatter["Gamma_X"].s) == approx((0.2, 0.1))


def test_another_port():
    assert reflection(trace(0.3, column="S22"), port=2).values["Gamma_X"] == approx([0.3])


def test_a_reading_in_dbm_is_a_power():
    readings = Readings("meter", None, {"power": Column(np.array([-10.0, 3.0]), "dBm")})
    at = {"f": "1 GHz", "Gamma_spec": 0, "adapter": 0, "P_ind": 1}
    assert measure(load("power_source.yaml"), [readings], "thermal", at).values["P_Z0"] == approx([0.1, 10**0.3])


@pytest.mark.parametrize(
    ("sources", "at", "words"),
    [
        ([trace(0.1)], {}, "--at cable=VALUE"),
        ([trace(0.1)], {"cable": 0, "f": 1}, "differently by the measurement"),
        ([trace(0.1, reference=75)], None, "75 Ω"),
        ([trace(0.1, corrected=False)], None, "error correction off"),
        ([trace(0.1, column="S21")], None, "needs S11"),
        ([trace(0.1), trace(0.1, f=(3.1e9,))], None, "points differ"),
    ],
)
def test_refused(sources, at, words):
    with pytest.raises(budget_engine.BudgetEngineError, match=words):
        reflection(*sources, at=at)
