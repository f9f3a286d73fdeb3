"""The `uncertainty` of a standard, as the covariance of each S-parameter's real and imaginary part."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from budget_engine.array_types import Array, Complex
from budget_engine.errors import BudgetEngineError, Problems, refusal
from budget_engine.files.yaml.fields import Fields, Text
from budget_engine.files.yaml.located import Node
from budget_engine.formulas.units import HERTZ, LEVEL
from budget_engine.model.ranges import written
from budget_engine.vna.banded_figures import Stepped, read_stepped
from budget_engine.vna.polar import rotated

_FORMS = (("standard",), ("standard_re", "standard_im"), ("standard_abs", "standard_arg"))
_UNITS = {"standard_abs": ("", "dB"), "standard_arg": ("deg",)}
_SIDES = ("reflection", "transmission")
_NO_DIRECTION = 1e-12


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties by their keys. A one-port's `transmission` is not used."""

    reflection: Mapping[str, Stepped]
    transmission: Mapping[str, Stepped]
    example: bool
    source: Text
    note: Text

    def covariance(self, frequency: Array, s: Complex) -> Array:
        covariance = np.zeros((*s.shape, 2, 2))
        for i, j in np.ndindex(s.shape[1:]):
            covariance[:, i, j] = _covariance(self.reflection if i == j else self.transmission, frequency, s[:, i, j])
        return covariance


def _covariance(given: Mapping[str, Stepped], frequency: Array, z: Complex) -> Array:
    sizes = [stepped.at(frequency) for stepped in given.values()]
    for (key, stepped), size in zip(given.items(), sizes, strict=True):
        if np.isnan(size).any():
            cause = f"{key} has no value at {written(float(frequency[np.isnan(size)][0]), HERTZ)}"
            raise refusal(cause, stepped.place, "Add a band for that frequency.")
    first, second, angle = sizes[0], sizes[-1], np.zeros(len(z))
    if "standard_abs" in given:
        if given["standard_abs"].unit.dimension == LEVEL:
            first = first * abs(z) * math.log(10) / 20
        # Zero has no phase, so the uncertainty of its magnitude holds in every direction.
        second, angle = np.where(abs(z) > _NO_DIRECTION, np.radians(second) * abs(z), first), np.angle(z)
    return rotated(np.stack([first**2, second**2], axis=-1)[:, :, None] * np.eye(2), angle)


def read_uncertainty(node: Node, ports: int, problems: Problems) -> Uncertainty:
    fields = Fields(node, problems)
    sides = [side for side in _SIDES if side in fields]
    if sides and (beside := next((key for form in _FORMS for key in form if key in fields), None)):
        raise refusal(f"{beside} stands beside {sides[0]}", node.keys[beside], f"Indent it under `{sides[0]}:`.")
    if ports == 1 and "transmission" in fields:
        raise refusal("a one-port has no transmission", node.keys["transmission"], "Remove these lines.")
    if ports == 2 and len(sides) == 1 and not node.incomplete:
        fix = "Give both `reflection:` and `transmission:`. Write `standard: 0` for one that is exact."
        raise refusal(f"only the {sides[0]} has an uncertainty", node.keys[sides[0]], fix)
    sizes = [_sizes(part, problems) for part in [node[side] for side in sides] or [node]]
    about = fields.flag("example"), fields.text("source"), fields.text("note")
    fields.done()
    return Uncertainty(sizes[0], sizes[-1], *about)


def _sizes(node: Node, problems: Problems) -> dict[str, Stepped]:
    keys = tuple(key for form in _FORMS for key in form if key in node.mapping())
    if keys not in _FORMS:
        if node.incomplete:
            raise BudgetEngineError
        cause = f"the uncertainty has {' and '.join(keys) or 'no size'}"
        fix = "Give `standard`, or `standard_re` with `standard_im`, or `standard_abs` with `standard_arg`."
        raise refusal(cause, node.keys[keys[0]] if keys else node.place, fix)
    return {key: read_stepped(node[key], key, _UNITS.get(key, ("",)), problems) for key in keys}
