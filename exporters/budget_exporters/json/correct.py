"""Corrected S-parameters with their covariances, as JSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from budget_engine.acquisition.readings import EXAMPLE
from budget_engine.vna.correction.uncertainty import Propagated
from budget_engine.vna.shared_frequencies import frequency_of
from budget_exporters.json.figures import complex_json


def corrected_json(result: Propagated) -> dict[str, Any]:
    readings = result.readings
    points = [
        {
            "frequency": frequency,
            "complex_results": {
                name: complex_json(column.values, np.asarray(column.covariance), result.contributions[name], (at,))
                for name, column in readings.columns.items()
            },
        }
        for at, frequency in enumerate(frequency_of(readings).tolist())
    ]
    return {"points": points, "about": dict(readings.about), "example": EXAMPLE in readings.about}
