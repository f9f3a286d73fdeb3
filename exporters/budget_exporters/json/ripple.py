"""What `ripple` found, as JSON."""

from __future__ import annotations

from typing import Any

from budget_engine.vna.residual_errors import ResidualErrors
from budget_engine.vna.ripple import MIXING


def residuals_json(errors: ResidualErrors) -> dict[str, Any]:
    bands = [{"frequency": [band.low, band.high], **figures} for band, figures in errors.by_band.items()]
    return {"bands": bands, "linearity": errors.linearity, "note": MIXING.en if errors.short else None}
